// Package epochs is how auto works on many samples or a stream. An epoch
//
//  1. renews the estimate of the gradient, by a refresh or by a recursive
//     Gaussian correction, whichever reaches the needed accuracy for less;
//  2. solves the problem on a small pilot batch, tilted so that its gradient is
//     that estimate, which carries the estimate along on shared samples;
//  3. checks the pilot against fresh samples, and if they disagree, takes the step
//     back and tries again with a larger pilot.
//
// That is variance reduction as in SARAH, with the sub-problem of DANE and an adaptive sample size.
// Errors are squared sizes in the metric of the descent's models.
package epochs

import (
	"errors"
	"math"
	"slices"

	"github.com/saddle/saddle/solver/internal/descent"
	"github.com/saddle/saddle/solver/internal/differences"
	"github.com/saddle/saddle/solver/internal/eval"
	"github.com/saddle/saddle/solver/internal/objective"
	"github.com/saddle/saddle/solver/internal/run"
	"github.com/saddle/saddle/solver/internal/stepper"
)

// Epochs is the method in progress. Its exported fields are its whole state.
type Epochs struct {
	// Unseeded reports that F gives different values for one query, so that every
	// query is a fresh sample.
	Unseeded bool
	// Outgrown reports that the pilot has neared the size of the whole sum, which
	// is then the cheaper.
	Outgrown bool

	// Gradient is the estimate at the run's point. The pilot carried it there from
	// Anchor, where it was AnchorGradient.
	Gradient, Anchor, AnchorGradient []float64
	// Renewed reports that Gradient is fit to start a solve from.
	Renewed bool
	// Confirming reports that the last refresh would have ended the run, had it
	// been larger.
	Confirming bool

	// Key selects an order of the samples. The first Pilot of them are the pilot
	// batch, and refreshes have used the first Used.
	Key         uint64
	Pilot, Used int
	// PilotGradient is the pilot's own gradient at the run's point, if known.
	PilotGradient []float64

	// Effective is the number of samples whose mean would be as accurate as the
	// estimate at the anchor: +Inf after a refresh on all of a finite sum.
	Effective float64
	// Spread holds draws of the error of one sample's gradient, and Variance is
	// that error's plain variance.
	Spread   [][]float64
	Variance float64
	// Signal is the size of the change in the gradient since the anchor, and Drift
	// the error that the pilot made in it.
	Signal, Drift float64

	Cost    int64 // the queries of the last solve
	Settled int   // solves in a row that found nothing to gain

	r       *run.Run
	f       *objective.Func
	diff    *differences.Differentiator
	descent *descent.Descent
	tilt    []float64 // of the solve in hand
}

// New returns epochs whose pilots the descent solves. The differentiator is the descent's,
// and f the differentiator's.
func New(r *run.Run, f *objective.Func, g *differences.Differentiator, d *descent.Descent) *Epochs {
	return &Epochs{r: r, f: f, diff: g, descent: d}
}

const (
	// Up to this size, only all of a finite sum may decide that the run has
	// converged, or is unbounded.
	exhaustibleSamples = 1 << 22
	// A solve has found something if it gains this multiple of the noise.
	realGain = 10
)

// finite returns the size of the finite sum, or 0 if samples never run out.
func (e *Epochs) finite() int {
	if e.Unseeded {
		return 0
	}
	return e.r.Population
}

func (e *Epochs) exhaustible() bool { return e.finite() > 0 && e.finite() <= exhaustibleSamples }

func (e *Epochs) noise() float64 { return e.diff.Noise.Typical() }

// stationarity returns that of a gradient at the run's point.
func (e *Epochs) stationarity(gradient []float64) float64 {
	return e.r.StationarityAt(e.r.Z, gradient, e.r.X, e.r.Y)
}

// Step makes one epoch.
func (e *Epochs) Step() error {
	if e.Pilot == 0 {
		if err := e.sizePilot(); err != nil || e.Outgrown {
			return err
		}
	}
	if err := e.beginPilot(); err != nil {
		return err
	}
	if !e.Renewed {
		harmful, err := e.renew()
		if err != nil {
			return err
		}
		if harmful {
			e.TakeBack()
			return nil
		}
		e.Renewed = true
	}
	return e.tryStep()
}

// tryStep solves on the pilot, and moves there if fresh samples agree.
func (e *Epochs) tryStep() error {
	began := e.r.Est.Queries()
	step, err := e.solvePilot()
	if err == nil {
		err = e.checkPilot(&step)
	}
	pilotMayBeAtFault := (errors.Is(err, stepper.ErrUnbounded) || eval.NonFinite(err)) && (!e.pilotIsAmple() || e.exhaustible())
	switch {
	case err != nil && !pilotMayBeAtFault:
		return err
	case !step.agreed:
		e.distrustPilot()
		return nil
	}
	e.Cost = e.r.Est.Queries() - began
	e.accept(step)
	e.adapt(step)
	return nil
}

// TakeBack returns to the anchor.
func (e *Epochs) TakeBack() {
	copy(e.r.Z, e.Anchor)
	copy(e.Gradient, e.AnchorGradient)
	e.r.Stationarity = e.stationarity(e.Gradient)
	e.distrustPilot()
}

// accept moves the run to the pilot's answer.
func (e *Epochs) accept(step pilotStep) {
	r := e.r
	e.Anchor, e.AnchorGradient, e.Gradient, e.Renewed = slices.Clone(r.Z), e.Gradient, step.carried, false
	copy(r.Z, e.descent.Z)
	r.Iterations++
	r.Value += step.change
	r.Stationarity = e.stationarity(step.carried)
	if samples := e.carriedSamples(); samples > 0 {
		r.Stationarity += math.Sqrt(e.Variance / samples)
	}
}

// adapt prepares the pilot for the next epoch.
func (e *Epochs) adapt(step pilotStep) {
	e.Settled++
	if step.gain > realGain*e.noise() {
		e.Settled = 0
	}
	if n := e.r.Iterations; e.Settled > 0 || n > 1 && n&(n-1) == 0 {
		// A stale or mistaken scale would hold its coordinate still.
		e.descent.ForgetCoupling()
		e.PilotGradient = nil
	}
	driftLimits := e.Drift > e.perSample()/e.Effective/2 && e.Drift > e.noise()
	largerIsCheap := pilotGrowth*float64(e.Cost) < e.refreshCost(e.refreshSize())
	noiseHidesGain := e.Settled > 0 && e.diff.Noise.Noisy() && float64(pilotGrowth*e.Pilot) < e.Effective && !e.exact()
	if driftLimits && largerIsCheap || noiseHidesGain {
		e.resizePilot(pilotGrowth * e.Pilot)
	}
}
