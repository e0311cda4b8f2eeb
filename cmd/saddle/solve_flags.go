package main

import (
	"cmp"
	"errors"
	"io"
	"strings"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"github.com/saddle/saddle/internal/atomicfile"
	"github.com/saddle/saddle/solver"
	"github.com/saddle/saddle/solver/probe"
	"github.com/saddle/saddle/solver/program"
	"github.com/saddle/saddle/solver/remote"
)

// This file turns the flags that solve and analyze share into a problem and its pool.

type solveFlags struct {
	x, y    sideFlags
	names   nameFlags
	problem solver.Problem
	online  bool
	goal    goalFlags
	program programFlags
	nats    natsFlags
	run     runFlags

	// design and result are the files of JSON results, to start from and to write.
	design, result string
	// fixed says that x is not searched, and so may be empty.
	fixed bool
	// The flags of deciding bear on the result.
	deciding []*pflag.FlagSet
}

// register adds the flags that solve and analyze share, after any groups that only cmd has.
func (f *solveFlags) register(cmd *cobra.Command, own ...flagGroup) {
	problem := newFlagSet("problem")
	problem.StringVar(&f.x.start, "x0", "", "the start of x, a `LIST` of numbers")
	problem.Var(pathValue(&f.design), "design", "take --x0 from this JSON result")
	problem.StringVar(&f.y.start, "y0", "", "the start of y, a `LIST` of numbers")
	problem.StringVar(&f.x.bounds, "x-bounds", "", "keep x within `LO:HI`")
	problem.StringVar(&f.y.bounds, "y-bounds", "", "keep y within `LO:HI`")
	f.names.register(problem)
	problem.Var(listValue(&f.x.log), "x-log", "search the variables of these names on a logarithmic scale")
	problem.Var(listValue(&f.y.log), "y-log", "the same for y")
	byName(problem, &f.x.values, "x-values", "limit a variable to listed values, as `NAME=VALUES`: R=E24 (E6 to E192, within the bounds), "+
		"N=3..20, d=1.6,1.8,2 or metal=steel,brass; may be repeated", parseListing)
	byName(problem, &f.y.sigmas, "y-normal", "for a yield, a variable is normal about --y0, as `NAME=SIGMA`; where it has no bound, "+
		"its worst case is sought within three SIGMA; may be repeated", parseSigma)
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
	record.Var(pathValue(&f.result), "result", "write the result to this JSON file too")
	historyFlags(record, &o.History)

	cmd.Flags().AddFlagSet(problem)
	cmd.Flags().AddFlagSet(search)
	cmd.Flags().AddFlagSet(record)
	f.program.register(cmd)
	f.run.register(cmd)
	f.nats.register(cmd, "have \"saddle worker\" compute the values, through the NATS server at this `URL`")
	f.nats.registerReplicas(cmd)
	f.deciding = []*pflag.FlagSet{problem, f.program.objective, f.run.search, search, f.run.params}
	for _, group := range own {
		for _, set := range group.sets {
			cmd.Flags().AddFlagSet(set)
			f.deciding = append(f.deciding, set)
		}
	}
	listInGroups(cmd, append(own,
		flagGroup{"The problem", []*pflag.FlagSet{problem}},
		flagGroup{"The program", []*pflag.FlagSet{f.program.objective, f.program.set}},
		flagGroup{"The search", []*pflag.FlagSet{f.run.search, search}},
		flagGroup{"What is kept", []*pflag.FlagSet{record, f.run.record}},
		flagGroup{"Many machines", []*pflag.FlagSet{f.nats.set}})...)
}

// posedProblem is a problem whose pool is open.
type posedProblem struct {
	variables  *variables
	title      string
	provenance provenance
	close      func() error
}

// pose checks the flags, and completes the problem and the options.
func (f *solveFlags) pose(cmd *cobra.Command, command []string) (p posedProblem, err error) {
	if err := f.check(cmd, command); err != nil {
		return p, err
	}
	if p.variables, err = f.load(); err != nil {
		return p, err
	}
	p.variables.x.warnOfDropped(&runLog{w: cmd.ErrOrStderr()})
	objective := cmp.Or(f.program.key(command), "queue "+f.nats.queue)
	p.provenance = f.provenance(cmd.Name(), command, p.variables)
	p.title = cmp.Or(strings.Join(p.provenance.Asked.Command, " "), objective)
	pool, closePool, err := f.open(cmd, command)
	f.problem.Pool, p.close = meteredPool{pool, &f.run.meter}, closePool
	f.run.options.Checkpoint.Key, f.run.options.History.Key = objective, objective
	return p, err
}

