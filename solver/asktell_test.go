package solver_test

import (
	"context"
	"errors"
	"fmt"
	"log"
	"math/rand/v2"
	"reflect"
	"runtime"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/saddle/saddle/internal/testkit/pooltest"
	"github.com/saddle/saddle/solver"
)

func ExampleAskTell() {
	run, err := solver.NewAskTell(context.Background(), solver.Problem{X0: []float64{0}, Y0: []float64{0}}, solver.Options{})
	if err != nil {
		log.Fatal(err)
	}
	for queries := run.Ask(); len(queries) > 0; queries = run.Ask() {
		for _, q := range queries { // anywhere, and in any order
			x, y := q.X[0], q.Y[0]
			if err := run.Tell(q.ID, (x-1)*(x-1)+x*y-y*y); err != nil {
				log.Fatal(err)
			}
		}
	}
	res, err := run.Close()
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("x = %.4f, y = %.4f, %s\n", res.X[0], res.Y[0], res.Stop)
	// Output: x = 0.8000, y = 0.4000, converged
}

var asked = solver.Problem{X0: []float64{3, -1}, Y0: []float64{0.5}, Samples: 3}

func startAsking(t *testing.T, p solver.Problem, o solver.Options) *solver.AskTell {
	t.Helper()
	run, err := solver.NewAskTell(t.Context(), p, o)
	if err != nil {
		t.Fatal(err)
	}
	return run
}

func TestAskTellHasTheBitsOfSolve(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	for _, method := range []string{"auto", "zo-vrgda"} {
		o, p := solver.Options{Method: method, Seed: 5, MaxQueries: 3000}, asked
		p.F = pooltest.F
		want, err := solver.Solve(t.Context(), p, o)
		if err != nil {
			t.Fatal(err)
		}
		run := startAsking(t, asked, o)
		for queries := run.Ask(); len(queries) > 0; queries = run.Ask() {
			random.Shuffle(len(queries), func(i, j int) { queries[i], queries[j] = queries[j], queries[i] })
			var wg sync.WaitGroup
			for _, q := range queries[:1+random.IntN(len(queries))] { // the rest come again
				wg.Go(func() {
					if err := run.Tell(q.ID, pooltest.F(q.X, q.Y, q.Sample)); err != nil {
						t.Error(err)
					}
				})
			}
			wg.Wait()
		}
		if got, err := run.Close(); err != nil || !reflect.DeepEqual(got, want) || got.Iterations == 0 {
			t.Errorf("%s: got %+v, %v\nwant %+v", method, got, err, want)
		}
	}
}

func TestAskTellRefuses(t *testing.T) {
	_, err := solver.NewAskTell(t.Context(), solver.Problem{}, solver.Options{})
	pooltest.WantError(t, err, "X0")
	_, err = solver.NewAskTell(t.Context(), solver.Problem{F: pooltest.F, X0: []float64{1}}, solver.Options{})
	pooltest.WantError(t, err, "leave F")

	run := startAsking(t, asked, solver.Options{})
	queries := run.Ask()
	pooltest.WantError(t, run.Tell(-1, 0), "no query")
	pooltest.WantError(t, run.Tell(1<<40, 0), "no query")
	if err := run.Tell(queries[0].ID, 1); err != nil {
		t.Fatal(err)
	}
	pooltest.WantError(t, run.Fail(queries[0].ID, nil), "told already")
	if res, err := run.Close(); res.Stop != solver.StopCanceled || !errors.Is(err, context.Canceled) || res.Queries != 1 {
		t.Errorf("Close gave %+v, %v", res, err)
	}
	if err := run.Tell(queries[1].ID, 1); err != nil || run.Ask() != nil {
		t.Errorf("a late value gave %v", err)
	}
}

