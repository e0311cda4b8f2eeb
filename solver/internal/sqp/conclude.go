package sqp

import (
	"math"
	"slices"

	"github.com/saddle/saddle/solver/internal/archive"
	"github.com/saddle/saddle/solver/internal/convex"
	"github.com/saddle/saddle/solver/internal/noise"
)

// This file decides whether a point that promises nothing is the end.

// conclude answers a model that promises nothing. The cases may be too few, the models
// misled or the Hessian too stiff, so each is put right before the point counts as settled.
func (s *SQP) conclude(p *plan) error {
	const worthRebuilding, mostRebuilds, softening, leastSoftRadius = 100, 20, 1e-2, 1e-3
	if s.Modelling && s.Outrun() {
		s.Standing.Settled = true
		return nil
	}
	worse, err := s.Screen()
	switch st := &s.Stall; {
	case err != nil:
		return err
	case worse && !s.Standing.Blocked:
		s.Radius, st.Slow = max(s.Radius, freshRadius), 0
	case s.Modelling:
		s.Standing.Settled = true
	case s.Standing.Blocked:
		s.Standing.Blocked = false
		return s.polish()
	case s.noiseIsStale():
		s.Noise, s.Radius = nil, max(s.Radius, freshRadius)
	case s.inDoubt() && (st.Rebuilds == 0 || st.Fall > s.Standing.Resolution && st.Rebuilds < mostRebuilds):
		s.Stall = stall{Rebuilds: st.Rebuilds + 1, Polished: st.Polished}
		s.forget()
	case s.levelled(p):
		return s.settle()
	case st.Rebuilds == 0 || st.Fall > worthRebuilding*s.Standing.Resolution && st.Rebuilds < mostRebuilds && st.Slow <= slowSteps*(len(s.X)+5):
		s.Stall = stall{Rebuilds: st.Rebuilds + 1, Polished: st.Polished}
		s.Hessian, s.Radius = s.Hessian.Scaled(softening), max(s.Radius, leastSoftRadius)
	case s.pullIsUnder(flatPull) && s.Breach() == 0:
		return s.settle()
	default:
		return s.polish()
	}
	return nil
}

// inDoubt reports whether what the steps have learned may be what stopped them.
func (s *SQP) inDoubt() bool { return s.Breach() > 0 || s.relativeNoise() > noisyShare || s.steep() }

// forget drops the curvature, the scales and the penalty, and opens the trust region.
func (s *SQP) forget() {
	s.Hessian, s.Radius, s.Merit.Penalty, s.Merit.Scale = nil, max(s.Radius, firstRadius), 0, nil
	for _, c := range s.Cases {
		c.Sloped = false
	}
}

// Above steepPull, only a stiff metric can have stopped the steps. Under flatPull there is no kink to suspect.
const steepPull, flatPull = 1e-2, 1e-4

// pullIsUnder compares the Lagrangian's gradient with the objective and its slope.
func (s *SQP) pullIsUnder(share float64) bool {
	return s.Standing.Pull <= share*max(s.Standing.Slope, s.scale())
}

func (s *SQP) steep() bool { return !s.pullIsUnder(steepPull) && s.MeritNoise() == 0 }

// Multipliers at a kink are not known, so a polish takes a margin on the penalty. Even so its merit may fall
// without end, and it is held within a reach. That is short where fixed cases stand for all of y.
const polishMargin, polishReach, polishReachInCases = 10, 2.0, 0.03

// A polish that gains more than so many resolutions is repeated.
const finalResolutions = 1e5

// polish has the method for kinks and hidden constraints minimise the merit of the cases that count.
// The point is settled if that has been done already.
func (s *SQP) polish() error {
	if s.Stall.Polished {
		return s.settle()
	}
	if err := s.catchUp(s.Cases); err != nil {
		return err
	}
	cases := slices.DeleteFunc(slices.Clone(s.Cases), func(c *Case) bool { return c.Used < s.Steps-len(s.X)-5 && !slices.Contains(s.tops(), c) })
	reach := polishReach
	if s.survey.Needed() {
		reach = polishReachInCases
	}
	s.Merit.Penalty = polishMargin * max(s.Merit.Penalty, s.Standing.Slope)
	before, value := s.judge(s.Known()), s.Value()
	value += float64(s.Merit.Penalty * before.violation)
	steepness := polishMargin * (s.Standing.Slope + s.Merit.Penalty) * float64(len(s.X))
	f, block := s.f.Over(func(xs [][]float64) (values []float64, err error) {
		runs, err := s.read(cases, xs...)
		for there := range slices.Chunk(runs, len(cases)) {
			beyond := max(convex.Largest(s.stepTo(there[0].X))-reach, 0)
			if values = append(values, math.NaN()); !slices.ContainsFunc(there, archive.Run.Failed) {
				values[len(values)-1] = value - s.fall(before, s.judge(there)) + float64(steepness*beyond)
			}
		}
		return values, err
	})
	x, lowest, err := s.nonsmooth(f, block, noise.Level{Magnitude: math.Abs(value), Progress: s.Merit.Progress}, s.X, value, s.key)
	if err != nil {
		return err
	}
	runs, err := s.read(cases, x)
	if s.Stall = (stall{Polished: true, Rebuilds: 1}); err == nil && lowest < value {
		s.Stall.Polished = convex.Largest(s.stepTo(x)) < reach/2 && value-lowest <= finalResolutions*s.Standing.Resolution // or it may only have been held back
		s.move(cases, runs)
		s.resize()
		s.Radius = max(s.Radius, freshRadius)
	}
	return err
}
