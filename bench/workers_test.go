package bench_test

import (
	"context"
	"fmt"
	"slices"
	"sync"
	"testing"
	"time"

	"github.com/saddle/saddle/internal/testkit/natstest"
	"github.com/saddle/saddle/internal/testkit/pooltest"
	"github.com/saddle/saddle/solver"
	"github.com/saddle/saddle/solver/probe"
	"github.com/saddle/saddle/solver/program"
	"github.com/saddle/saddle/solver/remote"
)

func init() { pooltest.Main() }

// workerDim is the length of x and of y in these benchmarks.
const workerDim = 20

func sleepyObjective(delay time.Duration) remote.Func {
	return func(x, y []float64, sample uint64) float64 {
		time.Sleep(delay)
		return pooltest.F(x, y, sample)
	}
}

// programPool returns copies of a program that sleeps for each query.
func programPool(b *testing.B, copies int, delay time.Duration) probe.Pool {
	pool, err := program.New(pooltest.Command(delay, ""), program.Options{Workers: copies})
	if err != nil {
		b.Fatal(err)
	}
	b.Cleanup(func() { _ = pool.Close() })
	return pool
}

// natsPool returns a run on a new server, which shares this process with it and
// with the workers. Each worker has a connection of its own.
func natsPool(b *testing.B, config string, workers []probe.Pool) probe.Pool {
	server := natstest.New(b, config)
	pool, err := remote.New(b.Context(), server.Connect(), remote.Options{})
	if err != nil {
		b.Fatal(err)
	}
	var wg sync.WaitGroup
	for _, worker := range workers {
		conn := server.Connect()
		wg.Go(func() {
			if err := remote.Serve(b.Context(), conn, remote.Options{}, worker); err != nil {
				b.Error(err)
			}
		})
	}
	b.Cleanup(func() {
		wg.Wait()
		_ = pool.Close()
	})
	return pool
}

func evaluateProbes(b *testing.B, pool probe.Pool, n int) {
	if err := pool.Evaluate(context.Background(), pooltest.List{N: n, X: workerDim, Y: workerDim}, func(int, float64) {}); err != nil {
		b.Fatal(err)
	}
}

// reportShareOfIdeal compares the time that the timed queries took with the time
// that plain calls of the objective take, divided evenly among the workers.
func reportShareOfIdeal(b *testing.B, queries int64, workers int, delay time.Duration) {
	elapsed := b.Elapsed()
	calls := int(max(1, 300*time.Millisecond/delay))
	start := time.Now()
	evaluateProbes(b, sleepyObjective(delay), calls)
	ideal := time.Since(start).Seconds() / float64(calls) * float64(queries) / float64(workers)
	b.ReportMetric(100*ideal/elapsed.Seconds(), "%ideal")
	b.ReportMetric(float64(queries)/elapsed.Seconds(), "queries/s")
}

// BenchmarkWorkersSpeedUp times a whole solve whose objective sleeps. Few samples
// make short lists of probes, which leave some workers idle.
func BenchmarkWorkersSpeedUp(b *testing.B) {
	for _, c := range []struct {
		method             string
		samples, lookahead int
	}{{"zo-vrgda", 1, 0}, {"zo-vrgda", 50, 0}, {"auto", 1, 0}, {"auto", 1, 16}, {"auto", 8, 0}, {"auto", 50, 0}} {
		for _, kind := range []string{"goroutines", "programs", "nats"} {
			b.Run(fmt.Sprintf("method=%s/samples=%d/lookahead=%d/pool=%s", c.method, c.samples, c.lookahead, kind), func(b *testing.B) {
				benchmarkSpeedUp(b, kind, c.samples, solver.Options{Method: c.method, Lookahead: c.lookahead})
			})
		}
	}
}

func benchmarkSpeedUp(b *testing.B, kind string, samples int, o solver.Options) {
	const workers, delay = 16, 10 * time.Millisecond
	p := solver.Problem{X0: make([]float64, workerDim), Y0: make([]float64, workerDim), Samples: samples}
	switch kind {
	case "goroutines":
		p.F = sleepyObjective(delay)
	case "programs":
		p.Pool = programPool(b, workers, delay)
	case "nats":
		programs := make([]probe.Pool, workers)
		for i := range programs {
			programs[i] = programPool(b, 1, delay)
		}
		p.Pool = natsPool(b, "", programs)
	}
	if p.Pool != nil {
		evaluateProbes(b, p.Pool, 4*workers) // starts the programs
	}
	o.Workers, o.MaxQueries = workers, 6000
	var queries int64
	for b.Loop() {
		res, err := solver.Solve(b.Context(), p, o)
		if err != nil {
			b.Fatal(err)
		}
		queries += res.Queries
	}
	reportShareOfIdeal(b, queries, workers, delay)
}

// BenchmarkWorkersOverhead times an objective that costs next to nothing. A list
// of one probe gives the round trip, and a long one the cost of a query.
func BenchmarkWorkersOverhead(b *testing.B) {
	funcs := func(n int) []probe.Pool { return slices.Repeat([]probe.Pool{remote.Func(pooltest.F)}, n) }
	for _, c := range []struct {
		name   string
		probes int
		pool   func(*testing.B) probe.Pool
	}{
		{"program", 1, func(b *testing.B) probe.Pool { return programPool(b, 1, 0) }},
		{"program", 16_000, func(b *testing.B) probe.Pool { return programPool(b, 1, 0) }},
		{"nats", 1, func(b *testing.B) probe.Pool { return natsPool(b, "", funcs(1)) }},
		{"nats", 16_000, func(b *testing.B) probe.Pool { return natsPool(b, "", funcs(16)) }},
		// This payload holds one probe, as does each job of a slow objective.
		{"nats-unbatched", 16_000, func(b *testing.B) probe.Pool { return natsPool(b, "max_payload: 600", funcs(16)) }},
	} {
		b.Run(fmt.Sprintf("pool=%s/list=%d", c.name, c.probes), func(b *testing.B) {
			pool := c.pool(b)
			evaluateProbes(b, pool, 100)
			for b.Loop() {
				evaluateProbes(b, pool, c.probes)
			}
			b.ReportMetric(float64(b.Elapsed().Nanoseconds())/float64(b.N*c.probes)/1e3, "µs/query")
		})
	}
}

// BenchmarkWorkersThousand shows where one queue saturates.
func BenchmarkWorkersThousand(b *testing.B) {
	const workers, probes = 1000, 16_000
	for _, delay := range []time.Duration{10 * time.Millisecond, 100 * time.Millisecond, 300 * time.Millisecond} {
		b.Run(fmt.Sprintf("sleep=%v", delay), func(b *testing.B) {
			pool := natsPool(b, "", slices.Repeat([]probe.Pool{sleepyObjective(delay)}, workers))
			evaluateProbes(b, pool, 3*workers)
			for b.Loop() {
				evaluateProbes(b, pool, probes)
			}
			reportShareOfIdeal(b, int64(b.N)*probes, workers, delay)
		})
	}
}
