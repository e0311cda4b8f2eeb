package vec

import (
	"fmt"
	"slices"
)

// Add returns x + y.
func (b *Builder) Add(x, y Value) Value { return b.apply(Add, 0, x, y) }

// Sub returns x - y.
func (b *Builder) Sub(x, y Value) Value { return b.apply(Sub, 0, x, y) }

// Mul returns x * y.
func (b *Builder) Mul(x, y Value) Value { return b.apply(Mul, 0, x, y) }

// Div returns x / y.
func (b *Builder) Div(x, y Value) Value { return b.apply(Div, 0, x, y) }

// Sqrt returns √x.
func (b *Builder) Sqrt(x Value) Value { return b.apply(Sqrt, 0, x) }

// MulAdd returns z + x*y, rounded once.
func (b *Builder) MulAdd(x, y, z Value) Value { return b.apply(MulAdd, 0, x, y, z) }

// MulSub returns z - x*y, rounded once.
func (b *Builder) MulSub(x, y, z Value) Value { return b.apply(MulSub, 0, x, y, z) }

// MulAddElement returns z + x*e, rounded once, where e is element i at p.
func (b *Builder) MulAddElement(x Value, p Operand, i int, z Value) Value {
	e := memory(p, i*p.Type.Size())
	switch {
	case b.Has(MulAddLane): // a plain load needs no vector pipe
		b.Narrow(1, func() { e = b.register(e) })
		return b.apply(MulAddLane, 0, x, Value{e}, z)
	case b.target.Broadcasts && len(x) == 1:
		e.Class = Constant
		return b.MulAdd(x, Value{e}, z)
	}
	return b.MulAdd(x, b.Splat(p, i), z)
}

// MulAddShort returns the int32 z plus the exact products of the lanes of x and y,
// which are int16, or else int8 and need [MulAddBytes]. Only the sum of all the
// lanes of the result is the same on every target.
func (b *Builder) MulAddShort(x, y, z Value) Value {
	switch {
	case b.laneType([]Value{x, y}) == I8:
		return b.applyAs(Vector, I32, MulAddBytes, 0, x, y, z)
	case b.Has(MulPairs):
		return b.IntAdd(z, b.applyAs(Vector, I32, MulPairs, 0, x, y))
	}
	return b.applyAs(Vector, I32, MulAddPairs, 0, x, y, z)
}

// MulAddMixedBytes is MulAddShort for the unsigned bytes of x and the int8 of y. It needs [MulAddMixedBytes].
func (b *Builder) MulAddMixedBytes(x, y, z Value) Value {
	return b.applyAs(Vector, I32, MulAddMixedBytes, 0, x, y, z)
}

// MulLess returns x*y - z, rounded once. It needs [MulLess].
func (b *Builder) MulLess(x, y, z Value) Value { return b.apply(MulLess, 0, x, y, z) }

// AtLeast returns lo where x < lo, and x elsewhere, so NaN stays NaN.
func (b *Builder) AtLeast(x, lo Value) Value {
	if b.Has(Max) {
		return b.apply(Max, 0, lo, x)
	}
	x, lo = b.Hold(x), b.Hold(lo)
	return b.Select(b.Less(x, lo), lo, x)
}

// AtMost returns hi where x > hi, and x elsewhere, so NaN stays NaN.
func (b *Builder) AtMost(x, hi Value) Value {
	if b.Has(Max) {
		return b.apply(Min, 0, hi, x)
	}
	x, hi = b.Hold(x), b.Hold(hi)
	return b.Select(b.Less(hi, x), hi, x)
}

// Maximum returns max(x, y), as in Go. It needs [Maximum].
func (b *Builder) Maximum(x, y Value) Value { return b.apply(Maximum, 0, x, y) }

// Minimum returns min(x, y), as in Go. It needs [Maximum].
func (b *Builder) Minimum(x, y Value) Value { return b.apply(Minimum, 0, x, y) }

// Convert returns the signed 32-bit integers of x as float32.
func (b *Builder) Convert(x Value) Value { return b.apply(Convert, 0, x) }

