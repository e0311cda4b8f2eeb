package analysis

import (
	"math"
	"slices"

	"github.com/saddle/saddle/solver/internal/convex"
	"github.com/saddle/saddle/solver/internal/problem"
)

// This file learns from pairs of runs which way each coordinate moves a term.

const (
	// A change under this share of a value is rounding, and shows no direction.
	roundingShare = 1e-13
	// A change is clear only above this share of the value, plus this share of the term's swing, plus so many times its noise.
	slackOfValue, slackOfSwing, slackOfNoise = 1e-9, 1e-5, 8
	// Noise is measured at so many points of a line, this share of the ranges apart.
	noisePoints, noiseStep = 7, 1e-5
)

// trend is what is known of one term in one scenario.
type trend struct {
	// Best is the index of the run in which the term is highest.
	Best int
	// Rise and Fall hold the largest changes that raising each coordinate has made.
	Rise, Fall []float64
	// Swing sums what each coordinate does alone, from one bound to the other.
	Swing float64
	// Noise is the error in a value, once that has been measured. Against is the largest change
	// that a monotone term would not have made.
	Noise, Against float64
	// Joint reports that coordinates with no effect alone have one together with others, as in the run Witness.
	// Flipped lists the runs at which they have been moved one by one.
	Joint   bool
	Witness int
	Flipped []int
}

func (t *trend) slack() float64 { return float64(slackOfSwing*t.Swing) + float64(slackOfNoise*t.Noise) }

// reversed reports whether the term has been shown not to be monotone.
func (t *trend) reversed() bool { return t.Against > t.slack() }

// direction returns +1 or −1 for the bound of a coordinate that is worse, or 0 if it has shown no effect.
func (t *trend) direction(i int) int {
	switch {
	case max(t.Rise[i], t.Fall[i]) <= slackOfNoise*t.Noise:
		return 0
	case t.Rise[i] > t.Fall[i]:
		return 1
	}
	return -1
}

// idle lists the coordinates that have shown no effect, among those that can move.
func (c *corners) idle(term int) (coordinates []int) {
	for i := range c.Trends[term].Rise {
		if c.Trends[term].direction(i) == 0 && c.box.Lo[i] < c.box.Hi[i] {
			coordinates = append(coordinates, i)
		}
	}
	return coordinates
}

// valueOf returns a term in a run, or NaN if the run gives none.
func valueOf(t problem.Term, r Run) float64 {
	if r.Failed() {
		return math.NaN()
	}
	return t.Of(r.Outputs)
}

// change returns by how much a term is higher in one run than in another, or 0 if that is unknown or
// only rounding. clear reports that it is beyond a slack.
func change(t problem.Term, from, to Run, slack float64) (by float64, clear bool) {
	if from.Failed() || to.Failed() {
		return 0, false
	}
	a, b := from.Outputs[t.Output], to.Outputs[t.Output]
	by, size := t.Sign*(b-a), min(math.Abs(a), math.Abs(b))
	if !(math.Abs(by) > roundingShare*size) && !math.IsInf(by, 0) {
		return 0, false
	}
	return by, math.IsInf(by, 0) || math.Abs(by) > float64(slackOfValue*size)+slack
}

// learn compares two runs that differ in coordinate i alone.
func (c *corners) learn(a, b Run, i int) {
	if a.Y[i] > b.Y[i] {
		a, b = b, a
	}
	for k, term := range c.terms {
		t := &c.Trends[k]
		by, clear := change(term, a, b, t.slack())
		if clear && !t.Joint && t.direction(i) == 0 && c.Stage > readingAxes+1 {
			t.Joint, t.Witness = true, t.Best
		}
		t.Rise[i], t.Fall[i] = max(t.Rise[i], by), max(t.Fall[i], -by)
		if clear {
			t.Against = max(t.Against, min(t.Rise[i], t.Fall[i]))
		}
	}
}

// measureSwings sets each term's swing from the runs of the axes, which must come before any is learned from.
func (c *corners) measureSwings(axes []Run) {
	for k, term := range c.terms {
		for _, r := range axes {
			if by, _ := change(term, c.Runs[0], r, 0); !math.IsInf(by, 0) {
				c.Trends[k].Swing += math.Abs(by)
			}
		}
	}
}

// sags reports whether a term's nominal value lies below the chord of a coordinate's axis.
func (c *corners) sags(term, i int) bool {
	nominal, t := c.Runs[0], c.terms[term]
	rise := func(to float64) float64 {
		by, _ := change(t, nominal, c.Runs[c.find(convex.Moved(nominal.Y, i, to))], 0)
		return by
	}
	lo, hi := c.box.Bounds(i)
	share := (nominal.Y[i] - lo) / (hi - lo)
	return float64((1-share)*rise(lo))+float64(share*rise(hi)) > c.Trends[term].slack()
}

// checkOrder compares a run with those that are worse than it in every coordinate, or better.
func (c *corners) checkOrder(r Run) {
	for k, term := range c.terms {
		t := &c.Trends[k]
		for _, other := range c.Runs {
			if t.isWorse(r.Y, other.Y) {
				t.expectNoRise(term, r, other)
			} else if t.isWorse(other.Y, r.Y) {
				t.expectNoRise(term, other, r)
			}
		}
	}
}

func (t *trend) expectNoRise(term problem.Term, from, to Run) {
	if by, clear := change(term, from, to, t.slack()); clear {
		t.Against = max(t.Against, by)
	}
}

// noiseLine returns points so close together that their second differences are noise alone.
func (c *corners) noiseLine() (probes []probe) {
	nominal := c.Runs[0].Y
	for point := 1; point <= noisePoints; point++ {
		y := slices.Clone(nominal)
		for i := range y {
			y[i] += float64(c.roomySide(nominal, i) * float64(point) * noiseStep * (c.box.Hi[i] - c.box.Lo[i]))
		}
		probes = append(probes, lone(y))
	}
	return probes
}

// measureNoise takes the median, so that one step in a term does not pass for noise.
func (c *corners) measureNoise(line []Run) {
	const medianOfUnitNoise = 1.65 // of the size of a second difference
	for k, term := range c.terms {
		var sizes []float64
		for i := 2; i < len(line); i++ {
			a, b, c := valueOf(term, line[i-2]), valueOf(term, line[i-1]), valueOf(term, line[i])
			if size := math.Abs((c - b) - (b - a)); size < math.Inf(1) {
				sizes = append(sizes, size)
			}
		}
		if slices.Sort(sizes); sizes != nil {
			c.Trends[k].Noise = sizes[len(sizes)/2] / medianOfUnitNoise
		}
	}
}

// isWorse reports whether a lies on the worse side of b wherever they differ.
func (t *trend) isWorse(a, b []float64) bool {
	for i := range a {
		if a[i] != b[i] && !(float64(t.direction(i))*(a[i]-b[i]) > 0) {
			return false
		}
	}
	return true
}
