package dataset

import (
	"fmt"
	"slices"
	"strings"
)

// classes gathers the labels of a file. The spellings of one number or word,
// such as 1, +1 and 1.0, are one class.
type classes struct {
	schema    *Schema
	training  bool // the schema is yet to learn the classes
	spellings map[string]*spelling
	byKey     map[string]int // the number of each class, from 1; 0 is no label
	found     []class
	hint      string // ends an error about the classes
}

type class struct {
	key  string
	rows int
	line int       // the first
	best *spelling // the most frequent
}

type spelling struct {
	text        string
	class, rows int
}

// mostClasses is how many classes are told apart for an error message.
const mostClasses = 1000

func newClasses(schema *Schema, training bool) *classes {
	return &classes{schema: schema, training: training, spellings: map[string]*spelling{}, byKey: map[string]int{"": 0}}
}

// add counts a row's label. It returns the number of its class, or 0 for none.
func (c *classes) add(label string, line int) int {
	s := c.spellings[label]
	if s == nil {
		if len(c.found) == mostClasses {
			return mostClasses
		}
		key := c.schema.Missing.labelKey(label)
		number, seen := c.byKey[key]
		s = &spelling{text: strings.Clone(tidy(label)), class: number}
		if !seen {
			c.found = append(c.found, class{key: key, line: line, best: s})
			s.class = len(c.found)
			c.byKey[key] = s.class
		}
		c.spellings[label] = s
	}
	if s.class > 0 {
		class := &c.found[s.class-1]
		class.rows++
		if s.rows++; s.rows > class.best.rows {
			class.best = s
		}
	}
	return s.class
}

// finish turns the class numbers in s.Label into signs.
func (c *classes) finish(s *Set, formerOrder bool) error {
	if c.training {
		if len(c.found) != 2 {
			return fmt.Errorf("training needs two classes, but the labels are %s%s", describe(c.found), c.hint)
		}
		negative, positive := c.found[0], c.found[1]
		if less(positive.key, negative.key) {
			negative, positive = positive, negative
		}
		if !formerOrder && plainlyLess(positive.key, negative.key) {
			negative, positive, s.Revised = positive, negative, true
		}
		s.Schema.Negative, s.Schema.Positive = negative.best.text, positive.best.text
		s.Schema.Features = s.Features
	}

	sign := make([]float64, len(c.found)+1)
	sign[c.byKey[s.Schema.Missing.labelKey(s.Schema.Negative)]] = -1
	sign[c.byKey[s.Schema.Missing.labelKey(s.Schema.Positive)]] = +1
	sign[0] = 0
	if slices.Contains(sign[1:], 0) {
		s.LabelError = fmt.Errorf("the labels are %s, but the model's are %s and %s",
			describe(c.found), quote(s.Schema.Negative), quote(s.Schema.Positive))
		clear(sign) // a label that both sides use may not mean the same
	}
	for i, class := range s.Label {
		s.Label[i] = sign[int(class)]
	}
	return nil
}

// less orders keys as numbers if both are, puts a key after its denial, and
// otherwise orders them as text. That puts "no" before "yes", "false" before
// "true", and "negative" before "positive".
func less(a, b string) bool {
	x, xIsNumber := parseFloat(a)
	y, yIsNumber := parseFloat(b)
	if xIsNumber && yIsNumber {
		return x < y
	}
	if denies(a, b) || denies(b, a) {
		return denies(a, b)
	}
	return a < b
}

// plainlyLess sees the order in keys that less takes for mere text: numbers and
// denials in quotes or brackets, such as '-1', and keys that part at a minus and
// a plus sign, such as "-ve" and "+ve".
func plainlyLess(a, b string) bool {
	a, b = plainMinus.Replace(unwrap(a)), plainMinus.Replace(unwrap(b))
	x, xIsNumber := parseFloat(plainSigns.Replace(a))
	y, yIsNumber := parseFloat(plainSigns.Replace(b))
	if xIsNumber && yIsNumber {
		return x < y
	}
	if denies(a, b) {
		return true
	}
	for a != "" && b != "" && a[0] == b[0] {
		a, b = a[1:], b[1:]
	}
	return strings.HasPrefix(a, "-") && strings.HasPrefix(b, "+")
}

// plainMinus undoes the dashes that word processors make of a minus sign.
var plainMinus = strings.NewReplacer("−", "-", "–", "-", "—", "-", "‐", "-")

// denies reports whether key a is the denial of b, as "-" is of "+" and "not fraud" of "fraud".
func denies(a, b string) bool {
	prefix, found := strings.CutSuffix(a, b)
	return a == "-" && b == "+" || found && slices.Contains([]string{"no", "non", "not"}, strings.TrimRight(prefix, " _-"))
}

func describe(found []class) string {
	items := make([]string, len(found))
	for i, c := range found {
		items[i] = fmt.Sprintf("%s (%s from line %d)", quote(c.best.text), count(c.rows, "row"), c.line)
	}
	switch len(found) {
	case 1:
		return "all " + items[0]
	case mostClasses:
		return strings.Join(items[:3], ", ") + " and very many more"
	}
	return list(items)
}
