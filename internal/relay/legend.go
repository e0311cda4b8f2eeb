package relay

import (
	"fmt"
	"slices"
	"strconv"
	"strings"
)

// Legend says what the numbers of a request stand for. Coordinates count through x and then y.
// A nil one says nothing. Its JSON form travels in a NATS job.
type Legend struct {
	// Names has one for each coordinate, or is nil if the problem gives none.
	Names []string `json:"names,omitempty"`
	// Whole lists the coordinates that take only whole numbers.
	Whole []int `json:"whole,omitempty"`
	// Words holds, by coordinate, the value that stands for each word.
	Words map[int]map[string]float64 `json:"words,omitempty"`
	// Sampled is whether the problem has more than one sample.
	Sampled bool `json:"sampled,omitempty"`
}

// Spells reports whether some coordinate is written as a word or an integer.
func (l *Legend) Spells() bool { return l != nil && len(l.Whole)+len(l.Words) > 0 }

// HasWords reports whether coordinate i is written as a word.
func (l *Legend) HasWords(i int) bool { return l != nil && l.Words[i] != nil }

// Word returns the word for a value of coordinate i, if there is one.
func (l *Legend) Word(i int, value float64) (string, bool) {
	if l.HasWords(i) {
		for word, v := range l.Words[i] {
			if v == value {
				return word, true
			}
		}
	}
	return "", false
}

// Spell returns the word or the integer for a value of coordinate i, if it is written as one.
func (l *Legend) Spell(i int, value float64) (string, bool) {
	if l != nil && slices.Contains(l.Whole, i) && value == float64(int64(value)) {
		return strconv.FormatInt(int64(value), 10), true
	}
	return l.Word(i, value)
}

// Places returns the coordinate of each of a program's variables. They go by name if the legend has the
// same names. If it has none, or others, they go in order, unless that would give one the value of another.
func (l *Legend) Places(names []string) (places []int, err error) {
	for i := range names {
		places = append(places, i)
	}
	if l == nil || len(l.Names) != len(names) || slices.Equal(l.Names, names) {
		return places, nil
	}
	ours := map[string]int{}
	for i, name := range l.Names {
		ours[name] = i
	}
	moved, missing := false, false
	for i, name := range names {
		at, found := ours[name]
		if missing = missing || !found; found && at != i {
			places[i], moved = at, true
		}
	}
	if moved && missing {
		return nil, l.Mismatch(names)
	}
	return places, nil
}

// Mismatch returns the error for a program that has other names.
func (l *Legend) Mismatch(names []string) error {
	return fmt.Errorf("the run has the variables %.200s, but the program has %.200s; give both the same names, in the same order",
		strings.Join(l.Names, ", "), strings.Join(names, ", "))
}
