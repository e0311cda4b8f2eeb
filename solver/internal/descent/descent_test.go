package descent

import (
	"errors"
	"math"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/saddle/saddle/solver/internal/convex"
	"github.com/saddle/saddle/solver/internal/stepper"
	"github.com/saddle/saddle/solver/internal/testkit/parttest"
)

// descend steps until the descent stalls or struggles, and returns its error.
func (d rig) descend() error {
	for range 1000 {
		if err := d.Step(); err != nil || d.Stalled || d.Struggling() {
			return err
		}
	}
	return errors.New("the descent does not end")
}

// inX returns the problem of minimising −f, with no y.
func inX(f func(x []float64) float64, set convex.Set, start ...float64) parttest.Problem {
	return parttest.Problem{F: func(x, _ []float64) float64 { return -f(x) }, X: start, XSet: set}
}

func TestADescentStallsAtTheAnswer(t *testing.T) {
	// Φ = (x − 1)²/2 + 50x², and Φ = 2x² − x, though f is concave in x.
	strong := func(x, y []float64) float64 { return (x[0]-1)*(x[0]-1)/2 + 10*x[0]*y[0] - y[0]*y[0]/2 }
	concave := func(x, y []float64) float64 { return -x[0] - 2*x[0]*x[0] + 4*x[0]*y[0] - y[0]*y[0] }
	for _, c := range []struct {
		name string
		p    parttest.Problem
		want []float64
	}{
		{"a curved valley", inX(ridge, nil, -1.2, 1), []float64{1, 1}},
		{"a box", inX(ridge, parttest.Cube(2, -2, 0.5), -1.2, 0), []float64{0.5, 0.25}},
		{"a simplex", inX(around(1, 0.5, -1), convex.Simplex{}, 0, 0, 1), []float64{0.75, 0.25, 0}},
		{"a strong coupling", parttest.Problem{F: strong, X: []float64{3}, Y: []float64{0}}, []float64{1.0 / 101, 10.0 / 101}},
		{"concave in x", parttest.Problem{F: concave, X: []float64{3}, Y: []float64{0}}, []float64{0.25, 0.5}},
	} {
		for _, lookahead := range []int{1, 8} {
			d := begin(t, c.p)
			d.f.LookAhead(lookahead)
			parttest.Must(t, d.Settle())
			if err := d.descend(); err != nil || d.Struggling() || floats.Distance(d.Z, c.want, 2) > 1e-6 {
				t.Errorf("%s, %d ahead: got %v with a strain of %g, %v", c.name, lookahead, d.Z, d.Strain, err)
			}
		}
	}
}

func TestVerifyLeavesAMaximumInX(t *testing.T) {
	d := settled(t, parttest.Along(math.Cos, 0))
	if parttest.Must(t, d.Verify()); d.Value >= 1 || d.Value != math.Cos(d.Z[0]) || d.Gain < 1e-12 {
		t.Errorf("got %g at %v, and a gain of %g", d.Value, d.Z, d.Gain)
	}
}

func TestADescentWithoutBound(t *testing.T) {
	if err := settled(t, parttest.Along(func(x float64) float64 { return x }, 1)).descend(); !errors.Is(err, stepper.ErrUnbounded) {
		t.Errorf("got %v", err)
	}
}

func TestADescentStrugglesAtKinksAndCliffs(t *testing.T) {
	beyond := func(value float64) parttest.Problem {
		return inX(func(x []float64) float64 {
			if x[0]+x[1] > 1 {
				return -value
			}
			return ridge(x)
		}, nil, -1.2, 1)
	}
	for name, p := range map[string]parttest.Problem{
		"a kink of Φ": {X: []float64{1, 2}, Y: []float64{0}, YSet: parttest.Cube(1, -1, 1), F: func(x, y []float64) float64 {
			return 10*y[0]*(x[0]-x[1]*x[1]) + floats.Dot(x, x) + x[1]
		}},
		"a penalty":        beyond(1e6),
		"a failing region": beyond(math.NaN()),
	} {
		d := settled(t, p)
		if err := d.descend(); err != nil || !d.Struggling() {
			t.Errorf("%s: the strain is %g at %v, %v", name, d.Strain, d.Z, err)
		}
	}
}

func TestRoundingLeavesOutASlopeThatPressesOnABound(t *testing.T) {
	p := parttest.Along(func(x float64) float64 { return 1 + x + x*x }, 0)
	free := settled(t, p).Rounding()
	p.XSet = parttest.Cube(1, 0, 1)
	if pressed := settled(t, p).Rounding(); free < 1e-13 || free > 1e-9 || pressed != 0 {
		t.Errorf("got %g when free, and %g on a bound", free, pressed)
	}
}

func TestSquaredSizeIsInTheMetricOfPhiAndOfY(t *testing.T) {
	p := coupled([]float64{3})
	if got := settled(t, p).SquaredSize([]float64{10, 2}); math.Abs(got-14) > 0.1 {
		t.Errorf("got %g, want 10²/10 + 2²/1", got)
	}
	p.YSet = parttest.Cube(1, 0, 1)
	if got := settled(t, p).SquaredSize([]float64{10, 2}); math.Abs(got-10) > 0.1 {
		t.Errorf("with y on a bound: got %g, want 10", got)
	}
}
