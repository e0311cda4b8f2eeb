package main

import (
	"encoding/json"
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/saddle/saddle/solver/program"
)

// This file writes a design into a JSON result, and reads it back.

// designReport holds the fields of a result that give x.
type designReport struct {
	X      []float64 `json:"x"`
	XNames []string  `json:"x_names"`
	// XWords has the word of each variable that has words. Its number in X is that word's place in the list.
	XWords map[string]string `json:"x_words,omitempty"`
}

func designOf(s *side, x []float64) designReport {
	d := designReport{orEmpty(x), orEmpty(s.names), map[string]string{}}
	for i, value := range x {
		if word := s.word(i, value); word != "" {
			d.XWords[s.names[i]] = word
		}
	}
	return d
}

// storedDesign is what --design reads of a result.
type storedDesign struct {
	designReport
	Asked struct{ X []askedVariable }
}

func readDesign(path string) (d storedDesign, err error) {
	text, err := listText("@" + path)
	if err != nil {
		return d, err
	}
	switch err := json.Unmarshal([]byte(text), &d); {
	case err != nil:
		return d, fmt.Errorf("%s is no JSON result, as --result and --json write: %w", path, err)
	case len(d.X) == 0:
		return d, fmt.Errorf("%s has no x", path)
	case d.XNames == nil: // the first release wrote none
		d.XNames = program.DefaultNames(len(d.X), 0).X
	case len(d.XNames) != len(d.X):
		return d, fmt.Errorf("%s has %d names for %d numbers of x", path, len(d.XNames), len(d.X))
	}
	return d, nil
}

// takeDesign makes a result's design the start of x, matched by name. It returns the names of x, which
// are the result's if none are given.
func (f *sideFlags) takeDesign(path string, names []string, fixed bool) ([]string, error) {
	d, err := readDesign(path)
	if err != nil {
		return nil, err
	}
	wanted, unnamed := names, slices.Equal(d.XNames, program.DefaultNames(len(d.X), 0).X)
	switch {
	case names == nil && !unnamed:
		names, wanted = d.XNames, d.XNames
	case names == nil, unnamed && len(names) == len(d.X) && !slices.ContainsFunc(names, func(n string) bool { return slices.Contains(d.XNames, n) }):
		wanted = d.XNames
	case !slices.Equal(slices.Sorted(slices.Values(names)), slices.Sorted(slices.Values(d.XNames))):
		return nil, fmt.Errorf("%s has the variables %.200s, but x has %.200s", path, strings.Join(d.XNames, ", "), strings.Join(names, ", "))
	}
	var starts []string
	for k, stored := range wanted {
		i, name := slices.Index(d.XNames, stored), stored
		if names != nil {
			name = names[k]
		}
		start, own := formatList(d.X[i:i+1]), listing{numbers: d.X[i : i+1]}
		if word, isWord := d.XWords[stored]; isWord {
			start, own = word, listing{words: []string{word}}
		}
		// A program must get a word as a word, and an integer as one, even if the lists are not given again.
		if _, listed := f.values[name]; !listed && fixed && (own.words != nil || i < len(d.Asked.X) && d.Asked.X[i].Values != "") {
			own.text = start
			f.values[name] = own
		} else if !listed && own.words != nil {
			return nil, errors.New(name + " is a word there, so it needs --x-values")
		}
		starts = append(starts, start)
	}
	f.start = formatNames(starts)
	return names, nil
}
