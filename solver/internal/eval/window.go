package eval

import (
	"context"
	"math"
	"slices"
	"sync/atomic"
	"time"

	"github.com/saddle/saddle/solver/internal/convex"
)

// window is the run of chunks that is being evaluated.
//
// With a fast objective, each worker takes whole chunks, and keeps one in cache
// from drawing to reduction. With a slow or remote one, the window is spread:
// all its chunks are built first, and the probes are handed out one by one.
type window struct {
	serial     uint64
	job        Job
	pass       Pass    // the job, if it is one
	sweeper    Sweeper // the job, if it goes to Objective.Sweep; then it is never spread
	first, end int     // the chunks
	offsets    []int   // where each chunk's values start, and their total
	values     []float64
	width      int // of a row of outputs, or 0
	outputs    []float64
	crashed    []bool // per probe; empty without a pool
	fleeting   bool   // nothing will ask for the values again, so they stay with the workers
	partialAt  []int  // the same for the partial results
	partials   []float64
	restored   []bool            // per chunk, whether a checkpoint held its values; mostly empty
	bad        earliest[float64] // the first value that is not finite

	sums  []float64 // during a commit
	parts int

	spread     bool
	scratch    []Scratch
	pieces     []piece
	known      []atomic.Bool // per probe
	todo       []int         // the probes not known at the start
	grain      int           // probes handed out at a time
	dimX, dimY int
	crash      earliest[error] // the cause of the first probe that crashed

	_    [64]byte // workers contend for next, and only read the rest
	next atomic.Int64
	_    [64]byte
}

// A window ends once it holds so many probes, floats of partial results, or floats of rows.
// Sweeps are so quick that a window takes more of them, and a few even if each is long.
const (
	windowProbes    = 1 << 14
	windowFloats    = 1 << 20
	windowRowFloats = 1 << 23

	windowSwept                = 1 << 17
	fewSweeps, fewSweepsProbes = 4, 1 << 22
)

// sharedCommit is the least floats of partial results that the workers commit together.
const sharedCommit = 1 << 13

const (
	slowQuery   = 20 * time.Microsecond  // above this, a window is spread
	worthWaking = 10 * time.Microsecond  // the least work that is shared out
	grainOfF    = 50 * time.Microsecond  // work per hand-out for a plain function
	grainOfCall = 200 * time.Millisecond // and for Batch, which may have a cost per call

	// Rows that take Batch less than this each are never parted, even if that leaves a worker idle.
	slowRow = time.Millisecond

	sweptQuery = 20 * time.Nanosecond // what an objective that takes sweeps is expected to need

	untimedGrain = 32 // the most probes per hand-out in the first window
)

// open lays out the window that starts at a chunk, and picks how to run it.
func (e *Evaluator) open(job Job, first, chunks int) {
	e.mu.Lock()
	defer e.mu.Unlock()
	w := &e.win
	w.dimX, w.dimY = e.DimX, e.DimY
	w.layOut(job, first, chunks)
	if w.fleeting = w.sweeper != nil && e.journal == nil; !w.fleeting {
		w.values = Resize(w.values, w.size())
	}
	if e.Pool != nil {
		w.width = len(e.Goal.Outputs)
		w.outputs, w.crashed = Resize(w.outputs, w.width*w.size()), Resize(w.crashed, w.size())
		clear(w.crashed)
	}
	if w.sweeper != nil {
		w.spread = false
		e.restoreChunks()
		return
	}
	count, size := w.count(), w.size()
	tooFewChunks := len(e.workers) > 1 && count < 2*len(e.workers) && e.perQuery*time.Duration(size) > 2*grainOfF
	resumed := e.journal != nil && len(e.journal.open.Places) > 0
	w.spread = e.Pool != nil || resumed || e.perQuery == 0 || e.perQuery > slowQuery || tooFewChunks
	if w.spread {
		w.next.Store(0)
		w.forget()
		e.restoreLoose()
	}
}

// layOut takes chunks from first on until the window is full, and makes room for them.
func (w *window) layOut(job Job, first, chunks int) {
	w.job, w.first = job, first
	w.pass, _ = job.(Pass)
	if w.sweeper, _ = job.(Sweeper); w.sweeper != nil && !w.sweeper.Sweeps() {
		w.sweeper = nil
	}
	w.offsets, w.partialAt = append(w.offsets[:0], 0), append(w.partialAt[:0], 0)
	dense, _ := job.(Dense)
	probes, floats, rowFloats, stride := 0, 0, 0, job.Partial()
	for w.end = first; w.end < chunks && !w.full(probes, floats) && rowFloats < windowRowFloats; w.end++ {
		if dense != nil {
			rowFloats += dense.Floats(w.end)
		}
		if w.pass != nil {
			stride = w.pass.PartialOf(w.end)
		}
		probes, floats = probes+job.Size(w.end), floats+stride
		w.offsets, w.partialAt = append(w.offsets, probes), append(w.partialAt, floats)
	}
	w.partials = Resize(w.partials, floats)
	w.serial, w.restored, w.crash.found, w.bad.found = w.serial+1, w.restored[:0], false, false
	if w.pass != nil {
		w.pass.Open(first, w.end)
	}
}

// count returns the number of chunks.
func (w *window) count() int { return w.end - w.first }

