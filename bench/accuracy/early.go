package main

import (
	"context"
	"flag"
	"fmt"
	"math/rand/v2"

	"github.com/saddle/saddle/internal/classifier/dataset"
	"github.com/saddle/saddle/internal/classifier/train"
	"github.com/saddle/saddle/internal/testkit/publicdata"
	"github.com/saddle/saddle/solver"
	"github.com/saddle/saddle/solver/dro"
)

const (
	earlySeeds               = 3
	earlyBudget              = 50_000_000
	earlyPhi, finalGradNorm  = 0.55, 1e-3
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

// seedColumns returns the heads of a table with a column for each seed.
func seedColumns(first ...string) []string {
	for seed := range earlySeeds {
		first = append(first, fmt.Sprint("seed ", seed))
	}
	return first
}

// wideTable gives ‖x − t‖² fewer queries than it has variables.
func wideTable() error {
	cells := []string{fmt.Sprintf("‖x − t‖², %d variables, %d queries", wideVariables, wideQuota)}
	for seed := range uint64(earlySeeds) {
		rng, t := rand.New(rand.NewPCG(seed, 5)), make([]float64, wideVariables)
		for i := range t {
			t[i] = rng.NormFloat64()
		}
		f := func(x []float64, _ uint64) float64 {
			total := 0.0
			for i, ti := range t {
				total += (x[i] - ti) * (x[i] - ti)
			}
			return total
		}
		x0 := make([]float64, len(t))
		res, err := solver.Minimize(context.Background(), solver.MinProblem{F: f, X0: x0}, solver.Options{Seed: seed, MaxQueries: wideQuota})
		if err != nil {
			return err
		}
		cells = append(cells, fmt.Sprintf("%.1f%%", 100*(1-f(res.X, 0)/f(x0, 0))))
	}
	header(seedColumns("share taken off")...)
	row(cells...)
	return nil
}

// paperTable counts queries on the paper's problem, with no supports declared.
func paperTable() error {
	header(seedColumns("queries until")...)
	for _, name := range []string{"a9a-150", "mushrooms-200", "w8a-100"} {
		robust, err := paperProblem(name)
		if err != nil {
			return err
		}
		phi := func(x []float64) float64 { value, _, _ := robust.Exact(x); return value }
		gradNorm := func(x []float64) float64 { _, norm, _ := robust.Exact(x); return norm }
		if err := paperRow(name+", Φ", robust, phi, earlyPhi); err != nil {
			return err
		}
		if err := paperRow(name+", ‖∇Φ‖", robust, gradNorm, finalGradNorm); err != nil {
			return err
		}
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

func paperRow(name string, robust *dro.Problem, measure func(x []float64) float64, target float64) error {
	x0, y0 := robust.Start()
	p := solver.Problem{Batch: robust.Batch, X0: x0, Y0: y0, Samples: robust.Samples(), YSet: solver.Simplex()}
	var counts []int64
	for seed := range uint64(earlySeeds) {
		reached, err := queriesTo([]float64{target}, measure, p, solver.Options{Seed: seed, MaxQueries: earlyBudget})
		if err != nil {
			return err
		}
		counts = append(counts, reached...)
	}
	countsRow(fmt.Sprintf("%s ≤ %g", name, target), counts)
	return nil
}
