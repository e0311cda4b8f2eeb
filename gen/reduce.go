package main

import (
	"math"
	"slices"

	"github.com/saddle/saddle/gen/internal/vec"
)

var reductions = family{name: "reduce", kernels: []kernel{
	{"Dot", "for i := range n { sum += x[i] * y[i] }", dot,
		entry{form: summed, detour: "case streams(x, y):\nreturn DotStream(x, y)"}},
	{"DotAndSquares", "dst[0], dst[1], dst[2] = Dot(x, y, n), Dot(x, x, n), Dot(y, y, n)", dotAndSquares, entry{}},
	{"Sum", "for i := range n { sum += x[i] }", sum, entry{form: summed}},
	{"SquaredDistance", "for i := range n { sum += (x[i] - y[i]) * (x[i] - y[i]) }", squaredDistance, entry{form: summed}},
	{"SparseDot", "for i := range n { if uint(index[i]) >= uint(length) { return NaN }; sum += value[i] * x[index[i]] }", sparseDot,
		indexedEntry("x", "check.Gathered(x, index)")},
}}

// oneSum describes a kernel that returns one sum over a. add returns acc, which
// may be nil, plus a vector of terms.
func oneSum(b *vec.Builder, a arrays, add func(acc vec.Value, at cursor) vec.Value) reduction {
	return reduction{
		sums: 1, advance: a.advance, finish: b.ReturnLane, aligned: a,
		add: func(acc vec.Value, element int) vec.Value { return add(acc, cursorAt(b, element)) },
	}
}

// storedSums is oneSum for several sums, which it writes to dst. It moves dst past them.
func storedSums(b *vec.Builder, dst vec.Operand, count int, a arrays, add func(acc vec.Value, at cursor) vec.Value) reduction {
	r := oneSum(b, a, add)
	r.sums, r.finish = count, func(sums vec.Value) { storeLanes(b, dst, sums) }
	return r
}

// storeLanes writes lane 0 of each vector to dst, and moves dst past them.
func storeLanes(b *vec.Builder, dst vec.Operand, x vec.Value) {
	for i := range x {
		b.Narrow(1, func() { b.Store(cursorAt(b, i)(dst), x[i:i+1]) })
	}
	arrays{dst}.advance(b, len(x))
}

func dot(b *vec.Builder) {
	x, y, n := b.Array("x"), b.Array("y"), b.Count("n")
	oneSum(b, arrays{x, y}, func(acc vec.Value, at cursor) vec.Value { return addProduct(b, at(x), at(y), acc) }).inRuns(b, n)
}

func dotAndSquares(b *vec.Builder) {
	dst, x, y, n := b.Array("dst"), b.Array("x"), b.Array("y"), b.Count("n")
	storedSums(b, dst, 3, arrays{x, y}, func(acc vec.Value, at cursor) vec.Value {
		p, q := b.Hold(at(x)), b.Hold(at(y))
		return addProduct(b, slices.Concat(p, p, q), slices.Concat(q, p, q), acc)
	}).inRuns(b, n)
	b.Return()
}

func sum(b *vec.Builder) {
	x, n := b.Array("x"), b.Count("n")
	oneSum(b, arrays{x}, func(acc vec.Value, at cursor) vec.Value {
		if acc == nil {
			return b.Hold(at(x))
		}
		return b.Add(acc, at(x))
	}).inRuns(b, n)
}

func squaredDistance(b *vec.Builder) {
	x, y, n := b.Array("x"), b.Array("y"), b.Count("n")
	oneSum(b, arrays{x, y}, func(acc vec.Value, at cursor) vec.Value {
		return addSquaredDifference(b, at(x), at(y), acc)
	}).inWideLanes(b, n)
}

func addSquaredDifference(b *vec.Builder, x, y, acc vec.Value) vec.Value {
	d := b.Sub(x, y)
	return b.MulAdd(d, d, acc)
}

func sparseDot(b *vec.Builder) {
	index, value, n := b.ArrayOf(vec.I32, "index"), b.Array("value"), b.Count("n")
	x, length := b.Array("x"), b.Count("length")
	outside := b.NewLabel("outside")
	gatheredSum(b, index, value, x, length, outside).inRuns(b, n)
	b.Place(outside)
	b.ReturnLane(b.Const(math.NaN()))
}