func TestAskTellEndsAtMaxTimeWhileItWaits(t *testing.T) {
	run := startAsking(t, asked, solver.Options{MaxTime: 20 * time.Millisecond})
	pooltest.Await(func() bool { return run.Ask() == nil })
	if res, err := run.Close(); res.Stop != solver.StopTime || err != nil {
		t.Errorf("got %+v, %v", res, err)
	}
}

func TestAskTellFailsWithTheCause(t *testing.T) {
	run := startAsking(t, asked, solver.Options{})
	for queries := run.Ask(); len(queries) > 0; queries = run.Ask() {
		if err := run.Fail(queries[0].ID, errors.New("no licence")); err != nil {
			t.Fatal(err)
		}
	}
	_, err := run.Close()
	pooltest.WantError(t, err, "no licence")
}

func TestDroppedAskTellLeavesNoGoroutine(t *testing.T) {
	running := func() bool {
		stacks := make([]byte, 1<<20)
		return strings.Contains(string(stacks[:runtime.Stack(stacks, true)]), "solver.NewAskTell")
	}
	run := startAsking(t, asked, solver.Options{})
	if runtime.GC(); len(run.Ask()) == 0 || !running() {
		t.Fatal("the run ended while it was in use")
	}
	runtime.KeepAlive(run)
	if !pooltest.Await(func() bool { runtime.GC(); return !running() }) {
		t.Error("the goroutine of the run is still there")
	}
}

func TestAnIDMeansOneQueryAcrossResumes(t *testing.T) {
	whole := asked
	whole.F = pooltest.F
	want, err := solver.Solve(t.Context(), whole, solver.Options{})
	if err != nil {
		t.Fatal(err)
	}
	dir := t.TempDir()
	for _, o := range []solver.Options{{Checkpoint: solver.Checkpoint{Path: dir + "/c"}}, {History: solver.History{Path: dir + "/h"}}} {
		meant, late := map[int64]string{}, 0
		run := startAsking(t, asked, o)
		tell := func(q solver.Query) error { return run.Tell(q.ID, pooltest.F(q.X, q.Y, q.Sample)) }
		for round, queries := 1, run.Ask(); len(queries) > 0; round, queries = round+1, run.Ask() {
			for _, q := range queries {
				if was := meant[q.ID]; was != "" && was != fmt.Sprint(q) {
					t.Fatalf("%v was %s", q, was)
				}
				meant[q.ID] = fmt.Sprint(q)
			}
			if err := tell(queries[0]); err != nil {
				t.Fatal(err)
			}
			if round%5 == 0 && len(queries) > 1 { // the other jobs are out
				_, _ = run.Close()
				run, late = startAsking(t, asked, o), late+1
			}
			for _, q := range queries[1:] {
				if err := tell(q); err != nil && o.Checkpoint.Path != "" { // a history asks again for a point that it holds only once
					t.Fatal(err)
				}
			}
		}
		if got, err := run.Close(); err != nil || late == 0 || !reflect.DeepEqual(got.X, want.X) {
			t.Errorf("after %d resumes: %v, %v; want %v", late, got.X, err, want.X)
		}
	}
}

func TestProgressMayCloseItsRun(t *testing.T) {
	var run *solver.AskTell
	closed := make(chan solver.Result, 1)
	run = startAsking(t, asked, solver.Options{Progress: func(p solver.Progress) {
		if p.Iterations == 2 {
			res, _ := run.Close()
			closed <- res
		}
	}})
	for queries := run.Ask(); len(queries) > 0; queries = run.Ask() {
		for _, q := range queries {
			_ = run.Tell(q.ID, pooltest.F(q.X, q.Y, q.Sample)) // the run may have ended
		}
	}
	if inside := <-closed; inside.Stop != solver.StopCanceled || inside.Iterations < 2 {
		t.Errorf("Close gave %+v", inside)
	}
	_, err := solver.NewAskTell(t.Context(), asked, solver.Options{Progress: func(solver.Progress) { panic("no screen") }})
	pooltest.WantError(t, err, "no screen")
}
