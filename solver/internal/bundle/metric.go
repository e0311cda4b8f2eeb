package bundle

import (
	"math"
	"slices"

	"github.com/saddle/saddle/kernels"
	"github.com/saddle/saddle/solver/internal/dense"
)

// metric is the quadratic term of a plan: Weight times a BFGS matrix, which learns
// the curvature of the cases' weighted sum. It makes no queries.
type metric struct {
	// Matrix is nil for more than [MostDense] variables, which have Memory in its place.
	Matrix dense.Matrix
	Memory memory
	// Diagonal is what the matrix began as.
	Diagonal []float64
	// Weight rises when steps fail, and falls when they do better than promised.
	Weight float64
	// Loosened makes the matrix begin softer than its diagonal.
	Loosened bool
}

const (
	looseness = 64
	// No direction is softer than this share of its coordinates, and no coordinate than
	// this share of that of the diagonal.
	leastStiffness = 1e-9
)

// root is a square root L of the metric, which is L·Lᵀ.
type root interface {
	// Forward replaces v with L⁻¹v, and Backward with L⁻ᵀv.
	Forward(v []float64)
	Backward(v []float64)
	Times(v []float64) []float64
}

func (m *metric) begin(diagonal []float64) {
	if len(diagonal) > MostDense {
		if m.Diagonal, m.Memory, m.Weight = diagonal, (memory{Scale: 1}), 1; m.Loosened {
			m.Memory.Scale /= looseness
		}
		return
	}
	m.Diagonal, m.Matrix, m.Weight = diagonal, make([][]float64, len(diagonal)), 1
	for i, d := range diagonal {
		m.Matrix[i] = make([]float64, len(diagonal))
		if m.Matrix[i][i] = d; m.Loosened {
			m.Matrix[i][i] /= looseness
		}
	}
}

// learn takes in that a step s changed the slope by y.
func (m *metric) learn(s, y []float64) {
	if m.Weight < 1 {
		for _, row := range m.Matrix {
			kernels.Scale(m.Weight, row)
		}
		m.Memory.Scale, m.Weight = m.Memory.Scale*m.Weight, 1
	}
	if m.Matrix == nil {
		m.Memory.remember(s, y, m.Diagonal)
	} else {
		m.Matrix.BFGS(s, y)
	}
}

// root returns that of the metric, with some coordinates of a long x left out.
func (m *metric) root(h holding) root {
	if m.Matrix == nil {
		return m.Memory.root(m.Diagonal, m.Weight, h)
	}
	return m.factor()
}

// factor returns the matrix's root. A matrix that rounding has spoilt begins anew.
func (m *metric) factor() dense.Root {
	l := make(dense.Root, len(m.Matrix))
	for i, row := range m.Matrix {
		l[i] = slices.Clone(row[:i+1])
		kernels.Scale(m.Weight, l[i])
		l[i][i] += float64(leastStiffness * max(l[i][i], leastStiffness*m.Diagonal[i]))
		l[:i].Forward(l[i][:i])
		rest := l[i][i] - kernels.Dot(l[i][:i], l[i][:i])
		if !(rest > 0) || math.IsInf(rest, 0) {
			m.begin(m.Diagonal)
			return diagonalRoot(m.Diagonal)
		}
		l[i][i] = math.Sqrt(rest)
	}
	return l
}

func diagonalRoot(diagonal []float64) dense.Root {
	l := make(dense.Root, len(diagonal))
	for i, d := range diagonal {
		l[i] = append(make([]float64, i, i+1), math.Sqrt(d))
	}
	return l
}
