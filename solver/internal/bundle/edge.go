package bundle

import (
	"math"
	"slices"

	"github.com/saddle/saddle/kernels"
	"github.com/saddle/saddle/solver/internal/adversary"
	"github.com/saddle/saddle/solver/internal/convex"
	"github.com/saddle/saddle/solver/internal/estimate"
)

// This file finds the edge of a region where F fails, or jumps to a penalty, by
// bisection along rays.

const (
	// The rays that measure a normal are this share of the way apart, and find the
	// edge to this share of that.
	raySpacing, rayAccuracy = 0.01, 0x1p-13
	// A ray looks this many times further each time, up to so many ways.
	rayGrowth, farthestEdge = 8, 100
)

// ray is a line that leaves the good region between two places. They are infinite
// until one of each kind is known.
type ray struct {
	from      []float64
	good, bad float64
}

func openRay(from []float64) *ray { return &ray{from, math.Inf(-1), math.Inf(1)} }

// ceiling returns the value above which f has jumped to a penalty.
func (p *Bundle) ceiling(gain float64) float64 { return p.diff.Noise.Ceiling(p.Top().Value, gain) }

func (p *Bundle) along(from, way []float64, place float64) []float64 {
	x := make([]float64, len(from))
	kernels.AxpyTo(x, place, way, from)
	for i := range x {
		lo, hi := p.f.Bounds().Bounds(i)
		x[i] = min(max(x[i], lo), hi)
	}
	return x
}

// probe reads a case at some points. A penalty reads as failed.
func (p *Bundle) probe(c adversary.Case, xs ...[]float64) ([]estimate.Reading, error) {
	defer p.f.Cap(p.ceiling(p.Gain))()
	points := make([]estimate.Point, len(xs))
	for k, x := range xs {
		points[k] = p.adversary.Point(x, c)
		points[k].Probe = true
	}
	return p.f.Read(points...)
}

// bisect narrows some rays along one way, all at once, to a share of a unit. An open
// ray first looks one unit away. It reports whether each has an edge.
func (p *Bundle) bisect(c adversary.Case, rays []*ray, way []float64, unit, share float64) (found bool, err error) {
	for reach := unit / rayGrowth; ; reach *= rayGrowth {
		var open []*ray
		var places []float64
		var points [][]float64
		for _, r := range rays {
			place := float64((r.good + r.bad) / 2)
			switch {
			case math.IsNaN(place):
				place = 0
			case math.IsInf(place, 0) && reach > farthestEdge:
				return false, nil
			case math.IsInf(place, 0):
				place = math.Copysign(max(reach, unit), place)
			case r.bad-r.good <= share*unit:
				continue
			}
			open, places, points = append(open, r), append(places, place), append(points, p.along(r.from, way, place))
		}
		readings, err := p.probe(c, points...)
		if err != nil || open == nil {
			return err == nil, err
		}
		for k, r := range open {
			if readings[k].Failed {
				r.bad = places[k]
			} else {
				r.good = places[k]
			}
		}
	}
}

// tangent measures the edge where a ray meets it, by another ray from a little along
// each axis. The constraint has no normal if a ray finds no edge.
func (p *Bundle) tangent(c adversary.Case, r *ray, way []float64) (constraint, error) {
	w := constraint{Case: c, Scale: p.length(way), Fresh: true}
	if found, err := p.bisect(c, []*ray{r}, way, raySpacing, rayAccuracy); err != nil || !found {
		return w, err
	}
	w.At = p.along(r.from, way, r.good)
	rays, shifts := make([]*ray, len(way)), make([]float64, len(way))
	for i, d := range p.Metric.Diagonal {
		lo, hi := p.f.Bounds().Bounds(i)
		if shifts[i] = min(raySpacing*w.Scale/math.Sqrt(d), (hi-lo)/2); w.At[i]+shifts[i] > hi {
			shifts[i] = -shifts[i]
		}
		rays[i] = openRay(slices.Clone(w.At))
		rays[i].from[i] += shifts[i]
	}
	if found, err := p.bisect(c, rays, way, raySpacing, rayAccuracy); err != nil || !found {
		return w, err
	}
	normal := make([]float64, len(way))
	for i, r := range rays {
		if shifts[i] != 0 {
			normal[i] = -r.good / shifts[i]
		}
	}
	if convex.Finite(normal) && kernels.Dot(normal, way) > 0 {
		kernels.Scale(1/p.length(p.outward(normal)), normal)
		w.Normal = normal
	}
	return w, nil
}

// length is that of a step, in the units of x.
func (p *Bundle) length(step []float64) float64 {
	var sum float64
	for i, d := range p.Metric.Diagonal {
		sum += float64(d * step[i] * step[i])
	}
	return math.Sqrt(sum)
}

// outward returns the step along a normal. It is as long as the normal.
func (p *Bundle) outward(normal []float64) []float64 {
	step := make([]float64, len(normal))
	kernels.Div(step, normal, p.Metric.Diagonal)
	return step
}
