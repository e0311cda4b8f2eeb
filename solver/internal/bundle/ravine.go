package bundle

import (
	"math"
	"slices"

	"github.com/saddle/saddle/kernels"
	"github.com/saddle/saddle/solver/internal/convex"
)

// This file follows a curved kink inside one case, as where f is the largest of some errors. Cuts cannot
// tell how such a floor bends, so only short steps keep to it. The ravine method of Gelfand and Tsetlin
// leaps along the line through two points of the floor, and descends to it again.

// ravine watches for a crawl, and holds the leaps that answer it.
type ravine struct {
	// From is an earlier point, with its Value, at so many Steps. Way led to it in as many, with a Fall in Φ.
	From, Way   []float64
	Value, Fall float64
	Steps       int
	// Creased reports that a plan since then has rested on both sides of a kink in one case.
	Creased bool
	// Stride is the next leap in units of the way from there, or 0 if there is none. Misses counts those that failed in a row.
	Stride float64
	Misses int
	// Held reports that a leap has held, and Tried that a model which promises nothing has had its leaps.
	Held, Tried bool
}

const (
	// A crawl is judged after so many plans for each variable and so many more. A descent to the floor gets twice that.
	ravinePlans, spareRavinePlans = 5, 20
	// It is a crawl if those gain this share of what as many did before, in a direction with this cosine to theirs.
	crawlShare, crawlCosine = 0.25, 0.9
	// The first leap is so many times the crawl, and the next so many times one that held.
	firstStride, longerStride = 8, 2
	// A descent has reached the floor when so many plans in a row promise under floorShare of its distance from the old value.
	quietPlans, floorShare = 8, 0.03
	// A leap holds if it gains so many negligible gains.
	leastLeapGains = 4
	// Up to so many variables and with no y, leaps are cheap enough to precede any stop on a crease.
	mostLeaping = 8
	// Two slopes lie on either side of a crease if they differ by this share of one.
	creaseShare = 0.1
)

// retries are the multiples of a stride that are tried in turn. A leap may have passed the minimum, and a crawl may be too short to show a fall.
var retries = [...]float64{1, 0.25, -0.25, 1.0 / 16, -1.0 / 16, 8}

func (p *Bundle) ravineWindow() int { return ravinePlans*len(p.X) + spareRavinePlans }

// creased reports whether a plan rests on two unlike slopes of one piece.
func (s *plan) creased() bool {
	first := map[*piece][]float64{}
	for _, t := range s.terms {
		switch other := first[t.piece]; {
		case t.weight == 0:
		case other == nil:
			first[t.piece] = t.slope()
		case convex.Distance(other, t.slope()) > creaseShare*kernels.Norm(other):
			return true
		}
	}
	return false
}

func (p *Bundle) mayLeap() bool {
	return p.Ravine.Creased && !p.descending && !slices.Equal(p.Ravine.From, p.X) && !p.diff.Noise.Noisy()
}

// watchRavine reports whether the next step is a leap.
func (p *Bundle) watchRavine() bool {
	r := &p.Ravine
	if r.From == nil {
		r.From, r.Value, r.Steps = p.X, p.Top().Value, p.Steps
	}
	if fall := r.Value - p.Top().Value; r.Stride == 0 && p.Steps-r.Steps >= p.ravineWindow() && fall != 0 {
		way := make([]float64, len(p.X))
		kernels.Sub(way, p.X, r.From)
		if p.mayLeap() && r.Fall > 0 && fall > crawlShare*r.Fall && kernels.CosineSimilarity(way, r.Way) > crawlCosine {
			r.Stride = firstStride
		} else {
			*r = ravine{From: p.X, Way: way, Value: p.Top().Value, Fall: fall, Steps: p.Steps, Held: r.Held}
		}
	}
	return r.Stride > 0
}

// leapsAreLeft starts them for a model that promises nothing, unless that has been done.
func (p *Bundle) leapsAreLeft() bool {
	if r := &p.Ravine; p.mayLeap() && !r.Tried && (r.Held || len(p.X) <= mostLeaping && len(p.Top().Y) == 0) {
		r.Stride, r.Tried = firstStride, true
	}
	return p.Ravine.Stride > 0
}

// leap makes one, and reports whether the point has moved.
func (p *Bundle) leap() (moved bool, err error) {
	r, value, target := p.Ravine, p.Top().Value, make([]float64, len(p.X))
	kernels.Sub(target, p.X, r.From)
	kernels.AxpyTo(target, retries[r.Misses]*r.Stride, target, p.X)
	p.x.Set.Project(target)
	progress := p.diff.Noise.Progress
	floor, err := p.descendFrom(target)
	p.diff.Noise.Progress = progress
	switch {
	case err != nil:
	case floor != nil && floor.Top().Value < value-float64(leastLeapGains*p.Negligible()):
		floor.descending, floor.Ravine = false, ravine{From: p.X, Value: value, Steps: floor.Steps, Creased: true, Stride: longerStride, Held: true}
		*p, moved = *floor, true
		p.diff.Noise.Fell(value - p.Top().Value)
	case r.Misses+1 < len(retries):
		p.Ravine.Misses++
	default:
		p.Ravine = ravine{From: p.X, Value: value, Steps: p.Steps, Tried: r.Tried, Held: r.Held}
	}
	p.sort()
	return moved, err
}

// descendFrom returns a bundle that has gone from x to the floor, or nil if x has no value.
func (p *Bundle) descendFrom(x []float64) (*Bundle, error) {
	value := p.Top().Value
	t, err := p.try(x, math.MaxFloat64, p.Gain, p.Pieces[:1])
	if err != nil || math.IsInf(t.value, 1) {
		return nil, err
	}
	q := New(p.x, p.f, p.diff, p.adversary, p.key)
	q.X, q.Home, q.Steps, q.Screenings, q.descending = x, p.Home, p.Steps, p.Screenings, true
	q.Units = units{Radius: slices.Clone(p.Units.Radius), Stiffness: slices.Clone(p.Units.Stiffness), At: x}
	q.Screenings.Passed = t.screened
	for _, c := range slices.Concat(t.cases, t.found) {
		if !math.IsInf(c.Value, -1) {
			q.admit(c).Kinked = true
		}
	}
	q.sort()
	for quiet := 0; q.Steps < p.Steps+2*p.ravineWindow() && quiet < quietPlans && !q.Settled && err == nil; {
		_, err = q.Step()
		if quiet++; q.Gain > floorShare*math.Abs(q.Top().Value-value) {
			quiet = 0
		}
	}
	q.Settled = false
	return q, err
}
