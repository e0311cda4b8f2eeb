package main

import "github.com/saddle/saddle/gen/internal/vec"

// streams holds the kernels for arrays that do not fit in the first-level cache.
// Wider vectors only slow those down, so each architecture has its baseline alone.
var streams = family{name: "stream", targets: baselines, kernels: []kernel{
	{"DotStream", "Dot(x, y, n)", dotStream, entry{}},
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
