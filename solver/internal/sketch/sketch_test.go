package sketch

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/saddle/saddle/solver/internal/convex"
	"github.com/saddle/saddle/solver/internal/differences"
	"github.com/saddle/saddle/solver/internal/testkit/objectivetest"
	"github.com/saddle/saddle/solver/internal/testkit/parttest"
)

func begin(t *testing.T, p objectivetest.Problem, z []float64, key uint64) *Sketch {
	t.Helper()
	f, x, y := p.Open(t)
	g := differences.New(f, rand.NewPCG(key, 1).Uint64)
	value, err := g.Value(z)
	if err == nil {
		g.Noise.See(value)
		err = g.WatchNoise(z)
	}
	if err != nil {
		t.Fatal(err)
	}
	s := New(x, y, f, g)
	s.Begin(z, value, key)
	return s
}

func (s *Sketch) mustStep(t *testing.T) {
	t.Helper()
	if err := s.Step(); err != nil {
		t.Fatal(err)
	}
}

func (s *Sketch) finish(t *testing.T) *Sketch {
	t.Helper()
	for !s.Done {
		s.mustStep(t)
	}
	return s
}

func all(n int, v float64) []float64 { return slices.Repeat([]float64{v}, n) }

// from returns the squared distance from the point whose coordinates are all c.
func from(c float64, v []float64) (sum float64) {
	for _, at := range v {
		sum += (at - c) * (at - c)
	}
	return sum
}

func TestOnePassSolvesASeparableProblem(t *testing.T) {
	for _, c := range []struct{ n, mostSteps int }{{96, 8}, {2048, 70}} {
		s := begin(t, objectivetest.Of(c.n, 0, func(x, _ []float64) float64 { return from(3, x) }), all(c.n, 0), 1).finish(t)
		// A step takes its differences and, knowing the last one's length, one trial.
		spare := s.f.Queries() - int64(c.n+s.Steps)
		if left := from(3, s.Z); left > 0.75e-3 || s.Value != left || s.Steps > c.mostSteps || spare > 20 {
			t.Errorf("%d variables: %g is left after %d steps and %d spare queries", c.n, left, s.Steps, spare)
		}
	}
}

// In each pair, x pulls on its own y alone. Φ = (x − 1)² + 25x².
func TestPhiFallsThoughYRespondsStrongly(t *testing.T) {
	const n = 160
	p := objectivetest.Of(n, n, func(x, y []float64) float64 { return from(1, x) + 10*floats.Dot(x, y) - from(0, y) })
	phi := func(x []float64) float64 { return from(1, x) + 25*from(0, x) }
	steps, rises := 0, 0
	for key := range uint64(10) {
		s := begin(t, p, slices.Concat(all(n, 2), all(n, 10)), key)
		for !s.Done {
			before := phi(s.Z[:n])
			s.mustStep(t)
			if steps++; phi(s.Z[:n]) > before {
				rises++
			}
		}
		if left := phi(s.Z[:n]) / phi(all(n, 2)); left > 0.75 {
			t.Errorf("key %d: %g of Φ is left", key, left)
		}
	}
	// The response is a random estimate, which is now and then too low.
	if rises > steps/50 {
		t.Errorf("Φ rose in %d of %d steps", rises, steps)
	}
}

// coupled is the problem above, with a weaker pull on the first few x alone, and some noise.
func coupled(t *testing.T, dimX, dimY int, noise float64, key uint64) (s *Sketch, phi, first float64) {
	t.Helper()
	phiAt := func(x []float64) float64 { return from(1, x) + 2.25*from(0, x[:dimY]) }
	s = begin(t, objectivetest.Of(dimX, dimY, func(x, y []float64) float64 {
		return from(1, x) + 3*floats.Dot(x[:dimY], y) - from(0, y) + noise*parttest.Noise(slices.Concat(x, y)...)
	}), slices.Concat(all(dimX, 2), all(dimY, 3)), key).finish(t)
	return s, phiAt(s.Z[:dimX]), phiAt(all(dimX, 2))
}

func TestNoiseDoesNotHideTheResponse(t *testing.T) {
	for key := range uint64(4) {
		if _, phi, first := coupled(t, 160, 160, 1e-3, key); phi > first/2 {
			t.Errorf("key %d: Φ went from %g to %g", key, first, phi)
		}
	}
}

func TestAShortYKeepsUpWithX(t *testing.T) {
	for key := range uint64(4) {
		if s, phi, _ := coupled(t, 320, 48, 0, key); s.Value < 0.9*phi {
			t.Errorf("key %d: f is %g, where Φ is %g", key, s.Value, phi)
		}
	}
}

func TestYIsCovered(t *testing.T) {
	for _, c := range []struct{ dimX, dimY int }{{96, 230}, {160, 800}, {320, 24}} {
		p := objectivetest.Of(c.dimX, c.dimY, func(x, y []float64) float64 { return from(1, x) - from(1, y) })
		s := begin(t, p, all(c.dimX+c.dimY, 0), 1)
		if gap := from(1, s.finish(t).Z[c.dimX:]); gap > 1e-3 {
			t.Errorf("%+v: the gap is %g at the end", c, gap)
		}
	}
}

func TestASketchGivesUpWhereTheResponseCannotBeForeseen(t *testing.T) {
	for name, inY := range map[string]func(y []float64) float64{
		"linear": func(y []float64) float64 { return floats.Sum(y) / 3 },
		"convex": func(y []float64) float64 { return from(0, y) },
	} {
		for key := range uint64(20) {
			z := all(126, 0.1+float64(key)/7)
			s := begin(t, objectivetest.Of(96, 30, func(x, y []float64) float64 { return from(1, x) + inY(y) }), z, key)
			if s.mustStep(t); !s.Done || !slices.Equal(s.Z, z) {
				t.Errorf("%s, key %d: the sketch goes on", name, key)
			}
		}
	}
}

func TestAStepOnASimplexMovesOnlyItsPart(t *testing.T) {
	const n = 128
	target := floats.Span(make([]float64, n), 0.5/n, 1.5/n)
	p := objectivetest.Of(n, 0, func(x, _ []float64) float64 { return math.Pow(floats.Distance(x, target, 2), 2) + floats.Sum(x) })
	p.XSet = convex.Simplex{}
	s := begin(t, p, all(n, 1.0/n), 1).finish(t)
	if left := floats.Distance(s.Z, target, 2) / floats.Distance(all(n, 1.0/n), target, 2); left > 0.5 {
		t.Errorf("%g of the way is left", left)
	}
}

func TestNoStepRunsAway(t *testing.T) {
	s := begin(t, objectivetest.Of(96, 0, func(x, _ []float64) float64 { return floats.Sum(x) }), all(96, 0), 1).finish(t)
	if lowest := floats.Min(s.Z); lowest < -20 || lowest > -1 {
		t.Errorf("a coordinate went from 0 to %g", lowest)
	}
}
