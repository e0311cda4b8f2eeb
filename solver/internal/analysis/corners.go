package analysis

import (
	"cmp"
	"math"
	"slices"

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
	// Noise is measured only once a term seems not to be monotone, or to be joint.
	NoiseAsked, NoiseKnown bool
	// Revealed reports that the latest moves of idle coordinates had an effect.
	Revealed bool

	terms  []problem.Term
	box    convex.Box
	places map[uint64]int // of Runs, by their hash
}

type stage int

const (
	readingAxes stage = iota
	movingIdle
	movingIdleAgain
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
		if worst < math.Inf(1) && !c.Trends[k].reversed() {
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
	if c.NoiseAsked && !c.NoiseKnown {
		c.measureNoise(runs)
		c.NoiseKnown = true
	}
	for k, p := range probes {
		isNew := c.find(p.y) == none
		switch c.add(runs[k]); {
		case p.coordinate != none:
			i := p.coordinate
			for _, along := range []float64{p.base[i], c.box.Lo[i], c.box.Hi[i]} {
				if at := c.find(convex.Moved(p.y, i, along)); at != none {
					c.learn(c.Runs[at], runs[k], i)
				}
			}
		case p.term != none:
			t := &c.Trends[p.term]
			if _, clear := change(c.terms[p.term], c.Runs[c.find(p.base)], runs[k], t.slack()); clear && (isNew || !t.Joint) { // or a known run would be revealed for ever
				t.Joint, t.Witness, c.Revealed = true, c.find(p.y), true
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
		if !c.NoiseAsked && (c.anyReversed() || slices.ContainsFunc(c.Trends, func(t trend) bool { return t.Joint })) {
			c.NoiseAsked = true
			return c.noiseLine()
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
	case current == movingIdleAgain:
		if c.Revealed {
			c.Stage, c.Revealed = current, false
			return c.moveIdle(slices.DeleteFunc(open, func(k int) bool { return !c.Trends[k].Joint }), key)
		}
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
		// The allowance is for terms that are all monotone. Where one is not, others may well turn at their corners.
		if terms := c.unprobed(open); terms != nil && (len(c.box.Lo) <= c.left()-c.spreadCount() || c.anyReversed()) {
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

func (c *corners) anyReversed() bool {
	return slices.ContainsFunc(c.Trends, func(t trend) bool { return t.reversed() })
}

func (c *corners) spreadCount() int { return min(len(c.box.Lo), mostOrdered) + leastSpread }
