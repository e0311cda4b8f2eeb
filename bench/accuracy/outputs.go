package main

import (
	"context"
	"errors"
	"flag"
	"fmt"
	"slices"
	"strings"

	"github.com/saddle/saddle/internal/testkit/known/published"
	"github.com/saddle/saddle/solver"
)

func outputsCommand(flags *flag.FlagSet) func() error {
	pick := pickFlag(flags)
	starts := flags.Uint64("starts", 5, "runs of each problem: from its source's start, and then from random ones")
	first := flags.Uint64("seed", 0, "the seed of the first run")
	families := flags.String("families", "ABCD", "the `letters` of the families to run")
	verbose := flags.Bool("v", false, "print each problem, and each run that is not solved")
	heldOut := flags.Bool("held-out", false, "run the problems that are kept for reports, and never tuned on")
	peer := flags.String("peer", "", "run SLSQP, COBYLA or COBYQA of SciPy, on the families A and C, up to its first solved x")
	python := flags.String("python", "python3", "the `program` that has SciPy")
	return func() error {
		if *peer != "" && strings.Trim(*families, "AC") != "" {
			return errors.New("-peer needs -families AC, or one of them")
		}
		problems := published.All()
		if *heldOut {
			problems = published.HeldOut()
		}
		header("family", "runs", "solved", "`converged` but wrong", "median runs to 1e-6", "to the stop")
		for _, family := range strings.Split(*families, "") {
			var total outcomes
			for _, p := range problems {
				if p.Family != family || !pick.MatchString(p.Name) {
					continue
				}
				var one outcomes
				for seed := *first; seed < *first+*starts; seed++ {
					if *peer == "" {
						one = append(one, solveOutputs(p, seed, *verbose))
						continue
					}
					out, err := solveWithSciPy(*python, *peer, p, seed)
					if one = append(one, out); err != nil {
						return fmt.Errorf("%s on %s: %w", *peer, p.Name, err)
					}
				}
				if total = append(total, one...); *verbose {
					one.print(fmt.Sprintf("%s, %d x", p.Name, len(p.X0)))
				}
			}
			total.print(family)
		}
		return nil
	}
}

// outcome is how one run on a published problem has ended.
type outcome struct {
	solved, misleads bool
	// reached counts the runs to the first x that was solved, and stopped all runs.
	reached, stopped int64
}

func solveOutputs(p published.Problem, seed uint64, verbose bool) outcome {
	posed, o := p.Pose(seed)
	out, evaluate := outcome{reached: never}, posed.Evaluate
	var last []float64
	posed.Evaluate = func(x, y []float64, sample uint64, outputs []float64) error {
		if out.stopped++; out.reached != never || slices.Equal(x, last) {
			return evaluate(x, y, sample, outputs)
		}
		// One run rules out most points, and is far cheaper than the oracle.
		if last = slices.Clone(x); p.Solved(p.At(x, y)) && p.Solved(p.At(x, p.Y0())) {
			if value, violation, _ := p.Truth(x); p.Solved(value, violation) {
				out.reached = out.stopped
			}
		}
		return evaluate(x, y, sample, outputs)
	}
	res, err := solver.Solve(context.Background(), posed, o)
	if err != nil {
		fmt.Printf("    %s, seed %d: %v\n", p.Name, seed, err)
		return out
	}
	value, violation, _ := p.Truth(res.X)
	out.solved, out.misleads = p.Solved(value, violation), p.Misleads(res)
	if verbose && (!out.solved || out.misleads || !res.Converged) {
		fmt.Printf("    %s, seed %d: %s after %d runs; error %.1e, violation %.1e, understated by %.1e\n",
			p.Name, seed, res.Stop, res.Queries, (value-p.Optimum)/p.Scale(), violation, (value-res.Value)/p.Scale())
	}
	return out
}

type outcomes []outcome

func (all outcomes) print(name string) {
	if len(all) == 0 {
		return
	}
	var solved, misled int
	var reached, stopped []int64
	for _, o := range all {
		if reached, stopped = append(reached, o.reached), append(stopped, o.stopped); o.solved {
			solved++
		}
		if o.misleads {
			misled++
		}
	}
	row(name, fmt.Sprint(len(all)), percent(solved, len(all)), fmt.Sprint(misled), format(median(reached)), format(median(stopped)))
}
