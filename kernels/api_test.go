package kernels_test

import (
	"math"
	"math/rand/v2"
	"testing"
	"unsafe"

	"github.com/saddle/saddle/kernels"
	"github.com/saddle/saddle/kernels/f32"
	"github.com/saddle/saddle/kernels/internal/backend"
)

type float interface{ float32 | float64 }

type element interface{ float | int8 | uint16 | int32 }

// api lets one generic test cover both packages.
type api[T float] struct {
	pkg                               string
	mantissa, bias                    int
	Dot, SquaredDistance              func(x, y []T) T
	Sum, Norm                         func(x []T) T
	SparseDot                         func(index []int32, value, x []T) T
	Axpy                              func(alpha T, x, y []T)
	AxpyTo                            func(dst []T, alpha T, x, y []T)
	Scale                             func(alpha T, x []T)
	Clamp                             func(dst, x []T, lo, hi T)
	Perturb                           func(dst, x []T, mu T, dirs []T)
	DotBatch, AxpyBatch               func(a, rows, b []T)
	Exp, Log, Log1p, Softplus         func(dst, x []T)
	Add, Sub, Mul, Div                func(dst, x, y []T)
	Sqrt, Abs, Tanh, Sigmoid, Softmax func(dst, x []T)
	Max, Min, LogSumExp               func(x []T) T
	ArgMax, ArgMin                    func(x []T) int
	CosineSimilarity                  func(x, y []T) T
	Normal, Uniform                   func(dst []T, seed, stream uint64)
	MatMul, MatMulT                   func(dst, a, b []T, m, n, k int)
	SquaredDistanceBatch              func(dst, rows, x []T)
	DotIndexed                        func(dst, rows []T, index []int32, x []T)
	LogSoftmax                        func(dst, x []T)
}

var (
	double = api[float64]{
		"kernels", 52, 1023, kernels.Dot, kernels.SquaredDistance, kernels.Sum, kernels.Norm, kernels.SparseDot,
		kernels.Axpy, kernels.AxpyTo, kernels.Scale, kernels.Clamp, kernels.Perturb, kernels.DotBatch, kernels.AxpyBatch,
		kernels.Exp, kernels.Log, kernels.Log1p, kernels.Softplus,
		kernels.Add, kernels.Sub, kernels.Mul, kernels.Div, kernels.Sqrt, kernels.Abs, kernels.Tanh, kernels.Sigmoid, kernels.Softmax,
		kernels.Max, kernels.Min, kernels.LogSumExp, kernels.ArgMax, kernels.ArgMin, kernels.CosineSimilarity,
		kernels.Normal, kernels.Uniform, kernels.MatMul, kernels.MatMulT, kernels.SquaredDistanceBatch, kernels.DotIndexed, kernels.LogSoftmax,
	}
	single = api[float32]{
		"f32", 23, 127, f32.Dot, f32.SquaredDistance, f32.Sum, f32.Norm, f32.SparseDot,
		f32.Axpy, f32.AxpyTo, f32.Scale, f32.Clamp, f32.Perturb, f32.DotBatch, f32.AxpyBatch,
		f32.Exp, f32.Log, f32.Log1p, f32.Softplus,
		f32.Add, f32.Sub, f32.Mul, f32.Div, f32.Sqrt, f32.Abs, f32.Tanh, f32.Sigmoid, f32.Softmax,
		f32.Max, f32.Min, f32.LogSumExp, f32.ArgMax, f32.ArgMin, f32.CosineSimilarity,
		f32.Normal, f32.Uniform, f32.MatMul, f32.MatMulT, f32.SquaredDistanceBatch, f32.DotIndexed, f32.LogSoftmax,
	}
)

// both runs the two instances of a generic test.
func both(t *testing.T, for64, for32 func(*testing.T)) {
	t.Helper()
	t.Run("float64", for64)
	t.Run("float32", for32)
}

// on runs f on one backend.
func on(tier backend.Tier, f func()) {
	defer backend.Use(tier)()
	f()
}

// onEachBackend runs f on each backend that the processor has.
func onEachBackend(f func()) {
	for _, tier := range backend.Available() {
		on(tier, f)
	}
}

// onEachAssembly is onEachBackend without the fallback.
func onEachAssembly(f func()) {
	onEachBackend(func() {
		if backend.Current != backend.Go {
			f()
		}
	})
}

// agreed returns the result of f, which must have the same bits on each backend.
// So a costly check of that result holds for them all.
func agreed[T float](t *testing.T, name string, f func() []T) (result []T) {
	t.Helper()
	onEachBackend(func() {
		got := f()
		wantSameBits(t, got, result, "%s beside the other backends", name)
		result = got
	})
	return result
}

