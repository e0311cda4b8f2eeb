package sqp

import (
	"cmp"
	"math"
	"slices"

	"github.com/saddle/saddle/kernels"
	"github.com/saddle/saddle/solver/internal/convex"
	"github.com/saddle/saddle/solver/internal/dense"
)

// row is one term in one case, as a linear function of the step.
type row struct {
	*Case
	term  int
	value float64
	slope []float64
	// weight is its multiplier in the Lagrangian.
	weight float64
}

func (r *row) at(step []float64) float64 { return r.value + kernels.Dot(r.slope, step) }

// plan is a step, and what the model says of it.
type plan struct {
	rows         []row
	metric       dense.Matrix
	step, target []float64
	// gain is the decrease in the merit, and violation what is left of that.
	gain, violation float64
	// pressure is the sum of the constraints' multipliers, in their scales.
	pressure float64
	// residual is the Lagrangian's gradient.
	residual []float64
}

// rows returns the linear model. A case that has not been read at the point is extrapolated, and one with no
// slopes borrows those of its term's worst case. A term that is the same in every case has one row.
func (s *SQP) rows() (rows []row) {
	for k, t := range s.terms {
		lender := s.lender(k)
		for _, c := range s.Cases {
			if !s.survey.Depends(k) && c != lender {
				continue
			}
			slopes := c.Slopes
			if slopes == nil {
				slopes = lender.Slopes
			}
			r := row{Case: c, term: k, slope: make([]float64, len(s.X))}
			if slopes != nil {
				kernels.Axpy(t.Sign, slopes[t.Output], r.slope)
			}
			r.value = t.Of(c.Outputs) - kernels.Dot(r.slope, s.stepTo(c.X))
			if c == lender && slopes != nil {
				s.rescale(k, r.slope, r.value)
			}
			rows = append(rows, r)
		}
	}
	return rows
}

// lender returns the case at the point that stands best for a term: the worst of those that have slopes, if any has.
func (s *SQP) lender(term int) (best *Case) {
	rank := func(c *Case) []float64 {
		ranks := []float64{0, s.terms[term].Of(c.Outputs), 0, float64(c.Used)}
		if c.Slopes != nil {
			ranks[0] = 1
		}
		if c.Sloped {
			ranks[2] = 1
		}
		return ranks
	}
	for _, c := range s.Cases {
		if s.isCurrent(c) && (best == nil || slices.Compare(rank(c), rank(best)) > 0) {
			best = c
		}
	}
	return best
}

// active returns the cases on which a plan rests.
func (p *plan) active() (cases []*Case) {
	for _, r := range p.rows {
		if r.weight > 0 && !slices.Contains(cases, r.Case) {
			cases = append(cases, r.Case)
		}
	}
	return cases
}

// plan solves the model. It renews only the cases on which the answer rests.
func (s *SQP) plan() (*plan, error) {
	var stale []*Case
	if first := s.lender(0); first.Slopes == nil {
		stale = append(stale, first)
	}
	// The climbs of two terms can undo each other.
	for climbsLeft := 2 * (len(s.X) + len(s.terms)); ; {
		if err := s.renew(stale); err != nil || s.Standing.Blocked {
			return &plan{step: make([]float64, len(s.X)), target: s.X}, err
		}
		p := s.solve(s.rows())
		if k := slices.IndexFunc(p.rows, s.lags); k >= 0 && climbsLeft > 0 {
			if err := s.climbRow(p.rows[k]); err != nil {
				return nil, err
			}
			stale, climbsLeft = nil, climbsLeft-1
		} else if stale = slices.DeleteFunc(p.active(), func(c *Case) bool { return c.Sloped }); len(stale) == 0 {
			s.note(p)
			return p, nil
		}
	}
}

// follows reports whether a row's y moves with x.
func (s *SQP) follows(r row) bool {
	return !s.Modelling && r.weight > 0 && s.survey.Depends(r.term) && s.survey.Inside(r.Run)
}

// lags reports whether such a row is not yet at its maximum.
func (s *SQP) lags(r row) bool { return s.follows(r) && !slices.Contains(r.Climbed, r.term) }

func (s *SQP) climbRow(r row) error {
	if err := s.catchUp([]*Case{r.Case}); err != nil || !s.isCurrent(r.Case) {
		return err
	}
	return s.climb(r.Case, r.term, false)
}

// renew gives some cases their values and slopes at the point.
func (s *SQP) renew(cases []*Case) error {
	if err := s.catchUp(cases); err != nil {
		return err
	}
	if cases = slices.DeleteFunc(slices.Clone(cases), func(c *Case) bool { return !s.isCurrent(c) }); s.Modelling {
		return s.model(cases)
	}
	return s.differentiate(cases)
}

// A gain is worth a step above this share of the merit's scale, and this multiple of its noise.
const resolutionShare, resolutionNoise = 1e-10, 3

