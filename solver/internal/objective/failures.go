package objective

import (
	"errors"
	"math"

	"github.com/saddle/saddle/solver/internal/estimate"
	"github.com/saddle/saddle/solver/internal/eval"
)

// This file is the policy on failed values.
//
// A value that is not finite, or absurdly large, is asked for once more; a crash
// has had its retry from the pool. A point that fails again is bad: it is counted,
// and its reading says so. That ends the run only if the user asked for it, or if
// a point that was good has turned bad too.

// Failures is the record of bad points.
type Failures struct {
	Count int64
	Last  *eval.NonFiniteError
	// Streak counts the bad points since the last good one, which was Good
	// on so many Samples: all of them, or its own.
	Streak  int
	Good    estimate.Point
	Samples int

	// First and Latest are sizes that f has been seen to have, if Seen.
	First, Latest float64
	Seen          bool

	fatal bool
}

const (
	// After so many bad points in a row, the last good one is asked for again.
	suspiciousStreak = 12
	// A value of this many times the usual size may be a stray.
	strayFactor = 1e9
)

// query evaluates points under the policy.
func (f *Func) query(points []estimate.Point) ([]estimate.Reading, error) {
	if len(points) == 0 {
		return nil, nil
	}
	record := &f.cache.Failures
	readings, explained, err := f.once(points)
	if err != nil {
		return nil, err
	}
	var doubtful []int
	var again []estimate.Point
	usual := record.usualSize(readings)
	for i, r := range readings {
		if r.Failed && !r.Crashed || !r.Failed && r.Magnitude > strayFactor*usual {
			doubtful, again = append(doubtful, i), append(again, points[i])
		}
	}
	if again != nil {
		second, secondExplained, err := f.once(again)
		if err != nil {
			return nil, err
		}
		for k, i := range doubtful {
			if !second[k].Failed && (readings[i].Failed || second[k].Magnitude < readings[i].Magnitude) {
				readings[i] = second[k]
			}
		}
		if explained == nil || explained.Cause == "" {
			explained = secondExplained
		}
	}

	good, bad := -1, -1
	for i, r := range readings {
		if !r.Failed {
			good = i
			continue
		}
		if record.Count, record.Streak = record.Count+1, record.Streak+1; bad < 0 {
			bad = i
		}
	}
	if good >= 0 {
		f.noteGood(points[good], readings[good].Magnitude)
	}
	if bad < 0 {
		return readings, nil
	}
	if explained == nil { // the value came before a resume
		explained = f.failure(points[bad], readings[bad])
	}
	return readings, f.failed(explained)
}

// once evaluates points with no retry, and describes the first that fails.
func (f *Func) once(points []estimate.Point) ([]estimate.Reading, *eval.NonFiniteError, error) {
	readings := make([]estimate.Reading, len(points))
	err := f.est.Read(readings, points, f.samples)
	if first, failed := errors.AsType[*eval.NonFiniteError](err); failed {
		return readings, first, nil
	}
	return readings, nil, err
}

// usualSize returns the size against which new readings are judged.
func (r *Failures) usualSize(readings []estimate.Reading) float64 {
	if !r.Seen {
		return math.Inf(1)
	}
	least := math.Inf(1)
	for _, reading := range readings {
		if !reading.Failed {
			least = min(least, reading.Magnitude)
		}
	}
	if len(readings) == 1 || math.IsInf(least, 1) {
		least = 0
	}
	return max(r.First, r.Latest, least, 1)
}

// Dwarfs reports whether an earlier value is absurdly large beside the latest.
func (r *Failures) Dwarfs(magnitude float64) bool { return magnitude > strayFactor*max(r.Latest, 1) }

func (f *Func) noteGood(p estimate.Point, magnitude float64) {
	r := &f.cache.Failures
	if !r.Seen {
		r.First, r.Seen = magnitude, true
	}
	if r.Latest, r.Streak = magnitude, 0; f.whole || p.Alone {
		p.Z = append(r.Good.Z[:0], p.Z...)
		r.Good, r.Samples = p, f.samples.Count
	}
}

// Retry runs an estimate that fails as a whole, under the policy.
func (f *Func) Retry(estimate func() error) error {
	err := estimate()
	first, failed := errors.AsType[*eval.NonFiniteError](err)
	if failed && !first.Crashed() {
		err = estimate()
		first, failed = errors.AsType[*eval.NonFiniteError](err)
	}
	record := &f.cache.Failures
	if !failed {
		if err == nil {
			record.Streak = 0
		}
		return err
	}
	record.Count, record.Streak = record.Count+1, record.Streak+1
	if err := f.failed(first); err != nil {
		return err
	}
	return first
}

// failed records a bad point, and returns an error if the run cannot go on.
func (f *Func) failed(failure *eval.NonFiniteError) error {
	record := &f.cache.Failures
	switch record.Last = failure; {
	case record.fatal:
		return &eval.BrokenError{Why: "stopped at the first failure", Failure: failure}
	case record.Streak >= suspiciousStreak:
		return f.checkWorking()
	}
	return nil
}

// checkWorking returns an error if the latest points were bad because F now fails
// everywhere.
func (f *Func) checkWorking() error {
	record := &f.cache.Failures
	if record.Good.Z == nil {
		return nil
	}
	for range 2 {
		readings, _, err := f.On(estimate.All(record.Samples)).once([]estimate.Point{record.Good})
		if err != nil || !readings[0].Failed {
			record.Streak = 0
			return err
		}
	}
	return &eval.BrokenError{Why: "F now fails even where it gave a value before", Failure: record.Last}
}
