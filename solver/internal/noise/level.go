// Package noise measures how many digits of f can be trusted. It reads them from
// higher differences along a line, as Moré and Wild's ECnoise does.
package noise

import (
	"cmp"
	"math"
)

// Roundoff is the relative rounding error of a float64.
const Roundoff = 0x1p-53

// Level is what is known of the size of f and of its errors.
type Level struct {
	// Magnitude is the mean |F| at the latest point, and Progress the decrease of
	// f so far.
	Magnitude, Progress float64
	// Measured is the noise in f if that is above rounding, found when the scale
	// of f was MeasuredAt.
	Measured, MeasuredAt float64
	// First and Latest are measurements of a noisy f. If they lie far apart, they tell
	// whether the noise falls with f, as rounding to a few digits does.
	First, Latest observation
}

type observation struct{ Noise, Magnitude float64 }

const (
	// Where f nears zero, its terms do not: the scale stays above this share of
	// the progress. Where f carries a large constant, the signal is at most
	// signalPerProgress times the progress.
	scalePerProgress, signalPerProgress = 1e-3, 1e3
	leastScale                          = 1e-200

	leastContrast = 100

	// Noise above this share of the scale rules out forward differences.
	noisyShare = 1e-10
	// What was measured at one scale of f is stale at this many times more or less.
	staleFactor = 100
	// A gain within this many second differences is near the noise.
	nearNoise = 100
)

// Scale returns the size against which changes in f are judged.
func (l *Level) Scale() float64 {
	return max(l.Magnitude, scalePerProgress*min(l.Progress, 1), leastScale)
}

// Signal returns the scale less any large constant in f, as far as the progress tells.
func (l *Level) Signal() float64 {
	if l.Progress > 0 {
		return min(l.Scale(), signalPerProgress*l.Progress)
	}
	return l.Scale()
}

// Typical returns the typical error in a value of f.
func (l *Level) Typical() float64 { return max(l.measured(), Roundoff*l.Scale()) }

// Within returns the part of it that a share of the samples causes.
func (l *Level) Within(share float64) float64 {
	return max(l.measured()*math.Sqrt(share), Roundoff*l.Scale()*share)
}

// Contrast returns the multiple of the noise that second differences aim for:
// about the cube root of the signal-to-noise ratio, which balances truncation
// against noise. Rounding keeps it below 1e5.
func (l *Level) Contrast() float64 {
	root := math.Sqrt(math.Sqrt(l.Signal() / l.Typical()))
	return max(root*math.Sqrt(math.Sqrt(root)), leastContrast)
}

// Noisy reports whether f has far fewer good digits than a float64.
func (l *Level) Noisy() bool { return l.Measured > noisyShare*max(l.Scale(), l.MeasuredAt) }

// Near reports whether a decrease is so small that the bias of forward
// differences could matter to it.
func (l *Level) Near(gain float64) bool { return gain < nearNoise*l.Contrast()*l.Typical() }

// Moved reports whether the scale of f is now far from an earlier one.
func (l *Level) Moved(earlier float64) bool {
	return earlier > staleFactor*l.Scale() || l.Scale() > staleFactor*earlier
}

// Stale reports whether the noise must be measured again.
func (l *Level) Stale() bool {
	if !l.Noisy() || l.MeasuredAt == 0 {
		return l.Moved(l.MeasuredAt)
	}
	// Two measurements vouch for a trend over as wide a range again.
	trusted := min(max(l.First.Magnitude/l.Latest.Magnitude, leastTrusted), mostTrusted)
	return l.Magnitude*trusted < l.Latest.Magnitude && l.relative() || l.Moved(l.MeasuredAt) && (!l.relative() || l.Magnitude > l.Latest.Magnitude)
}

// A noise that falls with f is trusted over a range of f between these.
const leastTrusted, mostTrusted = 30, 1e4

// relative reports whether the noise falls with f, for all that is known.
func (l *Level) relative() bool {
	return l.Latest.Magnitude > 0 && (l.Latest.Magnitude*leastTrusted > l.First.Magnitude || l.Latest.Noise < l.First.Noise*math.Sqrt(l.Latest.Magnitude/l.First.Magnitude))
}

func (l *Level) measured() float64 {
	if !l.Noisy() || !l.relative() {
		return l.Measured
	}
	return l.Measured * min(l.Magnitude/l.Latest.Magnitude, 1)
}

func (l *Level) record(noise float64) {
	l.Measured, l.MeasuredAt, l.Latest = noise, l.Scale(), observation{}
	if l.Noisy() {
		l.Latest = observation{noise, l.Magnitude}
	}
	if l.First.Magnitude == 0 || !l.Noisy() {
		l.First = l.Latest
	}
}

// Expire makes the level stale, as when f has changed.
func (l *Level) Expire() { l.MeasuredAt = 0 }

// Fell adds a decrease of f to the progress.
func (l *Level) Fell(decrease float64) { l.Progress += max(decrease, 0) }

// See makes the magnitude that of a value of f, where the mean |F| is not at hand.
func (l *Level) See(value float64) { l.Magnitude = math.Abs(value) }

// cliffHeight is how many times all else that is known of the size of f a value
// must rise to be a penalty.
const cliffHeight = 30

// Ceiling returns the value above which f, now at a value and promised a gain, has
// jumped to a penalty.
func (l *Level) Ceiling(value, gain float64) float64 {
	if l.Progress == 0 {
		return value + float64(cliffHeight*cliffHeight*max(math.Abs(value), gain, 1)) // less is known
	}
	return value + float64(cliffHeight*max(math.Abs(value), l.Progress, gain))
}

// Resolution returns the least change in f that is worth a step: a multiple of the noise, and
// shares of the scale of f and of the progress, if that is below 1.
func (l *Level) Resolution() float64 {
	const ofNoise, ofScale, ofProgress = 4, 1e-11, 1e-10
	return max(ofNoise*l.Typical(), ofScale*min(l.Scale(), cmp.Or(l.Progress, math.Inf(1))), ofProgress*min(l.Progress, 1))
}
