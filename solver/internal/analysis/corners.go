package analysis

import (
	"cmp"
	"math"
	"slices"

	"github.com/saddle/saddle/kernels"
	"github.com/saddle/saddle/solver/internal/convex"
	"github.com/saddle/saddle/solver/internal/estimate"
	"github.com/saddle/saddle/solver/internal/problem"
	"github.com/saddle/saddle/solver/internal/region"
)

// This file plans the search of one scenario's box. It makes no queries.
//
// A term that is monotone in each coordinate is worst at a corner, however far from linear it is. Moving each
// coordinate alone to its bounds shows which corner, for all terms at once. The rest of an allowance goes on
// attempts to refute that a term is monotone; one that is not is left to the audit.

const (
	// The allowance is so many runs for each coordinate, and so many more.
	runsPerCoordinate, spareRuns = 10, 30
	// A step inward from a bound is this share of the range.
	inwardStep = 0.02
	// Each term's idle coordinates are moved together in so many pairs of runs.
	idleTrials = 6
	// Points spread over the box are kept so many runs, and one for each of the first coordinates. They take up to three times that.
	leastSpread = 12
	// In more coordinates, hardly any of those points is worse than another in all.
	mostOrdered = 12
)

// corners is the search of one scenario. Its exported fields are its whole state.
type corners struct {
	// Runs begins with the nominal one.
	Runs   []Run
	Trends []trend
	Stage  stage
	// Allowance bounds the runs that only check. Probed lists the runs whose every coordinate has been moved.
	Allowance int
	Probed    []int

	terms  []problem.Term
	box    convex.Box
	places map[uint64]int // of Runs, by their hash
}

type stage int

const (
	readingAxes stage = iota
	movingIdle
	probingOpposite
	readingNearBounds
	readingInside
	probingCorners
	crediting
	spreading
	searched
)

// probe is a y to run. If it has a base, it differs from that in one coordinate, or else in the idle ones of a term.
// The base has been run, or comes earlier in the same list.
type probe struct {
	y, base          []float64
	coordinate, term int
}

// none stands for no run, coordinate or term.
const none = -1

func lone(y []float64) probe { return probe{y, nil, none, none} }

func newCorners(nominal Run, terms int) *corners {
	c := &corners{Runs: []Run{nominal}, Allowance: runsPerCoordinate*len(nominal.Y) + spareRuns}
	for range terms {
		c.Trends = append(c.Trends, trend{Rise: make([]float64, len(nominal.Y)), Fall: make([]float64, len(nominal.Y))})
	}
	return c
}

func hashOf(y []float64) (sum uint64) {
	for i, v := range y {
		sum += estimate.Random(math.Float64bits(v+0), uint64(i))
	}
	return sum
}

// find returns the index of the run at y, or none.
func (c *corners) find(y []float64) int {
	if c.places == nil {
		c.places = map[uint64]int{}
		for at, r := range c.Runs {
			c.places[hashOf(r.Y)] = at
		}
	}
	if at, ok := c.places[hashOf(y)]; ok {
		return at
	}
	return none
}

// keep stores a run, unless it has one at that y.
func (c *corners) keep(r Run) {
	if c.find(r.Y) == none {
		c.places[hashOf(r.Y)], c.Runs = len(c.Runs), append(c.Runs, r)
	}
}

// add keeps a run, as the best of any term that is highest in it.
func (c *corners) add(r Run) {
	c.keep(r)
	for k, term := range c.terms {
		if valueOf(term, r) > valueOf(term, c.best(k)) {
			c.Trends[k].Best = c.find(r.Y)
		}
	}
}

func (c *corners) best(term int) Run { return c.Runs[c.Trends[term].Best] }

// open lists the terms that may still be monotone and have a finite worst case, those nearest to their limit first.
func (c *corners) open() (terms []int) {
	urgency := make([]float64, len(c.terms))
	for k, t := range c.terms {
		worst := valueOf(t, c.best(k))
		if worst < math.Inf(1) && !c.Trends[k].Reversed {
			terms = append(terms, k)
		}
		if t.Required {
			urgency[k] = worst / c.Trends[k].Swing
		}
	}
	slices.SortStableFunc(terms, func(a, b int) int { return cmp.Compare(urgency[b], urgency[a]) })
	return terms
}

