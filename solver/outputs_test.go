package solver_test

import (
	"context"
	"errors"
	"math"
	"math/rand/v2"
	"path/filepath"
	"reflect"
	"slices"
	"strconv"
	"strings"
	"sync/atomic"
	"testing"

	"github.com/saddle/saddle/internal/testkit/known/published"
	"github.com/saddle/saddle/solver"
)

// beam has a width and a height, each made 5% off, and a load from 0.8 to 1.2. Each of its outputs is worst
// at another corner. At the lightest, the stress and the slenderness bind.
func beam() solver.Problem {
	return solver.Problem{
		X0: []float64{1, 1}, XSet: solver.Box(filled(2, 0.05), filled(2, 10)),
		Y0: []float64{0, 0, 1}, YSet: solver.Box([]float64{-0.05, -0.05, 0.8}, []float64{0.05, 0.05, 1.2}),
		Samples: 1, Outputs: []string{"area", "stress", "slenderness", "stiffness"}, Minimize: []string{"area"},
		Require: []solver.Requirement{solver.AtMost("stress", 2e6), solver.AtMost("slenderness", 3), solver.AtLeast("stiffness", 1e-3)},
		Evaluate: func(x, y []float64, _ uint64, out []float64) error {
			w, h := x[0]*(1+y[0]), x[1]*(1+y[1])
			out[0], out[1], out[2], out[3] = w*h, 6e6*y[2]/(w*h*h), h/w, w*h*h*h/12
			return nil
		},
	}
}

// lightestBeam is the closed form of its least worst area.
func lightestBeam() float64 {
	ratio := 3 * 0.95 / 1.05
	w := math.Cbrt(3.6 / (0.95 * 0.95 * 0.95 * ratio * ratio))
	return 1.05 * 1.05 * ratio * w * w
}

// spoiled passes each output through a function.
func spoiled(p solver.Problem, spoil func(float64) float64) solver.Problem {
	evaluate := p.Evaluate
	p.Evaluate = func(x, y []float64, sample uint64, out []float64) error {
		err := evaluate(x, y, sample, out)
		for i := range out {
			out[i] = spoil(out[i])
		}
		return err
	}
	return p
}

// breach returns the largest share by which the beam breaks a requirement, at any corner.
func breach(x []float64) float64 {
	w, h := x[0], x[1]
	return max(6e6*1.2/(w*h*h*0.95*0.95*0.95)/2e6, h*1.05/(w*0.95)/3) - 1
}

func TestEachOutputHasItsOwnWorstCase(t *testing.T) {
	res := mustSolve(t, beam(), solver.Options{})
	if !res.Converged || !res.Feasible || !res.Audit.Done || math.Abs(res.Value/lightestBeam()-1) > 1e-7 || breach(res.X) > 0 {
		t.Fatalf("got %+v, want %v", res, lightestBeam())
	}
	for k, want := range []struct {
		corner []float64
		binds  bool
	}{{[]float64{0.05, 0.05}, false}, {[]float64{-0.05, -0.05, 1.2}, true}, {[]float64{-0.05, 0.05}, true}, {[]float64{-0.05, -0.05}, false}} {
		if o := res.Outputs[k]; !slices.Equal(o.Y[:len(want.corner)], want.corner) || o.Binding != want.binds || o.Required && o.Margin < 0 {
			t.Errorf("got %+v, want %+v", o, want)
		}
	}
}

func TestPublishedProblems(t *testing.T) {
	for _, p := range published.All() {
		if len(p.X0) > 10 && testing.Short() {
			continue
		}
		posed, o := p.Pose(0)
		res := mustSolve(t, posed, o)
		if value, violation, _ := p.Truth(res.X); !p.Solved(value, violation) || p.Misleads(res) || !res.Feasible {
			t.Errorf("%s: %s at %v with a violation of %v, want %v", p.Name, res.Stop, value, violation, p.Optimum)
		}
	}
}

func TestRoundedAndNoisyOutputs(t *testing.T) {
	for seed := range uint64(8) {
		rng := rand.New(rand.NewPCG(seed, 0))
		for name, c := range map[string]struct {
			spoil     func(float64) float64
			tolerance float64
		}{
			"six digits": {func(v float64) float64 {
				v, _ = strconv.ParseFloat(strconv.FormatFloat(v, 'e', 5, 64), 64)
				return v
			}, 1e-4},
			"noise of 1e-4": {func(v float64) float64 { return v * (1 + 1e-4*rng.NormFloat64()) }, 5e-3},
		} {
			p := spoiled(beam(), c.spoil)
			p.X0 = []float64{0.5 + 3*rng.Float64(), 0.5 + 3*rng.Float64()}
			res := mustSolve(t, p, solver.Options{Seed: seed, Workers: 1, MaxQueries: 5000})
			area := res.X[0] * res.X[1] * 1.05 * 1.05
			if !res.Feasible || !res.Audit.Done || area/lightestBeam()-1 > c.tolerance || breach(res.X) > c.tolerance/20 {
				t.Errorf("%s, seed %d: %s after %d, %v above the least area, with a breach of %v", name, seed, res.Stop, res.Queries, area/lightestBeam()-1, breach(res.X))
			}
		}
	}
}

