package main

import (
	"math"

	"github.com/saddle/saddle/gen/internal/vec"
)

// The functions of kernels/internal/portable state these algorithms one number at a time.
var elementary = family{name: "explog", kernels: []kernel{
	{"Exp", "for i := range n { dst[i] = exp(x[i]) }", func(b *vec.Builder) { onExp(b, 4, plainly, itself).describe(b) }, entry{form: elementwise}},
	{"Log", "for i := range n { dst[i] = log(x[i]) }", logarithm, entry{form: elementwise}},
	{"Log1p", "for i := range n { dst[i] = log(1 + x[i]) }", logOfOnePlus, entry{form: elementwise}},
	{"Softplus", "for i := range n { dst[i] = log(1 + exp(x[i])) }", func(b *vec.Builder) { onExp(b, 3, softplus, minusMagnitude).describe(b) }, entry{form: elementwise}},
}}

func signBit(b *vec.Builder) vec.Value { return b.Pattern(1 << (b.Bits - 1)) }

func allButSign(b *vec.Builder) vec.Value { return b.Pattern(1<<(b.Bits-1) - 1) }

func magnitude(b *vec.Builder, x vec.Value) vec.Value { return b.And(x, allButSign(b)) }

// withSignOf returns y, made negative if x is.
func withSignOf(b *vec.Builder, x, y vec.Value) vec.Value { return b.Or(y, b.And(signBit(b), x)) }

// horner evaluates a polynomial whose coefficients start with the constant term.
func horner(b *vec.Builder, x vec.Value, coefficients []float64) vec.Value {
	last := len(coefficients) - 1
	p := b.MulAdd(x, b.Const(coefficients[last]), b.Const(coefficients[last-1]))
	for i := last - 2; i >= 0; i-- {
		p = b.MulAdd(p, x, b.Const(coefficients[i]))
	}
	return p
}

// rounder is the number whose addition rounds to an integer, and leaves that
// integer in the low bits.
func rounder(b *vec.Builder) vec.Value { return b.Const(math.Ldexp(1.5, b.Mantissa)) }

// reduce writes x as k ln 2 + r with k whole. It returns k also added to rounder.
func reduce(b *vec.Builder, x vec.Value) (r, k, rounded vec.Value) {
	c := constantsFor(b.Format)
	x = b.Hold(x)
	rounded = b.MulAdd(x, b.Const(math.Log2E), rounder(b))
	k = b.Sub(rounded, rounder(b))
	return b.MulSub(k, b.Const(c.ln2Low), b.MulSub(k, b.Const(c.ln2High), x)), k, rounded
}

// twoTo returns 2**k, given k added to rounder.
func twoTo(b *vec.Builder, rounded vec.Value) vec.Value {
	return b.IntAdd(b.ShiftLeft(rounded, b.Mantissa), b.Const(1))
}

// onExp returns the function that f builds on the exponential of power(x), which is x or -|x|.
func onExp(b *vec.Builder, vectors int, f func(exp formula) formula, power formula) function {
	if b.Has(vec.Ldexp) { // then the general form costs less than a test
		return function{vectors: vectors, general: f(expGeneral)}
	}
	// Masked scores, such as -Inf or -1e9, are common enough for a shortcut of their own.
	return function{vectors, f(expGeneral), []shortcut{
		{f(expFast), expIsNormal},
		{f(expFastOrZero), func(b *vec.Builder, x vec.Value) vec.Mask {
			return b.Either(expIsNormal(b, x), expIsZero(b, power(b, x)))
		}},
	}}
}

func itself(_ *vec.Builder, x vec.Value) vec.Value { return x }

func minusMagnitude(b *vec.Builder, x vec.Value) vec.Value { return b.Or(x, signBit(b)) }

// plainly builds nothing on an exponential.
func plainly(exp formula) formula { return exp }

func expIsNormal(b *vec.Builder, x vec.Value) vec.Mask {
	return b.Less(magnitude(b, x), b.Const(math.Floor(float64(b.Bias-2)*math.Ln2)))
}

func expFast(b *vec.Builder, x vec.Value) vec.Value {
	r, _, rounded := reduce(b, x)
	return b.IntAdd(horner(b, r, constantsFor(b.Format).exp), b.ShiftLeft(rounded, b.Mantissa))
}

func expIsZero(b *vec.Builder, x vec.Value) vec.Mask {
	return b.Less(x, b.Const(-constantsFor(b.Format).expLimit))
}

