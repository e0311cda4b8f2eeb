package auto_test

import (
	"math"
	"testing"

	"github.com/saddle/saddle/solver"
)

// The worst y is either end, and the least Φ in a set is at its point nearest to 0.
func TestWorstCasesCompeteInALongX(t *testing.T) {
	const n = 600
	weight := func(i int) float64 { return float64(1 - 2*(i%2)) }
	f := func(x, y []float64, sample uint64) (sum float64) {
		at := 2*float64(sample) - 1
		if len(y) > 0 {
			at = y[0]
		}
		for i := range x {
			sum += square(x[i]-weight(i)*at) / n
		}
		return sum
	}
	lo, start := all(n, -1), all(n, 0)
	for i := range start {
		if start[i] = 1 + weight(i)/2 + normal(uint64(i))/4; i%4 < 2 {
			lo[i] = 0.5
		}
	}
	for name, c := range map[string]struct {
		set       solver.Set
		scenarios bool
		least     float64
	}{
		"free":                {nil, false, 1},
		"between scenarios":   {nil, true, 1},
		"half on its bounds":  {solver.Box(lo, all(n, 1.2)), false, 1.125},
		"on a simplex":        {solver.Simplex(), false, 1 + 1.0/n/n},
		"on a ball's surface": {solver.Ball(all(n, 1), math.Sqrt(n)/2), false, 1.25},
	} {
		p := solver.Problem{F: f, X0: start, XSet: c.set, Y0: all(1, 0), YSet: solver.Box(all(1, -1), all(1, 1))}
		if c.scenarios {
			p.Y0, p.YSet, p.Samples, p.WorstSample = nil, nil, 2, true
		}
		if res, _ := solve(t, p, solver.Options{MaxQueries: 200 * n}); !res.Converged || math.Abs(res.Value-c.least) > 1e-6 {
			t.Errorf("%s: %s at %v after %d queries, want %v", name, res.Stop, res.Value, res.Queries, c.least)
		}
	}
}

func TestALongXDoesNotConvergeAtAFailingEdge(t *testing.T) {
	const n = 600
	res, _ := solve(t, solver.Problem{X0: all(n, 0), Samples: 2, WorstSample: true, F: func(x, _ []float64, sample uint64) float64 {
		return from(1+float64(sample), x)/n + 0*math.Sqrt(0.5-x[0])
	}}, solver.Options{MaxQueries: 200 * n})
	if res.Converged || res.Value > 2.5 {
		t.Errorf("%s at %v", res.Stop, res.Value)
	}
}

// From this start, x comes to rest where each y is at its lowest.
func TestWorstCasesCompeteInALongY(t *testing.T) {
	const m = 600
	res, _ := solve(t, solver.Problem{
		F:  func(x, y []float64, _ uint64) float64 { return (from(-x[0], y[:m/2]) + from(-x[1], y[m/2:])) / m },
		X0: []float64{0, 0.7}, Y0: all(m, 0), YSet: solver.Box(all(m, -1), all(m, 1)),
	}, solver.Options{MaxQueries: 500 * m})
	if !res.Converged || math.Abs(res.Value-1) > 1e-6 || from(0, res.X) > 1e-12 {
		t.Errorf("%s at %v, with x = %v, after %d queries", res.Stop, res.Value, res.X, res.Queries)
	}
}
