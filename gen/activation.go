package main

import "github.com/saddle/saddle/gen/internal/vec"

var activations = family{name: "activation", kernels: []kernel{
	{"Tanh", "for i := range n { dst[i] = tanh(x[i]) }", function{vectors: 2, general: tanh}.describe, entry{form: elementwise}},
	{"Sigmoid", "for i := range n { dst[i] = 1 / (1 + exp(-x[i])) }", func(b *vec.Builder) { onExp(b, 3, sigmoid, minusMagnitude).describe(b) }, entry{form: elementwise}},
	{"ExpShifted", "for i := range n { dst[i] = exp(x[i] - shift) }", expShifted, entry{form: elementwise}},
	{"SubTwice", "for i := range n { dst[i] = x[i] - first - second }", subTwice, entry{form: elementwise}},
}}

// tanh returns e/(e+2) with the sign of x, where e = e**2|x| - 1.
func tanh(b *vec.Builder, x vec.Value) vec.Value {
	c := constantsFor(b.Format)
	a := b.AtMost(magnitude(b, x), b.Const(tanhLimit))
	r, _, rounded := reduce(b, b.Add(a, a))
	p := horner(b, r, c.exp[2:])
	p = b.MulAdd(b.Mul(r, r), p, r)
	scale := twoTo(b, rounded)
	e := b.MulAdd(p, scale, b.Sub(scale, b.Const(1)))
	return withSignOf(b, x, b.Div(e, b.Add(e, b.Const(2))))
}

// sigmoid returns 1/(1+e), or e/(1+e) if x < 0, where e = e**-|x| by the given exponential.
func sigmoid(exp formula) formula {
	return func(b *vec.Builder, x vec.Value) vec.Value {
		e := exp(b, minusMagnitude(b, x))
		return b.Div(b.Select(b.Less(x, b.Zeros(1)), e, b.Const(1)), b.Add(e, b.Const(1)))
	}
}

func expShifted(b *vec.Builder) {
	dst, x, n, shift := b.Array("dst"), b.Array("x"), b.Count("n"), b.Scalar("shift")
	onExp(b, 3, plainly, itself).apply(b, dst, x, n, func(v vec.Value) vec.Value { return b.Sub(v, shift) })
}

func subTwice(b *vec.Builder) {
	dst, x, n, first, second := b.Array("dst"), b.Array("x"), b.Count("n"), b.Scalar("first"), b.Scalar("second")
	sweep(b, n, arrays{dst, x}, func(at cursor) { b.Store(at(dst), b.Sub(b.Sub(at(x), first), second)) })
	b.Return()
}
