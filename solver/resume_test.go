package solver_test

import (
	"bytes"
	"context"
	"errors"
	"flag"
	"math"
	"math/rand/v2"
	"os"
	"path/filepath"
	"slices"
	"sync/atomic"
	"testing"
	"time"

	"github.com/saddle/saddle/internal/testkit/known"
	"github.com/saddle/saddle/solver"
	"github.com/saddle/saddle/solver/internal/checkpoint"
)

func checkpointed(t *testing.T, o solver.Options) solver.Options {
	o.Checkpoint.Path = filepath.Join(t.TempDir(), "run.ckpt")
	return o
}

// cutAfter solves until F has been called n times.
func cutAfter(t *testing.T, n int64, p solver.Problem, o solver.Options) solver.Result {
	t.Helper()
	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	var calls atomic.Int64
	f := p.F
	p.F = func(x, y []float64, sample uint64) float64 {
		if calls.Add(1) == n {
			cancel()
			time.Sleep(time.Millisecond) // lets the evaluator notice inside a window
		}
		return f(x, y, sample)
	}
	res, err := solver.Solve(ctx, p, o)
	if err != nil && !errors.Is(err, context.Canceled) {
		t.Fatal(err)
	}
	return res
}

func TestResumeIsExactAndRepeatsNothing(t *testing.T) {
	valley := solver.Problem{X0: filled(12, -1), Y0: filled(3, 0), YSet: solver.Simplex(), Samples: 2}
	valley.F = func(x, y []float64, _ uint64) float64 {
		return rosenbrock(x) + x[0]*y[0] - square(y[0]) - square(y[1]) - square(y[2])
	}
	forEachMethod(t, func(t *testing.T, method string) {
		problems := []solver.Problem{bowl(8, solver.Online, 1), bowl(3, 3000, 1), chain(40)}
		if method == "auto" {
			problems = append(problems, valley)
		}
		rng := rand.New(rand.NewPCG(1, 2))
		for _, p := range problems {
			o := solver.Options{Method: method, Seed: 3, MaxQueries: 60_000}
			want := mustSolve(t, p, o)
			o = checkpointed(t, o)
			p, calls := counted(p)
			for {
				o.Workers = 1 + rng.IntN(3)
				if res := cutAfter(t, 1+rng.Int64N(want.Queries/4), p, o); res.Stop != solver.StopCanceled {
					wantSameResult(t, res, want)
					break
				}
			}
			wantSameResult(t, mustSolve(t, p, o), want)
			if calls.Load() != want.Queries {
				t.Errorf("%d calls in all, but an uncut run makes %d", calls.Load(), want.Queries)
			}
		}
	})
}

func TestSnapshotsHoldTheWholeState(t *testing.T) {
	if testing.Short() {
		t.Skip("slow under the race detector")
	}
	curved := known.Smooth{Curved: true, Bounded: true, Coupling: 10, Condition: 100}.Build(6, 1).Problem
	forEachMethod(t, func(t *testing.T, method string) {
		for _, p := range []solver.Problem{curved, bowl(2, 0, 0), bowl(3, solver.Online, 1), chain(9), known.Regression(20_000, 3, 2, 1).Problem(false)} {
			o := solver.Options{Method: method, Params: solver.Params{Iterations: 70}, MaxQueries: 1_000_000}
			got, err := solver.SolveFromSnapshots(t.Context(), p, o)
			if err != nil {
				t.Fatal(err)
			}
			wantSameResult(t, got, mustSolve(t, p, o))
		}
	})
}

func TestResumeWithALargerBudget(t *testing.T) {
	forEachMethod(t, func(t *testing.T, method string) {
		p, o := bowl(4, solver.Online, 1), solver.Options{Method: method, MaxQueries: 50_000}
		want := mustSolve(t, p, o)
		o = checkpointed(t, o)
		for _, o.MaxQueries = range []int64{1, 9000, 20_000, 100} {
			mustSolve(t, p, o)
		}
		o.MaxQueries = 50_000
		wantSameResult(t, mustSolve(t, p, o), want)
	})
}