func expFastOrZero(b *vec.Builder, x vec.Value) vec.Value {
	e := expFast(b, x)
	return b.Unless(expIsZero(b, x), e)
}

// expGeneral rounds once as it multiplies by 2**k, so that the result overflows,
// or becomes subnormal, as it should. Without Ldexp that takes two half steps.
func expGeneral(b *vec.Builder, x vec.Value) vec.Value {
	c := constantsFor(b.Format)
	r, k, rounded := reduce(b, b.AtMost(b.AtLeast(x, b.Const(-c.expLimit)), b.Const(c.expLimit)))
	p := horner(b, r, c.exp)
	if b.Has(vec.Ldexp) {
		return b.Ldexp(p, k)
	}
	half := b.MulAdd(k, b.Const(0.5), rounder(b))
	return b.Mul(b.Mul(p, twoTo(b, half)), twoTo(b, b.IntSub(rounded, half)))
}

// centred returns bits whose exponent field is k+Bias, where x / 2**k is in [√½, √2).
func centred(b *vec.Builder, x vec.Value) vec.Value {
	return b.IntAdd(x, b.Pattern(b.Encode(1)-b.Encode(math.Sqrt2/2)))
}

// power returns the 2**k of centred.
func power(b *vec.Builder, x vec.Value) vec.Value {
	return b.And(centred(b, x), b.Const(math.Inf(1)))
}

// fraction returns x / 2**k - 1, for the k of centred.
func fraction(b *vec.Builder, x vec.Value) vec.Value {
	field := b.And(centred(b, x), b.Pattern(1<<b.Mantissa-1))
	return b.Sub(b.IntAdd(field, b.Const(math.Sqrt2/2)), b.Const(1))
}

// exponent returns the exponent of a positive x as a floating-point number.
func exponent(b *vec.Builder, x vec.Value) vec.Value {
	big := math.Ldexp(1, b.Mantissa)
	return b.Sub(b.Or(b.ShiftRight(x, b.Mantissa), b.Const(big)), b.Const(big+float64(b.Bias)))
}

// logNearOne returns log(1+f) = 2 atanh(s), where s = f/(2+f), as f less a small correction.
func logNearOne(b *vec.Builder, f vec.Value, coefficients []float64) vec.Value {
	s := b.Div(f, b.Add(f, b.Const(2)))
	z := b.Mul(s, s)
	return b.MulSub(s, b.MulSub(z, horner(b, z, coefficients), f), f)
}

// addLog2 returns y + k ln 2.
func addLog2(b *vec.Builder, y, k vec.Value) vec.Value {
	c := constantsFor(b.Format)
	return b.MulAdd(k, b.Const(c.ln2High), b.MulAdd(k, b.Const(c.ln2Low), y))
}

// logSpecial replaces y, the logarithm of x, where x is not positive and finite.
func logSpecial(b *vec.Builder, x, y vec.Value) vec.Value {
	zero := b.Zeros(1)
	y = b.Select(b.Less(x, b.Const(math.Inf(1))), y, x)
	y = b.Select(b.Equal(x, zero), b.Const(math.Inf(-1)), y)
	return b.NaNWhere(b.Less(x, zero), y)
}

func between(b *vec.Builder, x vec.Value, lo, hi float64) vec.Mask {
	return b.Both(b.Less(b.Const(lo), x), b.Less(x, b.Const(hi)))
}

func smallestNormal(b *vec.Builder) float64 { return math.Ldexp(1, 1-b.Bias) }

func logIsOrdinary(b *vec.Builder, x vec.Value) vec.Mask {
	return between(b, x, smallestNormal(b), math.Inf(1))
}

func logFast(b *vec.Builder, x vec.Value) vec.Value {
	y := logNearOne(b, fraction(b, x), constantsFor(b.Format).log)
	return addLog2(b, y, exponent(b, centred(b, x)))
}

func logGeneral(b *vec.Builder, x vec.Value) vec.Value {
	subnormal := b.Less(x, b.Const(smallestNormal(b)))
	scaled := b.Select(subnormal, b.Mul(x, b.Const(math.Ldexp(1, b.Mantissa))), x)
	y := logNearOne(b, fraction(b, scaled), constantsFor(b.Format).log)
	k := b.Sub(exponent(b, centred(b, scaled)), b.Where(subnormal, b.Const(float64(b.Mantissa))))
	return logSpecial(b, x, addLog2(b, y, k))
}

