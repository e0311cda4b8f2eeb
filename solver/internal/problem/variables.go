package problem

import (
	"fmt"
	"slices"
	"strings"
	"unicode"
	"unicode/utf8"
)

// Variables is both sides of a problem.
type Variables struct{ X, Y *Side }

// Names lists those of x and then of y.
func (v Variables) Names() (names []string) {
	for _, s := range []*Side{v.X, v.Y} {
		for i := range s.Start {
			names = append(names, s.name(i))
		}
	}
	return names
}

// Check refuses names that could not be told apart.
func (v Variables) Check() error {
	if v.X.plain && v.Y.plain {
		return nil
	}
	return distinct("variables", v.Names())
}

func distinct(what string, names []string) error {
	seen := map[string]bool{}
	for _, name := range names {
		switch {
		case name == "" || !utf8.ValidString(name) || strings.ContainsFunc(name, unicode.IsControl):
			return fmt.Errorf("the name %q is not printable text", name)
		case seen[name]:
			return fmt.Errorf("two %s have the name %q", what, name)
		}
		seen[name] = true
	}
	return nil
}

// Allows reports whether a point in the user's units, x then y, lies within the bounds.
func (v Variables) Allows(point []float64) bool {
	return v.X.allows(point[:len(v.X.Start)]) && v.Y.allows(point[len(v.X.Start):])
}

// Key identifies to a checkpoint what the scales hide from the method.
func (v Variables) Key() string { return v.X.key + v.Y.key }

// Scaled reports whether the method's units differ from the user's.
func (v Variables) Scaled() bool {
	return v.X.converts() || v.Y.converts()
}

// Describe names a probe of the method in the user's terms, with long vectors cut short.
// The zero Variables has no names or scales.
func (v Variables) Describe(x, y []float64, sample uint64) string {
	const shown = 8
	named := v.X != nil && (!v.X.plain || !v.Y.plain)
	text := fmt.Sprint("sample ", sample)
	for k, values := range [][]float64{x, y} {
		if s := []*Side{v.X, v.Y}[k]; named {
			for i, value := range s.Restored(values)[:min(len(values), shown)] {
				text += fmt.Sprintf(", %s = %s", s.name(i), s.word(i, value))
			}
		} else {
			text += fmt.Sprintf(", %c = %v", "xy"[k], values[:min(len(values), shown)])
		}
		if len(values) > shown {
			text += fmt.Sprintf(" and %d more", len(values)-shown)
		}
	}
	return text
}

// word returns a value of coordinate i in the user's units as text: its word, if it has one.
func (s *Side) word(i int, value float64) string {
	if s.described != nil {
		v := s.described[i]
		if at := slices.Index(v.Values, value); 0 <= at && at < len(v.Words) {
			return v.Words[at]
		}
	}
	return fmt.Sprint(value)
}
