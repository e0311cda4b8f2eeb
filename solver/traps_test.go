package solver_test

import (
	"math"
	"math/rand/v2"
	"strings"
	"testing"

	"github.com/saddle/saddle/solver"
)

// trap is a problem that invites a wrong answer, with its Φ and the least of that.
type trap struct {
	p     solver.Problem
	o     solver.Options
	phi   func(x []float64) float64
	least float64
}

// avoid wants each seed to stop by itself at the least Φ, and to report that.
func (c trap) avoid(t *testing.T, seeds uint64, tolerance float64) {
	t.Helper()
	c.o.MaxQueries = 2_000_000
	for c.o.Seed = range someSeeds(seeds) {
		res := mustSolve(t, c.p, c.o)
		phi := c.phi(res.X)
		if !res.Converged && res.Stop != solver.StopPrecision || !(phi-c.least <= tolerance) || math.Abs(res.Value-phi) > tolerance {
			t.Errorf("seed %d: %s after %d queries with the value %v, where Φ is %v and Φ* %v", c.o.Seed, res.Stop, res.Queries, res.Value, phi, c.least)
		}
	}
}

func plainTrap(f func(x []float64) float64, least float64, x0 ...float64) trap {
	return trap{p: plain(f, x0...), phi: f, least: least}
}

// aroundOne is (x − 1)² + g, where g does not read x and is at most top for y in [−1, 1]ⁿ.
func aroundOne(g func(y []float64, sample uint64) float64, top float64, y0 ...float64) trap {
	return trap{
		p: solver.Problem{
			F:  func(x, y []float64, sample uint64) float64 { return square(x[0]-1) + g(y, sample) },
			X0: []float64{2}, Y0: y0, YSet: cube(len(y0), -1, 1),
		},
		phi: func(x []float64) float64 { return square(x[0]-1) + top }, least: top,
	}
}

func total(v []float64) (sum float64) {
	for _, c := range v {
		sum += c
	}
	return sum
}

func hill(y, at float64) float64 { return math.Exp(-20 * square(y-at)) }

func TestAShortRunOnManySamplesIsStillAudited(t *testing.T) {
	for _, samples := range []int{18, 100, 1000} {
		trap{p: shaken(tolerances(1), samples), phi: tolerancesPhi, least: 1}.avoid(t, 4, 1e-5)
		c := aroundOne(func(y []float64, _ uint64) float64 { return hill(y[0], -0.5) + 2*hill(y[0], 0.6) }, 2, -0.5)
		c.p = shaken(c.p, samples)
		c.avoid(t, 4, 1e-5)
	}
}

func TestAStreamLeavesAFalseWorstCase(t *testing.T) {
	trap{p: shaken(tolerances(1), solver.Online), phi: tolerancesPhi, least: 1}.avoid(t, 3, 0.1)
}

func TestOneSampleCanMakeTheWorstCase(t *testing.T) {
	for _, samples := range []int{20, 200} {
		c := aroundOne(func(y []float64, sample uint64) float64 {
			if sample == 7 {
				return float64(20*samples)*square(max(y[0]-0.3, 0)) - square(y[0]+0.5)
			}
			return -square(y[0] + 0.5)
		}, 9.8-2.25, -0.5)
		c.p.Samples = samples
		c.avoid(t, 3, 1e-5)
	}
}

func TestALargeOffsetHidesNoKink(t *testing.T) {
	const offset = 1e9
	p := tolerances(3)
	f := p.F
	p.X0, p.F = []float64{2.5, -1.5, 0.7}, func(x, y []float64, _ uint64) float64 { return f(x, y, 0) + offset }
	trap{p: p, phi: func(x []float64) float64 { return tolerancesPhi(x) + offset }, least: 3 + offset}.avoid(t, 4, 0.01)
}

