package kernels_test

import (
	"fmt"
	"math"
	"slices"
	"strings"
	"testing"
)

func TestAliasing(t *testing.T) { both(t, double.testAliasing, single.testAliasing) }

func (k api[T]) testAliasing(t *testing.T) {
	const longest = 300
	rng := seeded(6)
	other := randoms[T](rng, longest)
	allowed := k.functions()
	for name, f := range map[string]func(dst, x []T){
		"Axpy":            func(dst, x []T) { copy(dst, x); k.Axpy(0.7, x, dst) },
		"AxpyTo on x":     func(dst, x []T) { k.AxpyTo(dst, 0.7, x, other[:len(x)]) },
		"AxpyTo on y":     func(dst, x []T) { k.AxpyTo(dst, 0.7, other[:len(x)], x) },
		"AxpyTo on both":  func(dst, x []T) { k.AxpyTo(dst, 0.7, x, x) },
		"Clamp":           func(dst, x []T) { k.Clamp(dst, x, -0.1, 0.1) },
		"Softmax":         k.Softmax,
		"LogSoftmax":      k.LogSoftmax,
		"Perturb on dirs": func(dst, x []T) { k.Perturb(dst, other[:len(x)/max(1, 3-len(x)%3*3)], 0.7, x) },
		"Perturb on x":    func(dst, x []T) { k.Perturb(dst, x, 0.7, other[:len(x)]) },
	} {
		allowed[name] = f
	}
	for name, f := range k.operators() {
		allowed[name+" on x"] = func(dst, x []T) { f(dst, x, other[:len(x)]) }
		allowed[name+" on y"] = func(dst, x []T) { f(dst, other[:len(x)], x) }
		allowed[name+" on both"] = func(dst, x []T) { f(dst, x, x) }
	}
	onEachBackend(func() {
		for name, f := range allowed {
			for n := 1; n <= longest; n += 1 + n/70*10 {
				// The two halves touch, which is no overlap.
				memory := k.mixed(n)(2 * n)
				x, want := memory[n%2*n:][:n], memory[(1-n%2)*n:][:n]
				f(want, x)
				f(x, x)
				wantSameBits(t, x, want, "%s in place, length %d", name, n)
			}
		}
	})
}

func TestPanics(t *testing.T) { both(t, double.testPanics, single.testPanics) }

