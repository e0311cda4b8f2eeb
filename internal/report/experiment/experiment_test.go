package experiment

import (
	"context"
	"errors"
	"math"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/diff/fd"
	"gonum.org/v1/gonum/floats"

	"github.com/saddle/saddle/internal/classifier/dataset"
	"github.com/saddle/saddle/internal/report/trace"
	"github.com/saddle/saddle/solver"
	"github.com/saddle/saddle/solver/dro"
)

func TestSummary(t *testing.T) {
	run := func(stop solver.Stop, points ...trace.Point) Run {
		return Run{Stop: stop, Trace: trace.Trace{Points: append([]trace.Point{{Value: 9, Gradient: 9}}, points...)}}
	}
	g := Group{Set: "a\tb", Entrant: "m", Runs: []Run{
		run(solver.StopConverged, trace.Point{Queries: 10, Value: 1, Gradient: 0.001}),
		run(solver.StopBudget, trace.Point{Queries: 20, Value: 5, Gradient: 7}, trace.Point{Queries: 40, Value: 2, Gradient: 6}),
		run(solver.StopBudget, trace.Point{Queries: 30, Value: 4, Gradient: 8}),
	}}
	if phi, _ := g.At(20); phi != (Spread{5, 1, 9}) {
		t.Errorf("Φ at 20 queries is %v", phi)
	}
	var table strings.Builder
	if err := (Results{{g}}).WriteTable(&table, Targets{Phi: 4, GradNorm: 1}); err != nil {
		t.Fatal(err)
	}
	want := `"a\tb" m 2.000 (1.000–4.000) 6.000 (1.0e-03–8.000) 30 - 0.00s converged in 1`
	if got := strings.Join(strings.Fields(table.String()), " "); !strings.HasSuffix(got, want) {
		t.Errorf("got  %s\nwant %s", got, want)
	}
	value, _ := g.curves()
	if last := len(value.X) - 1; value.Y[0] != 9 || value.X[last] != 40 || value.Low[last] != 1 || value.High[last] != 4 {
		t.Errorf("the curve is %v", value)
	}
}

func TestPlanStopsAtAnError(t *testing.T) {
	failure, begun := errors.New("failure"), 0
	fail := func(context.Context, func(float64)) error {
		begun++
		return failure
	}
	if err := (Plan{}).run(t.Context(), []job{fail, fail}); !errors.Is(err, failure) || begun != 1 {
		t.Errorf("%d jobs begun, error %v", begun, err)
	}
}

func TestSubsample(t *testing.T) {
	data := dataset.Synthetic().Data // dense, with 40 positive rows of 200
	draw := func(seed uint64) dro.Data {
		sample, err := Subsample(data, 50, 0.4, seed)
		if err != nil {
			t.Fatal(err)
		}
		return sample
	}
	sample, last := draw(1), -1
	if len(sample.Label) != 50 || floats.Sum(sample.Label) != 20-30 {
		t.Errorf("the labels are %v", sample.Label)
	}
	for i, label := range sample.Label {
		row := sample.Value[sample.RowStart[i]:sample.RowStart[i+1]]
		at := slices.Index(data.Value, row[0])
		if at <= last || !slices.Equal(row, data.Value[at:at+data.Features]) || label != data.Label[at/data.Features] {
			t.Fatalf("row %d is not a later row of the data", i)
		}
		last = at
	}
	if !slices.Equal(sample.Value, draw(1).Value) || slices.Equal(sample.Value, draw(2).Value) {
		t.Error("the seed does not decide the draw")
	}
	if _, err := Subsample(data, 100, 0.5, 1); err == nil || !strings.Contains(err.Error(), "50 positive rows, and there are 40") {
		t.Errorf("got %v", err)
	}
}

func TestQuadraticHasItsStatedGradient(t *testing.T) {
	x, y := make([]float64, quadraticDim), make([]float64, quadraticDim)
	for j := range x {
		x[j] = float64(3 + j*j)
		y[j] = math.Sqrt2 * math.Ldexp(x[j], -j) // the maximum
	}
	grad := fd.Gradient(nil, func(z []float64) float64 {
		// Opposite signs cancel, which leaves the mean.
		x, y := z[:quadraticDim], z[quadraticDim:]
		return (quadratic(x, y, 0) + quadratic(x, y, math.MaxUint64)) / 2
	}, slices.Concat(x, y), &fd.Settings{Formula: fd.Central})
	inX, inY := floats.Norm(grad[:quadraticDim], 2), floats.Norm(grad[quadraticDim:], 2)
	if math.Abs(inX-quadraticGradient(x)) > 1e-7 || inY > 1e-7 {
		t.Errorf("the gradient has norms %v and %v, want %v and 0", inX, inY, quadraticGradient(x))
	}
}

func TestSlopesAreNearTheTheorems(t *testing.T) {
	growths, err := Slopes(t.Context(), Plan{Seeds: 3, Workers: 2}, []float64{0.4, 0.2, 0.14})
	if err != nil {
		t.Fatal(err)
	}
	for _, g := range growths {
		if math.Abs(g.Slope-float64(g.Bound)) > 0.45 {
			t.Errorf("%s has slope %v, want about %d", g.Method, g.Slope, g.Bound)
		}
	}
}
