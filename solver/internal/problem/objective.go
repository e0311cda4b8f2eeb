package problem

import (
	"context"
	"slices"

	"github.com/saddle/saddle/internal/relay"
	"github.com/saddle/saddle/solver/probe"
)

// This file gives each form of the objective its probes in the user's units.

// F returns f as a function of the method's units.
func (v Variables) F(f func(x, y []float64, sample uint64) float64) func(x, y []float64, sample uint64) float64 {
	return func(x, y []float64, sample uint64) float64 {
		v.X.restore(x) // an objective may write to both
		v.Y.restore(y)
		return f(x, y, sample)
	}
}

// Batch is [Variables.F] for a batch.
func (v Variables) Batch(f func(*probe.Batch, []float64) error) func(*probe.Batch, []float64) error {
	rows := func(s *Side, rows []float64) []float64 {
		rows = slices.Clone(rows)
		for i := 0; i < len(rows); i += len(s.Start) {
			s.restore(rows[i:])
		}
		return rows
	}
	return func(b *probe.Batch, values []float64) error {
		c := *b
		c.X, c.Y, c.XRows, c.YRows, c.Value = v.X.Restored(b.X), v.Y.Restored(b.Y), rows(v.X, b.XRows), rows(v.Y, b.YRows), slices.Clone(b.Value)
		for k := range c.Value {
			s, i := v.X, c.Index[k]
			if i >= len(c.X) {
				s, i = v.Y, i-len(c.X)
			}
			c.Value[k] = s.userValue(i, c.Value[k])
		}
		return f(&c, values)
	}
}

// Pool is [Variables.F] for a pool.
func (v Variables) Pool(pool probe.Pool) probe.Pool { return scaledPool{pool, v} }

type scaledPool struct {
	pool probe.Pool
	Variables
}

func (p scaledPool) Evaluate(ctx context.Context, list probe.List, done func(i int, value float64)) error {
	request := relay.Receive(list, done)
	request.List = scaledList{list, p.Variables}
	return request.Send(ctx, p.pool)
}

type scaledList struct {
	probe.List
	Variables
}

func (l scaledList) Point(i int, x, y []float64) uint64 {
	sample := l.List.Point(i, x, y)
	l.X.restore(x)
	l.Y.restore(y)
	return sample
}
