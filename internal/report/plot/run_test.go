package plot

import (
	"math"
	"slices"
	"strconv"
	"testing"

	"github.com/saddle/saddle/internal/report/trace"
)

func runOf(values ...float64) *Run {
	r := &Run{Trace: &trace.Trace{Kind: trace.Estimated}}
	for i, v := range values {
		r.Trace.Add(trace.Point{Queries: int64(i), Value: v, Gradient: v})
		r.Queries = append(r.Queries, float64(i))
	}
	return r
}

func TestRunShowsNamesAsText(t *testing.T) {
	r := runOf(3, 2)
	r.Title = "sim <in >out"
	r.X = []Variable{{Name: `a,"b"=<c>&`, Lo: 1, Hi: 1e4, Log: true, Path: []float64{10, 25}}}
	r.Y = []Variable{{Name: "</text>", Lo: -1, Hi: 1, Path: []float64{0, 1}}}
	r.WorstCases, r.Sampled = []WorstCase{{[]float64{0.125}, 77, 1.350249}}, true
	pieces := svgText(t, r)
	for _, want := range []string{r.Title, `a,"b"=<c>& = 25`, "</text> = 1", "</text>", "0.125", "77", "1.350249"} {
		if !slices.Contains(pieces, want) {
			t.Errorf("%q is not among %q", want, pieces)
		}
	}
}

func TestAnyRunCanBeDrawn(t *testing.T) {
	inf := math.Inf(1)
	for _, values := range [][]float64{nil, {3}, {0, 0}, {5, 0}, {-1, -2}, {1, 1e308, math.NaN()}, {1e-90, 1e90}} {
		r := runOf(values...)
		for _, bounds := range [][2]float64{{-inf, inf}, {0, inf}, {3, 3}, {-1e308, 1e308}} {
			v := Variable{Lo: bounds[0], Hi: bounds[1], Path: values}
			r.X = append(r.X, v)
			v.Log = true
			r.Y = append(r.Y, v)
		}
		r.WorstCases = []WorstCase{{Y: []float64{1, 1, 3, 1}}}
		if !slices.Contains(svgText(t, r), "stationarity") {
			t.Errorf("%v: a panel is missing", values)
		}
	}
}

func TestRunSaysWhatItLeavesOut(t *testing.T) {
	r := runOf()
	for i := range MaxVariables + 1 {
		r.X = append(r.X, Variable{Name: "v" + strconv.Itoa(i), Hi: 1})
	}
	if pieces := svgText(t, r); !slices.Contains(pieces, "x against queries, between its bounds (dashed); the first 24 of 25 variables") {
		t.Errorf("got %q", pieces)
	}
}

func TestLateProgressStaysVisible(t *testing.T) {
	panels := runOf(1e4, 1e-13, 5, 1.001, 1.000001, 1).convergence()
	if value := panels[0].build(nil).Y; !panels[0].LogY || value.Min < 0.01 {
		t.Errorf("the axis of the value begins at %v", value.Min)
	}
	if distance := panels[1].build(nil).Y; !panels[1].LogY || distance.Min > 1.1e-6 {
		t.Errorf("the axis of the distance begins at %v", distance.Min)
	}
}

func TestPathsAreDrawnWithinTheirBounds(t *testing.T) {
	axis := Panel{Bounds: []float64{-5, math.Inf(1)}, Curves: []Curve{{X: []float64{0, 1}, Y: []float64{1, 2}}}}.build(nil).Y
	if axis.Min >= -5 || axis.Min < -6 || axis.Max <= 2 || axis.Max > 3 {
		t.Errorf("the axis runs from %v to %v", axis.Min, axis.Max)
	}
}
