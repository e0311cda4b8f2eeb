package main

import (
	"fmt"
	"math"
	"slices"

	"github.com/saddle/saddle/gen/internal/vec"
)

var quantization = family{name: "quantize", shortTypes: true, kernels: []kernel{
	{"Quantize", "for i := range n { dst[i] = the int8 that is nearest to x[i] / scale, or 0 for NaN }", quantize, entry{form: elementwise, public: "i8.Quantize"}},
}}

// byteDots holds the exact products of int8. They need a whole step of elements.
var byteDots = family{name: "bytes", targets: allTargets, shortTypes: true, kernels: []kernel{
	{"DotI8", "for i := range n { sum += int32(x[i]) * int32(y[i]) }", dotI8, entry{suits: holdsAStep}},
	{"DotBatchI8", "for i := range m { dst[i] = DotI8(&rows[i*n], x, n) }", dotBatchI8,
		entry{args: rowsEntry.args, work: rowsEntry.work, suits: holdsAStep}},
}}

func holdsAStep(t target, _ vec.Format) string {
	if t.byteDot {
		return fmt.Sprint("len(x) >= ", t.Bytes)
	}
	return fmt.Sprint("len(x) >= ", t.Bytes/2)
}

func quantize(b *vec.Builder) {
	dst, x, n, scale := b.ArrayOf(vec.I8, "dst"), b.Array("x"), b.Count("n"), b.Scalar("scale")
	least, most, whole := b.Hold(b.Const(math.MinInt8)), b.Hold(b.Const(math.MaxInt8)), b.Hold(rounder(b))
	sweepUnaligned(b, n, arrays{dst, x}, func(at cursor) {
		q := b.Div(at(x), scale)
		q = b.AtMost(b.AtLeast(b.Where(b.Equal(q, q), q), least), most)
		b.Store(at(dst), b.IntSub(b.Add(q, whole), whole).As(vec.I32))
	})
	b.Return()
}

// byteProduct is a target's way to multiply int8. Without a dot product of bytes, it widens them.
//
// VNNI has one factor unsigned. So it takes row + 128, which is the row with its signs
// flipped, and the sum is too large by that of a row of zeros. A lane may wrap meanwhile.
type byteProduct struct {
	b     *vec.Builder
	step  int       // the elements in a vector of factors
	signs vec.Value // the top bit of each byte, for VNNI alone
}

func newByteProduct(b *vec.Builder) byteProduct {
	switch {
	case b.Has(vec.MulAddMixedBytes):
		return byteProduct{b, b.Bytes(), b.Hold(b.PatternOf(vec.I8, 0x80))}
	case b.Has(vec.MulAddBytes):
		return byteProduct{b, b.Bytes(), nil}
	}
	return byteProduct{b, b.Bytes() / 2, nil}
}

func (p byteProduct) factors(x vec.Value) vec.Value {
	if p.step < p.b.Bytes() {
		return p.b.Widen(x)
	}
	return x
}

// add returns acc plus the products of x and the rows. nil stands for a row of zeros, under VNNI.
func (p byteProduct) add(acc, x, rows vec.Value) vec.Value {
	switch {
	case p.signs == nil:
		return p.b.MulAddShort(x, p.factors(rows), acc)
	case rows == nil:
		return p.b.MulAddMixedBytes(p.signs, x, acc)
	}
	return p.b.MulAddMixedBytes(p.b.Xor(p.signs, rows), x, acc)
}

// sweep calls take with each vector of x's factors, and moves x and the rows to their ends.
// It tells take the vector's place among so many in a turn of the loop.
func (p byteProduct) sweep(x vec.Operand, rows arrays, n vec.Operand, unroll int, take func(place int, x vec.Value, at cursor)) {
	b, all, done := p.b, append(arrays{x}, rows...), p.b.NewLabel("done")
	for _, steps := range slices.Compact([]int{unroll, 1}) {
		b.Loop(n, steps*p.step, func() {
			for i := range steps {
				at := cursorAt(b, i*p.step)
				take(i, b.Hold(p.factors(at(x))), at)
			}
			all.advance(b, steps*p.step)
		})
	}
	// The last vector ends with the row, and has zeros for the part of x that is done.
	b.JumpIfLess(n, 1, done)
	all.advanceBy(b, n)
	if p.step < b.Bytes() {
		b.IncreaseBy(n, n)
	}
	at := cursorAt(b, -p.step)
	last := p.factors(at(x))
	take(0, b.And(last, b.LastBytes(n).As(last[0].Type)), at)
	b.Place(done)
}

func integerZeros(b *vec.Builder, n int) vec.Value { return b.Zeros(n).As(vec.I32) }

func dotI8(b *vec.Builder) {
	const unroll = 4
	x, y, n := b.ArrayOf(vec.I8, "x"), b.ArrayOf(vec.I8, "y"), b.Count("n")
	p, sums := newByteProduct(b), integerZeros(b, unroll)
	var excess vec.Value
	if p.signs != nil {
		excess = integerZeros(b, unroll)
	}
	p.sweep(x, arrays{y}, n, unroll, func(i int, x vec.Value, at cursor) {
		b.Set(sums[i:i+1], p.add(sums[i:i+1], x, at(y)))
		if excess != nil {
			b.Set(excess[i:i+1], p.add(excess[i:i+1], x, nil))
		}
	})
	if excess != nil {
		sums = b.IntSub(sums, excess)
	}
	b.ReturnLane(combineLanes(b, combineVectors(sums, b.IntAdd), b.IntAdd))
}

func dotBatchI8(b *vec.Builder) {
	dst, rows, x := b.ArrayOf(vec.I32, "dst"), b.ArrayOf(vec.I8, "rows"), b.ArrayOf(vec.I8, "x")
	m, n, p := b.Count("m"), b.Count("n"), newByteProduct(b)
	var excess vec.Value
	if p.signs != nil {
		excess = integerZeros(b, 1)
		p.sweep(b.Copy(x), nil, b.Copy(n), 1, func(_ int, x vec.Value, _ cursor) { b.Set(excess, p.add(excess, x, nil)) })
	}
	take := func(group arrays) {
		sums := integerZeros(b, len(group))
		p.sweep(b.Copy(x), group, b.Copy(n), max(2, lineBytes/p.step), func(i int, x vec.Value, at cursor) {
			if len(group) == 1 && i*p.step%lineBytes == 0 {
				b.Prefetch(rows.Plus(i*p.step + streamAheadBytes))
			}
			b.Set(sums, p.add(sums, x, at.each(group)))
		})
		if excess != nil {
			sums = b.IntSub(sums, excess)
		}
		storeLanes(b, dst, combineLanes(b, sums, b.IntAdd))
	}
	single := b.NewLabel("single")
	jumpIfFromMemory(b, rows, m, n, single)
	rowGroups(b, rows, m, n, []int{4}, take)
	b.Place(single)
	rowGroups(b, rows, m, n, []int{1}, take)
	b.Return()
}
