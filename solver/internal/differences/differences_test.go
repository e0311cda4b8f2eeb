package differences

import (
	"math"
	"slices"
	"testing"

	"github.com/saddle/saddle/solver/internal/convex"
	"github.com/saddle/saddle/solver/internal/estimate"
	"github.com/saddle/saddle/solver/internal/eval"
	"github.com/saddle/saddle/solver/internal/objective"
	"github.com/saddle/saddle/solver/internal/run"
	"github.com/saddle/saddle/solver/internal/testkit/parttest"
)

// rig is a differentiator that has measured the noise at the start of a run.
type rig struct {
	*Differentiator
	r *run.Run
	t *testing.T
}

func start(t *testing.T, p parttest.Problem) rig {
	t.Helper()
	r, f := p.Start(t)
	g := rig{New(f, r.Key), r, t}
	g.visit(r.Z)
	return g
}

func (g rig) visit(z []float64) {
	g.t.Helper()
	_, err := g.Value(z)
	parttest.Must(g.t, err)
	parttest.Must(g.t, g.WatchNoise(z))
}

// at takes the gradient in x at a point, and returns the queries of its probes.
func (g rig) at(accurate bool, z ...float64) int64 {
	g.t.Helper()
	g.visit(z)
	before := g.Queries()
	parttest.Must(g.t, g.Differentiate(g.r.X, z, accurate))
	return g.Queries() - before
}

func near(got, want, share float64) bool { return math.Abs(got-want) <= share*math.Abs(want) }

// inUnits is e^x in a variable of some unit, which is 1 at a given point.
func inUnits(unit, at float64) func(float64) float64 {
	return func(x float64) float64 { return math.Exp((x - at) / unit) }
}

func TestTheFirstGradientAtEveryScale(t *testing.T) {
	bowl := func(unit float64) func(float64) float64 {
		return func(x float64) float64 { u := x / unit; return 1 + u + u*u + u*u*u*u }
	}
	for _, c := range []struct {
		name      string
		f         func(float64) float64
		at        float64
		set       convex.Set
		slope, to float64 // to this share
		queries   int64
	}{
		{"plain", math.Exp, 0, nil, 1, 1e-9, 2},
		{"a vast f", func(x float64) float64 { return 1e80 * math.Exp(x) }, 0, nil, 1e80, 1e-9, 2},
		{"a tiny f", func(x float64) float64 { return 1e-80 * math.Exp(x) }, 0, nil, 1e-80, 1e-9, 2},
		{"a vast variable", inUnits(1e12, 1e12), 1e12, nil, 1e-12, 1e-9, 2},
		{"a vast variable at 0", inUnits(1e9, 0), 0, nil, 1e-9, 1e-2, 6},
		{"a tiny variable", bowl(1e-9), 0, nil, 1e9, 1e-6, 10},
		{"a variable far from 0 for its unit", inUnits(1, 1e6), 1e6, nil, 1, 1e-6, 6},
		{"a large constant", func(x float64) float64 { return 1e12 + math.Exp(x) }, 0, nil, 1, 1e-2, 10},
		{"on a lower bound", math.Exp, 0, parttest.Cube(1, 0, 1), 1, 1e-8, 2},
		{"on an upper bound", math.Exp, 0, parttest.Cube(1, -1, 0), 1, 1e-8, 2},
		{"in a narrow box", inUnits(1e-6, 0), 0, parttest.Cube(1, -1e-6, 1e-6), 1e6, 1e-6, 6},
		{"fixed", math.Exp, 0, parttest.Cube(1, 0, 0), 0, 0, 0},
		{"six digits", func(x float64) float64 { return math.Round((2+math.Exp(x))*1e5) / 1e5 }, 0, nil, 1, 1e-2, 4},
		{"noise", func(x float64) float64 { return math.Exp(x) + 1e-8*parttest.Noise(x) }, 0, nil, 1, 1e-4, 4},
		{"f fails on one side", func(x float64) float64 { return math.Exp(x) + 0*math.Sqrt(x) }, 0, nil, 1, 1e-8, 4},
		{"f fails on both sides", func(x float64) float64 { return math.Exp(x) + 0*math.Sqrt(1e-14-x*x) }, 0, nil, 1, 1e-6, 12},
	} {
		t.Run(c.name, func(t *testing.T) {
			p := parttest.Along(c.f, c.at)
			p.XSet = c.set
			g := start(t, p)
			if queries := g.at(false, c.at); !near(g.Gradient[0], c.slope, c.to) || queries > c.queries {
				t.Errorf("got %g in %d queries at a radius of %g, want %g in %d", g.Gradient[0], queries, g.Radius[0], c.slope, c.queries)
			}
		})
	}
}

