package dataset

import (
	"errors"
	"fmt"
	"slices"
)

// absent is the place of a column that the file lacks.
const absent = -1

// matchColumns finds the columns of s.Schema in another file: by name if both
// have a header, and otherwise by position.
func (s *Set) matchColumns(t *table, opts Options) (*source, error) {
	surveys, rows, err := surveyColumns(t, nil)
	if err != nil {
		return nil, err
	}
	src := &source{label: absent, surveys: surveys, rows: rows}
	if opts.Label != "" {
		if src.label, err = t.find("--label", opts.Label); err != nil {
			return nil, err
		}
	}
	columns := s.Schema.Columns
	if hasNames := slices.ContainsFunc(columns, func(c Column) bool { return c.Name != "" }); hasNames && t.named {
		err = src.matchNames(t, columns)
	} else {
		if hasNames || t.named {
			s.note("only one of this and the training file has a header, so columns are matched by position")
		}
		err = src.matchPositions(t, &s.Schema)
	}
	if err != nil {
		return nil, err
	}

	used := make([]bool, len(t.names))
	var text []int
	for k, j := range src.places {
		if j == absent {
			continue
		}
		if used[j] = true; columns[k].Role == RoleText {
			text = append(text, j)
		}
		if columns[k].Role == RoleLabel && src.label == absent {
			src.label = j
		} else if j == src.label && columns[k].features() > 0 {
			return nil, fmt.Errorf("--label gives %s, which is a feature of the model", t.column(j))
		}
	}
	t.spellOut(slices.Values(text))
	if opts.Groups != "" {
		if j, err := t.find("--groups", opts.Groups); err == nil {
			used[j] = true
		}
	}
	var unknown []string
	for j, name := range t.names {
		switch {
		case used[j], j == src.label, t.isIndex(j), surveys[j].filled == 0:
		case src.label == absent && slices.Contains(labelNames, fold(name)):
			src.label = j
			s.note("the label is %s, by its name", t.column(j))
		default:
			unknown = append(unknown, t.column(j))
		}
	}
	s.noteColumns("warning: ignored as unknown to the model: %s", unknown)
	return src, nil
}

// matchNames pairs equal names first, and then looser ones. Columns of one name
// are paired in order, and those with none by position.
func (src *source) matchNames(t *table, columns []Column) error {
	src.places = slices.Repeat([]int{absent}, len(columns))
	taken := make([]bool, len(t.names))
	for k, c := range columns {
		if c.Name == "" && k < len(t.names) && t.names[k] == "" {
			src.places[k], taken[k] = k, true
		}
	}
	for _, form := range nameForms {
		free := map[string][]int{}
		for j, name := range t.names {
			if !taken[j] && name != "" {
				free[form(name)] = append(free[form(name)], j)
			}
		}
		for k, c := range columns {
			key := form(c.Name)
			if src.places[k] == absent && c.Name != "" && len(free[key]) > 0 {
				src.places[k], free[key] = free[key][0], free[key][1:]
				taken[src.places[k]] = true
			}
		}
	}
	var lacking []string
	for k, c := range columns {
		if src.places[k] == absent && c.features() > 0 {
			name := quote(c.Name)
			if c.Name == "" {
				name = fmt.Sprintf("%d with no name", k+1)
			}
			lacking = append(lacking, name)
		}
	}
	if lacking != nil {
		return fmt.Errorf("the model needs the column %s, but %s", list(lacking), t.describe())
	}
	return nil
}

// matchPositions takes the file to have the training file's columns in their
// order, perhaps without the label, the ignored ones, or both.
func (src *source) matchPositions(t *table, schema *Schema) error {
	columns := schema.Columns
	var present []int
	for j := range t.names {
		if j != src.label && !t.isIndex(j) {
			present = append(present, j)
		}
	}
	for {
		var fits [][]int
		for _, without := range [][]Role{{}, {RoleLabel}, {RoleIgnored}, {RoleLabel, RoleIgnored}} {
			places := placeInOrder(columns, present, without)
			if places != nil && (src.label == absent || slices.Contains(without, RoleLabel)) {
				fits = append(fits, places)
			}
		}
		if likely := slices.DeleteFunc(slices.Clone(fits), func(places []int) bool { return src.contradicts(schema, places) }); len(likely) > 0 {
			fits = likely
		}
		if len(fits) > 0 {
			src.places = fits[0]
			for _, other := range fits[1:] {
				for k, c := range columns {
					if c.features() > 0 && other[k] != src.places[k] {
						return errors.New("the file may lack the label or the ignored columns of the training file; " +
							"give it every column, or pass --label if it has one")
					}
				}
			}
			return nil
		}
		// A separator at the end of each row makes no column.
		if n := len(present) - 1; n < 0 || src.surveys[present[n]].filled > 0 {
			return fmt.Errorf("the file has %s and the training file had %d, and without a header in both they cannot be matched by name",
				count(len(t.names), "column"), len(columns))
		}
		present = present[:len(present)-1]
	}
}

// contradicts reports whether the cells show that the schema's columns are not
// at these places: numbers hold a word, or the label is of no known class.
func (src *source) contradicts(schema *Schema, places []int) bool {
	key := schema.Missing.labelKey
	foreign := func(cell cellAt) bool {
		return cell.line != 0 && key(cell.text) != key(schema.Negative) && key(cell.text) != key(schema.Positive)
	}
	for k, j := range places {
		if j == absent {
			continue
		}
		role, c := schema.Columns[k].Role, &src.surveys[j]
		if role == RoleNumber && c.word.line != 0 || role == RoleLabel && (foreign(c.word) || foreign(c.number)) {
			return true
		}
	}
	return false
}

// placeInOrder deals the present places out to the columns that have none of
// the roles in without. It returns nil unless they come out even.
func placeInOrder(columns []Column, present []int, without []Role) []int {
	places := slices.Repeat([]int{absent}, len(columns))
	for k, c := range columns {
		if slices.Contains(without, c.Role) {
			continue
		}
		if len(present) == 0 {
			return nil
		}
		places[k], present = present[0], present[1:]
	}
	if len(present) > 0 {
		return nil
	}
	return places
}
