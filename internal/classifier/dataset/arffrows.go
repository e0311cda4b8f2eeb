package dataset

import (
	"errors"
	"fmt"
	"strconv"
	"strings"
)

// arffLine is what is left to read of one line of an ARFF file.
//
// People and other programs write New York and 50% without quotes, and nothing
// for a missing value, so a file is first read that way. If that fails it is read
// with wekaTokens, as Weka does: any run of blanks and commas splits values, and
// any % outside quotes starts a comment.
type arffLine struct {
	text       string
	wekaTokens bool
	err        error
}

// done reports whether no more than a comment is left.
func (l *arffLine) done() bool {
	if l.text = strings.TrimLeft(l.text, " \t"); l.wekaTokens {
		l.text = strings.TrimLeft(l.text, ", \t")
	}
	return isComment(l.text)
}

// take reads c if it comes next.
func (l *arffLine) take(c byte) bool {
	if l.done() || l.text[0] != c {
		return false
	}
	l.text = l.text[1:]
	return true
}

// value reads a value in quotes, or one that runs up to any of the ends or to a
// comment. A % starts a comment unless it follows the value at once, as in 12%.
func (l *arffLine) value(ends string) string {
	if l.done() {
		return ""
	}
	if l.text[0] == '\'' || l.text[0] == '"' {
		return strings.TrimSpace(l.quoted())
	}
	if l.wekaTokens {
		ends = ", \t%{}'\"" + ends
	}
	end := 0
	for ; end < len(l.text) && strings.IndexByte(ends, l.text[end]) < 0; end++ {
		if l.text[end] == '%' && l.text[end-1] <= ' ' {
			break
		}
	}
	value := l.text[:end]
	l.text = l.text[end:]
	return strings.TrimSpace(value)
}

var unescape = strings.NewReplacer(`\\`, `\`, `\'`, `'`, `\"`, `"`, `\%`, `%`, `\n`, "\n", `\r`, "\r", `\t`, "\t")

func (l *arffLine) quoted() string {
	for end := 1; end < len(l.text); end++ {
		switch l.text[end] {
		case '\\':
			end++
		case l.text[0]:
			value := l.text[1:end]
			if l.text = l.text[end+1:]; strings.Contains(value, `\`) {
				return unescape.Replace(value)
			}
			return value
		}
	}
	l.text, l.err = "", errors.New("a quote is never closed")
	return ""
}

// list reads values with commas between them.
func (l *arffLine) list(ends string) (values []string) {
	for more := true; more; more = l.take(',') || l.wekaTokens && l.hasValue() {
		if l.hasValue() && l.text[0] != ',' { // a stray comma declares nothing
			values = append(values, l.value(ends))
		}
	}
	return values
}

// hasValue reports whether a value comes next, and not a brace or the end.
func (l *arffLine) hasValue() bool { return !l.done() && l.text[0] != '{' && l.text[0] != '}' }

// arffRows reads the rows of an ARFF file, each in time that follows its text.
type arffRows struct {
	*arff
	dataRow
	all    []int // every column
	always []int // the columns that every row needs a look at
	listed []int // the last line on which a sparse row gave each column
	sparse []int // holds given, for a sparse row
}

func (a *arff) each(t *table, f func(dataRow) error) error {
	width := len(a.attributes)
	r := arffRows{arff: a, all: countTo(width), listed: make([]int, width)}
	r.dataRow = dataRow{line: a.dataLine, cells: make([]string, width), given: r.all}
	for j := range a.attributes {
		if a.attributes[j].always {
			r.always = append(r.always, j)
		}
	}
	for text := range strings.Lines(a.data) {
		r.line++
		l := arffLine{text: strings.TrimSpace(text), wekaTokens: a.wekaTokens}
		if l.done() || strings.Trim(l.text, ", \t") == "" {
			continue
		}
		if err := r.read(&l); err != nil {
			return syntaxError{r.line, fmt.Errorf("line %d: %w", r.line, err)}
		}
		for _, j := range r.given {
			cell, declared := r.cells[j], a.attributes[j].values
			if cell == "?" {
				r.cells[j] = ""
			} else if declared != nil && cell != "" && !declared[cell] && !declared[categoryKey(cell)] {
				return syntaxError{r.line, fmt.Errorf("line %d, %s: %s is not among the values that its @attribute declares", r.line, t.column(j), quote(cell))}
			}
		}
		if err := f(r.dataRow); err != nil {
			return err
		}
	}
	return nil
}

func (r *arffRows) read(l *arffLine) error {
	for _, j := range r.given {
		r.cells[j] = r.attributes[j].omitted
	}
	read := r.readDense
	if l.take('{') {
		read = r.readSparse
	}
	if err := read(l); l.err != nil {
		return l.err
	} else if err != nil {
		return err
	}
	for l.take(',') { // separators at the end of a row make no cells
	}
	switch {
	case l.done():
		return nil
	case l.take('{'):
		return errors.New("the row ends in a weight, and " + noWeights)
	}
	return fmt.Errorf("%s follows the values of the %s", quote(l.text), count(len(r.cells), "attribute"))
}

// readDense reads a value for each attribute. Commas split them or, on a line
// that has none after its first value, blanks do.
func (r *arffRows) readDense(l *arffLine) error {
	r.given = r.all
	trial := *l
	trial.value(",")
	blanks := trial.text != "" && trial.text[0] <= ' ' || trial.done()
	commas := !l.wekaTokens && (trial.take(',') || !blanks)
	for j := range r.cells {
		if l.wekaTokens && !l.hasValue() {
			l.text = ""
		}
		if j > 0 && (commas && !l.take(',') || !commas && l.done()) {
			if !l.done() {
				return fmt.Errorf("text follows the closing quote of %s; a quote inside quotes needs a \\ before it", quote(r.cells[j-1]))
			}
			return fmt.Errorf("there are values for %d of the %s", j, count(len(r.cells), "attribute"))
		}
		if commas {
			r.cells[j] = l.value(",")
		} else {
			r.cells[j] = l.value(" \t")
		}
	}
	return nil
}

// readSparse reads pairs of an index from 0 and a value, up to the closing brace.
func (r *arffRows) readSparse(l *arffLine) error {
	r.sparse = append(r.sparse[:0], r.always...)
	for more := !l.take('}'); more; more = !l.take('}') {
		if l.done() {
			return errors.New("the sparse row does not end in }")
		}
		index := l.value(" \t,}")
		j, err := strconv.Atoi(index)
		switch {
		case err != nil || j < 0 || j >= len(r.cells):
			return fmt.Errorf("%s is not the index of an attribute, from 0 to %d", quote(index), len(r.cells)-1)
		case r.listed[j] == r.line:
			return fmt.Errorf("index %d occurs twice", j)
		}
		before, hadValue := len(l.text), l.hasValue()
		if r.cells[j], r.listed[j] = l.value(",}"), r.line; r.cells[j] == "" && (before-len(l.text) < len(` ''`) || !hadValue) {
			return fmt.Errorf("index %d has no value", j)
		}
		if !r.attributes[j].always {
			r.sparse = append(r.sparse, j)
		}
		l.take(',')
	}
	r.given = r.sparse
	return nil
}
