package main

import "github.com/saddle/saddle/gen/internal/vec"

// formula is one way to compute an element-wise function.
type formula func(b *vec.Builder, x vec.Value) vec.Value

// function describes an element-wise function that takes many operations.
type function struct {
	vectors int // how many can be handled at once with 16 registers
	general formula

	// fast, if there is one, gives the bits of general for ordinary arguments.
	fast     formula
	ordinary func(b *vec.Builder, x vec.Value) vec.Mask
}

// describe builds the kernel dst[i] = f(x[i]).
func (f function) describe(b *vec.Builder) {
	dst, x, n := b.Array("dst"), b.Array("x"), b.Count("n")
	f.apply(b, dst, x, n, func(v vec.Value) vec.Value { return v })
}

// apply ends a kernel with dst[i] = f(argument(x[i])).
func (f function) apply(b *vec.Builder, dst, x, n vec.Operand, argument func(vec.Value) vec.Value) {
	a := arrays{dst, x}
	general := func(at cursor) { b.Store(at(dst), f.general(b, argument(b.Hold(at(x))))) }
	retry, single, rest := b.NewLabel("retry"), b.NewLabel("single"), b.NewLabel("rest")
	vectors := f.vectors * b.Registers() / 16

	// A block with an unusual argument gives up one vector to the general
	// form, and then the fast form is tried again.
	b.Place(retry)
	b.Loop(n, vectors*b.Lanes(), func() {
		v, compute := argument(b.At(x, vectors)), f.general // memory is read again at each use, which saves registers
		if f.fast != nil {
			b.JumpUnlessAll(f.ordinary(b, b.Hold(v)), single)
			compute = f.fast
		}
		b.Store(b.At(dst, vectors), compute(b, v))
		a.advance(b, vectors*b.Lanes())
	})
	b.JumpIfLess(n, b.Lanes(), rest)
	b.Place(single)
	a.cover(b, b.Lanes(), general)
	b.Increase(n, -b.Lanes())
	b.Jump(retry)

	b.Place(rest)
	a.maskedRemainder(b, n, general)
	b.Return()
}
