package eval

import (
	"fmt"
	"time"

	"github.com/saddle/saddle/solver/internal/problem"
	"github.com/saddle/saddle/solver/probe"
)

// worker is the private memory of one goroutine that calls the objective.
type worker struct {
	e       *Evaluator
	scratch Scratch
	part    probe.Batch
	values  []float64 // of a chunk, if the window does not keep them
	tally   tally

	// A plain F gets copies, so that it cannot harm the solver. With supports
	// a copy outlives the call, and a paired estimate alternates between two.
	copies [2]pointCopy
	oldest int

	// The batch in hand and the probes begun in it, to report a panic.
	batch *probe.Batch
	calls int

	_ [64]byte // keeps the next worker off this one's cache line
}

// tally is what a worker did in a window that is not spread.
type tally struct {
	window        uint64 // its serial
	made, reduced int    // values, and chunks
	chunks        []progress
}

// progress is how many of a chunk's values are known.
type progress struct{ chunk, made int }

// pointCopy is a copy of the base point that a job's batch starts from.
type pointCopy struct {
	x, y         []float64
	fromX, fromY *float64
	job          uint64
}

// work takes chunks or probes of the window until none are left.
func (e *Evaluator) work(id int) {
	k, w := e.workers[id], &e.win
	returned := false
	defer func() {
		if !returned {
			e.fail(k.panicked(recover()))
		}
	}()
	if w.spread {
		k.takeProbes(w)
	} else {
		k.takeChunks(w, id)
	}
	returned = true
}

func (k *worker) takeChunks(w *window, id int) {
	k.tally.window, k.tally.reduced, k.tally.made, k.tally.chunks = w.serial, 0, 0, k.tally.chunks[:0]
	for i, ok := k.e.Workers.Take(id); ok && !k.e.halt.Load(); {
		values := w.valuesOf(i)
		if w.fleeting {
			k.values = Resize(k.values, w.offsets[i+1]-w.offsets[i])
			values = k.values
		}
		done := progress{chunk: i}
		if w.sweeper != nil {
			done.made = k.sweep(w, i, values)
		} else {
			w.job.Build(w.first+i, &k.scratch)
			done.made = k.callBatches(values)
		}
		k.tally.made, k.tally.chunks = k.tally.made+done.made, append(k.tally.chunks, done)
		if done.made < len(values) {
			return
		}
		// Taking a chunk waits for all earlier stores, and those of a partial result
		// are slow, since another core read it last. So the next chunk comes first.
		i, ok = k.e.Workers.Take(id)
		w.reduce(done.chunk, &k.scratch, values)
		k.tally.reduced++
	}
}

// sweep evaluates the window's i-th chunk, unless a checkpoint held its values.
// It returns how many are known.
func (k *worker) sweep(w *window, i int, values []float64) int {
	w.sweeper.BuildSweep(w.first+i, &k.scratch)
	if len(values) == 0 || len(w.restored) > 0 && w.restored[i] {
		return len(values)
	}
	return k.e.outcome(k.e.Sweep(&k.scratch.Sweep, values), values)
}

// callBatches evaluates the chunk in the scratch, and returns how many of its
// values it computed.
func (k *worker) callBatches(values []float64) (made int) {
	for b := range k.scratch.Batches {
		batch := &k.scratch.Batches[b]
		n := k.call(batch, values[made:made+batch.Len()])
		if made += n; n < batch.Len() {
			break
		}
	}
	return made
}

// outcome returns how many values a call of Batch or Sweep computed.
func (e *Evaluator) outcome(err error, values []float64) int {
	if err != nil {
		e.fail(fmt.Errorf("the objective failed: %w", err))
		return 0
	}
	return len(values)
}

// takeProbes takes w.grain probes at a time. Until the objective has been timed
// that is one, and Batch gets more for as long as they prove quick.
func (k *worker) takeProbes(w *window) {
	for grain := w.grain; !k.e.halt.Load(); {
		todo := w.take(grain, k.e.Batch != nil && k.e.perQuery < slowRow)
		began := time.Now()
		if len(todo) == 0 || !k.callProbes(w, todo) {
			return
		}
		if k.e.Batch != nil && k.e.perQuery == 0 && time.Since(began) < slowQuery {
			grain = min(2*grain, untimedGrain)
		} else {
			grain = w.grain
		}
	}
}

