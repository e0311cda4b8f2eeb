package opening

import (
	"slices"

	"github.com/saddle/saddle/kernels"
	"github.com/saddle/saddle/solver/internal/estimate"
)

const (
	// This share of the draws is spread evenly, whatever y says.
	evenShare = 0.2
	// Draws step through the chances by the golden ratio, which covers them evenly. This is 2^64 over it.
	goldenStride = 0x9e3779b97f4a7c15
)

// sampler picks the samples of the steps.
type sampler struct {
	population int
	key        uint64
	// chances, if not nil, holds each sample's chance to be drawn, and cumulative their running sum.
	chances, cumulative []float64
}

// sampler favours the samples that y gives weight, if it is known which those are. Their parts of
// a gradient are divided by their chances, so that a wrong guess causes no bias.
func (o *Opening) sampler() sampler {
	s := sampler{population: o.r.Population, key: o.Key}
	if !o.whole() || o.Response.Coupled == nil || kernels.Min(o.Y) < 0 {
		return s
	}
	usual, weights := kernels.Sum(o.Y)/float64(len(o.Y)), make([]float64, s.population)
	for k, j := range o.Response.Coupled {
		if weights[k] = usual; j != everyY {
			weights[k] = o.Y[j]
		}
	}
	total, sum := kernels.Sum(weights), 0.0
	if total == 0 {
		return s
	}
	for _, weight := range weights {
		chance := (1-evenShare)*weight/total + evenShare/float64(s.population)
		sum += chance
		s.chances, s.cumulative = append(s.chances, chance), append(s.cumulative, sum)
	}
	return s
}

// draw returns so many samples of an endless sequence, from a place in it.
func (s sampler) draw(from, count int) []estimate.Weighted {
	drawn, scattered := make([]estimate.Weighted, count), estimate.Scatter(s.population, from, count, s.key)
	for k := range drawn {
		if drawn[k] = (estimate.Weighted{Sample: scattered.At(k), Weight: 1}); s.chances != nil {
			at, _ := slices.BinarySearch(s.cumulative[:s.population-1], float64(s.key+uint64(from+k)*goldenStride)*0x1p-64)
			drawn[k] = estimate.Weighted{Sample: uint64(at), Weight: 1 / (s.chances[at] * float64(s.population))}
		}
	}
	return drawn
}
