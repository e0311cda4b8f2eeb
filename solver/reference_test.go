package solver_test

import (
	"math"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/saddle/saddle/internal/classifier/dataset"
	"github.com/saddle/saddle/internal/testkit/publicdata"
	"github.com/saddle/saddle/solver"
	"github.com/saddle/saddle/solver/dro"
)

// paperProblem returns one of the paper's files, and its problem.
func paperProblem(t *testing.T, name string) (*dataset.Set, *dro.Problem) {
	t.Helper()
	set, err := dataset.Load(publicdata.Path(t, "paper/"+name), nil, dataset.Options{})
	if err != nil {
		t.Fatal(err)
	}
	p, err := dro.New(set.Data, dro.Config{Penalty: 10})
	if err != nil {
		t.Fatal(err)
	}
	return set, p
}

// The paper's experiment as a user would write it: a plain F on package math,
// with no supports. The infima are from SciPy, on exact gradients.
func TestAutoOnThePapersData(t *testing.T) {
	if testing.Short() {
		t.Skip("makes 12 million queries")
	}
	for name, infimum := range map[string]float64{"a9a-150": 0, "w8a-100": 0.1261, "mushrooms-200": 0} {
		set, exact := paperProblem(t, name)
		x0, y0 := exact.Start()
		n := float64(len(y0))
		res := mustSolve(t, solver.Problem{
			F: func(x, y []float64, i uint64) float64 {
				var score float64
				index, value := set.Row(int(i))
				for k, j := range index {
					score += value[k] * x[j]
				}
				loss := math.Log1p(math.Exp(-set.Label[i] * score))
				return n*y[i]*2*math.Log1p(loss/2) - 10*(floats.Dot(y, y)-2*floats.Sum(y)/n+1/n)
			},
			X0: x0, Y0: y0, Samples: len(y0), YSet: solver.Simplex(),
		}, solver.Options{MaxQueries: 4_000_000})
		if phi, gradNorm, _ := exact.Exact(res.X); !(gradNorm <= 1e-4 && math.Abs(phi-infimum) <= 1e-3) {
			t.Errorf("%s: Φ = %g and ‖∇Φ‖ = %g, with an infimum of %g", name, phi, gradNorm, infimum)
		}
	}
}
