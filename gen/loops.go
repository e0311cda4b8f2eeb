package main

import "github.com/saddle/saddle/gen/internal/vec"

// arrays is a set of pointers that a loop moves forward together.
type arrays []vec.Operand

func (a arrays) advance(b *vec.Builder, elements int) {
	for _, p := range a {
		b.Increase(p, elements*p.Type.Size())
	}
}

// advanceBy is advance by a number in a register.
func (a arrays) advanceBy(b *vec.Builder, elements vec.Operand) {
	for _, p := range a {
		b.Skip(p, elements)
	}
}

// cursor names the vector of an array that a step is at.
type cursor func(array vec.Operand) vec.Value

// cursorAt returns the cursor that is so many elements past the pointers.
func cursorAt(b *vec.Builder, element int) cursor {
	return func(array vec.Operand) vec.Value { return b.At(array.Plus(element*array.Type.Size()), 1) }
}

// each names that vector of every array.
func (at cursor) each(a arrays) (v vec.Value) {
	for _, p := range a {
		v = append(v, at(p)...)
	}
	return v
}

// cover runs step on each vector of so many elements, and moves past them.
// Finishing one vector before the next spreads the stores among the loads,
// which is faster than a burst of each.
func (a arrays) cover(b *vec.Builder, elements int, step func(at cursor)) {
	b.Narrow(elements, func() {
		for i := 0; i < elements; i += b.Lanes() {
			step(cursorAt(b, i))
		}
	})
	a.advance(b, elements)
}

// sweepVectors is the number of vectors in the main loop of a sweep.
const sweepVectors = 4

// sweep runs step on n elements of a, and leaves the pointers after them. It
// aligns the first array, which should be the one that step writes.
func sweep(b *vec.Builder, n vec.Operand, a arrays, step func(at cursor)) {
	block, short := sweepVectors*b.Lanes(), b.NewLabel("short")
	if b.Has(vec.FirstLanes) {
		b.JumpIfLess(n, block, short)
		a.align(b, n, step)
	}
	b.Loop(n, block, func() { a.cover(b, block, step) })
	b.Place(short)
	remainder(b, n, block, a, step)
}

// sweepUnaligned is sweep from wherever the arrays start. It needs no integer registers.
func sweepUnaligned(b *vec.Builder, n vec.Operand, a arrays, step func(at cursor)) {
	block := sweepVectors * b.Lanes()
	b.Loop(n, block, func() { a.cover(b, block, step) })
	remainder(b, n, block, a, step)
}

// remainder covers the last n < limit elements in pieces of halving size, so
// nothing is read or written past the end.
func remainder(b *vec.Builder, n vec.Operand, limit int, a arrays, step func(at cursor)) {
	done := b.NewLabel("done")
	b.JumpIfLess(n, 1, done)
	for piece := limit / 2; piece > 0; piece /= 2 {
		b.IfBit(n, piece, func() {
			a.cover(b, piece, step)
			if piece >= 16 { // spare round lengths the other tests
				b.JumpIfClear(n, piece-1, done)
			}
		})
	}
	b.Place(done)
}

// maskedRemainder covers the last n < Lanes elements in one step if the target
// has masks. It takes pieces at the end of a page: there a lane that is masked
// off can cost hundreds of cycles, if the next page is not in memory.
func (a arrays) maskedRemainder(b *vec.Builder, n vec.Operand, step func(at cursor)) {
	pieces, done := b.NewLabel("pieces"), b.NewLabel("done")
	if b.Has(vec.FirstLanes) {
		b.JumpIfLess(n, 1, done)
		for _, p := range a {
			b.JumpAtPageEnd(p, pieces)
		}
		b.Within(b.FirstLanes(n), func() { step(cursorAt(b, 0)) })
		b.Jump(done)
	}
	b.Place(pieces)
	remainder(b, n, b.Lanes(), a, step)
	b.Place(done)
}

// align runs step on the elements before the first aligned vector of a[0].
// A store across two cache lines takes twice as long.
func (a arrays) align(b *vec.Builder, n vec.Operand, step func(at cursor)) {
	done := b.NewLabel("aligned")
	b.JumpIfClear(a[0], b.Bytes()-1, done)
	b.JumpIfLess(n, tuned(b).alignFromBytes/b.Size(), done)
	head := b.PastBoundary(b.Negative(a[0])) // the elements up to the next one
	b.Within(b.FirstLanes(head), func() { step(cursorAt(b, 0)) })
	a.advanceBy(b, head)
	b.Decrease(n, head)
	b.Place(done)
}
