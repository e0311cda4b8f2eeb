package main

import (
	"cmp"
	"errors"
	"fmt"
	"runtime"
	"sync"

	"github.com/spf13/cobra"

	"github.com/saddle/saddle/solver/probe"
	"github.com/saddle/saddle/solver/program"
	"github.com/saddle/saddle/solver/remote"
)

type workerFlags struct {
	copies  int
	program programFlags
	names   nameFlags
	nats    natsFlags
}

func workerCommand() *cobra.Command {
	var f workerFlags
	cmd := &cobra.Command{
		Use:   "worker [PROBLEM.toml] --nats URL [flags] [-- PROGRAM [ARG...]]",
		Short: "Compute values of a program for solve --nats",
		Long: `Worker takes points from a work queue on a NATS server, and answers with the values
that PROGRAM gives. It serves any number of runs of "saddle solve --nats", until
it is interrupted. It runs no program but this one.`,
		Example: `  saddle worker --nats nats://127.0.0.1:4222 -- python3 examples/quadratic.py
  saddle worker --nats tls://nats.example.com --creds me.creds --queue wing --once -- ./simulate
  saddle worker --nats nats://127.0.0.1:4222 --x-names R --y-names dR --template amp.cir --match 'cost = (\S+)' -- ngspice -b amp.cir`,
		Args: fileArgs,
		RunE: withProblemFile(&f.program, f.serve),
	}
	cmd.Flags().SortFlags = false
	cmd.Flags().Var(countValue(&f.copies), "workers", "copies of PROGRAM that run at once (default: every core)")
	f.program.register(cmd)
	f.names.register(cmd.Flags())
	f.nats.register(cmd, "`URL` of the NATS server")
	return cmd
}

func (f *workerFlags) serve(cmd *cobra.Command, command []string) (err error) {
	if len(command) == 0 {
		return misuse("no PROGRAM is given; put it after --")
	}
	if f.copies > maxCopies {
		return misuse("--workers is above %d", maxCopies)
	}
	hosts, err := f.nats.hosts()
	if err != nil {
		return err
	}
	names, err := f.names.parse()
	if err != nil {
		return err
	}
	if err := f.program.load(names); err != nil {
		return err
	}

	// Each copy takes jobs for itself, so that none waits for another.
	log := &runLog{w: cmd.ErrOrStderr()}
	programs := make([]*program.Pool, cmp.Or(f.copies, runtime.GOMAXPROCS(0)))
	pools := make([]probe.Pool, len(programs))
	for i := range programs {
		if programs[i], err = f.program.open(command, 1, log); err != nil {
			return err // no copy has started yet
		}
		pools[i] = programs[i]
	}
	conn, err := f.nats.connect(cmd, log)
	if err != nil {
		return err
	}
	defer conn.Close()

	ctx, stop := interruptible(cmd.Context())
	defer stop()
	fmt.Fprintf(log, "serving queue %q at %s with %s, %d at a time\n", f.nats.queue, hosts, command[0], len(pools))
	err = remote.Serve(ctx, conn, f.nats.options(f.program.key(command), log), pools...)

	errs := make([]error, len(programs))
	var wg sync.WaitGroup
	for i, p := range programs {
		wg.Go(func() { errs[i] = p.Close() })
	}
	wg.Wait()
	return errors.Join(err, cmp.Or(errs...))
}
