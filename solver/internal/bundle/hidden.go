package bundle

import (
	"math"
	"slices"

	"github.com/saddle/saddle/kernels"
	"github.com/saddle/saddle/solver/internal/adversary"
)

// constraint is a tangent to the edge of a region where F fails, or jumps to a penalty.
// Plans treat it as a constraint.
type constraint struct {
	At, Normal []float64 // a good point on the edge, and the way out, of length 1
	Case       adversary.Case
	// Scale is the length of the ray that found it, which sets its accuracy. Fresh
	// reports that the bundle has not moved since.
	Scale float64
	Fresh bool
}

// room returns how far x may go along the normal.
func (w *constraint) room(x []float64) float64 {
	var room float64
	for i, n := range w.Normal {
		room += float64(n * (w.At[i] - x[i]))
	}
	return max(room, 0)
}

const (
	// A step is drawn back to the edge at a loss of up to this share of its gain.
	retreatShare = 0.02
	// A constraint is measured again from this share of a step inside it; and, though the bundle
	// stands still, once the steps are this much shorter than its scale.
	depthShare, outgrown = 0.1, 10
	// Constraints whose normals have this cosine are one.
	sameConstraint = 0.9995
)

// meetConstraint answers a plan whose target has no value in a piece. It draws the target
// back to the edge, and if that is no good step, adds the edge's tangent to the model.
func (p *Bundle) meetConstraint(s *plan, blocked *piece) (moved bool, err error) {
	if p.long() { // a tangent would take a ray for each variable
		p.Metric.Weight, p.Enclosed = forgiving*p.Metric.Weight, true
		return false, nil
	}
	c := blocked.Case
	anchor, err := p.anchor(c, s.constraints, p.length(s.step))
	if err != nil {
		return false, err
	}
	way := slices.Clone(s.target)
	kernels.Axpy(-1, anchor, way)
	edge, fall := &ray{anchor, 0, 1}, math.Abs(kernels.Dot(p.Pieces[0].fresh().Slope, way))
	if _, err := p.bisect(c, []*ray{edge}, way, 1, max(min(retreatShare*s.gain/fall, retreatShare), 0x1p-40)); err != nil {
		return false, err
	}
	at := p.along(anchor, way, edge.good)
	readings, err := p.probe(c, at)
	if err != nil {
		return false, err
	}
	if readings[0].Failed || readings[0].Value > p.Top().Value+s.gain {
		p.Metric.Weight *= forgiving // f rises before the edge, so the step was simply too long
		return false, nil
	}
	if moved, err = p.tryInstead(s, at); moved || err != nil {
		return moved, err
	}
	w, err := p.tangent(c, edge, way)
	if w.Normal == nil || s.constraints != nil { // or else the same step may fail again and again
		p.Metric.Weight *= mildestCut
	}
	if w.Normal != nil && !slices.ContainsFunc(p.Constraints, func(old *constraint) bool { return old.Fresh && p.alike(old, &w) }) {
		p.Constraints = append(p.Constraints[max(len(p.Constraints)-len(p.X)-1, 0):], &w)
	}
	return false, err
}

func (p *Bundle) alike(a, b *constraint) bool {
	return kernels.Dot(a.Normal, p.outward(b.Normal)) > sameConstraint
}

// tryInstead tries a point near x in place of a plan's target.
func (p *Bundle) tryInstead(s *plan, x []float64) (moved bool, err error) {
	p.x.Set.Project(x)
	value := p.Top().Value
	limit := value - float64(enoughShare*s.gain)
	t, err := p.try(x, limit, s.gain, s.active())
	if err != nil || t.value > limit {
		return false, err
	}
	return true, p.accept(s, t, (value-t.value)/s.gain)
}

// anchor returns a good point at about some depth inside some constraints, and any others
// that the bundle's point touches. A ray from there meets one constraint squarely.
func (p *Bundle) anchor(c adversary.Case, constraints []*constraint, depth float64) ([]float64, error) {
	inward := make([]float64, len(p.X))
	for _, w := range constraints {
		kernels.Axpy(-1, p.outward(w.Normal), inward)
	}
	if length := p.length(inward); length > 0 {
		anchor := p.along(p.X, inward, depth/length)
		p.x.Set.Project(anchor)
		if readings, err := p.probe(c, anchor); err != nil || !readings[0].Failed {
			return anchor, err
		}
	}
	return p.anchorByAxes(c, depthShare*depth)
}

// anchorByAxes goes along each axis on which only one way is good. It is for a point
// whose constraints are not known, or meet in a narrow corner.
func (p *Bundle) anchorByAxes(c adversary.Case, depth float64) ([]float64, error) {
	var points [][]float64
	for i, d := range p.Metric.Diagonal {
		axis := make([]float64, len(p.X))
		axis[i] = depth / math.Sqrt(d)
		points = append(points, p.along(p.X, axis, 1), p.along(p.X, axis, -1))
	}
	readings, err := p.probe(c, points...)
	if err != nil {
		return nil, err
	}
	anchor := slices.Clone(p.X)
	for k, r := range readings {
		if !r.Failed && readings[k^1].Failed {
			anchor[k/2] = points[k][k/2]
		}
	}
	if readings, err = p.probe(c, anchor); err != nil || readings[0].Failed {
		return p.X, err
	}
	return anchor, nil
}

// renewConstraints measures some constraints again beside the bundle's point, for steps of a
// length. It drops those that are no longer there, or that have become one.
func (p *Bundle) renewConstraints(constraints []*constraint, length float64) error {
	depth := depthShare * length
	anchor, err := p.anchor(constraints[0].Case, constraints, depth)
	for _, w := range constraints {
		if err != nil {
			return err
		}
		way := p.outward(w.Normal)
		kernels.Scale(depth, way)
		*w, err = p.tangent(w.Case, &ray{anchor, 0, math.Inf(1)}, way)
	}
	var kept []*constraint
	for _, w := range p.Constraints {
		if w.Normal != nil && !slices.ContainsFunc(kept, func(other *constraint) bool { return other.Fresh && p.alike(w, other) }) {
			kept = append(kept, w)
		}
	}
	p.Constraints = kept
	return err
}

// checkConstraints renews the constraints that a plan presses on, if they are stale, or too
// rough for the gain that is left. Each renewal of a rough constraint is finer, so they end.
func (p *Bundle) checkConstraints(s *plan) (renewed bool, err error) {
	length := p.length(s.step)
	for k, w := range s.constraints {
		doubt := s.pressures[k] * rayAccuracy * w.Scale
		if rough := w.Scale > outgrown*length && doubt > max(retreatShare*s.gain, p.Negligible()); !w.Fresh || rough {
			return true, p.renewConstraints(s.constraints, max(length, w.Scale/outgrown))
		}
	}
	return false, nil
}

// bendOfConstraints renews the constraints of a plan after its step, and adds the change in
// their normals, each by its pressure, to a change in slope.
func (p *Bundle) bendOfConstraints(s *plan, step, change []float64) error {
	if s.constraints == nil {
		return nil
	}
	before := make([]constraint, len(s.constraints))
	for k, w := range s.constraints {
		before[k] = *w
	}
	err := p.renewConstraints(s.constraints, p.length(step))
	for k, w := range s.constraints {
		if slices.Contains(p.Constraints, w) {
			kernels.Axpy(s.pressures[k], w.Normal, change)
			kernels.Axpy(-s.pressures[k], before[k].Normal, change)
		}
	}
	return err
}
