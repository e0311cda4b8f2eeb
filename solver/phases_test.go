package solver_test

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/saddle/saddle/internal/testkit/known"
	"github.com/saddle/saddle/solver"
)

// forEachPhase runs a subtest for problems that between them reach every phase of
// auto, with the result of a plain run. Each has a box for x and for y.
func forEachPhase(t *testing.T, test func(t *testing.T, p solver.Problem, o solver.Options, want solver.Result)) {
	t.Helper()
	walled := func(bad float64) solver.Problem {
		return plain(func(x []float64) float64 {
			if x[0]+x[1]+x[1] > 2 {
				return bad
			}
			return distanceTo(2, 2)(x)
		}, 0, 0)
	}
	failingY := scalar(func(x, y float64) float64 { return square(x-1) + y + 0*math.Sqrt(3-float64(x*y)) }, 4, 0.5)
	infiniteY := scalar(func(x, y float64) float64 { return square(x-4) + 1/max(3-float64(x*y), 0) }, 4, 0.5)
	rounded := tolerances(1)
	rounded.F = func(x, y []float64, _ uint64) float64 { return known.Round(square(x[0]+y[0]), 5) }
	for _, c := range []struct {
		name string
		p    solver.Problem
		o    solver.Options
	}{
		{"audit", bowl(3, 0, 0), solver.Options{}},
		{"large audit", wide(60), solver.Options{}},
		{"bundle", tolerances(2), solver.Options{}},
		{"bundle on a few samples", shaken(tolerances(1), 2), solver.Options{}},
		{"bundle after epochs", shaken(tolerances(1), 20), solver.Options{}},
		{"rounded", rounded, solver.Options{}},
		{"kink", plain(func(x []float64) float64 { return math.Abs(x[0]-x[1]) + square(x[0]-1) }, 0, -2), solver.Options{}},
		{"moving kink", scalar(func(x, y float64) float64 { return square(x-1) - math.Abs(y-x/4) }, 2, 0), solver.Options{}},
		{"wall", walled(math.NaN()), solver.Options{}},
		{"cliff", walled(1e6), solver.Options{}},
		{"failing y", failingY, solver.Options{}},
		{"infinite y", infiniteY, solver.Options{}},
		{"saddle", plain(func(x []float64) float64 { return square(x[0]*x[1]-1) + square(x[0]-x[1])/100 }, 0, 0), solver.Options{}},
		{"ravine", plain(func(x []float64) float64 { return 30*math.Abs(x[1]-square(x[0])) + square(x[0]-1) }, -1, 1), solver.Options{}},
		{"scenarios", circle(30), solver.Options{}},
		{"scenarios with y", circleWithPlay(3), solver.Options{}},
		{"starts", inWells(true), solver.Options{Starts: 3}},
		{"target", tolerances(2), solver.Options{Target: new(2.5)}},
	} {
		t.Run(c.name, func(t *testing.T) {
			c.p.XSet, c.p.YSet = cube(len(c.p.X0), -5, 5), cube(len(c.p.Y0), -1, 1)
			c.o.Method, c.o.Seed = "auto", 5
			test(t, c.p, c.o, mustSolve(t, c.p, c.o))
		})
	}
}

// wantSameFindings compares all of two results, but for the words of a failure.
func wantSameFindings(t *testing.T, how string, got, want solver.Result) {
	t.Helper()
	got.LastFailure, want.LastFailure = nil, nil
	if text := "%+v %#v"; fmt.Sprintf(text, got, got.Audit) != fmt.Sprintf(text, want, want.Audit) {
		t.Errorf("%s:\n got %+v\nwant %+v", how, got, want)
	}
}

func TestEveryPhaseHasTheSameBitsInEveryForm(t *testing.T) {
	forEachPhase(t, func(t *testing.T, p solver.Problem, o solver.Options, want solver.Result) {
		batch, pool := p, p
		batch.F, batch.Batch = nil, asBatch(p.F)
		pool.F, pool.Pool = nil, backwardsPool(p.F)
		wantSameFindings(t, "as a pool", mustSolve(t, pool, o), want)
		o.Workers = 2
		wantSameFindings(t, "as a batch", mustSolve(t, batch, o), want)
		o.Workers = 7
		wantSameFindings(t, "with 7 workers", mustSolve(t, p, o), want)
	})
}

func TestEveryPhaseIsWholeInASnapshot(t *testing.T) {
	forEachPhase(t, func(t *testing.T, p solver.Problem, o solver.Options, want solver.Result) {
		got, err := solver.SolveFromSnapshots(t.Context(), p, o)
		if err != nil {
			t.Fatal(err)
		}
		wantSameFindings(t, "from snapshots", got, want)
	})
}

func TestEveryPhaseResumesExactlyAfterAnInterruption(t *testing.T) {
	forEachPhase(t, func(t *testing.T, p solver.Problem, o solver.Options, want solver.Result) {
		rng := rand.New(rand.NewPCG(1, 2))
		o = checkpointed(t, o)
		p, calls := counted(p)
		for cuts := int64(2 * someSeeds(3)); cutAfter(t, 1+rng.Int64N(want.Queries/cuts), p, o).Stop == solver.StopCanceled; {
			o.Workers = 1 + rng.IntN(3)
		}
		wantSameFindings(t, "resumed after its end", mustSolve(t, p, o), want)
		if calls.Load() != want.Queries {
			t.Errorf("%d calls in all, but an uncut run makes %d", calls.Load(), want.Queries)
		}
	})
}

