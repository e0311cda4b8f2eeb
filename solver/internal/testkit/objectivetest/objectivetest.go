// Package objectivetest sets up an [objective.Func] for the tests of auto's parts.
package objectivetest

import (
	"math"
	"testing"

	"github.com/saddle/saddle/solver/internal/convex"
	"github.com/saddle/saddle/solver/internal/estimate"
	"github.com/saddle/saddle/solver/internal/eval"
	"github.com/saddle/saddle/solver/internal/objective"
)

// Problem is an objective with its sets.
type Problem struct {
	eval.Objective
	XSet, YSet    convex.Set
	Samples       int // 0 means one
	StopOnFailure bool
}

// Open returns the mean over all samples, and the two blocks.
func (p Problem) Open(t *testing.T) (f *objective.Func, x, y estimate.Block) {
	e := eval.New(t.Context(), p.Objective, 1, 0)
	t.Cleanup(e.Close)
	e.SurviveCrashes = !p.StopOnFailure
	est := estimate.New(e, convex.Box{})
	x, y = estimate.NewBlock(est.X(), p.XSet, 1), estimate.NewBlock(est.Y(), p.YSet, -1)
	for _, b := range []estimate.Block{x, y} {
		for i := range b.Len() {
			lo, hi := math.Inf(-1), math.Inf(1)
			if box, isBox := b.Set.(convex.Box); isBox {
				lo, hi = box.Bounds(i)
			}
			est.Bounds.Lo, est.Bounds.Hi = append(est.Bounds.Lo, lo), append(est.Bounds.Hi, hi)
		}
	}
	f = objective.New(objective.NewCache(x, y, p.StopOnFailure), est, estimate.Samples{})
	f.UseAll(max(p.Samples, 1))
	return f, x, y
}

// Of returns a problem with no sets and one sample.
func Of(dimX, dimY int, f func(x, y []float64) float64) Problem {
	return Problem{Objective: eval.Objective{DimX: dimX, DimY: dimY, F: func(x, y []float64, _ uint64) float64 { return f(x, y) }}}
}
