//go:build !purego

package backend

import (
	"runtime"

	"github.com/klauspost/cpuid/v2"
)

func detect() processor { return describe(usable, runtime.GOOS) }

func describe(has test, goos string) processor {
	if !has(features{"avx": cpuid.AVX, "avx2": cpuid.AVX2, "fma": cpuid.FMA3, "f16c": cpuid.F16C}) {
		return processor{tiers: []Tier{Go}}
	}
	p := processor{tiers: []Tier{AVX2, Go}}
	if has(features{"avxvnni": cpuid.AVXVNNI}) {
		p.byteDots = append(p.byteDots, AVX2)
	}
	// Some macOS kernels lose the mask registers in a signal.
	if goos == "darwin" || !has(features{
		"avx512": cpuid.AVX512F, "avx512f": cpuid.AVX512F, "avx512dq": cpuid.AVX512DQ,
		"avx512vl": cpuid.AVX512VL, "avx512bw": cpuid.AVX512BW, "bmi2": cpuid.BMI2,
	}) {
		return p
	}
	p.tiers = []Tier{AVX512, AVX2, Go}
	if has(features{"avx512vnni": cpuid.AVX512VNNI}) {
		p.byteDots = append(p.byteDots, AVX512)
	}
	// Skylake and Cascade Lake lower their clock under 512-bit work. VBMI2 came after them.
	p.throttles = !has(features{"avx512vbmi2": cpuid.AVX512VBMI2})
	return p
}
