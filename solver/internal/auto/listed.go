package auto

import (
	"errors"
	"slices"

	"github.com/saddle/saddle/solver/internal/adversary"
	"github.com/saddle/saddle/solver/internal/archive"
	"github.com/saddle/saddle/solver/internal/run"
	"github.com/saddle/saddle/solver/internal/stepper"
)

// listedPhase is the whole run where some of x is listed. No other phase keeps to the lists, so it makes its own audit.
type listedPhase struct{ *Shared }

func (m listedPhase) begin() (outcome, error) {
	m.Listed.Begin(archive.Run{X: m.x(), Y: m.top().Y})
	return outcome{event: listedValues}, nil
}

func (m listedPhase) step() (outcome, error) {
	r, s := m.r, m.Listed
	meetsTarget := func(score archive.Score) bool {
		return m.options.Target != nil && score.Breach == 0 && score.Value <= *m.options.Target
	}
	err := s.Step(meetsTarget)
	best := s.Best()
	if best == nil {
		return outcome{}, err
	}
	if !slices.Equal(best.X, m.x()) {
		r.Iterations++
	}
	m.keepRuns(best.X, best.Runs)
	r.Breach, r.Findings = best.Score.Breach, run.Findings{Listed: s.Shown()}
	if !s.Ended && m.Survey.Needed() {
		r.Findings.Audit.Unchecked = depthNames[m.listedDepth()]
	}
	if errors.Is(err, stepper.ErrUnbounded) {
		return outcome{}, run.Unbounded
	}
	if err != nil || !s.Ended {
		return outcome{}, err
	}

	r.Findings.Audit = m.describe(s.Audit, false)
	var cases []adversary.Case
	for k := range r.Terms {
		r.Terms[k].Binding = s.Binds(k)
	}
	if m.list(append(cases, m.top())); s.Refined() {
		r.Stationarity, r.Findings.Kink, r.Findings.Noise = s.SQP.Standing.Stationarity, s.SQP.Standing.Kinked, s.SQP.MeritNoise()
	}
	switch {
	case r.Breach > 0:
		return outcome{}, run.Infeasible
	case s.Audit.Failed:
		return outcome{}, run.Unverified
	case meetsTarget(best.Score):
		return outcome{}, run.Target
	case r.Findings.Noise > 0:
		return outcome{}, run.Precision
	}
	return outcome{}, run.Converged
}

func (m *Shared) listedDepth() archive.Depth {
	if best := m.Listed.Best(); best != nil && m.Listed.Searched(best) {
		return archive.Climbed
	}
	return archive.Tried
}
