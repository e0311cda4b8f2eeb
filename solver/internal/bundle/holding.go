package bundle

import (
	"slices"

	"github.com/saddle/saddle/kernels"
)

// This file keeps the plans of a long x within its bounds. A row for each would take the square of
// its length, so a coordinate that breaks one is held there, and leaves the model: an active-set method.

// holding has, for each coordinate, −1 if it is held at its lower bound, 1 at its upper, and otherwise 0. It may be nil.
type holding []int8

// The held coordinates are revised up to so often. After freeingRounds none is let go, which could cycle.
const holdingRounds, freeingRounds = 40, 12

// masked returns a copy of a vector, with 0 in the held coordinates.
func (h holding) masked(v []float64) []float64 {
	v = slices.Clone(v)
	for i, side := range h {
		if side != 0 {
			v[i] = 0
		}
	}
	return v
}

// heldStep returns the step that takes the held coordinates to their bounds.
func (p *Bundle) heldStep(h holding) []float64 {
	step := make([]float64, len(p.X))
	for i, side := range h {
		if lo, hi := p.f.Bounds().Bounds(i); side < 0 {
			step[i] = lo - p.X[i]
		} else if side > 0 {
			step[i] = hi - p.X[i]
		}
	}
	return step
}

// solveHolding is solve for a long x in a box or a simplex.
func (p *Bundle) solveHolding(terms []term) *plan {
	h := make(holding, len(p.X))
	for i, at := range p.X {
		if lo, hi := p.f.Bounds().Bounds(i); at == lo {
			h[i] = -1
		} else if at == hi {
			h[i] = 1
		}
	}
	for round := 1; ; round++ {
		s, revised, held := p.solveWith(terms, h), false, p.heldStep(h)
		for i, side := range h {
			lo, hi := p.f.Bounds().Bounds(i)
			// force is the slope of the whole model, which points out of the bound that it presses on.
			resistance := float64(p.Metric.Weight * p.Metric.Memory.Scale * p.Metric.Diagonal[i] * held[i])
			force := s.mixture[i] + resistance
			switch pulledOff := float64(side)*force > 0 && lo < hi; {
			case side == 0 && s.free[i] < lo:
				h[i] = -1
			case side == 0 && s.free[i] > hi:
				h[i] = 1
			case pulledOff && round <= freeingRounds:
				h[i] = 0
			case pulledOff:
				s.residual[i] = s.mixture[i]
			case side != 0:
				s.residual[i] = resistance
			}
			revised = revised || h[i] != side
		}
		if !revised || round == holdingRounds {
			return s
		}
	}
}

// mix returns the sum of some normals, each times its multiplier.
func mix(normals [][]float64, multiplier func(row int) float64) []float64 {
	sum := make([]float64, len(normals[0]))
	for k, normal := range normals {
		kernels.Axpy(multiplier(k), normal, sum)
	}
	return sum
}
