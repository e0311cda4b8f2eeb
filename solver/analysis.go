package solver

import (
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/saddle/saddle/solver/internal/analysis"
	"github.com/saddle/saddle/solver/internal/problem"
	"github.com/saddle/saddle/solver/internal/run"
)

// Analysis is the outcome of [Analyze]. If that ended early, it holds what was found until then.
type Analysis struct {
	// X is the design, and Y the nominal point.
	X, Y []float64

	// Outputs has an entry for each of [Problem.Outputs], or one with no name, once the nominal point has a value.
	Outputs []AnalyzedOutput
	// Feasible reports that every requirement holds in the worst cases that were found. That
	// is a sign-off only under StopConverged.
	Feasible bool
	// Audit says how far y was searched.
	Audit Audit

	// Yield is nil unless some units have been drawn.
	Yield *Yield

	// These are as in [Result].
	Failures    int64
	LastFailure error
	Queries     int64
	Recalled    Recalled

	// Stop is StopConverged once all is done, or StopUnverified if some y in the set then had no value.
	Stop Stop
}

// AnalyzedOutput is what an analysis has found of one output. Binding is never set.
type AnalyzedOutput struct {
	Output

	// Nominal is its value at the nominal point, in the scenario of its worst case.
	Nominal float64

	// Shares has each coordinate's part of the move from Nominal to Worst. They sum to 1, or are
	// all 0 if nothing moves the output. It is nil if the analysis ended before their queries.
	Shares []float64

	// AtLower and AtUpper hold the output with one coordinate at a bound and the others nominal, or NaN
	// where it had no value. They are nil unless y has bounds on all sides.
	AtLower, AtUpper []float64

	// Monotone reports that it looked monotone in each coordinate, so that a corner was taken for its worst case.
	Monotone bool
}

// Yield estimates the share of units that meet every requirement, in every scenario. A unit is a random y: uniform
// within the bounds, but for the coordinates with a [Variable.Sigma].
type Yield struct {
	// Low and High bound Clopper and Pearson's 95% interval about the Estimate.
	Estimate, Low, High float64

	// Units were drawn, and Passed of them met the requirements. Failed had no value, and count against the yield.
	Units, Passed, Failed int

	// For each output, Misses counts the units that break its requirements, and Values
	// holds it in the first 100,000 units that have a value.
	Misses []int
	Values [][]float64
}

func analysisOf(r *run.Run, a *analysis.Analysis, p *posed, goal problem.Goal, stop run.Stop) Analysis {
	res := Analysis{
		X: slices.Clone(p.variables.X.Restored(r.X.Of(r.Z))), Y: slices.Clone(p.variables.Y.Restored(r.Y.Of(r.Z))),
		Failures: int64(len(a.Failed)), Queries: r.Est.Queries(), Recalled: p.recalled(), Stop: Stop(stop),
	}
	if failure := a.Failure(); failure != nil {
		res.LastFailure = failure
	}
	var outputs []Output
	outputs, res.Feasible = worstOutputs(a, p, goal)
	for k, out := range outputs {
		term := a.Reported(k)
		found := AnalyzedOutput{Output: out, Nominal: a.Nominal(term).Outputs[k], Shares: a.Shares(term), Monotone: a.Searched()}
		found.AtLower, found.AtUpper = a.Ends(term)
		for i, t := range goal.Terms {
			found.Monotone = found.Monotone && (t.Output != k || a.Monotone(i))
		}
		res.Outputs = append(res.Outputs, found)
	}
	if y := a.Yield; y.Units > 0 {
		res.Yield = &Yield{Estimate: float64(y.Passed) / float64(y.Units), Units: y.Units, Passed: y.Passed, Failed: y.Failed, Misses: y.Misses, Values: y.Values}
		res.Yield.Low, res.Yield.High = analysis.Interval(y.Passed, y.Units)
	}
	if len(res.Y) > 0 || len(a.Corners) != 1 {
		res.Audit = auditOf(a, goal)
	}
	return res
}

func worstOutputs(a *analysis.Analysis, p *posed, goal problem.Goal) (outputs []Output, feasible bool) {
	if a.Corners == nil {
		return nil, false
	}
	for k := range max(len(goal.Outputs), 1) {
		worst := a.Terms[a.Reported(k)].Worst
		outputs = append(outputs, Output{Worst: worst.Outputs[k], Y: slices.Clone(p.variables.Y.Restored(worst.Y)), Sample: worst.Sample})
		if len(goal.Outputs) > 0 {
			outputs[k].Name = goal.Outputs[k]
		}
	}
	feasible = true
	for i, t := range goal.Terms {
		value, out := t.Of(a.Terms[i].Worst.Outputs), &outputs[t.Output]
		if feasible = feasible && analysis.Holds(t, value); t.Required && (!out.Required || -value < out.Margin) {
			out.Required, out.Margin = true, 0-value
		}
	}
	return outputs, feasible
}

// outputsWith names the outputs that have a term of some kind, or counts them if they are many.
func outputsWith(goal problem.Goal, kind func(term int) bool) string {
	const mostNamed = 6
	var names []string
	for k, t := range goal.Terms {
		name := "the value"
		if len(goal.Outputs) > 0 {
			name = goal.Outputs[t.Output]
		}
		if kind(k) && !slices.Contains(names, name) {
			names = append(names, name)
		}
	}
	if len(names) > mostNamed {
		return fmt.Sprint(len(names), " outputs")
	}
	return strings.Join(names, ", ")
}

func auditOf(a *analysis.Analysis, goal problem.Goal) Audit {
	if !a.Searched() {
		return Audit{Unchecked: "the analysis ended first, so a worse case may exist"}
	}
	unprobed, veiled := outputsWith(goal, a.Unprobed), outputsWith(goal, a.Veiled)
	var limits []string
	for _, limit := range []struct {
		holds bool
		text  string
	}{
		{a.Gaps > 0, fmt.Sprintf("F had no value at %d of the y that were tried, which may hide a worse case", a.Gaps)},
		{unprobed != "", "nothing was run beside the worst corner of " + unprobed},
		{veiled != "", "some y move " + veiled + " only together, and other such groups may have been missed"},
		{a.Search.Open, "y has no bounds, and was searched only to ten times its size"},
		{a.Search.Cut, "the search was cut short"},
		{a.Search.Sampled, "y was searched in full in the worst scenarios, and briefly in the rest"},
	} {
		if limit.holds {
			limits = append(limits, limit.text)
		}
	}
	return Audit{Done: true, Queries: a.Queries, Ascents: a.Search.Ascents, Maxima: a.Search.Maxima, Unchecked: strings.Join(limits, "; ")}
}

func analysisProgress(r *run.Run, a *analysis.Analysis, p *posed, goal problem.Goal, o Options, elapsed time.Duration) Progress {
	now := Progress{
		X: p.variables.X.Restored(r.X.Of(r.Z)), Y: p.variables.Y.Restored(r.Y.Of(r.Z)), Stationarity: r.Stationarity,
		Queries: r.Est.Queries(), Iterations: r.Iterations, Failures: int64(len(a.Failed)), Recalled: p.recalled(),
		Phase: Phase(r.Phase), Elapsed: elapsed,
	}
	if o.MaxQueries != noBudget {
		now.MaxQueries = o.MaxQueries
	}
	if now.Outputs, now.Feasible = worstOutputs(a, p, goal); now.Outputs != nil {
		now.Value, now.HasValue = now.Outputs[goal.Terms[0].Output].Worst, true
	}
	return now
}
