package main

import (
	"context"
	"flag"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/diff/fd"
	"gonum.org/v1/gonum/optimize"

	"github.com/saddle/saddle/internal/testkit/known"
	"github.com/saddle/saddle/solver"
)

const (
	smoothSeeds  = 5
	smoothBudget = 1_000_000
	smoothTarget = 1e-6
)

func smoothCommand(flags *flag.FlagSet) func() error {
	alone := flags.Bool("no-rivals", false, "leave out the slow rival")
	return func() error { return smoothTable(!*alone) }
}

func smoothTable(rivals bool) error {
	columns := []string{"problem", "`auto` to the gap", "to its own stop", "with the audit"}
	if rivals {
		columns = append(columns, "nested gonum to the gap")
	}
	header(columns...)
	for _, spec := range known.Suite() {
		counts, err := medians(smoothSeeds, func(seed uint64) ([]int64, error) {
			p, o := spec.Build(20, seed), solver.Options{Seed: seed, MaxQueries: smoothBudget}
			concave := p.Problem
			concave.Concave = true // as the rival assumes
			counts, err := queriesTo([]float64{smoothTarget}, p.Gap, concave, o)
			if err != nil {
				return nil, err
			}
			for _, problem := range []solver.Problem{concave, p.Problem} {
				res, err := solver.Solve(context.Background(), problem, o)
				if err != nil || !res.Converged || p.Gap(res.X) > smoothTarget {
					return nil, fmt.Errorf("%s, seed %d: stop %s with a gap of %g (error: %w)", spec.Name, seed, res.Stop, p.Gap(res.X), err)
				}
				counts = append(counts, res.Queries)
			}
			if rivals {
				counts = append(counts, bestNested(p, spec))
			}
			return counts, nil
		})
		if err != nil {
			return err
		}
		countsRow(spec.Name, counts)
	}
	return nil
}

// bestNested gives gonum its best form on each problem: BFGS or L-BFGS, forward
// or central differences, and the inner tolerance.
func bestNested(p *known.Instance, spec known.Smooth) int64 {
	best := int64(never)
	for _, method := range []func() optimize.Method{
		func() optimize.Method { return &optimize.BFGS{} },
		func() optimize.Method { return &optimize.LBFGS{} },
	} {
		for _, formula := range []fd.Formula{fd.Forward, fd.Central} {
			for _, tolerance := range []float64{1e-3, 1e-5, 1e-7} {
				if spec.Scale != 0 {
					tolerance *= spec.Scale
				}
				n := nested{p: p, method: method, formula: formula, tolerance: tolerance, budget: min(best, smoothBudget)}
				best = min(best, n.run())
			}
		}
	}
	return best
}

// nested minimises Φ with gonum/optimize. Each value of Φ is a maximisation from
// the last y, and its gradient is that of f at the maximum. gonum/optimize has no
// bounds, so a bounded variable is written as a sine.
type nested struct {
	p         *known.Instance
	method    func() optimize.Method
	formula   fd.Formula
	tolerance float64
	budget    int64

	queries  int64
	y, lastX []float64
}

func (n *nested) run() int64 {
	xBox, yBox := n.p.Boxes()
	n.y = toAngles(n.p.Problem.Y0, yBox)
	f := func(x, y []float64) float64 {
		n.queries++
		return n.p.Problem.F(fromAngles(x, xBox), fromAngles(y, yBox), 0)
	}
	reached := int64(never)
	var phi float64
	maximize := func(x []float64) {
		if slices.Equal(x, n.lastX) {
			return
		}
		n.lastX = slices.Clone(x)
		negated := func(y []float64) float64 { return -f(x, y) }
		if res := n.minimize(negated, negated, n.y, n.tolerance, func([]float64) bool { return false }); res != nil && !math.IsNaN(res.F) {
			n.y, phi = res.X, -res.F
		}
	}
	n.minimize(
		func(x []float64) float64 { maximize(x); return phi },
		func(x []float64) float64 { return f(x, n.y) },
		toAngles(n.p.Problem.X0, xBox), 0,
		func(x []float64) bool {
			if maximize(x); reached == never && n.p.Gap(fromAngles(x, xBox)) <= smoothTarget {
				reached = n.queries
			}
			return reached != never
		})
	return reached
}

// minimize takes values from one function and differences from another. It calls
// visit before each gradient, and stops if that returns true. A failed line search
// just ends the minimisation.
func (n *nested) minimize(value, differenced func([]float64) float64, start []float64, tolerance float64, visit func([]float64) bool) *optimize.Result {
	done := false
	res, _ := optimize.Minimize(optimize.Problem{
		Func: value,
		Grad: func(g, x []float64) {
			done = visit(x) || done
			fd.Gradient(g, differenced, x, &fd.Settings{Formula: n.formula})
		},
		Status: func() (optimize.Status, error) {
			if done || n.queries > n.budget {
				return optimize.FunctionEvaluationLimit, nil
			}
			return optimize.NotTerminated, nil
		},
	}, start, &optimize.Settings{GradientThreshold: tolerance, Converger: &optimize.FunctionConverge{Relative: 1e-15, Iterations: 5}}, n.method())
	return res
}

func fromAngles(angles []float64, box known.Box) []float64 {
	if box.Lo == nil {
		return angles
	}
	v := make([]float64, len(angles))
	for i, angle := range angles {
		v[i] = box.Lo[i] + (box.Hi[i]-box.Lo[i])*(1+math.Sin(angle))/2
	}
	return v
}

// toAngles starts a little inside the box, since a sine is flat at its ends.
func toAngles(v []float64, box known.Box) []float64 {
	angles := slices.Clone(v)
	for i, lo := range box.Lo {
		angles[i] = math.Asin(min(max(2*(v[i]-lo)/(box.Hi[i]-lo)-1, -0.9), 0.9))
	}
	return angles
}
