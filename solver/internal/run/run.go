// Package run is one call of the solver: what every method shares. It holds the
// evaluator and its budget, the last good point, the stopping rule and the
// checkpoint, and drives a method to its end.
package run

import (
	"context"
	"errors"
	"math"
	"slices"
	"time"

	"github.com/saddle/saddle/kernels"
	"github.com/saddle/saddle/solver/internal/checkpoint"
	"github.com/saddle/saddle/solver/internal/convex"
	"github.com/saddle/saddle/solver/internal/estimate"
	"github.com/saddle/saddle/solver/internal/eval"
	"github.com/saddle/saddle/solver/internal/objective"
)

// Config is a problem and its options, already checked.
type Config struct {
	Objective  eval.Objective
	Start      []float64 // x, then y
	XSet, YSet convex.Set
	Population int // the number of samples, or 0 for a stream

	Seed          uint64
	Workers       int
	Tolerance     float64 // zero picks one
	MaxQueries    int64   // zero is no bound, and so for the next two
	MaxIterations int
	MaxTime       time.Duration
	StopOnFailure bool
	Lookahead     int
}

// State is the part of a run that every method has, and checkpoints save.
type State struct {
	Z            []float64 // the last good point, x then y
	Sample       uint64    // its scenario, if f is the worst of some
	Value        float64
	HasValue     bool
	Stationarity float64
	Iterations   int
	Draws        uint64 // random keys used
	Rule         Rule
	Phase        string
	Findings     Findings

	// With several outputs, Terms holds the worst case of each term of the goal. Breach is the largest
	// violation among them, as a share of its bound, and 0 if all requirements hold.
	Terms  []Worst
	Breach float64
}

// Worst is the worst case of one term.
type Worst struct {
	objective.Case
	Outputs []float64
	// Binding says that the term holds the point in place.
	Binding bool
}

// Run is a run in progress.
type Run struct {
	State
	Config

	X, Y estimate.Block
	Est  *estimate.Estimator
	// Cache is saved with the state.
	Cache *objective.Cache
	// Kept, if not nil, is a better point than Z for a later release to resume from.
	Kept []float64

	ctx     context.Context
	cancel  context.CancelCauseFunc
	timer   *time.Timer
	keeper  *checkpoint.Keeper // nil without a checkpoint
	branch  checkpoint.Branch  // that of earlier calls
	mapping []float64
}

// New begins a run at the projection of its start. The caller must Close it.
func New(ctx context.Context, c Config) (*Run, error) {
	dimX, dim := c.Objective.DimX, len(c.Start)
	r := &Run{Config: c, mapping: make([]float64, dim)}
	r.X = estimate.NewBlock(estimate.Span{To: dimX}, c.XSet, 1)
	r.Y = estimate.NewBlock(estimate.Span{From: dimX, To: dim}, c.YSet, -1)
	r.Z = slices.Clone(c.Start)
	r.X.Project(r.Z)
	r.Y.Project(r.Z)
	if !convex.Finite(r.Z) {
		return nil, errors.New("the projection of the start is not finite")
	}
	r.Start = slices.Clone(r.Z)
	r.Cache = objective.NewCache(r.X, r.Y, c.StopOnFailure)
	r.Restart(r.Start)

	r.ctx, r.cancel = context.WithCancelCause(ctx)
	if c.MaxTime > 0 {
		r.timer = time.AfterFunc(c.MaxTime, func() { r.cancel(OutOfTime) })
	}
	r.Est = estimate.New(eval.New(r.ctx, c.Objective, c.Workers, c.MaxQueries), r.bounds(false))
	return r, nil
}

// Restart moves the run to a point of which nothing is known.
func (r *Run) Restart(z []float64) {
	copy(r.Z, z)
	r.State = State{Z: r.Z, Stationarity: math.Inf(1), Iterations: r.Iterations, Draws: r.Draws}
	r.Rule = Rule{Given: r.Tolerance, StartSize: convex.Largest(r.Z)}
	r.Cache.Lowest = objective.Observation{}
}

// Close ends the run's workers.
func (r *Run) Close() {
	if r.timer != nil {
		r.timer.Stop()
	}
	r.Est.Close()
	r.cancel(nil)
}

// ImpliedBounds returns the box on z that the sets state, with the signs of a
// simplex.
func (r *Run) ImpliedBounds() convex.Box { return r.bounds(true) }

func (r *Run) bounds(implied bool) convex.Box {
	var all convex.Box
	for _, b := range []estimate.Block{r.X, r.Y} {
		box, _ := b.Set.(convex.Box)
		_, simplex := b.Set.(convex.Simplex)
		if box.Open() && (!simplex || !implied) {
			continue
		}
		if all.Open() {
			all = convex.Box{Lo: slices.Repeat([]float64{math.Inf(-1)}, r.Y.To), Hi: slices.Repeat([]float64{math.Inf(1)}, r.Y.To)}
		}
		clear(b.Of(all.Lo))
		copy(b.Of(all.Lo), box.Lo)
		copy(b.Of(all.Hi), box.Hi)
	}
	return all
}

// Output returns a named output at the run's point, or NaN if that is not known.
func (r *Run) Output(k int) float64 {
	goal := r.Objective.Goal
	for _, w := range r.Terms {
		if w.Sample == r.Sample && slices.Equal(w.Y, r.Y.Of(r.Z)) {
			return w.Outputs[k]
		}
	}
	if !goal.Several() && goal.Terms[0].Output == k {
		return goal.Restored(r.Value)
	}
	if outputs := r.Cache.OutputsAt(r.Z, r.Sample); outputs != nil {
		return outputs[k]
	}
	return math.NaN()
}

// Key returns fresh random bits.
func (r *Run) Key() uint64 {
	r.Draws++
	return estimate.Random(estimate.Random(r.Seed, 0), r.Draws)
}

// Below returns a uniform integer from 0 to n-1.
func (r *Run) Below(n int) int { return int(estimate.Below(uint64(n), r.Key())) }

// Draw returns a minibatch of independent samples.
func (r *Run) Draw(count int) estimate.Samples { return estimate.Draw(r.Population, count, r.Key()) }

// Mapping returns the projected gradient in some blocks, and zero elsewhere. The
// slice is reused.
func (r *Run) Mapping(z, gradient []float64, blocks ...estimate.Block) []float64 {
	clear(r.mapping)
	for _, b := range blocks {
		convex.GradientMapping(b.Of(r.mapping), b.Set, b.Of(z), b.Of(gradient), b.Sign)
	}
	return r.mapping
}

// StationarityAt returns the norm of the projected gradient in some blocks.
func (r *Run) StationarityAt(z, gradient []float64, blocks ...estimate.Block) float64 {
	return kernels.Norm(r.Mapping(z, gradient, blocks...))
}

// Judge returns the [Stop] that the evidence at the run's point calls for, or nil.
func (r *Run) Judge(e Evidence) error {
	stop := r.Rule.Judge(e, convex.Largest(r.Z))
	if stop == GoOn {
		return nil
	}
	if stop == Precision && !math.IsInf(e.Bound, 0) {
		r.Stationarity = e.Bound // the estimate alone may have been rounded to zero
	}
	return stop
}
