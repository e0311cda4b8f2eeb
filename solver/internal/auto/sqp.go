package auto

import (
	"cmp"
	"math"
	"slices"

	"github.com/saddle/saddle/solver/internal/adversary"
	"github.com/saddle/saddle/solver/internal/problem"
	"github.com/saddle/saddle/solver/internal/run"
	"github.com/saddle/saddle/solver/internal/stepper"
)

// sqpPhase steps on models or differences of each output. With several outputs it is the whole
// search. With one it opens a small problem, whose end the other phases then find and check.
type sqpPhase struct{ *Shared }

// termsOf returns the terms of a run's goal, or its one value as such.
func termsOf(r *run.Run) []problem.Term {
	if terms := r.Objective.Goal.Terms; terms != nil {
		return terms
	}
	return []problem.Term{{Sign: 1, Objective: true}}
}

func (m *Shared) several() bool { return m.r.Objective.Goal.Several() }

// begin reads the start, in the first scenario that has a value there.
func (m sqpPhase) begin() (outcome, error) {
	start := []adversary.Run{{X: slices.Clone(m.x()), Y: m.top().Y, Sample: m.r.Sample}}
	if err := m.Survey.Read(start); err != nil || start[0].Failed() {
		return outcome{}, cmp.Or(err, error(m.r.Cache.Failures.Last))
	}
	m.SQP.Begin(start[0])
	m.keepPoint()
	return outcome{event: modelsSuit}, nil
}

func (m sqpPhase) keepPoint() { m.keepRuns(m.SQP.X, m.SQP.Known()) }

func (m sqpPhase) step() (outcome, error) {
	r, s := m.r, m.SQP
	if s.ScreeningIsDue() {
		_, err := s.Screen()
		m.keepPoint()
		return outcome{}, err
	}
	moved, err := s.Step()
	if s.Standing.Binding != nil {
		if r.Stationarity = s.Standing.Stationarity; !m.several() {
			r.Rule.Record(r.Stationarity, r.Stationarity) // the later phases begin too near the end to see its scale
		}
	}
	if m.keepPoint(); err != nil {
		return outcome{}, err
	}
	if moved {
		r.Iterations++
	}
	ranOff := stepper.NewHorizon(r.Start, 1).Passed(nil, s.X, 0)
	switch {
	case !m.several() && (s.Standing.Settled || ranOff || m.meetsTarget()):
		return m.handOver(ranOff)
	case ranOff && r.Breach > 0:
		return outcome{}, m.giveUp("x ran off before it met the requirements")
	case ranOff:
		return outcome{}, stepper.ErrUnbounded
	case m.meetsTarget():
		return claimOf(run.Target)
	case s.Modelling && s.Standing.Settled:
		s.UseDifferences()
		return outcome{}, nil
	case s.Modelling || moved || !s.Standing.Settled && r.Tolerance == 0:
		return outcome{}, nil
	case s.Standing.Settled && s.Conflicts():
		return claimOf(run.Infeasible)
	case s.Standing.Settled && r.Breach > 0:
		return claimOf(run.Precision)
	case r.Breach > 0:
		return outcome{}, nil
	}
	st := s.Standing
	r.Rule.Record(cmp.Or(st.Slope, 1), st.Slope)
	e := run.Evidence{
		Stationarity: st.Stationarity, Bound: st.Stationarity + st.Gain, Gain: st.Gain, Pull: st.Pull, Stalled: st.Settled,
		Noise: s.MeritNoise(), Progress: max(s.Merit.Progress, st.Slope), Size: max(math.Abs(r.Value), st.Slope), Resolution: st.Resolution,
	}
	return claimOf(r.Judge(e))
}

// handOver ends the opening of a problem with one output.
func (m sqpPhase) handOver(ranOff bool) (outcome, error) {
	s := m.SQP
	if ranOff {
		m.keep(m.Home, m.top())
		m.r.HasValue = false
		return outcome{event: smooth}, nil
	}
	m.Diff.Noise.Fell(s.Merit.Progress)
	if !s.Standing.Kinked || s.Outrun() {
		return outcome{event: smooth}, nil
	}
	var cases []adversary.Case
	for _, r := range s.Active() {
		cases = append(cases, m.Survey.CaseOf(r))
	}
	adversary.Sort(cases)
	m.Adversary.Focus(m.f, cases[0])
	err := m.Descent.Begin(m.r.Z)
	return outcome{event: nonsmooth, cases: cases}, err
}

// check audits a claim on several outputs. It returns the verdict as an error if that holds.
func (m sqpPhase) check(verdict run.Stop) (outcome, error) {
	r, s := m.r, m.SQP
	var found adversary.Findings
	if m.Beaten = r.Breach == 0 && r.Value >= m.bar; !m.Beaten && m.Survey.Needed() {
		var worse bool
		var err error
		if found, worse, err = s.Audit(auditShare); err != nil {
			return outcome{}, err
		}
		if m.keepPoint(); verdict == run.Target && !m.meetsTarget() || verdict != run.Target && worse {
			return outcome{event: refuted}, nil
		}
	}
	r.Findings = run.Findings{Kink: s.Standing.Kinked, Noise: s.MeritNoise(), Audit: m.describe(found, false)}
	var cases []adversary.Case
	for k, w := range r.Terms {
		if termsOf(r)[k].Objective && w.Binding {
			cases = append(cases, w.Case)
		}
	}
	if m.list(append(cases, m.top())); found.Failed && verdict != run.Infeasible {
		verdict = run.Unverified
	}
	return outcome{}, verdict
}
