package solver

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"runtime"
	"sync"

	"github.com/saddle/saddle/internal/relay"
	"github.com/saddle/saddle/solver/probe"
)

// AskTell is a run whose caller evaluates F: it asks for queries, and tells their
// outcomes in any order. The result has the bits of [Solve].
//
// Its methods are safe for concurrent use. One that is dropped ends its run when it
// is collected; [AskTell.Close] does so at once.
type AskTell struct {
	// The run holds the desk alone, so that an AskTell can become unreachable.
	desk   *desk
	cancel context.CancelFunc
}

// Query is a point at which a run wants the value of F. Its slices are the caller's.
type Query struct {
	// ID tells the query from all others of its run. With a checkpoint or a history it does so
	// across a resume too: it is then a number below 2^53 that depends on the query, so
	// the resumed run takes the value of a job that was still out. Otherwise IDs count from 0.
	ID     int64
	X, Y   []float64
	Sample uint64
}

// NewAskTell starts a run on a problem that has no F, Batch, Evaluate or Pool. It fails where
// [Solve] would before its first query. Options.Progress is called on another goroutine,
// and may call Close.
func NewAskTell(ctx context.Context, p Problem, o Options) (*AskTell, error) {
	if p.F != nil || p.Batch != nil || p.Evaluate != nil || p.Pool != nil {
		return nil, errors.New("solver: the caller of ask and tell is the objective, so leave F, Batch, Evaluate and Pool nil")
	}
	d := &desk{width: max(len(p.Outputs), 1)}
	d.changed.L = &d.mu
	p.Pool, d.ids.resumable = d, o.Checkpoint.Path != "" || o.History.Path != ""
	if o.Progress != nil {
		o.Progress = d.reportTo(o.Progress)
	}
	ctx, cancel := context.WithCancel(ctx)
	go func() {
		defer cancel()
		d.end(Solve(ctx, p, o))
	}()
	if began := d.await(d.asking); !began && d.err != nil {
		return nil, d.err
	}
	a := &AskTell{d, cancel}
	runtime.AddCleanup(a, func(cancel context.CancelFunc) { cancel() }, cancel)
	return a, nil
}

// Ask returns the queries that the run is waiting for: the same ones, less those that
// have been told, until all have. It returns none once the run has ended.
func (a *AskTell) Ask() []Query {
	defer runtime.KeepAlive(a)
	var queries []Query
	d := a.desk
	d.await(func() bool {
		if !d.asking() {
			return false
		}
		dimX, dimY := d.list.Dims()
		for _, id := range d.listed {
			if i, untold := d.untold[id]; untold {
				q := Query{ID: id, X: make([]float64, dimX), Y: make([]float64, dimY)}
				q.Sample = d.list.Point(i, q.X, q.Y)
				queries = append(queries, q)
			}
		}
		return true
	})
	return queries
}

// Tell gives the value of a query. It fails for an ID that the run is not waiting
// for, unless the run has been stopped since it asked.
func (a *AskTell) Tell(id int64, value float64) error { return a.TellOutputs(id, []float64{value}) }

// TellOutputs is [AskTell.Tell] with a value for each of [Problem.Outputs], in their order.
func (a *AskTell) TellOutputs(id int64, outputs []float64) error {
	defer runtime.KeepAlive(a)
	if len(outputs) != a.desk.width {
		return fmt.Errorf("solver: a query has %d outputs, but %d were told", a.desk.width, len(outputs))
	}
	return a.desk.settle(id, func(i int) { a.desk.list.Answer(i, outputs) })
}

// Fail takes the place of [AskTell.Tell] for a query that has no value. The run treats
// it as it does a program's crash, and does not ask for it again.
func (a *AskTell) Fail(id int64, cause error) error {
	defer runtime.KeepAlive(a)
	d, cause := a.desk, cmp.Or(cause, errors.New("the query failed"))
	return d.settle(id, func(i int) {
		if d.list.Fail != nil {
			d.list.Fail(i, cause)
		} else {
			d.fatal = cause
		}
	})
}

// Close ends the run, if it has not ended, and returns what [Solve] would. It may be
// called again.
func (a *AskTell) Close() (Result, error) {
	d := a.desk
	d.await(d.asking) // what has been told may be all that the run needs
	a.cancel()
	d.await(func() bool { return false })
	return d.result, d.err
}

// desk is the [probe.Pool] at which a run and its caller meet.
type desk struct {
	mu      sync.Mutex
	changed sync.Cond

	width  int            // the numbers in an answer
	list   *relay.Request // nil outside Evaluate
	ids    queryIDs
	listed []int64       // the IDs of the latest list
	untold map[int64]int // their places in it
	fatal  error         // why the list cannot be finished
	report *reporting    // the latest call of Progress

	ended  bool
	result Result
	err    error
}

func (d *desk) Evaluate(ctx context.Context, list probe.List, done func(i int, value float64)) error {
	defer context.AfterFunc(ctx, func() {
		d.mu.Lock()
		defer d.mu.Unlock()
		d.changed.Broadcast()
	})()
	d.mu.Lock()
	defer d.mu.Unlock()
	d.list, d.listed, d.untold = new(relay.Receive(list, done)), make([]int64, list.Len()), make(map[int64]int, list.Len())
	for i := range d.listed {
		d.listed[i] = d.ids.next(list, i)
		d.untold[d.listed[i]] = i
	}
	d.changed.Broadcast()
	for d.asking() && ctx.Err() == nil {
		d.changed.Wait()
	}
	if d.list = nil; len(d.untold) == 0 {
		return d.fatal
	}
	return cmp.Or(d.fatal, ctx.Err())
}

// asking reports whether the run is waiting for the caller.
func (d *desk) asking() bool { return d.list != nil && len(d.untold) > 0 && d.fatal == nil }

// await waits until ready, which is called under the lock, is true. It returns false
// if the run ends first.
func (d *desk) await(ready func() bool) bool {
	d.mu.Lock()
	defer d.mu.Unlock()
	for d.stepAside(); !d.ended; {
		if ready() {
			return true
		}
		d.changed.Wait()
	}
	return false
}

// settle passes on the outcome of a query.
func (d *desk) settle(id int64, pass func(i int)) error {
	d.mu.Lock()
	defer d.mu.Unlock()
	switch i, untold := d.untold[id]; {
	case !d.ids.gave(id):
		return fmt.Errorf("solver: no query that the run has asked for has the ID %d", id)
	case !untold:
		return fmt.Errorf("solver: query %d has been told already", id)
	case d.asking():
		pass(i)
		if delete(d.untold, id); !d.asking() {
			d.changed.Broadcast()
		}
	}
	return nil
}

func (d *desk) end(result Result, err error) {
	d.mu.Lock()
	defer d.mu.Unlock()
	d.ended, d.result, d.err = true, result, err
	d.changed.Broadcast()
}
