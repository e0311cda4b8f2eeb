// Package kernels provides fast loops over float64 slices: sums, dot and matrix products,
// arithmetic, extremes, exponentials, logarithms, activations and random numbers.
// Package [github.com/saddle/saddle/kernels/f32] has the same on float32.
// Beside it are f16 and i8 for stored vectors, and gonumblas for gonum/mat.
//
// # The same bits everywhere
//
// Every function runs on AVX-512, on AVX2 with FMA, on NEON or in pure Go, and
// within one version of the module all four give the same bits, apart from the
// sign and payload of a NaN. The fastest that suits the processor is used, unless
// SADDLE_KERNELS names another (avx512, avx2 or go) in the environment at start-up, or
// GODEBUG switches a feature off. The build tag purego leaves only pure Go.
//
// # Arguments
//
// Matrices are packed row by row. Slices may be empty and need no alignment. An
// output may be the very same slice as an input where its function says so, and
// inputs may overlap each other freely. Any other overlap panics, as does a
// length mismatch. No function allocates in the steady state, and all are safe for
// concurrent use. No zero factor is skipped, so NaN and Inf propagate.
//
// # Error bounds
//
// The bounds use u = 2⁻⁵³, and hold unless a term overflows or underflows. In a
// sum of n terms, no term passes through more than d(n) = min(n, 32768)/16 +
// n/32768 + 12 roundings. A ULP is the gap between float64 values at the true result.
package kernels

import "github.com/saddle/saddle/kernels/internal/backend"

// Backend names the implementation in use: "avx512", "avx2", "neon" or "go".
func Backend() string { return backend.Current.String() }
