package main

import (
	"cmp"
	"context"
	"errors"
	"strings"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"github.com/saddle/saddle/solver"
	"github.com/saddle/saddle/solver/probe"
	"github.com/saddle/saddle/solver/program"
	"github.com/saddle/saddle/solver/remote"
)

type solveFlags struct {
	x, y    sideFlags
	names   nameFlags
	problem solver.Problem
	online  bool
	goal    goalFlags
	program programFlags
	nats    natsFlags
	run     runFlags
}

func solveCommand() *cobra.Command {
	var f solveFlags
	cmd := &cobra.Command{
		Use:     "solve --x0 LIST [--y0 LIST] [flags] -- PROGRAM [ARG...]",
		Short:   "Solve a problem whose objective is a simulator, or a program in any language",
		Long:    solveHelp,
		Example: solveExamples,
		Args:    programArgs,
		RunE:    f.solve,
	}
	problem := newFlagSet("problem")
	problem.StringVar(&f.x.start, "x0", "", "the start of x, a `LIST` of numbers")
	problem.StringVar(&f.y.start, "y0", "", "the start of y, a `LIST` of numbers")
	problem.StringVar(&f.x.bounds, "x-bounds", "", "keep x within `LO:HI`")
	problem.StringVar(&f.y.bounds, "y-bounds", "", "keep y within `LO:HI`")
	f.names.register(problem)
	problem.Var(listValue(&f.x.log), "x-log", "search the variables of these names on a logarithmic scale")
	problem.Var(listValue(&f.y.log), "y-log", "the same for y")
	problem.Var(countValue(&f.problem.Samples), "samples", "take the mean over samples 0 to N-1")
	problem.BoolVar(&f.online, "online", false, "take the mean over a stream; each sample is a random seed")
	problem.BoolVar(&f.problem.WorstSample, "worst-sample", false, "take the largest of the --samples, not their mean")
	problem.BoolVar(&f.problem.Concave, "concave", false, "the value is known to be concave in y, so skip the search for other maxima")

	f.goal.register(problem)

	search, o := newFlagSet("search"), &f.run.options
	search.Var(optionalValue(&o.Target), "target", "stop once the audited value is as good as this, and the requirements hold")
	search.Var(countValue(&o.Starts), "starts", "run from N starts within --x-bounds, the first of them --x0, and keep the best")
	search.Var(countValue(&o.Lookahead), "lookahead", "ask for N points at once where one would do, to keep many workers busy; changes the result")
	search.BoolVar(&o.StopOnFailure, "stop-on-failure", false, "end the run at a query that fails, in place of stepping around it")

	record := newFlagSet("record")
	historyFlags(record, &o.History)

	cmd.Flags().AddFlagSet(problem)
	cmd.Flags().AddFlagSet(search)
	cmd.Flags().AddFlagSet(record)
	f.program.register(cmd)
	f.run.register(cmd)
	f.nats.register(cmd, "have \"saddle worker\" compute the values, through the NATS server at this `URL`")
	f.nats.registerReplicas(cmd)
	listInGroups(cmd,
		flagGroup{"The problem", []*pflag.FlagSet{problem}},
		flagGroup{"The program", []*pflag.FlagSet{f.program.objective, f.program.set}},
		flagGroup{"The search", []*pflag.FlagSet{f.run.search, search}},
		flagGroup{"What is kept", []*pflag.FlagSet{record, f.run.record}},
		flagGroup{"Many machines", []*pflag.FlagSet{f.nats.set}})
	return cmd
}

func (f *solveFlags) solve(cmd *cobra.Command, command []string) (err error) {
	if err := f.check(cmd, command); err != nil {
		return err
	}
	v, err := f.load()
	if err != nil {
		return err
	}
	objective := cmp.Or(f.program.key(command), "queue "+f.nats.queue)
	pool, closePool, err := f.open(cmd, command)
	if err != nil {
		return err
	}
	f.problem.Pool = meteredPool{pool, &f.run.meter}
	f.run.options.Checkpoint.Key, f.run.options.History.Key = objective, objective

	var closeErr error
	picture := newPicture(cmp.Or(strings.Join(command, " "), objective), v)
	run, err := f.run.execute(cmd, job{
		noProgress: f.program.showStderr,
		traced:     picture.add,
		solve: func(ctx context.Context, o solver.Options) (solver.Result, error) {
			defer func() { closeErr = closePool() }() // while signals are still caught
			return solver.Solve(ctx, f.problem, o)
		},
	})
	found := solution{run.Result, v, f.problem.WorstSample, &f.goal}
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
	if f.run.json {
		err = printJSON(cmd.OutOrStdout(), found.report(run.report()))
	} else {
		err = found.print(cmd.OutOrStdout())
	}
	return errors.Join(err, closeErr, run.saveTrace())
}

