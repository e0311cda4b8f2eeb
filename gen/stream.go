package main

import (
	"slices"

	"github.com/saddle/saddle/gen/internal/vec"
)

// streams holds the kernels for arrays that do not fit in the first-level cache.
// Wider vectors only slow those down, so each architecture has its baseline alone.
var streams = family{name: "stream", targets: baselines, kernels: []kernel{
	{"DotStream", "Dot(x, y, n)", dotStream, entry{}},
	{"DotHalves", "dst[0], dst[1] = Dot(x, y, n), Dot(&x[n], &y[n], n)", dotHalves, entry{args: map[string]string{"n": "len(x) / 2"}}},
}}

// dotStream takes one line in each turn of its loop, where that helps.
func dotStream(b *vec.Builder) {
	if !tuned(b).shortStrides {
		dot(b)
		return
	}
	x, y, n := b.Array("x"), b.Array("y"), b.Count("n")
	r := oneSum(b, arrays{x, y}, func(acc vec.Value, at cursor) vec.Value { return addProduct(b, at(x), at(y), acc) })
	r.inRunsOf(b, n, func() []vec.Value {
		run, line := r.zeros(b, 1), lineBytes/b.Size()
		b.Repeat(runLines*line, line, func() { r.accumulate(b, run, line) })
		return run
	})
}

func dotHalves(b *vec.Builder) {
	dst, x, y, n := b.Array("dst"), b.Array("x"), b.Array("y"), b.Count("n")
	xs, ys := arrays{x, b.After(x, n)}, arrays{y, b.After(y, n)}
	storedSums(b, dst, 2, slices.Concat(xs, ys), func(acc vec.Value, at cursor) vec.Value {
		return addProduct(b, at.each(xs), at.each(ys), acc)
	}).inRuns(b, n)
	b.Return()
}
