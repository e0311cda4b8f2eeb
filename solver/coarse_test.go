package solver_test

import (
	"math"
	"math/rand/v2"
	"testing"

	"github.com/saddle/saddle/solver"
	"github.com/saddle/saddle/solver/probe"
)

// One coarse variable beside an exact one is the hard case: f looks smooth, and level along the first.
func TestACoarseVariableIsSolvedToItsStep(t *testing.T) {
	for _, samples := range []int{1, 100} { // point by point, and on the evaluator's fast path
		for seed := range uint64(8) {
			r := rand.New(rand.NewPCG(seed, 1))
			a, b := 1+3*r.Float64(), 1+3*r.Float64()
			asked, repeats := map[[4]float64]bool{}, 0
			res, err := solver.Solve(t.Context(), solver.Problem{
				X0: []float64{2, 1}, Y0: []float64{0}, Samples: samples,
				Pool: inFields(func(x, y []float64, sample uint64) float64 {
					if query := [4]float64{x[0], x[1], y[0], float64(sample)}; asked[query] {
						repeats++
					} else {
						asked[query] = true
					}
					u, v := x[0]-a+(float64(sample)-float64(samples-1)/2)/100, x[1]-b
					return u*u + v*v + 2*u*y[0] - y[0]*y[0]
				}, probe.Digits{Fixed: true, Decimals: 4}, probe.Digits{}, probe.Digits{}),
			}, solver.Options{Seed: seed})
			if err != nil || math.Abs(res.X[0]-a) > 2e-4 || samples == 1 && repeats > 2 {
				t.Errorf("%d samples, seed %d: %s at %v, not %v, with %d repeats: %v", samples, seed, res.Stop, res.X[0], a, repeats, err)
			}
		}
	}
}
