package noise

import (
	"errors"
	"math"
	"slices"
	"testing"

	"github.com/saddle/saddle/solver/internal/convex"
	"github.com/saddle/saddle/solver/internal/eval"
	"github.com/saddle/saddle/solver/internal/testkit/parttest"
)

// scene is a function of one variable, whose noise is measured beside 0.
type scene struct {
	name   string
	f      func(x float64) float64
	radius float64
	set    convex.Set

	deviation float64 // of its errors
	lines     int64   // that a measurement mostly takes at most, unless 0
}

// levels returns many measurements where noise is expected, and the counts of their
// lines, each in order.
func (s scene) levels(t *testing.T) (levels []float64, counts []int64) {
	t.Helper()
	return s.levelsAfter(t, Level{Measured: max(s.deviation, 1e-9*math.Abs(s.f(0)))})
}

func (s scene) levelsAfter(t *testing.T, before Level) (levels []float64, counts []int64) {
	t.Helper()
	for seed := range uint64(200) {
		p := parttest.Along(s.f, 0)
		p.XSet, p.Seed = s.set, seed
		r, f := p.Start(t)
		l := before
		l.See(s.f(0))
		parttest.Must(t, l.Measure(f, r.Z, []float64{s.radius}, r.Key()))
		levels, counts = append(levels, l.Measured), append(counts, f.Queries()/linePoints)
	}
	slices.Sort(levels)
	slices.Sort(counts)
	return levels, counts
}

func noisy(size float64) func(float64) float64 {
	return func(x float64) float64 { return 2 + x + x*x + size*parttest.Noise(x) }
}

func ripple(x float64) float64 { return 2 + x + 1e-3*math.Sin(1e5*x) }

var rightward, leftward = parttest.Cube(1, 0, 100), parttest.Cube(1, -100, 0)

func TestNoiseOfAKnownSize(t *testing.T) {
	uniform := 1 / math.Sqrt(12)
	failsRight := func(x float64) float64 { return noisy(1e-6)(x) + 0*math.Sqrt(-x) }
	for _, s := range []scene{
		{"small", noisy(1e-12), 1e-4, nil, 1e-12, 1},
		{"middling", noisy(1e-6), 1e-3, nil, 1e-6, 1},
		{"so large that it takes a second line", noisy(0.3), 1e-3, nil, 0.3, 2},
		{"on a vast f", func(x float64) float64 { return 1e30 * noisy(1e-6)(x) }, 1e-3, nil, 1e24, 1},
		{"on a tiny f", func(x float64) float64 { return 1e-30 * noisy(1e-6)(x) }, 1e-3, nil, 1e-36, 1},
		{"on a lower bound", noisy(1e-6), 1e-3, rightward, 1e-6, 1},
		{"on an upper bound", noisy(1e-6), 1e-3, leftward, 1e-6, 1},
		{"where f fails on the roomier side", failsRight, 1e-3, parttest.Cube(1, -1, 2), 1e-6, 3},
		{"six digits", func(x float64) float64 { return math.Round((2+x)*1e5) / 1e5 }, 1e-7, nil, 1e-5 * uniform, 4},
		{"one stair in reach", func(x float64) float64 { return math.Floor(2.5 + x) }, 1e-7, nil, uniform, 0},
		{"stairs as high as f", func(x float64) float64 { return math.Floor(2.5 + 100*x) }, 1e-2, nil, uniform, 2},
		{"a ripple finer than the radius", ripple, 1e-2, nil, 1e-3 / math.Sqrt2, 0},
	} {
		t.Run(s.name, func(t *testing.T) {
			levels, lines := s.levels(t)
			if median := levels[len(levels)/2]; median < s.deviation/3 || median > 3*s.deviation {
				t.Errorf("the median level is %g, want about %g", median, s.deviation)
			}
			if median := lines[len(lines)/2]; s.lines > 0 && median > s.lines {
				t.Errorf("it takes %d lines, want %d", median, s.lines)
			}
		})
	}
}

