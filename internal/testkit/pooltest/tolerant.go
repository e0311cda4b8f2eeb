package pooltest

import (
	"context"
	"math"
	"sync"
	"testing"

	"github.com/saddle/saddle/solver/probe"
)

// tolerant is a [probe.Tolerant] list.
type tolerant struct {
	List
	fail func(i int, cause error)
}

func (l tolerant) Fail(i int, cause error) { l.fail(i, cause) }

// CheckTolerant is [Check] for a list that can do without some values. It returns
// the causes of the probes that failed.
func CheckTolerant(ctx context.Context, t testing.TB, pool probe.Pool, list List) (map[int]error, error) {
	t.Helper()
	var mu sync.Mutex
	failed, calls := map[int]error{}, make([]int, list.N)
	x, y := make([]float64, list.X), make([]float64, list.Y)
	err := pool.Evaluate(ctx, tolerant{list, func(i int, cause error) {
		mu.Lock()
		defer mu.Unlock()
		calls[i]++
		failed[i] = cause
	}}, func(i int, got float64) {
		mu.Lock()
		defer mu.Unlock()
		calls[i]++
		if want := F(x, y, list.Point(i, x, y)); math.Float64bits(got) != math.Float64bits(want) {
			t.Errorf("probe %d is %v, want %v", i, got, want)
		}
	})
	for i, n := range calls {
		if err == nil && n != 1 {
			t.Errorf("probe %d was reported %d times, want once", i, n)
			break
		}
	}
	return failed, err
}
