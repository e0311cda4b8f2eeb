package dataset

import (
	"fmt"
	"slices"
	"strings"
)

var (
	// labelNames are the names that mark a label column.
	labelNames = []string{"label", "class", "target"}

	// wekaLabelNames are what Weka calls the class of a text, so that no word can be taken for it.
	wekaLabelNames = []string{"@@class@@", "class-att"}
)

// labelChoice is a column for the label, and why it is that one.
type labelChoice struct {
	column int
	why    string
}

// findLabel returns the label column of a training file, and notes the choice.
func (s *Set) findLabel(t *table, src *source, dropped map[int]bool, opts Options) (int, error) {
	if opts.Label != "" {
		column, err := t.find("--label", opts.Label)
		if err == nil && dropped[column] {
			err = fmt.Errorf("%s is given to both --label and --drop", t.column(column))
		}
		s.note("the label is %s", t.column(column))
		return column, err
	}
	named := func(form func(string) string, names []string) []int {
		return slices.DeleteFunc(t.withName(form, names...), func(j int) bool { return dropped[j] })
	}
	choice, err := t.namedOrLast(named(fold, labelNames), src, dropped)
	if !opts.former() {
		former := choice
		if err == nil && choice.why != byName {
			choice, err = t.namedOrLast(named(func(name string) string { return unwrap(fold(name)) }, labelNames), src, dropped)
		}
		nominals := t.nominals(dropped)
		if weka := named(fold, wekaLabelNames); len(weka) == 1 {
			choice, err = labelChoice{weka[0], byName}, nil
		} else if len(nominals) == 1 && (err != nil || t.outranks(nominals[0], choice, src)) {
			choice, err = labelChoice{nominals[0], ", the only nominal attribute"}, nil
		} else if len(nominals) > 0 && err == nil && t.isNumeric(choice.column) {
			defer s.warn("the label is numeric, and Weka would take a nominal attribute, such as %s; --label settles it", t.column(nominals[len(nominals)-1]))
		}
		s.Revised = choice.column != former.column
	}
	s.note("the label is %s%s", t.column(choice.column), choice.why)
	return choice.column, err
}

const byName = ", by its name"

// namedOrLast chooses the column that is named as a label, or else the last.
func (t *table) namedOrLast(named []int, src *source, dropped map[int]bool) (labelChoice, error) {
	if len(named) > 1 {
		return labelChoice{}, fmt.Errorf("the label may be %s or %s; pass --label", t.column(named[0]), t.column(named[1]))
	}
	if len(named) == 1 {
		return labelChoice{named[0], byName}, nil
	}
	last := len(src.surveys) - 1
	for last > 0 && (dropped[last] || src.surveys[last].filled == 0 && t.names[last] == "") {
		last--
	}
	return labelChoice{last, ", the last"}, nil
}

// nominals returns the nominal attributes of an ARFF file.
func (t *table) nominals(dropped map[int]bool) (columns []int) {
	for j := range t.names {
		if t.arff != nil && t.arff.attributes[j].values != nil && !dropped[j] {
			columns = append(columns, j)
		}
	}
	return columns
}

func (t *table) isNumeric(j int) bool {
	return t.declares(j, RoleNumber) && t.arff.attributes[j].values == nil
}

// outranks reports whether an ARFF file's only nominal attribute is its label,
// rather than a numeric one that is last or has a label's name. Weka classifies
// only nominal attributes, and its text filter puts the class first, with a column
// for each word after it. But other programs write labels as numbers, so one with
// two values stays the label of a table that does not look like counts of words.
func (t *table) outranks(nominal int, rival labelChoice, src *source) bool {
	if !t.isNumeric(rival.column) {
		return false
	}
	last, twoValued := len(t.names)-1, t.twoValued()
	switch {
	case strings.Contains(t.arff.relation, "StringToWordVector"):
		return true
	case rival.why == byName && rival.column == last && (!t.arff.isSparse() || !twoValued[nominal]):
		return false
	case twoValued[nominal] && !twoValued[rival.column]:
		return true
	}
	return (nominal == 0 || nominal == last) && (t.arff.isSparse() || t.countsWords(src, rival.column))
}

// countsWords reports whether most numeric columns, one apart, are often 0.
func (t *table) countsWords(src *source, apart int) bool {
	const mostOften = 2.0 / 3 // the share of the texts in which a word may occur
	lead := 0
	for j, c := range src.surveys {
		switch {
		case j == apart || !t.isNumeric(j):
		case float64(c.nonzero) <= mostOften*float64(src.rows):
			lead++
		default:
			lead--
		}
	}
	return lead > 0
}

// labelHint ends an error about the labels, which came from the given column.
func (t *table) labelHint(label int) string {
	hint := fmt.Sprintf("; the label is %s, and --label picks another", t.column(label))
	var others []string
	for j, is := range t.twoValued() {
		if is && j != label {
			others = append(others, t.column(j))
		}
	}
	if len(others) > 0 {
		hint += "; two values are in " + list(others)
	}
	if !t.named {
		hint += fmt.Sprintf(" (if line %d is a header, pass --header)", t.first.line)
	}
	return hint
}

// twoValued reports of each column whether it could be a label.
func (t *table) twoValued() (columns []bool) {
	values := make([][]string, len(t.names)) // up to three of each column
	rows, given := 0, make([]int, len(t.names))
	add := func(j int, cell string) {
		if len(values[j]) <= 2 && !slices.Contains(values[j], cell) {
			if key := t.missing.labelKey(cell); key != "" && !slices.Contains(values[j], key) {
				values[j] = append(values[j], key)
			}
		}
	}
	_ = t.each(func(r dataRow) error { // the rows have been read without a fault
		rows++
		for _, j := range r.given {
			given[j]++
			add(j, r.cells[j])
		}
		return nil
	})
	for j := range values {
		if given[j] < rows {
			add(j, "0")
		}
		columns = append(columns, len(values[j]) == 2)
	}
	return columns
}
