package kernels

import (
	"fmt"
	"math"
	"unsafe"

	"github.com/saddle/saddle/kernels/internal/backend"
	"github.com/saddle/saddle/kernels/internal/check"
	"github.com/saddle/saddle/kernels/internal/dispatch"
	"github.com/saddle/saddle/kernels/internal/portable"
)

// Gather copies the elements of x at some indices to dst:
//
//	for i := range index { dst[i] = x[index[i]] }
//
// Indices may repeat and come in any order. One outside x panics, and leaves dst
// partly written. dst must not overlap x.
func Gather(dst, x []float64, index []int32) {
	left := 0
	switch {
	case len(dst) != len(index):
		panic(check.Lengths("kernels.Gather", "dst", len(dst), "index", len(index)))
	case check.Overlap(dst, x):
		panic("kernels.Gather: dst overlaps x")
	case len(index) > backend.Chunk:
		backend.EachChunk(len(index), backend.Chunk, func(i, j int) { Gather(dst[i:j], x, index[i:j]) })
	default:
		left = dispatch.Gather(dst, x, index)
	}
	if left > 0 {
		panic(outOfRange("kernels.Gather", index, "x", len(x)))
	}
}

// ScatterAdd adds the elements of x to those of y at some indices:
//
//	for i := range index { y[index[i]] += x[i] }
//
// It gives the bits of that loop. Indices may repeat and come in any order. One
// outside y panics, and leaves y partly written. y must not overlap x.
func ScatterAdd(y []float64, index []int32, x []float64) {
	left := 0
	switch {
	case len(index) != len(x):
		panic(check.Lengths("kernels.ScatterAdd", "index", len(index), "x", len(x)))
	case check.Overlap(y, x):
		panic("kernels.ScatterAdd: y overlaps x")
	case len(index) > backend.Chunk:
		backend.EachChunk(len(index), backend.Chunk, func(i, j int) { ScatterAdd(y, index[i:j], x[i:j]) })
	default:
		left = dispatch.ScatterAdd(y, index, x)
	}
	if left > 0 {
		panic(outOfRange("kernels.ScatterAdd", index, "y", len(y)))
	}
}

// SparseDotBatch multiplies a matrix of len(dst) compressed sparse rows by x:
//
//	for i := range dst { dst[i] = SparseDot(row i of index, row i of value, x) }
//
// The rows are packed one after another, and row i has start[i+1] - start[i]
// elements. So start may be a part of a larger matrix's, and need not begin at 0.
// It gives the bits of that loop. dst must overlap neither value nor x.
func SparseDotBatch(dst []float64, start []int, index []int32, value, x []float64) {
	const name = "kernels.SparseDotBatch"
	checkRows(name, start, len(dst), len(index))
	switch {
	case len(index) != len(value):
		panic(check.Lengths(name, "index", len(index), "value", len(value)))
	case check.Overlap(dst, value) || check.Overlap(dst, x):
		panic(name + ": dst overlaps value or x")
	}
	for len(dst) > 0 {
		m, n, short := nextRows(start)
		left := 0
		switch {
		case !short && inRange(index[:n], len(x)):
			dst[0] = SparseDot(index[:n], value[:n], x)
		case !short:
			left = 1
		default:
			left = dispatch.SparseDotBatch(dst[:m], start[:m+1], index[:n], value[:n], x)
		}
		if left > 0 {
			panic(outOfRange(name, index, "x", len(x)))
		}
		dst, start, index, value = dst[m:], start[m:], index[n:], value[n:]
	}
}

// AffineRows scales and shifts each row of x by numbers of its own:
//
//	for i := range scale { for j in row i { dst[j] = scale[i]*x[j] + shift[i] } }
//
// The rows are packed as for [SparseDotBatch]. dst must overlap no other
// argument. The product is rounded before the sum, as by [Mul] and [Add].
func AffineRows(dst, x []float64, start []int, scale, shift []float64) {
	const name = "kernels.AffineRows"
	checkRows(name, start, len(scale), len(x))
	switch {
	case len(dst) != len(x):
		panic(check.Lengths(name, "dst", len(dst), "x", len(x)))
	case len(scale) != len(shift):
		panic(check.Lengths(name, "scale", len(scale), "shift", len(shift)))
	case check.Overlap(dst, x) || check.Overlap(dst, scale) || check.Overlap(dst, shift):
		panic(name + ": dst overlaps x, scale or shift")
	}
	// The assembly reads and writes up to two lines past a row, so it leaves the last few to Go.
	const overrun = 128 / int(unsafe.Sizeof(x[0]))
	roomy := len(scale)
	for roomy > 0 && start[len(scale)]-start[roomy] < overrun {
		roomy--
	}
	for len(scale) > 0 {
		m, n, short := 1, start[1]-start[0], false
		if roomy > 0 {
			m, n, short = nextRows(start[:roomy+1])
		}
		if roomy -= m; short {
			dispatch.AffineRows(dst[:n], x[:n], start[:m+1], scale[:m], shift[:m])
		} else {
			portable.Affine(dst[:n], x[:n], scale[0], shift[0])
		}
		dst, x, start, scale, shift = dst[n:], x[n:], start[m:], scale[m:], shift[m:]
	}
}

// checkRows panics unless start cuts so many elements into so many rows.
func checkRows(function string, start []int, rows, elements int) {
	if len(start) != rows+1 {
		panic(fmt.Sprintf("%s: length mismatch: len(start) = %d, want %d for %d rows", function, len(start), rows+1, rows))
	}
	last := 0
	for i, at := range start {
		if at < last {
			panic(fmt.Sprintf("%s: start[%d] = %d is below %d", function, i, at, last))
		}
		last = at
	}
	if last-start[0] != elements {
		panic(fmt.Sprintf("%s: length mismatch: the rows have %d elements, and start gives them %d", function, elements, last-start[0]))
	}
}

// nextRows returns how many rows to take at once, and their elements. They are
// short if the assembly can take them; otherwise there is just one.
func nextRows(start []int) (m, n int, short bool) {
	fits := func(m int) bool { return start[m]-start[0] <= backend.Chunk && start[m] <= math.MaxInt32 }
	if !fits(1) {
		return 1, start[1] - start[0], false
	}
	for m = min(len(start)-1, backend.Chunk); !fits(m); {
		m /= 2
	}
	return m, start[m] - start[0], true
}

func inRange(index []int32, length int) bool { return firstOutside(index, length) < 0 }

func firstOutside(index []int32, length int) int {
	for i, j := range index {
		if j < 0 || int(j) >= length {
			return i
		}
	}
	return -1
}

// outOfRange returns the message for the first index outside a vector.
func outOfRange(function string, index []int32, vector string, length int) string {
	return fmt.Sprintf("%s: index %d is out of range: len(%s) = %d", function, index[firstOutside(index, length)], vector, length)
}
