package stepper

import (
	"slices"
	"testing"

	"github.com/saddle/saddle/solver/internal/convex"
	"github.com/saddle/saddle/solver/internal/differences"
	"github.com/saddle/saddle/solver/internal/estimate"
	"github.com/saddle/saddle/solver/internal/eval"
	"github.com/saddle/saddle/solver/internal/objective"
	"github.com/saddle/saddle/solver/internal/parallel"
)

func TestALongPlannerLearnsNoPairFromNoise(t *testing.T) {
	const n = 2 * parallel.Block
	e := estimate.New(eval.New(t.Context(), eval.Objective{DimX: n}, 1, 0), convex.Box{})
	defer e.Close()
	x, y := estimate.NewBlock(e.X(), nil, 1), estimate.NewBlock(e.Y(), nil, -1)
	all := func(v float64) []float64 { return slices.Repeat([]float64{v}, n) }
	for errors, pairs := range map[float64]int{3: 0, 30: 1} {
		g := differences.New(objective.New(objective.NewCache(x, y, false), e, estimate.All(1)), nil)
		g.Noise.Magnitude = 1
		g.Gradient, g.Curvature, g.Stiffness, g.Radius, g.Share = all(0), all(1), all(1), all(1e-6), all(1)
		p := New(x, g)
		p.Plan(all(0), nil, false)
		// The slope changes by so many of its errors more than the curvature explains.
		step := errors * g.SlopeError(0)
		g.Gradient = all(2 * step)
		if p.Plan(all(step), nil, true); len(p.Model.Steps) != pairs {
			t.Errorf("a surprise of %v errors left %d pairs, want %d", errors, len(p.Model.Steps), pairs)
		}
	}
}
