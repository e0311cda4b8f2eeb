package main

import (
	"slices"

	"github.com/saddle/saddle/gen/internal/vec"
)

var batches = family{name: "batch", kernels: []kernel{
	{"Perturb", "for i := range m { for j := range n { dst[i*n+j] = x[j] + mu*dirs[i*n+j] } }", perturb,
		entry{work: "len(dirs)"}},
	{"DotBatch", "for i := range m { dst[i] = Dot(&rows[i*n], x, n) }", dotBatch, rowsEntry},
	{"SquaredDistanceBatch", "for i := range m { dst[i] = SquaredDistance(&rows[i*n], x, n) }", squaredDistanceBatch, rowsEntry},
	{"DotIndexed", "for i := range m { dst[i] = Dot(&rows[index[i]*n], x, n) }, where index has so many elements", dotIndexed, entry{
		args: map[string]string{"m": "len(dst)", "listed": "len(index)", "rows": "check.GatheredRows(rows, index[:len(dst)], len(x))"},
		work: "len(dst) * len(x)",
	}},
	{"AxpyBatch", "for i := range m { Axpy(coef[i], &rows[i*n], y, n) }", axpyBatch,
		entry{writes: []string{"y"}, args: map[string]string{"m": "len(coef)", "n": "len(y)"}, work: "len(rows)"}},
}}

// rowsEntry is that of a kernel with a result for each row.
var rowsEntry = entry{args: map[string]string{"m": "len(dst)"}, work: "len(rows)"}

func perturb(b *vec.Builder) {
	dst, x, mu, dirs := b.Array("dst"), b.Array("x"), b.Scalar("mu"), b.Array("dirs")
	m, n := b.Count("m"), b.Count("n")
	b.Loop(m, 1, func() {
		x := b.Copy(x)
		sweepAxpy(b, b.Copy(n), arrays{dst, dirs, x}, dst, mu, dirs, x)
	})
	b.Return()
}

// rowGroups covers m rows of n elements in groups of each size in turn. body
// gets a pointer to each row of a group, and must move them to the rows' ends.
func rowGroups(b *vec.Builder, rows, m, n vec.Operand, sizes []int, body func(group arrays)) {
	for _, size := range sizes {
		b.Loop(m, size, func() {
			group := arrays{rows}
			for len(group) < size {
				group = append(group, b.After(group[len(group)-1], n))
			}
			body(group)
			if size > 1 {
				b.Assign(rows, group[size-1])
			}
		})
	}
}

// jumpIfOneStream continues at label if the shape is one that does best a row at a time.
func jumpIfOneStream(b *vec.Builder, m, n vec.Operand, label string) {
	t := tuned(b)
	if t.oneStreamRows == 0 {
		return
	}
	groups := b.NewLabel("groups")
	b.JumpIfLess(m, t.oneStreamRows, groups)
	b.JumpIfLess(n, t.oneStreamBytes.from/b.Size(), groups)
	b.JumpIfLess(n, t.oneStreamBytes.to/b.Size(), label)
	b.Place(groups)
}

// streamAheadBytes is how far ahead a stream of short elements is asked for. They take so
// many operations to a line that the processor would not look far enough by itself.
const streamAheadBytes = 4096

// jumpIfFromMemory continues at label if the matrix is beyond the second-level cache and its rows are
// of middle length. Those of a group would then be streams too short for the prefetchers.
func jumpIfFromMemory(b *vec.Builder, rows, m, n vec.Operand, label string) {
	const leastRow, mostRow, leastMatrix = 128, 20 << 10, 1 << 18
	cached, elements := b.NewLabel("cached"), b.Copy(m)
	b.Multiply(elements, n)
	b.JumpIfLess(elements, leastMatrix, cached)
	b.JumpIfLess(n, leastRow/rows.Type.Size(), cached)
	b.JumpIfLess(n, mostRow/b.Size(), label)
	b.Place(cached)
}

// rowSums describes a kernel that stores a sum for each row, whose elements have the given type.
// The rows of a group share each load of x. sum takes their n terms.
func rowSums(b *vec.Builder, element vec.Type, groups []int, term rowTerm, sum func(reduction, *vec.Builder, vec.Operand)) {
	dst, rows, x, m, n := b.Array("dst"), b.ArrayOf(element, "rows"), b.Array("x"), b.Count("m"), b.Count("n")
	take := func(group arrays) { sum(sumsOfRows(b, dst, group, b.Copy(x), term), b, b.Copy(n)) }
	single := b.NewLabel("single")
	jumpIfFromMemory(b, rows, m, n, single)
	jumpIfOneStream(b, m, n, single)
	rowGroups(b, rows, m, n, groups, take)
	b.Place(single)
	rowGroups(b, rows, m, n, []int{1}, take)
	b.Return()
}

// rowTerm returns acc, which may be nil, plus the terms of a vector of x and one of each row.
type rowTerm func(b *vec.Builder, x, rows, acc vec.Value) vec.Value

