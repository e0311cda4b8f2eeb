package dataset

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"
)

// arff is the header of a file in Weka's Attribute-Relation File Format, and the
// text below it.
type arff struct {
	relation   string
	wekaTokens bool // see [arffLine]
	attributes []attribute
	data       string
	dataLine   int // of @data
}

// attribute is the declaration of a column.
type attribute struct {
	role    Role
	values  map[string]bool // of a nominal attribute, as declared and folded; otherwise nil
	omitted string          // the value where a sparse row gives none
	always  bool            // a sparse row that gives none still needs a look
}

// syntaxError is a line that could not be split into what the header declares.
type syntaxError struct {
	line int
	error
}

// soundLines returns how many lines were split before a reading failed.
func soundLines(err error) int {
	if syntax, is := errors.AsType[syntaxError](err); is {
		return syntax.line - 1
	}
	return math.MaxInt
}

// isSparse reports whether the first row is written in the sparse form.
func (a *arff) isSparse() bool {
	for line := range strings.Lines(a.data) {
		if line = strings.TrimSpace(line); !isComment(line) {
			return line[0] == '{'
		}
	}
	return false
}

// isComment reports whether a trimmed line of an ARFF file holds nothing to read.
func isComment(line string) bool { return line == "" || line[0] == '%' }

// keyword splits a line of the header into its first word, in lower case, and the rest.
func keyword(line string) (word, rest string) {
	word, rest = nextToken(line)
	return strings.ToLower(word), rest
}

// isARFF reports whether an attribute is declared near the top of text.
func isARFF(text string) bool {
	others := 0
	for line := range strings.Lines(text) {
		if line = strings.TrimSpace(line); isComment(line) {
			continue
		}
		if word, _ := keyword(line); word == "@attribute" {
			return true
		}
		if others++; others > mostTitles {
			break
		}
	}
	return false
}

// openARFF reads the header of an ARFF file.
func (s *Set) openARFF(text string, opts Options) (*table, error) {
	t := &table{named: true, arff: &arff{wekaTokens: opts.wekaTokens}}
	number := 0
	for line := range strings.Lines(text) {
		number, text = number+1, text[len(line):]
		if line = strings.TrimSpace(line); isComment(line) || line[0] == '#' {
			continue
		}
		var err error
		switch word, rest := keyword(line); {
		case word == "@relation":
			t.arff.relation = rest
		case word == "@attribute":
			if len(t.names) == 0 {
				t.first.line = number
			}
			err = s.declare(t, rest, opts.Schema == nil)
		case strings.HasPrefix(word, "@data") && isComment(strings.TrimSpace(line[len("@data"):])):
			if len(t.names) == 0 {
				return nil, fmt.Errorf("line %d: no @attribute stands above @data", number)
			}
			t.arff.data, t.arff.dataLine = text, number
			return t, nil
		case len(t.names) == 0:
			err = fmt.Errorf("%s is not part of an ARFF header (--skip passes over titles)", quote(line))
		default:
			err = fmt.Errorf("%s is neither an @attribute nor the line @data, which must stand above the rows", quote(line))
		}
		if err != nil {
			return nil, syntaxError{number, fmt.Errorf("line %d: %w", number, err)}
		}
	}
	return nil, errors.New("the ARFF header does not end in a line @data")
}

// declare adds the column that the rest of an @attribute line describes.
func (s *Set) declare(t *table, line string, training bool) error {
	if len(t.names) == maxColumns {
		return fmt.Errorf("there are more than the limit of %d columns", maxColumns)
	}
	l := arffLine{text: line, wekaTokens: t.arff.wekaTokens}
	name := l.value(" \t{")
	t.names = append(t.names, strings.Clone(tidy(name)))
	column := t.column(len(t.names) - 1)

	var a attribute
	if l.take('{') {
		values := l.list(",}")
		if l.err == nil && !l.take('}') {
			return fmt.Errorf("the values of %s do not end in } on this line", column)
		}
		if a = nominal(values); training {
			s.checkNominal(column, values)
		}
	} else {
		switch kind := l.value(" \t["); strings.ToLower(kind) {
		case "numeric", "real", "integer":
			a = attribute{role: RoleNumber, omitted: "0"}
		case "string", "date":
			a = attribute{role: RoleText}
		case "relational":
			return fmt.Errorf("%s is relational, and tables within a table are not read", column)
		default:
			if l.err == nil {
				return fmt.Errorf("%s has the type %s, not numeric, real, integer, string, date or {values}; a name with spaces needs quotes",
					column, quote(kind))
			}
		}
	}
	a.always = a.omitted != "0" || a.role == RoleText
	t.arff.attributes = append(t.arff.attributes, a)
	return l.err
}

// nominal returns the attribute that has these values. One of 0 and 1 is read as
// a number, as it would be in CSV, so that sparse rows stay sparse.
func nominal(values []string) attribute {
	a := attribute{role: RoleText, values: map[string]bool{}}
	if len(values) > 0 {
		a.omitted = values[0]
	}
	if slices.Equal(slices.Sorted(slices.Values(values)), []string{"0", "1"}) {
		a.role = RoleNumber
	}
	for _, value := range values {
		a.values[value], a.values[categoryKey(value)] = true, true
	}
	return a
}

// checkNominal looks for declared values that a table would not tell apart from
// a missing cell, or from each other.
func (s *Set) checkNominal(column string, values []string) {
	spellings := map[string]string{}
	for _, value := range values {
		key := categoryKey(value)
		if key != "" && key != "?" && s.Schema.Missing.has(key) {
			s.Schema.Missing = missingWords{"?"}
		}
		if other, met := spellings[key]; met && other != value {
			s.warn("%s and %s in %s are read as one category", quote(other), quote(value), column)
		}
		spellings[key] = value
	}
}
