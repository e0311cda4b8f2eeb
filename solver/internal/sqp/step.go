package sqp

import (
	"math"
	"slices"

	"github.com/saddle/saddle/kernels"
	"github.com/saddle/saddle/solver/internal/archive"
	"github.com/saddle/saddle/solver/internal/convex"
)

const (
	// A step holds if the merit falls by this share of the gain. Above greatShare the next may be twice as long.
	enoughShare, poorShare, greatShare = 1e-4, 0.1, 0.7
	// A row is near if this share of its largest change along the step would make it count.
	nearShare = 0.2
	// A correction for curvature may lengthen a step by this factor. A climb must be right to climbShare of the gain.
	correctionRoom, climbShare = 1.2, 1e-4
)

// trial is what some cases gave at another x.
type trial struct {
	x     []float64
	cases []*Case
	runs  []archive.Run
	// climbs holds where rows that follow x have ended.
	climbs []climbEnd
	// fall is the decrease in the merit, and -Inf if a run failed.
	fall float64
}

type climbEnd struct {
	row
	end archive.Run
}

// near returns the cases on which a plan rests, and those that may come to count along its step.
func (s *SQP) near(p *plan) []*Case {
	cases, then := p.active(), s.predict(p.rows, p.step)
	for _, r := range p.rows {
		value := r.at(p.step) + float64(nearShare*kernels.Norm(r.slope)*kernels.Norm(p.step))
		if s.with(then, r.term, value) != then && !slices.Contains(cases, r.Case) {
			cases = append(cases, r.Case)
		}
	}
	return cases
}

// try runs some cases at x, and climbs in those that follow it, for as long as the merit may still fall.
func (s *SQP) try(p *plan, cases []*Case, x []float64) (t *trial, err error) {
	t = &trial{x: x, cases: cases, fall: math.Inf(-1)}
	if t.runs, err = s.read(cases, x); err != nil || slices.ContainsFunc(t.runs, archive.Run.Failed) {
		return t, err
	}
	if most := s.Merit.MostBreach; most > 0 && s.BreachOf(t.runs) > max(most, s.Breach()) {
		return t, nil
	}
	before, all := s.judge(s.Known()), slices.Clone(t.runs)
	t.fall = s.fall(before, s.judge(all))
	for _, r := range p.rows {
		if k := slices.Index(cases, r.Case); k >= 0 && s.follows(r) && t.fall > 0 {
			precision := s.Precision()[r.term]
			precision.Gap = max(precision.Gap, climbShare*p.gain/r.weight)
			end, err := s.survey.Climb(t.runs[k], r.term, precision, false)
			if err != nil {
				return t, err
			}
			t.climbs, all = append(t.climbs, climbEnd{r, end}), append(all, end)
			t.fall = s.fall(before, s.judge(all))
		}
	}
	return t, nil
}

// attempt tries a plan, and learns from the outcome.
func (s *SQP) attempt(p *plan) (moved bool, err error) {
	cases := s.near(p)
	if err := s.catchUp(cases); err != nil {
		return false, err
	}
	if cases = slices.DeleteFunc(cases, func(c *Case) bool { return !s.isCurrent(c) }); len(cases) == 0 {
		cases = append(cases, s.top(0))
	}
	t, err := s.try(p, cases, p.target)
	if err == nil && !s.Modelling && t.fall < poorShare*p.gain {
		t, err = s.correct(p, t)
	}
	if err != nil {
		return false, err
	}
	share, length := t.fall/p.gain, convex.Largest(p.step)
	repaired := t.fall > -s.Standing.Resolution && p.gain <= s.Standing.Resolution
	if moved = share > enoughShare || repaired; moved {
		err = s.accept(p, t)
	} else {
		err = s.refute(t)
	}
	if s.Stall.Refusals++; share >= poorShare {
		s.Stall.Refusals = 0
	}
	unsure := slices.DeleteFunc(p.active(), func(c *Case) bool { return c.Poised || !s.Modelling || !s.isCurrent(c) })
	switch {
	case err != nil:
	case share >= greatShare:
		s.Radius = max(s.Radius*s.keep(), 2*length)
	case share >= poorShare:
		s.Radius = max(s.Radius*s.keep(), length)
	case len(unsure) > 0:
		s.Radius = max(s.Radius/2, length)
		err = s.complete(unsure, true)
	case s.Modelling:
		s.Radius = max(length, s.Radius/4) / 2
	default:
		s.Radius = length * min(max(0.5/(1-share), 0.1), 0.5) // to the minimum of a parabola
	}
	for _, c := range s.Cases {
		c.Sloped = c.Sloped && !s.Modelling // a new run changes every model
	}
	s.resize()
	return moved, err
}

