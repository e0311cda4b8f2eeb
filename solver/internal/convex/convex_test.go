package convex

import (
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/saddle/saddle/solver/internal/parallel"
)

// sortedProjection is the textbook projection onto the simplex.
func sortedProjection(v []float64) []float64 {
	sorted := slices.Clone(v)
	slices.Sort(sorted)
	slices.Reverse(sorted)
	var sum, tau float64
	for i, x := range sorted {
		sum += x
		if t := (sum - 1) / float64(i+1); x > t {
			tau = t
		}
	}
	out := make([]float64, len(v))
	for i, x := range v {
		out[i] = max(x-tau, 0)
	}
	return out
}

func TestSimplexMatchesSorting(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 2))
	shapes := map[string]func(i int) float64{
		"normal":    func(int) float64 { return rng.NormFloat64() },
		"small":     func(int) float64 { return 0.01 * rng.NormFloat64() },
		"large":     func(int) float64 { return 100 * rng.NormFloat64() },
		"crowded":   func(int) float64 { return 2e-4 * rng.Float64() },
		"ties":      func(int) float64 { return 0.01 * float64(rng.IntN(4)) },
		"equal":     func(int) float64 { return -7 },
		"ascending": func(i int) float64 { return 1e-4 * float64(i) },
		"geometric": func(i int) float64 { return -math.Pow(1.1, float64(i%300)) * 1e-9 },
	}
	lengths := []int{parallel.Block, parallel.Block + 1, 5*parallel.Block + 7, 9 * parallel.Block}
	for n := 1; n <= 300; n++ {
		lengths = append(lengths, n)
	}
	crew := parallel.New(2)
	defer crew.Close()
	for name, shape := range shapes {
		for _, n := range lengths {
			v := make([]float64, n)
			for i := range v {
				v[i] = shape(i)
			}
			want, shared := sortedProjection(v), slices.Clone(v)
			Simplex{}.Project(v)
			if ProjectOn(crew, Simplex{}, shared); !slices.Equal(shared, v) {
				t.Fatalf("%s, n = %d: workers give other bits", name, n)
			}
			if !floats.EqualApprox(v, want, 1e-12) {
				t.Fatalf("%s, n = %d: got %v, want %v", name, n, v, want)
			}
		}
	}
}

func TestProjections(t *testing.T) {
	for _, c := range []struct {
		name     string
		set      Set
		in, want []float64
	}{
		{"huge simplex", Simplex{}, []float64{1e18, 1e18, -1e300}, []float64{0.5, 0.5, 0}},
		{"box", NewBox([]float64{0, 3, -1}, []float64{1, 3, 1}), []float64{-2, 9, 0.5}, []float64{0, 3, 0.5}},
		{"half-open box", NewBox(nil, []float64{1, 1}), []float64{-9, 9}, []float64{-9, 1}},
		{"inside ball", NewBall(nil, 6), []float64{3, 4}, []float64{3, 4}},
		{"outside ball", NewBall(nil, 1), []float64{3, 4}, []float64{0.6, 0.8}},
		{"far from ball", NewBall([]float64{1, 1}, 5), []float64{3e200, 4e200}, []float64{4, 5}},
	} {
		c.set.Project(c.in)
		if !floats.EqualApprox(c.in, c.want, 1e-14) {
			t.Errorf("%s: got %v, want %v", c.name, c.in, c.want)
		}
	}
}

func TestSimplexKeepsNaNVisible(t *testing.T) {
	for _, v := range [][]float64{{math.NaN(), 1, -5}, {1, -5, math.NaN()}, {math.Inf(1), 0}} {
		Simplex{}.Project(v)
		if Finite(v) {
			t.Errorf("got %v from a point that is not finite", v)
		}
	}
}

func TestCheck(t *testing.T) {
	for want, set := range map[string]Set{
		"1 lower and 2 upper":  NewBox([]float64{0}, []float64{1, 1}),
		"bounds [2, 1]":        NewBox([]float64{0, 2}, []float64{1, 1}),
		"bounds [NaN, 1]":      NewBox([]float64{math.NaN(), 0}, []float64{1, 1}),
		"radius -1":            NewBall(nil, -1),
		"1 coordinates, not 2": NewBall([]float64{0}, 1),
	} {
		if err := Check(set, 2); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want an error with %q", err, want)
		}
	}
}
