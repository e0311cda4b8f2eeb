package parallel

import (
	"slices"

	"github.com/saddle/saddle/kernels"
)

var ones = slices.Repeat([]float64{1}, Block)

// Ones returns at most a Block of ones, to be read only.
func Ones(n int) []float64 { return ones[:n] }

// What follows are the built-ins and kernels of the same names, on vectors of one length.
// Each leaves a block of its result in the cache of the member that will next want it.

// Copy copies src to dst.
func (t *Workers) Copy(dst, src []float64) {
	if t.alone(len(src)) {
		copy(dst, src)
		return
	}
	t.Each(len(src), func(from, to int) { copy(dst[from:to], src[from:to]) })
}

// Clear sets v to zero.
func (t *Workers) Clear(v []float64) {
	if t.alone(len(v)) {
		clear(v)
		return
	}
	t.Each(len(v), func(from, to int) { clear(v[from:to]) })
}

// Axpy adds alpha·x to y.
func (t *Workers) Axpy(alpha float64, x, y []float64) { t.AxpyTo(y, alpha, x, y) }

// AxpyTo sets dst to alpha·x + y.
func (t *Workers) AxpyTo(dst []float64, alpha float64, x, y []float64) {
	if t.alone(len(x)) {
		kernels.AxpyTo(dst, alpha, x, y)
		return
	}
	t.Each(len(x), func(from, to int) { kernels.AxpyTo(dst[from:to], alpha, x[from:to], y[from:to]) })
}

// Dot returns x·y, summed block by block.
func (t *Workers) Dot(x, y []float64) float64 {
	if len(x) <= Block {
		return kernels.Dot(x, y)
	}
	return t.Sum(len(x), func(from, to int) float64 { return kernels.Dot(x[from:to], y[from:to]) })
}

// Equal reports whether x and y are equal.
func (t *Workers) Equal(x, y []float64) bool {
	if t.alone(len(x)) {
		return slices.Equal(x, y)
	}
	return Fold(t, len(x), func(from, to int) bool { return slices.Equal(x[from:to], y[from:to]) }, func(a, b bool) bool { return a && b })
}
