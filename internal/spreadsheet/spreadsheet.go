// Package spreadsheet makes the cells of a CSV file safe to open.
package spreadsheet

import "strings"

// AsText returns a copy of cells in which an apostrophe precedes any that a
// spreadsheet would run as a formula.
func AsText(cells []string) []string {
	text := make([]string, len(cells))
	for i, cell := range cells {
		text[i] = cell
		if rest := strings.TrimLeft(cell, " "); rest != "" && strings.IndexByte("=+-@\t\r\n", rest[0]) >= 0 {
			text[i] = "'" + cell
		}
	}
	return text
}
