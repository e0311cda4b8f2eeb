package adversary

import (
	"math"
	"slices"

	"github.com/saddle/saddle/solver/internal/estimate"
)

// This file says how hard a screening and an audit look.

const (
	// A screening, and an audit, spread about so many points over the lines, and keep
	// those of one line within the bounds that follow.
	screeningPoints, auditPoints, leastOnLine, mostOnLine = 48, 128, 2, 48
	// They climb from so many of the peaks.
	screeningClimbs, auditClimbs = 2, 4
	// A screening at a large problem adds this share to the queries so far.
	screeningShare = 0.02

	// An audit makes a round of so many ascents from random points, and another for
	// each new maximum, up to mostRounds. It draws this many points for each ascent.
	roundAscents, mostRounds, drawsPerAscent = 8, 16, 8
	// Once f is known to be rugged, or level far from the top, it makes at least so many rounds.
	ruggedRounds = 4

	// A screening climbs in so many scenarios, and an audit searches y in so many.
	screeningScenarios, auditScenarios = 4, 16
)

// Screen looks briefly for a case worse than the top one.
func (a *Adversary) Screen(x []float64, top Case, slack float64) (Findings, error) {
	return a.screen(x, top, slack, screeningPoints, screeningClimbs)
}

func (a *Adversary) screen(x []float64, top Case, slack float64, points, climbs int) (Findings, error) {
	s := a.begin(x, []Case{top}, slack)
	s.ration(screeningShare)
	if a.problem.Scenarios > 0 {
		if _, err := s.scenarios(screeningScenarios); err != nil || s.Worse != nil {
			return s.end(err)
		}
	}
	if !a.searchesY() {
		return s.end(nil)
	}
	return s.end(s.alongLines(top, points, climbs))
}

// Audit searches the whole set, and goes on while new maxima keep turning up. The
// known cases are maxima, the worst first. It ends early if it finds a worse one.
// On a large problem it adds about the given share to the queries so far.
func (a *Adversary) Audit(x []float64, known []Case, slack, share float64) (Findings, error) {
	s := a.begin(x, known, slack)
	s.ration(share)
	bases := []Case{s.top}
	if a.problem.Scenarios > 0 {
		var err error
		if bases, err = s.scenarios(a.problem.Scenarios); err != nil || s.Worse != nil {
			return s.end(err)
		}
	}
	var err error
	for k := 0; k < len(bases) && a.searchesY() && s.Worse == nil && err == nil; k++ {
		before := len(s.known)
		if !closeToAny(s.region, s.known, bases[k]) {
			s.known = append(s.known, bases[k])
		}
		if k < max(auditScenarios, len(known)) {
			if err = s.searchY(bases[k]); err == nil && s.Worse == nil {
				err = s.searchNearby(bases[k])
			}
		} else {
			s.Sampled, err = true, s.alongLines(bases[k], screeningPoints, 1)
			// No later scenario needs this one's maxima.
			s.Maxima, s.known = s.Maxima+len(s.known)-before, s.known[:before]
		}
	}
	return s.end(err)
}

// Challenge tries the cheap ways to a case worse than the top one, and then audits.
func (a *Adversary) Challenge(x []float64, top Case, known []Case, slack, share float64) (found Findings, err error) {
	var starts []Case
	if seen := a.f.Cache().HighestAt(slices.Concat(x, top.Y)); seen.Z != nil && seen.Value > top.Value+slack {
		starts = append(starts, Case{Y: a.problem.Y.Of(seen.Z), Sample: seen.Sample, Value: seen.Value})
	}
	worse, err := a.Beating(x, top, starts, slack)
	if err != nil {
		return found, err
	}
	// These may be only a little higher, so the search goes on from them.
	past, err := a.ClimbPastKinks(x, slices.Concat(worse, known)[0])
	worse = slices.Concat(past, worse)
	if err == nil && a.Needed() && past == nil {
		found, err = a.Audit(x, slices.Concat(worse, known), slack, share)
	}
	if len(worse) > 0 {
		found.Worse = append(found.Worse, worse...)
	}
	return found, err
}

// Worst returns the worst scenarios at x, each climbed from y.
func (a *Adversary) Worst(x, y []float64, slack float64) ([]Case, error) {
	s := a.begin(x, []Case{{Y: y, Value: math.Inf(-1)}}, slack)
	_, err := s.scenarios(screeningScenarios)
	return s.Worse, err
}

