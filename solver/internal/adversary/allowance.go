package adversary

import "github.com/saddle/saddle/solver/internal/objective"

// This file bounds what a search of a large problem may cost.

const (
	// Beyond so many coordinates, or largeSum samples, a problem is large. A search may add
	// a share to the queries so far: ruggedShare once a second maximum is known.
	largeY, ruggedShare = 48, 2
	largeSum            = 16
	// It gets leastValues values in any case. With a small y it gets so many for each
	// coordinate and so many more, on a batch; and pointwiseFactor times that if f is read
	// point by point.
	leastValues, valuesPerCoordinate, spareValues, pointwiseFactor = 4, 6, 24, 4
	// An ascent is reckoned at so many gradients, and the lines get this part of an allowance.
	gradientsPerAscent, lineParts = 6, 2
)

// Small reports whether y is short enough for screenings to be cheap.
func (a *Adversary) Small() bool { return a.problem.Y.Len() <= largeY }

// ration sets the allowance of a large problem, as a share of the queries so far.
func (s *search) ration(share float64) {
	if s.Small() && s.valueCost() <= largeSum && s.f.Pointwise() {
		return
	}
	if s.Rugged {
		share = ruggedShare
	}
	values := leastValues
	if s.Small() && s.valueCost() <= objective.FewSamples {
		if values = valuesPerCoordinate*s.problem.Y.Len() + spareValues; s.f.Pointwise() {
			values *= pointwiseFactor
		}
	}
	s.until = s.began + max(int64(share*float64(s.began)), int64(values*s.valueCost()))
}

// affordable returns how many things of a cost, up to a wanted number, fit in a
// part of what is left of the allowance.
func (s *search) affordable(wanted, cost, parts int) int {
	fit := max(s.until-s.f.Queries(), 0) / int64(parts) / int64(cost)
	s.Cut = s.Cut || fit < int64(wanted)
	return int(min(fit, int64(wanted)))
}

func (s *search) valueCost() int {
	if s.problem.Scenarios > 0 {
		return 1
	}
	return s.f.Cost()
}

func (s *search) gradientCost() int {
	if s.f.Sparse() && s.problem.Scenarios == 0 {
		return s.problem.Reads
	}
	return (s.problem.Y.Len() + 1) * s.valueCost()
}
