package main

import (
	"math"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/saddle/saddle/kernels"
	"github.com/saddle/saddle/solver"
	"github.com/saddle/saddle/solver/probe"
)

func TestTheShortcutsGiveTheScoresOfTheWholeNetwork(t *testing.T) {
	n := heldOut()
	n.activate = rectify
	x, rows := make([]float64, n.inputs), make([]float64, 2*n.inputs)
	kernels.Normal(x, 1, 0)
	kernels.Normal(rows, 1, 1)
	for _, b := range []*probe.Batch{{XRows: rows}, {Start: []int{0, 2, 3}, Index: []int{3, n.inputs, 7}, Value: []float64{90, 1, -90}}} {
		b.X, b.Y, b.Samples = x, n.evenWeights(), []uint64{5, 18}
		if got, want := n.scores(b), n.inFloat32()(b); !floats.EqualApprox(got, want, 1e-6) {
			t.Errorf("got %v, want %v", got, want)
		}
	}
}

func TestPhiIsTheWorstCaseThatTheSolverFinds(t *testing.T) {
	n := heldOut()
	p, x := n.problem(n.scores), slices.Repeat([]float64{3}, n.inputs)
	p.X0, p.XSet, p.Concave = x, solver.Box(x, x), true
	res, err := solver.Solve(t.Context(), p, solver.Options{MaxQueries: 5000})
	if err != nil || math.Abs(res.Value-n.phi(x)) > 1e-6*n.phi(x) {
		t.Errorf("got %v, %v, want %v", res.Value, err, n.phi(x))
	}
}