// The end of a budget goes to a check of the candidates, which is counted, and leaves no trace in the course.
func TestEveryPhaseResumesExactlyAfterABudget(t *testing.T) {
	forEachPhase(t, func(t *testing.T, p solver.Problem, o solver.Options, want solver.Result) {
		o = checkpointed(t, o)
		p, calls := counted(p)
		for _, o.MaxQueries = range budgetsUpTo(want.Queries-1, 1/float64(someSeeds(2))) {
			cut := mustSolve(t, p, o)
			if cut.Stop != solver.StopBudget || cut.Queries != calls.Load() || cut.Queries > o.MaxQueries {
				t.Fatalf("budget %d: %s after %d calls, counted as %d", o.MaxQueries, cut.Stop, calls.Load(), cut.Queries)
			}
			wantSameFindings(t, "with the same budget again", mustSolve(t, p, o), cut)
		}
		o.MaxQueries = 0
		got := mustSolve(t, p, o)
		want.Queries = calls.Load()
		wantSameFindings(t, "resumed", got, want)
	})
}

func TestEveryPhaseKeepsToItsBudget(t *testing.T) {
	forEachPhase(t, func(t *testing.T, p solver.Problem, o solver.Options, want solver.Result) {
		for _, o.MaxQueries = range budgetsUpTo(want.Queries-1, 0.5) {
			p, calls := counted(p)
			if res := mustSolve(t, p, o); res.Stop != solver.StopBudget || res.Queries != calls.Load() || res.Queries > o.MaxQueries {
				t.Errorf("budget %d: %s after %d calls, counted as %d", o.MaxQueries, res.Stop, calls.Load(), res.Queries)
			}
		}
		o.MaxQueries = want.Queries
		wantSameFindings(t, "with just enough", mustSolve(t, p, o), want)
	})
}

// The second boxes put a bound at the start, near the answers, and on both sides of a variable.
func TestEveryPhaseStaysInTheBox(t *testing.T) {
	forEachPhase(t, func(t *testing.T, p solver.Problem, o solver.Options, _ solver.Result) {
		f, dimX, dimY := p.F, len(p.X0), len(p.Y0)
		for _, b := range []struct{ loX, hiX, loY, hiY float64 }{{-5, 5, -1, 1}, {1e-7, 0.7, -0.7, 0.1}, {0.3, 0.3, -0.1, 0.9}, {-0.1, 4, 0.3, 0.3}} {
			p.XSet, p.YSet = cube(dimX, b.loX, b.hiX), cube(dimY, b.loY, b.hiY)
			outside := func(v []float64, lo, hi float64) bool {
				return slices.ContainsFunc(v, func(c float64) bool { return !(lo <= c && c <= hi) })
			}
			p.F = func(x, y []float64, sample uint64) float64 {
				if outside(x, b.loX, b.hiX) || outside(y, b.loY, b.hiY) {
					panic(fmt.Sprintf("F was called at %v, %v, outside %+v", x, y, b))
				}
				return f(x, y, sample)
			}
			mustSolve(t, p, o)
		}
	})
}

func TestFewQueriesAreRepeats(t *testing.T) {
	forEachPhase(t, func(t *testing.T, p solver.Problem, o solver.Options, want solver.Result) {
		if p.Samples > 16 && !p.WorstSample {
			t.Skip("a large sum is not remembered")
		}
		f, asked, repeats := p.F, map[string]bool{}, int64(0)
		p.F = func(x, y []float64, sample uint64) float64 {
			value, query := f(x, y, sample), fmt.Sprintf("%b %b %d", x, y, sample)
			// A failure has its retry.
			if asked[query] && value-value == 0 {
				repeats++
			}
			asked[query] = true
			return value
		}
		if mustSolve(t, p, o); 100*repeats >= 3*want.Queries {
			t.Errorf("%d of %d queries are repeats", repeats, want.Queries)
		}
	})
}

func TestOptionsOfAutoAreChecked(t *testing.T) {
	type problem = solver.Problem
	type options = solver.Options
	for _, c := range []struct {
		want   string
		change func(*problem, *options)
	}{
		{"starts is -1", func(_ *problem, o *options) { o.Starts = -1 }},
		{"starts is 1000000000", func(_ *problem, o *options) { o.Starts = 1e9 }},
		{"target is NaN", func(_ *problem, o *options) { o.Target = new(math.NaN()) }},
		{"target is +Inf", func(_ *problem, o *options) { o.Target = new(math.Inf(1)) }},
		{"stream has no worst sample", func(p *problem, _ *options) { p.WorstSample, p.Samples = true, solver.Online }},
		{"need the auto method", func(p *problem, o *options) { p.WorstSample, o.Method = true, "zo-vrgda" }},
		{"need the auto method", func(_ *problem, o *options) { o.Starts, o.Method = 2, "zo-vrgda" }},
		{"need the auto method", func(_ *problem, o *options) { o.Target, o.Method = new(0.0), "zo-vrgda" }},
	} {
		p, calls := counted(bowl(2, 4, 1))
		var o options
		c.change(&p, &o)
		_, err := solver.Solve(t.Context(), p, o)
		if wantError(t, err, c.want); calls.Load() != 0 {
			t.Errorf("%s: the run began", c.want)
		}
	}
}
