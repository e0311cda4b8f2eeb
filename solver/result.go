package solver

import (
	"math"
	"slices"
	"time"

	"github.com/saddle/saddle/solver/internal/run"
)

// Result is the outcome of a run. When Solve fails after it has begun, the
// result still holds the last good point.
type Result struct {
	// If a run of auto is cut short, X is the best of the points at which it has searched y.
	X, Y []float64

	// Value is the latest estimate of the objective, and Stationarity that of the norm of
	// the projected gradient, which is ‖∇Φ‖ once y is optimal. Until the first
	// estimate they are 0 and +Inf. At a kink, Stationarity is the norm of the
	// shortest mixture of the gradients that meet there.
	Value, Stationarity float64
	// HasValue reports that Value is known, which it may be before Stationarity.
	HasValue bool

	// Feasible reports that every requirement holds in the worst cases that were found.
	// Outputs has an entry for each of [Problem.Outputs], once the run has a value.
	Feasible bool
	Outputs  []Output

	// WorstCases lists the distinct y, and scenarios, that auto found to be worst at
	// X. The first is Y. Audit says how far it looked for others.
	WorstCases []WorstCase
	Audit      Audit

	// Listed says in words what the search over listed values has shown of X, and what it has not.
	Listed string

	// Start is what auto found at X0, to compare the result with.
	Start Start
	// Gaining reports that a limit or the context has ended a run of auto whose value was still changing:
	// by 0.1% within the last quarter of its queries.
	Gaining bool

	// Failures counts the points at which F had no value after a retry, and
	// LastFailure describes the latest.
	Failures    int64
	LastFailure error

	// NoEffect lists the variables that never changed F, though auto moved them far.
	// They count through x and then y.
	NoEffect []int
	// Noise is the error that auto measured in a value of f, if that is well above
	// rounding. Kink reports that the run ended where Φ has no gradient.
	Noise float64
	Kink  bool

	// Queries counts the values of F computed, those before a resume included.
	Queries    int64
	Iterations int
	// Recalled says what [Options.History] has given the run.
	Recalled Recalled

	// Converged reports whether Stop is StopConverged.
	Converged bool
	Stop      Stop
}

// Start is the worst case that was found at the start of a run. That is not audited, so the true one may be worse.
type Start struct {
	// Value is infinite if F was, at some y.
	Value              float64
	HasValue, Feasible bool
}

// Output is the worst case of one output at the result's x.
type Output struct {
	Name string
	// Worst is its value at Y, in the scenario Sample. That case is the worst for the objective if the
	// output is part of it, and otherwise for its tightest requirement. An output that is
	// neither has no worst case, and is given at the result's.
	Worst  float64
	Y      []float64
	Sample uint64

	// Required says that it has a requirement. Margin is then the least room that is
	// left, in the output's units, and is negative where the requirement is broken.
	Required bool
	Margin   float64
	// Binding says that its requirement holds x in place, or under StopInfeasible is one of those that conflict.
	Binding bool
}

// Recalled counts the queries that a history has answered, and the failures among
// them. Start reports that the run began at the history's best point.
type Recalled struct {
	Queries, Failures int64
	Start             bool
	// Foreign counts the rows that were left aside, since they have another [History.Key].
	Foreign int64
}

// Progress is the state of a run after an iteration. Its fields are those of
// [Result]. X and Y are valid only during the call, and must not be changed.
type Progress struct {
	X, Y                []float64
	Value, Stationarity float64
	Queries             int64
	Iterations          int
	HasValue            bool
	Failures            int64
	Feasible            bool
	Outputs             []Output
	Recalled            Recalled

	// Phase is what auto is about to do. It is empty for the published methods.
	Phase Phase

	// MaxQueries is the budget in force, or 0 if there is none.
	MaxQueries int64
	// Elapsed is the time since Solve was called.
	Elapsed time.Duration
}

// Phase names a part of the auto method, for people to read: "start", "listed values", "opening", "sketch",
// "models", "differences", "descent", "epochs", "worst cases" or "audit". Later releases may have others.
type Phase string

// Stop says why a run ended.
type Stop string

