package solver_test

import (
	"math"
	"math/cmplx"
	"slices"
	"testing"

	"github.com/saddle/saddle/internal/testkit/known/published"
	"github.com/saddle/saddle/internal/testkit/known/worst"
	"github.com/saddle/saddle/solver"
)

// judged is a problem with its true worst case at any x, and the least of that.
type judged struct {
	pose  func(seed uint64) (solver.Problem, solver.Options)
	phi   func(x []float64) float64
	least float64
}

func smallMinMaxProblems() (all []judged) {
	for _, p := range published.All() {
		if p.Family == "D" {
			all = append(all, judged{p.Pose, func(x []float64) float64 { value, _, _ := p.Truth(x); return value }, p.Optimum})
		}
	}
	filter := worst.Named("filter")
	return append(all, judged{filter.Pose, filter.Phi, filter.Optimum})
}

func TestASmallBudgetGivesAnAnswerWorthHaving(t *testing.T) {
	for budget, leastNear := range map[int64]float64{60: 0, 100: 0.35, 200: 0.5, 300: 0.7} {
		var runs, worse, understated, near float64
		count := func(tally *float64, holds bool) {
			if holds {
				*tally++
			}
		}
		for _, c := range smallMinMaxProblems() {
			for seed := range uint64(10) {
				p, o := c.pose(seed)
				o.MaxQueries = budget
				res := mustSolve(t, p, o)
				start, end := c.phi(p.X0), c.phi(res.X)
				runs++
				count(&worse, end-start > 0.01*math.Abs(start))
				count(&understated, end-res.Value > 0.01*math.Abs(end))
				count(&near, end-c.least <= 1e-3*math.Abs(c.least))
				if !res.Start.HasValue || res.Start.Value > start+1e-9*math.Abs(start) || res.Value > end+1e-9*math.Abs(end) {
					t.Errorf("budget %d: reported %+v and %v for %v and %v", budget, res.Start, res.Value, start, end)
				}
			}
		}
		if worse > 0.02*runs || understated > 0.04*runs || near < leastNear*runs {
			t.Errorf("budget %d: of %v runs, %v are worse than their start, %v understated and %v near the optimum", budget, runs, worse, understated, near)
		}
	}
}

// From 0.3, steps against one y lead to x = ±1, where the other makes it 4.
func TestARunThatIsCutShortReturnsAPointThatItHasSearched(t *testing.T) {
	p := tolerances(1)
	p.X0, p.Y0 = []float64{0.3}, []float64{0}
	for cut := int64(14); cut < 120; cut++ {
		for how, res := range map[string]solver.Result{"a budget": mustSolve(t, p, solver.Options{MaxQueries: cut}), "an interruption": cutAfter(t, cut, p, solver.Options{})} {
			if phi := square(math.Abs(res.X[0]) + 1); phi > 1.69+1e-9 || math.Abs(res.Value-phi) > 1e-9 || math.Abs(res.Start.Value-1.69) > 1e-9 {
				t.Errorf("%s at %d: %v at %v, from %+v; %s", how, cut, res.Value, res.X, res.Start, res.Audit)
			}
		}
	}
}

func TestARunSaysWhetherItWasStillGaining(t *testing.T) {
	filter := worst.Named("filter")
	p, o := filter.Pose(2)
	whole := mustSolve(t, p, o)
	for budget, want := range map[int64]bool{8: true, 60: true, whole.Queries - 100: false, whole.Queries - 1: false, 0: false} {
		o.MaxQueries = budget
		if res := mustSolve(t, p, o); res.Gaining != want {
			t.Errorf("budget %d: gaining is %v at %v, on the way to %v", budget, res.Gaining, res.Value, filter.Optimum)
		}
	}
}

// unstable is finite at every y only below x = 8/3, and best at x = 2.
func unstable(bad float64) solver.Problem {
	p := scalar(func(x, y float64) float64 {
		if x*y >= 4 {
			return bad
		}
		return 1/(x*y) + 1/(4-x*y)
	}, 3.5, 1)
	p.XSet, p.YSet = cube(1, 0.1, 10), cube(1, 0.5, 1.5)
	return p
}