// logByParts has the processor take x apart, which also serves subnormal
// numbers and leaves the right value for every special one.
func logByParts(b *vec.Builder, x vec.Value) vec.Value {
	x = b.Hold(x)
	var f, k vec.Value
	for i := range x { // one at a time, since masks are few
		m, e := b.Fraction(x[i:i+1]), b.Exponent(x[i:i+1])
		small := b.Less(m, b.Const(math.Sqrt2))
		f = append(f, b.Select(small, b.Sub(m, b.Const(1)), b.MulAdd(m, b.Const(0.5), b.Const(-1)))...)
		k = append(k, b.Select(small, e, b.Add(e, b.Const(1)))...)
	}
	return addLog2(b, logNearOne(b, f, constantsFor(b.Format).log), k)
}

func logarithm(b *vec.Builder) {
	if b.Has(vec.Exponent) {
		function{vectors: 2, general: logByParts}.describe(b)
	} else {
		function{3, logGeneral, []shortcut{{logFast, logIsOrdinary}}}.describe(b)
	}
}

// log1pFraction returns fraction(1+x) without the error of rounding 1+x.
func log1pFraction(b *vec.Builder, x vec.Value) vec.Value {
	inverse := b.IntSub(b.Pattern(2*b.Encode(1)), power(b, b.Add(x, b.Const(1))))
	return b.MulAdd(inverse, x, b.Sub(inverse, b.Const(1)))
}

// log1pFrom returns log(1+x), given the fraction of 1+x.
func log1pFrom(b *vec.Builder, x, f vec.Value) vec.Value {
	y := logNearOne(b, f, constantsFor(b.Format).log)
	y = addLog2(b, y, exponent(b, centred(b, b.Add(b.Const(1), x))))
	return withSignOf(b, x, y) // for -0
}

func log1pIsOrdinary(b *vec.Builder, x vec.Value) vec.Mask {
	return between(b, x, -1, constantsFor(b.Format).log1pLimit)
}

func log1pFast(b *vec.Builder, x vec.Value) vec.Value { return log1pFrom(b, x, log1pFraction(b, x)) }

// log1pByParts is log1pFast with the processor's exponent. It subtracts where
// that adds, which keeps the sign of -0 at no cost. NaN stays NaN.
func log1pByParts(b *vec.Builder, x vec.Value) vec.Value {
	c := constantsFor(b.Format)
	mirror := b.Encode(1) + b.Encode(math.Sqrt2/2) + 1<<b.Mantissa - 1 // less the bits of u, has the exponent of 1/power(u)
	inverse := b.And(b.IntSub(b.Pattern(mirror), b.Add(b.Const(1), x)), b.Const(math.Inf(1)))
	f, minusK := b.MulLess(inverse, x, b.Sub(b.Const(1), inverse)), b.Exponent(inverse)
	return b.MulSub(minusK, b.Const(c.ln2High), b.MulSub(minusK, b.Const(c.ln2Low), logNearOne(b, f, c.log)))
}

// log1pSpanIsOrdinary tests only the least and the greatest of each lane, since
// a comparison into a mask register is slow. It lets NaN pass.
func log1pSpanIsOrdinary(b *vec.Builder, x vec.Value) vec.Mask {
	least, greatest := b.Zeros(1), b.Zeros(1)
	for i := range x {
		least, greatest = b.AtMost(least, x[i:i+1]), b.AtLeast(greatest, x[i:i+1])
	}
	return b.Both(b.Less(b.Const(-1), least), b.Less(greatest, b.Const(constantsFor(b.Format).log1pLimit)))
}

func logOfOnePlus(b *vec.Builder) {
	if b.Has(vec.Exponent) && b.Has(vec.MulLess) {
		function{2, log1pGeneral, []shortcut{{log1pByParts, log1pSpanIsOrdinary}}}.describe(b)
	} else {
		function{3, log1pGeneral, []shortcut{{log1pFast, log1pIsOrdinary}}}.describe(b)
	}
}

func log1pGeneral(b *vec.Builder, x vec.Value) vec.Value {
	u := b.Add(x, b.Const(1))
	moderate := b.Less(x, b.Const(constantsFor(b.Format).log1pLimit))
	return logSpecial(b, u, log1pFrom(b, x, b.Select(moderate, log1pFraction(b, x), fraction(b, u))))
}

// softplus returns max(x, 0) + log(1 + e**-|x|), built on the given exponential.
func softplus(exp formula) formula {
	return func(b *vec.Builder, x vec.Value) vec.Value {
		y := logNearOne(b, exp(b, minusMagnitude(b, x)), constantsFor(b.Format).softplus)
		return b.Add(y, b.AtLeast(x, b.Zeros(1)))
	}
}
