// Package problem is the one layer between a problem as its user states it and as the
// methods see it. It owns the names and scales of the variables, and says which outputs count, and how.
package problem

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"slices"
	"strconv"

	"github.com/saddle/saddle/solver/internal/convex"
)

// Variable is a coordinate as its user describes it.
type Variable struct {
	Name      string
	Log       bool
	Values    []float64
	Unordered bool
	Words     []string
}

// Side is x or y.
type Side struct {
	// Start and Set are in the method's units.
	Start []float64
	Set   convex.Set

	described []Variable // as they were given

	letter string
	names  []string     // nil for x0, x1 and so on
	plain  bool         // it has neither names nor scales of its own
	bounds convex.Box   // in the user's units
	axes   map[int]axis // of the logarithmic coordinates
	lists  map[int]List // of those with listed values
	key    string
	owned  bool // Start and Set are no longer the user's

	rounding rounding
}

// NewSide checks the side with that letter. variables is nil, or has one for each coordinate.
func NewSide(letter string, variables []Variable, start []float64, set convex.Set) (*Side, error) {
	s := &Side{Start: start, Set: set, described: variables, letter: letter, plain: true, axes: map[int]axis{}, lists: map[int]List{}}
	if variables != nil && len(variables) != len(start) {
		return nil, fmt.Errorf("%s has %d variables, but its start has %d numbers", letter, len(variables), len(start))
	}
	s.bounds, _ = set.(convex.Box)
	if _, simplex := set.(convex.Simplex); simplex {
		s.bounds = convex.NewBox(make([]float64, len(start)), slices.Repeat([]float64{1}, len(start)))
	}
	for i, v := range variables {
		s.names, s.plain = append(s.names, cmp.Or(v.Name, letter+strconv.Itoa(i))), s.plain && v.Name == "" && !v.Log && v.Values == nil
		err := v.checkList(letter)
		switch {
		case err != nil:
		case v.Values != nil:
			err = s.addList(i, v)
		case v.Log:
			err = s.addAxis(i)
		}
		if err != nil {
			return nil, fmt.Errorf("%s %w", s.names[i], err)
		}
	}
	return s, nil
}

func (s *Side) addAxis(i int) error {
	_, isBox := s.Set.(convex.Box)
	start := s.Start[i]
	lo, hi := s.bounds.Bounds(i)
	switch _, simplex := s.Set.(convex.Simplex); {
	case simplex:
		return errors.New("lies on a simplex, which has no logarithmic scale")
	case !isBox && s.Set != nil:
		return errors.New("lies in a set that is no box, which has no logarithmic scale")
	case start <= 0:
		return fmt.Errorf("starts at %v, but must be positive on a logarithmic scale", start)
	case hi <= 0 || lo < 0 && !math.IsInf(lo, -1):
		return fmt.Errorf("has the bounds %v:%v, but must be positive on a logarithmic scale", lo, hi)
	}
	box := s.ownBox(false)
	a := newAxis(min(max(start, lo), hi), lo, hi)
	if s.axes[i], s.Start[i] = a, 0; !box.Open() {
		box.Lo[i], box.Hi[i] = a.From, a.To
	}
	s.key += fmt.Sprintf(" log %s[%d] from %v in %v:%v", s.letter, i, start, lo, hi)
	return nil
}

// ownBox returns the bounds in the method's units, to be changed along with Start. They may be open unless they are needed.
func (s *Side) ownBox(needed bool) convex.Box {
	box, _ := s.Set.(convex.Box)
	if !s.owned { // the user's slices are not ours to change
		s.Start, s.owned = slices.Clone(s.Start), true
		if !box.Open() {
			box = convex.NewBox(box.Lo, box.Hi)
			s.Set = box
		}
	}
	if box.Open() && needed {
		box = convex.NewBox(slices.Repeat([]float64{math.Inf(-1)}, len(s.Start)), nil)
		s.Set = box
	}
	return box
}

// userValue returns a coordinate of the method in the user's units, before any rounding.
func (s *Side) userValue(i int, u float64) float64 {
	if a, log := s.axes[i]; log {
		return a.value(u)
	}
	if l, listed := s.lists[i]; listed {
		return l.value(u)
	}
	return u
}

// converts reports whether the method's units differ from the user's.
func (s *Side) converts() bool { return len(s.axes)+len(s.lists) > 0 || s.rounds() }

func (s *Side) name(i int) string {
	if s.names == nil {
		return s.letter + strconv.Itoa(i)
	}
	return s.names[i]
}

// restore turns a vector of the method into the user's units.
func (s *Side) restore(v []float64) {
	for i, a := range s.axes {
		v[i] = a.value(v[i])
	}
	for i, l := range s.lists {
		v[i] = l.value(v[i])
	}
	s.round(v)
}

// Restored returns a vector of the method in the user's units. It may be v itself.
func (s *Side) Restored(v []float64) []float64 {
	if s.converts() && v != nil {
		v = slices.Clone(v)
		s.restore(v)
	}
	return v
}

// RanOff reports whether a vector in the user's units has a coordinate at the very end of
// what a float64 holds. Beyond that its scale is flat, so a search would seem to have ended.
func (s *Side) RanOff(v []float64) bool {
	for i := range s.axes {
		if v[i] == math.MaxFloat64 || v[i] == math.SmallestNonzeroFloat64 {
			return true
		}
	}
	return false
}

// allows reports whether a vector in the user's units lies within the bounds.
func (s *Side) allows(v []float64) bool {
	for i := range v {
		_, log := s.axes[i]
		l, listed := s.lists[i]
		if lo, hi := s.bounds.Bounds(i); !(lo <= v[i] && v[i] <= hi) || log && v[i] <= 0 || listed && !slices.Contains(l.values, v[i]) {
			return false
		}
	}
	return true
}
