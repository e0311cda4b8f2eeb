// Package poll looks along the axes of x at a larger scale than differences do. It
// shows what they cannot: a ripple, a staircase, or a variable with no effect.
// It is the poll step of a compass search.
package poll

import (
	"cmp"
	"math"
	"slices"

	"github.com/saddle/saddle/solver/internal/estimate"
	"github.com/saddle/saddle/solver/internal/objective"
)

// Move is a point that a poll has read, and the move along an axis that led there.
type Move struct {
	Z          []float64
	Coordinate int
	Length     float64 // with its sign
	Value      float64

	// On a plateau, f is the same at one length and higher at another, unless that is 0.
	same, higher float64
}

const (
	// The moves are these shares of each variable's size.
	coarse, fine = 0.1, 0.01
	// They grow by this factor while f does not change, up to farthest sizes.
	widening, farthest = 2, 1e3
	// The edge of a plateau is found to this share of its distance.
	edgeShare = 0.1
)

// Lower returns the moves along the wanted axes from z, where f has the given value, that
// lower it by more than the slack, the best first.
func Lower(f *objective.Func, b estimate.Block, z []float64, value, slack float64, wanted func(coordinate int) bool) ([]Move, error) {
	var pending, lower []Move
	for i := b.From; i < b.To; i++ {
		for _, share := range []float64{coarse, -coarse, fine, -fine} {
			if wanted(i) {
				pending = append(pending, Move{Coordinate: i, Length: share * f.Bounds().Size(z, i)})
			}
		}
	}
	for len(pending) > 0 {
		points := make([]estimate.Point, len(pending))
		for k, m := range pending {
			points[k] = place(f, b, z, m)
		}
		readings, err := f.Read(points...)
		if err != nil {
			return nil, err
		}
		var wider []Move
		for k, m := range pending {
			r, size := readings[k], f.Bounds().Size(z, m.Coordinate)
			f.Cache().NoteEffect(m.Coordinate, r.Value != value)
			length := math.Abs(m.Length)
			switch {
			case r.Failed:
			case r.Value < value-slack:
				m.Z, m.Value = points[k].Vector(), r.Value
				lower = append(lower, m)
			case m.same != 0 && (r.Value != value || m.higher != 0):
				// The first step off the plateau may lead down.
				if r.Value == value {
					m.same = m.Length
				} else {
					m.higher = m.Length
				}
				if m.Length = float64((m.same + m.higher) / 2); math.Abs(m.higher-m.same) > edgeShare*math.Abs(m.same) {
					wider = append(wider, m)
				}
			case r.Value == value && length > fine*size && length < farthest*size:
				m.same, m.Length = m.Length, widening*m.Length
				wider = append(wider, m)
			}
		}
		pending = wider
	}
	slices.SortStableFunc(lower, func(a, b Move) int { return cmp.Compare(a.Value, b.Value) })
	return lower, nil
}

// place returns the point of the set that a move leads to.
func place(f *objective.Func, b estimate.Block, z []float64, m Move) estimate.Point {
	lo, hi := f.Bounds().Bounds(m.Coordinate)
	p := f.At(z).Move(m.Coordinate, min(max(z[m.Coordinate]+m.Length, lo), hi))
	if b.IsBox() {
		return p
	}
	moved := p.Vector()
	b.Project(moved)
	return f.At(moved)
}

// Follow doubles a move for as long as that lowers f further.
func Follow(f *objective.Func, b estimate.Block, z []float64, m Move) (Move, error) {
	for math.Abs(m.Length) < farthest*f.Bounds().Size(z, m.Coordinate) {
		next := Move{Coordinate: m.Coordinate, Length: 2 * m.Length}
		p := place(f, b, z, next)
		readings, err := f.Read(p)
		if err != nil || readings[0].Failed || readings[0].Value >= m.Value {
			return m, err
		}
		next.Z, next.Value = p.Vector(), readings[0].Value
		m = next
	}
	return m, nil
}
