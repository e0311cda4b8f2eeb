package main

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"path/filepath"
	"reflect"
	"slices"
	"strconv"
	"strings"

	"github.com/spf13/cobra"

	"github.com/saddle/saddle/internal/classifier/dataset"
	"github.com/saddle/saddle/internal/classifier/model"
	"github.com/saddle/saddle/internal/classifier/train"
	"github.com/saddle/saddle/solver"
)

type trainFlags struct {
	model, test, preset string
	penalty             float64
	l2                  *float64
	heaviest            int
	input               inputFlags
	run                 runFlags
}

func trainCommand() *cobra.Command {
	var f trainFlags
	cmd := &cobra.Command{
		Use:   "train [FILE]",
		Short: "Train a robust classifier on a LIBSVM, CSV or ARFF file",
		Long: `Train fits a linear classifier of two classes against an adversary who reweighs
the rows, from values of the loss alone. It needs no tuning. With --groups the
adversary weighs groups, so that a small class or the worst group does well.

FILE is LIBSVM, CSV or ARFF, plain or compressed with gzip, bzip2 or xz. A FILE
of - is standard input. With no FILE, it trains on built-in synthetic data.`,
		Example: `  saddle train
  saddle train a9a --model a9a.json --test a9a.t
  saddle train patients.csv --label outcome --drop ward --heaviest 10
  saddle train loans.csv --groups region
  saddle train --preset paper --method zo-sgda --plot sgda.png`,
		Args: cobra.MaximumNArgs(1),
		RunE: f.train,
	}
	flags := cmd.Flags()
	flags.Var(pathValue(&f.model), "model", "write the model to this file, for predict")
	flags.Var(pathValue(&f.test), "test", "measure the model on this file")
	f.input.registerGroups(cmd, "make the worst group do well")
	flags.Var(countValue(&f.heaviest), "heaviest", "list this many rows that the adversary weighs most")
	flags.Var(positiveValue(&f.penalty), "penalty", "λ; a smaller one frees the adversary more (default: half the rows; 0.5 with --groups)")
	flags.Var(checked[*float64]{&f.l2, "X", parseL2}, "l2", "the strength of the L2 term; 0 for none (default: 1 over the rows)")
	choiceFlag(cmd, &f.preset, "preset", []string{"paper"}, "paper: zo-vrgda, penalty 10, no L2, bias or scaling, 4e6 queries")
	f.input.register(cmd, true)
	f.run.register(cmd)
	return cmd
}

func parseL2(text string) (*float64, error) {
	l2, err := strconv.ParseFloat(text, 64)
	if err != nil || !(l2 >= 0) || math.IsInf(l2, 0) {
		return nil, errors.New("want a finite number from 0 up")
	}
	return &l2, nil
}

func (f *trainFlags) train(cmd *cobra.Command, args []string) error {
	path := strings.Join(args, "")
	if err := f.check(args); err != nil {
		return err
	}
	task, err := f.pose(cmd, path)
	if err != nil {
		return err
	}
	defer collectOften(task.Set())()
	test, err := f.loadTest(cmd, &task.Set().Schema)
	if err != nil {
		return err
	}
	run, runErr := f.run.execute(cmd, job{title: filepath.Base(task.Set().Name), solve: task.Solve, exact: task.Exact})
	if runErr != nil && run.Iterations == 0 {
		return runErr
	}
	run.summarise(cmd.ErrOrStderr())
	phi, gradNorm := task.Exact(run.X)
	if train.WorseThanStart(phi) {
		cmd.PrintErrln("warning: Φ is higher than at the start; the steps are too long for this data, or the run too short")
	}

	m := task.Model(run.X)
	saveErr := f.save(cmd, m, run)
	report, err := f.measure(task, run, m, test)
	if err == nil {
		report.Phi, report.GradNorm, report.Synthetic = phi, gradNorm, path == ""
		err = report.print(cmd.OutOrStdout(), f.run.json)
		if run.Converged {
			suggestGroups(cmd, m, cmp.Or(report.Test, report.Train))
		}
	}
	return errors.Join(runErr, saveErr, err, run.saveTrace())
}

func (f *trainFlags) check(args []string) error {
	inputs := []namedFile{{"--test", f.test}}
	for _, path := range args {
		if path == "" {
			return misuse("the name of FILE is empty")
		}
		if path == dataset.Stdin && f.test == dataset.Stdin {
			return misuse("FILE and --test cannot both be standard input")
		}
		inputs = append(inputs, namedFile{"FILE", path})
	}
	reading := f.input.options
	if len(args) == 0 && reading.Groups != "" && !strings.EqualFold(reading.Groups, dataset.ByClass) {
		return misuse("--groups names a column, but no FILE is given (- is standard input)")
	}
	if reading.Groups = ""; len(args) == 0 && f.test == "" && !reflect.ValueOf(reading).IsZero() {
		return misuse("some flags say how to read a FILE, but none is given (- is standard input)")
	}
	if f.preset != "" {
		f.run.options.Method = cmp.Or(f.run.options.Method, train.PaperMethod)
	}
	return f.run.check(inputs, namedFile{"--model", f.model})
}

