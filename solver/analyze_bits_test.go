package solver_test

import (
	"crypto/sha256"
	"fmt"
	"math"
	"path/filepath"
	"sync/atomic"
	"testing"

	"github.com/saddle/saddle/solver"
	"github.com/saddle/saddle/solver/internal/analysis"
)

// everyPhase has monotone and joint outputs, a peak inside, failures and a yield.
func everyPhase() (solver.Problem, solver.Options) {
	return inUnitBox(4, productOf,
		func(y []float64) float64 { return max(y[0], y[1]+y[2]-1.2) },
		func(y []float64) float64 { return y[3] - float64((y[0]-0.3)*(y[0]-0.3)) },
		func(y []float64) float64 { return -math.Sqrt(2.5 - y[0] - y[1] + y[2]) },
	), solver.Options{Seed: 3, Yield: 900}
}

func describeAnalysis(a solver.Analysis) string {
	return fmt.Sprint(a.X, a.Y, a.Outputs, a.Feasible, a.Audit, *a.Yield, a.Failures, a.Queries, a.Stop)
}

func TestGoldenAnalysis(t *testing.T) {
	p, o := everyPhase()
	digest := sha256.Sum256([]byte(describeAnalysis(analyzed(t, p, o))))
	if want := fmt.Sprintf(" analysis %x", digest[:6]); analysis.Revision != want {
		t.Errorf("the bits have changed; if that is meant, set analysis.Revision to %q", want)
	}
}

func TestAnalysisIsTheSameHoweverItIsRun(t *testing.T) {
	p, o := everyPhase()
	whole := analyzed(t, p, o)
	want, f := describeAnalysis(whole), p.Evaluate
	var calls atomic.Int64
	p.Evaluate = func(x, y []float64, sample uint64, out []float64) error {
		calls.Add(1)
		return f(x, y, sample, out)
	}
	check := func(how string, o solver.Options, paid int64) {
		if got := describeAnalysis(analyzed(t, p, o)); got != want || calls.Swap(0) != paid {
			t.Errorf("%s: the result or the count of calls differs", how)
		}
	}
	o.Workers = 7
	check("with workers", o, whole.Queries)

	recorded := o
	recorded.History.Path = filepath.Join(t.TempDir(), "history.csv")
	check("with a history", recorded, whole.Queries)
	check("from a history", recorded, 0)

	o.Checkpoint.Path = filepath.Join(t.TempDir(), "checkpoint")
	for o.MaxQueries = 1; o.MaxQueries < whole.Queries; o.MaxQueries += 1 + o.MaxQueries/2 {
		a := analyzed(t, p, o)
		if a.Stop != solver.StopBudget || a.Queries > o.MaxQueries || a.Queries != calls.Load() || len(a.Outputs) != 4 {
			t.Fatalf("under a budget of %d: %s after %d queries and %d calls", o.MaxQueries, a.Stop, a.Queries, calls.Load())
		}
	}
	o.MaxQueries = 0
	check("resumed", o, whole.Queries)
	p.X0 = []float64{1}
	if _, err := solver.Solve(t.Context(), p, o); err == nil {
		t.Error("a solve took the checkpoint of an analysis")
	}
}
