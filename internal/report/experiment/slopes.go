package experiment

import (
	"context"
	"fmt"
	"math"

	"gonum.org/v1/gonum/stat"

	"github.com/saddle/saddle/internal/report/plot"
	"github.com/saddle/saddle/kernels"
	"github.com/saddle/saddle/solver"
)

// The noisy online quadratic has, for j = 0 to 7 and c = 2^−j, the terms
//
//	f = −½·(c·x)² + √2·c·x·y − ½·y²,  so that  Φ = ½·(c·x)².
//
// It starts at c·x = 1. With an equal share of Φ at every scale of curvature,
// gradient descent needs some 1/ε² steps to reach ‖∇Φ‖ ≤ ε, as in the worst case
// that the theorems bound. On a well-conditioned quadratic it would need only
// log(1/ε), and the bounds would not show.
const quadraticDim = 8

// quadratic is one sample: f times 0.5 or 1.5, plus a linear term with slopes
// of ±0.25, whose gradient has variance σ² = 1. The signs are bits of the sample.
func quadratic(x, y []float64, sample uint64) float64 {
	sign := func(bit int) float64 { return float64(int64(sample>>bit&1)*2 - 1) }
	f, noise, c := 0.0, 0.0, 1.0
	for j := range quadraticDim {
		u := c * x[j]
		f += float64(math.Sqrt2*u*y[j]) - float64(0.5*(float64(u*u)+float64(y[j]*y[j])))
		noise += float64(sign(j)*x[j]) + float64(sign(quadraticDim+j)*y[j])
		c /= 2
	}
	return float64(f*(1+float64(0.5*sign(2*quadraticDim)))) + float64(0.25*noise)
}

// quadraticGradient returns ‖∇Φ(x)‖.
func quadraticGradient(x []float64) float64 {
	var grad [quadraticDim]float64
	for j := range grad {
		grad[j] = math.Ldexp(x[j], -2*j)
	}
	return kernels.Norm(grad[:])
}

// theoryParams sets batches and periods to the orders in ε that each method's
// theorem asks for, with constants of 1. The steps suit the quadratic, whose κ
// is about 2, and are the same for both methods.
func theoryParams(method string, accuracy float64) solver.Params {
	round := func(v float64) int { return int(math.Round(v)) }
	p := solver.Params{StepX: 0.1, StepY: 0.25}
	if method == "zo-sgda" {
		p.BatchX = round(quadraticDim / (accuracy * accuracy))
	} else {
		p.BatchX = round(quadraticDim / accuracy)
		p.RefreshBatch, p.RefreshEvery, p.InnerSteps = round(1/(accuracy*accuracy)), round(1/accuracy), 4
	}
	p.BatchY = p.BatchX
	return p
}

// Growth is how one method's cost grows with accuracy.
type Growth struct {
	Method     string
	Accuracies []float64 // ε
	Queries    []Spread  // until ‖∇Φ‖ ≤ ε, for each
	Slope      float64   // of log(median queries) on log(1/ε), by least squares
	Bound      int       // the slope of the method's theorem
}

// Growths holds the growth of each method, at the same accuracies.
type Growths []Growth

// Accuracies returns the values of ε at which the experiment is reported. Below
// them the quadratic runs out of scales, and the runs take minutes.
func Accuracies() []float64 { return []float64{0.4, 0.28, 0.2, 0.14, 0.1, 0.07, 0.05} }

// Slopes runs ZO-VRGDA and ZO-SGDA on the noisy online quadratic, to each accuracy.
func Slopes(ctx context.Context, plan Plan, accuracies []float64) (Growths, error) {
	growths := Growths{{Method: "zo-vrgda", Bound: 3}, {Method: "zo-sgda", Bound: 4}}
	counts := make([][][]float64, len(growths))
	var jobs []job
	for i, g := range growths {
		for _, accuracy := range accuracies {
			seeds := make([]float64, plan.Seeds)
			counts[i] = append(counts[i], seeds)
			for k := range seeds {
				jobs = append(jobs, func(ctx context.Context, _ func(float64)) (err error) {
					seeds[k], err = queriesToAccuracy(ctx, g.Method, accuracy, plan.seed(k))
					return err
				})
			}
		}
	}
	if err := plan.run(ctx, jobs); err != nil {
		return nil, err
	}
	for i := range growths {
		growths[i].fit(accuracies, counts[i])
	}
	return growths, nil
}

func (g *Growth) fit(accuracies []float64, counts [][]float64) {
	g.Accuracies = accuracies
	var x, y []float64
	for k, accuracy := range accuracies {
		g.Queries = append(g.Queries, spreadOf(counts[k]))
		x, y = append(x, 1/accuracy), append(y, g.Queries[k].Median)
	}
	kernels.Log(x, x)
	kernels.Log(y, y)
	_, g.Slope = stat.LinearRegression(x, y, nil, false)
}

// queriesToAccuracy returns the count at the first iterate with ‖∇Φ‖ ≤ accuracy.
func queriesToAccuracy(ctx context.Context, method string, accuracy float64, seed uint64) (float64, error) {
	const budget = 2e9
	x0 := make([]float64, quadraticDim)
	for j := range x0 {
		x0[j] = math.Ldexp(1, j)
	}
	ctx, stop := context.WithCancel(ctx)
	defer stop()
	reached := int64(-1)
	result, err := solver.Solve(ctx,
		solver.Problem{F: quadratic, X0: x0, Y0: make([]float64, quadraticDim), Samples: solver.Online},
		solver.Options{
			Method: method, Params: theoryParams(method, accuracy), Seed: seed, MaxQueries: budget,
			Progress: func(now solver.Progress) {
				if reached < 0 && quadraticGradient(now.X) <= accuracy {
					reached = now.Queries
					stop()
				}
			},
		})
	switch {
	case reached >= 0:
		return float64(reached), nil
	case err != nil:
		return 0, err
	}
	return 0, fmt.Errorf("%s with seed %d stopped (%s) before ‖∇Φ‖ reached %v", method, seed, result.Stop, accuracy)
}

// Figure draws queries against 1/ε on logarithmic axes.
func (gs Growths) Figure() plot.Figure {
	panel := plot.Panel{Title: "noisy online quadratic", XLabel: "1/ε", YLabel: "queries to a gradient norm of ε", LogX: true, LogY: true}
	for _, g := range gs {
		curve := plot.Curve{Name: fmt.Sprintf("%s, slope %.2f", g.Method, g.Slope), Marked: true}
		for k, accuracy := range g.Accuracies {
			g.Queries[k].extend(&curve, 1/accuracy)
		}
		panel.Curves = append(panel.Curves, curve)
	}
	return plot.Figure{{panel}}
}
