// Package check holds the argument checks of the kernels, and tells the race
// detector what the assembly touches.
package check

import (
	"fmt"
	"math/bits"
	"unsafe"
)

// Lengths returns the message for two slices whose lengths should be equal.
//
//go:noinline
func Lengths(function, a string, lenA int, b string, lenB int) string {
	return fmt.Sprintf("%s: length mismatch: len(%s) = %d, len(%s) = %d", function, a, lenA, b, lenB)
}

// Shape returns the message for a matrix that is not lenA rows of lenB elements.
func Shape(function string, lenRows int, a string, lenA int, b string, lenB int) string {
	return fmt.Sprintf("%s: length mismatch: len(rows) = %d, want len(%s)*len(%s) = %d*%d", function, lenRows, a, b, lenA, lenB)
}

// IsProduct reports whether total is m*n, even where that overflows.
func IsProduct(total, m, n int) bool {
	high, low := bits.Mul(uint(m), uint(n))
	return high == 0 && low == uint(total)
}

// Overlap reports whether a and b share an element.
func Overlap[T any](a, b []T) bool {
	return len(a) > 0 && len(b) > 0 && (distance(a, b) < size(a) || distance(b, a) < size(b))
}

// Shifted reports whether a and b, of equal length, overlap without being the same slice.
func Shifted[T any](a, b []T) bool {
	d := uintptr(unsafe.Pointer(unsafe.SliceData(a))) - uintptr(unsafe.Pointer(unsafe.SliceData(b)))
	n := uintptr(len(a)) * unsafe.Sizeof(a[0])
	return d+n <= 2*n && d != 0 && d != n && d != -n // the first test settles nearly every call
}

// distance returns the bytes from the start of a to the start of b, wrapping around if b is first.
func distance[T any](a, b []T) uintptr {
	return uintptr(unsafe.Pointer(unsafe.SliceData(b))) - uintptr(unsafe.Pointer(unsafe.SliceData(a)))
}

func size[T any](a []T) uintptr { return uintptr(len(a)) * unsafe.Sizeof(a[0]) }

// Unary returns the message for a dst and an x that differ in length or partly overlap.
func Unary(function string, lenDst, lenX int) string {
	if lenDst != lenX {
		return Lengths(function, "dst", lenDst, "x", lenX)
	}
	return function + ": dst partly overlaps x"
}
