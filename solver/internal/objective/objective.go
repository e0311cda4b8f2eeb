// Package objective presents f, the mean of F over a fixed set of samples, as a
// plain function of z = (x, y). Every query of auto passes through it, so it is
// the one place that says what a failed value means, and that remembers what has
// been asked.
package objective

import (
	"math"
	"slices"

	"github.com/saddle/saddle/kernels"
	"github.com/saddle/saddle/solver/internal/convex"
	"github.com/saddle/saddle/solver/internal/estimate"
	"github.com/saddle/saddle/solver/internal/eval"
)

// FewSamples is the largest sum that is read point by point. Beyond it, or with
// declared supports, differences take the evaluator's fast path and are not
// remembered.
const FewSamples = 64

// Func is a view of f. Its owner sets it up before each use, so no checkpoint
// saves it: all that lasts is in the [Cache].
type Func struct {
	cache   *Cache
	est     *estimate.Estimator
	samples estimate.Samples

	bounds convex.Box
	within *estimate.Block // x, if that is narrower than the run's

	first int  // the coordinate of the problem that is the first of this view
	inner bool // f gets its values from another view
	whole bool // the samples are all that there are
	alone bool // f is F on one sample
	only  uint64

	// A tilt that is not nil adds tilt·(z − anchor) to f.
	tilt, anchor, offset []float64
	// A value above the ceiling is a cliff, and reads as failed.
	ceiling float64

	lookahead int

	// ask evaluates points: at once, or together with those of other views.
	ask func([]estimate.Point) ([]estimate.Reading, error)
}

// New returns the mean over some samples.
func New(cache *Cache, est *estimate.Estimator, samples estimate.Samples) *Func {
	f := &Func{cache: cache, est: est, samples: samples, bounds: est.Bounds, ceiling: math.Inf(1)}
	f.ask = f.evaluate
	return f
}

// Use makes f the mean over other samples, with no tilt.
func (f *Func) Use(samples estimate.Samples) {
	f.samples, f.tilt, f.whole, f.alone = samples, nil, false, false
}

// UseAll makes f the mean over all of a finite sum, with no tilt.
func (f *Func) UseAll(population int) {
	f.Use(estimate.All(population))
	f.whole = true
}

// UseOnly makes f the value of F on one sample, until the next Use.
func (f *Func) UseOnly(sample uint64) { f.alone, f.only = true, sample }

// On returns the mean over other samples, with no tilt.
func (f *Func) On(samples estimate.Samples) *Func { return New(f.cache, f.est, samples) }

// Tilt adds slope·(z − anchor) to f. It keeps both slices.
func (f *Func) Tilt(slope, anchor []float64) {
	f.tilt, f.anchor, f.offset = slope, anchor, make([]float64, len(slope))
}

// Cap makes values above a ceiling read as failed, until its result is called.
func (f *Func) Cap(ceiling float64) (undo func()) {
	before := f.ceiling
	f.ceiling = ceiling
	return func() { f.ceiling = before }
}

// LookAhead sets how many points are as quick to ask for as one.
func (f *Func) LookAhead(points int) { f.lookahead = points }

// Width returns how many values of f a method may ask for ahead of its need, to find
// them in the cache later.
func (f *Func) Width() int {
	if !f.Pointwise() || f.cache.Unseeded {
		return 1
	}
	return max(f.lookahead/f.Cost(), 1)
}

// Cache returns what all views of f share.
func (f *Func) Cache() *Cache { return f.cache }

// Bounds returns the box that no probe may leave.
func (f *Func) Bounds() convex.Box { return f.bounds }

// Queries returns the number of values of F computed so far.
func (f *Func) Queries() int64 { return f.est.Queries() }

// Sparse reports whether each sample reads only its declared support.
func (f *Func) Sparse() bool { return f.est.Support != nil }

// Cost returns the queries that one value of f takes.
func (f *Func) Cost() int {
	if f.alone {
		return 1
	}
	return f.samples.Count
}

// Pointwise reports whether f is read point by point.
func (f *Func) Pointwise() bool {
	return f.alone || f.inner || f.whole && f.samples.Count <= FewSamples && !f.Sparse()
}

// At returns z as a point of this view.
func (f *Func) At(z []float64) estimate.Point {
	return estimate.Point{Z: z, Alone: f.alone, Sample: f.only}
}

// Read returns f at some points, less its tilt, each with its status. An error
// ends the run.
func (f *Func) Read(points ...estimate.Point) ([]estimate.Reading, error) {
	if len(points) == 0 {
		return nil, nil
	}
	readings, err := f.ask(points)
	for i, r := range readings {
		readings[i].Failed = r.Failed || r.Value > f.ceiling
	}
	return readings, err
}

// Value returns f at z, or a *eval.NonFiniteError.
func (f *Func) Value(z []float64) (estimate.Mean, error) {
	mean, err := f.untilted(z)
	if err == nil && f.tilt != nil {
		kernels.AxpyTo(f.offset, -1, f.anchor, z)
		mean.Value += kernels.Dot(f.tilt, f.offset)
	}
	return mean, err
}

func (f *Func) untilted(z []float64) (estimate.Mean, error) {
	if !f.Pointwise() {
		var mean [1]estimate.Mean
		err := f.Retry(func() error { return f.est.Means(mean[:], [][]float64{z}, f.samples) })
		return mean[0], err
	}
	readings, err := f.Read(f.At(z))
	if err != nil {
		return estimate.Mean{}, err
	}
	if readings[0].Failed {
		return estimate.Mean{}, f.failure(f.At(z), readings[0])
	}
	return readings[0].Mean, nil
}

// Change returns the mean of F(to) − F(from) over drawn samples, and its standard error.
func (f *Func) Change(from, to []float64, draw func() estimate.Samples) (mean, standardError float64, err error) {
	err = f.Retry(func() (err error) {
		mean, standardError, err = f.est.Change(from, to, draw())
		return err
	})
	return mean, standardError, err
}

// failure describes a point that failed.
func (f *Func) failure(p estimate.Point, r estimate.Reading) *eval.NonFiniteError {
	z := p.Vector()
	x, y := f.cache.x.Of(z), f.cache.y.Of(z)
	if last := f.cache.Failures.Last; last != nil && slices.Equal(last.X, x) && slices.Equal(last.Y, y) {
		return last // it may know the cause
	}
	failure := &eval.NonFiniteError{Value: r.Value, Sample: r.Sample, X: x, Y: y}
	if r.Crashed {
		failure.Cause = eval.UnknownCause
	}
	if f.inner {
		return failure // its point is not the problem's
	}
	return failure.Reword(f.est.Variables)
}
