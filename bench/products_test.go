package bench_test

import (
	"fmt"
	"testing"

	"gonum.org/v1/gonum/blas"

	"github.com/saddle/saddle/kernels"
	"github.com/saddle/saddle/kernels/f16"
	"github.com/saddle/saddle/kernels/f32"
	"github.com/saddle/saddle/kernels/gonumblas"
	"github.com/saddle/saddle/kernels/i8"
)

// benchProduct times a matrix product. The first call fills the pool of working memory.
func benchProduct[T float32 | float64](b *testing.B, multiply func(dst, a, b []T, m, n, k int)) {
	for _, shape := range [][3]int{{64, 10, 128}, {256, 128, 123}, {32, 1000, 384}} {
		m, n, k := shape[0], shape[1], shape[2]
		b.Run(fmt.Sprintf("backend=%s/shape=%dx%dx%d", kernels.Backend(), m, n, k), func(b *testing.B) {
			dst, x, y := make([]T, m*n), kernelInput[T](m*k), kernelInput[T](k*n)
			multiply(dst, x, y, m, n, k)
			for b.Loop() {
				multiply(dst, x, y, m, n, k)
			}
		})
	}
}

func BenchmarkMatMul(b *testing.B)    { benchProduct(b, kernels.MatMul) }
func BenchmarkMatMulT(b *testing.B)   { benchProduct(b, kernels.MatMulT) }
func BenchmarkMatMul32(b *testing.B)  { benchProduct(b, f32.MatMul) }
func BenchmarkMatMulT32(b *testing.B) { benchProduct(b, f32.MatMulT) }

func BenchmarkDgemm(b *testing.B) {
	benchProduct(b, func(dst, x, y []float64, m, n, k int) {
		m = min(m, 16) // which one goroutine takes, so that the count of allocations is the same on any machine
		gonumblas.Implementation{}.Dgemm(blas.Trans, blas.NoTrans, m, n, k, -1, x, m, y, n, 0.5, dst, n)
	})
}

// BenchmarkSearch scores a query against stored rows.
func BenchmarkSearch(b *testing.B) {
	const m, n = 2048, 384
	dst, rows, x := make([]float32, m), kernelInput[float32](m*n), kernelInput[float32](n)
	sums, bytes, halves, index := make([]int32, m), make([]int8, m*n), make([]uint16, m*n), make([]int32, m)
	i8.Quantize(bytes, rows, 0.02)
	f16.FromFloat32(halves, rows)
	for i := range index {
		index[i] = int32(i * 769 % m)
	}
	run := func(kernel string, call func()) {
		b.Run(fmt.Sprintf("backend=%s/kernel=%s", kernels.Backend(), kernel), func(b *testing.B) {
			for b.Loop() {
				call()
			}
		})
	}
	run("f32", func() { f32.DotBatch(dst, rows, x) })
	run("f16", func() { f16.DotBatch(dst, halves, x) })
	run("i8", func() { i8.DotBatch(sums, bytes, bytes[:n]) })
	run("indexed", func() { f32.DotIndexed(dst, rows, index, x) })
	run("distance", func() { f32.SquaredDistanceBatch(dst, rows, x) })
}
