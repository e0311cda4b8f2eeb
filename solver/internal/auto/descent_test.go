package auto_test

import (
	"math"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/saddle/saddle/internal/testkit/known"
	"github.com/saddle/saddle/solver"
)

var bowl = plain(2, 1, func(x []float64) float64 { return 1 + from(1, x) })

// smoothSuite has a smooth problem of 3 + 3 variables for each seed.
var smoothSuite family = func(seed uint64) posed {
	suite := known.Suite()
	spec := suite[int(seed)%len(suite)]
	spec.Scale = 1
	p := spec.Build(3, seed)
	return posed{Problem: p.Problem, phi: func(x []float64) float64 { return 1 + p.Gap(x) }, least: 1}
}

// rippled adds a ripple in x to F, but not to Φ.
func rippled(p *posed, _ uint64) {
	smooth := p.F
	p.F = func(x, y []float64, sample uint64) float64 {
		return smooth(x, y, sample) + 1e-4*(math.Cos(300*x[0])+math.Cos(300*x[1])+math.Cos(300*x[2]))
	}
}

var valley = plain(3, 1, func(x []float64) float64 { return square(x[0]-1) + 10*square(x[1]-x[0]) + math.Cosh(x[2]) })

// chain is concave in y, and takes an ascent many steps.
func chain(x, y []float64) (sum float64) {
	var last float64
	for i, v := range y {
		v -= math.Sin(x[i%len(x)] + float64(i))
		if sum -= math.Cosh(v) - 1; i > 0 {
			sum -= 30 * square(v-last)
		}
		last = v
	}
	return sum
}

func follows(x, y []float64) float64 { return -square(x[0]/3 - y[0]) }

func ripples(x []float64) (sum float64) {
	for _, v := range x {
		sum += v*v + 0.01*(1-math.Cos(200*v))
	}
	return sum
}

func TestTheDescentKeepsWhatIsSmooth(t *testing.T) { clearAll(t, smoothBars()) }

func smoothBars() []bar {
	return []bar{
		{"an ascent that stops short is no worse case", valley.withY(10, chain), 12, 1e-6, want{1, 1, true}},
		{"a loose tolerance ends the run", quadratics(6, 1, 1, 10).hidden().under(solver.Options{Tolerance: 1}), 12, 5, want{1, 1, true}},
		{"a concave y spares most of the poll", plain(40, 0, func(x []float64) float64 { return from(1, x) }).withY(1, follows).concave(), 4, 1e-6, want{1, 1, true}},
		{"a fall that y takes back is not tried", named("W10, n = 10"), 4, 1e-6, want{1, 1, true}},
		{"with a y, the noise is first sought on the finest scale", smoothSuite.with(rippled).concave(), 11, 3e-3, want{0.9, 0, true}},
		{"competing cases go to the bundle", named("CB3"), 4, 1e-6, want{1, 1, true}},
	}
}

func TestAPollLeavesAFalseMinimum(t *testing.T) { clearAll(t, pollBars()) }

func pollBars() []bar {
	stairs := func(x []float64) float64 { return 1 + math.Abs(math.Round(x[0])-3)/20 + 25*from(0, x[1:]) }
	coupled := func(x, y []float64) float64 { return -50 * square(floats.Distance(x[1:], y, 2)) }
	ledge := func(x []float64) float64 { return square(x[0]) - 0.05*min(math.Floor(max(x[0], 0)/0.09), 1) }
	kinked := func(x []float64) float64 { return square(math.Round(x[0])-3) + math.Abs(x[1]+2) }
	return []bar{
		{"stairs beside a strong coupling", plain(3, 1, stairs).withY(2, coupled).concave(), 8, 1e-6, want{1, 1, false}},
		{"stairs beside a kink", plain(2, 0, kinked), 8, 1e-6, want{1, 1, false}},
		{"ripples", plain(2, 0, ripples), 32, 2e-2, want{0.9, 0, true}},
		{"a ledge beyond the reach of one line", plain(1, 0.0081-0.05, ledge).with(func(p *posed, _ uint64) { p.X0[0] = -0.02 }).withY(1, follows), 8, 1e-4, want{1, 0, false}},
		{"ripples with a concave y", plain(2, 0, ripples).withY(1, follows).concave(), 96, 2e-2, want{0.8, 0, true}},
	}
}

