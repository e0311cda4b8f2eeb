package kernels

import (
	"math"

	"github.com/saddle/saddle/kernels/internal/backend"
	"github.com/saddle/saddle/kernels/internal/check"
	"github.com/saddle/saddle/kernels/internal/dispatch"
	"github.com/saddle/saddle/kernels/internal/portable"
)

// Tanh stores the hyperbolic tangent of each element of x in dst, which may be x itself:
//
//	for i := range x { dst[i] = math.Tanh(x[i]) }
//
// The error is at most 3 ULP, also near zero. Special cases are those of [math.Tanh].
func Tanh(dst, x []float64) { dispatch.Tanh(dst, x) }

// Sigmoid stores the logistic function of each element of x in dst, which may be x itself:
//
//	for i := range x { dst[i] = 1 / (1 + math.Exp(-x[i])) }
//
// It does not overflow, and the error is at most 3 ULP, subnormal results
// included. -Inf gives 0, +Inf gives 1 and NaN gives NaN.
func Sigmoid(dst, x []float64) { dispatch.Sigmoid(dst, x) }

// Softmax stores in dst, which may be x itself, the weights e**x[i] scaled to a sum of 1:
//
//	for i := range x { dst[i] = math.Exp(x[i] - LogSumExp(x)) }
//
// It does not overflow. The relative error of a result that does not underflow
// is at most (Max(x) - x[i] + log(n) + d(n) + 10)·u. An element of -Inf gets the
// weight 0. Every result is NaN if an element is NaN or +Inf, or if all are -Inf.
func Softmax(dst, x []float64) {
	if len(dst) != len(x) || check.Shifted(dst, x) {
		panic(check.Unary("kernels.Softmax", len(dst), len(x)))
	}
	if len(x) > 0 {
		dispatch.ExpShifted(dst, x, Max(x))
		Scale(1/Sum(dst), dst)
	}
}

// LogSoftmax stores in dst, which may be x itself, the logarithms of the weights of [Softmax]:
//
//	for i := range x { dst[i] = x[i] - LogSumExp(x) }
//
// It stays finite where a weight underflows, and keeps its digits where one is nearly 1.
// The relative error is at most (g + 2·log(n) + d(n) + 12)·u, where g is the gap between
// the two largest elements. An element of -Inf gives -Inf.
// Every result is NaN if an element is NaN or +Inf, or if all are -Inf.
func LogSoftmax(dst, x []float64) {
	if len(dst) != len(x) || check.Shifted(dst, x) {
		panic(check.Unary("kernels.LogSoftmax", len(dst), len(x)))
	}
	if len(x) > 0 {
		top, rest := splitLogSumExp(x)
		dispatch.SubTwice(dst, x, top, rest)
	}
}

// LogSumExp returns the logarithm of the sum of e**x[i]:
//
//	for i := range x { sum += math.Exp(x[i]) }; return math.Log(sum)
//
// It neither overflows nor underflows. Terms far below the largest are summed apart
// from it, so {0, -42} gives 5.75e-19. The absolute error is at most
// (|result| + 5·log(n) + d(n) + 4)·u. The result is NaN if any element is, else
// +Inf if any element is, and -Inf if x is empty or holds only -Inf.
func LogSumExp(x []float64) float64 {
	if len(x) == 0 {
		return float64(math.Inf(-1))
	}
	top, rest := splitLogSumExp(x)
	if rest != rest {
		return top
	}
	return top + rest
}

// splitLogSumExp returns the largest element, and what the others add to it. That is NaN unless the largest is finite.
func splitLogSumExp(x []float64) (top, rest float64) {
	at := ArgMax(x)
	if top = x[at]; top-top != 0 {
		return top, top - top
	}
	sum := backend.SumChunks(len(x), func(i, j int) (sum float64) {
		var buffer [piece]float64
		for ; i < j; i += piece {
			terms := buffer[:min(piece, j-i)]
			dispatch.ExpShifted(terms, x[i:][:len(terms)], top)
			if i <= at && at < i+len(terms) {
				terms[at-i] = 0 // its 1 would swamp the others
			}
			sum += Sum(terms)
		}
		return sum
	})
	return top, portable.Log1pOf(sum)
}
