package gonumblas

import (
	"gonum.org/v1/gonum/blas"

	"github.com/saddle/saddle/kernels"
)

// Ddot returns x·y.
func (i Implementation) Ddot(n int, x []float64, incX int, y []float64, incY int) float64 {
	if packed(n, x, incX) && packed(n, y, incY) {
		return kernels.Dot(x[:n], y[:n])
	}
	return i.fallback.Ddot(n, x, incX, y, incY)
}

// Dnrm2 returns the Euclidean norm of x.
func (i Implementation) Dnrm2(n int, x []float64, incX int) float64 {
	if packed(n, x, incX) {
		return kernels.Norm(x[:n])
	}
	return i.fallback.Dnrm2(n, x, incX)
}

// Dasum returns the sum of the magnitudes in x.
func (i Implementation) Dasum(n int, x []float64, incX int) float64 {
	if sum, ok := double.asum(n, x, incX); ok {
		return sum
	}
	return i.fallback.Dasum(n, x, incX)
}

// Idamax returns the first index of the largest magnitude in x.
func (i Implementation) Idamax(n int, x []float64, incX int) int {
	if best, ok := double.iamax(n, x, incX); ok {
		return best
	}
	return i.fallback.Idamax(n, x, incX)
}

// Daxpy adds alpha·x to y.
func (i Implementation) Daxpy(n int, alpha float64, x []float64, incX int, y []float64, incY int) {
	if alpha != 0 && apart(n, x, incX, y, incY) {
		kernels.Axpy(alpha, x[:n], y[:n])
	} else {
		i.fallback.Daxpy(n, alpha, x, incX, y, incY)
	}
}

// Dscal multiplies x by alpha.
func (i Implementation) Dscal(n int, alpha float64, x []float64, incX int) {
	if packed(n, x, incX) {
		double.scaleBy(alpha, x[:n])
	} else {
		i.fallback.Dscal(n, alpha, x, incX)
	}
}

// Dswap exchanges x and y.
func (i Implementation) Dswap(n int, x []float64, incX int, y []float64, incY int) {
	if !double.swap(n, x, incX, y, incY) {
		i.fallback.Dswap(n, x, incX, y, incY)
	}
}

// Drot sets x to c·x + s·y, and y to c·y - s·x.
func (i Implementation) Drot(n int, x []float64, incX int, y []float64, incY int, c, s float64) {
	if !double.rot(n, x, incX, y, incY, c, s) {
		i.fallback.Drot(n, x, incX, y, incY, c, s)
	}
}

// Dgemv sets y to alpha·op(a)·x + beta·y.
func (i Implementation) Dgemv(tA blas.Transpose, m, n int, alpha float64, a []float64, lda int, x []float64, incX int, beta float64, y []float64, incY int) {
	if !double.gemv(tA, m, n, alpha, a, lda, x, incX, beta, y, incY) {
		i.fallback.Dgemv(tA, m, n, alpha, a, lda, x, incX, beta, y, incY)
	}
}

// Dsymv sets y to alpha·a·x + beta·y, for a symmetric a.
func (i Implementation) Dsymv(ul blas.Uplo, n int, alpha float64, a []float64, lda int, x []float64, incX int, beta float64, y []float64, incY int) {
	if !double.symv(ul, n, alpha, a, lda, x, incX, beta, y, incY) {
		i.fallback.Dsymv(ul, n, alpha, a, lda, x, incX, beta, y, incY)
	}
}

// Dtrsv sets x to op(a)⁻¹·x, for a triangular a.
func (i Implementation) Dtrsv(ul blas.Uplo, tA blas.Transpose, d blas.Diag, n int, a []float64, lda int, x []float64, incX int) {
	if !double.trsv(ul, tA, d, n, a, lda, x, incX) {
		i.fallback.Dtrsv(ul, tA, d, n, a, lda, x, incX)
	}
}

// Dger adds alpha·x·yᵀ to a.
func (i Implementation) Dger(m, n int, alpha float64, x []float64, incX int, y []float64, incY int, a []float64, lda int) {
	if !double.ger(m, n, alpha, x, incX, y, incY, a, lda) {
		i.fallback.Dger(m, n, alpha, x, incX, y, incY, a, lda)
	}
}

// Dgemm sets c to alpha·op(a)·op(b) + beta·c.
func (i Implementation) Dgemm(tA, tB blas.Transpose, m, n, k int, alpha float64, a []float64, lda int, b []float64, ldb int, beta float64, c []float64, ldc int) {
	if !double.gemm(tA, tB, m, n, k, alpha, a, lda, b, ldb, beta, c, ldc) {
		i.fallback.Dgemm(tA, tB, m, n, k, alpha, a, lda, b, ldb, beta, c, ldc)
	}
}

// Dsyrk sets a triangle of c to alpha·op(a)·op(a)ᵀ + beta·c.
func (i Implementation) Dsyrk(ul blas.Uplo, tA blas.Transpose, n, k int, alpha float64, a []float64, lda int, beta float64, c []float64, ldc int) {
	if !double.syr2k(false, ul, tA, n, k, alpha, a, lda, a, lda, beta, c, ldc) {
		i.fallback.Dsyrk(ul, tA, n, k, alpha, a, lda, beta, c, ldc)
	}
}

// Dsyr2k sets a triangle of c to alpha·(op(a)·op(b)ᵀ + op(b)·op(a)ᵀ) + beta·c.
func (i Implementation) Dsyr2k(ul blas.Uplo, tA blas.Transpose, n, k int, alpha float64, a []float64, lda int, b []float64, ldb int, beta float64, c []float64, ldc int) {
	if !double.syr2k(true, ul, tA, n, k, alpha, a, lda, b, ldb, beta, c, ldc) {
		i.fallback.Dsyr2k(ul, tA, n, k, alpha, a, lda, b, ldb, beta, c, ldc)
	}
}

// Dtrsm multiplies b on one side by alpha·op(a)⁻¹, for a triangular a.
func (i Implementation) Dtrsm(s blas.Side, ul blas.Uplo, tA blas.Transpose, d blas.Diag, m, n int, alpha float64, a []float64, lda int, b []float64, ldb int) {
	if !double.trsm(true, s, ul, tA, d, m, n, alpha, a, lda, b, ldb) {
		i.fallback.Dtrsm(s, ul, tA, d, m, n, alpha, a, lda, b, ldb)
	}
}

// Dtrmm multiplies b on one side by alpha·op(a), for a triangular a.
func (i Implementation) Dtrmm(s blas.Side, ul blas.Uplo, tA blas.Transpose, d blas.Diag, m, n int, alpha float64, a []float64, lda int, b []float64, ldb int) {
	if !double.trsm(false, s, ul, tA, d, m, n, alpha, a, lda, b, ldb) {
		i.fallback.Dtrmm(s, ul, tA, d, m, n, alpha, a, lda, b, ldb)
	}
}
