package epochs

import (
	"math"
	"slices"

	"github.com/saddle/saddle/kernels"
	"github.com/saddle/saddle/solver/internal/estimate"
)

// This file holds the pilot: the small batch on which auto takes an epoch's steps.

const (
	// LeastPilot is the size of the first pilot tried.
	LeastPilot = 4
	// A pilot that fails grows by this factor.
	pilotGrowth = 4
	// From this size, or this many samples for each variable, a pilot is ample.
	amplePilot, amplePerVariable = 1024, 16
	// Fewer samples than this say too little about their own spread.
	leastBatch = 16

	// The first pilot is sized on a step of this many radii, with this allowance
	// per variable for a change that is all noise, as when F is linear.
	sizingRadii, sizingAllowance = 3, 100
	// It aims for a signal of this many times its drift.
	signalPerDrift = 12

	// A solve takes at most so many steps for each x, and spareSteps more.
	stepsPerVariable, spareSteps = 2, 20
	// Until it is measured, the drift is taken as this share of the signal.
	assumedDrift = 0.25
	// A solve is useful down to this part of the errors of the estimate and the pilot.
	usefulParts = 20
	// It goes at least to this part of its gain, and at most to this part of the noise.
	gainParts, noiseParts = 100, 100

	// A pilot agrees with fresh samples if its signal, with an allowance of this
	// multiple of the noise, is leastSignal times its drift.
	driftAllowance, leastSignal = 30, 3
	// Its promise is checked on up to this many times its samples. It may miss by
	// half its gain, promiseErrors standard errors and promiseNoise times the noise.
	promiseSamples, promiseErrors, promiseNoise = 8, 8, 100
	// The standard error counts up to this multiple of what the known errors explain.
	explainedErrors = 4
)

// pilotStep is the outcome of a solve on the pilot.
type pilotStep struct {
	gain   float64 // in y and in x together
	change float64 // of f

	// agreed reports that fresh samples bore the step out. The gradient at its end
	// is then carried.
	agreed  bool
	carried []float64
}

// ordered returns part of the run's order of samples.
func (e *Epochs) ordered(start, count int) estimate.Samples {
	return estimate.Scatter(e.r.Population, start, count, e.Key)
}

// sizePilot chooses the first pilot, from how much two batches disagree on the
// change in the gradient along a short random step.
func (e *Epochs) sizePilot() error {
	r := e.r
	e.Key, e.Pilot = r.Key(), LeastPilot
	if err := e.beginPilot(); err != nil {
		return err
	}
	radii, moved := slices.Clone(e.diff.Radii(r.Z)), make([]float64, len(r.Z))
	kernels.Normal(moved, r.Key(), 0)
	for i, h := range radii {
		moved[i] = r.Z[i] + float64(sizingRadii*h*moved[i])
	}
	r.Est.Bounds.Project(moved)
	for ; !e.pilotIsAmple() && !e.Outgrown; e.resizePilot(pilotGrowth * e.Pilot) {
		var changes [2][]float64
		for k := range changes {
			var err error
			if changes[k], err = e.gradientChange(moved, r.Draw(e.Pilot)); err != nil {
				return err
			}
			for i, h := range radii {
				changes[k][i] *= h / e.noise()
			}
		}
		shared := kernels.Dot(changes[0], changes[1]) + float64(sizingAllowance*float64(len(moved)))
		if drift := kernels.SquaredDistance(changes[0], changes[1]) / 2; drift < shared {
			if size := int(signalPerDrift * drift / shared * float64(e.Pilot)); size > LeastPilot {
				e.resizePilot(size)
			}
			break
		}
	}
	return nil
}

// gradientChange returns the gradient at z less that at the run's point.
func (e *Epochs) gradientChange(z []float64, samples estimate.Samples) ([]float64, error) {
	at, err := e.diff.Sample(z, samples, false)
	if err != nil {
		return nil, err
	}
	from, err := e.diff.Sample(e.r.Z, samples, false)
	kernels.Axpy(-1, from.Gradient, at.Gradient)
	return at.Gradient, err
}

// beginPilot places the descent at the run's point, with the pilot's gradient.
func (e *Epochs) beginPilot() error {
	e.f.Use(e.ordered(0, e.Pilot))
	if err := e.descent.Begin(e.r.Z); err != nil {
		return err
	}
	if e.PilotGradient != nil {
		e.diff.Recall(e.PilotGradient)
		return nil
	}
	for _, b := range []estimate.Block{e.r.X, e.r.Y} {
		if b.Len() == 0 {
			continue
		}
		if err := e.diff.Differentiate(b, e.descent.Z, true); err != nil {
			return err
		}
	}
	e.PilotGradient = slices.Clone(e.diff.Gradient)
	return nil
}

