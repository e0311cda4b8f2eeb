package dataset

import (
	"slices"
	"strings"
)

// findSeparator returns the separator of a table, or zero if nothing splits its
// rows. The schema is nil for a training file.
func findSeparator(text string, schema *Schema) byte {
	mark := findMark(text)
	switch {
	case mark == ',' && isLoneFeature(text, schema):
		return ';'
	case spacesSplit(text, mark) && !holdsLoneFeature(text, schema):
		return ' '
	}
	return mark
}

// findMark returns the mark that gives the most rows one width above 1, or zero
// if none splits any. The comma loses a tie, as it may be a decimal mark.
func findMark(text string) byte {
	var best byte
	most := 0.0
	for _, separator := range []byte("\t;|,") {
		rows, err := sample(text, separator)
		total := len(rows)
		if err != nil {
			total++ // the row that could not be split
		}
		if share := float64(commonWidth(rows)) / float64(max(total, 1)); share > most {
			best, most = separator, share
		}
	}
	return best
}

// commonWidth returns the most rows that have one width above 1.
func commonWidth(rows []row) (same int) {
	widths := map[int]int{}
	for _, r := range rows {
		if n := len(r.cells); n > 1 {
			widths[n]++
			same = max(same, widths[n])
		}
	}
	return same
}

// laterHalf returns the rows that are surely data, and no titles.
func laterHalf(rows []row) []row { return rows[len(rows)/2:] }

// spacesSplit reports whether spaces split the columns, rather than the best of
// the marks. Spaces are common inside cells, so a mark that splits the data wins
// unless there is another reason for it to stand there.
func spacesSplit(text string, mark byte) bool {
	bySpaces, spacesErr := sample(text, ' ')
	body := laterHalf(bySpaces)
	if commonWidth(body) == 0 {
		return false
	}
	if mark == 0 {
		return true
	}
	byMark, err := sample(text, mark)
	byMark = laterHalf(byMark)
	onlyInTitles := commonWidth(byMark) == 0
	breaksQuotes := err != nil && spacesErr == nil && commonWidth(body) == len(body)
	if onlyInTitles || breaksQuotes {
		return true
	}
	if commonWidth(bySpaces) < len(bySpaces) {
		return false
	}
	switch mark {
	case ',': // as the decimal mark
		return !anyCell(bySpaces, func(cell string) bool { return strings.Contains(cell, ",") && !isNumber(cell) })
	case '\t': // to line up the columns
		ragged := slices.ContainsFunc(byMark, func(r row) bool { return extent(r.cells) != extent(byMark[0].cells) })
		return ragged || anyCell(byMark, isRunOfNumbers)
	}
	return false
}

func anyCell(rows []row, test func(cell string) bool) bool {
	return slices.ContainsFunc(rows, func(r row) bool { return slices.ContainsFunc(r.cells, test) })
}

// isRunOfNumbers reports whether a cell holds several numbers, split by spaces.
func isRunOfNumbers(cell string) bool {
	parts := strings.Fields(cell)
	return len(parts) > 1 && !isNumber(cell) && !slices.ContainsFunc(parts, isWord)
}

// isLoneFeature reports whether text starts with the name of the model's only
// feature, and nothing else. A comma below it then separates nothing.
func isLoneFeature(text string, schema *Schema) bool {
	r := records{text: text, separator: ';'}
	return r.next() && len(r.cells) == 1 && namesEveryFeature(r.cells, schema)
}

// holdsLoneFeature reports whether the model reads one column, and some whole
// line is its name or one of its values. A space in it then separates nothing.
func holdsLoneFeature(text string, schema *Schema) bool {
	if schema == nil {
		return false
	}
	used := slices.DeleteFunc(slices.Clone(schema.Columns), func(c Column) bool { return c.features() == 0 })
	lines, _ := sample(text, ';')
	return len(used) == 1 && anyCell(lines, func(line string) bool {
		_, known := slices.BinarySearch(used[0].Categories, categoryKey(line))
		return known || fold(line) == fold(used[0].Name) || used[0].Role == RoleNumber && isNumber(line)
	})
}
