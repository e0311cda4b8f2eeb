package program

import (
	"bytes"
	"errors"
	"fmt"
	"math"
	"regexp"
	"strconv"
	"strings"
)

// This file reads one number, as programs and simulators print them.

var errNoNumber = errors.New("no number")

// scales holds the power of ten of each suffix on which SPICE and SI agree. The micro sign
// stands as Unicode has it, as Greek, and as a byte of Latin-1 becomes in [plainText].
var scales = map[string]int{"f": -15, "p": -12, "n": -9, "u": -6, "µ": -6, "μ": -6, "m": -3, "k": 3, "G": 9, "T": 12, "meg": 6, "Meg": 6, "MEG": 6}

// disputed holds the two meanings of each suffix on which they do not.
var disputed = map[string][2]string{
	"M": {"milli", "mega"}, "P": {"pico", "peta"}, "F": {"femto", "farad"}, "K": {"kilo", "kelvin"}, "N": {"nano", "newton"},
	"U": {"micro", "nothing"}, "g": {"giga", "gram"}, "t": {"tera", "tonne"}, "a": {"nothing", "atto"},
}

// units may follow a suffix, or stand alone. They are those of circuits, where SPICE skips them.
const units = `V|A|W|H|F|S|s|Hz|[Oo]hms?|Ω|dB`

var (
	// Fortran writes an exponent with D or Q, and with no letter if it has three digits.
	decimal = regexp.MustCompile(`^([-+]?(?:\d+\.?\d*|\.\d+))(?:[eEdDqQ]([-+]?\d{1,9})|([-+]\d{3}))?(\pL*)$`)
	suffix  = regexp.MustCompile(`^(?:(\pL|meg|Meg|MEG)??(` + units + `)?)$`)
	// These are how C prints what is not finite, here and on Windows.
	notANumber = regexp.MustCompile(`(?i)^[-+]?(nan(\(\w*\))?|1\.#(ind|[qs]nan)\d*)$`)
	infinity   = regexp.MustCompile(`^[-+]?1\.#INF\d*$`)
)

// disputeError reports a number that has two readings. Unlike any other text, it must end the run:
// to step around it would confine the search to where the values have no such suffix.
type disputeError struct{ number, suffix string }

func (e disputeError) Error() string {
	meanings := disputed[e.suffix]
	return fmt.Sprintf("wrote %q, in which %s means %s to SPICE but %s in SI", e.number, e.suffix, meanings[0], meanings[1])
}

// parseNumber reads a text that holds one number. Its error is errNoNumber or a disputeError.
func parseNumber(text []byte) (float64, error) {
	if len(text) > maxLine {
		return 0, errNoNumber
	}
	if value, ok := parseFloat(bytes.TrimSpace(text)); ok {
		return value, nil
	}
	word := strings.TrimSpace(plainText(text))
	parts := decimal.FindStringSubmatch(word)
	switch {
	case notANumber.MatchString(word):
		return math.NaN(), nil
	case infinity.MatchString(word):
		sign, _ := parseFloat([]byte(word[:strings.IndexByte(word, '#')]))
		return math.Inf(int(sign)), nil
	case parts == nil || parts[3] != "" && !strings.Contains(parts[1], "."):
		return 0, errNoNumber
	}
	scale, known := scaleOf(parts[4])
	if _, twoWays := disputed[scale]; twoWays {
		return 0, disputeError{word, scale}
	} else if !known {
		return 0, errNoNumber
	}
	power, _ := strconv.Atoi(parts[2] + parts[3]) // 0 if there is none
	value, _ := parseFloat(fmt.Appendf(nil, "%se%d", parts[1], power+scales[scale]))
	return value, nil
}

// plainText mends what a locale or an editor does to a number.
func plainText(text []byte) string {
	return strings.NewReplacer("\ufeff", "", "−", "-", "µ", "µ", "\xb5", "µ").Replace(string(text))
}

// scaleOf returns the suffix in the letters after a number, which may be empty. It
// reports whether they are a suffix, a unit, both, or nothing.
func scaleOf(letters string) (scale string, known bool) {
	parts := suffix.FindStringSubmatch(letters)
	if _, twoWays := disputed[letters]; twoWays {
		return letters, true
	} else if parts == nil {
		return "", false
	}
	_, agreed := scales[parts[1]]
	if _, twoWays := disputed[parts[1]]; !agreed && !twoWays {
		return "", parts[1] == ""
	}
	return parts[1], true
}

func parseFloat(text []byte) (float64, bool) {
	v, err := strconv.ParseFloat(string(text), 64)
	return v, err == nil || errors.Is(err, strconv.ErrRange)
}
