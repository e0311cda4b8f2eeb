package sqp

import (
	"cmp"
	"slices"

	"github.com/saddle/saddle/solver/internal/adversary"
	"github.com/saddle/saddle/solver/internal/archive"
	"github.com/saddle/saddle/solver/internal/dense"
)

// Case is a y and a scenario, with its latest run and its model there.
type Case struct {
	archive.Run
	// Slopes has a row for each output, and Curvatures a matrix if they come from models. They may be nil, or from an earlier x.
	Slopes     dense.Matrix
	Curvatures []dense.Matrix
	// Sloped says that the slopes are those at the point, and Poised that the runs around it bear them out.
	Sloped, Poised bool
	// Climbed lists the terms of which y is a maximum there.
	Climbed []int
	// Used is the last step that rested on it.
	Used int
}

// schedule says when y is screened: once the runs since the last time are a multiple of its Cost.
type schedule struct {
	At, Cost, Patience int64
	Count              int
	// Travel is how far the point has gone since, in its sizes.
	Travel float64
	// Here reports that the last one was at the point.
	Here bool
	// Moving reports that it left a worst case inside the box, and Progress is the merit's then.
	Moving   bool
	Progress float64
}

// A screening that finds nothing doubles the patience, from the least to the most.
const leastPatience, mostPatience = 2, 8

// Too few cases may leave a way to infinity, so a point that has gone so far is screened at once.
const mostTravel = 2

// setbacks counts the screenings that have found a worse case, and those of them that found it inside the box.
type setbacks struct{ All, Inside int }

// Outrun reports whether the worst cases move with x faster than models of fixed ones can follow.
func (s *SQP) Outrun() bool {
	const mostInside, spare = 1, 3
	return s.Setbacks.Inside > mostInside || s.Setbacks.All > len(s.X)+spare
}

func (s *SQP) isCurrent(c *Case) bool { return slices.Equal(c.X, s.X) }

// Known returns the runs of the cases that have been read at the point. There is always one.
func (s *SQP) Known() (runs []archive.Run) {
	for _, c := range s.Cases {
		if s.isCurrent(c) {
			runs = append(runs, c.Run)
		}
	}
	return runs
}

func (s *SQP) screened() bool { return s.Schedule.Here || !s.survey.Needed() }

// Depth returns how far y has been searched at the point.
func (s *SQP) Depth() archive.Depth {
	switch {
	case !s.screened():
		return archive.Tried
	case s.Modelling || !s.allClimbed():
		return archive.Screened
	}
	return archive.Climbed
}

func (s *SQP) remember(runs ...archive.Run) {
	for _, r := range runs {
		if s.Modelling && !r.Failed() {
			s.Archive.Add(r)
		}
	}
}

// read runs some cases at each of some x. The result has the runs of one x side by side.
func (s *SQP) read(cases []*Case, xs ...[]float64) ([]archive.Run, error) {
	var runs []archive.Run
	for _, x := range xs {
		for _, c := range cases {
			runs = append(runs, archive.Run{X: x, Y: c.Y, Sample: c.Sample})
		}
	}
	err := s.survey.Read(runs)
	s.remember(runs...)
	return runs, err
}

// catchUp reads at the point those of some cases that have not been, and drops any that fails there.
func (s *SQP) catchUp(cases []*Case) error {
	cases = slices.DeleteFunc(slices.Clone(cases), s.isCurrent)
	runs, err := s.read(cases, s.X)
	if err != nil {
		return err
	}
	for k, c := range cases {
		if runs[k].Failed() {
			s.drop(c)
			continue
		}
		s.survey.Compare(s.Known()[0], runs[k])
		c.Run = runs[k]
	}
	return nil
}

func (s *SQP) drop(c *Case) {
	s.Cases = slices.DeleteFunc(s.Cases, func(other *Case) bool { return other == c })
}

// admit returns the case of a run at the point, which is new unless it is known.
func (s *SQP) admit(r archive.Run) *Case {
	s.remember(r)
	if k := slices.IndexFunc(s.Cases, func(c *Case) bool { return c.SameCase(r) }); k >= 0 {
		s.Cases[k].Run = r
		return s.Cases[k]
	}
	c := &Case{Run: r, Used: s.Steps}
	// Its model begins with the curvature of the nearest case that has one.
	var nearest *Case
	for _, other := range s.Cases {
		if other.Curvatures != nil && (nearest == nil || s.survey.Distance(other.Run, r) < s.survey.Distance(nearest.Run, r)) {
			nearest = other
		}
	}
	for k := 0; nearest != nil && k < len(nearest.Curvatures); k++ {
		c.Curvatures = append(c.Curvatures, nearest.Curvatures[k].Scaled(1))
	}
	s.Cases = append(s.Cases, c)
	return c
}