func TestAnUnexpectedNoiseMustShowOnThreeLines(t *testing.T) {
	for _, s := range []scene{
		{"noise", noisy(1e-6), 1e-3, nil, 1e-6, 3},
		{"unless it is too small to count as noisy", noisy(1e-12), 1e-4, nil, 1e-12, 2},
		{"or values have repeated", func(x float64) float64 { return math.Round((2+x)*1e5) / 1e5 }, 1e-5, nil, 1e-5 / math.Sqrt(12), 2},
		{"a ripple that a third line resolves", func(x float64) float64 { return 2 + 1e-3*math.Sin(1e6*x) }, 1e-3, nil, 0, 0},
	} {
		levels, lines := s.levelsAfter(t, Level{})
		if median := levels[len(levels)/2]; median < s.deviation/3 || median > 3*s.deviation+1e-12 || s.lines > 0 && lines[len(lines)/2] != s.lines {
			t.Errorf("%s: the median level is %g, in %d lines", s.name, median, lines[len(lines)/2])
		}
	}
}

func TestStairsCannotHideBehindASmoothPart(t *testing.T) {
	for _, height := range []float64{1e-8, 1e-7, 1e-6, 1e-5, 1e-4} {
		f := func(x float64) float64 { return math.Round((2+x)/height)*height + (x-1)*(x-1) }
		levels, _ := scene{f: f, radius: 3e-6}.levelsAfter(t, Level{})
		if low, high := levels[len(levels)/20], levels[len(levels)-1]; low < height/30 || high > 3*height {
			t.Errorf("stairs of %g: the levels go from %g to %g", height, low, high)
		}
	}
}

// kinks has one in about every 1e-4.
func kinks(x float64) (sum float64) {
	for k := range 200 {
		sum += math.Abs(x-6e-3*parttest.Noise(float64(k))) * parttest.Noise(float64(k), 1)
	}
	return 5 + sum
}

func TestKinksAndOneCliffAreNoStairs(t *testing.T) {
	cliff := func(x float64) float64 { return 2 + x + max(math.Copysign(1, x-1e-3), 0) }
	for name, f := range map[string]func(float64) float64{"kinks": kinks, "a cliff": cliff} {
		for _, radius := range []float64{3e-6, 1e-3} {
			if levels, _ := (scene{f: f, radius: radius}).levelsAfter(t, Level{}); levels[len(levels)*19/20] > 1e-12 {
				t.Errorf("%s, at a radius of %g: the levels reach %g", name, radius, levels[len(levels)*19/20])
			}
		}
	}
}

func TestKinksDoNotInflateAKnownNoise(t *testing.T) {
	f := func(x float64) float64 { return kinks(x) + 1e-7*parttest.Noise(x) }
	if levels, _ := (scene{f: f, radius: 3e-3, deviation: 1e-7}).levels(t); levels[len(levels)/2] > 1e-6 {
		t.Errorf("the median level is %g", levels[len(levels)/2])
	}
}

func TestALevelErrsOnTheHighSide(t *testing.T) {
	levels, _ := scene{f: noisy(1e-6), radius: 1e-3}.levels(t)
	if median := levels[len(levels)/2]; median < 1e-6 {
		t.Errorf("the median level is %g", median)
	}
}

func TestFewDigitsAreNeverMissed(t *testing.T) {
	sixDigits := func(x float64) float64 { return math.Round((2+x)*1e5) / 1e5 }
	oftenFailing := func(x float64) float64 {
		if x != 0 && math.Float64bits(x)%7 == 0 {
			return math.NaN()
		}
		return sixDigits(x)
	}
	for _, s := range []scene{
		{name: "on a line within one stair", f: sixDigits, radius: 1e-7},
		{name: "on a straight line over many", f: sixDigits, radius: 1e-3},
		{name: "among scattered failures", f: oftenFailing, radius: 1e-7},
	} {
		if levels, _ := s.levels(t); levels[0] < 1e-7 {
			t.Errorf("%s: the least level is %g", s.name, levels[0])
		}
	}
}

