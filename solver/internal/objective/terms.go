package objective

import (
	"slices"

	"github.com/saddle/saddle/solver/internal/archive"
	"github.com/saddle/saddle/solver/internal/estimate"
	"github.com/saddle/saddle/solver/internal/problem"
)

// This file is to several terms what Highest is to one value: no search, however it ends, loses a worse case that it has run.

// WorstRuns returns the highest run of each term that was seen at x, or nil.
func (b *Cache) WorstRuns(x []float64) []archive.Run {
	seen, _ := b.Worst.get(hashOf(x, b.x.Span))
	return seen.Worst
}

func (b *Cache) observeTerms(points []estimate.Point, readings []estimate.Reading, keys []key, terms []problem.Term) {
	for i, p := range points {
		if readings[i].Failed || p.Probe || b.isDifference(p) {
			continue
		}
		seen, known := b.Worst.get(keys[i].x)
		higher := !known
		for k, top := range seen.Worst {
			higher = higher || terms[k].Of(readings[i].Outputs) > terms[k].Of(top.Outputs)
		}
		if higher && within(b.y, p) {
			z := p.Vector()
			seen.Worst = slices.Clone(seen.Worst)
			seen.See(archive.Run{X: b.x.Of(z), Y: b.y.Of(z), Sample: p.Sample, Outputs: readings[i].Outputs}, terms)
			b.Worst.put(keys[i].x, seen, observationsKept)
		}
	}
}
