// Package archive keeps the latest points that were run, with their outputs, for models to be fitted to;
// and the candidates, among which a run that is cut short finds its answer.
package archive

import "slices"

// Run is one point and its outputs. They are not to be changed.
type Run struct {
	X, Y    []float64
	Sample  uint64 // its scenario, if there are any
	Outputs []float64
}

// Failed reports whether F gave no outputs there.
func (r Run) Failed() bool { return r.Outputs == nil }

// SameCase reports whether two runs differ in x alone.
func (r Run) SameCase(other Run) bool { return r.Sample == other.Sample && slices.Equal(r.Y, other.Y) }

// Archive forgets its oldest runs. Its exported fields are its whole state.
type Archive struct{ Runs []Run }

// mostFloats bounds the memory, and leastRuns is kept whatever their size.
const mostFloats, leastRuns = 1 << 15, 256

// Add keeps a run, unless it has one at that point.
func (a *Archive) Add(r Run) {
	if slices.ContainsFunc(a.Runs, func(old Run) bool { return slices.Equal(old.X, r.X) && old.SameCase(r) }) {
		return
	}
	if room := max(mostFloats/(len(r.X)+len(r.Y)+len(r.Outputs)), leastRuns); len(a.Runs) >= room {
		a.Runs = slices.Delete(a.Runs, 0, room/4)
	}
	a.Runs = append(a.Runs, r)
}

// Beside returns the other runs in the case of one.
func (a *Archive) Beside(r Run) (runs []Run) {
	for _, other := range a.Runs {
		if other.SameCase(r) && !slices.Equal(other.X, r.X) {
			runs = append(runs, other)
		}
	}
	return runs
}
