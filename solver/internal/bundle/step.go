package bundle

import (
	"math"
	"slices"

	"github.com/saddle/saddle/kernels"
	"github.com/saddle/saddle/solver/internal/adversary"
)

const (
	// A step holds if Φ falls by this share of the gain. Above greatShare the next may
	// be longer, and below poorShare it must be no longer, by these factors.
	enoughShare, poorShare, greatShare = 0.1, 0.25, 0.85
	lengthening, forgiving             = 3, 4
	// A step that fails for no reason that the model can take in is cut by a factor
	// between these.
	mildestCut, deepestCut = 2, 10
	// A refutation is explained by a cut that takes back this share of the gain, and
	// misses the bundle's point by no more than this share.
	explainedShare = 0.5
)

// attempt tries a plan, and learns from the outcome.
func (p *Bundle) attempt(s *plan) (moved bool, err error) {
	value := p.Top().Value
	limit, active := value-float64(enoughShare*s.gain), s.active()
	t, err := p.try(s.target, limit, s.gain, active)
	if err != nil {
		return false, err
	}
	if t.blocked != nil {
		return p.meetConstraint(s, t.blocked)
	}
	if t.value > limit && t.cases != nil && len(active) > 1 {
		if corrected := p.correct(s, t); corrected != nil {
			second, err := p.try(corrected.target, limit, s.gain, active)
			if err != nil {
				return false, err
			}
			if second.value <= limit {
				t = second
			}
		}
	}
	if t.value > limit {
		return false, p.refute(s, t, limit)
	}
	return true, p.accept(s, t, (value-t.value)/s.gain)
}

// correct plans again with the curvature that a trial has shown in each piece. A
// step along a curved kink leaves it, and this second-order correction returns.
func (p *Bundle) correct(s *plan, t *trial) *plan {
	terms := slices.Clone(s.terms)
	for k, c := range p.Pieces {
		surprise := t.cases[k].Value - p.Top().Value - s.predicts(c)
		for i := range terms {
			if terms[i].piece == c && !math.IsInf(surprise, 0) {
				terms[i].offset += surprise
			}
		}
	}
	corrected := p.solve(terms)
	if slices.ContainsFunc(t.found, t.isTop) || corrected.gain < poorShare*s.gain {
		return nil
	}
	return corrected
}

// accept moves to a trial that gained a share of its promise, and learns the
// curvature from the slopes of the active pieces at both ends.
func (p *Bundle) accept(s *plan, t *trial, share float64) error {
	step, change, sum := make([]float64, len(p.X)), make([]float64, len(p.X)), 0.0
	kernels.AxpyTo(step, -1, p.X, t.x)
	active, smooth := s.active(), true
	weights, before := make([]float64, len(active)), casesOf(active)
	for _, term := range s.terms {
		if k := slices.Index(active, term.piece); term.weight > 0 {
			smooth = smooth && (weights[k] == 0 || !term.piece.Kinked)
			weights[k], sum = weights[k]+term.weight, sum+term.weight
		}
	}
	slopes := make([][]float64, len(active))
	for k, c := range active {
		if cut := c.fresh(); cut != nil {
			slopes[k] = cut.Slope
		}
	}
	p.move(t)

	switch m := &p.Metric; {
	case share > greatShare:
		m.Weight /= lengthening
	case share > poorShare && m.Weight > 1:
		m.Weight = max(m.Weight/forgiving, 1)
	}
	if !smooth {
		return nil
	}
	// A piece that its old slope has foretold is linear, and needs no new one.
	var curved []*piece
	for k, c := range active {
		if slopes[k] != nil && math.Abs(c.Value-before[k].Value-kernels.Dot(slopes[k], step)) > p.Negligible()/2 {
			curved = append(curved, c)
		}
	}
	if err := p.refresh(curved); err != nil || curved == nil && s.constraints == nil {
		return err
	}
	for k, c := range active {
		if cut := c.fresh(); cut != nil && slopes[k] != nil {
			kernels.Axpy(weights[k]/sum, cut.Slope, change)
			kernels.Axpy(-weights[k]/sum, slopes[k], change)
		}
	}
	err := p.bendOfConstraints(s, step, change)
	if err == nil {
		p.Metric.learn(step, change)
	}
	return err
}

// refute takes in why a trial was above its limit, and shortens the next step
// unless the model now explains it.
func (p *Bundle) refute(s *plan, t *trial, limit float64) error {
	value := p.Top().Value
	shorten := func() {
		// The minimum of the parabola through the point and the trial.
		p.Metric.Weight *= min(max(2*(t.value-value+s.gain)/s.gain, mildestCut), deepestCut)
	}
	if t.cases == nil {
		shorten()
		return nil
	}
	pieces := slices.Clone(p.Pieces)
	explained, err := p.cutNewcomers(t, limit, value-float64(explainedShare*s.gain))
	if err != nil {
		return err
	}
	// A piece may have left its own model. One such failure is likely curvature, and
	// within the radii it is noise.
	k := slices.IndexFunc(t.cases, t.isTop)
	if k >= 0 && !explained && (pieces[k].Kinked || p.Refuted > 0) && p.beyondRadii(s.step) {
		cuts, err := p.touch(t.x, t.cases[k:k+1])
		if err != nil {
			return err
		}
		if c, cut := pieces[k], cuts[0]; cut.Slope != nil {
			// A parabola's tangent there would miss the point by the whole surprise.
			explained = p.miss(c, &cut) < explainedShare*s.gain
			kink := p.miss(c, &cut) < explainedShare*(t.value-value-s.predicts(c))
			c.Cuts, c.Kinked = append(c.Cuts, cut), c.Kinked || kink
		}
	}
	if !explained {
		shorten()
	}
	return nil
}

// beyondRadii reports whether a step is longer than the differences, in some coordinate.
func (p *Bundle) beyondRadii(step []float64) bool {
	radii, _ := p.radii(p.X)
	for i, h := range radii {
		if math.Abs(step[i]) > h {
			return true
		}
	}
	return false
}

// cutNewcomers admits the cases that a trial found, and gives a fresh cut to each piece
// that was above its limit. It reports whether one of those rises above a value there.
func (p *Bundle) cutNewcomers(t *trial, limit, value float64) (rises bool, err error) {
	defer p.sort()
	var newcomers []*piece
	consider := func(c *piece, there float64) {
		if there > limit && c.fresh() == nil && !slices.Contains(newcomers, c) {
			c.Used, newcomers = p.Steps, append(newcomers, c)
		}
	}
	for k, c := range t.cases {
		consider(p.Pieces[k], c.Value)
	}
	readings, err := p.read(p.X, t.found)
	for k, r := range readings {
		if c := t.found[k]; !r.Failed {
			consider(p.admit(adversary.Case{Y: c.Y, Sample: c.Sample, Value: r.Value}), c.Value)
		}
	}
	if err == nil {
		err = p.refresh(newcomers)
	}
	return err == nil && slices.ContainsFunc(newcomers, func(c *piece) bool { return c.fresh().at(t.x) > value }), err
}