// A copy of the file, taken while F is stuck, stands for a kill.
func TestKillInsideARefreshLosesLittle(t *testing.T) {
	p, o := bowl(5, 100, 1), solver.Options{Method: "zo-vrgda", MaxQueries: 5000}
	want := mustSolve(t, p, o)
	o = checkpointed(t, o)
	o.Checkpoint.Every = time.Millisecond

	const stuckAt = 30
	var killed []byte
	slow, calls := counted(p)
	f := slow.F
	slow.F = func(x, y []float64, sample uint64) float64 {
		for deadline := time.Now().Add(time.Minute); calls.Load() == stuckAt && killed == nil && time.Now().Before(deadline); {
			if file, err := checkpoint.Read(o.Checkpoint.Path); err == nil && file.Journal.Total() == stuckAt {
				killed, _ = os.ReadFile(o.Checkpoint.Path)
			}
			time.Sleep(time.Millisecond)
		}
		return f(x, y, sample)
	}
	mustSolve(t, slow, o)
	writeFile(t, o.Checkpoint.Path, killed)

	p, calls = counted(p)
	wantSameResult(t, mustSolve(t, p, o), want)
	if calls.Load() != want.Queries-stuckAt {
		t.Errorf("the resumed run made %d calls, want %d", calls.Load(), want.Queries-stuckAt)
	}
}

func TestResumeAfterTheObjectiveIsMended(t *testing.T) {
	forEachMethod(t, func(t *testing.T, method string) {
		p, o := bowl(3, 4, 1), solver.Options{Method: method, MaxQueries: 3000}
		want := mustSolve(t, p, o)
		broken, calls := counted(p)
		f := broken.F
		broken.F = func(x, y []float64, sample uint64) float64 {
			if v := f(x, y, sample); calls.Load() < 100 {
				return v
			}
			return math.NaN()
		}
		o = checkpointed(t, o)
		_, err := solver.Solve(t.Context(), broken, o)
		wantError(t, err, "NaN")
		wantSameResult(t, mustSolve(t, p, o), want)
	})
}

// A line search steps over values that are not finite. They stay in the journal
// when the run fails for another reason.
func TestResumeAfterAPanicAtEveryCall(t *testing.T) {
	p := scalar(func(x, y float64) float64 { return x - 0.01*math.Log(x) - y*y }, 5, 1)
	want := mustSolve(t, p, solver.Options{})
	for at := int64(1); at < want.Queries && (at < 60 || !testing.Short()); at++ {
		crashing, calls := counted(p)
		f := crashing.F
		crashing.F = func(x, y []float64, sample uint64) float64 {
			if v := f(x, y, sample); calls.Load() != at {
				return v
			}
			panic("crash")
		}
		o := checkpointed(t, solver.Options{})
		_, err := solver.Solve(t.Context(), crashing, o)
		wantError(t, err, "crash")
		wantSameResult(t, mustSolve(t, p, o), want)
	}
}

func writeFile(t *testing.T, path string, data []byte) {
	t.Helper()
	if err := os.WriteFile(path, data, 0o600); err != nil {
		t.Fatal(err)
	}
}

func readFile(t *testing.T, path string) []byte {
	t.Helper()
	data, err := os.ReadFile(path)
	if err != nil {
		t.Fatal(err)
	}
	return data
}

func TestWrongCheckpointsAreRefusedAndKept(t *testing.T) {
	base := checkpointed(t, solver.Options{Method: "zo-vrgda", MaxQueries: 500})
	mustSolve(t, bowl(2, 0, 0), base)
	good := readFile(t, base.Checkpoint.Path)
	flipped := bytes.Clone(good)
	flipped[len(good)/2] ^= 1

	type problem = solver.Problem
	type options = solver.Options
	for _, c := range []struct {
		want   string
		file   []byte
		change func(*problem, *options)
	}{
		{"checksum", flipped, nil},
		{"checksum", good[:len(good)-1], nil},
		{"not a checkpoint", []byte("my notes"), nil},
		{"not a checkpoint", nil, nil},
		{"seed 0, not 9", good, func(_ *problem, o *options) { o.Seed = 9 }},
		{"method zo-vrgda, not auto", good, func(_ *problem, o *options) { o.Method = "" }},
		{"Params.StepX unset, not 0.5", good, func(_ *problem, o *options) { o.Params.StepX = 0.5 }},
		{"objective", good, func(_ *problem, o *options) { o.Checkpoint.Key = "other data" }},
		{"start", good, func(p *problem, _ *options) { p.X0[1] = 1 }},
		{"dimensions 2+2, not 3+3", good, func(p *problem, _ *options) { *p = bowl(3, 0, 0) }},
		{"y set free, not simplex", good, func(p *problem, _ *options) { p.YSet = solver.Simplex() }},
	} {
		p, calls := counted(bowl(2, 0, 0))
		o := base
		if c.change != nil {
			c.change(&p, &o)
		}
		writeFile(t, o.Checkpoint.Path, c.file)
		_, err := solver.Solve(t.Context(), p, o)
		wantError(t, err, c.want, o.Checkpoint.Path)
		if calls.Load() != 0 || !bytes.Equal(readFile(t, o.Checkpoint.Path), c.file) {
			t.Errorf("%s: the run began, or changed the file", c.want)
		}
	}
}

