package solver_test

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"testing"

	"github.com/saddle/saddle/internal/testkit/known/worst"
	"github.com/saddle/saddle/solver"
)

func cube(n int, lo, hi float64) solver.Set { return solver.Box(filled(n, lo), filled(n, hi)) }

// tolerances is Σ (x_i + y_i)² for y in [−1, 1]ⁿ. Its least Φ is n, at 0, where all
// corners tie. An ascent from its start ends at the wrong one, and f falls to 0.
func tolerances(n int) solver.Problem {
	return solver.Problem{
		F: func(x, y []float64, _ uint64) (sum float64) {
			for i := range x {
				sum += square(x[i] + y[i])
			}
			return sum
		},
		X0: filled(n, 0.3), Y0: filled(n, 0), YSet: cube(n, -1, 1),
	}
}

// tolerancesPhi is the Φ of tolerances.
func tolerancesPhi(x []float64) (sum float64) {
	for _, v := range x {
		sum += square(math.Abs(v) + 1)
	}
	return sum
}

// shaken makes f the mean of an even number of samples, or of a stream, whose
// slopes in x[0] cancel.
func shaken(p solver.Problem, samples int) solver.Problem {
	f := p.F
	p.Samples = samples
	p.F = func(x, y []float64, sample uint64) float64 {
		sign := 0.5 - float64(sample%2)
		return f(x, y, 0) + float64(sign*noise(sample/2, 0)*x[0])
	}
	return p
}

// someSeeds returns a number of seeds, or one under -short.
func someSeeds(n uint64) uint64 {
	if testing.Short() {
		return 1
	}
	return n
}

func TestAutoFindsTheTrueWorstCase(t *testing.T) {
	names := []string{
		"(x + y)²", "well", "cubic for exp", "cubic for exp, squared", "filter", "Rustem-Howe 2", "CB2", "Rosen-Suzuki",
		"least squares, 5 + 6", "line for a wave", "nine hills", "norm by a ball", "far side of an ellipsoid", "matrix game",
		"farthest point, x in a ball", "budget of errors", "mean of 8 waves", "worst of 50 distances", "worst of 200 residuals",
	}
	if testing.Short() {
		names = names[:8]
	}
	for _, name := range names {
		t.Run(name, func(t *testing.T) {
			known := worst.Named(name)
			for seed := range someSeeds(2) {
				p, o := known.Pose(seed)
				o.MaxQueries = 50_000
				res := mustSolve(t, p, o)
				phi := known.Phi(res.X)
				if !res.Converged || !res.Audit.Done || phi-known.Optimum > known.Tolerance() || math.Abs(res.Value-phi) > known.Tolerance() {
					t.Errorf("seed %d: Φ is %v, and Φ* %v: %+v", seed, phi, known.Optimum, res)
				}
			}
		})
	}
}

func TestCompetingCasesInAnyUnits(t *testing.T) {
	for _, c := range []struct{ scale, offset, unitX, zeroX, unitY float64 }{
		{1e-30, 0, 1, 0, 1}, {1e30, 0, 1, 0, 1}, {1, 1e6, 1, 0, 1}, {1, -2, 1, 0, 1},
		{1, 0, 1e-9, 0, 1e9}, {1, 0, 1e9, 0, 1e-9}, {1, 0, 1, 1e4, 1},
	} {
		unscaled := func(x []float64) []float64 { return []float64{(x[0] - c.zeroX) / c.unitX, (x[1] - c.zeroX) / c.unitX} }
		f := tolerances(2).F
		res := mustSolve(t, solver.Problem{
			F: func(x, y []float64, _ uint64) float64 {
				return float64(c.scale*f(unscaled(x), []float64{y[0] / c.unitY, y[1] / c.unitY}, 0)) + c.offset
			},
			X0: []float64{c.zeroX + 2*c.unitX, c.zeroX - c.unitX/2}, Y0: filled(2, 0), YSet: cube(2, -c.unitY, c.unitY),
		}, solver.Options{MaxQueries: 20_000})
		wantNear(t, fmt.Sprintf("%+v: Φ and the value", c), []float64{tolerancesPhi(unscaled(res.X)), (res.Value - c.offset) / c.scale}, []float64{2, 2}, 1e-4)
		if !res.Converged {
			t.Errorf("%+v: got %+v", c, res)
		}
	}
}

// watched records the highest value that F has given at each x, for a y in its set.
func watched(p solver.Problem) (solver.Problem, func(x []float64) float64) {
	type observation struct {
		x     []float64
		value float64
	}
	var seen []observation
	f := p.F
	p.F = func(x, y []float64, sample uint64) float64 {
		value, inside := f(x, y, sample), slices.Clone(y)
		if p.YSet != nil {
			p.YSet.Project(inside)
		}
		if slices.Equal(inside, y) {
			seen = append(seen, observation{slices.Clone(x), value})
		}
		return value
	}
	return p, func(x []float64) float64 {
		highest := math.Inf(-1)
		for _, s := range seen {
			if slices.Equal(s.x, x) {
				highest = max(highest, s.value)
			}
		}
		return highest
	}
}

// budgetsUpTo returns budgets that grow by about a share each, and then the last.
func budgetsUpTo(last int64, share float64) (budgets []int64) {
	if testing.Short() {
		share *= 4
	}
	for b := int64(1); b < last; b += 1 + int64(share*float64(b)) {
		budgets = append(budgets, b)
	}
	return append(budgets, last)
}