func TestEachCoordinateHasItsOwnRadius(t *testing.T) {
	units := []float64{1e-6, 1e-3, 1, 100}
	g := start(t, parttest.Problem{X: make([]float64, len(units)), F: func(x, _ []float64) (sum float64) {
		for i, unit := range units {
			sum += math.Exp(x[i] / unit)
		}
		return sum
	}})
	for range 3 {
		g.at(true, g.r.Z...)
	}
	for i, unit := range units {
		if !near(g.Gradient[i], 1/unit, 1e-8) || !near(g.Curvature[i], 1/unit/unit, 1e-3) || !near(g.Radius[i]/unit, g.Radius[2], 0.1) {
			t.Errorf("unit %g: slope %g and curvature %g at a radius of %g", unit, g.Gradient[i], g.Curvature[i], g.Radius[i])
		}
	}
}

func TestForwardPassesAreCorrectedAndRefitted(t *testing.T) {
	g, refits := start(t, parttest.Along(func(x float64) float64 { return 10 + x*x }, 1)), 0
	g.at(false, 1)
	for k := range 40 {
		x := 1.01 + float64(k)/100
		if g.at(false, x) > 1 {
			refits++
		}
		if miss := math.Abs(g.Gradient[0] - 2*x); miss > 3*g.SlopeError(0) || g.SlopeError(0) > 1e-8 {
			t.Errorf("at %g: the slope is off by %g, and its error is put at %g", x, miss, g.SlopeError(0))
		}
	}
	if refits < 1 || refits > 8 {
		t.Errorf("%d of 40 passes measured the curvature", refits)
	}
}

func TestWhatMakesTheCurvatureDue(t *testing.T) {
	for name, c := range map[string]struct {
		before func(g rig)
		at     float64
	}{
		"f has fallen far": {func(rig) {}, -5},
		"f has risen far":  {func(rig) {}, 10},
		"Refit":            {func(g rig) { g.Refit(g.r.X) }, 1},
		"Forget":           {func(g rig) { g.Forget() }, 1},
	} {
		g := start(t, parttest.Along(math.Exp, 0))
		g.at(false, 0)
		c.before(g)
		if g.at(false, c.at); !near(g.Curvature[0], math.Exp(c.at), 0.01) {
			t.Errorf("%s: the curvature is %g, want %g", name, g.Curvature[0], math.Exp(c.at))
		}
	}
}

func TestALoneGoodPointIsAFailure(t *testing.T) {
	g := start(t, parttest.Along(func(x float64) float64 { return 1 + math.Sqrt(-(x-1e6)*(x-1e6)) }, 1e6))
	g.Stiffness[0] = 1 // the radius is at its least, and a cut must not round the probes to the point
	if err := g.Differentiate(g.r.X, g.r.Z, false); !eval.NonFinite(err) {
		t.Errorf("got a slope of %g, and %v", g.Gradient[0], err)
	}
}

