package sqp

import (
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/saddle/saddle/kernels"
	"github.com/saddle/saddle/solver/internal/archive"
	"github.com/saddle/saddle/solver/internal/convex"
	"github.com/saddle/saddle/solver/internal/dense"
	"github.com/saddle/saddle/solver/internal/estimate"
	"github.com/saddle/saddle/solver/internal/eval"
	"github.com/saddle/saddle/solver/internal/noise"
	"github.com/saddle/saddle/solver/internal/objective"
	"github.com/saddle/saddle/solver/internal/problem"
)

// This file takes the slopes of all outputs by finite differences, and measures their noise.

const (
	// The noise is what a cubic leaves of so many values on a line. They lie about this share of a size apart,
	// or up to twice so much wider for an output that is rounded too coarsely to change.
	noisePoints, noiseSpacing, noiseWidening = 9, 2e-4, 15
	// A line that is this much rougher than its continuation has crossed a kink.
	kinkFactor = 10
	// Above this share of noise, differences are central. They are never wider than widestDifference.
	noisyShare, widestDifference = 1e-10, 0.1
)

// measureNoise sets the error of each output, in the worst case of the first term.
func (s *SQP) measureNoise() error {
	c, way := s.top(0), make([]float64, len(s.X))
	kernels.Uniform(way, s.key(), 0)
	for i := range way {
		down, up := s.room(i)
		way[i] = math.Copysign(min((1+way[i])/2, max(up, -down)), up+down)
		if math.IsInf(up, 1) {
			way[i] = math.Abs(way[i])
		}
	}
	s.Noise, s.NoiseAt = make([]float64, len(c.Outputs)), s.X
	open := make([]bool, len(c.Outputs))
	for o := range open {
		s.Noise[o], open[o] = noise.Roundoff*math.Abs(c.Outputs[o]), s.counts(o)
	}
	for spacing := noiseSpacing; spacing < widestDifference && slices.Contains(open, true); spacing *= noiseWidening {
		runs, err := s.readLine(c, way, spacing, 0)
		if err != nil || runs == nil {
			return err
		}
		var further []archive.Run
		for o := range open {
			if !open[o] {
				continue
			}
			values, varies := outputsOf(runs, o), s.mayVary(c, o)
			open[o] = varies && len(slices.Compact(slices.Clone(values))) < len(values)-1
			if varies {
				s.Noise[o] = max(s.Noise[o], printingError(slices.Concat(values, s.Start[o:o+1])))
			}
			rough := roughness(values)
			if unexplained := rough > kinkFactor*s.Noise[o] && rough > noisyShare*math.Abs(values[0]); unexplained && further == nil {
				if further, err = s.readLine(c, way, spacing, place(noisePoints)); err != nil {
					return err
				}
			}
			if beyond := outputsOf(further, o); len(slices.Compact(slices.Clone(beyond))) == noisePoints && kinkFactor*roughness(beyond) < rough {
				rough = roughness(beyond)
			}
			s.Noise[o] = max(s.Noise[o], rough)
		}
	}
	return nil
}

// readLine runs a case at the places of a line, shifted along it. It returns nil if one fails.
func (s *SQP) readLine(c *Case, way []float64, spacing, shift float64) ([]archive.Run, error) {
	xs := make([][]float64, noisePoints)
	for k := range xs { // the point itself may lie on a kink
		step := slices.Clone(way)
		kernels.Scale((shift+place(k))*spacing, step)
		xs[k] = s.after(step)
		s.x.Set.Project(xs[k])
	}
	runs, err := s.read([]*Case{c}, xs...)
	if err != nil || slices.ContainsFunc(runs, archive.Run.Failed) {
		return nil, err
	}
	return runs, nil
}

func outputsOf(runs []archive.Run, output int) (values []float64) {
	for _, r := range runs {
		values = append(values, r.Outputs[output])
	}
	return values
}

// mayVary reports whether an output is not known to be the same at every x.
func (s *SQP) mayVary(c *Case, output int) bool {
	return c.Slopes == nil || convex.Largest(c.Slopes[output]) > 0 || c.Outputs[output] != s.Start[output]
}

// place returns where a point lies on the line. Even spacing could fall in step with a rounding, and hide it.
func place(k int) float64 { return float64(k) + math.Sqrt(float64(k+1)) }

