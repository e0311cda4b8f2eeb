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
	X, Y []float64

	// Value is the latest estimate of f, and Stationarity that of the norm of
	// the projected gradient, which is ‖∇Φ‖ once y is optimal. Until the first
	// estimate they are 0 and +Inf. At a kink, Stationarity is the norm of the
	// shortest mixture of the gradients that meet there.
	Value, Stationarity float64
	// HasValue reports that Value is known, which it may be before Stationarity.
	HasValue bool

	// WorstCases lists the distinct y, and scenarios, that auto found to be worst at
	// X. The first is Y. Audit says how far it looked for others.
	WorstCases []WorstCase
	Audit      Audit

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

	// Converged reports whether Stop is StopConverged.
	Converged bool
	Stop      Stop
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

	// Phase is what auto is about to do. It is empty for the published methods.
	Phase Phase

	// MaxQueries is the budget in force, or 0 if there is none.
	MaxQueries int64
	// Elapsed is the time since Solve was called.
	Elapsed time.Duration
}

// Phase names a part of the auto method, for people to read: "start", "sketch",
// "descent", "epochs", "worst cases" or "audit". Later releases may have others.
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
	StopFlat       Stop = "flat"           // nothing that the run tried changed F
	StopUnbounded  Stop = "unbounded"      // f rises without bound in y, or Φ falls without bound
	StopDiverged   Stop = "diverged"       // the iterates blew up: steps too long, or f unbounded
	StopCanceled   Stop = "canceled"       // the context ended
	StopFailed     Stop = "failed"         // F panicked, or failed and could not be stepped around
)

func resultOf(r *run.Run, stop run.Stop, p Problem, o Options) Result {
	found, failures := r.Findings, r.Cache.Failures
	res := Result{
		X: slices.Clone(r.X.Of(r.Z)), Y: slices.Clone(r.Y.Of(r.Z)),
		Value: r.Value, Stationarity: r.Stationarity, HasValue: hasValue(r),
		Audit: Audit(found.Audit).explained(p, o), Failures: failures.Count,
		NoEffect: found.NoEffect, Noise: found.Noise, Kink: found.Kink,
		Queries: r.Est.Queries(), Iterations: r.Iterations,
		Converged: stop == run.Converged, Stop: Stop(stop),
	}
	for _, c := range found.Cases {
		res.WorstCases = append(res.WorstCases, WorstCase(c))
	}
	if failures.Last != nil {
		res.LastFailure = failures.Last
	}
	return res
}

func hasValue(r *run.Run) bool { return r.HasValue || !math.IsInf(r.Stationarity, 0) }

func progressOf(r *run.Run, elapsed time.Duration) Progress {
	return Progress{
		X: r.X.Of(r.Z), Y: r.Y.Of(r.Z), Value: r.Value, Stationarity: r.Stationarity, HasValue: hasValue(r),
		Queries: r.Est.Queries(), Iterations: r.Iterations, Failures: r.Cache.Failures.Count,
		Phase: Phase(r.Phase), MaxQueries: r.MaxQueries, Elapsed: elapsed,
	}
}
