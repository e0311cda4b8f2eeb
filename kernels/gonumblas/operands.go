package gonumblas

import "gonum.org/v1/gonum/blas"

// matrix has rows that lie Stride elements apart, or is the transpose of such a one.
type matrix[T float] struct {
	Data       []T
	Stride     int
	Transposed bool
}

// operand returns op(x), and whether the arguments are those of a matrix of m rows and n columns that is not empty.
func operand[T float](op blas.Transpose, m, n int, x []T, stride int) (matrix[T], bool) {
	transposed := op == blas.Trans || op == blas.ConjTrans
	if transposed {
		m, n = n, m
	}
	return matrix[T]{x, stride, transposed}, (transposed || op == blas.NoTrans) && m > 0 && n > 0 && stride >= n && len(x) >= (m-1)*stride+n
}

// from returns the part of x that starts at row i and column j.
func (x matrix[T]) from(i, j int) matrix[T] {
	if x.Transposed {
		i, j = j, i
	}
	x.Data = x.Data[i*x.Stride+j:]
	return x
}

func (x matrix[T]) at(i, j int) T { return x.from(i, j).Data[0] }

// line returns the first n elements of row i as it is stored, which is column i of a transpose.
func (x matrix[T]) line(i, n int) []T { return x.Data[i*x.Stride:][:n] }

func (x matrix[T]) transpose() matrix[T] { return matrix[T]{x.Data, x.Stride, !x.Transposed} }

// triangle is one half of a square matrix, with the diagonal. The other half is never read.
type triangle[T float] struct {
	matrix[T]
	order int
	upper bool // after any transposition
	unit  bool // whether the diagonal is taken as ones
}

func triangular[T float](half blas.Uplo, op blas.Transpose, diagonal blas.Diag, order int, x []T, stride int) (triangle[T], bool) {
	a, ok := operand(op, order, order, x, stride)
	ok = ok && (half == blas.Upper || half == blas.Lower) && (diagonal == blas.Unit || diagonal == blas.NonUnit)
	return triangle[T]{a, order, (half == blas.Upper) != a.Transposed, diagonal == blas.Unit}, ok
}

// block returns the triangle of so many rows that starts at row i.
func (t triangle[T]) block(i, order int) triangle[T] {
	return triangle[T]{t.from(i, i), order, t.upper, t.unit}
}

// inOrder returns the row for a step of a substitution, which starts at the shortest.
func (t triangle[T]) inOrder(step int) int {
	if t.upper {
		return t.order - 1 - step
	}
	return step
}

// beside returns the range of a stored line that belongs to the triangle, without the diagonal.
func (t triangle[T]) beside(i int) (from, to int) {
	if t.upper != t.Transposed {
		return i + 1, t.order
	}
	return 0, i
}

// vector has its elements step apart, from first on.
type vector[T float] struct {
	data           []T
	n, first, step int
}

// strided also returns whether the arguments are those of a vector that is not empty.
func strided[T float](n int, x []T, increment int) (vector[T], bool) {
	span := (n - 1) * increment
	return vector[T]{x, n, max(-span, 0), increment}, n > 0 && increment != 0 && len(x) > max(span, -span)
}

// load copies the elements to dst, and returns that.
func (v vector[T]) load(dst []T) []T {
	if dst = dst[:v.n]; v.step == 1 {
		copy(dst, v.data)
		return dst
	}
	for i, at := 0, v.first; i < len(dst); i, at = i+1, at+v.step {
		dst[i] = v.data[at]
	}
	return dst
}

func (v vector[T]) store(x []T) {
	if v.step == 1 {
		copy(v.data, x)
		return
	}
	for i, at := 0, v.first; i < len(x); i, at = i+1, at+v.step {
		v.data[at] = x[i]
	}
}
