package published

import (
	"math"
	"slices"

	"github.com/saddle/saddle/solver/internal/convex"
	"github.com/saddle/saddle/solver/internal/differences"
	"github.com/saddle/saddle/solver/internal/estimate"
	"github.com/saddle/saddle/solver/internal/eval"
	"github.com/saddle/saddle/solver/internal/noise"
	"github.com/saddle/saddle/solver/internal/objective"
	"github.com/saddle/saddle/solver/internal/run"
)

// This file holds the checks that stop a published method. None of them is part
// of an update rule.

const (
	// A run that rounding stops has diverged if its point has grown by this factor,
	// and its stationarity may still be above divergedBound.
	divergedGrowth, divergedBound = 1e3, 1e-3

	// The travel of y is compared at each doubling of the iterations, from this many.
	firstTravelCheck = 16
	// A y whose travel grows by this factor is not slowing down.
	steadyTravel = 1.4
	// If f still rises at this many times that travel, it is unbounded.
	farthestLook = 1e15
)

// watch is what the checks remember between iterations.
type watch struct {
	Previous []float64 // the point before Z, at which F was seen to be finite
	Chosen   []float64 // a uniformly drawn iterate

	NextConfirm int
	Noise       float64 // in f, measured when the run first seems to have converged

	Mark   []float64 // y at the last iteration that was a power of two
	Travel float64   // and its distance from the one before
}

// judge records a refresh at the last good point, and ends the run if it shows
// convergence or shows nothing but rounding.
func (r *shared) judge(m measured) error {
	if math.IsNaN(m.stationarity) || math.IsInf(m.stationarity, 0) {
		return run.Diverged
	}
	r.Value, r.Stationarity = m.Value, m.stationarity
	r.Rule.Record(m.stationarity, 0)
	seemsConverged := r.Rule.Met(run.Evidence{Bound: m.stationarity + m.sampling})
	if seemsConverged && r.Watch.Noise == 0 {
		// If F has few digits, the differences may merely have been rounded to zero.
		diff := differences.New(objective.New(r.Cache, r.Est, m.samples), r.Key)
		if _, err := diff.Value(r.Z); err != nil {
			return err
		}
		if err := diff.WatchNoise(r.Z); err != nil {
			return err
		}
		r.Watch.Noise = diff.Noise.Typical()
	}
	rounding := float64(max(noise.Roundoff*m.Magnitude, r.Watch.Noise) * m.perNoise)
	e := run.Evidence{Bound: m.stationarity + rounding + m.sampling, Stalled: m.stationarity+m.sampling <= rounding}
	blewUp := convex.Largest(r.Z) > divergedGrowth*max(r.Rule.StartSize, 1) && e.Bound > divergedBound
	if e.Stalled && blewUp && !r.Rule.Met(e) {
		return run.Diverged
	}
	return r.Judge(e)
}

// resolves reports whether probes of the given radii differ from z by more than
// rounding.
func (r *shared) resolves(z []float64, p Params) bool {
	const reach = 0x1p46
	return convex.Largest(r.X.Of(z)) < reach*p.RadiusX && convex.Largest(r.Y.Of(z)) < reach*p.RadiusY
}

// checkStart ends a run whose radii are lost in the rounding of its start.
func (r *shared) checkStart(p Params) error {
	if !r.resolves(r.Z, p) {
		return run.Precision
	}
	return nil
}

// checkStep ends a run that is about to move to a point out of range.
func (r *shared) checkStep(z []float64, p Params) error {
	if !r.resolves(z, p) {
		return run.Diverged
	}
	return nil
}

// advance ends an iteration at z, given the method's latest estimates.
func (r *shared) advance(z, gradient []float64, value float64, p Params) error {
	if err := r.checkStep(z, p); err != nil {
		return err
	}
	w := r.Watch
	w.Previous = append(w.Previous[:0], r.Z...)
	r.Iterations++
	// Its own stream, so that the iterates do not depend on RandomIterate.
	if p.RandomIterate && estimate.Below(uint64(r.Iterations), estimate.Random(^r.Seed, uint64(r.Iterations))) == 0 {
		w.Chosen = append(w.Chosen[:0], r.Z...)
	}
	copy(r.Z, z)
	r.Value, r.Stationarity = value, r.StationarityAt(z, gradient, r.X, r.Y)
	if r.Iterations >= firstTravelCheck && r.Iterations&(r.Iterations-1) == 0 {
		return r.checkBounded(p)
	}
	return nil
}

// confirm lets a method without refreshes converge: when its own noisy estimate
// meets the tolerance, one refresh decides. A refusal doubles the wait.
func (r *shared) confirm(p Params) error {
	r.Rule.Record(r.Stationarity, 0)
	if r.Stationarity > r.Rule.Tolerance() || r.Iterations < r.Watch.NextConfirm {
		return nil
	}
	r.Watch.NextConfirm = 2 * r.Iterations
	found, err := r.refresh(make([]float64, len(r.Z)), r.Z, p, r.X, r.Y)
	if err != nil {
		return err
	}
	return r.judge(found)
}

// checkBounded looks ahead if y is not slowing down. With fixed steps, a y that
// rises for ever would otherwise use up the budget.
func (r *shared) checkBounded(p Params) error {
	switch r.Y.Set.(type) {
	case convex.Simplex, convex.Ball:
		return nil
	}
	w, y := r.Watch, r.Y.Of(r.Z)
	mark, before := w.Mark, w.Travel
	if w.Mark = slices.Clone(y); mark == nil {
		return nil
	}
	if w.Travel = convex.Distance(y, mark); before == 0 || w.Travel < steadyTravel*before {
		return nil
	}
	// Follow the coordinates that move most, ten times further each time, for as
	// long as f rises.
	z, last := slices.Clone(r.Z), math.Inf(-1)
	samples, _ := r.refreshSamples(p.RefreshBatch)
	least := w.Travel / (4 * math.Sqrt(float64(len(y))))
	for far := 1.0; far < farthestLook; far *= 10 {
		for i := range y {
			if moved := y[i] - mark[i]; math.Abs(moved) >= least {
				r.Y.Of(z)[i] = y[i] + float64(far*moved)
			}
		}
		r.Y.Project(z)
		var mean [1]estimate.Mean
		err := r.Est.Means(mean[:], [][]float64{z}, samples)
		if eval.NonFinite(err) {
			return nil // the end of F's domain
		}
		if err != nil || mean[0].Value <= last {
			return err
		}
		last = mean[0].Value
	}
	return run.Unbounded
}

// endIteration ends an iteration of a method that makes no refreshes of its own.
func (r *shared) endIteration(z, gradient []float64, value float64, p Params) error {
	if err := r.advance(z, gradient, value, p); err != nil {
		return err
	}
	return r.confirm(p)
}
