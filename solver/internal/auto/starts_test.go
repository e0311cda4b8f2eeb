package auto_test

import (
	"math"
	"testing"

	"github.com/saddle/saddle/solver"
)

// twoWells starts in a well at −3, and has another at 3, which holds most other starts.
func twoWells(left, right func(u float64, y []float64) float64) solver.Problem {
	return solver.Problem{X0: at(-4), XSet: solver.Box(at(-4), at(20)), F: func(x, y []float64, _ uint64) float64 {
		if x[0] < 0 {
			return left(x[0]+3, y)
		}
		return right(x[0]-3, y)
	}}
}

func TestAStartThatIsBeatenIsNotAudited(t *testing.T) {
	p := twoWells(
		func(u float64, y []float64) float64 { return u*u - from(0, y) },
		func(u float64, y []float64) float64 { return 1 + u*u - from(0, y) })
	p.Y0, p.YSet = all(10, 0), cube(10, 1)
	one, _ := solve(t, p, solver.Options{})
	if res, _ := solve(t, p, solver.Options{Starts: 2}); res.Value > 1e-9 || res.Queries > 2*one.Queries {
		t.Errorf("the value is %v after %d queries, and one start takes %d", res.Value, res.Queries, one.Queries)
	}
}

// The hill in y is broad in the right well, and in the left a needle that no audit finds.
func TestALaterStartCanRefuteTheBest(t *testing.T) {
	hill := func(steepness float64, y []float64) float64 { return max(-from(0, y), 2-steepness*from(0.5, y)) }
	p := twoWells(
		func(u float64, y []float64) float64 { return u*u + hill(1e6, y) },
		func(u float64, y []float64) float64 { return u*u - 1 + hill(1, y) })
	p.Y0, p.YSet = all(3, 0), cube(3, 1)
	if res, _ := solve(t, p, solver.Options{Starts: 2}); math.Abs(res.Value-p.F(res.X, all(3, 0.5), 0)) > 1e-6 {
		t.Errorf("%+v", res)
	}
}

func TestAVerifiedStartBeatsALowerOneThatIsNot(t *testing.T) {
	p := twoWells(
		func(u float64, y []float64) float64 { return u*u - from(0, y) + 0*math.Sqrt(0.5-y[0]) },
		func(u float64, y []float64) float64 { return 1 + u*u - from(0, y) })
	p.Y0, p.YSet = all(1, 0), cube(1, 1)
	if res, _ := solve(t, p, solver.Options{Starts: 5}); !res.Converged || res.X[0] < 0 {
		t.Errorf("%+v", res)
	}
}

func TestWithoutAYABudgetKeepsTheLowestValueOfAnyStart(t *testing.T) {
	p := twoWells(func(u float64, _ []float64) float64 { return 10 + u*u }, func(u float64, _ []float64) float64 { return math.Cosh(u) })
	f := p.F
	for budget := int64(1); budget < 200; budget += 3 {
		lowest := math.Inf(1)
		p.F = func(x, y []float64, sample uint64) float64 {
			lowest = min(lowest, f(x, y, sample))
			return f(x, y, sample)
		}
		if res, _ := solve(t, p, solver.Options{Starts: 5, MaxQueries: budget}); res.Value > lowest+1e-3 {
			t.Errorf("budget %d: the value is %v, but the run saw %v", budget, res.Value, lowest)
		}
	}
}
