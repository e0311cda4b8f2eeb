package sqp

import (
	"math"
	"slices"

	"github.com/saddle/saddle/kernels"
	"github.com/saddle/saddle/solver/internal/adversary"
	"github.com/saddle/saddle/solver/internal/archive"
	"github.com/saddle/saddle/solver/internal/poll"
	"github.com/saddle/saddle/solver/internal/region"
)

// This file looks beyond the reach of the slopes, before a point counts as settled.

// mostEscapes bounds the moves that it makes in a run.
const mostEscapes = 12

// settle ends the work at the point, unless a better one lies further off.
func (s *SQP) settle() error {
	best := &trial{cases: s.tops(), runs: s.Known()}
	var err error
	if s.Escapes < mostEscapes {
		err = s.poll(best)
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
	if before := s.Breach(); before > 0 {
		s.Merit.MostBreach = float64((before + s.BreachOf(best.runs)) / 2)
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

// A poll takes a gain of so many resolutions, and tries so many of its moves in full.
const pollResolutions, mostPolled = 10, 3

// poll moves the variables that no slope holds in place, in the cases that count.
func (s *SQP) poll(best *trial) error {
	const refused = 1e100
	f, block := s.f.Over(func(xs [][]float64) (values []float64, err error) {
		runs, err := s.read(best.cases, xs...)
		for there := range slices.Chunk(runs, len(best.cases)) {
			values = append(values, min(-s.versus(there, best.runs), refused))
		}
		return values, err
	})
	moves, err := poll.Lower(f, block, s.X, 0, pollResolutions, func(i int) bool { return !s.holds(i) })
	for _, move := range moves[:min(len(moves), mostPolled)] {
		if err == nil && !s.survey.Needed() {
			move, err = poll.Follow(f, block, s.X, move)
		}
		if err == nil && best.x == nil {
			err = s.confirm(move.Z, best)
		}
	}
	return err
}

// confirm makes x the best trial if it is lower in all cases, and once those that move with x have followed it.
func (s *SQP) confirm(x []float64, best *trial) error {
	cases := slices.DeleteFunc(slices.Clone(s.Cases), func(c *Case) bool { return !s.isCurrent(c) })
	runs, err := s.read(cases, x)
	all := slices.Clone(runs)
	for k, t := range s.terms {
		if err != nil || s.versus(all, best.runs) <= pollResolutions {
			return err
		}
		if top := adversary.Highest(runs, t); s.matters(k) && s.survey.Inside(top) {
			top, err = s.survey.Climb(top, k, s.Precision()[k], false)
			all = append(all, top)
		}
	}
	if err == nil && s.versus(all, best.runs) > pollResolutions {
		best.x, best.cases, best.runs = x, cases, runs
	}
	return err
}

// Held reports whether the point rests on a kink between terms, or on a requirement.
func (s *SQP) Held() bool {
	for k, binds := range s.Standing.Binding {
		if binds && s.constrains(k) {
			return true
		}
	}
	return s.Standing.Kinked || s.Breach() > 0
}

// holds reports whether a variable's slope is a fair share of some output that holds the point in place.
// A lone output has no slope there but its error.
func (s *SQP) holds(i int) bool {
	const share = 1e-3
	st, alone := s.Standing, !s.Held()
	for k, t := range s.terms {
		c := s.lender(k)
		if alone || c.Slopes == nil || st.Binding == nil || !st.Binding[k] || s.Breach() > 0 && !s.constrains(k) {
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
