package main

import (
	"math"

	"github.com/saddle/saddle/gen/internal/vec"
)

var extremes = family{name: "extreme", kernels: []kernel{
	{"Max", "m := x[0]; for i := range n { m = max(m, x[i]) }", func(b *vec.Builder) { upwards(b).best(b) }, entry{}},
	{"Min", "m := x[0]; for i := range n { m = min(m, x[i]) }", func(b *vec.Builder) { downwards(b).best(b) }, entry{}},
	{"SeekMax", "the number of elements left at the first vector that holds the largest, value, or is not whole", func(b *vec.Builder) { upwards(b).seek(b) }, entry{}},
	{"SeekMin", "the number of elements left at the first vector that holds the smallest, value, or is not whole", func(b *vec.Builder) { downwards(b).seek(b) }, entry{}},
}}

// combiner is an operation on two values.
type combiner func(x, y vec.Value) vec.Value

// order says which of two elements is the better.
type order struct {
	better combiner
	// sign is nil if better is Go's max or min. Otherwise better knows neither NaN
	// nor the sign of zero, and sign combines elements into the sign of the best.
	sign combiner
}

func upwards(b *vec.Builder) order {
	if b.Has(vec.Maximum) {
		return order{b.Maximum, nil}
	}
	return order{b.AtLeast, b.And} // the largest is negative only if all are
}

func downwards(b *vec.Builder) order {
	if b.Has(vec.Maximum) {
		return order{b.Minimum, nil}
	}
	return order{b.AtMost, b.Or} // the smallest is negative if any is
}

// best describes the best of n > 0 elements. Where better misses NaN, a sum of products
// of two elements watches for it, on other pipes. A second pass is needed only if that is
// NaN, which infinities can also cause, or if the sign of a zero may count.
func (o order) best(b *vec.Builder) {
	x, n := b.Array("x"), b.Count("n")
	extreme := runningBy(b, x, o.better)
	if o.sign == nil {
		b.ReturnLane(combineLanes(b, scan(b, x, n, extreme)[0], o.better))
		return
	}
	again, nan := b.NewLabel("again"), b.NewLabel("nan")
	one := func() vec.Value { return b.Hold(b.Const(1)) } // so that no sum underflows, which is slow
	found := scan(b, x, n, extreme, running{one, func(sum, p, q vec.Value) vec.Value { return b.MulAdd(p, q, sum) }, b.Add})
	best, products := found[0], found[1]
	result := combineLanes(b, best, o.better)
	b.JumpUnlessAll(b.Both(b.Equal(products, products), b.NotEqual(best, b.Zeros(1))), again)
	b.ReturnLane(result)

	b.Place(again)
	addSquares := func(sum, p, q vec.Value) vec.Value { return b.Add(sum, b.MulAdd(p, p, b.MulAdd(q, q, b.Const(1)))) }
	found = scan(b, x, n, runningBy(b, x, o.sign), running{one, addSquares, b.Add})
	signs, squares := found[0], found[1]
	b.JumpUnlessAll(b.Equal(squares, squares), nan)
	b.ReturnLane(withSignOf(b, combineLanes(b, signs, o.sign), magnitude(b, result)))
	b.Place(nan)
	b.ReturnLane(b.Const(math.NaN()))
}

// running is a value that takes in two vectors at a time, in any order and any element twice.
type running struct {
	start func() vec.Value
	take  func(acc, p, q vec.Value) vec.Value
	merge combiner
}

// runningBy returns the running value that combines the elements of x.
func runningBy(b *vec.Builder, x vec.Operand, combine combiner) running {
	return running{
		func() vec.Value { return b.Splat(x, 0) },
		func(acc, p, q vec.Value) vec.Value { return combine(acc, combine(p, q)) },
		combine,
	}
}

// scan returns a vector of each running value over n > 0 elements.
func scan(b *vec.Builder, x, n vec.Operand, all ...running) []vec.Value {
	const chains = 4
	values := make([]vec.Value, len(all))
	for i, r := range all {
		for range chains {
			values[i] = append(values[i], r.start()...)
		}
	}
	take := func(chain int, v vec.Value) {
		v = b.Hold(v)
		for i, r := range all {
			acc := values[i][chain : chain+1]
			b.Set(acc, r.take(acc, v[:1], v[len(v)-1:]))
		}
	}
	x, n = b.Copy(x), b.Copy(n)
	short, done := b.NewLabel("short"), b.NewLabel("done")
	b.JumpIfLess(n, b.Lanes(), short)
	take(chains-1, b.At(b.After(x, n).Plus(-b.Bytes()), 1)) // for the tail
	for _, vectors := range []int{4 * chains, 4, 1} {
		b.Loop(n, vectors*b.Lanes(), func() {
			for i := 0; i < vectors; i += 2 {
				take(i/2%chains, b.At(x.Plus(i*b.Bytes()), min(vectors, 2)))
			}
			arrays{x}.advance(b, vectors*b.Lanes())
		})
	}
	b.Jump(done)
	b.Place(short)
	b.Loop(n, 1, func() {
		take(0, b.Splat(x, 0))
		arrays{x}.advance(b, 1)
	})
	b.Place(done)
	for i, r := range all {
		values[i] = combineVectors(values[i], r.merge)
	}
	return values
}

// combineVectors combines a power of two of vectors into one.
func combineVectors(v vec.Value, combine combiner) vec.Value {
	for len(v) > 1 {
		v = combine(v[:len(v)/2], v[len(v)/2:])
	}
	return v
}

// combineLanes combines the lanes of a vector into lane 0.
func combineLanes(b *vec.Builder, v vec.Value, combine combiner) vec.Value {
	for lanes := b.Lanes(); lanes > 1; lanes /= 2 {
		v = b.Halve(v, lanes, combine)
	}
	return v
}

// seek passes over the vectors that lack the best value, in an array without NaN.
func (o order) seek(b *vec.Builder) {
	x, n, value := b.Array("x"), b.Count("n"), b.Scalar("value")
	for _, vectors := range []int{8, 2, 1} {
		found := b.NewLabel("found")
		b.Loop(n, vectors*b.Lanes(), func() {
			b.JumpUnlessAll(b.NotEqual(value, combineVectors(b.At(x, vectors), o.better)), found)
			arrays{x}.advance(b, vectors*b.Lanes())
		})
		b.Place(found)
	}
	b.ReturnCount(n)
}
