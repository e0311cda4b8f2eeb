package adversary

import (
	"math"
	"slices"

	"github.com/saddle/saddle/kernels"
	"github.com/saddle/saddle/solver/internal/convex"
	"github.com/saddle/saddle/solver/internal/dense"
	"github.com/saddle/saddle/solver/internal/problem"
)

// This file climbs in one term within a box, by Newton's method on differences. From a
// case that has only moved a little it takes three runs for each coordinate inside its bounds.

// Precision says how well a term's maximum is wanted, and how well its values are known. Scale is
// a fair change in it, which its size cannot tell where a requirement holds it at zero.
type Precision struct {
	Gap, Noise, Scale float64
	// Enough, if not 0, is a rise over the known cases at which an audit may end.
	Enough float64
	// Rough lets even a thorough climb end on a step that kept its promise.
	Rough bool
}

const (
	// Differences begin at this share of a range, or more in noise. A step is at most longestStep.
	firstWidth, noisyWidth, leastWidth, longestStep = 1e-3, 0.1, 1e-10, 0.25
	// Up to so many coordinates get mixed differences.
	mostCoupled                   = 4
	mostNewtonSteps, mostHalvings = 40, 3
)

// Inside reports whether a case may move with x: it is no corner of a box.
func (s *Survey) Inside(r Run) bool {
	box, ok := s.box()
	for i, at := range r.Y {
		if !ok || box.Lo[i] < at && at < box.Hi[i] {
			return true
		}
	}
	return false
}

// Climb returns a maximum of a term near a run. Unless it is thorough, it leaves alone the coordinates that are on a bound.
func (s *Survey) Climb(from Run, term int, p Precision, thorough bool) (Run, error) {
	t := s.terms[term]
	if !s.InBox() {
		ends, err := s.alone(from, term, func(a *Adversary, start Case, _ float64) ([]Case, error) {
			return a.Climb(from.X, []Case{start}, Goal{Gap: p.Gap, Limit: math.Inf(1)})
		})
		return Highest(append([]Run{from}, ends...), t), err
	}
	c := s.newClimb(from, term, p)
	c.thorough = thorough
	for range mostNewtonSteps {
		if done, err := c.step(); done || err != nil {
			return c.at, err
		}
	}
	return c.at, nil
}

func (s *Survey) newClimb(from Run, term int, p Precision) *newtonClimb {
	c := &newtonClimb{Survey: s, Precision: p, term: s.terms[term], at: from, width: firstWidth}
	if p.Noise > 0 {
		c.width = min(max(math.Sqrt(math.Sqrt(p.Noise/math.Abs(from.Outputs[c.term.Output]))), firstWidth), noisyWidth)
	}
	c.bounds, _ = s.box()
	return c
}

// onRidge reports whether a term's maximum seems to lie on a ridge. Differences that span one vanish
// as on a hilltop, but their curvature falls as they widen.
func (s *Survey) onRidge(top Run, term int, p Precision) (bool, error) {
	const widening, sharper, widest = 8, 3, 0.25
	c := s.newClimb(top, term, p)
	var bends [2]dense.Matrix
	narrow := min(c.width, widest/widening)
	for k, width := range []float64{narrow, widening * narrow} {
		c.width = width
		free, ys := c.stencil()
		runs, err := s.around(top, ys)
		if err != nil || len(runs) < len(ys) {
			return false, err
		}
		_, bends[k] = c.model(free, runs)
	}
	for i := range bends[0] {
		if bend := bends[0][i][i]; bend > sharper*math.Abs(bends[1][i][i]) && bend*narrow*narrow > simpleNoise*max(p.Noise, p.Gap) {
			return true, nil
		}
	}
	return false, nil
}

type newtonClimb struct {
	*Survey
	Precision
	term     problem.Term
	bounds   convex.Box
	at       Run
	width    float64
	thorough bool
}

func (c *newtonClimb) rise(r Run) float64 { return c.term.Of(r.Outputs) - c.term.Of(c.at.Outputs) }

// shifted returns y with a coordinate moved by a share of its range, within the bounds.
func (c *newtonClimb) shifted(y []float64, i int, share float64) []float64 {
	lo, hi := c.bounds.Bounds(i)
	return convex.Moved(y, i, min(max(y[i]+float64(share*(hi-lo)), lo), hi))
}

// stencil returns the free coordinates, and two points for each; then one for each pair of them, and one inward of each bound.
func (c *newtonClimb) stencil() (free []int, ys [][]float64) {
	var inward [][]float64
	y := c.at.Y
	for i, at := range y {
		lo, hi := c.bounds.Bounds(i)
		near, far := c.width, -c.width
		if at-lo > hi-at {
			near, far = far, near
		}
		if min(at-lo, hi-at) < c.width*(hi-lo) {
			far = 2 * near
		}
		if lo < at && at < hi {
			free, ys = append(free, i), append(ys, c.shifted(y, i, near), c.shifted(y, i, far))
		} else if c.thorough && lo < hi {
			inward = append(inward, c.shifted(y, i, near))
		}
	}
	for a := 0; a < len(free) && len(free) <= mostCoupled; a++ {
		for b := range a {
			ys = append(ys, convex.Moved(ys[2*a], free[b], ys[2*b][free[b]]))
		}
	}
	return free, append(ys, inward...)
}

