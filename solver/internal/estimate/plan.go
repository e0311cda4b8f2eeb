package estimate

import (
	"slices"

	"github.com/saddle/saddle/solver/internal/eval"
)

// plan says which coordinates each sample of a pass moves, and cuts the samples
// into chunks. An entry is one sample with one coordinate that it moves. A plan
// does not depend on the point or the stencil, so it serves pass after pass.
type plan struct {
	e       *Estimator
	span    Span
	samples Samples
	stuck   []int   // the coordinates that cannot move, counted from span.From
	drafts  []draft // one for each worker that lays chunks out

	// Without supports all samples are alike, and all chunks share layouts[0].
	perChunk int

	// With supports, chunk c runs from cuts[c] to cuts[c+1].
	cuts  []cut
	share []float64 // per coordinate, the fraction of samples that move it

	// The first kept chunks keep their layouts, of which laid are made. Those of
	// the others follow, and last for the window that starts at first.
	layouts           []layout
	kept, laid, first int

	unlaid int              // the kept chunks that open is laying out
	laying func(member int) // layTasks, bound once
}

// draft is the memory in which a chunk is laid out.
type draft struct {
	layout
	slotOf []int32 // per coordinate of the span
}

// cut counts the samples and the entries before a chunk.
type cut struct{ samples, entries int }

// layout is the entries of one chunk.
type layout struct {
	coordinates []int32 // those that move, rising, counted from the span's start
	blocks      [2]entries
}

// entries are those of a chunk in x, or in y, sample by sample.
type entries struct {
	start []int   // of each sample's entries, and their end
	own   []int   // the memory of start, unless that is shared
	slots []int32 // of each entry, its coordinate's place in the layout's list

	// Where each sample has its own variable, sums need no index at all.
	oneEach bool // a sample has one entry
	inOrder bool // the entries are the layout's whole list
}

const (
	// A chunk ends once it has so many samples and entries. An objective that
	// takes sweeps is quick enough for longer ones.
	entriesPerChunk, entriesPerSweep = 256, 2048

	// mostKept bounds the samples and entries whose layouts are kept, at 4 to 20
	// bytes each.
	mostKept = 1 << 25

	// mostDrafts bounds the members that lay chunks out, since each needs a vector.
	mostDrafts = 4

	// The marks in slotOf, which holds a slot only while a chunk is laid out.
	unseen, seen, cannotMove = -1, -2, -3
)

// serves reports whether p is the plan of such a pass.
func (p *plan) serves(span Span, samples Samples, stuck []int) bool {
	return p.e != nil && p.span == span && slices.Equal(p.stuck, stuck) &&
		(p.samples == samples || p.e.Support == nil && p.samples.Count == samples.Count)
}

// make plans a pass, in the memory of the last plan.
func (p *plan) make(e *Estimator, span Span, samples Samples, stuck []int) {
	p.e, p.span, p.samples, p.stuck = e, span, samples, append(p.stuck[:0], stuck...)
	p.drafts = eval.Resize(p.drafts, min(e.Workers.Cores(), mostDrafts))
	for i := range p.drafts {
		p.drafts[i].slotOf = p.drafts[i].slotOf[:0]
	}
	size := entriesPerChunk
	if e.Sweep != nil {
		size = entriesPerSweep
	}
	if e.Support == nil {
		p.perChunk = min(max(size/(p.moving()+1), 1), samples.Count)
		p.reserve(1)
		p.layOut(p.draft(0), 0, 0, p.perChunk)
		return
	}
	p.cut(size)
}

// draft returns the i-th draft, with its marks set.
func (p *plan) draft(i int) *draft {
	d := &p.drafts[i]
	if len(d.slotOf) == 0 {
		d.slotOf = eval.Resize(d.slotOf, p.span.Len())
		for k := range d.slotOf {
			d.slotOf[k] = unseen
		}
		for _, k := range p.stuck {
			d.slotOf[k] = cannotMove
		}
	}
	return d
}

func (p *plan) reserve(layouts int) {
	for len(p.layouts) < layouts {
		p.layouts = append(p.layouts, layout{})
	}
}

func (p *plan) moving() int { return p.span.Len() - len(p.stuck) }

// cut goes through the supports once, to count them.
func (p *plan) cut(size int) {
	p.share = eval.Resize(p.share, p.span.Len())
	clear(p.share)
	p.cuts, p.kept, p.laid = append(p.cuts[:0], cut{}), 0, 0
	var at, last cut
	var moved []int32
	d := p.draft(0)
	for at.samples < p.samples.Count {
		x, y := p.e.support(p.samples.At(at.samples), p.span)
		moved = d.appendMoving(d.appendMoving(moved[:0], x, -p.span.From), y, p.e.DimX-p.span.From)
		for _, k := range moved {
			p.share[k]++
		}
		at = cut{at.samples + 1, at.entries + len(moved)}
		if at.samples+at.entries >= last.samples+last.entries+size || at.samples == p.samples.Count {
			if p.cuts, last = append(p.cuts, at), at; at.samples+at.entries <= p.e.keptEntries {
				p.kept++
			}
		}
	}
	for k := range p.share {
		p.share[k] /= float64(p.samples.Count)
	}
}

// appendMoving appends those of a block's coordinates that can move, counted from
// the span's start. The block starts at offset from there.
func (d *draft) appendMoving(dst []int32, coordinates []int, offset int) []int32 {
	for _, i := range coordinates {
		if d.slotOf[i+offset] != cannotMove {
			dst = append(dst, int32(i+offset))
		}
	}
	return dst
}

