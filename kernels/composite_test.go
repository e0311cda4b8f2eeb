package kernels_test

import (
	"math"
	"math/big"
	"slices"
	"testing"

	"github.com/saddle/saddle/kernels/internal/backend"
)

// The kernels that are built from several others.

func TestSoftmaxErrors(t *testing.T) { both(t, double.testSoftmaxErrors, single.testSoftmaxErrors) }

func (k api[T]) testSoftmaxErrors(t *testing.T) {
	rng := seeded(10)
	for trial := range effort(40, 4) {
		// Few distinct values keep the exact exponentials cheap.
		values, n := randoms[T](rng, 40), 1+rng.IntN(600)
		if trial == 0 {
			n += effort(backend.Chunk, 0)
		}
		spread, centre := []T{0.01, 1, 8}[trial%3], []T{0, 900, -900, -3}[trial%4]
		powers := map[T]*big.Float{}
		for i, v := range values {
			values[i] = centre + spread*v
			powers[values[i]] = exactExp(exact(values[i]))
		}
		x := make([]T, n)
		for i := range x {
			x[i] = values[rng.IntN(len(values))]
		}
		sum, _ := exactSum(n, func(i int) *big.Float { return powers[x[i]] })
		logN, top := math.Log(float64(n)), slices.Max(x)

		got, want := agreed(t, "LogSumExp", func() []T { return []T{k.LogSumExp(x)} })[0], exactLog(sum)
		if !(distance(got, want) <= (math.Abs(rounded(want))+5*logN+k.depth(n)+4)*k.unit()) {
			t.Errorf("LogSumExp of %d elements = %v, want %v", n, got, want)
		}
		for i, got := range filled(t, "LogSoftmax", n, func(dst []T) { k.LogSoftmax(dst, x) }) {
			k.wantLogWeight(t, got, fresh().Sub(exact(x[i]), want), n, 8*float64(spread))
		}
		for i, got := range filled(t, "Softmax", n, func(dst []T) { k.Softmax(dst, x) }) {
			want := fresh().Quo(powers[x[i]], sum)
			if !(distance(got, want) <= (float64(top-x[i])+logN+k.depth(n)+10)*k.unit()*rounded(want)) {
				t.Fatalf("Softmax of %d elements: element %d is %v, want %v", n, i, got, want)
			}
		}
	}
}

func (k api[T]) wantLogWeight(t *testing.T, got T, want *big.Float, n int, gap float64) {
	t.Helper()
	if !(distance(got, want) <= (gap+2*math.Log(float64(n))+k.depth(n)+12)*k.unit()*math.Abs(rounded(want))) {
		t.Fatalf("of %d elements: the logarithm of a weight is %v, want %v", n, got, want)
	}
}

func TestDominantScore(t *testing.T) { both(t, double.testDominantScore, single.testDominantScore) }

// testDominantScore has one score so far above the others that 1 plus their weights rounds to 1.
func (k api[T]) testDominantScore(t *testing.T) {
	for _, gap := range []T{15, 42, 80} {
		for _, n := range []int{2, 3, 700} {
			x, at := slices.Repeat([]T{-gap}, n), n*2/3
			x[at] = 0
			want := -math.Log1p(float64(n-1) * math.Exp(-float64(gap)))
			onEachBackend(func() {
				logs := make([]T, n)
				k.LogSoftmax(logs, x)
				k.wantLogWeight(t, logs[at], big.NewFloat(want), n, 0)
				k.wantLogWeight(t, -k.LogSumExp(x), big.NewFloat(want), n, 0)
			})
		}
	}
}

func TestSoftmaxAtTheEnds(t *testing.T) {
	both(t, double.testSoftmaxAtTheEnds, single.testSoftmaxAtTheEnds)
}

