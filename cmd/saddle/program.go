package main

import (
	"cmp"
	"errors"
	"fmt"
	"io"
	"maps"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"sync"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"github.com/saddle/saddle/internal/relay"
	"github.com/saddle/saddle/solver/probe"
	"github.com/saddle/saddle/solver/program"
)

// maxCopies bounds --workers, far above what one machine can run.
const maxCopies = 1 << 14

// Without --restarts, a crash that would end the run gets more tries than one
// that the run can step around.
const (
	defaultRestarts = 5
	defaultRetries  = 1
)

// programFlags holds the flags that say how to run a PROGRAM. A subcommand calls
// register, then in RunE load, and then key and open.
type programFlags struct {
	options    program.Options
	templates  []string
	outputs    []string
	restarts   int
	showStderr bool
	// dir is the folder from which PROGRAM is meant, if not the current one. It is no part of the key.
	dir string

	// The flags of objective decide what is computed, and those of set only how.
	objective, set *pflag.FlagSet
}

func (f *programFlags) register(cmd *cobra.Command) {
	f.objective, f.set = newFlagSet("objective"), newFlagSet("program")
	f.objective.StringArrayVar(&f.templates, "template", nil, "fill each {{name}} of this `FILE`, or of all in this folder, and run PROGRAM on it in a fresh folder; may be repeated")
	f.objective.Var(checked[*regexp.Regexp]{&f.options.Match, "REGEXP", parsePattern}, "match", "the value is the first group of the last match in the output")
	f.objective.Var(pathValue(&f.options.OutputFile), "output-file", "with --template, read this file of the folder in place of stdout")
	f.objective.Func("output", "PROGRAM gives an output of this `NAME`, or NAME=REGEXP with a pattern as for --match; may be repeated", f.addOutput)
	f.objective.Func("fail-on", "a query has failed if its stdout, stderr or output file matches this `REGEXP`, whatever its exit status; may be repeated", f.addFailOn)
	f.set.BoolVar(&f.options.Once, "once", false, "start PROGRAM anew for each query, and take the last line of its output")
	f.set.Var(durationValue(&f.options.Timeout), "timeout", "treat a query that takes longer as a crash (default: no limit)")
	f.set.Var(wholeValue(&f.restarts, 0), "restarts", "try a query N more times after a crash (default 1, or 5 where a failure ends the run)")
	f.set.BoolVar(&f.showStderr, "show-stderr", false, "pass on all that PROGRAM writes to stderr")
	cmd.Flags().AddFlagSet(f.objective)
	cmd.Flags().AddFlagSet(f.set)
}

func (f *programFlags) addOutput(text string) error {
	name, pattern, hasPattern := strings.Cut(text, "=")
	if !hasPattern {
		names, err := parseNames(text)
		f.outputs = append(f.outputs, names...)
		return err
	}
	if name = strings.TrimSpace(name); f.options.Patterns[name] != nil {
		return fmt.Errorf("%s has a pattern already", name)
	}
	compiled, err := parsePattern(pattern)
	if f.options.Patterns == nil {
		f.options.Patterns = map[string]*regexp.Regexp{}
	}
	f.outputs, f.options.Patterns[name] = append(f.outputs, name), compiled
	return err
}

func (f *programFlags) addFailOn(text string) error {
	pattern, err := regexp.Compile(text)
	if err != nil {
		return err
	} else if pattern.MatchString("") {
		return errors.New("it matches any output; want a text such as aborted")
	}
	if text = "(?m:" + text + ")"; f.options.FailOn != nil {
		text = f.options.FailOn.String() + "|" + text
	}
	f.options.FailOn, err = regexp.Compile(text)
	return err
}

// parsePattern reads a pattern in which ^ and $ match at each line.
func parsePattern(text string) (*regexp.Regexp, error) {
	if pattern, err := regexp.Compile(text); err != nil {
		return nil, err
	} else if pattern.NumSubexp() == 0 {
		return nil, errors.New(`want a group in parentheses around the number, as in 'cost = (\S+)'`)
	}
	return regexp.Compile("(?m)" + text)
}

