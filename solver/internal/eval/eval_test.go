package eval

import (
	"context"
	"errors"
	"math"
	"runtime"
	"slices"
	"strings"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"github.com/saddle/saddle/solver/probe"
)

// counting is a job whose i-th probe is sample i. Its sums are those of the values,
// and a hash of the order in which the chunks came.
type counting struct{ chunks, size int }

func (j counting) Chunks() int  { return j.chunks }
func (j counting) Size(int) int { return j.size }
func (j counting) Partial() int { return 1 }
func (j counting) probes() int  { return j.chunks * j.size }

func (j counting) Build(chunk int, s *Scratch) {
	s.Samples = Resize(s.Samples, j.size)
	for i := range s.Samples {
		s.Samples[i] = uint64(chunk*j.size + i)
	}
	x, half := []float64{7}, j.size/2
	s.Batches = append(s.Batches[:0], probe.Batch{X: x, Samples: s.Samples[:half]}, probe.Batch{X: x, Samples: s.Samples[half:]})
}

func (j counting) Reduce(_ int, _ *Scratch, values, partial []float64) {
	partial[0] = 0
	for _, v := range values {
		if !math.IsNaN(v) {
			partial[0] += v
		}
	}
}

func (j counting) Commit(chunk int, _, partial, sums []float64) {
	sums[0] += partial[0]
	sums[1] = math.Mod(sums[1]*31+float64(chunk), 1e9+7)
}

// want returns the sums, if F is the sample's number.
func (j counting) want() []float64 {
	n, order := float64(j.probes()), 0.0
	for chunk := range j.chunks {
		order = math.Mod(order*31+float64(chunk), 1e9+7)
	}
	return []float64{n * (n - 1) / 2, order}
}

type tolerating struct{ counting }

func (j tolerating) CommitOutcomes(chunk int, o Outcomes, sums []float64) {
	partial := make([]float64, 1)
	j.Reduce(chunk, nil, o.Values, partial)
	j.Commit(chunk, o.Values, partial, sums)
}

// sweeping is counting for an objective that takes sweeps.
type sweeping struct {
	counting
	can bool
}

func (j sweeping) Sweeps() bool { return j.can }

func (j sweeping) BuildSweep(chunk int, s *Scratch) {
	j.Build(chunk, s)
	s.Sweep = probe.Sweep{X: []float64{7}, Samples: s.Samples, Base: true}
}

// serialPool evaluates a list from its end, and gives up on probes whose value is -Inf.
type serialPool struct{ f func(uint64) float64 }

var errCrash = errors.New("it crashed")

func (p serialPool) Evaluate(ctx context.Context, list probe.List, done func(int, float64)) error {
	for i := list.Len() - 1; i >= 0 && ctx.Err() == nil; i-- {
		v := p.f(list.Point(i, make([]float64, 1), nil))
		if tolerant, ok := list.(probe.Tolerant); !math.IsInf(v, -1) {
			done(i, v)
		} else if ok {
			tolerant.Fail(i, errCrash)
		} else {
			return errCrash
		}
	}
	return ctx.Err()
}

// form is one way to give the evaluator a function of the sample.
type form string

var forms = []form{"F", "Batch", "Pool", "Sweep"}

func (name form) objective(f func(uint64) float64) Objective {
	o := Objective{DimX: 1}
	each := func(samples []uint64, values []float64) error {
		for i, sample := range samples {
			values[i] = f(sample)
		}
		return nil
	}
	switch name {
	case "F":
		o.F = func(_, _ []float64, sample uint64) float64 { return f(sample) }
	case "Pool":
		o.Pool = serialPool{f}
	case "Batch":
		o.Batch = func(b *probe.Batch, values []float64) error { return each(b.Samples, values) }
	case "Sweep":
		o.Batch = func(*probe.Batch, []float64) error { return errors.New("a sweep came as a batch") }
		o.Sweep = func(s *probe.Sweep, values []float64) error { return each(s.Samples, values) }
	}
	return o
}

// window returns the probes after which a window of the form ends.
func (name form) window() int {
	if name == "Sweep" {
		return windowSwept
	}
	return windowProbes
}

// job returns one of just over two windows.
func (name form) job() sweeping {
	return sweeping{counting{chunks: 66, size: name.window() / 32}, name == "Sweep"}
}

