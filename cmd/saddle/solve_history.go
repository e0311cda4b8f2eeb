package main

import (
	"fmt"
	"io"

	"github.com/spf13/pflag"

	"github.com/saddle/saddle/solver"
)

func historyFlags(flags *pflag.FlagSet, h *solver.History) {
	flags.Var(pathValue(&h.Path), "history", "add each query to this CSV file, and pay for none that it holds")
	flags.BoolVar(&h.Trust, "trust-history", false, "also use the rows of --history that another command line or template wrote; the objective is the same")
	flags.BoolVar(&h.FromBest, "from-best", false, "start from the best point of --history, if it has one")
}

// announceStart says where --from-best has put the start, given a run's first progress.
func announceStart(w io.Writer, h solver.History, p solver.Progress) {
	switch {
	case !h.FromBest:
	case !p.Recalled.Start:
		fmt.Fprintf(w, "%s has no point within the bounds, so the run starts from --x0\n", h.Path)
	case len(p.Y) == 0:
		fmt.Fprintf(w, "starting from the best point of %s: --x0 %s\n", h.Path, formatList(p.X))
	default:
		fmt.Fprintf(w, "starting from the best point of %s: --x0 %s --y0 %s\n", h.Path, formatList(p.X), formatList(p.Y))
	}
}

// summariseHistory says what a history has saved a run.
func summariseHistory(w io.Writer, h solver.History, res solver.Result) {
	if res.Recalled.Queries > 0 {
		fmt.Fprintf(w, "%s answered %s of the %s queries\n", h.Path, withCommas(res.Recalled.Queries), withCommas(res.Queries))
	}
	if res.Recalled.Foreign > 0 {
		fmt.Fprintf(w, "%s has %s rows of another command line or template, which answered no query; if the objective is the same, --trust-history uses them\n",
			h.Path, withCommas(res.Recalled.Foreign))
	}
	if res.Recalled.Failures > 0 {
		fmt.Fprintf(w, "%s of its answers were failures; to have those tried again, delete their rows\n", withCommas(res.Recalled.Failures))
	}
}
