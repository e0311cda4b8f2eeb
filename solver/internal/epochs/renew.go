package epochs

import (
	"math"
	"slices"

	"github.com/saddle/saddle/kernels"
	"github.com/saddle/saddle/solver/internal/run"
)

// This file renews the estimate of the gradient at the start of an epoch.

const (
	// refreshParts is the number of parts whose spread shows a refresh's error.
	refreshParts = 4
	// A refresh is averaged with the carried estimate, so it should add a good share
	// of that one's samples: mostAdded times them while solves cost about as much as
	// refreshes, and leastAdded once they are negligible.
	leastAdded, mostAdded, refreshesPerSolve = 0.25, 2, 4
	// It has at least this many times the pilot's samples, and this part of all
	// that refreshes have used.
	refreshPerPilot, usedParts = 4, 8
	// mostSamples keeps counts within an int.
	mostSamples = 1e15
	// These keep ratios finite.
	mostEffective, leastVariance = 1e18, 1e-300

	// Noise differs between samples if their spread is above this part of it.
	averagedParts = 8
	// Two estimates may differ by this multiple of their errors, and in few
	// dimensions by fewDimensions/d more.
	chanceErrors, fewDimensions = 2, 24
	// A step did harm if the carried estimate misses by this multiple of its signal.
	harmSignals = 4

	// The least refresh of a stream that may end a run, with the user's tolerance
	// and with the default.
	confirmGiven, confirmDefault = 1000, 10_000
)

// renew reports whether it found the last step to have made things worse.
func (e *Epochs) renew() (harmful bool, err error) {
	if directions, added := e.cheaperCorrection(); directions > 0 {
		return false, e.correct(directions, added)
	}
	return e.refresh()
}

// perSample returns the error of one sample's gradient.
func (e *Epochs) perSample() float64 {
	var sum float64
	for _, draw := range e.Spread {
		sum += e.descent.SquaredSize(draw)
	}
	return sum / (refreshParts - 1)
}

// carriedSamples returns the effective samples of the carried estimate.
func (e *Epochs) carriedSamples() float64 {
	perSample := e.perSample()
	if perSample == 0 {
		return 0
	}
	return 1 / (1/e.Effective + e.Drift/perSample)
}

// exact reports whether the last refresh had no sampling error to speak of.
func (e *Epochs) exact() bool {
	return math.IsInf(e.Effective, 1) || !e.averagesNoise() && math.Sqrt(e.Variance) <= e.descent.Rounding()
}

// averagesNoise reports whether the noise in F differs between samples, so that
// it is part of the sampling error and shrinks with it.
func (e *Epochs) averagesNoise() bool {
	d := e.descent
	return e.diff.Noise.Noisy() && !math.IsInf(e.Effective, 1) && averagedParts*math.Sqrt(e.Variance) > d.Rounding()
}

// precise reports whether the estimate is so good that forward differences would
// spoil it.
func (e *Epochs) precise() bool {
	return e.Anchor != nil && e.diff.Noise.Near(e.perSample()/e.Effective+e.Drift)
}

// refreshSize returns the samples of the next refresh.
func (e *Epochs) refreshSize() int {
	effective := min(e.carriedSamples(), mostSamples)
	if e.Used == 0 {
		// The pilot's own samples, so no tilt. Far from the answer, their errors in
		// the gradient and in its change largely cancel.
		return max(e.Pilot, leastBatch)
	}
	if n := e.finite(); n > 0 && effective >= leastAdded*float64(n) {
		return n
	}
	byCost := refreshesPerSolve * float64(e.Cost) / e.refreshCost(1)
	added := max(leastAdded*effective, min(mostAdded*effective, byCost))
	size := max(int(added), refreshPerPilot*e.Pilot, e.Used/usedParts)
	if e.Confirming {
		size = max(size, e.confirmSize())
	}
	if n := e.finite(); n > 0 && 2*size > n {
		return n
	}
	return size
}

func (e *Epochs) refreshCost(samples int) float64 { return float64(samples) * float64(len(e.r.Z)+1) }

// batch is what coordinate-wise differences on fresh samples show.
type batch struct {
	gradient        []float64
	spread          [][]float64 // as in Epochs
	value, variance float64
}

