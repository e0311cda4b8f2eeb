package audit

import (
	"math"
	"slices"

	"github.com/saddle/saddle/solver/internal/descent"
	"github.com/saddle/saddle/solver/internal/estimate"
)

// This file says how hard a glance and an audit look.

const (
	// A glance, and an audit, spread about so many points over the lines, and keep
	// those of one line within the bounds that follow.
	glancePoints, auditPoints, leastOnLine, mostOnLine = 48, 128, 2, 48
	// They climb from so many of the peaks.
	glanceClimbs, auditClimbs = 2, 4
	// A glance at a large problem adds this share to the queries so far.
	glanceShare = 0.02

	// An audit makes a round of so many ascents from random points, and another for
	// each new maximum, up to mostRounds. It draws this many points for each ascent.
	roundAscents, mostRounds, drawsPerAscent = 8, 16, 8
	// Once f is known to be rugged, or level far from the top, it makes at least so many rounds.
	ruggedRounds = 4

	// A glance climbs in so many scenarios, and an audit searches y in so many.
	glanceScenarios, auditScenarios = 4, 16
)

// Glance looks briefly for a case worse than the top one.
func (a *Auditor) Glance(x []float64, top Case, slack float64) (Findings, error) {
	s := a.begin(x, []Case{top}, slack)
	s.ration(glanceShare)
	if a.problem.Scenarios > 0 {
		if _, err := s.scenarios(glanceScenarios); err != nil || s.Worse != nil {
			return s.end(err)
		}
	}
	if !a.searchesY() {
		return s.end(nil)
	}
	return s.end(s.alongLines(top, glancePoints, glanceClimbs))
}

// Audit searches the whole set, and goes on while new maxima keep turning up. The
// known cases are maxima, the worst first. It ends early if it finds a worse one.
// On a large problem it adds about the given share to the queries so far.
func (a *Auditor) Audit(x []float64, known []Case, slack, share float64) (Findings, error) {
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
		if !closeToAny(s.region, s.known, bases[k]) {
			s.known = append(s.known, bases[k])
		}
		if k < max(auditScenarios, len(known)) {
			err = s.searchY(bases[k])
		} else {
			s.Sampled, err = true, s.alongLines(bases[k], glancePoints, 1)
		}
	}
	return s.end(err)
}

// Worst returns the worst scenarios at x, each climbed from y.
func (a *Auditor) Worst(x, y []float64, slack float64) ([]Case, error) {
	s := a.begin(x, []Case{{Y: y, Value: math.Inf(-1)}}, slack)
	_, err := s.scenarios(glanceScenarios)
	return s.Worse, err
}

// Beating climbs from some cases, whose values at x are not known, and returns those
// that end above the top one.
func (a *Auditor) Beating(x []float64, top Case, starts []Case, slack float64) ([]Case, error) {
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

func (s *search) exactGoal() descent.Goal {
	return descent.Goal{Gap: s.slack / 2, Limit: math.Inf(1)}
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
			if err := s.alongLines(next, 2*auditPoints, glanceClimbs); err != nil {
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