// Near the start, no step of the models changes the printed objective.
func TestACoarselyPrintedObjectiveIsNotTakenForLevel(t *testing.T) {
	for _, start := range []float64{0.01, -0.2, 0.05, 2.5} {
		res := mustSolve(t, solver.Problem{
			X0: []float64{start}, XSet: cube(1, -5, 5), Outputs: []string{"f", "g"}, Minimize: []string{"f"}, Require: []solver.Requirement{solver.AtMost("g", 10)},
			Evaluate: func(x, _ []float64, _ uint64, out []float64) error {
				out[0], out[1] = math.Round(1e5+100*(x[0]-1)*(x[0]-1))/100, x[0]
				return nil
			},
		}, solver.Options{})
		if math.Abs(res.X[0]-1) > 0.2 {
			t.Errorf("from %v: %s at %v", start, res.Stop, res.X)
		}
	}
}

func TestConflictingRequirementsAreNamed(t *testing.T) {
	p := beam()
	p.Require = append(p.Require, solver.AtMost("area", 0.9*lightestBeam()))
	res := mustSolve(t, p, solver.Options{})
	var conflict []string
	for _, o := range res.Outputs {
		if o.Binding {
			conflict = append(conflict, o.Name)
		}
	}
	if res.Stop != solver.StopInfeasible || res.Converged || res.Feasible || !slices.Equal(conflict, p.Outputs[:3]) || breach(res.X) > 0.1 {
		t.Errorf("got %+v", res)
	}
}

