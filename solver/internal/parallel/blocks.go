package parallel

// Block is the number of elements of a vector that a member takes at a time. A few
// vectors of this length fit in the first-level cache. Sums are taken block by
// block, so a change to it changes bits.
const Block = 1024

// leastShared is the shortest vector that is worth a round.
const leastShared = 4 * Block

// alone reports whether the caller does all the work on so many elements.
func (t *Workers) alone(n int) bool { return n < leastShared || t.Cores() == 1 }

// Each calls body on each block of a vector of n elements. With nil, the caller does it all
// in the caller.
func (t *Workers) Each(n int, body func(from, to int)) {
	if t.alone(n) {
		for from := 0; from < n; from += Block {
			body(from, min(from+Block, n))
		}
		return
	}
	t.Deal((n+Block-1)/Block, t.Cores())
	t.Run(t.Cores(), func(member int) {
		for block, ok := t.Take(member); ok; block, ok = t.Take(member) {
			body(block*Block, min((block+1)*Block, n))
		}
	})
}

// Fold is [Workers.Each] for a body with a result. It merges the results in the
// order of the blocks, and calls body once if n is 0.
func Fold[T any](t *Workers, n int, body func(from, to int) T, merge func(a, b T) T) T {
	if n <= Block {
		return body(0, n)
	}
	results := make([]T, (n+Block-1)/Block)
	t.Each(n, func(from, to int) { results[from/Block] = body(from, to) })
	all := results[0]
	for _, r := range results[1:] {
		all = merge(all, r)
	}
	return all
}

// Sum adds up the results of body on each block.
func (t *Workers) Sum(n int, body func(from, to int) float64) float64 {
	return Fold(t, n, body, func(a, b float64) float64 { return a + b })
}
