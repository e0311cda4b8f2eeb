// Package probe describes the queries that the solver hands to an objective.
//
// A probe is one (x, y, sample) at which a value of F is wanted. An objective
// in this process that can share work between probes takes a [Batch], and may
// also take a [Sweep]. One that runs elsewhere implements [Pool].
package probe

import "context"

// Batch is a block of probes near one base point. It takes one of four forms:
// the base point itself, rows that replace X, rows that replace Y, or a few
// changed coordinates per probe. [Batch.Point] reads any of them.
//
// A batch and its slices belong to the solver. An objective must not change
// them, or keep them after it returns.
type Batch struct {
	// X and Y are the base point.
	X, Y []float64

	// Samples holds the sample of each probe.
	Samples []uint64

	// XRows, if not nil, holds the x of each probe, packed row by row. YRows
	// does the same for y.
	XRows, YRows []float64

	// Start, if not nil, has one entry more than Samples. Probe i is the base
	// point with coordinate Index[k] set to Value[k], for Start[i] <= k <
	// Start[i+1]. Indices count through x and then y: len(X)+j is y[j]. A probe
	// names a coordinate at most once, and may name none.
	Start, Index []int
	Value        []float64
}

// Len returns the number of probes.
func (b *Batch) Len() int { return len(b.Samples) }

// Point writes probe i to x and y, which have the lengths of X and Y, and
// returns its sample.
func (b *Batch) Point(i int, x, y []float64) (sample uint64) {
	copy(x, row(b.XRows, b.X, i))
	copy(y, row(b.YRows, b.Y, i))
	if b.Start != nil {
		for k := b.Start[i]; k < b.Start[i+1]; k++ {
			if j := b.Index[k]; j < len(x) {
				x[j] = b.Value[k]
			} else {
				y[j-len(x)] = b.Value[k]
			}
		}
	}
	return b.Samples[i]
}

func row(rows, base []float64, i int) []float64 {
	if rows == nil {
		return base
	}
	return rows[i*len(base) : (i+1)*len(base)]
}

// List is a set of probes that may be evaluated in any order. Its methods are
// safe for concurrent use.
type List interface {
	// Len returns the number of probes.
	Len() int
	// Dims returns the lengths of x and y.
	Dims() (x, y int)
	// Point writes probe i to x and y and returns its sample.
	Point(i int, x, y []float64) (sample uint64)
}

// Tolerant is a List whose owner can go on without some of its values.
type Tolerant interface {
	List
	// Fail takes the place of done for a probe on which the objective crashed or
	// timed out, and did so again when the pool retried it. It is not for a fault
	// that has nothing to do with the probe, such as a program that cannot start.
	Fail(i int, cause error)
}

// Multi is the list of a problem that has named outputs.
type Multi interface {
	Tolerant
	// Outputs returns their names. The slice must not be changed.
	Outputs() []string
	// Done takes the place of a pool's done, with a value for each output in that order.
	// It does not keep the slice.
	Done(i int, outputs []float64)
}

// Pool evaluates probes outside the solver, and brings its own parallelism.
type Pool interface {
	// Evaluate computes F at every probe of the list, and calls done once for
	// each as its value arrives: in any order, from any goroutine. It returns
	// early, with an error, if a probe fails or ctx ends. Once it has returned,
	// it uses neither the list nor done. The solver makes one call at a time.
	//
	// If the list is [Tolerant], a pool may tell it of a probe that failed, and go
	// on with the others. A pool that does not know [Multi] can serve one output only.
	Evaluate(ctx context.Context, list List, done func(i int, value float64)) error
}

// Rounding is a Pool that may give its objective fewer digits than a probe has, as the fields of an
// input file do. The solver then asks only for values that are written exactly, and reports those.
// A pool that wraps another should pass this on.
type Rounding interface {
	Pool
	// Digits returns an entry for each of the objective's variables, or none if it gets all digits. If
	// that is not known yet, the solver asks again as values arrive, from within the pool's calls of done.
	Digits() (digits []Digits, known bool)
}

// Digits says how far a variable is rounded. The zero value keeps all its digits.
type Digits struct {
	Name string
	// Fixed says that it keeps only Decimals digits after the point.
	Fixed    bool
	Decimals int
	// Significant, if not 0, is the most significant digits that it keeps.
	Significant int
	// Characters, if not 0, is the most that its shortest form may have, with a point, a sign and an exponent.
	Characters int
}
