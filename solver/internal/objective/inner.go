package objective

import (
	"math"
	"slices"

	"github.com/saddle/saddle/solver/internal/convex"
	"github.com/saddle/saddle/solver/internal/estimate"
	"github.com/saddle/saddle/solver/internal/problem"
)

// Inner returns −f as a function of y alone, at a fixed x, so that a method which
// minimises over x can maximise over y. It also returns y as that method's block.
func (f *Func) Inner(x []float64) (*Func, estimate.Block) {
	y := f.cache.y
	block := estimate.NewBlock(estimate.Span{To: y.Len()}, y.Set, 1)
	inner := f.viewOf(block, y.Span)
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

// viewOf returns a function of one block alone, within the bounds that f has in a span. The caller sets its ask.
func (f *Func) viewOf(block estimate.Block, span estimate.Span) *Func {
	none := estimate.NewBlock(estimate.Span{From: block.To, To: block.To}, nil, -1)
	view := New(NewCache(block, none, false), f.est, f.samples)
	view.first = f.first + span.From
	if view.inner, view.bounds = true, (convex.Box{}); !f.bounds.Open() {
		view.bounds = convex.Box{Lo: span.Of(f.bounds.Lo), Hi: span.Of(f.bounds.Hi)}
	}
	return view
}

// Term returns a view of f whose value is one term of the outputs. Views share their runs through f's cache.
func (f *Func) Term(t problem.Term) *Func {
	view := New(NewCache(f.cache.x, f.cache.y, false), f.est, f.samples)
	view.inner, view.bounds = true, f.bounds
	view.ask = func(points []estimate.Point) ([]estimate.Reading, error) {
		readings, err := f.Read(points...)
		for i, r := range readings {
			if outputs := r.Named(); !r.Failed {
				readings[i].Mean = estimate.Mean{Value: t.Of(outputs), Magnitude: math.Abs(outputs[t.Output])}
			} else {
				readings[i].Value = math.NaN() // whichever output failed
			}
		}
		return readings, err
	}
	return view
}

// Over returns a function of x alone, whose values another gives. NaN is a failure. It also returns x as its block.
func (f *Func) Over(values func(xs [][]float64) ([]float64, error)) (*Func, estimate.Block) {
	x := f.cache.x
	if f.within != nil {
		x = *f.within
	}
	view := f.viewOf(x, x.Span)
	view.ask = func(points []estimate.Point) ([]estimate.Reading, error) {
		xs, readings := make([][]float64, len(points)), make([]estimate.Reading, len(points))
		for i, p := range points {
			xs[i] = p.Vector()
		}
		all, err := values(xs)
		for i, v := range all {
			readings[i] = estimate.Reading{Mean: estimate.Mean{Value: v, Magnitude: math.Abs(v)}, Failed: math.IsNaN(v)}
		}
		return readings, err
	}
	return view, x
}

// Within returns a view of f with narrower bounds, of which those on x are also a block's.
func (f *Func) Within(bounds convex.Box, x estimate.Block) *Func {
	view := *f
	view.bounds, view.within, view.inner, view.ask = bounds, &x, true, func(points []estimate.Point) ([]estimate.Reading, error) { return f.Read(points...) }
	return &view
}
