package solver_test

import (
	"runtime"
	"sync"
	"testing"
	"time"

	"github.com/saddle/saddle/solver"
	"github.com/saddle/saddle/solver/probe"
)

// rowsPerCall runs a method on n variables with a Batch that takes so long a row. It
// returns how many rows of x each call had, and the most memory that was in use.
func rowsPerCall(t *testing.T, n int, each time.Duration, o solver.Options) (counts []int, peak uint64) {
	t.Helper()
	var mu sync.Mutex
	runtime.GC()
	_, err := solver.Solve(t.Context(), solver.Problem{
		X0: make([]float64, n), Y0: []float64{0}, Samples: solver.Online,
		Batch: func(b *probe.Batch, values []float64) error {
			if clear(values); b.XRows != nil {
				values[0] = b.XRows[0]
				time.Sleep(each * time.Duration(b.Len()))
				var memory runtime.MemStats
				runtime.ReadMemStats(&memory)
				mu.Lock()
				defer mu.Unlock()
				counts, peak = append(counts, b.Len()), max(peak, memory.HeapAlloc)
			}
			return nil
		},
	}, o)
	if err != nil || len(counts) == 0 {
		t.Fatalf("%d calls had rows: %v", len(counts), err)
	}
	return counts, peak
}

func TestGaussianProbesComeInBlocks(t *testing.T) {
	for _, workers := range []int{1, 3, 16} {
		for _, directions := range []int{32, 100} {
			o := solver.Options{Method: "zo-sgda", Workers: workers, Params: solver.Params{BatchX: directions, Iterations: 1}}
			counts, _ := rowsPerCall(t, 3000, 0, o)
			for _, rows := range counts {
				if rows < 32 {
					t.Fatalf("%d workers got %d directions as %v", workers, directions, counts)
				}
			}
		}
	}
}

func TestSlowRowsAreShared(t *testing.T) {
	o := solver.Options{Method: "zo-sgda", Workers: 8, Params: solver.Params{BatchX: 32, BatchY: 1, Iterations: 2}}
	if counts, _ := rowsPerCall(t, 5, 10*time.Millisecond, o); counts[len(counts)-1] == 32 {
		t.Errorf("one of 8 workers got all the slow rows: %v", counts)
	}
}

func TestGaussianProbesTakeBoundedMemory(t *testing.T) {
	if testing.Short() {
		t.Skip("draws half a gigabyte")
	}
	for n, directions := range map[int]int{10_000: 3000, 1_000_000: 32} {
		o := solver.Options{Method: "zo-sgda", Params: solver.Params{BatchX: directions, Iterations: 1}}
		if _, peak := rowsPerCall(t, n, 0, o); peak > 300<<20 {
			t.Errorf("%d directions in %d variables took %d MiB", directions, n, peak>>20)
		}
	}
}