func (f *solveFlags) check(cmd *cobra.Command, command []string) error {
	// An unset shell variable would otherwise pass for no flag at all.
	for _, name := range []string{"y0", "x-bounds", "y-bounds"} {
		if flag := cmd.Flag(name); flag.Changed && flag.Value.String() == "" {
			return misuse("--%s is empty; leave it out if there is none", name)
		}
	}
	for _, name := range []string{"worst-sample", "target", "starts", "lookahead", "require"} {
		if method := cmp.Or(f.run.options.Method, autoMethod); cmd.Flag(name).Changed && method != autoMethod {
			return misuse("--%s needs --method auto, as %s runs as published", name, method)
		}
	}
	distributed := cmd.Flags().Changed("nats")
	natsFlag, programFlag := changedFlag(f.nats.set), changedFlag(f.program.set)
	if len(command) == 0 { // with PROGRAM, these tell a worker that runs another
		if flag := changedFlag(f.program.objective); flag != "output" || f.program.options.Patterns != nil {
			programFlag = cmp.Or(programFlag, flag)
		}
	}
	switch {
	case f.x.start == "":
		return misuse("--x0 is needed: the start of x, such as --x0 1,2")
	case f.problem.Samples != 0 && f.online:
		return misuse("--samples and --online exclude each other")
	case f.problem.WorstSample && f.problem.Samples == 0:
		return misuse("--worst-sample needs --samples, the number of scenarios")
	case f.run.options.Workers > maxCopies:
		return misuse("--workers is above %d", maxCopies)
	case !distributed && natsFlag != "":
		return misuse("--%s needs --nats", natsFlag)
	case !distributed && len(command) == 0:
		return misuse("no PROGRAM is given; put it after --, or pass --nats")
	case distributed && programFlag != "":
		return misuse("with --nats the workers run PROGRAM, so give --%s to saddle worker", programFlag)
	case f.run.options.History.FromBest && f.run.options.History.Path == "":
		return misuse("--from-best needs --history")
	case f.run.options.History.FromBest && f.run.options.Checkpoint.Path != "":
		return misuse("--from-best moves the start, which a --checkpoint fixes; leave the checkpoint out, as the history loses no query")
	}
	return f.run.check(f.inputs(command), namedFile{"--history", f.run.options.History.Path})
}

// inputs returns the files that the command line may read.
func (f *solveFlags) inputs(command []string) (files []namedFile) {
	for flag, text := range map[string]string{
		"--x0": f.x.start, "--x-bounds": f.x.bounds, "--x-names": f.names.x, "--x-log": f.x.log,
		"--y0": f.y.start, "--y-bounds": f.y.bounds, "--y-names": f.names.y, "--y-log": f.y.log,
	} {
		if path, ok := strings.CutPrefix(text, "@"); ok {
			files = append(files, namedFile{flag, path})
		}
	}
	for _, path := range f.program.templates {
		files = append(files, namedFile{"--template", path})
	}
	for _, word := range command {
		files = append(files, namedFile{"a word of PROGRAM", word})
	}
	return files
}

// load reads the variables, and the templates that they fill.
func (f *solveFlags) load() (*variables, error) {
	given, err := f.names.parse()
	if err != nil {
		return nil, err
	}
	v := &variables{}
	if v.x, err = f.x.parse("x", given.X); err != nil {
		return nil, err
	}
	if v.y, err = f.y.parse("y", given.Y); err != nil {
		return nil, err
	}
	names := program.DefaultNames(len(v.x.start), len(v.y.start))
	if v.x.named {
		names.X = given.X
	}
	if v.y.named {
		names.Y = given.Y
	}
	if err := names.Check(); err != nil { // a given name may be a default one too
		return nil, misuseError{err}
	}
	v.x.names, v.y.names = names.X, names.Y
	if err := v.x.setLog(f.x.log); err != nil {
		return nil, misuse("--x-log: %w", err)
	}
	if err := v.y.setLog(f.y.log); err != nil {
		return nil, misuse("--y-log: %w", err)
	}

	p := &f.problem
	p.X0, p.XSet, p.XVariables = v.x.pose()
	p.Y0, p.YSet, p.YVariables = v.y.pose()
	f.goal.pose(p, f.program.outputs)
	if len(p.Outputs) > 1 && f.program.options.Match != nil {
		return nil, misuse("--match finds one value; give each output its own pattern, as in --output 'gain=gain is (\\S+)'")
	}
	if f.online {
		f.problem.Samples = solver.Online
	}
	if err := p.Check(); err != nil {
		return nil, misuseError{err}
	}
	if !v.x.named && !v.y.named && len(f.program.templates) == 0 {
		names = program.Names{} // errors quote the query, which says as much
	}
	if err := f.program.load(names); err != nil {
		return nil, err
	}
	switch t := f.program.options.Template; {
	case t == nil:
	case len(t.Names().Y) > len(names.Y):
		return nil, misuse("--template: {{%s}} needs --y0", t.Names().Y[0])
	case !t.UsesSample() && (f.online || f.problem.Samples > 1):
		return nil, misuse("--template: {{sample}} is in none of the files, so all samples would be the same")
	}
	return v, nil
}

// open returns the local or the remote pool, and the function that closes it.
func (f *solveFlags) open(cmd *cobra.Command, command []string) (probe.Pool, func() error, error) {
	log := &runLog{w: cmd.ErrOrStderr()}
	if !cmd.Flags().Changed("nats") {
		pool, err := f.program.open(command, f.run.options.Workers, log)
		return pool, pool.Close, err
	}

	if cmd.Flags().Changed("workers") {
		log.warn("--workers has no effect with --nats; give it to saddle worker")
	}
	conn, err := f.nats.connect(cmd, log)
	if err != nil {
		return nil, nil, err
	}
	pool, err := remote.New(cmd.Context(), conn, f.nats.options(f.program.key(command), log))
	if err != nil {
		conn.Close()
		return nil, nil, err
	}
	return pool, func() error {
		defer conn.Close()
		if err := pool.Close(); err != nil {
			log.warn(err.Error()) // the result is sound, and the next run will tidy up
		}
		return nil
	}, nil
}
