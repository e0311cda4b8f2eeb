package bundle

import (
	"math"
	"testing"

	"github.com/saddle/saddle/solver/internal/testkit/objectivetest"
	"github.com/saddle/saddle/solver/internal/testkit/parttest"
)

func TestAPollGoesHomeIfThatIsLower(t *testing.T) {
	p := plainBundle(t, func(x []float64) float64 { return min(square(x[0]), square(x[0]-5)-1) }, nil, 0)
	p.Home = at(5)
	if moved, err := p.Poll(); err != nil || !moved || p.Top().Value != -1 {
		t.Errorf("the bundle is at %v, with the error %v", p.X, err)
	}
}

func TestAPollIsNotLuredByACaseThatIsNoLongerTheWorst(t *testing.T) {
	problem := objectivetest.Of(1, 1, func(x, y []float64) float64 { return x[0]*y[0] + 2*square(y[0]) })
	problem.YSet = parttest.Cube(1, -1, 1)
	p := bundleAt(t, problem, at(0), at(1))
	p.Screenings = screenings{Patience: 1, Cost: 1e9}
	if moved, err := p.Poll(); err != nil || moved {
		t.Errorf("the bundle left the minimum for %v, with the error %v", p.X, err)
	}
}

// The largest fall in f, along x₁, is one that y takes back.
func TestAPollTriesMoreThanItsBestMove(t *testing.T) {
	p := bundleAt(t, objectivetest.Of(2, 1, func(x, y []float64) float64 {
		return 1 + math.Abs(math.Round(10*x[0])-1)/100 + 25*square(x[1]) - 50*square(x[1]-y[0])
	}), at(0, 0), at(0))
	if moved, err := p.Poll(); err != nil || !moved || p.Top().Value > 1+1e-9 {
		t.Errorf("the bundle is at %v, with the error %v", p.X, err)
	}
}

func TestAPollTakesAFallThatIsWellClearOfTheNoise(t *testing.T) {
	p := plainBundle(t, func(x []float64) float64 { return 1 + 1e-4*math.Abs(math.Round(10*x[0])-1) + 1e-6*parttest.Noise(x...) }, nil, 0)
	if moved, err := p.Poll(); err != nil || !moved {
		t.Errorf("the bundle is at %v, with the error %v", p.X, err)
	}
}
