// Package f16 has the kernels for vectors that are stored in IEEE half precision,
// in half the memory of float32. A uint16 holds the bits of each number.
//
// A half has 11 significant bits, and the largest is 65504. The backends and the rules
// on arguments are those of package [github.com/saddle/saddle/kernels].
package f16

import (
	"github.com/saddle/saddle/kernels/internal/backend"
	"github.com/saddle/saddle/kernels/internal/check"
	"github.com/saddle/saddle/kernels/internal/dispatch32"
)

// FromFloat32 rounds each element of x to the nearest half, and a tie to the even one.
// A magnitude of 65520 or more becomes infinite. Subnormal results and the sign
// of zero are kept, and NaN stays NaN.
func FromFloat32(dst []uint16, x []float32) { dispatch32.ToF16(dst, x) }

// ToFloat32 widens each element of x, which is exact.
func ToFloat32(dst []float32, x []uint16) { dispatch32.FromF16(dst, x) }

// DotBatch multiplies a matrix of len(dst) rows by x:
//
//	for i := range dst { dst[i] = f32.Dot(row i of rows, widened, x) }
//
// It gives the bits, and so the error bound, of that loop. dst must not overlap x.
func DotBatch(dst []float32, rows []uint16, x []float32) {
	m, n := len(dst), len(x)
	switch {
	case !check.IsProduct(len(rows), m, n):
		panic(check.Shape("f16.DotBatch", len(rows), "dst", m, "x", n))
	case check.Overlap(dst, x):
		panic("f16.DotBatch: dst overlaps x")
	case n > backend.Chunk:
		for row := range dst {
			dst[row] = backend.SumChunks(n, func(i, j int) float32 {
				var sum [1]float32
				dispatch32.DotBatchF16(sum[:], rows[row*n:][i:j], x[i:j])
				return sum[0]
			})
		}
	case len(rows) > backend.MostWork:
		backend.EachChunk(m, backend.RowsInChunk(n), func(i, j int) { dispatch32.DotBatchF16(dst[i:j], rows[i*n:j*n], x) })
	default:
		dispatch32.DotBatchF16(dst, rows, x)
	}
}
