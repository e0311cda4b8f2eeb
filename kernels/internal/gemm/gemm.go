// Package gemm multiplies matrices of float64, in the manner of Goto and van de Geijn.
//
// A block of b is packed into panels as wide as a tile, and stays in the second-level
// cache. A few rows of a stay in the first as the panels pass, and need no packing.
// Every element takes its terms in order, so no size chosen here changes a bit.
package gemm

import (
	"unsafe"

	"github.com/saddle/saddle/kernels/internal/dispatch"
	"github.com/saddle/saddle/kernels/internal/portable"
)

const (
	size = int(unsafe.Sizeof(float64(0)))
	line = 64 / size // elements in a cache line
)

// Matrix is a matrix whose rows lie Stride elements apart, or the transpose of such a one.
type Matrix struct {
	Data       []float64
	Stride     int
	Transposed bool
}

// From returns the part of x that starts at row i and column j.
func (x Matrix) From(i, j int) Matrix {
	if x.Transposed {
		i, j = j, i
	}
	x.Data = x.Data[i*x.Stride+j:]
	return x
}

// Multiply sets the m×n matrix c to a·(alpha·b), or adds that to it. a has k columns.
// c is not transposed, and shares no element with the others.
func Multiply(c, a, b Matrix, m, n, k int, alpha float64, add bool) {
	if m == 0 || n == 0 {
		return
	}
	if k == 0 {
		for i := 0; i < m && !add; i++ {
			clear(c.Data[i*c.Stride:][:n])
		}
		return
	}
	w := workspaces.Get().(*workspace)
	p := planFor(b, m, n, k, alpha)
	for j := 0; j < n; j += p.columns {
		for l := 0; l < k; l += p.depth {
			block := p.prepare(w, b.From(l, j), min(p.columns, n-j), min(p.depth, k-l), alpha)
			for i := 0; i < m; i += p.rows {
				p.multiply(w, c.From(i, j), a.From(i, l), &block, min(p.rows, m-i), add || l > 0)
			}
		}
	}
	workspaces.Put(w)
}

// panels is n columns of a block of b, in the form that Product takes.
type panels struct {
	data                   []float64
	n, width, stride, step int
}

// block is so many rows of b, in panels as wide as a tile and a last that is narrower.
// The last may be padded to whole vectors, with any numbers.
type block struct {
	whole, last panels
	depth       int
	lastColumns int // without the padding
}

// prepare returns the block of k rows and n columns at the corner of b.
func (p *plan) prepare(w *workspace, b Matrix, n, k int, alpha float64) block {
	whole := n / p.width * p.width
	rest := n - whole
	padded, step := roundUp(rest, p.lanes), panelStep(k, p.width)
	var x block
	x.depth, x.lastColumns = k, rest
	x.whole = panels{w.block[:whole/p.width*step], whole, p.width, p.width, step}
	x.last = panels{w.block[len(x.whole.data):][:k*padded], padded, padded, padded, 0}
	switch {
	case p.inPlace:
		x.whole.data, x.whole.stride, x.whole.step = b.Data, b.Stride, p.width
	case b.Transposed:
		for j := 0; j < whole; j += p.width {
			p.transpose(x.whole.data[j/p.width*step:][:k*p.width], b.From(0, j), k, p.width, p.width)
		}
	case whole > 0:
		dispatch.Pack(p.tier, x.whole.data, b.Data, k, whole, p.width, step, b.Stride)
	}
	switch {
	case rest == 0:
	case p.inPlace && rest == padded:
		x.last.data, x.last.stride = b.Data[whole:], b.Stride
	case b.Transposed:
		p.transpose(x.last.data, b.From(0, whole), k, rest, padded)
	default:
		dispatch.CopyRows(p.tier, x.last.data, b.Data[whole:], k, rest, padded, b.Stride)
	}
	if alpha != 1 {
		for j := 0; j < len(x.whole.data); j += step {
			dispatch.Scale(alpha, x.whole.data[j:][:k*p.width])
		}
		dispatch.Scale(alpha, x.last.data)
	}
	return x
}

// transpose copies m rows and n columns of the transposed x to dst. The rows of
// dst lie stride apart, and have room for whole vectors.
func (p *plan) transpose(dst []float64, x Matrix, m, n, stride int) {
	const side = 16 / size
	even := m &^ (side - 1)
	dispatch.Transpose(p.tier, dst, x.Data, n, even, stride, x.Stride)
	if even < m {
		portable.Transpose(dst[even*stride:], x.Data[even:], n, m-even, stride, x.Stride)
	}
}

// multiply takes m rows of a and c through a block.
func (p *plan) multiply(w *workspace, c, a Matrix, b *block, m int, add bool) {
	if a.Transposed {
		rows := Matrix{Data: w.rows, Stride: roundUp(b.depth, line)}
		p.transpose(rows.Data[:m*rows.Stride], a, m, b.depth, rows.Stride)
		a = rows
	}
	if b.whole.n > 0 {
		p.product(c, a, &b.whole, m, b.depth, add)
	}
	if b.lastColumns == 0 {
		return
	}
	if c = c.From(0, b.whole.n); b.lastColumns == b.last.n {
		p.product(c, a, &b.last, m, b.depth, add)
		return
	}
	edge := Matrix{Data: w.edge, Stride: b.last.n}
	if add {
		dispatch.CopyRows(p.tier, edge.Data, c.Data, m, b.lastColumns, edge.Stride, c.Stride)
	}
	p.product(edge, a, &b.last, m, b.depth, add)
	dispatch.CopyRows(p.tier, c.Data, edge.Data, m, b.lastColumns, c.Stride, edge.Stride)
}

func (p *plan) product(c, a Matrix, b *panels, m, k int, add bool) {
	flag := 0
	if add {
		flag = 1
	}
	dispatch.Product(p.tier, c.Data, a.Data, b.data, m, b.n, k, b.width, c.Stride, a.Stride, b.stride, b.step, flag)
}
