package sqp

import (
	"cmp"
	"math"
	"slices"

	"github.com/saddle/saddle/kernels"
	"github.com/saddle/saddle/solver/internal/convex"
	"github.com/saddle/saddle/solver/internal/dense"
	"github.com/saddle/saddle/solver/internal/polytope"
)

// This file solves the quadratic program of a step, and chooses the penalty. It makes no queries.

const (
	// A step must remove this share of the violation that it could, and owe this share of its gain to that.
	steeringShare, violationShare = 0.5, 0.2
	// The penalty is raised by this factor, up to so many times in a step. It sinks towards this multiple of the multipliers.
	penaltyGrowth, mostRaises, penaltyMargin, penaltyDecay = 4, 30, 2, 0.3
)

// steer returns the step that minimises the merit's model, with a penalty that is high enough for it to
// work on the violation. The rule is that of Byrd, Nocedal and Waltz.
func (s *SQP) steer(rows []row, metric dense.Matrix, radius float64) *plan {
	m, now := &s.Merit, s.predict(rows, make([]float64, len(s.X)))
	constraints := slices.DeleteFunc(slices.Clone(rows), func(r row) bool { return !s.constrains(r.term) })
	if m.Penalty == 0 {
		m.Penalty = s.firstHessian(rows)[0][0]
	}
	p := s.minimize(rows, metric, radius, m.Penalty)
	if len(constraints) == 0 {
		return p
	}
	least := 0.0
	if p.violation > 0 && now.violation > 0 {
		least = s.minimize(constraints, metric, radius, m.Penalty).violation
	}
	for range mostRaises {
		removed := now.violation - p.violation
		enough := p.violation == 0 || least > 0 && removed >= float64(steeringShare*(now.violation-least))-float64(1e-12*now.violation)
		if enough && (removed <= 0 || p.gain >= violationShare*m.Penalty*removed) || m.Penalty > 1e12*cmp.Or(s.Standing.Slope, 1) {
			break
		}
		m.Penalty *= penaltyGrowth
		p = s.minimize(rows, metric, radius, m.Penalty)
	}
	if p.violation == 0 && p.pressure > 0 {
		// The step is the same for any penalty above the multipliers.
		lower := max(penaltyMargin*p.pressure, (m.Penalty+float64(penaltyMargin*p.pressure))*penaltyDecay)
		if gain := p.gain + float64((lower-m.Penalty)*now.violation); gain >= violationShare*lower*now.violation {
			m.Penalty, p.gain = lower, gain
		}
	}
	return p
}

