package eval

import "github.com/saddle/saddle/solver/probe"

// Job is an estimate: probes to evaluate, and a way to sum their values.
type Job interface {
	// Chunks returns the number of chunks, and Size the probes in one.
	Chunks() int
	Size(chunk int) int
	// Partial returns the length of a chunk's partial result.
	Partial() int
	// Build sets s.Batches to the probes of a chunk. Reduce turns their values
	// into its partial result. Both run concurrently on different chunks.
	Build(chunk int, s *Scratch)
	Reduce(chunk int, s *Scratch, values, partial []float64)
	// Commit adds a chunk to the sums. It is called in chunk order, and keeps
	// no state outside them.
	Commit(chunk int, values, partial, sums []float64)
}

// Tolerant is a job that goes on through values that are not finite.
type Tolerant interface {
	Job
	// CommitOutcomes takes the place of Commit.
	CommitOutcomes(chunk int, o Outcomes, sums []float64)
}

// Outcomes is all that is known of some probes.
type Outcomes struct {
	Values []float64
	// Outputs has a row for each probe, if the problem names them.
	Outputs []float64
	// Crashed marks those that F gave no answer for. It may be nil if there are none.
	Crashed []bool
}

// Dense is a job whose probes are whole rows, so that they and not their number set the memory of a window.
type Dense interface {
	Job
	// Floats returns how many a chunk takes once it is built.
	Floats(chunk int) int
}

// Pass is a job that probes along the axes. Its sums may be as long as a vector,
// so the workers share its commits too.
type Pass interface {
	Job
	// Open is called before anything else is done with the chunks from first up
	// to end, which are the next window.
	Open(first, end int)
	// PartialOf takes the place of Partial.
	PartialOf(chunk int) int
	// CommitPart adds a chunk to one of so many disjoint parts of the sums, which
	// Commit leaves alone. Each part gets the chunks in order. The sums must not
	// depend on the number of parts.
	CommitPart(chunk, part, parts int, partial, sums []float64)
}

// Sweeper is a job whose chunks can go to [Objective.Sweep].
type Sweeper interface {
	Job
	// Sweeps reports whether they do. If so, BuildSweep takes the place of Build, and
	// sets s.Sweep to the same probes in the same order. Commit may then get no values.
	Sweeps() bool
	BuildSweep(chunk int, s *Scratch)
}

// Scratch is memory that a job reuses from one chunk to the next.
type Scratch struct {
	Batches      []probe.Batch
	Sweep        probe.Sweep
	Samples      []uint64
	Floats       []float64
	Start, Index []int
}

// Resize returns s with length n, reallocated only if it is too small. Its
// contents are undefined.
func Resize[T any](s []T, n int) []T {
	if cap(s) < n {
		return make([]T, n)
	}
	return s[:n]
}
