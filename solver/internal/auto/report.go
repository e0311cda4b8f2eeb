package auto

import (
	"cmp"
	"slices"
	"strings"

	"github.com/saddle/saddle/solver/internal/adversary"
	"github.com/saddle/saddle/solver/internal/archive"
	"github.com/saddle/saddle/solver/internal/run"
)

// This file turns the end of a run into its findings.

// mostListed bounds the cases that an audit adds to the list of the worst, and
// tiedSlacks is how far below the top they may be.
const mostListed, tiedSlacks = 16, 1000

// finish records the findings of a run that ends with its verdict.
func (m checkPhase) finish(known []adversary.Case, found adversary.Findings) error {
	r := m.r
	for _, c := range found.Rivals {
		if len(known) < mostListed && c.Value >= r.Value-float64(tiedSlacks*m.Bundle.Negligible()) && !m.Diff.Noise.Noisy() {
			known = append(known, c)
		}
	}
	r.Findings = run.Findings{Kink: m.By == inBundle && m.Bundle.Kinked, Audit: m.describe(found, m.searchesOnBatch())}
	m.list(known)
	if m.By == inBundle || m.f.Pointwise() {
		r.Findings.NoEffect = m.withoutEffect(found)
	}
	if found.Failed {
		return run.Unverified
	}
	return m.Verdict
}

func (m *Shared) list(cases []adversary.Case) {
	if m.r.Y.Len() == 0 && !m.options.WorstSample {
		return
	}
	m.r.Findings.Cases = m.Adversary.Distinct(cases)
}

func (m *Shared) describe(found adversary.Findings, onBatch bool) run.Audit {
	if !m.Adversary.Needed() {
		return run.Audit{}
	}
	var limits []string
	for _, limit := range []struct {
		holds bool
		text  string
	}{
		{found.Failed, "F fails at some y or sample, which may hide a worse case"},
		{m.options.Concave && m.r.Y.Len() > 0, "f was declared concave in y, so only the scenarios were searched"},
		{found.Open, "y has no bounds, and was searched only to ten times its size"},
		{found.Cut, "the problem is large, so the search was cut short"},
		{found.Sampled, "y was searched in full in the worst scenarios, and briefly in the rest"},
		{m.Batch != 0 || onBatch, "y was searched mostly on a batch of the samples"},
	} {
		if limit.holds {
			limits = append(limits, limit.text)
		}
	}
	return run.Audit{Done: true, Queries: found.Queries, Ascents: found.Ascents, Maxima: found.Maxima, Unchecked: strings.Join(limits, "; ")}
}

// withoutEffect lists the free variables that never changed f, though they were moved far.
func (m checkPhase) withoutEffect(found adversary.Findings) (variables []int) {
	tried := m.r.X.To
	if found.Lines == m.r.Y.Len() {
		tried = m.r.Y.To
	}
	for i := range tried {
		if lo, hi := m.f.Bounds().Bounds(i); lo < hi && !m.r.Cache.Effect(i) && m.Verdict != run.Target {
			variables = append(variables, i)
		}
	}
	return variables
}

// hasEnded reports whether a run that stops for a reason has come to its own end.
func hasEnded(stop run.Stop) bool {
	return slices.Contains([]run.Stop{run.Converged, run.Precision, run.Target, run.Infeasible, run.Flat, run.Unbounded}, stop)
}

// depthNames says what was done in place of an audit.
var depthNames = [...]string{
	archive.Tried:    "the run ended before y was searched at this x, so a worse case is likely",
	archive.Screened: "the run ended first; y was only varied one coordinate at a time, so a worse case may exist",
	archive.Climbed:  "the run ended first; y was varied one coordinate at a time and climbed to a maximum, but a worse case may exist",
}

// fallBack makes the best candidate the run's point.
func (m *auto) fallBack() {
	m.noteCandidate(archive.Tried)
	best, audit := m.Candidates.Best(m.judge()), &m.r.Findings.Audit
	if best == nil {
		return
	}
	if m.adopt(best); audit.Unchecked == "" && m.Survey.Needed() {
		audit.Unchecked = depthNames[best.Depth]
	}
}

// conclude sets the best point that the run can vouch for, and its value.
func (m *auto) conclude(stop run.Stop) {
	r, cache := m.r, m.r.Cache
	finished := r.Findings.Audit.Done || hasEnded(stop)
	if !finished && m.compares() || cache.InfiniteAt(m.x()).Z != nil {
		m.fallBack()
	}
	if m.several() || m.Listed != nil {
		return
	}
	if low := cache.Lowest; low.Z != nil && stop != run.Converged && stop != run.Unbounded && (low.Value < r.Value || !r.HasValue) {
		m.keep(low.Z, adversary.Case{Value: low.Value})
	}
	if seen := cache.HighestAt(r.Z); seen.Z != nil && (r.HasValue && seen.Value > r.Value || !r.HasValue && !m.options.WorstSample) {
		m.keep(m.x(), m.caseOf(seen))
	}
	if m.Diff.Noise.Noisy() {
		r.Findings.Noise = cmp.Or(m.Unaveraged, m.Diff.Noise.Typical())
	}
	if !r.HasValue {
		return
	}
	cases := append([]adversary.Case{m.top()}, r.Findings.Cases...)
	if !finished && m.worker() == inBundle && slices.Equal(m.Bundle.X, m.x()) {
		cases = append(cases, m.Bundle.Worst()...)
	}
	m.list(cases)
}

// compareWithStart sets what the result is to be read against.
func (m *auto) compareWithStart(stop run.Stop) {
	found := &m.r.Findings
	cutShort := slices.Contains([]run.Stop{run.OutOfQueries, run.OutOfTime, run.OutOfIterations, run.Canceled}, stop)
	found.Gaining = cutShort && m.Phase != checking && (m.Trend.gaining() || m.r.Iterations == 0)
	start := m.Candidates.Start
	if start == nil {
		return
	}
	score, result := m.judge().Of(start), archive.Score{Breach: m.r.Breach, Value: m.r.Value}
	switch {
	case slices.Equal(start.X, m.x()):
		found.Start = &result
	case start.Depth > archive.Tried || score.Compare(result) > 0: // a low value at one y says nothing
		found.Start = &score
	}
}
