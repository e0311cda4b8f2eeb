package auto_test

import (
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/saddle/saddle/solver"
)

func TestManySamplesHideNoWorstCase(t *testing.T) { clearAll(t, sampledBars()) }

func sampledBars() []bar {
	long, loose := solver.Options{MaxQueries: 1_500_000}, solver.Options{MaxQueries: 1_500_000, Tolerance: 0.03}
	lowerHill := func(_, y []float64) float64 { return max(-square(y[0]), -1-square(y[0]-3)) }
	flatTop := func(_, y []float64) float64 { return -1e-4 * square(y[0]) }
	rare := bowl.withY(5, func(_, y []float64) float64 { return -from(0, y) }).shaken(200).with(func(p *posed, _ uint64) {
		common, phi := p.F, p.phi
		p.F = func(x, y []float64, sample uint64) float64 {
			if sample == 7 {
				return common(x, y, sample) + 200*26*max(y[3]-4, 0)
			}
			return common(x, y, sample)
		}
		p.phi, p.least = func(x []float64) float64 { return phi(x) + 1 }, p.least+1
	})
	uneven := bowl.withY(1, lowerHill).with(func(p *posed, _ uint64) {
		mean := p.F
		p.Samples, p.F = solver.Online, func(x, y []float64, sample uint64) float64 {
			if sample%32 != 0 {
				return 0
			}
			return 32 * mean(x, y, 0)
		}
	})
	return []bar{
		{"hills in a sum", named("nine hills").shaken(100).under(long), 3, 1e-6, want{1, 1, false}},
		{"one rare sample of a sum", rare.under(long), 24, 1e-6, want{0.6, 1, false}},
		{"two ends in a stream", named("(x + y)²").shaken(solver.Online).under(loose), 3, 0.05, want{1, 0, false}},
		{"a lower hill in a stream does no harm", bowl.withY(1, lowerHill).shaken(solver.Online).under(loose), 4, 0.05, want{1, 1, false}},
		{"nor where few samples count", uneven.under(loose), 24, 0.5, want{1, 0.4, false}},
		{"nor does a top that the tolerance leaves unclimbed", bowl.withY(1, flatTop).shaken(5000).under(loose), 4, 0.05, want{1, 1, true}},
	}
}

func TestOneBatchCannotVouchForAStream(t *testing.T) {
	o := solver.Options{MaxQueries: 1_500_000, Tolerance: 1e-4}
	if s := named("(x + y)²").shaken(solver.Online).under(o).score(t, 2, 0.05); s.converged > 0 || s.right < 1 {
		t.Errorf("%+v", s)
	}
}

func TestEpochsFollowTheOpeningOnlyOnFarMoreSamplesThanVariables(t *testing.T) {
	for samples, want := range map[int]bool{200: false, 1000: true} {
		_, phases := solve(t, solver.Problem{X0: all(96, 0), Samples: samples, F: func(x, _ []float64, sample uint64) float64 {
			return from(1+0.1*(float64(sample%2)-0.5), x)
		}}, solver.Options{MaxQueries: 200_000})
		if !slices.Contains(phases, "opening") || slices.Contains(phases, "epochs") != want {
			t.Errorf("%d samples: the phases are %v", samples, phases)
		}
	}
}

// A pilot would miss the variables of the samples that it leaves out.
func TestDeclaredSupportsNeedNoPilot(t *testing.T) {
	const n, samples = 100, 20_000
	coordinate := func(sample uint64) int { return max(int(sample)-(samples-n), 0) }
	res, _ := solve(t, solver.Problem{
		X0: all(n, 0), Samples: samples,
		F: func(x, _ []float64, sample uint64) float64 {
			return square(x[coordinate(sample)] - 1 - float64(sample%2))
		},
		Support: func(sample uint64) (x, y []int) { return []int{coordinate(sample)}, nil },
	}, solver.Options{})
	if !res.Converged || res.Queries > 600_000 {
		t.Errorf("%s after %d queries", res.Stop, res.Queries)
	}
}

func TestARareFailingSampleIsBlamedAndNotTheStart(t *testing.T) {
	_, err := solver.Solve(t.Context(), solver.Problem{X0: at(3), Samples: solver.Online, F: func(x, _ []float64, sample uint64) float64 {
		if sample%1000 == 7 {
			return math.NaN()
		}
		return square(x[0]-1) + float64(sample%3)*x[0]
	}}, solver.Options{MaxQueries: 1_000_000})
	if err == nil || !strings.Contains(err.Error(), "some sample fails") {
		t.Errorf("the error is %v", err)
	}
}
