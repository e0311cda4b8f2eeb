package experiment

import (
	"math"
	"testing"

	"github.com/saddle/saddle/internal/classifier/dataset"
	"github.com/saddle/saddle/internal/testkit/publicdata"
	"github.com/saddle/saddle/solver/dro"
)

// references holds values for the paper's subsamples from an independent NumPy
// implementation: exact ones at 0 and at c, with c_j = 0.1·cos(j), and those at
// which one run of ZO-VRGDA ended after 4 million queries.
var references = []struct {
	name                  string
	features              int
	gradAt0, phiAtC, grad float64
	endPhi, endGrad       float64
}{
	{"mushrooms-200", 112, 0.822120399, 0.603372823, 0.600805873, 0.404, 0.23},
	{"w8a-100", 300, 0.307024266, 0.598141700, 0.310202489, 0.513, 0.14},
	{"a9a-150", 123, 0.584009960, 0.616981241, 0.681513850, 0.508, 0.09},
}

func paperProblem(t *testing.T, name string, features int) *dro.Problem {
	t.Helper()
	set, err := dataset.Load(publicdata.Path(t, "paper/"+name), nil, dataset.Options{Features: features})
	if err != nil {
		t.Fatal(err)
	}
	p, err := dro.New(set.Data, dro.Config{Penalty: 10})
	if err != nil {
		t.Fatal(err)
	}
	return p
}

func TestExactValuesMatchTheReference(t *testing.T) {
	for _, want := range references {
		p := paperProblem(t, want.name, want.features)
		x, _ := p.Start()
		check := func(wantPhi, wantGrad float64) {
			if phi, grad, _ := p.Exact(x); !(math.Abs(phi-wantPhi) <= 1e-8 && math.Abs(grad-wantGrad) <= 1e-8) {
				t.Errorf("%s: Φ = %v and ‖∇Φ‖ = %v, want %v and %v", want.name, phi, grad, wantPhi, wantGrad)
			}
		}
		check(0.595126570, want.gradAt0)
		for j := range x {
			x[j] = 0.1 * math.Cos(float64(j+1))
		}
		check(want.phiAtC, want.grad)
	}
}

func TestVRGDALandsNearTheReference(t *testing.T) {
	if testing.Short() {
		t.Skip("makes 12 million queries")
	}
	const budget = 4_000_000
	c := Comparison{Plan: Plan{Seeds: 1, Workers: 2}, Entrants: Methods([]string{"zo-vrgda"}), MaxQueries: budget}
	for _, want := range references {
		c.Sets = append(c.Sets, Set{want.name, paperProblem(t, want.name, want.features)})
	}
	results, err := c.Run(t.Context())
	if err != nil {
		t.Fatal(err)
	}
	for i, want := range references {
		if phi, grad := results[i][0].At(budget); !(phi.Median <= want.endPhi+0.015 && grad.Median <= want.endGrad+0.015) {
			t.Errorf("%s: Φ = %v and ‖∇Φ‖ = %v, want about %v and %v", want.name, phi.Median, grad.Median, want.endPhi, want.endGrad)
		}
	}
}