func TestAStartOnATopIsLeftThoughThereIsAY(t *testing.T) {
	twoWells := func(x []float64) float64 { return square(square(x[0]) - 1) }
	trap{p: scalar(func(x, y float64) float64 { return twoWells([]float64{x}) - y*y }, 0, 0), phi: twoWells}.avoid(t, 2, 1e-6)
}

func TestAPenaltyOnManySamplesIsFollowed(t *testing.T) {
	c := plainTrap(func(x []float64) float64 {
		if total(x) > 2 {
			return 1e6
		}
		return distanceTo(2, 2)(x)
	}, 2, -1.5, -0.3)
	c.p.Samples = 40
	rng := rand.New(rand.NewPCG(0, 77))
	for range 4 {
		c.p.X0 = []float64{-2 + 2*rng.Float64(), -2 + 2*rng.Float64()}
		c.avoid(t, 1, 1e-4)
	}
}

func TestAWorstCaseInAFarCornerOfALevelF(t *testing.T) {
	aroundOne(func(y []float64, _ uint64) float64 { return max(total(y)-10, 0) }, 10, filled(20, 0)...).avoid(t, 2, 1e-6)
}

func TestEveryScenarioHasItsYSearched(t *testing.T) {
	const scenarios = 40
	c := aroundOne(func(y []float64, sample uint64) float64 {
		if sample == scenarios-1 {
			return square(y[0]+0.5) - 1 // the lowest at y = −1, and the highest at 1
		}
		return -y[0] - float64(sample)/scenarios
	}, 1.25, -0.9)
	c.p.Samples, c.p.WorstSample = scenarios, true
	c.avoid(t, 2, 1e-6)
}

func TestUnseededNoiseEndsByItself(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 1))
	c := plainTrap(distanceTo(1, 2), 0, 0, 0)
	c.p.F = func(x, _ []float64, _ uint64) float64 { return c.phi(x) + 1e-5*rng.NormFloat64() }
	c.avoid(t, 3, 1e-4)
}

func TestAStartInTheCornerOfAFailingRegion(t *testing.T) {
	for _, bad := range []float64{math.NaN(), 1e6} {
		plainTrap(func(x []float64) float64 {
			if x[0] < 0 || x[1] > 0 {
				return bad
			}
			return distanceTo(2, 2)(x)
		}, 4, 0, 0).avoid(t, 3, 1e-4)
	}
}

func TestASampleThatAlwaysFailsIsNamed(t *testing.T) {
	p := bowl(2, 100, 0.1)
	f := p.F
	p.F = func(x, y []float64, sample uint64) float64 {
		if sample == 50 {
			return math.NaN()
		}
		return f(x, y, sample)
	}
	_, err := solver.Solve(t.Context(), p, solver.Options{})
	if wantError(t, err, "sample 50"); strings.Contains(err.Error(), "gave a value before") {
		t.Errorf("the sample never had a value: %v", err)
	}
}

func TestAPenaltyThatOverflowsTheSum(t *testing.T) {
	c := plainTrap(func(x []float64) float64 {
		if total(x) > 2 {
			return math.MaxFloat64
		}
		return distanceTo(2, 2)(x)
	}, 2, -1.5, -0.3)
	c.p.Samples = 4
	c.avoid(t, 2, 1e-4)
}

func TestSnapshotsOfManyScenariosWithY(t *testing.T) {
	for problem := range someSeeds(6) {
		p := solver.Problem{X0: filled(2, 0), Y0: filled(2, 0), YSet: cube(2, -1, 1), Samples: 5, WorstSample: true}
		p.F = func(x, y []float64, sample uint64) (sum float64) {
			for row := range 3 {
				var residual float64
				for k, v := range []float64{x[0], x[1], y[0], y[1], 1} {
					residual += float64(v * noise(10*problem+sample, 5*row+k))
				}
				sum += square(residual)
			}
			return sum
		}
		o := solver.Options{Method: "auto"}
		got, err := solver.SolveFromSnapshots(t.Context(), p, o)
		if err != nil {
			t.Fatal(err)
		}
		wantSameFindings(t, "from snapshots", got, mustSolve(t, p, o))
	}
}