// Each problem has two x, the outputs f and g, and the requirement g ≤ 0.
func TestRequirementsInEveryKindOfProblem(t *testing.T) {
	type outputs func(x, y []float64, sample uint64) (f, g float64)
	sum := func(x []float64) float64 { return x[0] + x[1] }
	for name, c := range map[string]struct {
		p    solver.Problem
		eval outputs
		want float64
	}{
		"scenarios": {solver.Problem{Samples: 12, WorstSample: true}, func(x, _ []float64, s uint64) (float64, float64) {
			sin, cos := math.Sincos(float64(s) * math.Pi / 6)
			return -sum(x), cos*x[0] + sin*x[1] - 1
		}, -4 / (1 + math.Sqrt(3))},
		"a mean": {solver.Problem{Samples: 3}, func(x, _ []float64, s uint64) (float64, float64) {
			return -sum(x), x[0]*x[0] + x[1]*x[1] - float64(2*s)
		}, -2},
		"y in a ball": {solver.Problem{Y0: filled(2, 0), YSet: solver.Ball(filled(2, 0), 1)}, func(x, y []float64, _ uint64) (float64, float64) {
			return -sum(x), x[0]*y[0] + x[1]*y[1] - 1
		}, -math.Sqrt2},
		"y without bounds": {solver.Problem{Y0: []float64{0}}, func(x, y []float64, _ uint64) (float64, float64) {
			return -sum(x), x[1]*x[1] + 2*x[0]*y[0] - y[0]*y[0] - 2
		}, -2},
		"x in a ball": {solver.Problem{XSet: solver.Ball(filled(2, 0), 1)}, func(x, _ []float64, _ uint64) (float64, float64) {
			return -sum(x), x[0] - 0.6
		}, -1.4},
		"x on a simplex": {solver.Problem{XSet: solver.Simplex()}, func(x, _ []float64, _ uint64) (float64, float64) {
			return x[0], x[1]*x[1] - 0.64
		}, 0.2},
		"a kink in an output": {solver.Problem{}, func(x, _ []float64, _ uint64) (float64, float64) {
			return -x[0] - 0.5*x[1], math.Abs(x[0]-x[1]) + 0.5*math.Abs(sum(x)) - 1
		}, -1.5},
		"failures beyond the answer": {solver.Problem{}, func(x, _ []float64, _ uint64) (float64, float64) {
			return -sum(x), -math.Log(3 - x[0]*x[0] - x[1]*x[1])
		}, -2},
		"failures that bind": {solver.Problem{}, func(x, _ []float64, _ uint64) (float64, float64) {
			return -sum(x) + 0*math.Sqrt(1-x[0]), x[1] - 1
		}, -2},
		"a narrow peak in y": {solver.Problem{Y0: []float64{0}, YSet: solver.Box([]float64{0}, []float64{1})}, func(x, y []float64, _ uint64) (float64, float64) {
			return -sum(x), x[0]*x[0] + x[1]*x[1] - 4 + 2*math.Exp(-1e4*(y[0]-0.613)*(y[0]-0.613))
		}, -2},
		"a ridge in y": {solver.Problem{Y0: filled(3, 0), YSet: cube(3, -1, 1)}, func(x, y []float64, _ uint64) (float64, float64) {
			a, b, c := y[0]-0.3, y[1]+0.2, y[2]-0.5
			return -sum(x), x[0]*x[0] + x[1]*x[1] - 2 - math.Abs(a+b+c) - math.Abs(a-b+c/2) - 0.2*math.Abs(b-c)
		}, -2},
		"two outputs with moving maxima": {solver.Problem{Y0: []float64{0.9}, YSet: cube(1, -1, 1)}, func(x, y []float64, _ uint64) (float64, float64) {
			return -sum(x) + y[0]*(x[0]-x[1]) - y[0]*y[0], x[0]*x[0] + x[1]*x[1] - 2 - (y[0]-x[0]/2)*(y[0]-x[0]/2)
		}, -2},
		"a start far smaller than the answer": {solver.Problem{X0: []float64{1e-12, 0.5}}, func(x, _ []float64, _ uint64) (float64, float64) {
			return (x[0]-3)*(x[0]-3) + x[1], 1 - x[1]
		}, 1},
		"a start where the violation is level": {solver.Problem{X0: filled(2, 0), XSet: cube(2, 0, 10)}, func(x, _ []float64, _ uint64) (float64, float64) {
			return sum(x), 1 - x[0]*x[1]
		}, 2},
		"a lower bound on a concave output": {solver.Problem{Concave: true, Y0: filled(4, 0), YSet: cube(4, -1, 1)}, func(x, y []float64, _ uint64) (float64, float64) {
			a, b := y[0]-y[1]+y[2]/2-y[3], y[0]+y[1]+y[2]+0.1
			return x[0] + x[1]*x[1], a*a + b*b - x[0]
		}, 13.46},
		"units far apart": {solver.Problem{X0: []float64{5e-10, 5e5}}, func(x, _ []float64, _ uint64) (float64, float64) {
			return -1e9*x[0] - 1e-6*x[1], 1e-12 * (1e18*x[0]*x[0] + 1e-12*x[1]*x[1] - 2)
		}, -2},
	} {
		p := c.p
		if p.X0 == nil {
			p.X0 = filled(2, 0.5)
		}
		p.Samples, p.Outputs, p.Minimize, p.Require = max(p.Samples, 1), []string{"f", "g"}, []string{"f"}, []solver.Requirement{solver.AtMost("g", 0)}
		p.Evaluate = func(x, y []float64, sample uint64, out []float64) error {
			out[0], out[1] = c.eval(x, y, sample)
			return nil
		}
		res, err := solver.Solve(t.Context(), p, solver.Options{MaxQueries: 20_000})
		if err != nil || !res.Feasible || res.Stop == solver.StopBudget || math.Abs(res.Value-c.want) > 1e-6 {
			t.Errorf("%s: %v, %s after %d at %v, want %v", name, err, res.Stop, res.Queries, res.Value, c.want)
		}
	}
}

func TestSeveralOutputsHaveTheSameBitsHoweverTheyAreRun(t *testing.T) {
	p := beam()
	want := mustSolve(t, p, solver.Options{Workers: 1})
	same := func(how string, got solver.Result) {
		if got.Recalled = want.Recalled; !reflect.DeepEqual(got, want) {
			t.Errorf("%s gave\n%+v, want\n%+v", how, got, want)
		}
	}
	same("eight workers", mustSolve(t, p, solver.Options{Workers: 8}))

	asked := p
	asked.Evaluate = nil
	run, err := solver.NewAskTell(t.Context(), asked, solver.Options{})
	if err != nil {
		t.Fatal(err)
	}
	rounds := int64(0)
	for queries := run.Ask(); len(queries) > 0; queries, rounds = run.Ask(), rounds+1 {
		for _, q := range slices.Backward(queries) {
			out := make([]float64, len(p.Outputs))
			if err := errors.Join(p.Evaluate(q.X, q.Y, q.Sample, out), run.TellOutputs(q.ID, out)); err != nil {
				t.Fatal(err)
			}
		}
	}
	told, err := run.Close()
	if same("ask and tell", told); err != nil || rounds > want.Queries/2 {
		t.Errorf("%v; %d rounds for %d queries leave workers idle", err, rounds, want.Queries)
	}

	var calls atomic.Int64
	counted := spoiled(p, func(v float64) float64 { calls.Add(1); return v })
	for how, o := range map[string]solver.Options{
		"a checkpoint": checkpointed(t, solver.Options{}),
		"a history":    {History: solver.History{Path: filepath.Join(t.TempDir(), "history.csv")}},
	} {
		calls.Store(0)
		for o.MaxQueries = 3; o.MaxQueries < want.Queries; o.MaxQueries += 11 {
			if res := mustSolve(t, counted, o); res.Queries > o.MaxQueries || res.Converged {
				t.Fatalf("%s: %s after %d queries, with a budget of %d", how, res.Stop, res.Queries, o.MaxQueries)
			}
		}
		o.MaxQueries = 0
		if o.History.Path != "" {
			calls.Store(0)
		}
		got := mustSolve(t, counted, o)
		if paid := calls.Load() / int64(len(p.Outputs)); paid+got.Recalled.Queries != got.Queries || o.History.Path != "" && paid > want.Queries/2 {
			t.Errorf("%s: paid for %d of %d queries", how, paid, got.Queries)
		}
		got.Queries = want.Queries // a checkpoint also counts the checks at the ends of the budgets
		same(how, got)
	}
}

