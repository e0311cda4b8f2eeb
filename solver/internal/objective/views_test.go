package objective_test

import (
	"errors"
	"slices"
	"testing"

	"github.com/saddle/saddle/solver/internal/eval"
	"github.com/saddle/saddle/solver/internal/objective"
	"github.com/saddle/saddle/solver/internal/testkit/objectivetest"
	"github.com/saddle/saddle/solver/internal/testkit/parttest"
	"github.com/saddle/saddle/solver/probe"
)

func TestTogetherJoinsTheListsOfItsTasks(t *testing.T) {
	var lists [][]float64
	f, _, _ := objectivetest.Problem{Objective: eval.Objective{DimX: 1, Pool: pool(func(list probe.List, done func(int, float64)) {
		xs := make([]float64, list.Len())
		for i := range xs {
			list.Point(i, xs[i:i+1], nil)
			done(i, -xs[i])
		}
		lists = append(lists, xs)
	})}}.Open(t)
	f.LookAhead(16)
	err := f.Together(4, func(i int, f *objective.Func) error {
		if f.Width() != 1 {
			t.Errorf("task %d looks ahead, though the others fill the list", i)
		}
		for step := range i {
			x := float64(10*i + step)
			if mean, err := f.Value(at(x)); err != nil || mean.Value != -x {
				t.Errorf("task %d asked for %v, and got %v, %v", i, x, mean, err)
			}
		}
		return nil
	})
	if want := [][]float64{{10, 20, 30}, {21, 31}, {32}}; err != nil || !slices.EqualFunc(lists, want, slices.Equal) {
		t.Errorf("the lists are %v, and the error %v; want %v", lists, err, want)
	}
}

func TestTheFirstErrorEndsAllTasks(t *testing.T) {
	f, _, _ := digits(1).Open(t)
	cause, ended := errors.New("no way on"), 0
	err := f.Together(3, func(i int, f *objective.Func) error {
		defer func() { ended++ }()
		for step := 0.0; i != 1 || step < 2; step++ {
			if _, err := f.Value(at(float64(i), step)); err != nil {
				return err
			}
		}
		return cause
	})
	if !errors.Is(err, cause) || ended != 3 || f.Queries() != 6 {
		t.Errorf("%v, with %d tasks ended after %d queries", err, ended, f.Queries())
	}
}

func TestInnerIsMinusFInY(t *testing.T) {
	p := digits(1)
	p.XSet, p.YSet = parttest.Cube(1, 0, 9), parttest.Cube(1, -1, 4)
	f, _, _ := p.Open(t)
	inner, block := f.Inner(at(5))
	y := inner.At(at(2))
	if got := values(t, inner, y, y.Move(0, 3), inner.At(at(1))); !slices.Equal(got, at(-25, -35, -15)) {
		t.Errorf("the values are %v", got)
	}
	if lo, hi := inner.Bounds().Bounds(0); lo != -1 || hi != 4 || block.From != 0 || block.To != 1 || block.Sign != 1 {
		t.Errorf("the block is %+v, from %v to %v", block, lo, hi)
	}
	if read(t, f, at(5, 2)); f.Queries() != 3 || f.Cache().HighestAt(at(5, 0)).Value != 35 {
		t.Errorf("after %d queries the run has seen %+v", f.Queries(), f.Cache().HighestAt(at(5, 0)))
	}
}

func TestWidthCountsValuesThatTheCacheWillKeep(t *testing.T) {
	for _, c := range []struct {
		samples  int
		unseeded bool
		want     int
	}{{1, false, 200}, {8, false, 25}, {1, true, 1}, {objective.FewSamples + 1, false, 1}} {
		f, _, _ := digits(c.samples).Open(t)
		f.LookAhead(200)
		if f.Cache().Unseeded = c.unseeded; f.Width() != c.want {
			t.Errorf("%+v: the width is %d", c, f.Width())
		}
	}
}
