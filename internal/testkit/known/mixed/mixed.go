// Package mixed holds problems in which some of x may take only listed values. The optima are their
// sources', or come from an enumeration.
package mixed

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"

	"github.com/saddle/saddle/solver"
)

type vec = []float64

// Problem is: minimise the worst of the first output, while the others are at most 0 for every y.
type Problem struct {
	Name    string
	Optimum float64
	// Budget is the number of runs within which it should be solved to 1%.
	Budget int64

	x []variable
	// tolerances bounds each y on both sides. The worst cases are corners.
	tolerances vec
	// equalities counts the last outputs, which must be 0.
	equalities int
	eval       func(x, y vec) vec
}

type variable struct {
	solver.Variable
	lo, hi float64
}

func between(lo, hi float64) variable { return variable{lo: lo, hi: hi} }

func oneOf(values ...float64) variable {
	return variable{solver.Variable{Values: values}, slices.Min(values), slices.Max(values)}
}

// steps returns the multiples of a step, from one to another.
func steps(from, to int, step float64) variable {
	var values vec
	for k := from; k <= to; k++ {
		values = append(values, float64(k)*step)
	}
	return oneOf(values...)
}

func choice(count int) variable {
	v := steps(0, count-1, 1)
	v.Unordered = true
	return v
}

// series returns the preferred numbers from one power of ten to another.
func series(digits vec, from, to int) variable {
	var values vec
	for power := from; power < to; power++ {
		for _, d := range digits {
			values = append(values, d*math.Pow10(power-1))
		}
	}
	return oneOf(append(values, math.Pow10(to))...)
}

var (
	e12 = vec{10, 12, 15, 18, 22, 27, 33, 39, 47, 56, 68, 82}
	e24 = vec{10, 11, 12, 13, 15, 16, 18, 20, 22, 24, 27, 30, 33, 36, 39, 43, 47, 51, 56, 62, 68, 75, 82, 91}
)

// Pose returns the problem with a random start. Its objective panics between the listed values.
func (p Problem) Pose(seed uint64) (solver.Problem, solver.Options) {
	var posed solver.Problem
	var lo, hi, low vec
	rng := rand.New(rand.NewPCG(seed, 5))
	for _, v := range p.x {
		start := v.lo + rng.Float64()*(v.hi-v.lo)
		if v.Values != nil {
			start = v.Values[rng.IntN(len(v.Values))]
		}
		posed.X0, posed.XVariables, lo, hi = append(posed.X0, start), append(posed.XVariables, v.Variable), append(lo, v.lo), append(hi, v.hi)
	}
	for _, tolerance := range p.tolerances {
		posed.Y0, low = append(posed.Y0, 0), append(low, -tolerance)
	}
	posed.XSet, posed.YSet = solver.Box(lo, hi), solver.Box(low, p.tolerances)
	posed.Outputs, posed.Minimize = []string{"f"}, []string{"f"}
	for k, count := 1, len(p.eval(posed.X0, posed.Y0)); k < count; k++ {
		name, require := fmt.Sprint("g", k), solver.AtMost
		if k >= count-p.equalities {
			require = solver.EqualTo
		}
		posed.Outputs, posed.Require = append(posed.Outputs, name), append(posed.Require, require(name, 0))
	}
	posed.Evaluate = func(x, y vec, _ uint64, outputs vec) error {
		for i, v := range p.x {
			if v.Values != nil && !slices.Contains(v.Values, x[i]) {
				panic(fmt.Sprintf("x%d = %v is not listed", i, x[i]))
			}
		}
		copy(outputs, p.eval(x, y))
		return nil
	}
	return posed, solver.Options{Seed: seed}
}

// Truth returns the worst objective and the worst violation at x, from every corner.
func (p Problem) Truth(x []float64) (value, violation float64) {
	value = math.Inf(-1)
	for corner := range 1 << len(p.tolerances) {
		y := slices.Clone(p.tolerances)
		for i := range y {
			y[i] *= float64(corner>>i&1*2 - 1)
		}
		outputs := p.eval(x, y)
		value = max(value, outputs[0])
		for k, g := range outputs[1:] {
			if k >= len(outputs)-1-p.equalities {
				g = math.Abs(g)
			}
			violation = max(violation, g)
		}
	}
	return value, violation
}

// Solved reports whether x is feasible, and within 1% of the optimum.
func (p Problem) Solved(x []float64) bool {
	value, violation := p.Truth(x)
	return violation <= 1e-6 && value-p.Optimum <= 0.01*math.Abs(p.Optimum)
}
