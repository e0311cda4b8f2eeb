package listed

import (
	"math"
	"slices"

	"github.com/saddle/saddle/solver/internal/estimate"
)

// This file minimises a cheap function over a window, by differential evolution. The difference of two good
// designs runs along their valley, which moves in one variable cannot follow on a lattice. It makes no queries.

// random is a stream of random numbers.
type random struct{ key, count uint64 }

func (r *random) bits() uint64 { r.count++; return estimate.Random(r.key, r.count) }

func (r *random) below(n int) int { return int(estimate.Below(uint64(n), r.bits())) }

func (r *random) share() float64 { return float64(float64(r.bits()>>11) * 0x1p-53) }

const (
	population, generations = 24, 40
	// A child takes this share of its variables from the mutant. An unordered one is drawn anew by mutationShare.
	crossoverShare, mutationShare = 0.9, 0.15
)

// evolve returns the lowest design that it finds, and its value. The function may return anything at or above its limit.
func (w *window) evolve(f func(x []float64, limit float64) float64, r *random) (best []float64, lowest float64) {
	members, values := make([][]float64, population), make([]float64, population)
	for k := range members {
		if members[k] = w.draw(r); k == 0 {
			members[k] = slices.Clone(w.centre)
		}
		values[k] = f(members[k], math.Inf(1))
	}
	child := make([]float64, len(w.centre))
	for range generations {
		leader := members[slices.Index(values, slices.Min(values))]
		for k, parent := range members {
			base, from, to := members[r.below(len(members))], members[r.below(len(members))], members[r.below(len(members))]
			if r.below(2) == 0 {
				base = leader
			}
			w.breed(child, parent, base, from, to, r)
			if slices.Equal(child, base) {
				continue // copies would crowd out the rest
			}
			if value := f(child, values[k]); value < values[k] {
				values[k] = value
				copy(parent, child)
			}
		}
	}
	lowest = slices.Min(values)
	return members[slices.Index(values, lowest)], lowest
}

// breed moves base by a share of the way from one member to another, in most variables.
func (w *window) breed(child, parent, base, from, to []float64, r *random) {
	share := min(0.4+r.share(), 1)
	for i := range child {
		at := base[i] + float64(share*(to[i]-from[i]))
		switch chance := r.share(); {
		case chance > crossoverShare:
			at = parent[i]
		case w.lists[i].Unordered && chance < mutationShare, w.listed(i) && chance < mutationShare/float64(len(child)):
			at = w.drawOne(i, r)
		case w.lists[i].Unordered:
			at = base[i]
		case w.listed(i):
			at = math.Floor(at + r.share())
		}
		child[i] = min(max(at, w.lo[i]), w.hi[i])
	}
}
