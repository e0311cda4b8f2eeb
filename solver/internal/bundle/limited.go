package bundle

import (
	"math"
	"slices"

	"github.com/saddle/saddle/kernels"
	"github.com/saddle/saddle/solver/internal/dense"
)

// This file is the metric of a long x: limited-memory BFGS, whose time and memory grow as x does.

// mostPairs is how many steps it remembers.
const mostPairs = 16

// memory holds the latest steps, and the change in slope across each.
type memory struct {
	Steps, Changes [][]float64
	// Scale multiplies the diagonal that they update.
	Scale float64
}

// remember takes in a step, and scales the diagonal to the curvature along it.
func (m *memory) remember(s, y, diagonal []float64) {
	stretched := make([]float64, len(s))
	kernels.Mul(stretched, s, diagonal)
	if length := kernels.Dot(s, stretched); length > 0 {
		m.Scale = max(kernels.Dot(s, y)/length, dense.Damping*m.Scale, leastStiffness)
		from := max(len(m.Steps)+1-mostPairs, 0)
		m.Steps, m.Changes = append(m.Steps[from:], s), append(m.Changes[from:], y)
	}
}

// factors is a root in product form: a diagonal, times I + a·vᵀ for each step.
type factors struct {
	diagonal []float64
	updates  []update
}

type update struct {
	a, v        []float64
	determinant float64
}

// root returns that of a weight times the matrix. Coordinates that are held take no part in the updates.
func (m *memory) root(diagonal []float64, weight float64, h holding) *factors {
	l := &factors{diagonal: slices.Clone(diagonal)}
	kernels.Scale(weight*m.Scale, l.diagonal)
	kernels.Sqrt(l.diagonal, l.diagonal)
	for k, s := range m.Steps {
		// In the coordinates of the root so far, the matrix is I, the step v and the change a.
		v, a := h.masked(s), h.masked(m.Changes[k])
		kernels.Mul(v, v, l.diagonal)
		for _, u := range l.updates {
			kernels.Axpy(kernels.Dot(u.a, v), u.v, v)
		}
		kernels.Scale(weight, a)
		l.Forward(a)
		squared := kernels.Dot(v, v)
		a, along := dense.Damp(a, v, kernels.Dot(a, v), squared)
		if determinant := math.Sqrt(along / squared); determinant > 0 && !math.IsInf(determinant, 0) {
			kernels.Scale(1/math.Sqrt(squared), v)
			kernels.Scale(1/math.Sqrt(along), a)
			kernels.Sub(a, a, v)
			l.updates = append(l.updates, update{a, v, determinant})
		}
	}
	return l
}

func (l *factors) Forward(v []float64) {
	kernels.Div(v, v, l.diagonal)
	for _, u := range l.updates {
		kernels.Axpy(-kernels.Dot(u.v, v)/u.determinant, u.a, v)
	}
}

func (l *factors) Backward(v []float64) {
	for _, u := range slices.Backward(l.updates) {
		kernels.Axpy(-kernels.Dot(u.a, v)/u.determinant, u.v, v)
	}
	kernels.Div(v, v, l.diagonal)
}

func (l *factors) Times(v []float64) []float64 {
	v = slices.Clone(v)
	for _, u := range slices.Backward(l.updates) {
		kernels.Axpy(kernels.Dot(u.v, v), u.a, v)
	}
	kernels.Mul(v, v, l.diagonal)
	return v
}
