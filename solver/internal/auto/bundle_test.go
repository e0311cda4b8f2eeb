package auto_test

import (
	"math"
	"math/rand/v2"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/saddle/saddle/solver"
)

func at(v ...float64) []float64 { return v }

// trough has a kink along a parabola, where it is not convex.
var trough = plain(2, 1, func(x []float64) float64 { return 1 + 10*math.Abs(x[1]-square(x[0])) + square(1-x[0]) })

func TestTheBundleOnKinks(t *testing.T) { clearAll(t, kinkBars()) }

func kinkBars() []bar {
	few := quadratics(3, 3, 5, 1)
	float32s := func(v float64, _ *rand.Rand) float64 { return float64(float32(v)) }
	return []bar{
		{"scenarios", quadratics(5, 3, 6, 1), 16, 1e-6, want{1, 1, true}},
		{"one smooth scenario", quadratics(4, 1, 1, 1).with(func(p *posed, _ uint64) { p.Samples = 1 }), 8, 1e-6, want{1, 1, true}},
		{"many planes", quadratics(10, 11, 100, 0), 16, 1e-6, want{1, 1, true}},
		{"residuals", named("worst of 200 residuals"), 16, 1e-6, want{1, 1, true}},
		{"hills", named("nine hills"), 8, 1e-6, want{1, 1, true}},
		{"a simplex", named("matrix game"), 4, 1e-6, want{1, 1, false}},
		{"a ball", named("farthest point, x in a ball"), 4, 1e-6, want{1, 1, false}},
		{"a huge F", few.scaled(1e8, 0), 8, 100, want{1, 1, false}},
		{"a minimum of zero", few.scaled(1, -1), 8, 1e-6, want{1, 1, true}},
		{"a large offset", few.scaled(1, 1e6), 32, 1e-7, want{1, 0.9, true}},
		{"six digits", few.rounded(6), 16, 1e-3, want{1, 0, true}},
		{"unseeded noise", few.noisy(1e-5), 8, 1e-3, want{1, 0, false}},
		{"a kink inside F", quadratics(5, 3, 6, 1).hidden(), 16, 1e-6, want{1, 1, true}},
		{"a kink inside a float32", quadratics(3, 2, 5, 1).hidden().through(float32s), 192, 1e-4, want{0.83, 0, false}},
		{"a crest in y", bowl.withY(2, func(x, y []float64) float64 { return -square(y[0]-x[0]) - 3*math.Abs(y[0]-y[1]) }), 8, 1e-6, want{1, 0, false}},
		{"a steep flat kink", plain(3, 3, func(x []float64) float64 { return from(1, x) + 1e4*math.Abs(floats.Sum(x)) }), 4, 1e-6, want{1, 1, true}},
		{"a curved kink", trough, 8, 1e-6, want{1, 1, true}},
	}
}

// walled hides some quadratics inside F, which fails where the first of them is above
// the minimum. That therefore stays, on the edge.
func walled(p *posed, seed uint64) {
	f, rng := p.F, rand.New(rand.NewPCG(seed, 5))
	for f(p.X0, nil, 0) > 0.8 {
		p.X0 = gaussian(rng, len(p.X0), 2)
	}
	phi := p.phi
	p.Samples, p.WorstSample = 0, false
	p.F = func(x, _ []float64, _ uint64) float64 { return phi(x) + 0*math.Sqrt(1-f(x, nil, 0)) }
}

func TestTheBundleOnEdges(t *testing.T) { clearAll(t, edgeBars()) }

func edgeBars() []bar {
	outside := func(x []float64) bool { return floats.Norm(x, 2) > 1 }
	return []bar{
		{"a disc", fenced(outside, at(-0.4, 0.3), at(3, 4), 16), 16, 1e-5, want{1, 0.8, true}},
		{"a ball", fenced(outside, at(0.1, -0.5, 0, 0.3, 0, 0), at(1, 1, 1, 1, 1, 2), 4), 16, 1e-5, want{0.9, 0.5, true}},
		{"a ridge", fenced(func(x []float64) bool { return x[0]+x[1] > 1 || x[1]+x[2] > 1 }, at(-2, 0, -1), at(2, 2, 2), 6), 16, 1e-5, want{1, 0, true}},
		{"a corner", fenced(func(x []float64) bool { return x[0]+2*x[1] > 3 || 2*x[0]+x[1] > 3 }, at(-3, 0), at(3, 3), 8), 16, 1e-5, want{0.9, 0.8, true}},
		{"a plane across kinks", quadratics(4, 5, 12, 0).with(walled), 48, 1e-5, want{0.87, 0, false}},
		{"a start in a corner", fenced(func(x []float64) bool { return floats.Min(x) < 0 }, at(0, 0, 0), at(-1, 2, -1), 2), 4, 1e-5, want{1, 1, false}},
	}
}

