package main

import (
	"errors"
	"fmt"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/spf13/pflag"

	"github.com/saddle/saddle/solver"
)

// goalFlags holds the flags that say what is wanted of the outputs.
type goalFlags struct {
	minimize, maximize []string
	require            []requirement
}

// requirement is a bound on an output, as it was typed.
type requirement struct {
	output, relation string
	bound            float64
}

var relations = map[string]func(string, float64) solver.Requirement{"<=": solver.AtMost, ">=": solver.AtLeast, "==": solver.EqualTo}

func (f *goalFlags) register(flags *pflag.FlagSet) {
	into := func(list *[]string) func(string) error {
		return func(text string) error {
			names, err := parseNames(text)
			if *list = append(*list, names...); text == "" {
				return errors.New("the list is empty")
			}
			return err
		}
	}
	flags.Func("minimize", "minimise the worst of the outputs of these `NAMES`", into(&f.minimize))
	flags.Func("maximize", "maximise the worst of the outputs of these `NAMES`", into(&f.maximize))
	flags.Func("require", "a `BOUND` on an output that must hold for every y, such as 'gain>=20'; also <= and ==; may be repeated", func(text string) error {
		r, err := parseRequirement(text)
		f.require = append(f.require, r)
		return err
	})
}

var requirementForm = regexp.MustCompile(`^\s*([^<>=!]*?)\s*([<>=!]+)\s*([^<>=!]*?)\s*$`)

func parseRequirement(text string) (r requirement, err error) {
	parts := requirementForm.FindStringSubmatch(strings.NewReplacer("≥", ">=", "≤", "<=").Replace(text))
	switch {
	case parts == nil && !strings.ContainsAny(text, "<>=!"):
		return r, errors.New("want NAME>=NUMBER, NAME<=NUMBER or NAME==NUMBER, in quotes so that the shell leaves it whole")
	case parts == nil:
		return r, errors.New("want one relation; for a range, give two requirements")
	case relations[parts[2]] == nil:
		return r, fmt.Errorf("%q is no relation; write >=, <= or ==", parts[2])
	case parts[1] == "":
		return r, errors.New("want the name of an output first")
	}
	r.output, r.relation = parts[1], parts[2]
	if r.bound, err = strconv.ParseFloat(parts[3], 64); err != nil || finite(r.bound) == nil {
		return r, fmt.Errorf("%q is not a finite number", parts[3])
	}
	return r, nil
}

// pose gives a problem its goal. Its outputs are the declared ones, and then any others that the goal names.
func (f *goalFlags) pose(p *solver.Problem, declared []string) {
	names := slices.Concat(declared, f.minimize, f.maximize)
	for _, r := range f.require {
		names, p.Require = append(names, r.output), append(p.Require, relations[r.relation](r.output, r.bound))
	}
	for _, name := range names {
		if !slices.Contains(p.Outputs, name) {
			p.Outputs = append(p.Outputs, name)
		}
	}
	p.Minimize, p.Maximize = f.minimize, f.maximize
}

// wanted words what is asked of an output.
func (f *goalFlags) wanted(output string) string {
	var parts []string
	if slices.Contains(f.minimize, output) {
		parts = append(parts, "least")
	}
	if slices.Contains(f.maximize, output) {
		parts = append(parts, "most")
	}
	return strings.Join(append(parts, f.bounds(output)...), ", ")
}

// bounds words the requirements on an output.
func (f *goalFlags) bounds(output string) (parts []string) {
	for _, r := range f.require {
		if r.output == output {
			parts = append(parts, fmt.Sprint(r.relation, " ", r.bound))
		}
	}
	return parts
}
