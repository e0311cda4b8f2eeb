package bundle

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
)

func gaussian(rng *rand.Rand, n int) []float64 {
	v := make([]float64, n)
	for i := range v {
		v[i] = rng.NormFloat64()
	}
	return v
}

// randomMetric returns a metric, and its matrix times its weight.
func randomMetric(rng *rand.Rand, n int, weight float64) (*metric, *mat.SymDense) {
	var b mat.SymDense
	b.SymOuterK(1, mat.NewDense(n, 3*n, gaussian(rng, 3*n*n)))
	m := new(metric)
	m.begin(slices.Repeat([]float64{1}, n))
	for i, row := range m.Matrix {
		mat.Row(row, i, &b)
	}
	m.Weight = weight
	b.ScaleSym(weight, &b)
	return m, &b
}

func product(a mat.Matrix, v []float64) []float64 {
	var p mat.VecDense
	p.MulVec(a, mat.NewVecDense(len(v), v))
	return p.RawVector().Data
}

func (m *metric) dense() *mat.Dense {
	return mat.NewDense(len(m.Matrix), len(m.Matrix), slices.Concat(m.Matrix...))
}

func TestTheRootIsCholeskys(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 1))
	for n := 1; n <= 12; n++ {
		m, b := randomMetric(rng, n, math.Exp(rng.NormFloat64()))
		var cholesky mat.Cholesky
		var want mat.TriDense
		if !cholesky.Factorize(b) {
			t.Fatal("the matrix is not positive definite")
		}
		cholesky.LTo(&want)
		l, v := m.factor(), gaussian(rng, n)
		forward, backward := slices.Clone(v), slices.Clone(v)
		l.Forward(forward)
		l.Backward(backward)
		for name, pair := range map[string][2][]float64{
			"times": {l.Times(v), product(&want, v)}, "forward": {product(&want, forward), v}, "backward": {product(want.T(), backward), v},
		} {
			if !floats.EqualApprox(pair[0], pair[1], 1e-7) {
				t.Errorf("%s in %d dimensions: got %v, want %v", name, n, pair[0], pair[1])
			}
		}
	}
}

func TestLearningIsTheBFGSUpdate(t *testing.T) {
	rng := rand.New(rand.NewPCG(2, 2))
	for n := 1; n <= 8; n++ {
		// A weight below 1 has been borne out, and passes into the matrix.
		m, b := randomMetric(rng, n, []float64{1, 0.25}[n%2])
		s := gaussian(rng, n)
		bs := product(b, s)
		y := floats.AddScaledTo(make([]float64, n), bs, 3, s)
		b.SymRankOne(b, 1/floats.Dot(s, y), mat.NewVecDense(n, y))
		b.SymRankOne(b, -1/floats.Dot(s, bs), mat.NewVecDense(n, bs))
		if m.learn(s, y); !mat.EqualApprox(m.dense(), b, 1e-10) || m.Weight != 1 {
			t.Errorf("%d dimensions: got %v with the weight %v, want %v", n, m.Matrix, m.Weight, b)
		}
	}
}

func TestLearningKeepsTheMetricPositive(t *testing.T) {
	rng := rand.New(rand.NewPCG(3, 3))
	m, b := randomMetric(rng, 5, 1)
	if m.learn(make([]float64, 5), gaussian(rng, 5)); !mat.Equal(m.dense(), b) {
		t.Fatalf("a step of no length left %v", m.Matrix)
	}
	for range 5 {
		s := gaussian(rng, 5)
		before := floats.Dot(s, product(m.dense(), s))
		m.learn(s, floats.ScaleTo(make([]float64, 5), -1, s))
		kept := floats.Dot(s, product(m.dense(), s)) / before
		if !new(mat.Cholesky).Factorize(mat.NewSymDense(5, slices.Concat(m.Matrix...))) || math.Abs(kept-0.2) > 1e-9 {
			t.Fatalf("a concave step left %v of the curvature along it, in %v", kept, m.Matrix)
		}
	}
}

func TestOnlyASpoiltMetricBeginsAnew(t *testing.T) {
	for name, c := range map[string]struct{ matrix, want [][]float64 }{
		"indefinite": {[][]float64{{1, 2}, {2, 1}}, [][]float64{{2}, {0, 3}}},
		"NaN":        {[][]float64{{1, 0}, {0, math.NaN()}}, [][]float64{{2}, {0, 3}}},
		"infinite":   {[][]float64{{1, 0}, {0, math.Inf(1)}}, [][]float64{{2}, {0, 3}}},
		"singular":   {[][]float64{{1, 1}, {1, 1}}, [][]float64{{1}, {1, 0}}},
		"flat":       {[][]float64{{1, 0}, {0, 0}}, [][]float64{{1}, {0, 0}}},
	} {
		m := metric{Matrix: c.matrix, Diagonal: []float64{4, 9}, Weight: 1}
		for range 2 {
			if l := m.factor(); !floats.EqualApprox(slices.Concat(l...), slices.Concat(c.want...), 1e-3) || l[1][1] <= 0 {
				t.Errorf("%s: the root is %v, want about %v", name, l, c.want)
			}
		}
	}
}
