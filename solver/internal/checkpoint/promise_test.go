package checkpoint_test

import (
	"context"
	"encoding/json"
	"errors"
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/saddle/saddle/internal/testkit/promise"
	"github.com/saddle/saddle/solver"
)

// shifted is Σ cosh(x_i − 1) + (x_i − 1)(y_i − 2) − (y_i − 2)², plus terms that
// cancel between neighbouring samples. Its answer is x = 1 and y = 2. Stored
// checkpoints hold its values, so it must not change.
func shifted(x, y []float64, sample uint64) (sum float64) {
	sign := 1 - 2*float64(sample%2)
	for i := range x {
		u, v := x[i]-1, y[i]-2
		sum += math.Cosh(u) + u*v - v*v + sign*math.Sin(float64(3*int(sample/2)+i))*(u+v+u*u/4)
	}
	return sum
}

// saved is what the release that wrote a checkpoint said of it: its last point,
// and the queries made when it stopped.
type saved struct {
	X, Y       []float64
	Iterations int
	Queries    int64
}

func savedPath(checkpoint string) string { return strings.TrimSuffix(checkpoint, ".ckpt") + ".json" }

// storedRun is a run of which each release leaves a checkpoint.
type storedRun struct {
	name    string
	problem solver.Problem
	options solver.Options
	cutAt   int // the iteration after which it was cancelled
}

// start returns the run, and the count of its calls of F.
func (s storedRun) start(path string) (solver.Problem, solver.Options, *int64) {
	p, o, calls := s.problem, s.options, new(int64)
	p.X0, p.Y0 = []float64{-2, 4, 0}, []float64{0, 0, 0}
	p.F = func(x, y []float64, sample uint64) float64 {
		*calls++
		return shifted(x, y, sample)
	}
	o.Seed, o.Checkpoint = 7, solver.Checkpoint{Path: path, Key: "shifted"}
	return p, o, calls
}

// record cancels the run a few queries into an iteration.
func (s storedRun) record(t *testing.T, path string) {
	t.Helper()
	const queriesIntoIteration = 5
	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	var last saved
	p, o, calls := s.start(path)
	o.Progress = func(at solver.Progress) {
		last = saved{slices.Clone(at.X), slices.Clone(at.Y), at.Iterations, at.Queries}
	}
	f := p.F
	p.F = func(x, y []float64, sample uint64) float64 {
		if last.Iterations >= s.cutAt && *calls >= last.Queries+queriesIntoIteration {
			cancel()
		}
		return f(x, y, sample)
	}
	res, err := solver.Solve(ctx, p, o)
	if !errors.Is(err, context.Canceled) {
		t.Fatalf("the run was not cut: %+v, %v", res, err)
	}
	last.Queries = res.Queries
	text, err := json.Marshal(last)
	if err != nil {
		t.Fatal(err)
	}
	promise.Write(t, savedPath(path), append(text, '\n'))
}

func (s storedRun) resume(t *testing.T, path string) {
	t.Helper()
	var was saved
	if err := json.Unmarshal(promise.Read(t, savedPath(path)), &was); err != nil {
		t.Fatal(err)
	}
	p, o, calls := s.start(promise.Copy(t, path))
	var resumedThere bool
	o.Progress = func(at solver.Progress) {
		if *calls == 0 {
			resumedThere = slices.Equal(at.X, was.X) && slices.Equal(at.Y, was.Y) && at.Iterations == was.Iterations
		}
	}
	res, err := solver.Solve(t.Context(), p, o)
	if err != nil || !res.Converged {
		t.Fatalf("%s: got %+v, %v", path, res, err)
	}
	if !resumedThere {
		t.Errorf("%s: the run did not go on from %+v", path, was)
	}
	if res.Queries != was.Queries+*calls {
		t.Errorf("%s: %d queries, want %d stored and %d new", path, res.Queries, was.Queries, *calls)
	}
	for i := range res.X {
		if math.Abs(res.X[i]-1) > 1e-4 || math.Abs(res.Y[i]-2) > 1e-4 {
			t.Errorf("%s: x[%d] = %v and y[%[2]d] = %[4]v, want 1 and 2", path, i, res.X[i], res.Y[i])
		}
	}
}

func TestPromisedCheckpointsResume(t *testing.T) {
	box := solver.Box([]float64{-5, -5, -5}, []float64{5, 5, 5})
	support := func(uint64) (x, y []int) { return []int{0, 1, 2}, []int{0, 1, 2} }
	for _, s := range []storedRun{
		{"auto-whole", solver.Problem{Samples: 4, XSet: box, Support: support}, solver.Options{}, 2},
		{"auto-epochs", solver.Problem{Samples: 2000}, solver.Options{Tolerance: 1e-5}, 2},
		{"zo-vrgda", solver.Problem{Samples: 10, YSet: solver.Ball(nil, 9)}, solver.Options{Method: "zo-vrgda", Params: solver.Params{StepX: 0.02}}, 15},
	} {
		t.Run(s.name, func(t *testing.T) {
			for _, path := range promise.Records(t, s.name+".ckpt", func(path string) { s.record(t, path) }) {
				s.resume(t, path)
			}
		})
	}
}
