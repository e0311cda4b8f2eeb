package main

import (
	"context"
	"errors"
	"flag"
	"fmt"
	"math"
	"regexp"
	"slices"

	"github.com/saddle/saddle/internal/testkit/known/worst"
	"github.com/saddle/saddle/solver"
)

// misleading is how far below Φ(x) a value must be to count as understated.
const misleading = 1e-3

// trials says how to run the worst-case problems.
type trials struct {
	pick        *regexp.Regexp
	first, runs uint64
	budget      int64
	verbose     bool
}

func worstCommand(flags *flag.FlagSet) func() error {
	t := trials{pick: pickFlag(flags)}
	flags.Uint64Var(&t.runs, "starts", 10, "runs of each problem, each from a random start")
	flags.Uint64Var(&t.first, "seed", 0, "the seed of the first run")
	flags.Int64Var(&t.budget, "budget", 200_000, "the most queries in a run")
	flags.BoolVar(&t.verbose, "v", false, "print each run")
	heldOut := flags.Bool("held-out", false, "run the problems that are kept for reports, and never tuned on")
	return func() error {
		if t.runs == 0 {
			return errors.New("-starts must be at least 1")
		}
		if *heldOut {
			return t.suiteTable(worst.HeldOut())
		}
		if err := t.suiteTable(worst.Suite()); err != nil {
			return err
		}
		t.budgetTable()
		return nil
	}
}

// tally counts the outcomes of runs.
type tally struct {
	right       int // end within the tolerance of Φ*
	understated int // say "converged" with a misleading value
	vouched     int // are right, and say "converged"
	queries     []int64
}

func (t *tally) count(p worst.Problem, res solver.Result, phi float64) {
	t.queries = append(t.queries, res.Queries)
	if res.Converged && !(phi-res.Value <= misleading) {
		t.understated++
	}
	if phi-p.Optimum <= p.Tolerance() {
		t.right++
		if res.Converged {
			t.vouched++
		}
	}
}

func (t *tally) add(other tally) {
	t.right += other.right
	t.understated += other.understated
	t.vouched += other.vouched
	t.queries = append(t.queries, other.queries...)
}

// run solves a problem once for each seed. adjust may change how it is posed.
func (t trials) run(p worst.Problem, adjust func(*solver.Problem, *solver.Options)) tally {
	var outcomes tally
	for seed := t.first; seed < t.first+t.runs; seed++ {
		posed, o := p.Pose(seed)
		adjust(&posed, &o)
		// A run that fails is judged by the point that it returns, like any other.
		res, err := solver.Solve(context.Background(), posed, o)
		phi := math.NaN()
		if res.X != nil {
			phi = p.Phi(res.X)
		}
		outcomes.count(p, res, phi)
		if t.verbose {
			fmt.Printf("    seed %d: %-12s gap %9.2e, understated by %9.2e, %d queries\n", seed, res.Stop, phi-p.Optimum, phi-res.Value, res.Queries)
			if err != nil {
				fmt.Println("     ", err)
			}
		}
	}
	return outcomes
}

func (t trials) suiteTable(suite []worst.Problem) error {
	suite = slices.DeleteFunc(suite, func(p worst.Problem) bool { return !t.pick.MatchString(p.Name) })
	if len(suite) == 0 {
		return fmt.Errorf("no problem matches %q", t.pick)
	}
	header("problem", fmt.Sprintf("right, of %d", t.runs), "`converged` but understated", "right and `converged`", "median queries")
	var total tally
	for _, p := range suite {
		one := t.run(p, func(_ *solver.Problem, o *solver.Options) { o.MaxQueries = t.budget })
		row(p.Name, fmt.Sprint(one.right), fmt.Sprint(one.understated), fmt.Sprint(one.vouched), format(median(one.queries)))
		total.add(one)
	}
	runs := len(total.queries)
	row(fmt.Sprintf("all %d runs", runs), percent(total.right, runs), percent(total.understated, runs),
		percent(total.vouched, total.right)+" of the right", format(median(total.queries)))
	return nil
}

// budgetTable runs two designs on small budgets.
func (t trials) budgetTable() {
	// Rounding gives the filter a tolerance of 0.1%.
	filter, nominal := worst.Named("filter, 7 digits"), []float64{1e4, 1e4, 2e-9, 1e-9}
	started := false
	for _, c := range []struct {
		p      worst.Problem
		how    string
		x0     []float64
		budget int64
	}{
		{filter, "from 10 kΩ, 10 kΩ, 2 nF, 1 nF", nominal, 10_000},
		{filter, "from random parts", nil, 10_000},
		{worst.Named("Bertsimas"), "ten starts in each run", nil, 50_000},
	} {
		if !t.pick.MatchString(c.p.Name) {
			continue
		}
		if !started {
			fmt.Println()
			header("problem", "budget", "gap allowed", fmt.Sprintf("right, of %d", t.runs), "median queries")
			started = true
		}
		one := t.run(c.p, func(p *solver.Problem, o *solver.Options) {
			o.MaxQueries = c.budget
			if c.x0 != nil {
				p.X0 = c.x0
			}
		})
		row(c.p.Name+", "+c.how, format(c.budget), fmt.Sprintf("%.3g", c.p.Tolerance()), fmt.Sprint(one.right), format(median(one.queries)))
	}
}

func percent(part, whole int) string {
	return fmt.Sprintf("%.1f%%", 100*float64(part)/float64(max(whole, 1)))
}
