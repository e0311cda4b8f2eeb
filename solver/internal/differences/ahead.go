package differences

import (
	"slices"

	"github.com/saddle/saddle/solver/internal/convex"
	"github.com/saddle/saddle/solver/internal/estimate"
)

// This file asks for values ahead of their need, where workers would otherwise idle.
// They wait in the cache.

// leastRungs is the fewest steps that make a ladder.
const leastRungs = 3

// Rungs returns how many values are as quick to ask for as one, beside the differences
// in a span.
func (g *Differentiator) Rungs(span estimate.Span) int {
	width := g.f.Width()
	if width == 1 {
		return 1
	}
	return leastRungs + (width-(span.Len()+leastRungs)%width)%width
}

// Foresee asks in one list for f at some points, and for the forward differences in a span
// at the first. The radii then stay as they are for the pass that follows.
func (g *Differentiator) Foresee(zs [][]float64, span estimate.Span) error {
	if g.f.Width() == 1 || slices.ContainsFunc(zs, func(z []float64) bool { return !convex.Finite(z) }) {
		return nil
	}
	var points []estimate.Point
	for _, z := range zs {
		points = append(points, g.f.At(z))
	}
	z := zs[0]
	g.setRadii(z, span)
	for i := span.From; i < span.To; i++ {
		lo, hi := g.Bounds().Bounds(i)
		_, far := estimate.Forward.Place(z[i], g.Radius[i], lo, hi)
		points = append(points, points[0].Move(i, far))
	}
	_, err := g.f.Read(points...)
	g.Foreseen, g.ForeseenSpan = append(g.Foreseen[:0], z...), span
	return err
}
