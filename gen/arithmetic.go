package main

import (
	"math"
	"slices"

	"github.com/saddle/saddle/gen/internal/vec"
)

var arithmetic = family{name: "arithmetic", kernels: []kernel{
	{"Add", "for i := range n { dst[i] = x[i] + y[i] }", ofTwo((*vec.Builder).Add), entry{form: elementwise}},
	{"Sub", "for i := range n { dst[i] = x[i] - y[i] }", ofTwo((*vec.Builder).Sub), entry{form: elementwise}},
	{"Mul", "for i := range n { dst[i] = x[i] * y[i] }", ofTwo((*vec.Builder).Mul), entry{form: elementwise}},
	{"Div", "for i := range n { dst[i] = x[i] / y[i] }", ofTwo((*vec.Builder).Div), entry{form: elementwise}},
	{"Sqrt", "for i := range n { dst[i] = sqrt(x[i]) }", sqrt, entry{form: elementwise}},
	{"Abs", "for i := range n { dst[i] = abs(x[i]) }", abs, entry{form: elementwise}},
}}

func sqrt(b *vec.Builder) {
	if tuned(b).newtonRoots && b.Format == vec.Float32 {
		sharedRoots().describe(b)
		return
	}
	dst, x, n := b.Array("dst"), b.Array("x"), b.Count("n")
	sweep(b, n, arrays{dst, x}, func(at cursor) { b.Store(at(dst), b.Sqrt(at(x))) })
	b.Return()
}

// sharedRoots gives some vectors to the multipliers, while the divider takes the others.
func sharedRoots() function {
	const multiplied, divided = 2, 3
	const least = 0x1p-78 // below which a residual may underflow
	byDivider := (*vec.Builder).Sqrt
	return function{multiplied + divided, byDivider, []shortcut{{
		func(b *vec.Builder, x vec.Value) vec.Value {
			var first, rest vec.Value
			b.Weave(func() { rest = byDivider(b, x[multiplied:]) }, func() { first = newtonRoot(b, x[:multiplied]) })
			return slices.Concat(first, rest)
		},
		func(b *vec.Builder, x vec.Value) vec.Mask { return between(b, x[:multiplied], least, math.Inf(1)) },
	}, {formula: byDivider}}}
}

// newtonRoot returns the correctly rounded root of a float32. From a guess in its bits, it
// refines g = √x and h = 1/(2√x) together, as Goldschmidt does, and ends with Markstein's
// correction. The constants are ones for which a test of every fraction finds no error.
func newtonRoot(b *vec.Builder, x vec.Value) vec.Value {
	const guess, firstStep, half = 0x5f0b3800, 0x1.e41p0, 0x1.000002p-1
	y := b.IntSub(b.Pattern(guess), b.ShiftRight(x, 1))
	g := b.Mul(y, x)
	t := b.MulSub(g, y, b.Const(firstStep))
	g, h := b.Mul(g, t), b.Mul(b.IntSub(y, b.Pattern(1<<b.Mantissa)), t)
	r := b.MulSub(g, h, b.Const(half))
	r = b.MulAdd(b.Mul(r, b.Const(1.5)), r, r)
	g, h = b.MulAdd(g, r, g), b.MulAdd(h, r, h)
	return b.MulAdd(b.MulSub(g, g, x), h, g)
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
