package vec

import "math"

// Type is the type of an element. A value has one, and a pointer that of its array.
type Type struct {
	Go   string // its name in Go
	Bits int
}

// The types of element. F16 is IEEE half precision, which is only loaded and stored.
var (
	F64 = Type{"float64", 64}
	F32 = Type{"float32", 32}
	F16 = Type{"uint16", 16}
	U64 = Type{"uint64", 64}
	Int = Type{"int", 64}
	I32 = Type{"int32", 32}
	I16 = Type{"int16", 16}
	I8  = Type{"int8", 8}
)

// Size is the number of bytes in an element.
func (t Type) Size() int { return t.Bits / 8 }

// wider and shorter list the conversions between types.
var (
	wider   = map[Type]Type{F16: F32, I8: I16}
	shorter = map[Type]Type{F32: F16, I32: I8}
)

// Format is the floating-point format in which a kernel computes. It sets the
// number of lanes, and the type of arrays and constants that name no other.
type Format struct {
	Type
	Mantissa, Bias int
}

// The formats.
var (
	Float64 = Format{Type: F64, Mantissa: 52, Bias: 1023}
	Float32 = Format{Type: F32, Mantissa: 23, Bias: 127}
)

// Encode returns the bits of x rounded to the format.
func (f Format) Encode(x float64) uint64 {
	if f == Float32 {
		return uint64(math.Float32bits(float32(x)))
	}
	return math.Float64bits(x)
}

// As returns the same bits as elements of another type.
func (x Value) As(t Type) Value {
	y := make(Value, len(x))
	for i, o := range x {
		y[i] = o
		y[i].Type = t
	}
	return y
}

// Widen reads the elements that x names as the next wider type, exactly: halves
// as float32, and int8 as int16. It reads half as many bytes as it returns.
func (b *Builder) Widen(x Value) Value {
	y := make(Value, len(x))
	for i, o := range x {
		to, ok := wider[o.Type]
		if !ok || o.Class != Memory {
			b.failf("Widen takes int8 or halves from memory, not %s", o.Type.Go)
		}
		y[i] = b.define(Vector, to, Instr{Op: Widen, Args: []Operand{o}})
	}
	return y
}

// shorten converts a vector for a store to an array of a shorter type. A float32
// is rounded to the nearest half, and an int32 must be within the range of int8.
func (b *Builder) shorten(x Operand, to Type) Operand {
	if shorter[x.Type] != to {
		b.failf("a value of %s cannot be stored as %s", x.Type.Go, to.Go)
	}
	return b.define(Vector, to, Instr{Op: Shorten, Args: []Operand{x, b.reserve(Vector)}})
}