// Ldexp returns x * 2**k for a whole k, rounded once. It needs [Ldexp].
func (b *Builder) Ldexp(x, k Value) Value { return b.apply(Ldexp, 0, x, k) }

// Exponent returns ⌊log₂|x|⌋. It needs [Exponent].
func (b *Builder) Exponent(x Value) Value { return b.apply(Exponent, 0, x) }

// Fraction returns x / 2**Exponent(x), or NaN if x < 0. It needs [Exponent].
func (b *Builder) Fraction(x Value) Value { return b.apply(Fraction, 0, x) }

// And returns x & y.
func (b *Builder) And(x, y Value) Value { return b.apply(And, 0, x, y) }

// Or returns x | y.
func (b *Builder) Or(x, y Value) Value { return b.apply(Or, 0, x, y) }

// Xor returns x ^ y.
func (b *Builder) Xor(x, y Value) Value { return b.apply(Xor, 0, x, y) }

// IntAdd returns x + y on integer lanes.
func (b *Builder) IntAdd(x, y Value) Value { return b.apply(IntAdd, 0, x, y) }

// IntSub returns x - y on integer lanes.
func (b *Builder) IntSub(x, y Value) Value { return b.apply(IntSub, 0, x, y) }

// ShiftLeft returns x << n.
func (b *Builder) ShiftLeft(x Value, n int) Value { return b.apply(ShiftLeft, n, x) }

// ShiftRight returns x >> n, unsigned.
func (b *Builder) ShiftRight(x Value, n int) Value { return b.apply(ShiftRight, n, x) }

// RotateBytes rotates each 64-bit word of x left by n bytes.
func (b *Builder) RotateBytes(x Value, n int) Value {
	if b.Has(RotateLeft) {
		return b.apply(RotateLeft, 8*n, x)
	}
	order := make([]uint64, b.Bytes()/8)
	for i := range b.Bytes() {
		order[i/8] |= uint64(i&8|(i-n)&7) << (i % 8 * 8)
	}
	return b.apply(Shuffle, 0, x, b.constant(x[0].Type, order))
}

// Zip interleaves the lanes of x and y within each 16 bytes. low has the lower
// halves of those, and high the upper.
func (b *Builder) Zip(x, y Value) (low, high Value) {
	return b.apply(ZipLow, 0, x, y), b.apply(ZipHigh, 0, x, y)
}

// Zeros returns n vectors of zeros.
func (b *Builder) Zeros(n int) Value {
	x := make(Value, n)
	for i := range x {
		x[i] = b.define(Vector, b.Type, Instr{Op: Zero})
	}
	return x
}

// Const returns x in every lane.
func (b *Builder) Const(x float64) Value { return b.Pattern(b.Encode(x)) }

// Pattern returns the given bits in every lane.
func (b *Builder) Pattern(bits uint64) Value { return b.PatternOf(b.Type, bits) }

// PatternOf is Pattern for lanes of the given type.
func (b *Builder) PatternOf(t Type, bits uint64) Value {
	for filled := t.Bits; filled < 64; filled *= 2 {
		bits |= bits << filled
	}
	if b.target.Broadcasts {
		return b.constant(t, []uint64{bits})
	}
	return b.constant(t, slices.Repeat([]uint64{bits}, b.Bytes()/8))
}

// constant names the words in the pool, to which it adds them if they are new.
func (b *Builder) constant(t Type, words []uint64) Value {
	key := fmt.Sprint(words)
	i, known := b.offsets[key]
	if !known {
		i = len(b.fn.Constants)
		b.offsets[key] = i
		b.fn.Constants = append(b.fn.Constants, words...)
	}
	return Value{{Reg: b.pool.Reg, Class: Constant, Offset: 8 * i, Type: t}}
}

// Halve combines the lower half of the first so many lanes of x with the upper half.
func (b *Builder) Halve(x Value, lanes int, combine func(x, y Value) Value) Value {
	var upper Value
	b.Narrow(lanes, func() { upper = b.apply(UpperHalf, 0, x) })
	b.Narrow(lanes/2, func() { x = combine(x, upper) })
	return x
}
