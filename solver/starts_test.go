package solver_test

import (
	"math"
	"testing"

	"github.com/saddle/saddle/internal/testkit/known/worst"
	"github.com/saddle/saddle/solver"
)

// threeWells has minima of 2, 1 and 0, at −4, 0 and 4.
func threeWells(x []float64) float64 {
	return min(square(x[0]+4)+2, square(x[0])+1, square(x[0]-4))
}

// inWells starts in the highest of the three wells. With y, Φ is 1 more than they are.
func inWells(withY bool) solver.Problem {
	p := plain(threeWells, -5)
	if withY {
		p = scalar(func(x, y float64) float64 { return threeWells([]float64{x}) + square((y+0.5)/1.5) }, -5, -0.9)
		p.YSet = cube(1, -1, 1)
	}
	p.XSet = cube(1, -6, 6)
	return p
}

func TestStartsFindTheBestMinimum(t *testing.T) {
	for rise, p := range []solver.Problem{inWells(false), inWells(true)} {
		for seed := range someSeeds(3) {
			one := mustSolve(t, p, solver.Options{Seed: seed})
			wantNear(t, "x from one start", one.X, []float64{-4}, 1e-5)
			wantSameResult(t, mustSolve(t, p, solver.Options{Seed: seed, Starts: 1}), one)

			res := mustSolve(t, p, solver.Options{Seed: seed, Starts: 6})
			wantNear(t, "x and the value", append(res.X, res.Value), []float64{4, float64(rise)}, 1e-5)
			if !res.Converged || res.Audit.Done != (len(p.Y0) > 0) {
				t.Errorf("seed %d: got %+v", seed, res)
			}
		}
	}
}

func TestStartsSolveBertsimas(t *testing.T) {
	if testing.Short() {
		t.Skip("slow under the race detector")
	}
	known := worst.Named("Bertsimas")
	p, o := known.Pose(0)
	o.MaxQueries = 50_000
	res := mustSolve(t, p, o)
	wantNear(t, "Φ and the value", []float64{known.Phi(res.X), res.Value}, filled(2, known.Optimum), known.Tolerance())
}

// Once a start has ended, more queries can only bring a lower Φ, and its true value.
func TestStartsUnderABudgetKeepTheBest(t *testing.T) {
	for rise, p := range []solver.Problem{inWells(false), inWells(true)} {
		first, all := mustSolve(t, p, solver.Options{}), mustSolve(t, p, solver.Options{Starts: 6})
		best := first.Value
		for budget := first.Queries; budget < all.Queries; budget += all.Queries / 20 {
			res := mustSolve(t, p, solver.Options{Starts: 6, MaxQueries: budget})
			phi := threeWells(res.X) + float64(rise)
			if res.Stop != solver.StopBudget || res.Queries > budget || phi > best+1e-9 || math.Abs(res.Value-phi) > 1e-9 {
				t.Errorf("budget %d: Φ is %v, and was %v with less: %+v", budget, phi, best, res)
			}
			best = phi
		}
	}
}

func TestStartsOutliveOnesThatFail(t *testing.T) {
	p := plain(func(x []float64) float64 {
		if x[0] < 3.5 || x[0] > 4.5 {
			return math.NaN()
		}
		return threeWells(x)
	}, -5)
	p.XSet = cube(1, -6, 6)
	for seed := range uint64(5) {
		res := mustSolve(t, p, solver.Options{Seed: seed, Starts: 8})
		if wantNear(t, "x", res.X, []float64{4}, 1e-5); !res.Converged || res.Failures == 0 {
			t.Errorf("seed %d: got %+v", seed, res)
		}
	}
	res, err := solver.Solve(t.Context(), plain(func([]float64) float64 { return math.NaN() }, 0), solver.Options{Starts: 3})
	if wantError(t, err, "NaN"); res.Stop != solver.StopFailed || res.HasValue {
		t.Errorf("every start fails: got %+v", res)
	}
}
