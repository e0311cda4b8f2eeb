package objective

import (
	"math"
	"slices"

	"github.com/saddle/saddle/solver/internal/archive"
	"github.com/saddle/saddle/solver/internal/convex"
	"github.com/saddle/saddle/solver/internal/estimate"
)

// Cache is what a run has learned from its queries, whichever view of f made them.
// Its exported fields are its whole state.
type Cache struct {
	Failures Failures
	Guards   Guards

	// Unseeded reports that F gives different values for one query. Nothing is
	// then remembered.
	Unseeded bool
	// Values holds recent readings by the hash of their point, and Highest the
	// worst case seen at recent x by the hash of that.
	Values  recent[estimate.Reading]
	Highest recent[Observation]
	// Worst is the same for each of several terms.
	Worst recent[archive.Candidate]
	// Lowest is the best point seen of a problem that has no y.
	Lowest Observation

	// Effective marks the coordinates that have been seen to change f.
	Effective []bool

	x, y estimate.Block
	// branch is nil until the run has left its course.
	branch, earlier Memory
}

// Case is a y and, if f is the worst of some scenarios, one of those. Value is f
// there, at the x in hand.
type Case struct {
	Y      []float64
	Sample uint64
	Value  float64
}

// Observation is a point within the sets at which f was seen, unless Z is nil.
type Observation struct {
	Z      []float64
	Sample uint64 // if the point was read on one sample alone
	Value  float64
}

const (
	// Each generation of the memory holds so many readings, and so many observations
	// of a small problem. Those of a large one share observationFloats.
	readingsKept, observationsKept, observationFloats = 1 << 13, 64, 1 << 16
)

// NewCache returns an empty cache. With stopOnFailure, a failed point ends the run.
func NewCache(x, y estimate.Block, stopOnFailure bool) *Cache {
	return &Cache{Failures: Failures{fatal: stopOnFailure}, x: x, y: y}
}

// Reset forgets everything but the settings.
func (b *Cache) Reset() {
	*b = Cache{Failures: Failures{fatal: b.Failures.fatal}, Guards: Guards{near: b.Guards.near, on: b.Guards.on}, x: b.x, y: b.y}
}

// Clear forgets all values.
func (b *Cache) Clear() {
	b.Values, b.Highest, b.Lowest = recent[estimate.Reading]{}, recent[Observation]{}, Observation{}
	b.Failures.First = b.Failures.Latest
}

// NoteEffect records whether a change in a coordinate has changed f.
func (b *Cache) NoteEffect(coordinate int, changed bool) {
	if b.Effective == nil {
		b.Effective = make([]bool, b.y.To)
	}
	b.Effective[coordinate] = b.Effective[coordinate] || changed
}

// Effect reports whether a coordinate has been seen to change f.
func (b *Cache) Effect(coordinate int) bool { return b.Effective != nil && b.Effective[coordinate] }

// HighestAt returns the worst case seen at the x of z.
func (b *Cache) HighestAt(z []float64) Observation {
	s, _ := b.Highest.get(hashOf(z, b.x.Span))
	return s
}

// OutputsAt returns the named outputs at z, in a scenario or as a mean, or nil if they are not remembered.
func (b *Cache) OutputsAt(z []float64, sample uint64) []float64 {
	for _, key := range b.keysOf([]estimate.Point{{Z: z, Alone: true, Sample: sample}, {Z: z}}) {
		if r, known := b.Values.get(key.all); known {
			return r.Outputs
		}
	}
	return nil
}

// observe notes the readings that can stand as a result.
func (b *Cache) observe(points []estimate.Point, readings []estimate.Reading, keys []key) {
	// A point is copied only if no later one of the list takes its place.
	best := -1
	commit := func() {
		if best >= 0 {
			b.keep(points[best], readings[best].Value, keys[best].x)
		}
	}
	for i, p := range points {
		minimising := b.y.Len() == 0 && !p.Alone
		block := b.y
		if minimising {
			block = b.x
		}
		// A probe of x says nothing of the worst case at an x that the run may report.
		relevant := minimising || !p.Probe && (!p.Moved || p.Coordinate >= block.From)
		another := best < 0 || !minimising && keys[i].x != keys[best].x
		if !relevant || readings[i].Failed || !another && block.Sign*readings[i].Value >= block.Sign*readings[best].Value || !within(block, p) {
			continue
		}
		if another {
			commit()
		}
		best = i
	}
	commit()
}

// projectionRounding is the share by which a projection may move a point of its set.
const projectionRounding = 1e-14

