package main

import (
	"context"
	"flag"
	"fmt"
	"math"
	"os"
	"slices"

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
	mostTuned := flags.Float64("rivals", 1e5, "tune the rivals for each power of ten up to so many `queries`")
	picture := flags.String("plot", "", "draw the curves to this PNG or SVG `file`")
	return func() error {
		heads := []string{"network", "method", "start"}
		for budget := firstBudget; budget <= *most; budget *= 10 {
			heads = append(heads, format(int64(budget)))
		}
		header(heads...)
		var panels []plot.Panel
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
			curves, err := attack(name, n, *most, min(*mostTuned, *most))
			if err != nil {
				return err
			}
			panels = append(panels, plot.Panel{Title: name, XLabel: "queries", YLabel: "Φ", LogX: true, Curves: curves})
		}
		if *picture == "" || panels == nil {
			return nil
		}
		return plot.Figure(slices.Collect(slices.Chunk(panels, 2))).Save(*picture)
	}
}

// attack prints a row for each method, and returns their curves.
func attack(name string, n *network, most, mostTuned float64) ([]plot.Curve, error) {
	own, err := autoCurve(n, most)
	if err != nil {
		return nil, err
	}
	start, curves := n.phi(make([]float64, n.inputs)), []plot.Curve{own}
	printRow := func(c plot.Curve) {
		cells := []string{name, c.Name, fmt.Sprintf("%.4g", start)}
		for budget := firstBudget; budget <= most; budget *= 10 {
			if cells = append(cells, ""); slices.Contains(c.X, budget) {
				cells[len(cells)-1] = fmt.Sprintf("%.4g", c.Y[slices.Index(c.X, budget)])
			}
		}
		row(cells...)
	}
	printRow(own)
	for _, r := range attackRivals {
		c, settings := plot.Curve{Name: r.name, Marked: true}, r.first(n)
		for budget := firstBudget; budget <= mostTuned; budget *= 10 {
			var phi float64
			if settings, phi, err = r.tune(n, settings, int64(budget)); err != nil {
				return nil, err
			}
			c.X, c.Y = append(c.X, budget), append(c.Y, phi)
			fmt.Fprintf(os.Stderr, "%s, %s queries: %s is best with %s\n", name, format(int64(budget)), r.name, r.describe(settings))
		}
		if c.X != nil {
			printRow(c)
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
