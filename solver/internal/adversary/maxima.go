package adversary

import (
	"math"
	"slices"

	"github.com/saddle/saddle/solver/internal/convex"
	"github.com/saddle/saddle/solver/internal/estimate"
	"github.com/saddle/saddle/solver/internal/objective"
)

// This file climbs from the points that a search picks, and tells their maxima apart.

const (
	// An ascent from a random point ends when it has no more than this share of its
	// rise to go, or after so many steps and one for every other coordinate.
	roughShare, roughSteps = 1e-3, 12
	// In a rugged f it goes on from the best end of a line, up to so many times.
	mostHops = 8
)

// climbFrom ascends from some points, roughly, and finishes those that beat the top.
// The base is a maximum of their scenario.
func (s *search) climbFrom(base Case, starts []Case) error {
	count := s.affordable(len(starts), gradientsPerAscent*s.gradientCost(), 1)
	ends, keys := slices.Clone(starts), s.key()
	goal := Goal{
		Gap: s.slack / 2, Share: roughShare, Limit: math.Inf(1), Steps: roughSteps + s.problem.Y.Len()/2,
		Until: s.until - int64(2*count*s.gradientCost()),
	}
	err := s.f.Together(count, func(i int, f *objective.Func) (err error) {
		s.Focus(f, starts[i])
		ends[i], err = s.wander(f, starts[i], goal, estimate.Random(keys, uint64(i)))
		return err
	})
	if err != nil {
		return err
	}
	s.Ascents += count
	apart, err := s.apartFrom(base, ends)
	if err != nil {
		return err
	}
	var unfinished []Case
	for i, c := range ends {
		if s.Rugged = s.Rugged || apart[i]; apart[i] && !closeToAny(s.region, s.known, c) {
			s.known, s.Rivals = append(s.known, c), append(s.Rivals, c)
		}
		if s.beats(c) {
			unfinished = append(unfinished, c)
		}
	}
	finished, err := s.Climb(s.x, unfinished, s.exactGoal())
	for _, c := range finished {
		if s.beats(c) {
			s.Worse = append(s.Worse, c)
		}
	}
	return err
}

// wander ascends. In a rugged f it then hops to the far end of a line for as long
// as that is higher, since an ascent stops at any corner of a convex f.
func (s *search) wander(f *objective.Func, c Case, goal Goal, key uint64) (Case, error) {
	ascent := s.ascent.Fork(f)
	ascent.Distrust()
	c, err := s.ascend(ascent, s.x, c, goal)
	if !s.Rugged || s.until < math.MaxInt64 {
		return c, err
	}
	all := make([]int, s.problem.Y.Len())
	for i := range all {
		all[i] = i
	}
	hopped := false
	for hop := 0; hop < mostHops && err == nil; hop++ {
		var peaks []Case
		if peaks, err = s.scan(f, c, all, 0, key); len(peaks) == 0 || peaks[0].Value <= c.Value+s.slack {
			break
		}
		c, hopped = peaks[0], true
	}
	if err != nil || !hopped {
		return c, err
	}
	return s.ascend(ascent, s.x, c, goal)
}

// apartFrom reports, for each of some cases, whether f sags below the chord between
// it and the base. A concave f never does.
func (s *search) apartFrom(base Case, cases []Case) ([]bool, error) {
	var far []int
	var middles []estimate.Point
	for i, c := range cases {
		if s.region.Distance(base.Y, c.Y) > sameMaximum {
			middle := Case{Y: convex.Midpoint(base.Y, c.Y), Sample: c.Sample}
			far, middles = append(far, i), append(middles, s.Point(s.x, middle))
		}
	}
	values, err := s.read(s.f, middles)
	apart := make([]bool, len(cases))
	for k, v := range values {
		end := cases[far[k]].Value
		apart[far[k]] = v < float64((end+base.Value)/2)-s.slack-float64(chordRounding*math.Abs(end-base.Value))
	}
	return apart, err
}

// chordRounding allows for the rounding of a value far from the top's.
const chordRounding = 1e-6
