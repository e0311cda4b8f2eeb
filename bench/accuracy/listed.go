package main

import (
	"context"
	"flag"
	"fmt"
	"slices"

	"github.com/saddle/saddle/internal/testkit/known/mixed"
	"github.com/saddle/saddle/solver"
)

func listedCommand(flags *flag.FlagSet) func() error {
	pick := pickFlag(flags)
	starts := flags.Uint64("starts", 10, "runs of each problem")
	heldOut := flags.Bool("held-out", false, "run the problems that are kept for reports, and never tuned on")
	return func() error {
		problems := mixed.Suite()
		if *heldOut {
			problems = mixed.HeldOut()
		}
		header("problem", "budget", "within 1% by then", "at its own stop", "median runs to 1%", "to its own stop")
		for _, p := range problems {
			if !pick.MatchString(p.Name) {
				continue
			}
			var inBudget, inTheEnd int
			var firsts, stops []int64
			for seed := range *starts {
				posed, o := p.Pose(seed)
				var first int64
				o.Progress = func(now solver.Progress) {
					if first == 0 && now.HasValue && p.Solved(now.X) {
						first = now.Queries
					}
				}
				res, err := solver.Solve(context.Background(), posed, o)
				if err != nil {
					return fmt.Errorf("%s, seed %d: %w", p.Name, seed, err)
				}
				if p.Solved(res.X) {
					if inTheEnd++; first <= p.Budget {
						inBudget++
					}
					firsts = append(firsts, first)
				}
				stops = append(stops, res.Queries)
			}
			row(p.Name, fmt.Sprint(p.Budget), percent(inBudget, len(stops)), percent(inTheEnd, len(stops)), middleOf(firsts), middleOf(stops))
		}
		return nil
	}
}

func middleOf(counts []int64) string {
	if slices.Sort(counts); counts == nil {
		return ""
	}
	return fmt.Sprint(counts[len(counts)/2])
}
