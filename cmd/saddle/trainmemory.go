package main

import (
	"os"
	"runtime/debug"

	"github.com/saddle/saddle/internal/classifier/dataset"
)

const (
	// A set of so many rows and values is large: with a run on it, some 50 MB.
	largeSet = 1 << 20
	// garbagePercent is how much garbage such a run may hold, beside its live memory.
	garbagePercent = 5
)

// collectOften keeps a run on a large set from doubling its memory with garbage,
// unless GOGC is set. Its vectors hold no pointers, so a collection costs little.
func collectOften(set *dataset.Set) (undo func()) {
	if len(set.Label)+len(set.Value) < largeSet || os.Getenv("GOGC") != "" {
		return func() {}
	}
	before := debug.SetGCPercent(garbagePercent)
	return func() { debug.SetGCPercent(before) }
}
