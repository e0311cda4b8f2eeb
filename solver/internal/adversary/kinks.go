package adversary

import (
	"math"
	"slices"

	"github.com/saddle/saddle/kernels"
	"github.com/saddle/saddle/solver/internal/convex"
	"github.com/saddle/saddle/solver/internal/estimate"
	"github.com/saddle/saddle/solver/internal/noise"
	"github.com/saddle/saddle/solver/internal/objective"
)

// This file finishes ascents that a kink in y has stopped, and notices a kink that moves with x.

// Minimizer is a method for an f that has kinks. It
// begins at a point with its value, and returns a lower one with its own.
type Minimizer func(f *objective.Func, b estimate.Block, level noise.Level, from []float64, value float64, key func() uint64) ([]float64, float64, error)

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
	// RealClimb is how many resolutions a climb past kinks must gain to count.
	RealClimb = 1000
)

// ClimbPastKinks returns a higher case than one at x, if a kink in y has held that back.
// It looks for the kink first, unless y is known to have them.
func (a *Adversary) ClimbPastKinks(x []float64, c Case) (higher []Case, err error) {
	if !a.CanPassKinks(c) {
		return nil, nil
	}
	a.Focus(a.f, c)
	f, y := a.f.Inner(x)
	kinked := a.KinksInY
	for look := 0; look < kinkLooks && !kinked && err == nil; look++ {
		kinked, err = a.onKink(f, y, c)
	}
	if err != nil || !kinked {
		return nil, err
	}
	top, err := a.Summit(x, c)
	if top.Value > c.Value+float64(RealClimb*a.level().Resolution()) {
		higher, a.KinksInY = []Case{top}, true
	}
	return higher, err
}

// CanPassKinks reports whether the method for kinks can take a case's y.
func (a *Adversary) CanPassKinks(c Case) bool {
	return len(c.Y) > 0 && !a.f.Sparse()
}

// Summit climbs from a case at x by the method for kinks.
func (a *Adversary) Summit(x []float64, c Case) (Case, error) {
	a.Focus(a.f, c)
	f, y := a.f.Inner(x)
	top, lowest, err := a.nonsmooth(f, y, *a.level(), c.Y, -c.Value, a.key)
	return Case{Y: top, Sample: c.Sample, Value: -lowest}, err
}

// across returns the four points at which a kink beside a point is looked for, along a
// random way of a share of each coordinate's size. Coordinates that rest on a bound stay
// there; inward is the point with all those moved off it.
func (a *Adversary) across(box convex.Box, at []float64, share float64) (points [][]float64, inward []float64) {
	way, inward := make([]float64, len(at)), slices.Clone(at)
	kernels.Uniform(way, a.key(), 0)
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
func (a *Adversary) onKink(f *objective.Func, y estimate.Block, c Case) (bool, error) {
	share := min(max(kinkShare, noisyKink*a.level().Typical()/a.level().Signal()), widestKink)
	ys, inward := a.across(f.Bounds(), c.Y, share)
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
	least := clearKink * a.level().Typical()
	// An ascent whose differences straddle a kink stops beside it, on a slope.
	beside := y.IsBox() && -min(r[0].Value, r[1].Value) > c.Value+float64(RealClimb*a.level().Resolution())
	return short > least && long < kinkGrowth*short || beside || -r[4].Value > c.Value+float64(least), nil
}

// Such a kink is looked for over this share of each x's size.
const movingKinkShare = 1e-3

// NoticeMovingKink reports whether one of some cases at x is the first to be seen on a kink that moves
// with x. A model of Φ must then begin again.
func (a *Adversary) NoticeMovingKink(x []float64, cases []Case) (noticed bool, err error) {
	if a.MovingKink || !a.CanPassKinks(cases[0]) {
		return false, nil
	}
	for _, c := range cases {
		if a.MovingKink, err = a.peaksInX(x, c); err != nil || a.MovingKink {
			break
		}
	}
	return a.MovingKink, err
}

// peaksInX reports whether f, in a case, has a kink beside x that bends downwards.
func (a *Adversary) peaksInX(x []float64, c Case) (bool, error) {
	xs, _ := a.across(a.f.Bounds(), x, movingKinkShare)
	var points []estimate.Point
	for _, beside := range xs {
		point := a.Point(beside, c)
		point.Probe = true
		points = append(points, point)
	}
	r, err := a.f.Read(points...)
	if err != nil || slices.ContainsFunc(r, func(r estimate.Reading) bool { return r.Failed }) {
		return false, err
	}
	short, long := bends(r, c.Value)
	short, long = -short, -long
	return short > float64(RealClimb*a.level().Resolution()) && long > short && long < kinkGrowth*short, nil
}
