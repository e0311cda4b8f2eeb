package solver

import "github.com/saddle/saddle/solver/probe"

// Online is the value of [Problem.Samples] for a stream: each sample is a
// random seed below 2^53, from which F draws its noise.
const Online = -1

// Problem is min over x of max over y of f(x, y), the mean of F over samples.
//
// Set exactly one of F, Batch and Pool.
type Problem struct {
	// F returns one value of the objective. It may write to x and y, but must
	// not keep them. It is called from one goroutine unless Options.Workers is
	// above 1. A panic in F becomes an error.
	F func(x, y []float64, sample uint64) float64

	// Batch writes the value of each probe of b to values, or fails. A value
	// must not depend on which other probes share its batch. Batch is called
	// concurrently if Options.Workers is above 1. Gaussian probes come at least
	// 32 rows at a time, for a matrix product, unless the estimate has fewer, a
	// row has over 131,072 elements, or each takes over a millisecond.
	Batch func(b *probe.Batch, values []float64) error

	// Sweep, if not nil, takes the finite differences off F or Batch, in a form
	// that suits whole vectors. It writes the value of each probe of s to values,
	// or fails, and has the duties of Batch. It is for a quick objective with many
	// samples: a sample is never split among the workers. A pass in which a
	// coordinate has no room to move still goes to F or Batch.
	Sweep func(s *probe.Sweep, values []float64) error

	// Pool evaluates the objective elsewhere: see packages program and remote.
	Pool probe.Pool

	// X0 and Y0 are the start, and give the dimensions. They are not changed.
	// A start outside its set is projected onto it.
	X0, Y0 []float64

	// Samples is 0 or 1 for no sampling, n for the mean over samples 0 to n-1,
	// or Online.
	Samples int

	// WorstSample makes f the largest of the samples' values, not their mean: the
	// samples are scenarios. It needs a count of Samples, and the auto method.
	WorstSample bool

	// Concave says that f is known to be concave in y, so that auto need not search
	// y for other maxima. If it is not, the reported worst case may be too low.
	Concave bool

	// XSet and YSet constrain x and y. Nil leaves them free.
	XSet, YSet Set

	// Support, if not nil, lists the coordinates of x and of y that a sample
	// reads, each once. Only those are probed, and a query then takes time in
	// proportion to their number. The solver does not change the slices.
	// [CheckSupport] tests a declaration.
	Support func(sample uint64) (x, y []int)
}
