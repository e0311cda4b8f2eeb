package bundle

import (
	"math"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/saddle/saddle/solver/internal/convex"
	"github.com/saddle/saddle/solver/internal/testkit/objectivetest"
	"github.com/saddle/saddle/solver/internal/testkit/parttest"
)

func (p *Bundle) mustStep(t *testing.T) (moved bool, queries int64) {
	t.Helper()
	before := p.f.Queries()
	moved, err := p.Step()
	must(t, err)
	return moved, p.f.Queries() - before
}

// twoSides is a bundle at x on f, with the cases y = 1 and y = −1, that makes no screening.
func twoSides(t *testing.T, f func(x []float64, y float64) float64, x []float64) *Bundle {
	t.Helper()
	problem := objectivetest.Of(len(x), 1, func(x, y []float64) float64 { return f(x, y[0]) })
	problem.YSet = parttest.Cube(1, -1, 1)
	p := bundleAt(t, problem, x, at(1), at(-1))
	p.Screenings = screenings{Patience: 1, Cost: 1e9}
	return p
}

// overshooting is a bundle at 0 on (x₀ − 1)², whose next step has a given length.
func overshooting(t *testing.T, n int, length float64) *Bundle {
	t.Helper()
	p := plainBundle(t, func(x []float64) float64 { return square(x[0] - 1) }, nil, make([]float64, n)...)
	p.mustPlan(t)
	p.Metric.Weight = 1 / length
	return p
}

func TestAStepThatGainsLittleOfItsPromiseIsRefused(t *testing.T) {
	for length, want := range map[float64]bool{1.5: true, 1.99: false} {
		if moved, _ := overshooting(t, 1, length).mustStep(t); moved != want {
			t.Errorf("a step of %g towards a minimum at 1: moved is %t", length, moved)
		}
	}
}

func TestOneOvershootCostsNoGradient(t *testing.T) {
	if moved, queries := overshooting(t, 20, 5).mustStep(t); moved || queries > 2 {
		t.Errorf("moved is %t after %d queries", moved, queries)
	}
}

func TestAFailureThatTheModelExplainsShortensNoStep(t *testing.T) {
	kink := plainBundle(t, func(x []float64) float64 { return 1 + math.Abs(x[0]-x[1]-0.01) }, nil, 0, 0)
	kink.Refuted = 1
	for name, p := range map[string]*Bundle{
		"a kink":       kink,
		"another case": twoSides(t, func(x []float64, y float64) float64 { return (x[0] + 0.01) * y }, at(0)),
	} {
		p.mustPlan(t)
		p.Metric.Weight = 0.01
		if moved, _ := p.mustStep(t); moved || p.Metric.Weight != 0.01 {
			t.Errorf("%s: moved is %t, and the weight went from 0.01 to %g", name, moved, p.Metric.Weight)
		}
	}
}

func TestALinearCaseKeepsItsSlope(t *testing.T) {
	const n = 40
	p := twoSides(t, func(x []float64, y float64) float64 { return x[1]*y - x[0] }, make([]float64, n))
	var queries [4]int64
	for k := range queries {
		_, queries[k] = p.mustStep(t)
	}
	// Only the worst case gets a new one.
	if len(p.Worst()) != 2 || queries[3] > 3*n/2 {
		t.Errorf("the steps along %d cases took %v queries", len(p.Worst()), queries)
	}
}

func TestAStiffMetricDoesNotSettleTheBundle(t *testing.T) {
	p := overshooting(t, 1, 1e-11)
	p.diff.Noise.Fell(1)
	p.Rebuilt, p.RebuiltAt = true, p.Top().Value
	for !p.Settled {
		p.mustStep(t)
	}
	if p.Top().Value > 1e-9 {
		t.Errorf("the bundle has settled at %v", p.X)
	}
}

func TestAModelIsRebuiltWithTheUnitsAtThePoint(t *testing.T) {
	p := plainBundle(t, func(x []float64) float64 { return 1 + square(x[0]) }, nil, 0)
	p.Units.Stiffness[0] = 1e6 // as a kink near by would have left it
	must(t, p.settle())
	if must(t, p.calibrate()); math.Abs(p.Units.Stiffness[0]-2) > 1e-3 {
		t.Errorf("the stiffness is %v, want 2", p.Units.Stiffness)
	}
}

func TestAnAscentThatCreepsAlongAnEdgeIsGivenUp(t *testing.T) {
	p := inY(t, func(y []float64) float64 { return y[0] + y[1] + 0*math.Sqrt(0.5-floats.Norm(y, 2)) }, at(0.4, -0.2))
	for round := 0; !p.Rebuilt; round++ {
		if must(t, p.settle()); round > 6 {
			t.Fatalf("the ascent goes on from %+v", p.Top())
		}
	}
}

func TestAPlanThatOverflowsStaysPut(t *testing.T) {
	p := plainBundle(t, func(x []float64) float64 { return 1e150 * x[0] }, nil, 0)
	p.Metric.begin(at(1e-200))
	if s := p.mustPlan(t); !convex.Finite(s.target) {
		t.Errorf("the target is %v", s.target)
	}
}

func TestATrialClimbsNoFurtherThanItsVerdictNeeds(t *testing.T) {
	cost := func(limit, gain float64) int64 {
		problem := objectivetest.Of(1, 10, func(x, y []float64) (sum float64) {
			for i, v := range y {
				sum -= math.Cosh(v-x[0]) - 1 + 30*square(v-y[(i+1)%len(y)]*math.Cos(float64(i)))
			}
			return sum
		})
		p := bundleAt(t, problem, at(0), make([]float64, 10))
		p.Screenings = screenings{Patience: 1, Cost: 1e9}
		before := p.f.Queries()
		_, err := p.try(at(1), limit, gain, p.Pieces)
		must(t, err)
		return p.f.Queries() - before
	}
	// The ascent rises from −5.43.
	exact, rough, refuted := cost(0, 1e-12), cost(0, 10), cost(-5.43, 1e-12)
	if 3*rough > 2*exact || 3*refuted > 2*exact {
		t.Errorf("%d queries for a tiny gain, %d for a large one, and %d if the limit is soon passed", exact, rough, refuted)
	}
}
