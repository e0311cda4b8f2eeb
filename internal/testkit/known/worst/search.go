package worst

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
)

// search returns the point of a region at which g is largest. Each search is
// sound for one kind of function and region.
type search func(g func(vec) float64, r region) vec

type peak struct {
	at    vec
	value float64
}

// highest returns the best of n candidates.
func highest(g func(vec) float64, n int, candidate func(k int) vec) vec {
	return candidate(floats.MaxIdx(tabulate(n, func(k int) float64 { return g(candidate(k)) })))
}

// corners searches a box, for a g that is convex along each coordinate.
func corners(g func(vec) float64, r region) vec {
	return highest(g, 1<<r.dim(), func(k int) vec { return r.node(k, 1) })
}

// vertices searches a simplex, for a convex g.
func vertices(g func(vec) float64, r region) vec {
	return highest(g, r.dim(), func(k int) vec {
		v := make(vec, r.dim())
		v[k] = 1
		return v
	})
}

// node returns point k of a grid with some cells along each side of the box.
func (r region) node(k, cells int) vec {
	v := make(vec, r.dim())
	for i := range v {
		v[i] = min(r.lo[i]+(r.hi[i]-r.lo[i])*float64(k%(cells+1))/float64(cells), r.hi[i])
		k /= cells + 1
	}
	return v
}

// grid searches a box of few dimensions, for a g whose peaks are wider than a
// cell. It climbs from each node that is above its neighbours.
func grid(cells int) search {
	return func(g func(vec) float64, r region) vec {
		side := cells + 1
		values := tabulate(int(math.Pow(float64(side), float64(r.dim()))), func(k int) float64 { return g(r.node(k, cells)) })
		best := peak{r.lo, math.Inf(-1)}
		for k, value := range values {
			top := true
			for stride := 1; stride < len(values); stride *= side {
				// Of equal neighbours, only the first counts.
				place := k / stride % side
				top = top && (place == 0 || value > values[k-stride]) && (place == cells || value >= values[k+stride])
			}
			if !top {
				continue
			}
			if p := climb(g, r, peak{r.node(k, cells), value}, 0.5/float64(cells)); p.value > best.value {
				best = p
			}
		}
		return best.at
	}
}

// climb is a compass search in a box. Steps are shares of its sides.
func climb(g func(vec) float64, r region, p peak, step float64) peak {
	const finestStep = 1e-13 // enough for a peak that is a kink
	for step > finestStep {
		before := p.value
		for i := range p.at {
			for _, direction := range []float64{-1, 1} {
				was := p.at[i]
				p.at[i] = min(max(was+direction*step*(r.hi[i]-r.lo[i]), r.lo[i]), r.hi[i])
				if value := g(p.at); value > p.value {
					p.value = value
				} else {
					p.at[i] = was
				}
			}
		}
		if !(p.value > before) {
			step /= 2
		}
	}
	return p
}

// separately searches a box, for a g that is a sum over coordinates.
func separately(cells int) search {
	return func(g func(vec) float64, r region) vec {
		v := slices.Clone(r.lo)
		for i := range v {
			v[i] = grid(cells)(func(t vec) float64 { v[i] = t[0]; return g(v) }, box(r.lo[i:i+1], r.hi[i:i+1]))[0]
		}
		return v
	}
}

// disc searches a ball of two dimensions: its rim, and then a grid over it for
// peaks inside.
func disc(cells int) search {
	return func(g func(vec) float64, r region) vec {
		onRim := func(angle vec) vec { return scale(r.hi[0], vec{math.Cos(angle[0]), math.Sin(angle[0])}) }
		rim := onRim(grid(8*cells)(func(angle vec) float64 { return g(onRim(angle)) }, cube(1, math.Pi)))
		inside := grid(cells)(func(v vec) float64 {
			if squares(v) > sq(r.hi[0]) {
				return math.Inf(-1)
			}
			return g(v)
		}, r)
		return highest(g, 2, func(k int) vec { return []vec{rim, inside}[k] })
	}
}

// ballPeak maximises Σ curve[i]·y[i]²/2 + slope[i]·y[i] on the unit ball. The
// first curve must be positive, and above the rest.
func ballPeak(curve, slope vec) vec {
	// At the peak, y[i] = slope[i]/(λ − curve[i]) for some λ ≥ curve[0].
	at := func(excess float64) vec {
		return tabulate(len(curve), func(i int) float64 { return slope[i] / (excess + (curve[0] - curve[i])) })
	}
	y := at(threshold(math.SmallestNonzeroFloat64, 1+norm1(slope), func(excess float64) bool { return squares(at(excess)) <= 1 }))
	// This holds also where the first slope is zero, and so is λ − curve[0].
	y[0] = math.Copysign(math.Sqrt(max(1-squares(y[1:]), 0)), slope[0])
	return y
}

// budgetPeak maximises slope·y on a budgeted region.
func budgetPeak(slope vec, budget float64) vec {
	sizes, y := each(slope, math.Abs), make(vec, len(slope))
	for ; budget > 0; budget-- {
		i := floats.MaxIdx(sizes)
		y[i], sizes[i] = sign(slope[i])*min(budget, 1), -1
	}
	return y
}
