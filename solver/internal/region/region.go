// Package region explores a constraint set through its projection alone: how far
// it reaches, and random points of it. It makes no queries.
package region

import (
	"math"
	"slices"

	"github.com/saddle/saddle/kernels"
	"github.com/saddle/saddle/solver/internal/convex"
)

// Region is a set, cut off at some distance from a point where it has no end.
type Region struct {
	// Lo and Hi bound the region.
	Lo, Hi []float64
	// Open reports that the set goes on beyond them.
	Open bool

	set   convex.Set
	point []float64
	far   float64 // a move this long ends on the boundary of a set that is no box
}

const (
	// A set that is still there at this many times the size of the point has no end.
	endless = 1e9
	// A move of this many diameters is projected onto an extreme point.
	farDiameters = 1e3
)

// Around returns the region of a set that holds the point. Where the set has no
// end, the region reaches so many times the size of each coordinate.
func Around(set convex.Set, point []float64, reach float64) *Region {
	n := len(point)
	r := &Region{Lo: make([]float64, n), Hi: make([]float64, n), set: set, point: slices.Clone(point)}
	for i, at := range point {
		lo, hi := r.extent(i)
		if cut := float64(reach * max(math.Abs(at), 1)); math.IsInf(lo, 0) || math.IsInf(hi, 0) {
			r.Open = true
			if math.IsInf(lo, 0) {
				lo = at - cut
			}
			if math.IsInf(hi, 0) {
				hi = at + cut
			}
		}
		r.Lo[i], r.Hi[i], r.far = lo, hi, max(r.far, farDiameters*(hi-lo))
	}
	return r
}

// Near returns the part of a box that is within some reach of a point, in each coordinate.
func (r *Region) Near(point, reach []float64) *Region {
	lo, hi := slices.Clone(r.Lo), slices.Clone(r.Hi)
	for i, at := range point {
		lo[i], hi[i] = max(lo[i], at-reach[i]), min(hi[i], at+reach[i])
	}
	return Around(convex.NewBox(lo, hi), point, 1)
}

// extent returns the range of a coordinate over the set.
func (r *Region) extent(i int) (lo, hi float64) {
	switch set := r.set.(type) {
	case convex.Box:
		return set.Bounds(i)
	case convex.Simplex:
		return 0, 1
	case convex.Ball:
		center := 0.0
		if set.Center != nil {
			center = set.Center[i]
		}
		return center - set.Radius, center + set.Radius
	}
	far := float64(endless * max(convex.Largest(r.point), 1))
	end := func(sign float64) float64 {
		reached := r.moved(r.point, i, sign*far)[i]
		if !(math.Abs(reached-r.point[i]) < far/farDiameters) {
			return math.Inf(int(sign))
		}
		return reached
	}
	return min(end(-1), r.point[i]), max(end(1), r.point[i])
}

func (r *Region) moved(from []float64, i int, by float64) []float64 {
	v := slices.Clone(from)
	v[i] += by
	r.set.Project(v)
	return v
}

// IsBox reports whether the coordinates vary freely between Lo and Hi.
func (r *Region) IsBox() bool {
	_, isBox := r.set.(convex.Box)
	return isBox
}

// Ends returns the points of the region that are reached from one of its points by
// pushing a coordinate as far down, and as far up, as it goes.
func (r *Region) Ends(from []float64, i int) (low, high []float64) {
	if r.Open || r.IsBox() {
		return r.moved(from, i, r.Lo[i]-from[i]), r.moved(from, i, r.Hi[i]-from[i])
	}
	return r.moved(from, i, -r.far), r.moved(from, i, r.far)
}

// Inside returns a random point of the region, spread over its volume.
func (r *Region) Inside(key uint64) []float64 {
	u := make([]float64, len(r.Lo))
	kernels.Uniform(u, key, 0)
	return r.at(u, key)
}

// Spread returns so many points of the region, each coordinate of which covers
// its range evenly: a Latin hypercube.
func (r *Region) Spread(count int, key uint64) [][]float64 {
	points, order := make([][]float64, count), make([]float64, count)
	for k := range points {
		points[k] = make([]float64, len(r.Lo))
		kernels.Uniform(points[k], key, uint64(k))
	}
	for i := range r.Lo {
		kernels.Uniform(order, ^key, uint64(i))
		sorted := slices.Sorted(slices.Values(order))
		for k, u := range points {
			rank, _ := slices.BinarySearch(sorted, order[k])
			u[i] = (float64(rank) + u[i]) / float64(count)
		}
	}
	for k, u := range points {
		points[k] = r.at(u, key+uint64(k))
	}
	return points
}

// at maps a point of the unit cube into the region. Most of a cube lies outside a
// round set, so what is projected onto the boundary is then drawn back inside.
func (r *Region) at(u []float64, key uint64) []float64 {
	middle := make([]float64, len(u))
	for i, lo := range r.Lo {
		u[i], middle[i] = min(lo+float64(u[i]*(r.Hi[i]-lo)), r.Hi[i]), lo+float64((r.Hi[i]-lo)/2)
	}
	drawn := slices.Clone(u)
	if r.set.Project(u); slices.Equal(u, drawn) {
		return u
	}
	var share [1]float64
	kernels.Uniform(share[:], key, 1)
	r.set.Project(middle)
	kernels.Axpy(-1, middle, u)
	kernels.AxpyTo(u, math.Sqrt(share[0]), u, middle)
	r.set.Project(u)
	return u
}

// Extreme returns a random point of the region's boundary: a corner of a box.
func (r *Region) Extreme(key uint64) []float64 {
	v := make([]float64, len(r.Lo))
	kernels.Normal(v, key, 0)
	for i, at := range r.point {
		if v[i] = at + float64(r.far*v[i]); r.Open || r.IsBox() {
			if v[i] < at {
				v[i] = r.Lo[i]
			} else {
				v[i] = r.Hi[i]
			}
		}
	}
	r.set.Project(v)
	return v
}

// Distance returns the largest difference in a coordinate, as a share of its range.
func (r *Region) Distance(a, b []float64) (most float64) {
	for i, lo := range r.Lo {
		if r.Hi[i] > lo {
			most = max(most, math.Abs(a[i]-b[i])/(r.Hi[i]-lo))
		}
	}
	return most
}
