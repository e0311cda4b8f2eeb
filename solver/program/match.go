package program

import (
	"bytes"
	"fmt"
	"regexp"
	"slices"
	"strings"
	"sync"
)

// This file makes sure that what was picked out of a text is the whole of a number.

// surroundings is how many bytes beside a number are looked at.
const surroundings = 40

var (
	// These go on with a number, or lead into one.
	digitsAfter   = regexp.MustCompile(`^\.?\d`)
	exponentAfter = regexp.MustCompile(`^\.?[eEdD][-+]?\d`)
	fortranAfter  = regexp.MustCompile(`^[-+]\d{3}($|[^\d.])`)
	commaAfter    = regexp.MustCompile(`^,(\d{3}[.,]|\d+($|[^\d.,]))`)
	digitsBefore  = regexp.MustCompile(`\d\.?$`)
	powerBefore   = regexp.MustCompile(`\d\.?[eEdD][-+]?$|\d\.\d+[-+]$`)
	commaBefore   = regexp.MustCompile(`(^|[^\d.,])\d+,$`)
	minusBefore   = regexp.MustCompile(`(^|[^\pL\d-])[-−]$`)

	lettersAfter = regexp.MustCompile(`^( ?)(\pL*)`)
	// A pattern of the first form says nothing of what follows its group, and one of the second asks for what follows a minus.
	skipsAnything = regexp.MustCompile(`\)(\.|\\S)[*+]`)
	skipsMinus    = regexp.MustCompile(`-\??\(`)
)

// severed says where the first group of a match, at these indices, cuts through a number: "begins",
// "ends", or "" if it does not. It returns the text around the group too. A pattern that spells out
// what stands beside the group, or that counts columns, is taken at its word.
func severed(pattern *regexp.Regexp, content []byte, at []int) (where, around string) {
	before, group, after := content[max(0, at[2]-surroundings):at[2]], content[at[2]:at[3]], content[at[3]:min(len(content), at[3]+surroundings)]
	var (
		counts           = strings.Contains(pattern.String(), "{")
		whole            = !bytes.ContainsAny(group, ".eE")
		opens, closes    = at[0] == at[2], at[1] == at[3] || skipsAnything.MatchString(pattern.String())
		joinsLeft        = len(group) > 0 && (isDigit(group[0]) || group[0] == '.')
		joinsRight       = len(group) > 0 && (isDigit(group[len(group)-1]) || group[len(group)-1] == '.')
		gap, letters     = lettersIn(after)
		_, scaled        = scales[letters]
		suffixed         = !gap && (scaled || letters == "M")
		rightOfANumber   = !counts && digitsBefore.Match(before) || whole && (powerBefore.Match(before) || opens && commaBefore.Match(before))
		leftOfMoreDigits = !counts && digitsAfter.Match(after) || whole && commaAfter.Match(after) || !whole && fortranAfter.Match(after)
	)
	switch {
	case joinsRight && (exponentAfter.Match(after) || closes && (leftOfMoreDigits || suffixed)):
		where = "ends"
	case joinsLeft && (rightOfANumber || minusBefore.Match(before) && !skipsMinus.MatchString(pattern.String())):
		where = "begins"
	default:
		return "", ""
	}
	const spaces = " \t\r\n=:"
	if end := bytes.IndexAny(after, spaces); end >= 0 {
		after = after[:end]
	}
	return where, fmt.Sprintf("%s%s%s", before[bytes.LastIndexAny(before, spaces)+1:], group, after)
}

// lettersIn returns the letters with which a text begins, and whether a space comes before them.
func lettersIn(after []byte) (gap bool, letters string) {
	parts := lettersAfter.FindStringSubmatch(plainText(after[:min(len(after), surroundings)]))
	return parts[1] != "", parts[2]
}

// likelierWords are suffixes that mean something else after a space, as T and F do in Fortran.
var likelierWords = []string{"T", "F", "N", "P", "U", "a", "t"}

func isDigit(c byte) bool { return '0' <= c && c <= '9' }

// unitWatch remembers the unit that follows each output, and is not read with it. A
// program that goes from 999 mV to 1.2 V would otherwise seem to have fallen.
type unitWatch struct {
	mu   sync.Mutex
	seen map[string]string

	warnf  func(format string, args ...any)
	warned sync.Once
}

// mention warns once of a suffix and a unit that a pattern has left, as of 585mV. That may well be meant.
func (w *unitWatch) mention(called string, number, after []byte) {
	gap, letters := lettersIn(after)
	if scale, _ := scaleOf(letters); scale != "" && !gap {
		w.warned.Do(func() {
			w.warnf("the match of %s ends inside %q, which is read as %s; if that is meant, put %s in the pattern, after the group", called, string(number)+letters, number, letters)
		})
	}
}

// change returns an output's earlier unit and its present one, if they differ in scale.
func (w *unitWatch) change(output string, after []byte) (then, now string, changed bool) {
	gap, now := lettersIn(after)
	scale, known := scaleOf(now)
	if !known || gap && slices.Contains(likelierWords, now) {
		return "", "", false
	}
	w.mu.Lock()
	defer w.mu.Unlock()
	then, met := w.seen[output]
	if !met {
		if w.seen == nil {
			w.seen = map[string]string{}
		}
		w.seen[output] = now
	}
	earlier, _ := scaleOf(then)
	return then, now, met && earlier != scale
}
