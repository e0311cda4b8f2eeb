package worst

import (
	"fmt"
	"math"
	"math/rand/v2"

	"gonum.org/v1/gonum/floats"

	"github.com/saddle/saddle/internal/testkit/known"
	"github.com/saddle/saddle/solver"
)

// change is a change of variables, and the region of the new ones.
type change struct {
	toOld, toNew func(vec) vec
	region       region
}

func (p Problem) changeX(c change) Problem {
	worst := p.worst
	p.x, p.Answer = c.region, c.toNew(p.Answer)
	p.worst = func(x vec) vec { return worst(c.toOld(x)) }
	return p.wrap(func(f objective) objective { return func(x, y vec) float64 { return f(c.toOld(x), y) } })
}

func (p Problem) changeY(c change) Problem {
	worst := p.worst
	p.y = c.region
	p.worst = func(x vec) vec { return c.toNew(worst(x)) }
	return p.wrap(func(f objective) objective { return func(x, y vec) float64 { return f(x, c.toOld(y)) } })
}

func (p Problem) wrap(around func(objective) objective) Problem {
	p.f = around(p.f)
	if samples := p.samples; samples != nil {
		p.samples = tabulate(len(samples), func(k int) objective { return around(samples[k]) })
	}
	return p
}

// turn rotates and shifts a region. The solver sees the new one as a user's set.
func turn(r region, s source) change {
	n := r.dim()
	q, shift := matrix(tabulate(n, known.Rotation(s.Rand, n).RawRowView)), s.vector(n, 1)
	back := q.transposed()
	c := change{
		toOld: func(v vec) vec { return q.times(sub(v, shift)) },
		toNew: func(v vec) vec { return add(back.times(v), shift) },
	}
	middle, reach := c.toNew(scale(0.5, add(r.lo, r.hi))), fill(n, floats.Distance(r.lo, r.hi, 2)/2)
	c.region = region{
		set: solver.ProjectFunc(func(v vec) { copy(v, c.toNew(r.nearest(c.toOld(v)))) }),
		lo:  sub(middle, reach), hi: add(middle, reach),
		draw: func(rng *rand.Rand) vec { return c.toNew(r.draw(rng)) },
	}
	return c
}

// rotated rotates and shifts x, and frees it. No bound may be active.
func (p Problem) rotated(seed uint64) Problem {
	c := turn(p.x, newSource(seed))
	c.region = free(c.region)
	p.Name += ", x rotated"
	return p.changeX(c)
}

// bothRotated also rotates and shifts y, along with its set.
func (p Problem) bothRotated(seed uint64) Problem {
	name := p.Name
	p = p.rotated(seed).changeY(turn(p.y, newSource(^seed)))
	p.Name = name + ", x and y rotated"
	return p
}

// rescale moves a box off centre, and gives its sides units from 1e-9 to 1e4 in
// a random order.
func rescale(r region, s source) change {
	n := r.dim()
	units, shift := floats.LogSpan(make(vec, n), 1e-9, 1e4), mul(s.vector(n, 0.5), sub(r.hi, r.lo))
	s.Shuffle(n, func(i, j int) { units[i], units[j] = units[j], units[i] })
	c := change{
		toOld: func(v vec) vec { return sub(floats.DivTo(make(vec, n), v, units), shift) },
		toNew: func(v vec) vec { return mul(add(v, shift), units) },
	}
	c.region = box(c.toNew(r.lo), c.toNew(r.hi))
	return c
}

// inUnits rescales x and y, which become boxes.
func (p Problem) inUnits(seed uint64) Problem {
	s := newSource(seed)
	p.Name += ", units from 1e-9 to 1e4"
	return p.changeX(rescale(p.x, s)).changeY(rescale(p.y, s))
}

// rounded rounds F to some significant digits. Φ* may not be zero.
func (p Problem) rounded(digits int) Problem {
	p.Name += fmt.Sprintf(", %d digits", digits)
	p.digits = digits
	return p
}

// changed returns forms that do not flatter a search along the coordinates.
func changed() []Problem {
	// W6 is concave in y, so on a ball its peak is the free one, drawn in.
	w6OnBall := w6(10)
	w6OnBall.Name += ", y in a ball"
	w6OnBall.y = ball(10, 3)
	w6OnBall.worst = func(x vec) vec {
		y := each(x, func(t float64) float64 { return shrink(t, 1) })
		return ofLength(min(math.Sqrt(squares(y)), 3), y)
	}
	return []Problem{
		w1(10).rotated(1), w4(10).rotated(2), w8(5).rotated(3),
		w4(5).bothRotated(4), w6OnBall.bothRotated(5), w9(5).bothRotated(6),
		w9(5).inUnits(7), leastSquares5().inUnits(8),
		w9(5).rotated(9).rounded(6), leastSquares5().rounded(6),
	}
}
