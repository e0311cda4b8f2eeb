package portable32

import "math"

// Quantize sets dst[i] to the int8 that is nearest to x[i] / scale, and to 0 for NaN.
func Quantize(dst []int8, x []float32, scale float32) {
	for i, v := range x {
		dst[i] = 0
		if q := v / scale; q == q {
			dst[i] = int8(math.RoundToEven(float64(min(max(q, math.MinInt8), math.MaxInt8))))
		}
	}
}

// DotI8 returns Σ x[i]*y[i].
func DotI8(x, y []int8) (sum int32) {
	for i, v := range y[:len(x)] {
		sum += int32(x[i]) * int32(v)
	}
	return sum
}

// DotBatchI8 sets dst[i] to the product of row i and x.
func DotBatchI8(dst []int32, rows, x []int8) {
	for i := range dst {
		dst[i] = DotI8(rows[i*len(x):][:len(x)], x)
	}
}
