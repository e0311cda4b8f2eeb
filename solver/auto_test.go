package solver_test

import (
	"math"
	"math/rand/v2"
	"slices"
	"strconv"
	"testing"

	"github.com/saddle/saddle/internal/testkit/known"
	"github.com/saddle/saddle/solver"
	"github.com/saddle/saddle/solver/probe"
)

func TestAutoSolvesTheSuite(t *testing.T) {
	for _, spec := range known.Suite() {
		t.Run(spec.Name, func(t *testing.T) {
			for seed, dim := range []int{20, 20, 2, 7} {
				p := spec.Build(dim, uint64(seed))
				res := mustSolve(t, p.Problem, solver.Options{Seed: uint64(seed), MaxQueries: 30_000})
				if gap := p.Gap(res.X); !res.Converged || math.Abs(gap) > 1e-8 {
					t.Errorf("dimension %d: stop %s after %d queries, with a gap of %g", dim, res.Stop, res.Queries, gap)
				}
			}
		})
	}
}

func rosenbrock(x []float64) (sum float64) {
	for i := range len(x) - 1 {
		sum += 100*square(x[i+1]-square(x[i])) + square(1-x[i])
	}
	return sum
}

func TestAutoOnAwkwardProblems(t *testing.T) {
	wrap := func(p solver.Problem, change func(float64) float64) solver.Problem {
		f := p.F
		p.F = func(x, y []float64, sample uint64) float64 { return change(f(x, y, sample)) }
		return p
	}
	digits := func(n int) func(float64) float64 {
		return func(v float64) float64 {
			v, _ = strconv.ParseFloat(strconv.FormatFloat(v, 'f', n, 64), 64)
			return v
		}
	}
	with := func(p solver.Problem, xSet, ySet solver.Set) solver.Problem {
		p.XSet, p.YSet = xSet, ySet
		return p
	}
	rng := rand.New(rand.NewPCG(1, 1))
	valley := solver.Problem{X0: []float64{-1.2, 1, -1.2, 1, 0, 0}, Y0: filled(6, 0)}
	valley.F = func(x, y []float64, _ uint64) float64 {
		sum := rosenbrock(x)
		for i := range y {
			sum += 30*(x[i]-1)*y[i] - math.Cosh(y[i])
		}
		return sum
	}
	rough := bowl(3, solver.Online, 0)
	smooth := rough.F
	rough.F = func(x, y []float64, sample uint64) float64 {
		v := smooth(x, y, sample)
		return v + 0.01*noise(sample^math.Float64bits(v), 0)
	}
	entropy := solver.Problem{X0: []float64{3}, Y0: []float64{1, 0}, YSet: solver.Simplex()}
	entropy.F = func(x, y []float64, _ uint64) float64 {
		return square(x[0]-1)*y[0] + square(x[0]+1)*y[1] - math.Pow(y[0], 1.5) - math.Pow(y[1], 1.5)
	}

	for _, c := range []struct {
		name      string
		p         solver.Problem
		x, within float64
		converges bool
	}{
		{"nonconvex valley", valley, 1, 1e-6, true},
		{"defined only on the simplex", entropy, 0, 1e-6, true},
		{"linear in x", scalar(func(x, y float64) float64 { return (x-2)*y - y*y }, 0, 0), 2, 1e-6, true},
		{"undefined for x below 0", scalar(func(x, y float64) float64 { return x - 0.01*math.Log(x) - y*y }, 5, 1), 0.01, 1e-7, true},
		{"saturating", scalar(func(x, y float64) float64 { return -1/(1+square(x-3)) - y*y }, -20, 1), 3, 1e-6, true},
		{"steep", scalar(func(x, y float64) float64 { return math.Cosh(x-1) + x*y - y - y*y }, 60, 0), 1, 1e-6, true},
		{"tiny variable", scalar(func(x, y float64) float64 { return math.Cosh(1e8*x-3) - y*y }, 0, 1), 3e-8, 1e-13, false},
		{"vast variable", scalar(func(x, y float64) float64 { return math.Cosh(1e-8*x-3) - y*y }, 0, 1), 3e8, 1e3, true},
		{"vast variable, large constant", scalar(func(x, y float64) float64 { return 1e6 + square(1e-7*x-1) - y*y }, 0, 1), 1e7, 1e3, true},
		{"tiny F", wrap(bowl(3, 0, 0), func(v float64) float64 { return 1e-30 * v }), 0.8, 1e-6, true},
		{"large constant", wrap(bowl(3, 0, 0), func(v float64) float64 { return 1e9 + v }), 0.8, 1e-4, false},
		{"six decimals", wrap(bowl(3, 0, 0), digits(6)), 0.8, 1e-3, false},
		{"three decimals", wrap(bowl(3, 0, 0), digits(3)), 0.8, 0.03, false},
		{"float32", wrap(bowl(3, 0, 0), func(v float64) float64 { return float64(float32(v)) }), 0.8, 1e-3, false},
		{"noise that no sample fixes", wrap(bowl(3, 0, 0), func(v float64) float64 { return v + 0.1*rng.NormFloat64() }), 0.8, 0.05, false},
		{"simplex", with(bowl(4, 0, 0), nil, solver.Simplex()), 0.875, 1e-6, true},
		{"simplex in x", with(bowl(4, 0, 0), solver.Simplex(), nil), 0.25, 1e-6, true},
		{"balls", with(bowl(4, 0, 0), solver.Ball(nil, 1), solver.Ball(nil, 0.1)), 0.5, 1e-6, true},
		{"own projection", with(bowl(2, 0, 0), solver.ProjectFunc(func(v []float64) { v[0], v[1] = min(v[0], 0.25), min(v[1], 0.25) }), nil), 0.25, 1e-6, true},
		{"finite sum", bowl(3, 2000, 1), 0.8, 1e-6, true},
		{"stream", bowl(3, solver.Online, 1), 0.8, 0.02, false},
		{"noise that is rough in x", rough, 0.8, 0.005, false},
		{"stream in a box", with(bowl(3, solver.Online, 1), solver.Box(nil, filled(3, 0.5)), nil), 0.5, 0, false},
		{"stream on a simplex", with(bowl(4, solver.Online, 1), nil, solver.Simplex()), 0.875, 0.02, false},
		{"stream without noise", bowl(3, solver.Online, 0), 0.8, 1e-6, true},
	} {
		t.Run(c.name, func(t *testing.T) {
			res := mustSolve(t, c.p, solver.Options{MaxQueries: 300_000})
			wantNear(t, "x", res.X, filled(len(res.X), c.x), c.within)
			if c.converges && !res.Converged {
				t.Errorf("stop %s after %d queries, stationarity %g", res.Stop, res.Queries, res.Stationarity)
			}
		})
	}
}

