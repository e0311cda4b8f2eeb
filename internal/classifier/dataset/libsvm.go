package dataset

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
	"strings"
)

// readLIBSVM reads rows of the form "label index:value ...". It returns their
// grouper, if they are to be grouped.
func (s *Set) readLIBSVM(text string, classes *classes, opts Options) (*grouper, error) {
	if opts.Label != "" || len(opts.Drop)+len(opts.Text)+len(opts.Keep) > 0 || opts.Missing != nil {
		return nil, errors.New("--label, --drop, --text, --keep and --missing are for the columns of a table, and this is LIBSVM")
	}
	var groups *grouper
	if opts.Groups != "" && !strings.EqualFold(opts.Groups, ByClass) {
		return nil, fmt.Errorf("--groups %s names a column, and a LIBSVM file has none; --groups %s takes the classes", quote(opts.Groups), ByClass)
	} else if opts.Groups != "" || s.Schema.Groups != nil {
		groups = &grouper{place: absent}
	}
	shortest := len("1:1 ")
	if err := s.reserve(min(strings.Count(text, "\n"), len(text)/shortest)+1, min(strings.Count(text, ":"), len(text)/shortest+1)); err != nil {
		return nil, err
	}
	return groups, s.readPairs(text, classes, opts)
}

// noWeights ends a message about what may be a weight on a row.
const noWeights = "weights on rows are not read"

func (s *Set) readPairs(text string, classes *classes, opts Options) error {
	var (
		row         []pair
		number      int
		top, lineOf = -1, 0 // the top index, and its line
		lineOfZero  int     // the first line with index 0
	)
	ends := s.parseAhead(text, opts.Workers)
	for line := range strings.Lines(text) {
		number++
		line, _, _ = strings.Cut(line, "#")
		label, rest := splitLine(line)
		if label == "" {
			continue
		}
		if strings.Contains(label, ":") {
			if opts.Schema == nil {
				return fmt.Errorf("line %d has no label, or %s is a label with a weight; %s", number, quote(label), noWeights)
			}
			label, rest = "", line
		}
		class := classes.add(label, number)
		if class == 0 && opts.Schema == nil {
			return fmt.Errorf("line %d has no label", number)
		}
		var err error
		if ends != nil {
			row = s.takeParsed(row[:0], ends[number-1])
		} else if row, err = s.addPairs(row[:0], rest); err != nil {
			return fmt.Errorf("line %d: %w%s", number, err, pairsHint(line))
		}
		s.endRow(number, class)
		if len(row) > 0 && row[0].index == 0 && lineOfZero == 0 {
			lineOfZero = number
		}
		if len(row) > 0 && row[len(row)-1].index > top {
			top, lineOf = row[len(row)-1].index, number
		}
	}

	base, err := indexBase(opts, lineOfZero)
	if err != nil {
		return err
	}
	if opts.Schema != nil {
		s.Features = opts.Schema.Features
	} else {
		s.Schema.IndexBase = base
		s.Features = cmp.Or(opts.Features, max(top+1-base, 0))
		if top-base >= s.Features {
			return fmt.Errorf("line %d: index %d is past the %s that --features gives", lineOf, top, count(s.Features, "feature"))
		}
	}
	s.rebase(base, lineOfZero != 0 && base == 1 || top-base >= s.Features)
	return nil
}

// splitLine splits the first token off a line that has no comment.
func splitLine(line string) (label, rest string) {
	return nextToken(strings.TrimPrefix(line, byteOrderMark))
}

// addPairs is parsePairs, and adds the pairs to the row being read.
func (s *Set) addPairs(row []pair, line string) ([]pair, error) {
	row, err := parsePairs(row, line)
	for _, p := range row {
		s.add(p.index, p.value)
	}
	return row, err
}

