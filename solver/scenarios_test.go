package solver_test

import (
	"math"
	"runtime"
	"slices"
	"strings"
	"testing"

	"github.com/saddle/saddle/solver"
)

// circle is the largest squared distance to n points. The last three lie on the unit
// circle around the origin, and the rest well inside it: Φ* is 1, at 0.
func circle(n int) solver.Problem {
	rim := [][]float64{{1, 0}, {-0.6, 0.8}, {-0.6, -0.8}}
	points := make([][]float64, n-len(rim), n)
	for k := range points {
		points[k] = []float64{noise(uint64(k), 0) / 3, noise(uint64(k), 1) / 3}
	}
	points = append(points, rim...)
	return solver.Problem{
		F:  func(x, _ []float64, sample uint64) float64 { return distanceTo(points[sample]...)(x) },
		X0: []float64{3, 2}, Samples: n, WorstSample: true,
	}
}

// circleWithPlay adds a term that is largest, at 1, for y = 1 in the odd scenarios and
// y = −1 in the even ones. The other end is a lower maximum.
func circleWithPlay(n int) solver.Problem {
	p := circle(n)
	f := p.F
	p.F = func(x, y []float64, sample uint64) float64 {
		return f(x, y, sample) + square((y[0]+float64(sample%2)-0.5)/1.5)
	}
	p.Y0, p.YSet = []float64{0.9}, cube(1, -1, 1)
	return p
}

func worstScenario(p solver.Problem, x []float64) float64 {
	highest := math.Inf(-1)
	for sample := range uint64(p.Samples) {
		highest = max(highest, p.F(x, nil, sample))
	}
	return highest
}

func TestWorstSampleFindsTheScenariosThatCount(t *testing.T) {
	for _, c := range []struct {
		p     solver.Problem
		least float64
	}{{circle(3), 1}, {circle(500), 1}, {circleWithPlay(8), 2}} {
		res := mustSolve(t, c.p, solver.Options{})
		wantNear(t, "x and the value", append(res.X, res.Value), []float64{0, 0, c.least}, 1e-6)
		wantTrueCases(t, c.p, res)
		var samples []uint64
		for _, w := range res.WorstCases {
			samples = append(samples, w.Sample)
		}
		slices.Sort(samples)
		if n := uint64(c.p.Samples); !res.Converged || !res.Audit.Done || !slices.Equal(samples, []uint64{n - 3, n - 2, n - 1}) {
			t.Errorf("%d scenarios: got %+v", n, res)
		}
	}
}

func TestWorstSampleSkipsMostScenariosAtMostPoints(t *testing.T) {
	p, points := circle(1000), map[[2]float64]bool{}
	f := p.F
	p.F = func(x, y []float64, sample uint64) float64 {
		points[[2]float64(x)] = true
		return f(x, y, sample)
	}
	res := mustSolve(t, p, solver.Options{})
	if all := int64(len(points) * p.Samples); !res.Converged || res.Queries > all/5 {
		t.Errorf("%s after %d queries; all scenarios at its %d points take %d", res.Stop, res.Queries, len(points), all)
	}
}

func TestWorstSampleCutShortHasATrueValue(t *testing.T) {
	p := circle(60)
	for _, budget := range budgetsUpTo(mustSolve(t, p, solver.Options{}).Queries, 0.04) {
		res := mustSolve(t, p, solver.Options{MaxQueries: budget})
		if want := worstScenario(p, res.X); res.HasValue && res.Value != want || !res.HasValue && budget > 2*int64(p.Samples) {
			t.Errorf("budget %d: the worst scenario has %v: %+v", budget, want, res)
		}
	}
}

func TestManyScenariosAreSearchedAFewAtATime(t *testing.T) {
	const count = 3000
	most := 0
	p := solver.Problem{X0: []float64{3}, Y0: []float64{0}, YSet: solver.Box([]float64{-1}, []float64{1}), Samples: count, WorstSample: true}
	p.F = func(x, y []float64, sample uint64) float64 {
		most = max(most, runtime.NumGoroutine())
		return square(x[0] - float64(sample)/(count-1) - y[0])
	}
	before := runtime.NumGoroutine()
	res := mustSolve(t, p, solver.Options{Workers: 1})
	if !res.Converged || math.Abs(res.Value-2.25) > 1e-6 || res.Audit.Maxima < count || most-before > count/3 {
		t.Errorf("%s at %v, with %d maxima and %d goroutines", res.Stop, res.Value, res.Audit.Maxima, most-before)
	}
	p.Samples = 1_000_001
	if _, err := solver.Solve(t.Context(), p, solver.Options{}); err == nil || !strings.Contains(err.Error(), "limited to 1000000") {
		t.Errorf("too many scenarios: %v", err)
	}
}
