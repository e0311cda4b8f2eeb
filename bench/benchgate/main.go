// Benchgate compares the benchmarks of a git work tree with those of another
// revision, and fails if one of them got worse. It works on any Go package.
//
// Usage:
//
//	benchgate -base REVISION [flags] [packages] [-- go test flags]
//	benchgate history [flags]
//
// The first form builds both sides, samples each benchmark on the two in turn,
// and measures every suspect again before calling it a regression. The second
// adds up the runs that -record has kept, and fails on drift. The exit status
// is 0 for a pass, 1 for a regression, and 2 if no comparison could be made.
// docs/gate.md gives the rules.
package main

import (
	"context"
	"errors"
	"flag"
	"fmt"
	"io"
	"os"
	"os/signal"
	"syscall"
)

const (
	exitPass = iota
	exitRegression
	exitError
)

// outcome is the first word of a report's summary.
type outcome string

const (
	passed     outcome = "PASS"
	failed     outcome = "FAIL"
	incomplete outcome = "INCOMPLETE" // nothing failed, but too little was compared
	// noBase is incomplete, for a reason that -allow-broken-base excuses.
	noBase outcome = "NO BASE"
)

func (o outcome) exitStatus() int {
	switch o {
	case passed, noBase:
		return exitPass
	case failed:
		return exitRegression
	}
	return exitError
}

// errUsage is a fault in the command line that the flag set has printed.
var errUsage = errors.New("bad usage")

func main() {
	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt, syscall.SIGTERM, syscall.SIGHUP)
	status := run(ctx, ".", os.Args[1:], os.Stdout, os.Stderr)
	stop()
	os.Exit(status)
}

// run is the whole command, as if started in dir. It returns the exit status.
func run(ctx context.Context, dir string, args []string, stdout, stderr io.Writer) int {
	subcommand := runGate
	if len(args) > 0 && args[0] == "history" {
		subcommand, args = runHistory, args[1:]
	}
	result, err := subcommand(ctx, dir, args, stdout, stderr)
	switch {
	case ctx.Err() != nil:
		fmt.Fprintln(stderr, "benchgate: interrupted")
	case errors.Is(err, flag.ErrHelp):
		return exitPass
	case errors.Is(err, errUsage):
	case err != nil:
		fmt.Fprintln(stderr, "benchgate:", err)
	default:
		return result.exitStatus()
	}
	return exitError
}

// newFlagSet returns a flag set whose help opens with usage.
func newFlagSet(usage string, stderr io.Writer) *flag.FlagSet {
	flags := flag.NewFlagSet("benchgate", flag.ContinueOnError)
	flags.SetOutput(stderr)
	flags.Usage = func() {
		fmt.Fprintln(stderr, usage)
		flags.PrintDefaults()
	}
	return flags
}
