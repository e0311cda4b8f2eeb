package dense

import (
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
)

func TestSolvesAgreeWithGonum(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 2))
	for n := 1; n < 12; n++ {
		m, b := Zeros(n, n), Zeros(n, 1)
		for i := range n + 1 {
			v := make([]float64, n)
			for k := range v {
				v[k] = rng.NormFloat64()
			}
			m.AddOuter(1, v)
			b[i%n][0] = rng.NormFloat64()
		}
		var want mat.VecDense
		byRoot := slices.Concat(b...)
		if err := want.SolveVec(mat.NewDense(n, n, slices.Concat(m...)), mat.NewVecDense(n, byRoot)); err != nil {
			t.Fatal(err)
		}
		root := m.Cholesky(0)
		root.Forward(byRoot)
		root.Backward(byRoot)
		if m.Scaled(-1).Cholesky(0) != nil || Zeros(n, n).Solve(b.Scaled(1)) || !m.Solve(b) {
			t.Errorf("n = %d: a negative, a singular or a regular matrix was taken for another kind", n)
		}
		if x := want.RawVector().Data; !floats.EqualApprox(byRoot, x, 1e-8) || !floats.EqualApprox(slices.Concat(b...), x, 1e-8) {
			t.Errorf("n = %d: got %v and %v, want %v", n, byRoot, b, x)
		}
	}
}
