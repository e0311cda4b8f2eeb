package solver_test

import (
	"fmt"
	"math"
	"slices"
	"testing"

	"github.com/saddle/saddle/solver"
)

func scattered(n int, seed uint64) []float64 {
	v := make([]float64, n)
	for i := range v {
		v[i] = noise(seed, i)
	}
	return v
}

func TestFewerQueriesThanVariablesMakeProgress(t *testing.T) {
	if testing.Short() {
		t.Skip("slow under the race detector")
	}
	f := distanceTo(scattered(10_000, 1)...)
	p := plain(f, filled(10_000, 0)...)
	res := mustSolve(t, p, solver.Options{MaxQueries: 5000})
	if left := f(res.X) / f(p.X0); left > 0.9 || !res.HasValue || res.Value != f(res.X) {
		t.Errorf("%g of f is left, and the value is given as %v", left, res.Value)
	}
}

// A step that is right for f at a fixed y is 26 times too long for Φ.
func TestEarlyStepsAllowForTheResponseOfY(t *testing.T) {
	const n, coupling = 200, 10
	target := scattered(n, 2)
	phi := func(x []float64) float64 { return distanceTo(target...)(x) + square(coupling*norm(x)/2) }
	p := solver.Problem{
		F: func(x, y []float64, _ uint64) (sum float64) {
			for i := range x {
				sum += square(x[i]-target[i]) + y[i]*(coupling*x[i]-y[i])
			}
			return sum
		},
		X0: scattered(n, 3), Y0: filled(n, 0), Concave: true,
	}
	for i, x := range p.X0 {
		p.Y0[i] = coupling * x / 2
	}
	for seed := range someSeeds(3) {
		highest := 0.0
		res := mustSolve(t, p, solver.Options{Seed: seed, MaxQueries: 3000, Progress: func(now solver.Progress) { highest = max(highest, phi(now.X)) }})
		if highest > phi(p.X0) || phi(res.X) > 0.75*phi(p.X0) {
			t.Errorf("seed %d: Φ began at %g, rose to %g and ended at %g", seed, phi(p.X0), highest, phi(res.X))
		}
	}
}

func TestEarlyProgressOnThePapersData(t *testing.T) {
	for name, most := range map[string]float64{"a9a-150": 0.48, "mushrooms-200": 0.1, "w8a-100": 0.2} {
		_, robust := paperProblem(t, name)
		x0, y0 := robust.Start()
		var phis []float64
		for seed := range uint64(3) {
			p := solver.Problem{Batch: robust.Batch, X0: x0, Y0: y0, Samples: robust.Samples(), YSet: solver.Simplex()}
			res := mustSolve(t, p, solver.Options{Seed: seed, MaxQueries: 100_000})
			phi, _, _ := robust.Exact(res.X)
			phis = append(phis, phi)
		}
		if slices.Sort(phis); !(phis[1] <= most) {
			t.Errorf("%s: Φ = %v", name, phis)
		}
	}
}

// curved is a coupled problem in n + n variables that is not quadratic.
func curved(n int) solver.Problem {
	return solver.Problem{
		F: func(x, y []float64, _ uint64) (sum float64) {
			for i := range x {
				sum += float64(1+i%5)*math.Sqrt(1+square(x[i]-1)) + y[i]*(x[i]+x[(i+1)%n]/2) - float64(1+i%3)*square(y[i])
			}
			return sum
		},
		X0: scattered(n, 4), Y0: filled(n, 0),
	}
}

func TestLookaheadFillsTheWorkersAndSavesRounds(t *testing.T) {
	const workers = 16
	run := func(lookahead int) (res solver.Result, rounds int) {
		p := curved(20)
		p.F, p.Pool = nil, measuringPool{backwardsPool(p.F), func(length int) { rounds += (length + workers - 1) / workers }}
		res = mustSolve(t, p, solver.Options{Lookahead: lookahead})
		return res, rounds
	}
	want, before := run(0)
	res, rounds := run(workers)
	wantNear(t, "x", res.X, want.X, 1e-4)
	if filled := float64(res.Queries) / float64(workers*rounds); !res.Converged || rounds >= before || filled < 0.8 {
		t.Errorf("stop %s after %d rounds that are %.2f full; %d rounds with no lookahead", res.Stop, rounds, filled, before)
	}
}

func TestLookaheadHasTheSameBitsWithAnyWorkersAndAcrossAResume(t *testing.T) {
	for _, p := range []solver.Problem{curved(3), tolerances(2), plain(rosenbrock, -1, 1)} {
		o := solver.Options{Method: "auto", Lookahead: 16}
		want := mustSolve(t, p, o)
		got, err := solver.SolveFromSnapshots(t.Context(), p, o)
		if err != nil {
			t.Fatal(err)
		}
		wantSameFindings(t, "from snapshots", got, want)
		for _, workers := range []int{2, 16} {
			o.Workers = workers
			wantSameFindings(t, fmt.Sprint(workers, " workers"), mustSolve(t, p, o), want)
		}
		o.Workers = 1
		o = checkpointed(t, o)
		for range 3 {
			cutAfter(t, want.Queries/5, p, o)
		}
		wantSameFindings(t, "resumed", mustSolve(t, p, o), want)
	}
}

func TestTheOpeningHasTheSameBitsWithAnyWorkersAndAcrossAResume(t *testing.T) {
	stream, uneven := weighed(), weighed()
	stream.Samples = solver.Online
	uneven.F = func(x, y []float64, sample uint64) float64 { return stream.F(x, y, sample) - 100*square(y[0]) }
	for _, p := range []solver.Problem{weighed(), stream, uneven} {
		p.Concave = true
		o := solver.Options{Method: "auto", MaxQueries: 6000, Workers: 1}
		want := mustSolve(t, p, o)
		got, err := solver.SolveFromSnapshots(t.Context(), p, o)
		if err != nil || want.Iterations == 0 {
			t.Fatal(err, want.Iterations)
		}
		wantSameFindings(t, "from snapshots", got, want)
		o.Workers = 3
		o = checkpointed(t, o)
		cutAfter(t, want.Queries/2, p, o)
		wantSameFindings(t, "resumed", mustSolve(t, p, o), want)
	}
}
