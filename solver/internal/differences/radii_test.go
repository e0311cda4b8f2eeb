package differences

import (
	"math"
	"testing"

	"github.com/saddle/saddle/solver/internal/estimate"
	"github.com/saddle/saddle/solver/internal/testkit/parttest"
)

func TestAFlatCoordinateKeepsOffACliff(t *testing.T) {
	met := 0
	g := start(t, parttest.Problem{X: []float64{0, 0}, F: func(x, _ []float64) float64 {
		if x[0] > 0.05 {
			met++
		}
		return 1e3*max(x[0]-0.05, 0) + math.Exp(x[1])
	}})
	for k := range 10 {
		g.at(true, 0, float64(k)*1e-4)
	}
	if met != 1 || g.Gradient[0] != 0 {
		t.Errorf("%d probes met the cliff, and the slope is %g", met, g.Gradient[0])
	}
}

func TestAPassIsNotRepeatedInVain(t *testing.T) {
	for name, c := range map[string]struct {
		p      parttest.Problem
		passes int64
	}{
		"the slope dwarfs the bend":    {parttest.Along(func(x float64) float64 { return 1e-12 + x + x*x }, 0), 1},
		"the radius can hardly shrink": {parttest.Along(func(x float64) float64 { return 1e-12 + math.Abs(x-1) }, 1), 3},
	} {
		g := start(t, c.p)
		g.Noise.Measured = 0     // as if it had been measured on a shorter line
		g.f.Use(estimate.All(1)) // as in a large sum, no value is remembered
		if queries := g.at(true, c.p.X...); queries > 3*c.passes {
			t.Errorf("%s: %d queries", name, queries)
		}
	}
}

func TestErrorsAreNoCurvature(t *testing.T) {
	for k := range 8 {
		slope := 0.3 + float64(k)/7
		for name, f := range map[string]func(float64) float64{
			"noise":                      func(x float64) float64 { return 1 + slope*x + 1e-9*parttest.Noise(x, slope) },
			"the rounding of the probes": func(x float64) float64 { return slope * (x + 1e-9) },
		} {
			p := parttest.Along(f, 0)
			p.XSet = parttest.Cube(1, 0, 1) // the errors of two opposite probes would cancel
			g := start(t, p)
			if name != "noise" {
				g.Noise.Measured = 0 // as if it had been measured on a shorter line
			}
			if g.at(true, 0); g.Curvature[0] != 0 {
				t.Errorf("%s: a line of slope %g has the curvature %g", name, slope, g.Curvature[0])
			}
		}
	}
}

func TestAPreciseSlopeKeepsItsRadiusAtAnInflection(t *testing.T) {
	g := start(t, parttest.Along(func(x float64) float64 { return 1 + math.Sin(x) }, 0))
	for range 4 {
		g.at(true, 0)
	}
	if !near(g.Gradient[0], 1, 1e-9) {
		t.Errorf("got %g at a radius of %g", g.Gradient[0], g.Radius[0])
	}
}

func TestHeavyNoiseGetsWideRadii(t *testing.T) {
	g := start(t, parttest.Along(func(x float64) float64 { return 10 + x + x*x + 0.01*parttest.Noise(x) }, 0))
	for range 3 {
		g.at(true, 0)
	}
	if !near(g.Gradient[0], 1, 0.05) || !near(g.Curvature[0], 2, 0.2) {
		t.Errorf("got %g and %g at a radius of %g, want 1 and 2", g.Gradient[0], g.Curvature[0], g.Radius[0])
	}
}

func TestTheErrorOfASlopeInANarrowBox(t *testing.T) {
	p := parttest.Along(math.Exp, 0)
	p.XSet = parttest.Cube(1, 0, 1e-12)
	g := start(t, p)
	if g.at(true, 0); math.Abs(g.Gradient[0]-1) > 3*g.SlopeError(0) || g.SlopeError(0) < 1e-4 {
		t.Errorf("got %g ± %g", g.Gradient[0], g.SlopeError(0))
	}
}

func TestOldRoundingDoesNotSetTheScaleOfAMeasurement(t *testing.T) {
	g := start(t, parttest.Along(func(x float64) float64 { return 2 + x + 1e-3*math.Sin(1e3*x) }, 0))
	g.Noise.Measured, g.Noise.MeasuredAt = 1e6, 1e20
	if g.visit(g.r.Z); g.Noise.Noisy() {
		t.Errorf("a ripple was taken for a noise of %g", g.Noise.Measured)
	}
}