// roughness estimates the error in values of a smooth function at those places.
func roughness(values []float64) float64 {
	const coefficients, margin = 4, 1.3 // so few values may well show too little
	var cubics span
	power, rises := slices.Repeat([]float64{1}, len(values)), make([]float64, len(values))
	for range coefficients {
		cubics.extend(power, 0)
		for k := range power {
			power[k], rises[k] = power[k]*(place(k)-place(len(values)/2)), values[k]-values[0]
		}
	}
	return margin * kernels.Norm(cubics.rest(rises)) / math.Sqrt(float64(len(values)-coefficients))
}

// printingError returns the error in the first of some values, if they all have few decimal digits. It
// shows a rounding that is too coarse for any of them to differ.
func printingError(values []float64) float64 {
	const leastDigits, mostDigits, shareOfAStep = 4, 9, 0.3
	digits, exponent := leastDigits, 0
	for _, v := range slices.Backward(values) {
		mantissa, power, _ := strings.Cut(strconv.FormatFloat(math.Abs(v), 'e', -1, 64), "e")
		digits = max(digits, len(mantissa)-len("."))
		exponent, _ = strconv.Atoi(power) // 0 if there is none
	}
	if digits > mostDigits || values[0] == 0 {
		return 0
	}
	return shareOfAStep * math.Pow10(exponent+1-digits)
}

// noiseIsDue reports whether the noise must be measured before the next step. Models
// do without it until their steps fail in a small region.
func (s *SQP) noiseIsDue() bool {
	const refusals, smallRadius = 3, 0.005
	return s.Noise == nil && (!s.Modelling || s.Stall.Refusals >= refusals && s.Radius < smallRadius)
}

// noiseIsStale reports whether the point has left where that was.
func (s *SQP) noiseIsStale() bool {
	const far = 0.2
	return s.Noise != nil && convex.Largest(s.stepTo(s.NoiseAt)) > far
}

// relativeNoise returns the largest noise of an output that counts in the plans, as a share of its change across a size.
func (s *SQP) relativeNoise() float64 {
	const leastChange = 1e-4 // of the output itself
	share := noise.Roundoff
	for k, t := range s.terms {
		if s.Standing.Binding != nil && !s.Standing.Binding[k] {
			continue
		}
		c := s.top(k)
		change := math.Abs(c.Outputs[t.Output])
		if c.Slopes != nil {
			change = max(leastChange*change, kernels.Norm(c.Slopes[t.Output]), leastChange*min(s.Merit.Progress, 1))
		}
		if change > 0 {
			share = max(share, s.NoiseIn(k)/change)
		}
	}
	return share
}

// differentiate gives some cases their slopes. A variable whose probe fails is probed on its other side.
func (s *SQP) differentiate(cases []*Case) error {
	share := s.relativeNoise()
	stencil, width := estimate.Forward, 2*math.Sqrt(share)
	if share > noisyShare {
		root := math.Sqrt(math.Sqrt(share))
		stencil, width = estimate.ThreePoint, min(root*math.Sqrt(math.Sqrt(root)), widestDifference) // about the cube root
	}
	n := len(s.X)
	radii := slices.Clone(s.Size)
	kernels.Scale(width, radii)
	return s.f.Together(len(cases), func(k int, f *objective.Func) error {
		c := cases[k]
		s.survey.Focus(f, c.Run)
		slopes, z := dense.Zeros(len(c.Outputs), n), slices.Concat(s.X, c.Y)
		for o := range slopes {
			if !s.counts(o) {
				continue
			}
			// After the first output, the cache has every probe.
			out, view := estimate.Differences{Gradient: slopes[o], Curvature: make([]float64, n)}, f.Term(problem.Term{Output: o, Sign: 1})
			s.survey.Focus(view, c.Run)
			err := view.Differences(&out, z, radii, s.x.Span, stencil)
			if eval.NonFinite(err) || err == nil && !convex.Finite(slopes[o]) {
				s.Standing.Blocked = true
				return nil
			} else if err != nil {
				return err
			}
			kernels.Mul(slopes[o], slopes[o], s.Size)
		}
		c.Slopes, c.Sloped = slopes, true
		return nil
	})
}