// pairsHint names what else a line may be whose pairs could not be read.
func pairsHint(line string) string {
	tokens := strings.Fields(line)
	paired := func(token string) bool { return strings.Contains(token, ":") }
	switch {
	case len(tokens) < 2:
	case paired(tokens[0]):
		return fmt.Sprintf(" (if %s is a label with a weight: %s)", quote(tokens[0]), noWeights)
	case !paired(tokens[len(tokens)-1]):
		return " (for a table split by spaces, pass --format csv)"
	case isNumber(tokens[1]), strings.HasPrefix(tokens[1], "cost:"):
		return " (" + noWeights + ")"
	}
	return ""
}

// indexBase returns the index of the file's first feature.
func indexBase(opts Options, lineOfZero int) (int, error) {
	switch {
	case opts.IndexBase != nil:
		return *opts.IndexBase, nil
	case opts.Schema != nil && opts.Schema.IndexBase == 1 && lineOfZero != 0:
		return 0, fmt.Errorf("line %d has index 0, but the model's training file began at index 1; "+
			"pass --index-base 0 if index 0 is the first feature, or --index-base 1 to ignore it", lineOfZero)
	case opts.Schema != nil:
		return opts.Schema.IndexBase, nil
	case lineOfZero != 0:
		return 0, nil
	}
	return 1, nil
}

// rebase turns the file's indices into features. If some are no feature, it
// removes their values.
func (s *Set) rebase(base int, someUnknown bool) {
	for k := range s.Index {
		s.Index[k] -= int32(base)
	}
	if !someUnknown {
		return
	}
	start, kept := 0, 0
	for i, end := range s.RowStart[1:] {
		for k := start; k < end; k++ {
			if j := s.Index[k]; j >= 0 && int(j) < s.Features {
				s.Index[kept], s.Value[kept] = j, s.Value[k]
				kept++
			}
		}
		start, s.RowStart[i+1] = end, kept
	}
	if ignored := len(s.Index) - kept; ignored > 0 {
		s.warn("ignored %s of unknown features: the model has indices %d to %d", count(ignored, "value"), base, s.Features-1+base)
	}
	s.Index, s.Value = s.Index[:kept], s.Value[:kept]
}

type pair struct {
	index int
	value float64
}

// parsePairs appends the pairs of a line to row, sorted by index.
func parsePairs(row []pair, line string) ([]pair, error) {
	last, sorted := -1, true
	for token, rest := nextToken(line); token != ""; token, rest = nextToken(rest) {
		index, digits := 0, 0
		for ; digits < len(token) && token[digits]-'0' <= 9; digits++ {
			index = min(index*10+int(token[digits]-'0'), MaxFeatures)
		}
		if digits == 0 || digits == len(token) || token[digits] != ':' {
			if len(token) > 4 && strings.EqualFold(token[:4], "qid:") {
				continue
			}
			return nil, fmt.Errorf("%s is not an index:value pair", quote(token))
		}
		if index == MaxFeatures {
			return nil, fmt.Errorf("the index of %s is above the limit of %d", quote(token), MaxFeatures-1)
		}
		value, ok := parseFloat(token[digits+1:])
		if !ok {
			return nil, fmt.Errorf("the value of %s is not a finite number such as 2, -0.5 or 1e-3", quote(token))
		}
		row = append(row, pair{index, value})
		last, sorted = index, sorted && index > last
	}
	if !sorted {
		slices.SortFunc(row, func(a, b pair) int { return a.index - b.index })
		for k := 1; k < len(row); k++ {
			if row[k].index == row[k-1].index {
				return nil, fmt.Errorf("index %d occurs twice", row[k].index)
			}
		}
	}
	return row, nil
}

// nextToken splits off the first run of characters that are not blank.
func nextToken(text string) (token, rest string) {
	start := 0
	for start < len(text) && text[start] <= ' ' {
		start++
	}
	end := start
	for end < len(text) && text[end] > ' ' {
		end++
	}
	return text[start:end], text[end:]
}
