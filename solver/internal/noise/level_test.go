package noise

import (
	"math"
	"testing"
)

// after returns the level after some measurements, with f now of a given size.
func after(now float64, seen ...observation) *Level {
	l := new(Level)
	for _, s := range seen {
		l.See(s.Magnitude)
		l.record(s.Noise)
	}
	l.See(now)
	return l
}

func TestTheLevelAsFMoves(t *testing.T) {
	exact, once := []observation{{0, 1}}, []observation{{1e-6, 1}}
	relative, absolute := []observation{{1e-3, 1e3}, {1e-6, 1}}, []observation{{1e-6, 1e3}, {1e-6, 1}}
	for _, c := range []struct {
		name    string
		seen    []observation
		now     float64
		typical float64
		stale   bool
	}{
		{"never measured", nil, 1, Roundoff, true},
		{"exact, and near", exact, 0.1, 0.1 * Roundoff, false},
		{"exact, and far below", exact, 1e-3, 1e-3 * Roundoff, true},
		{"exact, and far above", exact, -1e3, 1e3 * Roundoff, true},
		{"one measurement is taken to fall with f", once, 0.1, 1e-7, false},
		{"but not far", once, 0.02, 2e-8, true},
		{"and not to rise", once, 10, 1e-6, false},
		{"a trend holds over as wide a range again", relative, 2e-3, 2e-9, false},
		{"and no wider", relative, 2e-4, 2e-10, true},
		{"nor where f has risen", relative, 1e3, 1e-6, true},
		{"nor without end", []observation{{1e6, 1e12}, {1e-6, 1}}, 1e-6, 1e-12, true},
		{"noise that did not fall stays", absolute, 0.02, 1e-6, false},
		{"until f is far away", absolute, 1e-3, 1e-6, true},
	} {
		if l := after(c.now, c.seen...); math.Abs(l.Typical()/c.typical-1) > 1e-9 || l.Stale() != c.stale {
			t.Errorf("%s: the noise is %g and stale is %v, want %g and %v", c.name, l.Typical(), l.Stale(), c.typical, c.stale)
		}
	}
}

func TestAnExpiredLevelIsStale(t *testing.T) {
	for _, noise := range []float64{0, 1e-6} {
		l := after(1, observation{noise, 1})
		if l.Expire(); !l.Stale() {
			t.Errorf("%+v is not stale", l)
		}
	}
}

func TestRoundingFromALargerFIsNotNoisy(t *testing.T) {
	if l := after(1e-6, observation{1e-14, 1}); l.Noisy() {
		t.Errorf("%+v is noisy", l)
	}
}

func TestTheScaleWhereFNearsZero(t *testing.T) {
	if l := (Level{Magnitude: 1e-30, Progress: 0.5}); l.Scale() < 1e-6 {
		t.Errorf("the terms of f are forgotten: %g", l.Scale())
	}
	if l := (Level{Magnitude: 1, Progress: 1e20}); l.Scale() != 1 {
		t.Errorf("a far start sets the scale: %g", l.Scale())
	}
	if l := (Level{}); !(l.Typical() > 0) {
		t.Errorf("the noise is %g", l.Typical())
	}
}

func TestContrastIsNearTheCubeRootOfSignalToNoise(t *testing.T) {
	for _, c := range []struct {
		name string
		l    Level
		want float64
	}{
		{"twelve digits", Level{Magnitude: 1, Measured: 1e-12}, 1e4},
		{"a constant is no signal", Level{Magnitude: 1e12, Progress: 1e3, Measured: 1e-3}, 1e3},
		{"two digits", Level{Magnitude: 1, Measured: 1e-2}, leastContrast},
	} {
		if got := c.l.Contrast(); got < c.want/2 || got > 2*c.want {
			t.Errorf("%s: got %g, want about %g", c.name, got, c.want)
		}
	}
}

func TestNoiseAddsInSquaresAndRoundingInProportion(t *testing.T) {
	noisy, exact := Level{Magnitude: 1, Measured: 1e-6}, Level{Magnitude: 1}
	if noisy.Within(0.25) != 0.5e-6 || exact.Within(0.25) != Roundoff/4 {
		t.Errorf("got %g and %g", noisy.Within(0.25), exact.Within(0.25))
	}
}

func TestOnlyASmallGainIsNearTheNoise(t *testing.T) {
	if l := (Level{Magnitude: 1, Measured: 1e-9}); !l.Near(1e-6) || l.Near(0.01) {
		t.Errorf("got %v and %v", l.Near(1e-6), l.Near(0.01))
	}
}

func TestACeilingIsHigherBeforeAnyProgress(t *testing.T) {
	var l Level
	if l.Fell(-1); l.Ceiling(0, 0) < 300 || l.Ceiling(0, 0) > 1e4 {
		t.Errorf("before any progress: %g", l.Ceiling(0, 0))
	}
	l.Fell(2)
	for _, c := range [][2]float64{{0, 0}, {-100, 0}, {0, 100}} {
		size := max(2, -c[0], c[1])
		if rise := l.Ceiling(c[0], c[1]) - c[0]; rise < 10*size || rise > 100*size {
			t.Errorf("value and gain %v: the ceiling is %g higher", c, rise)
		}
	}
}
