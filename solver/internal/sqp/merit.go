package sqp

import (
	"cmp"
	"math"

	"github.com/saddle/saddle/kernels"
	"github.com/saddle/saddle/solver/internal/adversary"
	"github.com/saddle/saddle/solver/internal/archive"
)

// merit is the objective plus Penalty times the largest violation. A requirement's violation is
// measured in its own Scale, which is the norm of its slope: so it is about a distance in x.
type merit struct {
	Penalty float64
	Scale   []float64 // for each term
	// Rescalings counts the changes of those. Progress is how far the objective has moved.
	Rescalings int
	Progress   float64
	// MostBreach, if not 0, bars the way back to a plateau of the violation, on which a low objective would outweigh it.
	MostBreach float64
	// Blur is the largest noise of a requirement that binds, in its scale. It hides as much of any other's violation.
	Blur float64
}

const (
	// An inequality is aimed at from inside, by this share of its scale and this multiple of its noise.
	// The result then meets it in fact, and not only within a tolerance.
	insideShare, insideNoise = 1e-9, 5
	// An equality holds within this share of its scale and this multiple of its noise. An inequality holds within rounding.
	equalShare, equalNoise, roundingShare = 1e-9, 5, 1e-13
	// A scale follows its slope once they differ by this factor, and upward only so often, so that the merit settles.
	scaleLeeway, mostRescalings = 4, 200
)

// NoiseIn returns the error in a term, or 0 if that has not been measured.
func (s *SQP) NoiseIn(term int) float64 {
	if s.Noise == nil {
		return 0
	}
	return s.Noise[s.terms[term].Output]
}

func (s *SQP) scaleOf(term int) float64 {
	if s.Merit.Scale == nil || s.Merit.Scale[term] == 0 {
		return cmp.Or(math.Abs(s.terms[term].Bound), 1)
	}
	return s.Merit.Scale[term]
}

// rescale takes in the slope and the value of a term in its worst case.
func (s *SQP) rescale(term int, slope []float64, value float64) {
	const leastSlope = 1e-3 // of a violation, where that is at its least
	m, scale := &s.Merit, max(kernels.Norm(slope), leastSlope*value)
	if m.Scale == nil {
		m.Scale = make([]float64, len(s.terms))
	}
	if old := m.Scale[term]; scale > 0 && (old == 0 || old > scaleLeeway*scale || m.Rescalings < mostRescalings && scale > scaleLeeway*old) {
		if m.Scale[term] = scale; old > 0 && value > -scale {
			m.Rescalings++
		}
	}
}

// constrains reports whether a term is a constraint of the steps. The least margin, as an objective, needs none.
func (s *SQP) constrains(term int) bool { return !s.terms[term].Objective }

// excess returns by how much a constraint with a value misses its aim, in its scale.
func (s *SQP) excess(term int, value float64) float64 {
	if s.terms[term].Equality {
		return value / s.scaleOf(term)
	}
	return (value+float64(insideNoise*s.NoiseIn(term)))/s.scaleOf(term) + max(insideShare, s.Merit.Blur)
}

// score is the two parts of the merit.
type score struct{ objective, violation float64 }

var noScore = score{objective: math.Inf(-1)}

// with takes in the value of a term.
func (s *SQP) with(sc score, term int, value float64) score {
	if s.constrains(term) {
		return score{sc.objective, max(sc.violation, s.excess(term, value))}
	}
	return score{max(sc.objective, value), sc.violation}
}

// judge returns the score of some runs at one x.
func (s *SQP) judge(runs []archive.Run) score {
	sc := noScore
	for _, r := range runs {
		for k, t := range s.terms {
			sc = s.with(sc, k, t.Of(r.Outputs))
		}
	}
	return sc
}

// fall returns the decrease in the merit from one score to another.
func (s *SQP) fall(from, to score) float64 {
	fall := float64(s.Merit.Penalty * (from.violation - to.violation))
	if from.objective != to.objective { // which it is if there is none
		fall += from.objective - to.objective
	}
	return fall
}

// Value is [SQP.ValueOf] the cases that have been read at the point.
func (s *SQP) Value() float64 { return s.ValueOf(s.Known()) }

// ValueOf returns the objective in the worst of some runs, or 0 if there is none.
func (s *SQP) ValueOf(runs []archive.Run) float64 {
	if value := s.judge(runs).objective; !math.IsInf(value, -1) {
		return value
	}
	return 0
}

// Tolerance returns the value up to which a required term holds.
func (s *SQP) Tolerance(term int) float64 {
	if s.terms[term].Equality {
		return float64(equalShare*s.scaleOf(term)) + float64(equalNoise*s.NoiseIn(term))
	}
	return roundingShare * s.scaleOf(term)
}

// Breach is [SQP.BreachOf] the cases that have been read at the point.
func (s *SQP) Breach() float64 { return s.BreachOf(s.Known()) }

// BreachOf returns the largest violation in some runs as a share of its bound, or 0 if all requirements hold.
func (s *SQP) BreachOf(runs []archive.Run) (breach float64) {
	for k, t := range s.terms {
		if value := t.Of(adversary.Highest(runs, t).Outputs); t.Required && value > s.Tolerance(k) {
			breach = max(breach, t.Breach(value))
		}
	}
	return breach
}

// Conflicts reports whether some requirement is broken by more than its noise can explain.
func (s *SQP) Conflicts() bool {
	const clearNoise = 4 * insideNoise
	for k, t := range s.terms {
		if t.Required && t.Of(s.top(k).Outputs) > s.Tolerance(k)+float64(clearNoise*s.NoiseIn(k)) {
			return true
		}
	}
	return false
}

// scale returns the size against which changes in the merit are judged.
func (s *SQP) scale() float64 {
	const ofProgress = 1e-3 // where the objective nears zero, its terms do not
	size := max(math.Abs(s.Value()), ofProgress*min(s.Merit.Progress, 1), ofProgress*s.Standing.Slope)
	return size + float64(s.Merit.Penalty*s.judge(s.Known()).violation)
}

// Precision returns how well each term's worst case must be known.
func (s *SQP) Precision() []adversary.Precision {
	all := make([]adversary.Precision, len(s.terms))
	for k := range all {
		scale := s.scaleOf(k)
		if !s.constrains(k) {
			scale = s.scale()
		}
		all[k] = adversary.Precision{Gap: max(resolutionShare*scale, resolutionNoise*s.NoiseIn(k)), Noise: s.NoiseIn(k), Scale: scale}
	}
	return all
}

// auditPrecision lets the audit of a term end at a case that clearly refutes the point. That may lie on a pole, whose top no search would reach.
func (s *SQP) auditPrecision() []adversary.Precision {
	const clearShare = 0.01
	all := s.Precision()
	for k, t := range s.terms {
		worst, bar := t.Of(s.top(k).Outputs), 0.0
		if !s.constrains(k) {
			bar = s.Value()
		}
		all[k].Enough = max(bar-worst, 0) + float64(clearShare*max(all[k].Scale, math.Abs(s.top(k).Outputs[t.Output])))
	}
	return all
}