func (k api[T]) testPanics(t *testing.T) {
	of := func(n int) []T { return make([]T, n) }
	m := of(40)
	cases := map[string]func(){
		"Dot: length mismatch: len(x) = 3, len(y) = 4":                       func() { k.Dot(of(3), of(4)) },
		"SquaredDistance: length mismatch: len(x) = 4, len(y) = 0":           func() { k.SquaredDistance(of(4), nil) },
		"SparseDot: length mismatch: len(index) = 1, len(value) = 2":         func() { k.SparseDot([]int32{0}, of(2), m) },
		"Axpy: length mismatch: len(x) = 3, len(y) = 2":                      func() { k.Axpy(1, of(3), of(2)) },
		"AxpyTo: length mismatch: len(dst) = 2, len(x) = 3":                  func() { k.AxpyTo(of(2), 1, of(3), of(3)) },
		"AxpyTo: length mismatch: len(x) = 3, len(y) = 2":                    func() { k.AxpyTo(of(3), 1, of(3), of(2)) },
		"Clamp: length mismatch: len(dst) = 2, len(x) = 3":                   func() { k.Clamp(of(2), of(3), 0, 1) },
		"Perturb: length mismatch: len(dst) = 6 and len(dirs) = 9":           func() { k.Perturb(of(6), of(3), 1, of(9)) },
		"Perturb: length mismatch: len(dst) = 7 and len(dirs) = 7":           func() { k.Perturb(of(7), of(3), 1, of(7)) },
		"Perturb: length mismatch: len(dst) = 1 and len(dirs) = 1":           func() { k.Perturb(of(1), nil, 1, of(1)) },
		"DotBatch: length mismatch: len(rows) = 7, want len(dst)*len(x) = 2": func() { k.DotBatch(of(2), of(7), of(3)) },
		"AxpyBatch: length mismatch: len(rows) = 5, want len(coef)*len(y)":   func() { k.AxpyBatch(of(2), of(5), of(3)) },

		"Axpy: y partly overlaps x":         func() { k.Axpy(1, m[:8], m[7:15]) },
		"AxpyTo: dst partly overlaps x":     func() { k.AxpyTo(m[:8], 1, m[7:15], of(8)) },
		"AxpyTo: dst partly overlaps y":     func() { k.AxpyTo(m[1:9], 1, of(8), m[:8]) },
		"Clamp: dst partly overlaps x":      func() { k.Clamp(m[:8], m[1:9], 0, 1) },
		"Perturb: dst partly overlaps dirs": func() { k.Perturb(m[:8], of(4), 1, m[4:12]) },
		"Perturb: dst overlaps x":           func() { k.Perturb(m[:8], m[:4], 1, of(8)) },
		"DotBatch: dst overlaps rows":       func() { k.DotBatch(m[7:9], m[:8], of(4)) },
		"DotBatch: dst overlaps rows or x":  func() { k.DotBatch(m[:2], of(8), m[1:5]) },
		"AxpyBatch: y overlaps coef":        func() { k.AxpyBatch(m[:2], of(8), m[:4]) },
		"AxpyBatch: y overlaps coef or row": func() { k.AxpyBatch(of(2), m[:8], m[4:8]) },

		"CosineSimilarity: length mismatch: len(x) = 3, len(y) = 4": func() { k.CosineSimilarity(of(3), of(4)) },

		"SquaredDistanceBatch: length mismatch: len(rows) = 7":           func() { k.SquaredDistanceBatch(of(2), of(7), of(3)) },
		"SquaredDistanceBatch: dst overlaps rows or x":                   func() { k.SquaredDistanceBatch(m[:2], of(8), m[1:5]) },
		"DotIndexed: length mismatch: len(dst) = 2, len(index) = 1":      func() { k.DotIndexed(of(2), m, []int32{0}, of(4)) },
		"DotIndexed: length mismatch: len(rows) = 40 must be a multiple": func() { k.DotIndexed(of(1), m, []int32{0}, of(3)) },
		"DotIndexed: index 10 is out of range: there are 10 rows":        func() { k.DotIndexed(of(2), m, []int32{9, 10}, of(4)) },
		"DotIndexed: index -1 is out of range":                           func() { k.DotIndexed(of(1), m, []int32{-1}, of(4)) },
		"DotIndexed: dst overlaps rows or x":                             func() { k.DotIndexed(m[39:], m, []int32{0}, of(4)) },

		"Max: x is empty":    func() { k.Max(nil) },
		"Min: x is empty":    func() { k.Min(m[:0]) },
		"ArgMax: x is empty": func() { k.ArgMax(nil) },
		"ArgMin: x is empty": func() { k.ArgMin(nil) },

		"Clamp: want lo <= hi, have lo = 2, hi = 1":   func() { k.Clamp(m, m, 2, 1) },
		"Clamp: want lo <= hi, have lo = NaN, hi = 1": func() { k.Clamp(m, m, T(math.NaN()), 1) },
	}
	for name, f := range k.operators() {
		cases[name+": length mismatch: len(dst) = 2, len(x) = 3"] = func() { f(of(2), of(3), of(3)) }
		cases[name+": length mismatch: len(x) = 3, len(y) = 2"] = func() { f(of(3), of(3), of(2)) }
		cases[name+": dst partly overlaps x"] = func() { f(m[:8], m[7:15], of(8)) }
		cases[name+": dst partly overlaps y"] = func() { f(m[1:9], of(8), m[:8]) }
	}
	for name, f := range k.products() {
		cases[name+": length mismatch: len(dst) = 5, want m*n = 2*3"] = func() { f(of(5), of(8), of(12), 2, 3, 4) }
		cases[name+": length mismatch: len(a) = 9, want m*k = 2*4"] = func() { f(of(6), of(9), of(12), 2, 3, 4) }
		cases[name+": length mismatch: len(b) = 8, want n*k = 3*4"] = func() { f(of(6), of(8), of(8), 2, 3, 4) }
		cases[name+": length mismatch: len(dst) = 0"] = func() { f(nil, nil, nil, math.MaxInt/2+1, 4, 0) }
		cases[name+": negative size: m = -2, n = -3, k = -1"] = func() { f(of(6), of(2), of(3), -2, -3, -1) }
		cases[name+": dst overlaps a"] = func() { f(m[:4], m[:4], of(4), 2, 2, 2) }
		cases[name+": dst overlaps a or b"] = func() { f(m[:4], of(4), m[3:7], 2, 2, 2) }
	}
	unary := k.functions()
	unary["Softmax"], unary["LogSoftmax"] = k.Softmax, k.LogSoftmax
	for name, f := range unary {
		cases[name+": length mismatch: len(dst) = 2, len(x) = 3"] = func() { f(of(2), of(3)) }
		cases[name+": dst partly overlaps x"] = func() { f(m[1:], m[:39]) }
	}
	for at := range 61 {
		index := make([]int32, 61)
		index[at] = []int32{40, math.MinInt32, -1, math.MaxInt32 - 61}[at%4] + int32(at/4*[]int{1, 1, -1, 1}[at%4])
		cases[fmt.Sprintf("SparseDot: index %d is out of range: len(x) = 40", index[at])] = func() { k.SparseDot(index, of(61), m) }
	}
	onEachBackend(func() {
		for want, f := range cases {
			if got := panicOf(f); !strings.HasPrefix(got, k.pkg+"."+want) {
				t.Errorf("panic is %q, want %q", got, k.pkg+"."+want)
			}
		}
	})
}

