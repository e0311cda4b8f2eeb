package main

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"math"
	"os"
	"os/signal"
	"runtime"
	"strings"
	"syscall"
	"time"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"github.com/saddle/saddle/internal/report/plot"
	"github.com/saddle/saddle/internal/report/trace"
	"github.com/saddle/saddle/kernels"
	"github.com/saddle/saddle/solver"
)

const autoMethod = "auto"

// runFlags holds the flags of a subcommand that makes one run of the solver.
// The subcommand calls register, then in RunE check and execute. Between the
// two it may fill in options, such as the checkpoint's key.
type runFlags struct {
	options                solver.Options
	trace, plot            string
	json                   bool
	search, record, params *pflag.FlagSet
	meter                  meter
}

// register adds the flags to cmd. Those for the constants of the published methods
// have a help text of their own.
func (f *runFlags) register(cmd *cobra.Command) {
	f.search, f.record = newFlagSet("search"), newFlagSet("record")
	o, flags := &f.options, f.search
	cmd.Flags().SortFlags = false
	choiceFlag(cmd, &o.Method, "method", solver.Methods(), "one of "+strings.Join(solver.Methods(), ", ")+" (default auto); see \"saddle help constants\"")
	flags.AddFlag(cmd.Flag("method"))
	flags.Uint64Var(&o.Seed, "seed", 0, "fix every random choice by the number `N`")
	flags.Var(countValue(&o.MaxQueries), "max-queries", "compute at most this many values of F")
	flags.Var(durationValue(&o.MaxTime), "max-time", "stop after this long, such as 90s or 2h")
	flags.Var(positiveValue(&o.Tolerance), "tolerance", "the stationarity at which the run has converged")
	flags.Var(countValue(&o.Workers), "workers", "values of F computed at once; never changes the result (default: every core)")

	flags = f.record
	flags.Var(pathValue(&o.Checkpoint.Path), "checkpoint", "save the run to this file, and resume from it if it exists")
	flags.Var(durationValue(&o.Checkpoint.Every), "checkpoint-every", "time between saves (default 10s)")
	flags.Var(pathValue(&f.trace), "trace", "write the convergence to this CSV file")
	flags.Var(pathValue(&f.plot), "plot", "draw the run to this .png or .svg file")
	flags.BoolVar(&f.json, "json", false, "print the result as one JSON object")

	f.params = paramFlags(&o.Params)
	f.params.VisitAll(func(flag *pflag.Flag) { flag.Hidden = true })
	cmd.Flags().AddFlagSet(f.search)
	cmd.Flags().AddFlagSet(f.record)
	cmd.Flags().AddFlagSet(f.params)
}

// check refuses flags that do not fit together, and outputs that cannot be
// written. It takes the subcommand's own files.
func (f *runFlags) check(inputs []namedFile, outputs ...namedFile) error {
	o := &f.options
	o.Method = cmp.Or(o.Method, autoMethod)
	o.Workers = cmp.Or(o.Workers, runtime.GOMAXPROCS(0))
	if constant := changedFlag(f.params); constant != "" && o.Method == autoMethod {
		return misuse("--%s is a constant of the published methods, and auto sets its own; pass --method as well", constant)
	}
	if o.Checkpoint.Every != 0 && o.Checkpoint.Path == "" {
		return misuse("--checkpoint-every needs --checkpoint")
	}
	if err := checkOutputs(inputs, append(outputs, f.outputs()...)); err != nil || f.plot == "" {
		return err
	}
	if err := plot.Check(f.plot); err != nil { // only its name can still be wrong
		return misuse("--plot: %w", err)
	}
	return nil
}

// outputs returns the files that any run may write.
func (f *runFlags) outputs() []namedFile {
	return []namedFile{{"--checkpoint", f.options.Checkpoint.Path}, {"--trace", f.trace}, {"--plot", f.plot}}
}

