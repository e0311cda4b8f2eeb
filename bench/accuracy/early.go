package main

import (
	"context"
	"flag"
	"fmt"
	"math/rand/v2"

	"github.com/saddle/saddle/internal/classifier/dataset"
	"github.com/saddle/saddle/internal/classifier/train"
	"github.com/saddle/saddle/internal/testkit/publicdata"
	"github.com/saddle/saddle/kernels"
	"github.com/saddle/saddle/solver"
	"github.com/saddle/saddle/solver/dro"
)

const (
	earlySeeds               = 5
	earlyQuota, earlyBudget  = 100_000, 50_000_000
	finalGradNorm            = 1e-3
	wideVariables, wideQuota = 10_000, 5000
)

func earlyCommand(*flag.FlagSet) func() error {
	return func() error {
		if err := wideTable(); err != nil {
			return err
		}
		fmt.Println()
		return paperTable()
	}
}

// wideTable gives ‖x − t‖² fewer queries than it has variables.
func wideTable() error {
	var shares []float64
	for seed := range uint64(earlySeeds) {
		rng, t := rand.New(rand.NewPCG(seed, 5)), make([]float64, wideVariables)
		for i := range t {
			t[i] = rng.NormFloat64()
		}
		f := func(x []float64, _ uint64) float64 { return kernels.SquaredDistance(x, t) }
		x0 := make([]float64, len(t))
		res, err := solver.Minimize(context.Background(), solver.MinProblem{F: f, X0: x0}, solver.Options{Seed: seed, MaxQueries: wideQuota})
		if err != nil {
			return err
		}
		shares = append(shares, 1-f(res.X, 0)/f(x0, 0))
	}
	header("problem", "share taken off")
	row(fmt.Sprintf("‖x − t‖², %d variables, %d queries", wideVariables, wideQuota), fmt.Sprintf("%.1f%%", 100*median(shares)))
	return nil
}

// paperTable runs the paper's problem, with no supports declared.
func paperTable() error {
	header("file", "Φ after "+format(earlyQuota), fmt.Sprint("queries to ‖∇Φ‖ ≤ ", finalGradNorm))
	for _, name := range []string{"a9a-150", "mushrooms-200", "w8a-100"} {
		robust, err := paperProblem(name)
		if err != nil {
			return err
		}
		x0, y0 := robust.Start()
		p := solver.Problem{Batch: robust.Batch, X0: x0, Y0: y0, Samples: robust.Samples(), YSet: solver.Simplex()}
		gradNorm := func(x []float64) float64 { _, norm, _ := robust.Exact(x); return norm }
		var phis []float64
		counts, err := medians(earlySeeds, func(seed uint64) ([]int64, error) {
			res, err := solver.Solve(context.Background(), p, solver.Options{Seed: seed, MaxQueries: earlyQuota})
			if err != nil {
				return nil, err
			}
			phi, _, _ := robust.Exact(res.X)
			phis = append(phis, phi)
			return queriesTo([]float64{finalGradNorm}, gradNorm, p, solver.Options{Seed: seed, MaxQueries: earlyBudget})
		})
		if err != nil {
			return err
		}
		row(name, fmt.Sprintf("%.3f", median(phis)), format(counts[0]))
	}
	return nil
}

func paperProblem(name string) (*dro.Problem, error) {
	path, found := publicdata.Find("paper/" + name)
	if !found {
		return nil, fmt.Errorf("there is no %s; set SADDLE_DATA to the data folder", path)
	}
	set, err := dataset.Load(path, nil, dataset.Options{})
	if err != nil {
		return nil, err
	}
	return dro.New(set.Data, dro.Config{Penalty: train.PaperPenalty})
}
