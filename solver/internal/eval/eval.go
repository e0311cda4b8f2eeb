// Package eval is the one place where the objective is called. It owns the
// count of queries, the budget, the workers, failures and the journal from
// which a run resumes.
//
// An estimate is a [Job], cut into chunks. Chunks are evaluated a window at a
// time and summed in order. Neither chunks nor windows depend on the workers
// or the clock, so neither does any result.
package eval

import (
	"cmp"
	"context"
	"errors"
	"math"
	"sync"
	"sync/atomic"
	"time"

	"github.com/saddle/saddle/solver/internal/parallel"
	"github.com/saddle/saddle/solver/internal/problem"
	"github.com/saddle/saddle/solver/probe"
)

// Objective is F in exactly one of its three forms.
type Objective struct {
	F     func(x, y []float64, sample uint64) float64
	Batch func(b *probe.Batch, values []float64) error
	Pool  probe.Pool

	// Sweep, if not nil, takes the passes that it can.
	Sweep func(s *probe.Sweep, values []float64) error

	Support    func(sample uint64) (x, y []int)
	DimX, DimY int

	// Goal names the outputs, which only a pool can give. Variables words a probe in an error.
	Goal      problem.Goal
	Variables problem.Variables
}

// ErrBudget reports a job that does not fit in what is left of the budget.
var ErrBudget = errors.New("the budget of queries is spent")

const unlimited = math.MaxInt64

// Evaluator runs jobs, one at a time.
type Evaluator struct {
	Objective
	// SurviveCrashes lets a pool report a probe that crashed or timed out, which
	// then has the value NaN. Otherwise that ends the run.
	SurviveCrashes bool
	// Workers is the workers. Between jobs they are free for work on long vectors.
	Workers *parallel.Workers

	budget  int64
	queries int64
	jobs    uint64

	ctx     context.Context
	halt    atomic.Bool // tells workers to stop: ctx has ended or a probe has failed
	failure atomic.Pointer[error]

	workers []*worker
	// The methods that the workers run, bound once so that a round allocates nothing.
	evaluating, committing func(member int)
	release                func() bool   // undoes the watch on ctx
	perQuery               time.Duration // one worker's time per query in the last window; 0 before the first

	// mu orders the journal, and the job in hand, with a concurrent Save.
	mu      sync.Mutex
	journal *journal
	win     window
}

// New returns an evaluator that stops when ctx ends. A budget of zero is
// unlimited. The caller must Close it.
func New(ctx context.Context, o Objective, workers int, budget int64) *Evaluator {
	e := &Evaluator{Objective: o, budget: cmp.Or(budget, unlimited), ctx: ctx}
	if o.Pool != nil {
		workers = 1
	}
	if o.Sweep != nil {
		e.perQuery = sweptQuery
	}
	for range max(workers, 1) {
		e.workers = append(e.workers, &worker{e: e})
	}
	e.Workers, e.evaluating, e.committing = parallel.New(len(e.workers)), e.work, e.commitParts
	e.release = context.AfterFunc(ctx, func() { e.halt.Store(true) })
	return e
}

// Close ends the workers.
func (e *Evaluator) Close() {
	e.release()
	e.Workers.Close()
}

// Queries returns the number of values of F computed so far.
func (e *Evaluator) Queries() int64 { return e.queries }

// SetBudget changes the count of queries that no job may pass.
func (e *Evaluator) SetBudget(budget int64) { e.budget = budget }

// Branch lets the evaluator go on after [ErrBudget], with another budget and no journal.
func (e *Evaluator) Branch(budget int64) { e.budget, e.journal = budget, nil }

// Run evaluates a job into sums, which it clears first. A value that is not finite
// gives a *NonFiniteError, and ends the job with its window unless the job is
// [Tolerant]. After that error the evaluator can go on; after any other it cannot.
func (e *Evaluator) Run(job Job, sums []float64) error {
	if replayed, err := e.replay(job, sums); replayed {
		return err
	}
	start := e.queries
	e.jobs++
	next, err := e.begin(job, sums)
	if err != nil {
		return err
	}
	_, tolerant := job.(Tolerant)
	var bad *NonFiniteError
	for chunks := job.Chunks(); next < chunks; next = e.win.end {
		if e.ctx.Err() != nil {
			return context.Cause(e.ctx)
		}
		e.open(job, next, chunks)
		if err := e.evaluate(); err != nil {
			return err
		}
		if bad == nil && e.win.bad.found {
			if bad = e.firstNonFinite(); !tolerant {
				e.record(Entry{Queries: e.queries - start, Bad: bad})
				return bad
			}
		}
		e.commit(sums, start)
	}
	e.record(Entry{Queries: e.queries - start, Sums: sums, Bad: bad})
	if bad != nil {
		return bad
	}
	return nil
}

// fits reports whether the whole job fits in the budget.
func (e *Evaluator) fits(job Job) bool {
	left := e.budget - e.queries
	for chunk, chunks := 0, job.Chunks(); e.budget != unlimited && chunk < chunks; chunk++ {
		if left -= int64(job.Size(chunk)); left < 0 {
			return false
		}
	}
	return true
}

// fail keeps the first error, and stops the workers.
func (e *Evaluator) fail(err error) {
	e.failure.CompareAndSwap(nil, &err)
	e.halt.Store(true)
}
