package main

import (
	"strconv"

	"gonum.org/v1/gonum/blas"
	"gonum.org/v1/gonum/blas/blas64"
	"gonum.org/v1/gonum/blas/gonum"
	"gonum.org/v1/gonum/mat"

	"github.com/saddle/saddle/kernels"
	"github.com/saddle/saddle/kernels/gonumblas"
)

// matJobs returns the contests of gonum/mat on our BLAS and on its own, with every core.
// The limit is the multiplications on one.
func matJobs(n int) []contest {
	a := mat.NewDense(n, n, nil)
	kernels.Normal(a.RawMatrix().Data, 1, 2)
	var (
		square   mat.SymDense
		product  mat.Dense
		lu       mat.LU
		cholesky mat.Cholesky
		qr       mat.QR
	)
	square.SymOuterK(1, a)
	of := func(job string, cubes float64, run func()) contest {
		on := func(name string, implementation blas.Float64) entrant {
			return calling(name, func() { blas64.Use(implementation); run() })
		}
		return contest{"mat." + job, strconv.Itoa(n), fmaLimit(n*n*n, cubes), []entrant{
			on("saddle", gonumblas.Implementation{}), on("gonum", gonum.Implementation{}),
		}}
	}
	return []contest{
		of("Mul", 1, func() { product.Mul(a, a) }),
		of("LU", 1.0/3, func() { lu.Factorize(a) }),
		of("Cholesky", 1.0/6, func() { cholesky.Factorize(&square) }),
		of("QR", 2.0/3, func() { qr.Factorize(a) }),
	}
}

// fallbackProduct is the contest of the pure-Go products. Its command switches gonum's assembly off, and allows one core.
func fallbackProduct(s shape) contest {
	dst, a, b := numbers[float64](s.m*s.n), numbers[float64](s.m*s.k), numbers[float64](s.k*s.n)
	return contest{"Fallback", s.String(), fmaLimit(s.m*s.n*s.k, 1), []entrant{
		calling("saddle", func() { kernels.MatMul(dst, a, b, s.m, s.n, s.k) }),
		calling("gonum", func() {
			gonum.Implementation{}.Dgemm(blas.NoTrans, blas.NoTrans, s.m, s.n, s.k, 1, a, s.k, b, s.n, 0, dst, s.n)
		}),
	}}
}
