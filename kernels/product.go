package kernels

import (
	"fmt"

	"github.com/saddle/saddle/kernels/internal/check"
	"github.com/saddle/saddle/kernels/internal/gemm"
)

// MatMul stores in the m×n matrix dst the product of the m×k matrix a and the k×n matrix b:
//
//	for i, j in m×n { dst[i*n+j] = 0; for p := range k { dst[i*n+j] += a[i*k+p] * b[p*n+j] } }
//
// Each element takes its terms in that order, and rounds once for each. So a row
// has the bits of [AxpyBatch] on zeros, whatever rows stand beside it, and an
// element's error is at most k·u·Σ|a[i*k+p]·b[p*n+j]|. dst must overlap neither a nor b.
//
// It runs on the calling goroutine. Its working memory, at most
// 1.5 MiB for each concurrent call, comes from a pool.
func MatMul(dst, a, b []float64, m, n, k int) {
	checkProduct("kernels.MatMul", dst, a, b, m, n, k)
	gemm.Multiply(gemm.Matrix{Data: dst, Stride: n}, gemm.Matrix{Data: a, Stride: k}, gemm.Matrix{Data: b, Stride: n}, m, n, k, 1, false)
}

// MatMulT is [MatMul] with an n×k matrix b, whose rows take the place of columns:
//
//	for i, j in m×n { dst[i*n+j] = 0; for p := range k { dst[i*n+j] += a[i*k+p] * b[j*k+p] } }
//
// It has the bits of MatMul on the transpose of b, which are not those of [Dot].
// For a single row, [DotBatch] is faster.
func MatMulT(dst, a, b []float64, m, n, k int) {
	checkProduct("kernels.MatMulT", dst, a, b, m, n, k)
	gemm.Multiply(gemm.Matrix{Data: dst, Stride: n}, gemm.Matrix{Data: a, Stride: k}, gemm.Matrix{Data: b, Stride: k, Transposed: true}, m, n, k, 1, false)
}

func checkProduct(function string, dst, a, b []float64, m, n, k int) {
	const mismatch = "%s: length mismatch: len(%s) = %d, want %s = %d*%d"
	switch {
	case m < 0 || n < 0 || k < 0:
		panic(fmt.Sprintf("%s: negative size: m = %d, n = %d, k = %d", function, m, n, k))
	case !check.IsProduct(len(dst), m, n):
		panic(fmt.Sprintf(mismatch, function, "dst", len(dst), "m*n", m, n))
	case !check.IsProduct(len(a), m, k):
		panic(fmt.Sprintf(mismatch, function, "a", len(a), "m*k", m, k))
	case !check.IsProduct(len(b), n, k):
		panic(fmt.Sprintf(mismatch, function, "b", len(b), "n*k", n, k))
	case check.Overlap(dst, a) || check.Overlap(dst, b):
		panic(function + ": dst overlaps a or b")
	}
}
