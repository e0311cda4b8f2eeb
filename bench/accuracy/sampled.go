package main

import (
	"flag"
	"fmt"
	"slices"

	"github.com/saddle/saddle/internal/testkit/known"
	"github.com/saddle/saddle/solver"
)

const (
	samples, dimX, dimY = 100_000, 30, 10
	sampledSeeds        = 3
	sampledBudget       = 100_000_000
)

// contest is one problem, and the gradient norms to reach on it.
type contest struct {
	name    string
	p       *known.Sampled
	online  bool
	targets []float64
}

func sampledCommand(flags *flag.FlagSet) func() error {
	alone := flags.Bool("no-rivals", false, "leave out the slow rivals")
	return func() error { return sampledTable(!*alone) }
}

func sampledTable(rivals bool) error {
	regression, additive := known.Regression(samples, dimX, dimY, 1), known.Additive(samples, dimX, dimY, 1)
	columns := []string{"problem", "‖∇Φ‖", "`auto`"}
	if rivals {
		columns = append(columns, "refreshes alone", "tuned `zo-vrgda`", "`auto` / the better")
	}
	header(columns...)
	for _, c := range []contest{
		{"regression, finite sum", regression, false, []float64{1e-1, 1e-2, 1e-4}},
		{"regression, stream", regression, true, []float64{1e-1, 3e-2}},
		{"additive noise, finite sum", additive, false, []float64{1e-1, 1e-2, 1e-4}},
		{"additive noise, stream", additive, true, []float64{1e-1, 3e-2}},
	} {
		if err := c.rows(rivals); err != nil {
			return err
		}
	}
	return nil
}

func (c contest) rows(rivals bool) error {
	auto, err := c.measure(sampledSeeds, solver.Options{MaxQueries: sampledBudget})
	var alone []int64
	if err == nil && rivals {
		alone, err = c.refreshesAlone()
	}
	if err != nil {
		return err
	}
	for i, target := range c.targets {
		cells := []string{c.name, fmt.Sprint(target), format(auto[i])}
		if rivals {
			tuned, err := c.tuned(target)
			if err != nil {
				return err
			}
			cells = append(cells, format(alone[i]), format(tuned), fmt.Sprintf("%.2f", float64(auto[i])/float64(min(alone[i], tuned))))
		}
		row(cells...)
	}
	return nil
}

func (c contest) measure(seeds uint64, o solver.Options) ([]int64, error) {
	return medians(seeds, func(seed uint64) ([]int64, error) {
		o.Seed = seed
		return queriesTo(c.targets, c.p.GradNorm, c.p.Problem(c.online), o)
	})
}

// refreshesAlone is auto's quasi-Newton method with every gradient taken on one
// fixed batch, of the size that turns out best for each target. Declaring
// supports, here of every coordinate, keeps auto from subsampling it.
func (c contest) refreshesAlone() ([]int64, error) {
	all := make([]int, dimX)
	for i := range all {
		all[i] = i
	}
	best := slices.Repeat([]int64{never}, len(c.targets))
	for _, size := range []int{800, 1600, 3200, 6400, 12_500, 25_000, 50_000, samples} {
		p := c.p.Problem(false)
		p.Samples, p.Support = size, func(uint64) (x, y []int) { return all, all[:dimY] }
		counts, err := queriesTo(c.targets, c.p.GradNorm, p, solver.Options{MaxQueries: min(slices.Max(best), sampledBudget)})
		if err != nil {
			return nil, err
		}
		for i, n := range counts {
			best[i] = min(best[i], n)
		}
	}
	return best, nil
}

// tuned searches a grid of zo-vrgda's constants for one target, one constant at a
// time until none helps, from the best of a coarse grid. A run gets no more
// queries than the best so far.
func (c contest) tuned(target float64) (int64, error) {
	grid := [][]float64{
		{0.003, 0.01, 0.03, 0.1, 0.3},                                 // StepX
		{0.01, 0.03, 0.1, 0.3, 1},                                     // StepY
		{10, 30, 100, 300, 1000, 3000, 10_000},                        // directions in x; y takes a third
		{1, 2, 5, 10},                                                 // InnerSteps
		{1, 3, 10, 30, 100, 300, 1000},                                // RefreshEvery
		{400, 800, 1600, 3200, 6400, 12_500, 25_000, 50_000, 100_000}, // RefreshBatch
	}
	type choice [6]int
	c.targets = []float64{target}
	best, chosen, tried := int64(never), choice{}, map[choice]bool{}
	try := func(at choice) error {
		if tried[at] {
			return nil
		}
		tried[at] = true
		value := func(k int) float64 { return grid[k][at[k]] }
		o := solver.Options{
			Method: "zo-vrgda", MaxQueries: min(best, sampledBudget),
			Params: solver.Params{
				StepX: value(0), StepY: value(1), BatchX: int(value(2)), BatchY: int(value(2)) / 3,
				InnerSteps: int(value(3)), RefreshEvery: int(value(4)), RefreshBatch: int(value(5)),
				Start: solver.SARAHParams{Epochs: -1},
			},
		}
		// One seed weeds out the poor choices.
		counts, err := c.measure(1, o)
		if err == nil && counts[0] < best {
			counts, err = c.measure(sampledSeeds, o)
		}
		if err == nil && counts[0] < best {
			best, chosen = counts[0], at
		}
		return err
	}

	// The search starts where a refresh is accurate enough by itself.
	batch, _ := slices.BinarySearch(grid[5], min(40/(target*target), samples))
	for _, at := range []choice{{3, 2, 4, 0, 2, batch}, {3, 2, 3, 0, 3, batch}, {2, 2, 3, 0, 3, batch}} {
		if err := try(at); err != nil {
			return 0, err
		}
	}
	for last := int64(never); best < last; {
		last = best
		for k := range grid {
			for _, step := range []int{1, -1} {
				at := chosen
				if at[k] += step; at[k] >= 0 && at[k] < len(grid[k]) {
					if err := try(at); err != nil {
						return 0, err
					}
				}
			}
		}
	}
	return best, nil
}
