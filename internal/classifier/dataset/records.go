package dataset

import (
	"fmt"
	"slices"
	"strings"
)

// records splits text into rows of trimmed cells, and passes over empty rows.
// encoding/csv does not serve: a space after a closing quote is an error to it
// or, with LazyQuotes, silently joins cells.
type records struct {
	text      string // not yet read
	separator byte
	passed    int // line ends before text

	line  int      // on which the current row starts
	cells []string // of the current row, valid until the next
	err   error

	// hollow is the last line passed over on the way to the current row that had
	// cells, all empty, such as ",," or `""`. It is zero if there was none.
	hollow int
}

// next reads a row. It returns false at the end of the text, or on an error.
func (r *records) next() bool {
	r.hollow = 0
	for r.err == nil && r.text != "" {
		quoted := r.text[0] == '"'
		r.line, r.cells = r.passed+1, r.cells[:0]
		for more := true; more && r.err == nil; {
			var cell string
			cell, more = r.cell()
			if r.cells = append(r.cells, strings.TrimSpace(cell)); len(r.cells) > maxColumns {
				r.err = fmt.Errorf("line %d has more than the limit of %d columns", r.line, maxColumns)
			}
		}
		if r.err == nil && extent(r.cells) > 0 {
			return true
		}
		if quoted || len(r.cells) > 1 && r.separator != ' ' {
			r.hollow = r.line
		}
	}
	return false
}

// cell reads one cell and what ends it, and reports whether the row goes on.
func (r *records) cell() (cell string, more bool) {
	r.skipBlanks()
	if strings.HasPrefix(r.text, `"`) {
		cell = r.quoted()
		r.skipBlanks()
	} else {
		end := 0
		for end < len(r.text) && !r.ends(r.text[end]) {
			end++
		}
		cell, r.text = r.text[:end], r.text[end:]
		if r.separator == ' ' {
			r.skipBlanks() // so those at the end of a line make no cell
		}
	}
	switch {
	case r.text == "":
		return cell, false
	case r.text[0] == '\n':
		r.text = r.text[1:]
		r.passed++
		return cell, false
	case r.separator == ' ':
	case r.text[0] == r.separator:
		r.text = r.text[1:]
	default:
		r.err = fmt.Errorf("line %d, column %d: text follows the closing quote of %s; a quote inside quotes must be doubled",
			r.line, len(r.cells)+1, quote(cell))
	}
	return cell, true
}

func (r *records) ends(c byte) bool {
	return c == r.separator || c == '\n' || c == '\t' && r.separator == ' '
}

func (r *records) skipBlanks() {
	for r.text != "" && (r.text[0] == ' ' || r.text[0] == '\t' && r.separator != '\t') {
		r.text = r.text[1:]
	}
}

// quoted reads a cell from its opening quote to its closing one.
func (r *records) quoted() string {
	for end := 1; ; end++ {
		n := strings.IndexByte(r.text[end:], '"')
		if n < 0 {
			r.err = fmt.Errorf("line %d, column %d: a quote is never closed", r.line, len(r.cells)+1)
			r.text = ""
			return ""
		}
		if end += n + 1; !strings.HasPrefix(r.text[end:], `"`) {
			cell := r.text[1 : end-1]
			r.text = r.text[end:]
			r.passed += strings.Count(cell, "\n")
			return strings.ReplaceAll(cell, `""`, `"`)
		}
	}
}

// row is a record that was kept.
type row struct {
	cells []string
	from  records // reads this row next
	line  int
}

// sample returns the first rows of text, from which its layout is judged.
func sample(text string, separator byte) ([]row, error) {
	const mostRows, fewestRows, mostCells = 500, 10, 100_000
	var rows []row
	r := records{text: text, separator: separator}
	for cells := 0; len(rows) < fewestRows || len(rows) < mostRows && cells < mostCells; cells += len(r.cells) {
		from := records{text: r.text, separator: separator, passed: r.passed}
		if !r.next() {
			break
		}
		rows = append(rows, row{slices.Clone(r.cells), from, r.line})
	}
	return rows, r.err
}

// extent returns the number of cells up to the last that is not empty.
func extent(cells []string) int {
	n := len(cells)
	for n > 0 && cells[n-1] == "" {
		n--
	}
	return n
}
