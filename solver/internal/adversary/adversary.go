// Package adversary is the search of y, and of the scenarios, for the worst case at a
// fixed x. It has a quasi-Newton ascent; a screening along the coordinates; and the
// audit, which is a multistart search. A [Survey] does those for several outputs at once.
package adversary

import (
	"cmp"
	"errors"
	"math"
	"slices"

	"github.com/saddle/saddle/solver/internal/convex"
	"github.com/saddle/saddle/solver/internal/estimate"
	"github.com/saddle/saddle/solver/internal/eval"
	"github.com/saddle/saddle/solver/internal/noise"
	"github.com/saddle/saddle/solver/internal/objective"
	"github.com/saddle/saddle/solver/internal/region"
	"github.com/saddle/saddle/solver/internal/stepper"
)

// Case is what an audit looks for.
type Case = objective.Case

// Sort puts the worst case first.
func Sort(cases []Case) {
	slices.SortStableFunc(cases, func(a, b Case) int { return cmp.Compare(b.Value, a.Value) })
}

// Problem says what there is to search.
type Problem struct {
	X, Y       estimate.Block
	Concave    bool // f has one maximum in y
	Population int  // the number of samples, or 0 for a stream
	Scenarios  int  // f is the worst of so many samples; 0 if it is their mean
	// Reads is the number of queries in a forward gradient in y.
	Reads int
}

// Adversary searches. Its exported fields are its whole state.
type Adversary struct {
	// Rugged reports that f has been seen to have several maxima in y.
	Rugged bool
	// KinksInY reports that an ascent has been stopped by a kink, and MovingKink that a
	// worst case has been seen on one that moves with x.
	KinksInY, MovingKink bool

	problem   Problem
	f         *objective.Func
	ascent    *Ascent
	nonsmooth Minimizer
	key       func() uint64
}

// New returns an adversary whose ascents begin with what the given one has learned.
func New(p Problem, f *objective.Func, ascent *Ascent, nonsmooth Minimizer, key func() uint64) *Adversary {
	return &Adversary{problem: p, f: f, ascent: ascent, nonsmooth: nonsmooth, key: key}
}

// Reach returns the bounds within which a search from y looks.
func (a *Adversary) Reach(y []float64) convex.Box {
	within := region.Around(a.problem.Y.Set, y, openReach)
	return convex.NewBox(within.Lo, within.Hi)
}

func (a *Adversary) level() *noise.Level { return &a.ascent.Planner.Diff().Noise }

// Needed reports whether an ascent from a case can miss a worse one.
func (a *Adversary) Needed() bool { return a.searchesY() || a.problem.Scenarios > 1 }

func (a *Adversary) searchesY() bool { return a.problem.Y.Len() > 0 && !a.problem.Concave }

// Point returns a case at x.
func (a *Adversary) Point(x []float64, c Case) estimate.Point {
	return estimate.Point{Z: slices.Concat(x, c.Y), Alone: a.problem.Scenarios > 0, Sample: c.Sample}
}

// Focus makes a view of f that of a case's scenario, if there are scenarios.
func (a *Adversary) Focus(f *objective.Func, c Case) {
	if a.problem.Scenarios > 0 {
		f.UseOnly(c.Sample)
	}
}

const (
	// Where y has no bounds, it is searched to this many times its size.
	openReach = 10
	// Two maxima are one if no coordinate differs by this share of its range.
	sameMaximum = 0.01
)

// Distinct returns the cases that no worse one is close to, the worst first.
func (a *Adversary) Distinct(cases []Case) []Case {
	if cases = slices.Clone(cases); len(cases) == 1 {
		return cases
	}
	Sort(cases)
	within := region.Around(a.problem.Y.Set, cases[0].Y, 1)
	var kept []Case
	for _, c := range cases {
		if !closeToAny(within, kept, c) {
			kept = append(kept, c)
		}
	}
	return kept
}

func closeToAny(within *region.Region, cases []Case, c Case) bool {
	return slices.ContainsFunc(cases, func(known Case) bool {
		return known.Sample == c.Sample && within.Distance(known.Y, c.Y) <= sameMaximum
	})
}

