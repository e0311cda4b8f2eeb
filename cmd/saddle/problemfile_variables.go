package main

import (
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/pelletier/go-toml/v2/unstable"

	"github.com/saddle/saddle/solver/program"
)

// This file turns the tables [x] and [y] of a problem file, with a line for each variable, into the flags' parallel lists.

var variableKeys = []string{"start", "bounds", "log", "values", "sigma"}

// fileVariable is one line.
type fileVariable struct {
	start  string
	lo, hi float64
	log    bool
	values listing
	sigma  string
}

// variableSettings returns the entries that a table of variables stands for. Other tables must not have them too.
func variableSettings(table *entry, others ...*entry) (settings []*entry, err error) {
	side := table.key
	var names, starts, bounds, logs []string
	var byName []*entry
	text := func(line int, key, text string) *entry {
		return &entry{key: key, line: line, kind: unstable.String, text: text}
	}
	for _, e := range table.items {
		v, err := readVariable(e, side)
		if err != nil {
			return nil, err
		}
		names, starts = append(names, e.key), append(starts, v.start)
		if bounds = append(bounds, formatList([]float64{v.lo})+":"+formatList([]float64{v.hi})); v.log {
			logs = append(logs, e.key)
		}
		if v.values.text != "" {
			byName = append(byName, text(e.line, "x-values", e.key+"="+v.values.text))
		}
		if v.sigma != "" {
			byName = append(byName, text(e.line, "y-normal", e.key+"="+v.sigma))
		}
	}
	if !slices.ContainsFunc(bounds, func(b string) bool { return b != "-Inf:+Inf" }) {
		bounds = nil
	}
	for _, list := range []struct {
		key   string
		items []string
	}{{side + "-names", names}, {side + "0", starts}, {side + "-bounds", bounds}, {side + "-log", logs}} {
		for _, other := range others {
			if twin := other.get(list.key); twin != nil && list.items != nil {
				return nil, twin.fault("the table [%s] gives %s already; keep one of them", side, list.key)
			}
		}
		if list.items != nil {
			settings = append(settings, text(table.line, list.key, formatNames(list.items)))
		}
	}
	return append(settings, byName...), nil
}

func readVariable(e *entry, side string) (v fileVariable, err error) {
	if err := (program.Names{X: []string{e.key}}).Check(); err != nil {
		return v, e.fault("%w", err)
	}
	if !e.isTable() {
		return v, e.fault("want %.60s = { start = 1, bounds = [0, 10] }, or the like", e.key)
	}
	v.lo, v.hi = math.Inf(-1), math.Inf(1)
	for _, item := range e.items {
		if err := v.set(item, side); err != nil {
			return v, err
		}
	}
	var values []float64
	if v.values.text != "" {
		if values, err = v.values.within(v.lo, v.hi); err != nil {
			return v, e.fault("%s: %w", e.key, err)
		}
	}
	if v.start == "" {
		v.start = v.middle(values)
	}
	start, _ := strconv.ParseFloat(v.start, 64)
	switch words := v.values.words; {
	case v.start == "":
		return v, e.fault("%s needs a start, or two bounds to start between", e.key)
	case words != nil && (v.log || e.get("bounds") != nil):
		return v, e.fault("the values of %s are words, which have no bounds and no scale", e.key)
	case words != nil && !slices.Contains(words, v.start):
		return v, e.fault("%s starts at %.40q, which is not one of its words%s", e.key, v.start, suggest(v.start, words))
	case words != nil:
	case !isNumber(v.start):
		return v, e.fault("the start of %s must be a finite number, such as 4.7e3", e.key)
	case start < v.lo || start > v.hi:
		return v, e.fault("%s starts at %v, outside its bounds; write one from %v to %v", e.key, start, v.lo, v.hi)
	case v.log && (start <= 0 || v.lo < 0 && !math.IsInf(v.lo, 0)):
		return v, e.fault("%s is on a logarithmic scale, so its start and bounds must be positive", e.key)
	}
	return v, nil
}

// middle returns the start of a variable that is given none, or "".
func (v *fileVariable) middle(values []float64) string {
	middle := v.lo/2 + v.hi/2
	switch {
	case v.values.words != nil:
		return v.values.words[0]
	case values != nil:
		middle = values[len(values)/2]
	case v.log && v.lo > 0:
		middle = min(max(math.Sqrt(v.lo)*math.Sqrt(v.hi), v.lo), v.hi)
	}
	if finite(middle) == nil {
		return ""
	}
	return formatList([]float64{middle})
}

func (v *fileVariable) set(e *entry, side string) (err error) {
	switch e.key {
	case "start":
		if v.start = e.text; !e.isNumber() && !e.isString() || e.text == "" {
			return e.fault("start: want a number, or one of the variable's words")
		}
	case "bounds":
		if !e.isArray() || len(e.items) != 2 || !e.items[0].isNumber() || !e.items[1].isNumber() {
			return e.fault("bounds: want two numbers, as in [-0.05, 0.05] or [0, inf]")
		}
		if v.lo, v.hi, err = parseRange(e.items[0].text + ":" + e.items[1].text); err != nil {
			return e.fault("bounds: [%s, %s] holds no number; the lower comes first", e.items[0].text, e.items[1].text)
		}
	case "log":
		if v.log = e.text == "true"; !e.isBool() {
			return e.fault("log: want true or false, with no quotes")
		}
	case "values":
		if side != "x" {
			return e.fault("only a variable of x has listed values; give this one bounds, or use scenarios")
		}
		return v.setValues(e)
	case "sigma":
		if _, err := parseSigma(e.text); err != nil || side != "y" {
			return e.fault("sigma: want a number above 0, for a variable of y")
		}
		v.sigma = e.text
	default:
		return e.fault("a variable has no key %.60q%s", e.key, suggestKey(e.key, variableKeys))
	}
	return nil
}

func (v *fileVariable) setValues(e *entry) (err error) {
	const forms = `values: want "E24", "3..20", [1.6, 1.8, 2] or ["steel", "brass"]`
	if !e.isString() && !e.isArray() || strings.HasPrefix(strings.TrimSpace(e.text), "@") {
		return e.fault(forms)
	}
	var items []string
	for _, item := range e.items {
		switch {
		case item.isString() && e.items[0].isString():
			items = append(items, quoted(item.text))
		case item.isNumber() && e.items[0].isNumber() && isNumber(item.text):
			items = append(items, item.text)
		default:
			return item.fault(forms)
		}
	}
	if v.values, err = parseListing(e.text + strings.Join(items, ",")); err != nil {
		return e.fault("values: %w", err)
	}
	return nil
}
