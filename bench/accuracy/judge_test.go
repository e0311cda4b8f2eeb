package main

import (
	"math"
	"math/rand/v2"
	"reflect"
	"testing"

	"github.com/saddle/saddle/internal/testkit/known/morewild"
	"github.com/saddle/saddle/internal/testkit/known/worst"
	"github.com/saddle/saddle/solver"
)

func TestTallyJudgesByTheOracle(t *testing.T) {
	p := worst.Named("(x + y)²")
	for _, c := range []struct {
		x, value  float64
		converged bool
		want      tally
	}{
		{0, 1, true, tally{right: 1, vouched: 1}},
		{0, 1, false, tally{right: 1}},
		{1e-6, 1, true, tally{}},
		{-1, 0, true, tally{understated: 1}},
		{-1, 0, false, tally{}},
		{0, math.NaN(), true, tally{right: 1, vouched: 1, understated: 1}},
	} {
		var got tally
		got.count(p, solver.Result{Value: c.value, Converged: c.converged}, p.Phi([]float64{c.x}))
		if got.queries = nil; !reflect.DeepEqual(got, c.want) {
			t.Errorf("%+v: got %+v", c, got)
		}
	}
}

func TestScoreCountsSharesAndBudgets(t *testing.T) {
	// Rosenbrock's function is 24.2 at its start, and 0.01 at the near point.
	p, near, answer := morewild.Suite(morewild.Noisy3)[6], []float64{1.1, 1.21}, []float64{1, 1}
	for _, c := range []struct {
		idle  int // queries at the start
		end   []float64
		score int
	}{{74, answer, 6}, {75, answer, 4}, {300, answer, 2}, {3000, answer, 0}, {0, near, 3}, {0, p.X0, 0}} {
		a := attemptWith(minimiser{run: func(f func([]float64) float64, x0 []float64, _ int64, _ uint64) ([]float64, solver.Stop) {
			for range c.idle {
				f(x0)
			}
			f(c.end)
			return c.end, solver.StopConverged
		}}, p, 0, rand.New(rand.NewPCG(1, 1)))
		if stuck := c.end[0] < 0; a.score() != c.score || a.wrong() != stuck {
			t.Errorf("%+v: the score is %d, for %s", c, a.score(), a)
		}
	}
}
