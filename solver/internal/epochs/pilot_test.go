package epochs

import (
	"math"
	"slices"
	"testing"

	"github.com/saddle/saddle/kernels"
	"github.com/saddle/saddle/solver/internal/testkit/parttest"
)

// Beyond x = ½, one sample in 50 meets a wall. A step from 1 to 0 is promised what the
// others gain. The few that blow up make a standard error nearly as large as their mean.
func TestAStepThatBlowsUpOnRareSamplesBreaksItsPromise(t *testing.T) {
	for wall, want := range map[float64]bool{0: true, 1e6: false} {
		s := scene{dim: 1, pilot: 64, f: func(x []float64, sample uint64) float64 {
			if sample%50 == 0 {
				return bowl(x) + wall*max(0.5-x[0], 0)
			}
			return bowl(x) + row(x, sample)
		}}
		for seed := range uint64(10) {
			e := s.begin(t, seed)
			e.mustRefresh(t)
			e.Effective, e.descent.Z[0] = 1000, 0
			if kept, err := e.keepsPromise(0.5, -0.5); kept != want || err != nil {
				t.Errorf("a wall of %g, seed %d: got %v, %v", wall, seed, kept, err)
			}
		}
	}
}

// The first pilot curves far more than the problem, as one with an outlier does.
func TestADistrustedPilotLeavesNothingInTheModel(t *testing.T) {
	const dim = 8
	for seed := range uint64(10) {
		weight := 30.0
		e := scene{dim: dim, pilot: 16, f: func(x []float64, sample uint64) float64 { return weight * regression(x, sample) }}.begin(t, seed)
		for range dim {
			parttest.Must(t, e.descent.Step())
		}
		weight, e.Pilot = 1, 256
		e.distrustPilot()
		e.model(t)
		if gain := e.descent.Gain; gain < bowl(e.r.Z)/2 || gain > 2*bowl(e.r.Z) {
			t.Errorf("seed %d: the next pilot promises %g, and there is %g to gain", seed, gain, bowl(e.r.Z))
		}
	}
}

func TestALargerPilotIsKnownToBeLessNoisy(t *testing.T) {
	const noise, pilot, seeds = 1e-3, 1024, 9
	s := scene{dim: 1, pilot: 4, f: func(x []float64, sample uint64) float64 {
		return bowl(x) + noise*parttest.Noise(x[0], float64(sample))
	}}
	var levels []float64
	for seed := range uint64(seeds) {
		e := s.begin(t, seed)
		e.resizePilot(pilot)
		parttest.Must(t, e.beginPilot())
		levels = append(levels, e.noise())
	}
	slices.Sort(levels)
	if got, want := levels[seeds/2], noise/math.Sqrt(pilot); got < want/4 || got > 4*want {
		t.Errorf("the median noise is %g, want about %g", got, want)
	}
}

func TestAnEpochBeginsWithTheGradientThatTheLastOneChecked(t *testing.T) {
	const dim, pilot = 20, 256
	e := scene{f: regression, dim: dim, pilot: pilot}.begin(t, 1)
	e.knowExactly()
	if parttest.Must(t, e.Step()); e.r.Iterations != 1 {
		t.Fatal("the step was not taken")
	}
	if queries := e.queriesOf(t, e.beginPilot); queries > dim*pilot/2 {
		t.Errorf("beginning takes %d queries, and a gradient %d", queries, dim*pilot)
	}
	want, samples := make([]float64, dim), e.ordered(0, pilot)
	for k := range pilot {
		for i := range want {
			want[i] += row(e.r.Z, samples.At(k)) * parttest.Noise(float64(samples.At(k)), float64(i)) / pilot
		}
	}
	if kernels.SquaredDistance(e.diff.Gradient, want) > 1e-6*kernels.Dot(want, want) {
		t.Errorf("the gradient is %v, want %v", e.diff.Gradient, want)
	}
}

// The pilot's own gradient at the end of the step is needed anyway. Two more on as many
// fresh samples would treble that.
func TestTheDriftIsMeasuredForLessThanAnotherGradientOfThePilot(t *testing.T) {
	const dim, pilot, seeds = 20, 256, 8
	var measured, truth float64
	for seed := range uint64(seeds) {
		e := scene{f: regression, dim: dim, pilot: pilot}.begin(t, seed)
		e.knowExactly()
		step, err := e.solvePilot()
		parttest.Must(t, err)
		const gradient, values = (dim + 1) * pilot, 2 * promiseSamples * pilot
		if queries := e.queriesOf(t, func() error { return e.checkPilot(&step) }); !step.agreed || queries > 2*gradient+values {
			t.Fatalf("seed %d: got %+v in %d queries, where a gradient takes %d", seed, step, queries, gradient)
		}
		kernels.Axpy(-1, e.descent.Z, step.carried)
		measured, truth = measured+e.Drift, truth+e.descent.SquaredSize(step.carried)
	}
	if measured < truth/2 || measured > 2*truth {
		t.Errorf("the drifts sum to %g, and the true ones to %g", measured, truth)
	}
}

// Near the answer of a large sum, each epoch takes a pass over all of it, and only the
// pilot's drift limits what that pass gains.
func TestThePilotGrowsToSparePassesOverALargeSum(t *testing.T) {
	if testing.Short() {
		t.Skip("makes millions of queries")
	}
	const seeds, mostPasses = 16, 9.5 // a run takes 7.7, and 12 on a pilot that stays as it is
	passes := 0
	for seed := range uint64(seeds) {
		e := scene{f: regression, dim: 4, population: 1 << 18, pilot: 24}.begin(t, seed)
		for e.mustRefresh(t); kernels.Norm(e.r.Z) > 1e-5 && passes <= seeds*mostPasses; passes++ {
			e.knowExactly()
			parttest.Must(t, e.Step())
		}
	}
	if passes > seeds*mostPasses {
		t.Errorf("a run takes more than %g passes", mostPasses)
	}
}