// filled is agreed for a function that fills n elements.
func filled[T float](t *testing.T, name string, n int, fill func(dst []T)) []T {
	t.Helper()
	return agreed(t, name, func() []T {
		dst := make([]T, n)
		fill(dst)
		return dst
	})
}

// effort returns full, or short under -short.
func effort(full, short int) int {
	if testing.Short() {
		return short
	}
	return full
}

// unit is the unit roundoff, u.
func (k api[T]) unit() float64 { return math.Ldexp(1, -k.mantissa-1) }

// functions returns the element-wise functions of one argument.
func (k api[T]) functions() map[string]func(dst, x []T) {
	return map[string]func(dst, x []T){
		"Exp": k.Exp, "Log": k.Log, "Log1p": k.Log1p, "Softplus": k.Softplus,
		"Sqrt": k.Sqrt, "Abs": k.Abs, "Tanh": k.Tanh, "Sigmoid": k.Sigmoid,
	}
}

// operators returns those of two arguments.
func (k api[T]) operators() map[string]func(dst, x, y []T) {
	return map[string]func(dst, x, y []T){"Add": k.Add, "Sub": k.Sub, "Mul": k.Mul, "Div": k.Div}
}

// products returns the matrix products.
func (k api[T]) products() map[string]func(dst, a, b []T, m, n, k int) {
	return map[string]func(dst, a, b []T, m, n, k int){"MatMul": k.MatMul, "MatMulT": k.MatMulT}
}

// specials returns the values at which kernels change their path, with their negatives.
func (k api[T]) specials() []T {
	var values []T
	largest := math.Ldexp(2-2*k.unit(), k.bias)
	for _, v := range []float64{
		0, 1, 1 - k.unit(), 1 + 2*k.unit(), k.unit(), 0.5, 2, math.Sqrt2, math.Inf(1), math.NaN(),
		math.Ldexp(1, 1-k.bias), math.Ldexp(1, 1-k.bias-k.mantissa), math.Ldexp(3, -k.bias-9),
		largest, largest / 2, largest / 4, math.Ldexp(1, k.bias-2), math.Ldexp(1, k.mantissa+2),
		9, 19.1, 20, 21, 85.9, 86, 87.4, 88.72, 88.73, 103.9, 104, 106, 706.9, 707, 708.4, 709.78, 709.79, 745.1, 745.2, 747, 1e10,
	} {
		values = append(values, T(v), T(-v))
	}
	return values
}

// bitsOf returns the bits of x, with one value for every NaN.
func bitsOf[T float](x T) uint64 {
	if math.IsNaN(float64(x)) {
		return math.MaxUint64
	}
	return math.Float64bits(float64(x))
}

func sizeOf[T element]() int { return int(unsafe.Sizeof(T(0))) }

func wantSameBits[T float](t *testing.T, got, want []T, format string, args ...any) {
	t.Helper()
	for i := range want {
		if bitsOf(got[i]) != bitsOf(want[i]) {
			t.Fatalf(format+": on %v, element %d is %v, want %v", append(args, backend.Current, i, got[i], want[i])...)
		}
	}
}

// randoms returns n numbers in (-4, 4) of mixed magnitude, the same on every machine.
func randoms[T float](rng *rand.Rand, n int) []T {
	x := make([]T, n)
	for i := range x {
		r := rng.Uint64()
		x[i] = T(math.Ldexp(float64(int64(r)>>11), -50-int(r&7)))
	}
	return x
}

func seeded(seed int) *rand.Rand { return rand.New(rand.NewPCG(uint64(seed), 1)) }

// call runs a kernel at size n on slices that it gets from next, and returns its output.
type call[T float] struct {
	name string
	run  func(n int, next func(length int) []T) []T
}

// indicesIn returns n indices below limit, which take their memory from the end of room.
func indicesIn[T float](room []T, n, limit int) []int32 {
	index := unsafe.Slice((*int32)(unsafe.Pointer(&room[0])), len(room)*sizeOf[T]()/4)
	index = index[len(index)-n:]
	for i := range index {
		index[i] = int32(i * 5 % limit)
	}
	return index
}

