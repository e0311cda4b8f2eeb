package kernels

import (
	"github.com/saddle/saddle/kernels/internal/backend"
	"github.com/saddle/saddle/kernels/internal/check"
	"github.com/saddle/saddle/kernels/internal/dispatch"
	"github.com/saddle/saddle/kernels/internal/portable"
)

// Norm returns the Euclidean norm of x:
//
//	for i := range x { sum += x[i] * x[i] }; return math.Sqrt(sum)
//
// It overflows or underflows only if the norm itself does, and is NaN if any
// element is. The relative error is at most (d(n)/2+1)·u.
func Norm(x []float64) float64 {
	squares := Dot(x, x)
	scale := portable.NormScale(squares)
	if scale != 1 {
		squares = scaledSquares(scale, x)
	}
	return portable.SquareRoot(squares) / scale
}

// piece is the length of a buffer on the stack, for work on an input that must stay as it is.
const piece = 256

// scaledSquares returns Σ (scale·x[i])², a piece at a time so that x stays as it is.
func scaledSquares(scale float64, x []float64) float64 {
	return backend.SumChunks(len(x), func(i, j int) (sum float64) {
		var buffer [piece]float64
		for ; i < j; i += piece {
			v := scaled(&buffer, scale, x[i:j])
			sum += Dot(v, v)
		}
		return sum
	})
}

// scaled returns as much of scale·x as fits in buffer.
func scaled(buffer *[piece]float64, scale float64, x []float64) []float64 {
	v := buffer[:copy(buffer[:], x)]
	Scale(scale, v)
	return v
}

// CosineSimilarity returns the cosine of the angle between x and y, which may overlap:
//
//	return Dot(x, y) / (Norm(x) * Norm(y))
//
// It neither overflows nor underflows, and stays within [-1, 1]. The absolute
// error is at most (2·d(n)+3)·u. The result is NaN if x or y is empty or all
// zeros, or if an element is not finite.
func CosineSimilarity(x, y []float64) float64 {
	if len(x) != len(y) {
		panic(check.Lengths("kernels.CosineSimilarity", "x", len(x), "y", len(y)))
	}
	p := productsOf(x, y)
	if len(x) > 0 && !(portable.IsModerate(p.xx) && portable.IsModerate(p.yy)) {
		p = scaledProducts(x, y)
	}
	return min(max(p.xy/portable.SquareRoot(p.xx*p.yy), -1), 1)
}

// products holds the dot products of two vectors with each other and themselves.
type products struct{ xy, xx, yy float64 }

func (p *products) add(q products) { p.xy, p.xx, p.yy = p.xy+q.xy, p.xx+q.xx, p.yy+q.yy }

func productsOf(x, y []float64) (p products) {
	if len(x) > backend.Chunk {
		backend.EachChunk(len(x), backend.Chunk, func(i, j int) { p.add(productsOf(x[i:j], y[i:j])) })
		return p
	}
	var sums [3]float64
	dispatch.DotAndSquares(sums[:], x, y)
	return products{sums[0], sums[1], sums[2]}
}

// scaledProducts is productsOf after scaling each vector to a largest element near 1.
func scaledProducts(x, y []float64) (p products) {
	forX, forY := portable.UnitScale(max(Max(x), -Min(x))), portable.UnitScale(max(Max(y), -Min(y)))
	backend.EachChunk(len(x), backend.Chunk, func(i, j int) {
		var a, b [piece]float64
		var chunk products
		for ; i < j; i += piece {
			chunk.add(productsOf(scaled(&a, forX, x[i:j]), scaled(&b, forY, y[i:j])))
		}
		p.add(chunk)
	})
	return p
}
