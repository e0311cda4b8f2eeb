package estimate

import (
	"sort"

	"github.com/saddle/saddle/kernels"
	"github.com/saddle/saddle/solver/internal/eval"
	"github.com/saddle/saddle/solver/internal/parallel"
)

// Differences is the outcome of a coordinate-wise estimate. Its slices are
// indexed like z, and only the probed span is written.
type Differences struct {
	Gradient []float64
	// Curvature is written by ThreePoint and read by Forward.
	Curvature []float64
	// Share, if not nil, gets the fraction of samples that read a coordinate.
	Share []float64

	// Mean is that of F at z, or over the probes for Central.
	Mean
	// Variance is that of one sample's gradient, summed over coordinates. It is
	// not measured on [All] samples, whose mean has no error from sampling.
	Variance float64
}

// Coordinates estimates the gradient in a span by finite differences, with one
// radius per coordinate of z. With supports, the span is x, y or both.
func (e *Estimator) Coordinates(dst *Differences, z, radii []float64, span Span, stencil Stencil, samples Samples) error {
	j := &e.pass
	z, radii = e.Variables.OnSteps(z, radii)
	j.e, j.z, j.radii, j.span, j.stencil, j.samples, j.dst = e, z, radii, span, stencil, samples, dst
	j.place()
	if j.plan = e.planOf(span); !j.plan.serves(span, samples, j.stuck) {
		j.plan.make(e, span, samples, j.stuck)
	}
	j.prepare()
	sums, err := e.run(j, j.kinds*span.Len()+tailSums)
	if err != nil {
		return err
	}
	dst.Variance = e.Workers.Sum(span.Len(), j.fitting)
	tail := sums[j.kinds*span.Len():]
	dst.Mean = meanOf(tail, max(int(tail[meanSums]), 1))
	return nil
}

// planOf returns the place of a span's plan. Passes in x, in y and in both take
// turns, so each has its own.
func (e *Estimator) planOf(span Span) *plan {
	switch span {
	case e.X():
		return &e.plans[0]
	case e.Y():
		return &e.plans[1]
	}
	return &e.plans[2]
}

// place finds the values at which each coordinate is probed, and those that are stuck.
func (j *passJob) place() {
	if j.placing == nil {
		j.placing, j.fitting = j.placeBlock, j.fitBlock
	}
	j.near, j.far = eval.Resize(j.near, len(j.z)), eval.Resize(j.far, len(j.z))
	j.stuck = j.stuck[:0]
	if !parallel.Fold(j.e.Workers, j.span.Len(), j.placing, func(a, b bool) bool { return a || b }) {
		return
	}
	for k, near := range j.span.Of(j.near) {
		if near == j.far[j.span.From+k] {
			j.stuck = append(j.stuck, k)
		}
	}
}

// placeBlock is [Stencil.Place] on a part of the span. It reports whether any of
// that is stuck.
func (j *passJob) placeBlock(from, to int) (stuck bool) {
	part := Span{j.span.From + from, j.span.From + to}
	z, radii, near, far := part.Of(j.z), part.Of(j.radii), part.Of(j.near), part.Of(j.far)
	lo, hi := j.e.Bounds.Part(part.From, part.To)
	if kernels.Add(far, z, radii); j.stencil == Forward {
		copy(near, z)
	} else {
		kernels.Sub(near, z, radii)
	}
	for k, at := range z {
		if h := radii[k]; lo[k] < at-h && at-h < at && at < at+h && at+h < hi[k] {
			continue // it has room on both sides
		}
		near[k], far[k] = j.stencil.Place(at, radii[k], lo[k], hi[k])
		stuck = stuck || near[k] == far[k]
	}
	return stuck
}

// fitBlock writes the differences of a part of the span, and returns its variance.
// It uses up the sums.
func (j *passJob) fitBlock(from, to int) (variance float64) {
	part, n := Span{j.span.From + from, j.span.From + to}, float64(j.samples.Count)
	sumsOf := func(kind int) []float64 { return j.e.sums[kind*j.span.Len():][from:to] }
	if share := j.dst.Share; share != nil && j.e.Support != nil {
		copy(part.Of(share), j.plan.share[from:to])
	} else if share != nil {
		copy(part.Of(share), parallel.Ones(to-from))
	}
	first, second := sumsOf(0), []float64(nil)
	if j.squares {
		for k, squares := range sumsOf(j.kinds - 1) {
			if width := j.far[part.From+k] - j.near[part.From+k]; width != 0 {
				variance += max(squares-first[k]*first[k]/n, 0) / (n - 1) / width / width
			}
		}
	}
	if kernels.Scale(1/n, first); j.stencil == ThreePoint {
		second = sumsOf(1)
		kernels.Scale(1/n, second)
	}
	j.fit(part, first, second)
	for _, k := range j.stuckIn(from, to) {
		j.stencil.Fit(j.dst, j.span.From+k, 0, 0, 0, 0, 0)
	}
	return variance
}

// stuckIn returns the stuck coordinates in a part of the span.
func (j *passJob) stuckIn(from, to int) []int {
	return j.stuck[sort.SearchInts(j.stuck, from):sort.SearchInts(j.stuck, to)]
}

// fit is [Stencil.Fit] on whole vectors, with the same bits but for stuck coordinates.
// It uses up the differences and the places.
func (j *passJob) fit(part Span, first, second []float64) {
	z, a, b, gradient := part.Of(j.z), part.Of(j.near), part.Of(j.far), part.Of(j.dst.Gradient)
	if j.stencil == Central {
		kernels.Sub(b, b, a)
		kernels.Div(gradient, first, b)
		return
	}
	curvature := part.Of(j.dst.Curvature)
	if kernels.Sub(b, b, z); j.stencil == Forward {
		kernels.Div(gradient, first, b)
		kernels.Mul(b, curvature, b)
		kernels.Axpy(-0.5, b, gradient)
		return
	}
	kernels.Sub(a, a, z)
	slopeA, slopeB := gradient, curvature
	kernels.Sub(slopeA, second, first)
	kernels.Add(slopeB, second, first)
	kernels.Div(slopeA, slopeA, a)
	kernels.Div(slopeB, slopeB, b)
	kernels.Sub(second, slopeB, slopeA) // twice their difference, since each is doubled
	kernels.Mul(slopeA, slopeA, b)
	kernels.Mul(slopeB, slopeB, a)
	kernels.Sub(first, slopeA, slopeB)
	kernels.Scale(0.5, first)
	kernels.Sub(b, b, a)
	kernels.Div(gradient, first, b)
	kernels.Div(curvature, second, b)
}