// A few samples of a bounded loss, tilted, fall for ever; and far out every
// gradient vanishes, so the run would look converged.
func TestAutoDoesNotFollowAPilotOntoAPlateau(t *testing.T) {
	for seed := range uint64(8) {
		res := mustSolve(t, solver.Problem{
			F: func(x, y []float64, sample uint64) float64 {
				miss := 0.1 * noise(sample, len(x))
				for j := range x {
					miss += noise(sample, j) * (x[j] - 1)
				}
				return square(miss)/(1+square(miss)) + 0.1*y[0]*(x[0]-1) - square(y[0])
			},
			X0: filled(4, -2), Y0: []float64{0}, Samples: solver.Online,
		}, solver.Options{Seed: seed, Tolerance: 0.02})
		wantNear(t, "x", res.X, filled(4, 1), 0.05)
	}
}

func TestAutoHeedsRareSamplesOfAFiniteSum(t *testing.T) {
	const n = 4000
	for name, f := range map[string]func(x, y []float64, rare bool) float64{
		"rare feature": func(x, y []float64, rare bool) float64 {
			if rare {
				return square(x[0]-1) + square(x[1]-1) - square(y[0])
			}
			return square(x[0]-1) + (x[0]-1)*y[0] - square(y[0])
		},
		"rare concavity": func(x, y []float64, rare bool) float64 {
			v := square(x[0]-1) + square(x[1]-1) + (x[0]-1)*y[0]
			if rare {
				v -= n * square(y[0])
			}
			return v
		},
	} {
		for seed := range uint64(4) {
			res := mustSolve(t, solver.Problem{
				F:  func(x, y []float64, sample uint64) float64 { return f(x, y, sample%(n/2) == 77) },
				X0: filled(2, 0), Y0: filled(1, 0), Samples: n,
			}, solver.Options{Seed: seed})
			if wantNear(t, name, res.X, filled(2, 1), 1e-4); !res.Converged {
				t.Errorf("%s, seed %d: stop %s", name, seed, res.Stop)
			}
		}
	}
}

