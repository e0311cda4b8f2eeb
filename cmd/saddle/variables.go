package main

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/saddle/saddle/solver"
)

// sideFlags holds the flags of x or of y, as typed. Each is a list, or @FILE for a
// list in a file.
type sideFlags struct {
	start, bounds, log string
}

// side is x or y, in the user's units.
type side struct {
	names   []string
	named   bool // the names are the user's
	start   []float64
	lo, hi  []float64 // nil without a box
	simplex bool
	log     []int // the coordinates on a logarithmic scale
}

// parse returns the side, x or y, with the names that were given for it, if any.
func (f sideFlags) parse(letter string, names []string) (s side, err error) {
	if f.start == "" {
		for flag, given := range map[string]bool{"bounds": f.bounds != "", "names": names != nil, "log": f.log != ""} {
			if given {
				return s, misuse("--%s-%s needs --%s0", letter, flag, letter)
			}
		}
		return s, nil
	}
	if s.start, err = parseStart(f.start); err != nil {
		return s, misuse("--%s0: %w", letter, err)
	}
	if s.names, s.named = names, names != nil; s.named && len(names) != len(s.start) {
		return s, misuse("--%s-names has %s, but --%s0 has %s", letter, counted(len(names), "name"), letter, counted(len(s.start), "number"))
	}
	if s.simplex = strings.EqualFold(f.bounds, "simplex"); !s.simplex && f.bounds != "" {
		if s.lo, s.hi, err = parseBounds(f.bounds, len(s.start)); err != nil {
			return s, misuse("--%s-bounds: %w", letter, err)
		}
	}
	return s, nil
}

// setLog puts the variables of a list on a logarithmic scale.
func (s *side) setLog(list string) error {
	names, err := parseNames(list)
	for _, name := range names {
		i := slices.Index(s.names, name)
		if i < 0 {
			return fmt.Errorf("no variable is named %.60q; the names are %.200s", name, strings.Join(s.names, ", "))
		}
		s.log = append(s.log, i)
	}
	return err
}

// bounds returns the range of a coordinate.
func (s *side) bounds(i int) (lo, hi float64) {
	switch {
	case s.simplex:
		return 0, 1
	case s.lo == nil:
		return math.Inf(-1), math.Inf(1)
	}
	return s.lo[i], s.hi[i]
}

// pose returns the side as a problem has it.
func (s *side) pose() (start []float64, set solver.Set, variables []solver.Variable) {
	for i, name := range s.names {
		if !s.named {
			name = ""
		}
		variables = append(variables, solver.Variable{Name: name, Log: slices.Contains(s.log, i)})
	}
	switch {
	case s.simplex:
		set = solver.Simplex()
	case s.lo != nil:
		set = solver.Box(s.lo, s.hi)
	}
	return s.start, set, variables
}

// variables is both sides of a problem.
type variables struct{ x, y side }

// names lists those of x and then of y.
func (v *variables) names() []string { return slices.Concat(v.x.names, v.y.names) }
