package bundle

import (
	"cmp"
	"math"
	"slices"

	"github.com/saddle/saddle/kernels"
	"github.com/saddle/saddle/solver/internal/convex"
	"github.com/saddle/saddle/solver/internal/polytope"
)

// plan is the minimum of the model within the set and the constraints.
type plan struct {
	target, step []float64
	// gain is how far the highest cut at the target lies below Φ.
	gain float64
	// residual is the mixture of slopes and normals that the step follows.
	residual []float64
	// free is the target before its projection. With held coordinates, mixture is that of the slopes and normals in all.
	free, mixture []float64
	// spread is the largest gain that the difference of two active slopes would promise.
	spread float64

	terms []term
	// constraints holds those that it presses on, and pressures their multipliers.
	constraints []*constraint
	pressures   []float64
}

// term is a cut in a plan.
type term struct {
	piece  *piece
	cut    int
	offset float64 // its value at the bundle's point, less Φ
	weight float64
}

func (t term) slope() []float64 { return t.piece.Cuts[t.cut].Slope }

// active returns the pieces on which a plan rests.
func (s *plan) active() (pieces []*piece) {
	for _, t := range s.terms {
		if t.weight > 0 && !slices.Contains(pieces, t.piece) {
			pieces = append(pieces, t.piece)
		}
	}
	return pieces
}

// predicts returns the model of a piece at the target, less Φ; or that of all
// pieces, for nil.
func (s *plan) predicts(c *piece) float64 {
	most := math.Inf(-1)
	for _, t := range s.terms {
		if c == nil || t.piece == c {
			most = max(most, t.offset+kernels.Dot(t.slope(), s.step))
		}
	}
	return most
}

// Slopes show a kink if their spread is this many times the gain.
const kinkGains = 1e3

// plan solves the model. It renews only the cuts and constraints on which the answer
// rests, so a case that is far from the worst costs one value for each step.
func (p *Bundle) plan() (*plan, error) {
	var stale []*piece
	if p.Pieces[0].fresh() == nil {
		stale = append(stale, p.Pieces[0])
	}
	for {
		if err := p.refresh(stale); err != nil {
			return nil, err
		}
		if p.Metric.Diagonal == nil {
			p.Metric.begin(p.diagonal(p.Pieces[0].fresh().Slope))
		}
		s := p.solve(p.terms())
		stale = nil
		for _, t := range s.terms {
			c := t.piece
			// A cut that still meets its piece shows that to be linear.
			if t.weight > 0 && c.fresh() == nil && p.miss(c, &c.Cuts[t.cut]) > p.Negligible() && !slices.Contains(stale, c) {
				stale = append(stale, c)
			}
		}
		renewed, err := p.checkConstraints(s)
		if err != nil {
			return nil, err
		}
		if stale != nil || renewed {
			continue
		}
		for _, t := range s.terms {
			if t.weight > 0 {
				t.piece.Used, t.piece.Cuts[t.cut].Used = p.Steps, p.Steps
			}
		}
		p.Pressed, p.Kinked = s.constraints != nil, s.spread > kinkGains*max(s.gain, p.Negligible())
		// A negative gain is the error of a model that rounding has spoilt.
		p.Gain, p.ConstraintDoubt = math.Abs(s.gain), rayAccuracy*rayAccuracy*kernels.Dot(s.pressures, s.pressures)
		p.Stationarity, p.Pull = p.doubt(s.residual)
		return s, nil
	}
}

func (p *Bundle) terms() (terms []term) {
	for _, c := range p.Pieces {
		for k := range c.Cuts {
			// Two cuts of a smooth piece would only disagree on its slope.
			if c.Kinked || c.Cuts[k].Fresh || c.fresh() == nil {
				terms = append(terms, term{piece: c, cut: k, offset: c.Value - p.Top().Value - p.discount(c, &c.Cuts[k])})
			}
		}
	}
	return terms
}

const (
	// The height is found as one more coordinate of a projection, from a point this
	// many slopes below. That bends the height's cost by a few per cent at most.
	depth = 4
	// A curved set is met by its tangents, up to so many for each x and so many more.
	tangentsPerVariable, spareTangents = 10, 30
)

