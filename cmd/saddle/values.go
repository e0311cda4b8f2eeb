package main

import (
	"errors"
	"fmt"
	"math"
	"regexp"
	"slices"
	"strconv"
	"strings"
)

// This file reads the values to which --x-values limits a variable.

// listing is a series, some numbers or some words.
type listing struct {
	text    string // as it was typed
	series  int    // the values in a decade, or 0
	numbers []float64
	words   []string
}

// mostListed bounds the values of one variable.
const mostListed = 1_000_000

var (
	seriesNames = []string{"E6", "E12", "E24", "E48", "E96", "E192"}
	// rangeLike matches what was meant for a range of integers, and wholeRange what is one.
	rangeLike  = regexp.MustCompile(`^[-+.\d\s]*\.\.[-+.\d\s]*$`)
	wholeRange = regexp.MustCompile(`^([-+]?\d{1,15})\s*\.\.\s*([-+]?\d{1,15})$`)
)

// parseListing takes a list for words if any item is no number or range, or stands in quotes.
func parseListing(text string) (l listing, err error) {
	l.text = strings.TrimSpace(text)
	if name := strings.ToUpper(l.text); slices.Contains(seriesNames, name) {
		l.series, err = strconv.Atoi(name[1:])
		return l, err
	}
	list, err := listText(l.text)
	if err != nil {
		return l, err
	}
	items, err := parseNames(strings.TrimSpace(list))
	switch quoted := strings.Contains(list, `"`); {
	case err != nil:
		return l, err
	case len(items) == 0 || slices.Contains(items, ""):
		return l, errors.New("want a series such as E24, a range such as 3..20, or a list with no empty item")
	case !quoted && !slices.ContainsFunc(items, func(item string) bool { return !isNumber(item) && !rangeLike.MatchString(item) }):
		l.numbers, err = listedNumbers(items)
		return l, err
	case len(items) == 1 && !quoted:
		return l, fmt.Errorf("%.40q is no series (%s), no range such as 3..20, and no list with commas%s",
			items[0], strings.Join(seriesNames, ", "), suggest(strings.ToUpper(items[0]), seriesNames))
	}
	if l.words = items; len(slices.Compact(slices.Sorted(slices.Values(items)))) < len(items) {
		return l, errors.New("a word is listed twice")
	}
	return l, nil
}

func isNumber(text string) bool {
	v, err := strconv.ParseFloat(text, 64)
	return err == nil && finite(v) != nil
}

// listedNumbers returns the numbers and ranges of a list, in order and each once.
func listedNumbers(items []string) (numbers []float64, err error) {
	for _, item := range items {
		if v, err := strconv.ParseFloat(item, 64); err == nil {
			numbers = append(numbers, v)
			continue
		}
		ends := wholeRange.FindStringSubmatch(item)
		if ends == nil {
			return nil, fmt.Errorf("%.40q is not a range of whole numbers, such as 3..20; list other values with commas", item)
		}
		first, _ := strconv.ParseFloat(ends[1], 64) // the pattern has checked both
		last, _ := strconv.ParseFloat(ends[2], 64)
		switch {
		case first > last:
			return nil, fmt.Errorf("%s holds no number; write %s..%s", item, ends[2], ends[1])
		case float64(len(numbers))+last-first >= mostListed:
			return nil, fmt.Errorf("%s makes more than %s values; leave the variable continuous, and round the result", item, withCommas(mostListed))
		}
		for v := first; v <= last; v++ {
			numbers = append(numbers, v)
		}
	}
	slices.Sort(numbers)
	return slices.Compact(numbers), nil
}

// within returns the values that lie within some bounds. Those of words are their places, and know no bounds.
func (l listing) within(lo, hi float64) (values []float64, err error) {
	switch {
	case l.words != nil:
		for i := range l.words {
			values = append(values, float64(i))
		}
		return values, nil
	case l.series == 0:
		values = slices.Clone(l.numbers)
	case !(lo > 0) || math.IsInf(hi, 0):
		return nil, fmt.Errorf("the series %s fills the bounds, so it needs two that are positive", l.text)
	default:
		values = seriesOver(l.series, lo, hi)
	}
	if values = slices.DeleteFunc(values, func(v float64) bool { return v < lo || v > hi }); len(values) == 0 {
		return nil, fmt.Errorf("no value of %.60s lies within the bounds %v:%v", l.text, lo, hi)
	}
	return values, nil
}

// e24 is a decade of IEC 60063's series of two digits, in hundredths. Eight of them differ from the rounded powers of ten.
var e24 = [24]int{100, 110, 120, 130, 150, 160, 180, 200, 220, 240, 270, 300, 330, 360, 390, 430, 470, 510, 560, 620, 680, 750, 820, 910}

// preferredNumber returns the k-th value in a decade of a series, in hundredths.
func preferredNumber(series, k int) int {
	if series <= len(e24) {
		return e24[k*len(e24)/series]
	}
	hundredths := int(math.Round(100 * math.Pow(10, float64(k)/float64(series))))
	if hundredths == 919 { // the one exception among those of three digits
		return 920
	}
	return hundredths
}

// seriesOver returns whole decades of a series around some bounds. Each value is the float64 nearest to its decimal.
func seriesOver(series int, lo, hi float64) (values []float64) {
	for decade := int(math.Floor(math.Log10(lo))) - 1; decade <= int(math.Ceil(math.Log10(hi))); decade++ {
		for k := range series {
			if v, err := strconv.ParseFloat(fmt.Sprintf("%de%d", preferredNumber(series, k), decade-2), 64); err == nil {
				values = append(values, v)
			}
		}
	}
	return slices.Compact(values)
}
