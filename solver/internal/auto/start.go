package auto

import (
	"math"

	"github.com/saddle/saddle/solver/internal/adversary"
	"github.com/saddle/saddle/solver/internal/archive"
	"github.com/saddle/saddle/solver/internal/estimate"
	"github.com/saddle/saddle/solver/internal/sketch"
	"github.com/saddle/saddle/solver/internal/sqp"
)

// startPhase learns enough of f to say which method suits it.
type startPhase struct{ *Shared }

// A sketch reads all samples for every probe, so it is for sums up to this size.
const mostSketchedSamples = 1024

func (m startPhase) step() (outcome, error) {
	r := m.r
	if r.Y.Len() == 0 {
		m.Diff.Coarsen() // with a y, a variable whose scale is unknown is likelier than a ripple
	}
	switch {
	case m.Listed != nil:
		return listedPhase(m).begin()
	case m.several():
		return sqpPhase(m).begin()
	case m.modelsPay():
		return m.openOnModels()
	case m.options.WorstSample:
		return m.worstScenarios()
	case m.Opening.Suits() && !m.Opening.Done && r.Iterations == 0:
		return openingPhase(m).begin()
	case r.X.Len() >= sketch.LeastVariables && r.Population > 0 && r.Population <= mostSketchedSamples && !m.f.Sparse() && r.Iterations == 0:
		if out, err := m.firstValue(); err != nil || out.event != unfinished {
			return out, err
		}
		m.Sketch.Begin(r.Z, r.Value, r.Key())
		return outcome{event: dearSlopes}, nil
	case m.f.Pointwise():
		return outcome{event: smooth}, nil
	}
	unseeded, err := m.repeatsDiffer()
	if err != nil {
		return outcome{}, err
	}
	m.Epochs.Unseeded, r.Cache.Unseeded = unseeded, unseeded
	if r.Population > 0 && !m.Epochs.Unseeded && m.f.Sparse() { // a subsample would miss coordinates
		return outcome{event: smooth}, nil
	}
	return outcome{event: sampledMean}, nil
}

// modelsPay reports whether a problem with one output is small enough to be opened on models.
func (m startPhase) modelsPay() bool {
	r := m.r
	return m.SQP.Steps == 0 && r.X.Len() <= sqp.MostModelled && r.X.IsBox() && r.Y.Len() > 0 && m.Survey.InBox() && m.Adversary.Small() && r.Population == 1 &&
		!m.options.Concave && !m.options.WorstSample && !m.f.Sparse() && r.Lookahead <= 1
}

// openOnModels leaves the noise to a later phase, since models can do without, unless F gives two values for one query.
func (m startPhase) openOnModels() (outcome, error) {
	value, err := m.Descent.Ascent.Begin(m.r.Z)
	if err != nil {
		return outcome{}, err
	}
	m.keep(m.x(), adversary.Case{Y: m.top().Y, Value: value})
	again, err := m.f.Repeat(m.r.Z)
	if err != nil {
		return outcome{}, err
	}
	if !again.Failed && differ(estimate.Mean{Value: value}, again.Mean) {
		m.r.HasValue = false
		return outcome{event: smooth}, nil
	}
	return sqpPhase(m).begin()
}

func (m startPhase) worstScenarios() (outcome, error) {
	m.f.UseOnly(0)
	if out, err := m.firstValue(); err != nil || out.event != unfinished {
		return out, err
	}
	first, err := m.Adversary.Worst(m.x(), m.r.Y.Of(m.r.Z), m.slack())
	if err == nil && len(first) == 0 {
		err = m.r.Cache.Failures.Last
	}
	if err == nil {
		m.keep(m.x(), first[0])
		m.noteCandidate(archive.Screened)
	}
	return outcome{event: nonsmooth, cases: first}, err
}

// firstValue takes the value at the run's point, and measures the noise there.
func (m startPhase) firstValue() (outcome, error) {
	d, first := m.Descent, !m.r.HasValue
	err := d.Begin(m.r.Z)
	if d.Valued && !m.options.WorstSample {
		descentPhase(m).keepPoint()
	}
	if err != nil || !first {
		return outcome{}, err
	}
	if stray, err := m.checkSeeded(d.Mean()); !stray {
		return outcome{}, err
	}
	m.Candidates = archive.Candidates{}
	return outcome{event: strayStart, z: m.r.Z}, nil
}

// unseededShare is the share by which two values of one query differ if F has
// noise that its sample does not fix.
const unseededShare = 1e-9

func differ(a, b estimate.Mean) bool { return math.Abs(a.Value-b.Value) > unseededShare*b.Magnitude }

// checkSeeded finds out whether F gives one value for one query, if it is noisy or its
// first value looks absurd beside the next. It reports whether that was a stray.
func (m startPhase) checkSeeded(first estimate.Mean) (stray bool, err error) {
	cache := m.r.Cache
	if cache.Unseeded || !m.Diff.Noise.Noisy() && !cache.Failures.Dwarfs(first.Magnitude) {
		return false, nil
	}
	second, err := m.f.Repeat(m.r.Z)
	if err != nil || second.Failed || !differ(first, second.Mean) {
		return false, err
	}
	third, err := m.f.Repeat(m.r.Z)
	if err != nil || third.Failed {
		return false, err
	}
	cache.Clear()
	cache.Unseeded = differ(second.Mean, third.Mean)
	return !cache.Unseeded, nil
}
