package kernels_test

import (
	"math"
	"testing"

	"github.com/saddle/saddle/kernels/f32"
)

// The faster forms that a backend takes for some arguments must give the bits of the general one.

func TestMaskedScores(t *testing.T) { both(t, double.testMaskedScores, single.testMaskedScores) }

func (k api[T]) testMaskedScores(t *testing.T) {
	rng, specials := seeded(30), k.specials()
	functions := k.functions()
	functions["Softmax"] = k.Softmax
	for trial := range effort(200, 20) {
		x := randoms[T](rng, 150)
		for range 75 {
			x[rng.IntN(len(x))] = []T{T(math.Inf(-1)), -1e9, -747, -1e30}[rng.IntN(4)]
		}
		x[rng.IntN(len(x))] = specials[trial%len(specials)]
		for name, f := range functions {
			filled(t, name, len(x), func(dst []T) { f(dst, x) })
		}
	}
}

// TestEveryRoot tries each float32 from 1 to 4, at each place in a block of vectors.
// Other exponents only scale the steps, so it samples those.
func TestEveryRoot(t *testing.T) {
	const piece, block, lanes = 1 << 12, 40, 8
	x, want, got := make([]float32, piece+2*block), make([]float32, piece+2*block), make([]float32, piece+2*block)
	check := func(first uint32) {
		for i := range x {
			x[i] = math.Float32frombits(first + uint32(i))
			want[i] = float32(math.Sqrt(float64(x[i])))
		}
		onEachAssembly(func() {
			for from := 0; from < block; from += 2 * lanes {
				f32.Sqrt(got[from:], x[from:])
				wantSameBits(t, got[from:], want[from:], "Sqrt from %x", x[from])
			}
		})
	}
	for bits := math.Float32bits(1); bits < math.Float32bits(4); bits += uint32(effort(piece, 1<<20)) {
		check(bits - block)
	}
	for exponent := uint32(0); exponent <= 255; exponent += uint32(effort(1, 7)) {
		check(exponent<<23 - piece/2)
	}
}