// within reports whether a point lies in a block's set. Probes may leave any but a box.
func within(b estimate.Block, p estimate.Point) bool {
	if b.IsBox() {
		return true
	}
	if _, simplex := b.Set.(convex.Simplex); simplex && p.Moved {
		return false
	}
	v := b.Of(p.Vector())
	projected := slices.Clone(v)
	b.Set.Project(projected)
	return convex.Distance(projected, v) <= projectionRounding*convex.Largest(v)
}

func (b *Cache) keep(p estimate.Point, value float64, x uint64) {
	if b.y.Len() == 0 && !p.Alone {
		if b.Lowest.Z == nil || value < b.Lowest.Value {
			b.Lowest = Observation{Z: p.Vector(), Value: value}
		}
		return
	}
	s, seen := b.Highest.get(x)
	if !seen || value > s.Value {
		s = Observation{p.Vector(), p.Sample, value}
	}
	b.Highest.put(x, s, max(min(observationsKept, observationFloats/len(p.Z)), 2))
}

// recent is a map that forgets: when its newer half is full, its older is dropped.
type recent[V estimate.Reading | Observation | archive.Candidate | int] struct{ Newer, Older map[uint64]V }

func (r *recent[V]) get(key uint64) (v V, ok bool) {
	if v, ok = r.Newer[key]; !ok {
		v, ok = r.Older[key]
	}
	return v, ok
}

func (r *recent[V]) put(key uint64, v V, size int) {
	if len(r.Newer) >= size {
		r.Older, r.Newer = r.Newer, nil
	}
	if r.Newer == nil {
		r.Newer = map[uint64]V{}
	}
	r.Newer[key] = v
}

// key holds the hashes of a point's x, and of all of it. They are sums over the
// coordinates, so that moving one takes constant time.
type key struct{ x, all uint64 }

func hashOf(z []float64, span estimate.Span) (sum uint64) {
	for i := span.From; i < span.To; i++ {
		sum += hashTerm(i, z[i])
	}
	return sum
}

func hashTerm(coordinate int, v float64) uint64 {
	return estimate.Random(math.Float64bits(v), uint64(coordinate))
}

func (b *Cache) keysOf(points []estimate.Point) []key {
	keys := make([]key, len(points))
	var base key
	for i, p := range points {
		if i == 0 || &p.Z[0] != &points[i-1].Z[0] && !slices.Equal(p.Z, points[i-1].Z) {
			base.x = hashOf(p.Z, b.x.Span)
			base.all = base.x + hashOf(p.Z, b.y.Span)
		}
		if keys[i] = base; p.Moved {
			change := hashTerm(p.Coordinate, p.To) - hashTerm(p.Coordinate, p.Z[p.Coordinate])
			if keys[i].all += change; p.Coordinate < b.x.To {
				keys[i].x += change
			}
		}
		if p.Alone {
			keys[i].all += estimate.Random(p.Sample, uint64(len(p.Z)))
		}
	}
	return keys
}

// recallOrQuery answers what it can from the cache, and asks for each other point once.
func (f *Func) recallOrQuery(points []estimate.Point, keys []key) ([]estimate.Reading, error) {
	if len(points) == 0 {
		return nil, nil
	}
	b := f.cache
	remember := (f.whole || points[0].Alone) && !b.Unseeded
	readings := make([]estimate.Reading, len(points))
	written := f.writtenKeys(points, keys)
	fresh, place := make([]estimate.Point, 0, len(points)), make(map[uint64]int, len(points))
	for i, p := range points {
		known := false
		if remember {
			readings[i], known = b.recall(written[i].all)
		}
		if _, listed := place[written[i].all]; !known && !listed {
			place[written[i].all], fresh = len(fresh), append(fresh, p)
		}
	}
	answers, err := f.query(fresh)
	if err != nil {
		return nil, err
	}
	for i := range points {
		if at, asked := place[written[i].all]; asked {
			if readings[i] = answers[at]; remember {
				b.remember(written[i].all, readings[i])
			}
		}
		if remember && keys[i] != written[i] {
			b.remember(keys[i].all, readings[i])
		}
	}
	if remember {
		b.observe(points, readings, keys)
	}
	if goal := f.est.Goal; remember && goal.Several() && b.y.Len() > 0 {
		b.observeTerms(points, readings, keys, goal.Terms)
	}
	return readings, nil
}

// Repeat asks for f at z again, whatever the cache says.
func (f *Func) Repeat(z []float64) (estimate.Reading, error) {
	readings, err := f.query([]estimate.Point{f.At(z)})
	if err != nil {
		return estimate.Reading{}, err
	}
	return readings[0], nil
}
