//go:build !purego

package backend

import (
	"slices"
	"testing"

	"github.com/klauspost/cpuid/v2"
)

func TestChoice(t *testing.T) {
	type ids = []cpuid.FeatureID
	haswell := ids{cpuid.AVX, cpuid.AVX2, cpuid.FMA3, cpuid.F16C, cpuid.BMI2}
	alderLake := slices.Concat(haswell, ids{cpuid.AVXVNNI})
	skylake := slices.Concat(haswell, ids{cpuid.AVX512F, cpuid.AVX512DQ, cpuid.AVX512VL, cpuid.AVX512BW})
	cascadeLake := slices.Concat(skylake, ids{cpuid.AVX512VNNI})
	iceLake := slices.Concat(cascadeLake, ids{cpuid.AVX512VBMI2})
	for _, c := range []struct {
		about                  string
		has                    ids
		goos, setting, godebug string
		want, products         Tier
		byteDot                bool
	}{
		{"Ice Lake", iceLake, "linux", "", "", AVX512, AVX512, true},
		{"Ice Lake under macOS", iceLake, "darwin", "avx512", "", AVX2, AVX2, false},
		{"Alder Lake", alderLake, "linux", "", "", AVX2, AVX2, true},
		{"Cascade Lake", cascadeLake, "linux", "", "", AVX2, AVX512, false},
		{"Skylake asked for AVX-512", skylake, "linux", "avx512", "", AVX512, AVX512, false},
		{"Skylake held to AVX2", skylake, "linux", "avx2", "", AVX2, AVX2, false},
		{"held to AVX2", iceLake, "windows", "avx2", "", AVX2, AVX2, false},
		{"held to Go", iceLake, "linux", "go", "", Go, Go, false},
		{"asked for more than there is", haswell, "linux", "avx512", "", AVX2, AVX2, false},
		{"asked for AVX2 without it", nil, "linux", "avx2", "", Go, Go, false},
		{"asked for another architecture", iceLake, "linux", "neon", "", AVX512, AVX512, true},
		{"AVX2 switched off", iceLake, "linux", "", "gctrace=1,cpu.avx2=off", Go, Go, false},
		{"AVX-512 switched off", skylake, "linux", "avx512", "cpu.avx512f=off", AVX2, AVX2, false},
		{"VNNI switched off", iceLake, "linux", "", "cpu.avx512vnni=off", AVX512, AVX512, false},
		{"switched on again", iceLake, "linux", "", "cpu.all=off,cpu.avx=on,cpu.avx2=on,cpu.fma=on,cpu.f16c=on", AVX2, AVX2, false},
		{"switched on without it", haswell, "linux", "", "cpu.all=on", AVX2, AVX2, false},
		{"settings that mean nothing", haswell, "linux", "", "cpu.avx2,cpu.fma=0,avx=off", AVX2, AVX2, false},
	} {
		p := describe(testOf(func(id cpuid.FeatureID) bool { return slices.Contains(c.has, id) }, c.godebug), c.goos)
		got, products := p.choose(c.setting)
		if byteDot := slices.Contains(p.byteDots, got); got != c.want || products != c.products || byteDot != c.byteDot {
			t.Errorf("%s: the tier is %v, %v for products, byte dot %v; want %v, %v, %v", c.about, got, products, byteDot, c.want, c.products, c.byteDot)
		}
	}
}

func TestSmallProductsKeepTheClock(t *testing.T) {
	defer Use(AVX2)()
	forLargeProducts = AVX512
	if small, large := ForProduct(4, 4, 4), ForProduct(64, 64, 64); small != AVX2 || large != AVX512 {
		t.Errorf("a small product takes %v and a large one %v", small, large)
	}
}
