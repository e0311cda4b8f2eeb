package known

import "strconv"

// Round returns v as a program would print it, with some significant digits.
func Round(v float64, digits int) float64 {
	// The one possible error, a number beyond the range, comes with ±Inf.
	rounded, _ := strconv.ParseFloat(strconv.FormatFloat(v, 'e', digits-1, 64), 64)
	return rounded
}