// deliver prints a result, as text or as JSON, and then writes the file of --result.
func deliver[R solveReport | analyzeReport](cmd *cobra.Command, f *solveFlags, report R, text func(io.Writer) error) error {
	inJSON := func(w io.Writer) error { return printJSON(w, report) }
	if f.run.json {
		text = inJSON
	}
	err := text(cmd.OutOrStdout())
	if f.result != "" {
		err = errors.Join(err, atomicfile.Write(f.result, inJSON))
	}
	return err
}

func (f *solveFlags) check(cmd *cobra.Command, command []string) error {
	// An unset shell variable would otherwise pass for no flag at all.
	for _, name := range []string{"x0", "y0", "x-bounds", "y-bounds"} {
		if flag := cmd.Flag(name); flag.Changed && flag.Value.String() == "" && (f.fixed || name != "x0") {
			return misuse("--%s is empty; leave it out if there is none", name)
		}
	}
	for _, name := range []string{"worst-sample", "target", "starts", "lookahead", "require", "x-values"} {
		if method := cmp.Or(f.run.options.Method, autoMethod); cmd.Flag(name).Changed && method != autoMethod {
			return misuse("--%s needs --method auto, as %s runs as published", name, method)
		}
	}
	distributed := cmd.Flags().Changed("nats")
	// A problem file has the flags of both sides.
	natsFlag, programFlag := typedFlag(f.nats.set), typedFlag(f.program.set)
	if len(command) == 0 { // with PROGRAM, these tell a worker that runs another
		if flag := typedFlag(f.program.objective); flag != "output" || f.program.options.Patterns != nil {
			programFlag = cmp.Or(programFlag, flag)
		}
	}
	switch {
	case f.x.start == "" && f.design == "" && !f.fixed:
		return misuse("--x0 is needed: the start of x, such as --x0 1,2; or a problem file with a table [x]")
	case typed(cmd.Flag("x0")) && typed(cmd.Flag("design")):
		return misuse("--x0 and --design exclude each other")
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
	case f.run.options.History.Trust && f.run.options.History.Path == "":
		return misuse("--trust-history needs --history")
	case f.run.options.History.FromBest && f.run.options.History.Path == "":
		return misuse("--from-best needs --history")
	case f.run.options.History.FromBest && f.run.options.Checkpoint.Path != "":
		return misuse("--from-best moves the start, which a --checkpoint fixes; leave the checkpoint out, as the history loses no query")
	}
	inputs := f.inputs(command)
	if path, _ := splitArgs(cmd, cmd.Flags().Args()); path != "" {
		inputs = append(inputs, namedFile{"the problem file", path})
	}
	if f.fixed { // a solve may go on from its own result
		inputs = append(inputs, namedFile{"--design", f.design})
	}
	outputs := []namedFile{{"--history", f.run.options.History.Path}, {"--result", f.result}}
	if err := f.program.checkOutputs(append(f.run.outputs(), outputs...)...); err != nil {
		return err
	}
	return f.run.check(inputs, outputs...)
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
		files = append(files, namedFile{"a word of PROGRAM", inFolder(f.program.dir, word)})
	}
	return files
}

// load reads the variables, and the templates that they fill.
func (f *solveFlags) load() (*variables, error) {
	given, err := f.names.parse()
	if err != nil {
		return nil, err
	}
	if f.design != "" { // it takes the place of a problem file's start
		if given.X, err = f.x.takeDesign(f.design, given.X, f.fixed); err != nil {
			return nil, misuse("--design: %w", err)
		}
	}
	v := &variables{}
	if v.x, err = f.x.parse("x", given.X); err != nil {
		return nil, err
	}
	if v.y, err = f.y.parse("y", given.Y); err != nil {
		return nil, err
	}
	names := program.Names{X: v.x.names, Y: v.y.names}
	if err := names.Check(); err != nil { // a given name may be a default one too
		return nil, misuseError{err}
	}
	if !f.fixed { // an analysis draws units beyond these bounds
		v.y.boundNormals()
	} else if err := v.checkFixed(f.run.options.Yield > 0); err != nil {
		return nil, err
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
	checked := *p
	if f.fixed { // it takes any outputs, whatever is wanted of them
		checked = solver.Problem{Y0: p.Y0, YSet: p.YSet, YVariables: p.YVariables, Outputs: p.Outputs, Minimize: p.Outputs}
	}
	if err := checked.Check(); err != nil {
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
	case len(t.Names().X) > len(names.X):
		return nil, misuse("--template: {{%s}} needs --x0 or --design", t.Names().X[0])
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

	if typed(cmd.Flag("workers")) {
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