// size returns the number of probes.
func (w *window) size() int { return w.offsets[w.count()] }

func (w *window) full(probes, floats int) bool {
	count := w.count()
	if w.sweeper != nil {
		return probes >= windowSwept && count >= fewSweeps || max(probes, floats) >= fewSweepsProbes
	}
	return probes >= windowProbes || max(floats, count) >= windowFloats
}

func (w *window) forget() {
	w.known = Resize(w.known, w.size())
	clear(w.known)
}

// valuesOf returns the values of the window's i-th chunk, unless they are fleeting.
func (w *window) valuesOf(i int) []float64 {
	if w.fleeting {
		return nil
	}
	return w.values[w.offsets[i]:w.offsets[i+1]]
}

func (w *window) outputsOf(probe int) []float64 { return w.outputs[probe*w.width:][:w.width] }

func (w *window) hasCrashed(probe int) bool { return w.crashed != nil && w.crashed[probe] }

func (w *window) outcomesOf(i int) Outcomes {
	from, to := w.offsets[i], w.offsets[i+1]
	o := Outcomes{Values: w.valuesOf(i), Outputs: w.outputs[from*w.width : to*w.width]}
	if w.crashed != nil {
		o.Crashed = w.crashed[from:to]
	}
	return o
}

func (w *window) partialOf(i int) []float64 { return w.partials[w.partialAt[i]:w.partialAt[i+1]] }

// reduce ends the window's i-th chunk, which was built in s.
func (w *window) reduce(i int, s *Scratch, values []float64) {
	if !convex.Finite(values) {
		k := slices.IndexFunc(values, func(v float64) bool { return math.IsNaN(v) || math.IsInf(v, 0) })
		w.bad.note(w.offsets[i]+k, values[k])
	}
	w.job.Reduce(w.first+i, s, values, w.partialOf(i))
}

// evaluate computes the values and the partial results of the window.
func (e *Evaluator) evaluate() error {
	w := &e.win
	began := time.Now()
	run := e.evaluateChunks
	if w.spread {
		run = e.evaluateSpread
	}
	made, hands, complete := run()
	e.queries += int64(made)
	if err := e.failure.Load(); err != nil {
		return *err
	}
	if !complete {
		return context.Cause(e.ctx)
	}
	if made > 0 && w.sweeper == nil {
		e.perQuery = max(time.Since(began)*time.Duration(min(hands, e.Workers.Cores()))/time.Duration(made), 1)
	}
	return nil
}

func (e *Evaluator) evaluateChunks() (made, hands int, complete bool) {
	w := &e.win
	hands = 1
	if w.sweeper != nil || e.perQuery*time.Duration(w.size()) > worthWaking {
		hands = min(len(e.workers), w.count())
	}
	e.Workers.Deal(w.count(), hands)
	e.Workers.Run(hands, e.evaluating)
	reduced := 0
	for _, k := range e.workers {
		if k.tally.window == w.serial {
			made, reduced = made+k.tally.made, reduced+k.tally.reduced
		}
	}
	if complete = reduced == w.count(); !complete {
		return e.keepKnown(), hands, false
	}
	return made - w.restoredValues(), hands, true
}

// keepKnown marks what was computed of a window that was cut short, for the last
// save. It returns how many of those values are new.
func (e *Evaluator) keepKnown() (made int) {
	e.mu.Lock()
	defer e.mu.Unlock()
	w := &e.win
	if w.spread = true; len(w.restored) == 0 {
		w.forget()
	}
	for _, k := range e.workers {
		if k.tally.window != w.serial {
			continue
		}
		for _, done := range k.tally.chunks {
			for i := range done.made {
				if !w.known[w.offsets[done.chunk]+i].Swap(true) {
					made++
				}
			}
		}
	}
	return made
}

func (w *window) restoredValues() (n int) {
	for i, restored := range w.restored {
		if restored {
			n += w.offsets[i+1] - w.offsets[i]
		}
	}
	return n
}

// commit adds the window to the sums of the job that began at a count of
// queries.
func (e *Evaluator) commit(sums []float64, start int64) {
	e.mu.Lock()
	defer e.mu.Unlock()
	w := &e.win
	tolerant, _ := w.job.(Tolerant)
	for i := range w.count() {
		if tolerant != nil {
			tolerant.CommitOutcomes(w.first+i, w.outcomesOf(i), sums)
		} else {
			w.job.Commit(w.first+i, w.valuesOf(i), w.partialOf(i), sums)
		}
	}
	if w.pass != nil {
		w.sums, w.parts = sums, 1
		if len(w.partials) >= sharedCommit {
			w.parts = e.Workers.Cores()
		}
		e.Workers.Deal(w.parts, w.parts)
		e.Workers.Run(w.parts, e.committing)
	}
	w.spread = false
	if j := e.journal; j != nil {
		j.open.Chunk, j.open.Queries = w.end, e.queries-start
	}
}

func (e *Evaluator) commitParts(member int) {
	w := &e.win
	for part, ok := e.Workers.Take(member); ok; part, ok = e.Workers.Take(member) {
		for i := range w.count() {
			w.pass.CommitPart(w.first+i, part, w.parts, w.partialOf(i), w.sums)
		}
	}
}