func TestAnInfiniteCaseIsTheWorst(t *testing.T) {
	for budget := int64(60); budget < 300; budget += 7 {
		res := mustSolve(t, unstable(math.Inf(1)), solver.Options{MaxQueries: budget})
		if res.X[0] >= 8.0/3 || math.IsInf(res.Value, 0) || !math.IsInf(res.Start.Value, 1) {
			t.Errorf("budget %d: %v at %v, from %+v", budget, res.Value, res.X, res.Start)
		}
	}
	if res := mustSolve(t, unstable(math.Inf(1)), solver.Options{}); !res.Converged || res.Queries > 1000 {
		t.Errorf("%s after %d queries", res.Stop, res.Queries)
	}

	hopeless := unstable(math.Inf(1))
	hopeless.XSet = cube(1, 3, 10)
	if res := mustSolve(t, hopeless, solver.Options{}); res.Stop != solver.StopUnverified || !math.IsInf(res.Value, 1) || res.X[0]*res.Y[0] < 4 {
		t.Errorf("with no finite x: %s, %v at %v and %v", res.Stop, res.Value, res.X, res.Y)
	}
}

// The failing y are not the worst, so only +Inf there is a reason to keep x from its bound.
func TestNaNAtSomeYStaysAFailure(t *testing.T) {
	for _, c := range []struct {
		bad, x float64
		stop   solver.Stop
	}{{math.NaN(), 3, solver.StopUnverified}, {math.Inf(1), 8.0 / 3, solver.StopConverged}} {
		p := scalar(func(x, y float64) float64 {
			if x*y > 4 {
				return c.bad
			}
			return -y - x
		}, 1, 1)
		p.XSet, p.YSet = cube(1, 0.1, 3), cube(1, 0.5, 1.5)
		if res := mustSolve(t, p, solver.Options{}); res.Stop != c.stop || math.Abs(res.X[0]-c.x) > 1e-6 {
			t.Errorf("with %v: %s at %v", c.bad, res.Stop, res.X)
		}
	}
}

func TestAnOverflowFarOutInYIsNoWorstCase(t *testing.T) {
	p := scalar(func(x, y float64) float64 {
		return square(x-1) + math.Log1p(math.Exp(y)) - math.Sqrt(1+square(y-3))*1.001
	}, 0, -30)
	if res := mustSolve(t, p, solver.Options{}); res.Stop == solver.StopUnbounded || math.Abs(res.X[0]-1) > 1e-3 {
		t.Errorf("%s at %v, %v", res.Stop, res.X, res.Y)
	}
}

func TestALaterStartFindsAnEarlierOneInfinite(t *testing.T) {
	for seed := range uint64(10) {
		p := scalar(func(x, y float64) float64 {
			if x < -1 && math.Abs(y-0.3) < 0.004 || x > 4 && y > 0 && y < 0.5 {
				return math.Inf(1)
			}
			return min(square(x+2), 1+square(x-2)) + y
		}, -2.5, 0)
		p.XSet, p.YSet = cube(1, -5, 5), cube(1, -1, 1)
		var sawInfinite [][2]float64
		f := p.F
		p.F = func(x, y []float64, sample uint64) float64 {
			value := f(x, y, sample)
			if math.IsInf(value, 1) {
				sawInfinite = append(sawInfinite, [2]float64{x[0], y[0]})
			}
			return value
		}
		res := mustSolve(t, p, solver.Options{Seed: seed, Starts: 5})
		if slices.ContainsFunc(sawInfinite, func(z [2]float64) bool { return z[0] == res.X[0] }) {
			t.Errorf("seed %d returns %v, where it has seen +Inf", seed, res.X)
		}
	}
}

func TestUnboundedIsAudited(t *testing.T) {
	p := scalar(func(x, y float64) float64 { return x + y*y }, 0, 0.5)
	p.YSet = cube(1, -1, 1)
	if res := mustSolve(t, p, solver.Options{}); res.Stop != solver.StopUnbounded || !res.Audit.Done {
		t.Errorf("%s at %v; %s", res.Stop, res.X, res.Audit)
	}
}

// Each squared error is worst at two corners of its own, so no one move leads from a wrong corner to the worst.
func TestAStackOfTolerancesIsNotUnderstated(t *testing.T) {
	stack := func(x, y []float64, _ uint64) (sum float64) {
		for i, target := range []float64{1, -0.5, 0.3, 0.8} {
			sum += square(x[i]*(1+y[i]) + x[(i+1)%4]/2 + y[4+i] - target)
		}
		return sum
	}
	phi := func(x []float64) (most float64) {
		for corner := range 256 {
			y := make([]float64, 8)
			for i := range y {
				y[i] = 0.2*float64(corner>>i&1) - 0.1
			}
			most = max(most, stack(x, y, 0))
		}
		return most
	}
	p := solver.Problem{F: stack, X0: []float64{1.25, -0.6, 0.2, 0.2}, XSet: cube(4, -2, 2), Y0: filled(8, 0), YSet: cube(8, -0.1, 0.1)}
	for _, budget := range []int64{60, 100, 200, 300} {
		if res := mustSolve(t, p, solver.Options{MaxQueries: budget}); phi(res.X) > 1.01*min(res.Value, phi(p.X0)) {
			t.Errorf("budget %d: %v is reported as %v, from %v", budget, phi(res.X), res.Value, phi(p.X0))
		}
	}
}