func (name form) start(ctx context.Context, t *testing.T, workers int, budget int64, f func(uint64) float64) *Evaluator {
	e := New(ctx, name.objective(f), workers, budget)
	t.Cleanup(e.Close)
	return e
}

func eachForm(t *testing.T, test func(t *testing.T, name form, workers int)) {
	for _, name := range forms {
		t.Run(string(name), func(t *testing.T) {
			if !testing.Short() {
				test(t, name, 1)
			}
			test(t, name, 3)
		})
	}
}

func number(sample uint64) float64 { return float64(sample) }

// asked counts the calls of number on each sample.
type asked []atomic.Int32

func (a asked) number(sample uint64) float64 {
	a[sample].Add(1)
	return number(sample)
}

func (a asked) wantEach(t *testing.T, times int32) {
	t.Helper()
	for sample := range a {
		if got := a[sample].Load(); got != times {
			t.Fatalf("sample %d was asked %d times, want %d", sample, got, times)
		}
	}
}

func TestEachProbeIsAskedOnceAndSummedInOrder(t *testing.T) {
	eachForm(t, func(t *testing.T, name form, workers int) {
		job, sums := name.job(), []float64{9, 9}
		calls := make(asked, job.probes())
		e := name.start(t.Context(), t, workers, 0, calls.number)
		if err := e.Run(job, sums); err != nil || !slices.Equal(sums, job.want()) || e.Queries() != int64(job.probes()) {
			t.Errorf("got %v, %v after %d queries; want %v after %d", sums, err, e.Queries(), job.want(), job.probes())
		}
		calls.wantEach(t, 1)
		for _, empty := range []counting{{0, 5}, {3, 0}} {
			if err := e.Run(sweeping{empty, job.can}, sums); err != nil || !slices.Equal(sums, empty.want()) {
				t.Errorf("%+v: got %v, %v", empty, sums, err)
			}
		}
	})
}

func TestAStoppedJobCountsWhatItComputed(t *testing.T) {
	eachForm(t, func(t *testing.T, name form, workers int) {
		ctx, cancel := context.WithCancel(t.Context())
		defer cancel()
		var calls atomic.Int64
		e := name.start(ctx, t, workers, 0, func(uint64) float64 {
			if calls.Add(1) == int64(name.window())+1000 {
				cancel()
			}
			return 0
		})
		if err := e.Run(name.job(), make([]float64, 2)); !errors.Is(err, context.Canceled) || e.Queries() != calls.Load() {
			t.Errorf("got %v, with %d queries for %d calls", err, e.Queries(), calls.Load())
		}
	})
}

func TestAJobThatDoesNotFitIsNotBegun(t *testing.T) {
	eachForm(t, func(t *testing.T, name form, workers int) {
		job, sums := sweeping{counting{5, 4}, name == "Sweep"}, make([]float64, 2)
		calls := make(asked, job.probes())
		for budget, fit := range map[int64]int32{19: 0, 20: 1, 39: 1, 40: 2} {
			clear(calls)
			e := name.start(t.Context(), t, workers, budget, calls.number)
			var err error
			for err == nil {
				err = e.Run(job, sums)
			}
			if calls.wantEach(t, fit); !errors.Is(err, ErrBudget) || e.Queries() != 20*int64(fit) {
				t.Errorf("budget %d: %v after %d queries", budget, err, e.Queries())
			}
		}
	})
}

func TestAFailedValueEndsAJobWithItsWindow(t *testing.T) {
	eachForm(t, func(t *testing.T, name form, workers int) {
		job, sums := name.job(), make([]float64, 2)
		first := uint64(name.window() + 3*job.size - 1)
		e := name.start(t.Context(), t, workers, 0, func(sample uint64) float64 {
			if sample >= first && sample%100 == first%100 {
				return math.Inf(1)
			}
			return number(sample)
		})
		bad, _ := errors.AsType[*NonFiniteError](e.Run(job, sums))
		if bad == nil || bad.Sample != first || bad.X[0] != 7 || !math.IsInf(bad.Value, 1) || e.Queries() != 2*int64(name.window()) {
			t.Fatalf("got %v after %d queries; want sample %d after two windows", bad, e.Queries(), first)
		}
		if job.chunks = 2; e.Run(job, sums) != nil || !slices.Equal(sums, job.want()) {
			t.Errorf("the next job gave %v, want %v", sums, job.want())
		}
	})
}

