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
	"github.com/saddle/saddle/solver/internal/adversary"
	"github.com/saddle/saddle/solver/internal/differences"
	"github.com/saddle/saddle/solver/internal/estimate"
	"github.com/saddle/saddle/solver/internal/eval"
	"github.com/saddle/saddle/solver/internal/linesearch"
	"github.com/saddle/saddle/solver/internal/stepper"
)

// Descent is the outer method in progress. Its exported fields are its whole
// state, which others may read but not write.
type Descent struct {
	// Z is the point, and Summit holds f there and the rise that is left in y.
	Z []float64
	adversary.Summit
	// Valued reports that Value is that of Z.
	Valued bool
	// Gain is the decrease of Φ that the next step promises.
	Gain float64
	// Stalled reports that no step makes a difference that can be measured.
	Stalled bool

	Planner stepper.Planner
	Ascent  adversary.Ascent
	// Coupling is, per x, the curvature that y's response adds, once measured.
	Coupling []float64
	// Alike, which others may set, says that steps which treat all x alike have done well. The next
	// measurement of the coupling then takes only some.
	Alike bool

	// Failures and Idle count the steps that failed, and that changed nothing,
	// since the last real decrease. Least is the least Gain among them.
	Failures, Idle int
	Least          float64
	// Strain rises with each step that a smooth Φ would not have cut short, and
	// fades with the others.
	Strain float64

	x, y    estimate.Block
	diff    *differences.Differentiator
	key     func() uint64
	scratch []float64
}

