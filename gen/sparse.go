package main

import "github.com/saddle/saddle/gen/internal/vec"

// Each of these that takes indices stops at one that is out of range, and returns
// what is left of its count, which is otherwise 0.
var sparse = family{name: "sparse", kernels: []kernel{
	{"Gather", "for i := range n { dst[i] = x[index[i]] }", gather, indexedEntry("x", "check.Gathered(x, index)")},
	{"ScatterAdd", "for i := range n { y[index[i]] += x[i] }", scatterAdd, indexedEntry("y", "check.Scattered(y, index)")},
	{"SparseDotBatch", "for i := range m { dst[i] = SparseDot(row i of index, row i of value, x) }", sparseDotBatch,
		entry{args: map[string]string{"m": "len(dst)", "x": "check.Gathered(x, index)", "length": "len(x)"}, work: "len(dst) + len(index)"}},
	{"AffineRows", "for i := range m { for j in row i { dst[j] = scale[i]*x[j] + shift[i] } }", affineRows,
		entry{args: map[string]string{"m": "len(scale)"}, work: "len(scale) + len(x)"}},
}}

// indexedEntry is that of a kernel which touches one array at n indices, and has that array's length.
func indexedEntry(array, address string) entry {
	return entry{args: map[string]string{"n": "len(index)", array: address, "length": "len(" + array + ")"}, work: "len(index)"}
}

// The bytes of an index, and of the start of a row.
const indexSize, startSize = 4, 8

func gather(b *vec.Builder) {
	dst, x, length := b.Array("dst"), b.Array("x"), b.Count("length")
	index, n := b.ArrayOf(vec.I32, "index"), b.Count("n")
	stop := b.NewLabel("stop")
	for _, step := range []int{8, 1} {
		b.Loop(n, step, func() {
			// Short vectors, since each lane waits for the one before it.
			b.Narrow(min(step, 16/b.Size()), func() {
				for i := 0; i < step; i += 16 / b.Size() {
					b.Store(cursorAt(b, i)(dst), b.Gather(x, length, index.Plus(indexSize*i), stop))
				}
			})
			arrays{dst}.advance(b, step)
			b.Increase(index, indexSize*step)
		})
	}
	b.Place(stop)
	b.ReturnCount(n)
}

// scatterAdd takes one element at a time, since indices may repeat.
func scatterAdd(b *vec.Builder) {
	y, length := b.Array("y"), b.Count("length")
	index, x, n := b.ArrayOf(vec.I32, "index"), b.Array("x"), b.Count("n")
	stop := b.NewLabel("stop")
	for _, step := range []int{8, 1} {
		b.Loop(n, step, func() {
			for i := range step {
				j := b.LoadInt32(index.Plus(indexSize * i))
				b.JumpIfNotBelow(j, length, stop)
				b.Narrow(1, func() {
					sum := b.At(b.After(y, j), 1)
					b.Store(sum, b.Add(sum, cursorAt(b, i)(x)))
				})
			}
			arrays{x}.advance(b, step)
			b.Increase(index, indexSize*step)
		})
	}
	b.Place(stop)
	b.ReturnCount(n)
}

// rowLength returns the length of the row at start, and moves start to the next.
// The low halves of the two starts are enough, but for a carry between them.
func rowLength(b *vec.Builder, start vec.Operand) vec.Operand {
	n := b.LoadInt32(start.Plus(startSize))
	b.Decrease(n, b.LoadInt32(start))
	b.Increase(start, startSize)
	return n
}

// gatheredSum describes a kernel that returns Σ value[i]*x[index[i]].
func gatheredSum(b *vec.Builder, index, value, x, length vec.Operand, outside string) reduction {
	r := oneSum(b, nil, nil)
	r.advance = func(b *vec.Builder, elements int) {
		b.Increase(index, indexSize*elements)
		arrays{value}.advance(b, elements)
	}
	r.add = func(acc vec.Value, element int) vec.Value {
		gathered := b.Gather(x, length, index.Plus(indexSize*element), outside)
		return addProduct(b, gathered, cursorAt(b, element)(value), acc)
	}
	return r
}

func sparseDotBatch(b *vec.Builder) {
	dst, start, m := b.Array("dst"), b.ArrayOf(vec.Int, "start"), b.Count("m")
	index, value, x, length := b.ArrayOf(vec.I32, "index"), b.Array("value"), b.Array("x"), b.Count("length")
	stop := b.NewLabel("stop")
	b.Loop(m, 1, func() {
		r := gatheredSum(b, index, value, x, length, stop)
		r.finish = storedSums(b, dst, 1, nil, nil).finish
		r.inRuns(b, rowLength(b, start))
	})
	b.Place(stop)
	b.ReturnCount(m)
}

// affineRows covers a row in whole blocks, and the next row overwrites what is too
// much. So most short rows take one block, and no branch that is hard to predict.
// The caller leaves room for a block after the last row.
func affineRows(b *vec.Builder) {
	const blockBytes = 2 * lineBytes
	dst, x, start := b.Array("dst"), b.Array("x"), b.ArrayOf(vec.Int, "start")
	scale, shift, m := b.Array("scale"), b.Array("shift"), b.Count("m")
	a, block := arrays{dst, x}, blockBytes/b.Size()
	b.Loop(m, 1, func() {
		n, factor, term := rowLength(b, start), b.Splat(scale, 0), b.Splat(shift, 0)
		more, done := b.NewLabel("more"), b.NewLabel("done")
		b.Place(more)
		a.cover(b, block, func(at cursor) { b.Store(at(dst), b.Add(b.Mul(factor, at(x)), term)) })
		b.Increase(n, -block)
		b.JumpIfLess(n, 1, done)
		b.Jump(more)
		b.Place(done)
		b.Skip(dst, n) // back to the row's end
		b.Skip(x, n)
		arrays{scale, shift}.advance(b, 1)
	})
	b.Return()
}