func TestUnwritableCheckpoint(t *testing.T) {
	dir := filepath.Join(t.TempDir(), "folder")
	p, calls := counted(bowl(2, solver.Online, 1))
	o := solver.Options{MaxTime: time.Minute, Checkpoint: solver.Checkpoint{Path: filepath.Join(dir, "run.ckpt"), Every: time.Millisecond}}
	_, err := solver.Solve(t.Context(), p, o)
	if wantError(t, err, "cannot write"); calls.Load() != 0 {
		t.Error("the run began")
	}

	if err := os.Mkdir(dir, 0o700); err != nil {
		t.Fatal(err)
	}
	o.Progress = func(solver.Progress) { _ = os.RemoveAll(dir) }
	res, err := solver.Solve(t.Context(), p, o)
	wantError(t, err, "cannot write")
	wantFinite(t, res)
	if res.Stop != solver.StopFailed {
		t.Errorf("stop = %s", res.Stop)
	}
}

var newFixture = flag.String("new-checkpoint", "", "write a checkpoint of the current format to this file")

// The files in testdata are never rewritten: every release must open them.
func TestStoredCheckpointsOpen(t *testing.T) {
	problem := bowl(3, 40, 1)
	problem.XSet, problem.YSet = solver.Box(filled(3, -2), filled(3, 2)), solver.Ball(nil, 5)
	options := solver.Options{Method: "zo-vrgda", Seed: 7, Params: solver.Params{StepX: 0.02}, Checkpoint: solver.Checkpoint{Key: "bowl"}}
	if o := options; *newFixture != "" {
		o.Checkpoint.Path = *newFixture
		cutAfter(t, 5000, problem, o)
	}
	paths, _ := filepath.Glob("testdata/v*.ckpt")
	if len(paths) == 0 {
		t.Fatal("no stored checkpoints")
	}
	for _, path := range paths {
		stored, err := checkpoint.Read(path)
		if err != nil {
			t.Fatal(err)
		}
		// As it is, as a later release would see it, and with a journal that only
		// seems to fit.
		for _, revision := range []string{stored.Revision, "another", "misfit"} {
			o := checkpointed(t, options)
			file := *stored
			if file.Revision = revision; revision == "misfit" {
				file.Revision, file.Journal.Entries = solver.Revision, slices.Clone(file.Journal.Entries)
				file.Journal.Entries[1].Shape.Chunks++
			}
			if err := checkpoint.Write(o.Checkpoint.Path, &file); err != nil {
				t.Fatal(err)
			}
			p, calls := counted(problem)
			o.MaxQueries = stored.Journal.Total()
			res := mustSolve(t, p, o)
			wantNear(t, "the stored x", res.X, stored.Point[:3], 0)
			if res.Queries != o.MaxQueries || res.Iterations != stored.Iterations || res.Iterations == 0 {
				t.Errorf("%s, revision %s: resumed at %+v", path, revision, res)
			}
			o.MaxQueries = 0
			res = mustSolve(t, p, o)
			wantNear(t, "x", res.X, filled(3, 0.8), 1e-5)
			if res.Queries != stored.Journal.Total()+calls.Load() {
				t.Errorf("%s, revision %s: %d queries after %d new calls", path, revision, res.Queries, calls.Load())
			}
		}
	}
}