// Φ = 100 + 22,501‖x‖² near 0. An error in y that F's digits cannot show moves ∇Φ a hundredfold.
func TestAToleranceAllowsForWhatRoundingHidesInY(t *testing.T) {
	for _, digits := range []int{8, 9, 10} {
		for seed := range uint64(12) {
			tolerance := math.Pow(10, -2-float64(seed%3))
			res, _ := solve(t, solver.Problem{X0: at(0.01, float64(seed)/1000), Y0: all(2, 0), Concave: true, F: func(x, y []float64, _ uint64) float64 {
				return known.Round(104+from(0, x)+300*floats.Dot(x, y)-2*(math.Cosh(y[0])+math.Cosh(y[1])), digits)
			}}, solver.Options{Seed: seed, Tolerance: tolerance})
			if slope := 45_002 * floats.Norm(res.X, 2); res.Converged && slope > tolerance {
				t.Errorf("%d digits, seed %d: converged at %g times the tolerance", digits, seed, slope/tolerance)
			}
		}
	}
}

func TestAToleranceAllowsForRoundingInX(t *testing.T) {
	for seed := range uint64(12) {
		res, _ := solve(t, bowl.scaled(1, 100).rounded(6)(seed).Problem, solver.Options{Seed: seed, Tolerance: 1e-5})
		if slope := 2 * math.Sqrt(from(1, res.X)); res.Converged && slope > 1e-5 {
			t.Errorf("seed %d: converged at a slope of %g", seed, slope)
		}
	}
}

func TestALongYGetsNoScreenings(t *testing.T) {
	p := quadratics(10, 1, 1, 1).hidden().withY(100, func(x, y []float64) float64 { return -from(x[0], y) })
	queriesToCheck := func(f family) (queries int64) {
		if _, err := solver.Solve(t.Context(), f(0).Problem, solver.Options{Progress: func(now solver.Progress) {
			if now.Phase == "audit" {
				queries = now.Queries
			}
		}}); err != nil {
			t.Fatal(err)
		}
		return queries
	}
	if wary, trusting := queriesToCheck(p), queriesToCheck(p.concave()); wary != trusting {
		t.Errorf("%d queries before the audit, and %d if f is declared concave", wary, trusting)
	}
}

func TestAStrayFirstValueDoesNotSetTheScale(t *testing.T) {
	p := bowl(0).Problem
	want, _ := solve(t, p, solver.Options{})
	f, first := p.F, true
	p.F = func(x, y []float64, sample uint64) float64 {
		if first {
			first = false
			return 1e30
		}
		return f(x, y, sample)
	}
	if got, _ := solve(t, p, solver.Options{}); !got.Converged || got.Queries > 2*want.Queries {
		t.Errorf("%s after %d queries, and %d with no stray", got.Stop, got.Queries, want.Queries)
	}
}

func TestAProgramThatBreaksAtTheLastMomentIsReported(t *testing.T) {
	p := bowl(0).Problem
	var beforeCheck int64
	if _, err := solver.Solve(t.Context(), p, solver.Options{Progress: func(now solver.Progress) {
		if now.Phase == "audit" {
			beforeCheck = now.Queries
		}
	}}); err != nil || beforeCheck == 0 {
		t.Fatalf("no check, and the error %v", err)
	}
	working := p.F
	for last := range beforeCheck {
		var calls int64
		p.F = func(x, y []float64, sample uint64) float64 {
			if calls++; calls > last {
				return math.NaN()
			}
			return working(x, y, sample)
		}
		if res, err := solver.Solve(t.Context(), p, solver.Options{}); err == nil || last > 0 && !strings.Contains(err.Error(), "where it gave a value before") {
			t.Errorf("F fails from query %d of %d: %s, with the error %v", last+1, beforeCheck, res.Stop, err)
		}
	}
}
