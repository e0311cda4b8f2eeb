package kernels

import "github.com/saddle/saddle/kernels/internal/dispatch"

// Add stores the sums of the elements of x and y in dst, which may be x or y itself:
//
//	for i := range x { dst[i] = x[i] + y[i] }
//
// The error of each result is at most half a ULP.
func Add(dst, x, y []float64) { dispatch.Add(dst, x, y) }

// Sub stores the differences of the elements of x and y in dst, which may be x or y itself:
//
//	for i := range x { dst[i] = x[i] - y[i] }
//
// The error of each result is at most half a ULP.
func Sub(dst, x, y []float64) { dispatch.Sub(dst, x, y) }

// Mul stores the products of the elements of x and y in dst, which may be x or y itself:
//
//	for i := range x { dst[i] = x[i] * y[i] }
//
// The error of each result is at most half a ULP.
func Mul(dst, x, y []float64) { dispatch.Mul(dst, x, y) }

// Div stores the quotients of the elements of x and y in dst, which may be x or y itself:
//
//	for i := range x { dst[i] = x[i] / y[i] }
//
// The error of each result is at most half a ULP. Division by zero gives ±Inf or NaN.
func Div(dst, x, y []float64) { dispatch.Div(dst, x, y) }

// Sqrt stores the square root of each element of x in dst, which may be x itself:
//
//	for i := range x { dst[i] = math.Sqrt(x[i]) }
//
// The error is at most half a ULP. Special cases are those of [math.Sqrt].
func Sqrt(dst, x []float64) { dispatch.Sqrt(dst, x) }

// Abs stores the absolute value of each element of x in dst, which may be x itself:
//
//	for i := range x { dst[i] = math.Abs(x[i]) }
//
// The result is exact. Special cases are those of [math.Abs].
func Abs(dst, x []float64) { dispatch.Abs(dst, x) }
