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

// best describes the best of n > 0 elements. Where better misses NaN, a sum of
// squares watches for it: nothing else can make that one.
func (o order) best(b *vec.Builder) {
	better, sign := o.better, o.sign
	x, n := b.Array("x"), b.Count("n")
	short, done, nan := b.NewLabel("short"), b.NewLabel("done"), b.NewLabel("nan")
	together := b.Registers() / 4
	var best, signs, squares vec.Value
	for range together {
		best = append(best, b.Splat(x, 0)...)
		if sign != nil {
			squares = append(squares, b.Hold(b.Const(1))...) // so that it never underflows, which is slow
		}
	}
	if sign != nil {
		signs = b.Splat(x, 0)
	}
	take := func(v vec.Value) {
		v = b.Hold(v)
		b.Set(best[:len(v)], better(best[:len(v)], v))
		if sign != nil {
			b.Set(squares[:len(v)], b.MulAdd(v, v, squares[:len(v)]))
			b.Set(signs, sign(signs, combineVectors(v, sign)))
		}
	}

	// An element may be taken twice, so the last vector stands for the tail.
	b.JumpIfLess(n, b.Lanes(), short)
	take(b.At(b.After(x, n).Plus(-b.Bytes()), 1))
	for _, vectors := range []int{together, 1} {
		b.Loop(n, vectors*b.Lanes(), func() {
			take(b.At(x, vectors))
			arrays{x}.advance(b, vectors*b.Lanes())
		})
	}
	b.Jump(done)
	b.Place(short)
	b.Loop(n, 1, func() {
		take(b.Splat(x, 0))
		arrays{x}.advance(b, 1)
	})

	b.Place(done)
	result := combineLanes(b, combineVectors(best, better), better)
	if sign == nil {
		b.ReturnLane(result)
		return
	}
	sum := combineVectors(squares, b.Add)
	b.JumpUnlessAll(b.Equal(sum, sum), nan)
	b.ReturnLane(withSignOf(b, combineLanes(b, signs, sign), magnitude(b, result)))
	b.Place(nan)
	b.ReturnLane(b.Const(math.NaN()))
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
