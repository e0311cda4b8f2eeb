package kernels_test

import (
	"io"
	"runtime"
	"runtime/pprof"
	"runtime/trace"
	"testing"

	"github.com/saddle/saddle/kernels"
	"github.com/saddle/saddle/kernels/f16"
	"github.com/saddle/saddle/kernels/f32"
	"github.com/saddle/saddle/kernels/i8"
	"github.com/saddle/saddle/kernels/internal/backend"
)

// TestNoAllocation calls the kernels by name, since a call through a function
// value makes its arguments escape whatever the function does.
func TestNoAllocation(t *testing.T) {
	long, long32 := make([]float64, 2*backend.Chunk+1), make([]float32, 2*backend.Chunk+1)
	onEachBackend(func() {
		allocations := testing.AllocsPerRun(2, func() {
			var index [37]int32
			var a, b, c [37]float64
			var a32, b32, c32 [37]float32
			x, y, z, x32, y32, z32 := a[:], b[:], c[:], a32[:], b32[:], c32[:]

			c[0] = kernels.Dot(x, y) + kernels.Sum(x) + kernels.Norm(x) + kernels.SquaredDistance(x, y) +
				kernels.SparseDot(index[:], x, y) + kernels.Norm(long)
			c32[0] = f32.Dot(x32, y32) + f32.Sum(x32) + f32.Norm(x32) + f32.SquaredDistance(x32, y32) +
				f32.SparseDot(index[:], x32, y32) + f32.Norm(long32)
			kernels.Axpy(1, x, y)
			f32.Axpy(1, x32, y32)
			kernels.AxpyTo(z, 1, x, y)
			f32.AxpyTo(z32, 1, x32, y32)
			kernels.Scale(1, x)
			f32.Scale(1, x32)
			kernels.Clamp(y, x, 0, 1)
			f32.Clamp(y32, x32, 0, 1)
			kernels.Perturb(z, x, 1, y)
			f32.Perturb(z32, x32, 1, y32)
			kernels.DotBatch(z[:1], x, y)
			f32.DotBatch(z32[:1], x32, y32)
			kernels.AxpyBatch(z[:1], x, y)
			f32.AxpyBatch(z32[:1], x32, y32)
			kernels.Exp(y, x)
			f32.Exp(y32, x32)
			kernels.Log(y, x)
			f32.Log(y32, x32)
			kernels.Log1p(y, x)
			f32.Log1p(y32, x32)
			kernels.Softplus(y, x)
			f32.Softplus(y32, x32)
			kernels.Add(z, x, y)
			f32.Add(z32, x32, y32)
			kernels.Sub(z, x, y)
			f32.Sub(z32, x32, y32)
			kernels.Mul(z, x, y)
			f32.Mul(z32, x32, y32)
			kernels.Div(z, x, y)
			f32.Div(z32, x32, y32)
			kernels.Sqrt(z, x)
			f32.Sqrt(z32, x32)
			kernels.Abs(z, x)
			f32.Abs(z32, x32)
			kernels.Tanh(z, x)
			f32.Tanh(z32, x32)
			kernels.Sigmoid(z, x)
			f32.Sigmoid(z32, x32)
			kernels.Softmax(z, x)
			f32.Softmax(z32, x32)
			c[kernels.ArgMax(x)] = kernels.Max(x) + kernels.LogSumExp(x) + kernels.CosineSimilarity(x, y)
			c[kernels.ArgMin(long)] = kernels.Min(long) + kernels.LogSumExp(long) + kernels.CosineSimilarity(long, long)
			c32[f32.ArgMax(x32)] = f32.Max(x32) + f32.LogSumExp(x32) + f32.CosineSimilarity(x32, y32)
			c32[f32.ArgMin(long32)] = f32.Min(long32) + f32.LogSumExp(long32) + f32.CosineSimilarity(long32, long32)
			kernels.LogSoftmax(z, x)
			f32.LogSoftmax(z32, x32)
			kernels.SquaredDistanceBatch(z[:1], x, y)
			f32.SquaredDistanceBatch(z32[:1], x32, y32)
			kernels.DotIndexed(z, x, index[:], y)
			f32.DotIndexed(z32, x32, index[:], y32)
			var bytes [37]int8
			i8.Quantize(bytes[:], x32, 1)
			i8.DotBatch(index[:1], bytes[:], bytes[:])
			index[0] = i8.Dot(bytes[:], bytes[:])
			var halves [37]uint16
			f16.FromFloat32(halves[:], x32)
			f16.ToFloat32(x32, halves[:])
			f16.DotBatch(z32[:1], halves[:], x32)
			kernels.Normal(x, 1, 2)
			f32.Normal(x32, 1, 2)
			kernels.Uniform(x, 1, 2)
			f32.Uniform(x32, 1, 2)
		})
		if allocations != 0 {
			t.Errorf("%v allocations on %s", allocations, kernels.Backend())
		}
	})
}

// TestProductsReuseTheirMemory is apart, since the race detector makes a pool lose what it holds.
func TestProductsReuseTheirMemory(t *testing.T) {
	if builtWith("-race", "true") {
		t.Skip("needs a pool that keeps its memory")
	}
	onEachBackend(func() {
		allocations := testing.AllocsPerRun(50, func() { // enough that a collection, which empties the pool, does not count
			var a, b, c [37 * 37]float64
			var a32, b32, c32 [37 * 37]float32
			kernels.MatMul(c[:], a[:], b[:], 37, 37, 37)
			kernels.MatMulT(c[:2*37], a[:], b[:2*37], 37, 2, 37)
			f32.MatMul(c32[:], a32[:], b32[:], 37, 37, 37)
			f32.MatMulT(c32[:2*37], a32[:], b32[:2*37], 37, 2, 37)
		})
		if allocations != 0 {
			t.Errorf("%v allocations on %s", allocations, kernels.Backend())
		}
	})
}

// TestTracedAndProfiled runs the kernels while the runtime walks their stacks.
func TestTracedAndProfiled(t *testing.T) {
	if testing.Short() {
		t.Skip("emulators deliver profiling signals badly")
	}
	want, want32 := double.hashes(), single.hashes()
	if err := trace.Start(io.Discard); err != nil {
		t.Skip(err)
	}
	defer trace.Stop()
	if err := pprof.StartCPUProfile(io.Discard); err != nil {
		t.Skip(err)
	}
	defer pprof.StopCPUProfile()
	for range 3 {
		if double.hashes() != want || single.hashes() != want32 {
			t.Fatal("the results changed")
		}
		runtime.GC()
	}
}
