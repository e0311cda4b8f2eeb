package bundle

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/saddle/saddle/solver/internal/adversary"
	"github.com/saddle/saddle/solver/internal/convex"
	"github.com/saddle/saddle/solver/internal/descent"
	"github.com/saddle/saddle/solver/internal/differences"
	"github.com/saddle/saddle/solver/internal/testkit/objectivetest"
	"github.com/saddle/saddle/solver/internal/testkit/parttest"
)

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

// bundleAt returns a bundle at x with its units measured, and a case for each y.
func bundleAt(t *testing.T, problem objectivetest.Problem, x []float64, ys ...[]float64) *Bundle {
	t.Helper()
	f, inX, inY := problem.Open(t)
	key := rand.NewPCG(1, 1).Uint64
	diff := differences.New(f, key)
	d := descent.New(diff, inX, inY, key)
	var cases []adversary.Case
	for _, y := range ys {
		must(t, d.Begin(slices.Concat(x, y)))
		cases = append(cases, adversary.Case{Y: y, Value: d.Value})
	}
	p := New(inX, f, diff, adversary.New(adversary.Problem{X: inX, Y: inY}, f, &d.Ascent, Minimize, key), key)
	p.Begin(x, x, cases)
	must(t, p.calibrate())
	return p
}

// plainBundle is bundleAt for an f that has no y.
func plainBundle(t *testing.T, f func(x []float64) float64, set convex.Set, x ...float64) *Bundle {
	t.Helper()
	problem := objectivetest.Of(len(x), 0, func(x, _ []float64) float64 { return f(x) })
	problem.XSet = set
	return bundleAt(t, problem, x, nil)
}

// inY is a bundle at x = 0 on x² + g(y), for y in [−1, 1]ⁿ.
func inY(t *testing.T, g func(y []float64) float64, ys ...[]float64) *Bundle {
	t.Helper()
	problem := objectivetest.Of(1, len(ys[0]), func(x, y []float64) float64 { return x[0]*x[0] + g(y) })
	problem.YSet = parttest.Cube(len(ys[0]), -1, 1)
	return bundleAt(t, problem, at(0), ys...)
}

func at(v ...float64) []float64 { return v }

func square(v float64) float64 { return v * v }

func (p *Bundle) mustPlan(t *testing.T) *plan {
	t.Helper()
	s, err := p.plan()
	must(t, err)
	return s
}

func TestUnitsAreMeasuredAtTheScaleOfEachVariable(t *testing.T) {
	for _, c := range []struct {
		name string
		f    func(x []float64) float64
		want float64
	}{
		{"a narrow valley", func(x []float64) float64 { return math.Sqrt(1 + square(1e5*x[0])) }, 1e10},
		{"close to a failure", func(x []float64) float64 { return 1 + square(x[0]) + 0*math.Sqrt(1e-6-square(x[0])) }, 2},
		{"close to a penalty", func(x []float64) float64 { return 1 + square(x[0]) + 1e12*math.Floor(1e3*math.Abs(x[0])) }, 2},
		{"a line", func(x []float64) float64 { return math.Exp(math.Log(3 + x[0]/7)) }, 0},
		{"a noisy parabola", func(x []float64) float64 { return 1 + 1e3*square(x[0]) + 1e-3*parttest.Noise(x...) }, 2e3},
	} {
		if got := plainBundle(t, c.f, nil, 0).Units.Stiffness[0]; math.Abs(got-c.want) > 0.1*c.want {
			t.Errorf("%s: the stiffness is %g, want %g", c.name, got, c.want)
		}
	}
}

func TestUnitsAreMeasuredAgainFarAway(t *testing.T) {
	p := plainBundle(t, func(x []float64) float64 { return 1 + max(square(x[0]), 1e-2*square(square(x[0])))*1e-4 }, nil, 0)
	p.X[0] = 20
	p.Pieces[0].Value = 1.16
	if must(t, p.calibrate()); math.Abs(p.Units.Stiffness[0]-48e-4) > 1e-4 {
		t.Errorf("the stiffness is %v, want 0.0048", p.Units.Stiffness)
	}
}

func TestARadiusThatShowsNoBendGrows(t *testing.T) {
	p := plainBundle(t, func(x []float64) float64 { return 1 + square(x[0]) }, nil, 0)
	p.Units.Radius[0], p.Units.Stiffness = 1e-10, nil
	if must(t, p.calibrate()); math.Abs(p.Units.Stiffness[0]-2) > 1e-3 {
		t.Errorf("the stiffness is %v, want 2", p.Units.Stiffness)
	}
}

