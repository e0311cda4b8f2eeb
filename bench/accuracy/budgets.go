package main

import (
	"context"
	"flag"
	"fmt"
	"math"

	"github.com/saddle/saddle/internal/testkit/known/published"
	"github.com/saddle/saddle/internal/testkit/known/worst"
	"github.com/saddle/saddle/solver"
)

// A problem is one for a small budget if it has up to so many x and y, and one sample.
const mostBudgetX, mostBudgetY = 5, 4

// A value is wrong beyond wrongShare of its size, and near the optimum within nearShare.
const wrongShare, nearShare = 0.01, 1e-3

// cutProblem is a problem whose true worst case is known at any x.
type cutProblem struct {
	name    string
	pose    func(seed uint64) (solver.Problem, solver.Options)
	phi     func(x []float64) float64
	optimum float64
}

var groupNames = []string{"family D", "the filter", "the worst-case suite"}

// cutProblems returns the small problems of each group.
func cutProblems(heldOut bool) (groups [3][]cutProblem) {
	suite, papers := worst.Suite(), published.All()
	if heldOut {
		suite, papers = worst.HeldOut(), published.HeldOut()
	}
	for _, p := range papers {
		if p.Family == "D" {
			phi := func(x []float64) float64 { value, _, _ := p.Truth(x); return value }
			groups[0] = append(groups[0], cutProblem{p.Name, p.Pose, phi, p.Optimum})
		}
	}
	for _, p := range suite {
		group := 2
		if p.Name == "filter" {
			group = 1
		}
		if posed, _ := p.Pose(0); len(posed.X0) <= mostBudgetX && len(posed.Y0) > 0 && len(posed.Y0) <= mostBudgetY && posed.Samples <= 1 && p.Starts == 0 {
			groups[group] = append(groups[group], cutProblem{p.Name, p.Pose, p.Phi, p.Optimum})
		}
	}
	return groups
}

// cuts counts the runs that a budget has ended, and how.
type cuts struct{ runs, worse, understated, near int }

func (c *cuts) add(p cutProblem, seed uint64, budget int64, verbose bool) error {
	posed, o := p.pose(seed)
	o.MaxQueries = budget
	res, err := solver.Solve(context.Background(), posed, o)
	if err != nil {
		return fmt.Errorf("%s, seed %d: %w", p.name, seed, err)
	}
	size := func(value float64) float64 { return max(math.Abs(value), nearShare) }
	start, end := p.phi(posed.X0), p.phi(res.X)
	worse, understated := end-start > wrongShare*size(start), end-res.Value > wrongShare*size(end)
	if c.runs++; worse {
		c.worse++
	}
	if understated {
		c.understated++
	}
	if end-p.optimum <= nearShare*math.Abs(p.optimum) || p.optimum == 0 && end <= nearShare {
		c.near++
	}
	if verbose && (worse || understated) {
		fmt.Printf("    %s, seed %d, %d of %d runs: from %.4g to %.4g, reported as %.4g; %s\n", p.name, seed, res.Queries, budget, start, end, res.Value, res.Audit)
	}
	return nil
}

func (c *cuts) print(name string, budget int64) {
	row(name, fmt.Sprint(budget), fmt.Sprint(c.runs), percent(c.worse, c.runs), percent(c.understated, c.runs), percent(c.near, c.runs))
}

func budgetsCommand(flags *flag.FlagSet) func() error {
	pick := pickFlag(flags)
	starts := flags.Uint64("starts", 10, "runs of each problem at each budget")
	heldOut := flags.Bool("held-out", false, "run the problems that are kept for reports, and never tuned on")
	verbose := flags.Bool("v", false, "print each run that is wrong")
	each := flags.Bool("each", false, "print a row for each problem")
	return func() error {
		header("problems", "budget", "runs", "worse than the start", "understated", "within 1e-3")
		groups := cutProblems(*heldOut)
		for k, group := range groupNames {
			for _, budget := range []int64{60, 100, 200, 300} {
				var all cuts
				for _, p := range groups[k] {
					var one cuts
					for seed := uint64(0); seed < *starts && pick.MatchString(p.name); seed++ {
						if err := one.add(p, seed, budget, *verbose); err != nil {
							return err
						}
					}
					if all = (cuts{all.runs + one.runs, all.worse + one.worse, all.understated + one.understated, all.near + one.near}); *each && one.runs > 0 {
						one.print(p.name, budget)
					}
				}
				if all.runs > 0 {
					all.print(group, budget)
				}
			}
		}
		return nil
	}
}
