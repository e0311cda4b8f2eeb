// Package dense has the linear algebra of small matrices, on the kernels and so with the
// same bits everywhere. It makes no queries.
package dense

import (
	"math"
	"slices"

	"github.com/saddle/saddle/kernels"
	"github.com/saddle/saddle/solver/internal/convex"
)

// Matrix is a list of rows.
type Matrix [][]float64

// Zeros returns a matrix of zeros.
func Zeros(rows, columns int) Matrix {
	all, m := make([]float64, rows*columns), make(Matrix, rows)
	for i := range m {
		m[i] = all[i*columns : (i+1)*columns : (i+1)*columns]
	}
	return m
}

// Scaled returns a new matrix that is a multiple of m.
func (m Matrix) Scaled(factor float64) Matrix {
	scaled := slices.Clone(m)
	for i, row := range m {
		scaled[i] = slices.Clone(row)
		kernels.Scale(factor, scaled[i])
	}
	return scaled
}

// Times returns m·v.
func (m Matrix) Times(v []float64) []float64 {
	product := make([]float64, len(m))
	for i, row := range m {
		product[i] = kernels.Dot(row, v)
	}
	return product
}

// Form returns v·m·v/2.
func (m Matrix) Form(v []float64) float64 { return float64(kernels.Dot(v, m.Times(v)) / 2) }

// Add adds a multiple of another matrix.
func (m Matrix) Add(factor float64, other Matrix) {
	for i, row := range other {
		kernels.Axpy(factor, row, m[i])
	}
}

// AddOuter adds a multiple of v·vᵀ.
func (m Matrix) AddOuter(factor float64, v []float64) {
	for i, row := range m {
		kernels.Axpy(factor*v[i], v, row)
	}
}

// Largest returns the largest magnitude of an element.
func (m Matrix) Largest() (most float64) {
	for _, row := range m {
		most = max(most, convex.Largest(row))
	}
	return most
}

// Solve replaces b with m⁻¹·b, by elimination with partial pivoting. It overwrites m, and reports whether that was regular.
func (m Matrix) Solve(b Matrix) bool {
	for i := range m {
		pivot := i
		for k := i + 1; k < len(m); k++ {
			if math.Abs(m[k][i]) > math.Abs(m[pivot][i]) {
				pivot = k
			}
		}
		m[i], m[pivot], b[i], b[pivot] = m[pivot], m[i], b[pivot], b[i]
		for k := i + 1; k < len(m); k++ {
			factor := -m[k][i] / m[i][i]
			kernels.Axpy(factor, m[i][i:], m[k][i:])
			kernels.Axpy(factor, b[i], b[k])
		}
	}
	for i := len(m) - 1; i >= 0; i-- {
		for k := i + 1; k < len(m); k++ {
			kernels.Axpy(-m[i][k], b[k], b[i])
		}
		if kernels.Scale(1/m[i][i], b[i]); !convex.Finite(b[i]) {
			return false
		}
	}
	return true
}

// Root is the lower triangle L of a matrix L·Lᵀ.
type Root [][]float64

// Cholesky returns the root of m with a number added to each element of its diagonal, or nil if that is not positive definite.
func (m Matrix) Cholesky(shift float64) Root {
	l := make(Root, len(m))
	for i, row := range m {
		l[i] = slices.Clone(row[:i+1])
		l[:i].Forward(l[i][:i])
		rest := l[i][i] + shift - kernels.Dot(l[i][:i], l[i][:i])
		if !(rest > 0) || math.IsInf(rest, 0) {
			return nil
		}
		l[i][i] = math.Sqrt(rest)
	}
	return l
}

// Forward replaces v with L⁻¹v.
func (l Root) Forward(v []float64) {
	for i, row := range l {
		v[i] = (v[i] - kernels.Dot(row[:i], v[:i])) / row[i]
	}
}

// Backward replaces v with L⁻ᵀv.
func (l Root) Backward(v []float64) {
	for i, row := range slices.Backward(l) {
		v[i] /= row[i]
		kernels.Axpy(-v[i], row[:i], v[:i])
	}
}

// Times returns L·v.
func (l Root) Times(v []float64) []float64 {
	product := make([]float64, len(l))
	for i, row := range l {
		product[i] = kernels.Dot(row, v[:i+1])
	}
	return product
}

// Damping is the share of the curvature along a step that an update keeps at least, as Powell's does.
const Damping = 0.2

// Damp returns a change in slope y, and its product sy with the step, after mixing in as much as that takes of the matrix's own change bs.
func Damp(y, bs []float64, sy, sBs float64) ([]float64, float64) {
	if sy < Damping*sBs {
		share := (1 - Damping) * sBs / (sBs - sy)
		y = slices.Clone(y)
		kernels.Scale(share, y)
		kernels.Axpy(1-share, bs, y)
		sy = Damping * sBs
	}
	return y, sy
}

// BFGS takes in that a step s changed a slope by y, with damping.
func (m Matrix) BFGS(s, y []float64) {
	bs := m.Times(s)
	sBs := kernels.Dot(s, bs)
	if !(sBs > 0) {
		return
	}
	y, sy := Damp(y, bs, kernels.Dot(s, y), sBs)
	for i, row := range m {
		kernels.Axpy(y[i]/sy, y, row)
		kernels.Axpy(-bs[i]/sBs, bs, row)
	}
}