// Two scenarios meet on a circle, and a straight step along it climbs a steep side.
func TestACurvedKinkIsFollowedInLongSteps(t *testing.T) {
	for seed := range uint64(3) {
		res, _ := solve(t, solver.Problem{X0: []float64{-0.8, 0.5 + float64(seed)/10}, Samples: 2, WorstSample: true, F: func(x, _ []float64, sample uint64) float64 {
			return -x[0] + 1000*(from(0, x)-1)*(1-2*float64(sample))
		}}, solver.Options{Seed: seed, MaxQueries: 20_000})
		if res.Value > -1+1e-3 {
			t.Errorf("seed %d: %+v", seed, res)
		}
	}
}

// From a far start, the rounding is tiny beside the progress.
func TestRoundedValuesDoNotVouchForAKink(t *testing.T) {
	far := quadratics(3, 3, 5, 1).rounded(6).with(func(p *posed, _ uint64) { p.X0, p.XSet = all(3, 30), nil })
	if s := far.score(t, 16, 1e-3); s.converged > 0.2 || s.right < 1 {
		t.Errorf("%+v", s)
	}
}

func TestAPointThatFailuresEncloseHasNotConverged(t *testing.T) {
	res, _ := solve(t, solver.Problem{X0: all(1, 0), F: func(x, _ []float64, _ uint64) float64 {
		return 1 + x[0] + 0*math.Sqrt(-math.Abs(x[0]))
	}}, solver.Options{Tolerance: 1e3})
	if res.Converged {
		t.Errorf("%+v", res)
	}
}

// Multipliers with no bound give cases whose slopes drown the model in their rounding.
func TestALagrangianDoesNotConvergeShortOfItsMinimum(t *testing.T) {
	for seed := range uint64(60) {
		rng := rand.New(rand.NewPCG(seed, 4))
		target, rows := gaussian(rng, 5, 2), [][]float64{gaussian(rng, 5, 1), gaussian(rng, 5, 1), gaussian(rng, 5, 1), gaussian(rng, 5, 1)}
		p := solver.Problem{X0: all(5, 0), Y0: all(4, 0), YSet: solver.Box(all(4, 0), nil), F: func(x, y []float64, _ uint64) float64 {
			sum := square(floats.Distance(x, target, 2))
			for k, row := range rows {
				sum += y[k] * (floats.Dot(row, x) - 0.5)
			}
			return sum
		}}
		o := solver.Options{Seed: seed, MaxQueries: 20_000}
		if res, _ := solve(t, p, o); res.Converged {
			p.YSet = solver.Box(all(4, 0), all(4, 1000))
			if bounded, _ := solve(t, p, o); res.Value > bounded.Value+1e-4 {
				t.Errorf("seed %d: converged at %v, above %v", seed, res.Value, bounded.Value)
			}
		}
	}
}

func TestScenariosThatAgreeMakeNoKink(t *testing.T) {
	for seed := range uint64(4) {
		res, _ := solve(t, solver.Problem{X0: all(2, 0), Samples: 2, WorstSample: true, F: func(x, _ []float64, sample uint64) float64 {
			return 1 + from(1, x) + 1e-5*(x[0]-1)*(1-2*float64(sample))
		}}, solver.Options{Seed: seed})
		if !res.Converged || res.Kink {
			t.Errorf("seed %d: %+v", seed, res)
		}
	}
}

// As x turns negative, the ascent stays in a dip where f falls without end.
func TestARunawayOnTheWrongCaseIsNotUnbounded(t *testing.T) {
	slope := func(y float64) float64 { return 1 + math.Cos(9*y)/2 - 2*math.Exp(-100*square(y-1)) }
	runaway := func(seed uint64) posed {
		return posed{Problem: solver.Problem{
			F:  func(x, y []float64, _ uint64) float64 { return x[0] * slope(y[0]) },
			X0: at(1 + rand.New(rand.NewPCG(seed, 2)).Float64()), Y0: at(0.05), YSet: cube(1, 1),
		}, phi: func(x []float64) float64 { return max(x[0]*slope(0), x[0]*slope(1)) }}
	}
	clearAll(t, []bar{{"in a dip", runaway, 32, 1e-6, want{1, 1, false}}})
}

func TestAnUnboundedPhiWithManyMaximaIsSoonCalledSo(t *testing.T) {
	for seed := range uint64(8) {
		res, _ := solve(t, solver.Problem{
			F: func(x, y []float64, _ uint64) float64 {
				return x[0] * (3 + math.Cos(9*y[0]) + math.Sin(math.Log1p(square(x[0])))*y[0]/5)
			},
			X0: at(1), Y0: at(0.05), YSet: cube(1, 1),
		}, solver.Options{Seed: seed, MaxQueries: 50_000})
		if res.Stop != solver.StopUnbounded {
			t.Errorf("seed %d: %+v", seed, res)
		}
	}
}