func TestARippleIsNoiseOnlyOnACoarseScale(t *testing.T) {
	g := start(t, parttest.Along(func(x float64) float64 { return 2 + x + 1e-3*math.Sin(1e4*x) }, 0))
	rippled, err := g.Rippled(g.r.Z)
	if parttest.Must(t, err); g.Noise.Noisy() || !rippled || g.CheapStencil() != estimate.Forward {
		t.Errorf("at first: the noise is %g, and rippled is %v", g.Noise.Measured, rippled)
	}
	g.Coarsen()
	if parttest.Must(t, g.MeasureNoise(g.r.Z)); g.Noise.Measured < 1e-5 || g.CheapStencil() != estimate.Central {
		t.Errorf("on a coarse scale: the noise is %g", g.Noise.Measured)
	}
	if g.at(true, 0); !near(g.Gradient[0], 1, 0.2) {
		t.Errorf("the slope under the ripple is %g, want 1", g.Gradient[0])
	}
	g.Stiffness[0] = 1
	if parttest.Must(t, g.Sharpen(g.r.Z)); g.Noise.Noisy() {
		t.Errorf("on the finest scale: the noise is %g", g.Noise.Measured)
	}
}

func TestSamplesOfAFarLargerF(t *testing.T) {
	r, err := run.New(t.Context(), run.Config{Start: []float64{0}, Population: 2, Workers: 1, Objective: eval.Objective{
		DimX: 1, F: func(x, _ []float64, sample uint64) float64 { return 1e12*float64(sample) + 1 + x[0] + x[0]*x[0] },
	}})
	parttest.Must(t, err)
	defer r.Close()
	g := rig{New(objective.New(r.Cache, r.Est, estimate.All(1)), r.Key), r, t}
	g.at(true, 0)
	out, err := g.Sample(r.Z, estimate.All(2), true)
	if parttest.Must(t, err); !near(out.Gradient[0], 1, 0.01) || g.Noise.Magnitude != 1 {
		t.Errorf("the slope is %g, and the diff's magnitude %g; want 1 and 1", out.Gradient[0], g.Noise.Magnitude)
	}
}

func saddle() parttest.Problem {
	return parttest.Problem{X: []float64{0, 0}, Y: []float64{0}, F: func(x, y []float64) float64 {
		return math.Exp(x[0]) + math.Exp(2*x[1]) - math.Exp(3*y[0])
	}}
}

func TestAForkIsAdoptedInOneBlock(t *testing.T) {
	g := start(t, saddle())
	g.at(true, 0, 0, 0)
	before, fork := slices.Clone(g.Gradient), g.Fork(g.f)
	for _, b := range []estimate.Block{g.r.X, g.r.Y} {
		parttest.Must(t, fork.Differentiate(b, []float64{1, 1, 0}, true))
	}
	if !slices.Equal(g.Gradient, before) {
		t.Errorf("the fork changed the gradient to %v", g.Gradient)
	}
	if g.Adopt(fork, g.r.Y); !slices.Equal(g.Gradient[:2], before[:2]) || !near(g.Gradient[2], -3, 1e-6) || g.Schedules[1].Passes != 1 {
		t.Errorf("got %v and %+v", g.Gradient, g.Schedules)
	}
}

func TestForeseenDifferencesAreFree(t *testing.T) {
	g, z := start(t, saddle()), []float64{1, 0, 0}
	g.at(true, 0, 0, 0)
	if rungs := g.Rungs(g.r.X.Span); rungs != 1 {
		t.Errorf("%d rungs without a lookahead", rungs)
	}
	for width := 2; width < 10; width++ {
		g.f.LookAhead(width)
		if rungs := g.Rungs(g.r.X.Span); rungs < 3 || rungs >= 3+width || (rungs+2)%width != 0 {
			t.Errorf("%d rungs and 2 probes do not fill lists of %d", rungs, width)
		}
	}
	parttest.Must(t, g.Foresee([][]float64{z}, g.r.X.Span))
	if queries := g.at(false, z...); queries != 0 || !near(g.Gradient[0], math.E, 1e-4) {
		t.Errorf("got %v in %d more queries", g.Gradient, queries)
	}
}