func TestATargetWaitsForFeasibility(t *testing.T) {
	res := mustSolve(t, beam(), solver.Options{Target: new(1.2 * lightestBeam())}) // which the start meets
	if res.Stop != solver.StopTarget || !res.Feasible || breach(res.X) > 0 || res.Value > 1.2*lightestBeam() {
		t.Errorf("got %+v", res)
	}
}

func TestBadGoalsAreRefusedBeforeAnyQuery(t *testing.T) {
	for want, spoil := range map[string]func(*solver.Problem, *solver.Options){
		`no output is named "mass"`: func(p *solver.Problem, _ *solver.Options) { p.Minimize = []string{"mass"} },
		`"stress" needs a finite`:   func(p *solver.Problem, _ *solver.Options) { p.Require[0] = solver.AtMost("stress", math.NaN()) },
		"others maximised":          func(p *solver.Problem, _ *solver.Options) { p.Maximize = []string{"stiffness"} },
		"need the auto method":      func(_ *solver.Problem, o *solver.Options) { o.Method = "zo-vrgda" },
		"a count of samples":        func(p *solver.Problem, _ *solver.Options) { p.Samples = solver.Online },
	} {
		p, o := spoiled(beam(), func(float64) float64 { panic("a query was made") }), solver.Options{}
		spoil(&p, &o)
		if _, err := solver.Solve(context.Background(), p, o); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}

// Few cases leave these problems unbounded, and a run that went far before it looked for more would not come back.
func TestTooFewCasesDoNotLoseTheRun(t *testing.T) {
	for _, p := range published.All() {
		for seed := uint64(1); seed < 6 && p.Family == "B" && p.XLo == nil && len(p.X0) <= 3; seed++ {
			posed, o := p.Pose(seed)
			res := mustSolve(t, posed, o)
			if value, violation, _ := p.Truth(res.X); !res.Converged || !p.Solved(value, violation) {
				t.Errorf("%s, seed %d: %s at %v with a violation of %v", p.Name, seed, res.Stop, value, violation)
			}
		}
	}
}

func TestTheAuditEndsEarlyOnlyOnSimpleOutputs(t *testing.T) {
	const tolerances = 4
	audit := func(g func(y []float64) float64) solver.Result {
		return mustSolve(t, solver.Problem{
			X0: []float64{0}, Y0: filled(tolerances, 0), YSet: cube(tolerances, -1, 1),
			Outputs: []string{"f", "g"}, Minimize: []string{"f"}, Require: []solver.Requirement{solver.AtMost("g", 0)},
			Evaluate: func(x, y []float64, _ uint64, out []float64) error {
				out[0], out[1] = x[0], g(y)-x[0]
				return nil
			},
		}, solver.Options{})
	}
	simple := audit(func(y []float64) float64 { return y[0] - y[1]*y[2] - (y[3]-0.3)*(y[3]-0.3) })
	rugged := audit(func(y []float64) (sum float64) {
		for _, v := range y {
			sum += math.Cos(9*(v-0.4)) - (v-0.4)*(v-0.4)/4
		}
		return sum
	})
	wantNear(t, "the values", []float64{simple.Value, rugged.Value}, []float64{2, tolerances}, 1e-7)
	if simple.Audit.Ascents > 0 || rugged.Audit.Ascents == 0 {
		t.Errorf("the simple output had %v, and the rugged one %v", simple.Audit, rugged.Audit)
	}
}