const (
	leastGap = 1e-300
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
func New(g *differences.Differentiator, x, y estimate.Block, key func() uint64) *Descent {
	return &Descent{
		Planner: stepper.New(x, g), Ascent: adversary.NewAscent(y, g),
		x: x, y: y, diff: g, key: key, scratch: make([]float64, y.To),
	}
}

// Begin places the descent at z on an objective that may have changed.
func (d *Descent) Begin(z []float64) error {
	d.Z = append(d.Z[:0], z...)
	d.Stalled, d.Failures, d.Idle, d.Strain = false, 0, 0, 0
	value, err := d.Ascent.Begin(d.Z)
	if d.Valued = err == nil; err != nil {
		return err
	}
	d.Value = value
	return d.diff.WatchNoise(d.Z)
}

// Mean returns the value that Begin found.
func (d *Descent) Mean() estimate.Mean {
	return estimate.Mean{Value: d.Value, Magnitude: d.diff.Noise.Magnitude}
}

// Struggling reports whether the latest steps point to a kink, or to an edge beyond
// which F fails.
func (d *Descent) Struggling() bool { return d.Strain > mostStrain }

// Forget drops all that was learned of the objective but its scales.
func (d *Descent) Forget() {
	d.diff.Forget()
	d.ForgetCoupling()
	d.Planner.Model.Reset()
	d.Ascent.Forget()
}

// ForgetCoupling has the coupling measured again before the next plan.
func (d *Descent) ForgetCoupling() { d.Coupling = nil }

// Settle maximises over y and plans the first step. It follows Begin.
func (d *Descent) Settle() error { return d.settle(adversary.Goal{Share: adversary.Accuracy}, false) }

// Verify repeats the current estimates at their greatest accuracy.
func (d *Descent) Verify() error {
	if d.y.Len() == 0 {
		if err := d.settle(adversary.Goal{}, true); err != nil || !d.Planner.Escape(d.Z, 1) {
			return err
		}
		if err := d.Begin(d.Z); err != nil {
			return err
		}
	}
	return d.settle(adversary.Goal{}, true)
}

// settle maximises over y, with no limit, and plans from the gradient there.
func (d *Descent) settle(goal adversary.Goal, accurate bool) (err error) {
	goal.Limit = math.Inf(1)
	if d.Summit, err = d.Ascent.Maximize(d.Z, d.Value, goal); err != nil {
		return err
	}
	if err := d.differentiate(accurate); err != nil {
		return err
	}
	if d.Coupling == nil && d.y.Len() > 0 {
		measure := measureCoupling
		if d.Alike {
			measure = sampleCoupling
		}
		if d.Coupling, err = measure(d.diff, d.x, d.y, d.Z, d.key); err != nil {
			return err
		}
		d.Alike = false
	}
	d.Gain = d.Planner.Plan(d.Z, d.Coupling, false)
	return nil
}

func (d *Descent) differentiate(accurate bool) error {
	if err := d.diff.WatchNoise(d.Z); err != nil {
		return err
	}
	return d.diff.Differentiate(d.x, d.Z, accurate)
}

// Step makes one iteration in x. After an error, Z and Value are still a pair,
// and no worse than before.
func (d *Descent) Step() error {
	level := &d.diff.Noise
	if yLags := d.Gap > staleGap*d.Gain && d.Gap > clearGap*d.Ascent.Planner.Floor(); yLags {
		if err := d.settle(adversary.Goal{Gap: adversary.Accuracy * d.Gain}, false); err != nil {
			return err
		}
	}
	before, slack := d.Value, float64(adversary.SlackPerNoise*level.Typical())+float64(2*d.Gap)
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
	case d.Ascent.Horizon.Passed(d.diff.Workers(), d.Z, d.Value):
		return stepper.ErrUnbounded
	}
	level.Fell(before - d.Value)
	if err := d.diff.WatchNoise(d.Z); err != nil {
		return err
	}
	modelMisled := step.Step < shortStep || step.Step > longStep
	if err := d.diff.Differentiate(d.x, d.Z, modelMisled || level.Near(d.Gain)); err != nil {
		return err
	}
	d.Gain = d.Planner.Plan(d.Z, d.Coupling, true)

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
	if d.Gain <= d.Planner.Floor() {
		return linesearch.Result{}, nil
	}
	z, level := d.scratch, &d.diff.Noise
	magnitude, loose := level.Magnitude, adversary.TightSearch
	if d.y.Len() > 0 {
		loose = looseSearch
	}
	var top adversary.Summit
	width := 1
	if d.y.Len() == 0 {
		width = d.diff.Rungs(d.x.Span)
	}
	step, err := linesearch.Search{
		Value: d.Value, Slope: d.Planner.Derivative(), Slack: slack, Loose: loose,
		Width: width, TryAll: d.Ascent.Horizon.Ladder(&d.Planner, d.Z, d.x.Span),
		Try: func(step, limit float64) (float64, error) {
			d.diff.Workers().Copy(z, d.Z)
			d.Planner.Place(z, step)
			if d.y.Len() > 0 {
				if err := d.diff.Foresee([][]float64{z}, d.y.Span); err != nil {
					return 0, err
				}
			}
			// f at the old y is a lower bound on Φ, and may settle the matter.
			value, err := d.Ascent.Horizon.Trial(d.diff, z, 1)
			if err != nil || value > limit {
				return value, err
			}
			top, err = d.Ascent.Maximize(z, value, adversary.Goal{Gap: max(adversary.Accuracy*d.Gain, leastGap), Limit: limit + float64(hopelessGains*d.Gain), Next: d.x.Span})
			if eval.NonFinite(err) || errors.Is(err, stepper.ErrUnbounded) {
				return math.Inf(1), nil
			}
			return top.Value, err
		},
		Keep: func() {
			d.diff.Workers().Copy(d.Z, z)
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
	value, err := d.diff.Value(d.Z)
	if err != nil {
		return err
	}
	d.Value = value
	measure := d.diff.MeasureNoise
	if d.Failures == maxFailures {
		measure = d.diff.Sharpen
	}
	if err := measure(d.Z); err != nil {
		return err
	}
	return d.settle(adversary.Goal{}, true)
}

// Lag bounds how far the gradient in x is from ∇Φ when f can still rise by gap.
func (d *Descent) Lag(gap float64) float64 {
	return 2 * math.Sqrt(2*gap*kernels.Sum(d.Coupling))
}

// Rounding returns the norm of the errors that noise leaves in the gradient.
func (d *Descent) Rounding() float64 {
	d.diff.Radii(d.Z)
	d.Planner.SlopeErrors(d.scratch, d.Z)
	d.Ascent.Planner.SlopeErrors(d.scratch, d.Z)
	return kernels.Norm(d.scratch)
}

// SquaredSize returns that of a change in the gradient, in the metric of the two
// models: twice the decrease that it would promise.
func (d *Descent) SquaredSize(v []float64) float64 {
	return d.Planner.SquaredSize(d.Z, v) + d.Ascent.Planner.SquaredSize(d.Z, v)
}

// Curvature estimates that of Φ along an x.
func (d *Descent) Curvature(i int) float64 {
	if d.Coupling == nil {
		return d.diff.Curvature[i]
	}
	return d.diff.Curvature[i] + d.Coupling[i]
}