// The reasons for which a run ends. StopCanceled and StopFailed come with an
// error, and the others without.
const (
	StopConverged  Stop = "converged"      // the tolerance is met
	StopBudget     Stop = "max-queries"    // the next estimate does not fit in the budget
	StopTime       Stop = "max-time"       // MaxTime has passed
	StopIterations Stop = "max-iterations" // Params.Iterations are done
	StopPrecision  Stop = "precision"      // rounding or noise in F hides any further progress
	StopTarget     Stop = "target"         // the value is within Options.Target
	StopUnverified Stop = "unverified"     // the worst case cannot be vouched for: Audit.Unchecked says why
	StopInfeasible Stop = "infeasible"     // no x was found that meets the requirements; the result breaks them least
	StopFlat       Stop = "flat"           // nothing that the run tried changed F
	StopUnbounded  Stop = "unbounded"      // f rises without bound in y, or Φ falls without bound
	StopDiverged   Stop = "diverged"       // the iterates blew up: steps too long, or f unbounded
	StopCanceled   Stop = "canceled"       // the context ended
	StopFailed     Stop = "failed"         // F panicked, or failed and could not be stepped around
)

func resultOf(r *run.Run, stop run.Stop, p *posed, o Options) Result {
	found, failures, now := r.Findings, r.Cache.Failures, progressOf(r, p, 0)
	res := Result{
		X: slices.Clone(now.X), Y: slices.Clone(now.Y),
		Value: now.Value, Stationarity: r.Stationarity, HasValue: now.HasValue, Feasible: now.Feasible, Outputs: now.Outputs,
		Audit: Audit(found.Audit).explained(p, o), Failures: failures.Count,
		NoEffect: found.NoEffect, Noise: found.Noise, Kink: found.Kink, Gaining: found.Gaining, Listed: found.Listed,
		Queries: r.Queries(), Iterations: r.Iterations, Recalled: now.Recalled, Stop: Stop(stop),
	}
	if stop != run.Failed && stop != run.Canceled && (p.variables.X.RanOff(res.X) || p.variables.Y.RanOff(res.Y)) {
		res.Stop = StopUnbounded
	}
	if start := found.Start; start != nil {
		res.Start = Start{p.goal.Restored(start.Value), true, start.Breach == 0 || !p.goal.HasRequirements()}
	}
	res.Converged = res.Stop == StopConverged
	for _, c := range found.Cases {
		res.WorstCases = append(res.WorstCases, WorstCase{p.variables.Y.Restored(c.Y), c.Sample, p.goal.Restored(c.Value)})
	}
	if failures.Last != nil {
		res.LastFailure = failures.Last
	}
	return res
}

func progressOf(r *run.Run, p *posed, elapsed time.Duration) Progress {
	now := Progress{
		X: p.variables.X.Restored(r.X.Of(r.Z)), Y: p.variables.Y.Restored(r.Y.Of(r.Z)),
		Value: p.goal.Restored(r.Value), Stationarity: r.Stationarity, HasValue: r.HasValue || !math.IsInf(r.Stationarity, 0),
		Queries: r.Queries(), Iterations: r.Iterations, Failures: r.Cache.Failures.Count, Recalled: p.recalled(),
		Phase: Phase(r.Phase), MaxQueries: r.MaxQueries, Elapsed: elapsed,
	}
	if now.Feasible = !p.goal.HasRequirements() || now.HasValue && r.Breach == 0; now.HasValue {
		now.Outputs = outputsOf(r, p)
	}
	return now
}

func outputsOf(r *run.Run, p *posed) (outputs []Output) {
	for k, name := range p.goal.Outputs {
		out, inObjective := Output{Name: name, Worst: r.Output(k), Y: r.Y.Of(r.Z), Sample: r.Sample}, false
		for i, worst := range r.Terms {
			t := p.goal.Terms[i]
			if t.Output != k {
				continue
			}
			tightest := t.Required && (!out.Required || -worst.Value < out.Margin)
			if tightest {
				out.Required, out.Margin = true, 0-worst.Value
			}
			if inObjective = inObjective || !t.Required; !t.Required || tightest && !inObjective {
				out.Worst, out.Y, out.Sample = worst.Outputs[k], worst.Y, worst.Sample
			}
			out.Binding = out.Binding || t.Required && worst.Binding
		}
		out.Y = slices.Clone(p.variables.Y.Restored(out.Y))
		outputs = append(outputs, out)
	}
	return outputs
}
