package stepper

import (
	"errors"
	"math"
	"slices"

	"github.com/saddle/saddle/solver/internal/convex"
	"github.com/saddle/saddle/solver/internal/differences"
	"github.com/saddle/saddle/solver/internal/estimate"
	"github.com/saddle/saddle/solver/internal/eval"
	"github.com/saddle/saddle/solver/internal/parallel"
)

// ErrUnbounded reports that f rises without bound in y, or Φ falls without bound.
var ErrUnbounded = errors.New("the objective is unbounded")

// Horizon holds the sizes of z and of f that count as unbounded.
type Horizon struct{ Point, Value float64 }

// The horizon is so many times the start and its value. A line search may look
// trialsBeyond times further, so that it can step past it.
const pointHorizon, valueHorizon, trialsBeyond = 1e20, 1e100, 1e10

// NewHorizon returns the horizon of a start, at which f has a magnitude.
func NewHorizon(start []float64, magnitude float64) Horizon {
	return Horizon{pointHorizon * max(convex.Largest(start), 1), valueHorizon * max(magnitude, 1)}
}

// Passed reports whether a point, and the value that is being lowered there, show f to be
// unbounded.
func (h Horizon) Passed(t *parallel.Workers, z []float64, value float64) bool {
	return convex.LargestOn(t, z) > h.Point || value < -h.Value
}

// Trial returns sign·f at a trial point, or +Inf if it has no value there.
func (h Horizon) Trial(g *differences.Differentiator, z []float64, sign float64) (float64, error) {
	if !(convex.LargestOn(g.Workers(), z) <= trialsBeyond*h.Point) {
		return math.Inf(1), nil
	}
	v, err := g.Value(z)
	if eval.NonFinite(err) {
		return math.Inf(1), nil
	}
	return sign * v, err
}

// Ladder returns a function that gives Sign·f at several steps along a plan at once. It
// also asks for the differences in a span at the first, which is the likeliest to be taken.
func (h Horizon) Ladder(p *Planner, z []float64, next estimate.Span) func(steps []float64) ([]float64, error) {
	return func(steps []float64) ([]float64, error) {
		points := make([][]float64, len(steps))
		for k, step := range steps {
			points[k] = slices.Clone(z)
			p.Place(points[k], step)
		}
		values := make([]float64, len(steps))
		err := p.diff.Foresee(points, next)
		for k := 0; k < len(steps) && err == nil; k++ {
			values[k], err = h.Trial(p.diff, points[k], p.block.Sign)
		}
		return values, err
	}
}