// measure takes differences on the next samples in the run's order.
func (e *Epochs) measure(size int) (batch, error) {
	z, precise := e.r.Z, e.precise()
	b := batch{gradient: make([]float64, len(z))}
	for k := range refreshParts {
		from, to := k*size/refreshParts, (k+1)*size/refreshParts
		part, err := e.diff.Sample(z, e.ordered(e.Used+from, to-from), precise)
		if err != nil {
			return batch{}, err
		}
		share := float64(to-from) / float64(size)
		kernels.Axpy(share, part.Gradient, b.gradient)
		b.value += float64(share * part.Value)
		b.variance += float64(share * part.Variance)
		b.spread = append(b.spread, part.Gradient)
	}
	for _, draw := range b.spread {
		kernels.Axpy(-1, b.gradient, draw)
		kernels.Scale(math.Sqrt(float64(size)/refreshParts), draw)
	}
	e.Used += size
	return b, nil
}

// refresh averages a fresh batch into the estimate, each by its accuracy.
func (e *Epochs) refresh() (harmful bool, err error) {
	size := e.refreshSize()
	fresh, err := e.measure(size)
	if err != nil {
		return false, err
	}
	growth := fresh.variance / max(e.Variance, leastVariance)
	e.Spread, e.Variance = fresh.spread, fresh.variance
	if growth < 1 && !math.IsInf(e.Effective, 1) {
		e.Effective *= growth // where samples differed more than here, they count for less
	}
	carried, harmful := e.testCarried(fresh.gradient, size, growth)
	if harmful {
		return true, nil
	}

	e.Effective = carried + float64(size)
	if whole := size == e.finite(); whole {
		e.Effective = math.Inf(1)
	} else if carried > 0 {
		kernels.Scale(float64(size)/e.Effective, fresh.gradient)
		kernels.Axpy(carried/e.Effective, e.Gradient, fresh.gradient)
	}
	e.Gradient, e.r.Value = fresh.gradient, fresh.value
	return false, e.judgeRefresh(size)
}

// testCarried compares the carried estimate with a fresh one. It returns the
// effective samples of the carried one, and whether it is so wrong that the step which
// carried it did harm. A step that made the variance grow is not excused by it.
func (e *Epochs) testCarried(fresh []float64, size int, growth float64) (effective float64, harmful bool) {
	d := e.descent
	effective = min(e.carriedSamples(), mostEffective)
	if e.Gradient == nil || effective == 0 {
		return 0, false
	}
	miss := slices.Clone(fresh)
	kernels.Axpy(-1, e.Gradient, miss)
	perSample, observed := e.perSample(), d.SquaredSize(miss)
	chance := (chanceErrors + fewDimensions/float64(len(fresh))) * perSample * (1/effective + 1/float64(size))
	if observed > chance {
		effective = perSample / observed
	}
	return effective, e.Anchor != nil && observed > max(chance/max(growth, 1), harmSignals*e.Signal)
}

// judgeRefresh ends the run if the estimate, with all its errors, meets the
// tolerance, or if it is exact and the solves have stopped gaining.
func (e *Epochs) judgeRefresh(size int) error {
	r, d := e.r, e.descent
	mapping := r.Mapping(r.Z, e.Gradient, r.X, r.Y)
	r.Stationarity = kernels.Norm(mapping)
	r.Rule.Record(r.Stationarity, kernels.Norm(e.Gradient))
	if e.Anchor == nil {
		return nil
	}
	evidence := run.Evidence{
		Stationarity: r.Stationarity, Gain: d.SquaredSize(mapping) / 2,
		Progress: e.diff.Noise.Progress, Noise: e.noise(), Stalled: e.Settled > 1 && e.exact(),
	}
	clear(r.X.Of(mapping))
	gap := float64(d.SquaredSize(mapping)/2) + 2*e.perSample()/e.Effective/float64(len(r.Z))
	evidence.Bound = r.Stationarity + d.Lag(gap) + run.SamplingError(e.Variance*float64(size)/e.Effective, size)
	if !e.averagesNoise() {
		evidence.Bound += d.Rounding()
	}
	if e.Confirming = r.Rule.Met(evidence) || evidence.Stalled; size < e.confirmSize() {
		return nil
	}
	return r.Judge(evidence)
}

// confirmSize returns the least refresh that may end a run. A smaller one can miss
// a rare kind of sample altogether, and show no variance at all.
func (e *Epochs) confirmSize() int {
	switch {
	case e.exhaustible():
		return e.finite()
	case e.r.Tolerance > 0:
		return confirmGiven
	}
	return confirmDefault
}
