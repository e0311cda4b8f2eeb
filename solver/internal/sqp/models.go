package sqp

import (
	"cmp"
	"math"
	"slices"

	"github.com/saddle/saddle/kernels"
	"github.com/saddle/saddle/solver/internal/archive"
	"github.com/saddle/saddle/solver/internal/convex"
	"github.com/saddle/saddle/solver/internal/dense"
	"github.com/saddle/saddle/solver/internal/problem"
)

// This file fits a quadratic to each output of a case, on the runs in the archive. It changes the
// curvature as little as those allow, as in Powell's NEWUOA, and chooses them as POUNDERS does.

const (
	// A model is poised if runs within nearRadii of the trust radius span every direction, each by nearPivot
	// of it. Runs within farRadii serve until it fails, if they add farPivot of their distance.
	nearRadii, nearPivot, farRadii, farPivot = 4, 0.1, 100, 0.003
	// It rests on so many runs for each variable.
	runsPerVariable = 4
	// Terms of the third order are taken to be this large beside the change in those of the second.
	cubicShare = 0.3
	// A run may be missed by this share of a term of the fourth order, and by a ridge against rounding.
	quarticShare, ridge = 0.01, 1e-9
)

// neighbour is a run, and the step to it.
type neighbour struct {
	archive.Run
	step     []float64
	distance float64
}

// neighbours returns the runs of a case, the nearest to the point first.
func (s *SQP) neighbours(c *Case) (all []neighbour) {
	for _, r := range s.Archive.Beside(c.Run) {
		step := s.stepTo(r.X)
		if distance := kernels.Norm(step); distance > 1e-4*s.Radius {
			all = append(all, neighbour{r, step, distance})
		}
	}
	slices.SortStableFunc(all, func(a, b neighbour) int { return cmp.Compare(a.distance, b.distance) })
	return all
}

// span is an orthonormal basis.
type span [][]float64

// rest returns the part of v outside the span.
func (b span) rest(v []float64) []float64 {
	v = slices.Clone(v)
	for _, q := range b {
		kernels.Axpy(-kernels.Dot(q, v), q, v)
	}
	return v
}

// extend adds a direction, if that much of it is new.
func (b *span) extend(v []float64, least float64) bool {
	v = b.rest(v)
	length := kernels.Norm(v)
	if length <= least {
		return false
	}
	kernels.Scale(1/length, v)
	*b = append(*b, v)
	return true
}

func (s *SQP) axis(i int) []float64 {
	v := make([]float64, len(s.X))
	v[i] = 1
	return v
}

// choose returns independent runs, and the span of the near ones and of all. Fixed variables count as spanned.
func (s *SQP) choose(all []neighbour) (chosen []int, near, whole span) {
	for i, size := range s.Size {
		if size == 0 {
			near = append(near, s.axis(i))
		}
	}
	for k, r := range all {
		if len(near) < len(s.X) && convex.Largest(r.step) <= nearRadii*s.Radius && near.extend(r.step, nearPivot*s.Radius) {
			chosen = append(chosen, k)
		}
	}
	whole = slices.Clone(near)
	for k, r := range all {
		if len(whole) < len(s.X) && r.distance <= farRadii*s.Radius && whole.extend(r.step, farPivot*max(r.distance, s.Radius)) {
			chosen = append(chosen, k)
		}
	}
	return chosen, near, whole
}

// outside returns steps of the trust radius that add a direction to a span: the best first, then
// its opposite, and so on for the other axes that add enough.
func (s *SQP) outside(b span) (steps [][]float64) {
	var ways [][]float64
	for i := range s.X {
		if rest := b.rest(s.axis(i)); kernels.Norm(rest) > 0.1/float64(len(s.X)) {
			kernels.Scale(s.Radius/kernels.Norm(rest), rest)
			ways = append(ways, rest)
		}
	}
	for _, way := range ways {
		opposite := slices.Clone(way)
		kernels.Scale(-1, opposite)
		steps = append(steps, s.stepTo(s.after(way)), s.stepTo(s.after(opposite)))
	}
	// The bounds may have taken much of a step.
	worth := func(step []float64) float64 { return math.Round(4 * kernels.Norm(b.rest(step)) / s.Radius) }
	slices.SortStableFunc(steps, func(p, q []float64) int { return cmp.Compare(worth(q), worth(p)) })
	return steps
}

