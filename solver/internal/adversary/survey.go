package adversary

import (
	"cmp"
	"math"
	"slices"

	"github.com/saddle/saddle/solver/internal/archive"
	"github.com/saddle/saddle/solver/internal/convex"
	"github.com/saddle/saddle/solver/internal/differences"
	"github.com/saddle/saddle/solver/internal/estimate"
	"github.com/saddle/saddle/solver/internal/eval"
	"github.com/saddle/saddle/solver/internal/objective"
	"github.com/saddle/saddle/solver/internal/problem"
	"github.com/saddle/saddle/solver/internal/region"
)

// Run is a point with all its outputs, which are nil if it failed.
type Run = archive.Run

// Survey searches y for the worst cases of several terms, with runs that serve them all.
// It works on a bounded box. Elsewhere each term has an [Adversary] of its own. Its exported
// fields are its whole state.
type Survey struct {
	// Varies marks the terms that have been seen to depend on y or on the scenario.
	Varies []bool
	// Arched marks the coordinates in which some term has been seen to curve down so much that its maximum may lie inside.
	Arched []bool
	// Compete reports that distant corners have been seen to rival each other.
	Compete  bool
	Centring centring
	// Failed reports that F had no value at some y, since the last audit began.
	Failed bool

	terms []problem.Term
	// scalar is the adversary of f itself, whose problem and random bits it shares.
	scalar *Adversary
	// brief marks the survey of an [Inspection], whose screening must fit the end of a budget.
	brief bool
}

// NewSurvey returns the survey of some terms of a's f.
func NewSurvey(a *Adversary, terms []problem.Term) *Survey { return &Survey{terms: terms, scalar: a} }

// box returns the bounds of y, and whether they are all that there is to its set.
func (s *Survey) box() (convex.Box, bool) {
	box, isBox := s.scalar.problem.Y.Set.(convex.Box)
	return box, s.scalar.problem.Y.Len() == 0 || isBox && !box.Open() && convex.Finite(box.Lo) && convex.Finite(box.Hi)
}

// InBox reports whether y lies in a bounded box.
func (s *Survey) InBox() bool { _, ok := s.box(); return ok }

// Needed reports whether there is more than one case.
func (s *Survey) Needed() bool { return s.scalar.problem.Y.Len() > 0 || s.scalar.problem.Scenarios > 1 }

// Focus makes a view of f that of a run's scenario.
func (s *Survey) Focus(f *objective.Func, r Run) { s.scalar.Focus(f, Case{Sample: r.Sample}) }

// Read sets the outputs of some runs.
func (s *Survey) Read(runs []Run) error {
	points := make([]estimate.Point, len(runs))
	for i, r := range runs {
		points[i] = s.scalar.Point(r.X, Case{Y: r.Y, Sample: r.Sample})
	}
	readings, err := s.scalar.f.Read(points...)
	for i, r := range readings {
		if runs[i].Outputs = nil; !r.Failed {
			runs[i].Outputs = r.Named()
		}
	}
	return err
}

// RunOf returns a case of a lone term as a run at x. Outputs that the term does not read are not set.
func (s *Survey) RunOf(x []float64, c Case) Run {
	t := s.terms[0]
	outputs := make([]float64, t.Output+1)
	outputs[t.Output] = t.Sign * c.Value
	return Run{X: x, Y: c.Y, Sample: c.Sample, Outputs: outputs}
}

// CaseOf is the inverse of [Survey.RunOf].
func (s *Survey) CaseOf(r Run) Case {
	return Case{Y: r.Y, Sample: r.Sample, Value: s.terms[0].Of(r.Outputs)}
}

// around runs some y beside a run, and returns those that did not fail.
func (s *Survey) around(base Run, ys [][]float64) ([]Run, error) {
	runs := make([]Run, len(ys))
	for i, y := range ys {
		runs[i] = Run{X: base.X, Y: y, Sample: base.Sample}
	}
	return s.compare(base, runs)
}

func (s *Survey) compare(base Run, runs []Run) ([]Run, error) {
	err, asked := s.Read(runs), len(runs)
	runs = slices.DeleteFunc(runs, Run.Failed)
	s.Failed = s.Failed || err == nil && len(runs) < asked
	for _, r := range runs {
		s.Compare(base, r)
	}
	return runs, err
}

// Compare notes the terms in which two runs at one x differ.
func (s *Survey) Compare(a, b Run) {
	for k, t := range s.terms {
		if t.Of(a.Outputs) != t.Of(b.Outputs) {
			s.noteVaries(k)
		}
	}
}

func (s *Survey) noteVaries(term int) {
	if s.Varies == nil {
		s.Varies = make([]bool, len(s.terms))
	}
	s.Varies[term] = true
}

// Depends reports whether a term has been seen to depend on its case.
func (s *Survey) Depends(term int) bool { return s.Varies != nil && s.Varies[term] }

