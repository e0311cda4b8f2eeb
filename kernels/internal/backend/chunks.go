package backend

// The runtime cannot preempt assembly, so a long call would hold up the garbage collector.
const (
	// Chunk is the most elements of a vector that one call of assembly handles.
	// Every backend cuts a long sum at the same places.
	Chunk = 1 << 15
	// MostWork is the most elements that any call of assembly reads: a group of rows of a chunk each.
	MostWork = 16 * Chunk
	// TermsPerElement is how many terms of a matrix product count as one such element.
	TermsPerElement = 8
)

// EachChunk calls do(i, j) for the chunks [i, j) of n items, in order.
//
//go:noinline
func EachChunk(n, size int, do func(i, j int)) {
	for i := 0; i < n; {
		j := i + min(size, n-i)
		do(i, j)
		i = j
	}
}

// SumChunks adds up part(i, j) over the chunks [i, j) of n terms, in order.
func SumChunks[T float32 | float64 | int32](n int, part func(i, j int) T) (sum T) {
	EachChunk(n, Chunk, func(i, j int) { sum += part(i, j) })
	return sum
}

// RowsInChunk returns how many rows of n > 0 elements to give the assembly at once:
// as many as it may take, in whole groups of the rows that it takes together. n is at most Chunk.
func RowsInChunk(n int) int {
	const group = 12
	return MostWork / n / group * group
}
