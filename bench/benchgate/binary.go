package main

import (
	"context"
	"errors"
	"fmt"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"time"

	"golang.org/x/perf/benchfmt"
)

// testBinary is one package's compiled tests, from one side, and how to run them.
type testBinary struct {
	pkg, folder string // as in label
	dir         string // where it runs
	path        string
	flags       []string // the user's
	procs       int
	suffix      string // of its benchmarks' names, if there are several values of procs
	timeout     time.Duration
}

var errTimeout = errors.New("timed out")

// run runs the benchmarks that flags select. It adds the units that they
// declare to units, and returns what it learnt even if one failed.
//
// Each benchmark runs twice in the process, and only the second run counts. The
// first takes whatever is set up on first use out of the figures.
func (t *testBinary) run(ctx context.Context, units benchfmt.UnitMetadataMap, flags ...string) (*transcript, error) {
	ctx, cancel := context.WithCancelCause(ctx)
	defer cancel(nil)
	out := &transcript{binary: t, units: units, advanced: func() {}}
	if t.timeout > 0 {
		// The binary's own -test.timeout does not cover benchmarks.
		watchdog := time.AfterFunc(t.timeout, func() { cancel(errTimeout) })
		defer watchdog.Stop()
		out.advanced = func() { watchdog.Reset(t.timeout) }
	}
	own := []string{"-test.run=^$", "-test.benchmem", "-test.count=2", "-test.cpu=" + strconv.Itoa(t.procs)}
	cmd := command(ctx, t.dir, t.path, slices.Concat(own, flags, t.flags)...)
	cmd.Stdout, cmd.Stderr = out, out
	killWithChildren(cmd)
	err := cmd.Run()
	out.endLine()

	switch {
	case err != nil && errors.Is(context.Cause(ctx), errTimeout):
		err = fmt.Errorf("%s %w after %v (-timeout sets the limit)", out.culprit(), errTimeout, t.timeout)
	case err != nil:
		err = fmt.Errorf("%s failed: %w", out.culprit(), err)
	case out.running != "" && !out.finished:
		err = fmt.Errorf("%s ended the process", out.culprit())
	default:
		return out, nil
	}
	return out, fmt.Errorf("%w%s", err, out.lastWords())
}

// sample runs one benchmark, in a process of its own, for so many iterations.
func (t *testBinary) sample(ctx context.Context, units benchfmt.UnitMetadataMap, name string, iterations int) (*benchfmt.Result, error) {
	pattern := "^Benchmark" + strings.ReplaceAll(regexp.QuoteMeta(strings.TrimSuffix(name, t.suffix)), "/", "$/^") + "$"
	out, err := t.run(ctx, units, "-test.bench="+pattern, fmt.Sprintf("-test.benchtime=%dx", iterations))
	if err != nil {
		return nil, err
	}
	if r := out.result(name); r != nil {
		return r, nil
	}
	return nil, fmt.Errorf("%s of %s gave no result when run alone; if its name varies, leave it out with -skip", "Benchmark"+name, t.pkg)
}
