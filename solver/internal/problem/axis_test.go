package problem

import (
	"math"
	"testing"

	"pgregory.net/rapid"
)

func TestAxisIsExactAtItsStartAndBounds(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		start := math.Pow(10, rapid.Float64Range(-15, 15).Draw(t, "start"))
		lo, hi := start/rapid.Float64Range(1.001, 1e6).Draw(t, "below"), start*rapid.Float64Range(1.001, 1e6).Draw(t, "above")
		a := newAxis(start, lo, hi)
		if a.value(0) != start || a.value(a.From) != lo || a.value(a.To) != hi {
			t.Fatalf("got %v, %v and %v", a.value(0), a.value(a.From), a.value(a.To))
		}
		u := rapid.Float64Range(a.From, a.To).Draw(t, "u")
		if v := a.value(u); v < lo || v > hi || math.Abs(math.Log(v/start)-u) > 1e-13 {
			t.Fatalf("%v gives %v", u, v)
		}
	})
}

func TestOpenAxisStaysPositiveAndFinite(t *testing.T) {
	for _, lo := range []float64{0, math.Inf(-1)} {
		a := newAxis(2, lo, math.Inf(1))
		if low, high := a.value(-1e4), a.value(1e4); !math.IsInf(a.From, -1) || !math.IsInf(a.To, 1) || low <= 0 || high > math.MaxFloat64 {
			t.Errorf("the axis is %v to %v, and gives %v to %v", a.From, a.To, low, high)
		}
	}
}
