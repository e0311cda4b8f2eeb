package dataset

import (
	"cmp"
	"errors"
	"fmt"
	"iter"
	"slices"
	"strconv"
)

// table is where the data of a CSV or ARFF file stands.
type table struct {
	names   []string // of each column; all empty if there is no header
	named   bool     // there is a header
	first   row      // the header, or else the first row of data
	arff    *arff    // nil for CSV
	missing missingWords

	// hollow is the line of a row of empty cells above some row of data, or zero. It is set by each.
	hollow int
}

// dataRow is a row of data. It is valid until the next is read.
type dataRow struct {
	line  int
	cells []string // one for each column
	given []int    // the columns to look at, in any order; a sparse row has "0" in the rest
}

// each calls f with every row of data. A cell that holds one of the user's words
// for a missing value comes empty.
func (t *table) each(f func(dataRow) error) error {
	visit := f
	if t.missing != nil {
		listed := t.missing.matcher()
		visit = func(r dataRow) error {
			for _, j := range r.given {
				if listed(r.cells[j]) {
					r.cells[j] = ""
				}
			}
			return f(r)
		}
	}
	if t.arff != nil {
		return t.arff.each(t, visit)
	}
	return t.eachRecord(visit)
}

func (t *table) eachRecord(f func(dataRow) error) error {
	r := t.first.from
	if t.named {
		r.next()
	}
	width, needed := len(t.names), extent(t.first.cells)
	all := countTo(width)
	for r.next() {
		if len(r.cells) < needed || extent(r.cells) > width {
			hint := ""
			if r.separator == ' ' {
				hint = "; spaces split the columns, so a cell that is empty or holds a space needs quotes"
			}
			if r.line-t.first.line <= mostTitles {
				hint += " (if the table starts further down, pass --skip)"
			}
			return fmt.Errorf("line %d has %s, but line %d has %d%s", r.line, count(len(r.cells), "cell"), t.first.line, width, hint)
		}
		if r.hollow > t.first.line {
			t.hollow = cmp.Or(t.hollow, r.hollow)
		}
		for len(r.cells) < width {
			r.cells = append(r.cells, "")
		}
		if err := f(dataRow{r.line, r.cells[:width], all}); err != nil {
			return err
		}
	}
	return r.err
}

// countTo returns 0 to n-1.
func countTo(n int) []int {
	numbers := make([]int, n)
	for i := range numbers {
		numbers[i] = i
	}
	return numbers
}

// column names column j in a message.
func (t *table) column(j int) string {
	if t.names[j] == "" {
		return "column " + strconv.Itoa(j+1)
	}
	return fmt.Sprintf("column %d (%s)", j+1, quote(t.names[j]))
}

// declares reports whether the file itself gives column j a role.
func (t *table) declares(j int, role Role) bool {
	return t.arff != nil && t.arff.attributes[j].role == role
}

// spellOut makes sparse rows give these columns even where they are 0. That
// matters if 0 is a category, or stands for a missing cell.
func (t *table) spellOut(columns iter.Seq[int]) {
	if t.arff != nil {
		for j := range columns {
			t.arff.attributes[j].always = true
		}
	}
}

// source says where a file keeps the columns of a schema.
type source struct {
	places  []int // of each column of the schema, or absent
	label   int   // or absent
	surveys []survey
	rows    int
}

// readTable reads a table in two passes. The first finds what each column holds,
// and the second makes the features. It returns the rows' grouper, if they are
// to be grouped.
func (s *Set) readTable(text string, classes *classes, opts Options) (*grouper, error) {
	if opts.Features != 0 || opts.IndexBase != nil {
		return nil, errors.New("--features and --index-base are for LIBSVM files, and this is a table")
	}
	if opts.Missing != nil {
		s.Schema.Missing = newMissingWords(opts.Missing)
	}
	open, find := s.findTable, s.matchColumns
	if opts.Format == ARFF {
		open = s.openARFF
	}
	if opts.Schema == nil {
		find = s.chooseColumns
	}
	t, err := open(text, opts)
	if err != nil {
		return nil, err
	}
	if t.missing = s.Schema.Missing; t.missing.matcher()("0") {
		t.spellOut(slices.Values(countTo(len(t.names))))
	}
	src, err := find(t, opts)
	if err != nil {
		return nil, err
	}
	groups, err := s.findGroups(t, src, opts)
	if err != nil {
		return nil, err
	}
	return groups, s.encodeRows(t, src, classes, groups, opts.Decimal)
}

// encodeRows makes the second pass.
func (s *Set) encodeRows(t *table, src *source, classes *classes, groups *grouper, decimal byte) error {
	encoders, err := s.newEncoders(t, src, decimal)
	if err != nil {
		return err
	}
	rows := newRowEncoder(t, encoders)
	unlabelled, firstUnlabelled := 0, 0
	err = t.each(func(r dataRow) error {
		class := 0
		if src.label != absent {
			class = classes.add(r.cells[src.label], r.line)
		}
		if class == 0 && classes.training {
			unlabelled, firstUnlabelled = unlabelled+1, cmp.Or(firstUnlabelled, r.line)
			return nil
		}
		if err := rows.encode(s, r); err != nil {
			return err
		}
		if groups != nil && groups.place != absent {
			groups.add(r.cells[groups.place])
		}
		s.endRow(r.line, class)
		return nil
	})
	if err != nil {
		return err
	}
	if classes.training && len(classes.found) != 2 {
		if len(s.Label) == 0 {
			return fmt.Errorf("no row has a label%s", t.labelHint(src.label))
		}
		if unlabelled > 0 {
			classes.hint = fmt.Sprintf(", and missing in %s, from line %d", count(unlabelled, "row"), firstUnlabelled)
		}
		classes.hint += t.labelHint(src.label)
	}
	if unlabelled > 0 {
		s.warn("skipped %s with no label, from line %d", count(unlabelled, "row"), firstUnlabelled)
	}
	if t.hollow > 0 && !classes.training {
		s.warn("rows whose cells are all empty, as on line %d, are skipped and get no prediction", t.hollow)
	}
	return s.fillGaps(t, encoders, classes.training)
}
