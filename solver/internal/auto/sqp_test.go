package auto_test

import (
	"math"
	"testing"

	"github.com/saddle/saddle/internal/testkit/known/mixed"
	"github.com/saddle/saddle/internal/testkit/known/published"
	"github.com/saddle/saddle/solver"
)

// BenchmarkOutputQueries gives the gate the geometric mean of the queries on each family of published problems.
func BenchmarkOutputQueries(b *testing.B) {
	for _, family := range []string{"A", "B", "C"} {
		b.Run(family, func(b *testing.B) {
			var logs, runs float64
			for range b.N {
				for _, p := range published.All() {
					if p.Family != family || len(p.X0) > 10 {
						continue
					}
					posed, o := p.Pose(0)
					res, err := solver.Solve(b.Context(), posed, o)
					if err != nil {
						b.Fatal(err)
					}
					logs, runs = logs+math.Log(float64(res.Queries)), runs+1
				}
			}
			b.ReportMetric(math.Round(math.Exp(logs/runs)), "queries")
		})
	}
}

// BenchmarkListedQueries gives the gate the queries to 1% of the optimum, summed over some starts.
func BenchmarkListedQueries(b *testing.B) {
	for _, p := range mixed.Suite()[1:] {
		b.Run(p.Name, func(b *testing.B) {
			var queries int64
			for range b.N {
				queries = 0
				for seed := range uint64(3) {
					posed, o := p.Pose(seed)
					o.Target = new(1.01 * p.Optimum)
					res, _ := solve(b, posed, o)
					queries += res.Queries
				}
			}
			b.ReportMetric(float64(queries), "queries")
		})
	}
}
