// Package linesearch finds the length of a step from values alone, which cost one
// query per sample where a gradient costs one per sample and coordinate.
// It is a backtracking search with quadratic interpolation.
package linesearch

import (
	"math"
	"slices"
)

// Search is a search along a line on which a function is to be minimised.
type Search struct {
	Value, Slope float64 // at step 0
	Slack        float64 // differences below this mean nothing
	// Loose is the factor by which a step may miss the parabola's minimum.
	Loose float64

	// Try returns the value at a step, or +Inf. It may stop early with any lower
	// bound above the limit. Keep makes the last step tried the result.
	Try  func(step, limit float64) (float64, error)
	Keep func()

	// With a Width above one, the search begins with a ladder of so many steps. TryAll
	// returns their values, and makes a later Try of one of them free.
	Width  int
	TryAll func(steps []float64) ([]float64, error)
}

// Result is the step taken and its value, if one was found.
type Result struct {
	Found       bool
	Step, Value float64
	// Highest is the highest value that a trial had.
	Highest float64
}

const (
	maxTrials = 40
	// A step must gain this share of what the slope promises.
	sufficientDecrease = 1e-4
	// A promise below this many slacks cannot be checked.
	hiddenSlacks = 8
	// A failed step is cut to between these shares of itself.
	deepestCut, mildestCut = 0.05, 0.5
	// A good step grows by at most this factor plus itself, so ever faster.
	growth = 4
)

// Run searches from a step of 1.
func (s Search) Run() (Result, error) {
	best := Result{Value: math.Inf(1), Highest: s.Value}
	step, last := 1.0, false
	if s.Width > 1 {
		var err error
		if step, last, err = s.ladder(); err != nil {
			return Result{}, err
		}
	}
	for range maxTrials {
		linear := float64(s.Slope * step)
		limit := min(s.Value+float64(sufficientDecrease*linear)+s.Slack, best.Value)
		value, err := s.Try(step, limit)
		if err != nil {
			return Result{}, err
		}
		best.Highest = max(best.Highest, value)
		// The minimum of the parabola through the start and this trial.
		factor := math.Inf(1)
		if bend := value - s.Value - linear; bend > 0 {
			factor = -linear / (2 * bend)
		}
		hidden := -linear < hiddenSlacks*s.Slack
		if value > limit || value == best.Value {
			if best.Found || hidden && step < deepestCut {
				break
			}
			step *= min(max(factor, deepestCut), mildestCut)
			last = true
			continue
		}
		s.Keep()
		best.Found, best.Step, best.Value = true, step, value
		if nearMinimum := factor < s.Loose && factor*s.Loose > 1; last || hidden || nearMinimum {
			break
		}
		step *= min(factor, growth+step)
		last = factor < growth
	}
	return best, nil
}

// The rungs of a ladder go up and down from 1 in turn, by a ratio that starts at
// firstRung and grows by this factor, and stay within ladderSpan of 1.
const firstRung, rungGrowth, ladderSpan = 1.15, 1.1, 1e3

// The planned step is taken if it gains this share of the best, since more may have been
// asked for there.
const plannedShare = 0.8

// ladder returns the best step of a ladder, and whether that lies between two worse.
func (s Search) ladder() (best float64, bracketed bool, err error) {
	steps := []float64{1}
	for rung, ratio := firstRung, firstRung; len(steps) < s.Width && rung < ladderSpan; rung *= ratio {
		steps, ratio = append(steps, 1/rung, rung), ratio*rungGrowth
	}
	steps = steps[:min(len(steps), s.Width)]
	values, err := s.TryAll(steps)
	if err != nil {
		return 0, false, err
	}
	least := slices.Min(values)
	if s.Value-values[0]+s.Slack >= plannedShare*(s.Value-least) && values[0] <= s.Value+s.Slack {
		return 1, true, nil
	}
	best = steps[slices.Index(values, least)]
	return best, best > slices.Min(steps) && best < slices.Max(steps), nil
}
