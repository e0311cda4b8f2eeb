package objective

import (
	"slices"

	"github.com/saddle/saddle/solver/internal/estimate"
)

// This file takes differences in variables that the objective gets with few digits, as in a field of
// fixed width. A probe must move by a whole step, and its slope is over the distance that was written.

// place returns where a coordinate at z is probed, and what z counts as.
func (f *Func) place(i int, z, radius, lo, hi float64, stencil estimate.Stencil) (at, near, far float64) {
	at, step := f.written(i, z)
	if step == 0 {
		near, far = stencil.Place(z, radius, lo, hi)
		return z, near, far
	}
	near, far = stencil.Place(min(max(at, lo), hi), f.est.Variables.Radius(f.first+i, at, radius), lo, hi)
	near, _ = f.written(i, near)
	far, _ = f.written(i, far)
	return at, near, far
}

func (f *Func) written(i int, z float64) (at, step float64) {
	if !f.est.Variables.Coarse() {
		return z, 0
	}
	return f.est.Variables.Written(f.first+i, z)
}

// stencil returns the one that an arm's probes make. Three points are only two where the bounds leave one step.
func (a arm) stencil(asked estimate.Stencil) estimate.Stencil {
	if asked == estimate.ThreePoint && a.near != a.far && (a.near == a.at || a.far == a.at) {
		return estimate.Central
	}
	return asked
}

// writtenKeys returns the keys of some points as they are written, so that no two that are written alike are paid for.
func (f *Func) writtenKeys(points []estimate.Point, keys []key) []key {
	if !f.est.Variables.Coarse() {
		return keys
	}
	written := make([]estimate.Point, len(points))
	for k, p := range points {
		written[k] = estimate.Point{Z: slices.Clone(p.Vector()), Alone: p.Alone, Sample: p.Sample}
		for i, z := range written[k].Z {
			written[k].Z[i], _ = f.written(i, z)
		}
	}
	return f.cache.keysOf(written)
}
