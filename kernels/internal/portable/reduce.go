package portable

import (
	"math"
	"slices"
)

// The order of a sum. The terms stand in lines of 64 bytes, and the place of a
// term in its line is its lane. A run is eight lines, or the whole lines that
// are left at the end. Each lane sums its terms of a run from first to last,
// and adds that to its total. Then [fold] takes the totals and the last few terms.
const (
	lanes = 64 / size
	run   = 8 * lanes
)

// addRun adds to totals the products of a run.
func addRun(totals *[lanes]float64, x, y []float64) {
	if len(x) == run { // the loop below, written out for speed
		a, b := (*[run]float64)(x), (*[run]float64)(y)
		for l := range totals {
			sum := a[l] * b[l]
			sum = fma(a[l+1*lanes], b[l+1*lanes], sum)
			sum = fma(a[l+2*lanes], b[l+2*lanes], sum)
			sum = fma(a[l+3*lanes], b[l+3*lanes], sum)
			sum = fma(a[l+4*lanes], b[l+4*lanes], sum)
			sum = fma(a[l+5*lanes], b[l+5*lanes], sum)
			sum = fma(a[l+6*lanes], b[l+6*lanes], sum)
			totals[l] += fma(a[l+7*lanes], b[l+7*lanes], sum)
		}
		return
	}
	y = y[:len(x)]
	for l := 0; l < lanes; l += 4 { // four lanes at a time, for speed
		var a, b, c, d float64
		for i := l; i < len(x)-3; i += lanes {
			a, b, c, d = fma(x[i], y[i], a), fma(x[i+1], y[i+1], b), fma(x[i+2], y[i+2], c), fma(x[i+3], y[i+3], d)
		}
		totals[l], totals[l+1], totals[l+2], totals[l+3] = totals[l]+a, totals[l+1]+b, totals[l+2]+c, totals[l+3]+d
	}
}

// fold adds the upper half of totals to the lower half until one is left. After
// each step, if as many of the products x[i]*y[i] remain as there are totals,
// each total takes one.
func fold(totals, x, y []float64) float64 {
	for half := len(totals) / 2; half > 4; half /= 2 {
		for l, upper := range totals[half : 2*half] {
			totals[l] += upper
		}
		if len(x) >= half {
			for l, v := range x[:half] {
				totals[l] = fma(v, y[l], totals[l])
			}
			x, y = x[half:], y[half:]
		}
	}
	// The last three steps, written out for speed.
	t := (*[8]float64)(totals)
	a, b, c, d := t[0]+t[4], t[1]+t[5], t[2]+t[6], t[3]+t[7]
	if len(x) >= 4 {
		a, b, c, d = fma(x[0], y[0], a), fma(x[1], y[1], b), fma(x[2], y[2], c), fma(x[3], y[3], d)
		x, y = x[4:], y[4:]
	}
	if a, b = a+c, b+d; len(x) >= 2 {
		a, b = fma(x[0], y[0], a), fma(x[1], y[1], b)
		x, y = x[2:], y[2:]
	}
	if a += b; len(x) == 1 {
		a = fma(x[0], y[0], a)
	}
	return a
}

// Dot returns Σ x[i]*y[i].
func Dot(x, y []float64) float64 {
	var totals [lanes]float64
	for len(x) >= lanes {
		n := min(run, len(x)&^(lanes-1))
		addRun(&totals, x[:n], y[:n])
		x, y = x[n:], y[n:]
	}
	return fold(totals[:], x, y)
}

// DotStream is Dot.
func DotStream(x, y []float64) float64 { return Dot(x, y) }

// DotAndSquares stores x·y, x·x and y·y in dst.
func DotAndSquares(dst, x, y []float64) { dst[0], dst[1], dst[2] = Dot(x, y), Dot(x, x), Dot(y, y) }

var ones = slices.Repeat([]float64{1}, lanes)

// Sum returns Σ x[i].
func Sum(x []float64) float64 {
	var totals [lanes]float64
	for len(x) >= lanes {
		terms := x[:min(run, len(x)&^(lanes-1))]
		for l := 0; l < lanes; l += 4 { // four lanes at a time, for speed
			var a, b, c, d float64
			for i := l; i < len(terms)-3; i += lanes {
				a, b, c, d = a+terms[i], b+terms[i+1], c+terms[i+2], d+terms[i+3]
			}
			totals[l], totals[l+1], totals[l+2], totals[l+3] = totals[l]+a, totals[l+1]+b, totals[l+2]+c, totals[l+3]+d
		}
		x = x[len(terms):]
	}
	return fold(totals[:], x, ones)
}

// SquaredDistance returns Σ (x[i]-y[i])². It has four lines of totals, and no runs.
func SquaredDistance(x, y []float64) float64 {
	var totals, rest [4 * lanes]float64
	for ; len(x) >= len(totals); x, y = x[len(totals):], y[len(totals):] {
		for l, v := range y[:len(totals)] {
			d := x[l] - v
			totals[l] = fma(d, d, totals[l])
		}
	}
	d := rest[:len(x)]
	Sub(d, x, y)
	return fold(totals[:], d, d)
}

// SparseDot returns Σ value[i]*x[index[i]], or NaN if an index is outside x.
func SparseDot(index []int32, value, x []float64) float64 {
	var totals [lanes]float64
	var gathered [run]float64
	for len(index) >= lanes {
		n := min(run, len(index)&^(lanes-1))
		if Gather(gathered[:n], x, index[:n]) > 0 {
			return float64(math.NaN())
		}
		addRun(&totals, gathered[:n], value[:n])
		index, value = index[n:], value[n:]
	}
	if Gather(gathered[:], x, index) > 0 {
		return float64(math.NaN())
	}
	return fold(totals[:], gathered[:len(index)], value)
}

// NormScale takes a plain sum of squares. It returns 1 if that can be trusted,
// and otherwise a power of two that brings the elements into a range where
// their squares neither overflow nor lose accuracy to underflow.
func NormScale(squares float64) float64 {
	switch {
	case squares < trustedSquares:
		return normScale
	case squares == infinity:
		return 1 / normScale
	}
	return 1
}

// IsModerate reports whether a sum of squares can be trusted, and multiplied by another such.
func IsModerate(squares float64) bool {
	const limit = bias/2 - 3
	return power(-limit) < squares && squares < power(limit)
}

// UnitScale returns the normal power of two that brings x closest to [1, 2).
func UnitScale(x float64) float64 {
	k := int(toBits(abs(x))>>mantissa) - bias
	return power(max(-k, 1-bias))
}
