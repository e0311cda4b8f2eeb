// Package differences takes gradients of f by finite differences whose radii
// follow the scale of each variable, of F and of the noise. They are
// chosen from second differences, as by Gill, Murray, Saunders and Wright.
package differences

import (
	"slices"

	"github.com/saddle/saddle/solver/internal/convex"
	"github.com/saddle/saddle/solver/internal/estimate"
	"github.com/saddle/saddle/solver/internal/eval"
	"github.com/saddle/saddle/solver/internal/noise"
	"github.com/saddle/saddle/solver/internal/objective"
)

// Differentiator measures f, its noise and its derivatives. Its exported fields are its
// whole state.
type Differentiator struct {
	Noise noise.Level

	// Per coordinate: the latest gradient; the second derivative, or 0 if noise
	// hides it; the curvature that sets the radius; the latest radius; and the
	// fraction of samples that read it.
	Gradient, Curvature, Stiffness, Radius, Share []float64
	// Limits, where not 0, is the share of its widest radius that a coordinate may
	// take while it looks flat, since a wider probe has met a steep rise.
	Limits []float64

	// Foreseen, if not nil, is the point whose differences have been asked for ahead.
	Foreseen     []float64
	ForeseenSpan estimate.Span
	// Coarse reports that the next measurement of the noise is to look for ripples.
	Coarse bool

	// Schedules says when x, and y, are due for a three-point pass.
	Schedules [2]schedule

	f   *objective.Func
	key func() uint64
}

type schedule struct {
	Passes   int     // gradients taken
	FittedAt float64 // the scale of f at the last three-point pass
}

const (
	// The curvature is renewed at every so many passes.
	refitEvery = 16
	// A three-point pass is repeated at most so often to find good radii.
	maxFits = 5
	// Radii that were chosen for one size of F fail at this many times that.
	outgrown = 1e3

	// A pass with a failed probe is tried so often, with the radii cut by this
	// factor each time. The least radius then still moves its coordinate.
	maxAttempts, failureCut = 3, 64
)

// New returns a differentiator that draws its random bits from key.
func New(f *objective.Func, key func() uint64) *Differentiator {
	return &Differentiator{f: f, key: key}
}

func (g *Differentiator) vectors() []*[]float64 {
	return []*[]float64{&g.Gradient, &g.Curvature, &g.Stiffness, &g.Radius, &g.Share, &g.Limits}
}

// Fork returns a differentiator on another view of f, which knows what this one does.
func (g *Differentiator) Fork(f *objective.Func) *Differentiator {
	fork := *g
	fork.f = f
	for _, v := range fork.vectors() {
		*v = slices.Clone(*v)
	}
	return &fork
}

// Adopt takes over what a fork has learned of a block.
func (g *Differentiator) Adopt(fork *Differentiator, b estimate.Block) {
	own := g.vectors()
	for k, v := range fork.vectors() {
		copy(b.Of(*own[k]), b.Of(*v))
	}
	*g.scheduleOf(b) = *fork.scheduleOf(b)
}

// Queries returns the number of values of F computed so far.
func (g *Differentiator) Queries() int64 { return g.f.Queries() }

// Bounds returns the box that no probe leaves.
func (g *Differentiator) Bounds() convex.Box { return g.f.Bounds() }

// Value returns f at z, and makes its magnitude the current one.
func (g *Differentiator) Value(z []float64) (float64, error) {
	mean, err := g.f.Value(z)
	if err == nil {
		g.Noise.Magnitude = mean.Magnitude
	}
	return mean.Value, err
}

// WatchNoise measures the noise if it is unknown, or the size of f has changed. It
// follows a Value at z, and precedes all differences.
func (g *Differentiator) WatchNoise(z []float64) error {
	if g.Gradient == nil {
		for _, v := range g.vectors() {
			*v = make([]float64, len(z))
		}
	}
	if g.Noise.Stale() {
		return g.MeasureNoise(z)
	}
	return nil
}

// MeasureNoise measures the noise at z afresh, at the scale of the differences. That
// is coarse once they are known to be noisy.
func (g *Differentiator) MeasureNoise(z []float64) error {
	if !g.Noise.Noisy() {
		g.Noise.Measured = 0
	}
	coarse := g.Coarse && g.f.Pointwise()
	if g.Coarse = false; coarse {
		return g.Noise.Survey(g.f, z, g.coarseRadii(z), g.key())
	}
	return g.Noise.Measure(g.f, z, g.Radii(z), g.key())
}

// Coarsen has the noise measured next on a scale at which ripples count.
func (g *Differentiator) Coarsen() { g.Coarse = true }

