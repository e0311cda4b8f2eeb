package estimate

import (
	"errors"
	"math"
	"math/rand/v2"
	"reflect"
	"testing"

	"github.com/saddle/saddle/solver/internal/convex"
	"github.com/saddle/saddle/solver/internal/eval"
)

func reader(t *testing.T, workers int, f func(x, y []float64, sample uint64) float64) *Estimator {
	e := New(eval.New(t.Context(), eval.Objective{F: f, DimX: 2, DimY: 1}, workers, 0), convex.Box{})
	t.Cleanup(e.Close)
	return e
}

// mixedPoints returns points with and without a move, in runs that share their Z.
func mixedPoints(count int, alone bool) []Point {
	rng, points := rand.New(rand.NewPCG(1, 1)), make([]Point, count)
	var z []float64
	for i := range points {
		if z == nil || rng.IntN(3) == 0 {
			z = []float64{rng.Float64(), rng.Float64(), rng.Float64()}
		}
		if points[i] = (Point{Z: z, Alone: alone, Sample: rng.Uint64N(50)}); rng.IntN(2) == 0 {
			points[i] = points[i].Move(rng.IntN(3), rng.Float64())
		}
	}
	return points
}

func TestReadGivesTheMeanAtEachPoint(t *testing.T) {
	f := func(x, y []float64, s uint64) float64 {
		return weight(s, 0)*x[0] - weight(s, 1)*x[1] + weight(s, 2)*y[0]
	}
	for _, c := range []struct {
		points  int
		samples Samples
		alone   bool
	}{{1, All(1), false}, {1, All(1500), false}, {40, All(30), false}, {700, All(3), false}, {9, Draw(1000, 70, 4), false}, {40, All(50), true}} {
		e, points, got := reader(t, 3, f), mixedPoints(c.points, c.alone), make([]Reading, c.points)
		if err := e.Read(got, points, c.samples); err != nil {
			t.Fatal(err)
		}
		var queries int64
		for i, p := range points {
			z, samples, want := p.Vector(), c.samples, Mean{}
			if c.alone {
				samples = Only(p.Sample)
			}
			for k := range samples.Count {
				part := f(z[:2], z[2:], samples.At(k)) / float64(samples.Count)
				want.Value, want.Magnitude, queries = want.Value+part, want.Magnitude+math.Abs(part), queries+1
			}
			if got[i].Failed || !alike(got[i].Value, want.Value) || !alike(got[i].Magnitude, want.Magnitude) {
				t.Fatalf("%+v: point %d reads %+v, want %+v", c, i, got[i], want)
			}
		}
		if e.Queries() != queries {
			t.Errorf("%+v: %d queries, want %d", c, e.Queries(), queries)
		}
	}
}

func TestAFailedValueSpoilsOnlyItsOwnPoint(t *testing.T) {
	e := reader(t, 2, func(x, _ []float64, sample uint64) float64 {
		switch {
		case x[0] == 1 && sample >= 300:
			return math.Inf(1)
		case x[0] == 2 && sample == 700:
			return math.NaN()
		}
		return x[0]
	})
	base, got := Point{Z: make([]float64, 3)}, make([]Reading, 5)
	err := e.Read(got, []Point{base, base.Move(0, 1), base.Move(0, 2), base.Move(0, 3), base.Move(0, 1e308)}, All(1000))
	if first, ok := errors.AsType[*eval.NonFiniteError](err); !ok || first.Sample != 300 || first.X[0] != 1 {
		t.Errorf("the error is %v", err)
	}
	want := []Reading{{}, {Mean: Mean{Value: math.Inf(1)}, Failed: true, Sample: 300}, {Mean: Mean{3, 3}}}
	if !reflect.DeepEqual([]Reading{got[0], got[1], got[3]}, want) ||
		!got[2].Failed || got[2].Sample != 700 || !math.IsNaN(got[2].Value) {
		t.Errorf("the readings are %+v", got)
	}
	if !got[4].Failed {
		t.Errorf("a sum that overflows reads %+v", got[4])
	}
}
