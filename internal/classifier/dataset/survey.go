package dataset

import (
	"errors"
	"fmt"
	"maps"
	"math"
	"slices"
	"strings"
)

// cellAt is a cell that a message may name.
type cellAt struct {
	text string
	line int // zero for no cell
}

func (c *cellAt) keepFirst(text string, line int) {
	if c.line == 0 {
		*c = cellAt{text, line}
	}
}

// survey is what a first pass finds in one column.
type survey struct {
	filled, numbers, words int // cells; a word for a missing value is a word
	nonzero                int // filled cells other than 0

	// distinct holds the spellings of words, up to a little past the limit, and
	// whether each names a category. named counts the cells that do, until then.
	distinct map[string]bool
	named    int

	number, word cellAt // the first of each

	// The first number that needs a decimal point, the first that needs a
	// decimal comma, and the first whose value depends on which it is.
	point, comma, either cellAt

	unmarked   bool // some number has neither
	fractional bool // some number is not whole
	measured   bool // some number is not a serial: it has a sign or a mark, or few digits
	counting   bool // the numbers are whole, and each is 1 more than the last
	last       float64
}

// mostSpellings leaves room for several spellings of each category.
const mostSpellings = 4 * maxCategories

// surveyColumns makes the first pass. Columns in asText hold no numbers,
// whatever they look like.
func surveyColumns(t *table, asText map[int]bool) (columns []survey, rows int, err error) {
	columns = make([]survey, len(t.names))
	text := make([]bool, len(t.names))
	for j := range text {
		text[j] = asText[j]
	}
	err = t.each(func(r dataRow) error {
		rows++
		for _, j := range r.given {
			if cell := r.cells[j]; cell != "" {
				columns[j].add(cell, r.line, text[j], t.missing)
			}
		}
		return nil
	})
	if err == nil && rows == 0 {
		err = errNoRows
	}
	return columns, rows, err
}

func (c *survey) add(cell string, line int, asText bool, missing missingWords) {
	if c.filled++; cell != "0" {
		c.nonzero++
	}
	isCategory, seen := c.distinct[cell]
	if !seen && !asText && c.addNumber(cell, line) {
		return
	}
	if c.words++; len(c.distinct) == mostSpellings {
		return
	}
	if !seen {
		if c.distinct == nil {
			c.distinct = map[string]bool{}
		}
		key := fold(cell)
		isCategory = !missing.has(key)
		c.distinct[cell] = isCategory
		if !missingNumber(key) {
			c.word.keepFirst(cell, line)
		}
	}
	if isCategory {
		c.named++
	}
}

func (c *survey) addNumber(cell string, line int) bool {
	value, withPoint := parseCell(cell, '.')
	withComma := withPoint
	if strings.ContainsAny(cell, ".,") {
		_, withComma = parseCell(cell, ',')
		switch {
		case withPoint && withComma:
			c.either.keepFirst(cell, line)
		case withPoint:
			c.point.keepFirst(cell, line)
		case withComma:
			c.comma.keepFirst(cell, line)
		}
	} else if withPoint {
		c.unmarked = true
	}
	if !withPoint && !withComma {
		return false
	}
	c.counting = withPoint && (c.numbers == 0 && value == math.Trunc(value) || c.counting && value == c.last+1)
	c.measured = c.measured || !isSerial(cell)
	c.fractional = c.fractional || !withPoint || value != math.Trunc(value)
	c.number.keepFirst(cell, line)
	c.numbers++
	c.last = value
	return true
}

// resurveyAsText returns the surveys with those of some columns made anew, as
// text, if any of their cells were taken for numbers.
func resurveyAsText(t *table, columns []int, surveys []survey) ([]survey, error) {
	mixed := map[int]bool{}
	for _, j := range columns {
		if surveys[j].numbers > 0 {
			mixed[j] = true
		}
	}
	if len(mixed) == 0 {
		return surveys, nil
	}
	again, _, err := surveyColumns(t, mixed)
	surveys = slices.Clone(surveys)
	for j := range mixed {
		surveys[j] = again[j]
	}
	return surveys, err
}

// categories returns the folded words of the column, sorted.
func (c *survey) categories() []string {
	keys := map[string]struct{}{}
	for word, isCategory := range c.distinct {
		if isCategory {
			keys[strings.Clone(categoryKey(word))] = struct{}{}
		}
	}
	return slices.Sorted(maps.Keys(keys))
}

// role says whether a column holds numbers or text. With both it is an error,
// for which role returns a cell, unless the numbers are a few among many words,
// or serial numbers among codes.
func (c *survey) role() (Role, cellAt, error) {
	switch {
	case c.word.line == 0 && c.numbers == 0:
		return RoleIgnored, cellAt{}, nil
	case c.word.line == 0:
		return RoleNumber, cellAt{}, nil
	case c.numbers > 0 && c.holdsCodes():
		return RoleText, cellAt{}, nil
	case c.numbers > 0 && (c.numbers >= c.words || len(c.categories()) < c.numbers):
		return "", c.word, errors.New("is not a number, as other cells of the column are")
	case c.holdsAmounts():
		return "", c.word, errors.New("is not a plain number: a unit, a currency or a bracket may not stand in the cell")
	}
	return RoleText, cellAt{}, nil
}

// holdsAmounts reports whether the words are numbers with a unit. A few values
// such as 1st, 2nd and 3rd are categories, unless plain numbers stand beside
// them. And letters that differ from cell to cell belong to a code.
func (c *survey) holdsAmounts() bool {
	const fewAmounts, fewUnits = 5, 5
	amounts, units, commonest := 0, map[string]int{}, 0
	for word := range c.distinct {
		if unit, ok := unitOf(word); ok {
			amounts++
			units[unit]++
			commonest = max(commonest, units[unit])
		}
	}
	shareUnits := len(units) <= fewUnits || 2*commonest >= amounts
	return 2*amounts > len(c.distinct) && shareUnits && (amounts > fewAmounts || c.numbers > 0)
}

// findDecimal returns the decimal mark of the columns of numbers. One number
// that can be read only one way decides for all of them.
func findDecimal(t *table, surveys []survey, numeric []int) (byte, error) {
	var point, comma, doubt string
	for _, j := range numeric {
		keepFirst := func(place *string, cell cellAt) {
			if *place == "" && cell.line != 0 {
				*place = fmt.Sprintf("%s on line %d, %s", quote(cell.text), cell.line, t.column(j))
			}
		}
		c, separator := &surveys[j], t.first.from.separator
		keepFirst(&point, c.point)
		keepFirst(&comma, c.comma)
		// 1.234 is in doubt only where a decimal comma is likely, or beside 567.
		if strings.Contains(c.either.text, ",") || separator == ';' || separator != ',' && c.unmarked {
			keepFirst(&doubt, c.either)
		}
	}
	switch {
	case point != "" && comma != "":
		return 0, fmt.Errorf("%s has a decimal point, but %s has a decimal comma; correct one, or pass --text or --drop for its column", point, comma)
	case comma != "":
		return ',', nil
	case point == "" && doubt != "":
		return 0, fmt.Errorf("%s may have a decimal mark or a mark between thousands; pass --decimal point or --decimal comma", doubt)
	}
	return '.', nil
}
