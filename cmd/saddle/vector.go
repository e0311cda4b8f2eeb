package main

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"os"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/transform"
)

// listText returns a list as it was typed, or the text of its @FILE.
func listText(text string) (string, error) {
	path, ok := strings.CutPrefix(text, "@")
	if !ok {
		return text, nil
	}
	data, err := os.ReadFile(path)
	if err != nil {
		return "", err
	}
	if data, _, err = transform.Bytes(unicode.BOMOverride(transform.Nop), data); err != nil {
		return "", fmt.Errorf("%s: %w", path, err)
	}
	return string(data), nil
}

var (
	// errorCell matches what would pass for a comment: #DIV/0!, #N/A and their translations, and 1.#INF.
	errorCell = regexp.MustCompile(`^[^#]*?(#[¡¿]?\p{Lu}[\p{Lu}/0_.]*[!?]|#N/?[ABDV]|\d\.#(?:INF|IND|[QS]NAN)\d*)(?:$|[\s,;"])`)

	commaNumber  = regexp.MustCompile(`^[-+]?(\d+,\d+([eE][-+]?\d+)?|[1-9]\d{0,2}(,\d{3})+(\.\d+)?)$`)
	thousands    = regexp.MustCompile(`,\d{3}(\.|$)`)
	spacedNumber = regexp.MustCompile(`\d+[\x{a0}\x{202f}\x{2009}]\d{3}\S*`)
)

// checkLocale refuses a list that may have commas or spaces inside its numbers, and would then be read as more of them.
// That is one with other separators too, in which every comma could be a decimal one or mark thousands.
func checkLocale(text string) error {
	if number := spacedNumber.FindString(text); number != "" {
		return fmt.Errorf("%.40q has a space between its thousands; write it without", number)
	}
	fields := strings.FieldsFunc(text, func(r rune) bool { return r == ';' || r == '"' || strings.TrimSpace(string(r)) == "" })
	withComma := slices.DeleteFunc(slices.Clone(fields), func(field string) bool { return !strings.Contains(field, ",") })
	if len(fields) < 2 || len(withComma) == 0 || slices.ContainsFunc(withComma, func(field string) bool { return !commaNumber.MatchString(field) }) {
		return nil
	}
	if hasPoint := func(field string) bool { return strings.Contains(field, ".") }; slices.ContainsFunc(fields, hasPoint) && !slices.ContainsFunc(withComma, thousands.MatchString) {
		return nil
	}
	return fmt.Errorf("%.40q may be one number, with a decimal comma or one for thousands; write numbers as in 1234.5, or put a space after each comma that parts two", withComma[0])
}

// listItems splits a list at commas and white space. It may stand in brackets, as
// JSON and NumPy print it, and have comments from # to the end of a line.
func listItems(text string) ([]string, error) {
	text, err := listText(text)
	if err != nil {
		return nil, err
	}
	var lines []string
	for line := range strings.Lines(strings.ReplaceAll(text, "\r", "\n")) {
		if cell := errorCell.FindStringSubmatchIndex(line); cell != nil {
			return nil, fmt.Errorf("line %d has %s, which a spreadsheet or a program writes in place of a number", len(lines)+1, line[cell[2]:cell[3]])
		}
		line, _, _ = strings.Cut(line, "#")
		lines = append(lines, line)
	}
	text = strings.TrimSpace(strings.Join(lines, " "))
	if strings.HasPrefix(text, "[") && strings.HasSuffix(text, "]") {
		text = strings.TrimSpace(text[1 : len(text)-1])
	}
	if err := checkLocale(text); err != nil {
		return nil, err
	}
	var items []string
	for part := range strings.SplitSeq(strings.TrimSuffix(text, ","), ",") {
		fields := strings.Fields(part)
		if len(fields) == 0 {
			return nil, fmt.Errorf("item %d is empty", len(items)+1)
		}
		items = append(items, fields...)
	}
	return items, nil
}

func parseStart(text string) ([]float64, error) {
	items, err := listItems(text)
	if err != nil {
		return nil, err
	}
	start := make([]float64, len(items))
	for i, item := range items {
		if start[i], err = strconv.ParseFloat(item, 64); err != nil || finite(start[i]) == nil {
			return nil, fmt.Errorf("item %d, %.40q, is not a finite number; want a list such as 1,2.5, or @FILE", i+1, item)
		}
	}
	return start, nil
}

// parseBounds reads one LO:HI for all n coordinates, or one for each.
func parseBounds(text string, n int) (lo, hi []float64, err error) {
	items, err := listItems(text)
	if err != nil {
		return nil, nil, err
	}
	lo, hi = make([]float64, len(items)), make([]float64, len(items))
	for i, item := range items {
		if lo[i], hi[i], err = parseRange(item); err != nil {
			return nil, nil, fmt.Errorf("item %d, %.40q, %w", i+1, item, err)
		}
	}
	switch len(items) {
	case n:
		return lo, hi, nil
	case 1:
		return slices.Repeat(lo, n), slices.Repeat(hi, n), nil
	}
	return nil, nil, fmt.Errorf("%d ranges for a start of length %d; give one for all coordinates, or one for each", len(items), n)
}

// parseRange reads LO:HI, in which an empty side is open.
func parseRange(item string) (lo, hi float64, err error) {
	loText, hiText, ok := strings.Cut(item, ":")
	lo, loErr := strconv.ParseFloat(cmp.Or(loText, "-inf"), 64)
	hi, hiErr := strconv.ParseFloat(cmp.Or(hiText, "inf"), 64)
	switch {
	case !ok || loErr != nil || hiErr != nil:
		return 0, 0, errors.New("is not a range such as -1:1, 0: or :5")
	case !(lo <= hi) || math.IsInf(lo, 1) || math.IsInf(hi, -1):
		return 0, 0, errors.New("holds no number")
	}
	return lo, hi, nil
}

// formatList writes numbers exactly, in the form that --x0 takes.
func formatList(numbers []float64) string {
	items := make([]string, len(numbers))
	for i, v := range numbers {
		items[i] = strconv.FormatFloat(v, 'g', -1, 64)
	}
	return strings.Join(items, ",")
}
