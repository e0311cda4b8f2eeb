// Saddle solves min-max problems from function values alone. Run "saddle help"
// for its subcommands.
package main

import (
	"context"
	"errors"
	"fmt"
	"io"
	"os"

	"github.com/spf13/cobra"
)

// commands lists the subcommands in the order of the help text. Each lives in
// the file of its name, and does its work in RunE.
func commands() []*cobra.Command {
	return []*cobra.Command{
		trainCommand(),
		predictCommand(),
		solveCommand(),
		analyzeCommand(),
		workerCommand(),
		compareCommand(),
		infoCommand(),
	}
}

const (
	exitResult  = 0
	exitFailure = 1
	exitMisuse  = 2
)

func init() { cobra.EnableCommandSorting = false }

func main() {
	os.Exit(run(context.Background(), os.Args[1:], os.Stdin, os.Stdout, os.Stderr))
}

// run executes one command line and returns its exit code.
func run(ctx context.Context, args []string, stdin io.Reader, stdout, stderr io.Writer) int {
	root := &cobra.Command{
		Use:   "saddle",
		Short: "Solve min-max problems from function values alone",
		Long: `Saddle solves min over x of max over y of f(x, y) from values of f alone.

Results go to stdout; progress, warnings and summaries to stderr.
The exit code is 0 on a result, 1 on failure and 2 on misuse.`,
		Version:       buildVersion(),
		SilenceErrors: true,
		SilenceUsage:  true,
	}
	root.SetVersionTemplate("saddle {{.Version}}\n")
	root.SetArgs(append([]string{}, args...)) // cobra takes nil to mean os.Args
	root.SetIn(stdin)
	root.SetOut(stdout)
	root.SetErr(stderr)

	// Whatever cobra rejects before a subcommand begins is misuse.
	begun := false
	for _, cmd := range commands() {
		work := cmd.RunE
		cmd.RunE = func(cmd *cobra.Command, rest []string) error {
			begun = true
			warnOfRepeats(cmd, args)
			noteTexts(cmd, args)
			return work(cmd, rest)
		}
		root.AddCommand(cmd)
	}

	root.AddCommand(constantsTopic())

	cmd, err := root.ExecuteContextC(ctx)
	if err == nil {
		return exitResult
	}
	root.PrintErrln("saddle:", inFlags(err.Error()))
	if begun && !errors.As(err, new(misuseError)) {
		return exitFailure
	}
	root.PrintErrf("Run '%s --help' for usage.\n", cmd.CommandPath())
	return exitMisuse
}

// misuseError is a fault in the command line itself.
type misuseError struct{ error }

// misuse returns an error that ends the command with exit code 2. Any other
// error from RunE ends it with 1.
func misuse(format string, args ...any) error {
	return misuseError{fmt.Errorf(format, args...)}
}
