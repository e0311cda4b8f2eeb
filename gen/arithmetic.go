package main

import "github.com/saddle/saddle/gen/internal/vec"

var arithmetic = family{name: "arithmetic", kernels: []kernel{
	{"Add", "for i := range n { dst[i] = x[i] + y[i] }", ofTwo((*vec.Builder).Add), entry{form: elementwise}},
	{"Sub", "for i := range n { dst[i] = x[i] - y[i] }", ofTwo((*vec.Builder).Sub), entry{form: elementwise}},
	{"Mul", "for i := range n { dst[i] = x[i] * y[i] }", ofTwo((*vec.Builder).Mul), entry{form: elementwise}},
	{"Div", "for i := range n { dst[i] = x[i] / y[i] }", ofTwo((*vec.Builder).Div), entry{form: elementwise}},
	{"Sqrt", "for i := range n { dst[i] = sqrt(x[i]) }", sqrt, entry{form: elementwise}},
	{"Abs", "for i := range n { dst[i] = abs(x[i]) }", abs, entry{form: elementwise}},
}}

func sqrt(b *vec.Builder) {
	dst, x, n := b.Array("dst"), b.Array("x"), b.Count("n")
	sweep(b, n, arrays{dst, x}, func(at cursor) { b.Store(at(dst), b.Sqrt(at(x))) })
	b.Return()
}

func abs(b *vec.Builder) {
	dst, x, n := b.Array("dst"), b.Array("x"), b.Count("n")
	keep := b.Hold(allButSign(b)) // outside the loop, where it would be a second load
	sweep(b, n, arrays{dst, x}, func(at cursor) { b.Store(at(dst), b.And(keep, at(x))) })
	b.Return()
}

// ofTwo describes dst[i] = op(x[i], y[i]).
func ofTwo(op func(b *vec.Builder, x, y vec.Value) vec.Value) func(*vec.Builder) {
	return func(b *vec.Builder) {
		dst, x, y, n := b.Array("dst"), b.Array("x"), b.Array("y"), b.Count("n")
		sweep(b, n, arrays{dst, x, y}, func(at cursor) { b.Store(at(dst), op(b, at(x), at(y))) })
		b.Return()
	}
}