// minimize returns the step within a radius and the set that minimises the merit of some rows plus its
// squared length in a metric. With u = Lᵀ·step that is a projection in u, the objective and the violation.
// The last two are projected from far below, which makes their cost nearly linear.
func (s *SQP) minimize(rows []row, metric dense.Matrix, radius, penalty float64) *plan {
	const depth, leastStiffness = 100, 1e-9
	n := len(s.X)
	p := &plan{rows: slices.Clone(rows), metric: metric, step: make([]float64, n), target: s.X, residual: make([]float64, n)}
	now, reach := s.predict(rows, p.step), 0.0
	for _, r := range rows {
		if change := radius * kernels.Norm(r.slope); !s.constrains(r.term) && r.value+float64(float64(n)*change) >= now.objective {
			reach = max(reach, change)
		}
	}
	if slices.ContainsFunc(rows, func(r row) bool { return s.constrains(r.term) }) {
		reach += float64(penalty * (now.violation + radius))
	}
	shift := leastStiffness * reach / radius / radius
	root := metric.Cholesky(shift)
	for ; root == nil && shift > 0 && shift < math.MaxFloat64; root = metric.Cholesky(shift) {
		shift *= 10
	}
	if p.violation = now.violation; root == nil || reach == 0 {
		return p
	}

	height := math.Sqrt(depth * reach)
	from := make([]float64, n+2)
	from[n], from[n+1] = -height, -height
	model := polytope.New(from)
	add := func(normal []float64, factor, ofObjective, ofViolation, limit float64) int {
		v := append(slices.Clone(normal), -ofObjective*height, -ofViolation*height)
		kernels.Scale(factor, v[:n])
		root.Forward(v[:n])
		return model.Add(v, limit)
	}
	for _, r := range rows {
		if s.constrains(r.term) {
			add(r.slope, penalty/s.scaleOf(r.term), 0, 1, -penalty*s.excess(r.term, r.value))
		} else {
			add(r.slope, 1, 1, 0, now.objective-r.value)
		}
	}
	feasible := add(p.step, 0, 0, 1, 0)
	if math.IsInf(now.objective, -1) {
		add(p.step, 0, 1, 0, 0)
	}
	borders := s.confine(p, model, root, radius, func(normal []float64, limit float64) int { return add(normal, 1, 0, 0, limit) })
	if !convex.Finite(p.target) {
		p.step, p.target = make([]float64, n), s.X
	}

	then := s.predict(rows, p.step)
	if p.violation = then.violation; model.Multiplier(feasible) > 0 || p.violation <= 1e-13*(radius+now.violation) {
		p.violation = 0
	}
	p.gain = s.fall(now, score{then.objective, p.violation}) - metric.Form(p.step)
	for k := range p.rows {
		r := &p.rows[k]
		if r.weight = model.Multiplier(k); s.constrains(r.term) {
			p.pressure += float64(r.weight * penalty)
			r.weight *= penalty / s.scaleOf(r.term)
		}
		kernels.Axpy(r.weight, r.slope, p.residual)
	}
	for _, b := range borders {
		kernels.Axpy(model.Multiplier(b.number), b.normal, p.residual)
	}
	return p
}

// border is a half-space of the set, and its number in a projection.
type border struct {
	normal []float64
	number int
}

// confine solves a projection within the trust region and the set, and gives a plan its step. A curved
// set is met by its tangents. It returns the set's half-spaces.
func (s *SQP) confine(p *plan, model *polytope.Projection, root dense.Root, radius float64, add func(normal []float64, limit float64) int) (borders []border) {
	const tangentsPerVariable, spareTangents = 10, 30
	n := len(s.X)
	limit := func(normal []float64, sign, room, most float64) {
		normal = slices.Clone(normal)
		kernels.Scale(sign, normal)
		if number := add(normal, min(room, most)); room <= most {
			borders = append(borders, border{normal, number})
		}
	}
	for i := range n {
		down, up := s.room(i)
		limit(s.axis(i), -1, -down, radius)
		limit(s.axis(i), 1, up, radius)
	}
	if _, simplex := s.x.Set.(convex.Simplex); simplex {
		limit(s.Size, -1, 0, 0)
		limit(s.Size, 1, 0, 0)
	}
	for range tangentsPerVariable*n + spareTangents {
		model.Solve()
		copy(p.step, model.Point[:n])
		root.Backward(p.step)
		free := s.after(p.step)
		p.target = slices.Clone(free)
		s.x.Set.Project(p.target)
		p.step = s.stepTo(p.target)
		if convex.Distance(s.stepTo(free), p.step) <= 1e-12*radius {
			break
		}
		kernels.Sub(free, free, p.target)
		kernels.Mul(free, free, s.Size)
		limit(free, 1, max(kernels.Dot(free, p.step), 0), math.Inf(1))
	}
	return borders
}

// levelled reports whether even a far softer metric, in a wide region, finds little to gain.
func (s *SQP) levelled(p *plan) bool {
	const softness, radius, resolutions = 1e-3, 0.01, 100
	return p.rows != nil && !s.steep() && s.minimize(p.rows, p.metric.Scaled(softness), max(radius, s.Radius), s.Merit.Penalty).gain <= resolutions*s.Standing.Resolution
}
