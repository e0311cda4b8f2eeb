package dataset

import (
	"slices"
	"strconv"
)

type rowKind int

const (
	data rowKind = iota
	header
	unsure
)

// judge says whether row i is a header.
func (l *layout) judge(i int) rowKind {
	cells := l.rows[i].cells
	if namesEveryFeature(cells, l.opts.Schema) {
		return header
	}
	if kind := l.judgeCount(i); kind != data {
		return kind
	}
	words, numbers := 0, 0 // in columns of numbers
	for j, cell := range cells {
		numeric := j < len(l.numeric) && l.numeric[j]
		switch {
		case isNumber(cell):
			if numeric {
				numbers++
			}
		case cell != "" && l.names[fold(cell)] && !l.recurs(i, j):
			return header
		case numeric && isWord(cell):
			words++
		}
	}
	switch {
	case words == 1 && numbers == 0 && l.recurs(i, extent(cells)-1):
		return unsure // it ends in what may be a label
	case words > 0 && numbers == 0:
		return header
	case words > 0:
		return unsure
	case numbers > 0:
		return data
	case i == len(l.rows)-1 && l.opts.Schema != nil:
		return data // a lone row, with no name that the model knows
	}
	return l.judgeText(i)
}

// namesEveryFeature reports whether cells hold the names of all the model's
// features, once each, and nothing but its names. That finds a header of
// numbers, such as years.
func namesEveryFeature(cells []string, schema *Schema) bool {
	if schema == nil {
		return false
	}
	left := map[string]int{}
	for _, cell := range cells {
		if cell != "" {
			left[cell]++
		}
	}
	for _, c := range schema.Columns {
		if c.features() > 0 && (left[c.Name] == 0 || slices.Contains(c.Categories, fold(c.Name))) {
			return false
		}
		if left[c.Name]--; left[c.Name] <= 0 {
			delete(left, c.Name)
		}
	}
	return len(left) == 0
}

// judgeText judges a row with no numbers: values come again, and names do not.
func (l *layout) judgeText(i int) rowKind {
	filled, recurring := 0, 0
	for j, cell := range l.rows[i].cells {
		if cell == "" {
			continue
		}
		if filled++; l.recurs(i, j) || l.isCategory(j, cell) {
			recurring++
		}
	}
	switch {
	case recurring == 0:
		return header
	case 2*recurring > filled:
		return data
	}
	return unsure
}

// recurs reports whether cell j of row i stands again further down its column.
func (l *layout) recurs(i, j int) bool {
	key := fold(l.rows[i].cells[j])
	return slices.ContainsFunc(l.rows[i+1:], func(r row) bool {
		return j < len(r.cells) && fold(r.cells[j]) == key
	})
}

// isCategory reports whether the model knows cell as a value of column j.
func (l *layout) isCategory(j int, cell string) bool {
	known := l.opts.Schema
	return known != nil && j < len(known.Columns) && slices.Contains(known.Columns[j].Categories, fold(cell))
}

// oddCell returns a cell of row i that does not look like data.
func (l *layout) oddCell(i int) string {
	cells := l.rows[i].cells
	for j, cell := range cells[:min(len(cells), len(l.numeric))] {
		if l.numeric[j] && isWord(cell) {
			return cell
		}
	}
	for j, cell := range cells {
		if !l.recurs(i, j) {
			return cell
		}
	}
	return cells[0]
}

// judgeCount judges row i by whether it has the names that pandas gives to
// columns without any: 0, 1, 2 and so on, perhaps between an index and a label.
func (l *layout) judgeCount(i int) rowKind {
	cells := l.rows[i].cells
	last := len(cells) - 1
	if cells[0] == "" {
		cells = cells[1:]
	}
	n := 0
	for n < len(cells) && cells[n] == strconv.Itoa(n) {
		n++
	}
	const beyondChance = 6
	switch {
	case len(cells) < 3 || n < len(cells)-1 || n < len(cells) && !isWord(cells[n]):
		return data
	case n >= beyondChance, l.opts.Schema == nil && !l.recurs(i, last):
		return header
	case i == len(l.rows)-1:
		return data
	case n < len(cells):
		return data // it ends in a label
	}
	return unsure
}