// model returns the slope and the negative of the curvature that a stencil shows, in shares of the ranges.
func (c *newtonClimb) model(free []int, runs []Run) (slope []float64, bend dense.Matrix) {
	slope, bend = make([]float64, len(free)), dense.Zeros(len(free), len(free))
	offset := func(r Run, i int) float64 { return (r.Y[i] - c.at.Y[i]) / (c.bounds.Hi[i] - c.bounds.Lo[i]) }
	mixed := runs[2*len(free):]
	for a, i := range free {
		p, q := offset(runs[2*a], i), offset(runs[2*a+1], i)
		u, v := c.rise(runs[2*a])/p, c.rise(runs[2*a+1])/q
		half := (u - v) / (p - q)
		slope[a], bend[a][a] = u-float64(half*p), -2*half
		for b := 0; b < a && len(free) <= mostCoupled; b++ {
			bend[a][b] = (c.rise(runs[2*a]) + c.rise(runs[2*b]) - c.rise(mixed[0])) / (p * offset(runs[2*b], free[b]))
			bend[b][a], mixed = bend[a][b], mixed[1:]
		}
	}
	return slope, bend
}

func (c *newtonClimb) step() (done bool, err error) {
	free, ys := c.stencil()
	runs, err := c.around(c.at, ys)
	if err != nil || len(ys) == 0 {
		return true, err
	}
	best := Highest(append([]Run{c.at}, runs...), c.term)
	if released := c.release(free, runs); released != nil {
		together, err := c.around(c.at, [][]float64{released})
		return c.settleFor(Highest(append(together, best), c.term)) || err != nil, err
	}
	if len(runs) < len(ys) || len(free) == 0 {
		return c.settleFor(best), nil
	}
	slope, bend := c.model(free, runs)
	longest := longestStep
	if c.Rough {
		longest = 1
	}
	step, damped := newtonStep(slope, bend, longest)
	promise := kernels.Dot(slope, step) - bend.Form(step)
	if !(promise > c.Gap) {
		return c.settleFor(best), nil
	}
	for halvings := range mostHalvings + 1 {
		y := c.at.Y
		for a, i := range free {
			y = c.shifted(y, i, step[a])
		}
		tried, err := c.around(c.at, [][]float64{y})
		if err != nil {
			return true, err
		}
		if len(tried) > 0 && c.rise(tried[0]) > 0 && c.rise(tried[0]) >= c.rise(best) {
			// The error of the promise tells how much a second step could add.
			miss := c.rise(tried[0]) - promise
			c.at = tried[0]
			whole := len(free) <= mostCoupled && !damped
			return halvings == 0 && whole && (c.Rough || !c.thorough) && 4*miss*miss/promise <= c.Gap, nil
		}
		kernels.Scale(0.25, step)
	}
	c.at, c.width = best, c.width/10 // a kink, or a peak that is narrower than the differences
	return c.width < leastWidth || promise <= simpleNoise*c.Noise, nil
}

// release returns y off all the bounds that a stencil shows to hold it back, or nil if there are none.
func (c *newtonClimb) release(free []int, runs []Run) (y []float64) {
	for _, r := range runs {
		if moves := changed(r.Y, c.at.Y); len(moves) == 1 && !slices.Contains(free, moves[0]) && c.rise(r) > c.Gap {
			if y == nil {
				y = slices.Clone(c.at.Y)
			}
			y[moves[0]] = r.Y[moves[0]]
		}
	}
	return y
}

// settleFor moves to a run, and reports whether that gained too little to go on.
func (c *newtonClimb) settleFor(best Run) (done bool) {
	if done = c.rise(best) <= c.Gap; !done {
		c.at = best
	}
	return done
}

func changed(a, b []float64) (coordinates []int) {
	for i := range a {
		if a[i] != b[i] {
			coordinates = append(coordinates, i)
		}
	}
	return coordinates
}

// newtonStep returns bend⁻¹·slope. It is damped if the bend had to be raised, to be positive and to keep the step within longest.
func newtonStep(slope []float64, bend dense.Matrix, longest float64) (step []float64, damped bool) {
	least := kernels.Norm(slope) / longestStep
	for shift := 0.0; least > 0 && shift < math.MaxFloat64; shift = max(2*shift, least/8) {
		if root := bend.Cholesky(shift); root != nil {
			step := slices.Clone(slope)
			root.Forward(step)
			if root.Backward(step); convex.Largest(step) <= longest {
				return step, shift > 0
			}
		}
	}
	return make([]float64, len(slope)), true
}