func TestATolerantJobGoesOnPastFailedValues(t *testing.T) {
	for _, name := range forms[:3] {
		job, sums := name.job().counting, make([]float64, 2)
		last := uint64(job.probes() - 1)
		e := name.start(t.Context(), t, 2, 0, func(sample uint64) float64 {
			if sample == 5 || sample == last {
				return math.NaN()
			}
			return number(sample)
		})
		bad, _ := errors.AsType[*NonFiniteError](e.Run(tolerating{job}, sums))
		if want := job.want()[0] - 5 - float64(last); bad == nil || bad.Sample != 5 || sums[0] != want || e.Queries() != int64(job.probes()) {
			t.Errorf("%s: got %v and %v after %d queries; want sample 5 and %v", name, bad, sums[0], e.Queries(), want)
		}
	}
}

func TestACrashIsAFailedValueOnlyIfCrashesAreSurvived(t *testing.T) {
	for _, survive := range []bool{false, true} {
		e := form("Pool").start(t.Context(), t, 1, 0, func(sample uint64) float64 {
			if sample == 3 || sample == 8 {
				return math.Inf(-1)
			}
			return number(sample)
		})
		e.SurviveCrashes = survive
		err := e.Run(tolerating{counting{3, 4}}, make([]float64, 2))
		if !errors.Is(err, errCrash) || NonFinite(err) != survive {
			t.Fatalf("surviving %v: got %v", survive, err)
		}
		if bad, ok := errors.AsType[*NonFiniteError](err); ok && (!bad.Crashed() || bad.Sample != 3 || e.Queries() != 12) {
			t.Errorf("got %v after %d queries; want the crash of sample 3 after 12", bad, e.Queries())
		}
	}
}

type forgetfulPool struct{}

func (forgetfulPool) Evaluate(_ context.Context, _ probe.List, done func(int, float64)) error {
	done(0, 1)
	done(0, 1)
	return nil
}

func TestFaultsOfTheObjectiveBecomeErrors(t *testing.T) {
	at9 := func(fault func()) func(uint64) float64 {
		return func(sample uint64) float64 {
			if sample == 9 {
				fault()
			}
			return 0
		}
	}
	for want, o := range map[string]Objective{
		"panicked at sample 9, x = [7], y = []: boom": form("F").objective(at9(func() { panic("boom") })),
		"panicked: batch":                  form("Batch").objective(at9(func() { panic("batch") })),
		"panicked: sweep":                  form("Sweep").objective(at9(func() { panic("sweep") })),
		"the objective failed: it crashed": {DimX: 1, Sweep: func(*probe.Sweep, []float64) error { return errCrash }},
		"the pool returned 1 of 20 values": {DimX: 1, Pool: forgetfulPool{}},
	} {
		for _, workers := range []int{1, 3} {
			e := New(t.Context(), o, workers, 0)
			if err := e.Run(sweeping{counting{5, 4}, o.Sweep != nil}, make([]float64, 2)); err == nil || !strings.Contains(err.Error(), want) {
				t.Errorf("got %v, want an error with %q", err, want)
			}
			e.Close()
		}
	}
}

func TestSlowQueriesOfOneChunkRunAtOnce(t *testing.T) {
	const workers = 4
	var inside atomic.Int32
	deadline := time.Now().Add(time.Minute)
	e := form("F").start(t.Context(), t, workers, 0, func(uint64) float64 {
		for inside.Add(1); inside.Load() < workers && time.Now().Before(deadline); {
			time.Sleep(time.Millisecond)
		}
		return 0
	})
	if err := e.Run(counting{1, workers}, make([]float64, 2)); err != nil || time.Now().After(deadline) {
		t.Errorf("the queries did not meet: %v", err)
	}
}

func TestOneWorkerIsTheCaller(t *testing.T) {
	var mu sync.Mutex
	before, most := runtime.NumGoroutine(), 0
	e := form("F").start(t.Context(), t, 1, 0, func(uint64) float64 {
		mu.Lock()
		defer mu.Unlock()
		most = max(most, runtime.NumGoroutine())
		return 0
	})
	if err := e.Run(counting{9, 9}, make([]float64, 2)); err != nil || most > before {
		t.Errorf("%d goroutines, from %d: %v", most, before, err)
	}
}
