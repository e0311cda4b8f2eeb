package experiment

import (
	"math"
	"slices"
	"sort"
	"strconv"

	"github.com/saddle/saddle/internal/report/plot"
	"github.com/saddle/saddle/internal/report/trace"
)

// Spread is the median of a measure over the seeds, and its range.
type Spread struct{ Median, Low, High float64 }

func spreadOf(values []float64) Spread {
	sorted := slices.Sorted(slices.Values(values))
	n := len(sorted)
	return Spread{(sorted[(n-1)/2] + sorted[n/2]) / 2, sorted[0], sorted[n-1]}
}

func (g Group) spread(measure func(Run) float64) Spread {
	values := make([]float64, len(g.Runs))
	for k, run := range g.Runs {
		values[k] = measure(run)
	}
	return spreadOf(values)
}

// At returns Φ and ‖∇Φ‖ at the last points taken within a count of queries.
func (g Group) At(queries int64) (phi, gradNorm Spread) {
	at := func(r Run) trace.Point {
		points := r.Trace.Points
		return points[max(sort.Search(len(points), func(i int) bool { return points[i].Queries > queries })-1, 0)]
	}
	return g.spread(func(r Run) float64 { return at(r).Value }), g.spread(func(r Run) float64 { return at(r).Gradient })
}

// queriesTo returns the median count at which a run first meets a target. It is
// +Inf unless most runs meet it.
func (g Group) queriesTo(met func(trace.Point) bool) float64 {
	return g.spread(func(r Run) float64 {
		if i := slices.IndexFunc(r.Trace.Points, met); i >= 0 {
			return float64(r.Trace.Points[i].Queries)
		}
		return math.Inf(1)
	}).Median
}

// SaveTraces writes every run's trace to one CSV file.
func (r Results) SaveTraces(path string) error {
	var traces []trace.Keyed
	for _, g := range slices.Concat(r...) {
		for _, run := range g.Runs {
			traces = append(traces, trace.Keyed{Keys: []string{g.Set, g.Entrant, strconv.FormatUint(run.Seed, 10)}, Trace: &run.Trace})
		}
	}
	return trace.SaveAll(path, []string{"data", "method", "seed"}, traces)
}

// Figure draws Φ and ‖∇Φ‖ against queries, with a row for each set. A line is
// the median over the seeds, and its band their range.
func (r Results) Figure() (figure plot.Figure) {
	for _, groups := range r {
		var values, gradients []plot.Curve
		for _, g := range groups {
			value, gradient := g.curves()
			values, gradients = append(values, value), append(gradients, gradient)
		}
		panels := plot.Convergence(groups[0].Set, trace.Exact, values, gradients)
		figure = append(figure, panels[:])
	}
	return figure
}

// curves samples the runs on one grid, up to the end of the longest.
func (g Group) curves() (value, gradient plot.Curve) {
	const steps = 100
	end := g.spread(func(r Run) float64 { return float64(r.Trace.Points[len(r.Trace.Points)-1].Queries) }).High
	value.Name, gradient.Name = g.Entrant, g.Entrant
	for step := range steps + 1 {
		queries := end * float64(step) / steps
		phi, gradNorm := g.At(int64(queries))
		phi.extend(&value, queries)
		gradNorm.extend(&gradient, queries)
	}
	return value, gradient
}

// extend adds the spread to a curve, at x.
func (s Spread) extend(c *plot.Curve, x float64) {
	c.X, c.Y, c.Low, c.High = append(c.X, x), append(c.Y, s.Median), append(c.Low, s.Low), append(c.High, s.High)
}