// Climb ascends from some cases at x, all at once, and returns where each ended.
// Later ascents begin with what the first has learned.
func (a *Adversary) Climb(x []float64, cases []Case, goal Goal) ([]Case, error) {
	ends := slices.Clone(cases)
	if a.problem.Y.Len() == 0 {
		return ends, nil
	}
	var first *Ascent
	err := a.f.Together(len(cases), func(i int, f *objective.Func) (err error) {
		a.Focus(f, cases[i])
		ascent := a.ascent.Fork(f)
		if i == 0 {
			first = ascent
		}
		ends[i], err = a.ascend(ascent, x, cases[i], goal)
		return err
	})
	if err == nil && first != nil {
		a.ascent.Adopt(first)
	}
	return ends, err
}

// ascend ends where a failed value blocks it.
func (a *Adversary) ascend(ascent *Ascent, x []float64, c Case, goal Goal) (Case, error) {
	z := slices.Concat(x, c.Y)
	top, err := ascent.From(z, goal)
	if eval.NonFinite(err) {
		err = nil
	}
	if errors.Is(err, stepper.ErrUnbounded) || !(top.Value > c.Value) {
		return c, err
	}
	return Case{Y: a.problem.Y.Of(z), Sample: c.Sample, Value: top.Value}, err
}

// Findings is the outcome of a search.
type Findings struct {
	// Worse holds the cases that beat the known ones, and Rivals other maxima. Both
	// have the worst first.
	Worse, Rivals []Case
	// Failed reports that F had no value at some y.
	Failed bool

	Queries                int64
	Lines, Ascents, Maxima int
	Open, Cut, Sampled     bool // y has no bounds; the allowance ran out; not every scenario's y was searched
}

// search is one search in progress.
type search struct {
	*Adversary
	Findings

	x      []float64
	region *region.Region
	top    Case
	slack  float64 // a case must beat the top by this
	known  []Case  // distinct maxima
	level  bool    // f has the top's very value elsewhere, so ascents have no slope to follow
	began  int64
	until  int64 // the count of queries at which to stop
}

func (a *Adversary) begin(x []float64, known []Case, slack float64) *search {
	s := &search{Adversary: a, x: x, top: known[0], slack: slack, known: slices.Clone(known), began: a.f.Queries(), until: math.MaxInt64}
	s.region = region.Around(a.problem.Y.Set, s.top.Y, openReach)
	s.Open = s.region.Open
	return s
}

func (s *search) end(err error) (Findings, error) {
	Sort(s.Worse)
	Sort(s.Rivals)
	if s.searchesY() {
		s.Maxima += len(s.known)
	}
	// Scenarios that the cache has answered count too.
	if s.Queries = max(s.f.Queries()-s.began, int64(s.problem.Scenarios)); s.Worse != nil {
		s.Worse = s.Distinct(s.Worse)
	}
	return s.Findings, err
}

// read returns the values of some points, with −Inf for those that fail.
func (s *search) read(f *objective.Func, points []estimate.Point) ([]float64, error) {
	readings, err := f.Read(points...)
	values := make([]float64, len(readings))
	for i, r := range readings {
		if values[i] = r.Value; r.Failed {
			// An overflow downwards hides no worse case.
			s.Failed, values[i] = s.Failed || !math.IsInf(r.Value, -1), math.Inf(-1)
		}
	}
	return values, err
}

// mostRead bounds the cases that are read in one list.
const mostRead = 4096

// value sets the values of some cases, and drops those that fail.
func (s *search) value(f *objective.Func, cases []Case) (_ []Case, err error) {
	for part := range slices.Chunk(cases, mostRead) {
		points := make([]estimate.Point, len(part))
		for i, c := range part {
			if i > 0 && slices.Equal(c.Y, part[i-1].Y) { // scenarios share their point
				points[i] = points[i-1]
				points[i].Sample = c.Sample
			} else {
				points[i] = s.Point(s.x, c)
			}
		}
		var values []float64
		if values, err = s.read(f, points); err != nil {
			break
		}
		for i, v := range values {
			part[i].Value = v
		}
	}
	return slices.DeleteFunc(cases, func(c Case) bool { return math.IsInf(c.Value, -1) }), err
}

func (s *search) beats(c Case) bool { return c.Value > s.top.Value+s.slack }