// take learns from the runs of the probes that next gave.
func (c *corners) take(probes []probe, runs []Run) {
	if len(c.Runs) == 1 {
		c.measureSwings(runs)
	}
	for k, p := range probes {
		switch c.add(runs[k]); {
		case p.coordinate != none:
			i := p.coordinate
			for _, along := range []float64{p.base[i], c.box.Lo[i], c.box.Hi[i]} {
				if at := c.find(moved(p.y, i, along)); at != none {
					c.learn(c.Runs[at], runs[k], i)
				}
			}
		case p.term != none:
			t := &c.Trends[p.term]
			if _, clear := change(c.terms[p.term], c.Runs[c.find(p.base)], runs[k], t.Swing); clear && !t.Joint {
				t.Joint, t.Witness = true, c.find(p.y)
			}
		case c.Stage == searched && len(p.y) <= mostOrdered:
			c.checkOrder(runs[k])
		}
	}
}

// next returns what to run, or nil at the end.
func (c *corners) next(key func() uint64) []probe {
	for {
		if probes := c.worstCorners(); probes != nil {
			return probes
		}
		if probes := c.flipJoint(); probes != nil || c.Stage == searched {
			return probes
		}
		if probes := c.advance(key); probes != nil {
			return probes
		}
	}
}

// advance returns the probes of the current stage, and leaves it unless it has more.
func (c *corners) advance(key func() uint64) (probes []probe) {
	current, open := c.Stage, c.open()
	switch c.Stage++; {
	case current == readingAxes:
		return c.axes()
	case open == nil:
		return nil
	case current == movingIdle:
		if len(c.Runs) > c.Allowance { // the corners alone are too many, so the checks come on top
			c.Allowance += len(c.Runs)
		}
		return c.moveIdle(open, key)
	case current == probingOpposite:
		probes = c.probeOpposite(open[0])
	case current == readingNearBounds:
		// A probe of each corner says more, if all of those fit beside the next stage.
		if (len(c.unprobed(open))+2)*len(c.box.Lo) > c.left()-c.spreadCount() {
			probes = c.nearBounds()
		}
	case current == readingInside:
		probes = c.insideAxes(key())
	case current == probingCorners:
		if terms := c.unprobed(open); terms != nil && len(c.box.Lo) <= c.left()-c.spreadCount() {
			c.Stage = current
			return c.probeCorner(terms[0])
		}
	case current == crediting:
		return c.credit(open)
	case current == spreading:
		for _, y := range region.Around(c.box, c.Runs[0].Y, 1).Spread(min(c.left(), 3*c.spreadCount()), key()) {
			probes = append(probes, lone(y))
		}
	}
	if len(probes) > c.left() {
		return nil
	}
	return probes
}

// left returns the runs that checks may still take. Some are kept for the corners that a check may bring.
func (c *corners) left() int {
	kept := 0
	for k := range c.terms {
		if c.idle(k) != nil {
			kept++
		}
	}
	return max(c.Allowance-len(c.Runs)-min(kept, len(c.box.Lo))-1, 0)
}

func (c *corners) spreadCount() int { return min(len(c.box.Lo), mostOrdered) + leastSpread }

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

func moved(y []float64, i int, to float64) []float64 {
	y = slices.Clone(y)
	y[i] = to
	return y
}

// move appends the probe that takes a coordinate of y to a value, if it is not there.
func (c *corners) move(probes []probe, y []float64, i int, to float64) []probe {
	if y[i] != to {
		probes = append(probes, probe{moved(y, i, to), y, i, none})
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
		} else if _, clear := change(c.terms[k], c.Runs[at], c.best(k), c.Trends[k].Swing); clear || math.IsNaN(valueOf(c.terms[k], c.Runs[at])) {
			c.Trends[k].Reversed = true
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

// probeCorner shows whether a term's corner is a local maximum, and gives every term its directions at another place.
func (c *corners) probeCorner(term int) (probes []probe) {
	t := &c.Trends[term]
	c.Probed = append(c.Probed, t.Best)
	for i := range c.box.Lo {
		if t.direction(i) == 0 {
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
		if at := c.find(moved(nominal.Y, i, to)); at > 0 && valueOf(c.terms[term], c.Runs[at]) == valueOf(c.terms[term], nominal) {
			return true
		}
	}
	return false
}
