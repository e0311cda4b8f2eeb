package poll

import (
	"math"
	"slices"
	"testing"

	"github.com/saddle/saddle/solver/internal/convex"
	"github.com/saddle/saddle/solver/internal/objective"
	"github.com/saddle/saddle/solver/internal/testkit/objectivetest"
	"github.com/saddle/saddle/solver/internal/testkit/parttest"
)

// around polls all coordinates of z.
func around(t *testing.T, value func(x []float64) float64, set convex.Set, slack float64, z ...float64) ([]Move, *objective.Func) {
	t.Helper()
	p := objectivetest.Of(len(z), 0, func(x, _ []float64) float64 { return value(x) })
	p.XSet = set
	f, x, _ := p.Open(t)
	moves, err := Lower(f, x, z, value(z), slack, func(int) bool { return true })
	if err != nil {
		t.Fatal(err)
	}
	for k, m := range moves {
		if m.Value != value(m.Z) || m.Value >= value(z)-slack || k > 0 && m.Value < moves[k-1].Value {
			t.Errorf("move %d of %+v is not true, not lower or out of order", k, moves)
		}
	}
	return moves, f
}

// pit is level, then lower between two places, and higher beyond.
func pit(from, to float64) func(x []float64) float64 {
	return func(x []float64) float64 {
		switch {
		case x[0] < from:
			return 0
		case x[0] < to:
			return -1
		}
		return 1
	}
}

func TestAPollFindsWhatDifferencesMiss(t *testing.T) {
	for _, c := range []struct {
		name string
		f    func(x []float64) float64
		set  convex.Set
		z    float64
	}{
		{"a ripple", func(x []float64) float64 { return x[0] + math.Abs(math.Sin(10*math.Pi*x[0])) }, nil, 0},
		{"a near dip", func(x []float64) float64 { return math.Abs(x[0] - 0.012) }, nil, 0},
		{"a ripple on a large variable", func(x []float64) float64 { return x[0] + 1e6*math.Abs(math.Sin(1e-5*math.Pi*x[0])) }, nil, 1e6},
		{"a dip in a small box", func(x []float64) float64 { return math.Abs(x[0] - 1e-10) }, parttest.Cube(1, 0, 1e-9), 0},
		{"the end of a long plateau", pit(300, math.Inf(1)), nil, 0},
		{"a narrow step down", pit(4.1, 4.7), nil, 0},
	} {
		if moves, _ := around(t, c.f, c.set, 0, c.z); len(moves) == 0 {
			t.Errorf("%s: no lower point", c.name)
		}
	}
}

func TestAPollIsBrief(t *testing.T) {
	level := func([]float64) float64 { return 1 }
	for _, c := range []struct {
		name string
		f    func(x []float64) float64
		set  convex.Set
		most int64
	}{
		{"a minimum", func(x []float64) float64 { return x[0] * x[0] }, nil, 4},
		{"a fall that stays within the slack", func(x []float64) float64 { return 1e-10 * x[0] }, nil, 34},
		{"an endless plateau", level, nil, 34},
		{"a plateau in a box", level, parttest.Cube(1, -1, 1), 12},
		{"a plateau between walls", func(x []float64) float64 { return math.Floor(math.Abs(x[0])) }, nil, 22},
		{"failures all round", func(x []float64) float64 { return math.Log(max(1-1e3*math.Abs(x[0]), 0)) }, nil, 8},
	} {
		if moves, f := around(t, c.f, c.set, 1e-6, 0); len(moves) > 0 || f.Queries() > c.most {
			t.Errorf("%s: %d queries gave %+v", c.name, f.Queries(), moves)
		}
	}
}

func TestAPollStaysInTheSet(t *testing.T) {
	for _, set := range []convex.Set{parttest.Cube(2, 0.45, 0.505), convex.Ball{Radius: 0.71}, convex.Simplex{}} {
		moves, _ := around(t, func(x []float64) float64 {
			projected := slices.Clone(x)
			if set.Project(projected); convex.Distance(x, projected) > 1e-12 {
				t.Errorf("%v is outside %v", x, set)
			}
			return x[1] - x[0]
		}, set, 0, 0.5, 0.5)
		if len(moves) < 2 {
			t.Errorf("in %v the moves are %+v", set, moves)
		}
	}
}

func TestAPollTellsWhichVariablesCount(t *testing.T) {
	f, x, _ := objectivetest.Of(3, 0, func(x, _ []float64) float64 { return math.Floor(math.Abs(x[0])/50) + x[2] }).Open(t)
	moves, err := Lower(f, x, make([]float64, 3), 0, 0, func(i int) bool { return i < 2 })
	if b := f.Cache(); err != nil || moves != nil || !b.Effect(0) || b.Effect(1) || b.Effect(2) {
		t.Errorf("moves %+v, effects %v, error %v", moves, b.Effective, err)
	}
}

func TestFollowDoublesWhileThatPays(t *testing.T) {
	for _, c := range []struct {
		name string
		f    func(x float64) float64
		want float64
	}{
		{"a valley", func(x float64) float64 { return math.Abs(x - 9) }, 8},
		{"a floor", func(x float64) float64 { return max(-x, -3) }, 4},
		{"a failure", func(x float64) float64 { return math.Log(max(20-x, 0)) }, 16},
		{"no end", func(x float64) float64 { return -x }, 1024},
	} {
		f, x, _ := objectivetest.Of(1, 0, func(x, _ []float64) float64 { return c.f(x[0]) }).Open(t)
		m, err := Follow(f, x, []float64{0}, Move{Z: []float64{1}, Length: 1, Value: c.f(1)})
		if err != nil || m.Z[0] != c.want || m.Value != c.f(c.want) {
			t.Errorf("%s: got %+v and %v, want the point %v", c.name, m, err, c.want)
		}
	}
}