func TestACutHasTheSlopeOfOneSide(t *testing.T) {
	for _, c := range []struct {
		name  string
		f     func(x []float64) float64
		set   convex.Set
		holds func(a, b float64) bool
	}{
		{"a kink", func(x []float64) float64 { return 1 + math.Abs(x[0]-x[1]) }, nil, func(a, b float64) bool { return math.Abs(a+b) < 1e-3 }},
		{"a kink in a corner", func(x []float64) float64 { return 1 + math.Abs(x[0]-x[1]) }, parttest.Cube(2, 0, 1), func(a, b float64) bool { return math.Abs(a+b) < 1e-3 }},
		{"beside failures", func(x []float64) float64 { return 1 + x[0] + 0*math.Sqrt(min(x[0], x[1])) }, nil, func(a, b float64) bool { return math.Abs(a-1)+math.Abs(b) < 1e-3 }},
		{"beside a penalty", func(x []float64) float64 { return 1 + x[0] + 1e12*math.Ceil(max(x[0], x[1], 0)) }, nil, func(a, b float64) bool { return math.Abs(a-1)+math.Abs(b) < 1e-3 }},
		{"a stiff variable", func(x []float64) float64 { return math.Sqrt(1+square(1e5*x[0])) + x[1] }, nil, func(a, b float64) bool { return math.Abs(a) < 10 && math.Abs(b-1) < 1e-3 }},
	} {
		p := plainBundle(t, c.f, c.set, 0, 0)
		for range 12 {
			cuts, err := p.touch(p.X, p.Worst())
			if must(t, err); cuts[0].Slope == nil || !c.holds(cuts[0].Slope[0], cuts[0].Slope[1]) {
				t.Errorf("%s: the slope is %v", c.name, cuts[0].Slope)
			}
		}
	}
}

func TestAPointWithNoSlopeIsEnclosed(t *testing.T) {
	p := plainBundle(t, func(x []float64) float64 { return 1 + 0*math.Sqrt(-math.Abs(x[0])) }, nil, 0)
	if p.mustPlan(t); !p.Enclosed {
		t.Error("the bundle takes the point for stationary")
	}
}

func TestStationarityIncludesTheErrorOfASlope(t *testing.T) {
	p := plainBundle(t, func([]float64) float64 { return 1e9 }, nil, 0)
	if p.mustPlan(t); p.Stationarity < 1e-7 {
		t.Errorf("values that are rounded to 1e-7 vouch for a slope of %g", p.Stationarity)
	}
}

func TestACutAboveItsPieceIsNotTrusted(t *testing.T) {
	p := plainBundle(t, func(x []float64) float64 { return -square(x[0]) }, nil, 0)
	p.Pieces[0].Cuts = []cut{{At: at(1), Slope: at(-2), Value: -1}}
	if terms := p.terms(); terms[0].offset != -1 {
		t.Errorf("a cut that is 1 too high has the offset %g", terms[0].offset)
	}
}

func TestTheBundleIsBounded(t *testing.T) {
	p := inY(t, func(y []float64) float64 { return -square(y[0]) }, at(0))
	for k := range 100 {
		p.Add([]adversary.Case{{Y: at(float64(1+k) / 100), Value: -square(float64(1+k) / 100)}})
		p.Pieces[0].Cuts = append(p.Pieces[0].Cuts, cut{At: at(1), Slope: at(2), Value: 1})
	}
	p.X[0], p.Pieces[0].Value = 1, 1
	if p.mustStep(t); len(p.Pieces) > 20 || len(p.Pieces[0].Cuts) > 5 || p.Top().Y[0] != 0 {
		t.Errorf("%d pieces are kept, and %d cuts of the first, %+v", len(p.Pieces), len(p.Pieces[0].Cuts), p.Top())
	}
}

func TestOnlyCasesThatHoldThePointAreWorst(t *testing.T) {
	p := inY(t, func(y []float64) float64 { return square(y[0]) + square(y[1]) }, at(1, 1), at(1, -1), at(-1, 1), at(0, 0))
	p.Pieces[2].Used--
	if worst := p.Worst(); len(worst) != 2 || !slices.Equal(worst[1].Y, at(1, -1)) {
		t.Errorf("%+v", worst)
	}
}

func TestABundleFinishesItsAscentsBeforeItSettles(t *testing.T) {
	p := inY(t, func(y []float64) float64 { return -square(y[0] - 0.5) }, at(0.4))
	if must(t, p.settle()); p.Top().Value < -1e-9 {
		t.Errorf("the worst case is %+v", p.Top())
	}
}

