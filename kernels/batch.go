package kernels

import (
	"fmt"
	"math"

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
	case len(dirs) > backend.MostWork:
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
	case len(rows) > backend.MostWork:
		backend.EachChunk(m, backend.RowsInChunk(n), func(i, j int) { DotBatch(dst[i:j], rows[i*n:j*n], x) })
	default:
		dispatch.DotBatch(dst, rows, x)
	}
}

// DotIndexed is [DotBatch] for the listed rows alone:
//
//	for i := range index { dst[i] = Dot(row index[i] of rows, x) }
//
// Indices may repeat and come in any order. One that names no row panics, before
// anything is written. dst must overlap neither rows nor x.
func DotIndexed(dst, rows []float64, index []int32, x []float64) {
	const name = "kernels.DotIndexed"
	n, count := len(x), math.MaxInt // any number of empty rows
	if n > 0 {
		count = len(rows) / n
	}
	switch outside := firstOutside(index, count); {
	case len(dst) != len(index):
		panic(check.Lengths(name, "dst", len(dst), "index", len(index)))
	case len(rows) != count*n:
		panic(fmt.Sprintf("%s: length mismatch: len(rows) = %d must be a multiple of len(x) = %d", name, len(rows), n))
	case outside >= 0:
		panic(fmt.Sprintf("%s: index %d is out of range: there are %d rows", name, index[outside], len(rows)/max(n, 1)))
	case check.Overlap(dst, rows) || check.Overlap(dst, x):
		panic(name + ": dst overlaps rows or x")
	case n > backend.Chunk || n == 0:
		for i, row := range index {
			dst[i] = Dot(rows[int(row)*n:][:n], x)
		}
	default:
		backend.EachChunk(len(dst), backend.RowsInChunk(n), func(i, j int) { dispatch.DotIndexed(dst[i:j], rows, index[i:], x) })
	}
}

// SquaredDistanceBatch measures from x to each of the len(dst) rows of a matrix:
//
//	for i := range dst { dst[i] = SquaredDistance(row i of rows, x) }
//
// It gives the bits, and so the error bound, of that loop. dst must overlap
// neither rows nor x.
func SquaredDistanceBatch(dst, rows, x []float64) {
	m, n := len(dst), len(x)
	switch {
	case !check.IsProduct(len(rows), m, n):
		panic(check.Shape("kernels.SquaredDistanceBatch", len(rows), "dst", m, "x", n))
	case check.Overlap(dst, rows) || check.Overlap(dst, x):
		panic("kernels.SquaredDistanceBatch: dst overlaps rows or x")
	case n > backend.Chunk || n == 0:
		for i := range dst {
			dst[i] = SquaredDistance(rows[i*n:][:n], x)
		}
	default:
		backend.EachChunk(m, backend.RowsInChunk(n), func(i, j int) { dispatch.SquaredDistanceBatch(dst[i:j], rows[i*n:j*n], x) })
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
	case len(rows) > backend.MostWork:
		backend.EachChunk(m, backend.RowsInChunk(n), func(i, j int) { AxpyBatch(coef[i:j], rows[i*n:j*n], y) })
	default:
		dispatch.AxpyBatch(coef, rows, y)
	}
}
