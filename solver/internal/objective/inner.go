package objective

import (
	"slices"

	"github.com/saddle/saddle/solver/internal/convex"
	"github.com/saddle/saddle/solver/internal/estimate"
)

// Inner returns −f as a function of y alone, at a fixed x, so that a method which
// minimises over x can maximise over y. It also returns y as that method's block.
func (f *Func) Inner(x []float64) (*Func, estimate.Block) {
	y := f.cache.y
	block := estimate.NewBlock(estimate.Span{To: y.Len()}, y.Set, 1)
	inner := New(NewCache(block, estimate.NewBlock(estimate.Span{From: y.Len(), To: y.Len()}, nil, -1), false), f.est, f.samples)
	if inner.inner, inner.bounds = true, (convex.Box{}); !f.bounds.Open() {
		inner.bounds = convex.Box{Lo: y.Of(f.bounds.Lo), Hi: y.Of(f.bounds.Hi)}
	}
	inner.ask = func(points []estimate.Point) ([]estimate.Reading, error) {
		whole := make([]estimate.Point, len(points))
		for i, p := range points {
			if i > 0 && &p.Z[0] == &points[i-1].Z[0] {
				whole[i] = f.At(whole[i-1].Z)
			} else {
				whole[i] = f.At(slices.Concat(x, p.Z))
			}
			if whole[i].Probe = p.Probe; p.Moved {
				whole[i] = whole[i].Move(len(x)+p.Coordinate, p.To)
			}
		}
		readings, err := f.Read(whole...)
		for i := range readings {
			readings[i].Value = -readings[i].Value
		}
		return readings, err
	}
	return inner, block
}
