package history

import (
	"bytes"
	"errors"
	"fmt"
	"math"
	"strconv"
	"strings"

	"github.com/saddle/saddle/solver/internal/digits"
	"github.com/saddle/saddle/solver/probe"
)

// This file knows a history that a spreadsheet has saved again.

const resavedRemedy = "as a spreadsheet does; go back to the file that Saddle wrote, or name another"

// checkSeparators refuses a first line that would be a header, had it commas.
func checkSeparators(line []byte) error {
	if bytes.HasPrefix(line, []byte("\xff\xfe")) || bytes.HasPrefix(line, []byte("\xfe\xff")) {
		return errors.New("it has been saved again in UTF-16, " + resavedRemedy)
	}
	bare := strings.ReplaceAll(string(line), `"`, "")
	for separator, name := range map[string]string{";": "semicolons", "\t": "tabs", " ": "spaces", "|": "bars"} {
		if strings.Contains(bare, separator+strings.Join(lastColumns, separator)) || strings.Contains(bare, "sep="+separator) {
			return fmt.Errorf("it has been saved again with %s in place of commas, %s", name, resavedRemedy)
		}
	}
	return nil
}

const (
	// Nine in ten of the numbers that a method computes need fullDigits or more, and a spreadsheet keeps fewer.
	fullDigits = 16
	// A variable with so many values of leastComputed digits has been computed, not typed.
	manyValues, leastComputed = 12, 3
)

// census is what the rows show of their digits.
type census struct {
	full    bool // some number has fullDigits
	most    int
	columns []column
}

type column struct {
	computed map[float64]bool // up to manyValues
	longest  int              // in characters
}

func significant(v float64) int {
	mantissa, _, _ := strings.Cut(strconv.FormatFloat(math.Abs(v), 'e', -1, 64), "e")
	return len(strings.Replace(mantissa, ".", "", 1))
}

func (c *census) add(r row) {
	if c.full {
		return
	}
	for _, v := range r.outputs {
		c.full = c.full || significant(v) >= fullDigits
	}
	for i, v := range r.point {
		if i == len(c.columns) {
			c.columns = append(c.columns, column{computed: map[float64]bool{}})
		}
		n, col := significant(v), &c.columns[i]
		c.full, c.most, col.longest = c.full || n >= fullDigits, max(c.most, n), max(col.longest, len(digits.Append(nil, v)))
		// Halving gives short numbers too, but those are exact in a float32.
		if n >= leastComputed && float64(float32(v)) != v && len(col.computed) < manyValues && !math.IsNaN(v) {
			col.computed[v] = true
		}
	}
}

// CheckDigits refuses a file whose numbers have been rounded. Its rows would answer few queries, and
// those wrongly. continuous returns the digits of a variable, unless it is listed or they are not known.
func (h *File) CheckDigits(continuous func(i int) (probe.Digits, bool)) error {
	for i, col := range h.census.columns {
		d, known := continuous(i)
		filled := d.Characters > 0 && col.longest >= d.Characters-1
		if known && !digits.Coarse(d) && !filled && !h.census.full && len(col.computed) == manyValues && !h.problem.Trust {
			return h.describe(fmt.Errorf("it has been saved again with its numbers rounded to %d digits or fewer, %s", h.census.most, resavedRemedy))
		}
	}
	return nil
}