// note records the standing of the point.
func (s *SQP) note(p *plan) {
	st, objectives, noise := &s.Standing, 0, 0.0
	st.Gain, st.Binding, st.Pull, st.Slope = p.gain, make([]bool, len(s.terms)), convex.Largest(p.residual), 0
	s.Merit.Blur = 0
	for _, r := range p.rows {
		if r.weight == 0 {
			continue
		}
		r.Used, st.Binding[r.term], noise = s.Steps, true, noise+float64(r.weight*s.NoiseIn(r.term))
		if !s.constrains(r.term) {
			objectives, st.Slope = objectives+1, max(st.Slope, convex.Largest(r.slope))
		} else {
			s.Merit.Blur = max(s.Merit.Blur, s.NoiseIn(r.term)/s.scaleOf(r.term))
		}
	}
	st.Kinked, st.Resolution = objectives > 1, max(resolutionShare*s.scale(), resolutionNoise*noise)
	gradient := make([]float64, len(s.X))
	for i, size := range s.Size {
		if size > 0 {
			gradient[i] = p.residual[i] / size
		}
	}
	st.Stationarity = kernels.Norm(gradient)
}

// MeritNoise returns the error in a value of the merit.
func (s *SQP) MeritNoise() (most float64) {
	if s.Standing.Resolution > resolutionShare*s.scale() && s.relativeNoise() > noisyShare {
		return s.Standing.Resolution / resolutionNoise
	}
	return 0
}

// solve returns the best step for some rows.
func (s *SQP) solve(rows []row) *plan {
	if !s.Modelling {
		if s.Hessian == nil {
			s.Hessian = s.firstHessian(rows)
		}
		return s.steer(rows, s.Hessian, s.Radius)
	}
	// The multipliers weigh the curvatures, and depend on them in turn.
	if s.Hessian == nil {
		s.Hessian = dense.Zeros(len(s.X), len(s.X))
	}
	p := s.steer(rows, s.Hessian, s.Radius)
	const turns = 2
	for range turns {
		s.Hessian = s.lagrangian(p)
		p = s.steer(rows, s.Hessian, s.Radius)
	}
	for radius, tries := s.Radius, 0; ; tries++ {
		promised := p.gain
		best := s.withCurvature(p)
		if best.gain >= promised/4 || tries == 4 {
			return best
		}
		radius = min(radius, convex.Largest(p.step)) / 2
		p = s.steer(rows, s.Hessian, radius)
	}
}

// The first BFGS matrix has this share of the objective's slope. Across a row that holds, the models' is made so much stiffer.
const firstCurvature, heldStiffness = 0.3, 30

func (s *SQP) firstHessian(rows []row) dense.Matrix {
	m, slope := dense.Zeros(len(s.X), len(s.X)), 0.0
	for _, r := range rows {
		if !s.constrains(r.term) {
			slope = max(slope, kernels.Norm(r.slope))
		}
	}
	for i := range m {
		m[i][i] = cmp.Or(slope, 1) * firstCurvature
	}
	return m
}

// curvature returns that of a row's model, which may be nil.
func (s *SQP) curvature(r row) (sign float64, m dense.Matrix) {
	if t := s.terms[r.term]; r.Curvatures != nil {
		return t.Sign, r.Curvatures[t.Output]
	}
	return 0, nil
}

// lagrangian returns the models' curvatures, each by its multiplier, made positive. It adds first across
// the rows and bounds that hold, where that changes no step which keeps to them.
func (s *SQP) lagrangian(p *plan) dense.Matrix {
	h := dense.Zeros(len(s.X), len(s.X))
	var held span
	var first []float64
	for _, r := range p.rows {
		if sign, m := s.curvature(r); r.weight > 0 {
			h.Add(sign*r.weight, m)
			normal := slices.Clone(r.slope)
			if !s.constrains(r.term) {
				if first == nil {
					first = r.slope
				}
				kernels.Axpy(-1, first, normal)
			}
			held.extend(normal, 1e-6*kernels.Norm(r.slope))
		}
	}
	for i, at := range p.target {
		if lo, hi := s.f.Bounds().Bounds(i); at == s.X[i] && (at == lo || at == hi) {
			held.extend(s.axis(i), 1e-6)
		}
	}
	size := h.Largest()
	if size == 0 || h.Cholesky(1e-10*size) != nil {
		return h
	}
	for _, normal := range held {
		if p.violation == 0 { // or the step must still cross them
			h.AddOuter(heldStiffness*size, normal)
		}
	}
	shift := 1e-10 * size
	for h.Cholesky(shift) == nil && shift < math.MaxFloat64 {
		shift *= 2
	}
	for i := range h {
		h[i][i] += shift
	}
	return h
}

// withCurvature judges a plan by the quadratic models, and corrects it for their curvature where that is better.
func (s *SQP) withCurvature(p *plan) (best *plan) {
	now := s.predict(p.rows, make([]float64, len(s.X)))
	for q, turn := p, 0; turn < 3; turn++ {
		bent := slices.Clone(p.rows)
		for k, r := range bent {
			if sign, m := s.curvature(r); m != nil {
				bent[k].value += float64(sign * m.Form(q.step))
			}
		}
		then := s.predict(bent, q.step)
		if gain := s.fall(now, then); best == nil || gain > best.gain {
			best = &plan{p.rows, p.metric, q.step, q.target, gain, then.violation, p.pressure, p.residual}
		}
		q = s.minimize(bent, p.metric, correctionRoom*convex.Largest(p.step), s.Merit.Penalty)
	}
	return best
}

// predict returns the score of some rows after a step.
func (s *SQP) predict(rows []row, step []float64) score {
	sc := noScore
	for k := range rows {
		sc = s.with(sc, rows[k].term, rows[k].at(step))
	}
	return sc
}
