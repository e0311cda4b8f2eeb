package main

import (
	"math"
	"math/rand/v2"
	"slices"
	"strconv"

	simd "github.com/tphakala/simd/f64"
	"gonum.org/v1/gonum/floats"

	"github.com/saddle/saddle/kernels"
)

// The multiplications, fused or not, that our assembly spends on one element.
const (
	normalMultiplications = 11.5
	expMultiplications    = 14
	logMultiplications    = 11
	log1pMultiplications  = 12
	tanhMultiplications   = 14
)

// normal seeds our generator in every call, and the standard library's only once.
func normal(n int) contest {
	dst, rng, stream := numbers[float64](n), rand.New(rand.NewPCG(1, 2)), uint64(0)
	return contest{"Normal", strconv.Itoa(n), fmaLimit(len(dst), normalMultiplications), []entrant{
		{"saddle", func(reps int) {
			for range reps {
				stream++
				kernels.Normal(dst, 1, stream)
			}
		}},
		{"plain", func(reps int) {
			for range reps {
				for i := range dst {
					dst[i] = rng.NormFloat64()
				}
			}
		}},
	}}
}

// functions returns the contests of the element-wise functions that take many operations.
func functions(l layout) []contest {
	x, dst := pair[float64](l)
	of := func(kernel string, multiplications float64, ours func(dst, x []float64), peers ...entrant) contest {
		us := []entrant{calling("saddle", func() { ours(dst, x) })}
		return contest{kernel, l.String(), fmaLimit(len(x), multiplications), slices.Concat(us, peers, libmvec(kernel, dst, x))}
	}
	return []contest{
		of("Exp", expMultiplications, kernels.Exp, calling("simd", func() { simd.Exp(dst, x) }), calling("plain", func() { each(dst, x, math.Exp) })),
		of("Log", logMultiplications, kernels.Log, calling("simd", func() { simd.Log(dst, x) }), calling("plain", func() { each(dst, x, math.Log) })),
		of("Log1p", log1pMultiplications, kernels.Log1p, calling("plain", func() { each(dst, x, math.Log1p) })),
		of("Tanh", tanhMultiplications, kernels.Tanh, calling("simd", func() { simd.Tanh(dst, x) }), calling("plain", func() { each(dst, x, math.Tanh) })),
		of("Sigmoid", expMultiplications, kernels.Sigmoid, calling("simd", func() { simd.Sigmoid(dst, x) }), calling("plain", func() { each(dst, x, sigmoid) })),
		of("Softmax", expMultiplications+1, kernels.Softmax, calling("simd", func() { simdSoftmax(dst, x) }), calling("plain", func() { plainSoftmax(dst, x) })),
		of("LogSumExp", expMultiplications, func(_, x []float64) { kernels.LogSumExp(x) }, calling("gonum", func() { floats.LogSumExp(x) })),
	}
}

// masked returns contests in which half of the scores are -Inf or -1e9. Their limit is our own speed on plain scores.
func masked(n int) []contest {
	dst, plain, x := numbers[float64](n), numbers[float64](n), numbers[float64](n)
	for _, i := range rand.New(rand.NewPCG(1, 2)).Perm(n)[:n/2] {
		x[i] = []float64{math.Inf(-1), -1e9}[i%2]
	}
	of := func(kernel string, ours, theirs func(dst, x []float64)) contest {
		return contest{kernel, strconv.Itoa(n), calling("unmasked-limit", func() { ours(dst, plain) }), []entrant{
			calling("saddle", func() { ours(dst, x) }),
			calling("simd", func() { theirs(dst, x) }),
		}}
	}
	return []contest{of("MaskedExp", kernels.Exp, simd.Exp), of("MaskedSoftmax", kernels.Softmax, simdSoftmax)}
}

func sigmoid(x float64) float64 { return 1 / (1 + math.Exp(-x)) }

// No peer has a Softmax, so these build one.

func simdSoftmax(dst, x []float64) {
	simd.AddScalar(dst, x, -simd.Max(x))
	simd.ExpInPlace(dst)
	simd.Scale(dst, dst, 1/simd.Sum(dst))
}

func plainSoftmax(dst, x []float64) {
	top, sum := floats.Max(x), 0.0
	for i, v := range x {
		dst[i] = math.Exp(v - top)
		sum += dst[i]
	}
	floats.Scale(1/sum, dst)
}

// each is small enough to be inlined, which makes its call of f direct.
func each(dst, x []float64, f func(float64) float64) {
	for i, v := range x {
		dst[i] = f(v)
	}
}
