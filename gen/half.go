package main

import "github.com/saddle/saddle/gen/internal/vec"

var halfPrecision = family{name: "half", shortTypes: true, kernels: []kernel{
	{"ToF16", "for i := range n { dst[i] = the half that is nearest to x[i] }", toF16, entry{form: elementwise, public: "f16.FromFloat32"}},
	{"FromF16", "for i := range n { dst[i] = float32(x[i]) }", fromF16, entry{form: elementwise, public: "f16.ToFloat32"}},
	{"DotBatchF16", "DotBatch, on rows of halves", dotBatchF16, rowsEntry},
}}

func toF16(b *vec.Builder) {
	dst, x, n := b.ArrayOf(vec.F16, "dst"), b.Array("x"), b.Count("n")
	sweepUnaligned(b, n, arrays{dst, x}, func(at cursor) { b.Store(at(dst), at(x)) })
	b.Return()
}

func fromF16(b *vec.Builder) {
	dst, x, n := b.Array("dst"), b.ArrayOf(vec.F16, "x"), b.Count("n")
	sweepUnaligned(b, n, arrays{dst, x}, func(at cursor) { b.Store(at(dst), b.Widen(at(x))) })
	b.Return()
}

func dotBatchF16(b *vec.Builder) {
	rowSums(b, vec.F16, tuned(b).dotRows, func(b *vec.Builder, x, rows, acc vec.Value) vec.Value {
		if len(rows) == 1 && rows[0].Offset%lineBytes == 0 {
			b.Prefetch(rows[0].Plus(streamAheadBytes))
		}
		return addProduct(b, b.Widen(rows), x, acc)
	}, reduction.inRuns)
}
