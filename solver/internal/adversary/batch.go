package adversary

import (
	"errors"
	"math"
	"slices"

	"github.com/saddle/saddle/solver/internal/estimate"
	"github.com/saddle/saddle/solver/internal/stepper"
)

// This file searches y on a batch, where there are too many samples to search on them all.

const (
	// BatchSteps bounds an ascent on a batch, which also ends with batchShare of its rise to go.
	BatchSteps = 8
	batchShare = 1e-4
	// So many other maxima of the batch are compared with the run's y, on so many times its samples.
	mostRivals, comparisonFactor = 4, 4
	// StandardErrors is how much lower one must be to be harmless.
	StandardErrors = 3
)

func (a *Adversary) draw(size int) estimate.Samples {
	return estimate.Draw(a.problem.Population, size, a.key())
}

// ClimbOnBatch makes f the mean over a fresh batch, and ascends on that from y.
func (a *Adversary) ClimbOnBatch(x, y []float64, size int) (top Case, err error) {
	a.f.Use(a.draw(size))
	if top.Value, err = a.ascent.Planner.Diff().Value(slices.Concat(x, y)); err != nil {
		return top, err
	}
	top.Y = slices.Clone(y)
	ends, err := a.Climb(x, []Case{top}, Goal{Share: batchShare, Steps: BatchSteps, Limit: math.Inf(1)})
	return ends[0], err
}

// SearchBatch makes a search from the top of a fresh batch. It returns the other
// maxima that may be higher than y on all samples, with the batch's values.
func (a *Adversary) SearchBatch(x, y []float64, size int, search func(top Case) (Findings, error)) (found Findings, contenders []Case, err error) {
	defer a.level().See(a.level().Magnitude)
	top, err := a.ClimbOnBatch(x, y, size)
	if err == nil {
		found, err = search(top)
	}
	if err != nil || !a.Rugged {
		found.Cut = found.Cut || err != nil
		return found, nil, IgnoreUnbounded(err)
	}
	rivals := slices.Concat(found.Worse, found.Rivals)
	for _, c := range rivals[:min(len(rivals), mostRivals)] {
		change, spread, err := a.f.Change(slices.Concat(x, y), slices.Concat(x, c.Y), func() estimate.Samples { return a.draw(comparisonFactor * size) })
		if err != nil {
			return found, nil, err
		}
		if change+float64(StandardErrors*spread) >= 0 {
			contenders = append(contenders, c)
		}
	}
	return found, contenders, nil
}

// IgnoreUnbounded is for a batch, which can be unbounded where the whole is not.
func IgnoreUnbounded(err error) error {
	if errors.Is(err, stepper.ErrUnbounded) {
		return nil
	}
	return err
}
