package gonumblas

import "gonum.org/v1/gonum/blas"

// trsm sets b to alpha·op(a)⁻¹·b, or on the right to alpha·b·op(a)⁻¹. Without inverse it is trmm.
func (r *routines[T]) trsm(inverse bool, side blas.Side, half blas.Uplo, op blas.Transpose, diagonal blas.Diag, m, n int, alpha T, as []T, lda int, bs []T, ldb int) bool {
	b, okB := operand(blas.NoTrans, m, n, bs, ldb)
	if side == blas.Right { // transpose the whole equation
		b, m, n = b.transpose(), n, m
	}
	a, okA := triangular(half, op, diagonal, m, as, lda)
	if !okA || !okB || side != blas.Left && side != blas.Right || alpha == 0 {
		return false
	}
	if side == blas.Right {
		a.matrix, a.upper = a.transpose(), !a.upper
	}
	t := triangleOperation[T]{r, inverse}
	if workers := workersFor(m/2, n, m); workers > 1 {
		a, b := a, b // so that a small call keeps them on its stack
		part{m: 1, n: n}.share(workers, func(p part) { t.columns(a, b.from(0, p.j), p.n, alpha) })
	} else {
		t.columns(a, b, n, alpha)
	}
	return true
}

// triangleOperation multiplies from the left by a triangle, or by its inverse.
type triangleOperation[T float] struct {
	*routines[T]
	inverse bool
}

// columns takes n columns of b, each of which is independent of the others. Where b is
// a transpose, it works on copies of a few at a time.
func (t triangleOperation[T]) columns(a triangle[T], b matrix[T], n int, alpha T) {
	const stripColumns = 64
	if !b.Transposed {
		for i := 0; i < a.order && alpha != 1; i++ {
			t.scale(alpha, b.line(i, n))
		}
		t.apply(a, b, n)
		return
	}
	buffer := t.borrow(a.order * stripColumns)
	for j := 0; j < n; j += stripColumns {
		width := min(stripColumns, n-j)
		column := func(k int) vector[T] { return vector[T]{*buffer, a.order, k, width} }
		for k := range width {
			column(k).store(b.line(j+k, a.order))
		}
		t.columns(a, matrix[T]{Data: *buffer, Stride: width}, width, alpha)
		for k := range width {
			column(k).load(b.line(j+k, a.order))
		}
	}
	t.buffers.Put(buffer)
}

// apply cuts a into two triangles and a rectangle, so that most of the work is a
// product. The rows of the second triangle depend on those of the first.
func (t triangleOperation[T]) apply(a triangle[T], b matrix[T], n int) {
	const mostByRows = 8
	if a.order <= mostByRows {
		t.byRows(a, b, n)
		return
	}
	h := max(a.order/2/mostByRows, 1) * mostByRows
	i, j, first, second := 0, h, a.block(0, h), a.block(h, a.order-h)
	if a.upper {
		i, j, first, second = j, i, second, first
	}
	known, next, rectangle := b.from(i, 0), b.from(j, 0), a.from(j, i)
	if t.inverse {
		t.apply(first, known, n)
		t.multiply(next, rectangle, known, second.order, n, first.order, -1, true)
		t.apply(second, next, n)
	} else {
		t.apply(second, next, n)
		t.multiply(next, rectangle, known, second.order, n, first.order, 1, true)
		t.apply(first, known, n)
	}
}

func (t triangleOperation[T]) byRows(a triangle[T], b matrix[T], n int) {
	for turn := range a.order {
		step, sign := a.order-1-turn, T(1)
		if t.inverse {
			step, sign = turn, -1
		}
		i := a.inOrder(step)
		row := b.line(i, n)
		if !a.unit && !t.inverse {
			t.scale(a.at(i, i), row)
		}
		for earlier := range step {
			j := a.inOrder(earlier)
			t.axpy(sign*a.at(i, j), b.line(j, n), row)
		}
		if !a.unit && t.inverse {
			t.scale(1/a.at(i, i), row)
		}
	}
}
