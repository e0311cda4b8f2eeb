package portable

// Tanh sets dst[i] to tanh(x[i]).
func Tanh(dst, x []float64) {
	for i, v := range x {
		dst[i] = tanh(v)
	}
}

// tanh returns e/(e+2) with the sign of x, where e = e**2|x| - 1. That is formed
// as 2**k (e**r - 1) + (2**k - 1), which loses nothing near 0.
func tanh(x float64) float64 {
	if x != x {
		return x
	}
	r, k := reduce(2 * min(abs(x), tanhLimit))
	e := fma(fma(r*r, expSeries(r), r), power(k), power(k)-1)
	return fromBits(toBits(e/(e+2)) | toBits(x)&signBit)
}

// Sigmoid sets dst[i] to 1 / (1 + e**-x[i]), from an exponential that cannot overflow.
func Sigmoid(dst, x []float64) {
	for i, v := range x {
		if e := exp(-abs(v)); v < 0 {
			dst[i] = e / (1 + e)
		} else {
			dst[i] = 1 / (1 + e)
		}
	}
}

// ExpShifted sets dst[i] to e**(x[i] - shift).
func ExpShifted(dst, x []float64, shift float64) {
	for i, v := range x {
		dst[i] = exp(v - shift)
	}
}

// SubTwice sets dst[i] to x[i] - first - second, rounded after each.
func SubTwice(dst, x []float64, first, second float64) {
	for i, v := range x {
		dst[i] = v - first - second
	}
}
