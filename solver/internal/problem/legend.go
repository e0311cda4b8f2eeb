package problem

import (
	"context"
	"math"
	"slices"

	"github.com/saddle/saddle/internal/relay"
	"github.com/saddle/saddle/solver/probe"
)

// largestWhole is where a float64 stops holding every integer.
const largestWhole = 1 << 53

// Legend returns what a program, a worker or a history must know of the variables, or nil if that is nothing.
func (v Variables) Legend(sampled bool) *relay.Legend {
	l := &relay.Legend{Sampled: sampled, Words: map[int]map[string]float64{}}
	fractional := func(value float64) bool { return value != math.Trunc(value) || math.Abs(value) > largestWhole }
	for k, s := range []*Side{v.X, v.Y} {
		for i, variable := range s.described {
			if variable.Name != "" && l.Names == nil {
				l.Names = v.Names()
			}
			switch at := k*len(v.X.Start) + i; {
			case variable.Words != nil:
				l.Words[at] = map[string]float64{}
				for j := range min(len(variable.Words), len(variable.Values)) {
					l.Words[at][variable.Words[j]] = variable.Values[j]
				}
			case variable.Values != nil && !slices.ContainsFunc(variable.Values, fractional):
				l.Whole = append(l.Whole, at)
			}
		}
	}
	if l.Names == nil && !l.Spells() && !sampled {
		return nil
	}
	return l
}

// WithLegend returns a pool whose lists carry a legend. Either may be nil.
func WithLegend(pool probe.Pool, legend *relay.Legend) probe.Pool {
	if pool == nil || legend == nil {
		return pool
	}
	return legendPool{pool, legend}
}

type legendPool struct {
	pool   probe.Pool
	legend *relay.Legend
}

// Digits implements [probe.Rounding].
func (p legendPool) Digits() (digits []probe.Digits, known bool) { return relay.Digits(p.pool) }

func (p legendPool) Evaluate(ctx context.Context, list probe.List, done func(i int, value float64)) error {
	request := relay.Receive(list, done)
	request.Legend = p.legend
	return request.Send(ctx, p.pool)
}