// job is what a subcommand wants run.
type job struct {
	title      string // of the plot
	noProgress bool   // the job has its own use for stderr
	solve      func(context.Context, solver.Options) (solver.Result, error)

	// exact, if not nil, gives Φ and ‖∇Φ‖ for the trace, in place of the
	// solver's estimates.
	exact func(x []float64) (phi, gradNorm float64)

	// traced, if not nil, is given the start, and the point of each entry of the trace.
	traced func(queries int64, x, y []float64)
}

// finishedRun is a run that has ended.
type finishedRun struct {
	solver.Result
	flags   *runFlags
	trace   trace.Trace
	draw    func(path string) error // writes the plot
	elapsed time.Duration
}

// echoTime is how long after a signal another counts as the same one. Wrappers
// such as timeout(1) signal both the process and its group.
const echoTime = 500 * time.Millisecond

// interruptible returns a context that SIGINT, SIGTERM or SIGHUP ends. A second
// signal, once echoTime has passed, ends the process.
func interruptible(parent context.Context) (context.Context, context.CancelFunc) {
	signals := []os.Signal{os.Interrupt, syscall.SIGTERM}
	if !signal.Ignored(syscall.SIGHUP) { // to catch it would undo nohup
		signals = append(signals, syscall.SIGHUP)
	}
	ctx, stop := signal.NotifyContext(parent, signals...)
	context.AfterFunc(ctx, func() { time.AfterFunc(echoTime, stop) })
	return ctx, func() {
		if ctx.Err() == nil { // or else the result is yet to be printed, and an echo may come
			stop()
		}
	}
}

// execute runs a job with a progress line. A signal ends the run with
// the best result so far and no error. With an error, the run holds the last
// good point if there is one.
func (f *runFlags) execute(cmd *cobra.Command, j job) (*finishedRun, error) {
	ctx, stop := interruptible(cmd.Context())
	defer stop()

	r := &finishedRun{flags: f}
	r.draw = func(path string) error { return plot.Trace(j.title, &r.trace).Save(path) }
	if j.exact == nil {
		r.trace.Kind = trace.Estimated
	}
	tracing := f.trace != "" || f.plot != ""
	record := func(queries int64, x, y []float64, value, gradient float64) {
		if j.traced != nil {
			j.traced(queries, x, y)
		}
		if j.exact != nil {
			value, gradient = j.exact(x)
		}
		r.trace.Add(trace.Point{Queries: queries, Value: value, Gradient: gradient})
	}
	options := f.options
	_, noCheckpoint := os.Stat(options.Checkpoint.Path)
	begun, phase := false, solver.Phase("")
	options.Progress = func(p solver.Progress) {
		if !begun && noCheckpoint == nil { // only now has the file been accepted
			cmd.PrintErrf("resuming from %s\n", options.Checkpoint.Path)
		} else if !begun {
			announceStart(cmd.ErrOrStderr(), options.History, p)
		}
		// A long phase, such as the audit, must be drawn from where it began.
		due := r.trace.Due(p.Queries) || p.Phase != phase && j.traced != nil
		if tracing && due && (p.HasValue || j.exact != nil) {
			record(p.Queries, p.X, p.Y, p.Value, p.Stationarity)
		} else if tracing && !begun && j.traced != nil {
			j.traced(p.Queries, p.X, p.Y)
		}
		begun, phase = true, p.Phase
		f.meter.report(p)
	}

	clearLine := func() {}
	if screen := cmd.ErrOrStderr(); isTerminal(screen) && !j.noProgress {
		// The default budget of auto says nothing of how long it will take.
		f.meter.showBudget = options.MaxQueries > 0 || options.Method != autoMethod
		clearLine = f.meter.follow(screen)
	}
	start := time.Now()
	var err error
	r.Result, err = j.solve(ctx, options)
	r.elapsed = time.Since(start)
	clearLine()
	if tracing && r.X != nil {
		record(r.Queries, r.X, r.Y, valueIf(r.HasValue, r.Value), r.Stationarity)
	}
	if r.Stop == solver.StopCanceled && onlyCanceled(ctx, err) {
		err = nil
	}
	return r, err
}

