package analysis

import (
	"math"
	"slices"

	"github.com/saddle/saddle/kernels"
	"github.com/saddle/saddle/solver/internal/convex"
	"github.com/saddle/saddle/solver/internal/estimate"
	"github.com/saddle/saddle/solver/internal/problem"
)

// This file draws units at random, and counts those that meet every requirement.

// Spread is the distribution of y. A coordinate is uniform within the bounds, or if its Sigma is positive it is
// normal about its Center and cut off at them.
type Spread struct {
	Bounds        convex.Box
	Center, Sigma []float64
}

// Yield is the count so far.
type Yield struct {
	// Units have been drawn. Failed ones had no value in some scenario.
	Units, Passed, Failed int
	// Misses counts the units that break each output's requirements. Values holds each output in the first
	// units that have one, in the scenario that is worst for it.
	Misses []int
	Values [][]float64
}

const (
	// Units are drawn a quarter as many at a time as there have been, within these bounds. So many workers are kept
	// busy, and a budget that ends loses few.
	leastUnitsAtOnce, mostUnitsAtOnce = 32, 4096
	// The outputs of so many units are kept.
	keptUnits = 100_000
	// An equality holds within this share of its bound, or of 1 if that is 0.
	equalityTolerance = 1e-6
)

// Holds reports whether a term's value meets its requirement, if it has one.
func Holds(t problem.Term, value float64) bool {
	return !t.Required || value <= 0 || t.Equality && t.Breach(value) <= equalityTolerance
}

// unit returns the y of a unit, which depends only on its number and the seed.
func (s Spread) unit(seed uint64, number int) []float64 {
	key := estimate.Random(estimate.Random(seed, 1), uint64(number))
	y := make([]float64, len(s.Center))
	kernels.Uniform(y, key, 0)
	for i, u := range y {
		if lo, hi := s.Bounds.Bounds(i); s.Sigma[i] > 0 {
			y[i] = cutNormal(s.Center[i], s.Sigma[i], lo, hi, estimate.Random(key, uint64(i)))
		} else {
			y[i] = between(lo, hi, u)
		}
	}
	return y
}

func between(lo, hi, share float64) float64 { return min(lo+float64(share*(hi-lo)), hi) }

// cutNormal draws by rejection, for a center within the bounds. It proposes from the uniform where the range is
// narrow, so that at least a third of the proposals are accepted.
func cutNormal(center, sigma, lo, hi float64, key uint64) float64 {
	for attempt := uint64(0); ; attempt++ {
		var u [2]float64
		if hi-lo >= sigma {
			kernels.Normal(u[:1], key, attempt)
			if y := center + float64(sigma*u[0]); lo <= y && y <= hi {
				return y
			}
			continue
		}
		kernels.Uniform(u[:], key, attempt)
		y := between(lo, hi, u[0])
		z := (y - center) / sigma
		u[0] = -z * z / 2
		if kernels.Exp(u[:1], u[:1]); u[1] < u[0] {
			return y
		}
	}
}

func (a *Analysis) drawUnits() (done bool, err error) {
	count := min(max(a.Yield.Units/4, leastUnitsAtOnce), mostUnitsAtOnce, a.c.Units-a.Yield.Units)
	var runs []Run
	for k := range count {
		y := a.c.Spread.unit(a.r.Seed, a.Yield.Units+k)
		for s := range a.Corners {
			runs = append(runs, a.at(y, s))
		}
	}
	if err := a.read(runs); err != nil {
		return false, err
	}
	for unit := range slices.Chunk(runs, len(a.Corners)) {
		a.count(unit)
	}
	return a.Yield.Units == a.c.Units, nil
}

// count judges a unit by its run in each scenario.
func (a *Analysis) count(unit []Run) {
	y, outputs := &a.Yield, max(len(a.c.Goal.Outputs), 1)
	if y.Units++; y.Misses == nil {
		y.Misses, y.Values = make([]int, outputs), make([][]float64, outputs)
	}
	if slices.ContainsFunc(unit, Run.Failed) {
		y.Failed++
		return
	}
	missed, values, highest := make([]bool, outputs), slices.Clone(unit[0].Outputs), slices.Repeat([]float64{math.Inf(-1)}, outputs)
	for _, t := range a.c.Goal.Terms {
		for _, r := range unit {
			v := t.Of(r.Outputs)
			if missed[t.Output] = missed[t.Output] || !Holds(t, v); v > highest[t.Output] {
				highest[t.Output], values[t.Output] = v, r.Outputs[t.Output]
			}
		}
	}
	for k := range outputs {
		if missed[k] {
			y.Misses[k]++
		}
		if len(y.Values[k]) < keptUnits {
			y.Values[k] = append(y.Values[k], values[k])
		}
	}
	if !slices.Contains(missed, true) {
		y.Passed++
	}
}
