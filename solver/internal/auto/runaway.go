package auto

import (
	"errors"
	"math"
	"slices"

	"github.com/saddle/saddle/solver/internal/adversary"
	"github.com/saddle/saddle/solver/internal/eval"
	"github.com/saddle/saddle/solver/internal/run"
	"github.com/saddle/saddle/solver/internal/stepper"
)

// This file answers an x that has run off. It may have followed a case that is not the worst, so y is audited
// out there. If that takes the fall back, the run begins again from its start, with the cases that did so.

const (
	// A fall is taken back if no more than this share of it is left.
	leftOfFall = 1e-6
	// After so many returns the run gives up.
	mostRunaways = 8
)

func (m rescuer) runaway() (outcome, error) {
	r, brakes := m.r, []adversary.Case{m.top()}
	if !m.Survey.Needed() || !r.HasValue {
		return outcome{}, run.Unbounded
	}
	found, refuted, err := m.auditRunaway()
	if err != nil && !errors.Is(err, stepper.ErrUnbounded) && !eval.NonFinite(err) {
		return outcome{}, err
	}
	// A kink in y may have stopped the ascents, the audit's too, so the bundle has one try in any case.
	doubtful := m.runaways == 0 && (m.stuck == inDescent || m.stuck == inBundle) && !m.options.WorstSample && m.bundleFits()
	switch {
	case refuted && (m.runaways >= mostRunaways || !m.bundleFits()):
		return outcome{}, m.giveUp("x keeps running off after cases that are not the worst")
	case refuted:
		brakes = slices.Concat(found.Worse, m.brakes)
	case !doubtful:
		if err == nil {
			r.Findings.Audit = m.describe(found, false)
		}
		return outcome{}, run.Unbounded
	}
	return outcome{event: ranAway, z: slices.Concat(r.X.Of(r.Start), brakes[0].Y), cases: brakes}, nil
}

// auditRunaway searches y at the run's point, and reports whether the fall to there was false.
func (m rescuer) auditRunaway() (found adversary.Findings, refuted bool, err error) {
	r, value, start := m.r, m.r.Value, 0.0
	if c := m.Candidates.Start; c != nil && c.Infinite == nil {
		start = m.judge().Of(c).Value
	}
	m.useAll()
	if m.several() {
		if found, _, err = m.SQP.Audit(auditShare); err != nil {
			return found, false, err
		}
		sqpPhase{m.Shared}.keepPoint()
		for _, worst := range r.Terms {
			found.Worse = append(found.Worse, worst.Case)
		}
	} else {
		m.Adversary.Focus(m.f, m.top())
		if err := m.Descent.Begin(r.Z); err != nil {
			return found, false, err
		}
		found, err = m.Adversary.Audit(m.x(), []adversary.Case{m.top()}, leftOfFall*math.Abs(value), auditShare)
		if found.Worse != nil {
			m.keep(m.x(), found.Worse[0])
		}
	}
	return found, err == nil && (r.Breach > 0 || r.Value > value && start-r.Value < leftOfFall*(start-value)), err
}

// comeBack values, at the start, the cases that x is to be held by.
func (m rescuer) comeBack() (out outcome, err error) {
	if m.several() {
		if out, err = (sqpPhase{m.Shared}).begin(); err == nil {
			err = m.SQP.Admit(m.brakes)
		}
		return out, err
	}
	if out, err = m.revalue(slices.Clone(m.brakes)); eval.NonFinite(err) {
		err = run.Unbounded
	}
	return out, err
}
