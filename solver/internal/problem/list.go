package problem

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/saddle/saddle/kernels"
	"github.com/saddle/saddle/solver/internal/convex"
)

// List is a variable with listed values. The method sees the index of one.
type List struct {
	// Places says where each lies, on the scale on which outputs are likeliest to be smooth.
	Places    []float64
	Unordered bool

	values []float64
}

// value returns the listed value at a coordinate of the method, whatever that is.
func (l List) value(u float64) float64 {
	if !(u > 0) {
		return l.values[0]
	}
	return l.values[int(min(math.Round(u), float64(len(l.values)-1)))]
}

// Lists returns one for each coordinate, or nil if no list offers a choice. A continuous one has no Places.
func (s *Side) Lists() []List {
	if len(s.lists) == 0 {
		return nil
	}
	all := make([]List, len(s.Start))
	for i, l := range s.lists {
		all[i] = l
	}
	if !slices.ContainsFunc(all, func(l List) bool { return len(l.Places) > 1 }) {
		return nil
	}
	return all
}

func (v Variable) checkList(letter string) error {
	switch {
	case v.Values == nil && (v.Unordered || v.Words != nil):
		return errors.New("is unordered or has words, but lists no values")
	case v.Values == nil:
	case letter != "x":
		return errors.New("lists its values, which only a variable of x may; pose the alternatives of y as scenarios")
	case len(v.Values) == 0:
		return errors.New("has an empty list of values")
	case !convex.Finite(v.Values):
		return errors.New("lists a value that is not finite")
	case v.Words != nil && len(v.Words) != len(v.Values):
		return fmt.Errorf("has %d words for %d values", len(v.Words), len(v.Values))
	case v.Words != nil && len(slices.Compact(slices.Sorted(slices.Values(v.Values)))) < len(v.Values):
		return errors.New("has two words for one value")
	case v.Log && slices.Min(v.Values) <= 0:
		return fmt.Errorf("lists the value %v, but must be positive on a logarithmic scale", slices.Min(v.Values))
	}
	if err := distinct("of its values", v.Words); err != nil {
		return fmt.Errorf("has bad words: %w", err)
	}
	return nil
}

func (s *Side) addList(i int, v Variable) error {
	if _, isBox := s.Set.(convex.Box); !isBox && s.Set != nil {
		return errors.New("lists its values, so x must lie in a box or in no set")
	}
	lo, hi := s.bounds.Bounds(i)
	values := slices.DeleteFunc(slices.Compact(slices.Sorted(slices.Values(v.Values))), func(value float64) bool { return value < lo || value > hi })
	if len(values) == 0 {
		return fmt.Errorf("lists no value within its bounds %v:%v", lo, hi)
	}
	l, start := List{Places: slices.Clone(values), Unordered: v.Unordered, values: values}, []float64{min(max(s.Start[i], values[0]), values[len(values)-1])}
	if v.Log || isGeometric(values) {
		kernels.Log(l.Places, values)
		kernels.Log(start, start)
	}
	nearest := 0
	for k, place := range l.Places {
		if math.Abs(place-start[0]) < math.Abs(l.Places[nearest]-start[0]) {
			nearest = k
		}
	}
	box := s.ownBox(true)
	s.lists[i], s.Start[i], box.Lo[i], box.Hi[i] = l, float64(nearest), 0, float64(len(values)-1)
	s.key += fmt.Sprintf(" list %s[%d] %v %v %v %q", s.letter, i, values, v.Log, v.Unordered, v.Words)
	return nil
}

// isGeometric reports whether some rising values are more evenly spaced by their ratios than by their differences, as a series of parts is.
func isGeometric(values []float64) bool {
	if len(values) < 3 || values[0] <= 0 {
		return false
	}
	first, middle, last := values[0], values[(len(values)-1)/2], values[(len(values)-1)/2*2]
	return math.Abs(middle-float64(math.Sqrt(first)*math.Sqrt(last))) < math.Abs(middle-float64((first+last)/2))
}
