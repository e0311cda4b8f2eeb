package dataset

import (
	"slices"
	"strings"
)

// missingWords lists the words that stand for a missing cell, beside the empty
// one. Nil means the usual words.
type missingWords []string

func newMissingWords(given []string) missingWords {
	words := missingWords{}
	for _, word := range given {
		if word = strings.ToLower(strings.TrimSpace(word)); word != "" {
			words = append(words, word)
		}
	}
	slices.Sort(words)
	return slices.Compact(words)
}

// has reports whether a folded cell says that it has no value. Listed words do
// not come this far: [table.each] empties their cells.
func (m missingWords) has(key string) bool {
	return key == "" || m == nil && usuallyMissing(key)
}

func usuallyMissing(key string) bool {
	switch key {
	case "", "?", "na", "n/a", "#n/a", "<na>", "nan", "null":
		return true
	}
	return false
}

// missingNumber reports whether a folded cell is a gap in a column of numbers,
// where these words can be nothing else, whichever are listed.
func missingNumber(key string) bool {
	return usuallyMissing(key) || key == "none" || key == "-" || key == "."
}

// matcher returns a test for the listed words. A number, such as -999, is
// compared by value.
func (m missingWords) matcher() func(cell string) bool {
	var numbers []float64
	for _, word := range m {
		if value, ok := parseFloat(word); ok {
			numbers = append(numbers, value)
		}
	}
	return func(cell string) bool {
		if len(numbers) > 0 {
			if value, ok := parseFloat(plainSigns.Replace(cell)); ok && !thousandsComma(cell) {
				return slices.Contains(numbers, value)
			}
		}
		return slices.ContainsFunc(m, func(word string) bool { return strings.EqualFold(word, cell) })
	}
}

// thousandsComma reports whether a comma has the three digits after it that
// make 9,000 something other than 9.
func thousandsComma(cell string) bool {
	_, after, found := strings.Cut(cell, ",")
	return found && len(after) == len("000")
}
