package solver_test

import (
	"math"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/saddle/saddle/internal/testkit/known/mixed"
	"github.com/saddle/saddle/solver"
)

func TestListedValuesAreSolvedWithinTheirBudgets(t *testing.T) {
	for _, p := range mixed.Suite() {
		if testing.Short() && p.Budget > 400 {
			continue
		}
		for seed := range someSeeds(3) {
			posed, o := p.Pose(seed)
			o.MaxQueries, o.Target = p.Budget, new(1.01*p.Optimum)
			res := mustSolve(t, posed, o)
			if value, _ := p.Truth(res.X); !p.Solved(res.X) || !res.Feasible || math.Abs(value-res.Value) > 1e-9*value {
				t.Errorf("%s, seed %d: %s after %d at %v, reported as %v; want %v", p.Name, seed, res.Stop, res.Queries, value, res.Value, p.Optimum)
			}
		}
	}
}

func integers(from, to int) solver.Variable {
	var v solver.Variable
	for k := from; k <= to; k++ {
		v.Values = append(v.Values, float64(k))
	}
	return v
}

// stock has two whole numbers and a length, and a load in y. It is best at 4, 7 and 1.1.
func stock() solver.Problem {
	return solver.Problem{
		X0: []float64{1.2, 1, 3}, XVariables: []solver.Variable{integers(1, 9), integers(1, 9), {}}, Y0: []float64{0}, YSet: cube(1, -0.1, 0.1),
		Outputs: []string{"cost", "slack"}, Minimize: []string{"cost"}, Require: []solver.Requirement{solver.AtLeast("slack", 0)},
		Evaluate: func(x, y []float64, _ uint64, out []float64) error {
			out[0], out[1] = square(x[0]-4.3)+square(x[1]-6.8)+x[2], x[2]-1-y[0]
			return nil
		},
	}
}

func TestASearchOfListedValuesEndsAndSaysWhatItHasShown(t *testing.T) {
	res := mustSolve(t, stock(), solver.Options{})
	if !res.Converged || res.X[0] != 4 || res.X[1] != 7 || math.Abs(res.X[2]-1.1) > 1e-6 || !res.Audit.Done || !res.Outputs[1].Binding || res.Start.Value < 46 {
		t.Errorf("got %+v", res)
	}
	if !strings.Contains(res.Listed, "among 81 combinations; no step in one listed variable is better") {
		t.Errorf("it says %q", res.Listed)
	}
	if cut := mustSolve(t, stock(), solver.Options{MaxQueries: 30}); !strings.Contains(cut.Listed, "even one step") || cut.Audit.Done {
		t.Errorf("cut short, it says %q and %q", cut.Listed, cut.Audit)
	}

	// The search makes over 900 proposals here, and models that fit well rule many out with no run.
	vast := plain(func(x []float64) float64 { return square(x[0]-123.4) + square(x[1]+x[0]-500.2) }, 1, 1)
	vast.XVariables = []solver.Variable{integers(0, 1000), integers(0, 1000)}
	if res := mustSolve(t, vast, solver.Options{}); !slices.Equal(res.X, []float64{123, 377}) || res.Queries > 700 {
		t.Errorf("%s at %v after %d queries", res.Stop, res.X, res.Queries)
	}

	// No model finds a needle, so a few combinations are all tried.
	needle := plain(func(x []float64) float64 {
		if x[0] == 14 && x[1] == 2 {
			return -1
		}
		return x[0] - x[1] + 100
	}, 1, 1)
	needle.XVariables = []solver.Variable{integers(1, 15), integers(1, 15)}
	if res := mustSolve(t, needle, solver.Options{}); res.Value != -1 || !strings.Contains(res.Listed, "all 225") {
		t.Errorf("%v: %s", res.Value, res.Listed)
	}
}

func TestListedValuesHaveTheSameBitsHoweverTheyAreRun(t *testing.T) {
	p := stock()
	want := mustSolve(t, p, solver.Options{})
	wantSameFindings(t, "with 5 workers", mustSolve(t, p, solver.Options{Workers: 5}), want)
	got, err := solver.SolveFromSnapshots(t.Context(), p, solver.Options{Method: "auto"})
	if err != nil {
		t.Fatal(err)
	}
	wantSameFindings(t, "from snapshots", got, want)
	for how, o := range map[string]solver.Options{
		"a checkpoint": checkpointed(t, solver.Options{}),
		"a history":    {History: solver.History{Path: filepath.Join(t.TempDir(), "history.csv")}},
	} {
		for _, o.MaxQueries = range budgetsUpTo(want.Queries-1, 1) {
			if res := mustSolve(t, p, o); res.Queries > o.MaxQueries || res.Converged {
				t.Fatalf("%s: %s after %d queries, with a budget of %d", how, res.Stop, res.Queries, o.MaxQueries)
			}
		}
		o.MaxQueries = 0
		got := mustSolve(t, p, o)
		got.Recalled = want.Recalled
		wantSameFindings(t, how, got, want)
	}
}

