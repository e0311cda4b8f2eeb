package auto

import (
	"math"

	"github.com/saddle/saddle/solver/internal/adversary"
	"github.com/saddle/saddle/solver/internal/convex"
	"github.com/saddle/saddle/solver/internal/run"
	"github.com/saddle/saddle/solver/internal/stepper"
)

// bundlePhase steps against all the worst cases, kinks and hidden constraints that are known.
type bundlePhase struct{ *Shared }

// begin places the bundle at the run's point, with some cases whose values there are known.
func (m bundlePhase) begin(cases []adversary.Case) {
	m.Diff.Noise.Expire()
	m.keep(m.x(), cases[0])
	m.Bundle.Begin(m.x(), m.Home, cases)
	m.keepPoint()
}

func (m bundlePhase) add(cases []adversary.Case) {
	m.Bundle.Add(cases)
	m.keepPoint()
}

func (m bundlePhase) keepPoint() { m.keep(m.Bundle.X, m.Bundle.Top()) }

// Not far beyond this multiple of the start, the bundle's metric can soften no more, and a runaway would crawl.
const bundleReach = 1e15

func (m bundlePhase) step() (outcome, error) {
	r, p := m.r, m.Bundle
	moved, err := p.Step()
	if m.Descent.Ascent.Horizon.Passed(r.Est.Workers, p.X, p.Top().Value) || convex.Largest(p.X) > bundleReach*max(convex.Largest(m.Home), 1) {
		return outcome{}, stepper.ErrUnbounded
	}
	if m.keepPoint(); err != nil {
		return outcome{}, err
	}
	if moved {
		r.Iterations++
	}
	r.Stationarity = p.Stationarity
	r.Rule.Record(p.Stationarity, p.Stationarity)
	if m.meetsTarget() {
		return claimOf(run.Target)
	}
	if moved || !p.Settled && r.Tolerance == 0 {
		return outcome{}, nil
	}
	e := m.modelEvidence()
	if smoothHere := !p.Kinked && !p.Pressed && e.Resolution > 0 && !m.options.WorstSample; smoothHere && p.Settled && !m.Polished {
		// The descent gets closer than the bundle to a minimum that is no kink.
		m.Polished = true
		return outcome{event: smooth}, nil
	}
	return claimOf(r.Judge(e))
}

func (m bundlePhase) modelEvidence() run.Evidence {
	p, e := m.Bundle, m.evidence()
	// A mixture of slopes can vanish far from the minimum, so the gain counts too.
	e.Bound, e.Gain, e.Stalled = p.Stationarity+m.lag(0)+p.Gain, p.Gain, p.Settled
	switch {
	case p.Enclosed || m.Batch != 0:
		e.Bound = math.Inf(1)
	case !m.Diff.Noise.Noisy():
		e.Resolution, e.Pull = p.Negligible(), p.Pull
	}
	return e
}
