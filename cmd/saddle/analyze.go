package main

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"github.com/saddle/saddle/solver"
)

const analyzeHelp = `Analyze examines a fixed design. For each output it gives the nominal value (at
--y0), the worst case over y and the scenarios, the margin to its requirement, and
each tolerance's share in that worst case. --yield estimates the share of units that
meet every requirement.

It takes the problem file, the flags and the PROGRAM of solve. The design is --x0,
or --design with a JSON result; without either, there is no x.

Outputs that are monotone in m tolerances take at most 10m + 30 runs in all. Others
are audited as in solve. The report says how far it looked: evidence, not proof.`

const analyzeExamples = `  saddle analyze amp.toml --design amp.json --yield 2000 --plot signoff.png
  saddle analyze --y-names dR,T --y0 0,27 --y-bounds -0.05:0.05,-40:85 --y-normal dR=0.015 \
      --require 'gain>=20' --check --template amp.cir -- ngspice -b amp.cir`

// searchFlags steer a search of x. Analyze takes them, so that one command line serves both, and has no use for them.
var searchFlags = []string{"method", "tolerance", "target", "starts", "lookahead", "concave", "from-best", "trace"}

type analyzeFlags struct {
	solveFlags
	mustHold bool
}

func analyzeCommand() *cobra.Command {
	f := analyzeFlags{solveFlags: solveFlags{fixed: true}}
	cmd := &cobra.Command{
		Use:     "analyze [PROBLEM.toml] [flags] [-- PROGRAM [ARG...]]",
		Aliases: []string{"analyse"},
		Short:   "Find the worst cases, margins and yield of a fixed design",
		Long:    analyzeHelp,
		Example: analyzeExamples,
		Args:    fileArgs,
		RunE:    withProblemFile(&f.program, f.analyze),
	}
	own := newFlagSet("analysis")
	own.Var(countValue(&f.run.options.Yield), "yield", "draw N units at random, and estimate the share that meets every requirement")
	own.BoolVar(&f.mustHold, "check", false, "exit with 1 unless every requirement holds in a finished search with no failed run")
	f.register(cmd, flagGroup{"The analysis", []*pflag.FlagSet{own}})
	for _, name := range searchFlags {
		cmd.Flag(name).Hidden = true
	}
	cmd.Flag("x0").Usage, cmd.Flag("y0").Usage = "the design, a `LIST` of numbers", "the nominal y, a `LIST` of numbers"
	return cmd
}

func (f *analyzeFlags) checkOwn(cmd *cobra.Command) error {
	switch {
	case typed(cmd.Flag("from-best")):
		return misuse("--from-best is for solve; give its result to --design")
	case f.online:
		return misuse("a stream has no exact value to analyse; give --samples in place of --online")
	case f.mustHold && f.goal.require == nil:
		return misuse("--check needs a --require to check")
	case f.run.options.Yield > 0 && f.goal.require == nil:
		return misuse("--yield needs a --require for units to meet")
	}
	cmd.Flags().VisitAll(func(flag *pflag.Flag) {
		if slices.Contains(searchFlags, flag.Name) || f.run.params.Lookup(flag.Name) != nil {
			if typed(flag) {
				cmd.PrintErrf("warning: --%s has no effect on an analysis\n", flag.Name)
			}
			flag.Changed = false
			delete(flag.Annotations, givenTexts)
		}
	})
	f.run.options.Method, f.run.options.History.FromBest, f.run.trace = "", false, ""
	return nil
}

// checkFixed refuses, in the words of the flags, variables that cannot be analysed.
func (v *variables) checkFixed(yield bool) error {
	for i, x := range v.x.start {
		if values := v.x.values[i]; values != nil && !slices.Contains(values, x) {
			nearest := slices.MinFunc(values, func(a, b float64) int { return cmp.Compare(math.Abs(a-x), math.Abs(b-x)) })
			return misuse("%s is %v, which is not one of its listed values; the nearest is %v", v.x.names[i], x, nearest)
		}
	}
	for i, name := range v.y.names {
		if lo, hi := v.y.bounds(i); yield && (v.y.simplex || math.IsInf(hi-lo, 0) && v.y.sigmas[i] == 0) {
			return misuse("a yield needs a distribution for %s: two bounds, or --y-normal", name)
		}
	}
	return nil
}

func (f *analyzeFlags) analyze(cmd *cobra.Command, command []string) error {
	if err := f.checkOwn(cmd); err != nil {
		return err
	}
	posed, err := f.pose(cmd, command)
	if err != nil {
		return err
	}
	found := findings{variables: posed.variables, worstSample: f.problem.WorstSample, goal: &f.goal}
	var closeErr error
	run, err := f.run.execute(cmd, job{
		noProgress: f.program.showStderr,
		solve: func(ctx context.Context, o solver.Options) (_ solver.Result, err error) {
			defer func() { closeErr = posed.close() }() // while signals are still caught
			found.Analysis, err = solver.Analyze(ctx, f.problem, o)
			return solver.Result{Stop: found.Stop, Queries: found.Queries, Recalled: found.Recalled}, err
		},
	})
	posed.variables.y.boundNormals()
	if run.draw = found.picture(posed.title).Save; found.Outputs == nil {
		if err == nil {
			err = fmt.Errorf("the analysis %s before the nominal design had a value", stopPhrases[found.Stop])
		}
		return errors.Join(err, closeErr)
	}
	if err != nil {
		cmd.PrintErrf("what was found in %s queries:\n", withCommas(found.Queries))
		return errors.Join(err, found.print(cmd.ErrOrStderr()))
	}
	found.warn(cmd.ErrOrStderr(), f.run.options.Yield)
	run.summariseAs(cmd.ErrOrStderr(), found.outcome())
	summariseHistory(cmd.ErrOrStderr(), f.run.options.History, run.Result)
	err = errors.Join(deliver(cmd, &f.solveFlags, found.report(run.report(), posed.provenance), found.print), closeErr, run.saveTrace())
	if err == nil && f.mustHold {
		err = found.signOff()
	}
	return err
}
