package bundle

import (
	"math"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/saddle/saddle/solver/internal/convex"
	"github.com/saddle/saddle/solver/internal/testkit/parttest"
)

// fenced is a bundle at x, with units of 1, on ‖x − (2, 2)‖²/2. That fails where room is negative.
func fenced(t *testing.T, room func(x []float64) float64, set convex.Set, x ...float64) *Bundle {
	t.Helper()
	p := plainBundle(t, func(x []float64) float64 { return (square(x[0]-2)+square(x[1]-2))/2 + 0*math.Sqrt(room(x)) }, set, 0, 0)
	p.X, p.Pieces[0].Value = x, (square(x[0]-2)+square(x[1]-2))/2
	p.Metric.begin(at(1, 1))
	return p
}

func belowDiagonal(x []float64) float64 { return 1 - x[0] - x[1] }

var diagonal = at(math.Sqrt2/2, math.Sqrt2/2)

func TestATangentHasTheNormalOfTheEdgeOrNone(t *testing.T) {
	for _, c := range []struct {
		name      string
		room      func(x []float64) float64
		set       convex.Set
		from, way []float64
		want      []float64
	}{
		{"a plane", belowDiagonal, nil, at(0, 0), at(1, 0.2), diagonal},
		{"a plane at a bound", belowDiagonal, parttest.Cube(2, -1, 0.8), at(0, 0.8), at(0.5, 0), diagonal},
		{"no edge", belowDiagonal, nil, at(0, 0), at(-1, 0), nil},
		{"the tip of a corner", func(x []float64) float64 { return min(x[0], x[1]) + 1 }, nil, at(0, 0), at(-1, -1), nil},
	} {
		p := fenced(t, c.room, c.set, 0, 0)
		before := p.f.Queries()
		w, err := p.tangent(p.Top(), &ray{c.from, 0, math.Inf(1)}, c.way)
		must(t, err)
		if queries := p.f.Queries() - before; len(w.Normal) != len(c.want) || !floats.EqualApprox(w.Normal, c.want, 1e-3) || c.name == "no edge" && queries > 10 {
			t.Errorf("%s: the normal is %v after %d queries, want %v", c.name, w.Normal, queries, c.want)
		}
	}
}

// At the minimum, a constraint that is askew promises a gain along it.
func TestAPlanRestsOnNoDoubtfulConstraint(t *testing.T) {
	for name, w := range map[string]constraint{
		"one from another point": {Normal: at(0.6, 0.8), Scale: 0.1},
		"a rough one":            {Normal: at(0.7064, 0.7078), Scale: 1, Fresh: true},
	} {
		p := fenced(t, belowDiagonal, nil, 0.5, 0.5)
		w.At, p.Constraints = p.X, []*constraint{&w}
		if s := p.mustPlan(t); s.gain > 1e-6 {
			t.Errorf("%s: the gain is %g", name, s.gain)
		}
	}
}

func TestTwoConstraintsOnOneEdgeBecomeOne(t *testing.T) {
	p := fenced(t, belowDiagonal, nil, 0.5, 0.5)
	p.Constraints = []*constraint{{At: p.X, Normal: at(0.6, 0.8)}, {At: p.X, Normal: at(0.8, 0.6)}}
	if must(t, p.renewConstraints(p.Constraints, 0.1)); len(p.Constraints) != 1 || !floats.EqualApprox(p.Constraints[0].Normal, diagonal, 1e-3) {
		t.Errorf("%d constraints are left", len(p.Constraints))
	}
}
