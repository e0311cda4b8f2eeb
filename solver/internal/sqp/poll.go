package sqp

import (
	"math"
	"slices"

	"github.com/saddle/saddle/kernels"
	"github.com/saddle/saddle/solver/internal/archive"
	"github.com/saddle/saddle/solver/internal/region"
)

// This file looks beyond the reach of the slopes, before a point counts as settled.

// mostEscapes bounds the moves that it makes in a run.
const mostEscapes = 12

// settle ends the work at the point, unless a better one lies further off.
func (s *SQP) settle() error {
	best := &trial{cases: s.tops(), runs: s.Known()}
	var err error
	for i := 0; i < len(s.X) && err == nil && best.x == nil && s.Escapes < mostEscapes; i++ {
		err = s.pollAxis(i, best)
	}
	if err == nil && best.x == nil && s.Breach() > 0 && s.Escapes < mostEscapes {
		err = s.sample(best)
	}
	if s.Standing.Settled = err == nil && best.x == nil; err != nil || best.x == nil {
		return err
	}
	for i, length := range s.stepTo(best.x) {
		if math.Abs(length) > 1 {
			s.FirstSize[i] = s.Size[i] * math.Abs(length)
			s.setSize(i, s.FirstSize[i])
		}
	}
	s.move(best.cases, best.runs)
	s.Escapes, s.Stall, s.Noise = s.Escapes+1, stall{}, nil
	s.forget()
	return nil
}

// versus returns by how many resolutions some runs are better than others. While a requirement is broken, only the violation counts.
func (s *SQP) versus(runs, others []archive.Run) float64 {
	const violationShare = 1e-6
	if slices.ContainsFunc(runs, archive.Run.Failed) {
		return math.Inf(-1)
	}
	to, from := s.judge(runs), s.judge(others)
	if s.Breach() > 0 {
		return (from.violation - to.violation) / max(violationShare*s.judge(s.Known()).violation, resolutionNoise*s.Merit.Blur)
	}
	if to.violation > from.violation+insideShare {
		return math.Inf(-1)
	}
	if from.objective == to.objective {
		return 0
	}
	return (from.objective - to.objective) / s.Standing.Resolution
}

// A poll takes a gain of so many resolutions.
const pollResolutions = 10

// pollAxis moves a variable by ever larger steps, if its size may be far too small: it is tiny
// beside its range, or beside 1 if it has none, and a change of that size has little effect.
func (s *SQP) pollAxis(i int, best *trial) error {
	const growth, tiny = 10, 0.03
	lo, hi := s.f.Bounds().Bounds(i)
	reach := hi - lo
	if math.IsInf(reach, 1) {
		reach = 1
	}
	if s.Size[i] >= tiny*reach || s.hasEffect(i) {
		return nil
	}
	for _, step := range []float64{s.Size[i], -s.Size[i]} {
		for ; math.Abs(step) <= growth*reach; step *= growth {
			x := slices.Clone(s.X)
			x[i] += step
			s.x.Set.Project(x)
			runs, err := s.read(best.cases, x)
			if err != nil {
				return err
			}
			if gain := s.versus(runs, best.runs); gain > pollResolutions {
				best.x, best.runs = x, runs
			} else if gain < -pollResolutions {
				break
			}
		}
	}
	return nil
}

// hasEffect reports whether a variable's slope is a fair share of some output that holds the point in place.
func (s *SQP) hasEffect(i int) bool {
	const share = 1e-3
	for k, t := range s.terms {
		c := s.lender(k)
		if c.Slopes == nil || s.Standing.Binding == nil || !s.Standing.Binding[k] || s.Breach() > 0 && !s.constrains(k) {
			continue
		}
		if slope := c.Slopes[t.Output]; math.Abs(slope[i]) > share*max(kernels.Norm(slope), math.Abs(t.Of(c.Outputs))) {
			return true
		}
	}
	return false
}

// sample tries random points of the set for less violation, since that may be level around the point.
func (s *SQP) sample(best *trial) error {
	const reach, leastPoints, perVariable, mostPoints = 10, 12, 4, 64
	within := region.Around(s.x.Set, s.X, reach)
	xs := make([][]float64, min(leastPoints+perVariable*len(s.X), mostPoints))
	for k := range xs {
		xs[k] = within.Inside(s.key())
	}
	runs, err := s.read(best.cases, xs...)
	for there := range slices.Chunk(runs, len(best.cases)) {
		if err == nil && s.versus(there, best.runs) > pollResolutions {
			best.x, best.runs = there[0].X, there
		}
	}
	return err
}