// solve minimises the highest of some terms, plus half the step's squared length
// in the metric. With u = Lᵀ·step, that is a projection in (u, height).
func (p *Bundle) solve(terms []term) *plan {
	if _, simplex := p.x.Set.(convex.Simplex); p.long() && (simplex || p.x.IsBox()) {
		return p.solveHolding(terms)
	}
	return p.solveWith(terms, nil)
}

// solveWith is solve with some coordinates held at their bounds. If h is nil, it finds the bounds that count.
func (p *Bundle) solveWith(terms []term, h holding) *plan {
	n, l, held := len(p.X), p.Metric.root(h), p.heldStep(h)
	row := func(normal []float64, last float64) []float64 {
		v := append(h.masked(normal), last)
		l.Forward(v[:n])
		return v
	}
	steepest := slices.Clone(p.Pieces[0].fresh().Slope)
	l.Forward(steepest)
	scale := cmp.Or(depth*kernels.Norm(append(steepest, 0)), math.Sqrt(p.diff.Noise.Scale()))
	from := make([]float64, n+1)
	from[n] = -scale
	model := polytope.New(from)
	var normals [][]float64
	add := func(normal []float64, last, limit float64) {
		if h != nil {
			normals, limit = append(normals, normal), limit-kernels.Dot(normal, held)
		}
		model.Add(row(normal, last), limit)
	}
	for _, t := range terms {
		add(t.slope(), -scale, -t.offset)
	}
	bound := func(normal []float64, limit float64) { add(normal, 0, limit) }
	for _, w := range p.Constraints {
		bound(w.Normal, w.room(p.X))
	}
	_, simplex := p.x.Set.(convex.Simplex)
	if simplex {
		bound(slices.Repeat([]float64{1}, n), 0)
		bound(slices.Repeat([]float64{-1}, n), 0)
	}

	s := &plan{terms: terms, step: make([]float64, n), target: make([]float64, n)}
	free, bounded := make([]float64, n), make([]bool, 2*n)
	for range tangentsPerVariable*p.breadth() + spareTangents {
		model.Solve()
		copy(s.step, model.Point[:n])
		l.Backward(s.step)
		kernels.AxpyTo(free, 1, s.step, p.X)
		for i, side := range h {
			if lo, hi := p.f.Bounds().Bounds(i); side < 0 {
				free[i] = lo
			} else if side > 0 {
				free[i] = hi
			}
		}
		copy(s.target, free)
		p.x.Set.Project(s.target)
		kernels.AxpyTo(s.step, -1, p.X, s.target)
		s.gain = -s.predicts(nil)
		if h != nil {
			s.free, s.mixture = free, mix(normals, model.Multiplier)
			break
		}
		if p.x.IsBox() || simplex {
			if !p.boundCoordinates(free, bounded, bound) {
				break
			}
			continue
		}
		if slices.Equal(free, s.target) {
			break
		}
		kernels.Axpy(-1, s.target, free)
		bound(free, max(kernels.Dot(free, s.step), 0))
	}

	s.residual = l.Times(model.Point[:n])
	var first []float64
	for k := range s.terms {
		t := &s.terms[k]
		if t.weight = model.Multiplier(k); t.weight > 0 {
			slope := row(t.slope(), 0)
			if first == nil {
				first = slope
			}
			s.spread = max(s.spread, kernels.SquaredDistance(first, slope))
		}
	}
	for k, w := range p.Constraints {
		if pressure := model.Multiplier(len(terms) + k); pressure > 0 {
			s.constraints, s.pressures = append(s.constraints, w), append(s.pressures, pressure)
		}
	}
	if !convex.Finite(s.target) || math.IsNaN(s.gain) {
		copy(s.target, p.X)
	}
	return s
}

// boundCoordinates adds the bounds that a point breaks, and reports whether any
// was new. Each coordinate has two entries in added.
func (p *Bundle) boundCoordinates(point []float64, added []bool, bound func(normal []float64, limit float64)) (fresh bool) {
	for i, at := range point {
		lo, hi := p.f.Bounds().Bounds(i)
		side, sign, limit := 0, -1.0, p.X[i]-lo
		if at > hi {
			side, sign, limit = 1, 1, hi-p.X[i]
		}
		if (at < lo || at > hi) && !added[2*i+side] {
			normal := make([]float64, len(point))
			normal[i], added[2*i+side], fresh = sign, true, true
			bound(normal, limit)
		}
	}
	return fresh
}
