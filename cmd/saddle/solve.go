package main

import (
	"context"
	"errors"

	"github.com/spf13/cobra"

	"github.com/saddle/saddle/solver"
)

func solveCommand() *cobra.Command {
	var f solveFlags
	cmd := &cobra.Command{
		Use:     "solve [PROBLEM.toml] [flags] [-- PROGRAM [ARG...]]",
		Short:   "Solve a problem whose objective is a simulator, or a program in any language",
		Long:    solveHelp,
		Example: solveExamples,
		Args:    fileArgs,
		RunE:    withProblemFile(&f.program, f.solve),
	}
	f.register(cmd)
	return cmd
}

func (f *solveFlags) solve(cmd *cobra.Command, command []string) error {
	posed, err := f.pose(cmd, command)
	if err != nil {
		return err
	}
	var closeErr error
	picture := newPicture(posed.title, posed.variables)
	run, err := f.run.execute(cmd, job{
		noProgress: f.program.showStderr,
		traced:     picture.add,
		solve: func(ctx context.Context, o solver.Options) (solver.Result, error) {
			defer func() { closeErr = posed.close() }() // while signals are still caught
			return solver.Solve(ctx, f.problem, o)
		},
	})
	found := solution{run.Result, posed.variables, f.problem.WorstSample, &f.goal}
	picture.finish(run, found)
	if err != nil {
		if run.Iterations == 0 && !run.HasValue {
			return err
		}
		cmd.PrintErrf("the last good point, after %s queries:\n", withCommas(run.Queries))
		return errors.Join(err, found.print(cmd.ErrOrStderr()), run.saveTrace())
	}
	found.warn(cmd.ErrOrStderr())
	run.summarise(cmd.ErrOrStderr())
	summariseHistory(cmd.ErrOrStderr(), f.run.options.History, run.Result)
	return errors.Join(deliver(cmd, f, found.report(run.report(), posed.provenance), found.print), closeErr, run.saveTrace())
}