// Highest returns the run in which a term is highest, and the first of equals.
func Highest(runs []Run, t problem.Term) Run {
	return slices.MaxFunc(runs, func(a, b Run) int { return cmp.Compare(t.Of(a.Outputs), t.Of(b.Outputs)) })
}

// Distance returns how far apart two cases are, as a share of the ranges of y.
func (s *Survey) Distance(a, b Run) float64 {
	switch {
	case a.Sample != b.Sample:
		return math.Inf(1)
	case len(a.Y) == 0:
		return 0
	}
	return region.Around(s.scalar.problem.Y.Set, a.Y, 1).Distance(a.Y, b.Y)
}

// Likeness is a positive definite measure of how far two cases are one: from 1, to 0 where they are a range apart in some y.
func (s *Survey) Likeness(a, b Run) float64 {
	if a.Sample != b.Sample {
		return 0
	}
	box, bounded := s.box()
	likeness := 1.0
	for i, at := range a.Y {
		if lo, hi := box.Bounds(i); at != b.Y[i] && bounded {
			likeness *= 1 - math.Abs(at-b.Y[i])/(hi-lo)
		} else if at != b.Y[i] {
			return 0
		}
	}
	return likeness
}

// scenarios returns a run in each scenario at the y of one.
func (s *Survey) scenarios(base Run) ([]Run, error) {
	runs := make([]Run, max(s.scalar.problem.Scenarios, 1))
	for k := range runs {
		runs[k] = Run{X: base.X, Y: base.Y, Sample: uint64(k)}
	}
	if len(runs) == 1 {
		return []Run{base}, nil
	}
	return s.compare(base, runs)
}

// Screen looks briefly for worse cases, from one that has been run. It returns those that
// may be the worst for some term.
func (s *Survey) Screen(base Run) (peaks []Run, err error) {
	all, err := s.scenarios(base)
	if err != nil || len(all) == 0 {
		return nil, err
	}
	bases := []Run{base}
	for _, t := range s.terms {
		if top := Highest(all, t); t.Of(top.Outputs) > t.Of(base.Outputs) && !slices.ContainsFunc(bases, top.SameCase) {
			bases = append(bases, top)
		}
	}
	for _, from := range bases {
		search := s.screenBox
		if !s.InBox() {
			search = s.screenEachTerm
		}
		found, err := search(from)
		if err != nil {
			return nil, err
		}
		peaks = append(append(peaks, from), found...)
	}
	return peaks, nil
}

// alone has a search made by an adversary of one term, from a run. It returns the runs of the cases that it gives.
func (s *Survey) alone(from Run, term int, search func(a *Adversary, start Case, slack float64) ([]Case, error)) ([]Run, error) {
	f := s.scalar.f.Term(s.terms[term])
	diff, start := differences.New(f, s.scalar.key), Case{Y: from.Y, Sample: from.Sample, Value: s.terms[term].Of(from.Outputs)}
	a, z := New(s.scalar.problem, f, new(NewAscent(s.scalar.problem.Y, diff)), s.scalar.nonsmooth, s.scalar.key), slices.Concat(from.X, from.Y)
	a.Focus(f, start)
	_, err := a.ascent.Begin(z)
	if err == nil {
		err = diff.WatchNoise(z)
	}
	var cases []Case
	if err == nil || eval.NonFinite(err) {
		cases, err = search(a, start, 2*diff.Noise.Resolution())
	}
	if err != nil {
		return nil, err
	}
	runs := make([]Run, len(cases))
	for k, c := range cases {
		runs[k] = Run{X: from.X, Y: c.Y, Sample: c.Sample}
	}
	return s.compare(from, runs)
}

func (s *Survey) screenEachTerm(base Run) (peaks []Run, err error) {
	// A few points of the set show which terms are worth a search.
	within := region.Around(s.scalar.problem.Y.Set, base.Y, 1)
	if _, err := s.around(base, [][]float64{within.Inside(s.scalar.key()), within.Extreme(s.scalar.key())}); err != nil {
		return nil, err
	}
	for term := range s.terms {
		if !s.Depends(term) {
			continue
		}
		found, err := s.alone(base, term, func(a *Adversary, start Case, slack float64) ([]Case, error) {
			ends, err := a.Climb(base.X, []Case{start}, Goal{Gap: slack / 2, Limit: math.Inf(1)})
			if err != nil {
				return nil, err
			}
			points, climbs := screeningPoints, screeningClimbs
			if s.brief {
				points, climbs = leastOnLine, 1
			}
			found, err := a.screen(base.X, ends[0], slack, points, climbs)
			return append(ends, found.Worse...), err
		})
		if peaks = append(peaks, found...); err != nil {
			return nil, err
		}
	}
	return peaks, nil
}
