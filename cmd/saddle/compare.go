package main

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"path/filepath"
	"reflect"
	"runtime"
	"slices"
	"strings"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"github.com/saddle/saddle/internal/classifier/dataset"
	"github.com/saddle/saddle/internal/classifier/train"
	"github.com/saddle/saddle/internal/report/experiment"
	"github.com/saddle/saddle/internal/report/plot"
	"github.com/saddle/saddle/kernels"
	"github.com/saddle/saddle/solver"
	"github.com/saddle/saddle/solver/dro"
)

type compareFlags struct {
	plan          experiment.Plan
	targets       experiment.Targets
	methods       []string
	lengths       []int
	sweep, slopes bool
	maxQueries    int64
	penalty       float64
	rows          int
	ratio         classRatio
	trace, plot   string
	input         inputFlags
}

func compareCommand() *cobra.Command {
	f := compareFlags{
		plan:       experiment.Plan{Seeds: 5},
		targets:    experiment.Targets{Phi: 0.55, GradNorm: 0.2},
		maxQueries: train.PaperQueries, penalty: train.PaperPenalty, ratio: classRatio{1, 4},
	}
	cmd := &cobra.Command{
		Use:   "compare [FILE...]",
		Short: "Run the paper's experiments: methods side by side",
		Long: `Compare runs methods on the robust classifier at the paper's settings, over
several seeds at one budget of queries. It prints the median and the range of Φ
and ‖∇Φ‖ at the end, the median queries to each target, and the time of a run.

The settings suit a few hundred rows, with features near 1; --rows draws them from
a larger FILE. With no FILE, it uses built-in synthetic data.`,
		Example: `  saddle compare --plot methods.png
  saddle compare a9a w8a --rows 150 --methods zo-vrgda,zo-sgda --trace runs.csv
  saddle compare --sweep --plot sweep.svg
  saddle compare --slopes`,
		RunE: f.compare,
	}
	flags := cmd.Flags()
	flags.StringSliceVar(&f.methods, "methods", solver.Methods(), "the methods to run, as `NAMES` split by commas")
	flags.BoolVar(&f.sweep, "sweep", false, "compare lengths of zo-vrgda's inner loop, in place of methods")
	flags.IntSliceVar(&f.lengths, "lengths", []int{5, 10, 20, 50, 100}, "the `LENGTHS` of --sweep, split by commas")
	flags.BoolVar(&f.slopes, "slopes", false, "measure how queries grow with accuracy, on a noisy quadratic")
	flags.Var(countValue(&f.plan.Seeds), "seeds", "runs of each method")
	flags.Uint64Var(&f.plan.FirstSeed, "seed", 0, "count the seeds from `N`, which also fixes the draw of --rows")
	flags.Var(countValue(&f.maxQueries), "max-queries", "the budget of each run")
	flags.Var(countValue(&f.plan.Workers), "workers", "runs at once; changes only the times (default: every core)")
	flags.Var(positiveValue(&f.penalty), "penalty", "λ")
	flags.Var(countValue(&f.rows), "rows", "draw this many rows from each file")
	flags.Var(checked[classRatio]{&f.ratio, "P:N", parseRatio}, "ratio", "positive to negative rows in that draw")
	flags.Var(positiveValue(&f.targets.Phi), "target-phi", "count the queries until Φ is this low; it starts at 0.595")
	flags.Var(positiveValue(&f.targets.GradNorm), "target-grad", "count the queries until ‖∇Φ‖ is this low")
	flags.Var(pathValue(&f.trace), "trace", "write every run's convergence to this CSV file")
	flags.Var(pathValue(&f.plot), "plot", "draw the result to this .png or .svg file")
	f.input.register(cmd, true)
	// This fails only for a flag that is missing or already has a completion.
	_ = cmd.RegisterFlagCompletionFunc("methods", cobra.FixedCompletions(solver.Methods(), cobra.ShellCompDirectiveNoFileComp))
	return cmd
}

type classRatio struct{ positive, negative int }

func (r classRatio) String() string { return fmt.Sprintf("%d:%d", r.positive, r.negative) }

func parseRatio(text string) (r classRatio, err error) {
	positive, negative, _ := strings.Cut(text, ":")
	if countValue(&r.positive).Set(positive) != nil || countValue(&r.negative).Set(negative) != nil {
		return r, errors.New("want two whole numbers from 1 up, such as 1:4")
	}
	return r, nil
}

func (f *compareFlags) compare(cmd *cobra.Command, paths []string) error {
	if err := f.check(cmd, paths); err != nil {
		return err
	}
	bar := newProgressBar(cmd.ErrOrStderr())
	f.plan.Progress = func(done float64, runs int) {
		bar.show(int64(1000*done), int64(1000*runs), func() string { return fmt.Sprintf("%d of %d runs", int(done), runs) })
	}
	if f.slopes {
		growths, err := experiment.Slopes(cmd.Context(), f.plan, experiment.Accuracies())
		if bar.clear(); err != nil {
			return err
		}
		return errors.Join(growths.WriteTable(cmd.OutOrStdout()), f.draw(growths.Figure()))
	}

	c := experiment.Comparison{Plan: f.plan, Entrants: experiment.Methods(f.methods), MaxQueries: f.maxQueries}
	if f.sweep {
		c.Entrants = experiment.Sweep(f.lengths)
	}
	var err error
	if c.Sets, err = f.load(cmd, paths); err != nil {
		return err
	}
	results, err := c.Run(cmd.Context())
	if bar.clear(); err != nil {
		return err
	}
	err = results.WriteTable(cmd.OutOrStdout(), f.targets)
	if f.trace != "" {
		err = errors.Join(err, results.SaveTraces(f.trace))
	}
	return errors.Join(err, f.draw(results.Figure()))
}

