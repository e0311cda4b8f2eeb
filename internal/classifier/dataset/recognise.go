package dataset

import (
	"regexp"
	"strings"
)

var (
	// A number and then pairs, perhaps with the commas of a decimal or of
	// several labels: faults that the LIBSVM reader should be the one to name.
	pairsWithCommas = regexp.MustCompile(`^[-+]?[\d.,]+(\s+\d+:[-+\d.eE]*(,\d+)?)+$`)
	onlyPairs       = regexp.MustCompile(`^(\S+\s+)?((\d+|qid):\S*\s*)+$`)
	earlyPair       = regexp.MustCompile(`^(\S+\s+)?[-+\w.]*(:\S|\d:)|^[-+\d.]+\s+[\d.]+(\s+\d+:\S+){2,}$`) // or pairs after a label and a weight
)

// recognise returns the format that most of the first lines have, or nothing if
// none of them tells.
func recognise(text string) Format {
	const enough, longest = 50, 4096
	pairs, cells, lines := 0, 0, 0
	for line := range strings.Lines(text) {
		if len(line) > longest {
			line = line[:longest]
			line = line[:max(strings.LastIndexAny(line, " \t"), longest/2)]
		}
		line, _, _ = strings.Cut(line, "#")
		if line = strings.TrimSpace(line); line == "" {
			continue
		}
		shape, separated := earlyPair, true
		switch {
		case strings.ContainsAny(line, ",;|"):
			shape = pairsWithCommas
		case strings.Contains(line, "\t"):
			shape = onlyPairs
		default:
			separated = false
		}
		if shape.MatchString(line) {
			pairs++
		} else if separated {
			cells++
		}
		if lines++; pairs+cells == enough || lines == enough*enough {
			break
		}
	}
	switch {
	case pairs > cells:
		return LIBSVM
	case cells > 0:
		return CSV
	}
	return ""
}
