package main

import (
	"strings"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"
)

const solveHelp = `Solve finds min over x of max over y of the value that PROGRAM gives. Without
--y0 it only minimises. PROGRAM is run with no shell, in one of two ways:

  - With --template, Saddle fills each {{name}} of an input file, runs PROGRAM on
    it in a fresh folder, and finds the value in its output with --match.
  - Otherwise PROGRAM stays alive, reads lines such as
    {"x":[1.0,2.0],"y":[0.0],"sample":0}, and answers each with a line that holds
    one number, flushing its output.

A query may give several outputs: lines such as "gain = 20.4", or for a PROGRAM that
stays alive a JSON object. --minimize or --maximize names the objective, and each
--require must hold at every y. Each output has its own worst case.

The value need not be smooth, or concave in y. Before the default method says
"converged", it audits y for a worse case; the report lists the worst cases, and
says how far y was checked. That is evidence, not proof, and x is a local minimum
(--starts looks for others). A query that crashes, times out or gives no number is
tried once more, and the run then steps around it.

A PROBLEM.toml has a line for each variable, the command, and any of these flags as
keys; those of the command line override it. "saddle analyze" signs off the result.

A LIST has commas between its items, or is @FILE. Bounds are one LO:HI for all
coordinates or a LIST of them, with an empty side left open; or the word simplex.`

const solveExamples = `  saddle solve examples/amplifier/amplifier.toml --result amplifier.json
  saddle solve --x0 1,2 --y0 0 -- python3 examples/quadratic.py
  saddle solve --x-names R --x0 1e4 --x-log R --y-names dR --y0 0 --y-bounds -0.05:0.05 \
      --template amp.cir --match 'cost = (\S+)' --history amp.csv -- ngspice -b amp.cir
  saddle solve --x-names R --x0 1e4 --y-names dR --y0 0 --y-bounds -0.05:0.05 \
      --minimize power --require 'gain>=20' --template amp.cir -- ngspice -b amp.cir
  saddle solve --x0 @start.txt --x-bounds 0: --once --timeout 10m --checkpoint run.ckpt -- ./simulate
  saddle solve --x0 1,2 --y0 0 --nats nats://127.0.0.1:4222`

// flagGroup is some flags under a title in a help text.
type flagGroup struct {
	title string
	sets  []*pflag.FlagSet
}

// listInGroups makes the help text of cmd list its flags by topic.
func listInGroups(cmd *cobra.Command, groups ...flagGroup) {
	cmd.SetUsageFunc(func(cmd *cobra.Command) error {
		parts := []string{"Usage:\n  " + cmd.UseLine() + "\n", "Examples:\n" + cmd.Example + "\n"}
		for _, group := range groups {
			all := newFlagSet(group.title)
			for _, set := range group.sets {
				all.AddFlagSet(set)
			}
			parts = append(parts, group.title+":\n"+all.FlagUsagesWrapped(helpWidth))
		}
		cmd.Print(strings.Join(parts, "\n"))
		return nil
	})
}

// helpWidth is the column at which the text of a flag wraps.
const helpWidth = 100
