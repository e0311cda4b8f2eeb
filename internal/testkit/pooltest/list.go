// Package pooltest holds what the tests and benchmarks of pools share: lists of
// probes, and an objective that runs as a program.
package pooltest

import (
	"context"
	"math"
	"math/rand/v2"
	"strings"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"github.com/saddle/saddle/solver/probe"
)

// List is a [probe.List] of seeded points. Probe i has sample i.
type List struct {
	N, X, Y int
	Seed    uint64
}

// Len returns N.
func (l List) Len() int { return l.N }

// Dims returns X and Y.
func (l List) Dims() (x, y int) { return l.X, l.Y }

// Point draws probe i.
func (l List) Point(i int, x, y []float64) uint64 {
	sample := uint64(i)
	source := rand.NewPCG(l.Seed, sample)
	for _, v := range [][]float64{x, y} {
		for j := range v {
			v[j] = float64(source.Uint64()>>11) / (1 << 53)
		}
	}
	return sample
}

// Check evaluates a list on a pool. Unless that fails, every probe must be
// reported exactly once, with the bits that [F] gives.
func Check(ctx context.Context, t testing.TB, pool probe.Pool, list List) error {
	t.Helper()
	values, calls := make([]float64, list.N), make([]atomic.Int32, list.N)
	err := pool.Evaluate(ctx, list, func(i int, v float64) {
		calls[i].Add(1)
		values[i] = v
	})
	if err != nil {
		return err
	}
	x, y := make([]float64, list.X), make([]float64, list.Y)
	for i, got := range values {
		want := F(x, y, list.Point(i, x, y))
		if n := calls[i].Load(); n != 1 || math.Float64bits(got) != math.Float64bits(want) {
			t.Errorf("probe %d was reported %d times, as %v; want once, as %v", i, n, got, want)
			break
		}
	}
	return nil
}

// Await polls a condition, and reports whether it came true within 30 seconds.
func Await(condition func() bool) bool {
	for deadline := time.Now().Add(30 * time.Second); time.Now().Before(deadline); time.Sleep(5 * time.Millisecond) {
		if condition() {
			return true
		}
	}
	return false
}

// Together runs subtests all at once, however few the cores. It suits those that
// mostly sleep.
func Together(t *testing.T, tests map[string]func(*testing.T)) {
	var wg sync.WaitGroup
	for name, test := range tests {
		wg.Go(func() { t.Run(name, test) })
	}
	wg.Wait()
}

// WantError fails unless err is of a readable length and holds all the parts.
func WantError(t testing.TB, err error, parts ...string) {
	t.Helper()
	if err == nil {
		t.Fatalf("no error; want one with %q", parts)
	}
	for _, part := range parts {
		if !strings.Contains(err.Error(), part) {
			t.Errorf("error lacks %q:\n%v", part, err)
		}
	}
	if len(err.Error()) > 2000 {
		t.Errorf("error has %d bytes", len(err.Error()))
	}
}
