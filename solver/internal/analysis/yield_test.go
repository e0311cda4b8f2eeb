package analysis

import (
	"math"
	"testing"

	"gonum.org/v1/gonum/stat/distuv"
)

func TestIntervalIsTheBetaDistributions(t *testing.T) {
	for _, n := range []int{1, 2, 10, 1000, 1_000_000} {
		for _, k := range []int{0, 1, n / 3, n - 1, n} {
			wantLow, wantHigh := 0.0, 1.0
			if k > 0 {
				wantLow = distuv.Beta{Alpha: float64(k), Beta: float64(n - k + 1)}.Quantile(0.025)
			}
			if k < n {
				wantHigh = distuv.Beta{Alpha: float64(k + 1), Beta: float64(n - k)}.Quantile(0.975)
			}
			if low, high := Interval(k, n); math.Abs(low-wantLow) > 1e-8 || math.Abs(high-wantHigh) > 1e-8 {
				t.Errorf("%d of %d: %v to %v, want %v to %v", k, n, low, high, wantLow, wantHigh)
			}
		}
	}
}

func TestCutNormalHasItsMean(t *testing.T) {
	const draws = 100_000
	for _, hi := range []float64{0.9, 2, math.Inf(1)} { // the first is narrow enough for uniform proposals
		var sum float64
		for key := range uint64(draws) {
			sum += cutNormal(0, 1, 0, hi, key)
		}
		unit := distuv.UnitNormal
		if want := (unit.Prob(0) - unit.Prob(hi)) / (unit.CDF(hi) - 0.5); math.Abs(sum/draws-want) > 0.01*want {
			t.Errorf("cut off at 0 and %v, the mean is %v, want %v", hi, sum/draws, want)
		}
	}
}
