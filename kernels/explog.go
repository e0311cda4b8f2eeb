package kernels

import "github.com/saddle/saddle/kernels/internal/dispatch"

// Exp stores e to the power of each element of x in dst, which may be x itself:
//
//	for i := range x { dst[i] = math.Exp(x[i]) }
//
// The error is at most 2 ULP over the whole range, subnormal results included.
// Special cases are those of [math.Exp].
func Exp(dst, x []float64) { dispatch.Exp(dst, x) }

// Log stores the natural logarithm of each element of x in dst, which may be x itself:
//
//	for i := range x { dst[i] = math.Log(x[i]) }
//
// The error is at most 2 ULP over the whole range, subnormal arguments included.
// Special cases are those of [math.Log].
func Log(dst, x []float64) { dispatch.Log(dst, x) }

// Log1p stores log(1 + x[i]) in dst, which may be x itself:
//
//	for i := range x { dst[i] = math.Log1p(x[i]) }
//
// The error is at most 2 ULP, also near zero. Special cases are those of [math.Log1p].
func Log1p(dst, x []float64) { dispatch.Log1p(dst, x) }

// Softplus stores log(1 + e**x[i]) in dst, which may be x itself:
//
//	for i := range x { dst[i] = max(x[i], 0) + math.Log1p(math.Exp(-math.Abs(x[i]))) }
//
// It does not overflow, and the error is at most 3 ULP. -Inf gives 0, +Inf gives
// +Inf and NaN gives NaN.
func Softplus(dst, x []float64) { dispatch.Softplus(dst, x) }
