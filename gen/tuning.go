package main

import (
	"fmt"

	"github.com/saddle/saddle/gen/internal/vec"
)

// tuning holds the choices that decide a backend's speed. None changes a bit.
// A zero switches its path off.
type tuning struct {
	// A sweep aligns its stores from so many bytes on, and a sum its loads from so many runs.
	alignFromBytes, alignFromRuns int
	// shortStrides says that the prefetchers do best when a loop moves on a line at a time.
	shortStrides bool
	// narrowAxpyBytes is the length up to which an update in place is faster on the
	// baseline's vectors, whose stores reach the next load sooner.
	narrowAxpyBytes int
	// newtonRoots says that the divider alone is too slow for square roots of float32.
	newtonRoots bool

	// A batch of at least oneStreamRows rows of oneStreamBytes goes a row at a time. The
	// matrix then comes from the second-level cache, which delivers one stream nearly
	// twice as fast as several, and the vector stays in the first.
	oneStreamRows  int
	oneStreamBytes span
	// These list the groups of rows that share each load of x in DotBatch and SquaredDistanceBatch.
	dotRows, distanceRows []int
	// AxpyBatch keeps a y of fewer than heldVectors in registers. It adds rows of crowdedBytes
	// in groups of crowdedRows: larger ones would push y out of the first-level cache.
	heldVectors, crowdedRows int
	crowdedBytes             span

	// tileRows has the rows of a product's tile that is one vector wide, two, and so on to the widest.
	tileRows []int
	// A turn of a tile's loop takes so many terms, and asks for the panel so many bytes ahead.
	tileUnroll, panelAheadBytes int
}

// span is the lengths in [from, to).
type span struct{ from, to int }

var tunings = map[string]tuning{
	"AVX512": {
		alignFromBytes: 1024, alignFromRuns: 4, narrowAxpyBytes: 128,
		oneStreamRows: 12, oneStreamBytes: span{512, 20 << 10}, dotRows: []int{4, 2}, distanceRows: []int{4},
		heldVectors: 16, crowdedRows: 2, crowdedBytes: span{5000, 10_000},
		tileRows: []int{8, 8, 8, 6}, tileUnroll: 4, panelAheadBytes: 1024,
	},
	"AVX2": {
		shortStrides: true, newtonRoots: true,
		dotRows: []int{2}, crowdedRows: 4, crowdedBytes: span{5000, 10_000},
		tileRows: []int{8, 6}, tileUnroll: 4,
	},
	"NEON": {
		dotRows: []int{2}, crowdedRows: 2, crowdedBytes: span{5000, 10_000},
		tileRows: []int{8, 6}, tileUnroll: 4,
	},
}

func tuned(b *vec.Builder) tuning { return tunings[b.Backend()] }

// tilesFile tells package backend the widest tile of each target.
func tilesFile() []byte {
	file := []byte(generatedHeader + "package backend\n\nvar tiles = [...]Tile{\nGo: goTile,\n")
	for _, t := range commonTargets {
		rows := tunings[t.Name].tileRows
		file = fmt.Appendf(file, "%s: {Rows: %d, Vectors: %d, VectorBytes: %d},\n", t.Name, rows[len(rows)-1], len(rows), t.Bytes)
	}
	return append(file, "}\n"...)
}
