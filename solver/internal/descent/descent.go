// Package descent minimises Φ(x) = max over y of f(x, y) on a fixed set of
// samples, where f is a smooth function and its differences are gradients.
//
// It nests two quasi-Newton methods. The inner one maximises over y. The gradient
// in x at that y is ∇Φ, which drives the outer one. Every step is checked against
// values of f, so no step size is needed and none can blow up.
package descent

import (
	"errors"
	"math"

	"github.com/saddle/saddle/kernels"
	"github.com/saddle/saddle/solver/internal/differences"
	"github.com/saddle/saddle/solver/internal/estimate"
	"github.com/saddle/saddle/solver/internal/eval"
	"github.com/saddle/saddle/solver/internal/linesearch"
)

// Descent is the outer method in progress. Its exported fields are its whole
// state, which others may read but not write.
type Descent struct {
	// Z is the point, and Summit holds f there and the rise that is left in y.
	Z []float64
	Summit
	// Valued reports that Value is that of Z.
	Valued bool
	// Gain is the decrease of Φ that the next step promises.
	Gain float64
	// Stalled reports that no step makes a difference that can be measured.
	Stalled bool

	Planner planner
	Ascent  Ascent
	// Coupling is, per x, the curvature that y's response adds, once measured.
	Coupling []float64

	// Failures and Idle count the steps that failed, and that changed nothing,
	// since the last real decrease. Least is the least Gain among them.
	Failures, Idle int
	Least          float64
	// Strain rises with each step that a smooth Φ would not have cut short, and
	// fades with the others.
	Strain float64

	x, y    estimate.Block
	gauge   *differences.Gauge
	key     func() uint64
	scratch []float64
}

const (
	// innerAccuracy is the gap allowed in y, relative to the decrease in x. The
	// relative error that it leaves in ∇Φ is about its square root.
	innerAccuracy = 1e-6
	leastGap      = 1e-300
	// The ascent is taken up again if its gap has grown to this share of the gain,
	// and to this multiple of what noise would promise.
	staleGap, clearGap = 1e-2, 100
	// At a trial x, it gives up this many gains above the line search's limit.
	hopelessGains = 100
	// A line search whose trials cost an ascent each ends within this factor of the minimum.
	looseSearch = 2
	// A step this far from the planned one calls for a new curvature.
	shortStep, longStep = 0.1, 10
	// Without a y, quasi-Newton steps get along kinks well enough until they are this short.
	crawlStep = 0.01

	// Each step keeps this share of the strain, and three bad ones close together pass
	// mostStrain.
	strainKept, mostStrain = 0.9, 2.4

	// A real decrease is this many times the line search's slack.
	realDecrease = 4
	// So many idle steps make a failure, and so many failures a stall.
	maxIdle, maxFailures = 4, 2
)

// New returns a descent that draws its random bits from key.
func New(g *differences.Gauge, x, y estimate.Block, key func() uint64) *Descent {
	return &Descent{
		Planner: newPlanner(x, g), Ascent: newAscent(y, g),
		x: x, y: y, gauge: g, key: key, scratch: make([]float64, y.To),
	}
}

// Begin places the descent at z on an objective that may have changed.
func (d *Descent) Begin(z []float64) error {
	d.Z = append(d.Z[:0], z...)
	d.Stalled, d.Failures, d.Idle, d.Strain = false, 0, 0, 0
	value, err := d.gauge.Value(d.Z)
	if d.Valued = err == nil; err != nil {
		return err
	}
	if d.Value = value; d.Ascent.Horizon == (horizon{}) {
		d.Ascent.Horizon = newHorizon(z, d.gauge.Noise.Magnitude)
	}
	return d.gauge.WatchNoise(d.Z)
}

// Mean returns the value that Begin found.
func (d *Descent) Mean() estimate.Mean {
	return estimate.Mean{Value: d.Value, Magnitude: d.gauge.Noise.Magnitude}
}

// Struggling reports whether the latest steps point to a kink, or to an edge beyond
// which F fails.
func (d *Descent) Struggling() bool { return d.Strain > mostStrain }

// Forget drops all that was learned of the objective but its scales.
func (d *Descent) Forget() {
	d.gauge.Forget()
	d.ForgetCoupling()
	d.Planner.Model.Reset()
	d.Ascent.Forget()
}

// ForgetCoupling has the coupling measured again before the next plan.
func (d *Descent) ForgetCoupling() { d.Coupling = nil }

// Settle maximises over y and plans the first step. It follows Begin.
func (d *Descent) Settle() error { return d.settle(Goal{Share: innerAccuracy}, false) }

// Verify repeats the current estimates at their greatest accuracy.
func (d *Descent) Verify() error {
	if d.y.Len() == 0 {
		if err := d.settle(Goal{}, true); err != nil || !d.Planner.escape(d.Z) {
			return err
		}
		if err := d.Begin(d.Z); err != nil {
			return err
		}
	}
	return d.settle(Goal{}, true)
}

// settle maximises over y, with no limit, and plans from the gradient there.
func (d *Descent) settle(goal Goal, accurate bool) (err error) {
	goal.Limit = math.Inf(1)
	if d.Summit, err = d.Ascent.Maximize(d.Z, d.Value, goal); err != nil {
		return err
	}
	if err := d.differentiate(accurate); err != nil {
		return err
	}
	if d.Coupling == nil && d.y.Len() > 0 {
		if d.Coupling, err = measureCoupling(d.gauge, d.x, d.y, d.Z, d.key); err != nil {
			return err
		}
	}
	d.Gain = d.Planner.plan(d.Z, d.Coupling, false)
	return nil
}

