// Package parttest sets up a run on a function, so that a test can drive one part of
// the solver by itself.
package parttest

import (
	"math"
	"slices"
	"testing"

	"github.com/saddle/saddle/solver/internal/convex"
	"github.com/saddle/saddle/solver/internal/estimate"
	"github.com/saddle/saddle/solver/internal/eval"
	"github.com/saddle/saddle/solver/internal/objective"
	"github.com/saddle/saddle/solver/internal/run"
)

// Problem is a function without samples, and a start.
type Problem struct {
	F          func(x, y []float64) float64
	X, Y       []float64
	XSet, YSet convex.Set

	Seed       uint64
	MaxQueries int64
}

// Start returns a run that lasts as long as the test, and its view of f. A query outside
// the bounds fails the test.
func (p Problem) Start(t *testing.T) (*run.Run, *objective.Func) {
	t.Helper()
	var bounds convex.Box
	watched := func(x, y []float64, _ uint64) float64 {
		for i, at := range slices.Concat(x, y) {
			if lo, hi := bounds.Bounds(i); !(lo <= at && at <= hi) {
				t.Errorf("F was asked for x = %v, y = %v", x, y)
			}
		}
		return p.F(x, y)
	}
	r, err := run.New(t.Context(), run.Config{
		Objective: eval.Objective{F: watched, DimX: len(p.X), DimY: len(p.Y)},
		Start:     slices.Concat(p.X, p.Y), XSet: p.XSet, YSet: p.YSet,
		Population: 1, Workers: 1, Seed: p.Seed, MaxQueries: p.MaxQueries,
	})
	Must(t, err)
	t.Cleanup(r.Close)
	bounds = r.ImpliedBounds()
	r.Est.Bounds = bounds
	f := objective.New(r.Cache, r.Est, estimate.Samples{})
	f.UseAll(1)
	return r, f
}

// Along returns a problem in one x.
func Along(f func(x float64) float64, start float64) Problem {
	return Problem{F: func(x, _ []float64) float64 { return f(x[0]) }, X: []float64{start}}
}

// Cube returns the box with the same bounds on each of n coordinates.
func Cube(n int, lo, hi float64) convex.Box {
	return convex.NewBox(slices.Repeat([]float64{lo}, n), slices.Repeat([]float64{hi}, n))
}

// Noise returns an error of mean 0 and variance 1, which a point fixes.
func Noise(z ...float64) float64 {
	var bits uint64
	for _, at := range z {
		bits = estimate.Random(bits, math.Float64bits(at))
	}
	return float64(int64(bits)) * math.Sqrt(3) / 0x1p63
}

// Must ends the test at an error.
func Must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}
