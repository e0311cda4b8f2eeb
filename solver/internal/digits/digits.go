// Package digits rounds a number to what a field of an input file can hold. The pool that
// writes the file and the solver both round here, and so agree on the value.
package digits

import (
	"bytes"
	"math"
	"slices"
	"strconv"

	"github.com/saddle/saddle/solver/probe"
)

// Append adds the fewest digits that identify a finite v. They always have a point: without
// one, YAML 1.1 reads text, and other languages an integer.
func Append(dst []byte, v float64) []byte {
	start := len(dst)
	if dst = strconv.AppendFloat(dst, v, 'g', -1, 64); bytes.IndexByte(dst[start:], '.') >= 0 {
		return dst
	}
	if exponent := bytes.IndexByte(dst[start:], 'e'); exponent >= 0 {
		return slices.Insert(dst, start+exponent, '.', '0')
	}
	return append(dst, ".0"...)
}

// Coarse reports whether a format sets the digits. Otherwise only the last few of a float64 are lost.
func Coarse(d probe.Digits) bool { return d.Fixed || d.Significant > 0 }

// mostSignificant digits identify any float64.
const mostSignificant = 17

// Round returns the nearest value that is written exactly.
func Round(d probe.Digits, v float64) float64 {
	if math.IsNaN(v) || math.IsInf(v, 0) {
		return v
	}
	switch {
	case d.Fixed && (d.Significant == 0 || d.Decimals <= d.Significant-1-exponent(v)):
		v = 0 + through(v, 'f', d.Decimals) // not -0
	case d.Significant > 0:
		v = through(v, 'e', d.Significant-1)
	}
	var text [32]byte
	rounded := v
	for n := mostSignificant - 1; d.Characters > 0 && n > 0 && len(Append(text[:0], rounded)) > d.Characters; n-- {
		rounded = through(v, 'e', n-1)
	}
	return rounded
}

// through writes v and reads it back. Where that would overflow, it rounds down.
func through(v float64, verb byte, decimals int) float64 {
	rounded, err := strconv.ParseFloat(strconv.FormatFloat(v, verb, decimals, 64), 64)
	if err != nil {
		cut := strconv.FormatFloat(math.Abs(v), 'e', mostSignificant+decimals, 64)[:len("1.")+decimals]
		rounded, _ = strconv.ParseFloat(cut+"e308", 64) // it is below v
	}
	return math.Copysign(rounded, v)
}

// exponent returns the power of ten of the first digit.
func exponent(v float64) int {
	text := strconv.AppendFloat(nil, v, 'e', -1, 64)
	power, _ := strconv.Atoi(string(text[bytes.IndexByte(text, 'e')+1:])) // 0 if v is not finite
	return power
}

// Step returns the distance from v to the next value of greater size that is written exactly.
// It is 0 where there is no next: at 0, with significant digits alone.
func Step(d probe.Digits, v float64) (step float64) {
	if d.Fixed {
		step = math.Pow10(-d.Decimals)
	}
	if d.Significant > 0 && v != 0 {
		step = max(step, math.Pow10(exponent(v)+1-d.Significant))
	}
	if d.Characters > 0 && v != 0 {
		const punctuation = len("-.e-100")
		step = max(step, math.Pow10(exponent(v)+1-(d.Characters-punctuation)))
	}
	return step
}

// Within is [Round] for a variable with bounds. The result lies outside them only if all such values do.
func Within(d probe.Digits, v, lo, hi float64) float64 {
	rounded := Round(d, v)
	inward := rounded
	switch {
	case lo <= rounded && rounded <= hi || !(lo <= v && v <= hi):
	case rounded < lo:
		inward = Round(d, rounded+Step(d, v))
	default:
		inward = Round(d, rounded-Step(d, v))
	}
	if lo <= inward && inward <= hi {
		return inward
	}
	return rounded
}
