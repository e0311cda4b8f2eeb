// Package experiment runs the experiments of the paper: methods side by side on
// the robust classifier, and the growth of their cost with accuracy.
package experiment

import (
	"context"
	"fmt"
	"time"

	"github.com/saddle/saddle/internal/report/trace"
	"github.com/saddle/saddle/solver"
	"github.com/saddle/saddle/solver/dro"
)

// Set is a named problem.
type Set struct {
	Name    string
	Problem *dro.Problem
}

// Entrant is a method with its constants.
type Entrant struct {
	Name, Method string
	Params       solver.Params
}

// Methods returns an entrant for each method, at the paper's settings.
func Methods(names []string) (entrants []Entrant) {
	for _, name := range names {
		entrants = append(entrants, Entrant{Name: name, Method: name})
	}
	return entrants
}

// Sweep returns ZO-VRGDA at each length of the inner loop.
func Sweep(lengths []int) (entrants []Entrant) {
	for _, m := range lengths {
		entrants = append(entrants, Entrant{fmt.Sprint("zo-vrgda m=", m), "zo-vrgda", solver.Params{InnerSteps: m}})
	}
	return entrants
}

// Comparison runs every entrant on every set, at one budget.
type Comparison struct {
	Plan
	Sets       []Set
	Entrants   []Entrant
	MaxQueries int64
}

// Run is the record of one seed.
type Run struct {
	Seed  uint64
	Trace trace.Trace // from the start to the result
	Stop  solver.Stop
	Time  time.Duration // without that of taking the trace
}

// Group holds the runs of one entrant on one set.
type Group struct {
	Set, Entrant string
	Runs         []Run
}

// Results holds a row of groups for each set, one group for each entrant.
type Results [][]Group

// Run makes all the runs.
func (c Comparison) Run(ctx context.Context) (Results, error) {
	results := make(Results, len(c.Sets))
	var jobs []job
	for i, set := range c.Sets {
		for _, entrant := range c.Entrants {
			runs := make([]Run, c.Seeds)
			results[i] = append(results[i], Group{set.Name, entrant.Name, runs})
			for k := range runs {
				runs[k].Seed = c.seed(k)
				jobs = append(jobs, func(ctx context.Context, advance func(float64)) error {
					if err := runs[k].solve(ctx, set.Problem, entrant, c.MaxQueries, advance); err != nil {
						return fmt.Errorf("%s on %s, seed %d: %w", entrant.Name, set.Name, runs[k].Seed, err)
					}
					return nil
				})
			}
		}
	}
	return results, c.run(ctx, jobs)
}

// solve fills the run in. The method gets values of F, and no supports.
func (r *Run) solve(ctx context.Context, p *dro.Problem, entrant Entrant, budget int64, advance func(float64)) error {
	began := time.Now()
	record := func(queries int64, x []float64) {
		r.Time += time.Since(began)
		phi, gradNorm, _ := p.Exact(x)
		r.Trace.Add(trace.Point{Queries: queries, Value: phi, Gradient: gradNorm})
		advance(float64(queries) / float64(budget))
		began = time.Now()
	}
	x0, y0 := p.Start()
	result, err := solver.Solve(ctx,
		solver.Problem{Batch: p.Batch, Sweep: p.Sweep, X0: x0, Y0: y0, Samples: p.Samples(), YSet: solver.Simplex(), Concave: true},
		solver.Options{
			Method: entrant.Method, Params: entrant.Params, Seed: r.Seed, MaxQueries: budget,
			Progress: func(now solver.Progress) {
				if r.Trace.Due(now.Queries) {
					record(now.Queries, now.X)
				}
			},
		})
	if err != nil {
		return err
	}
	record(result.Queries, result.X)
	r.Stop = result.Stop
	return nil
}
