package kernels

import (
	"slices"

	"github.com/saddle/saddle/kernels/internal/backend"
	"github.com/saddle/saddle/kernels/internal/dispatch"
)

// Max returns the largest element of x:
//
//	m := x[0]; for i := range x { m = max(m, x[i]) }
//
// As in [slices.Max], the result is NaN if any element is, +0 is larger than -0,
// and an empty x panics.
func Max(x []float64) float64 {
	switch {
	case len(x) == 0:
		panic("kernels.Max: x is empty")
	case len(x) > backend.Chunk:
		m := x[0]
		backend.EachChunk(len(x), backend.Chunk, func(i, j int) { m = max(m, Max(x[i:j])) })
		return m
	}
	return dispatch.Max(x)
}

// Min returns the smallest element of x:
//
//	m := x[0]; for i := range x { m = min(m, x[i]) }
//
// As in [slices.Min], the result is NaN if any element is, -0 is smaller than +0,
// and an empty x panics.
func Min(x []float64) float64 {
	switch {
	case len(x) == 0:
		panic("kernels.Min: x is empty")
	case len(x) > backend.Chunk:
		m := x[0]
		backend.EachChunk(len(x), backend.Chunk, func(i, j int) { m = min(m, Min(x[i:j])) })
		return m
	}
	return dispatch.Min(x)
}

// ArgMax returns the index of the largest element of x, and the first of equals:
//
//	for i := range x { if x[i] > x[best] { best = i } }
//
// -0 and +0 are equal here. If x holds NaN, it returns the index of the first
// NaN. An empty x panics.
func ArgMax(x []float64) int {
	if len(x) == 0 {
		panic("kernels.ArgMax: x is empty")
	}
	return indexOf(x, Max(x), true)
}

// ArgMin returns the index of the smallest element of x, and the first of equals:
//
//	for i := range x { if x[i] < x[best] { best = i } }
//
// -0 and +0 are equal here. If x holds NaN, it returns the index of the first
// NaN. An empty x panics.
func ArgMin(x []float64) int {
	if len(x) == 0 {
		panic("kernels.ArgMin: x is empty")
	}
	return indexOf(x, Min(x), false)
}

// indexOf returns the first index of value, which may be NaN. It is the largest element of x, or else the smallest.
func indexOf(x []float64, value float64, largest bool) int {
	if value != value {
		return slices.IndexFunc(x, func(v float64) bool { return v != v })
	}
	for from := 0; from < len(x); from += backend.Chunk {
		var left int
		chunk := x[from:][:min(backend.Chunk, len(x)-from)]
		if largest {
			left = dispatch.SeekMax(chunk, value)
		} else {
			left = dispatch.SeekMin(chunk, value)
		}
		for i := len(chunk) - left; i < len(chunk); i++ {
			if chunk[i] == value {
				return from + i
			}
		}
	}
	return -1
}
