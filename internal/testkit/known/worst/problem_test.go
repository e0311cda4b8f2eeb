package worst

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"
)

// accuracy is what the oracles and the optima promise.
const accuracy = 1e-9

func all() []Problem { return slices.Concat(Suite(), HeldOut()) }

// forEach runs a test on every problem, or in a short run on a few.
func forEach(t *testing.T, test func(t *testing.T, p Problem, rng *rand.Rand)) {
	for i, p := range all() {
		if !testing.Short() || i%16 == 0 {
			t.Run(p.Name, func(t *testing.T) { test(t, p, rand.New(rand.NewPCG(uint64(i), 0))) })
		}
	}
}

// toward returns the point a share of the way from a to b.
func toward(a, b vec, share float64) vec { return add(a, scale(share, sub(b, a))) }

func (r region) holds(v vec) bool {
	return slices.EqualFunc(v, r.nearest(v), func(a, b float64) bool { return math.Abs(a-b) <= 1e-12*(1+math.Abs(a)) })
}

func TestNamesAreDistinct(t *testing.T) {
	seen := map[string]bool{}
	for _, p := range all() {
		if seen[p.Name] {
			t.Errorf("two problems are named %q", p.Name)
		}
		seen[p.Name] = true
	}
}

func TestFIsMadeOfTheQueries(t *testing.T) {
	forEach(t, func(t *testing.T, p Problem, _ *rand.Rand) {
		posed, _ := p.Pose(1)
		if other, _ := p.Pose(2); slices.Equal(posed.X0, other.X0) || !p.x.holds(posed.X0) || !p.y.holds(posed.Y0) {
			t.Errorf("the start %v, %v is outside its sets, or the same for two seeds", posed.X0, posed.Y0)
		}
		values := tabulate(max(posed.Samples, 1), func(k int) float64 { return posed.F(posed.X0, posed.Y0, uint64(k)) })
		got, want := floats.Sum(values)/float64(len(values)), p.f(posed.X0, posed.Y0)
		if p.WorstSample {
			got = slices.Max(values)
		}
		if miss := math.Abs(got/want - 1); miss > 1e-5 || (miss > 1e-14) != (p.digits > 0) {
			t.Errorf("the queries give %v for an f of %v, with %d digits", got, want, p.digits)
		}
	})
}

// bruteForce climbs by random steps of every size, from a y.
func bruteForce(p Problem, x, y vec, steps int, rng *rand.Rand) float64 {
	best, sides := p.f(x, y), sub(p.y.hi, p.y.lo)
	for range steps {
		step := mul(sides, source{rng}.vector(len(y), math.Pow(1e-6, sq(rng.Float64()))))
		for i := range step {
			step[i] *= float64(rng.IntN(2))
		}
		trial := p.y.nearest(add(y, step))
		if value := p.f(x, trial); value > best {
			y, best = trial, value
		}
	}
	return best
}

// Φ is a value of f at a y of the set, so it can only be too low.
func TestBruteForceFindsNoWorseCase(t *testing.T) {
	const points, climbs, steps = 4, 4, 300
	forEach(t, func(t *testing.T, p Problem, rng *rand.Rand) {
		for _, share := range []float64{0, 1e-4, 0.1, 1} {
			for range points {
				x := toward(p.Answer, p.x.draw(rng), share)
				y, phi := p.worst(x), p.Phi(x)
				if !p.y.holds(y) {
					t.Fatalf("at %v the oracle's y is outside its set: %v", x, y)
				}
				for range climbs {
					if found := bruteForce(p, x, y, steps, rng); !(found <= phi+accuracy*max(1, math.Abs(phi)/100)) {
						t.Fatalf("at %v the oracle says %v, but f reaches %v", x, phi, found)
					}
					y = p.y.draw(rng)
				}
			}
		}
	})
}

// ellipsoid minimises Φ by the ellipsoid method, which kinks do not hinder, until
// its axes have shrunk by about a factor.
func ellipsoid(p Problem, x, radii vec, factor float64) peak {
	axes := matrix(tabulate(len(x), func(i int) vec {
		axis := make(vec, len(x))
		axis[i] = radii[i]
		return axis
	}))
	n := float64(max(len(x), 2))
	best := peak{value: math.Inf(1)}
	for range int(2 * n * n * math.Log(factor)) {
		y, inside := p.worst(x), p.x.nearest(x)
		value := p.f(x, y)
		if !slices.Equal(x, inside) {
			value = p.Phi(inside)
		}
		if value < best.value {
			best = peak{inside, value}
		}
		// A steep enough penalty on the distance to the set is exact.
		penalised := func(step float64, axis vec) float64 {
			at := add(x, scale(step, axis))
			return p.f(at, y) + 100*floats.Distance(at, p.x.nearest(at), 2)
		}
		cut := ofLength(1, tabulate(len(x), func(i int) float64 { return penalised(1e-3, axes[i]) - penalised(-1e-3, axes[i]) }))
		move := axes.transposed().times(cut)
		x = sub(x, scale(1/(n+1), move))
		for i, axis := range axes {
			floats.AddScaled(axis, (math.Sqrt((n-1)/(n+1))-1)*cut[i], move)
			floats.Scale(n/math.Sqrt(n*n-1), axis)
		}
	}
	return best
}

func TestTheAnswerIsTheLeastPhi(t *testing.T) {
	forEach(t, func(t *testing.T, p Problem, rng *rand.Rand) {
		if phi := p.Phi(p.Answer); !p.x.holds(p.Answer) || !(math.Abs(phi-p.Optimum) <= accuracy) {
			t.Errorf("Φ is %v at the answer, not %v; or the answer is outside its set", phi, p.Optimum)
		}
		for range 20 {
			if x := p.x.draw(rng); p.Phi(x) < p.Optimum {
				t.Errorf("Φ is %v at %v, below %v", p.Phi(x), x, p.Optimum)
			}
		}
		// The search starts near the answer, since Φ need not be convex.
		start := toward(p.Answer, p.x.draw(rng), 1e-3)
		radii := scale(2*math.Sqrt(float64(len(start))), each(sub(start, p.Answer), math.Abs))
		if found := ellipsoid(p, start, radii, 1e6); !(found.value >= p.Optimum-accuracy && found.value <= p.Optimum+exactTolerance) {
			t.Errorf("a search ends with Φ = %v at %v, not %v", found.value, found.at, p.Optimum)
		}
	})
}
