// Package dispatch has a function for each kernel on float64, which runs it on
// the backend in use. Only this package calls the assembly, and never with more
// work than the garbage collector can wait for.
package dispatch

import (
	"unsafe"

	"github.com/saddle/saddle/kernels/internal/backend"
)

// streams reports whether Dot's slices are beyond the first-level cache, where wide vectors
// only slow it down. That does not hold for one stream, as in Norm.
func streams(x, y []float64) bool {
	return !backend.ShareCache(len(x)*int(unsafe.Sizeof(x[0]))) &&
		(len(x) > backend.Chunk || backend.Current != backend.AVX512 || &x[0] != &y[0])
}

// longDot takes two chunks at a time, since memory delivers four streams
// faster than two. It adds the chunks' sums in the usual order.
func longDot(x, y []float64) (sum float64) {
	if len(x) <= backend.Chunk {
		return DotStream(x, y)
	}
	backend.EachChunk(len(x), 2*backend.Chunk, func(i, j int) {
		var parts [2]float64
		if middle := i + min(backend.Chunk, j-i); j-middle == backend.Chunk {
			DotHalves(parts[:], x[i:j], y[i:j])
		} else {
			parts[0], parts[1] = Dot(x[i:middle], y[i:middle]), Dot(x[middle:j], y[middle:j])
		}
		sum = sum + parts[0] + parts[1]
	})
	return sum
}
