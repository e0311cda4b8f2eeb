package main

import (
	"errors"
	"flag"
	"fmt"
	"io"
	"slices"
	"strings"
	"time"
)

const gateUsage = `Usage: benchgate -base REVISION [flags] [packages] [-- go test flags]
       benchgate history [flags]

Compares the work tree's benchmarks with a git revision's. Exits with 0 for a
pass, 1 for a regression, and 2 if no comparison could be made.
"benchgate history -h" tells how to find drift over many commits.

Example: benchgate -base main -bench Parse ./... -- -short
`

// options are the gate's command line.
type options struct {
	base            string
	exactBase       bool
	packages        []string
	bench, skip     string
	tags            string
	prepare         string
	goTest          goTestFlags
	benchtime       time.Duration
	timeout         time.Duration
	count           int
	thresholds      thresholds
	countsOnly      bool
	allowBrokenBase bool
	strict          bool
	record          bool
	json            bool
	out             string
}

func (o *options) flagSet(stderr io.Writer) *flag.FlagSet {
	flags := newFlagSet(gateUsage, stderr)
	flags.StringVar(&o.base, "base", "", "git `revision` whose merge base with HEAD is compared with the work tree (required without -record)")
	flags.BoolVar(&o.exactBase, "exact-base", false, "compare with -base itself, not with the merge base")
	flags.StringVar(&o.bench, "bench", ".", "run the benchmarks that match `regexp`, as in go test")
	flags.StringVar(&o.skip, "skip", "", "leave out the benchmarks that match `regexp`, as in go test")
	flags.StringVar(&o.tags, "tags", "", "comma-separated build `tags` for both sides")
	flags.StringVar(&o.prepare, "prepare", "", "shell `command` that makes, in the base's copy, the files that git ignores and the build needs")
	flags.DurationVar(&o.benchtime, "benchtime", 10*time.Millisecond, "approximate length of one sample, and of its warm-up")
	flags.DurationVar(&o.timeout, "timeout", 2*time.Minute, "longest that one run of one benchmark may take; 0 for no limit")
	flags.IntVar(&o.count, "count", 30, "samples of each side in a round")
	o.thresholds.register(flags)
	flags.BoolVar(&o.countsOnly, "counts-only", false, "report the times, but fail only on exact counts")
	flags.BoolVar(&o.allowBrokenBase, "allow-broken-base", false, "go on without the benchmarks that do not build or run at the base")
	flags.BoolVar(&o.strict, "strict", false, "exit with 2 if anything that the base measures could not be compared, and is not accepted")
	flags.BoolVar(&o.record, "record", false, "add the results to the history; -base defaults to the last recorded commit, or else the parent")
	flags.BoolVar(&o.json, "json", false, "print the report as JSON")
	flags.StringVar(&o.out, "out", "", "`folder` for the reports and samples (default: a new temporary one)")
	return flags
}

func parseOptions(args []string, stderr io.Writer) (o options, err error) {
	flags := o.flagSet(stderr)
	// Before a package, "--" only ends the gate's flags, as in any Go command.
	var passedOn []string
	for i := range len(args) - 1 {
		if args[i] == "--" && isFlag(args[i+1]) {
			args, passedOn = args[:i], args[i+1:]
			break
		}
	}
	if err := flags.Parse(args); err != nil {
		return o, errors.Join(errUsage, err)
	}
	o.packages = slices.DeleteFunc(slices.Clone(flags.Args()), func(arg string) bool { return arg == "--" })
	if o.tags != "" {
		passedOn = append([]string{"-tags=" + o.tags}, passedOn...)
	}
	if o.goTest, err = parseGoTestFlags(passedOn); err != nil {
		return o, err
	}
	return o, o.validate()
}

func isFlag(arg string) bool { return len(arg) > 1 && strings.HasPrefix(arg, "-") }

func (o *options) validate() error {
	if i := slices.IndexFunc(o.packages, isFlag); i >= 0 {
		return fmt.Errorf("%s follows a package: put the flags first, or after -- if they are for go test", o.packages[i])
	}
	switch {
	case o.base == "" && !o.record:
		return errors.New("name the revision to compare with, as in -base main")
	case o.benchtime <= 0:
		return fmt.Errorf("-benchtime is %v; it must be positive", o.benchtime)
	case o.timeout < 0:
		return fmt.Errorf("-timeout is %v; it must be positive, or 0 for no limit", o.timeout)
	case o.record && o.count < minSamples:
		return fmt.Errorf("-count is %d; it must be at least %d with -record", o.count, minSamples)
	case o.count < 1 || o.count < minSamples && !o.countsOnly:
		return fmt.Errorf("-count is %d; it must be at least %d, or at least 1 with -counts-only", o.count, minSamples)
	}
	return nil
}
