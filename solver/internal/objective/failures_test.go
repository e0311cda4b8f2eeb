package objective_test

import (
	"context"
	"errors"
	"math"
	"testing"

	"github.com/saddle/saddle/solver/internal/estimate"
	"github.com/saddle/saddle/solver/internal/eval"
	"github.com/saddle/saddle/solver/internal/objective"
	"github.com/saddle/saddle/solver/internal/testkit/objectivetest"
	"github.com/saddle/saddle/solver/probe"
)

// script gives some values in turn, wherever it is asked, and then the last for ever.
func script(values ...float64) objectivetest.Problem {
	return objectivetest.Of(1, 0, func(_, _ []float64) float64 {
		v := values[0]
		if len(values) > 1 {
			values = values[1:]
		}
		return v
	})
}

// read returns f at some points, each of which is given by its coordinates.
func read(t *testing.T, f *objective.Func, zs ...[]float64) []estimate.Reading {
	t.Helper()
	var points []estimate.Point
	for _, z := range zs {
		points = append(points, f.At(z))
	}
	readings, err := f.Read(points...)
	if err != nil {
		t.Fatal(err)
	}
	return readings
}

func at(z ...float64) []float64 { return z }

func broken(err error) bool {
	_, ok := errors.AsType[*eval.BrokenError](err)
	return ok
}

func TestADoubtfulValueIsAskedForOnceMore(t *testing.T) {
	nan, inf := math.NaN(), math.Inf(1)
	for _, c := range []struct {
		name          string
		first, second float64
		want          float64 // NaN for a bad point
		queries       int64
	}{
		{"ordinary", 1e6, 2, 1e6, 1},
		{"NaN once", nan, 2, 2, 2},
		{"NaN twice", nan, nan, nan, 2},
		{"infinite twice", inf, -inf, nan, 2},
		{"a stray", -1e30, 2, 2, 2},
		{"truly large", 1e30, 1e30, 1e30, 2},
		{"large, then NaN", 1e30, nan, 1e30, 2},
	} {
		f, _, _ := script(1, c.first, c.second).Open(t)
		read(t, f, at(0))
		r, bad, record := read(t, f, at(1))[0], math.IsNaN(c.want), &f.Cache().Failures
		if r.Failed != bad || !bad && r.Value != c.want || f.Queries() != 1+c.queries || (record.Count == 1) != bad || (record.Last != nil) != bad {
			t.Errorf("%s: %+v after %d queries, with the record %+v", c.name, r, f.Queries(), record)
		}
	}
}

func TestAListOfLargeValuesHoldsNoStray(t *testing.T) {
	f, _, _ := script(1, 1e30).Open(t)
	read(t, f, at(0))
	if read(t, f, at(1), at(2), at(3)); f.Queries() != 4 {
		t.Errorf("4 points took %d queries", f.Queries())
	}
}

// pool hands each list to a function.
type pool func(list probe.List, done func(int, float64))

func (p pool) Evaluate(_ context.Context, list probe.List, done func(int, float64)) error {
	p(list, done)
	return nil
}

func TestACrashKeepsItsCauseAndIsNotRetried(t *testing.T) {
	cause := errors.New("the mesh is tangled")
	f, _, _ := objectivetest.Problem{Objective: eval.Objective{DimX: 1, Pool: pool(func(list probe.List, _ func(int, float64)) {
		list.(probe.Tolerant).Fail(0, cause)
	})}}.Open(t)
	if _, err := f.Value(at(1)); !eval.NonFinite(err) || !errors.Is(err, cause) || f.Queries() != 1 {
		t.Errorf("%v, after %d queries", err, f.Queries())
	}
}

func TestBadPointsEndARunOnlyIfFIsBrokenOrTheUserAsks(t *testing.T) {
	for _, samples := range []int{1, objective.FewSamples + 1} {
		for _, c := range []struct {
			name         string
			breaks, stop bool
			least, most  int // bad points before the end
		}{{"a bad region", false, false, 100, 100}, {"broken", true, false, 3, 30}, {"asked to stop", false, true, 0, 0}} {
			working := true
			p := objectivetest.Of(1, 0, func(x, _ []float64) float64 {
				if x[0] > 0 || !working {
					return math.NaN()
				}
				return 1
			})
			p.Samples, p.StopOnFailure = samples, c.stop
			f, _, _ := p.Open(t)
			read(t, f, at(0))
			working = !c.breaks
			survived := 0
			for ; survived < 100; survived++ {
				if _, err := f.Value(at(float64(1 + survived))); broken(err) {
					break
				} else if !eval.NonFinite(err) {
					t.Fatalf("%s: a bad point gives %v", c.name, err)
				}
			}
			if survived < c.least || survived > c.most {
				t.Errorf("%s, %d samples: went on for %d bad points", c.name, samples, survived)
			}
		}
	}
}

func TestACliffReadsAsFailedOnlyUnderItsCap(t *testing.T) {
	f, _, _ := script(100).Open(t)
	undo := f.Cap(10)
	capped := read(t, f, at(0))[0]
	undo()
	if free := read(t, f, at(0))[0]; !capped.Failed || free.Failed || f.Cache().Failures.Count != 0 {
		t.Errorf("%+v under the cap, then %+v, with %d failures", capped, free, f.Cache().Failures.Count)
	}
}

func TestDifferencesGoRoundAFailedProbe(t *testing.T) {
	for _, samples := range []int{1, objective.FewSamples + 1} {
		for _, stencil := range []estimate.Stencil{estimate.Forward, estimate.ThreePoint} {
			p := objectivetest.Of(2, 1, func(x, y []float64) float64 { return 2*x[0] + 3*x[1] + 0*math.Sqrt(min(-x[0], x[1], -y[0]*y[0])) })
			p.Samples = samples
			f, x, y := p.Open(t)
			out, z, radii := estimate.Differences{Gradient: make([]float64, 3), Curvature: make([]float64, 3)}, at(0, 0, 0), at(0.25, 0.25, 0.25)
			if err := f.Differences(&out, z, radii, x.Span, stencil); err != nil || out.Gradient[0] != 2 || out.Gradient[1] != 3 {
				t.Errorf("%d samples, stencil %d: %v, %v", samples, stencil, out.Gradient, err)
			}
			if err := f.Differences(&out, z, radii, y.Span, stencil); !eval.NonFinite(err) {
				t.Errorf("%d samples, stencil %d: with both sides bad, %v", samples, stencil, err)
			}
		}
	}
}