func (k api[T]) testSoftmaxAtTheEnds(t *testing.T) {
	huge, inf, nan := T(math.Ldexp(1.5, k.bias)), T(math.Inf(1)), T(math.NaN())
	for _, c := range []struct {
		x, weights []T
		logSum     T
	}{
		{[]T{-7}, []T{1}, -7},
		{[]T{-inf, 3}, []T{0, 1}, 3},
		{[]T{huge, -huge, huge}, []T{0.5, 0, 0.5}, huge},
		{[]T{-huge, -huge}, []T{0.5, 0.5}, -huge},
		{[]T{-inf, -inf}, []T{nan, nan}, -inf},
		{[]T{1, inf}, []T{nan, nan}, inf},
		{[]T{inf, nan, 1}, []T{nan, nan, nan}, nan},
	} {
		onEachBackend(func() {
			got := make([]T, len(c.x))
			k.Softmax(got, c.x)
			wantSameBits(t, got, c.weights, "Softmax of %v", c.x)
			k.LogSoftmax(got, c.x)
			k.Exp(got, got)
			wantSameBits(t, got, c.weights, "Exp of LogSoftmax of %v", c.x)
			wantSameBits(t, []T{k.LogSumExp(c.x)}, []T{c.logSum}, "LogSumExp of %v", c.x)
		})
	}
}

func TestCosineErrors(t *testing.T) { both(t, double.testCosineErrors, single.testCosineErrors) }

func (k api[T]) testCosineErrors(t *testing.T) {
	rng := seeded(11)
	for trial := range effort(200, 20) {
		n := 2 + rng.IntN(600)
		if trial < 2 {
			n += effort(backend.Chunk, 0)
		}
		x, y := randoms[T](rng, n), randoms[T](rng, n)
		k.Axpy([]T{0, 1, -1e4}[trial%3], x, y)
		if farOut := trial%2 == 1; farOut {
			for _, v := range [][]T{x, y} {
				shift := rng.IntN(2*k.bias-10) - k.bias - 8
				for i := range v {
					v[i] = T(math.Ldexp(float64(v[i]), shift))
				}
			}
		}
		dot := func(a, b []T) *big.Float {
			sum, _ := exactSum(n, func(i int) *big.Float { return fresh().Mul(exact(a[i]), exact(b[i])) })
			return sum
		}
		want := fresh().Quo(dot(x, y), fresh().Sqrt(fresh().Mul(dot(x, x), dot(y, y))))
		got := agreed(t, "CosineSimilarity", func() []T { return []T{k.CosineSimilarity(x, y), k.CosineSimilarity(x, x)} })
		if !(distance(got[0], want) <= (2*k.depth(n)+3)*k.unit()) || max(got[0], -got[0]) > 1 || got[1] != 1 {
			t.Errorf("trial %d: the cosines of x with y and with x are %v, want %v and 1", trial, got, want)
		}
	}
}

func TestCosineAtTheEnds(t *testing.T) {
	both(t, double.testCosineAtTheEnds, single.testCosineAtTheEnds)
}

func (k api[T]) testCosineAtTheEnds(t *testing.T) {
	tiny, huge := T(math.Ldexp(1, 1-k.bias-k.mantissa)), T(math.Ldexp(1, k.bias-2))
	inf, nan := T(math.Inf(1)), T(math.NaN())
	for _, c := range []struct {
		x, y []T
		want T
	}{
		{[]T{3 * tiny, 4 * tiny}, []T{-4 * huge, -3 * huge}, -0.96},
		{[]T{tiny, 0}, []T{0, tiny}, 0},
		{[]T{0, 0}, []T{1, 2}, nan},
		{[]T{1, 2}, []T{1, inf}, nan},
		{[]T{nan, 2}, []T{0, 2}, nan},
	} {
		onEachBackend(func() {
			wantSameBits(t, []T{k.CosineSimilarity(c.x, c.y)}, []T{c.want}, "CosineSimilarity(%v, %v)", c.x, c.y)
		})
	}
}
