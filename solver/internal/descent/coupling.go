package descent

import (
	"math"
	"slices"

	"github.com/saddle/saddle/kernels"
	"github.com/saddle/saddle/solver/internal/differences"
	"github.com/saddle/saddle/solver/internal/estimate"
)

const (
	// couplingProbes is the number of random changes of y that measure the coupling.
	couplingProbes = 4
	// Each moves y by this many radii.
	probeRadii = 3
	// A change in a slope counts from this multiple of its error.
	clearChange = 4
	// So few probes spread even equal values by up to this factor.
	chanceSpread = 6
	// A long x whose variables are alike is measured in so many spans of so many.
	sampledSpans, spanLength = 16, 16
)

// measureCoupling estimates how much the response of y adds to the curvature of
// Φ in each x: the diagonal of Fxy·(−Fyy)⁻¹·Fyx, with Fyy taken as diagonal.
// The differentiator must hold the gradient in x at the point, and keeps it.
func measureCoupling(g *differences.Differentiator, x, y estimate.Block, point []float64, key func() uint64) ([]float64, error) {
	return couplingIn([]estimate.Span{x.Span}, g, x, y, point, key)
}

// sampleCoupling is measureCoupling for variables that are alike. It gives them all the median of some.
func sampleCoupling(g *differences.Differentiator, x, y estimate.Block, point []float64, key func() uint64) ([]float64, error) {
	if x.Len() <= 2*sampledSpans*spanLength {
		return measureCoupling(g, x, y, point, key)
	}
	spans := make([]estimate.Span, sampledSpans)
	for k := range spans {
		from := k * x.Len() / sampledSpans
		spans[k] = estimate.Span{From: from, To: from + spanLength}
	}
	coupling, err := couplingIn(spans, g, x, y, point, key)
	if err != nil {
		return nil, err
	}
	return slices.Repeat([]float64{positiveMedian(coupling)}, x.Len()), nil
}

// couplingIn measures some spans of x, and leaves 0 elsewhere.
func couplingIn(spans []estimate.Span, g *differences.Differentiator, x, y estimate.Block, point []float64, key func() uint64) ([]float64, error) {
	gradient, z := slices.Clone(x.Of(g.Gradient)), slices.Clone(point)
	defer copy(g.Gradient, gradient)
	coupling := make([]float64, len(gradient))
	size := probeRadii * math.Sqrt(g.Noise.Contrast()*g.Noise.Typical())
	oneByOne := y.Len() <= couplingProbes
	probes, weight := couplingProbes, 1.0/couplingProbes
	if oneByOne {
		probes, weight = y.Len(), 1
	}
	for p := range probes {
		moved := y.Of(z)
		kernels.Uniform(moved, key(), 0)
		for k, at := range y.Of(point) {
			change := math.Copysign(min(size/math.Sqrt(g.Stiffness[y.From+k]), g.Widest(at)), moved[k]-0.5)
			if lo, hi := g.Bounds().Bounds(y.From + k); at+change < lo || at+change > hi {
				change = -change
			}
			if moved[k] = at; !oneByOne || k == p {
				moved[k] += change
			}
		}
		y.Project(z)
		for _, span := range spans {
			if err := g.Pass(span, z, g.CheapStencil()); err != nil {
				return nil, err
			}
		}
		for i, slope := range gradient {
			if change := math.Abs(g.Gradient[i] - slope); change > clearChange*g.SlopeError(i) {
				coupling[i] += float64(weight * (change / size) * (change / size))
			}
		}
	}
	if !oneByOne {
		shrinkToMedian(coupling)
	}
	return coupling, nil
}

// shrinkToMedian removes the spread that chance gives, and keeps differences of
// scale.
func shrinkToMedian(v []float64) {
	median := positiveMedian(v)
	for i, x := range v {
		v[i] = min(max(median, x/chanceSpread), x*chanceSpread)
	}
}

// positiveMedian returns that of the elements above 0, or 0.
func positiveMedian(v []float64) float64 {
	positive := slices.DeleteFunc(slices.Clone(v), func(x float64) bool { return x == 0 })
	if len(positive) == 0 {
		return 0
	}
	slices.Sort(positive)
	return positive[len(positive)/2]
}
