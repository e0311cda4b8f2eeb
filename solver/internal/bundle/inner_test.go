package bundle

import (
	"math"
	"testing"

	"github.com/saddle/saddle/solver/internal/convex"
	"github.com/saddle/saddle/solver/internal/testkit/objectivetest"
	"github.com/saddle/saddle/solver/internal/testkit/parttest"
)

func TestOnlyAKinkInYStartsAClimbPastIt(t *testing.T) {
	for _, c := range []struct {
		name string
		g    func(y []float64) float64
		y    []float64
		top  float64 // 0 if there is no kink
	}{
		{"a crest", func(y []float64) float64 { return y[0] + y[1] - 5*math.Abs(y[0]-y[1]) }, at(0, 0), 2},
		{"a crest from a corner", func(y []float64) float64 { return min(y[0], y[1]) }, at(-1, -1), 1},
		{"beside a crest", func(y []float64) float64 { return y[0] + y[1] - 5*math.Abs(y[0]-y[1]) }, at(0, 1e-3), 2},
		{"a rounded crest", func(y []float64) float64 { return math.Round(1e5*(3+y[0]+y[1]-5*math.Abs(y[0]-y[1]))) / 1e5 }, at(0, 0), 4.9},
		{"a smooth top", func(y []float64) float64 { return 1 - 1e3*square(y[0]) - square(y[1]) }, at(0, 0), 0},
		{"a noisy top", func(y []float64) float64 {
			return 1 - square(y[0])/100 + 1e-6*(parttest.Noise(y...)+4*math.Floor(1-math.Abs(y[0])))
		}, make([]float64, 8), 0},
		{"a crest along a bound", func(y []float64) float64 { return y[0] - y[2] - 5*math.Abs(y[0]-y[1]) + 0*math.Sqrt(y[2]+1) }, at(0, 0, -1), 2},
		{"a slope at a bound", func(y []float64) float64 { return y[0] + y[1] }, at(1, 1), 0},
	} {
		p := inY(t, c.g, c.y)
		before := p.f.Queries()
		higher, err := p.adversary.ClimbPastKinks(p.X, p.Top())
		must(t, err)
		if queries := p.f.Queries() - before; c.top == 0 && (higher != nil || queries > 15) || c.top > 0 && (higher == nil || higher[0].Value < c.top-1e-6) {
			t.Errorf("%s: %+v after %d queries", c.name, higher, queries)
		}
	}
}

func TestAKinkIsSeldomMissed(t *testing.T) {
	p := inY(t, func(y []float64) float64 { return 1 + y[0] + y[1] - 3*math.Abs(y[0]-y[1]) }, at(0, 5e-6))
	missed := 0
	for range 400 {
		p.adversary.KinksInY = false
		higher, err := p.adversary.ClimbPastKinks(p.X, p.Top())
		if must(t, err); higher == nil {
			missed++
		}
	}
	if missed > 1 {
		t.Errorf("%d of 400 were missed", missed)
	}
}

func TestATopThatIsAllButReachedIsNoWorseCase(t *testing.T) {
	p := inY(t, func(y []float64) float64 { return 1 - math.Abs(y[0]-y[1]) - square(y[0]+y[1]) }, at(5e-5, 5e-5))
	p.diff.Noise.Fell(1)
	if higher, err := p.adversary.ClimbPastKinks(p.X, p.Top()); err != nil || higher != nil {
		t.Errorf("got %+v, %v", higher, err)
	}
}

func TestADoubtfulConstraintExcusesNoRiseInY(t *testing.T) {
	p := inY(t, func(y []float64) float64 { return 1 - math.Abs(y[0]-y[1]) - square(y[0]+y[1]) }, at(0.01, 0.01))
	p.ConstraintDoubt = 1e-6
	if higher, err := p.adversary.ClimbPastKinks(p.X, p.Top()); err != nil || higher == nil {
		t.Errorf("got %+v, %v", higher, err)
	}
}

func TestAClimbAlongASteepCurvedKinkIsCutShort(t *testing.T) {
	p := inY(t, func(y []float64) float64 { return 2 + y[0] - 1e3*math.Abs(y[1]-square(y[0])) }, at(0, 0))
	if higher, err := p.adversary.ClimbPastKinks(p.X, p.Top()); err != nil || higher == nil || p.f.Queries() > 2000 {
		t.Errorf("got %+v and %v after %d queries", higher, err, p.f.Queries())
	}
}

func TestOnceYHasShownAKinkScreeningsClimbPastIt(t *testing.T) {
	p := inY(t, func(y []float64) float64 { return y[0] + y[1] + y[2] - 50*(math.Abs(y[0]-y[1])+math.Abs(y[1]-y[2])) }, at(0, 0, 0))
	_, err := p.adversary.ClimbPastKinks(p.X, p.Top())
	must(t, err)
	there := &trial{x: p.X, cases: p.Worst()}
	if must(t, p.screen(there, 1, 1e-3)); there.value < 3-1e-6 {
		t.Errorf("Φ is given as %g, want 3", there.value)
	}
}

// In a ball, a slope beside the case says nothing: it may lead out of the set.
func TestWhereYHasKinksTheQuickLookIsNotTrusted(t *testing.T) {
	problem := objectivetest.Of(1, 2, func(_, y []float64) float64 { return 2 - square(y[0]+y[1]-1) - 5*math.Abs(y[0]-y[1]) })
	problem.YSet = convex.Ball{Radius: 1}
	p := bundleAt(t, problem, at(0), at(0, 1e-3))
	p.adversary.KinksInY = true
	higher, err := p.adversary.ClimbPastKinks(p.X, p.Top())
	if must(t, err); higher == nil || higher[0].Value < 2-1e-6 {
		t.Errorf("got %+v", higher)
	}
}