func TestListedValuesInHardPlaces(t *testing.T) {
	pair := func(f func(a, b, y float64) float64) solver.Problem {
		return solver.Problem{
			F:  func(x, y []float64, _ uint64) float64 { return f(x[0], x[1], y[0]) },
			X0: []float64{1, 1}, XVariables: []solver.Variable{integers(1, 30), integers(1, 30)}, Y0: []float64{0}, YSet: cube(1, -1, 1),
		}
	}
	scenarios := pair(nil)
	scenarios.Samples, scenarios.WorstSample = 3, true
	scenarios.F = func(x, y []float64, k uint64) float64 { return square(x[0]-float64(4+5*k)) + square(x[1]-20+y[0]) }
	for name, c := range map[string]struct {
		p solver.Problem
		o solver.Options
		x []float64
	}{
		"a failing start and region": {p: pair(func(a, b, y float64) float64 { return a + square(b-9) + y + 0*math.Sqrt(a-12) }), x: []float64{12, 9}},
		"an infinite case":           {p: pair(func(a, b, y float64) float64 { return square(b-9) - a - y + 1e-9/max(20.5-a-3*y, 0) }), x: []float64{17, 9}},
		"a worst case that moves":    {p: pair(func(a, b, y float64) float64 { return square(a-20) + square(b-9) + 10*(a*y/15-y*y) }), x: []float64{20, 9}},
		"scenarios":                  {p: scenarios, x: []float64{9, 20}},
		"starts and a lookahead":     {pair(func(a, b, y float64) float64 { return square(a-20+y) + square(b-9) }), solver.Options{Starts: 3, Lookahead: 4}, []float64{20, 9}},
	} {
		if res := mustSolve(t, c.p, c.o); !res.Converged || !slices.Equal(res.X, c.x) {
			t.Errorf("%s: %s at %v after %d", name, res.Stop, res.X, res.Queries)
		}
	}

	// The better choice has values only far from where the other does.
	apart := solver.Problem{X0: []float64{0, 1}, XSet: cube(2, 0, 10), XVariables: []solver.Variable{{Values: []float64{0, 1}, Unordered: true}, {}}}
	apart.F = func(x, _ []float64, _ uint64) float64 {
		miss := x[1] - 1 - 8*x[0]
		return 2 - x[0] + square(miss) + 0*math.Sqrt(2-math.Abs(miss))
	}
	kinked := solver.Problem{X0: []float64{10, 6, 1.6}, XSet: solver.Box(filled(3, 0), []float64{20, 20, 3}), Samples: 4, WorstSample: true}
	kinked.XVariables, kinked.F = []solver.Variable{integers(0, 20), integers(0, 20), {}}, func(x, _ []float64, k uint64) float64 {
		return 1 + math.Abs(x[0]-3*float64(k)-4) + math.Abs(x[1]-2*float64(k)*x[2]-5) + square(x[2]-1)
	}
	for seed := range someSeeds(4) {
		if res := mustSolve(t, apart, solver.Options{Seed: seed}); res.Value > 1+1e-6 {
			t.Errorf("seed %d: %v; %s", seed, res.Value, res.Listed)
		}
		if res := mustSolve(t, kinked, solver.Options{Seed: seed}); res.Stop == solver.StopUnverified || res.Value > 6.76 {
			t.Errorf("seed %d, in scenarios: %s at %v", seed, res.Stop, res.Value)
		}
	}

	conflict := stock()
	conflict.XSet = solver.Box([]float64{1, 1, 0}, []float64{2, 2, 1})
	if res := mustSolve(t, conflict, solver.Options{}); res.Stop != solver.StopInfeasible || res.Feasible || res.X[2] != 1 || res.X[0] > 2 {
		t.Errorf("with a conflict: %s at %v", res.Stop, res.X)
	}
	_, err := solver.Solve(t.Context(), pair(func(_, _, _ float64) float64 { return math.NaN() }), solver.Options{})
	wantError(t, err, "no design that has a value")
}

