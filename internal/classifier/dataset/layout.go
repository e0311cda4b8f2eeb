package dataset

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
	"strconv"
	"strings"
)

// mostTitles is how many rows may stand above a header.
const mostTitles = 30

// findTable finds the separator, the titles above the table, and its header.
func (s *Set) findTable(text string, opts Options) (*table, error) {
	separator := opts.Separator
	if separator == 0 {
		separator = findSeparator(text, opts.Schema)
	}
	rows, err := sample(text, cmp.Or(separator, ','))
	switch {
	case err != nil:
		return nil, err
	case len(rows) == 0:
		return nil, errNoRows
	case separator == 0 && opts.Schema == nil:
		return nil, errors.New("found neither index:value pairs, nor columns split by a comma, semicolon, tab, bar or spaces")
	case separator == ' ':
		joinComments(rows)
	}

	l := newLayout(rows, opts)
	start := l.start()
	t := &table{first: rows[start], names: make([]string, len(rows[start].cells))}
	if opts.Header != nil {
		t.named = *opts.Header
	} else if kind := l.judge(start); kind == unsure {
		return nil, fmt.Errorf("line %d may be a header, or data that holds %s; pass --header or --header=false",
			t.first.line, quote(l.oddCell(start)))
	} else {
		t.named = kind == header
	}
	if t.named {
		if lacksIndexName(rows[start:]) {
			t.names, t.first.cells = append(t.names, ""), slices.Insert(t.first.cells, 0, "")
		}
		for j, name := range t.first.cells {
			t.names[j] = strings.Clone(tidy(name))
		}
		t.names[0] = strings.TrimPrefix(t.names[0], "# ") // as NumPy writes a header
	}
	if start > 0 {
		s.note("the table starts on line %d; what stands above it was skipped", t.first.line)
	}
	return t, nil
}

// joinComments gives the leading comments of a table split by spaces the form
// that they have in any other: "# " starts the first cell, and only one with a
// word for each column, as NumPy writes a header, has more cells.
func joinComments(rows []row) {
	width := len(rows[len(rows)-1].cells)
	for i := 0; i < len(rows)-1 && strings.HasPrefix(rows[i].cells[0], "#"); i++ {
		switch cells := rows[i].cells; {
		case len(cells) == width && isNumber(rows[i+1].cells[0]): // a header, whose first name is # or starts with it
		case len(cells) == width+1 && cells[0] == "#":
			cells[1] = "# " + cells[1]
			rows[i].cells = cells[1:]
		case len(cells) != width || cells[0] == "#":
			rows[i].cells = []string{"# " + strings.Join(cells, " ")}
		}
	}
}

// lacksIndexName reports whether the rows below a header have one cell more, in
// front, that numbers them from 0 or 1. R's write.table saves a table so.
func lacksIndexName(rows []row) bool {
	const fewestRows = 3
	names, body := rows[0].cells, rows[1:]
	if len(body) < fewestRows || !slices.ContainsFunc(body, func(r row) bool { return extent(r.cells) > len(names) }) {
		return false
	}
	from := 0
	if body[0].cells[0] == "1" {
		from = 1
	}
	for i, r := range body {
		if len(r.cells) != len(names)+1 || r.cells[0] != strconv.Itoa(from+i) {
			return false
		}
	}
	return true
}

// layout judges the first rows of a file by the ones that follow.
type layout struct {
	rows    []row
	opts    Options
	filled  []bool          // the column has values
	numeric []bool          // most of them are numbers
	names   map[string]bool // folded names that only a header would hold
}

func newLayout(rows []row, opts Options) *layout {
	l := &layout{rows: rows, opts: opts, names: map[string]bool{}}
	for _, name := range labelNames {
		l.names[name] = true
	}
	if opts.Label != "" {
		l.names[fold(opts.Label)] = true
	}
	if opts.Schema != nil {
		for _, c := range opts.Schema.Columns {
			l.names[fold(c.Name)] = true
		}
		for _, c := range opts.Schema.Columns {
			for _, category := range c.Categories {
				delete(l.names, category)
			}
		}
		delete(l.names, fold(opts.Schema.Negative))
		delete(l.names, fold(opts.Schema.Positive))
	}

	body := laterHalf(rows)
	width := 0
	for _, r := range body {
		width = max(width, extent(r.cells))
	}
	l.filled, l.numeric = make([]bool, width), make([]bool, width)
	lead := make([]int, width) // of numbers over words
	for _, r := range body {
		for j, cell := range r.cells[:extent(r.cells)] {
			l.filled[j] = l.filled[j] || cell != ""
			if isNumber(cell) {
				lead[j]++
			} else if isWord(cell) {
				lead[j]--
			}
			l.numeric[j] = lead[j] > 0
		}
	}
	return l
}

// start returns the first row of the table.
func (l *layout) start() int {
	if l.opts.Skip > 0 {
		return 0
	}
	start := 0
	for start < len(l.rows)-1 && l.isTitle(start) {
		start++
	}
	// Export details and the names of groups of columns fill several cells, but
	// not all. They are titles only if a header follows.
	for i := start; i < min(start+mostTitles, len(l.rows)); i++ {
		if l.isFull(i) {
			if i > start && slices.Contains(l.numeric, true) && l.judge(i) == header {
				return i
			}
			break
		}
	}
	if start > 0 && l.isFull(start-1) && l.judge(start) == data {
		return start - 1 // a header written as a comment
	}
	return start
}

// isTitle reports whether row i is a comment, or one phrase above several columns.
func (l *layout) isTitle(i int) bool {
	cells := l.rows[i].cells
	return strings.HasPrefix(cells[0], "# ") || len(l.filled) > 1 && extent(cells) == 1 && isWord(cells[0])
}

// isFull reports whether row i has a cell over each column with values. The
// first may be an unnamed index.
func (l *layout) isFull(i int) bool {
	cells := l.rows[i].cells
	for j, filled := range l.filled {
		if filled && j > 0 && (j >= len(cells) || cells[j] == "") {
			return false
		}
	}
	return true
}
