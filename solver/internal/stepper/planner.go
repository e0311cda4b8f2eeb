// Package stepper plans projected L-BFGS steps in x or in y, on gradients from
// finite differences. The descent and the ascent share it.
package stepper

import (
	"math"

	"github.com/saddle/saddle/kernels"
	"github.com/saddle/saddle/solver/internal/convex"
	"github.com/saddle/saddle/solver/internal/differences"
	"github.com/saddle/saddle/solver/internal/estimate"
	"github.com/saddle/saddle/solver/internal/parallel"
	"github.com/saddle/saddle/solver/internal/quasi"
)

// Planner plans quasi-Newton steps in one block, on which it minimises Sign·f.
type Planner struct {
	Model quasi.Model

	// From and Slope are the point and the gradient of Sign·f at the last plan,
	// and Target is the model's minimum.
	From, Slope, Target []float64

	block        estimate.Block
	diff         *differences.Differentiator
	step, change []float64
}

// Block returns the block in which it steps.
func (p *Planner) Block() estimate.Block { return p.block }

// Diff returns the source of its gradients.
func (p *Planner) Diff() *differences.Differentiator { return p.diff }

// Use makes it take its gradients from another source.
func (p *Planner) Use(g *differences.Differentiator) { p.diff = g }

// New returns a planner that has learned nothing.
func New(b estimate.Block, g *differences.Differentiator) Planner {
	return Planner{block: b, diff: g, step: make([]float64, b.Len()), change: make([]float64, b.Len())}
}

const (
	// reach bounds a coordinate's first trial step, in units of its own size. It
	// guards against a curvature that happens to be near zero.
	reach = 10
	// A slope is clear at this multiple of its error, and a downward bend at
	// clearDip times the noise.
	clearSlope, clearDip = 10, 50
	// An escape from a false optimum goes this many radii.
	escapeRadii = 100
)

// Plan sets the target from the differentiator's gradient at z, and returns the decrease
// that the model promises. With learn, the last plan was on the same function,
// and the two gradients update the model. The coupling, if known, adds to the
// curvature of each coordinate.
func (p *Planner) Plan(z, coupling []float64, learn bool) float64 {
	n, t := p.block.Len(), p.diff.Workers()
	if p.From == nil {
		p.From, p.Slope, p.Target, p.Model.Diagonal = make([]float64, n), make([]float64, n), make([]float64, n), make([]float64, n)
		learn = false
	}
	p.Model.Share(t)
	doubt := t.Sum(n, func(from, to int) float64 { return p.observe(z, coupling, estimate.Span{From: from, To: to}) })
	if learn && t.Dot(p.step, p.change) > doubt {
		p.Model.UpdateBeyond(p.step, p.change, p.noiseInAPair())
	}
	return p.Model.Minimize(p.Target, p.From, p.Slope, p.block.Set)
}

// noiseInAPair returns the squared size of a surprise that is not worth learning. A
// long vector's pairs cost much memory and time, and none can fit its noise.
func (p *Planner) noiseInAPair() float64 {
	if p.block.Len() <= parallel.Block {
		return 0
	}
	return clearSlope * clearSlope * p.Floor()
}

// observe takes in the point, the gradient and the curvature for a part of the block,
// and sets the step and the change since the last plan. It returns the error that
// noise may leave in their product.
func (p *Planner) observe(z, coupling []float64, part estimate.Span) (doubt float64) {
	b, g := p.block, p.diff
	inZ := estimate.Span{From: b.From + part.From, To: b.From + part.To}
	point, slope, step, change := part.Of(p.From), part.Of(p.Slope), part.Of(p.step), part.Of(p.change)
	kernels.Sub(step, inZ.Of(z), point)
	kernels.AxpyTo(change, -b.Sign, inZ.Of(g.Gradient), slope)
	kernels.Scale(-1, change)
	copy(point, inZ.Of(z))
	copy(slope, inZ.Of(g.Gradient))
	kernels.Scale(b.Sign, slope)

	// The target's room is free until the model is minimised.
	slopeErrors, diagonal, stiffness, isBox := part.Of(p.Target), part.Of(p.Model.Diagonal), inZ.Of(g.Stiffness), b.IsBox()
	g.SlopeErrors(slopeErrors, inZ.From)
	for k, bend := range inZ.Of(g.Curvature) {
		curvature := stiffness[k]
		if coupling != nil && coupling[part.From+k] > 0 {
			curvature = math.Abs(bend) + coupling[part.From+k]
		}
		if isBox || bend == 0 {
			curvature = max(curvature, math.Abs(slope[k])/(reach*max(math.Abs(point[k]), 1)))
		}
		// A coordinate that stayed on its bound is left out, so that the model
		// learns the curvature among the others.
		if diagonal[k] = curvature; step[k] == 0 && p.onBound(z, inZ.From+k) {
			change[k] = 0
		}
	}
	kernels.Mul(slopeErrors, slopeErrors, step)
	kernels.Abs(slopeErrors, slopeErrors)
	return kernels.Sum(slopeErrors)
}

