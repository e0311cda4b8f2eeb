package gonumblas

import "gonum.org/v1/gonum/blas"

func (r *routines[T]) gemm(opA, opB blas.Transpose, m, n, k int, alpha T, as []T, lda int, bs []T, ldb int, beta T, cs []T, ldc int) bool {
	a, okA := operand(opA, m, k, as, lda)
	b, okB := operand(opB, k, n, bs, ldb)
	c, okC := operand(blas.NoTrans, m, n, cs, ldc)
	if !okA || !okB || !okC || alpha == 0 {
		return false
	}
	r.product(c, a, b, m, n, k, alpha, beta)
	return true
}

// product sets c to alpha·a·b + beta·c. An element takes its terms in order, however c is cut.
func (r *routines[T]) product(c, a, b matrix[T], m, n, k int, alpha, beta T) {
	if workers := workersFor(m, n, k); workers > 1 {
		part{m: m, n: n}.share(workers, func(p part) {
			r.productHere(c.from(p.i, p.j), a.from(p.i, 0), b.from(0, p.j), p.m, p.n, k, alpha, beta)
		})
	} else {
		r.productHere(c, a, b, m, n, k, alpha, beta)
	}
}

func (r *routines[T]) productHere(c, a, b matrix[T], m, n, k int, alpha, beta T) {
	for i := 0; i < m && beta != 0 && beta != 1; i++ {
		r.scale(beta, c.line(i, n))
	}
	r.multiply(c, a, b, m, n, k, alpha, beta != 0)
}

// rankUpdate sets a triangle of c to alpha·a·bᵀ + beta·c, and if twice adds alpha·b·aᵀ. a and b have k columns.
type rankUpdate[T float] struct {
	*routines[T]
	a, b  matrix[T]
	k     int
	alpha T
	twice bool
}

// syr2k is also syrk, if b is a and twice is false.
func (r *routines[T]) syr2k(twice bool, half blas.Uplo, op blas.Transpose, n, k int, alpha T, as []T, lda int, bs []T, ldb int, beta T, cs []T, ldc int) bool {
	a, okA := operand(op, n, k, as, lda)
	b, okB := operand(op, n, k, bs, ldb)
	c, okC := triangular(half, blas.NoTrans, blas.NonUnit, n, cs, ldc)
	if !okA || !okB || !okC || alpha == 0 {
		return false
	}
	rankUpdate[T]{r, a, b, k, alpha, twice}.triangle(c, 0, beta)
	return true
}

// rectangle updates a part of the whole result, which c stands for.
func (u rankUpdate[T]) rectangle(c matrix[T], p part, beta T) {
	u.product(c, u.a.from(p.i, 0), u.b.from(p.j, 0).transpose(), p.m, p.n, u.k, u.alpha, beta)
	if u.twice {
		u.product(c, u.b.from(p.i, 0), u.a.from(p.j, 0).transpose(), p.m, p.n, u.k, u.alpha, 1)
	}
}

// triangle updates the block on the diagonal that starts at row i. A large one is two such blocks and a rectangle.
func (u rankUpdate[T]) triangle(c triangle[T], i int, beta T) {
	const mostSquared = 64 // up to which it costs least to compute both halves
	if c.order <= mostSquared {
		u.asSquare(c, i, beta)
		return
	}
	h := c.order / 2 / cutUnit * cutUnit
	u.triangle(c.block(0, h), i, beta)
	u.triangle(c.block(h, c.order-h), i+h, beta)
	if c.upper {
		u.rectangle(c.from(0, h), part{i, i + h, h, c.order - h}, beta)
	} else {
		u.rectangle(c.from(h, 0), part{i + h, i, c.order - h, h}, beta)
	}
}

func (u rankUpdate[T]) asSquare(c triangle[T], i int, beta T) {
	n := c.order
	copyTriangle := func(dst, src matrix[T]) {
		for row := range n {
			from, to := c.beside(row)
			from, to = min(from, row), max(to, row+1)
			copy(dst.line(row, n)[from:to], src.line(row, n)[from:to])
		}
	}
	buffer := u.borrow(n * n)
	square := matrix[T]{Data: *buffer, Stride: n}
	clear(square.Data)
	copyTriangle(square, c.matrix)
	u.rectangle(square, part{i, i, n, n}, beta)
	copyTriangle(c.matrix, square)
	u.buffers.Put(buffer)
}
