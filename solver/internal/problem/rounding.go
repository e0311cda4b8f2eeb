package problem

import (
	"context"
	"fmt"
	"math"
	"slices"
	"sync/atomic"

	"github.com/saddle/saddle/internal/relay"
	"github.com/saddle/saddle/kernels"
	"github.com/saddle/saddle/solver/internal/digits"
	"github.com/saddle/saddle/solver/probe"
)

// This file is for an objective that gets fewer digits than the method has. A point in the user's
// units is rounded as the pool will write it, so queries, results and the history all hold what the objective saw.

// rounding is a side's share of what a pool has said. A run on a queue with no worker hears it only with its first value.
type rounding struct {
	expected bool
	digits   atomic.Pointer[[]probe.Digits] // of each coordinate
	coarse   atomic.Bool                    // a format sets the digits of some
}

// Round has the variables rounded as source writes them, if it is a [probe.Rounding]. It
// returns what to use in place of pool, which leads to source.
func (v Variables) Round(source, pool probe.Pool) (probe.Pool, error) {
	from, rounds := source.(probe.Rounding)
	if !rounds {
		return pool, nil
	}
	known, err := v.learn(from)
	if known || err != nil {
		return pool, err
	}
	v.X.rounding.expected, v.Y.rounding.expected = true, true
	return &learningPool{pool: pool, from: from, Variables: v}, nil
}

// learn takes the digits of a pool, if it knows them.
func (v Variables) learn(pool probe.Rounding) (known bool, err error) {
	theirs, known := pool.Digits()
	var names []string
	for _, d := range theirs {
		names = append(names, d.Name)
	}
	dimX := len(v.X.Start)
	places, mismatch := v.Legend(false).Places(names)
	if !known || mismatch != nil || len(theirs) != dimX+len(v.Y.Start) {
		return known, nil //nolint:nilerr // The pool refuses such a query itself, and can say more.
	}
	ours := make([]probe.Digits, len(theirs))
	for k, d := range theirs {
		ours[places[k]] = d
	}
	if err := v.X.setDigits(ours[:dimX]); err != nil {
		return true, err
	}
	return true, v.Y.setDigits(ours[dimX:])
}

func (s *Side) setDigits(all []probe.Digits) error {
	for i, d := range all {
		lo, hi := s.limits(i)
		if s.isListed(i) {
			v := s.described[i]
			if k := slices.IndexFunc(v.Values, func(value float64) bool { return lo <= value && value <= hi && digits.Round(d, value) != value }); k >= 0 && v.Words == nil && digits.Coarse(d) {
				return fmt.Errorf("%s has the listed value %v, which its format would write as %v; give it more digits", s.name(i), v.Values[k], digits.Round(d, v.Values[k]))
			}
			all[i] = probe.Digits{}
		} else if first := digits.Within(d, min(max(0, lo), hi), lo, hi); digits.Coarse(d) && (first < lo || first > hi) {
			return fmt.Errorf("%s has the bounds %v:%v, and its format can write no value between them; give it more digits", s.name(i), lo, hi)
		}
	}
	s.rounding.digits.Store(&all)
	s.rounding.coarse.Store(slices.ContainsFunc(all, digits.Coarse))
	return nil
}

// limits returns the bounds of a coordinate in the user's units.
func (s *Side) limits(i int) (lo, hi float64) {
	if a, log := s.axes[i]; log {
		return a.lo, a.hi
	}
	return s.bounds.Bounds(i)
}

func (s *Side) rounds() bool { return s.rounding.expected || s.rounding.digits.Load() != nil }

// round makes a vector in the user's units what is written of it. It spares what [Side.RanOff] looks for.
func (s *Side) round(v []float64) {
	all := s.rounding.digits.Load()
	if all == nil {
		return
	}
	for i, d := range *all {
		if lo, hi := s.limits(i); v[i] != math.MaxFloat64 {
			v[i] = digits.Within(d, v[i], lo, hi)
		}
	}
}

// Continuous returns the digits of a coordinate, which counts through x and y, unless it is listed or they are not yet known.
func (v Variables) Continuous(i int) (d probe.Digits, known bool) {
	s, i := v.locate(i)
	all := s.rounding.digits.Load()
	if all != nil {
		d = (*all)[i]
	}
	return d, !s.isListed(i) && (all != nil || !s.rounding.expected)
}

func (v Variables) locate(i int) (*Side, int) {
	if i < len(v.X.Start) {
		return v.X, i
	}
	return v.Y, i - len(v.X.Start)
}

func (s *Side) isListed(i int) bool { return s.described != nil && s.described[i].Values != nil }

// Coarse reports whether the format of some variable leaves it so few digits that a method must allow for them.
func (v Variables) Coarse() bool {
	return v.X != nil && (v.X.rounding.coarse.Load() || v.Y.rounding.coarse.Load())
}

// Written returns what a value of a coordinate, which counts through x and y, is rounded to, and
// the step from there to a neighbour. All are in the method's units. The step is 0 unless the coordinate is coarse.
func (v Variables) Written(i int, u float64) (at, step float64) {
	s, i := v.locate(i)
	all := s.rounding.digits.Load()
	if all == nil || !digits.Coarse((*all)[i]) {
		return u, 0
	}
	d := (*all)[i]
	lo, hi := s.limits(i)
	a, log := s.axes[i]
	if !log {
		at = digits.Within(d, u, lo, hi)
		return at, digits.Step(d, at)
	}
	value := digits.Within(d, a.value(u), lo, hi)
	logs := []float64{a.start, value, value + digits.Step(d, value)}
	kernels.Log(logs, logs)
	return min(max(logs[1]-logs[0], a.From), a.To), logs[2] - logs[1]
}

// Radius returns a radius for differences at a value that is written exactly: the given one, made a whole
// number of steps and at least one. Otherwise a probe would be written as the point itself, and show a slope of 0.
func (v Variables) Radius(i int, at, radius float64) float64 {
	_, step := v.Written(i, at)
	_, beyond := v.Written(i, at+float64(2*step)) // past a power of ten, steps grow
	if step = max(step, beyond); step == 0 {
		return radius
	}
	return max(math.Round(radius/step), 1) * step
}

// OnSteps returns a point as it is written, and radii of whole steps. They may be z and radii themselves.
func (v Variables) OnSteps(z, radii []float64) (at, widened []float64) {
	if !v.Coarse() {
		return z, radii
	}
	at, widened = slices.Clone(z), slices.Clone(radii)
	for i := range z {
		at[i], _ = v.Written(i, z[i])
		widened[i] = v.Radius(i, at[i], radii[i])
	}
	return at, widened
}

// learningPool asks for the digits before it passes on an outcome, until it has them.
type learningPool struct {
	pool probe.Pool
	from probe.Rounding
	Variables

	known   atomic.Bool
	refusal atomic.Pointer[error]
}

func (p *learningPool) Evaluate(ctx context.Context, list probe.List, done func(i int, value float64)) error {
	asked := relay.Receive(list, done)
	request := asked
	request.Answer = func(i int, outputs []float64) { p.ask(); asked.Answer(i, outputs) }
	if asked.Fail != nil {
		request.Fail = func(i int, cause error) { p.ask(); asked.Fail(i, cause) }
	}
	if err := request.Send(ctx, p.pool); err != nil || p.refusal.Load() == nil {
		return err
	}
	return *p.refusal.Load()
}

func (p *learningPool) ask() {
	if p.known.Load() {
		return
	}
	known, err := p.learn(p.from)
	if p.known.Store(known); err != nil {
		p.refusal.Store(&err)
	}
}
