package main

import "github.com/saddle/saddle/gen/internal/vec"

// formula is one way to compute an element-wise function.
type formula func(b *vec.Builder, x vec.Value) vec.Value

// function describes an element-wise function that takes many operations.
type function struct {
	vectors int // how many can be handled at once with 16 registers
	general formula

	// shortcuts lists faster ways, if there are any. Each takes more arguments than the one before.
	shortcuts []shortcut
}

// shortcut gives the bits of a function's general form, for the arguments that it takes. Those are all if takes is nil.
type shortcut struct {
	formula
	takes func(b *vec.Builder, x vec.Value) vec.Mask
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

	blocks := func(s shortcut, otherwise string) {
		b.Loop(n, vectors*b.Lanes(), func() {
			v := argument(b.At(x, vectors)) // memory is read again at each use, which saves registers
			if s.takes != nil {
				b.JumpUnlessAll(s.takes(b, b.Hold(v)), otherwise)
			}
			b.Store(b.At(dst, vectors), s.formula(b, v))
			a.advance(b, vectors*b.Lanes())
		})
	}
	// An argument that a shortcut does not take leaves the rest of the call to the next. The
	// last gives up one vector to the general form, and is then tried again.
	last := shortcut{formula: f.general}
	for i, s := range f.shortcuts {
		if last = s; i < len(f.shortcuts)-1 {
			next := b.NewLabel("next")
			blocks(s, next)
			b.Place(next)
		}
	}
	b.Place(retry)
	blocks(last, single)
	b.JumpIfLess(n, b.Lanes(), rest)
	b.Place(single)
	a.cover(b, b.Lanes(), general)
	b.Increase(n, -b.Lanes())
	b.Jump(retry)

	b.Place(rest)
	a.maskedRemainder(b, n, general)
	b.Return()
}
