package dataset

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strings"
)

// ByClass is the word for groups that are the two classes.
const ByClass = "label"

const (
	maxGroupValues = 1000 // in the column

	// Past fewGroupValues, a column whose values mostly occur once is refused.
	fewGroupValues = 20

	// smallGroup is the number of rows below which a group's loss is mostly chance.
	smallGroup = 10
)

// Group is one class, within one value of a column if the groups come from one.
type Group struct {
	// Value is spelled as it first occurs. It is nil if the groups are the classes,
	// and empty for the missing cells.
	Value *string `json:"value,omitempty"`
	Label string  `json:"label"`
}

func (g Group) String() string {
	switch {
	case g.Value == nil:
		return quote(g.Label)
	case *g.Value == "":
		return "(missing), " + quote(g.Label)
	}
	return quote(*g.Value) + ", " + quote(g.Label)
}

// grouper gathers the values of the column that splits the classes into groups.
type grouper struct {
	place   int    // in the file, or absent if the groups are the classes
	column  string // for messages
	missing missingWords

	numbers map[string]int // of each spelling met
	values  []groupValue   // up to one past the limit
	ofRow   []int
}

type groupValue struct{ key, spelling string }

// GroupByClass makes the two classes of a training set its groups.
func (s *Set) GroupByClass() {
	s.Schema.Groups = &Grouping{}
	(&grouper{place: absent}).assign(s)
}

// findGroups returns the grouper of a table, or nil if its rows are not grouped.
func (s *Set) findGroups(t *table, src *source, opts Options) (*grouper, error) {
	place, known := absent, s.Schema.Groups
	switch {
	case strings.EqualFold(opts.Groups, ByClass):
	case opts.Groups != "":
		var err error
		if place, err = t.find("--groups", opts.Groups); err != nil {
			return nil, fmt.Errorf("%w; --groups %s takes the classes", err, ByClass)
		}
	case known == nil:
		return nil, nil
	case known.Column > 0:
		if place = src.places[known.Column-1]; place == absent {
			if src.label != absent {
				s.warn("groups are not measured, since the file lacks column %d (%s) of the training file",
					known.Column, quote(s.Schema.Columns[known.Column-1].Name))
			}
			return nil, nil
		}
	}
	if place == absent || place == src.label {
		return &grouper{place: absent}, nil
	}
	if opts.Schema == nil && place >= len(s.Schema.Columns) {
		return nil, fmt.Errorf("--groups gives %s, which has no values", t.column(place))
	}
	return &grouper{place: place, column: t.column(place), missing: t.missing, numbers: map[string]int{}}, nil
}

// add notes the value of the next row.
func (g *grouper) add(cell string) {
	number, met := g.numbers[cell]
	if !met && len(g.values) <= maxGroupValues {
		var value groupValue // that of the missing cells
		if key := categoryKey(cell); !g.missing.has(key) {
			value = groupValue{key, strings.Clone(tidy(cell))}
		}
		if number = slices.IndexFunc(g.values, func(v groupValue) bool { return v.key == value.key }); number < 0 {
			number, g.values = len(g.values), append(g.values, value)
		}
		g.numbers[cell] = number
	}
	g.ofRow = append(g.ofRow, number)
}

// finish puts the rows of s into their groups, once the labels are signs.
func (g *grouper) finish(s *Set, training bool) error {
	values := len(g.values)
	tooMany := values > maxGroupValues
	switch {
	case training && (tooMany || values > fewGroupValues && 2*values > len(s.Label)):
		return fmt.Errorf("--groups needs a column with a few values, each in many rows, but %s has %s in %s",
			g.column, describeCount(values), count(len(s.Label), "row"))
	case tooMany:
		s.warn("groups are not measured, since %s has %s", g.column, describeCount(values))
		return nil
	}
	sizes := g.assign(s)
	if !training {
		return nil
	}
	s.Schema.Groups = &Grouping{Column: g.place + 1} // 0 if it is absent
	var small []string
	for i, rows := range sizes {
		if rows < smallGroup {
			small = append(small, fmt.Sprintf("%v (%s)", s.Groups[i], count(rows, "row")))
		}
	}
	s.noteColumns("warning: each group counts as much as any other, so the model may fit these small ones by chance: %s", small)
	return nil
}

func describeCount(values int) string {
	if values > maxGroupValues {
		return fmt.Sprintf("over %d values", maxGroupValues)
	}
	return count(values, "value")
}

// assign numbers the groups that have rows, by value and then by class, so that
// the order of the rows does not matter. It returns their sizes.
func (g *grouper) assign(s *Set) (sizes []int) {
	if g.place == absent {
		g.values, g.ofRow = make([]groupValue, 1), make([]int, len(s.Label))
	}
	slot := func(value int, label float64) int { return 2*value + int(label+1)/2 }
	rows := make([]int, 2*len(g.values))
	for i, label := range s.Label {
		if label != 0 {
			rows[slot(g.ofRow[i], label)]++
		}
	}
	order := countTo(len(g.values))
	slices.SortFunc(order, func(a, b int) int { return compareKeys(g.values[a].key, g.values[b].key) })
	numbers := make([]int32, len(rows))
	for _, value := range order {
		for _, label := range []float64{-1, +1} {
			if at := slot(value, label); rows[at] > 0 {
				group := Group{Label: s.Schema.Class(label)}
				if g.place != absent {
					group.Value = &g.values[value].spelling
				}
				numbers[at], s.Groups, sizes = int32(len(s.Groups)), append(s.Groups, group), append(sizes, rows[at])
			}
		}
	}
	s.Group = slices.Repeat([]int32{-1}, len(s.Label))
	for i, label := range s.Label {
		if label != 0 {
			s.Group[i] = numbers[slot(g.ofRow[i], label)]
		}
	}
	return sizes
}

// compareKeys puts numbers first, by value, and then words.
func compareKeys(a, b string) int {
	rank := func(key string) float64 {
		if value, isNumber := parseFloat(key); isNumber {
			return value
		}
		return math.Inf(1)
	}
	return cmp.Or(cmp.Compare(rank(a), rank(b)), cmp.Compare(a, b))
}
