package solver_test

import (
	"math"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/saddle/saddle/internal/testkit/pooltest"
	"github.com/saddle/saddle/solver"
	"github.com/saddle/saddle/solver/internal/problem"
	"github.com/saddle/saddle/solver/probe"
)

// fields is a pool that gives a function few digits.
type fields struct {
	problem.Local
	digits []probe.Digits
}

func (p fields) Digits() ([]probe.Digits, bool) { return p.digits, true }

func inFields(f func(x, y []float64, sample uint64) float64, digits ...probe.Digits) fields {
	return fields{problem.Local{F: func(x, y []float64, sample uint64, value []float64) error {
		value[0] = f(x, y, sample)
		return nil
	}}, digits}
}

func TestQueriesResultsAndTheHistoryHoldWhatIsWritten(t *testing.T) {
	var seen []string
	written := func(point []float64) string {
		texts := []string{strconv.FormatFloat(point[0], 'f', 2, 64), strconv.FormatFloat(point[1], 'e', 2, 64), strconv.FormatFloat(point[2], 'g', -1, 64)}
		for i, text := range texts {
			if v, _ := strconv.ParseFloat(text, 64); v != point[i] || len(text) > 20 {
				t.Fatalf("%v is not written exactly", point)
			}
			texts[i] = strconv.FormatFloat(point[i], 'g', -1, 64)
		}
		return strings.Join(texts, ",")
	}
	path := filepath.Join(t.TempDir(), "h.csv")
	res, err := solver.Solve(t.Context(), solver.Problem{
		X0: []float64{0.004, 1e-3}, XSet: solver.Box([]float64{0.004, 1e-9}, []float64{0.996, 1}), XVariables: []solver.Variable{{}, {Log: true}},
		Y0: []float64{-1.2345678901234567e-5}, YSet: solver.Box([]float64{-1e-4}, []float64{1e-4}),
		Pool: inFields(func(x, y []float64, _ uint64) float64 {
			if seen = append(seen, written(slices.Concat(x, y))); x[0] < 0.004 || x[0] > 0.996 {
				t.Errorf("%v lies outside the bounds", x)
			}
			u, v := math.Log(x[1]/4.7e-6), 1e4*y[0]+1/3.0
			return u*u - x[0] - v*v
		}, probe.Digits{Fixed: true, Decimals: 2}, probe.Digits{Significant: 3}, probe.Digits{Characters: 20}),
	}, solver.Options{History: solver.History{Path: path}})
	if err != nil || res.X[0] != 0.99 || math.Abs(res.X[1]/4.7e-6-1) > 0.05 || !slices.Contains(seen, written(slices.Concat(res.X, res.Y))) {
		t.Fatalf("got %+v, %v", res, err)
	}
	history, _ := os.ReadFile(path)
	for i, row := range strings.Split(strings.TrimSpace(string(history)), "\n")[1:] {
		if !strings.HasPrefix(row, seen[i]+",") {
			t.Fatalf("the query %s is stored as %s", seen[i], row)
		}
	}
}

func TestAFormatMustBeAbleToWriteItsVariable(t *testing.T) {
	p := solver.Problem{X0: []float64{1}, Pool: inFields(func(x, _ []float64, _ uint64) float64 { return x[0] }, probe.Digits{Fixed: true, Decimals: 4})}
	p.XVariables = []solver.Variable{{Name: "C", Values: []float64{4.7e-9, 1}}}
	_, err := solver.Solve(t.Context(), p, solver.Options{})
	pooltest.WantError(t, err, "C has the listed value 4.7e-09", "write as 0")
	p.XVariables, p.XSet = nil, solver.Box([]float64{1e-9}, []float64{1e-6})
	_, err = solver.Solve(t.Context(), p, solver.Options{})
	pooltest.WantError(t, err, "x0 has the bounds", "no value between")
}