func panicOf(f func()) (message string) {
	defer func() { message = fmt.Sprint(recover()) }()
	f()
	return ""
}

func TestNaNPropagates(t *testing.T) { both(t, double.testNaNPropagates, single.testNaNPropagates) }

// testNaNPropagates multiplies NaN and Inf by zero, at every position.
func (k api[T]) testNaNPropagates(t *testing.T) {
	const n = 63
	zeros, index := make([]T, n), make([]int32, n)
	onEachBackend(func() {
		for at := range n {
			for _, bad := range []float64{math.NaN(), math.Inf(1), math.Inf(-1)} {
				x := make([]T, n)
				x[at] = T(bad)
				for name, f := range map[string]func(y []T){
					"Axpy":      func(y []T) { k.Axpy(0, x, y) },
					"AxpyTo":    func(y []T) { k.AxpyTo(y, 0, x, zeros) },
					"Scale":     func(y []T) { copy(y, x); k.Scale(0, y) },
					"Perturb":   func(y []T) { k.Perturb(y, zeros, 0, x) },
					"AxpyBatch": func(y []T) { k.AxpyBatch(zeros[:9], slices.Concat(x, make([]T, 8*n)), y) },
					"DotBatch":  func(y []T) { k.DotBatch(y[at:at+1], zeros, x) },
					"Dot":       func(y []T) { y[at] = k.Dot(zeros, x) },
					"SparseDot": func(y []T) { y[at] = k.SparseDot(index, x, zeros) },
					"Clamp":     func(y []T) { y[at] = T(math.NaN()); k.Clamp(y, y, 0, 1) },
				} {
					got, want := make([]T, n), make([]T, n)
					f(got)
					want[at] = T(math.NaN())
					wantSameBits(t, got, want, "%s with %v", name, bad)
				}
			}
		}
	})
}
