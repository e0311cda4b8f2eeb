package analysis

import (
	"math"
	"slices"

	"github.com/saddle/saddle/solver/internal/problem"
)

// This file learns from pairs of runs which way each coordinate moves a term.

const (
	// A change under this share of a value is rounding, and shows no direction.
	roundingShare = 1e-13
	// A change refutes a direction only above this share of the value, plus this share of the term's swing.
	// Smaller ones may be a simulator's noise.
	noiseOfValue, noiseOfSwing = 1e-9, 1e-5
)

// trend is what is known of one term in one scenario.
type trend struct {
	// Best is the index of the run in which the term is highest.
	Best int
	// Rise and Fall hold the largest changes that raising each coordinate has made.
	Rise, Fall []float64
	// Swing sums what each coordinate does alone, from one bound to the other.
	Swing float64
	// Reversed reports that the term is not monotone.
	Reversed bool
	// Joint reports that coordinates with no effect alone have one together with others, as in the run Witness.
	// Flipped lists the runs at which they have been moved one by one.
	Joint   bool
	Witness int
	Flipped []int
}

// direction returns +1 or −1 for the bound of a coordinate that is worse, or 0 if it has shown no effect.
func (t *trend) direction(i int) int {
	switch {
	case t.Rise[i] > t.Fall[i]:
		return 1
	case t.Fall[i] > 0:
		return -1
	}
	return 0
}

// idle lists the coordinates that have shown no effect, among those that can move.
func (c *corners) idle(term int) (coordinates []int) {
	for i := range c.Trends[term].Rise {
		if c.Trends[term].direction(i) == 0 && c.box.Lo[i] < c.box.Hi[i] {
			coordinates = append(coordinates, i)
		}
	}
	return coordinates
}

// valueOf returns a term in a run, or NaN if the run gives none.
func valueOf(t problem.Term, r Run) float64 {
	if r.Failed() {
		return math.NaN()
	}
	return t.Of(r.Outputs)
}

// change returns by how much a term is higher in one run than in another, or 0 if that is unknown or
// only rounding. clear reports that it is too large for noise.
func change(t problem.Term, from, to Run, swing float64) (by float64, clear bool) {
	if from.Failed() || to.Failed() {
		return 0, false
	}
	a, b := from.Outputs[t.Output], to.Outputs[t.Output]
	by, size := t.Sign*(b-a), min(math.Abs(a), math.Abs(b))
	if !(math.Abs(by) > roundingShare*size) && !math.IsInf(by, 0) {
		return 0, false
	}
	return by, math.IsInf(by, 0) || math.Abs(by) > float64(noiseOfValue*size)+float64(noiseOfSwing*swing)
}

// learn compares two runs that differ in coordinate i alone.
func (c *corners) learn(a, b Run, i int) {
	if a.Y[i] > b.Y[i] {
		a, b = b, a
	}
	for k, term := range c.terms {
		t := &c.Trends[k]
		by, clear := change(term, a, b, t.Swing)
		if clear && !t.Joint && t.direction(i) == 0 && c.Stage > readingAxes+1 {
			t.Joint, t.Witness = true, t.Best
		}
		t.Rise[i], t.Fall[i] = max(t.Rise[i], by), max(t.Fall[i], -by)
		t.Reversed = t.Reversed || clear && min(t.Rise[i], t.Fall[i]) > noiseOfSwing*t.Swing
	}
}

// measureSwings sets each term's swing from the runs of the axes, which must come before any is learned from.
func (c *corners) measureSwings(axes []Run) {
	for k, term := range c.terms {
		for _, r := range axes {
			if by, _ := change(term, c.Runs[0], r, 0); !math.IsInf(by, 0) {
				c.Trends[k].Swing += math.Abs(by)
			}
		}
	}
}

// checkOrder looks for a run that is no worse than r in any coordinate, and yet is worse in a term, or the reverse.
func (c *corners) checkOrder(r Run) {
	for k, term := range c.terms {
		t := &c.Trends[k]
		t.Reversed = t.Reversed || slices.ContainsFunc(c.Runs, func(other Run) bool {
			worse, better := r, other
			if !t.isWorse(worse.Y, better.Y) {
				worse, better = other, r
			}
			if !t.isWorse(worse.Y, better.Y) {
				return false
			}
			by, clear := change(term, worse, better, t.Swing)
			return clear && by > 0
		})
	}
}

// isWorse reports whether a lies on the worse side of b wherever they differ.
func (t *trend) isWorse(a, b []float64) bool {
	for i := range a {
		if a[i] != b[i] && !(float64(t.direction(i))*(a[i]-b[i]) > 0) {
			return false
		}
	}
	return true
}
