package adversary

import (
	"cmp"
	"slices"

	"github.com/saddle/saddle/solver/internal/archive"
	"github.com/saddle/saddle/solver/internal/estimate"
	"github.com/saddle/saddle/solver/internal/objective"
	"github.com/saddle/saddle/solver/internal/region"
)

// Inspection searches y at a candidate a few runs at a time, the likeliest first. Each run
// counts at once, so it may be cut short anywhere.
type Inspection struct {
	*Survey
	candidate *archive.Candidate
	precision []Precision
	// seen has the runs at the candidate, and climbed both ends of the ascents of each term.
	seen    []Run
	climbed [][]Run
	// Rounds counts the calls of [Inspection.Widen].
	Rounds int
}

// Inspect begins the search of a candidate, on a view of the survey's f.
func (s *Survey) Inspect(c *archive.Candidate, f *objective.Func, precision []Precision) *Inspection {
	in := &Inspection{candidate: c, precision: precision, seen: slices.Clone(c.Worst), climbed: make([][]Run, len(s.terms))}
	scalar := *s.scalar
	scalar.f = f.Watched(in.see)
	in.Survey = &Survey{Varies: slices.Clone(s.Varies), Arched: slices.Clone(s.Arched), Compete: s.Compete, Centring: centring{Wait: max(s.Centring.Misses-1, 0), Misses: s.Centring.Misses}, terms: s.terms, scalar: &scalar, brief: true}
	for term, top := range c.Worst {
		if c.Depth == archive.Climbed {
			in.climbed[term] = []Run{top}
		}
	}
	return in
}

// Learn takes in what an inspection has seen of the terms.
func (s *Survey) Learn(in *Inspection) {
	s.Varies, s.Arched, s.Compete, s.Centring = in.Varies, in.Arched, in.Compete, in.Centring
}

func (in *Inspection) see(p estimate.Point, reading estimate.Reading) {
	if !reading.Failed {
		r := Run{X: in.candidate.X, Y: in.scalar.problem.Y.Of(p.Vector()), Sample: p.Sample, Outputs: reading.Named()}
		in.seen = append(in.seen, r)
		in.candidate.See(r, in.terms)
	}
}

// InspectionCost returns the queries that it takes to screen a point, and about those to climb there too.
func (s *Survey) InspectionCost() (screening, climbing int64) {
	const spare, perCoordinate, outsideBoxes = 12, 4, 4
	p := s.scalar.problem
	values := p.Scenarios + 2*p.Y.Len()
	all := min(p.Y.Len(), 1)*spare + perCoordinate*p.Y.Len()
	switch {
	case !s.InBox():
		all *= outsideBoxes
	case s.Arched != nil && !slices.Contains(s.Arched, true): // a corner needs no climb
		all = max(all*2/3, min(all, spare))
	}
	if s.Compete && s.Centring.Misses < 2 {
		all += 2*p.Y.Len() + 2
	}
	all += 2 * p.Scenarios
	if p.Scenarios > 0 {
		return int64(values), int64(all)
	}
	return int64(values * p.Population), int64(all * p.Population)
}

// Try runs the first of some cases from other points that is unlike those that have been seen. It reports whether there was one.
func (in *Inspection) Try(cases []Run) (bool, error) {
	k := slices.IndexFunc(cases, func(r Run) bool { return !in.covers(in.seen, r) })
	if k < 0 {
		return false, nil
	}
	runs := []Run{{X: in.candidate.X, Y: cases[k].Y, Sample: cases[k].Sample}}
	if _, err := in.compare(in.seen[0], runs); err != nil {
		return false, err
	}
	return in.covers(in.seen, cases[k]), nil
}

// sameHill is the share of the ranges of y within which a case needs no run, or no ascent, of its own.
const sameHill = 0.05

func (in *Inspection) covers(runs []Run, r Run) bool {
	return slices.ContainsFunc(runs, func(other Run) bool { return in.Distance(r, other) <= sameHill })
}

// Deepen takes the candidate to its next depth.
func (in *Inspection) Deepen() (err error) {
	c := in.candidate
	if c.Depth == archive.Tried {
		_, err = in.Screen(c.Worst[0])
	} else {
		err = in.climbEachTerm()
	}
	if err == nil {
		c.Depth++
	}
	return err
}

// climbEachTerm climbs from the highest run of each term that is on a hill of its own.
func (in *Inspection) climbEachTerm() error {
	for term, t := range in.terms {
		from := in.nextPeak(term)
		if from == nil || !in.Depends(term) && len(in.terms) > 1 || !in.mayBreak(term) {
			continue
		}
		p := in.precision[term]
		p.Rough = true
		end, err := in.Climb(*from, term, p, true)
		if err != nil {
			return err
		}
		in.climbed[term] = append(in.climbed[term], *from, Highest([]Run{end, *from}, t))
	}
	return nil
}

// mayBreak reports whether a term is of the objective, or has less room than it has been seen to vary by.
func (in *Inspection) mayBreak(term int) bool {
	t := in.terms[term]
	top := t.Of(in.candidate.Worst[term].Outputs)
	return t.Objective || top <= 0 && slices.ContainsFunc(in.seen, func(r Run) bool { return top-t.Of(r.Outputs) >= -top }) || top > 0
}

// nextPeak returns the highest run of a term that has not been climbed from, and is not on the slope
// of a higher one: its nearest runs are lower. It may return nil.
func (in *Inspection) nextPeak(term int) *Run {
	t, runs := in.terms[term], slices.Clone(in.seen)
	slices.SortStableFunc(runs, func(a, b Run) int { return cmp.Compare(t.Of(b.Outputs), t.Of(a.Outputs)) })
	for k, r := range runs {
		higher := runs[:k]
		if k == 0 && !slices.ContainsFunc(in.climbed[term], func(c Run) bool { return t.Of(c.Outputs) >= t.Of(r.Outputs)-in.precision[term].Gap }) {
			return &r
		}
		if !in.covers(in.climbed[term], r) && !in.covers(higher, r) && !slices.ContainsFunc(higher, func(h Run) bool { return in.adjoin(r, h, runs[k+1:]) }) {
			return &r
		}
	}
	return nil
}

// adjoin reports whether none of some lower runs lies between two, which are then on one hill for all that is known.
func (in *Inspection) adjoin(a, b Run, lower []Run) bool {
	apart := in.Distance(a, b)
	return a.Sample == b.Sample && apart < 0.5 && !slices.ContainsFunc(lower, func(r Run) bool { return max(in.Distance(r, a), in.Distance(r, b)) < apart })
}

// Widen looks for other maxima, beside the worst case and at random, and climbs the likeliest.
func (in *Inspection) Widen() error {
	const randomPoints = 6
	in.Rounds++
	top := in.candidate.Worst[in.Rounds%len(in.terms)]
	if _, err := in.Screen(top); err != nil {
		return err
	}
	if len(top.Y) > 1 && in.Rounds > 1 {
		within := region.Around(in.scalar.problem.Y.Set, top.Y, openReach)
		if _, err := in.around(top, append(within.Spread(randomPoints, in.scalar.key()), within.Extreme(in.scalar.key()))); err != nil {
			return err
		}
	}
	return in.climbEachTerm()
}
