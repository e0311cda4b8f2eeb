package worstcase

import (
	"math"
	"slices"

	"github.com/saddle/saddle/kernels"
	"github.com/saddle/saddle/solver/internal/audit"
	"github.com/saddle/saddle/solver/internal/constraint"
	"github.com/saddle/saddle/solver/internal/differences"
	"github.com/saddle/saddle/solver/internal/estimate"
	"github.com/saddle/saddle/solver/internal/objective"
)

// This file finishes ascents that a kink in y has stopped, with a pool on −f.

const (
	// A kink is looked for by second differences over this share of each y's size, and
	// over kinkSpan times that. They grow by kinkSpan at a kink, and by its square on
	// a smooth hill.
	kinkShare, kinkSpan, kinkGrowth = 1e-5, 8, 24
	// The shorter one must be this multiple of the noise.
	clearKink = 100
	// A look along a random way can run along the kink and miss it, so there are so many.
	kinkLooks = 3
	// In a noisy f the share is this multiple of the relative noise, up to widestKink.
	noisyKink, widestKink = 1e3, 0.01
	// A climb past kinks counts if it gains this many negligible gains.
	realClimb = 1000
	// It makes at most so many plans for each y, and so many more.
	plansPerVariable, sparePlans = 40, 100
)

// ClimbPastKinks returns a higher case than one at x, if a kink in y has held that back.
// It looks for the kink first, unless y is known to have them.
func (p *Pool) ClimbPastKinks(x []float64, c audit.Case) (higher []audit.Case, err error) {
	if !p.canClimb(c) {
		return nil, nil
	}
	p.auditor.Focus(p.f, c)
	f, y := p.f.Inner(x)
	kinked := p.KinksInY
	for look := 0; look < kinkLooks && !kinked && err == nil; look++ {
		kinked, err = p.onKink(f, y, c)
	}
	if err != nil || !kinked {
		return nil, err
	}
	top, err := p.summit(x, c)
	if top.Value > c.Value+float64(realClimb*p.resolution()) {
		higher, p.KinksInY = []audit.Case{top}, true
	}
	return higher, err
}

// Ascents that zigzag along a kink can make the pool crawl. So after so many plans, and each
// time they have doubled, the worst case is climbed to its summit.
const firstSuspicion = 64

// watchForCrawl reports whether it has found a kink in y, and changed the model.
func (p *Pool) watchForCrawl() (kinked bool, err error) {
	if p.Steps < firstSuspicion || p.Steps&(p.Steps-1) != 0 || p.Riding || !p.canClimb(p.Top()) {
		return false, nil
	}
	top, err := p.summit(p.X, p.Top())
	if err != nil {
		return false, err
	}
	riding, err := p.NoticeRiding(p.X, []audit.Case{top})
	switch {
	case riding:
		p.Begin(p.X, p.Home, []audit.Case{top})
	case top.Value > p.Top().Value+max(p.Gain, realClimb*p.resolution()):
		p.KinksInY = true
		p.Add([]audit.Case{top})
	default:
		return false, err
	}
	return true, err
}

// canClimb reports whether a pool can take a case's y.
func (p *Pool) canClimb(c audit.Case) bool {
	return len(c.Y) > 0 && len(c.Y) <= MaxVariables && !p.f.Sparse()
}

// summit climbs from a case at x with a pool on −f.
func (p *Pool) summit(x []float64, c audit.Case) (top audit.Case, err error) {
	p.auditor.Focus(p.f, c)
	f, y := p.f.Inner(x)
	gauge := differences.New(f, p.key)
	gauge.Noise = p.gauge.Noise
	inner := New(y, f, gauge, audit.New(audit.Problem{X: y, Y: estimate.NewBlock(estimate.Span{From: y.To, To: y.To}, nil, -1)}, f, nil, p.key), p.key)
	inner.Begin(c.Y, c.Y, []audit.Case{{Value: -c.Value}})
	inner.Rebuilt, inner.RebuiltAt, inner.Metric.Loosened = true, -c.Value, true
	for inner.Steps < plansPerVariable*y.Len()+sparePlans && !inner.Settled && err == nil {
		_, err = inner.Step()
	}
	return audit.Case{Y: inner.X, Sample: c.Sample, Value: -inner.Top().Value}, err
}

// across returns the four points at which a kink beside a point is looked for, along a
// random way of a share of each coordinate's size. Coordinates that rest on a bound stay
// there; inward is the point with all those moved off it.
func (p *Pool) across(box constraint.Box, at []float64, share float64) (points [][]float64, inward []float64) {
	way, inward := make([]float64, len(at)), slices.Clone(at)
	kernels.Uniform(way, p.key(), 0)
	for i, u := range way {
		lo, hi := box.Bounds(i)
		way[i] = share * box.Size(at, i) * (float64(2*u) - 1)
		if kinkSpan*math.Abs(way[i]) > min(at[i]-lo, hi-at[i]) {
			inward[i], way[i] = at[i]+math.Copysign(way[i], (lo-at[i])+(hi-at[i])), 0
		}
	}
	for _, length := range []float64{1, -1, kinkSpan, -kinkSpan} {
		point := slices.Clone(at)
		kernels.Axpy(length, way, point)
		points = append(points, point)
	}
	return points, inward
}

// bends returns the second differences of the readings across a point, around its value.
func bends(r []estimate.Reading, value float64) (short, long float64) {
	return (r[0].Value - value) + (r[1].Value - value), (r[2].Value - value) + (r[3].Value - value)
}

// onKink reports whether −f has a kink beside a case.
func (p *Pool) onKink(f *objective.Func, y estimate.Block, c audit.Case) (bool, error) {
	share := min(max(kinkShare, noisyKink*p.gauge.Noise.Typical()/p.gauge.Noise.Signal()), widestKink)
	ys, inward := p.across(f.Bounds(), c.Y, share)
	y.Project(inward)
	var points []estimate.Point
	for _, z := range append(ys, inward) {
		points = append(points, estimate.Point{Z: z, Probe: true})
	}
	r, err := f.Read(points...)
	if err != nil || slices.ContainsFunc(r, func(r estimate.Reading) bool { return r.Failed }) {
		return false, err
	}
	short, long := bends(r, -c.Value)
	least := clearKink * p.gauge.Noise.Typical()
	// An ascent whose differences straddle a kink stops beside it, on a slope.
	beside := y.IsBox() && -min(r[0].Value, r[1].Value) > c.Value+float64(realClimb*p.resolution())
	return short > least && long < kinkGrowth*short || beside || -r[4].Value > c.Value+float64(least), nil
}
