//go:build !purego

package backend

import "github.com/klauspost/cpuid/v2"

// detect need not ask for NEON, which Go itself requires on arm64.
func detect() processor {
	p := processor{tiers: []Tier{NEON, Go}}
	if usable(features{"asimddp": cpuid.ASIMDDP}) {
		p.byteDots = []Tier{NEON}
	}
	return p
}
