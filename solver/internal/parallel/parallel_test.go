package parallel_test

import (
	"math/rand/v2"
	"slices"
	"sync/atomic"
	"testing"
	"time"

	"gonum.org/v1/gonum/floats"

	"github.com/saddle/saddle/solver/internal/parallel"
)

func newTeam(t *testing.T, size int) *parallel.Workers {
	crew := parallel.New(size)
	t.Cleanup(crew.Close)
	return crew
}

func TestEachTaskIsTakenOnce(t *testing.T) {
	for _, size := range []int{1, 2, 7} {
		crew := newTeam(t, size)
		for n := range 200 {
			taken, hands := make([]atomic.Int32, n), 1+n%size
			crew.Deal(n, hands)
			crew.Run(hands, func(member int) {
				for task, ok := crew.Take(member); ok; task, ok = crew.Take(member) {
					taken[task].Add(1)
				}
			})
			for task := range taken {
				if times := taken[task].Load(); times != 1 {
					t.Fatalf("%d members: task %d of %d was taken %d times", size, task, n, times)
				}
			}
		}
	}
}

func TestMembersWorkAtOnceEvenAfterSleeping(t *testing.T) {
	const size = 5
	crew := newTeam(t, size)
	for range 3 {
		var inside atomic.Int32
		deadline := time.Now().Add(time.Minute)
		crew.Run(size, func(int) {
			for inside.Add(1); inside.Load() < size && time.Now().Before(deadline); {
				time.Sleep(time.Millisecond)
			}
		})
		if inside.Load() != size {
			t.Fatalf("%d of %d members joined", inside.Load(), size)
		}
		time.Sleep(5 * time.Millisecond)
	}
}

func TestVectorsHaveTheSameBitsOnAnyTeam(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 1))
	for _, n := range []int{0, 1, parallel.Block, parallel.Block + 1, 9*parallel.Block + 5} {
		x, y := make([]float64, n), make([]float64, n)
		for i := range x {
			x[i], y[i] = rng.Float64(), rng.Float64()
		}
		var nobody *parallel.Workers
		for _, crew := range []*parallel.Workers{nobody, newTeam(t, 2), newTeam(t, 3)} {
			if dot := crew.Dot(x, y); dot != nobody.Dot(x, y) || !floats.EqualApprox([]float64{dot}, []float64{floats.Dot(x, y)}, 1e-12) {
				t.Errorf("length %d: Dot is %v, %v alone and %v by gonum", n, dot, nobody.Dot(x, y), floats.Dot(x, y))
			}
			v := make([]float64, n)
			crew.Copy(v, y)
			if !crew.Equal(v, y) {
				t.Errorf("length %d: a copy differs", n)
			}
			if crew.Axpy(2, x, v); !slices.Equal(v, floats.AddScaledTo(make([]float64, n), y, 2, x)) {
				t.Errorf("length %d: Axpy is wrong", n)
			}
			if crew.Clear(v); floats.Norm(v, 1) != 0 {
				t.Errorf("length %d: Clear left something", n)
			}
			if last := make([]float64, n); n > 0 {
				if last[n-1] = 1; crew.Equal(v, last) {
					t.Errorf("length %d: Equal misses the last element", n)
				}
			}
		}
	}
}