// pilotIsAmple reports whether the pilot is so large that its faults are those
// of the problem.
func (e *Epochs) pilotIsAmple() bool { return e.Pilot >= max(amplePilot, amplePerVariable*len(e.r.Z)) }

// distrustPilot gives up a step, and what the pilot taught.
func (e *Epochs) distrustPilot() {
	e.resizePilot(pilotGrowth * e.Pilot)
	e.descent.Forget()
	// A noisy tilt can make even a good pilot fail.
	e.Anchor, e.Signal, e.Drift, e.Renewed = nil, 0, 0, e.Effective >= float64(2*e.Pilot)
}

func (e *Epochs) resizePilot(size int) {
	e.Pilot, e.PilotGradient = size, nil
	e.diff.Noise.Expire()
	if n := e.finite(); n > 0 && pilotGrowth*e.Pilot > n {
		e.Outgrown = true
	}
}

// solvePilot solves the tilted problem from the run's point, where the descent
// holds the pilot's own gradient.
func (e *Epochs) solvePilot() (pilotStep, error) {
	r, d := e.r, e.descent
	e.tilt = slices.Clone(e.Gradient)
	kernels.Axpy(-1, e.diff.Gradient, e.tilt)
	e.f.Tilt(e.tilt, slices.Clone(r.Z))
	start := d.Value
	if err := d.Settle(); err != nil {
		return pilotStep{}, err
	}
	top, drift := d.Value, assumedDrift
	if e.Signal > 0 {
		drift = e.Drift / e.Signal
	}
	for range stepsPerVariable*r.X.Len() + spareSteps {
		gain := (top - start) + (top - d.Value)
		useful := (float64(drift*gain) + e.perSample()/(2*e.Effective)) / usefulParts
		if d.Stalled || d.Gain <= max(min(useful, gain/gainParts), e.noise()/noiseParts) {
			break
		}
		if err := d.Step(); err != nil {
			return pilotStep{}, err
		}
	}
	return pilotStep{gain: max((top-start)+(top-d.Value), 0), change: d.Value - start}, nil
}

// checkPilot measures the signal and the drift of the step just solved, by
// taking the same step on fresh samples.
func (e *Epochs) checkPilot(step *pilotStep) error {
	r, d := e.r, e.descent
	if kept, err := e.keepsPromise(step.gain, step.change); err != nil || !kept {
		return err
	}
	fresh := r.Draw(min(e.Pilot, max(e.Pilot/pilotGrowth, leastBatch)))
	miss, err := e.gradientChange(d.Z, fresh)
	if err != nil {
		return err
	}
	own, err := e.diff.Sample(d.Z, e.ordered(0, e.Pilot), false)
	if err != nil {
		return err
	}
	carried, change := own.Gradient, make([]float64, len(miss))
	e.PilotGradient = slices.Clone(carried)
	kernels.Axpy(1, e.tilt, carried)
	kernels.AxpyTo(change, -1, e.Gradient, carried)
	kernels.Axpy(-1, change, miss)
	// Both batches err, each in inverse proportion to its size.
	e.Signal = max(d.SquaredSize(change), 2*step.gain)
	e.Drift = d.SquaredSize(miss) * float64(fresh.Count) / float64(fresh.Count+e.Pilot)
	step.agreed, step.carried = leastSignal*e.Drift <= e.Signal+float64(driftAllowance*e.noise()), carried
	return nil
}

// keepsPromise checks the change in f itself. Gradients cannot do that where the
// loss saturates: far out they vanish on every sample alike.
func (e *Epochs) keepsPromise(gain, promised float64) (bool, error) {
	r, d := e.r, e.descent
	pilot := float64(e.Pilot)
	size := max(min(e.Effective, promiseSamples*pilot), leastBatch)
	mean, standardError, err := r.Est.Change(r.Z, d.Z, r.Draw(int(size)))
	if err != nil {
		return false, err
	}
	// A step that blows up on a rare sample must not hide behind the spread that it
	// causes, so the spread counts only as far as the known errors explain it.
	explained := math.Sqrt(gain*(e.perSample()+float64(pilot*gain))/size) + float64(pilot*e.noise())
	standardError = min(standardError, explainedErrors*explained)
	return math.Abs(mean-promised) <= float64(gain/2)+float64(promiseErrors*standardError)+float64(promiseNoise*e.noise()), nil
}
