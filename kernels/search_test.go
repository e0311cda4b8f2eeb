package kernels_test

import (
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/saddle/saddle/kernels/f16"
	"github.com/saddle/saddle/kernels/f32"
	"github.com/saddle/saddle/kernels/i8"
	"github.com/saddle/saddle/kernels/internal/backend"
)

// searchShapes returns every length to 300, and shapes that are cut into chunks or read as one stream.
func searchShapes() (shapes [][2]int) {
	for n := 0; n <= 300; n += 1 + effort(0, n/70*10) {
		shapes = append(shapes, [2]int{n%13 + 1, n})
	}
	if testing.Short() {
		return shapes
	}
	return append(shapes, [2]int{0, 5}, [2]int{4001, 389}, [2]int{70_000, 9}, [2]int{19, backend.Chunk}, [2]int{9, 2*backend.Chunk + 77})
}

func TestSearchesAreLoops(t *testing.T) {
	both(t, double.testSearchesAreLoops, single.testSearchesAreLoops)
}

func (k api[T]) testSearchesAreLoops(t *testing.T) {
	rng := seeded(31)
	for _, shape := range searchShapes() {
		m, n := shape[0], shape[1]
		rows, x, index := randoms[T](rng, m*n), randoms[T](rng, n), make([]int32, m+m/2)
		distances, dots, listed := make([]T, m), make([]T, m), make([]T, len(index))
		for i := range m {
			distances[i], dots[i] = k.SquaredDistance(rows[i*n:][:n], x), k.Dot(rows[i*n:][:n], x)
		}
		for i := range index {
			index[i] = rng.Int32N(int32(m))
			listed[i] = dots[index[i]]
		}
		wantSameBits(t, filled(t, "DotBatch", m, func(dst []T) { k.DotBatch(dst, rows, x) }), dots, "DotBatch %v", shape)
		wantSameBits(t, filled(t, "distances", m, func(dst []T) { k.SquaredDistanceBatch(dst, rows, x) }), distances, "distances %v", shape)
		wantSameBits(t, filled(t, "DotIndexed", len(index), func(dst []T) { k.DotIndexed(dst, rows, index, x) }), listed, "DotIndexed %v", shape)
	}
}

// onEachByteProduct is onEachBackend, with and without the processor's dot product of bytes.
func onEachByteProduct(f func()) {
	onEachBackend(func() {
		if f(); backend.ByteDot {
			backend.ByteDot = false
			f()
		}
	})
}

func randomBytes(rng *rand.Rand, n int) []int8 {
	x := make([]int8, n)
	for i := range x {
		x[i] = []int8{int8(rng.Uint32()), int8(rng.Uint32()), math.MinInt8, math.MaxInt8}[rng.IntN(4)]
	}
	return x
}

// wantByteSums holds both products to a plain loop in int64.
func wantByteSums(t *testing.T, dst []int32, rows, x []int8) {
	t.Helper()
	want, n := make([]int64, len(dst)), len(x)
	for i, v := range rows {
		want[i/n] += int64(v) * int64(x[i%n])
	}
	onEachByteProduct(func() {
		copy(dst, slices.Repeat([]int32{-77}, len(dst)))
		i8.DotBatch(dst, rows, x)
		for i := range want {
			if alone := i8.Dot(rows[i*n:][:n], x); int64(dst[i]) != want[i] || alone != dst[i] {
				t.Fatalf("%d×%d on %v (%v): row %d gives %d, and %d alone, want %d", len(dst), n, backend.Current, backend.ByteDot, i, dst[i], alone, want[i])
			}
		}
	})
}

func TestByteSums(t *testing.T) {
	rng := seeded(32)
	for _, shape := range searchShapes() {
		m, n := shape[0], shape[1]
		wantByteSums(t, make([]int32, m), randomBytes(rng, m*n), randomBytes(rng, n))
	}
	const longest = 131_071
	for _, p := range []int8{math.MinInt8, math.MaxInt8} {
		for _, q := range []int8{math.MinInt8, math.MaxInt8} {
			wantByteSums(t, make([]int32, 5), slices.Repeat([]int8{p}, 5*longest), slices.Repeat([]int8{q}, longest))
		}
	}
}

func wantQuantized(t *testing.T, dst []int8, x []float32, scale float32) {
	t.Helper()
	onEachBackend(func() {
		i8.Quantize(dst, x, scale)
		for i, v := range x {
			want := min(max(math.RoundToEven(float64(v/scale)), -128), 127)
			if math.IsNaN(want) {
				want = 0
			}
			if float64(dst[i]) != want {
				t.Fatalf("on %v, %v over %v gives %d, want %v", backend.Current, v, scale, dst[i], want)
			}
			dst[i] = -77
		}
	})
}

func TestQuantize(t *testing.T) {
	x := single.specials()
	for half := -300; half <= 300; half++ {
		tie := float32(half) / 2
		x = append(x, math.Nextafter32(tie, -999), tie, math.Nextafter32(tie, 999))
	}
	x = append(x, randoms[float32](seeded(33), backend.Chunk)...)
	for _, scale := range []float32{1, 0.5, 3, 0.013, 0, 1e-42, float32(math.Inf(1))} {
		wantQuantized(t, make([]int8, len(x)), x, scale)
	}
}

