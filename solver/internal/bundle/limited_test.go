package bundle

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/saddle/saddle/solver/internal/dense"
	"github.com/saddle/saddle/solver/internal/testkit/parttest"
)

func TestLimitedMemoryIsBFGSOnTheLatestSteps(t *testing.T) {
	const n, weight = 7, 3
	rng, diagonal, m := rand.New(rand.NewPCG(4, 4)), floats.Span(make([]float64, n), 1, 4), memory{Scale: 1}
	for range mostPairs + 5 {
		s := gaussian(rng, n)
		m.remember(s, floats.AddTo(make([]float64, n), s, gaussian(rng, n)), diagonal)
	}
	want := dense.Zeros(n, n)
	for i, d := range diagonal {
		want[i][i] = m.Scale * d
	}
	for k, s := range m.Steps {
		want.BFGS(s, m.Changes[k])
	}
	l, v := m.root(diagonal, weight, nil), gaussian(rng, n)
	solved, back := want.Scaled(weight).Times(v), slices.Clone(v)
	l.Forward(solved)
	l.Backward(solved)
	if l.Forward(back); len(m.Steps) != mostPairs || !floats.EqualApprox(solved, v, 1e-8) || !floats.EqualApprox(l.Times(back), v, 1e-8) {
		t.Errorf("with %d steps, got %v and %v, want %v", len(m.Steps), solved, l.Times(back), v)
	}
}

// With one cut and a diagonal metric, the plan is the projection of a free step.
func TestALongPlanHoldsAndFreesItsBounds(t *testing.T) {
	const n = 2 * MostDense
	rng := rand.New(rand.NewPCG(5, 5))
	slope, x := gaussian(rng, n), gaussian(rng, n)
	box := parttest.Cube(n, -1, 1)
	box.Project(x)
	p := plainBundle(t, func(x []float64) float64 { return floats.Dot(slope, x) }, box, x...)
	p.Metric.begin(slices.Repeat([]float64{1}, n))
	s, want := p.mustPlan(t), floats.SubTo(make([]float64, n), x, slope)
	box.Project(want)
	if miss := floats.Distance(s.target, want, math.Inf(1)); miss > 0.1 || !floats.EqualApprox(s.residual, s.step, 1e-6) {
		t.Errorf("the target is %g away", miss)
	}
}
