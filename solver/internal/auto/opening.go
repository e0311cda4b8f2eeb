package auto

import "github.com/saddle/saddle/solver/internal/estimate"

// openingPhase takes stochastic steps on a large sampled problem, for as long as they pay.
type openingPhase struct{ *Shared }

// begin enters the opening, unless F gives two values for one query: its differences would then be noise.
func (m openingPhase) begin() (outcome, error) {
	unseeded, err := startPhase(m).repeatsDiffer()
	if m.Opening.Done = unseeded; err != nil || unseeded {
		return outcome{event: undecided}, err
	}
	return outcome{event: manySamples}, nil
}

func (m openingPhase) step() (outcome, error) {
	r, o := m.r, m.Opening
	better, err := o.Step()
	if better {
		m.keep(r.X.Of(o.Best.Z), m.caseOf(o.Best))
		r.Iterations += min(o.Rounds, 1) // the start is no iteration
	}
	if o.Done = o.Done || m.meetsTarget(); err != nil || !o.Done {
		return outcome{}, err
	}
	m.Descent.Forget()
	m.useAll()
	if r.Iterations == 0 {
		return outcome{event: undecided}, nil
	}
	m.Descent.Alike = true
	return m.afterFirstSteps(), nil
}

// A pilot needs about a sample for each variable, and is worth its checks in a sum of so many times that.
const samplesPerVariable = 4

// afterFirstSteps is the outcome of the opening, and of the sketch.
func (m *Shared) afterFirstSteps() outcome {
	if n := m.r.Population; n == 0 || n > samplesPerVariable*len(m.r.Z) {
		return outcome{event: undecided}
	}
	return outcome{event: smooth}
}

// repeatsDiffer asks twice for one query.
func (m startPhase) repeatsDiffer() (bool, error) {
	r := m.r
	var means [2]estimate.Mean
	err := m.f.Retry(func() error { return r.Est.Means(means[:], [][]float64{r.Z, r.Z}, r.Draw(1)) })
	return err == nil && differ(means[1], means[0]), err
}
