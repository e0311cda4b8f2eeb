// Package i8 has the kernels for vectors that are stored as int8, in a quarter of the memory of float32.
//
// Sums are exact, so every backend gives the same result. They use VNNI or NEON's dot
// product where the processor has it. The rules on arguments are those of package
// [github.com/saddle/saddle/kernels].
package i8

import (
	"fmt"
	"math"

	"github.com/saddle/saddle/kernels/internal/backend"
	"github.com/saddle/saddle/kernels/internal/check"
	"github.com/saddle/saddle/kernels/internal/dispatch32"
)

// mostTerms is how many products of -128 and -128 an int32 holds.
const mostTerms = math.MaxInt32 / (math.MinInt8 * math.MinInt8)

// Dot returns the dot product of x and y, which may overlap:
//
//	for i := range x { sum += int32(x[i]) * int32(y[i]) }
//
// It panics beyond 131,071 elements, where the sum could overflow.
func Dot(x, y []int8) int32 {
	switch {
	case len(x) != len(y):
		panic(check.Lengths("i8.Dot", "x", len(x), "y", len(y)))
	case len(x) > mostTerms:
		panic(tooLong("i8.Dot", len(x)))
	}
	return dispatch32.DotI8(x, y)
}

// DotBatch multiplies a matrix of len(dst) rows by x:
//
//	for i := range dst { dst[i] = Dot(row i of rows, x) }
//
// A row has the limit of [Dot]. There may be any number of rows.
func DotBatch(dst []int32, rows, x []int8) {
	m, n := len(dst), len(x)
	switch {
	case !check.IsProduct(len(rows), m, n):
		panic(check.Shape("i8.DotBatch", len(rows), "dst", m, "x", n))
	case n > mostTerms:
		panic(tooLong("i8.DotBatch", n))
	case len(rows) > backend.MostWork:
		backend.EachChunk(m, backend.MostWork/n&^3, func(i, j int) { dispatch32.DotBatchI8(dst[i:j], rows[i*n:j*n], x) })
	default:
		dispatch32.DotBatchI8(dst, rows, x)
	}
}

func tooLong(function string, n int) string {
	return fmt.Sprintf("%s: len(x) = %d is over the limit of %d, beyond which the sum could overflow int32", function, n, mostTerms)
}

// Quantize stores each element of x in units of scale:
//
//	for i := range x { dst[i] = int8(math.RoundToEven(min(max(x[i]/scale, -128), 127))) }
//
// So x[i] is about scale·dst[i], and the usual scale is the largest magnitude in x over 127.
// The quotient is rounded to float32 first. Where it is NaN the result is 0, so a
// vector of zeros may have the scale 0. A scale that is negative or NaN panics.
func Quantize(dst []int8, x []float32, scale float32) {
	if !(scale >= 0) {
		panic(fmt.Sprintf("i8.Quantize: want scale >= 0, have %v", scale))
	}
	dispatch32.Quantize(dst, x, max(scale, 0)) // never -0
}
