package program

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"math"
	"regexp"
	"slices"
	"strconv"
	"strings"
)

// This file reads the outputs of a query from what a program has written.

// unread returns the failure for an error of parseNumber: the given one, unless the number has two readings.
func unread(err error, otherwise failure) *failure {
	if dispute, ok := errors.AsType[disputeError](err); ok {
		return &failure{what: dispute.Error(), kind: misread, hint: "have it print plain numbers; if the letter is a unit, put it after the group of a pattern"}
	}
	otherwise.kind = unreadable
	return &otherwise
}

// readLine reads the answer of a program that stays alive. names is nil for one unnamed value.
func readLine(line []byte, names []string) ([]float64, *failure) {
	err := errNoNumber
	if len(names) <= 1 {
		var value float64
		if value, err = parseNumber(line); err == nil {
			return []float64{value}, nil
		}
	}
	if names == nil {
		return nil, unread(err, failure{what: badAnswer(line), hint: oneLineHint})
	}
	hint := "print one line for each query: a JSON object with a number for each of " + strings.Join(names, ", ")
	object := parseObject(line)
	if object == nil {
		return nil, unread(err, failure{what: "wrote a line that is not a JSON object", hint: hint})
	}
	outputs := make([]float64, len(names))
	for k, name := range names {
		if outputs[k], err = numberIn(object, name); err != nil {
			return nil, unread(err, failure{what: "wrote no number for the output " + name, hint: hint})
		}
	}
	return outputs, nil
}

// bareWord matches a string, or one of the words that Python writes where JSON has no number.
var bareWord = regexp.MustCompile(`"(?:[^"\\]|\\.)*"|NaN|-?Infinity`)

// parseObject returns nil if the line is no JSON object.
func parseObject(line []byte) (object map[string]json.RawMessage) {
	line = bareWord.ReplaceAllFunc(bytes.TrimPrefix(line, []byte(byteOrderMark)), func(word []byte) []byte {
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
func numberIn(object map[string]json.RawMessage, name string) (float64, error) {
	if string(object[name]) == "null" {
		return math.NaN(), nil
	}
	return parseNumber(bytes.Trim(object[name], `"`))
}

// report is the text that a program has left, and where.
type report struct {
	content []byte
	source  string
	outputs []string // all that are wanted; one unnamed value has the name ""
	units   *unitWatch
}

// find returns an output, by its pattern if it has one. With a failure it may return the text at fault.
// The only output may also be a last line that holds one number.
func (r report) find(name string, pattern *regexp.Regexp) (value float64, quoted []byte, f *failure) {
	if pattern != nil {
		return r.match(name, pattern)
	}
	last := lastLine(r.content)
	if value, err := numberIn(parseObject(last), name); name != "" && !errors.Is(err, errNoNumber) {
		return r.take(name, value, err, last, nil, failure{})
	}
	if line, right := r.assignment(name); line != nil {
		word, after := right, []byte(nil)
		if end := bytes.IndexAny(right, " \t"); end >= 0 {
			word, after = right[:end], right[end:]
		}
		value, err := parseNumber(word)
		return r.take(name, value, err, line, after, failure{what: "wrote " + shorten(word, "%q") + " where the output " + name + " needs a number"})
	}
	const hint = "end the output with a line that holds one number, or pick the number out with Options.Match"
	err, missing := errNoNumber, failure{what: badAnswer(last), hint: hint}
	if len(r.outputs) == 1 {
		value, err = parseNumber(last)
	}
	switch {
	case name != "":
		missing = failure{what: fmt.Sprintf("wrote no line \"%s = number\" in %s", name, r.source), hint: "print each output in that form, or give it a pattern with Options.Patterns"}
	case len(last) == 0:
		missing.what = "exited without an answer"
	}
	return r.take(name, value, err, nil, nil, missing)
}

// take ends the reading of an output, given the outcome of parseNumber and the text after the number.
func (r report) take(name string, value float64, err error, quoted, after []byte, otherwise failure) (float64, []byte, *failure) {
	if err != nil {
		return 0, quoted, unread(err, otherwise)
	}
	if then, now, changed := r.units.change(name, after); changed {
		return 0, quoted, &failure{
			what: fmt.Sprintf("wrote the unit %q after a number that had %q before, so the two cannot be compared", now, then),
			hint: "have it print one unit; a suffix that is part of the number, as in 585mV, is read with it", kind: misread,
		}
	}
	return value, nil, nil
}

func (r report) match(name string, pattern *regexp.Regexp) (value float64, quoted []byte, f *failure) {
	called := strings.TrimSuffix("the pattern of "+name, " of ")
	matches := pattern.FindAllSubmatchIndex(r.content, -1)
	if len(matches) == 0 {
		return 0, nil, &failure{what: "wrote nothing in " + r.source + " that matches " + called, kind: unreadable}
	}
	at := matches[len(matches)-1]
	if quoted = r.content[at[0]:at[1]]; at[2] < 0 {
		return 0, quoted, &failure{what: "wrote a match of " + called + " that leaves out its first group", kind: unreadable}
	}
	group := r.content[at[2]:at[3]]
	value, err := parseNumber(group)
	if where, around := severed(pattern, r.content, at); where != "" && err == nil {
		return 0, []byte(around), &failure{
			what: fmt.Sprintf("wrote %q, and the match of %s %s inside that number, with %q", around, called, where, group),
			hint: `take the whole number, as (\S+) does; if what follows is no part of it, put that in the pattern, after the group`, kind: misread,
		}
	}
	if err == nil && at[1] == at[3] {
		r.units.mention(called, group, r.content[at[3]:])
	}
	return r.take(name, value, err, quoted, r.content[at[3]:], failure{what: "wrote " + shorten(group, "%q") + " where " + called + " expects a number"})
}

// assignment returns the last line of the form "name = text", and that text. If there is none, the
// name may differ in case, since SPICE prints names in its own, unless that makes it another output's.
func (r report) assignment(name string) (line, text []byte) {
	exact := false
	unique := !slices.ContainsFunc(r.outputs, func(other string) bool { return other != name && strings.EqualFold(other, name) })
	for candidate := range bytes.Lines(r.content) {
		candidate = lastLine(candidate)
		left, right, found := bytes.Cut(candidate, []byte("="))
		if left = bytes.TrimSpace(left); !found || name == "" || !bytes.EqualFold(left, []byte(name)) || (exact || !unique) && string(left) != name {
			continue
		}
		line, text, exact = bytes.TrimSpace(candidate), bytes.TrimSpace(right), string(left) == name
	}
	return line, text
}
