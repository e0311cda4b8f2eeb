package eval

import (
	"cmp"
	"errors"
	"fmt"
	"sort"
	"sync"

	"github.com/saddle/saddle/solver/internal/problem"
)

// NonFiniteError reports the first probe of a job whose value is not finite.
type NonFiniteError struct {
	Value  float64
	Sample uint64
	X, Y   []float64
	// Cause is what the pool said of a probe that it has retried and given up, and otherwise empty.
	Cause string

	// These are not kept across a resume.
	cause     error
	fault     string // the output that is not finite
	variables problem.Variables
}

// Crashed reports whether F gave no answer at all.
func (e *NonFiniteError) Crashed() bool { return e.Cause != "" }

// Reword has the error name its point in the user's terms. It returns e, which may be nil.
func (e *NonFiniteError) Reword(v problem.Variables) *NonFiniteError {
	if e != nil {
		e.variables = v
	}
	return e
}

func (e *NonFiniteError) Error() string {
	where := e.variables.Describe(e.X, e.Y, e.Sample)
	if e.Crashed() {
		return fmt.Sprintf("F failed at %s: %s", where, e.Cause)
	}
	return cmp.Or(e.fault, fmt.Sprint("F is ", e.Value)) + " at " + where
}

// UnknownCause stands for the cause of a crash that was not kept.
const UnknownCause = "it gave no answer"

func (e *NonFiniteError) Unwrap() error { return e.cause }

// BrokenError is a failed value that ends the run. It is no *NonFiniteError, so
// that no method steps around it.
type BrokenError struct {
	Why     string
	Failure *NonFiniteError
	NoStart bool // no good point was found to begin from
}

func (e *BrokenError) Error() string { return e.Why + ": " + e.Failure.Error() }

func (e *BrokenError) Unwrap() error { return e.Failure.cause }

// NonFinite reports whether err is a *NonFiniteError.
func NonFinite(err error) bool {
	_, ok := errors.AsType[*NonFiniteError](err)
	return ok
}

// earliest keeps what was noted of the earliest probe of a window.
type earliest[T any] struct {
	mu    sync.Mutex
	found bool
	at    int
	what  T
}

func (c *earliest[T]) note(at int, what T) {
	c.mu.Lock()
	defer c.mu.Unlock()
	if !c.found || at < c.at {
		c.found, c.at, c.what = true, at, what
	}
}

func (e *Evaluator) firstNonFinite() *NonFiniteError {
	w := &e.win
	at := w.bad.at
	bad := &NonFiniteError{Value: w.bad.what, X: make([]float64, e.DimX), Y: make([]float64, e.DimY)}
	switch bad.variables = e.Variables; {
	case w.crash.found && w.crash.at == at && w.crash.what != nil:
		bad.Cause, bad.cause = cmp.Or(w.crash.what.Error(), UnknownCause), w.crash.what
	case w.hasCrashed(at):
		bad.Cause = UnknownCause
	case w.width > 0:
		bad.fault = e.Goal.Fault(w.outputsOf(at))
	}
	chunk, s := sort.SearchInts(w.offsets, at+1)-1, &e.workers[0].scratch
	w.job.Build(w.first+chunk, s)
	at -= w.offsets[chunk]
	b := s.Batches
	for ; at >= b[0].Len(); b = b[1:] {
		at -= b[0].Len()
	}
	bad.Sample = b[0].Point(at, bad.X, bad.Y)
	return bad
}