func (f *compareFlags) draw(figure plot.Figure) error {
	if f.plot == "" {
		return nil
	}
	return figure.Save(f.plot)
}

// maxSeeds is far above what a median needs, and keeps the traces in memory.
const maxSeeds = 1000

func (f *compareFlags) check(cmd *cobra.Command, paths []string) error {
	flags := cmd.Flags()
	var unused string // by --slopes
	flags.Visit(func(flag *pflag.Flag) {
		if !slices.Contains([]string{"slopes", "seeds", "seed", "workers", "plot"}, flag.Name) {
			unused = "--" + flag.Name
		}
	})
	var inputs []namedFile
	for _, path := range paths {
		inputs, unused = append(inputs, namedFile{"FILE", path}), "FILE"
	}
	for i, method := range f.methods {
		if f.methods[i] = strings.ToLower(strings.TrimSpace(method)); !slices.Contains(solver.Methods(), f.methods[i]) {
			return misuse("--methods: %q is not one of %s", method, strings.Join(solver.Methods(), ", "))
		}
	}
	switch {
	case f.slopes && unused != "":
		return misuse("--slopes has its own problem and methods, and takes no %s", unused)
	case f.sweep && flags.Changed("methods"):
		return misuse("--sweep runs only zo-vrgda, and takes no --methods")
	case flags.Changed("lengths") && !f.sweep:
		return misuse("--lengths needs --sweep")
	case flags.Changed("ratio") && f.rows == 0:
		return misuse("--ratio needs --rows")
	case len(f.methods) == 0:
		return misuse("--methods names no method")
	case slices.Min(f.lengths) < 1:
		return misuse("--lengths takes whole numbers from 1 up")
	case f.rows == 1:
		return misuse("--rows must be at least 2, one for each class")
	case f.plan.Seeds > maxSeeds:
		return misuse("--seeds is at most %d", maxSeeds)
	case slices.Contains(paths, ""):
		return misuse("the name of a FILE is empty")
	case len(paths) == 0 && !reflect.ValueOf(f.input.options).IsZero():
		return misuse("some flags say how to read a FILE, but none is given (- is standard input)")
	}
	f.plan.Workers = cmp.Or(f.plan.Workers, runtime.GOMAXPROCS(0))
	if err := checkOutputs(inputs, []namedFile{{"--trace", f.trace}, {"--plot", f.plot}}); err != nil || f.plot == "" {
		return err
	}
	if err := plot.Check(f.plot); err != nil { // only its name can still be wrong
		return misuse("--plot: %w", err)
	}
	return nil
}

// load reads every file before any run begins.
func (f *compareFlags) load(cmd *cobra.Command, paths []string) ([]experiment.Set, error) {
	if len(paths) == 0 {
		cmd.PrintErrln("no FILE is given, so the data is synthetic")
		set, err := f.prepare(cmd, "synthetic", dataset.Synthetic().Data)
		return []experiment.Set{set}, err
	}
	sets := make([]experiment.Set, len(paths))
	for i, path := range paths {
		file, err := f.input.load(cmd, path, nil)
		if err != nil {
			return nil, err
		}
		name := filepath.Base(file.Name)
		if slices.ContainsFunc(paths, func(other string) bool { return other != path && filepath.Base(other) == name }) {
			name = path
		}
		if sets[i], err = f.prepare(cmd, name, file.Data); err != nil {
			return nil, err
		}
	}
	return sets, nil
}

// maxSuitedSize is the size of features from which fixed steps are in doubt. The
// curvature of the loss grows with its square.
const maxSuitedSize = 3

func (f *compareFlags) prepare(cmd *cobra.Command, name string, data dro.Data) (set experiment.Set, err error) {
	if f.rows > 0 {
		share := float64(f.ratio.positive) / (float64(f.ratio.positive) + float64(f.ratio.negative))
		if data, err = experiment.Subsample(data, f.rows, share, f.plan.FirstSeed); err != nil {
			return set, fmt.Errorf("%s: %w; lower --rows, or change --ratio", name, err)
		}
	}
	if data.Features > train.MaxPaperFeatures {
		return set, fmt.Errorf("%s has %d features, and the paper's problem takes at most %d", name, data.Features, train.MaxPaperFeatures)
	}
	rows := int64(len(data.Label))
	cmd.PrintErrf("%s: %s rows, %s features\n", name, withCommas(rows), withCommas(data.Features))
	if refresh := 2 * rows * (rows + int64(data.Features)); 2*refresh > f.maxQueries {
		cmd.PrintErrf("warning: one gradient over all rows takes %s queries, so zo-vrgda can hardly start; "+
			"draw fewer rows, as with --rows 200, or raise --max-queries\n", withCommas(refresh))
	}
	if size := kernels.Norm(data.Value) / math.Sqrt(float64(len(data.Value))); size > maxSuitedSize {
		cmd.PrintErrf("warning: the features have a root mean square of %.3g, and the paper's steps suit about 1; "+
			"rescale them, or the published methods may go astray\n", size)
	}
	set.Name = name
	set.Problem, err = dro.New(data, dro.Config{Penalty: f.penalty})
	return set, err
}
