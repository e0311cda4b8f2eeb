package auto

import (
	"math"

	"github.com/saddle/saddle/solver/internal/audit"
	"github.com/saddle/saddle/solver/internal/descent"
	"github.com/saddle/saddle/solver/internal/run"
	"github.com/saddle/saddle/solver/internal/worstcase"
)

// This file drives the steps against a pool of worst cases.

// mostRestarts bounds the descents from a worse y, where x is too long for the pool.
const mostRestarts = 8

// poolFits reports whether the pool is worth trying on the mere suspicion of a kink.
func (m *auto) poolFits() bool {
	return max(m.r.X.Len(), m.r.Y.Len()) <= worstcase.MaxVariables
}

// contest goes on from the run's point, where some cases are worse than its own.
func (m *auto) contest(worse []audit.Case) error {
	switch {
	case m.Phase == inPool:
		m.Pool.Add(worse)
		m.keep(m.Pool.X, m.Pool.Top())
		return nil
	case m.r.X.Len() <= worstcase.MaxVariables:
		return m.beginPool(append(worse, m.top())...)
	}
	m.keep(m.x(), worse[0])
	m.Phase = startingDescent
	if m.Restarts++; m.Restarts > mostRestarts {
		m.r.Findings.Audit.Unchecked = "worst cases compete, and x is too long to step against them all"
		return run.Unverified
	}
	return nil
}

func (m *auto) beginPool(cases ...audit.Case) error {
	m.Phase = inPool
	m.Gauge.Noise.Expire()
	m.keep(m.x(), cases[0])
	m.Pool.Begin(m.x(), m.Home, cases)
	m.keep(m.Pool.X, m.Pool.Top())
	return nil
}

// beginScenarios finds the worst scenarios at the start.
func (m *auto) beginScenarios() error {
	m.f.UseOnly(0)
	if began, err := m.begin(); !began {
		return err
	}
	first, err := m.Auditor.Worst(m.x(), m.r.Y.Of(m.r.Z), m.slack())
	if err != nil {
		return err
	}
	if len(first) == 0 {
		return m.r.Book.Failures.Last
	}
	return m.beginPool(first...)
}

func (m *auto) stepInPool() error {
	r, p := m.r, m.Pool
	moved, err := p.Step()
	if m.Descent.Ascent.Horizon.Passed(r.Est.Team, p.X, p.Top().Value) {
		return descent.ErrUnbounded
	}
	if m.keep(p.X, p.Top()); err != nil {
		return err
	}
	if moved {
		r.Iterations++
	}
	r.Stationarity = p.Stationarity
	r.Rule.Record(p.Stationarity, p.Stationarity)
	if m.meetsTarget() {
		return m.propose(run.Target)
	}
	if moved || !p.Settled && r.Tolerance == 0 {
		return nil
	}
	e := m.poolEvidence()
	if smoothHere := !p.Kinked && !p.Pressed && e.Resolution > 0 && !m.options.WorstSample; smoothHere && p.Settled && !m.Polished {
		// The descent gets closer than the pool to a minimum that is no kink.
		m.Phase, m.Polished = startingDescent, true
		return nil
	}
	return m.propose(r.Judge(e))
}

func (m *auto) poolEvidence() run.Evidence {
	p, e := m.Pool, m.evidence()
	// A mixture of slopes can vanish far from the minimum, so the gain counts too.
	e.Bound, e.Gain, e.Stalled = p.Stationarity+m.lag(0)+p.Gain, p.Gain, p.Settled
	switch {
	case p.Hemmed || m.Batch != 0:
		e.Bound = math.Inf(1)
	case !m.Gauge.Noise.Noisy():
		e.Resolution, e.Pull = p.Negligible(), p.Pull
	}
	return e
}
