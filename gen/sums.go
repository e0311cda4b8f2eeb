package main

import "github.com/saddle/saddle/gen/internal/vec"

// The order of a sum, which no target's width may change. Package portable defines it.
const (
	lineBytes = 64 // a term's lane is its place in a line
	runLines  = 8  // so many lines are summed apart, and then added to the lanes' totals
	wideLines = 4  // the lines of totals in a sum that has no runs
)

// reduction describes several sums of n terms each, which are taken together.
// A Value in it has one vector for each sum.
type reduction struct {
	sums    int
	advance func(b *vec.Builder, elements int) // moves the pointers
	// add returns acc plus one vector of terms, so many elements past the
	// pointers. It returns the terms alone if acc is nil.
	add func(acc vec.Value, element int) vec.Value
	// finish gets each sum in lane 0, with the pointers after the terms.
	finish func(sums vec.Value)
	// aligned, if set, is all of the pointers. A long sum aligns its loads from the first.
	aligned arrays
}

// addProduct returns acc + x*y, or x*y if acc is nil.
func addProduct(b *vec.Builder, x, y, acc vec.Value) vec.Value {
	if acc == nil {
		return b.Mul(x, y)
	}
	return b.MulAdd(x, y, acc)
}

// zeros returns so many lines of accumulators.
func (r reduction) zeros(b *vec.Builder, lines int) []vec.Value {
	acc := make([]vec.Value, lines*lineBytes/b.Bytes())
	for i := range acc {
		acc[i] = b.Zeros(r.sums)
	}
	return acc
}

// accumulate adds the next terms, so many of them, to the lanes of acc in turn.
func (r reduction) accumulate(b *vec.Builder, acc []vec.Value, terms int) {
	b.Narrow(terms, func() {
		for i := 0; i < terms; i += b.Lanes() {
			to := acc[i/b.Lanes()%len(acc)]
			b.Set(to, r.add(to, i))
		}
	})
	r.advance(b, terms)
}

// inRuns sums n terms in runs. No run waits for another, so that one line of
// registers keeps every pipe busy, and several sums fit in the registers at once.
func (r reduction) inRuns(b *vec.Builder, n vec.Operand) {
	r.inRunsOf(b, n, func() []vec.Value {
		run := make([]vec.Value, lineBytes/b.Bytes())
		for v := range runLines * len(run) {
			run[v%len(run)] = r.add(run[v%len(run)], v*b.Lanes())
		}
		r.advance(b, runLines*lineBytes/b.Size())
		return run
	})
}

// inRunsOf is inRuns with the given code for the sums of a full run.
func (r reduction) inRunsOf(b *vec.Builder, n vec.Operand, fullRun func() []vec.Value) {
	line := lineBytes / b.Size()
	totals := r.zeros(b, 1)
	endRun := func(run []vec.Value) {
		for i, total := range totals {
			b.Set(total, b.Add(total, run[i]))
		}
	}
	lastRun, noLines := b.NewLabel("last"), b.NewLabel("fold")
	if r.aligned != nil && b.Has(vec.FirstLanes) && len(totals) == 1 {
		b.JumpIfLess(n, runLines*line, lastRun)
		r.alignedRuns(b, n, totals[0])
	}
	b.Loop(n, runLines*line, func() { endRun(fullRun()) })

	b.Place(lastRun)
	b.JumpIfClear(n, (runLines-1)*line, noLines)
	run := r.zeros(b, 1)
	for piece := runLines * line / 2; piece >= line; piece /= 2 {
		b.IfBit(n, piece, func() { r.accumulate(b, run, piece) })
	}
	endRun(run)
	b.Place(noLines)
	r.fold(b, n, totals)
}

// alignedRuns takes the runs of an array that is off a cache line, where every
// load would cost two. It reads the lines as they lie in memory: one more for
// each run, with the first and last masked. That only rotates the lanes, which
// it undoes at the end. It stops a line early, so that no load passes the end.
func (r reduction) alignedRuns(b *vec.Builder, n vec.Operand, totals vec.Value) {
	line, done := b.Lanes(), b.NewLabel("aligned")
	for _, p := range r.aligned {
		b.JumpIfClear(p, lineBytes-1, done) // then to align one is to put this off its line
	}
	b.JumpIfLess(n, tuned(b).alignFromRuns*runLines*line, done)
	for _, p := range r.aligned[1:] {
		b.JumpAtPageEnd(p.Plus(-lineBytes), done) // as in maskedRemainder
	}
	skew := b.PastBoundary(r.aligned[0])
	before := b.FirstLanes(skew)
	after := b.Not(before)
	r.aligned.advanceBy(b, b.Negative(skew))
	b.Increase(n, -line)
	b.Loop(n, runLines*line, func() {
		var run vec.Value
		b.Within(after, func() { run = r.add(nil, 0) })
		for i := 1; i < runLines; i++ {
			run = r.add(run, i*line)
		}
		b.Within(before, func() { run = r.add(run, runLines*line) })
		b.Set(totals, b.Add(totals, run))
		r.advance(b, runLines*line)
	})
	b.Increase(n, line)
	r.aligned.advanceBy(b, skew)
	b.Set(totals, b.RotateLanes(totals, skew))
	b.Place(done)
}

// inWideLanes sums n terms with no runs. It takes more registers, but saves the
// addition that ends a run, which counts where arithmetic and not loads set the pace.
func (r reduction) inWideLanes(b *vec.Builder, n vec.Operand) {
	lanes := wideLines * lineBytes / b.Size()

	// A short sum would leave the upper half of the lanes at 0, so it goes without them.
	short, done := b.NewLabel("short"), b.NewLabel("done")
	b.JumpIfLess(n, lanes, short)
	totals := r.zeros(b, wideLines)
	b.Loop(n, lanes, func() { r.accumulate(b, totals, lanes) })
	r.fold(b, n, totals)
	b.Jump(done)

	b.Place(short)
	totals = r.zeros(b, wideLines/2)
	b.IfBit(n, lanes/2, func() { r.accumulate(b, totals, lanes/2) })
	r.fold(b, n, totals)
	b.Place(done)
}

// fold adds the upper half of the lanes to the lower half until one is left.
// After each step, if as many terms remain as there are lanes, each lane takes one.
func (r reduction) fold(b *vec.Builder, n vec.Operand, totals []vec.Value) {
	line := lineBytes / b.Size()
	steps := func(acc []vec.Value, from, to int, ragged bool) []vec.Value {
		for lanes := from / 2; lanes >= to; lanes /= 2 {
			if acc = halve(b, acc, 2*lanes); ragged {
				b.IfBit(n, lanes, func() { r.accumulate(b, acc, lanes) })
			}
		}
		return acc
	}
	totals = steps(totals, len(totals)*b.Lanes(), line, true)

	even, done := b.NewLabel("even"), b.NewLabel("done")
	b.JumpIfClear(n, line-1, even) // spare whole lines the other tests
	r.finish(steps(totals, line, 1, true)[0])
	b.Jump(done)
	b.Place(even)
	r.finish(steps(totals, line, 1, false)[0])
	b.Place(done)
}

// halve adds the upper half of so many lanes to the lower half.
func halve(b *vec.Builder, acc []vec.Value, lanes int) []vec.Value {
	if len(acc) == 1 {
		return []vec.Value{b.Halve(acc[0], lanes, b.Add)}
	}
	half := make([]vec.Value, len(acc)/2)
	for i := range half {
		half[i] = b.Add(acc[i], acc[len(half)+i])
	}
	return half
}