// calls returns a call of every kernel.
func (k api[T]) calls() []call[T] {
	type source = func(int) []T
	rows := func(n int) int { return n%13 + 1 }
	calls := []call[T]{
		{"Dot", func(n int, next source) []T { return []T{k.Dot(next(n), next(n))} }},
		{"Sum", func(n int, next source) []T { return []T{k.Sum(next(n))} }},
		{"Norm", func(n int, next source) []T { return []T{k.Norm(next(n))} }},
		{"SquaredDistance", func(n int, next source) []T { return []T{k.SquaredDistance(next(n), next(n))} }},
		{"SparseDot", func(n int, next source) []T { return []T{k.SparseDot(indicesIn(next(n+1), n, 17), next(n), next(17))} }},
		{"Axpy", func(n int, next source) []T { y := next(n); k.Axpy(0.7, next(n), y); return y }},
		{"AxpyTo", func(n int, next source) []T { dst := next(n); k.AxpyTo(dst, -1.3, next(n), next(n)); return dst }},
		{"Scale", func(n int, next source) []T { x := next(n); k.Scale(0.3, x); return x }},
		{"Clamp", func(n int, next source) []T { dst := next(n); k.Clamp(dst, next(n), 0, 0.7); return dst }},
		{"Perturb", func(n int, next source) []T {
			dst := next(rows(n) * n)
			k.Perturb(dst, next(n), 0.1, next(rows(n)*n))
			return dst
		}},
		{"DotBatch", func(n int, next source) []T {
			dst := next(rows(n))
			k.DotBatch(dst, next(rows(n)*n), next(n))
			return dst
		}},
		{"SquaredDistanceBatch", func(n int, next source) []T {
			dst := next(rows(n))
			k.SquaredDistanceBatch(dst, next(rows(n)*n), next(n))
			return dst
		}},
		{"DotIndexed", func(n int, next source) []T {
			dst, index := next(n%17), indicesIn(next(n%17+1), n%17, rows(n))
			k.DotIndexed(dst, next(rows(n)*n), index, next(n))
			return dst
		}},
		{"LogSoftmax", func(n int, next source) []T { dst := next(n); k.LogSoftmax(dst, next(n)); return dst }},
		{"AxpyBatch", func(n int, next source) []T { y := next(n); k.AxpyBatch(next(rows(n)), next(rows(n)*n), y); return y }},
		{"Max", func(n int, next source) []T { return []T{k.Max(next(max(n, 1)))} }},
		{"Min", func(n int, next source) []T { return []T{k.Min(next(max(n, 1)))} }},
		{"ArgMax", func(n int, next source) []T { return []T{T(k.ArgMax(next(max(n, 1))))} }},
		{"ArgMin", func(n int, next source) []T { return []T{T(k.ArgMin(next(max(n, 1))))} }},
		{"LogSumExp", func(n int, next source) []T { return []T{k.LogSumExp(next(n))} }},
		{"CosineSimilarity", func(n int, next source) []T { return []T{k.CosineSimilarity(next(n), next(n))} }},
		{"Softmax", func(n int, next source) []T { dst := next(n); k.Softmax(dst, next(n)); return dst }},
		{"Normal", func(n int, next source) []T { dst := next(n); k.Normal(dst, uint64(n), 7); return dst }},
		{"Uniform", func(n int, next source) []T { dst := next(n); k.Uniform(dst, 7, uint64(n)); return dst }},
	}
	for name, f := range k.products() {
		calls = append(calls,
			call[T]{name + "/wide", func(n int, next source) []T {
				dst := next(rows(n) * n)
				f(dst, next(rows(n)*(n%7+1)), next((n%7+1)*n), rows(n), n, n%7+1)
				return dst
			}},
			call[T]{name + "/deep", func(n int, next source) []T {
				dst := next(rows(n) * (n%11 + 1))
				f(dst, next(rows(n)*n), next(n*(n%11+1)), rows(n), n%11+1, n)
				return dst
			}})
	}
	for name, f := range k.functions() {
		calls = append(calls, call[T]{name, func(n int, next source) []T { dst := next(n); f(dst, next(n)); return dst }})
	}
	for name, f := range k.operators() {
		calls = append(calls, call[T]{name, func(n int, next source) []T { dst := next(n); f(dst, next(n), next(n)); return dst }})
	}
	return calls
}

// mixed returns a source of random slices. Depending on the seed they are all
// positive or not, and hold special values or not.
func (k api[T]) mixed(seed int) func(int) []T {
	rng, specials := seeded(seed), k.specials()
	positive, unusual := rng.Uint64()%2 == 0, rng.Uint64()%4 == 0
	return func(n int) []T {
		x := randoms[T](rng, n)
		for i := range x {
			if positive {
				x[i] = max(x[i], -x[i])
			}
			if r := rng.Uint64(); unusual && r%16 == 0 {
				x[i] = specials[r>>8%uint64(len(specials))]
			}
		}
		return x
	}
}