func TestEndlessRefusalsAreAStall(t *testing.T) {
	p := plainBundle(t, func(x []float64) float64 { return square(x[0] - 1) }, nil, 0)
	p.Refuted = 1000
	if moved, err := p.Step(); err != nil || moved || !p.Rebuilt {
		t.Errorf("moved %t, rebuilt %t, error %v", moved, p.Rebuilt, err)
	}
}

func TestAPlanKeepsToACurvedSet(t *testing.T) {
	p := plainBundle(t, func(x []float64) float64 { return -x[0] }, convex.Ball{Radius: 1}, 0, 0.9)
	p.Metric.begin(at(1e-3, 1e-6))
	if s := p.mustPlan(t); s.gain < 0.99 {
		t.Errorf("the target is %v, want (1, 0)", s.target)
	}
}

func TestATrialFindsPhi(t *testing.T) {
	twoHills := func(x, y []float64) float64 {
		return max(-square(y[0]+0.5), -0.01+x[0]/2-10*square(y[0]-0.5-x[0]))
	}
	failsFarOut := func(x, y []float64) float64 { return twoHills(x, y) + 0*math.Sqrt(0.05-x[0]*y[0]) }
	for _, c := range []struct {
		name      string
		f         func(x, y []float64) float64
		ys        [][]float64
		active    int
		screening bool
		want      float64
	}{
		{"a lower case that climbs higher", twoHills, [][]float64{{-0.5}, {0.5}}, 2, false, 0.09},
		{"a case that is not in the bundle", twoHills, [][]float64{{-0.5}}, 1, true, 0.09},
		{"an idle case that fails", failsFarOut, [][]float64{{-0.5}, {0.5}}, 1, false, 0},
		{"an f with no top", func(x, y []float64) float64 { return (x[0] - 0.1) * square(y[0]-1e-3*x[0]) }, [][]float64{{0}}, 1, false, math.Inf(1)},
	} {
		problem, limit := objectivetest.Of(1, 1, c.f), 1e200
		if !math.IsInf(c.want, 0) {
			problem.YSet, limit = parttest.Cube(1, -1, 1), 1
		}
		p := bundleAt(t, problem, at(0), c.ys...)
		if !c.screening {
			p.Screenings = screenings{Patience: 1, Cost: 1e9}
		}
		got, err := p.try(at(0.2), limit, 1e-3, p.Pieces[:c.active])
		if must(t, err); got.value != c.want && !(math.Abs(got.value-c.want) < 1e-5) {
			t.Errorf("%s: Φ is given as %g, want %g", c.name, got.value, c.want)
		}
	}
}

func TestAPieceFollowsItsMaximumButDoesNotJump(t *testing.T) {
	for _, c := range []struct {
		name  string
		f     func(x, y []float64) float64
		ys    [][]float64
		found int
	}{
		{"a hill that moves", func(x, y []float64) float64 { return -square(y[0] - x[0]) }, [][]float64{{0}}, 0},
		{"a slope that turns", func(x, y []float64) float64 { return (x[0] - 0.1) * y[0] }, [][]float64{{-1}}, 1},
		{"a slope that turns to a known case", func(x, y []float64) float64 { return (x[0] - 0.1) * y[0] }, [][]float64{{-1}, {1}}, 0},
	} {
		problem := objectivetest.Of(1, 1, c.f)
		problem.YSet = parttest.Cube(1, -1, 1)
		p := bundleAt(t, problem, at(0), c.ys...)
		p.Screenings = screenings{Patience: 1, Cost: 1e9}
		got, err := p.try(at(0.2), 1, 1e-3, p.Pieces)
		if must(t, err); len(got.found) != c.found {
			t.Errorf("%s: the new cases are %+v", c.name, got.found)
		}
	}
}

func TestScreeningsThatFindNothingGrowRareButNeverEnd(t *testing.T) {
	p := inY(t, func(y []float64) float64 { return -square(y[0]) }, at(0))
	for range 20 {
		must(t, p.screen(&trial{x: p.X, cases: p.Worst()}, 1, 1e-9))
	}
	if p.screeningIsDue(1) || !p.screeningIsDue(1e-4) || p.Screenings.Patience > 100 {
		t.Errorf("after many screenings: %+v", p.Screenings)
	}
	if p.Add(p.Worst()); !p.screeningIsDue(1) {
		t.Error("no screening is due after a case was missed")
	}
}