// A loop's sensitivity has a pole in the frequency, on which searches of y are cut short.
func TestNoResultIsFeasibleWhereARequirementWasSeenBroken(t *testing.T) {
	seen := map[[2]float64]float64{}
	p := solver.Problem{
		X0: []float64{0.5, 0.1}, XSet: solver.Box([]float64{0.05, 0.01}, []float64{4, 1}), Y0: []float64{1.525, 1}, YSet: solver.Box([]float64{0.05, 0.8}, []float64{3, 1.2}),
		Outputs: []string{"time", "peak"}, Minimize: []string{"time"}, Require: []solver.Requirement{solver.AtMost("peak", 1.6)},
		Evaluate: func(x, y []float64, _ uint64, out []float64) error {
			s := complex(0, y[0])
			out[0], out[1] = 1/x[1], 1/cmplx.Abs(1+complex(y[1], 0)*(complex(x[0], 0)+complex(x[1], 0)/s)/((s+1)*(s+1)*(s+1)))
			seen[[2]float64(x)] = max(seen[[2]float64(x)], out[1])
			return nil
		},
	}
	for _, seed := range []uint64{7, 11, 13} {
		for budget := int64(100); budget < 400; budget += 7 {
			clear(seen)
			if res := mustSolve(t, p, solver.Options{Seed: seed, MaxQueries: budget}); res.Outputs[1].Worst < seen[[2]float64(res.X)]-1e-6 {
				t.Errorf("seed %d, budget %d: reports %v, and has seen %v", seed, budget, res.Outputs[1].Worst, seen[[2]float64(res.X)])
			}
		}
	}
}

// The descent's last point has had no screening of its own, and the audit takes all that is left.
func TestABudgetThatEndsInTheAuditKeepsTheAnswer(t *testing.T) {
	for _, c := range smallMinMaxProblems()[:2] {
		for seed := range someSeeds(4) {
			p, o := c.pose(seed)
			whole := mustSolve(t, p, o)
			for o.MaxQueries = whole.Queries - whole.Audit.Queries + 40; o.MaxQueries < whole.Queries; o.MaxQueries += 13 {
				if res := mustSolve(t, p, o); c.phi(res.X)-c.least > 1e-6 {
					t.Errorf("seed %d, %d of %d queries: %v", seed, o.MaxQueries, whole.Queries, c.phi(res.X)-c.least)
				}
			}
		}
	}
}

// The start's screening is far from the top of the hill, so it looks better than any later point.
func TestAnInterruptedRunDoesNotPreferAStartThatItHasNotClimbed(t *testing.T) {
	p := solver.Problem{X0: []float64{2.5}, Y0: filled(3, 0), YSet: cube(3, 0, 1), F: func(x, y []float64, _ uint64) float64 {
		return square(x[0]-1) + 10*math.Exp(-20*(square(y[0]-0.15)+square(y[1]-0.15)+square(y[2]-0.15)))
	}}
	whole := mustSolve(t, p, solver.Options{})
	if res := cutAfter(t, whole.Queries-whole.Audit.Queries/2, p, solver.Options{}); math.Abs(res.X[0]-1) > 1e-3 || math.Abs(res.Start.Value-12.25) > 0.01 {
		t.Errorf("%v at %v, from %v", res.Value, res.X, res.Start.Value)
	}
}

func TestABudgetIsOfUseWhereYHasNoBounds(t *testing.T) {
	p := solver.Problem{X0: []float64{-3, 4}, Y0: filled(2, 0), F: func(x, y []float64, _ uint64) float64 {
		return math.Cosh(x[0]) + math.Cosh(x[1]) + (x[0]+1-y[0])*(y[0]-1) + (x[1]+1-y[1])*(y[1]-1)
	}}
	for budget := int64(150); budget <= 300; budget += 10 {
		res := mustSolve(t, p, solver.Options{MaxQueries: budget})
		truth := p.F(res.X, []float64{1 + res.X[0]/2, 1 + res.X[1]/2}, 0)
		if truth > 4 || math.Abs(res.Value-truth) > 1e-3 { // it falls from 43.6 to 2
			t.Errorf("budget %d: the value is %v, reported as %v", budget, truth, res.Value)
		}
	}
}
