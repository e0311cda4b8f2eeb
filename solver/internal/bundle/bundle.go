// Package bundle is a proximal bundle method with a quasi-Newton metric, and an exchange
// of worst cases. It minimises Φ where that is not smooth: where worst cases compete,
// f has kinks, or F fails beyond a hidden constraint.
//
// Each case is a lower bound on Φ, and is modelled by cutting planes: linear functions
// that touch it. A step minimises the highest cut, plus the metric's term. Whatever
// refutes the step joins the model.
package bundle

import (
	"math"
	"slices"

	"github.com/saddle/saddle/solver/internal/adversary"
	"github.com/saddle/saddle/solver/internal/differences"
	"github.com/saddle/saddle/solver/internal/estimate"
	"github.com/saddle/saddle/solver/internal/objective"
)

const (
	// MostDense is the longest x whose metric is a dense matrix, and whose hidden constraints are measured.
	MostDense = 500
	// A longer x keeps as many cuts, and tries as many steps, as one of so many variables.
	longBreadth = 64
)

// Bundle is the method in progress. Its exported fields are its whole state, which
// others may read but not write.
type Bundle struct {
	// X is the point. Pieces holds the cases with their values there, the worst first.
	X           []float64
	Pieces      []*piece
	Constraints []*constraint
	// Home is the first x that had a value. Pressed reports that the latest plan pressed
	// on a constraint.
	Home    []float64
	Pressed bool
	// ConstraintDoubt is the gain that the error in the constraints' normals would promise by itself.
	ConstraintDoubt float64

	Units  units
	Metric metric

	// Gain is the decrease that the latest plan promised, and Stationarity the norm
	// of the shortest mixture of its slopes, with their error added.
	Gain, Stationarity float64
	// Pull is the most that this mixture changes f across the size of one variable.
	Pull float64
	// Kinked reports that those slopes differ by more than a smooth Φ would allow.
	Kinked bool
	// Settled reports that no step is left that makes a difference.
	Settled bool
	// Enclosed reports that failed values lie too close around the point for a slope, or block the steps of a long x.
	Enclosed bool

	// Steps counts the plans, and Refuted those since the last that held.
	Steps, Refuted int
	// RebuiltAt is Φ when the model was last built anew, if Rebuilt.
	Rebuilt   bool
	RebuiltAt float64

	// Softenings counts the times that the metric has been softened since then, and
	// Bounded reports that a failed step has set its weight since the last move.
	Softenings int
	Bounded    bool

	// Raises counts the ascents that have raised Φ at the point.
	Raises int

	Screenings screenings
	Ravine     ravine

	descending bool // it only serves a leap of another

	x         estimate.Block
	f         *objective.Func
	diff      *differences.Differentiator
	adversary *adversary.Adversary
	key       func() uint64
}

// New returns a bundle that draws its random bits from key. The differentiator measures its noise.
func New(x estimate.Block, f *objective.Func, g *differences.Differentiator, a *adversary.Adversary, key func() uint64) *Bundle {
	return &Bundle{x: x, f: f, diff: g, adversary: a, key: key}
}

const (
	// The model is built anew until that gains less than this many negligible gains.
	worthRebuilding = 100
	// A metric that no failure has bounded is softened by this factor, up to so often.
	softening, mostSoftenings = 100, 3
	// An ascent that creeps along an edge or a kink is taken up so often at one point.
	mostRaises = 4
	// So many refuted steps for each variable, and spareRefusals more, are a stall.
	refusalsPerVariable, spareRefusals = 10, 30
)

func (p *Bundle) long() bool { return len(p.X) > MostDense }

// breadth returns the number of variables that the model is sized for.
func (p *Bundle) breadth() int {
	if p.long() {
		return longBreadth
	}
	return len(p.X)
}

// Begin places the bundle at x, with some cases whose values there are known.
func (p *Bundle) Begin(x, home []float64, cases []adversary.Case) {
	*p = *New(p.x, p.f, p.diff, p.adversary, p.key)
	p.X, p.Home = slices.Clone(x), slices.Clone(home)
	p.Add(cases)
}

// CountAsRebuilt says that another method's model has stopped at the point. If this one
// gains nothing either, it need not be built a second time.
func (p *Bundle) CountAsRebuilt() {
	p.Rebuilt, p.RebuiltAt, p.Metric.Loosened = true, p.Top().Value, true
}

