//go:build !(amd64 || arm64) || purego

package backend

// detect returns the only tier that this build has.
func detect() processor { return processor{tiers: []Tier{Go}} }
