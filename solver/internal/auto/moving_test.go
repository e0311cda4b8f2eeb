package auto_test

import (
	"math"
	"math/rand/v2"
	"testing"

	"github.com/saddle/saddle/solver"
)

// stations places two in [0, 1], so that no point is far from the nearer.
func stations(seed uint64) posed {
	rng := rand.New(rand.NewPCG(seed, 1))
	return posed{Problem: solver.Problem{
		F:  func(x, y []float64, _ uint64) float64 { return min(math.Abs(x[0]-y[0]), math.Abs(x[1]-y[0])) },
		X0: at(rng.Float64()/2, 0.5+rng.Float64()/2), XSet: solver.Box(all(2, 0), all(2, 1)),
		Y0: at(0.5), YSet: solver.Box(at(0), at(1)),
	}, phi: func(x []float64) float64 {
		return max(min(x[0], x[1]), 1-max(x[0], x[1]), math.Abs(x[1]-x[0])/2)
	}, least: 0.25}
}

func TestAWorstCaseOnAKinkThatMovesWithX(t *testing.T) {
	// Φ is smooth, and its y is where the two lines cross.
	tent := bowl.withY(1, func(x, y []float64) float64 { return min(3*(y[0]-x[0]), x[0]-y[0]) }).with(func(p *posed, _ uint64) { p.YSet = cube(1, 50) })
	clearAll(t, []bar{
		{"slopes at a fixed y cancel short of the minimum", stations, 8, 1e-6, want{1, 0.8, false}},
		{"ascents never reach the kink", tent, 8, 1e-6, want{1, 0.8, false}},
	})
}