// Admit reads some cases at the point, and takes in those that have values.
func (s *SQP) Admit(cases []adversary.Case) error {
	runs := make([]archive.Run, len(cases))
	for k, c := range cases {
		runs[k] = archive.Run{X: s.X, Y: c.Y, Sample: c.Sample}
	}
	if err := s.survey.Read(runs); err != nil {
		return err
	}
	for _, r := range slices.DeleteFunc(runs, archive.Run.Failed) {
		s.survey.Compare(s.Known()[0], r)
		s.admit(r)
	}
	return nil
}

// add takes in the runs at the point that are worse for some term than the known ones. It
// reports whether they raise the merit, or break a requirement that held.
func (s *SQP) add(known, runs []archive.Run) (worse bool) {
	const worseResolutions = 10
	precision := s.Precision()
	for k, t := range s.terms {
		top, before := adversary.Highest(slices.Concat(known, runs), t), t.Of(adversary.Highest(known, t).Outputs)
		breaks := t.Required && before <= s.Tolerance(k) && t.Of(top.Outputs) > s.Tolerance(k)
		if worse = worse || breaks; breaks || t.Of(top.Outputs) > before+precision[k].Gap {
			s.admit(top)
		}
	}
	return worse || s.fall(s.judge(s.Known()), s.judge(known)) > worseResolutions*s.Standing.Resolution
}

// Audit searches the whole of y at the point, and reports whether the method must go on.
func (s *SQP) Audit(share float64) (found adversary.Findings, worse bool, err error) {
	known := s.Known()
	if err := s.catchUp(s.Cases); err != nil {
		return found, false, err
	}
	peaks, found, err := s.survey.Audit(s.Known(), s.auditPrecision(), share)
	if err != nil {
		return found, false, err
	}
	s.Schedule.Here = true
	if worse = s.add(known, slices.Concat(s.Known(), peaks, s.f.Cache().WorstRuns(s.X))); worse {
		s.Radius, s.Stall, s.Standing.Settled = max(s.Radius, freshRadius), stall{}, false
	}
	return found, worse, nil
}

// Active returns the runs at the point on which the latest plan rested, and the worst for the first term.
func (s *SQP) Active() (runs []archive.Run) {
	for _, c := range s.Cases {
		if s.isCurrent(c) && (c.Used == s.Steps || c == s.top(0)) {
			runs = append(runs, c.Run)
		}
	}
	return runs
}

// ScreeningIsDue reports whether [SQP.Screen] should come before the next step.
func (s *SQP) ScreeningIsDue() bool {
	// A case inside the box moves with x, so models of the fixed one are not worth solving beyond this share.
	const solvedShare = 0.01
	g := &s.Schedule
	solved := s.Modelling && g.Moving && s.Standing.Gain < solvedShare*(s.Merit.Progress-g.Progress)
	return !s.screened() && (s.f.Queries()-g.At >= g.Patience*g.Cost || g.Travel > mostTravel || solved)
}

// Screen reads every case at the point, and looks for others. Each time it looks from another
// of those that count. Under differences it also climbs in them.
func (s *SQP) Screen() (worse bool, err error) {
	if s.screened() && (s.Modelling || s.allClimbed()) {
		return false, nil
	}
	g, began, before := &s.Schedule, s.f.Queries(), s.judge(s.Known())
	s.evict()
	if err := s.catchUp(s.Cases); err != nil {
		return false, err
	}
	var found []archive.Run
	if !g.Here {
		bases := s.tops()
		if found, err = s.survey.Screen(bases[g.Count%len(bases)].Run); err != nil {
			return false, err
		}
		s.add(s.Known(), found)
	}
	if !s.Modelling {
		if err := s.climbTops(); err != nil {
			return false, err
		}
	}
	worse = s.fall(s.judge(s.Known()), before) > 2*max(s.Standing.Resolution, s.Standing.Gain/10)
	moving := slices.ContainsFunc(s.tops(), func(c *Case) bool { return s.survey.Inside(c.Run) })
	if g.Patience = min(max(2*g.Patience, leastPatience), mostPatience); worse {
		g.Patience = leastPatience
		if s.Setbacks.All++; moving {
			s.Setbacks.Inside++
		}
	}
	*g = schedule{At: s.f.Queries(), Cost: max(s.f.Queries()-began, 1), Patience: g.Patience, Count: g.Count + 1, Here: true, Progress: s.Merit.Progress, Moving: moving}
	return worse, nil
}

