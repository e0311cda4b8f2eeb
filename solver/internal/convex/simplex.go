package convex

import (
	"math"
	"math/bits"
	"slices"
	"sync"

	"github.com/saddle/saddle/kernels"
	"github.com/saddle/saddle/solver/internal/parallel"
)

// Simplex is the set of non-negative points whose coordinates sum to 1.
type Simplex struct{}

var candidates = sync.Pool{New: func() any { return new([]float64) }}

// borrow returns room for n values, to be put back among the candidates.
func borrow(n int) *[]float64 {
	buf, _ := candidates.Get().(*[]float64)
	*buf = slices.Grow((*buf)[:0], n)[:n]
	return buf
}

// Project subtracts the threshold at which the positive parts sum to 1, and
// clamps at zero. It takes expected linear time.
func (Simplex) Project(v []float64) {
	if len(v) > parallel.Block {
		projectLong(nil, v)
	}
	if len(v) > parallel.Block || len(v) == 0 {
		return
	}
	e := extentOf(v)
	if e.far() {
		e = shift(v, e.most)
	}
	tau, exact := e.floor(len(v))
	if !exact {
		buf := borrow(len(v))
		copy(*buf, v)
		tau = threshold(*buf, tau)
		candidates.Put(buf)
	}
	lower(v, tau)
}

// projectLong is Project block by block.
func projectLong(t *parallel.Workers, v []float64) {
	e := parallel.Fold(t, len(v), func(from, to int) extent { return extentOf(v[from:to]) }, extent.join)
	if most := e.most; e.far() {
		e = parallel.Fold(t, len(v), func(from, to int) extent { return shift(v[from:to], most) }, extent.join)
	}
	tau, exact := e.floor(len(v))
	if !exact {
		tau = longThreshold(t, v, tau)
	}
	t.Each(len(v), func(from, to int) { lower(v[from:to], tau) })
}

type extent struct{ least, most, sum float64 }

func extentOf(v []float64) extent { return extent{kernels.Min(v), kernels.Max(v), kernels.Sum(v)} }

func (e extent) join(f extent) extent {
	return extent{min(e.least, f.least), max(e.most, f.most), e.sum + f.sum}
}

// far reports whether the vector needs a shift. That does not move the projection,
// and keeps huge inputs from rounding the answer away.
func (e extent) far() bool { return math.Abs(e.most) > 2 }

// floor returns a bound below the threshold of n coordinates, which is exact if
// none is clamped.
func (e extent) floor(n int) (tau float64, exact bool) {
	tau = (e.sum - 1) / float64(n)
	if e.least < tau || e.least < e.most-1 {
		return max(tau, e.most-1), false
	}
	return tau, true
}

func subtract(v []float64, by float64) {
	for i := range v {
		v[i] -= by
	}
}

func shift(v []float64, by float64) extent {
	subtract(v, by)
	return extentOf(v)
}

func lower(v []float64, tau float64) {
	subtract(v, tau)
	kernels.Clamp(v, v, 0, 1)
}

// longThreshold drops what lies below the floor block by block, for as long as that
// drops much, and leaves the rest to threshold.
func longThreshold(t *parallel.Workers, v []float64, floor float64) float64 {
	buf := borrow(len(v))
	defer candidates.Put(buf)
	blocks := slices.Collect(slices.Chunk(v, parallel.Block))
	for before, slow := len(v), 0; ; {
		sum := t.Sum(len(v), func(from, to int) float64 {
			block := &blocks[from/parallel.Block]
			*block = keepAbove((*buf)[from:to], *block, floor)
			return kernels.Sum(*block)
		})
		left := 0
		for _, block := range blocks {
			left += len(block)
		}
		if left == before && floor == (sum-1)/float64(left) {
			return floor
		}
		if left <= parallel.Block || left >= before-before/muchDropped && slow == slowRounds {
			open := (*buf)[:0]
			for _, block := range blocks {
				open = append(open, block...)
			}
			return threshold(open, floor)
		}
		if left >= before-before/muchDropped {
			slow++
		}
		before, floor = left, (sum-1)/float64(left)
	}
}

// keepAbove copies the values above the limit to the front of dst, which may start
// where v does.
func keepAbove(dst, v []float64, limit float64) []float64 {
	n := 0
	for _, x := range v {
		if dst[n] = x; x > limit {
			n++
		}
	}
	return dst[:n]
}

// A round that drops one value in muchDropped is worth another. So are a few that
// drop less, on a long vector, since the last ones always do.
const muchDropped, slowRounds = 8, 6

// threshold finds the threshold, given a bound below it, by selection on
// pseudo-random pivots (Duchi et al. 2008). It reorders open.
func threshold(open []float64, floor float64) float64 {
	var sum, count float64 // over the coordinates known to stay positive
	random := uint64(len(open))
	for {
		// Dropping what lies below the floor raises the floor (Michelot 1986).
		// That alone usually ends in a few rounds; a pivot is needed only when
		// a round drops little.
		before := len(open)
		open = open[:above(open, floor)]
		floor = (sum + kernels.Sum(open) - 1) / (count + float64(len(open)))
		if len(open) == 0 || (len(open) == before && !(kernels.Min(open) <= floor)) {
			return floor
		}
		if len(open) < before-before/muchDropped {
			continue
		}
		random = random*6364136223846793005 + 1442695040888963407
		at, _ := bits.Mul64(random, uint64(len(open)))
		pivot := open[at]
		high := above(open, math.Nextafter(pivot, math.Inf(-1)))
		s, c := sum+kernels.Sum(open[:high]), count+float64(high)
		if s-float64(c*pivot) < 1 {
			sum, count, open = s, c, open[high:]
		} else {
			floor = max(floor, pivot)
		}
	}
}

// above moves the values above the limit to the front, and counts them.
func above(v []float64, limit float64) int {
	n := 0
	for i, x := range v {
		v[i], v[n] = v[n], x
		if x > limit {
			n++
		}
	}
	return n
}