func TestShapeIsNotNoise(t *testing.T) {
	for _, s := range []scene{
		{name: "a parabola", f: noisy(0), radius: 1e-3, lines: 1},
		{name: "a constant", f: func(float64) float64 { return 2 }, radius: 1e-3},
		{name: "a wide curve", f: math.Exp, radius: 0.1},
		{name: "a steep rise", f: func(x float64) float64 { return 2 + 1e-6*math.Exp(600*x) }, radius: 0.01, set: rightward},
		{name: "a kink", f: func(x float64) float64 { return 2 + math.Abs(x-5e-4) }, radius: 1e-3, set: rightward},
		{name: "the foot of a root", f: func(x float64) float64 { return 2 + math.Pow(x, 0.25) }, radius: 1e-3, set: rightward},
		{name: "a ripple wider than the radius", f: ripple, radius: 1e-7},
		{name: "waves as high as f", f: func(x float64) float64 { return 2 + math.Sin(20*x) }, radius: 1},
		{name: "waves on a line that dwarfs f", f: func(x float64) float64 { return 2 + 1e3*x + 0.01*math.Sin(100*x) }, radius: 1},
	} {
		t.Run(s.name, func(t *testing.T) {
			levels, lines := s.levels(t)
			if high := levels[len(levels)*4/5]; high > 1e-13 {
				t.Errorf("a fifth of the levels are above %g", high)
			}
			if median := lines[len(lines)/2]; s.lines > 0 && median > s.lines {
				t.Errorf("it takes %d lines, want %d", median, s.lines)
			}
		})
	}
}

func TestPlainRoundingLeavesNoLevel(t *testing.T) {
	if levels, lines := (scene{f: noisy(0), radius: 1e-3}).levels(t); slices.Max(levels) != 0 || slices.Max(lines) > 1 {
		t.Errorf("got up to %g, in up to %d lines", slices.Max(levels), slices.Max(lines))
	}
}

func TestAZeroOfFTakesItsScaleFromTheLine(t *testing.T) {
	r, f := parttest.Along(func(x float64) float64 { return x * (1 + x) }, 0).Start(t)
	var l Level
	if parttest.Must(t, l.Measure(f, r.Z, []float64{1e-3}, r.Key())); l.Noisy() || l.Scale() < 1e-5 || f.Queries() > 2*linePoints {
		t.Errorf("got %+v in %d queries", l, f.Queries())
	}
}

func TestASurveyLooksBothWaysIfThereIsRoom(t *testing.T) {
	for _, c := range []struct {
		set   convex.Set
		below int
	}{{nil, linePoints / 2}, {rightward, 0}} {
		var asked []float64
		p := parttest.Along(func(x float64) float64 { asked = append(asked, x); return noisy(1e-3)(x) }, 0)
		p.XSet = c.set
		r, f := p.Start(t)
		l := Level{Magnitude: 2}
		parttest.Must(t, l.Survey(f, r.Z, []float64{0.05}, r.Key()))
		first := slices.Sorted(slices.Values(asked[:min(len(asked), linePoints)]))
		if below, atZ := slices.BinarySearch(first, 0); below != c.below || atZ || !l.Noisy() {
			t.Errorf("in %v: the first line is %v, and the level %g", c.set, first, l.Measured)
		}
	}
}

func TestRaggedMeansMoreThanTheKnownNoise(t *testing.T) {
	for _, c := range []struct {
		name  string
		f     func(float64) float64
		known float64
		want  bool
	}{
		{"smooth", math.Exp, 0, false},
		{"noisy", noisy(1e-6), 0, true},
		{"as noisy as was known", noisy(1e-6), 1e-6, false},
		{"flat", func(float64) float64 { return 2 }, 0, true},
		{"failing", func(float64) float64 { return math.NaN() }, 0, true},
	} {
		r, f := parttest.Along(c.f, 0).Start(t)
		l := Level{Magnitude: 2, Measured: c.known}
		if got, err := l.Ragged(f, r.Z, []float64{0.05}, r.Key()); got != c.want || err != nil {
			t.Errorf("%s: got %v, %v", c.name, got, err)
		}
	}
}

func TestASpentBudgetLeavesTheLevelStale(t *testing.T) {
	p := parttest.Along(noisy(1e-6), 0)
	p.MaxQueries = linePoints - 1
	r, f := p.Start(t)
	l := Level{Magnitude: 2}
	if err := l.Measure(f, r.Z, []float64{1e-3}, r.Key()); !errors.Is(err, eval.ErrBudget) || !l.Stale() {
		t.Errorf("got %+v, %v", l, err)
	}
}
