package solver_test

import (
	"math"
	"path/filepath"
	"slices"
	"strings"
	"sync/atomic"
	"testing"

	"github.com/saddle/saddle/solver"
	"github.com/saddle/saddle/solver/probe"
	"github.com/saddle/saddle/solver/remote"
)

// decades has its minimum of 1 at x = (4.7e-9, 3e4, −1), with y at its upper bound.
func decades(x, y []float64, _ uint64) float64 {
	return square(math.Log(x[0]/4.7e-9)) + square(math.Log(x[1]/3e4)) + square(x[2]+1) + y[0]/20
}

func overDecades() solver.Problem {
	return solver.Problem{
		X0: []float64{1e-5, 10, 0}, XSet: solver.Box([]float64{1e-12, 1, -5}, []float64{1e-3, 1e6, 5}),
		XVariables: []solver.Variable{{Name: "C", Log: true}, {Name: "R", Log: true}, {}},
		Y0:         []float64{1}, YSet: solver.Box([]float64{0.1}, []float64{20}), YVariables: []solver.Variable{{Log: true}},
	}
}

// TestEveryFormGetsTheUsersUnits also sends each through a history, which must change no bit.
func TestEveryFormGetsTheUsersUnits(t *testing.T) {
	var calls atomic.Int64
	f := func(x, y []float64, _ uint64) float64 { calls.Add(1); return decades(x, y, 0) }
	plain := overDecades()
	plain.F = f
	want := mustSolve(t, plain, solver.Options{})
	if !want.Converged || math.Abs(want.X[0]/4.7e-9-1) > 1e-4 || want.Y[0] != 20 || want.WorstCases[0].Y[0] != 20 {
		t.Fatalf("got %+v", want)
	}
	for name, form := range map[string]func(p *solver.Problem){
		"F":    func(p *solver.Problem) { p.F = f },
		"Pool": func(p *solver.Problem) { p.Pool = remote.Func(f) },
		"Batch": func(p *solver.Problem) {
			p.Batch = func(b *probe.Batch, values []float64) error {
				x, y := make([]float64, 3), make([]float64, 1)
				for i := range values {
					values[i] = f(x, y, b.Point(i, x, y))
				}
				return nil
			}
		},
		"Evaluate": func(p *solver.Problem) {
			p.Outputs, p.Evaluate = []string{"cost"}, func(x, y []float64, _ uint64, out []float64) error { out[0] = f(x, y, 0); return nil }
		},
	} {
		p, path := overDecades(), filepath.Join(t.TempDir(), "history.csv")
		form(&p)
		for turn, history := range []string{"", path, path} {
			calls.Store(0)
			got := mustSolve(t, p, solver.Options{Workers: 2, History: solver.History{Path: history}})
			if !slices.Equal(got.X, want.X) || got.Queries != want.Queries || calls.Load() != got.Queries-got.Recalled.Queries || turn == 2 && calls.Load() > 0 {
				t.Errorf("%s, turn %d: %d calls gave %+v", name, turn, calls.Load(), got)
			}
		}
		moved := mustSolve(t, p, solver.Options{MaxQueries: 1, History: solver.History{Path: path, FromBest: true}})
		if !moved.Recalled.Start || decades(moved.X, want.Y, 0) > 1.001 {
			t.Errorf("%s: from the best point, got %+v", name, moved)
		}
	}
}

func TestGaussianRowsGetTheUsersUnits(t *testing.T) {
	plain, batched, o := overDecades(), overDecades(), solver.Options{Method: "zo-sgda", MaxQueries: 2000}
	plain.F, batched.Batch = decades, func(b *probe.Batch, values []float64) error {
		x, y := make([]float64, 3), make([]float64, 1)
		for i := range values {
			values[i] = decades(x, y, b.Point(i, x, y))
		}
		return nil
	}
	if got, want := mustSolve(t, batched, o), mustSolve(t, plain, o); !slices.Equal(got.X, want.X) || got.X[1] <= 10 {
		t.Errorf("Batch gives %v, and F %v", got.X, want.X)
	}
}

func TestErrorsHaveNamesAndUnits(t *testing.T) {
	const point = "sample 0, C = 1e-05, R = 10, x2 = 0, y0 = 1"
	for want, f := range map[string]func(_, _ []float64, _ uint64) float64{
		"F is NaN at " + point: func(_, _ []float64, _ uint64) float64 { return math.NaN() },
		"panicked at " + point: func(_, _ []float64, _ uint64) float64 { panic("no") },
	} {
		p := overDecades()
		p.F = f
		if _, err := solver.Solve(t.Context(), p, solver.Options{StopOnFailure: true}); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("the error is %v, want %q", err, want)
		}
	}
}

func TestBadVariables(t *testing.T) {
	for want, spoil := range map[string]func(p *solver.Problem){
		"x has 2 variables, but its start has 3": func(p *solver.Problem) { p.XVariables = p.XVariables[:2] },
		"R starts at 0, but must be positive":    func(p *solver.Problem) { p.X0[1] = 0 },
		"x2 has the bounds -5:5":                 func(p *solver.Problem) { p.X0[2], p.XVariables[2].Log = 1, true },
		"C lies in a set that is no box":         func(p *solver.Problem) { p.XSet = solver.Ball(nil, 99) },
		`two variables have the name "y0"`:       func(p *solver.Problem) { p.XVariables[0].Name = "y0" },
	} {
		p := overDecades()
		p.F = decades
		spoil(&p)
		if _, err := solver.Solve(t.Context(), p, solver.Options{}); err == nil || p.Check() == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("the error is %v, want %q", err, want)
		}
	}
}