func TestAutoLeavesAFalseOptimum(t *testing.T) {
	res := mustSolve(t, scalar(func(x, y float64) float64 { return x*x + y*y }, 0, 0), solver.Options{})
	if res.Stop != solver.StopUnbounded {
		t.Errorf("from a minimum in y: stop %s", res.Stop)
	}
	res = mustSolve(t, scalar(func(x, y float64) float64 { return x - y*y }, 0, 0), solver.Options{})
	if res.Stop != solver.StopUnbounded {
		t.Errorf("unbounded in x: stop %s", res.Stop)
	}
	res, err := solver.Minimize(t.Context(), solver.MinProblem{
		F: func(x []float64, _ uint64) float64 { return square(square(x[0]) - 1) }, X0: []float64{0},
	}, solver.Options{})
	if err != nil || !res.Converged || math.Abs(math.Abs(res.X[0])-1) > 1e-6 {
		t.Errorf("from a maximum: got %+v, %v", res, err)
	}
}

func TestMinimize(t *testing.T) {
	p := solver.MinProblem{F: func(x []float64, _ uint64) float64 { return rosenbrock(x) }, X0: filled(10, 0)}
	res, err := solver.Minimize(t.Context(), p, solver.Options{})
	if err != nil || !res.Converged || len(res.Y) != 0 || res.Queries > 5000 {
		t.Errorf("got %+v, %v", res, err)
	}
	wantNear(t, "x", res.X, filled(10, 1), 1e-6)
}

func TestConvergedIsTrue(t *testing.T) {
	for seed := range someSeeds(12) {
		for _, p := range []*known.Sampled{known.Regression(3000, 2, 1, seed), known.Additive(3000, 4, 2, seed)} {
			for online, tolerance := range map[bool]float64{false: 1e-4, true: 0.2} {
				res := mustSolve(t, p.Problem(online), solver.Options{Seed: seed, Tolerance: tolerance})
				if truth := p.GradNorm(res.X); !res.Converged || truth > tolerance {
					t.Errorf("seed %d, online %t: stop %s with ‖∇Φ‖ = %g", seed, online, res.Stop, truth)
				}
			}
		}
	}
	// One sample in a hundred moves the answer from 0 to 1.
	rare := solver.MinProblem{X0: []float64{0}, Samples: solver.Online, F: func(x []float64, sample uint64) float64 {
		if sample%100 == 0 {
			return square(x[0] - 100)
		}
		return square(x[0])
	}}
	for seed := range someSeeds(12) {
		res, err := solver.Minimize(t.Context(), rare, solver.Options{Seed: seed, MaxQueries: 500_000})
		if err != nil || res.Converged || math.Abs(res.X[0]-1) > 0.25 {
			t.Errorf("rare samples, seed %d: got %+v, %v", seed, res, err)
		}
	}
	kink := scalar(func(x, y float64) float64 { return max(x, -3*x) - y*y }, 1, 1)
	if res := mustSolve(t, kink, solver.Options{}); !res.Converged || !res.Kink || math.Abs(res.X[0]) > 1e-9 {
		t.Errorf("at a kink: got %+v", res)
	}
}

func TestAutoUsesCorrectionsWhereRefreshesAreDear(t *testing.T) {
	directions := func(samples int) (rows int) {
		p := known.Regression(samples, 3, 2, 1).Problem(false)
		batch := asBatch(p.F)
		p.F, p.Batch = nil, func(b *probe.Batch, values []float64) error {
			if b.XRows != nil {
				rows += b.Len()
			}
			return batch(b, values)
		}
		if res := mustSolve(t, p, solver.Options{Tolerance: 1e-5}); !res.Converged {
			t.Errorf("%d samples: stop %s", samples, res.Stop)
		}
		return rows
	}
	if few, many := directions(50), directions(50_000); few != 0 || many == 0 {
		t.Errorf("Gaussian directions: %d on 50 samples and %d on 50,000", few, many)
	}
}

func TestAutoNeverRaisesPhi(t *testing.T) {
	p := known.Smooth{Curved: true, Coupling: 30, Condition: 100}.Build(5, 3)
	var gaps []float64
	mustSolve(t, p.Problem, solver.Options{Progress: func(at solver.Progress) { gaps = append(gaps, p.Gap(at.X)) }})
	if !slices.IsSortedFunc(gaps, func(later, earlier float64) int { return int(math.Copysign(1, earlier+1e-10-later)) }) {
		t.Errorf("gaps %v do not fall", gaps)
	}
}
