package kernels

import (
	"fmt"

	"github.com/saddle/saddle/kernels/internal/backend"
	"github.com/saddle/saddle/kernels/internal/check"
	"github.com/saddle/saddle/kernels/internal/dispatch"
)

// Perturb sets each row of dst to x plus mu times the same row of dirs:
//
//	for i := range len(dirs) / len(x) { AxpyTo(row i of dst, mu, row i of dirs, x) }
//
// The rows have len(x) elements. dst may be dirs itself, and may be x itself if
// there is one row. The error of each result is at most half a ULP.
func Perturb(dst, x []float64, mu float64, dirs []float64) {
	n := len(x)
	m := len(dirs) / max(n, 1)
	switch {
	case len(dst) != len(dirs) || len(dirs) != m*n:
		panic(fmt.Sprintf("kernels.Perturb: length mismatch: len(dst) = %d and len(dirs) = %d must be the same multiple of len(x) = %d",
			len(dst), len(dirs), n))
	case check.Shifted(dst, dirs):
		panic("kernels.Perturb: dst partly overlaps dirs")
	case check.Overlap(dst, x) && (m > 1 || check.Shifted(dst, x)):
		panic("kernels.Perturb: dst overlaps x")
	case n > backend.Chunk:
		for i := range m {
			AxpyTo(dst[i*n:][:n], mu, dirs[i*n:][:n], x)
		}
	case len(dirs) > backend.Chunk && m > backend.RowsInChunk(n):
		backend.EachChunk(m, backend.RowsInChunk(n), func(i, j int) { Perturb(dst[i*n:j*n], x, mu, dirs[i*n:j*n]) })
	default:
		dispatch.Perturb(dst, x, mu, dirs, m)
	}
}

// DotBatch multiplies a matrix of len(dst) rows by x:
//
//	for i := range dst { dst[i] = Dot(row i of rows, x) }
//
// It gives the bits, and so the error bound, of that loop. dst must overlap
// neither rows nor x.
func DotBatch(dst, rows, x []float64) {
	m, n := len(dst), len(x)
	switch {
	case !check.IsProduct(len(rows), m, n):
		panic(check.Shape("kernels.DotBatch", len(rows), "dst", m, "x", n))
	case check.Overlap(dst, rows) || check.Overlap(dst, x):
		panic("kernels.DotBatch: dst overlaps rows or x")
	case n > backend.Chunk || n == 0:
		for i := range dst {
			dst[i] = Dot(rows[i*n:][:n], x)
		}
	case len(rows) > backend.Chunk && m > backend.RowsInChunk(n):
		backend.EachChunk(m, backend.RowsInChunk(n), func(i, j int) { DotBatch(dst[i:j], rows[i*n:j*n], x) })
	default:
		dispatch.DotBatch(dst, rows, x)
	}
}

// AxpyBatch adds to y a weighted sum of the len(coef) rows of a matrix:
//
//	for i := range coef { Axpy(coef[i], row i of rows, y) }
//
// It gives the bits of that loop, so the error of y[j] is at most
// len(coef)·u·(|y[j]| + Σ|coef[i]·row i[j]|). y must overlap neither coef nor rows.
func AxpyBatch(coef, rows, y []float64) {
	m, n := len(coef), len(y)
	switch {
	case !check.IsProduct(len(rows), m, n):
		panic(check.Shape("kernels.AxpyBatch", len(rows), "coef", m, "y", n))
	case check.Overlap(y, rows) || check.Overlap(y, coef):
		panic("kernels.AxpyBatch: y overlaps coef or rows")
	case n > backend.Chunk || n == 0:
		for i, c := range coef {
			Axpy(c, rows[i*n:][:n], y)
		}
	case len(rows) > backend.Chunk && m > backend.RowsInChunk(n):
		backend.EachChunk(m, backend.RowsInChunk(n), func(i, j int) { AxpyBatch(coef[i:j], rows[i*n:j*n], y) })
	default:
		dispatch.AxpyBatch(coef, rows, y)
	}
}
