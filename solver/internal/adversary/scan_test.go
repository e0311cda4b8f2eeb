package adversary

import (
	"math"
	"slices"
	"testing"
)

func (c scene) search(t *testing.T) *search {
	t.Helper()
	a, top := c.open(t, 1)
	return a.begin(origin, []Case{top}, slack)
}

// peaks scans every coordinate, and also returns the queries that it took.
func (c scene) peaks(t *testing.T, between int, key uint64) ([]Case, int64) {
	t.Helper()
	s, coordinates := c.search(t), make([]int, len(c.top))
	for i := range coordinates {
		coordinates[i] = i
	}
	peaks, err := s.scan(s.f, s.top, coordinates, between, key)
	if err != nil {
		t.Fatal(err)
	}
	return peaks, s.f.Queries() - s.began
}

func TestAScanRefinesOnlyThePeaksThatMayMatter(t *testing.T) {
	const between = 20
	for _, c := range []struct {
		height float64
		more   int64
	}{{2, 1}, {-50, 0}} {
		hills := scene{f: func(y []float64) float64 { return max(1-1e3*square(y[0]+1), c.height-10*square(y[0]-0.5)) }, top: []float64{-1}}
		for key := range uint64(10) {
			peaks, queries := hills.peaks(t, between, key)
			if len(peaks) != 1 || queries > between+1+c.more || c.more > 0 && peaks[0].Value < c.height-1e-4 {
				t.Errorf("a hill of height %g, key %d: %+v after %d queries", c.height, key, peaks, queries)
			}
		}
	}
}

func TestAScanSeesNoPeakWithinTheSlack(t *testing.T) {
	c := scene{f: func(y []float64) float64 { return slack / 4 * math.Sin(1e3*y[0]) }, top: all(1, 0)}
	if peaks, _ := c.peaks(t, 20, 1); peaks != nil {
		t.Errorf("found %+v", peaks)
	}
}

func TestScansLookInNewPlaces(t *testing.T) {
	c := scene{f: beside(0.05, 1e9, 0.3), top: all(1, 0)}
	for key := range uint64(60) {
		if peaks, _ := c.peaks(t, 4, key); peaks != nil {
			return
		}
	}
	t.Error("no scan met a spike that covers a twentieth of its line")
}

func TestAScanTriesAllGainsAtOnce(t *testing.T) {
	c := scene{f: func(y []float64) float64 { return from(-0.1, y) }, top: all(30, -1)}
	if peaks, _ := c.peaks(t, 0, 1); !slices.Equal(peaks[0].Y, all(30, 1)) {
		t.Errorf("the highest peak is %+v", peaks[0])
	}
}

func TestAWandererHopsBetweenCornersUnlessItIsRationed(t *testing.T) {
	// Every corner in the first three is a maximum, and the last follows the first.
	c := scene{f: func(y []float64) float64 { return from(-0.1, y[:3]) - square(y[3]-y[0]/10) }, top: []float64{-1, -1, -1, -0.1}, rugged: true}
	for until, want := range map[int64]float64{math.MaxInt64: 3 * 1.21, 1000: 3 * 0.81} {
		s := c.search(t)
		s.until = until
		if end, err := s.wander(s.f, s.top, Goal{Gap: slack, Limit: math.Inf(1)}, 1); err != nil || math.Abs(end.Value-want) > 1e-6 {
			t.Errorf("until %d: %+v and %v, want the value %g", until, end, err, want)
		}
	}
}

func TestRoundingIsNoSagBelowAChord(t *testing.T) {
	c := scene{f: func(y []float64) float64 { return -float64(float32(1e3 * (y[0] + 1))) }, top: all(1, -1)}
	var cases []Case
	for k := range 50 {
		y := []float64{math.Sin(float64(k))}
		cases = append(cases, Case{Y: y, Value: c.f(y) + 1e-5})
	}
	s := c.search(t)
	if apart, err := s.apartFrom(s.top, cases); err != nil || slices.Contains(apart, true) {
		t.Errorf("on a line: %v, %v", apart, err)
	}
}

func TestAnAscentSurvivesBeingEnclosed(t *testing.T) {
	a, top := scene{f: func(y []float64) float64 { return y[0] + 0*math.Sqrt(-square(y[1]-0.5)*max(y[0]-0.4, 0)) }, top: all(2, 0)}.open(t, 1)
	start := Case{Y: all(2, 0.5), Value: 0.5}
	if ends, err := a.Climb(origin, []Case{top, start}, Goal{Limit: math.Inf(1)}); err != nil || ends[1].Value < start.Value {
		t.Errorf("%+v, %v", ends, err)
	}
}

func TestAscentsThatMeetGiveOneCase(t *testing.T) {
	a, _ := scene{f: bowl, top: all(2, 0)}.open(t, 1)
	if worse, err := a.Beating(origin, Case{Y: all(2, 1)}, []Case{{Y: all(2, 0.5)}, {Y: all(2, -0.5)}}, slack); err != nil || len(worse) != 1 {
		t.Errorf("%+v, %v", worse, err)
	}
}

func TestAClimbTeachesTheNext(t *testing.T) {
	a, _ := scene{f: tilted, top: all(8, 0)}.open(t, 1)
	var costs []int64
	for _, at := range []float64{0.01, -0.01} {
		before, y := a.f.Queries(), all(8, at)
		if _, err := a.Climb(origin, []Case{{Y: y, Value: tilted(y)}}, Goal{Gap: slack, Limit: math.Inf(1)}); err != nil {
			t.Fatal(err)
		}
		costs = append(costs, a.f.Queries()-before)
	}
	if 5*costs[1] > 4*costs[0] {
		t.Errorf("two like climbs took %v queries", costs)
	}
}

func TestAnAllowanceIsNeverTooSmallToBeOfUse(t *testing.T) {
	for _, c := range []struct {
		name  string
		scene scene
		holds func(Findings) bool
	}{
		{"many samples", scene{f: bowl, top: all(2, 0), samples: 100}, func(f Findings) bool { return f.Lines > 0 }},
		{"a few samples", scene{f: bowl, top: all(2, 0), samples: 20}, func(f Findings) bool { return f.Ascents > 0 && f.Queries > 60*20 }},
	} {
		a, top := c.scene.open(t, 1)
		if found, err := a.Audit(origin, []Case{top}, slack, 0); err != nil || !c.holds(found) {
			t.Errorf("%s: %+v, %v", c.name, found, err)
		}
	}
}
