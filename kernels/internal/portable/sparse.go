package portable

import "slices"

// Gather sets dst[i] to x[index[i]]. It stops at an index outside x, and returns
// how many are left.
func Gather(dst, x []float64, index []int32) (left int) {
	dst = dst[:len(index)]
	for i, j := range index {
		if j < 0 || int(j) >= len(x) {
			return len(index) - i
		}
		dst[i] = x[j]
	}
	return 0
}

// ScatterAdd adds x[i] to y[index[i]]. It stops as Gather does.
func ScatterAdd(y []float64, index []int32, x []float64) (left int) {
	x = x[:len(index)]
	for i, j := range index {
		if j < 0 || int(j) >= len(y) {
			return len(index) - i
		}
		y[j] += x[i]
	}
	return 0
}

// SparseDotBatch sets dst[i] to the SparseDot of row i. It stops at a row with an
// index outside x, and returns how many rows are left.
func SparseDotBatch(dst []float64, start []int, index []int32, value, x []float64) (left int) {
	outside := func(j int32) bool { return j < 0 || int(j) >= len(x) }
	for i := range dst {
		from, to := start[i]-start[0], start[i+1]-start[0]
		if dst[i] = SparseDot(index[from:to], value[from:to], x); dst[i] != dst[i] && slices.ContainsFunc(index[from:to], outside) {
			return len(dst) - i
		}
	}
	return 0
}

// AffineRows applies Affine to each row.
func AffineRows(dst, x []float64, start []int, scale, shift []float64) {
	for i := range scale {
		from, to := start[i]-start[0], start[i+1]-start[0]
		Affine(dst[from:to], x[from:to], scale[i], shift[i])
	}
}

// Affine computes dst = scale*x + shift, and rounds the product.
func Affine(dst, x []float64, scale, shift float64) {
	dst = dst[:len(x)]
	for i, v := range x {
		dst[i] = float64(scale*v) + shift
	}
}
