package differences

import (
	"math"

	"github.com/saddle/saddle/kernels"
	"github.com/saddle/saddle/solver/internal/estimate"
	"github.com/saddle/saddle/solver/internal/noise"
	"github.com/saddle/saddle/solver/internal/parallel"
)

// This file chooses the radii. Each coordinate's radius is the one at which its
// second difference is a fixed multiple of the noise in f, the contrast.

const (
	// A radius is at most this share of its variable's size, unless f is noisy,
	// and a quarter of its box. It is at least leastShare of the variable.
	widestShare, boxParts, leastShare = 0.1, 4, 0x1p-36
	leastRadius, leastStiffness       = 1e-100, 1e-300

	// A first and a second difference are clear at these multiples of the noise.
	clearSlope, clearBend = 1e3, 30
	// A radius is too wide if its second difference is this many contrasts, unless
	// the first difference is slopeOverBend times larger still, or the radius is
	// below narrowShare of the variable.
	tooWideBend, slopeOverBend, narrowShare = 1e4, 1e3, 0x1p-30
	// A radius above this part of the widest that proves too wide has met a cliff,
	// and stays cliffMargin times closer from then on.
	cliffParts, cliffMargin = 1000, 16
)

// Workers returns the workers, for work on long vectors.
func (g *Differentiator) Workers() *parallel.Workers { return g.f.Workers() }

// Widest returns the largest radius for a coordinate at z.
func (g *Differentiator) Widest(z float64) float64 { return g.widestAtZero() * max(math.Abs(z), 1) }

func (g *Differentiator) widestAtZero() float64 {
	if g.Noise.Noisy() {
		return 1
	}
	return widestShare
}

// Radii returns the radii at z. The slice is reused.
func (g *Differentiator) Radii(z []float64) []float64 {
	g.setRadii(z, estimate.Span{To: len(z)})
	return g.Radius
}

func (g *Differentiator) setRadii(z []float64, span estimate.Span) {
	contrast, typical, box := g.Noise.Contrast(), g.Noise.Typical(), g.Bounds()
	blind := math.Sqrt(contrast * typical / max(g.Noise.Scale(), typical))
	widest := g.widestAtZero()
	g.Workers().Each(span.Len(), func(from, to int) {
		part := estimate.Span{From: span.From + from, To: span.From + to}
		radii, stiffness := part.Of(g.Radius), part.Of(g.Stiffness)
		g.noiseOf(radii, part.From)
		kernels.Scale(contrast, radii)
		kernels.Div(radii, radii, stiffness)
		kernels.Sqrt(radii, radii)
		lo, hi := box.Part(part.From, part.To)
		for k, at := range part.Of(z) {
			size, h := math.Abs(at), radii[k]
			// Nearly every radius is within these limits, which are quicker to test.
			if stiffness[k] > 0 && h <= widest && h*boxParts <= hi[k]-lo[k] && h >= leastShare*size && h >= leastRadius {
				continue
			}
			if !(stiffness[k] > 0) {
				h = max(size, 1) * blind
			}
			h = min(h, widest*max(size, 1), (hi[k]-lo[k])/boxParts)
			radii[k] = max(h, leastShare*size, leastRadius)
		}
	})
}

// noiseOf writes NoiseIn for the coordinates from first on. Where each sample has a
// variable of its own, they all have the same.
func (g *Differentiator) noiseOf(dst []float64, first int) {
	shares := g.Share[first:][:len(dst)]
	if len(shares) > 0 && kernels.Min(shares) == kernels.Max(shares) {
		copy(dst, parallel.Ones(len(dst)))
		kernels.Scale(g.NoiseIn(first), dst)
		return
	}
	for k := range dst {
		dst[k] = g.NoiseIn(first + k)
	}
}

// NoiseIn returns the part of the noise that a difference in one coordinate sees.
func (g *Differentiator) NoiseIn(i int) float64 {
	if g.Share[i] > 0 {
		return g.Noise.Within(g.Share[i])
	}
	return g.Noise.Typical()
}

// SlopeError returns the error that noise leaves in a coordinate's gradient, at
// the current radii.
func (g *Differentiator) SlopeError(i int) float64 {
	var e [1]float64
	g.SlopeErrors(e[:], i)
	return e[0]
}

// SlopeErrors writes SlopeError for at most a [parallel.Block] of coordinates, from first on.
func (g *Differentiator) SlopeErrors(dst []float64, first int) {
	g.noiseOf(dst, first)
	kernels.Scale(2, dst)
	kernels.Div(dst, dst, g.Radius[first:][:len(dst)])
	lo, hi := g.Bounds().Part(first, first+len(dst))
	sparse := g.f.Sparse()
	for k, share := range g.Share[first:][:len(dst)] {
		if lo[k] == hi[k] || sparse && share == 0 {
			dst[k] = 0
		}
	}
}

// verdict is what a three-point pass showed of some radii.
type verdict struct{ tooWide, seen, canGrow bool }

// fit sets the stiffness of each coordinate from a three-point pass, and reports
// whether the radii of that pass were good enough to keep its gradient.
func (g *Differentiator) fit(span estimate.Span, z []float64) bool {
	v := parallel.Fold(g.Workers(), span.Len(), func(from, to int) verdict {
		return g.fitPart(span.From+from, z[span.From+from:span.From+to])
	}, func(a, b verdict) verdict {
		return verdict{a.tooWide || b.tooWide, a.seen || b.seen, a.canGrow || b.canGrow}
	})
	return !v.tooWide && (v.seen || !v.canGrow)
}

// fitPart is fit for the coordinates from first on, which are at the given values.
func (g *Differentiator) fitPart(first int, values []float64) (v verdict) {
	contrast, box := g.Noise.Contrast(), g.Bounds()
	g.noiseOf(g.Stiffness[first:][:len(values)], first) // until each has its own value
	for k, z := range values {
		i := first + k
		h, slope, curvature, noiseIn := g.Radius[i], math.Abs(g.Gradient[i]), math.Abs(g.Curvature[i]), g.Stiffness[i]
		level := max(noiseIn, noise.Roundoff*h*(slope+float64(h*curvature)))
		v.seen = v.seen || slope*h > clearSlope*level
		if bend := curvature * h * h; bend > clearBend*level {
			g.Stiffness[i], v.seen = curvature, true
			if bend > tooWideBend*contrast*level && h > narrowShare*math.Abs(z) && slope < slopeOverBend*curvature*h {
				if v.tooWide = true; h > g.Widest(z)/cliffParts {
					g.Limits[i] = h / g.Widest(z) / cliffMargin
				}
			}
			continue
		}
		// The curvature is lost in the noise. Widen the radius, unless the first
		// difference is already precise.
		wider := min(h*math.Sqrt(contrast/3), max(h, contrast*contrast*level/slope), g.Widest(z))
		if g.Limits[i] > 0 {
			wider = min(wider, max(h, g.Limits[i]*g.Widest(z)))
		}
		lo, hi := box.Bounds(i)
		v.canGrow = v.canGrow || min(wider, (hi-lo)/boxParts) > 2*h
		g.Curvature[i], g.Stiffness[i] = 0, max(contrast*noiseIn/wider/wider, leastStiffness)
	}
	return v
}
