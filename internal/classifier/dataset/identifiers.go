package dataset

import (
	"regexp"
	"strconv"
	"strings"
	"unicode"
)

const (
	// A column names the rows if it has at least fewestNames cells, and at least
	// this share of them differ. That leaves room for rows that were entered twice.
	distinctShare = 0.9
	fewestNames   = 6

	// fewestCounted is the shortest run of 1, 2, 3 that numbers the rows. A shorter
	// one is as likely to be a measurement.
	fewestCounted = 8
)

var (
	// identifierName matches id, user_id, "Case ID", PassengerId and the like, but not "paid".
	identifierName = regexp.MustCompile(`(?i:(^|[^\pL])(id|uid|uuid|guid)($|[^\pL]))|\p{Ll}(Id|ID)$`)

	// remark matches a number after a word, such as "about 900" or "Approx. 30".
	remark = regexp.MustCompile(`^\pL\p{Ll}+\.? ?[\d.,]+$`)
)

// isSerial reports whether a number could be a code: three or more digits, and nothing else.
func isSerial(cell string) bool {
	return len(cell) >= 3 && !strings.ContainsFunc(cell, func(r rune) bool { return r < '0' || r > '9' })
}

// holdsCodes reports whether a column of numbers and words holds codes, of which
// some happen to have no letters: 40117 beside K/2 5530 and ZX 881. A single such
// word is more likely a slip in a column of numbers.
func (c *survey) holdsCodes() bool {
	if c.measured {
		return false
	}
	codes, words := 0, 0
	for word, isCategory := range c.distinct {
		if isCategory {
			words++
		}
		_, isAmount := unitOf(word)
		if strings.ContainsFunc(word, unicode.IsDigit) && strings.ContainsFunc(word, unicode.IsLetter) && !isAmount && !remark.MatchString(word) {
			codes++
		}
	}
	return codes > 1 && 2*codes > words
}

// mayNumberRows reports whether a column of numbers is one of identifiers if they
// differ. Measurements differ too, so it takes a name that says so.
func (c *survey) mayNumberRows(name string, rows int) bool {
	return !c.fractional && 2*c.nonzero > rows && identifierName.MatchString(name)
}

// namesRows reports whether nearly every cell of a column of text differs.
func (c *survey) namesRows() bool {
	nearlyAll := func(n int) bool { return float64(n) >= distinctShare*float64(c.named) }
	return c.named >= fewestNames && nearlyAll(len(c.distinct)) && nearlyAll(len(c.categories()))
}

// leaveOutIdentifiers ignores the columns that name or number the rows. All that
// can be learnt from them is the training file, by heart. They stay if they are
// the only features, or with keepAll.
func (s *Set) leaveOutIdentifiers(t *table, src *source, asText []survey, kept map[int]bool, keepAll bool) {
	var found []int
	var names, numbers []string
	others := false
	for j, c := range s.Schema.Columns {
		if c.Role != RoleNumber && c.Role != RoleText {
			continue
		}
		counts := src.surveys[j].counting && src.surveys[j].numbers == src.rows && src.rows >= fewestCounted
		if kept[j] || !counts && !asText[j].namesRows() {
			others = true
			continue
		}
		found, names, numbers = append(found, j), append(names, t.column(j)), append(numbers, strconv.Itoa(j+1))
	}
	if keepAll || !others {
		s.noteColumns("warning: used although they seem to name or number the rows: %s", names)
		return
	}
	for _, j := range found {
		s.Schema.Columns[j].Role = RoleIgnored
	}
	if len(found) > 0 {
		s.note("left out as identifiers, which name or number the rows: %s; --keep %s overrules this",
			list(names), strings.Join(numbers[:min(len(numbers), mostListed)], ","))
	}
}
