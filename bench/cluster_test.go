package bench_test

import (
	"fmt"
	"sync"
	"testing"

	"github.com/saddle/saddle/internal/testkit/natstest"
	"github.com/saddle/saddle/internal/testkit/pooltest"
	"github.com/saddle/saddle/solver/remote"
)

// BenchmarkWorkersCluster times the lists of BenchmarkWorkersOverhead on three
// servers, which replicate each job, its delivery and its acknowledgement.
func BenchmarkWorkersCluster(b *testing.B) {
	for _, c := range []struct {
		name, config    string
		workers, probes int
	}{
		{"nats", "", 1, 1},
		{"nats", "", 16, 16_000},
		{"nats-unbatched", "max_payload: 600", 16, 2000},
	} {
		b.Run(fmt.Sprintf("pool=%s/list=%d", c.name, c.probes), func(b *testing.B) {
			cluster := natstest.NewCluster(b, c.config)
			pool, err := remote.New(b.Context(), cluster[0].Connect(), remote.Options{})
			if err != nil {
				b.Fatal(err)
			}
			defer pool.Close()
			var workers sync.WaitGroup
			for i := range c.workers {
				conn := cluster[(i+1)%len(cluster)].Connect()
				workers.Go(func() {
					if err := remote.Serve(b.Context(), conn, remote.Options{}, remote.Func(pooltest.F)); err != nil {
						b.Error(err)
					}
				})
			}
			b.Cleanup(workers.Wait)
			evaluateProbes(b, pool, 100)
			for b.Loop() {
				evaluateProbes(b, pool, c.probes)
			}
			b.ReportMetric(float64(b.Elapsed().Microseconds())/float64(b.N*c.probes), "µs/query")
		})
	}
}
