package solver_test

import (
	"context"
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/saddle/saddle/solver"
	"github.com/saddle/saddle/solver/probe"
)

// plain is a problem with no y.
func plain(f func(x []float64) float64, x0 ...float64) solver.Problem {
	return solver.Problem{F: func(x, _ []float64, _ uint64) float64 { return f(x) }, X0: x0}
}

func distanceTo(t ...float64) func(x []float64) float64 {
	return func(x []float64) (sum float64) {
		for i := range x {
			sum += square(x[i] - t[i])
		}
		return sum
	}
}

func norm(x []float64) float64 { return math.Sqrt(distanceTo(filled(len(x), 0)...)(x)) }

func TestAutoFollowsTheEdgeOfAFailingRegion(t *testing.T) {
	for _, c := range []struct {
		name          string
		fails         func(x []float64) bool
		start, target []float64
		least         float64
	}{
		{"half-plane", func(x []float64) bool { return x[0]+2*x[1] > 2 }, []float64{0, 0}, []float64{2, 2}, 3.2},
		{"outside a disc", func(x []float64) bool { return norm(x) > 1 }, []float64{-0.5, 0.3}, []float64{3, 4}, 16},
		{"inside a disc", func(x []float64) bool { return norm(x) < 1 }, []float64{-2, 3}, []float64{0.3, 0.4}, 0.25},
		{"corner", func(x []float64) bool { return x[0]+2*x[1] > 3 || 2*x[0]+x[1] > 3 }, []float64{-3, 0}, []float64{3, 3}, 8},
		{"parabola", func(x []float64) bool { return x[1] < square(x[0]) }, []float64{-1, 3}, []float64{3, 0}, 5},
		{"ridge", func(x []float64) bool { return x[0]+x[1] > 1 || x[1]+x[2] > 1 }, []float64{-2, 0, -1}, []float64{2, 2, 2}, 6},
		{"ball in 6", func(x []float64) bool { return norm(x) > 1 }, []float64{0.1, -0.5, 0, 0.3, 0, 0}, []float64{1, 1, 1, 1, 1, 2}, 4},
		{"scattered", func(x []float64) bool { return noise(math.Float64bits(x[0]+3*x[1]), 0) > 1.4 }, []float64{-1, 0.5}, []float64{2, 2}, 0},
	} {
		for _, bad := range []float64{math.NaN(), math.Inf(1), 1e6} {
			t.Run(fmt.Sprint(c.name, " ", bad), func(t *testing.T) {
				f := distanceTo(c.target...)
				p := plain(func(x []float64) float64 {
					if c.fails(x) {
						return bad
					}
					return f(x)
				}, c.start...)
				for seed := range uint64(3) {
					res := mustSolve(t, p, solver.Options{Seed: seed, MaxQueries: int64(3000 * len(c.start))})
					if c.fails(res.X) || math.Abs(res.Value-c.least) > 1e-5 || res.Value != f(res.X) || res.Stop == solver.StopBudget {
						t.Errorf("seed %d: %s at %v with %v, want %v, after %d queries", seed, res.Stop, res.X, res.Value, c.least, res.Queries)
					}
					if counted := res.Failures > 0 && res.LastFailure != nil; counted == (bad == 1e6) && c.name != "scattered" {
						t.Errorf("%d failures, the last %v", res.Failures, res.LastFailure)
					}
				}
			})
		}
	}
}

// crashingPool gives up the probes at which its function returns an error.
type crashingPool func(x []float64) (float64, error)

func (f crashingPool) Evaluate(_ context.Context, list probe.List, done func(int, float64)) error {
	dimX, dimY := list.Dims()
	x, y := make([]float64, dimX), make([]float64, dimY)
	for i := range list.Len() {
		list.Point(i, x, y)
		value, err := f(x)
		tolerant, ok := list.(probe.Tolerant)
		switch {
		case err == nil:
			done(i, value)
		case ok:
			tolerant.Fail(i, err)
		default:
			return err
		}
	}
	return nil
}

func TestAutoStepsAroundCrashes(t *testing.T) {
	crash, crashes := errors.New("segmentation fault"), map[float64]int{}
	p := solver.Problem{X0: []float64{9}, Pool: crashingPool(func(x []float64) (float64, error) {
		if x[0] <= 0 {
			crashes[x[0]]++
			return 0, crash
		}
		return math.Sqrt(1 + square(x[0]-1)), nil
	})}
	want := mustSolve(t, p, solver.Options{})
	if wantNear(t, "x", want.X, []float64{1}, 1e-6); !want.Converged || want.Failures != int64(len(crashes)) || !errors.Is(want.LastFailure, crash) {
		t.Errorf("got %+v after crashes at %v", want, crashes)
	}

	clear(crashes)
	o := checkpointed(t, solver.Options{})
	for o.MaxQueries = 1; o.MaxQueries < want.Queries; o.MaxQueries += 3 {
		mustSolve(t, p, o)
	}
	o.MaxQueries = 0
	got := mustSolve(t, p, o)
	if wantSameResult(t, got, want); got.Failures != want.Failures || !strings.Contains(got.LastFailure.Error(), crash.Error()) {
		t.Errorf("resumed: %d failures, the last %v", got.Failures, got.LastFailure)
	}
	for x, count := range crashes {
		if count > 1 {
			t.Errorf("asked %d times for %v", count, x)
		}
	}

	if res, err := solver.Solve(t.Context(), p, solver.Options{StopOnFailure: true}); !errors.Is(err, crash) || res.Stop != solver.StopFailed {
		t.Errorf("with StopOnFailure: stop %s, error %v", res.Stop, err)
	}
	nan := plain(func(x []float64) float64 { return math.Sqrt(1+square(x[0]-1)) + 0*math.Log(x[0]) }, 9)
	_, err := solver.Solve(t.Context(), nan, solver.Options{StopOnFailure: true})
	wantError(t, err, "first failure", "NaN")
}

