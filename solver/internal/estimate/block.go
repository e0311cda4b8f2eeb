package estimate

import (
	"github.com/saddle/saddle/kernels"
	"github.com/saddle/saddle/solver/internal/convex"
)

// Block is x or y. A method minimises Sign·f over it.
type Block struct {
	Span
	Set  convex.Set // the zero Box if there is no constraint
	Sign float64    // 1 for x, and -1 for y
}

// NewBlock returns a block. A nil set leaves it free.
func NewBlock(span Span, set convex.Set, sign float64) Block {
	if set == nil || span.Len() == 0 {
		set = convex.Box{}
	}
	return Block{span, set, sign}
}

// IsBox reports whether the block's coordinates are constrained one by one.
func (b Block) IsBox() bool {
	_, isBox := b.Set.(convex.Box)
	return isBox
}

// Project projects the block's part of z.
func (b Block) Project(z []float64) { b.Set.Project(b.Of(z)) }

// Step moves the block's part of z along its part of the gradient, downhill in
// x and uphill in y, and projects it.
func (b Block) Step(z []float64, size float64, gradient []float64) {
	kernels.Axpy(-b.Sign*size, b.Of(gradient), b.Of(z))
	b.Project(z)
}
