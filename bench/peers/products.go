package main

import (
	"fmt"
	"unsafe"

	"github.com/saddle/saddle/kernels"
	"github.com/saddle/saddle/kernels/f32"
)

// shape is that of the product of an m×k and a k×n matrix.
type shape struct{ m, n, k int }

func (s shape) String() string { return fmt.Sprint(s.m, "x", s.n, "x", s.k) }

// shapes has layers of small networks, and two squares.
var shapes = []shape{{64, 64, 64}, {256, 128, 123}, {256, 32, 784}, {32, 1000, 384}, {1024, 1024, 1024}, {64, 10, 128}}

func products() (all []contest) {
	for _, s := range shapes {
		all = append(all,
			product("MatMul", s, false, kernels.MatMul, blasProduct),
			product("MatMulT", s, true, kernels.MatMulT, blasProduct),
			product("MatMul32", s, false, f32.MatMul, blasProduct32),
			product("MatMulT32", s, true, f32.MatMulT, blasProduct32))
		if kernels.Backend() == "go" {
			all = append(all, fallbackProduct(s))
		}
	}
	return all
}

func product[T float](name string, s shape, transposed bool,
	ours func(dst, a, b []T, m, n, k int), blas func(dst, a, b []T, s shape, transposed bool) loop,
) contest {
	dst, a, b := numbers[T](s.m*s.n), numbers[T](s.m*s.k), numbers[T](s.k*s.n)
	asDoubles := s.m * s.n * s.k * int(unsafe.Sizeof(a[0])) / 8
	return contest{name, s.String(), fmaLimit(asDoubles, 1), withBLAS(blas(dst, a, b, s, transposed), []entrant{
		calling("saddle", func() { ours(dst, a, b, s.m, s.n, s.k) }),
	})}
}
