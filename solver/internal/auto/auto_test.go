package auto_test

import (
	"context"
	"errors"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/saddle/saddle/solver"
	"github.com/saddle/saddle/solver/probe"
)

func all(n int, v float64) []float64 { return slices.Repeat([]float64{v}, n) }

func square(v float64) float64 { return v * v }

// from returns the squared distance from the point whose coordinates are all c.
func from(c float64, x []float64) (sum float64) {
	for _, v := range x {
		sum += square(v - c)
	}
	return sum
}

func normal(sample uint64) float64 { return rand.New(rand.NewPCG(sample, 1)).NormFloat64() }

// solve also returns the phases in their order.
func solve(t testing.TB, p solver.Problem, o solver.Options) (res solver.Result, phases []solver.Phase) {
	t.Helper()
	o.Progress = func(now solver.Progress) { phases = append(phases, now.Phase) }
	res, err := solver.Solve(t.Context(), p, o)
	if err != nil {
		t.Fatal(err)
	}
	return res, slices.Compact(phases)
}

func TestFirstStepsComeOnlyWhereTheyPay(t *testing.T) {
	for _, c := range []struct {
		dim, samples int
		sparse       bool
		first        []solver.Phase
	}{
		{20, 1, false, nil}, {20, 80, false, nil}, {96, 96, true, nil}, {96, 1, false, []solver.Phase{"sketch"}},
		{48, 80, false, []solver.Phase{"opening"}}, {96, 2000, false, []solver.Phase{"opening"}}, {96, solver.Online, false, []solver.Phase{"opening"}},
	} {
		p := solver.Problem{X0: all(c.dim, 0), Samples: c.samples, F: func(x, _ []float64, sample uint64) float64 {
			return square(x[int(sample)%c.dim] - 1)
		}}
		if c.sparse {
			p.Support = func(sample uint64) (x, y []int) { return []int{int(sample)}, nil }
		}
		_, phases := solve(t, p, solver.Options{MaxQueries: 400_000})
		first := slices.DeleteFunc(slices.Clone(phases), func(p solver.Phase) bool { return p != "sketch" && p != "opening" })
		if !slices.Equal(first, c.first) || len(phases) < 2 {
			t.Errorf("%+v: the phases are %v", c, phases)
		}
	}
}

type crashing struct{}

func (crashing) Evaluate(_ context.Context, list probe.List, _ func(int, float64)) error {
	for i := range list.Len() {
		list.(probe.Tolerant).Fail(i, errors.New("no licence"))
	}
	return nil
}

func TestAProgramThatOnlyCrashesIsSoonGivenUp(t *testing.T) {
	if res, err := solver.Solve(t.Context(), solver.Problem{Pool: crashing{}, X0: all(2, 0)}, solver.Options{}); err == nil || res.Queries > 25 {
		t.Errorf("%v after %d queries", err, res.Queries)
	}
}

func TestAFailingStartIsReplacedByANearOne(t *testing.T) {
	res, _ := solve(t, solver.Problem{X0: all(4, 0), F: func(x, _ []float64, _ uint64) float64 {
		return from(0.1, x) + 0*math.Sqrt((from(0, x)-1e-4)*(1-from(0, x)))
	}}, solver.Options{})
	if res.Value > 1e-8 {
		t.Errorf("%+v", res)
	}
}

func TestALuckyBatchDoesNotMeetATarget(t *testing.T) {
	for seed := range uint64(8) {
		res, _ := solve(t, solver.Problem{X0: all(1, 0), Samples: solver.Online, F: func(x, _ []float64, sample uint64) float64 {
			return square(x[0]-1) + normal(sample)*(3+x[0])
		}}, solver.Options{Seed: seed, Target: new(-0.001), MaxQueries: 10_000})
		if res.Stop == solver.StopTarget {
			t.Errorf("seed %d: f is never negative, but %+v", seed, res)
		}
	}
}

func TestAveragingGetsBelowUnseededNoise(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 1))
	_, phases := solve(t, solver.Problem{X0: all(2, 0), F: func(x, _ []float64, _ uint64) float64 {
		return from(1, x) + 1e-4*rng.NormFloat64()
	}}, solver.Options{MaxQueries: 10_000})
	if !slices.Contains(phases, "epochs") {
		t.Errorf("the phases are %v", phases)
	}
}

func TestAKinkedPhiMayBeUnbounded(t *testing.T) {
	res, _ := solve(t, solver.Problem{X0: all(1, 0), Samples: 2, WorstSample: true, F: func(x, _ []float64, sample uint64) float64 {
		return x[0] * float64(1+sample)
	}}, solver.Options{MaxQueries: 20_000})
	if res.Stop != solver.StopUnbounded {
		t.Errorf("%+v", res)
	}
}

func TestCasesThatTieAreListedThoughNoStepNeedsThem(t *testing.T) {
	res, _ := solve(t, solver.Problem{
		F:  func(x, y []float64, _ uint64) float64 { return from(1, x) + square(y[0]) },
		X0: all(1, 0), Y0: all(1, 1), YSet: solver.Box(all(1, -1), all(1, 1)),
	}, solver.Options{})
	if len(res.WorstCases) != 2 {
		t.Errorf("%+v", res.WorstCases)
	}
}

func TestAConcaveProblemIsPolledWhereItIsInDoubt(t *testing.T) {
	for name, f := range map[string]func(x float64) float64{
		"a stair": func(x float64) float64 { return math.Abs(math.Round(x) - 1) },
		"a top":   func(x float64) float64 { return square(square(x) - 1) },
	} {
		res, _ := solve(t, solver.Problem{X0: all(1, 0), Y0: all(1, 0), Concave: true, F: func(x, y []float64, _ uint64) float64 {
			return f(x[0]) - square(y[0])
		}}, solver.Options{})
		if res.Value > 1e-8 {
			t.Errorf("%s: %+v", name, res)
		}
	}
}
