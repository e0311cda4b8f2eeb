package eval

import (
	"fmt"
	"math"
	"sort"

	"github.com/saddle/saddle/internal/relay"
	"github.com/saddle/saddle/solver/probe"
)

// This file evaluates a window that is spread.

// piece is a batch, and the place of its first probe in the window.
type piece struct {
	batch  *probe.Batch
	offset int
}

func (e *Evaluator) evaluateSpread() (made, hands int, complete bool) {
	w := &e.win
	w.build()
	w.todo = w.todo[:0]
	for i := range w.known {
		if !w.known[i].Load() {
			w.todo = append(w.todo, i)
		}
	}
	var err error
	hands = 1
	switch {
	case len(w.todo) == 0:
	case e.Pool != nil:
		err = e.request().Send(e.ctx, e.Pool)
	default:
		w.grain = e.grain()
		hands = min(len(e.workers), (len(w.todo)+w.grain-1)/w.grain)
		e.Workers.Run(hands, e.evaluating)
	}
	for _, i := range w.todo {
		if w.known[i].Load() {
			made++
		}
	}
	switch {
	case (err != nil || made < len(w.todo)) && e.ctx.Err() != nil:
		// The cause is the context's.
	case err != nil:
		e.fail(err)
	case made < len(w.todo):
		e.fail(fmt.Errorf("the pool returned %d of %d values", made, len(w.todo)))
	default:
		complete = true
		for i := range w.count() {
			w.reduce(i, &w.scratch[i], w.valuesOf(i))
		}
	}
	return made, hands, complete
}

func (e *Evaluator) grain() int {
	if e.perQuery == 0 {
		return 1
	}
	share := (len(e.win.todo) + len(e.workers) - 1) / len(e.workers)
	if e.F != nil {
		return max(min(int(grainOfF/e.perQuery), share), 1)
	}
	return max(min(int(grainOfCall/e.perQuery), share), 1)
}

// take hands out the next so many probes. With wholeRows, it goes on to the end of a batch of rows.
func (w *window) take(count int, wholeRows bool) []int {
	for {
		from := int(w.next.Load())
		to := min(from+count, len(w.todo))
		if wholeRows && to < len(w.todo) {
			if b, i := w.locate(w.todo[to-1]); b.XRows != nil || b.YRows != nil {
				to = sort.SearchInts(w.todo, w.todo[to-1]-i+b.Len())
			}
		}
		if w.next.CompareAndSwap(int64(from), int64(to)) {
			return w.todo[from:to]
		}
	}
}

// build builds every chunk of the window, each in a scratch of its own.
func (w *window) build() {
	for len(w.scratch) < w.count() {
		w.scratch = append(w.scratch, Scratch{})
	}
	w.pieces = w.pieces[:0]
	offset := 0
	for i := range w.count() {
		s := &w.scratch[i]
		w.job.Build(w.first+i, s)
		for k := range s.Batches {
			w.pieces = append(w.pieces, piece{&s.Batches[k], offset})
			offset += s.Batches[k].Len()
		}
	}
}

// locate returns the batch of a built window's probe, and its place there.
func (w *window) locate(at int) (*probe.Batch, int) {
	p := w.pieces[sort.Search(len(w.pieces), func(k int) bool { return w.pieces[k].offset > at })-1]
	return p.batch, at - p.offset
}

// Len, Dims and Point make the unknown probes of a spread window a probe.List.
func (w *window) Len() int { return len(w.todo) }

func (w *window) Dims() (x, y int) { return w.dimX, w.dimY }

func (w *window) Point(i int, x, y []float64) uint64 {
	b, k := w.locate(w.todo[i])
	return b.Point(k, x, y)
}

// request returns the unknown probes of the window, for a pool. The first word on a probe counts.
func (e *Evaluator) request() relay.Request {
	w := &e.win
	request := relay.Request{List: w, Outputs: e.Goal.Outputs, Answer: func(i int, outputs []float64) {
		if at := w.todo[i]; !w.known[at].Load() {
			if w.values[at] = outputs[0]; w.width > 0 {
				w.values[at] = e.Goal.Value(outputs)
				copy(w.outputsOf(at), outputs)
			}
			w.known[at].Store(true)
		}
	}}
	if e.SurviveCrashes || w.width > 0 {
		request.Fail = func(i int, cause error) {
			if at := w.todo[i]; !w.known[at].Load() {
				w.crash.note(at, cause)
				w.values[at], w.crashed[at] = math.NaN(), true
				w.known[at].Store(true)
			}
		}
	}
	return request
}
