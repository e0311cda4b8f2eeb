// Package convex holds the built-in constraint sets and their projections.
package convex

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/saddle/saddle/kernels"
	"github.com/saddle/saddle/solver/internal/parallel"
)

// Set is a closed convex set.
type Set interface {
	// Project replaces v with the nearest point of the set.
	Project(v []float64)
}

// ProjectOn is s.Project, with the same bits. Workers share the work on a long
// vector in a box or a simplex.
func ProjectOn(t *parallel.Workers, s Set, v []float64) {
	if len(v) > parallel.Block {
		switch s := s.(type) {
		case Simplex:
			projectLong(t, v)
			return
		case Box:
			t.Each(len(s.Lo), func(from, to int) { Box{s.Lo[from:to], s.Hi[from:to]}.Project(v[from:to]) })
			return
		}
	}
	s.Project(v)
}

// Box is the set Lo[i] <= v[i] <= Hi[i]. The zero Box is the whole space.
type Box struct{ Lo, Hi []float64 }

// NewBox copies the bounds, and fills a nil side with infinities.
func NewBox(lo, hi []float64) Box {
	b := Box{slices.Clone(lo), slices.Clone(hi)}
	if lo == nil && hi != nil {
		b.Lo = slices.Repeat([]float64{math.Inf(-1)}, len(hi))
	}
	if hi == nil && lo != nil {
		b.Hi = slices.Repeat([]float64{math.Inf(1)}, len(lo))
	}
	return b
}

// Open reports whether the box has no bounds at all.
func (b Box) Open() bool { return b.Lo == nil }

// Bounds returns the bounds of coordinate i.
func (b Box) Bounds(i int) (lo, hi float64) {
	if b.Open() {
		return math.Inf(-1), math.Inf(1)
	}
	return b.Lo[i], b.Hi[i]
}

// Size returns the size of a coordinate at z: its magnitude or 1, within its bounds.
func (b Box) Size(z []float64, i int) float64 {
	lo, hi := b.Bounds(i)
	return min(max(math.Abs(z[i]), 1), hi-lo)
}

// Part returns the bounds of at most a [parallel.Block] of coordinates, to be read only.
func (b Box) Part(from, to int) (lo, hi []float64) {
	if b.Open() {
		return unbounded.Lo[:to-from], unbounded.Hi[:to-from]
	}
	return b.Lo[from:to], b.Hi[from:to]
}

var unbounded = NewBox(slices.Repeat([]float64{math.Inf(-1)}, parallel.Block), nil)

// Project clamps each coordinate.
func (b Box) Project(v []float64) {
	for i, lo := range b.Lo {
		if v[i] < lo {
			v[i] = lo
		} else if v[i] > b.Hi[i] {
			v[i] = b.Hi[i]
		}
	}
}

func (b Box) check(dim int) error {
	if b.Open() {
		return nil
	}
	if len(b.Lo) != dim || len(b.Hi) != dim {
		return fmt.Errorf("the box has %d lower and %d upper bounds for %d coordinates", len(b.Lo), len(b.Hi), dim)
	}
	for i, lo := range b.Lo {
		if !(lo <= b.Hi[i]) || math.IsInf(lo, 1) || math.IsInf(b.Hi[i], -1) {
			return fmt.Errorf("the box is empty: coordinate %d has bounds [%g, %g]", i, lo, b.Hi[i])
		}
	}
	return nil
}

// Ball is the set of points within Radius of Center, or of the origin.
type Ball struct {
	Center []float64
	Radius float64
}

// NewBall copies the center.
func NewBall(center []float64, radius float64) Ball { return Ball{slices.Clone(center), radius} }

// Project moves an outside point straight towards the center.
func (b Ball) Project(v []float64) {
	var dist float64
	if b.Center == nil {
		dist = kernels.Norm(v)
	} else {
		dist = Distance(v, b.Center)
	}
	if dist <= b.Radius {
		return
	}
	shrink := b.Radius / dist
	if b.Center == nil {
		kernels.Scale(shrink, v)
		return
	}
	for i, c := range b.Center {
		v[i] = c + float64(shrink*(v[i]-c))
	}
}

func (b Ball) check(dim int) error {
	if !(b.Radius >= 0) {
		return fmt.Errorf("the ball has radius %g", b.Radius)
	}
	if b.Center != nil && len(b.Center) != dim {
		return fmt.Errorf("the ball's center has %d coordinates, not %d", len(b.Center), dim)
	}
	if !Finite(b.Center) {
		return errors.New("the ball's center is not finite")
	}
	return nil
}

// Check reports whether a built-in set is sound and has the given dimension.
func Check(s Set, dim int) error {
	switch s := s.(type) {
	case Box:
		return s.check(dim)
	case Ball:
		return s.check(dim)
	case Simplex:
		if dim == 0 {
			return errors.New("a simplex needs at least one coordinate")
		}
	}
	return nil
}

// GradientMapping writes v − Project(v − sign·g) to dst: the part of the
// gradient that the set leaves free to act.
func GradientMapping(dst []float64, s Set, v, g []float64, sign float64) {
	if b, ok := s.(Box); ok {
		// Clamping the step keeps a gradient that is tiny beside v.
		for i := range v {
			lo, hi := b.Bounds(i)
			dst[i] = min(max(sign*g[i], v[i]-hi), v[i]-lo)
		}
		return
	}
	kernels.AxpyTo(dst, -sign, g, v)
	s.Project(dst)
	for i := range dst {
		if dst[i] == v[i]-float64(sign*g[i]) {
			dst[i] = sign * g[i]
		} else {
			dst[i] = v[i] - dst[i]
		}
	}
}

// Distance returns ‖a − b‖ without overflow.
func Distance(a, b []float64) float64 {
	if d := kernels.SquaredDistance(a, b); d > 0x1p-900 && d < 0x1p900 {
		return math.Sqrt(d)
	}
	var largest, sum float64
	for i := range a {
		largest = max(largest, math.Abs(a[i]-b[i]))
	}
	if largest == 0 || math.IsInf(largest, 0) {
		return largest
	}
	for i := range a {
		r := (a[i] - b[i]) / largest
		sum += float64(r * r)
	}
	return largest * math.Sqrt(sum)
}

// Finite reports whether v holds neither NaN nor an infinity.
func Finite(v []float64) bool {
	if sum := kernels.Sum(v); !math.IsNaN(sum) && !math.IsInf(sum, 0) {
		return true
	}
	return !slices.ContainsFunc(v, func(x float64) bool { return math.IsNaN(x) || math.IsInf(x, 0) })
}

// Largest returns the largest |v[i]|, or NaN.
func Largest(v []float64) float64 {
	if len(v) == 0 {
		return 0
	}
	return max(kernels.Max(v), -kernels.Min(v))
}

// LargestOn is [Largest] with the work shared by workers.
func LargestOn(t *parallel.Workers, v []float64) float64 {
	return parallel.Fold(t, len(v), func(from, to int) float64 { return Largest(v[from:to]) }, func(a, b float64) float64 { return max(a, b) })
}

// Midpoint returns the point halfway between two.
func Midpoint(a, b []float64) []float64 {
	middle := make([]float64, len(a))
	kernels.Add(middle, a, b)
	kernels.Scale(0.5, middle)
	return middle
}

// Moved returns a copy of a point with one coordinate set to a value.
func Moved(point []float64, coordinate int, to float64) []float64 {
	point = slices.Clone(point)
	point[coordinate] = to
	return point
}