// Add takes in cases whose values at the point are known.
func (p *Bundle) Add(cases []adversary.Case) {
	for _, c := range cases {
		p.admit(c)
	}
	p.sort()
	p.Settled, p.Rebuilt, p.Refuted = false, false, 0
	p.Screenings.Patience = 0
}

// Top returns the worst case at the point.
func (p *Bundle) Top() adversary.Case { return p.Pieces[0].Case }

// Negligible returns the least change in Φ that the bundle goes on for.
func (p *Bundle) Negligible() float64 { return max(p.diff.Noise.Resolution(), p.ConstraintDoubt) }

// Worst returns the cases that hold the point in place, the worst first.
func (p *Bundle) Worst() []adversary.Case {
	var cases []adversary.Case
	for k, c := range p.Pieces {
		if k == 0 || c.Used == p.Steps && c.Value >= p.Top().Value-float64(worthRebuilding*max(p.Gain, p.Negligible())) {
			cases = append(cases, c.Case)
		}
	}
	return cases
}

// Step plans a step and tries it, and reports whether the point has moved.
func (p *Bundle) Step() (moved bool, err error) {
	p.Steps++
	if err := p.calibrate(); err != nil {
		return false, err
	}
	if kinked, err := p.watchForCrawl(); err != nil || kinked {
		return false, err
	}
	if p.watchRavine() {
		return p.leap()
	}
	step, err := p.plan()
	if err != nil {
		return false, err
	}
	p.Ravine.Creased = p.Ravine.Creased || step.creased()
	exhausted := p.Refuted > refusalsPerVariable*p.breadth()+spareRefusals || slices.Equal(step.target, p.X)
	if step.gain <= p.Negligible() && !exhausted && !p.Bounded && p.Softenings < mostSoftenings {
		// Nothing has shown that a longer step would fail.
		p.Softenings++
		p.Metric.Weight /= softening
		return false, nil
	}
	if step.gain <= p.Negligible() || exhausted {
		return false, p.settle()
	}
	before, weight := p.Top().Value, p.Metric.Weight
	if moved, err = p.attempt(step); moved {
		p.diff.Noise.Fell(before - p.Top().Value)
		p.Refuted, p.Bounded = 0, false
	} else {
		p.Refuted, p.Bounded = p.Refuted+1, p.Bounded || p.Metric.Weight > weight
	}
	p.evict()
	return moved, err
}

// settle answers a model that promises nothing. Old cuts and a swollen metric can
// say so wrongly, so it is built anew from the point until that changes nothing.
func (p *Bundle) settle() error {
	if p.Raises < mostRaises {
		if raised, err := p.climbExactly(); err != nil || raised {
			p.Raises++
			return err
		}
	}
	if p.Rebuilt && p.RebuiltAt-p.Top().Value <= worthRebuilding*p.Negligible() {
		if p.leapsAreLeft() {
			return nil
		}
		// A metric that was stiffened by refusals understates what may be left.
		p.Metric.Weight = min(p.Metric.Weight, 1)
		_, err := p.plan()
		p.Settled = err == nil
		return err
	}
	p.Rebuilt, p.RebuiltAt, p.Refuted, p.Softenings, p.Bounded = true, p.Top().Value, 0, 0, false
	for _, c := range p.Pieces {
		c.Cuts = slices.DeleteFunc(c.Cuts, func(cut cut) bool { return !cut.Fresh })
	}
	p.Units.Stiffness, p.Metric = nil, metric{Loosened: true}
	// What passed for noise may have been a ripple, or many kinks.
	defer p.f.Cap(p.ceiling(0))()
	p.adversary.Focus(p.f, p.Top())
	return p.diff.Sharpen(slices.Concat(p.X, p.Top().Y))
}

// climbExactly finishes the ascents of the cases that count, and reports whether
// that has raised Φ.
func (p *Bundle) climbExactly() (raised bool, err error) {
	before := p.Top().Value
	ends, err := p.adversary.Climb(p.X, p.Worst(), adversary.Goal{Gap: p.Negligible() / 2, Limit: math.Inf(1)})
	ends = slices.DeleteFunc(ends, func(c adversary.Case) bool { return c.Value <= before+float64(worthRebuilding*p.Negligible()) })
	if err != nil || len(ends) == 0 {
		return false, err
	}
	rebuilt := p.Rebuilt
	p.Add(p.adversary.Distinct(ends))
	p.Rebuilt = rebuilt
	return true, nil
}