func TestAutoLeavesAStartThatFails(t *testing.T) {
	for _, samples := range []int{0, 40} {
		p := scalar(func(x, y float64) float64 { return x - math.Log(x) - y*y }, -2, 1)
		p.Samples = samples
		res := mustSolve(t, p, solver.Options{})
		if wantNear(t, "x", res.X, []float64{1}, 1e-5); !res.Converged || res.Failures == 0 {
			t.Errorf("%d samples: got %+v", samples, res)
		}
	}
}

func TestAFailingYIsNotConvergence(t *testing.T) {
	f := func(limit float64) solver.Problem {
		p := scalar(func(x, y float64) float64 {
			if x*y >= limit {
				return math.NaN()
			}
			return square(x-1) + y
		}, 4, 0.1)
		p.YSet = solver.Box([]float64{0}, []float64{1})
		return p
	}
	p := f(3)
	p.Y0[0] = 0.5
	res := mustSolve(t, p, solver.Options{})
	if wantNear(t, "x and y", slices.Concat(res.X, res.Y), []float64{1, 1}, 1e-5); !res.Converged {
		t.Errorf("y fails only on the way: got %+v", res)
	}
	res = mustSolve(t, f(0.5), solver.Options{MaxQueries: 50_000})
	if res.Stop != solver.StopUnverified || !strings.Contains(res.Audit.String(), "fails") {
		t.Errorf("y fails at the answer: got %+v", res)
	}
}

func TestAPlateauIsNotConvergence(t *testing.T) {
	blowsUp := func(edge float64) solver.Result {
		return mustSolve(t, plain(func(x []float64) float64 {
			if x[0]+x[1] > edge || x[0]-x[1] > edge {
				return 1e6
			}
			return distanceTo(edge-1, 0)(x)
		}, 1, 1), solver.Options{})
	}
	if res := blowsUp(-1e7); res.Stop != solver.StopFlat || !slices.Equal(res.NoEffect, []int{0, 1}) {
		t.Errorf("far inside: got %+v", res)
	}
	if res := blowsUp(-2); !res.Converged || res.Value > 1e-9 {
		t.Errorf("near its edge: got %+v", res)
	}
}

func TestAutoGetsDownAStaircase(t *testing.T) {
	p := plain(func(x []float64) float64 { return square(math.Round(x[0])-7) + square(x[1]-1) }, 2, 0, 5)
	p.XSet = solver.Box(filled(3, 0), filled(3, 10))
	if res := mustSolve(t, p, solver.Options{}); res.Value > 1e-9 || !slices.Equal(res.NoEffect, []int{2}) {
		t.Errorf("got %+v", res)
	}
}

func TestSmallBudgets(t *testing.T) {
	for seed := range uint64(10) {
		rng := rand.New(rand.NewPCG(seed, 0))
		noisy := plain(func(x []float64) float64 { return distanceTo(1, 2)(x) + 1e-3*rng.NormFloat64() }, 0, 0)
		res := mustSolve(t, noisy, solver.Options{MaxQueries: 300, Seed: seed})
		if wantNear(t, "x under unseeded noise", res.X, []float64{1, 2}, 0.05); res.Noise < 1e-4 || res.Noise > 1e-2 || res.Converged {
			t.Errorf("stop %s, with a noise of %g", res.Stop, res.Noise)
		}
	}
	for budget := int64(1); budget < 60; budget++ {
		best := math.Inf(1)
		res := mustSolve(t, plain(func(x []float64) float64 {
			best = min(best, rosenbrock(x))
			return rosenbrock(x)
		}, -1, 2), solver.Options{MaxQueries: budget})
		if !res.HasValue || res.Value != best || rosenbrock(res.X) != best {
			t.Errorf("budget %d: got %v at %v, but saw %v", budget, res.Value, res.X, best)
		}
	}
}

func TestASteepEdgeIsNotNoise(t *testing.T) {
	p := scalar(func(x, y float64) float64 { return math.Sqrt(x) - y*y }, 0, 1)
	p.XSet = solver.Box([]float64{0}, []float64{1})
	for seed := range uint64(10) {
		if res := mustSolve(t, p, solver.Options{Seed: seed}); !res.Converged || res.X[0] != 0 || res.Noise != 0 {
			t.Errorf("seed %d: got %+v", seed, res)
		}
	}
}

func TestOneStrayValueChangesNothing(t *testing.T) {
	for _, p := range []solver.Problem{bowl(2, 0, 0), plain(rosenbrock, -1.2, 1)} {
		want := mustSolve(t, p, solver.Options{})
		for at := int64(1); at <= want.Queries; at += 1 + at/40 {
			stray, calls := counted(p)
			f := stray.F
			stray.F = func(x, y []float64, sample uint64) float64 {
				if v := f(x, y, sample); calls.Load() != at {
					return v
				}
				return 1e30
			}
			res := mustSolve(t, stray, solver.Options{})
			if wantNear(t, fmt.Sprint("x after a stray at ", at), res.X, want.X, 1e-5); !res.Converged || math.Abs(res.Value-want.Value) > 1e-9 {
				t.Errorf("stray at call %d: got %+v", at, res)
			}
		}
	}
}
