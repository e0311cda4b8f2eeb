package bench_test

import (
	"fmt"
	"slices"
	"testing"

	"github.com/saddle/saddle/bench/baseline"
	"github.com/saddle/saddle/internal/classifier/dataset"
	"github.com/saddle/saddle/internal/testkit/publicdata"
	"github.com/saddle/saddle/kernels"
	"github.com/saddle/saddle/solver"
	"github.com/saddle/saddle/solver/dro"
)

const passRadius = 1e-5

// randomRows returns rows that each hold every so many of the features.
func randomRows(rows, length, every int) dro.Data {
	data := dro.Data{Features: length * every, RowStart: []int{0}, Value: make([]float64, rows*length)}
	kernels.Normal(data.Value, 1, 0)
	for i := range rows {
		for k := range length {
			data.Index = append(data.Index, int32(k*every+(i+k*(i/every))%every))
		}
		data.RowStart, data.Label = append(data.RowStart, len(data.Index)), append(data.Label, float64(1-i%2*2))
	}
	return data
}

// trainingProblem is that of default training, with no L2 term, at a random x.
func trainingProblem(b *testing.B, data dro.Data) (p solver.Problem, penalty float64) {
	penalty = float64(len(data.Label)) / 2
	robust, err := dro.New(data, dro.Config{Penalty: penalty, Separable: true, Bias: true})
	if err != nil {
		b.Fatal(err)
	}
	p = solver.Problem{Batch: robust.Batch, Sweep: robust.Sweep, Support: robust.Support, Samples: robust.Samples()}
	p.X0, p.Y0 = robust.Start()
	kernels.Normal(p.X0, 2, 0)
	kernels.Scale(2/kernels.Norm(p.X0), p.X0)
	return p, penalty
}

// timePasses times the solver's passes, after the one that makes the plan.
func timePasses(b *testing.B, p solver.Problem, workers int) {
	e, err := solver.NewEstimator(b.Context(), p, solver.Options{Workers: workers})
	if err != nil {
		b.Fatal(err)
	}
	defer e.Close()
	at, gradient := solver.Point{X: slices.Clone(p.X0), Y: p.Y0}, solver.Point{X: slices.Clone(p.X0), Y: slices.Clone(p.Y0)}
	pass := func() int64 {
		at.X[0] += passRadius // at a new x, the objective has no scores to recall
		before := e.Queries()
		if err := e.Coordinates(gradient, at, passRadius, p.Samples); err != nil {
			b.Fatal(err)
		}
		return e.Queries() - before
	}
	pass()
	timeSolves(b, pass)
}

// BenchmarkPass times central differences in x and y on all of a9a, or on random rows
// of its shape where the data folder is absent.
func BenchmarkPass(b *testing.B) {
	name, data := "random", randomRows(32_560, 14, 9)
	if path, found := publicdata.Find("a9a"); found {
		set, err := dataset.Load(path, nil, dataset.Options{})
		if err != nil {
			b.Fatal(err)
		}
		name, data = "a9a", set.Data
	}
	sweeping, penalty := trainingProblem(b, data)
	b.Run(fmt.Sprintf("data=%s/backend=baseline/workers=1/objective=plain", name), func(b *testing.B) {
		x, y := sweeping.X0, sweeping.Y0
		gradient := make([]float64, len(x)+len(y))
		timeSolves(b, func() int64 { return baseline.Pass(gradient, &data, penalty, x, y, passRadius) })
	})
	batched := sweeping
	batched.Sweep = nil
	run := func(workers int, objective string, p solver.Problem) {
		b.Run(fmt.Sprintf("data=%s/backend=%s/workers=%d/objective=%s", name, kernels.Backend(), workers, objective), func(b *testing.B) {
			timePasses(b, p, workers)
		})
	}
	run(1, "sweep", sweeping)
	run(2, "sweep", sweeping)
	run(1, "batch", batched)
}

// BenchmarkPassShape times passes on dense rows of many lengths, and on many rows.
// The time is linear in both if the queries a second hold steady.
func BenchmarkPassShape(b *testing.B) {
	for _, shape := range [][2]int{{1 << 12, 1 << 4}, {1 << 18, 1 << 4}, {1 << 12, 1 << 10}, {1 << 6, 1 << 16}, {1 << 2, 1 << 20}} {
		b.Run(fmt.Sprintf("backend=%s/rows=%d/length=%d", kernels.Backend(), shape[0], shape[1]), func(b *testing.B) {
			p, _ := trainingProblem(b, randomRows(shape[0], shape[1], 1))
			timePasses(b, p, 1)
		})
	}
}
