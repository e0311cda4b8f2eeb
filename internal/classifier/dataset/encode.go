package dataset

import (
	"fmt"
	"math"
	"slices"
	"strings"
	"unicode"
)

// encoder turns the cells of one column into features.
type encoder struct {
	*Column
	place   int // in the file
	feature int // the first
	decimal byte

	category map[string]int // of each folded value, and each spelling met
	counts   []int          // the cells of each category

	numbers    int
	sum, first float64
	varies     bool // some number differs from the first

	blank   int // missing cells
	unknown int // cells of a category that the schema lacks

	gapWord string // the first missing cell of a text column that is a word
}

// What encoder.category holds for a cell of no category.
const (
	blankCell = -1 - iota
	unknownCell
)

func (s *Set) newEncoders(t *table, src *source, decimal byte) (encoders []encoder, err error) {
	var numeric []int
	values := 0
	for k := range s.Schema.Columns {
		c := &s.Schema.Columns[k]
		if c.features() == 0 {
			continue
		}
		e := encoder{Column: c, place: src.places[k], feature: s.Features}
		if c.Role == RoleNumber {
			numeric = append(numeric, e.place)
		} else {
			e.counts = make([]int, len(c.Categories))
			e.category = make(map[string]int, len(c.Categories))
			for i, key := range c.Categories {
				e.category[key] = i
			}
		}
		encoders = append(encoders, e)
		values += src.surveys[e.place].nonzero
		if s.Features += c.features(); s.Features > MaxFeatures {
			return nil, fmt.Errorf("the columns make more than the limit of %d features", MaxFeatures)
		}
	}
	if err := s.reserve(src.rows, values); err != nil {
		return nil, err
	}

	if t.arff != nil {
		decimal = '.'
	}
	if decimal == 0 {
		decimal, err = findDecimal(t, src.surveys, numeric)
	}
	for i := range encoders {
		encoders[i].decimal = decimal
	}
	return encoders, err
}

// rowEncoder turns rows into features.
type rowEncoder struct {
	table    *table
	encoders []encoder
	ofColumn []int // the encoder of each column of the file, or absent
	all, due []int // encoders, in order
}

func newRowEncoder(t *table, encoders []encoder) *rowEncoder {
	re := &rowEncoder{table: t, encoders: encoders, ofColumn: slices.Repeat([]int{absent}, len(t.names)), all: countTo(len(encoders))}
	for i, e := range encoders {
		re.ofColumn[e.place] = i
	}
	return re
}

// encode adds the features of a row to the row being read.
func (re *rowEncoder) encode(s *Set, r dataRow) error {
	due := re.all
	if sparse := len(r.given) < len(r.cells); sparse {
		re.due = re.due[:0]
		for _, j := range r.given {
			if i := re.ofColumn[j]; i != absent {
				re.due = append(re.due, i)
			}
		}
		slices.Sort(re.due)
		due = re.due
	}
	for _, i := range due {
		if e := &re.encoders[i]; !e.encode(s, r.cells[e.place]) {
			return fmt.Errorf("line %d, %s: %s is not a number", r.line, re.table.column(e.place), quote(r.cells[e.place]))
		}
	}
	return nil
}

// encode adds a cell to the row being read, or reports that it should have been a number.
func (e *encoder) encode(s *Set, cell string) bool {
	if e.Role == RoleText {
		switch i := e.lookUp(cell, s.Schema.Missing); i {
		case blankCell:
			e.blank++
		case unknownCell:
			e.unknown++
		default:
			e.counts[i]++
			s.add(e.feature+i, 1)
			return true
		}
		s.add(e.feature, math.NaN())
		return true
	}
	if value, ok := parseCell(cell, e.decimal); ok {
		if e.numbers++; e.numbers == 1 {
			e.first = value
		}
		e.sum += value
		e.varies = e.varies || value != e.first
		s.add(e.feature, value)
		return true
	}
	e.blank++
	s.add(e.feature, math.NaN())
	return missingNumber(fold(cell))
}

func (e *encoder) lookUp(cell string, missing missingWords) int {
	i, met := e.category[cell]
	if met {
		return i
	}
	key := categoryKey(cell)
	if i, met = e.category[key]; !met {
		if i = unknownCell; missing.has(key) {
			if i = blankCell; e.HasGapCategory() {
				i = 0
			}
			if e.gapWord == "" && strings.ContainsFunc(key, unicode.IsLetter) {
				e.gapWord = cell
			}
		}
	}
	if len(e.category) < mostSpellings {
		e.category[cell] = i
	}
	return i
}
