package portable

// Axpy computes y += alpha*x.
func Axpy(alpha float64, x, y []float64) { AxpyTo(y, alpha, x, y) }

// AxpyTo computes dst = alpha*x + y.
func AxpyTo(dst []float64, alpha float64, x, y []float64) {
	dst, y = dst[:len(x)], y[:len(x)]
	factor, i := double(alpha), 0
	for ; i < len(x)-3; i += 4 {
		to, a, b := (*[4]float64)(dst[i:i+4]), (*[4]float64)(x[i:i+4]), (*[4]float64)(y[i:i+4])
		to[0] = fmaBy(factor, a[0], b[0])
		to[1] = fmaBy(factor, a[1], b[1])
		to[2] = fmaBy(factor, a[2], b[2])
		to[3] = fmaBy(factor, a[3], b[3])
	}
	for ; i < len(x); i++ {
		dst[i] = fmaBy(factor, x[i], y[i])
	}
}

// Scale computes x *= alpha.
func Scale(alpha float64, x []float64) {
	for i := range x {
		x[i] *= alpha
	}
}

// Clamp limits x to [lo, hi]. Unlike min and max, it takes -0 and +0 as equal.
func Clamp(dst, x []float64, lo, hi float64) {
	for i, v := range x {
		switch {
		case v < lo:
			v = lo
		case v > hi:
			v = hi
		}
		dst[i] = v
	}
}
