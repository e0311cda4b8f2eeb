package problem

import (
	"math"

	"github.com/saddle/saddle/kernels"
)

// axis is one variable on a logarithmic scale. The method sees log(v/start) in place of v.
// So the start is exact, and the search does not depend on the unit of v.
type axis struct {
	// From and To are its bounds as the method sees them. Its start there is 0.
	From, To float64

	start, lo, hi float64
}

// newAxis returns the axis of a variable with 0 < start, lo ≤ start ≤ hi. A lower
// bound that is not positive is open.
func newAxis(start, lo, hi float64) axis {
	logs := []float64{start, max(lo, 0), hi}
	kernels.Log(logs, logs)
	return axis{
		From: logs[1] - logs[0], To: logs[2] - logs[0],
		start: start, lo: max(lo, math.SmallestNonzeroFloat64), hi: min(hi, math.MaxFloat64),
	}
}

// value returns the variable at a coordinate of the method. It is positive and
// finite, and exact at a bound.
func (a axis) value(u float64) float64 {
	switch {
	case u <= a.From:
		return a.lo
	case u >= a.To:
		return a.hi
	}
	growth := []float64{u}
	kernels.Exp(growth, growth)
	return min(max(a.start*growth[0], a.lo), a.hi)
}
