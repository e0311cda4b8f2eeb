package dataset

import (
	"fmt"
	"maps"
	"regexp"
	"slices"
	"strconv"
	"strings"
)

// indexName matches the name of a pandas index: none, or what pandas calls
// such a column once it has read it back.
var indexName = regexp.MustCompile(`^(?i:unnamed: 0(\.\d+)?)?$`)

// nameForms are ever looser forms of a column's name.
var nameForms = []func(string) string{
	tidy,
	fold,
	func(name string) string { return bareName.Replace(fold(name)) },
}

// bareName drops # too, which a first name such as "# of rooms" loses to NumPy's header.
var bareName = strings.NewReplacer(" ", "", "_", "", "-", "", "#", "")

// find returns the column that a flag gives, by name or else by number.
func (t *table) find(flag, given string) (int, error) {
	for _, form := range nameForms {
		switch found := t.withName(form, given); len(found) {
		case 0:
		case 1:
			return found[0], nil
		default:
			return 0, fmt.Errorf("%s %s fits both %s and %s; give its number", flag, quote(given), t.column(found[0]), t.column(found[1]))
		}
	}
	if n, err := strconv.Atoi(given); err == nil && n >= 1 && n <= len(t.names) {
		return n - 1, nil
	}
	return 0, fmt.Errorf("%s %s names no column; %s", flag, quote(given), t.describe())
}

func (t *table) findAll(flag string, given []string) (map[int]bool, error) {
	found := map[int]bool{}
	for _, name := range given {
		j, err := t.find(flag, name)
		if err != nil {
			return nil, err
		}
		found[j] = true
	}
	return found, nil
}

func (t *table) withName(form func(string) string, names ...string) (found []int) {
	for j, have := range t.names {
		if have != "" && slices.ContainsFunc(names, func(name string) bool { return form(name) == form(have) }) {
			found = append(found, j)
		}
	}
	return found
}

func (t *table) describe() string {
	if !t.named {
		return fmt.Sprintf("the file has no header, and columns 1 to %d", len(t.names))
	}
	names := make([]string, len(t.names))
	for j, name := range t.names {
		names[j] = quote(name)
	}
	return fmt.Sprintf("the header on line %d has %s", t.first.line, list(names))
}

// isIndex reports whether column j is a row index in front of the data.
func (t *table) isIndex(j int) bool {
	return t.named && indexName.MatchString(t.names[j]) && (j == 0 || t.names[j] != "")
}

// wishes holds the columns that flags name.
type wishes struct{ dropped, asText, kept map[int]bool }

func (t *table) findWishes(opts Options) (w wishes, err error) {
	if w.dropped, err = t.findAll("--drop", opts.Drop); err != nil {
		return w, err
	}
	if w.asText, err = t.findAll("--text", opts.Text); err != nil {
		return w, err
	}
	if w.kept, err = t.findAll("--keep", opts.Keep); err != nil {
		return w, err
	}
	for j := range t.names {
		if w.kept[j] && w.dropped[j] {
			return w, fmt.Errorf("%s is given to both --keep and --drop", t.column(j))
		}
		if w.asText[j] {
			w.kept[j] = true
		}
		if t.declares(j, RoleText) {
			w.asText[j] = true
		}
	}
	return w, nil
}

// chooseColumns makes the schema's columns from a training file.
func (s *Set) chooseColumns(t *table, opts Options) (*source, error) {
	w, err := t.findWishes(opts)
	if err != nil {
		return nil, err
	}
	t.spellOut(maps.Keys(w.asText))
	src := &source{}
	if src.surveys, src.rows, err = surveyColumns(t, w.asText); err != nil {
		return nil, err
	}
	if src.label, err = s.findLabel(t, src, w.dropped, opts); err != nil {
		return nil, err
	}
	if err := s.assignRoles(t, src, w); err != nil {
		return nil, err
	}

	// Whether a column tells the rows apart shows only in its survey as text.
	var wordy []int
	for j, c := range s.Schema.Columns {
		if c.Role == RoleText || c.Role == RoleNumber && src.surveys[j].mayNumberRows(c.Name, src.rows) {
			wordy = append(wordy, j)
		}
	}
	asText, err := resurveyAsText(t, wordy, src.surveys)
	if err != nil {
		return nil, err
	}
	s.leaveOutIdentifiers(t, src, asText, w.kept, opts.Legacy)
	return src, s.listCategories(t, asText, src.rows, opts.GapCategories)
}

// assignRoles lists the columns in the schema, each with the role that its cells or a flag give it.
func (s *Set) assignRoles(t *table, src *source, w wishes) error {
	width := len(t.names) // a separator at the end of each row makes no column
	for width > src.label+1 && src.surveys[width-1].filled == 0 && t.names[width-1] == "" {
		width--
	}
	s.Schema.Columns, src.places = make([]Column, width), make([]int, width)
	var empty []string
	for j := range width {
		c := &s.Schema.Columns[j]
		c.Name, c.Role, src.places[j] = t.names[j], RoleIgnored, j
		switch {
		case j == src.label:
			c.Role = RoleLabel
		case w.dropped[j]:
		case t.declares(j, RoleText) && src.surveys[j].named == 0:
			empty = append(empty, t.column(j))
		case w.asText[j]:
			c.Role = RoleText
		case t.isIndex(j) && !w.kept[j]:
			s.note("%s is taken for a row index, and left out", t.column(j))
		case t.declares(j, RoleNumber):
			c.Role = RoleNumber
		case t.missing != nil && src.surveys[j].numbers == 0 && src.surveys[j].named > 0:
			c.Role = RoleText // even if its words are all such as NA
		default:
			role, odd, err := src.surveys[j].role()
			if err != nil {
				return fmt.Errorf("line %d, %s: %s %w; correct it, or pass --text %d to read the column as categories, or --drop %[5]d",
					odd.line, t.column(j), quote(odd.text), err, j+1)
			}
			if c.Role = role; role == RoleIgnored {
				empty = append(empty, t.column(j))
			}
		}
	}
	s.noteColumns("warning: left out for having no values: %s", empty)
	return nil
}

// listCategories fills in the categories of the schema's text columns.
func (s *Set) listCategories(t *table, surveys []survey, rows int, withGaps bool) error {
	var text []string
	for j := range s.Schema.Columns {
		c := &s.Schema.Columns[j]
		if c.Role != RoleText {
			continue
		}
		c.Categories = surveys[j].categories()
		if len(c.Categories) > maxCategories || len(surveys[j].distinct) == mostSpellings {
			return fmt.Errorf("%s has more than the limit of %d categories; --drop %d leaves it out", t.column(j), maxCategories, j+1)
		}
		text = append(text, fmt.Sprintf("%s with %s", t.column(j), count(len(c.Categories), "value")))
		if withGaps && len(c.Categories) > 0 && rows-surveys[j].named >= fewestGaps {
			c.Categories = slices.Insert(c.Categories, 0, gapCategory)
		}
	}
	s.noteColumns("text, read as indicators: %s", text)
	return nil
}

func (s *Set) noteColumns(format string, columns []string) {
	if len(columns) > 0 {
		s.note(format, list(columns))
	}
}
