package auto

import (
	"errors"

	"github.com/saddle/saddle/kernels"
	"github.com/saddle/saddle/solver/internal/audit"
	"github.com/saddle/saddle/solver/internal/descent"
	"github.com/saddle/saddle/solver/internal/run"
)

// This file drives the descent on all samples, which is the quickest while Φ is
// smooth, and watches for signs that it is not.

// begin takes the value at the run's point, and measures the noise there. It reports
// false if it has had to reset the method.
func (m *auto) begin() (began bool, err error) {
	d, first := m.Descent, !m.r.HasValue
	if err = d.Begin(m.r.Z); d.Valued && !m.options.WorstSample {
		m.keepDescent()
	}
	if err != nil || !first {
		return err == nil, err
	}
	stray, err := m.checkSeeded(d.Mean())
	if stray {
		m.reset(m.r.Z)
	}
	return err == nil && !stray, err
}

// beginDescent maximises over y at the run's point, and plans the first step.
func (m *auto) beginDescent() error {
	m.Phase = startingDescent
	m.Descent.Forget()
	if began, err := m.begin(); !began {
		return err
	}
	m.Phase = inDescent
	return m.afterDescent(m.Descent.Settle())
}

func (m *auto) descend() error { return m.afterDescent(m.Descent.Step()) }

func (m *auto) keepDescent() {
	d := m.Descent
	m.keep(m.r.X.Of(d.Z), audit.Case{Y: m.r.Y.Of(d.Z), Value: d.Value})
}

// afterDescent ends an iteration of the descent.
func (m *auto) afterDescent(err error) error {
	r, d := m.r, m.Descent
	if errors.Is(err, descent.ErrUnbounded) {
		return err
	}
	// Part of the step may have been made before the budget ran out.
	if m.keepDescent(); err != nil {
		return err
	}
	r.Iterations++
	inX := r.StationarityAt(d.Z, m.Gauge.Gradient, r.X)
	r.Stationarity = inX + float64(d.Lag(d.Gap)/2)
	r.Rule.Record(r.Stationarity, kernels.Norm(m.Gauge.Gradient))

	worse, err := m.watch()
	switch {
	case err != nil:
		return err
	case worse != nil:
		return m.contest(worse)
	case d.Struggling() && m.poolFits():
		return m.beginPool(m.top())
	case !d.Stalled && !r.Rule.Met(m.smoothEvidence(inX)) && !m.meetsTarget():
		return nil
	}

	stalled := d.Stalled
	err = d.Verify()
	if m.keepDescent(); err != nil {
		return err
	}
	r.Stationarity = r.StationarityAt(d.Z, m.Gauge.Gradient, r.X, r.Y)
	evidence := m.smoothEvidence(r.Stationarity + d.Rounding() + m.lag(d.Gap))
	evidence.Stalled = stalled && d.Stalled
	verdict := r.Judge(evidence)
	switch {
	case m.meetsTarget():
		return m.propose(run.Target)
	case errors.Is(verdict, run.Precision) && m.poolFits():
		return m.beginPool(m.top()) // a kink stalls the descent as noise does
	}
	return m.propose(verdict)
}

// lag bounds the error that a gap in y leaves in ∇Φ. In a noisy f, a gap below the
// noise cannot be seen.
func (m *auto) lag(gap float64) float64 {
	if m.Gauge.Noise.Noisy() {
		gap = max(gap, m.Gauge.Noise.Typical())
	}
	return m.Descent.Lag(gap)
}

func (m *auto) smoothEvidence(bound float64) run.Evidence {
	e := m.evidence()
	e.Bound, e.Gain, e.Gap = bound, m.Descent.Gain, m.Descent.Gap
	return e
}

// glanceEvery is the factor between the iterations at which y gets a glance.
const glanceEvery = 4

func (m *auto) glanceIsDue() bool {
	n := m.r.Iterations
	for n > 0 && n%glanceEvery == 0 {
		n /= glanceEvery
	}
	return n == 1 && m.Auditor.Needed() && m.Auditor.Small()
}

// A value that was seen is worse than the descent's beyond this multiple of its gap.
const gapMargin = 10

// watch returns cases that are worse than the descent's: one that was seen on the
// way, or those that a glance finds now and then. An ascent that has lost its
// maximum can otherwise lead the descent in circles.
func (m *auto) watch() ([]audit.Case, error) {
	if seen := m.r.Book.HighestAt(m.r.Z); seen.Z != nil && seen.Value > m.r.Value+m.slack()+float64(gapMargin*m.Descent.Gap) {
		return []audit.Case{m.caseOf(seen)}, nil
	}
	if !m.glanceIsDue() || !m.f.Pointwise() {
		return nil, nil
	}
	found, err := m.Auditor.Glance(m.x(), m.top(), m.slack())
	return found.Worse, err
}
