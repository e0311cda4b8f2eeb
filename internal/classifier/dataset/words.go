package dataset

import (
	"fmt"
	"strconv"
	"strings"
	"unicode/utf8"

	"golang.org/x/text/unicode/norm"
)

// tidy trims text, and puts one space for each run of blanks in it.
func tidy(text string) string { return strings.Join(strings.Fields(text), " ") }

// fold returns what the spellings of a word share: it drops letter case, stray
// spaces, a closing period, and differences of Unicode form.
func fold(word string) string {
	word = strings.ToLower(strings.ToUpper(tidy(norm.NFKC.String(word))))
	if short := strings.TrimRight(word, ". "); short != "" {
		return short
	}
	return word
}

// unwrap drops the quotes and brackets around a folded word, with the b that Python
// prints before bytes and the = by which a spreadsheet keeps a number as text.
func unwrap(word string) string {
	if len(word) > 1 && (word[0] == 'b' || word[0] == '=') && (word[1] == '\'' || word[1] == '"') {
		word = word[1:]
	}
	return strings.Trim(word, "'\"`‘’“”[]() ")
}

// quote makes text from a file short, and safe to print.
func quote(text string) string {
	const longest = 40
	if utf8.RuneCountInString(text) > longest {
		return fmt.Sprintf("%.*q…", longest, text)
	}
	return strconv.Quote(text)
}

// mostListed is how many items a message names.
const mostListed = 8

// list joins the first few items, and counts the rest.
func list(items []string) string {
	if len(items) <= mostListed {
		return strings.Join(items, ", ")
	}
	return fmt.Sprintf("%s and %d more", strings.Join(items[:mostListed], ", "), len(items)-mostListed)
}

// count returns "1 row" or "2 rows".
func count(n int, noun string) string {
	if n != 1 {
		noun += "s"
	}
	return strconv.Itoa(n) + " " + noun
}

var plainSigns = strings.NewReplacer(",", ".", "−", "-")

// labelKey returns what the spellings of a label share, and nothing if it is
// missing. Numbers are compared by value.
func (m missingWords) labelKey(label string) string {
	key := fold(label)
	if m.has(key) {
		return ""
	}
	if value, ok := parseFloat(plainSigns.Replace(key)); ok {
		if value == 0 {
			return "0" // not -0
		}
		return strconv.FormatFloat(value, 'g', -1, 64)
	}
	return key
}

// categoryKey folds a category. pandas writes the code 3 as 3.0 in a column
// with gaps, so those are one category; but 03 and 3e0 are others.
func categoryKey(cell string) string {
	key := fold(cell)
	if whole, ok := strings.CutSuffix(key, ".0"); ok && whole != "" && strings.Trim(whole, "-0123456789") == "" {
		return whole
	}
	return key
}
