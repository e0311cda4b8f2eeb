// Package poll looks around a point at a larger scale than differences do. It shows what they
// cannot: a ripple, a staircase, a plateau, a saddle, or a variable with no effect.
// It is the poll step of a compass search, with directions of negative curvature added.
package poll

import (
	"cmp"
	"math"
	"slices"

	"github.com/saddle/saddle/solver/internal/estimate"
	"github.com/saddle/saddle/solver/internal/objective"
)

// Move is a point that a poll has read, and the move that led there.
type Move struct {
	Z          []float64
	Coordinate int     // unless it is joint
	Length     float64 // with its sign
	Value      float64

	// way is the direction of a joint move, and nil along an axis.
	way []float64
	// A move that finds f level widens, if it is set to. Then f is level at the length same, and
	// higher at another, unless that is 0. A joint move that finds f higher has some shrinks left.
	widens       bool
	same, higher float64
	shrinks      int
}

// Joint reports whether the move changes several variables.
func (m Move) Joint() bool { return m.way != nil }

const (
	// The moves are these shares of each variable's size.
	coarse, fine = 0.1, 0.01
	// They grow by this factor while f is level, up to farthest sizes; or to a bound, within farthestBound.
	widening, farthest, farthestBound = 2, 1e3, 1e12
	// The edge of a plateau is found to this share of its distance.
	edgeShare = 0.1
	// A joint move shrinks by this factor, up to so often.
	shrinking, mostShrinks = 8, 7
	// The points that a poll returns take up to so many numbers, unless that leaves fewer than leastKept.
	mostFloats, leastKept = 1 << 21, 16
)

// poller holds the point of a poll. Values within the slack of f there are level.
type poller struct {
	f            *objective.Func
	b            estimate.Block
	z            []float64
	value, slack float64
}

// Lower returns the moves of the wanted variables from z, where f has the given value, that
// lower it by more than the slack, the best first.
func Lower(f *objective.Func, b estimate.Block, z []float64, value, slack float64, wanted func(coordinate int) bool) ([]Move, error) {
	p := poller{f, b, z, value, slack}
	var moves []Move
	for i := b.From; i < b.To; i++ {
		if size := p.size(i); wanted(i) && size > 0 {
			moves = append(moves,
				Move{Coordinate: i, Length: coarse * size, widens: true}, Move{Coordinate: i, Length: -coarse * size, widens: true},
				Move{Coordinate: i, Length: fine * size}, Move{Coordinate: i, Length: -fine * size})
		}
	}
	if err := p.read(moves); err != nil {
		return nil, err
	}
	lower, err := p.pursue(moves)
	// With a y, those may all turn out to be no lower in Φ.
	if err == nil && (lower == nil || b.Len() < len(z)) {
		var joint []Move
		joint, err = p.leaveSaddle(p.stationaryAxes(moves, lower))
		lower = append(lower, joint...)
	}
	slices.SortStableFunc(lower, func(a, b Move) int { return cmp.Compare(a.Value, b.Value) })
	lower = lower[:min(len(lower), max(mostFloats/len(z), leastKept))]
	for k, m := range lower {
		lower[k].Z = p.place(m).Vector()
	}
	return lower, err
}

func (p poller) size(i int) float64 { return p.f.Bounds().Size(p.z, i) }

func (p poller) level(m Move) bool { return math.Abs(m.Value-p.value) <= p.slack }

// read sets the values of some moves, with +Inf for a failure.
func (p poller) read(moves []Move) error {
	points := make([]estimate.Point, len(moves))
	for k, m := range moves {
		points[k] = p.place(m)
	}
	readings, err := p.f.Read(points...)
	for k, r := range readings {
		m := &moves[k]
		if m.Value = r.Value; r.Failed {
			m.Value = math.Inf(1)
		}
		if !m.Joint() {
			p.f.Cache().NoteEffect(m.Coordinate, r.Value != p.value)
		}
	}
	return err
}

// pursue returns those of some moves, already read, that lead lower at some length.
func (p poller) pursue(moves []Move) (lower []Move, err error) {
	for len(moves) > 0 && err == nil {
		var next []Move
		for _, m := range moves {
			if m.Value < p.value-p.slack {
				lower = append(lower, m)
			} else if p.resize(&m) {
				next = append(next, m)
			}
		}
		moves, err = next, p.read(next)
	}
	return lower, err
}

// resize gives a move that is no lower its next length, and reports whether it has one.
func (p poller) resize(m *Move) bool {
	switch level := p.level(*m); {
	case m.same != 0 && (!level || m.higher != 0):
		// The first step off a plateau may lead down.
		if level {
			m.same = m.Length
		} else {
			m.higher = m.Length
		}
		m.Length = float64((m.same + m.higher) / 2)
		return math.Abs(m.higher-m.same) > edgeShare*math.Abs(m.same)
	case level:
		wider := m.widens && math.Abs(m.Length) < p.reach(*m)
		m.same, m.Length = m.Length, widening*m.Length
		return wider
	}
	m.Length, m.shrinks, m.widens = m.Length/shrinking, m.shrinks-1, false
	return m.shrinks >= 0
}

// reach returns the length at which a move ends.
func (p poller) reach(m Move) float64 {
	if m.Joint() {
		return farthest / fine
	}
	lo, hi := p.f.Bounds().Bounds(m.Coordinate)
	room := hi - p.z[m.Coordinate]
	if m.Length < 0 {
		room = p.z[m.Coordinate] - lo
	}
	if math.IsInf(room, 1) {
		return farthest * p.size(m.Coordinate)
	}
	return min(room, farthestBound*p.size(m.Coordinate))
}

// place returns the point of the set that a move leads to.
func (p poller) place(m Move) estimate.Point {
	var moved []float64
	if m.Joint() {
		moved = slices.Clone(p.z)
		for i, share := range m.way {
			moved[i] += float64(m.Length * share)
		}
	} else {
		lo, hi := p.f.Bounds().Bounds(m.Coordinate)
		point := p.f.At(p.z).Move(m.Coordinate, min(max(p.z[m.Coordinate]+m.Length, lo), hi))
		if p.b.IsBox() {
			return point
		}
		moved = point.Vector()
	}
	p.b.Project(moved)
	return p.f.At(moved)
}

// Follow doubles a move for as long as that lowers f further.
func Follow(f *objective.Func, b estimate.Block, z []float64, m Move) (Move, error) {
	for p := (poller{f: f, b: b, z: z}); math.Abs(m.Length) < p.reach(m); {
		next := Move{Coordinate: m.Coordinate, Length: 2 * m.Length, way: m.way}
		point := p.place(next)
		readings, err := f.Read(point)
		if err != nil || readings[0].Failed || readings[0].Value >= m.Value {
			return m, err
		}
		next.Z, next.Value = point.Vector(), readings[0].Value
		m = next
	}
	return m, nil
}