func (p *Planner) onBound(z []float64, i int) bool {
	lo, hi := p.diff.Bounds().Bounds(i)
	return z[i] <= lo || z[i] >= hi
}

// Derivative returns that of Sign·f from the planned point to its target.
func (p *Planner) Derivative() float64 {
	return p.diff.Workers().Sum(len(p.step), func(from, to int) float64 {
		kernels.Sub(p.step[from:to], p.Target[from:to], p.From[from:to])
		return kernels.Dot(p.Slope[from:to], p.step[from:to])
	})
}

// Place moves the block's part of z a fraction of the way to the target.
func (p *Planner) Place(z []float64, step float64) {
	t, point := p.diff.Workers(), p.block.Of(z)
	if step == 1 {
		t.Copy(point, p.Target)
		return
	}
	t.AxpyTo(p.step, -1, p.From, p.Target)
	t.AxpyTo(point, step, p.step, p.From)
	convex.ProjectOn(t, p.block.Set, point)
}

// Retreat returns the block's part of z to the planned point.
func (p *Planner) Retreat(z []float64) { copy(p.block.Of(z), p.From) }

// Floor returns the decrease that noise in the gradient would promise by itself.
func (p *Planner) Floor() float64 {
	return p.diff.Workers().Sum(len(p.Model.Diagonal), func(from, to int) float64 {
		var room [parallel.Block]float64
		e := room[:to-from]
		p.diff.SlopeErrors(e, p.block.From+from)
		kernels.Mul(e, e, e)
		kernels.Div(e, e, p.Model.Diagonal[from:to])
		return kernels.Sum(e)
	}) / 2
}

// Escape moves z off a point where Sign·f curves downwards along a coordinate:
// the gradient may vanish there, but it is no optimum. It moves up to so many coordinates.
func (p *Planner) Escape(z []float64, most int) (moved bool) {
	b, g := p.block, p.diff
	if !b.IsBox() {
		return false
	}
	for i := b.From; i < b.To && most > 0; i++ {
		lo, hi := g.Bounds().Bounds(i)
		h := g.Radius[i]
		if dip := -b.Sign * g.Curvature[i] * h; dip*h > clearDip*g.NoiseIn(i) && dip > math.Abs(g.Gradient[i]) {
			if hi-z[i] < z[i]-lo {
				h = -h
			}
			z[i] = min(max(z[i]+float64(min(escapeRadii, g.Widest(z[i])/g.Radius[i])*h), lo), hi)
			moved, most = true, most-1
		}
	}
	return moved
}

// SquaredSize returns that of the block's part of v, in the model's metric.
// Directions that the set blocks at z do not count.
func (p *Planner) SquaredSize(z, v []float64) float64 {
	if p.From == nil {
		return 0
	}
	b := p.block
	var total, free float64
	for k := range p.step {
		if p.step[k] = 0; !p.onBound(z, b.From+k) {
			p.step[k] = v[b.From+k]
			total, free = total+p.step[k], free+1
		}
	}
	if _, simplex := b.Set.(convex.Simplex); simplex {
		for k := range p.step {
			if !p.onBound(z, b.From+k) {
				p.step[k] -= total / free
			}
		}
	}
	return p.Model.SquaredSize(p.step)
}

// SlopeErrors writes the errors that noise leaves in the block's gradient at z.
// They do not matter where the gradient clearly presses on a bound.
func (p *Planner) SlopeErrors(dst, z []float64) {
	b, g := p.block, p.diff
	g.Workers().Each(b.Len(), func(from, to int) { g.SlopeErrors(b.Of(dst)[from:to], b.From+from) })
	if !b.IsBox() {
		return
	}
	for i := b.From; i < b.To; i++ {
		lo, hi := g.Bounds().Bounds(i)
		if slope := b.Sign * g.Gradient[i]; z[i] <= lo && slope > dst[i] || z[i] >= hi && slope < -dst[i] {
			dst[i] = 0
		}
	}
}
