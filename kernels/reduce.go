package kernels

import (
	"github.com/saddle/saddle/kernels/internal/backend"
	"github.com/saddle/saddle/kernels/internal/check"
	"github.com/saddle/saddle/kernels/internal/dispatch"
)

// Dot returns the dot product of x and y, which may overlap:
//
//	for i := range x { sum += x[i] * y[i] }
//
// The error is at most d(n)·u·Σ|x[i]·y[i]|.
func Dot(x, y []float64) float64 { return dispatch.Dot(x, y) }

// Sum returns the sum of x:
//
//	for i := range x { sum += x[i] }
//
// The error is at most d(n)·u·Σ|x[i]|.
func Sum(x []float64) float64 { return dispatch.Sum(x) }

// SquaredDistance returns the squared Euclidean distance between x and y, which may overlap:
//
//	for i := range x { sum += (x[i] - y[i]) * (x[i] - y[i]) }
//
// The relative error is at most (d(n)+2)·u.
func SquaredDistance(x, y []float64) float64 { return dispatch.SquaredDistance(x, y) }

// SparseDot returns the dot product of a sparse row with the dense vector x:
//
//	for i := range index { sum += value[i] * x[index[i]] }
//
// Indices may repeat and come in any order; one outside x panics. value and x
// may overlap. The result has the bits, and so the error bound, of [Dot] on the
// gathered elements.
func SparseDot(index []int32, value, x []float64) float64 {
	switch {
	case len(index) != len(value):
		panic(check.Lengths("kernels.SparseDot", "index", len(index), "value", len(value)))
	case len(index) > backend.Chunk:
		return backend.SumChunks(len(index), func(i, j int) float64 { return SparseDot(index[i:j], value[i:j], x) })
	}
	sum := dispatch.SparseDot(index, value, x)
	if sum != sum && !inRange(index, len(x)) {
		panic(outOfRange("kernels.SparseDot", index, "x", len(x)))
	}
	return sum
}
