package auto

import (
	"math"

	"github.com/saddle/saddle/solver/internal/adversary"
	"github.com/saddle/saddle/solver/internal/run"
)

// epochsPhase drives the epochs, on many samples or a stream.
type epochsPhase struct{ *Shared }

// y is searched on this many times the pilot's samples, and at least leastBatch.
const batchPerPilot, leastBatch = 4, 16

func (m epochsPhase) step() (outcome, error) {
	r := m.r
	if m.AverageUntil > 0 && r.Tolerance == 0 && m.f.Queries() > m.AverageUntil {
		return claimOf(run.Precision)
	}
	before, value := r.Iterations, r.Value
	err := m.Epochs.Step()
	if err == nil && r.Iterations > before {
		// A pilot's y can fit its own few samples, and so hide that Φ has risen.
		var refuted bool
		if refuted, err = m.Opening.Refutes(r.Z, m.Epochs.Pilot); refuted {
			m.Epochs.TakeBack()
			r.Value = value
		}
	}
	r.HasValue = r.HasValue || !math.IsInf(r.Stationarity, 0)
	switch {
	case err != nil:
		return claimOf(err)
	case m.Epochs.Outgrown:
		return outcome{event: smooth}, nil
	case m.meetsTarget() && r.Iterations > before:
		return claimOf(run.Target)
	case r.Iterations > before && m.screeningIsDue() && !r.Cache.Unseeded && !m.summable():
		_, out, err := m.searchBatch(m.batchSize(), func(top adversary.Case) (adversary.Findings, error) {
			return m.Adversary.Screen(m.x(), top, m.slack())
		})
		return out, err
	}
	return outcome{}, nil
}

func (m epochsPhase) batchSize() int { return max(leastBatch, batchPerPilot*m.Epochs.Pilot) }

// searchBatch searches y on a batch, and has an outcome if another maximum may be the higher on all samples.
func (m epochsPhase) searchBatch(size int, search func(top adversary.Case) (adversary.Findings, error)) (adversary.Findings, outcome, error) {
	found, contenders, err := m.Adversary.SearchBatch(m.x(), m.r.Y.Of(m.r.Z), size, search)
	if err != nil || contenders == nil {
		return found, outcome{}, err
	}
	out, err := m.revalue(append([]adversary.Case{m.top()}, contenders...))
	return found, out, err
}

// confirmTarget reports whether the value is within the target with its errors added.
func (m epochsPhase) confirmTarget() (bool, error) {
	const batches = 8
	var sum, squares float64
	for range batches {
		top, err := m.Adversary.ClimbOnBatch(m.x(), m.r.Y.Of(m.r.Z), max(m.batchSize(), m.Epochs.Used/batches/adversary.BatchSteps))
		if err != nil {
			return false, adversary.IgnoreUnbounded(err)
		}
		sum, squares = sum+top.Value, squares+float64(top.Value*top.Value)
	}
	mean := float64(sum / batches)
	spread := math.Sqrt(max(squares-float64(sum*mean), 0) / (batches * (batches - 1)))
	return mean+float64(adversary.StandardErrors*spread) <= *m.options.Target, nil
}
