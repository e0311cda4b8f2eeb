package bench_test

import (
	"bytes"
	"cmp"
	"context"
	"fmt"
	"os"
	"os/exec"
	"regexp"
	"slices"
	"strings"
	"testing"

	"golang.org/x/perf/benchfmt"

	"github.com/saddle/saddle/bench/baseline"
	"github.com/saddle/saddle/internal/classifier/dataset"
	"github.com/saddle/saddle/internal/classifier/train"
	"github.com/saddle/saddle/internal/testkit/publicdata"
	"github.com/saddle/saddle/kernels"
	"github.com/saddle/saddle/solver"
	"github.com/saddle/saddle/solver/dro"
)

const (
	// timedQueries is a quarter of the preset's budget, which keeps the slowest
	// variant near a second. It holds some seven epochs.
	timedQueries = 1_000_000
)

// paperData returns the paper's subsample of a9a, or the built-in set where the
// data folder is absent.
func paperData(b *testing.B) (name string, data dro.Data) {
	path, found := publicdata.Find("paper/a9a-150")
	if !found {
		return "synthetic", dataset.Synthetic().Data
	}
	set, err := dataset.Load(path, nil, dataset.Options{})
	if err != nil {
		b.Fatal(err)
	}
	return "a9a-150", set.Data
}

func paperProblem(b *testing.B, data dro.Data) (*dro.Problem, solver.Problem) {
	robust, err := dro.New(data, dro.Config{Penalty: train.PaperPenalty})
	if err != nil {
		b.Fatal(err)
	}
	x0, y0 := robust.Start()
	return robust, solver.Problem{Batch: robust.Batch, Sweep: robust.Sweep, X0: x0, Y0: y0, Samples: robust.Samples(), YSet: solver.Simplex()}
}

// BenchmarkSolve times runs of the paper preset. Its allocations are those of a
// whole run.
func BenchmarkSolve(b *testing.B) {
	name, data := paperData(b)
	_, sweeping := paperProblem(b, data)
	batched := sweeping
	batched.Sweep = nil
	// The baseline's own F, one query a call, shows the solver's share of the gain.
	plain := batched
	plain.Batch, plain.F = nil, func(x, y []float64, sample uint64) float64 {
		return baseline.F(&data, train.PaperPenalty, x, y, int(sample))
	}

	run := func(backend string, workers int, objective string, p solver.Problem) {
		b.Run(fmt.Sprintf("data=%s/backend=%s/workers=%d/objective=%s", name, backend, workers, objective), func(b *testing.B) {
			if backend != kernels.Backend() {
				relayFromGoBackend(b)
				return
			}
			timeSolves(b, func() int64 {
				result, err := solver.Solve(b.Context(), p, solver.Options{Method: "zo-vrgda", Seed: 1, MaxQueries: timedQueries, Workers: workers})
				if err != nil {
					b.Fatal(err)
				}
				return result.Queries
			})
		})
	}
	b.Run(fmt.Sprintf("data=%s/backend=baseline/workers=1/objective=plain", name), func(b *testing.B) {
		lengths, err := baseline.Lengths(b.Context(), batched, 1, timedQueries)
		if err != nil {
			b.Fatal(err)
		}
		timeSolves(b, func() int64 { return baseline.Solve(data, train.PaperPenalty, lengths, timedQueries).Queries })
	})
	for _, backend := range slices.Compact([]string{kernels.Backend(), "go"}) {
		run(backend, 1, "sweep", sweeping)
		run(backend, 2, "sweep", sweeping)
	}
	run(kernels.Backend(), 1, "batch", batched)
	run(kernels.Backend(), 1, "plain", plain)
}

// timeSolves times a function that returns its count of queries.
func timeSolves(b *testing.B, solve func() int64) {
	b.ReportAllocs()
	var queries int64
	for b.Loop() {
		queries += solve()
	}
	b.ReportMetric(float64(queries)/b.Elapsed().Seconds(), "queries/s")
}

// relayFromGoBackend runs this benchmark in a child on the pure-Go kernels, since
// a process picks its backend once, and reports the child's figures.
func relayFromGoBackend(b *testing.B) {
	self, err := os.Executable()
	if err != nil {
		b.Fatal(err)
	}
	pattern := "^" + strings.ReplaceAll(regexp.QuoteMeta(b.Name()), "/", "$/^") + "$"
	child := exec.CommandContext(b.Context(), self, "-test.run=^$", "-test.bench="+pattern, fmt.Sprintf("-test.benchtime=%dx", b.N))
	child.Env = append(os.Environ(), "SADDLE_KERNELS=go")
	output, err := child.CombinedOutput()
	if err != nil {
		b.Fatalf("%v\n%s", err, output)
	}
	b.ReportAllocs()
	for reader := benchfmt.NewReader(bytes.NewReader(output), "child"); reader.Scan(); {
		if result, ok := reader.Result().(*benchfmt.Result); ok {
			for _, v := range result.Values {
				b.ReportMetric(cmp.Or(v.OrigValue, v.Value), cmp.Or(v.OrigUnit, v.Unit))
			}
			return
		}
	}
	b.Fatalf("the child printed no result:\n%s", output)
}

// BenchmarkQueriesToTarget counts the queries until ‖∇Φ‖ meets a target on the
// built-in set. The count is the same on every machine.
func BenchmarkQueriesToTarget(b *testing.B) {
	for _, c := range []struct {
		method string
		target float64
	}{{"auto", 1e-3}, {"zo-vrgda", 0.2}} {
		b.Run(fmt.Sprintf("method=%s/target=%v", c.method, c.target), func(b *testing.B) {
			robust, problem := paperProblem(b, dataset.Synthetic().Data)
			var queries int64
			for b.Loop() {
				ctx, stop := context.WithCancel(b.Context())
				queries = 0
				result, err := solver.Solve(ctx, problem, solver.Options{Method: c.method, Seed: 1, Progress: func(now solver.Progress) {
					if _, gradNorm, _ := robust.Exact(now.X); queries == 0 && gradNorm <= c.target {
						queries = now.Queries
						stop()
					}
				}})
				if stop(); queries == 0 {
					b.Fatalf("the run stopped short of the target: %s, %v", result.Stop, err)
				}
			}
			b.ReportMetric(float64(queries), "queries-to-target")
		})
	}
}
