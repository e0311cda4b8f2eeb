package kernels

import (
	"github.com/saddle/saddle/kernels/internal/backend"
	"github.com/saddle/saddle/kernels/internal/dispatch"
	"github.com/saddle/saddle/kernels/internal/portable"
	"github.com/saddle/saddle/kernels/internal/sfc"
)

// Normal fills dst with independent draws from the standard normal distribution:
//
//	for i := range dst { dst[i] = rand.NormFloat64() }
//
// The draws depend on seed, stream and their index alone, so a shorter dst is a
// prefix of a longer one. Different seeds or streams, even neighbouring ones,
// give independent draws. They are not for cryptography.
//
// The method is Box-Muller on SFC64, with an error below 1e-12 in double
// precision and 1e-5 in single. The tail ends at 8.5 and 6.6 respectively.
func Normal(dst []float64, seed, stream uint64) { draw(dst, seed, stream, sfc.ForNormal) }

// Uniform fills dst with independent draws from [0, 1), each a multiple of 2·u:
//
//	for i := range dst { dst[i] = rand.Float64() }
//
// Seeds and streams work as in [Normal], and its draws are independent of these.
func Uniform(dst []float64, seed, stream uint64) { draw(dst, seed, stream, sfc.ForUniform) }

func draw(dst []float64, seed, stream uint64, p sfc.Purpose) {
	var g sfc.Generator
	g.Seed(seed, stream, p)
	for ; len(dst) > backend.Chunk; dst = dst[backend.Chunk:] {
		drawChunk(dst[:backend.Chunk], &g, p)
	}
	if len(dst) > 0 {
		drawChunk(dst, &g, p)
	}
}

// drawChunk fills dst in steps of a block, or of two on AVX-512. It makes the
// last step aside if dst has room for only part of it.
func drawChunk(dst []float64, g *sfc.Generator, p sfc.Purpose) {
	step, steps := portable.Block, (len(dst)-1)/portable.Block
	if backend.Current == backend.AVX512 {
		step, steps = 2*step, steps/2
	}
	body, rest := dst[:steps*step], dst[steps*step:]
	var last []float64
	switch { // a constant length keeps it on the stack
	case len(rest) == step:
		last = rest
	case step == portable.Block:
		last = make([]float64, portable.Block)
	default:
		last = make([]float64, 2*portable.Block)
	}
	if p == sfc.ForNormal {
		dispatch.Normal(body, last, g[:])
	} else {
		dispatch.Uniform(body, last, g[:])
	}
	if len(rest) < step {
		copy(rest, last)
	}
}