func TestTheValueIsNeverBelowOneSeen(t *testing.T) {
	const inABall = "far side of an ellipsoid"
	problems := map[string]solver.Problem{"tolerances": tolerances(2), "scenarios": circleWithPlay(5)}
	for _, name := range []string{"well", "cubic for exp", "nine hills", inABall} {
		problems[name], _ = worst.Named(name).Pose(1)
	}
	for name, p := range problems {
		slack := 1e-9
		if name == inABall {
			slack = 1e-4 // the probes of a difference may leave a ball, so they do not count
		}
		t.Run(name, func(t *testing.T) {
			last := int64(500)
			if !testing.Short() {
				last = mustSolve(t, p, solver.Options{}).Queries
			}
			for _, budget := range budgetsUpTo(last, 0.15) {
				spied, highestAt := watched(p)
				res := mustSolve(t, spied, solver.Options{MaxQueries: budget})
				if !res.HasValue {
					if budget > 50 {
						t.Errorf("budget %d: no value", budget)
					}
					continue
				}
				if seen := highestAt(res.X); res.Value < seen-slack {
					t.Errorf("budget %d: the value is %v, but the run saw %v", budget, res.Value, seen)
				}
				wantTrueCases(t, p, res)
			}
		})
	}
}

// wantTrueCases checks what every list of worst cases promises.
func wantTrueCases(t *testing.T, p solver.Problem, res solver.Result) {
	t.Helper()
	cases := res.WorstCases
	if len(cases) == 0 || !slices.Equal(cases[0].Y, res.Y) || cases[0].Value != res.Value {
		t.Fatalf("the first case is not the result: %+v", res)
	}
	for i, c := range cases {
		if f := p.F(res.X, c.Y, c.Sample); math.Abs(f-c.Value) > 1e-12 {
			t.Errorf("after %d queries, case %+v has the value %v", res.Queries, c, f)
		}
		for _, earlier := range cases[:i] {
			if earlier.Value < c.Value || earlier.Sample == c.Sample && distanceTo(c.Y...)(earlier.Y) < 1e-6 {
				t.Errorf("after %d queries, case %+v follows %+v", res.Queries, c, earlier)
			}
		}
	}
}

func TestWorstCasesAreListed(t *testing.T) {
	// The error of the best quartic for y⁵ is a Chebyshev polynomial.
	quartic, _ := worst.Named("quartic for y⁵").Pose(0)
	var alternation []float64
	for k := range 6 {
		alternation = append(alternation, -math.Cos(float64(k)*math.Pi/5))
	}
	for _, c := range []struct {
		name  string
		p     solver.Problem
		ys    []float64
		value float64
	}{
		{"(x + y)²", tolerances(1), []float64{-1, 1}, 1},
		{"quartic", quartic, alternation, 1.0 / 16},
		{"concave", bowl(1, 0, 0), []float64{0.4}, 0.2},
	} {
		t.Run(c.name, func(t *testing.T) {
			res := mustSolve(t, c.p, solver.Options{})
			wantTrueCases(t, c.p, res)
			var ys, values []float64
			for _, w := range slices.SortedFunc(slices.Values(res.WorstCases), func(a, b solver.WorstCase) int { return cmp.Compare(a.Y[0], b.Y[0]) }) {
				ys, values = append(ys, w.Y[0]), append(values, w.Value)
			}
			wantNear(t, "the worst y", ys, c.ys, 1e-3)
			wantNear(t, "their values", values, filled(len(c.ys), c.value), 1e-6)
			if !res.Converged || res.Kink != (len(c.ys) > 1) {
				t.Errorf("stop %s, kink %t", res.Stop, res.Kink)
			}
		})
	}
	if res := mustSolve(t, plain(rosenbrock, 0, 0), solver.Options{}); res.WorstCases != nil {
		t.Errorf("with no y, the worst cases are %v", res.WorstCases)
	}
}

func TestATargetIsMetOnlyByTheTrueWorstCase(t *testing.T) {
	valley := plain(rosenbrock, -1.2, 1)
	early, late := mustSolve(t, valley, solver.Options{Target: new(1.0)}), mustSolve(t, valley, solver.Options{})
	if early.Stop != solver.StopTarget || rosenbrock(early.X) > 1 || 2*early.Queries > late.Queries {
		t.Errorf("a whole run takes %d queries, and one to f ≤ 1 gives %+v", late.Queries, early)
	}
	for _, samples := range []int{0, 4} {
		p := tolerances(2)
		if samples > 0 {
			p = shaken(p, samples)
		}
		for seed := range someSeeds(3) {
			whole := mustSolve(t, p, solver.Options{Seed: seed})
			res := mustSolve(t, p, solver.Options{Seed: seed, Target: new(3.0)})
			if res.Stop != solver.StopTarget || res.Converged || !res.Audit.Done || tolerancesPhi(res.X) > 3 || res.Iterations > whole.Iterations {
				t.Errorf("%d samples, seed %d: a whole run takes %d queries, and one to Φ ≤ 3 gives %+v", samples, seed, whole.Queries, res)
			}
			// f passes this target on the way, but Φ never does.
			res = mustSolve(t, p, solver.Options{Seed: seed, Target: new(1.9)})
			if !res.Converged || math.Abs(res.Value-2) > 1e-6 {
				t.Errorf("%d samples, seed %d: a target below Φ* gives %+v", samples, seed, res)
			}
		}
	}
}
