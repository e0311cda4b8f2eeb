package mixed

import (
	"math"
	"slices"
	"testing"
)

// enumerate returns the least feasible value over all listed values, and a fine grid of the others.
func (p Problem) enumerate(x vec, cells int) float64 {
	if len(x) == len(p.x) {
		if value, violation := p.Truth(x); violation <= 0 {
			return value
		}
		return math.Inf(1)
	}
	v, least := p.x[len(x)], math.Inf(1)
	values := v.Values
	for k := 0; v.Values == nil && k <= cells; k++ {
		values = append(values, v.lo+(v.hi-v.lo)*float64(k)/float64(cells))
	}
	for _, value := range values {
		least = min(least, p.enumerate(append(x, value), cells))
	}
	return least
}

func TestTheOptimaOfOurOwnProblemsAreThoseOfAnEnumeration(t *testing.T) {
	for _, p := range slices.Concat(Suite(), HeldOut()) {
		if p.Name == "cantilever" || p.Name == "timer" {
			if least := p.enumerate(nil, 10_000); math.Abs(least-p.Optimum) > 3e-4*p.Optimum {
				t.Errorf("%s: %.7g, not %v", p.Name, least, p.Optimum)
			}
		}
	}
}
