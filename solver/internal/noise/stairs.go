package noise

import (
	"math"

	"github.com/saddle/saddle/solver/internal/objective"
)

// This file finds a rounded part of F behind a smooth one, such as a network in float32 under a penalty
// in float64. On a line within one of its stairs, F is smooth to the last digit, and has the wrong slope.

const (
	// A line is smooth up to this share of the scale of f, which leaves room for terms that cancel.
	smoothShare = 1e-13
	// A smooth line is extended up to so many times, and this share of a variable's size; unless that leaves under leastExtension.
	extension, extensionShare, leastExtension = 1024, 0.02, 32
	// f has left its parabola if it misses by this share of its change, and this multiple of the rounding that the extension amplifies.
	missedShare, clearMiss = 1e-3, 100

	// A jump is looked for by so many bisections. What falls by this factor during them is continuous.
	bisections, continuousFall = 14, 256
)

// stairSearch follows the ever shorter lines of one measurement.
type stairSearch struct {
	// rough is the latest line that was ragged or kinked, and level that of the first to look like noise
	// since the levels stopped falling.
	rough line
	level float64
	// extended is the smooth line that was found too short, if any.
	extended *line
}

// note takes in a line that is not smooth. Once a level has persisted, a lower one only shows stairs growing rare.
func (s *stairSearch) note(seen line, persisted bool) {
	if seen.ragged || seen.kinked {
		s.rough = seen
	}
	if seen.ragged && !seen.kinked && (s.level == 0 || seen.level < s.level/shapeFall && !persisted) {
		s.level = seen.level
	}
}

// behind looks for stairs that a smooth line is too short to show. It may return the level of the noise, or how
// many times longer the next line is to be.
func (s *stairSearch) behind(f *objective.Func, smooth line, first bool) (longer, level float64, err error) {
	var jumps bool
	if s.rough.at != nil {
		if jumps, err = s.rough.jumps(f, smooth); jumps && s.level > 0 {
			return 0, s.level, nil
		}
	}
	if s.extended != nil { // a kink or a cliff had raised the doubt
		return 0, s.extended.level, err
	}
	if first || jumps {
		if longer, err = smooth.leavesParabola(f); longer > 0 {
			s.extended = &smooth
		}
	}
	return longer, 0, err
}

// slope returns that between two of the line's points, in its steps.
func (s line) slope(a, b int) float64 { return (s.values[b] - s.values[a]) / (s.at[b] - s.at[a]) }

// leavesParabola extends a smooth line. It returns by how many times if f then leaves the line's parabola, and otherwise 0.
func (s line) leavesParabola(f *objective.Func) (times float64, err error) {
	middle, last := len(s.at)/2, len(s.at)-1
	times = extension
	for i, step := range s.steps {
		if step != 0 {
			lo, hi := f.Bounds().Bounds(i)
			times = min(times, extensionShare*f.Bounds().Size(s.from, i)/math.Abs(s.at[last]*step), max((lo-s.from[i])/step, (hi-s.from[i])/step)/s.at[last])
		}
	}
	if times < leastExtension {
		return 0, nil
	}
	far := float64(times * s.at[last])
	readings, err := f.Read(along(f, s.from, s.steps, far))
	if err != nil || readings[0].Failed {
		return 0, err
	}
	bend := (s.slope(middle, last) - s.slope(0, middle)) / (s.at[last] - s.at[0])
	change := readings[0].Value - s.values[0]
	miss := change - float64((far-s.at[0])*(s.slope(0, middle)+float64(bend*(far-s.at[middle]))))
	if penalty := math.Abs(miss) > s.magnitude; penalty || math.Abs(miss) <= max(missedShare*math.Abs(change), clearMiss*max(s.level, Roundoff*s.magnitude)*times*times) {
		return 0, nil
	}
	return times, nil
}

// jumps reports whether f is discontinuous on a ragged line, given a shorter part of it that is smooth.
// Kinks and ripples are not, and differences that are fine enough get their slopes right.
func (s line) jumps(f *objective.Func, smooth line) (bool, error) {
	var slope float64
	for i, step := range smooth.steps {
		if step != 0 {
			slope = smooth.slope(0, len(smooth.at)-1) * s.steps[i] / step
			break
		}
	}
	type point struct{ at, value float64 }
	rise := func(a, b point) float64 { return math.Abs(b.value - a.value - float64(slope*(b.at-a.at))) }
	var a, b point
	for k := range len(s.at) - 1 {
		if left, right := (point{s.at[k], s.values[k]}), (point{s.at[k+1], s.values[k+1]}); rise(left, right) > rise(a, b) {
			a, b = left, right
		}
	}
	first := rise(a, b)
	for range bisections {
		at := float64((a.at + b.at) / 2)
		readings, err := f.Read(along(f, s.from, s.steps, at))
		if err != nil || readings[0].Failed {
			return false, err
		}
		if middle := (point{at, readings[0].Value}); rise(a, middle) > rise(middle, b) {
			b = middle
		} else {
			a = middle
		}
		if rise(a, b) <= first/continuousFall {
			return false, nil
		}
	}
	return true, nil
}
