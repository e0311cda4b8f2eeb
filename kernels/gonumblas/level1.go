package gonumblas

import (
	"math"

	"github.com/saddle/saddle/kernels/internal/check"
)

const (
	// A routine that takes several kernels gains from leastComposite elements on.
	leastComposite = 32
	// piece is how many elements it takes through them at a time, which stay in the first-level cache.
	piece = 1024
)

// packed reports whether x holds n > 0 elements side by side.
func packed[T float](n int, x []T, increment int) bool { return increment == 1 && 0 < n && n <= len(x) }

// apart is packed for two vectors that share no element.
func apart[T float](n int, x []T, incX int, y []T, incY int) bool {
	return packed(n, x, incX) && packed(n, y, incY) && !check.Overlap(x[:n], y[:n])
}

// inPieces calls do for each piece of x, with its place and a buffer of its length.
func (r *routines[T]) inPieces(x []T, do func(at int, x, buffer []T)) {
	buffer := r.borrow(piece)
	for at := 0; at < len(x); at += piece {
		n := min(piece, len(x)-at)
		do(at, x[at:][:n], (*buffer)[:n])
	}
	r.buffers.Put(buffer)
}

func (r *routines[T]) asum(n int, x []T, incX int) (sum T, took bool) {
	if n < leastComposite || !packed(n, x, incX) {
		return 0, false
	}
	r.inPieces(x[:n], func(_ int, x, magnitudes []T) {
		r.abs(magnitudes, x)
		sum += r.sum(magnitudes)
	})
	return sum, true
}

// iamax leaves a vector with NaN to gonum.
func (r *routines[T]) iamax(n int, x []T, incX int) (best int, took bool) {
	if n < leastComposite || !packed(n, x, incX) {
		return 0, false
	}
	var largest T
	r.inPieces(x[:n], func(at int, x, magnitudes []T) {
		r.abs(magnitudes, x)
		i := r.argMax(magnitudes)
		if magnitudes[i] > largest {
			best = at + i
		}
		largest = max(largest, magnitudes[i])
	})
	return best, !math.IsNaN(float64(largest))
}

func (r *routines[T]) swap(n int, x []T, incX int, y []T, incY int) bool {
	if n < leastComposite || !apart(n, x, incX, y, incY) {
		return false
	}
	r.inPieces(x[:n], func(at int, x, old []T) {
		copy(old, x)
		copy(x, y[at:])
		copy(y[at:], old)
	})
	return true
}

func (r *routines[T]) rot(n int, x []T, incX int, y []T, incY int, c, s T) bool {
	if n < leastComposite || !apart(n, x, incX, y, incY) {
		return false
	}
	r.inPieces(x[:n], func(at int, x, old []T) {
		y := y[at:][:len(x)]
		copy(old, x)
		r.scale(c, x)
		r.axpy(s, y, x)
		r.scale(c, y)
		r.axpy(-s, old, y)
	})
	return true
}
