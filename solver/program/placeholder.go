package program

import (
	"cmp"
	"errors"
	"fmt"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/saddle/saddle/solver/internal/digits"
	"github.com/saddle/saddle/solver/probe"
)

// sampleName is the placeholder for the sample of a query.
const sampleName = "sample"

// plainWidth is the most characters of a number with no format. CalculiX reads no more,
// and so would take 1.200000000000001e-05 for 1.2.
const plainWidth = 20

// placeholder matches the innermost braces, so that {{{R}}*2} is a SPICE expression.
var placeholder = regexp.MustCompile(`\{\{([^{}\n]*)\}\}`)

// hole is a placeholder.
type hole struct {
	variable int // counts through x, y and then the sample
	format   format
	line     int
}

// format is one of printf in C. The zero value is that of a plain placeholder.
type format struct {
	text             string
	flags            string
	width, precision int
	verb             byte
}

var formatForm = regexp.MustCompile(`^%?([-+#0]*)(\d{0,3})(?:\.(\d{0,2}))?([eEfgGds])$`)

func parseFormat(text string) (f format, err error) {
	const defaultPrecision = 6
	parts := formatForm.FindStringSubmatch(text)
	if parts == nil || strings.ContainsAny(parts[4], "ds") && strings.Contains(text, ".") {
		return f, fmt.Errorf("%.40q is no format; write one such as 10.4f, 12.5e, 8.3g, 5d or 8s", text)
	}
	f = format{text: text, flags: parts[1], verb: parts[4][0]}
	f.width, _ = strconv.Atoi(parts[2]) // 0 if there is none
	if f.precision, _ = strconv.Atoi(parts[3]); !strings.Contains(text, ".") && f.verb != 'd' {
		f.precision = defaultPrecision
	}
	return f, nil
}

// splitPlaceholder parts a name from its format. A name may itself have a colon.
func splitPlaceholder(inside string, known []string) (name, format string, formatted bool) {
	inside = strings.TrimSpace(inside)
	if colon := strings.LastIndexByte(inside, ':'); colon >= 0 && !slices.Contains(known, inside) {
		return strings.TrimSpace(inside[:colon]), strings.TrimSpace(inside[colon+1:]), true
	}
	return inside, "", false
}

// cut splits a text at its placeholders. There is one more text than there are holes.
func cut(content string, variables []string) (texts []string, holes []hole, err error) {
	known, end, line := append(slices.Clone(variables), sampleName), 0, 1
	for _, match := range placeholder.FindAllStringSubmatchIndex(content, -1) {
		line += strings.Count(content[end:match[0]], "\n")
		name, text, formatted := splitPlaceholder(content[match[2]:match[3]], known)
		h := hole{variable: slices.Index(known, name), line: line}
		switch {
		case h.variable < 0:
			err = fmt.Errorf("no variable is named %.60q; the names are %s", name, shorten([]byte(strings.Join(known, ", ")), "%s"))
		case formatted:
			if h.format, err = parseFormat(text); err == nil && name == sampleName && h.format.verb != 'd' {
				err = errors.New("the sample is a whole number, so it takes a format such as 5d")
			}
		}
		if err != nil {
			return nil, nil, fmt.Errorf("line %d: %w", line, err)
		}
		texts, holes, end = append(texts, content[end:match[0]]), append(holes, h), match[1]
	}
	return append(texts, content[end:]), holes, nil
}

// limit returns the digits that are left to a variable which also stands in this format.
func (f format) limit(d probe.Digits) probe.Digits {
	significant := max(f.precision, 1)
	switch f.verb {
	case 'f', 'd':
		if !d.Fixed || f.precision < d.Decimals {
			d.Fixed, d.Decimals = true, f.precision
		}
	case 'e', 'E':
		significant = f.precision + 1
		fallthrough
	case 'g', 'G':
		d.Significant = min(cmp.Or(d.Significant, significant), significant)
	default:
		d.Characters = plainWidth
	}
	return d
}

// number writes a value that has been rounded for it.
func (f format) number(v float64) (string, error) {
	switch f.verb {
	case 0, 's':
		return f.pad(string(digits.Append(nil, v)))
	case 'd':
		f.verb = 'f'
	}
	return f.fit(fmt.Sprintf("%"+f.flags+"*.*"+string(f.verb), f.width, f.precision, v))
}

func (f format) sample(n uint64) (string, error) {
	return f.fit(fmt.Sprintf("%"+f.flags+"*d", f.width, n))
}

// takesText reports whether a word or an integer is written as it stands.
func (f format) takesText() bool { return f.verb == 0 || f.verb == 's' }

// pad counts bytes, as the programs that read columns do.
func (f format) pad(text string) (string, error) {
	spaces := strings.Repeat(" ", max(f.width-len(text), 0))
	if strings.Contains(f.flags, "-") {
		return f.fit(text + spaces)
	}
	return f.fit(spaces + text)
}

// fit refuses a text that would push the fields after it out of their columns.
func (f format) fit(text string) (string, error) {
	if f.width > 0 && len(text) > f.width {
		return "", fmt.Errorf("%.40s does not fit the %d characters of the format %s; widen the field, or narrow the bounds", text, f.width, f.text)
	}
	return text, nil
}
