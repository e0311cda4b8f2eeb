// Package dispatch has a function for each kernel on float64, which runs it on
// the backend in use. Only this package calls the assembly, and never with more
// work than the garbage collector can wait for.
package dispatch

import (
	"unsafe"

	"github.com/saddle/saddle/kernels/internal/backend"
)

// streams reports whether Dot's slices come from the second-level cache, where wide vectors
// only slow it down. That holds neither for one stream, as in Norm, nor for the whole chunks of a long sum.
func streams(x, y []float64) bool {
	return !backend.ShareCache(len(x)*int(unsafe.Sizeof(x[0]))) && len(x) < backend.Chunk &&
		(backend.Current != backend.AVX512 || &x[0] != &y[0])
}
