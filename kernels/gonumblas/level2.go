package gonumblas

import "gonum.org/v1/gonum/blas"

// These work on packed copies of their vectors, which may have any increment and lie within the matrix.

// update sets y to alpha·p + beta·y, where product adds to p, which is zeros, a matrix times x.
func (r *routines[T]) update(alpha T, x vector[T], beta T, y vector[T], product func(p, x []T)) {
	buffer := r.borrow(2*y.n + x.n)
	p, result := (*buffer)[:y.n], y.load((*buffer)[y.n:])
	clear(p)
	product(p, x.load((*buffer)[2*y.n:]))
	r.scaleBy(beta, result)
	r.axpy(alpha, p, result)
	y.store(result)
	r.buffers.Put(buffer)
}

func (r *routines[T]) gemv(op blas.Transpose, m, n int, alpha T, data []T, lda int, xs []T, incX int, beta T, ys []T, incY int) bool {
	rows, columns := m, n
	if op != blas.NoTrans {
		rows, columns = n, m
	}
	a, okA := operand(op, rows, columns, data, lda)
	x, okX := strided(columns, xs, incX)
	y, okY := strided(rows, ys, incY)
	if !okA || !okX || !okY || alpha == 0 {
		return false
	}
	r.update(alpha, x, beta, y, func(p, x []T) {
		switch {
		case a.Transposed && lda == n:
			r.axpyBatch(x, data[:m*n], p)
		case a.Transposed:
			for i, factor := range x {
				r.axpy(factor, a.line(i, n), p)
			}
		case lda == n:
			r.dotBatch(p, data[:m*n], x)
		default:
			for i := range p {
				p[i] = r.dot(a.line(i, n), x)
			}
		}
	})
	return true
}

func (r *routines[T]) symv(half blas.Uplo, n int, alpha T, data []T, lda int, xs []T, incX int, beta T, ys []T, incY int) bool {
	a, okA := triangular(half, blas.NoTrans, blas.NonUnit, n, data, lda)
	x, okX := strided(n, xs, incX)
	y, okY := strided(n, ys, incY)
	if !okA || !okX || !okY || alpha == 0 {
		return false
	}
	r.update(alpha, x, beta, y, func(p, x []T) {
		for i := range n {
			row := a.line(i, n)
			from, to := a.beside(i)
			p[i] += T(row[i]*x[i]) + r.dot(row[from:to], x[from:to]) //nolint:unconvert // it keeps the sum from fusing
			r.axpy(x[i], row[from:to], p[from:to])
		}
	})
	return true
}

func (r *routines[T]) ger(m, n int, alpha T, xs []T, incX int, ys []T, incY int, data []T, lda int) bool {
	a, okA := operand(blas.NoTrans, m, n, data, lda)
	x, okX := strided(m, xs, incX)
	y, okY := strided(n, ys, incY)
	if !okA || !okX || !okY || alpha == 0 {
		return false
	}
	buffer := r.borrow(m + n)
	column, row := x.load(*buffer), y.load((*buffer)[m:])
	for i, factor := range column {
		r.axpy(alpha*factor, row, a.line(i, n))
	}
	r.buffers.Put(buffer)
	return true
}

// trsv substitutes along the stored lines: by dot products, or for a transpose by updates.
func (r *routines[T]) trsv(half blas.Uplo, op blas.Transpose, diagonal blas.Diag, n int, data []T, lda int, xs []T, incX int) bool {
	a, okA := triangular(half, op, diagonal, n, data, lda)
	v, okX := strided(n, xs, incX)
	if !okA || !okX {
		return false
	}
	buffer := r.borrow(n)
	x := v.load(*buffer)
	for step := range n {
		i := a.inOrder(step)
		line := a.line(i, n)
		from, to := a.beside(i)
		if !a.Transposed {
			x[i] -= r.dot(line[from:to], x[from:to])
		}
		if !a.unit {
			x[i] /= line[i]
		}
		if a.Transposed {
			r.axpy(-x[i], line[from:to], x[from:to])
		}
	}
	v.store(x)
	r.buffers.Put(buffer)
	return true
}
