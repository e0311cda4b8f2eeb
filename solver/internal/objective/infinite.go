package objective

import (
	"errors"
	"math"
	"slices"

	"github.com/saddle/saddle/solver/internal/convex"
	"github.com/saddle/saddle/solver/internal/estimate"
)

// This file is the policy on +Inf. At an x where other cases have values, it is the worst case there is.
// Such a case becomes a guard: it is read at each new x, and where it is +Inf, so is every case. To the
// methods that is a hidden constraint on x.

// ErrInfinite ends the step in which a new guard was found.
var ErrInfinite = errors.New("the worst case is infinite")

// Guards is the record of infinite cases. Its exported fields are its whole state.
type Guards struct {
	// Cases holds the latest of the Found so far, the newest first. The newest was found At an x.
	Cases []Case
	Found int
	At    []float64
	// Valued holds the hashes of recent x with a finite value, and Found when their guards were last read.
	// Infinite holds those with an infinite case.
	Valued   recent[int]
	Infinite recent[Observation]

	// An overflow beyond near is only a failure. Without on, all are.
	near convex.Box
	on   bool
}

// Each guard costs a query at each x, so only so many are kept. What was read is kept for guardedPoints.
const mostGuards, guardedPoints = 4, 256

// Guard makes +Inf a worst case, for any y within a box.
func (b *Cache) Guard(near convex.Box) { b.Guards.near, b.Guards.on = near, true }

// InfiniteAt returns a case that is known to be infinite at x, or an observation with no point.
func (b *Cache) InfiniteAt(x []float64) Observation {
	seen, _ := b.Guards.Infinite.get(hashOf(x, b.x.Span))
	return seen
}

func isInfinite(r estimate.Reading) bool { return r.Failed && !r.Crashed && math.IsInf(r.Value, 1) }

// evaluate reads points under the policy. Differences in x go unguarded, as they are never an answer.
func (f *Func) evaluate(points []estimate.Point) ([]estimate.Reading, error) {
	b, g := f.cache, &f.cache.Guards
	keys := b.keysOf(points)
	if !g.on || !f.whole && !points[0].Alone {
		return f.recallOrQuery(points, keys)
	}
	if g.Found == 0 {
		readings, err := f.recallOrQuery(points, keys)
		if err == nil {
			err = b.learn(points, readings, keys)
		}
		return readings, err
	}
	if err := f.readGuards(points, keys); err != nil {
		return nil, err
	}
	barred := func(k key) bool { _, known := g.Infinite.get(k.x); return known }
	var open []estimate.Point
	for i, p := range points {
		if !barred(keys[i]) {
			open = append(open, p)
		}
	}
	openKeys := slices.DeleteFunc(slices.Clone(keys), barred)
	answers, err := f.recallOrQuery(open, openKeys)
	if err != nil {
		return nil, err
	}
	readings, rest := make([]estimate.Reading, len(points)), answers
	for i := range points {
		if readings[i] = (estimate.Reading{Mean: estimate.Mean{Value: math.Inf(1)}, Failed: true}); !barred(keys[i]) {
			readings[i], rest = rest[0], rest[1:]
		}
	}
	return readings, b.learn(open, answers, openKeys)
}

func (b *Cache) isDifference(p estimate.Point) bool { return p.Moved && p.Coordinate < b.x.To }

// readGuards reads the guards at each x of some points, until one is infinite there.
func (f *Func) readGuards(points []estimate.Point, keys []key) error {
	b, g := f.cache, &f.cache.Guards
	for age, c := range g.Cases {
		var guards []estimate.Point
		listed := map[uint64]bool{}
		for i, p := range points {
			_, infinite := g.Infinite.get(keys[i].x)
			if passed, _ := g.Valued.get(keys[i].x); passed < g.Found-age && !infinite && !listed[keys[i].x] && !b.isDifference(p) {
				listed[keys[i].x], guards = true, append(guards, estimate.Point{Z: slices.Concat(b.x.Of(p.Z), c.Y), Alone: p.Alone, Sample: c.Sample})
			}
		}
		guardKeys := b.keysOf(guards)
		readings, err := f.recallOrQuery(guards, guardKeys)
		if err != nil {
			return err
		}
		for k, r := range readings {
			if isInfinite(r) {
				g.Infinite.put(guardKeys[k].x, Observation{guards[k].Z, c.Sample, r.Value}, guardedPoints)
			}
		}
	}
	return nil
}

// learn notes the x that have values. If a case is infinite at one, it makes that a guard and returns [ErrInfinite].
func (b *Cache) learn(points []estimate.Point, readings []estimate.Reading, keys []key) error {
	g := &b.Guards
	for i, p := range points {
		if !readings[i].Failed && !b.isDifference(p) && (i == 0 || keys[i].x != keys[i-1].x || readings[i-1].Failed) {
			g.Valued.put(keys[i].x, g.Found, guardedPoints)
		}
	}
	// Of several, the furthest from the middle is the likeliest to stay infinite as x retreats.
	var found Observation
	var foundAt uint64
	furthest := -1.0
	for i, p := range points {
		if !isInfinite(readings[i]) || p.Probe || b.isDifference(p) {
			continue
		}
		_, valued := g.Valued.get(keys[i].x)
		z := p.Vector()
		if distance, inside := g.offCentre(b.y.Of(z)); valued && inside && distance > furthest && within(b.y, p) {
			found, foundAt, furthest = Observation{z, p.Sample, math.Inf(1)}, keys[i].x, distance
		}
	}
	if found.Z == nil {
		return nil
	}
	g.Cases = slices.Insert(g.Cases[:min(len(g.Cases), mostGuards-1)], 0, Case{Y: b.y.Of(found.Z), Sample: found.Sample, Value: found.Value})
	g.Found, g.At = g.Found+1, b.x.Of(found.Z)
	g.Infinite.put(foundAt, found, guardedPoints)
	return ErrInfinite
}

// offCentre returns how far y is from the middle of the guarded box, in its ranges, and whether it lies within that.
func (g *Guards) offCentre(y []float64) (distance float64, inside bool) {
	for i, at := range y {
		lo, hi := g.near.Bounds(i)
		if at < lo || at > hi {
			return 0, false
		}
		if lo < hi {
			distance += math.Abs((at-lo)/(hi-lo) - 0.5)
		}
	}
	return distance, true
}
