package main

import (
	"fmt"

	"github.com/saddle/saddle/gen/internal/vec"
)

var linear = family{name: "linear", kernels: []kernel{
	{"Axpy", "for i := range n { y[i] += alpha * x[i] }", axpy, entry{form: elementwise, writes: []string{"y"}, suits: suitsAxpy}},
	{"AxpyTo", "for i := range n { dst[i] = alpha*x[i] + y[i] }", axpyTo, entry{form: elementwise}},
	{"Scale", "for i := range n { x[i] *= alpha }", scale, entry{form: elementwise, writes: []string{"x"}}},
	{"Clamp", "for i := range n { dst[i] = min(max(x[i], lo), hi) }", clamp, entry{form: elementwise}},
}}

// sweepAxpy builds dst = alpha*x + y; moving lists the distinct pointers.
func sweepAxpy(b *vec.Builder, n vec.Operand, moving arrays, dst vec.Operand, alpha vec.Value, x, y vec.Operand) {
	sweep(b, n, moving, func(at cursor) {
		b.Store(at(dst), b.MulAdd(b.Hold(at(x)), alpha, at(y))) // a sixth faster on Zen 5 than loading y first
	})
}

// suitsAxpy leaves the shortest slices, and those beyond the first-level cache, to narrower vectors.
func suitsAxpy(t target, f vec.Format) string {
	if narrow := tunings[t.Name].narrowAxpyBytes; narrow > 0 {
		return fmt.Sprintf("len(x) > %d && backend.ShareCache(len(x)*%d)", narrow/f.Size(), f.Size())
	}
	return ""
}

func axpy(b *vec.Builder) {
	alpha, x, y, n := b.Scalar("alpha"), b.Array("x"), b.Array("y"), b.Count("n")
	sweepAxpy(b, n, arrays{y, x}, y, alpha, x, y)
	b.Return()
}

func axpyTo(b *vec.Builder) {
	dst, alpha, x, y, n := b.Array("dst"), b.Scalar("alpha"), b.Array("x"), b.Array("y"), b.Count("n")
	sweepAxpy(b, n, arrays{dst, x, y}, dst, alpha, x, y)
	b.Return()
}

func scale(b *vec.Builder) {
	alpha, x, n := b.Scalar("alpha"), b.Array("x"), b.Count("n")
	sweep(b, n, arrays{x}, func(at cursor) {
		b.Store(at(x), b.Mul(alpha, at(x)))
	})
	b.Return()
}

func clamp(b *vec.Builder) {
	dst, x, n, lo, hi := b.Array("dst"), b.Array("x"), b.Count("n"), b.Scalar("lo"), b.Scalar("hi")
	sweep(b, n, arrays{dst, x}, func(at cursor) {
		b.Store(at(dst), b.AtMost(b.AtLeast(at(x), lo), hi))
	})
	b.Return()
}
