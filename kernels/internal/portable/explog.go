package portable

import "math"

const signBit = 1 << (8*size - 1)

var infinity = fromBits((2*bias + 1) << mantissa)

func abs(x float64) float64 { return fromBits(toBits(x) &^ signBit) }

// power returns 2**k, which must be a normal number.
func power(k int) float64 { return fromBits(word(k+bias) << mantissa) }

// Exp sets dst[i] to e**x[i].
func Exp(dst, x []float64) {
	for i, v := range x {
		dst[i] = exp(v)
	}
}

// Log sets dst[i] to log(x[i]).
func Log(dst, x []float64) {
	for i, v := range x {
		dst[i] = log(v)
	}
}

// Log1p sets dst[i] to log(1 + x[i]).
func Log1p(dst, x []float64) {
	for i, v := range x {
		dst[i] = Log1pOf(v)
	}
}

// Softplus sets dst[i] to log(1 + e**x[i]), as max(x, 0) + log(1 + e**-|x|).
func Softplus(dst, x []float64) {
	for i, v := range x {
		f := exp(-abs(v))
		s := f / (f + 2)
		dst[i] = logNearOne(f, s, softplusSeries(s*s)) + max(v, 0)
	}
}

// reduce writes x as k ln 2 + r, with k whole and |r| <= ln(2)/2.
func reduce(x float64) (r float64, k int) {
	const rounder = 1.5 * (1 << mantissa) // adding it leaves no fraction
	whole := fma(x, math.Log2E, rounder) - rounder
	return fma(whole, -ln2Low, fma(whole, -ln2High, x)), int(whole)
}

func exp(x float64) float64 {
	switch {
	case x > expLimit:
		return infinity
	case x < -expLimit:
		return 0
	case x != x:
		return x
	}
	r, k := reduce(x)
	p := fma(fma(expSeries(r), r, 1), r, 1)
	// 2**k itself may be out of range. Only the second product can round.
	return float64(p * power(k>>1) * power(k-k>>1)) // the conversion keeps a caller's sum from fusing
}

// split returns m in [√½, √2) and k such that x = m * 2**k, for a normal x > 0.
func split(x float64) (m float64, k int) {
	low := toBits(math.Sqrt2 / 2)
	t := toBits(x) + bias<<mantissa - low
	return fromBits(t&(1<<mantissa-1) + low), int(t>>mantissa) - bias
}

// logNearOne returns log(1+f) = 2 atanh(s), given s = f/(2+f) and a series in s².
// As 2s = f - s*f, that is the exact f less a small correction, which hides the rounding of s.
func logNearOne(f, s, series float64) float64 { return fma(-s, fma(-(s*s), series, f), f) }

// logParts returns log((1+f) * 2**k).
func logParts(f float64, k int) float64 {
	s := f / (f + 2)
	return fma(float64(k), ln2High, fma(float64(k), ln2Low, logNearOne(f, s, logSeries(s*s))))
}

// log returns log(x).
func log(x float64) float64 {
	shift := 0
	switch {
	case x == 0:
		return -infinity
	case x < 0:
		return float64(math.NaN())
	case !(x < infinity):
		return x
	case x < power(1-bias):
		x, shift = x*(1<<mantissa), mantissa
	}
	m, k := split(x)
	return logParts(m-1, k-shift)
}

// Log1pOf returns log(1+x).
func Log1pOf(x float64) float64 {
	switch {
	case x == 0:
		return x
	case !(-1 < x && x < log1pLimit):
		return log(1 + x)
	}
	// The rounded 1+x only picks k; f = (1+x) / 2**k - 1 comes from x itself.
	_, k := split(1 + x)
	inverse := power(-k)
	return logParts(fma(x, inverse, inverse-1), k)
}
