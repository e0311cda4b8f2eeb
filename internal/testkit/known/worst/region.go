package worst

import (
	"math"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/saddle/saddle/solver"
)

// region is where x or y lives.
type region struct {
	set    solver.Set // nil if the variables are free
	lo, hi vec        // a box around the starts
	draw   func(*rand.Rand) vec
}

func (r region) dim() int { return len(r.lo) }

func (r region) nearest(v vec) vec {
	v = slices.Clone(v)
	if r.set != nil {
		r.set.Project(v)
	}
	return v
}

func box(lo, hi vec) region {
	return region{solver.Box(lo, hi), lo, hi, func(rng *rand.Rand) vec {
		return tabulate(len(lo), func(i int) float64 { return lo[i] + (hi[i]-lo[i])*rng.Float64() })
	}}
}

// decades is a box of positive numbers, with starts even in the logarithm.
func decades(lo, hi vec) region {
	r, logs := box(lo, hi), box(each(lo, math.Log), each(hi, math.Log))
	r.draw = func(rng *rand.Rand) vec { return each(logs.draw(rng), math.Exp) }
	return r
}

// cube is [−half, half]ⁿ.
func cube(n int, half float64) region { return box(fill(n, -half), fill(n, half)) }

// free keeps only the starts of a region.
func free(r region) region {
	r.set = nil
	return r
}

// absent is the y of a problem that has none.
func absent() region { return free(cube(0, 0)) }

func ball(n int, radius float64) region {
	return region{solver.Ball(nil, radius), fill(n, -radius), fill(n, radius), func(rng *rand.Rand) vec {
		return ofLength(radius*math.Pow(rng.Float64(), 1/float64(n)), source{rng}.vector(n, 1))
	}}
}

// ofLength returns v at another length, or zero if v is zero.
func ofLength(length float64, v vec) vec {
	if norm := floats.Norm(v, 2); norm > 0 {
		return each(v, func(t float64) float64 { return length * (t / norm) })
	}
	return slices.Clone(v)
}

func simplex(n int) region {
	return region{solver.Simplex(), fill(n, 0), fill(n, 1), func(rng *rand.Rand) vec {
		v := tabulate(n, func(int) float64 { return rng.ExpFloat64() })
		return scale(1/floats.Sum(v), v)
	}}
}

// projected is a user's set within a box, which the solver sees only through
// its projection.
func projected(around region, project solver.ProjectFunc) region {
	return region{project, around.lo, around.hi, func(rng *rand.Rand) vec {
		v := around.draw(rng)
		project(v)
		return v
	}}
}

// budgeted is the part of [−1, 1]ⁿ whose sizes sum to at most a budget.
func budgeted(n int, budget float64) region {
	return projected(cube(n, 1), func(v vec) {
		shrunk := func(by float64) vec {
			return each(v, func(t float64) float64 { return clamp(shrink(t, by), 1) })
		}
		copy(v, shrunk(threshold(0, norm1(v), func(by float64) bool { return norm1(shrunk(by)) <= budget })))
	})
}

// threshold returns the least number in [lo, hi] from which a condition holds.
func threshold(lo, hi float64, holds func(float64) bool) float64 {
	if holds(lo) {
		return lo
	}
	const halvings = 60 // past the last bit of the interval's length
	for range halvings {
		if mid := (lo + hi) / 2; holds(mid) {
			hi = mid
		} else {
			lo = mid
		}
	}
	return hi
}