// Beating climbs from some cases, whose values at x are not known, and returns those
// that end above the top one.
func (a *Adversary) Beating(x []float64, top Case, starts []Case, slack float64) ([]Case, error) {
	if len(starts) == 0 {
		return nil, nil
	}
	s := a.begin(x, []Case{top}, slack)
	starts, err := s.value(a.f, slices.Clone(starts))
	if err == nil {
		starts, err = a.Climb(x, starts, s.exactGoal())
	}
	s.Worse = slices.DeleteFunc(starts, func(c Case) bool { return !s.beats(c) })
	if len(s.Worse) == 0 {
		return nil, err
	}
	found, err := s.end(err)
	return found.Worse, err
}

// scenarios reads every scenario at the top's y, climbs in so many of the worst,
// and returns those.
func (s *search) scenarios(climbs int) ([]Case, error) {
	cases := make([]Case, s.problem.Scenarios)
	for k := range cases {
		cases[k] = Case{Y: s.top.Y, Sample: uint64(k)}
	}
	cases, err := s.value(s.f, cases)
	if err != nil {
		return nil, err
	}
	Sort(cases)
	if s.problem.Y.Len() > 0 {
		cases = cases[:min(len(cases), climbs)]
		if cases, err = s.Climb(s.x, cases, s.exactGoal()); err != nil {
			return nil, err
		}
		Sort(cases)
	}
	// No more than one for each x, and one, can hold a minimum in place.
	for _, c := range cases[:min(len(cases), len(s.x)+1)] {
		if s.beats(c) {
			s.Worse = append(s.Worse, c)
		}
	}
	return cases, nil
}

func (s *search) exactGoal() Goal {
	return Goal{Gap: s.slack / 2, Limit: math.Inf(1)}
}

// searchY audits the y of one scenario, from the worst case known in it.
func (s *search) searchY(base Case) error {
	if err := s.alongLines(base, auditPoints, auditClimbs); err != nil {
		return err
	}
	rivals := func() (count int) {
		for _, c := range s.known {
			if c.Sample == base.Sample {
				count++
			}
		}
		return count
	}
	for round := 0; s.Worse == nil && round < mostRounds && (round < rivals() || (s.Rugged || s.level) && round < ruggedRounds); round++ {
		if err := s.fromRandomPoints(base); err != nil || s.Worse != nil || s.Cut {
			return err
		}
		// The lines through the other maxima are as likely to hold a worse one.
		if next := s.known[round%len(s.known)]; s.Rugged && next.Sample == base.Sample {
			if err := s.alongLines(next, 2*auditPoints, screeningClimbs); err != nil {
				return err
			}
		}
	}
	return nil
}

// alongLines scans the coordinates through a case, and climbs from the best peaks.
func (s *search) alongLines(from Case, points, climbs int) error {
	dim := s.problem.Y.Len()
	between := min(max(points/dim, leastOnLine), mostOnLine)
	// The ends of many lines say more than the whole of a few.
	between = max(s.affordable(between+2, dim*s.valueCost(), lineParts)-2, 0)
	count := s.affordable(dim, (between+2)*s.valueCost(), lineParts)
	order, coordinates := estimate.Scatter(dim, 0, count, s.key()), make([]int, count)
	for k := range coordinates {
		coordinates[k] = int(order.At(k))
	}
	s.Lines = max(s.Lines, count)
	peaks, err := s.scan(s.f, from, coordinates, between, s.key())
	if err != nil {
		return err
	}
	return s.climbFrom(from, peaks[:min(len(peaks), climbs)])
}

// fromRandomPoints makes a round of ascents: half from the highest of many random
// points, and half from any.
func (s *search) fromRandomPoints(base Case) error {
	draws := make([]Case, s.affordable(roundAscents*drawsPerAscent, s.valueCost(), lineParts))
	for k := range draws {
		draw := s.region.Inside
		if k%2 == 1 {
			draw = s.region.Extreme
		}
		draws[k] = Case{Y: draw(s.key()), Sample: base.Sample}
	}
	if len(draws) > 2 && s.region.IsBox() {
		// Parts often err together.
		draws[0].Y, draws[1].Y = s.region.Lo, s.region.Hi
	}
	draws, err := s.value(s.f, draws)
	if err != nil {
		return err
	}
	s.level = slices.ContainsFunc(draws, func(c Case) bool { return c.Value == base.Value })
	var starts []Case
	for len(starts) < roundAscents && len(draws) > 0 {
		at := 0
		if len(starts)%2 == 0 {
			for i, c := range draws {
				if c.Value > draws[at].Value {
					at = i
				}
			}
		}
		starts = append(starts, draws[at])
		draws = slices.Delete(draws, at, at+1)
	}
	return s.climbFrom(base, starts)
}
