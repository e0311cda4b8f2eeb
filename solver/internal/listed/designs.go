package listed

import (
	"math"
	"slices"

	"github.com/saddle/saddle/solver/internal/adversary"
	"github.com/saddle/saddle/solver/internal/archive"
)

// stage is how far a design has been worked on.
type stage int

const (
	sampled  stage = iota // it was run in some cases
	refined               // its continuous variables suit the cases that were known
	searched              // and y was searched there
	audited
)

// Design is an x that has been run.
type Design struct {
	X    []float64
	Runs []archive.Run
	// Score is that of its runs. Bound is the same, or what refining it again might reach.
	Score, Bound archive.Score
	Stage        stage
	// Failed reports a case with no value. Spent says that another design stands for its listed values.
	Failed, Spent bool
	// Tolerance, if not nil, has the value up to which each required term holds.
	Tolerance []float64
}

var worthless = archive.Score{Breach: math.Inf(1), Value: math.Inf(1)}

// A requirement holds to this share of its bound, if nothing is known of its scale.
const rounding = 1e-13

// see takes in runs at a design.
func (s *Search) see(d *Design, runs ...archive.Run) {
	for _, r := range runs {
		if d.Failed = d.Failed || r.Failed(); !r.Failed() && !slices.ContainsFunc(d.Runs, r.SameCase) {
			d.Runs = append(d.Runs, r)
		}
	}
	if d.Failed {
		d.Score, d.Bound = worthless, worthless
		if key := s.space.key(d.X); s.space.mixed() && d.Stage > sampled && !d.Spent { // another design of its values may do
			delete(s.Done, key)
			for _, other := range s.Designs[1:] {
				other.Spent = other.Spent && (other.Stage > sampled || s.space.key(other.X) != key)
			}
		}
		return
	}
	d.Score = archive.Score{Value: math.Inf(-1)}
	for k, t := range s.terms {
		value, tolerance := t.Of(adversary.Highest(d.Runs, t).Outputs), rounding*math.Abs(t.Bound)
		if d.Tolerance != nil {
			tolerance = d.Tolerance[k]
		}
		if t.Objective {
			d.Score.Value = max(d.Score.Value, value)
		}
		if t.Required && value > tolerance {
			d.Score.Breach = max(d.Score.Breach, t.Breach(value))
		}
	}
	if math.IsInf(d.Score.Value, -1) {
		d.Score.Value = 0
	}
	if d.Stage == sampled || !s.space.mixed() {
		d.Bound = d.Score
	}
}

// design returns the one at x, which is new unless it is known.
func (s *Search) design(x []float64) *Design {
	if k := slices.IndexFunc(s.Designs, func(d *Design) bool { return slices.Equal(d.X, x) }); k >= 0 {
		return s.Designs[k]
	}
	d := &Design{X: slices.Clone(x), Score: worthless, Bound: worthless, Spent: s.space.mixed() && s.Done[s.space.key(x)]}
	if s.Designs = append(s.Designs, d); !s.space.mixed() {
		s.Done[s.space.key(x)] = true
	}
	return d
}

// run reads each of some x in one case.
func (s *Search) run(xs [][]float64, cases []archive.Run) error {
	runs := make([]archive.Run, len(xs))
	for k, x := range xs {
		runs[k] = archive.Run{X: x, Y: cases[k].Y, Sample: cases[k].Sample}
	}
	if err := s.survey.Read(runs); err != nil {
		return err
	}
	for _, r := range runs {
		s.see(s.design(r.X), r)
	}
	return nil
}

func byBound(a, b *Design) int { return a.Bound.Compare(b.Bound) }

// ranked returns the designs that stand for their values, the most promising first.
func (s *Search) ranked() []*Design {
	all := slices.DeleteFunc(slices.Clone(s.Designs), func(d *Design) bool { return d.Spent || d.Failed })
	slices.SortStableFunc(all, byBound)
	return all
}

// lowest returns the first of those, or nil.
func (s *Search) lowest() (best *Design) {
	for _, d := range s.Designs {
		if !d.Spent && !d.Failed && (best == nil || byBound(d, best) < 0) {
			best = d
		}
	}
	return best
}

// Best returns the best design at which y was searched; or else the first that has a value, or nil.
func (s *Search) Best() (best *Design) {
	for _, d := range s.Designs {
		switch {
		case d.Failed || d.Runs == nil:
		case d.Stage == audited && !d.Spent && s.Ended:
			if best == nil || best.Stage != audited || d.Score.Compare(best.Score) < 0 {
				best = d
			}
		case best != nil && best.Stage == audited && s.Ended:
		case best == nil, s.Searched(d) && (!s.Searched(best) || d.Score.Compare(best.Score) < 0):
			best = d
		}
	}
	return best
}

// Searched reports whether a design's score is its worst case, for all that a screening can tell.
func (s *Search) Searched(d *Design) bool { return d.Stage >= searched || !s.survey.Needed() }

// lacking returns the cases in which a design has not been run.
func (s *Search) lacking(d *Design) []archive.Run {
	return slices.DeleteFunc(slices.Clone(s.Cases), func(c archive.Run) bool { return slices.ContainsFunc(d.Runs, c.SameCase) })
}

// promote puts the worst cases of a design first in the list, and drops the cases that have long been the worst of none.
func (s *Search) promote(d *Design) {
	const spareCases = 3
	var cases []archive.Run
	for k, t := range s.terms {
		if top := adversary.Highest(d.Runs, t); (k == 0 || s.survey.Depends(k)) && !slices.ContainsFunc(cases, top.SameCase) {
			cases = append(cases, top)
		}
	}
	room := len(cases) + spareCases
	if d == s.Designs[0] { // the start's y was never the worst of anything
		room = 0
	}
	for _, c := range s.Cases {
		if len(cases) < room && !slices.ContainsFunc(cases, func(other archive.Run) bool { return s.survey.Distance(c, other) < sameCase }) {
			cases = append(cases, c)
		}
	}
	s.Cases = cases
}

// Cases within this share of the ranges of y are one.
const sameCase = 0.05
