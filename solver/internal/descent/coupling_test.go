package descent

import (
	"math"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/saddle/saddle/solver/internal/testkit/parttest"
)

// coupled is 1 + ½‖x‖² + xᵀBy − ½‖y‖², from its saddle point. The response of y adds
// the squared norm of a row of B to the curvature of Φ.
func coupled(rows ...[]float64) parttest.Problem {
	return parttest.Problem{X: make([]float64, len(rows)), Y: make([]float64, len(rows[0])), F: func(x, y []float64) float64 {
		sum := 1 + floats.Dot(x, x)/2 - floats.Dot(y, y)/2
		for i, row := range rows {
			sum += x[i] * floats.Dot(row, y)
		}
		return sum
	}}
}

func settled(t *testing.T, p parttest.Problem) rig {
	t.Helper()
	d := begin(t, p)
	parttest.Must(t, d.Settle())
	return d
}

func TestTheCouplingToAFewYIsExact(t *testing.T) {
	for seed := range uint64(8) {
		p := coupled([]float64{3, 4, 0}, []float64{1, -1, 1}, []float64{0, 0, 0})
		if p.Seed = seed; seed%2 == 1 {
			p.YSet = parttest.Cube(3, 0, 1) // half the probes must turn round
		}
		d := settled(t, p)
		if !floats.EqualApprox(d.Coupling, []float64{25, 3, 0}, 0.02) || d.Coupling[2] != 0 || math.Abs(d.Curvature(0)-26) > 0.5 {
			t.Errorf("seed %d: got %v, and a curvature of %g", seed, d.Coupling, d.Curvature(0))
		}
	}
}

func TestNoiseIsNoCoupling(t *testing.T) {
	p := coupled([]float64{0, 0}, []float64{0, 0})
	exact := p.F
	p.F = func(x, y []float64) float64 { return exact(x, y) + 1e-9*parttest.Noise(slices.Concat(x, y)...) }
	if d := settled(t, p); slices.Max(d.Coupling) != 0 {
		t.Errorf("got %v", d.Coupling)
	}
}

func TestRandomProbesKeepScalesAndDropChance(t *testing.T) {
	const n = 20
	rows := make([][]float64, n)
	for i := range rows {
		for j := range n {
			rows[i] = append(rows[i], math.Copysign(1, parttest.Noise(float64(i), float64(j))))
		}
	}
	floats.Scale(100, rows[0])
	got := settled(t, coupled(rows...)).Coupling
	alike := slices.Sorted(slices.Values(got[1:]))
	if low, high := alike[2], alike[n-3]; low < n/3 || high > 3*n || high > 1.5*low || got[0] < 100*high {
		t.Errorf("got %.3g, want %d, and 1e4 times that in the first", got, n)
	}
}

func TestLagBoundsTheErrorOfTheGradient(t *testing.T) {
	// At y = 0.1, f can rise by 0.005, and the slope in x is off by 0.3.
	if lag := settled(t, coupled([]float64{3})).Lag(0.005); lag < 0.3 || lag > 1 {
		t.Errorf("got %g", lag)
	}
}

func TestTheProbesOfAWeakYStayNear(t *testing.T) {
	farthest := 0.0
	d := settled(t, parttest.Problem{X: []float64{0}, Y: []float64{0}, F: func(x, y []float64) float64 {
		farthest = max(farthest, math.Abs(y[0]))
		return 1 + x[0]*x[0] - 1e-11*y[0]*y[0]
	}})
	if farthest > d.diff.Widest(0) {
		t.Errorf("y went to %g", farthest)
	}
}

func TestTheCouplingOfALongXThatIsAlikeIsSampled(t *testing.T) {
	const n = 1024
	p := coupled(slices.Repeat([][]float64{{3, 4}}, n)...)
	whole, d := settled(t, p), begin(t, p)
	d.Alike = true
	parttest.Must(t, d.Settle())
	if saved := whole.diff.Queries() - d.diff.Queries(); !floats.EqualApprox(d.Coupling, slices.Repeat([]float64{25}, n), 0.02) || saved < n || d.Alike {
		t.Errorf("got %g to %g, and saved %d queries", slices.Min(d.Coupling), slices.Max(d.Coupling), saved)
	}
}
