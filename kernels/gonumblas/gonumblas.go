// Package gonumblas puts gonum's BLAS, and so gonum/mat and its LAPACK, on the kernels:
//
//	blas64.Use(gonumblas.Implementation{})
//	blas32.Use(gonumblas.Implementation{})
//
// In both precisions it replaces
//
//   - dot, axpy, scal, nrm2, asum, iamax, swap and rot, where the increments are 1;
//   - gemv, symv, trsv and ger;
//   - gemm, syrk, syr2k, trsm and trmm.
//
// Every other routine is gonum's own, and so is the panic on a bad argument.
//
// The last five use up to GOMAXPROCS goroutines on a large matrix. What the kernels
// compute has the same bits for any number of them, and on every backend. Those are not
// gonum's bits. Also, a zero in a matrix or vector is multiplied like any other number,
// so that zero times NaN or Inf gives NaN where gonum may skip the term.
package gonumblas

import (
	"sync"

	"gonum.org/v1/gonum/blas"
	"gonum.org/v1/gonum/blas/gonum"

	"github.com/saddle/saddle/kernels"
	"github.com/saddle/saddle/kernels/f32"
	"github.com/saddle/saddle/kernels/internal/gemm"
	"github.com/saddle/saddle/kernels/internal/gemm32"
)

// Implementation is a [blas.Float64] and a [blas.Float32]. Its zero value is ready, and is safe for concurrent use.
type Implementation struct{ fallback }

type fallback = gonum.Implementation

var (
	_ blas.Float64 = Implementation{}
	_ blas.Float32 = Implementation{}
)

type float interface{ float32 | float64 }

// routines has the kernels of one precision. Its methods are the routines of the BLAS. Each
// reports whether it took the call, and if not has changed nothing.
type routines[T float] struct {
	dot                 func(x, y []T) T
	sum                 func(x []T) T
	axpy                func(alpha T, x, y []T)
	scale               func(alpha T, x []T)
	abs                 func(dst, x []T)
	argMax              func(x []T) int
	dotBatch, axpyBatch func(a, rows, b []T)
	// multiply sets c to a·(alpha·b), or adds that, on the calling goroutine.
	multiply func(c, a, b matrix[T], m, n, k int, alpha T, add bool)

	buffers sync.Pool // of *[]T
}

var double = &routines[float64]{
	dot: kernels.Dot, sum: kernels.Sum, axpy: kernels.Axpy, scale: kernels.Scale,
	abs: kernels.Abs, argMax: kernels.ArgMax, dotBatch: kernels.DotBatch, axpyBatch: kernels.AxpyBatch,
	multiply: func(c, a, b matrix[float64], m, n, k int, alpha float64, add bool) {
		gemm.Multiply(gemm.Matrix(c), gemm.Matrix(a), gemm.Matrix(b), m, n, k, alpha, add)
	},
}

var single = &routines[float32]{
	dot: f32.Dot, sum: f32.Sum, axpy: f32.Axpy, scale: f32.Scale,
	abs: f32.Abs, argMax: f32.ArgMax, dotBatch: f32.DotBatch, axpyBatch: f32.AxpyBatch,
	multiply: func(c, a, b matrix[float32], m, n, k int, alpha float32, add bool) {
		gemm32.Multiply(gemm32.Matrix(c), gemm32.Matrix(a), gemm32.Matrix(b), m, n, k, alpha, add)
	},
}

// borrow returns n elements of working memory, with anything in them. They go back to r.buffers.
func (r *routines[T]) borrow(n int) *[]T {
	buffer, ok := r.buffers.Get().(*[]T)
	if !ok {
		buffer = new([]T)
	}
	if cap(*buffer) < n {
		*buffer = make([]T, n)
	}
	*buffer = (*buffer)[:n]
	return buffer
}

// scaleBy is scale as the BLAS has it, where a factor of 0 also clears NaN.
func (r *routines[T]) scaleBy(factor T, x []T) {
	if factor == 0 {
		clear(x)
	} else if factor != 1 {
		r.scale(factor, x)
	}
}