// coarseShare is the share of each variable's size at which ripples are looked for.
const coarseShare = 0.05

func (g *Differentiator) coarseRadii(z []float64) []float64 {
	radii := make([]float64, len(z))
	for i := range radii {
		radii[i] = coarseShare * g.Bounds().Size(z, i)
	}
	return radii
}

// Rippled reports whether f, near z, is ragged on a coarse scale.
func (g *Differentiator) Rippled(z []float64) (bool, error) {
	return g.Noise.Ragged(g.f, z, g.coarseRadii(z), g.key())
}

// Sharpen measures the noise at the finest scale, at which ripples are shape.
func (g *Differentiator) Sharpen(z []float64) error {
	g.Noise.Measured = 0
	return g.Noise.Measure(g.f, z, g.Radii(z), g.key())
}

// Forget makes the noise and the curvature due, as when f has changed.
func (g *Differentiator) Forget() {
	g.Noise.Expire()
	g.Schedules[0].Passes, g.Schedules[1].Passes = 0, 0
}

// Refit makes the curvature of a block due.
func (g *Differentiator) Refit(b estimate.Block) { g.scheduleOf(b).Passes = 0 }

func (g *Differentiator) scheduleOf(b estimate.Block) *schedule {
	if b.Sign < 0 {
		return &g.Schedules[1]
	}
	return &g.Schedules[0]
}

// Differentiate writes a block's gradient at z to g.Gradient. Most passes are
// forward differences, corrected by the curvature of the last three-point pass.
func (g *Differentiator) Differentiate(b estimate.Block, z []float64, accurate bool) error {
	s := g.scheduleOf(b)
	due := s.Passes%refitEvery == 0 || g.Noise.Moved(s.FittedAt)
	s.Passes++
	if !accurate && !due {
		return g.Pass(b.Span, z, estimate.Forward)
	}
	for range maxFits {
		if err := g.Pass(b.Span, z, estimate.ThreePoint); err != nil {
			return err
		}
		if g.fit(b.Span, z) {
			break
		}
	}
	s.FittedAt = g.Noise.Scale()
	return nil
}

// Pass writes the differences of one stencil to g.Gradient.
func (g *Differentiator) Pass(span estimate.Span, z []float64, stencil estimate.Stencil) error {
	return g.pass(g.f, &estimate.Differences{Gradient: g.Gradient, Curvature: g.Curvature, Share: g.Share}, z, span, stencil)
}

// CheapStencil returns the cheapest stencil that the noise allows, and that
// leaves the curvature alone.
func (g *Differentiator) CheapStencil() estimate.Stencil {
	if g.Noise.Noisy() {
		return estimate.Central
	}
	return estimate.Forward
}

// Sample returns the whole gradient at z on other samples. It uses the differentiator's
// radii and, unless it is precise, its curvature.
func (g *Differentiator) Sample(z []float64, samples estimate.Samples, precise bool) (estimate.Differences, error) {
	out := estimate.Differences{Gradient: make([]float64, len(z)), Curvature: slices.Clone(g.Curvature)}
	f, all, stencil := g.f.On(samples), estimate.Span{To: len(z)}, g.CheapStencil()
	if precise {
		stencil = estimate.ThreePoint
	}
	err := g.pass(f, &out, z, all, stencil)
	if err == nil && out.Magnitude > outgrown*g.Noise.Scale() {
		// F is far larger on these samples, and its rounding hid the differences.
		defer func(own float64) { g.Noise.Magnitude = own }(g.Noise.Magnitude)
		g.Noise.Magnitude = out.Magnitude
		err = g.pass(f, &out, z, all, stencil)
	}
	return out, err
}

// pass takes differences. If a probe fails it tries again with smaller
// radii, in case the probe left the domain of F.
func (g *Differentiator) pass(f *objective.Func, out *estimate.Differences, z []float64, span estimate.Span, stencil estimate.Stencil) error {
	if span != g.ForeseenSpan || !slices.Equal(g.Foreseen, z) {
		g.setRadii(z, span)
	}
	g.Foreseen = nil
	for attempt := 1; ; attempt++ {
		if err := f.Differences(out, z, g.Radius, span, stencil); !eval.NonFinite(err) || attempt == maxAttempts {
			return err
		}
		for i := span.From; i < span.To; i++ {
			g.Radius[i] /= failureCut
		}
	}
}

// Recall sets the gradient to one that was measured at this point before.
func (g *Differentiator) Recall(gradient []float64) { copy(g.Gradient, gradient) }
