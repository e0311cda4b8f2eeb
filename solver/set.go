package solver

import "github.com/saddle/saddle/solver/internal/convex"

// Set is a closed convex set. Implement it to bring your own projection.
type Set interface {
	// Project replaces v with the nearest point of the set.
	Project(v []float64)
}

// ProjectFunc makes a [Set] of a function that projects in place.
type ProjectFunc func(v []float64)

// Project calls f(v).
func (f ProjectFunc) Project(v []float64) { f(v) }

// Box returns the set lo[i] <= v[i] <= hi[i]. A bound may be infinite, and a
// nil slice leaves that side open. F is never called outside a box.
func Box(lo, hi []float64) Set { return convex.NewBox(lo, hi) }

// Ball returns the points within radius of center. A nil center is the origin.
// Probes may leave the ball by their own small radius.
func Ball(center []float64, radius float64) Set { return convex.NewBall(center, radius) }

// Simplex returns the points whose coordinates are non-negative and sum to 1.
// Probes may leave the simplex by their own small radius.
func Simplex() Set { return convex.Simplex{} }
