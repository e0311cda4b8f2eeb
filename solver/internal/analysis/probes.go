package analysis

import (
	"math"
	"slices"

	"github.com/saddle/saddle/kernels"
	"github.com/saddle/saddle/solver/internal/convex"
)

// This file has the points that each stage of the search of corners runs.

// bound returns the upper bound of a coordinate for a positive side, and otherwise the lower.
func (c *corners) bound(i int, side float64) float64 {
	if side > 0 {
		return c.box.Hi[i]
	}
	return c.box.Lo[i]
}

// roomySide returns +1 if a coordinate has at least as much room above it as below, and otherwise −1.
func (c *corners) roomySide(y []float64, i int) float64 {
	return math.Copysign(1, (c.box.Hi[i]-y[i])-(y[i]-c.box.Lo[i]))
}

// move appends the probe that takes a coordinate of y to a value, if it is not there.
func (c *corners) move(probes []probe, y []float64, i int, to float64) []probe {
	if y[i] != to {
		probes = append(probes, probe{convex.Moved(y, i, to), y, i, none})
	}
	return probes
}

func (c *corners) flip(probes []probe, y []float64, i int) []probe {
	return c.move(probes, y, i, c.bound(i, c.roomySide(y, i)))
}

func (c *corners) stepInward(probes []probe, y []float64, i int) []probe {
	return c.move(probes, y, i, y[i]+float64(c.roomySide(y, i)*inwardStep*(c.box.Hi[i]-c.box.Lo[i])))
}

func (c *corners) axes() (probes []probe) {
	nominal := c.Runs[0].Y
	for i := range nominal {
		probes = c.move(c.move(probes, nominal, i, c.box.Lo[i]), nominal, i, c.box.Hi[i])
	}
	return probes
}

// corner returns a term's best run with each coordinate that has an effect at its worse bound, or for a side of −1 at the other.
func (c *corners) corner(term int, side float64) []float64 {
	y := slices.Clone(c.best(term).Y)
	for i := range y {
		if d := c.Trends[term].direction(i); d != 0 {
			y[i] = c.bound(i, side*float64(d))
		}
	}
	return y
}

// worstCorners returns those that have not been run. A term whose corner has failed cannot count as monotone.
func (c *corners) worstCorners() (probes []probe) {
	for _, k := range c.open() {
		y := c.corner(k, 1)
		if at := c.find(y); at == none {
			probes = append(probes, lone(y))
		} else if math.IsNaN(valueOf(c.terms[k], c.Runs[at])) {
			c.Trends[k].Against = math.Inf(1)
		} else {
			c.Trends[k].expectNoRise(c.terms[k], c.Runs[at], c.best(k))
		}
	}
	return probes
}

// flipJoint moves a joint term's idle coordinates one by one, whatever is left of the allowance: first where
// they were seen to count, and then at each new best run.
func (c *corners) flipJoint() (probes []probe) {
	for _, k := range c.open() {
		t := &c.Trends[k]
		from := t.Witness
		if slices.Contains(t.Flipped, from) {
			from = t.Best
		}
		if !t.Joint || slices.Contains(t.Flipped, from) {
			continue
		}
		t.Flipped = append(t.Flipped, from)
		for _, i := range c.idle(k) {
			probes = c.flip(probes, c.Runs[from].Y, i)
		}
	}
	return probes
}

