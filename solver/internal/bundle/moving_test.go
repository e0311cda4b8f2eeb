package bundle

import (
	"math"
	"testing"

	"github.com/saddle/saddle/solver/internal/convex"
	"github.com/saddle/saddle/solver/internal/testkit/objectivetest"
	"github.com/saddle/saddle/solver/internal/testkit/parttest"
)

func TestOnlyAKinkThatBendsDownIsRidden(t *testing.T) {
	for _, c := range []struct {
		name string
		f    func(x, y float64) float64
		set  convex.Set
		want bool
	}{
		{"a crest", func(x, y float64) float64 { return 1 - math.Abs(x-y) }, nil, true},
		{"a trough", func(x, y float64) float64 { return 1 + math.Abs(x) - y*y }, nil, false},
		{"a smooth top", func(x, y float64) float64 { return 1 - 100*square(x-y) }, nil, false},
		{"a slope at a bound", func(x, y float64) float64 { return 1 - x - y*y }, parttest.Cube(1, 0, 1), false},
		{"a dimple in a bowl", func(x, y float64) float64 { return 1 + 50*x*x + 1e-4*math.Exp(-1e9*x*x) - y*y }, nil, false},
		{"a crest too low to matter", func(x, y float64) float64 { return 1 - 1e-9*math.Abs(x-y) }, nil, false},
	} {
		problem := objectivetest.Of(1, 1, func(x, y []float64) float64 { return c.f(x[0], y[0]) })
		problem.XSet = c.set
		p := bundleAt(t, problem, at(0), at(0))
		for range 8 {
			p.adversary.MovingKink = false
			if got, err := p.adversary.NoticeMovingKink(p.X, p.Worst()); err != nil || got != c.want {
				t.Errorf("%s: got %t, %v", c.name, got, err)
			}
		}
	}
}
