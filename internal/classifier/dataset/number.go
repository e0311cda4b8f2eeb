package dataset

import (
	"regexp"
	"strconv"
	"strings"

	"golang.org/x/text/unicode/norm"
)

// parseFloat reads a finite number in plain decimal notation. strconv would
// also take "nan", "inf" and hexadecimal.
func parseFloat(text string) (value float64, ok bool) {
	whole, digitsOnly := 0, true
	for i := range len(text) {
		switch c := text[i]; {
		case c-'0' <= 9:
			whole = whole*10 + int(c-'0')
		case c == '.', c == '-', c == '+', c == 'e', c == 'E':
			digitsOnly = false
		default:
			return 0, false
		}
	}
	if digitsOnly && len(text) <= 9 {
		return float64(whole), text != ""
	}
	value, err := strconv.ParseFloat(text, 64)
	return value, err == nil
}

// parseCell reads a number as a spreadsheet may show it, given the decimal mark.
func parseCell(cell string, decimal byte) (value float64, ok bool) {
	if decimal == '.' || !strings.Contains(cell, ".") {
		if value, ok = parseFloat(cell); ok {
			return value, true
		}
	}
	if cell == "" || (cell[0]|0x20)-'a' < 26 { // most words end here
		return 0, false
	}
	cell = strings.ReplaceAll(norm.NFKC.String(cell), "−", "-")
	whole, fraction, _ := strings.Cut(cell, string(rune(decimal)))
	if strings.ContainsAny(whole, groupMarks) {
		if n := len(whole); n < 5 || whole[n-4]-'0' <= 9 || !grouped.MatchString(whole) { // the cheap tests first
			return 0, false
		}
		whole = ungroup.Replace(whole)
	}
	if len(whole) < len(cell) && fraction != "" {
		whole += "." + fraction
	}
	return parseFloat(whole)
}

const groupMarks = ".,' "

var (
	// grouped matches a whole number with marks between its thousands.
	grouped = regexp.MustCompile(`^[-+]?[1-9]\d{0,2}((\.\d{3})+|(,\d{3})+|('\d{3})+|( \d{3})+)$`)
	ungroup = strings.NewReplacer(".", "", ",", "", "'", "", " ", "")

	// dressed matches a number with a unit, a currency, or an accountant's sign.
	dressed = regexp.MustCompile(`^[-+(<>~ \p{Sc}]*\d[\d.,' ]*(\D{0,12})$`)

	// dashedCode matches 1001-A, whose letters are no unit.
	dashedCode = regexp.MustCompile(`\d[-_]\pL`)

	// dottedDate matches 31.12.2024 and 2024. 12. 31., which are not amounts.
	dottedDate = regexp.MustCompile(`^\d{1,4}\. ?\d\d?\. ?\d{1,4}\.?$`)
)

// unitOf returns what follows the number in an amount such as "12 kg" or "€12".
func unitOf(word string) (unit string, isAmount bool) {
	parts := dressed.FindStringSubmatch(word)
	if parts == nil || dottedDate.MatchString(word) || dashedCode.MatchString(word) {
		return "", false
	}
	return parts[1], true
}

// isNumber reports whether a cell is a number with either decimal mark.
func isNumber(cell string) bool {
	_, ok := parseCell(cell, '.')
	if !ok {
		_, ok = parseCell(cell, ',')
	}
	return ok
}

// isWord reports whether a cell holds something other than a number.
func isWord(cell string) bool { return !isNumber(cell) && !missingNumber(fold(cell)) }