func (p *plan) chunks() int {
	if p.e.Support == nil {
		return ceilDiv(p.samples.Count, p.perChunk)
	}
	return len(p.cuts) - 1
}

// chunk returns the places of a chunk's samples, and the number of its entries.
func (p *plan) chunk(c int) (from, to, entries int) {
	if p.e.Support == nil {
		from = c * p.perChunk
		to = min(from+p.perChunk, p.samples.Count)
		return from, to, (to - from) * p.moving()
	}
	return p.cuts[c].samples, p.cuts[c+1].samples, p.cuts[c+1].entries - p.cuts[c].entries
}

// open lays out the chunks of a window that have no layout yet.
func (p *plan) open(first, end int) {
	if p.e.Support == nil {
		return
	}
	p.first = max(first, p.kept)
	unlaid := max(min(end, p.kept)-p.laid, 0)
	tasks := unlaid + max(end-p.first, 0)
	if tasks == 0 {
		return
	}
	p.reserve(p.laid + tasks)
	p.unlaid = unlaid
	if p.laying == nil {
		p.laying = p.layTasks
	}
	p.e.Workers.Deal(tasks, len(p.drafts))
	p.e.Workers.Run(min(tasks, len(p.drafts)), p.laying)
	p.laid += unlaid
}

// layTasks lays out the kept chunks that open found unlaid, and then the others.
func (p *plan) layTasks(member int) {
	if member >= len(p.drafts) {
		return
	}
	for task, ok := p.e.Workers.Take(member); ok; task, ok = p.e.Workers.Take(member) {
		c := p.laid + task
		if task >= p.unlaid {
			c = p.first + task - p.unlaid
		}
		p.layOut(p.draft(member), p.laid+task, p.cuts[c].samples, p.cuts[c+1].samples)
	}
}

// layout returns that of a chunk of the open window.
func (p *plan) layout(c int) layout {
	switch {
	case p.e.Support == nil:
		l := p.layouts[0]
		from, to, _ := p.chunk(c)
		for b := range l.blocks {
			e := &l.blocks[b]
			e.start, e.slots = e.start[:to-from+1], e.slots[:e.start[to-from]]
		}
		return l
	case c < p.kept:
		return p.layouts[c]
	}
	return p.layouts[p.kept+c-p.first]
}

// layOut makes the i-th layout, for the samples at some places.
func (p *plan) layOut(d *draft, i, from, to int) {
	l := &d.layout
	p.list(d, from, to)
	l.coordinates = l.coordinates[:0]
	for _, e := range l.blocks {
		for _, k := range e.slots {
			if d.slotOf[k] == unseen {
				d.slotOf[k], l.coordinates = seen, append(l.coordinates, k)
			}
		}
	}
	slices.Sort(l.coordinates)
	for slot, k := range l.coordinates {
		d.slotOf[k] = int32(slot)
	}
	for b := range l.blocks {
		l.blocks[b].toSlots(d.slotOf, len(l.coordinates))
	}
	for _, k := range l.coordinates {
		d.slotOf[k] = unseen
	}
	p.layouts[i].copyFrom(l)
}

// list sets the entries of a draft, with coordinates in place of slots.
func (p *plan) list(d *draft, from, to int) {
	x, y := &d.blocks[0], &d.blocks[1]
	x.start, x.slots, y.start, y.slots = append(x.start[:0], 0), x.slots[:0], append(y.start[:0], 0), y.slots[:0]
	for at := from; at < to; at++ {
		if p.e.Support != nil {
			inX, inY := p.e.support(p.samples.At(at), p.span)
			x.slots, y.slots = d.appendMoving(x.slots, inX, -p.span.From), d.appendMoving(y.slots, inY, p.e.DimX-p.span.From)
		} else {
			p.listAll(d)
		}
		x.start, y.start = append(x.start, len(x.slots)), append(y.start, len(y.slots))
	}
}

// listAll adds the entries of a sample that reads everything.
func (p *plan) listAll(d *draft) {
	for k, mark := range d.slotOf {
		e := &d.blocks[0]
		if p.span.From+k >= p.e.DimX {
			e = &d.blocks[1]
		}
		if mark != cannotMove {
			e.slots = append(e.slots, int32(k))
		}
	}
}

// toSlots replaces each coordinate with its slot, of which there are so many.
func (e *entries) toSlots(slotOf []int32, slots int) {
	e.inOrder, e.oneEach = len(e.slots) == slots, true
	for i, k := range e.slots {
		e.slots[i] = slotOf[k]
		e.inOrder = e.inOrder && int(e.slots[i]) == i
	}
	for i, at := range e.start {
		e.oneEach = e.oneEach && at == i
	}
}

// copyFrom copies a layout into no more memory than it needs.
func (l *layout) copyFrom(from *layout) {
	l.coordinates = append(l.coordinates[:0], from.coordinates...)
	for b, e := range from.blocks {
		to := &l.blocks[b]
		to.slots, to.oneEach, to.inOrder = append(to.slots[:0], e.slots...), e.oneEach, e.inOrder
		switch n := len(e.start); {
		case len(e.slots) == 0:
			to.start = noEntries[:n]
		case e.oneEach:
			to.start = oneEntryEach[:n]
		default:
			to.own = append(to.own[:0], e.start...)
			to.start = to.own
		}
	}
}

// The starts that most blocks in y have, or in x during a pass in y. A chunk has
// at most entriesPerSweep samples.
var (
	noEntries    [entriesPerSweep + 1]int
	oneEntryEach = func() (start [entriesPerSweep + 1]int) {
		for i := range start {
			start[i] = i
		}
		return start
	}()
)
