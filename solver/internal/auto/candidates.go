package auto

import (
	"math"
	"slices"

	"github.com/saddle/saddle/solver/internal/adversary"
	"github.com/saddle/saddle/solver/internal/archive"
	"github.com/saddle/saddle/solver/internal/objective"
	"github.com/saddle/saddle/solver/internal/run"
)

// This file keeps the points that a run may return if it is cut short.

// compares reports whether the run keeps candidates beside its start. Elsewhere each
// point is the best so far, or y is too dear to search at more than one.
func (m *Shared) compares() bool {
	few := m.r.Population > 0 && m.r.Population <= objective.FewSamples && !m.f.Sparse()
	return m.Listed == nil && (m.several() || m.options.WorstSample || m.Adversary.Needed() && m.Adversary.Small() && few)
}

func (m *Shared) judge() archive.Judge {
	return func(runs []archive.Run) archive.Score {
		return archive.Score{Breach: m.SQP.BreachOf(runs), Value: m.SQP.ValueOf(runs)}
	}
}

// noteCandidate records what is known of the run's point.
func (m *Shared) noteCandidate(depth archive.Depth) {
	r, all := m.r, &m.Candidates
	atStart := slices.Equal(m.x(), r.X.Of(r.Start))
	defer m.updateCandidates()
	if !r.HasValue || !atStart && !m.compares() {
		return
	}
	if atStart && all.Start == nil {
		all.Start = &archive.Candidate{X: slices.Clone(m.x())}
	}
	c := all.At(m.x())
	for _, known := range m.known(c.X) {
		c.See(known, termsOf(r))
	}
	if depth == archive.Screened && r.Y.Len() == 0 || !m.Survey.Needed() {
		depth = archive.Climbed
	}
	c.Depth, c.Stationarity = max(c.Depth, depth), r.Stationarity
	all.Prune(m.judge())
}

// updateCandidates tells the candidates of the worse and the infinite cases that any phase has run there.
func (m *Shared) updateCandidates() {
	for _, c := range m.Candidates.All() {
		for _, seen := range m.r.Cache.WorstRuns(c.X) {
			c.See(seen, termsOf(m.r))
		}
		if seen := m.r.Cache.InfiniteAt(c.X); seen.Z != nil {
			c.Infinite = &archive.Run{X: c.X, Y: m.r.Y.Of(seen.Z), Sample: seen.Sample}
		}
	}
}

// known returns the worst runs at the run's x.
func (m *Shared) known(x []float64) (runs []archive.Run) {
	for _, w := range m.r.Terms {
		runs = append(runs, archive.Run{X: x, Y: w.Y, Sample: w.Sample, Outputs: w.Outputs})
	}
	if m.several() {
		return runs
	}
	runs = append(runs, m.Survey.RunOf(x, m.top()))
	if seen := m.r.Cache.HighestAt(m.r.Z); seen.Z != nil {
		runs = append(runs, m.Survey.RunOf(x, m.caseOf(seen)))
	}
	return runs
}

// adopt makes a candidate the run's point.
func (m *Shared) adopt(c *archive.Candidate) {
	r, score := m.r, m.judge().Of(c)
	if c.Infinite != nil {
		m.keep(c.X, adversary.Case{Y: c.Infinite.Y, Sample: c.Infinite.Sample, Value: score.Value})
		r.Terms, r.Breach, r.Stationarity = nil, score.Breach, math.Inf(1)
		return
	}
	m.keepRuns(c.X, c.Worst)
	r.Stationarity = c.Stationarity
}

// keepRuns makes x the run's point, with the worst case of each term among some runs there.
func (m *Shared) keepRuns(x []float64, runs []archive.Run) {
	r, binding := m.r, m.SQP.Standing.Binding
	top := adversary.Case{Y: runs[0].Y, Sample: runs[0].Sample, Value: math.Inf(-1)}
	var terms []run.Worst
	for k, t := range termsOf(r) {
		worst := adversary.Highest(runs, t)
		c := adversary.Case{Y: worst.Y, Sample: worst.Sample, Value: t.Of(worst.Outputs)}
		terms = append(terms, run.Worst{Case: c, Outputs: worst.Outputs, Binding: binding != nil && binding[k]})
		if t.Objective && c.Value > top.Value {
			top = c
		}
	}
	score := m.judge()(runs)
	top.Value = score.Value
	if m.keep(x, top); m.several() {
		r.Terms, r.Breach = terms, score.Breach
	}
}
