//go:build !race

package check

import "unsafe"

// In returns the address of x for assembly that reads it.
func In[T any](x []T) *T { return unsafe.SliceData(x) }

// Out returns the address of x for assembly that writes it.
func Out[T any](x []T) *T { return unsafe.SliceData(x) }

// Gathered returns the address of x for assembly that reads it at each index.
func Gathered[T any](x []T, _ []int32) *T { return unsafe.SliceData(x) }

// GatheredRows is Gathered for whole rows of n elements.
func GatheredRows[T any](x []T, _ []int32, _ int) *T { return unsafe.SliceData(x) }

// Scattered returns the address of x for assembly that writes it at each index.
func Scattered[T any](x []T, _ []int32) *T { return unsafe.SliceData(x) }

// InRows is In for the first n elements of m rows.
func InRows[T any](x []T, _, _, _ int) *T { return unsafe.SliceData(x) }

// OutRows is Out for the first n elements of m rows.
func OutRows[T any](x []T, _, _, _ int) *T { return unsafe.SliceData(x) }

// InPanels is InRows for n columns in panels of a width, which lie step apart.
func InPanels[T any](x []T, _, _, _, _, _ int) *T { return unsafe.SliceData(x) }
