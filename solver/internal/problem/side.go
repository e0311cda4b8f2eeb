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
	key    string

	rounding rounding
}

// NewSide checks the side with that letter. variables is nil, or has one for each coordinate.
func NewSide(letter string, variables []Variable, start []float64, set convex.Set) (*Side, error) {
	s := &Side{Start: start, Set: set, described: variables, letter: letter, plain: true, axes: map[int]axis{}}
	if variables != nil && len(variables) != len(start) {
		return nil, fmt.Errorf("%s has %d variables, but its start has %d numbers", letter, len(variables), len(start))
	}
	s.bounds, _ = set.(convex.Box)
	if _, simplex := set.(convex.Simplex); simplex {
		s.bounds = convex.NewBox(make([]float64, len(start)), slices.Repeat([]float64{1}, len(start)))
	}
	for i, v := range variables {
		s.names, s.plain = append(s.names, cmp.Or(v.Name, letter+strconv.Itoa(i))), s.plain && v.Name == "" && !v.Log && v.Values == nil
		if !v.Log {
			continue
		}
		if err := s.addAxis(i); err != nil {
			return nil, fmt.Errorf("%s %w", s.names[i], err)
		}
	}
	return s, nil
}

func (s *Side) addAxis(i int) error {
	box, isBox := s.Set.(convex.Box)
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
	if len(s.axes) == 0 { // the user's slices are not ours to change
		if s.Start = slices.Clone(s.Start); !box.Open() {
			box = convex.NewBox(box.Lo, box.Hi)
			s.Set = box
		}
	}
	a := newAxis(min(max(start, lo), hi), lo, hi)
	if s.axes[i], s.Start[i] = a, 0; !box.Open() {
		box.Lo[i], box.Hi[i] = a.From, a.To
	}
	s.key += fmt.Sprintf(" log %s[%d] from %v in %v:%v", s.letter, i, start, lo, hi)
	return nil
}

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
	s.round(v)
}

// Restored returns a vector of the method in the user's units. It may be v itself.
func (s *Side) Restored(v []float64) []float64 {
	if (len(s.axes) > 0 || s.rounds()) && v != nil {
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
		if lo, hi := s.bounds.Bounds(i); !(lo <= v[i] && v[i] <= hi) || log && v[i] <= 0 {
			return false
		}
	}
	return true
}
