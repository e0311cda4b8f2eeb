package kernels

import (
	"fmt"

	"github.com/saddle/saddle/kernels/internal/dispatch"
)

// Axpy adds alpha times x to y, which may be x itself:
//
//	for i := range x { y[i] += alpha * x[i] }
//
// Each result is rounded once, so its error is at most half a ULP.
func Axpy(alpha float64, x, y []float64) { dispatch.Axpy(alpha, x, y) }

// AxpyTo stores alpha times x plus y in dst, which may be x or y itself:
//
//	for i := range x { dst[i] = alpha*x[i] + y[i] }
//
// Each result is rounded once, so its error is at most half a ULP.
func AxpyTo(dst []float64, alpha float64, x, y []float64) { dispatch.AxpyTo(dst, alpha, x, y) }

// Scale multiplies x by alpha in place:
//
//	for i := range x { x[i] *= alpha }
//
// The error of each result is at most half a ULP.
func Scale(alpha float64, x []float64) { dispatch.Scale(alpha, x) }

// Clamp limits each element of x to [lo, hi] and stores it in dst, which may be x itself:
//
//	for i := range x { dst[i] = min(max(x[i], lo), hi) }
//
// The result is exact. An element that is NaN, or equals a bound, is copied as
// it is. A bound may be infinite; Clamp panics unless lo <= hi.
func Clamp(dst, x []float64, lo, hi float64) {
	if !(lo <= hi) {
		panic(fmt.Sprintf("kernels.Clamp: want lo <= hi, have lo = %v, hi = %v", lo, hi))
	}
	dispatch.Clamp(dst, x, lo, hi)
}