func sumsOfRows(b *vec.Builder, dst vec.Operand, group arrays, x vec.Operand, term rowTerm) reduction {
	r := storedSums(b, dst, len(group), append(arrays{x}, group...), func(acc vec.Value, at cursor) vec.Value {
		return term(b, at(x), at.each(group), acc)
	})
	r.aligned = nil // to align a row is to put x off its line
	return r
}

func dotBatch(b *vec.Builder) { rowSums(b, b.Type, tuned(b).dotRows, addProduct, reduction.inRuns) }

func squaredDistanceBatch(b *vec.Builder) {
	rowSums(b, b.Type, tuned(b).distanceRows, addSquaredDifference, reduction.inWideLanes)
}

// dotIndexed asks for the start of a later row before it takes each, since no prefetcher can guess it.
func dotIndexed(b *vec.Builder) {
	const rowsAhead, mostLines = 4, 64
	dst, rows, index, x := b.Array("dst"), b.Array("rows"), b.ArrayOf(vec.I32, "index"), b.Array("x")
	m, listed, n := b.Count("m"), b.Count("listed"), b.Count("n")
	row := func(ahead int) vec.Operand {
		i := b.LoadInt32(index.Plus(ahead * vec.I32.Size()))
		b.Multiply(i, n)
		return b.After(rows, i)
	}
	b.Loop(m, 1, func() {
		line, short, last := lineBytes/b.Size(), b.NewLabel("short"), b.NewLabel("last")
		b.JumpIfLess(listed, rowsAhead+1, last)
		later, left := row(rowsAhead), b.Copy(n)
		b.JumpIfLess(left, mostLines*line, short)
		b.Assign(left, b.Literal(mostLines*line))
		b.Place(short)
		b.Increase(left, line)
		b.Loop(left, line, func() {
			b.Prefetch(later)
			arrays{later}.advance(b, line)
		})
		b.Place(last)
		sumsOfRows(b, dst, arrays{row(0)}, b.Copy(x), addProduct).inRuns(b, b.Copy(n))
		arrays{index}.advance(b, 1)
		b.Increase(listed, -1)
	})
	b.Return()
}

// axpyBatch loads and stores y once for a group of rows.
func axpyBatch(b *vec.Builder) {
	coef, rows, y, m, n := b.Array("coef"), b.Array("rows"), b.Array("y"), b.Count("m"), b.Count("n")
	add := func(group arrays) {
		weights := make([]vec.Value, len(group))
		for i := range weights {
			weights[i] = b.Splat(coef, i)
		}
		arrays{coef}.advance(b, len(group))
		y := b.Copy(y)
		sweepUnaligned(b, b.Copy(n), append(arrays{y}, group...), func(at cursor) {
			sum := b.MulAdd(b.Hold(at(group[0])), weights[0], at(y))
			for i := 1; i < len(group); i++ {
				sum = b.MulAdd(weights[i], at(group[i]), sum)
			}
			b.Store(at(y), sum)
		})
	}

	t := tuned(b)
	if t.heldVectors > 0 {
		long := b.NewLabel("long")
		b.JumpIfAtLeast(n, t.heldVectors*b.Lanes(), long)
		axpyShortRows(b, coef, rows, y, m, n)
		b.Place(long)
	}

	large, crowded, single := b.NewLabel("large"), b.NewLabel("crowded"), b.NewLabel("single")
	jumpIfOneStream(b, m, n, single)
	b.JumpIfLess(n, t.crowdedBytes.from/b.Size(), large)
	b.JumpIfLess(n, t.crowdedBytes.to/b.Size(), crowded)
	b.Place(large)
	rowGroups(b, rows, m, n, []int{6, 4}, add)
	b.Place(crowded)
	rowGroups(b, rows, m, n, slices.Compact([]int{t.crowdedRows, 2}), add)
	b.Place(single)
	rowGroups(b, rows, m, n, []int{1}, add)
	b.Return()
}

// axpyShortRows ends a kernel with all of y in registers, in a piece for each bit of n.
func axpyShortRows(b *vec.Builder, coef, rows, y, m, n vec.Operand) {
	held, heldVectors := map[int]vec.Value{}, tuned(b).heldVectors
	for piece := heldVectors * b.Lanes() / 2; piece > 0; piece /= 2 {
		held[piece] = b.Zeros(max(piece/b.Lanes(), 1))
	}
	eachPiece := func(p vec.Operand, step func(held, at vec.Value)) {
		for piece := heldVectors * b.Lanes() / 2; piece > 0; piece /= 2 {
			b.IfBit(n, piece, func() {
				b.Narrow(piece, func() { step(held[piece], b.At(p, len(held[piece]))) })
				arrays{p}.advance(b, piece)
			})
		}
	}
	eachPiece(b.Copy(y), func(held, at vec.Value) { b.Set(held, b.Hold(at)) })
	b.Loop(m, 1, func() {
		weight := b.Splat(coef, 0)
		arrays{coef}.advance(b, 1)
		eachPiece(rows, func(held, at vec.Value) { b.Set(held, b.MulAdd(weight, at, held)) })
	})
	eachPiece(y, func(held, at vec.Value) { b.Store(at, held) })
	b.Return()
}