func (s *SQP) allClimbed() bool {
	for k := range s.terms {
		if s.matters(k) && !slices.Contains(s.top(k).Climbed, k) {
			return false
		}
	}
	return true
}

// matters reports whether a term depends on its case, and is in or near the merit.
func (s *SQP) matters(term int) bool {
	const near = 0.01
	value := s.terms[term].Of(s.top(term).Outputs)
	if s.constrains(term) {
		return s.survey.Depends(term) && s.excess(term, value) > -near
	}
	return s.survey.Depends(term) && value >= s.Value()-float64(near*s.scale())
}

// top returns the worst case of a term among those that have been read at the point.
func (s *SQP) top(term int) *Case {
	r := adversary.Highest(s.Known(), s.terms[term])
	return s.Cases[slices.IndexFunc(s.Cases, func(c *Case) bool { return c.SameCase(r) && s.isCurrent(c) })]
}

// tops returns the worst cases of the terms that matter, or one at least.
func (s *SQP) tops() (cases []*Case) {
	for k := range s.terms {
		if s.matters(k) && !slices.Contains(cases, s.top(k)) {
			cases = append(cases, s.top(k))
		}
	}
	if cases == nil {
		cases = append(cases, s.top(0))
	}
	return cases
}

func (s *SQP) climbTops() error {
	for k := range s.terms {
		if s.matters(k) {
			if err := s.climb(s.top(k), k, true); err != nil {
				return err
			}
		}
	}
	return nil
}

// climb takes a case at the point to a maximum of a term.
func (s *SQP) climb(c *Case, term int, thorough bool) error {
	end, err := s.survey.Climb(c.Run, term, s.Precision()[term], thorough)
	if err == nil {
		s.follow(c, term, end)
	}
	return err
}

// A case that moves by up to this share of the ranges of y is still the same. Two that come within sameCase are one.
const sameMaximum, sameCase = 0.1, 1e-3

// follow takes in where a climb from a case has ended, at the point, and returns the case that is there.
// The case moves along, unless it has jumped to another maximum or is the worst of another term.
func (s *SQP) follow(c *Case, term int, end archive.Run) *Case {
	c.Climbed = append(c.Climbed, term)
	if c.SameCase(end) {
		return c
	}
	needed := s.survey.Distance(c.Run, end) > sameMaximum
	for k, t := range s.terms {
		needed = needed || k != term && s.survey.Depends(k) && s.top(k) == c && t.Of(end.Outputs) < t.Of(c.Outputs)
	}
	if needed {
		moved := s.admit(end)
		moved.Slopes, moved.Used = c.Slopes.Scaled(1), c.Used
		c = moved
	}
	c.Run, c.Sloped, c.Climbed = end, false, append(c.Climbed, term) // an earlier term stays listed, or two could take turns for ever
	s.Cases = slices.DeleteFunc(s.Cases, func(other *Case) bool {
		outdone := !s.isCurrent(other) || s.terms[term].Of(other.Outputs) <= s.terms[term].Of(end.Outputs)
		return other != c && outdone && s.survey.Distance(other.Run, end) <= sameCase
	})
	return c
}

// evict drops the cases that have gone unused for longest, but none that is the worst of a term.
func (s *SQP) evict() {
	const perVariable, spare = 2, 4
	for k := range s.terms {
		if s.survey.Depends(k) {
			s.top(k).Used = s.Steps
		}
	}
	s.top(0).Used = s.Steps
	slices.SortStableFunc(s.Cases, func(a, b *Case) int { return cmp.Compare(b.Used, a.Used) })
	for len(s.Cases) > perVariable*len(s.X)+spare && s.Cases[len(s.Cases)-1].Used < s.Steps-1 {
		s.Cases = s.Cases[:len(s.Cases)-1]
	}
}