func TestListedValuesAreChecked(t *testing.T) {
	for want, change := range map[string]func(p *solver.Problem, o *solver.Options){
		"x0 has an empty list":       func(p *solver.Problem, _ *solver.Options) { p.XVariables[0].Values = []float64{} },
		"not finite":                 func(p *solver.Problem, _ *solver.Options) { p.XVariables[0].Values[2] = math.NaN() },
		"no value within its bounds": func(p *solver.Problem, _ *solver.Options) { p.XSet = cube(3, 1.2, 1.8) },
		"in a box or in no set":      func(p *solver.Problem, _ *solver.Options) { p.XSet = solver.Ball(nil, 10) },
		"only a variable of x":       func(p *solver.Problem, _ *solver.Options) { p.YVariables = []solver.Variable{integers(0, 1)} },
		"1 words for 9 values":       func(p *solver.Problem, _ *solver.Options) { p.XVariables[0].Words = []string{"steel"} },
		"lists no values":            func(p *solver.Problem, _ *solver.Options) { p.XVariables[2].Unordered = true },
		"need the auto method":       func(p *solver.Problem, o *solver.Options) { p.Require, o.Method = nil, "zo-vrgda" },
		"count of samples":           func(p *solver.Problem, _ *solver.Options) { p.Require, p.Samples = nil, solver.Online },
	} {
		p, o := stock(), solver.Options{}
		change(&p, &o)
		_, err := solver.Solve(t.Context(), p, o)
		wantError(t, err, want)
	}
}

// Some starts end a refinement on the last digits of an equality, and some where the violation is level.
func TestEqualitiesDoNotLoseTheBestCombination(t *testing.T) {
	suite := mixed.Suite()
	p := suite[slices.IndexFunc(suite, func(p mixed.Problem) bool { return p.Name == "two equalities" })]
	for seed := range someSeeds(60) {
		posed, o := p.Pose(seed)
		if res := mustSolve(t, posed, o); !p.Solved(res.X) {
			t.Errorf("seed %d: %s at %v", seed, res.Stop, res.X)
		}
	}
}

// The models know nothing of failures, and would keep proposing designs beyond the edge.
func TestListedValuesKeepAwayFromFailures(t *testing.T) {
	p := plain(func(x []float64) float64 { return x[0] + square(x[1]-40)/20 + 0*math.Sqrt(x[0]-50) }, 80, 10)
	p.XVariables = []solver.Variable{integers(1, 100), integers(1, 100)}
	res := mustSolve(t, p, solver.Options{})
	if res.Value != 50 || res.Failures > 150 {
		t.Errorf("%v after %d failures", res.Value, res.Failures)
	}
}

// regulator has a voltage with small jumps, as a simulator leaves when it iterates to a tolerance.
func regulator() solver.Problem {
	return solver.Problem{
		X0: []float64{5}, XVariables: []solver.Variable{integers(1, 9)}, Y0: filled(4, 0), YSet: cube(4, -1, 1),
		Outputs: []string{"cost", "volts"}, Minimize: []string{"cost"}, Require: []solver.Requirement{solver.AtMost("volts", 5.4)},
		Evaluate: func(x, y []float64, _ uint64, out []float64) error {
			drive := 0.05*y[0] + 0.04*y[1] + 0.03*y[2] - 0.002*square(y[3]-0.4)
			_, tooth := math.Modf(200 + 1000*drive + 37*y[3])
			out[0], out[1] = square(x[0]-3), 5.1+drive+3e-4*tooth
			return nil
		},
	}
}

func TestAnAuditDoesNotClimbEveryJumpOfARequirementWithRoom(t *testing.T) {
	for seed := range someSeeds(3) {
		res := mustSolve(t, regulator(), solver.Options{Seed: seed, MaxQueries: 1500})
		if !res.Converged || res.X[0] != 3 || math.Abs(res.Outputs[1].Worst-5.22) > 1e-3 {
			t.Errorf("seed %d: %s after %d queries, with %+v", seed, res.Stop, res.Queries, res.Outputs)
		}
	}
}

func TestASearchThatIsCutInItsAuditHasItsAnswer(t *testing.T) {
	whole := mustSolve(t, regulator(), solver.Options{})
	if res := mustSolve(t, regulator(), solver.Options{MaxQueries: whole.Queries - 5}); res.X[0] != 3 || res.Gaining {
		t.Errorf("got %+v", res)
	}
}
