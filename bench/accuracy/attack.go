package main

import (
	"cmp"
	"context"
	"flag"
	"fmt"
	"math"
	"os"
	"slices"
	"sync"

	"github.com/saddle/saddle/internal/report/plot"
	"github.com/saddle/saddle/solver"
)

const (
	attackSeeds = 5
	// The curves begin at firstMark queries. Those of auto have so many points for each factor of ten.
	firstMark, marksPerDecade = 1e3, 8
	// The table, and the rivals' curves, begin at this budget.
	firstBudget = 1e4
)

func attackCommand(flags *flag.FlagSet) func() error {
	pick := pickFlag(flags)
	most := flags.Float64("queries", 1e6, "the budget of auto")
	mostTuned := flags.Float64("rivals", 3e5, "tune the rivals for each budget up to so many `queries`")
	picture := flags.String("plot", "", "draw the curves to this PNG or SVG `file`")
	return func() error {
		var panels []plot.Panel
		var networks []*network
		for _, inputs := range []int{64, 784, 3025, 0} {
			name, build := fmt.Sprint(inputs, " inputs"), func() (*network, error) { return digits(inputs) }
			if inputs == 0 {
				name, build = "held out", func() (*network, error) { return heldOut(), nil }
			}
			if !pick.MatchString(name) {
				continue
			}
			n, err := build()
			if err != nil {
				return err
			}
			networks, panels = append(networks, n), append(panels, plot.Panel{Title: name, XLabel: "queries", YLabel: "Φ", LogX: true})
		}
		var group sync.WaitGroup
		errs := make([]error, len(networks))
		for k, n := range networks {
			group.Go(func() { panels[k].Curves, errs[k] = attack(panels[k].Title, n, *most, min(*mostTuned, *most)) })
		}
		if group.Wait(); cmp.Or(errs...) != nil {
			return cmp.Or(errs...)
		}
		attackTable(networks, panels, *most)
		if *picture == "" || panels == nil {
			return nil
		}
		return plot.Figure(slices.Collect(slices.Chunk(panels, 2))).Save(*picture)
	}
}

func attackTable(networks []*network, panels []plot.Panel, most float64) {
	heads := []string{"network", "method", "start"}
	for budget := firstBudget; budget <= most; budget *= 10 {
		heads = append(heads, format(int64(budget)))
	}
	header(heads...)
	for k, n := range networks {
		for _, c := range panels[k].Curves {
			cells := []string{panels[k].Title, c.Name, fmt.Sprintf("%.5g", n.phi(make([]float64, n.inputs)))}
			for budget := firstBudget; budget <= most; budget *= 10 {
				if cells = append(cells, ""); slices.Contains(c.X, budget) {
					cells[len(cells)-1] = fmt.Sprintf("%.5g", c.Y[slices.Index(c.X, budget)])
				}
			}
			row(cells...)
		}
	}
}

// attack returns the curve of each method. It prints the rivals' settings on stderr.
func attack(name string, n *network, most, mostTuned float64) ([]plot.Curve, error) {
	own, err := autoCurve(n, most)
	if err != nil {
		return nil, err
	}
	curves := []plot.Curve{own}
	for _, r := range attackRivals {
		c, settings := plot.Curve{Name: r.name, Marked: true}, r.first(n)
		for _, budget := range []float64{firstBudget, 3e4, 1e5, 3e5, 1e6, 3e6, 1e7} {
			if budget > mostTuned {
				break
			}
			var phi float64
			if settings, phi, err = r.tune(n, settings, int64(budget)); err != nil {
				return nil, err
			}
			c.X, c.Y = append(c.X, budget), append(c.Y, slices.Min(append(c.Y, phi))) // a run may stop early
			fmt.Fprintf(os.Stderr, "%s, %s queries: %s reaches %.5g with %s\n", name, format(int64(budget)), r.name, phi, r.describe(settings))
		}
		if c.X != nil {
			curves = append(curves, c)
		}
	}
	return curves, nil
}

// autoCurve returns the median and the range of Φ at the point that auto holds after each number of queries.
func autoCurve(n *network, most float64) (plot.Curve, error) {
	c := plot.Curve{Name: "auto"}
	for k := 0.0; firstMark*math.Pow(10, k/marksPerDecade) <= most; k++ {
		c.X = append(c.X, math.Round(firstMark*math.Pow(10, k/marksPerDecade)))
	}
	phis := make([][]float64, len(c.X))
	for seed := range uint64(attackSeeds) {
		held, next := make([]float64, n.inputs), 0
		reach := func(queries float64) {
			for ; next < len(c.X) && c.X[next] < queries; next++ {
				phis[next] = append(phis[next], n.phi(held))
			}
		}
		res, err := solver.Solve(context.Background(), n.problem(n.scores), solver.Options{Seed: seed, MaxQueries: int64(most), Workers: 1, Progress: func(now solver.Progress) {
			reach(float64(now.Queries))
			copy(held, now.X)
		}})
		if err != nil {
			return c, err
		}
		reach(most)
		held = res.X
		reach(math.Inf(1))
	}
	for _, all := range phis {
		c.Y, c.Low, c.High = append(c.Y, median(all)), append(c.Low, slices.Min(all)), append(c.High, slices.Max(all))
	}
	return c, nil
}

// float32Command attacks the smallest network, computed in float32 under a penalty in float64.
func float32Command(*flag.FlagSet) func() error {
	const inputs, seeds, budget, target = 64, 20, 1_000_000, 5.1
	return func() error {
		n, err := digits(inputs)
		if err != nil {
			return err
		}
		reached, highest := 0, 0.0
		for seed := range uint64(seeds) {
			res, err := solver.Solve(context.Background(), n.problem(n.inFloat32()), solver.Options{Seed: seed, MaxQueries: budget})
			if err != nil {
				return err
			}
			if highest = max(highest, n.phi(res.X)); n.phi(res.X) <= target {
				reached++
			}
		}
		header("network", fmt.Sprint("seeds that reach ", target), "the highest Φ")
		row(fmt.Sprint(inputs, " inputs, in float32"), fmt.Sprint(reached, " of ", seeds), fmt.Sprintf("%.3f", highest))
		return nil
	}
}