// keep returns the share of the radius that outlasts a short step. Models need theirs to follow the steps.
func (s *SQP) keep() float64 {
	if s.Modelling {
		return 0.5
	}
	return 1
}

// correct plans again with the curvature that a trial has shown in each row, and tries that if it promises
// enough. A step along a curved constraint leaves it, and this second-order correction returns.
func (s *SQP) correct(p *plan, t *trial) (*trial, error) {
	if math.IsInf(t.fall, -1) {
		return t, nil
	}
	rows := slices.Clone(p.rows)
	for i, r := range rows {
		if k := slices.Index(t.cases, r.Case); k >= 0 {
			there := t.runs[k]
			if c := slices.IndexFunc(t.climbs, func(c climbEnd) bool { return c.Case == r.Case && c.term == r.term }); c >= 0 {
				there = t.climbs[c].end
			}
			rows[i].value += s.terms[r.term].Of(there.Outputs) - r.at(p.step)
		}
	}
	q := s.minimize(rows, p.metric, correctionRoom*s.Radius, s.Merit.Penalty)
	promise := s.fall(s.judge(s.Known()), s.predict(rows, q.step))
	if promise < 2*poorShare*p.gain || convex.Distance(q.step, p.step) > kernels.Norm(p.step) || slices.Equal(q.target, t.x) {
		return t, nil
	}
	second, err := s.try(p, t.cases, q.target)
	if err == nil && second.fall < t.fall {
		return t, nil
	}
	return second, err
}

// move takes the point to where some cases have been run.
func (s *SQP) move(cases []*Case, runs []archive.Run) {
	before := s.Value()
	s.Schedule.Travel += convex.Largest(s.stepTo(runs[0].X))
	s.X, s.Schedule.Here = runs[0].X, false
	for _, c := range s.Cases {
		c.Sloped, c.Climbed = false, nil
	}
	for k, c := range cases {
		c.Run = runs[k]
		s.survey.Compare(runs[0], runs[k])
	}
	s.Merit.Progress += math.Abs(before - s.Value())
}

// accept moves to a trial. Under differences it learns the curvature from the Lagrangian's gradient at both ends.
func (s *SQP) accept(p *plan, t *trial) error {
	step := s.stepTo(t.x)
	s.move(t.cases, t.runs)
	s.Stall.Fall += t.fall
	rows := slices.DeleteFunc(slices.Clone(p.rows), func(r row) bool { return r.weight == 0 })
	for _, c := range t.climbs {
		if k := slices.IndexFunc(rows, func(r row) bool { return r.Case == c.Case && r.term == c.term }); slices.Contains(s.Cases, c.Case) {
			rows[k].Case = s.follow(c.Case, c.term, c.end)
		}
	}
	if s.Modelling {
		return nil
	}
	for k, r := range rows {
		if !s.survey.Depends(r.term) && len(t.climbs) > 0 {
			rows[k].Case = rows[slices.IndexFunc(rows, func(r row) bool { return s.survey.Depends(r.term) })].Case
		}
	}
	if slices.ContainsFunc(rows, func(r row) bool { return !slices.Contains(s.Cases, r.Case) }) {
		return nil // two cases have become one
	}
	if err := s.renew((&plan{rows: rows}).active()); err != nil || s.Standing.Blocked {
		return err
	}
	change := make([]float64, len(step))
	for _, r := range rows {
		term := s.terms[r.term]
		kernels.Axpy(term.Sign*r.weight, r.Slopes[term.Output], change)
		kernels.Axpy(-r.weight, r.slope, change)
	}
	if convex.Finite(change) {
		s.Hessian.BFGS(step, change)
	}
	return nil
}

// refute takes in the cases to which a failed trial's climbs have jumped. If trials keep
// failing, the point may have been valued too low, so it takes in any that is worse there.
func (s *SQP) refute(t *trial) error {
	const suspicious = 2
	for _, c := range t.climbs {
		jumped := s.survey.Distance(c.Run, c.end) > sameMaximum
		if !jumped && s.Stall.Refusals < suspicious {
			continue
		}
		runs, err := s.read([]*Case{{Run: c.end}}, s.X)
		if err != nil {
			return err
		}
		term := s.terms[c.term]
		if r := runs[0]; !r.Failed() && (jumped || term.Of(r.Outputs) > term.Of(s.top(c.term).Outputs)+s.Precision()[c.term].Gap) {
			found := s.admit(r)
			found.Climbed = append(found.Climbed, c.term) // it would only climb back
		}
	}
	return nil
}
