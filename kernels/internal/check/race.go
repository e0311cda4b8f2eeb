//go:build race

package check

import (
	"runtime"
	"unsafe"
)

// In returns the address of x for assembly that reads it.
func In[T any](x []T) *T {
	if len(x) > 0 {
		runtime.RaceReadRange(address(&x[0]), int(size(x)))
	}
	return unsafe.SliceData(x)
}

// Out returns the address of x for assembly that writes it.
func Out[T any](x []T) *T {
	if len(x) > 0 {
		runtime.RaceWriteRange(address(&x[0]), int(size(x)))
	}
	return unsafe.SliceData(x)
}

// Gathered returns the address of x for assembly that reads it at each index.
func Gathered[T any](x []T, index []int32) *T {
	for _, i := range index {
		if i >= 0 && int(i) < len(x) {
			In(x[i:][:1])
		}
	}
	return unsafe.SliceData(x)
}

// GatheredRows is Gathered for whole rows of n elements.
func GatheredRows[T any](x []T, index []int32, n int) *T {
	for _, i := range index {
		In(x[int(i)*n:][:n])
	}
	return unsafe.SliceData(x)
}

// Scattered returns the address of x for assembly that writes it at each index.
func Scattered[T any](x []T, index []int32) *T {
	for _, i := range index {
		if i >= 0 && int(i) < len(x) {
			Out(x[i:][:1])
		}
	}
	return unsafe.SliceData(x)
}

// InRows is In for the first n elements of m rows.
func InRows[T any](x []T, m, n, stride int) *T {
	for i := range m {
		In(x[i*stride:][:n])
	}
	return unsafe.SliceData(x)
}

// OutRows is Out for the first n elements of m rows.
func OutRows[T any](x []T, m, n, stride int) *T {
	for i := range m {
		Out(x[i*stride:][:n])
	}
	return unsafe.SliceData(x)
}

// InPanels is InRows for n columns in panels of a width, which lie step apart.
func InPanels[T any](x []T, m, n, stride, width, step int) *T {
	for panel := range n / width {
		InRows(x[panel*step:], m, width, stride)
	}
	return unsafe.SliceData(x)
}

// address hides p from escape analysis. The detector does not keep it, and
// arguments should stay on the stack as they do in an ordinary build.
//
//go:nosplit
func address[T any](p *T) unsafe.Pointer {
	number := uintptr(unsafe.Pointer(p))
	return *(*unsafe.Pointer)(unsafe.Pointer(&number))
}
