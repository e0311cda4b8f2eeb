package experiment

import (
	"context"
	"sync"
	"sync/atomic"
)

// Plan says how the runs of an experiment are repeated and shared out.
type Plan struct {
	// Seeds is the number of repeats, which take seeds from FirstSeed up.
	Seeds     int
	FirstSeed uint64

	// Workers is the number of runs at a time, each on one goroutine. Zero
	// means one.
	Workers int

	// Progress, if not nil, is told how many of the runs are done, counting
	// parts of those under way. It is called from one goroutine at a time.
	Progress func(done float64, runs int)
}

func (p Plan) seed(repeat int) uint64 { return p.FirstSeed + uint64(repeat) }

// job is one run. It may tell advance the share of itself that is done.
type job func(ctx context.Context, advance func(share float64)) error

// run does the jobs, and stops at the first error.
func (p Plan) run(ctx context.Context, jobs []job) error {
	ctx, cancel := context.WithCancelCause(ctx)
	defer cancel(nil)

	var mu sync.Mutex
	shares, done := make([]float64, len(jobs)), 0.0
	advance := func(i int, share float64) {
		mu.Lock()
		defer mu.Unlock()
		done, shares[i] = done+share-shares[i], share
		if p.Progress != nil {
			p.Progress(done, len(jobs))
		}
	}

	var next atomic.Int64
	var workers sync.WaitGroup
	for range min(max(p.Workers, 1), len(jobs)) {
		workers.Go(func() {
			for ctx.Err() == nil {
				i := int(next.Add(1)) - 1
				if i >= len(jobs) {
					return
				}
				if err := jobs[i](ctx, func(share float64) { advance(i, share) }); err != nil {
					cancel(err)
					return
				}
				advance(i, 1)
			}
		})
	}
	workers.Wait()
	return context.Cause(ctx)
}