// load reads the templates, for variables of these names.
func (f *programFlags) load(names program.Names) (err error) {
	f.options.Names = names
	switch output := f.options.OutputFile; {
	case output != "" && len(f.templates) == 0:
		return misuse("--output-file needs --template")
	case output != "" && !filepath.IsLocal(output):
		return misuse("--output-file must lie in the folder in which PROGRAM runs, so give a path from there")
	case len(f.templates) == 0:
		return nil
	}
	if f.options.Template, err = program.NewTemplate(f.templates, names); err != nil {
		return misuse("--template: %w", err)
	}
	return nil
}

// checkOutputs refuses a file of the run that lies in a template's folder, where the next run would take it for an edit.
func (f *programFlags) checkOutputs(outputs ...namedFile) error {
	for _, template := range f.templates {
		folder, folderErr := filepath.Abs(template)
		for _, out := range outputs {
			path, pathErr := filepath.Abs(out.path)
			if out.path != "" && cmp.Or(folderErr, pathErr) == nil && strings.HasPrefix(path, folder+string(filepath.Separator)) {
				return misuse("%s %s lies in the template %s, and so would change it; put it elsewhere", out.flag, out.path, template)
			}
		}
	}
	return nil
}

// key identifies a PROGRAM, and how it is asked, to checkpoints and to runs.
func (f *programFlags) key(command []string) string {
	key := commandKey(command)
	if t := f.options.Template; t != nil {
		key += fmt.Sprintf(" template %s output %q", t.Key(), f.options.OutputFile)
	}
	if f.options.Match != nil {
		key += fmt.Sprintf(" match %q", f.options.Match)
	}
	if f.options.FailOn != nil {
		key += fmt.Sprintf(" fail on %q", f.options.FailOn)
	}
	for _, name := range slices.Sorted(maps.Keys(f.options.Patterns)) {
		key += fmt.Sprintf(" output %q %q", name, f.options.Patterns[name])
	}
	return key
}

// open returns a pool of copies of the command.
func (f *programFlags) open(command []string, copies int, log *runLog) (*program.Pool, error) {
	o := f.options
	o.Workers, o.Warn, o.Dir = copies, log.warn, f.dir
	o.Restarts, o.Retries = defaultRestarts, new(defaultRetries)
	if f.set.Changed("restarts") {
		o.Restarts, o.Retries = f.restarts, &f.restarts
	}
	if f.showStderr {
		o.Stderr = log
	}
	return program.New(command, o)
}

// Digits passes on how a program's templates round the variables.
func (p meteredPool) Digits() (digits []probe.Digits, known bool) { return relay.Digits(p.pool) }

// programArgs accepts only arguments that follow "--", so that no flag of a
// PROGRAM is taken for ours, and no stray word for a PROGRAM.
func programArgs(cmd *cobra.Command, args []string) error {
	if len(args) > 0 && cmd.ArgsLenAtDash() != 0 {
		return fmt.Errorf("unexpected argument; write lists without spaces, as in 1,2, and put -- before PROGRAM, as in: %s ... -- python3 objective.py", cmd.CommandPath())
	}
	return nil
}

// commandKey identifies a PROGRAM to checkpoints and to runs.
func commandKey(command []string) string {
	if len(command) == 0 {
		return ""
	}
	return fmt.Sprintf("%q", command)
}

// inFlags rewords a message of package program, which names its options.
var inFlags = strings.NewReplacer(
	"Options.Once", "--once", "Options.Timeout", "--timeout", "Options.Match", "--match", "Options.Patterns", "--output NAME=REGEXP",
	"Options.Restarts", "--restarts", "Options.Retries", "--restarts", "Options.FailOn", "--fail-on",
).Replace

// runLog is stderr, for use from any goroutine while a run is under way.
type runLog struct {
	mu sync.Mutex
	w  io.Writer
}

func (l *runLog) Write(b []byte) (int, error) {
	l.mu.Lock()
	defer l.mu.Unlock()
	return l.w.Write(b)
}

func (l *runLog) warn(message string) { l.say("warning: " + inFlags(message)) }

// say writes a line, in place of the progress line if one is showing.
func (l *runLog) say(message string) {
	var erase string
	if isTerminal(l.w) {
		erase = eraser(l.w)
	}
	fmt.Fprintf(l, "%s%s\n", erase, message)
}