// moveIdle moves all of a term's idle coordinates at once, to random bounds and then to the others. It does so in turn at the
// worst corner, where the smaller of two parts shows, and at the best, where a part that is hidden under a larger one does.
func (c *corners) moveIdle(open []int, key func() uint64) (probes []probe) {
	room, sides := c.left(), make([]float64, len(c.box.Lo))
	for trial := range idleTrials {
		if trial == 2 { // each term has had one at either corner, and the other checks need room too
			room /= 3
		}
		for _, k := range open {
			idle, base := c.idle(k), c.corner(k, float64(1-2*(trial%2)))
			if kernels.Normal(sides, key(), 0); trial == 2 {
				kernels.Abs(sides, sides) // parts often err together
			}
			one, other := slices.Clone(base), slices.Clone(base)
			for _, i := range idle {
				one[i], other[i] = c.bound(i, sides[i]), c.bound(i, -sides[i])
			}
			more := []probe{{one, base, none, k}, {other, base, none, k}}
			if trial == 0 { // if the smaller part holds the term down, any move shows it
				more = more[:1]
			}
			if !slices.ContainsFunc(probes, func(p probe) bool { return slices.Equal(p.y, base) }) && c.find(base) == none {
				more = append([]probe{lone(base)}, more...)
			}
			if idle != nil && len(probes)+len(more) <= room {
				probes = append(probes, more...)
			}
		}
	}
	return probes
}

// probeOpposite flips each coordinate at the corner that is best for a term, far from all that has been seen of it.
func (c *corners) probeOpposite(term int) []probe {
	y := c.corner(term, -1)
	probes := []probe{lone(y)}
	for i := range y {
		probes = c.flip(probes, y, i)
	}
	return probes
}

// nearBounds steps inward from both ends of each axis, which shows a peak near a bound in any term.
func (c *corners) nearBounds() (probes []probe) {
	for _, end := range c.axes() {
		probes = c.stepInward(probes, end.y, end.coordinate)
	}
	return probes
}

// insideAxes reads each axis somewhere about the middle of either half, which shows a wave in any term.
func (c *corners) insideAxes(key uint64) (probes []probe) {
	nominal := c.Runs[0].Y
	shifts := make([]float64, len(nominal))
	kernels.Uniform(shifts, key, 0)
	for i, shift := range shifts {
		for _, quarter := range []float64{0.5, 2.5} {
			probes = c.move(probes, nominal, i, between(c.box.Lo[i], c.box.Hi[i], (quarter+shift)/4))
		}
	}
	return probes
}

// unprobed returns a term for each worst corner whose coordinates have not been moved.
func (c *corners) unprobed(open []int) (terms []int) {
	for _, k := range open {
		at := c.Trends[k].Best
		if !slices.Contains(c.Probed, at) && !slices.ContainsFunc(terms, func(other int) bool { return c.Trends[other].Best == at }) {
			terms = append(terms, k)
		}
	}
	return terms
}

// probeCorner moves each coordinate of a term's corner to where a worse case is likeliest: a little inward, or to the
// other bound if the term is convex in it. That also gives every term its directions at another place.
func (c *corners) probeCorner(term int) (probes []probe) {
	t := &c.Trends[term]
	c.Probed = append(c.Probed, t.Best)
	for i := range c.box.Lo {
		if t.direction(i) == 0 || c.sags(term, i) {
			probes = c.flip(probes, c.best(term).Y, i)
		} else {
			probes = c.stepInward(probes, c.best(term).Y, i)
		}
	}
	return probes
}

// credit takes each coordinate of a worst corner back to nominal, where the axes cannot tell its share.
func (c *corners) credit(open []int) (probes []probe) {
	for _, k := range open {
		var more []probe
		for i, to := range c.Runs[0].Y {
			more = c.move(more, c.best(k).Y, i, to)
		}
		if c.actsOnlyJointly(k) && len(probes)+len(more) <= c.left() {
			probes = append(probes, more...)
		}
	}
	return probes
}

// actsOnlyJointly reports whether a term's best run has a coordinate moved that does nothing alone.
func (c *corners) actsOnlyJointly(term int) bool {
	nominal := c.Runs[0]
	for i, to := range c.best(term).Y {
		if at := c.find(convex.Moved(nominal.Y, i, to)); at > 0 && valueOf(c.terms[term], c.Runs[at]) == valueOf(c.terms[term], nominal) {
			return true
		}
	}
	return false
}
