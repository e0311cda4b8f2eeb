package baseline_test

import (
	"math"
	"testing"

	"github.com/saddle/saddle/bench/baseline"
	"github.com/saddle/saddle/internal/classifier/dataset"
	"github.com/saddle/saddle/internal/report/experiment"
	"github.com/saddle/saddle/solver"
	"github.com/saddle/saddle/solver/dro"
)

// A ratio of speeds means something only if both sides do the same work.
func TestDoesTheSolversWork(t *testing.T) {
	const penalty, budget = 10, 500_000
	data, err := experiment.Subsample(dataset.Synthetic().Data, 50, 0.2, 0)
	if err != nil {
		t.Fatal(err)
	}
	robust, err := dro.New(data, dro.Config{Penalty: penalty})
	if err != nil {
		t.Fatal(err)
	}
	x0, y0 := robust.Start()
	problem := solver.Problem{Batch: robust.Batch, X0: x0, Y0: y0, Samples: robust.Samples(), YSet: solver.Simplex()}
	ours, err := solver.Solve(t.Context(), problem, solver.Options{Method: "zo-vrgda", MaxQueries: budget})
	if err != nil {
		t.Fatal(err)
	}
	lengths, err := baseline.Lengths(t.Context(), problem, 0, budget)
	if err != nil {
		t.Fatal(err)
	}
	theirs := baseline.Solve(data, penalty, lengths, budget)

	for i := range robust.Samples() {
		if got, want := baseline.F(&data, penalty, ours.X, ours.Y, i), robust.F(ours.X, ours.Y, uint64(i)); math.Abs(got-want) > 1e-12 {
			t.Fatalf("sample %d: F = %v, want %v", i, got, want)
		}
	}
	if theirs.Queries != ours.Queries || theirs.Iterations != ours.Iterations {
		t.Errorf("%d queries in %d iterations, but the solver makes %d in %d", theirs.Queries, theirs.Iterations, ours.Queries, ours.Iterations)
	}
	start, _, _ := robust.Exact(x0)
	phi, _, _ := robust.Exact(theirs.X)
	if want, _, _ := robust.Exact(ours.X); math.Abs(phi-want) > (start-want)/10 {
		t.Errorf("Φ falls from %v to %v, but the solver reaches %v", start, phi, want)
	}
}