// valueIf returns a value that is known, or else NaN.
func valueIf(known bool, value float64) float64 {
	if known {
		return value
	}
	return math.NaN()
}

// onlyCanceled reports whether err says no more than that ctx has ended. A
// checkpoint that could not be saved on the way out is more.
func onlyCanceled(ctx context.Context, err error) bool {
	if joined, ok := err.(interface{ Unwrap() []error }); ok {
		for _, part := range joined.Unwrap() {
			if !onlyCanceled(ctx, part) {
				return false
			}
		}
		return true
	}
	return errors.Is(err, context.Canceled) || errors.Is(err, context.Cause(ctx))
}

// saveTrace writes the files of --trace and --plot. Call it once the result is
// out, so that a failure here cannot cost the result.
func (r *finishedRun) saveTrace() error {
	var traceErr, plotErr error
	if r.flags.trace != "" {
		traceErr = r.trace.Save(r.flags.trace)
	}
	if r.flags.plot != "" {
		plotErr = r.draw(r.flags.plot)
	}
	return errors.Join(traceErr, plotErr)
}

// stopPhrases says in words why a run ended.
var stopPhrases = map[solver.Stop]string{
	solver.StopConverged:  "converged",
	solver.StopBudget:     "reached --max-queries",
	solver.StopTime:       "reached --max-time",
	solver.StopIterations: "reached --iterations",
	solver.StopPrecision:  "stopped where rounding or noise hides any further progress",
	solver.StopTarget:     "reached --target",
	solver.StopUnverified: "could not vouch for the worst case",
	solver.StopInfeasible: "found no design that meets the requirements",
	solver.StopFlat:       "found that nothing it tried changed the value",
	solver.StopUnbounded:  "found the problem unbounded",
	solver.StopCanceled:   "was interrupted",
}

// outcome says why the run ended, and after how many queries.
func (r *finishedRun) outcome() string {
	why := cmp.Or(stopPhrases[r.Stop], string(r.Stop))
	switch {
	case r.Stop == solver.StopPrecision && r.Noise > 0:
		why = fmt.Sprintf("stopped where noise of about %.1g hides any further progress", r.Noise)
	case r.Stop == solver.StopPrecision && r.Kink:
		why = "stopped at a kink, where it could measure no further progress"
	case r.Stop == solver.StopConverged && r.Kink:
		why += " at a kink"
	}
	return fmt.Sprintf("%s %s after %s queries", r.flags.options.Method, why, withCommas(r.Queries))
}

// summarise writes one line on how the run went.
func (r *finishedRun) summarise(w io.Writer) { r.summariseAs(w, r.outcome()) }

func (r *finishedRun) summariseAs(w io.Writer, outcome string) {
	o := r.flags.options
	fmt.Fprintf(w, "%s, in %s on the %s backend\n", outcome, max(r.elapsed, time.Millisecond).Round(time.Millisecond), kernels.Backend())
	if r.Stop == solver.StopCanceled && o.Checkpoint.Path != "" {
		fmt.Fprintf(w, "the same command resumes from %s\n", o.Checkpoint.Path)
	}
}

// runReport holds the fields that every --json result has. It leaves out the
// time, so that one seed prints the same bytes.
type runReport struct {
	Method       string      `json:"method"`
	Seed         uint64      `json:"seed"`
	Queries      int64       `json:"queries"`
	Iterations   int         `json:"iterations"`
	Converged    bool        `json:"converged"`
	Stop         solver.Stop `json:"stop"`
	Stationarity *float64    `json:"stationarity"`
	Backend      string      `json:"backend"`
}

func (r *finishedRun) report() runReport {
	o := r.flags.options
	return runReport{o.Method, o.Seed, r.Queries, r.Iterations, r.Converged, r.Stop, finite(r.Stationarity), kernels.Backend()}
}
