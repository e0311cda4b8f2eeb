package portable

// Product adds to the m×n matrix c, or with add == 0 to zeros, the product of a and b.
// Each element takes its k terms in order. The columns of b stand in panels of
// a width that is a multiple of four, step apart.
func Product(c, a, b []float64, m, n, k, width, ldc, lda, ldb, step, add int) {
	for i := 0; i < m; i += 2 {
		second := min(i+1, m-1) // a last odd row stands for both
		upper, lower := c[i*ldc:][:n], c[second*ldc:][:n]
		if add == 0 {
			clear(upper)
			clear(lower)
		}
		for j := 0; j < n; j += 4 {
			addTile((*[4]float64)(upper[j:]), (*[4]float64)(lower[j:]), a[i*lda:][:k], a[second*lda:][:k], b[j/width*step+j%width:], ldb)
		}
	}
}

// addTile holds two rows of four columns in registers.
func addTile(upper, lower *[4]float64, x, y, b []float64, ldb int) {
	u0, u1, u2, u3 := upper[0], upper[1], upper[2], upper[3]
	l0, l1, l2, l3 := lower[0], lower[1], lower[2], lower[3]
	y = y[:len(x)]
	for p, at := 0, 0; p < len(x); p, at = p+1, at+ldb {
		s, t, f := double(x[p]), double(y[p]), (*[4]float64)(b[at:at+4])
		u0, l0 = fmaBy(s, f[0], u0), fmaBy(t, f[0], l0)
		u1, l1 = fmaBy(s, f[1], u1), fmaBy(t, f[1], l1)
		u2, l2 = fmaBy(s, f[2], u2), fmaBy(t, f[2], l2)
		u3, l3 = fmaBy(s, f[3], u3), fmaBy(t, f[3], l3)
	}
	*upper, *lower = [4]float64{u0, u1, u2, u3}, [4]float64{l0, l1, l2, l3}
}

// Pack copies m rows of x into panels of a width that divides n, step apart.
func Pack(dst, x []float64, m, n, width, step, ldx int) {
	for panel := range n / width {
		CopyRows(dst[panel*step:], x[panel*width:], m, width, width, ldx)
	}
}

// CopyRows copies the first n elements of m rows.
func CopyRows(dst, x []float64, m, n, ldd, ldx int) {
	for i := range m {
		copy(dst[i*ldd:][:n], x[i*ldx:])
	}
}

// Transpose copies the first n elements of m rows of x to the columns of dst.
func Transpose(dst, x []float64, m, n, ldd, ldx int) {
	for i := range m {
		for j, v := range x[i*ldx:][:n] {
			dst[j*ldd+i] = v
		}
	}
}
