package portable

// Perturb sets each of the m rows of dst to x plus mu times that row of dirs.
func Perturb(dst, x []float64, mu float64, dirs []float64, m int) {
	n := len(x)
	for i := range m {
		AxpyTo(dst[i*n:][:n], mu, dirs[i*n:][:n], x)
	}
}

// DotBatch sets dst[i] to the product of row i and x.
func DotBatch(dst, rows, x []float64) {
	for i := range dst {
		dst[i] = Dot(rows[i*len(x):][:len(x)], x)
	}
}

// SquaredDistanceBatch sets dst[i] to the squared distance between row i and x.
func SquaredDistanceBatch(dst, rows, x []float64) {
	for i := range dst {
		dst[i] = SquaredDistance(rows[i*len(x):][:len(x)], x)
	}
}

// DotIndexed sets dst[i] to the product of row index[i] and x.
func DotIndexed(dst, rows []float64, index []int32, x []float64) {
	for i := range dst {
		dst[i] = Dot(rows[int(index[i])*len(x):][:len(x)], x)
	}
}

// AxpyBatch adds coef[i] times row i to y, for each row in turn.
func AxpyBatch(coef, rows, y []float64) {
	for i, c := range coef {
		Axpy(c, rows[i*len(y):][:len(y)], y)
	}
}
