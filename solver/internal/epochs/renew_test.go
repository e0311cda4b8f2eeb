package epochs

import (
	"math"
	"slices"
	"testing"

	"github.com/saddle/saddle/kernels"
)

func additive(x []float64, sample uint64) float64 { return bowl(x) + row(x, sample) }

// The samples differ four times as much at the first refresh as at the second. In one
// dimension, the error that this leaves in the carried estimate could pass for chance.
func TestAnEstimateFromWhereSamplesDifferedMoreCountsForLess(t *testing.T) {
	const seeds = 200
	var claimed, truth float64
	for seed := range uint64(seeds) {
		scatter := 4.0
		e := scene{dim: 1, pilot: 4, f: func(x []float64, sample uint64) float64 { return bowl(x) + scatter*row(x, sample) }}.begin(t, seed)
		e.mustRefresh(t)
		scatter = 1
		e.mustRefresh(t)
		claimed, truth = claimed+e.Variance/e.Effective, truth+kernels.SquaredDistance(e.Gradient, e.r.Z)
	}
	if truth > 2*claimed {
		t.Errorf("the squared error is %.1f times what the estimate claims", truth/claimed)
	}
}

// The check of a long step can miss a drift that dwarfs the sampling error.
func TestFreshSamplesOverruleACarriedEstimateThatIsWrong(t *testing.T) {
	const dim, bias = 4, 5
	for seed := range uint64(10) {
		e := scene{f: additive, dim: dim, pilot: 4}.begin(t, seed)
		e.mustRefresh(t)
		e.Gradient, e.Effective = slices.Repeat([]float64{1 + bias}, dim), 1000
		e.mustRefresh(t)
		if miss := math.Sqrt(kernels.SquaredDistance(e.Gradient, e.r.Z) / dim); miss > bias/10.0 {
			t.Errorf("seed %d: the estimate is still off by %g", seed, miss)
		}
	}
}

// A whole sum whose samples agreed, and a step without drift, carry infinitely many.
func TestAnExactEstimateSurvivesARefreshOnPartOfTheSum(t *testing.T) {
	e := scene{f: additive, dim: 4, population: 10_000, pilot: 4}.begin(t, 1)
	e.knowExactly()
	e.Used = e.r.Population / 100
	if e.mustRefresh(t); !(kernels.SquaredDistance(e.Gradient, e.r.Z) < 1e-20) {
		t.Errorf("the estimate is %v, and was %v", e.Gradient, e.r.Z)
	}
}

// The samples agree within each part of the refresh, so its variance is 0, as was the last.
func TestHarmIsSeenWhereNoRefreshShowsAVariance(t *testing.T) {
	const n = 16
	slopes := make([]float64, n)
	e := scene{dim: 1, population: n, pilot: 4, f: func(x []float64, sample uint64) float64 { return bowl(x) + slopes[sample]*x[0] }}.begin(t, 1)
	for k := range n / refreshParts {
		slopes[e.ordered(0, n).At(k)] = 1
	}
	e.Anchor, e.Gradient, e.Effective, e.Signal = []float64{2}, []float64{-100}, math.Inf(1), 1
	if harmful := e.mustRefresh(t); !harmful || e.Variance != 0 {
		t.Errorf("harmful is %v, with a variance of %g", harmful, e.Variance)
	}
}