// pose reads the training set, and poses the problem on it: the one that the
// checkpoint was made with, if an earlier release made it.
func (f *trainFlags) pose(cmd *cobra.Command, path string) (*train.Task, error) {
	read, err := f.reader(cmd, path)
	if err != nil {
		return nil, err
	}
	config, checkpoint := train.Config{Paper: f.preset != "", Penalty: f.penalty, L2: f.l2}, f.run.options.Checkpoint.Path
	if task := train.Legacy(checkpoint, read, f.input.options, config); task != nil {
		describeSet(cmd, task.Set())
		cmd.PrintErrf("%s was made by an earlier release, so this run keeps its objective and columns: no L2 term, and no identifiers left out; "+
			"delete it to start anew with today's defaults\n", checkpoint)
		return task, nil
	}
	options := f.input.options
	options.GapCategories, options.Workers = config.Regularised(), f.run.options.Workers
	set, err := read(options)
	if err != nil {
		return nil, err
	}
	if set.Revised && checkpoint != "" {
		options.FormerLabels = true
		if former, err := read(options); err == nil {
			if task, err := train.New(former, config); err == nil && task.Made(checkpoint) {
				describeSet(cmd, former)
				cmd.PrintErrf("warning: %s was made by an earlier release, so this run keeps its label column and positive class, "+
					"which are not today's; delete it to start anew\n", checkpoint)
				return task, nil
			}
		}
	}
	describeSet(cmd, set)
	return train.New(set, config)
}

// reader returns a function that reads the training set anew at each call.
func (f *trainFlags) reader(cmd *cobra.Command, path string) (func(dataset.Options) (*dataset.Set, error), error) {
	if path != "" {
		file, err := dataset.Open(path, cmd.InOrStdin(), f.input.options.Encoding)
		return file.Read, err
	}
	cmd.PrintErrln("no FILE is given, so the data is synthetic (a FILE of - is standard input)")
	return func(options dataset.Options) (*dataset.Set, error) {
		set := dataset.Synthetic()
		if options.Groups != "" {
			set.GroupByClass()
		}
		return set, nil
	}, nil
}

func describeSet(cmd *cobra.Command, set *dataset.Set) {
	printNotes(cmd, set)
	cmd.PrintErrf("%s: %s, %s; %q is the positive class and %q the negative\n",
		set.Name, counted(len(set.Label), "row"), counted(set.Schema.Features, "feature"), set.Schema.Positive, set.Schema.Negative)
}

// loadTest reads the test set, if there is one.
func (f *trainFlags) loadTest(cmd *cobra.Command, schema *dataset.Schema) (*dataset.Set, error) {
	if f.test == "" {
		return nil, nil
	}
	input := f.input
	input.options.Label, input.options.Groups = "", "" // the schema finds them, wherever this file has them
	test, err := input.load(cmd, f.test, schema)
	if err != nil {
		return nil, err
	}
	if test.LabelError != nil {
		return nil, fmt.Errorf("%s: %w", test.Name, test.LabelError)
	}
	if !slices.ContainsFunc(test.Label, func(label float64) bool { return label != 0 }) {
		return nil, fmt.Errorf("%s has no labels for --test to measure against; predict classifies such a file", test.Name)
	}
	return test, nil
}

// save writes the model, unless the run gave nothing worth an earlier model's place.
func (f *trainFlags) save(cmd *cobra.Command, m *model.Model, run *finishedRun) error {
	if run.Stop == solver.StopDiverged || run.Stop == solver.StopUnbounded {
		return errors.New("the run blew up, and gave no model; try a smaller --step-x and --step-y, or --method auto")
	}
	if run.Iterations == 0 && !run.Converged {
		cmd.PrintErrln("warning: the run ended before its first step, so the classifier is untrained")
	}
	if f.model == "" {
		return nil
	}
	if run.Stop == solver.StopFailed || run.Stop == solver.StopCanceled && run.Iterations == 0 {
		cmd.PrintErrf("%s was not written\n", f.model)
		return nil
	}
	if err := m.Save(f.model); err != nil {
		return err
	}
	cmd.PrintErrf("wrote the model to %s\n", f.model)
	return nil
}