func TestAStartOnAPenaltyIsLeftThoughThereIsAY(t *testing.T) {
	c := plainTrap(func(x []float64) float64 {
		if x[0] == 0 || x[1] == 0 {
			return 1e6
		}
		return distanceTo(2, 2)(x)
	}, 0, 0, 0)
	c.p.Y0, c.p.YSet = []float64{0}, cube(1, -1, 1)
	c.p.F = func(x, y []float64, _ uint64) float64 { return c.phi(x) + square(y[0]) - 1 }
	c.avoid(t, 2, 1e-6)
}

func TestAKinkInAConcaveYDoesNotEndTheAscent(t *testing.T) {
	rng := rand.New(rand.NewPCG(0, 77))
	y0 := make([]float64, 5)
	for i := range y0 {
		y0[i] = rng.Float64() - 1
	}
	c := aroundOne(func(y []float64, _ uint64) (lowest float64) {
		for _, v := range y {
			lowest = min(lowest, -math.Abs(v-0.3))
		}
		return lowest
	}, 0, y0...)
	c.p.X0, c.p.Concave = []float64{0}, true
	c.avoid(t, 2, 1e-3)
}

func TestStartsDoNotPreferAnUnderstatedValue(t *testing.T) {
	trap{p: shaken(tolerances(1), 100), o: solver.Options{Starts: 3}, phi: tolerancesPhi, least: 1}.avoid(t, 2, 1e-5)
}

func TestOneScenarioIsNotTheWorst(t *testing.T) {
	p := circle(60)
	for budget := int64(1); budget < 80; budget += 7 {
		if res := mustSolve(t, p, solver.Options{MaxQueries: budget}); res.HasValue && res.Value != worstScenario(p, res.X) {
			t.Errorf("budget %d: the value is %v", budget, res.Value)
		}
	}
}

func TestAWorstCaseBesideAFailingYEndsUnverified(t *testing.T) {
	c := aroundOne(func(y []float64, _ uint64) float64 { return 0*math.Sqrt(0.2-y[1]) - distanceTo(0.3, 0.3, 0.3)(y) }, 0, 0, 0, 0)
	c.p.X0[0] = 3
	for seed := range someSeeds(4) {
		if res := mustSolve(t, c.p, solver.Options{Seed: seed, MaxQueries: 30_000}); res.Stop != solver.StopUnverified {
			t.Errorf("seed %d: %s after %d queries", seed, res.Stop, res.Queries)
		}
	}
}

// The slopes of so steep a penalty drown the rest in their rounding.
func TestASteepExactPenaltyIsNotFalselyConverged(t *testing.T) {
	for _, weight := range []float64{1e3, 1e6} {
		p := plain(func(x []float64) float64 { return distanceTo(filled(5, 1)...)(x) + weight*math.Abs(total(x)) }, 0.9, -0.4, 0.2, -0.8, 0.5)
		for seed := range someSeeds(3) {
			if res := mustSolve(t, p, solver.Options{Seed: seed}); (res.Converged || weight == 1e3) && res.Value > 5+1e-4 {
				t.Errorf("weight %g, seed %d: %s at %v, above 5", weight, seed, res.Stop, res.Value)
			}
		}
	}
}

// The descent goes from one bound's false minimum to the other's, where it has seen a worse case.
func TestAFalseClaimOfConcavityDoesNotHang(t *testing.T) {
	p := scalar(func(x, y float64) float64 { return square(x + y) }, 0.3, 0)
	p.YSet, p.Concave = cube(1, -1, 1), true
	for seed := range someSeeds(4) {
		if res := mustSolve(t, p, solver.Options{Seed: seed, MaxQueries: 20_000}); math.Abs(res.Value-1) > 1e-6 || res.Audit.Done {
			t.Errorf("seed %d: got %+v", seed, res)
		}
	}
}