// callProbes evaluates the probes at some places, and reports whether it got
// through them all.
func (k *worker) callProbes(w *window, todo []int) bool {
	for len(todo) > 0 {
		at := todo[0]
		b, first := w.locate(at)
		n := 1
		for n < len(todo) && first+n < b.Len() && todo[n] == at+n {
			n++
		}
		k.part = slice(b, first, first+n)
		made := k.call(&k.part, w.values[at:at+n])
		for i := range made {
			w.known[at+i].Store(true)
		}
		if made < n {
			return false
		}
		todo = todo[n:]
	}
	return true
}

// slice returns the probes of b from one place up to another.
func slice(b *probe.Batch, from, to int) probe.Batch {
	part := *b
	part.Samples = b.Samples[from:to]
	if b.XRows != nil {
		part.XRows = b.XRows[from*len(b.X) : to*len(b.X)]
	}
	if b.YRows != nil {
		part.YRows = b.YRows[from*len(b.Y) : to*len(b.Y)]
	}
	if b.Start != nil {
		part.Start = b.Start[from : to+1]
	}
	return part
}

// call evaluates a batch, and returns how many of its values it computed.
func (k *worker) call(b *probe.Batch, values []float64) int {
	e := k.e
	if len(values) == 0 {
		return 0
	}
	if e.Batch != nil {
		return e.outcome(e.Batch(b, values), values)
	}
	return k.callEach(b, values)
}

// callEach calls a plain F on each probe. If F panics, it counts the values
// before.
func (k *worker) callEach(b *probe.Batch, values []float64) (made int) {
	e := k.e
	k.batch = b
	defer func() {
		if p := recover(); p != nil {
			k.calls = made
			e.fail(k.panicked(p))
		}
	}()
	c := k.copyOf(b)
	for ; made < len(values) && !e.halt.Load(); made++ {
		if e.Support == nil {
			values[made] = e.F(c.x, c.y, b.Point(made, c.x, c.y))
			continue
		}
		// F may have written anywhere, but it reads only the support.
		inX, inY := e.Support(b.Samples[made])
		for _, j := range inX {
			c.x[j] = b.X[j]
		}
		for _, j := range inY {
			c.y[j] = b.Y[j]
		}
		c.change(b, made, false)
		values[made] = e.F(c.x, c.y, b.Samples[made])
		c.change(b, made, true)
	}
	k.batch = nil
	return made
}

// copyOf returns the worker's copy of a batch's base point.
func (k *worker) copyOf(b *probe.Batch) *pointCopy {
	fromX, fromY := address(b.X), address(b.Y)
	for i := range k.copies {
		c := &k.copies[i]
		if c.job == k.e.jobs && c.fromX == fromX && c.fromY == fromY {
			return c
		}
	}
	c := &k.copies[k.oldest]
	k.oldest = 1 - k.oldest
	c.x, c.y = Resize(c.x, len(b.X)), Resize(c.y, len(b.Y))
	copy(c.x, b.X)
	copy(c.y, b.Y)
	c.fromX, c.fromY, c.job = fromX, fromY, k.e.jobs
	return c
}

func address(v []float64) *float64 {
	if len(v) == 0 {
		return nil
	}
	return &v[0]
}

// change applies the changed coordinates of probe i, or undoes them.
func (c *pointCopy) change(b *probe.Batch, i int, undo bool) {
	if b.Start == nil {
		return
	}
	for k := b.Start[i]; k < b.Start[i+1]; k++ {
		to, base, j := c.x, b.X, b.Index[k]
		if j >= len(to) {
			to, base, j = c.y, b.Y, j-len(to)
		}
		if to[j] = b.Value[k]; undo {
			to[j] = base[j]
		}
	}
}

// panicked describes a panic, or a call of runtime.Goexit if p is nil.
func (k *worker) panicked(p any) error {
	where := ""
	if b := k.batch; b != nil && p != nil {
		x, y := make([]float64, len(b.X)), make([]float64, len(b.Y))
		sample := b.Point(k.calls, x, y)
		where = " at " + k.e.Variables.Describe(x, y, sample)
	}
	return problem.Panicked("the objective panicked"+where, p)
}

// Recover turns a panic into an error. It must be deferred.
func Recover(err *error) {
	if p := recover(); p != nil {
		*err = problem.Panicked("panic", p)
	}
}
