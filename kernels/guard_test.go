//go:build linux || darwin

package kernels_test

import (
	"math"
	"os"
	"runtime"
	"runtime/debug"
	"slices"
	"sync/atomic"
	"syscall"
	"testing"
	"time"
	"unsafe"

	"github.com/saddle/saddle/kernels"
	"github.com/saddle/saddle/kernels/internal/backend"
)

// guarded returns at least n elements between two pages that cannot be touched.
func guarded[T element](t testing.TB, n int) []T {
	t.Helper()
	page := os.Getpagesize()
	size := (n*sizeOf[T]() + page - 1) / page * page
	memory, err := syscall.Mmap(-1, 0, size+2*page, syscall.PROT_NONE, syscall.MAP_ANON|syscall.MAP_PRIVATE)
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { _ = syscall.Munmap(memory) })
	if err := syscall.Mprotect(memory[page:page+size], syscall.PROT_READ|syscall.PROT_WRITE); err != nil {
		t.Fatal(err)
	}
	return unsafe.Slice((*T)(unsafe.Pointer(&memory[page])), size/sizeOf[T]())
}

func TestGuardPages(t *testing.T) { both(t, double.testGuardPages, single.testGuardPages) }

// testGuardPages puts each argument against a protected page on one side, and
// against a margin of known values on the other.
func (k api[T]) testGuardPages(t *testing.T) {
	const longest, margin = 300, 32
	defer debug.SetPanicOnFault(debug.SetPanicOnFault(true))
	var regions [4][]T
	for i := range regions {
		regions[i] = guarded[T](t, 13*longest+margin)
	}
	untouched := slices.Repeat([]T{-77}, margin)
	for _, c := range k.calls() {
		for n := 0; n <= longest; n += 1 + effort(0, n/70*10) {
			var want []T
			on(backend.Go, func() { want = c.run(n, k.mixed(n)) })
			against := func(atEnd bool) {
				var margins [][]T
				next := k.mixed(n)
				got := c.run(n, func(length int) []T {
					region := regions[len(margins)]
					x, beside := region[:length], region[length:][:margin]
					if atEnd {
						x, beside = region[len(region)-length:], region[len(region)-length-margin:][:margin]
					}
					copy(x, next(length))
					copy(beside, untouched)
					margins = append(margins, beside)
					return x
				})
				wantSameBits(t, got, want, "%s, length %d", c.name, n)
				for i, beside := range margins {
					wantSameBits(t, beside, untouched, "%s, length %d, beside slice %d", c.name, n, i)
				}
			}
			onEachBackend(func() { against(true); against(false) })
		}
	}
}

// flush returns the first or the last n elements of a region.
func flush[T element](region []T, n int, atEnd bool) []T {
	if atEnd {
		return region[len(region)-n:]
	}
	return region[:n]
}

func TestShortTypesBesideGuardPages(t *testing.T) {
	const longest, mostRows = 300, 6
	defer debug.SetPanicOnFault(debug.SetPanicOnFault(true))
	bytes, byteX, sums := guarded[int8](t, mostRows*longest), guarded[int8](t, longest), guarded[int32](t, mostRows)
	halves, wide := guarded[uint16](t, mostRows*longest), guarded[float32](t, mostRows*longest)
	floats, dots, rng := guarded[float32](t, longest), guarded[float32](t, mostRows), seeded(34)
	copy(bytes, randomBytes(rng, len(bytes)))
	copy(floats, randoms[float32](rng, len(floats)))
	for n := 0; n <= longest; n += 1 + effort(0, n/70*10) {
		for m := 1; m <= mostRows; m++ {
			for _, atEnd := range []bool{true, false} {
				x, quantized := flush(floats, n, atEnd), flush(byteX, n, atEnd)
				wantQuantized(t, quantized, x, 0.02)
				copy(quantized, randomBytes(rng, n))
				wantByteSums(t, flush(sums, m, atEnd), flush(bytes, m*n, atEnd), quantized)
				wantHalfSums(t, flush(dots, m, atEnd), flush(halves, m*n, atEnd), flush(wide, m*n, atEnd), x)
			}
		}
	}
}

