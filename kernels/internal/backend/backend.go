// Package backend chooses the implementation of the kernels, and knows the sizes
// that decide their speed.
package backend

import (
	"os"
	"slices"
)

// Tier is an implementation of the kernels.
type Tier uint8

// The tiers. AVX2 and NEON are the baselines of their architectures, and share
// the names of their functions in package asm.
const (
	Go Tier = iota
	NEON
	AVX2
	AVX512
)

var names = [...]string{Go: "go", NEON: "neon", AVX2: "avx2", AVX512: "avx512"}

func (t Tier) String() string { return names[t] }

// processor is what a machine can run.
type processor struct {
	tiers    []Tier // the widest first
	byteDots []Tier // those that have a dot product of bytes
	// throttles says that it lowers its clock under the widest tier. Only a large
	// matrix product gains more than that costs the rest of the program.
	throttles bool
}

var host = detect()

// Only tests change these.
var (
	// Current is the tier in use, and forLargeProducts is at least as wide.
	Current, forLargeProducts = host.choose(os.Getenv("SADDLE_KERNELS"))
	// ByteDot says that Current may use VNNI, or NEON's dot product.
	ByteDot = slices.Contains(host.byteDots, Current)
)

// choose returns the tier that has the given name, or else the fastest.
func (p processor) choose(name string) (general, largeProducts Tier) {
	if i := slices.IndexFunc(p.tiers, func(t Tier) bool { return t.String() == name }); i >= 0 {
		return p.tiers[i], p.tiers[i]
	}
	if p.throttles {
		return p.tiers[1], p.tiers[0]
	}
	return p.tiers[0], p.tiers[0]
}

// Available returns the tiers that this processor can run, the widest first.
func Available() []Tier { return slices.Clone(host.tiers) }

// Use is for tests. It holds every kernel to a tier, until restore is called.
func Use(t Tier) (restore func()) {
	general, products, byteDot := Current, forLargeProducts, ByteDot
	Current, forLargeProducts, ByteDot = t, t, slices.Contains(host.byteDots, t)
	return func() { Current, forLargeProducts, ByteDot = general, products, byteDot }
}

// largeProduct is the number of terms from which a product is worth a lower clock: a few microseconds' worth.
const largeProduct = 1 << 15

// ForProduct returns the tier for the product of an m×k and a k×n matrix.
func ForProduct(m, n, k int) Tier {
	if float64(m)*float64(n)*float64(k) >= largeProduct {
		return forLargeProducts
	}
	return Current
}
