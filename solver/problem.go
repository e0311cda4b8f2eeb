package solver

import (
	"fmt"
	"math"

	"github.com/saddle/saddle/solver/internal/problem"
	"github.com/saddle/saddle/solver/probe"
)

// Online is the value of [Problem.Samples] for a stream: each sample is a
// random seed below 2^53, from which F draws its noise.
const Online = -1

// Problem is min over x of max over y of f(x, y), the mean of F over samples.
//
// Set exactly one of F, Batch, Evaluate and Pool.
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

	// Evaluate is F for a problem with several Outputs, which it writes in their order.
	// An error is a failed query. It is called as F is.
	Evaluate func(x, y []float64, sample uint64, outputs []float64) error

	// Pool evaluates the objective elsewhere: see packages program and remote.
	Pool probe.Pool

	// Outputs names the numbers that one query of Evaluate or Pool gives. Each has
	// its own worst case.
	Outputs []string

	// Minimize or Maximize lists the outputs of the objective, which is the worst of them
	// over all y. With neither, the least margin of the inequalities in Require is maximised.
	Minimize, Maximize []string

	// Require lists what must hold at every y and scenario. It needs the auto method,
	// and neither a stream nor a Support.
	Require []Requirement

	// XVariables and YVariables are nil, or describe each coordinate.
	XVariables, YVariables []Variable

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

// Variable describes a coordinate. Starts, bounds, queries and results are in its own units,
// whatever its scale. The zero value is a plain coordinate.
type Variable struct {
	// Name is for errors and the history. The default is x0, x1, … or y0, y1, ….
	Name string

	// Log has it searched by its logarithm. It must then be positive, in a Box or
	// in no set. Problem.Sweep is not used beside it.
	Log bool

	// Values, if not nil, lists the only values that are queried, for a variable of x. Those outside its
	// bounds are left out, and the start moves to the nearest. It needs the auto method, in a Box or in no set.
	Values []float64

	// Unordered says that Values only tell alternatives apart, so that none lies between two others.
	Unordered bool

	// Words, if not nil, has a word for each of Values. Programs, templates and the history get it in place of the number.
	Words []string

	// Sigma, if positive, makes a variable of y normal in [Analyze], with this standard deviation about its
	// start, and cut off at its bounds. Where it has no bound, the worst case is sought within three Sigma.
	Sigma float64
}

// Requirement is a bound on an output. [AtMost], [AtLeast] and [EqualTo] make one.
type Requirement struct{ limits problem.Requirement }

// AtMost requires that an output is no more than bound.
func AtMost(output string, bound float64) Requirement {
	return Requirement{problem.Requirement{Output: output, Lo: math.Inf(-1), Hi: bound}}
}

// AtLeast requires that an output is no less than bound.
func AtLeast(output string, bound float64) Requirement {
	return Requirement{problem.Requirement{Output: output, Lo: bound, Hi: math.Inf(1)}}
}

// EqualTo requires that an output equals bound, to within the digits that it has.
func EqualTo(output string, bound float64) Requirement {
	return Requirement{problem.Requirement{Output: output, Lo: bound, Hi: bound}}
}

// String returns the requirement as in "gain >= 20".
func (r Requirement) String() string {
	switch l := r.limits; {
	case l.Lo == l.Hi:
		return fmt.Sprint(l.Output, " == ", l.Lo)
	case math.IsInf(l.Lo, -1):
		return fmt.Sprint(l.Output, " <= ", l.Hi)
	default:
		return fmt.Sprint(l.Output, " >= ", l.Lo)
	}
}