func (d *Descent) differentiate(accurate bool) error {
	if err := d.gauge.WatchNoise(d.Z); err != nil {
		return err
	}
	return d.gauge.Differentiate(d.x, d.Z, accurate)
}

// Step makes one iteration in x. After an error, Z and Value are still a pair,
// and no worse than before.
func (d *Descent) Step() error {
	level := &d.gauge.Noise
	if yLags := d.Gap > staleGap*d.Gain && d.Gap > clearGap*d.Ascent.Planner.floor(); yLags {
		if err := d.settle(Goal{Gap: innerAccuracy * d.Gain}, false); err != nil {
			return err
		}
	}
	before, slack := d.Value, float64(slackPerNoise*level.Typical())+float64(2*d.Gap)
	step, err := d.advance(slack)
	cutShort := (step.Step < crawlStep || d.y.Len() > 0 && step.Step < shortStep) && !level.Near(d.Gain)
	if d.Strain *= strainKept; cutShort || step.Highest > level.Ceiling(before, d.Gain) {
		d.Strain++
	}
	switch {
	case err != nil:
		return err
	case !step.Found:
		return d.recover()
	case d.Ascent.Horizon.Passed(d.gauge.Team(), d.Z, d.Value):
		return ErrUnbounded
	}
	level.Fell(before - d.Value)
	if err := d.gauge.WatchNoise(d.Z); err != nil {
		return err
	}
	modelMisled := step.Step < shortStep || step.Step > longStep
	if err := d.gauge.Differentiate(d.x, d.Z, modelMisled || level.Near(d.Gain)); err != nil {
		return err
	}
	d.Gain = d.Planner.plan(d.Z, d.Coupling, true)

	switch {
	case before-d.Value > realDecrease*slack:
		d.Failures, d.Idle, d.Least = 0, 0, d.Gain
	case d.Gain < d.Least/2:
		d.Idle, d.Least = 0, d.Gain
	default:
		if d.Idle++; d.Idle > maxIdle {
			return d.recover()
		}
	}
	return nil
}

// advance searches along the planned step, maximising over y at each trial.
func (d *Descent) advance(slack float64) (linesearch.Result, error) {
	if d.Gain <= d.Planner.floor() {
		return linesearch.Result{}, nil
	}
	z, level := d.scratch, &d.gauge.Noise
	magnitude, loose := level.Magnitude, tightSearch
	if d.y.Len() > 0 {
		loose = looseSearch
	}
	var top Summit
	width := 1
	if d.y.Len() == 0 {
		width = d.gauge.Rungs(d.x.Span)
	}
	step, err := linesearch.Search{
		Value: d.Value, Slope: d.Planner.derivative(), Slack: slack, Loose: loose,
		Width: width, TryAll: d.Ascent.Horizon.ladder(&d.Planner, d.Z, d.x.Span),
		Try: func(step, limit float64) (float64, error) {
			d.gauge.Team().Copy(z, d.Z)
			d.Planner.place(z, step)
			if d.y.Len() > 0 {
				if err := d.gauge.Foresee([][]float64{z}, d.y.Span); err != nil {
					return 0, err
				}
			}
			// f at the old y is a lower bound on Φ, and may settle the matter.
			value, err := d.Ascent.Horizon.trial(d.gauge, z, 1)
			if err != nil || value > limit {
				return value, err
			}
			top, err = d.Ascent.Maximize(z, value, Goal{Gap: max(innerAccuracy*d.Gain, leastGap), Limit: limit + float64(hopelessGains*d.Gain), Next: d.x.Span})
			if eval.NonFinite(err) || errors.Is(err, ErrUnbounded) {
				return math.Inf(1), nil
			}
			return top.Value, err
		},
		Keep: func() {
			d.gauge.Team().Copy(d.Z, z)
			d.Summit, magnitude = top, level.Magnitude
		},
	}.Run()
	level.Magnitude = magnitude
	return step, err
}

// recover answers a failed step by measuring everything again, and the last one
// by dropping the model too.
func (d *Descent) recover() error {
	d.Idle = 0
	if d.Failures++; d.Failures > maxFailures {
		d.Stalled = true
		return nil
	}
	if d.Failures == maxFailures {
		d.Planner.Model.Reset()
		d.ForgetCoupling()
	}
	value, err := d.gauge.Value(d.Z)
	if err != nil {
		return err
	}
	d.Value = value
	measure := d.gauge.MeasureNoise
	if d.Failures == maxFailures {
		measure = d.gauge.Sharpen
	}
	if err := measure(d.Z); err != nil {
		return err
	}
	return d.settle(Goal{}, true)
}

// Lag bounds how far the gradient in x is from ∇Φ when f can still rise by gap.
func (d *Descent) Lag(gap float64) float64 {
	return 2 * math.Sqrt(2*gap*kernels.Sum(d.Coupling))
}

// Rounding returns the norm of the errors that noise leaves in the gradient.
func (d *Descent) Rounding() float64 {
	d.gauge.Radii(d.Z)
	d.Planner.slopeErrors(d.scratch, d.Z)
	d.Ascent.Planner.slopeErrors(d.scratch, d.Z)
	return kernels.Norm(d.scratch)
}

// SquaredSize returns that of a change in the gradient, in the metric of the two
// models: twice the decrease that it would promise.
func (d *Descent) SquaredSize(v []float64) float64 {
	return d.Planner.squaredSize(d.Z, v) + d.Ascent.Planner.squaredSize(d.Z, v)
}

// Curvature estimates that of Φ along an x.
func (d *Descent) Curvature(i int) float64 {
	if d.Coupling == nil {
		return d.gauge.Curvature[i]
	}
	return d.gauge.Curvature[i] + d.Coupling[i]
}
