package baseline_test

import (
	"math"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/saddle/saddle/bench/baseline"
	"github.com/saddle/saddle/internal/classifier/dataset"
	"github.com/saddle/saddle/solver"
	"github.com/saddle/saddle/solver/dro"
)

func TestPassFindsWhatTheSolverDoes(t *testing.T) {
	const penalty, radius = 7, 1e-5
	data := dataset.Synthetic().Data
	robust, err := dro.New(data, dro.Config{Penalty: penalty, Separable: true, Bias: true})
	if err != nil {
		t.Fatal(err)
	}
	x, y := robust.Start()
	for _, v := range [][]float64{x, y} {
		for j := range v {
			v[j] += math.Cos(float64(j)) / float64(len(v))
		}
	}
	e, err := solver.NewEstimator(t.Context(), solver.Problem{
		Batch: robust.Batch, Sweep: robust.Sweep, Support: robust.Support, X0: x, Y0: y, Samples: robust.Samples(),
	}, solver.Options{})
	if err != nil {
		t.Fatal(err)
	}
	defer e.Close()
	want := solver.Point{X: slices.Clone(x), Y: slices.Clone(y)}
	if err := e.Coordinates(want, solver.Point{X: x, Y: y}, radius, robust.Samples()); err != nil {
		t.Fatal(err)
	}
	got := make([]float64, len(x)+len(y))
	if queries := baseline.Pass(got, &data, penalty, x, y, radius); queries != e.Queries() {
		t.Errorf("%d queries, and the solver %d", queries, e.Queries())
	}
	if !floats.EqualApprox(got, slices.Concat(want.X, want.Y), 1e-8) {
		t.Errorf("got %v, and the solver %v", got, want)
	}
}
