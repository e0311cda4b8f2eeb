package main

import (
	"context"
	"flag"
	"fmt"
	"math/rand/v2"
	"regexp"
	"slices"

	"gonum.org/v1/gonum/optimize"

	"github.com/saddle/saddle/internal/testkit/known/morewild"
	"github.com/saddle/saddle/solver"
)

// A problem is solved to τ once a query's true value leaves at most that share of
// the gap at the start. It scores a point for each τ and each budget that it meets.
var (
	roughShares  = [...]float64{1e-3, 1e-5}
	roughBudgets = [...]int64{25, 100, 1000} // times n + 1 queries
)

// minimiser returns the x that it ends at, and why it stops.
type minimiser struct {
	name string
	run  func(f func(x []float64) float64, x0 []float64, budget int64, seed uint64) ([]float64, solver.Stop)
}

func autoMinimiser(f func([]float64) float64, x0 []float64, budget int64, seed uint64) ([]float64, solver.Stop) {
	// A run that fails keeps the score that it has earned, and shows in its stop.
	res, _ := solver.Minimize(context.Background(),
		solver.MinProblem{F: func(x []float64, _ uint64) float64 { return f(x) }, X0: x0},
		solver.Options{Seed: seed, MaxQueries: budget})
	return res.X, res.Stop
}

// nelderMead is gonum's, to the end of its budget. Its first simplex takes a share
// of each variable's size, or of 1.
func nelderMead(f func([]float64) float64, x0 []float64, budget int64, _ uint64) ([]float64, solver.Stop) {
	const share = 0.1
	method := &optimize.NelderMead{}
	for i := range len(x0) + 1 {
		vertex := slices.Clone(x0)
		if i > 0 {
			vertex[i-1] += share * max(x0[i-1], -x0[i-1], 1)
		}
		method.InitialVertices, method.InitialValues = append(method.InitialVertices, vertex), append(method.InitialValues, f(vertex))
	}
	res, err := optimize.Minimize(optimize.Problem{Func: f}, x0, &optimize.Settings{
		InitValues:      &optimize.Location{F: method.InitialValues[0]},
		FuncEvaluations: int(budget) - len(method.InitialValues),
		Converger:       optimize.NeverTerminate{},
	}, method)
	if err != nil {
		return x0, solver.StopFailed
	}
	return res.X, solver.StopBudget
}

// scoring says how to run the problems of Moré and Wild.
type scoring struct {
	pick    *regexp.Regexp
	forms   []morewild.Form
	seed    uint64
	verbose bool
}

func roughCommand(flags *flag.FlagSet) func() error {
	s := scoring{pick: pickFlag(flags), forms: morewild.Forms()}
	flags.Func("form", fmt.Sprintf("run only one `form` of %v", s.forms), func(name string) error {
		if s.forms = []morewild.Form{morewild.Form(name)}; !slices.Contains(morewild.Forms(), s.forms[0]) {
			return fmt.Errorf("the forms are %v", morewild.Forms())
		}
		return nil
	})
	flags.Uint64Var(&s.seed, "seed", 0, "the seed of the solver, the noise and the change of variables")
	flags.BoolVar(&s.verbose, "v", false, "print each run")
	peer := flags.Bool("peer", false, "add gonum's Nelder-Mead")
	return func() error {
		if !slices.ContainsFunc(morewild.Suite(morewild.Smooth), func(p morewild.Problem) bool { return s.pick.MatchString(p.Name) }) {
			return fmt.Errorf("no problem matches %q", s.pick)
		}
		minimisers := []minimiser{{"`auto`", autoMinimiser}}
		if *peer {
			minimisers = append(minimisers, minimiser{"Nelder-Mead (gonum)", nelderMead})
		}
		s.table(minimisers)
		return nil
	}
}

func (s scoring) table(minimisers []minimiser) {
	// The table waits for the lines of single runs.
	var rows [][]string
	for _, m := range minimisers {
		rows = append(rows, s.row(m, false), s.row(m, true))
	}
	columns := []string{"solver"}
	for _, form := range s.forms {
		columns = append(columns, string(form))
	}
	header(append(columns, "sum", "`converged` but not solved")...)
	for _, cells := range rows {
		row(cells...)
	}
}

func (s scoring) row(m minimiser, changed bool) []string {
	if changed {
		m.name += ", variables changed"
	}
	cells, total, converged, wrong := []string{m.name}, 0, 0, 0
	for _, form := range s.forms {
		if s.verbose {
			fmt.Printf("%s, %s: queries/(n + 1) to τ = %v; the stop; the share of the gap left\n", m.name, form, roughShares)
		}
		score := 0
		for i, p := range morewild.Suite(form) {
			if !s.pick.MatchString(p.Name) {
				continue
			}
			rng := rand.New(rand.NewPCG(s.seed, uint64(i)))
			if changed {
				p = p.Changed(rng)
			}
			a := attemptWith(m, p, s.seed, rng)
			score += a.score()
			if a.stop == solver.StopConverged {
				converged++
			}
			if a.wrong() {
				wrong++
			}
			if s.verbose {
				fmt.Printf("    %-40s %s\n", p.Name, a)
			}
		}
		cells, total = append(cells, fmt.Sprint(score)), total+score
	}
	var claims string // a peer makes none
	if converged > 0 {
		claims = fmt.Sprintf("%d of %d", wrong, converged)
	}
	return append(cells, fmt.Sprint(total), claims)
}

// attempt is one run on one problem.
type attempt struct {
	unit     int64 // n + 1
	queries  int64
	solvedAt [len(roughShares)]int64
	stop     solver.Stop
	left     float64 // the share of the gap at the x returned
}

func attemptWith(m minimiser, p morewild.Problem, seed uint64, rng *rand.Rand) attempt {
	a := attempt{unit: int64(len(p.X0) + 1), solvedAt: [...]int64{never, never}}
	_, start := p.Values(p.X0, rng)
	share := func(truth float64) float64 { return (truth - p.Best) / (start - p.Best) }
	x, stop := m.run(func(x []float64) float64 {
		seen, truth := p.Values(x, rng)
		a.queries++
		for i, tau := range roughShares {
			if share(truth) <= tau {
				a.solvedAt[i] = min(a.solvedAt[i], a.queries)
			}
		}
		return seen
	}, p.X0, a.unit*roughBudgets[len(roughBudgets)-1], seed)
	if x == nil {
		x = p.X0
	}
	_, end := p.Values(x, rng)
	a.stop, a.left = stop, share(end)
	return a
}

func (a attempt) score() int {
	points := 0
	for _, queries := range a.solvedAt {
		for _, budget := range roughBudgets {
			if queries <= budget*a.unit {
				points++
			}
		}
	}
	return points
}

// wrong reports whether the run says "converged" short of the loosest τ. That may
// be at another local minimum.
func (a attempt) wrong() bool { return a.stop == solver.StopConverged && !(a.left <= roughShares[0]) }

func (a attempt) String() string {
	units := func(queries int64) string {
		if queries == never {
			return "-"
		}
		return fmt.Sprintf("%.1f", float64(queries)/float64(a.unit))
	}
	line := fmt.Sprintf("%6s %6s  %12s at %6s  %9.1e", units(a.solvedAt[0]), units(a.solvedAt[1]), a.stop, units(a.queries), a.left)
	if a.wrong() {
		line += "  wrong"
	}
	return line
}
