package auto

import (
	"errors"

	"github.com/saddle/saddle/kernels"
	"github.com/saddle/saddle/solver/internal/adversary"
	"github.com/saddle/saddle/solver/internal/archive"
	"github.com/saddle/saddle/solver/internal/run"
	"github.com/saddle/saddle/solver/internal/stepper"
)

// descentPhase drives the descent on all samples, which is the quickest while Φ is
// smooth, and watches for signs that it is not.
type descentPhase struct{ *Shared }

// start maximises over y at the run's point, and plans the first step.
func (m descentPhase) start() (outcome, error) {
	m.Descent.Forget()
	if out, err := startPhase(m).firstValue(); err != nil || out.event != unfinished {
		return out, err
	}
	return m.judge(m.Descent.Settle())
}

func (m descentPhase) step() (outcome, error) { return m.judge(m.Descent.Step()) }

func (m descentPhase) keepPoint() {
	d := m.Descent
	m.keep(m.r.X.Of(d.Z), adversary.Case{Y: m.r.Y.Of(d.Z), Value: d.Value})
}

// judge ends an iteration.
func (m descentPhase) judge(err error) (outcome, error) {
	r, d := m.r, m.Descent
	if errors.Is(err, stepper.ErrUnbounded) {
		return outcome{}, err
	}
	// Part of the step may have been made before the budget ran out.
	if m.keepPoint(); err != nil {
		return outcome{}, err
	}
	r.Iterations++
	inX := r.StationarityAt(d.Z, m.Diff.Gradient, r.X)
	r.Stationarity = inX + float64(d.Lag(d.Gap)/2)
	r.Rule.Record(r.Stationarity, kernels.Norm(m.Diff.Gradient))

	worse, err := m.watch()
	switch {
	case err != nil || worse != nil:
		return outcome{event: worseCase, cases: worse}, err
	case d.Struggling() && m.bundleFits():
		return outcome{event: nonsmooth, cases: []adversary.Case{m.top()}}, nil
	case !d.Stalled && !r.Rule.Met(m.evidenceWithin(inX)) && !m.meetsTarget():
		return outcome{}, nil
	}

	stalled := d.Stalled
	err = d.Verify()
	if m.keepPoint(); err != nil {
		return outcome{}, err
	}
	r.Stationarity = r.StationarityAt(d.Z, m.Diff.Gradient, r.X, r.Y)
	evidence := m.evidenceWithin(r.Stationarity + d.Rounding() + m.lag(d.Gap))
	evidence.Stalled = stalled && d.Stalled
	verdict := r.Judge(evidence)
	switch {
	case m.meetsTarget():
		return claimOf(run.Target)
	case errors.Is(verdict, run.Precision) && m.bundleFits(): // a kink stalls the descent as noise does
		return outcome{event: nonsmooth, cases: []adversary.Case{m.top()}}, nil
	}
	return claimOf(verdict)
}

func (m descentPhase) evidenceWithin(bound float64) run.Evidence {
	e := m.evidence()
	e.Bound, e.Gain, e.Gap = bound, m.Descent.Gain, m.Descent.Gap
	return e
}

// A value that was seen is worse than the descent's beyond this multiple of its gap.
const gapMargin = 10

// A run that is interrupted returns a point that was screened. So there is a screening
// once the queries since the last are this multiple of its cost.
const screeningPatience = 16

// watch returns cases that are worse than the descent's: one that was seen on the
// way, or those that a screening finds now and then. An ascent that has lost its
// maximum can otherwise lead the descent in circles.
func (m descentPhase) watch() ([]adversary.Case, error) {
	if seen := m.r.Cache.HighestAt(m.r.Z); seen.Z != nil && seen.Value > m.r.Value+m.slack()+float64(gapMargin*m.Descent.Gap) {
		return []adversary.Case{m.caseOf(seen)}, nil
	}
	_, inspection := m.Survey.InspectionCost()
	overdue := m.compares() && m.f.Queries()-m.ScreenedAt > screeningPatience*max(m.ScreeningCost, inspection)
	due := m.screeningIsDue() && m.SQP.Steps == 0 // an opening on models has had its own
	if !due && !overdue || !m.f.Pointwise() {
		return nil, nil
	}
	found, err := m.Adversary.Screen(m.x(), m.top(), m.slack())
	if m.ScreenedAt, m.ScreeningCost = m.f.Queries(), found.Queries; err == nil {
		m.noteCandidate(archive.Climbed)
	}
	return found.Worse, err
}