// halfValue reads a half as the standard defines it, but with 65536 for infinity.
func halfValue(h uint16) float32 {
	exponent, fraction := int(h>>10&31), float64(h&1023)
	if exponent > 0 {
		fraction += 1024
	}
	return float32(math.Copysign(math.Ldexp(fraction, max(exponent, 1)-25), float64(int16(h))))
}

func TestEveryHalf(t *testing.T) {
	const sign, infinity, quiet = 0x8000, 0x7c00, 0x0200
	var halves, nearest []uint16
	var values, between []float32
	for bits := range 1 << 16 {
		h := uint16(bits)
		v, next := halfValue(h), halfValue(h+1)
		switch {
		case h&^sign > infinity:
			v = float32(math.NaN())
		case h&^sign == infinity:
			between, nearest = append(between, v, v*1e30, v*1e38), append(nearest, h, h, h)
			v *= 1e38
		default:
			tie := (v + next) / 2
			between = append(between, v, math.Nextafter32(tie, v), tie, math.Nextafter32(tie, next))
			nearest = append(nearest, h, h, h+h%2, h+1)
		}
		halves, values = append(halves, h), append(values, v)
	}
	between, nearest = append(between, 1e-45, -1e-30), append(nearest, 0, sign)
	onEachBackend(func() {
		wide, got := make([]float32, len(halves)), make([]uint16, len(between))
		f16.ToFloat32(wide, halves)
		wantSameBits(t, wide, values, "ToFloat32")
		f16.FromFloat32(got, between)
		for i, want := range nearest {
			if got[i] != want {
				t.Fatalf("on %v, %x gives %#04x, want %#04x", backend.Current, between[i], got[i], want)
			}
		}
		f16.FromFloat32(got[:len(wide)], wide)
		for i, h := range halves {
			if h&^sign > infinity && got[i] != h|quiet {
				t.Fatalf("on %v, the NaN %#04x returns as %#04x", backend.Current, h, got[i])
			}
		}
		if f16.FromFloat32(got[:1], []float32{math.Float32frombits(0x7f800001)}); got[0] <= infinity {
			t.Errorf("on %v, a NaN with a low payload gives %#04x", backend.Current, got[0])
		}
	})
}

// wantHalfSums fills rows and wide, and holds the product to that of float32.
func wantHalfSums(t *testing.T, dst []float32, rows []uint16, wide, x []float32) {
	t.Helper()
	halves, values, want := make([]uint16, len(rows)), make([]float32, len(rows)), make([]float32, len(dst))
	rng := seeded(len(x))
	for i := range halves {
		halves[i] = uint16(rng.Uint32()) &^ (1 << 14) // finite, and some are subnormal
		values[i] = halfValue(halves[i])
	}
	f32.DotBatch(want, values, x)
	onEachBackend(func() {
		clear(dst)
		clear(rows)
		copy(wide, values)
		f16.FromFloat32(rows, wide)
		clear(wide)
		f16.ToFloat32(wide, rows)
		wantSameBits(t, wide, values, "%d halves, there and back", len(rows))
		f16.DotBatch(dst, rows, x)
		wantSameBits(t, dst, want, "f16.DotBatch %d×%d", len(dst), len(x))
	})
}

func TestHalfSums(t *testing.T) {
	for _, shape := range searchShapes() {
		m, n := shape[0], shape[1]
		wantHalfSums(t, make([]float32, m), make([]uint16, m*n), make([]float32, m*n), randoms[float32](seeded(m), n))
	}
}

func TestShortTypesPanic(t *testing.T) {
	bytes, halves, x := make([]int8, 131_072), make([]uint16, 7), make([]float32, 7)
	for want, f := range map[string]func(){
		"i8.Dot: len(x) = 131072 is over the limit of 131071":      func() { i8.Dot(bytes, bytes) },
		"i8.DotBatch: len(x) = 131072 is over the limit of 131071": func() { i8.DotBatch(make([]int32, 1), bytes, bytes) },
		"i8.Dot: length mismatch: len(x) = 2, len(y) = 3":          func() { i8.Dot(bytes[:2], bytes[:3]) },
		"i8.DotBatch: length mismatch: len(rows) = 5":              func() { i8.DotBatch(make([]int32, 2), bytes[:5], bytes[:2]) },
		"i8.Quantize: length mismatch: len(dst) = 2, len(x) = 7":   func() { i8.Quantize(bytes[:2], x, 1) },
		"i8.Quantize: want scale >= 0, have -1":                    func() { i8.Quantize(bytes[:7], x, -1) },
		"i8.Quantize: want scale >= 0, have NaN":                   func() { i8.Quantize(bytes[:7], x, float32(math.NaN())) },
		"f16.FromFloat32: length mismatch":                         func() { f16.FromFloat32(halves[1:], x) },
		"f16.ToFloat32: length mismatch":                           func() { f16.ToFloat32(x[1:], halves) },
		"f16.DotBatch: length mismatch: len(rows) = 7":             func() { f16.DotBatch(x[:2], halves, x[2:5]) },
		"f16.DotBatch: dst overlaps x":                             func() { f16.DotBatch(x[:1], halves, x) },
	} {
		if got := panicOf(f); !strings.HasPrefix(got, want) {
			t.Errorf("panic is %q, want %q", got, want)
		}
	}
}
