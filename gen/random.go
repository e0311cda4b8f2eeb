package main

import (
	"fmt"
	"math"
	"slices"

	"github.com/saddle/saddle/gen/internal/vec"
)

var random = family{name: "random", kernels: []kernel{
	{"Uniform", "for each of so many steps of 4 vectors at dst, then the one at last { fill it from [0, 1) }", uniform, drawEntry},
	{"Normal", "for each of so many steps of 4 vectors at dst, then the one at last { fill it from N(0, 1) }", normal, drawEntry},
}}

var drawEntry = entry{
	writes: []string{"last"}, work: "len(dst)",
	args: map[string]string{"steps": fmt.Sprintf("int(uint(len(dst)) / (%d * LANES))", stepVectors), "state": "&state[0]"},
}

// stepVectors is the number of vectors that are filled at once. They hold a
// whole number of blocks, each of which is two lines.
const stepVectors = 4

// generator is a line of SFC64 generators, one in each 64-bit lane. They share their counter.
type generator struct {
	a, b, c, counter vec.Value
	spare            vec.Value // the memory of the state, which is free while that is in registers
}

// draw gives use the next line of random bits, a vector at a time.
func (g generator) draw(b *vec.Builder, use func(i int, bits vec.Value)) {
	for i := range g.a {
		x, y, z := g.a[i:i+1], g.b[i:i+1], g.c[i:i+1]
		out := b.IntAdd(b.IntAdd(x, g.counter), y)
		b.Set(x, b.Xor(y, b.ShiftRight(y, 11)))
		b.Set(y, b.IntAdd(z, b.ShiftLeft(z, 3)))
		b.Set(z, b.IntAdd(b.RotateBytes(z, 3), out))
		use(i, out.As(b.Type))
	}
	b.Set(g.counter, b.IntAdd(g.counter, b.PatternOf(vec.U64, 1)))
}

// withGenerator ends a kernel with body, around which the state is loaded and saved.
func withGenerator(b *vec.Builder, body func(generator)) {
	state, width := b.ArrayOf(vec.U64, "state"), lineBytes/b.Bytes()
	words, counter := b.At(state, 3*width), state.Plus(3*lineBytes)
	s := b.Hold(words)
	g := generator{a: s[:width], b: s[width : 2*width], c: s[2*width:], counter: b.Splat(counter, 0), spare: words.As(b.Type)}
	body(g)
	b.Store(words, s)
	b.Narrow(8/b.Size(), func() { b.Store(b.At(counter, 1), g.counter) })
	b.Return()
}

// oneToTwo returns the number in [1, 2) whose fraction is the top of bits.
func oneToTwo(b *vec.Builder, bits vec.Value) vec.Value {
	return b.Or(b.ShiftRight(bits, b.Bits-b.Mantissa), b.Const(1))
}

func uniform(b *vec.Builder) {
	dst, steps, last := b.Array("dst"), b.Count("steps"), b.Array("last")
	withGenerator(b, func(g generator) {
		fill := func(p vec.Operand) {
			for line := range slices.Chunk(b.At(p, stepVectors), len(g.a)) {
				g.draw(b, func(i int, bits vec.Value) { b.Store(line[i:], b.Sub(oneToTwo(b, bits), b.Const(1))) })
			}
		}
		b.Loop(steps, 1, func() {
			fill(dst)
			b.Increase(dst, stepVectors*b.Bytes())
		})
		fill(last)
	})
}

// normal is the Box-Muller transform that package portable explains. From bits
// to result it is one chain of dependent operations, longer than a CPU looks
// ahead. So it is cut into three stages, and the first stage of the next step
// is woven into the second stage of this one.
func normal(b *vec.Builder) {
	dst, steps, last := b.Array("dst"), b.Count("steps"), b.Array("last")
	withGenerator(b, func(g generator) {
		exponents := g.spare[:stepVectors/2]
		step := func(this, next vec.Value) {
			var r, k vec.Value
			b.Weave(func() { r = radius(b, this, exponents) }, func() { k = prepare(b, g, next) })
			b.Store(exponents, k)
			turn(b, this, r)
		}
		pair := b.At(dst, 2*stepVectors)
		this, next, final := pair[:stepVectors], pair[stepVectors:], b.At(last, stepVectors)
		alone, finish := b.NewLabel("alone"), b.NewLabel("finish")

		b.JumpIfLess(steps, 1, alone)
		b.Store(exponents, prepare(b, g, this))
		b.Increase(steps, -1)
		b.Loop(steps, 1, func() {
			step(this, next)
			b.Increase(dst, stepVectors*b.Bytes())
		})
		step(this, final)
		b.Jump(finish)

		b.Place(alone)
		b.Store(exponents, prepare(b, g, final))
		b.Place(finish)
		turn(b, final, radius(b, final, exponents))
	})
}

// halves returns the first lines of a step's blocks, and the second lines.
func halves(b *vec.Builder, step vec.Value) (first, second vec.Value) {
	width := lineBytes / b.Bytes()
	for block := range slices.Chunk(step, 2*width) {
		first, second = append(first, block[:width]...), append(second, block[width:]...)
	}
	return first, second
}

// prepare draws a step's bits. It writes u as 2**k (1-s)/(1+s), leaves s and
// the bits for the angle in the halves of each block, and returns k.
func prepare(b *vec.Builder, g generator, step vec.Value) (k vec.Value) {
	for block := range slices.Chunk(step, 2*len(g.a)) {
		first, second := halves(b, block)
		g.draw(b, func(i int, u vec.Value) {
			if b.Format == vec.Float32 {
				u = b.MulAdd(b.Convert(b.ShiftRight(u, 1)), b.Const(0x1p-31), b.Const(0x1p-32))
			} else {
				u = b.Sub(oneToTwo(b, u), b.Const(1-0x1p-53))
			}
			p := power(b, u)
			b.Store(first[i:], b.Div(b.Sub(p, u), b.Add(p, u)))
			if b.Has(vec.Exponent) {
				k = append(k, b.Exponent(p)...)
			} else {
				k = append(k, exponent(b, p)...)
			}
		})
		g.draw(b, func(i int, bits vec.Value) { b.Store(second[i:], bits) })
	}
	return k
}

// radius returns √(-2 log u) for a prepared step.
func radius(b *vec.Builder, step, k vec.Value) vec.Value {
	first, _ := halves(b, step)
	s := b.Hold(first)
	p := horner(b, b.Mul(s, s), constantsFor(b.Format).radius)
	return b.Sqrt(b.MulSub(b.Const(2*math.Ln2), k, b.Mul(p, first)))
}

// turn finishes a prepared step with the cosine and sine of its angle, times r.
func turn(b *vec.Builder, step, r vec.Value) {
	c := constantsFor(b.Format)
	first, second := halves(b, step)
	t := b.Sub(oneToTwo(b, second), b.Const(1.5))
	z := b.Mul(t, t)
	sin := b.Mul(t, horner(b, z, c.sin))
	cos := horner(b, z, c.cos)
	r = b.Xor(b.ShiftLeft(second, b.Bits-1), r)
	rSin := b.Mul(r, sin)
	b.Store(first, b.MulSub(rSin, sin, r))
	b.Store(second, b.Mul(rSin, cos))
}
