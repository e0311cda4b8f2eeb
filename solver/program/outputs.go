package program

import (
	"bytes"
	"encoding/json"
	"fmt"
	"math"
	"regexp"
	"strconv"
	"strings"
)

// This file reads the outputs of a query from what a program has written.

// readLine reads the answer of a program that stays alive. names is nil for one unnamed value.
func readLine(line []byte, names []string) ([]float64, *failure) {
	if value, ok := parseAnswer(line); ok && len(names) <= 1 {
		return []float64{value}, nil
	}
	if names == nil {
		return nil, &failure{what: badAnswer(line), hint: oneLineHint, kind: unreadable}
	}
	hint := "print one line for each query: a JSON object with a number for each of " + strings.Join(names, ", ")
	object := parseObject(line)
	if object == nil {
		return nil, &failure{what: "wrote a line that is not a JSON object", hint: hint, kind: unreadable}
	}
	outputs := make([]float64, len(names))
	for k, name := range names {
		var ok bool
		if outputs[k], ok = numberIn(object, name); !ok {
			return nil, &failure{what: "wrote no number for the output " + name, hint: hint, kind: unreadable}
		}
	}
	return outputs, nil
}

// bareWord matches a string, or one of the words that Python writes where JSON has no number.
var bareWord = regexp.MustCompile(`"(?:[^"\\]|\\.)*"|NaN|-?Infinity`)

// parseObject returns nil if the line is no JSON object.
func parseObject(line []byte) (object map[string]json.RawMessage) {
	line = bareWord.ReplaceAllFunc(line, func(word []byte) []byte {
		if word[0] == '"' {
			return word
		}
		return strconv.AppendQuote(nil, string(word))
	})
	if json.Unmarshal(line, &object) != nil {
		return nil
	}
	return object
}

// numberIn takes null for NaN, as JavaScript writes it.
func numberIn(object map[string]json.RawMessage, name string) (value float64, ok bool) {
	if string(object[name]) == "null" {
		return math.NaN(), true
	}
	return parseAnswer(bytes.Trim(object[name], `"`))
}

// report is the text that a program has left, and where.
type report struct {
	content []byte
	source  string
}

// find returns an output, by its pattern if it has one. With a failure it may return the text at fault.
// The only output may also be a last line that holds one number.
func (r report) find(name string, pattern *regexp.Regexp, only bool) (value float64, quoted []byte, f *failure) {
	if pattern != nil {
		return r.match(pattern, strings.TrimSuffix("the pattern of "+name, " of "))
	}
	last := lastLine(r.content)
	if value, ok := numberIn(parseObject(last), name); ok && name != "" {
		return value, nil, nil
	}
	if line, number := r.assignment(name); line != nil {
		if value, ok := parseAnswer(number); ok {
			return value, nil, nil
		}
		return 0, line, &failure{what: "wrote " + shorten(number, "%q") + " where the output " + name + " needs a number"}
	}
	const hint = "end the output with a line that holds one number, or pick the number out with Options.Match"
	switch value, ok := parseAnswer(last); {
	case ok && only:
		return value, nil, nil
	case name != "":
		return 0, nil, &failure{what: fmt.Sprintf("wrote no line \"%s = number\" in %s", name, r.source), hint: "print each output in that form, or give it a pattern with Options.Patterns"}
	case len(last) == 0:
		return 0, nil, &failure{what: "exited without an answer", hint: hint}
	}
	return 0, nil, &failure{what: badAnswer(last), hint: hint}
}

func (r report) match(pattern *regexp.Regexp, called string) (value float64, quoted []byte, f *failure) {
	matches := pattern.FindAllSubmatch(r.content, -1)
	if len(matches) == 0 {
		return 0, nil, &failure{what: "wrote nothing in " + r.source + " that matches " + called}
	}
	last := matches[len(matches)-1]
	if value, ok := parseAnswer(last[1]); ok {
		return value, nil, nil
	}
	return 0, last[0], &failure{what: "wrote " + shorten(last[1], "%q") + " where " + called + " expects a number"}
}

// assignment returns the last line of the form "name = word", and that word. If there is
// none, the name may differ in case, since SPICE prints names in its own.
func (r report) assignment(name string) (line, word []byte) {
	exact := false
	for candidate := range bytes.Lines(r.content) {
		left, right, found := bytes.Cut(candidate, []byte("="))
		if left = bytes.TrimSpace(left); !found || name == "" || !bytes.EqualFold(left, []byte(name)) || exact && string(left) != name {
			continue
		}
		line, word, exact = bytes.TrimSpace(candidate), nil, string(left) == name
		if words := bytes.Fields(right); len(words) > 0 {
			word = words[0]
		}
	}
	return line, word
}