func TestAlignedRuns(t *testing.T) { both(t, double.testAlignedRuns, single.testAlignedRuns) }

// testAlignedRuns tries each pair of offsets on sums so long that they read by
// cache lines, and so from before their slices. NaN lies all around them.
func (k api[T]) testAlignedRuns(t *testing.T) {
	defer debug.SetPanicOnFault(debug.SetPanicOnFault(true))
	const n = 640
	line, rng := 64/sizeOf[T](), seeded(14)
	x, y := randoms[T](rng, n+line), randoms[T](rng, n+line)
	p, q, nans := guarded[T](t, 2*n), guarded[T](t, 2*n), slices.Repeat([]T{T(math.NaN())}, 1<<16)
	for i := range line {
		for j := 0; j < line; j += effort(1, 5) {
			for _, at := range [][2]int{{i, j}, {line + i, line + j}, {len(p) - n - 2*line + j, len(q) - n - i}} {
				copy(p, nans)
				copy(q, nans)
				a, b := p[at[0]:][:n+i], q[at[1]:][:n+i]
				copy(a, x)
				copy(b, y)
				got := agreed(t, "a long sum", func() []T { return []T{k.Dot(a, b), k.Sum(b), k.CosineSimilarity(a, b)} })
				if math.IsNaN(float64(got[0])) {
					t.Fatalf("Dot at the offsets %v is NaN", at)
				}
			}
		}
	}
}

// BenchmarkBesideGuardPage reports the most that a call of any length up to 300
// loses when its slices touch a protected page. A masked access that reached
// into the page would cost hundreds of cycles.
func BenchmarkBesideGuardPage(b *testing.B) {
	const longest, away = 300, 8 // a cache line
	x, y := guarded[float64](b, 4*longest), guarded[float64](b, 4*longest)
	kernels.Uniform(x, 1, 1)
	for name, f := range map[string]func(y, x []float64){
		"Exp":  kernels.Exp,
		"Axpy": func(y, x []float64) { kernels.Axpy(0, x, y) },
		"Dot":  func(y, x []float64) { kernels.Dot(y, x) },
	} {
		leastTime := func(atY, atX, n int) float64 {
			const calls = 50
			least := math.Inf(1)
			for range 9 {
				start := time.Now()
				for range calls {
					f(y[atY:][:n], x[atX:][:n])
				}
				least = min(least, float64(time.Since(start))/calls)
			}
			return least
		}
		b.Run(name, func(b *testing.B) {
			worst := 0.0
			for b.Loop() {
				for n := 1; n <= longest; n++ {
					end := len(x) - n
					worst = max(worst, leastTime(end, end, n)-leastTime(end-away, end-away, n), leastTime(3, 1, n)-leastTime(3+away, 1+away, n))
				}
			}
			b.ReportMetric(0, "ns/op")
			b.ReportMetric(worst, "ns-lost")
		})
	}
}

// TestCollectionDuringACall watches a call's progress through mapped memory,
// which the race detector does not follow.
func TestCollectionDuringACall(t *testing.T) {
	if testing.Short() {
		t.Skip("needs 128 MiB")
	}
	x := guarded[float64](t, 128<<20/8)
	word := func(i int) uint64 { return atomic.LoadUint64((*uint64)(unsafe.Pointer(&x[i]))) }
	for range 50 {
		clear(x)
		done := make(chan struct{})
		go func() {
			defer close(done)
			kernels.Softplus(x, x)
		}()
		for word(0) == 0 {
			runtime.Gosched()
		}
		runtime.GC()
		inTime := word(len(x)-1) == 0
		<-done
		if inTime {
			return
		}
	}
	t.Error("no collection ended before the call did")
}
