package main

import (
	"fmt"
	"math/rand/v2"
	"slices"

	simd16 "github.com/tphakala/simd/f16"
	simd32 "github.com/tphakala/simd/f32"
	simd8 "github.com/tphakala/simd/i8"

	"github.com/saddle/saddle/kernels/f16"
	"github.com/saddle/saddle/kernels/f32"
	"github.com/saddle/saddle/kernels/i8"
)

// storedRows is the size of a collection of embeddings, which is beyond the caches.
const storedRows = 100_000

// searches returns the contests that score a query of n elements against a collection. The
// limit of the shorter types is our own scan of float32, so their share of it is a speed-up.
func searches(n int) []contest {
	size := fmt.Sprint(storedRows, "x", n)
	dst, rows, x := numbers[float32](storedRows), numbers[float32](storedRows*n), numbers[float32](n)
	sums, bytes, byteX := make([]int32, storedRows), make([]int8, len(rows)), make([]int8, n)
	halves, halfX := make([]uint16, len(rows)), make([]uint16, n)
	i8.Quantize(bytes, rows, 1.0/30)
	i8.Quantize(byteX, x, 1.0/30)
	f16.FromFloat32(halves, rows)
	f16.FromFloat32(halfX, x)
	splitRows, splitBytes, splitHalves := split(rows, n), split(bytes, n), split(halves, n)
	index, ids := make([]int32, storedRows), make([]uint32, storedRows)
	for i, row := range rand.New(rand.NewPCG(1, 2)).Perm(storedRows) {
		index[i], ids[i] = int32(row), uint32(row)
	}

	scan, read := func() { f32.DotBatch(dst, rows, x) }, loadLimit(rows[:len(rows)/2], rows[len(rows)/2:])
	return []contest{
		{"DotBatch32", size, read, withBLAS(blasDotBatch32(dst, rows, x), []entrant{
			calling("saddle", scan),
			calling("simd", func() { simd32.DotProductBatch(dst, splitRows, x) }),
		})},
		{"DotBatch16", size, calling("float32-limit", scan), []entrant{
			calling("saddle", func() { f16.DotBatch(dst, halves, x) }),
			calling("simd", func() { simd16.DotProductBatch(dst, splitHalves, halfX) }),
		}},
		{"DotBatch8", size, calling("float32-limit", scan), []entrant{
			calling("saddle", func() { i8.DotBatch(sums, bytes, byteX) }),
			calling("simd", func() { simd8.DotProductBatch(sums, splitBytes, byteX) }),
		}},
		{"DotIndexed32", size, read, []entrant{
			calling("saddle", func() { f32.DotIndexed(dst, rows, index, x) }),
			calling("simd", func() { simd32.DotProductIndexed(dst, rows, x, ids, n) }),
		}},
		{"DistanceBatch32", size, read, []entrant{
			calling("saddle", func() { f32.SquaredDistanceBatch(dst, rows, x) }),
			calling("simd", func() {
				for i, row := range splitRows {
					dst[i] = simd32.EuclideanDistance(row, x)
				}
			}),
		}},
	}
}

func split[T float | int8 | uint16](rows []T, n int) [][]T {
	return slices.Collect(slices.Chunk(rows, n))
}