// complete runs each of some cases at points that give it a slope in every direction.
// With near, it runs one point that brings the span of the near runs closer to that.
func (s *SQP) complete(cases []*Case, near bool) error {
	const mostTries = 4
	for try := range mostTries {
		var runs []archive.Run
		for _, c := range cases {
			_, closeBy, b := s.choose(s.neighbours(c))
			if near {
				b = closeBy
			}
			for first := true; len(b) < len(s.X) && (first || !near); first = false {
				steps := s.outside(b)
				step := steps[try%2]
				if kernels.Scale([]float64{1, 1, 0.1, 0.1}[try], step); !b.extend(step, 0) {
					break
				}
				runs = append(runs, archive.Run{X: s.after(step), Y: c.Y, Sample: c.Sample})
			}
		}
		err := s.survey.Read(runs)
		if s.remember(runs...); err != nil || !slices.ContainsFunc(runs, archive.Run.Failed) {
			return err
		}
	}
	return nil
}

// fit gives a case its slopes and curvatures, and reports whether its runs decide them.
func (s *SQP) fit(c *Case) bool {
	all := s.neighbours(c)
	chosen, near, whole := s.choose(all)
	n, outputs := len(s.X), len(c.Outputs)
	if len(whole) < n {
		return false
	}
	for k := 0; k < len(all) && len(chosen) < runsPerVariable*n+1; k++ {
		if !slices.Contains(chosen, k) {
			chosen = append(chosen, k)
		}
	}
	for len(c.Curvatures) < outputs {
		c.Curvatures = append(c.Curvatures, dense.Zeros(n, n))
	}

	// The weights of the runs and the slopes solve one symmetric system, in units of the radius. Each run's
	// row is divided by its squared distance, so that near and far ones count alike.
	m := len(chosen)
	system, right := dense.Zeros(m+n, m+n), dense.Zeros(m+n, outputs)
	ways, reach := make(dense.Matrix, m), make([]float64, m)
	for a, k := range chosen {
		r := all[k]
		ways[a], reach[a] = slices.Clone(r.step), r.distance
		kernels.Scale(1/r.distance, ways[a])
		for b := range a + 1 {
			cosine, both := kernels.Dot(ways[a], ways[b]), cubicShare*reach[a]*reach[b]
			system[a][b] = cosine * cosine * (1 + float64(both*cosine))
			system[b][a] = system[a][b]
		}
		quartic := cubicShare * r.distance * r.distance
		system[a][a] += ridge + float64(quartic*quartic*quarticShare)
		for i, v := range ways[a] {
			system[a][m+i], system[m+i][a] = v*s.Radius/r.distance, v*s.Radius/r.distance
		}
		for o := range outputs {
			right[a][o] = (r.Outputs[o] - c.Outputs[o] - c.Curvatures[o].Form(r.step)) / r.distance / r.distance
			if !s.counts(o) {
				right[a][o] = 0
			}
		}
	}
	for i, size := range s.Size {
		if size == 0 {
			system[m+i][m+i] = 1
		}
	}
	if !system.Solve(right) {
		return false
	}
	c.Slopes, c.Sloped, c.Poised = dense.Zeros(outputs, n), true, len(near) == n
	for o := range outputs {
		for i := range n {
			c.Slopes[o][i] = right[m+i][o] * s.Radius
		}
		for a, way := range ways {
			c.Curvatures[o].AddOuter(2*right[a][o], way)
		}
	}
	return true
}

// counts reports whether an output is in any term. The others need not be finite.
func (s *SQP) counts(output int) bool {
	return slices.ContainsFunc(s.terms, func(t problem.Term) bool { return t.Output == output })
}

// model gives some cases their slopes from the archive, with new runs where that has too few.
func (s *SQP) model(cases []*Case) error {
	if err := s.complete(cases, false); err != nil {
		return err
	}
	for _, c := range cases {
		s.Standing.Blocked = !s.fit(c) || s.Standing.Blocked
	}
	return nil
}
