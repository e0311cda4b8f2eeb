package noise

import (
	"math"
	"slices"

	"github.com/saddle/saddle/kernels"
	"github.com/saddle/saddle/solver/internal/convex"
	"github.com/saddle/saddle/solver/internal/objective"
)

const (
	maxLines = 12

	// A line's steps are this share of the radii, and up to stepSpread more.
	leastStep, stepSpread = 0.05, 0.2
	// They are cut by these factors to tell noise from shape, and reversed after a
	// failed value; and grow while values repeat, up to a share of the variable's size.
	// No number of failures undoes a widening, or the line that failed would come again.
	shapeCut, failureCut, widening, widestStep = 32, 3, 16, 0.1

	// A line on which f changes by this many times its scale may cross the whole range
	// of some variable. It is cut by this factor, and its level ignored.
	longSpan, longCut = 2, 8
	// A level that falls this much on a shorter line was shape.
	shapeFall = 10
	// A level above this share of the values may be shape that the line is too long for.
	wildShare = 0.02
	// Up to this many roundings, a level needs no second line; and up to
	// plainRounding it is no more than that of any float64.
	nearRounding, plainRounding = 100, 4
	// The margin on an estimate from so few points.
	margin = 1.5
)

// Measure estimates the noise in f from fourth differences along a line beside z,
// after Moré and Wild (2011). The line starts at the scale of the given radii, and is
// shortened while it shows shape or a kink. So a ripple that is finer than the radii
// counts as noise.
func (l *Level) Measure(f *objective.Func, z, radii []float64, key uint64) error {
	return l.measure(f, z, z, firstSteps(f.Bounds(), z, radii, key), l.Noisy())
}

// Survey is Measure for radii so coarse that the points of the line are worth having.
// If there is room, its first line passes through z, so that half of it leads down.
func (l *Level) Survey(f *objective.Func, z, radii []float64, key uint64) error {
	steps, from := firstSteps(f.Bounds(), z, radii, key), make([]float64, len(z))
	kernels.AxpyTo(from, -(linePoints+1)/2.0, steps, z)
	inside := slices.Clone(from)
	if f.Bounds().Project(inside); !slices.Equal(inside, from) {
		from = z
	}
	return l.measure(f, from, z, steps, true)
}

// measure starts its first line from one point, and the others from z. Unless noise is
// expected, it takes three lines to show one: many kinks can look like it on two.
func (l *Level) measure(f *objective.Func, from, z, steps []float64, expected bool) error {
	// If values repeat, F is rounded to a few digits, and the least change in it
	// is the best guess until a longer line shows more.
	found, quantum, widened, persisted := math.Inf(1), math.Inf(1), false, false
	var stairs stairSearch
	for lines := 1; lines <= maxLines; lines++ {
		seen, err := readLine(f, from, steps)
		if from = z; err != nil {
			return err
		}
		if seen.failed {
			kernels.Scale(-1.0/failureCut, steps)
			continue
		}
		if quantum = min(quantum, seen.leastChange); l.Magnitude == 0 {
			l.Magnitude = seen.magnitude
		}
		if seen.flat && math.IsInf(found, 1) && widen(f.Bounds(), z, steps) {
			widened = true
			continue
		}
		if seen.flat {
			break
		}
		if seen.level <= smoothShare*l.Scale() {
			longer, level, err := stairs.behind(f, seen, lines == 1)
			if err != nil {
				return err
			}
			if longer > 0 {
				kernels.Scale(longer, steps)
				continue
			}
			if level > 0 {
				found = level
				break
			}
		} else if seen.level > noisyShare*l.Scale() {
			stairs.note(seen, persisted)
		}
		if seen.ragged && seen.level > found/shapeFall {
			if expected || persisted || found <= noisyShare*l.Scale() {
				break
			}
			found, persisted = max(seen.level, found/2), true
			kernels.Scale(1.0/shapeCut, steps)
			continue
		}
		persisted = false
		if overlong := seen.ragged && seen.span > longSpan*l.Scale() && wildShare*seen.span > seen.level; overlong && !widened && lines < maxLines/2 {
			kernels.Scale(1.0/longCut, steps)
			continue
		}
		// Kinks on a line at wide radii would pass for more noise, and widen the radii further.
		grown := l.Noisy() && seen.level > shapeFall*l.Measured
		plain := expected && seen.ragged && !seen.kinked && seen.level < wildShare*min(seen.magnitude, l.Scale()) && !grown
		if found = seen.level; widened || plain || found <= nearRounding*Roundoff*l.Scale() {
			break
		}
		if kernels.Scale(1.0/shapeCut, steps); lines == maxLines && !seen.ragged {
			found = 0 // shape at every scale, as at the foot of a square root
		}
	}
	if widened && math.IsInf(found, 1) {
		found = quantum / math.Sqrt(12) // the deviation of a uniform error
	}
	if found <= plainRounding*Roundoff*l.Scale() || math.IsInf(found, 1) {
		found = 0
	}
	l.record(margin * found)
	return nil
}

// Ragged reports whether one line, at the scale of the radii, shows more than shape
// and the known noise.
func (l *Level) Ragged(f *objective.Func, z, radii []float64, key uint64) (bool, error) {
	seen, err := readLine(f, z, firstSteps(f.Bounds(), z, radii, key))
	return seen.failed || seen.flat || seen.ragged && seen.level > nearRounding*max(l.Typical(), Roundoff*seen.magnitude), err
}

// firstSteps points the line towards the roomier side of the box.
func firstSteps(box convex.Box, z, radii []float64, key uint64) []float64 {
	steps := make([]float64, len(z))
	kernels.Uniform(steps, key, 0)
	for i, u := range steps {
		lo, hi := box.Bounds(i)
		steps[i] = radii[i] * (float64(stepSpread*u) + leastStep)
		if below, above := z[i]-lo, hi-z[i]; below > above || below == above && u < 0.5 {
			steps[i] = -steps[i]
		}
	}
	return steps
}

// widen lengthens the line if it can stay short beside the point and the box.
func widen(box convex.Box, z, steps []float64) (grew bool) {
	for i, at := range z {
		lo, hi := box.Bounds(i)
		step := min(widening*math.Abs(steps[i]), widestStep*max(math.Abs(at), 1), (hi-lo)/(2*linePoints))
		grew = grew || step > 2*math.Abs(steps[i])
		steps[i] = math.Copysign(step, steps[i])
	}
	return grew
}
