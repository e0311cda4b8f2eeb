package objective

import (
	"math"

	"github.com/saddle/saddle/kernels"
	"github.com/saddle/saddle/solver/internal/estimate"
	"github.com/saddle/saddle/solver/internal/eval"
)

// mostFallback bounds the queries of a pass on a whole sum that is repeated point
// by point, to find a way around its failed probes.
const mostFallback = 1 << 20

// Differences takes finite differences in a span of z. A coordinate whose probe
// fails is probed on its other side, if f is read point by point or can be.
func (f *Func) Differences(out *estimate.Differences, z, radii []float64, span estimate.Span, stencil estimate.Stencil) (err error) {
	byPoint := f.Pointwise() || !math.IsInf(f.ceiling, 1) && !f.Sparse() // only a reading shows a cliff
	if !byPoint {
		err = f.Retry(func() error { return f.est.Coordinates(out, z, radii, span, stencil, f.samples) })
	}
	if byPoint || eval.NonFinite(err) && f.whole && span.Len() <= mostFallback/f.Cost() {
		err = f.differencesByPoint(out, z, radii, span, stencil)
	}
	if err != nil {
		return err
	}
	if f.tilt != nil {
		kernels.Axpy(1, span.Of(f.tilt), span.Of(out.Gradient))
	}
	return nil
}

// arm is a coordinate that is still to be differenced, and the room that it has.
type arm struct {
	coordinate    int
	lo, hi        float64
	at, near, far float64
}

func (f *Func) differencesByPoint(out *estimate.Differences, z, radii []float64, span estimate.Span, stencil estimate.Stencil) error {
	arms := make([]arm, span.Len())
	for k := range arms {
		a := &arms[k]
		a.coordinate = span.From + k
		if a.lo, a.hi = f.Bounds().Bounds(a.coordinate); out.Share != nil {
			out.Share[a.coordinate] = 1
		}
	}
	for secondSide := false; len(arms) > 0; secondSide = true {
		center := f.At(z)
		points := append(make([]estimate.Point, 0, 1+2*len(arms)), center)
		for k := range arms {
			a := &arms[k]
			a.at, a.near, a.far = f.place(a.coordinate, z[a.coordinate], radii[a.coordinate], a.lo, a.hi, stencil)
			points = append(points, center.Move(a.coordinate, a.near), center.Move(a.coordinate, a.far))
		}
		readings, err := f.Read(points...)
		if err != nil {
			return err
		}
		if readings[0].Failed {
			return f.failure(center, readings[0])
		}
		out.Mean, out.Variance = readings[0].Mean, 0
		var blocked []arm
		for k, a := range arms {
			i, near, far := a.coordinate, readings[1+2*k], readings[2+2*k]
			if !near.Failed && !far.Failed {
				a.stencil(stencil).Fit(out, i, a.at, a.near, a.far, far.Value-near.Value, (far.Value-out.Value)+(near.Value-out.Value))
				f.cache.NoteEffect(i, near.Value != out.Value || far.Value != out.Value)
				continue
			}
			at := 1 + 2*k
			if far.Failed {
				at++
			}
			if points[at].To > z[i] {
				a.hi = z[i]
			} else {
				a.lo = z[i]
			}
			if secondSide || a.lo == a.hi {
				return f.failure(points[at], readings[at])
			}
			blocked = append(blocked, a)
		}
		arms = blocked
	}
	return nil
}
