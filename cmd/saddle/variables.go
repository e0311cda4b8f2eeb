package main

import (
	"cmp"
	"errors"
	"fmt"
	"maps"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/spf13/pflag"

	"github.com/saddle/saddle/solver"
	"github.com/saddle/saddle/solver/program"
)

// sideFlags holds the flags of x or of y. The first three are as typed: each is a list, or @FILE for a
// list in a file. The maps are by the variable's name.
type sideFlags struct {
	start, bounds, log string
	values             map[string]listing
	sigmas             map[string]float64
}

// byName adds a flag that takes NAME=TEXT, once for each name.
func byName[T listing | float64](flags *pflag.FlagSet, to *map[string]T, name, usage string, parse func(string) (T, error)) {
	*to = map[string]T{}
	flags.Func(name, usage, func(text string) (err error) {
		at := strings.LastIndex(strings.SplitN(text, `"`, 2)[0], "=") // a name may have one, and so may a quoted word
		variable := strings.TrimSpace(text[:max(at, 0)])
		if _, twice := (*to)[variable]; twice {
			return fmt.Errorf("%s has been given already", variable)
		} else if variable == "" {
			return errors.New("want the name of a variable first, and then =")
		}
		(*to)[variable], err = parse(text[at+1:])
		return err
	})
}

func parseSigma(text string) (sigma float64, err error) {
	err = positiveValue(&sigma).Set(strings.TrimSpace(text))
	return sigma, err
}

// side is x or y, in the user's units.
type side struct {
	names   []string
	named   bool // the names are the user's
	start   []float64
	lo, hi  []float64 // nil without a box
	simplex bool
	log     []int // the coordinates on a logarithmic scale

	// By coordinate: what limits its values, those within its bounds, and the standard deviation of a normal one.
	listings map[int]listing
	values   map[int][]float64
	sigmas   map[int]float64
}

// parse returns the side, x or y, with the names that were given for it, if any.
func (f sideFlags) parse(letter string, names []string) (s side, err error) {
	if f.start == "" {
		for flag, given := range map[string]bool{"bounds": f.bounds != "", "names": names != nil, "log": f.log != "", "values": len(f.values) > 0, "normal": len(f.sigmas) > 0} {
			if given {
				return s, misuse("--%s-%s needs --%s0", letter, flag, letter)
			}
		}
		return s, nil
	}
	starts, err := f.startItems()
	if err != nil {
		return s, misuse("--%s0: %w", letter, err)
	}
	if s.names, s.named = names, names != nil; !s.named {
		defaults := program.DefaultNames(len(starts), len(starts))
		s.names = map[string][]string{"x": defaults.X, "y": defaults.Y}[letter]
	} else if len(names) != len(starts) {
		return s, misuse("--%s-names has %s, but --%s0 has %s", letter, counted(len(names), "name"), letter, counted(len(starts), "number"))
	}
	if s.listings, err = byCoordinate(&s, f.values); err != nil {
		return s, misuse("--%s-values: %w", letter, err)
	}
	if s.sigmas, err = byCoordinate(&s, f.sigmas); err != nil {
		return s, misuse("--%s-normal: %w", letter, err)
	}
	if err := s.setStart(starts); err != nil {
		return s, misuse("--%s0: %w", letter, err)
	}
	if err := s.setBounds(f.bounds); err != nil {
		return s, misuse("--%s-bounds: %w", letter, err)
	}
	if err := s.setValues(); err != nil {
		return s, misuse("--%s-values: %w", letter, err)
	}
	if err := s.setLog(f.log); err != nil {
		return s, misuse("--%s-log: %w", letter, err)
	}
	return s, nil
}

// startItems splits the start. Only commas part the items of one with words, which may have spaces.
func (f sideFlags) startItems() ([]string, error) {
	for _, l := range f.values {
		if l.words != nil {
			return parseNames(f.start)
		}
	}
	start, err := parseStart(f.start)
	return strings.Split(formatList(start), ","), err
}

func (s *side) coordinate(name string) (int, error) {
	i := slices.Index(s.names, name)
	if i < 0 {
		return 0, fmt.Errorf("no variable is named %.60q; the names are %.200s", name, strings.Join(s.names, ", "))
	}
	return i, nil
}

func byCoordinate[T listing | float64](s *side, named map[string]T) (map[int]T, error) {
	placed := map[int]T{}
	for _, name := range slices.Sorted(maps.Keys(named)) {
		i, err := s.coordinate(name)
		if err != nil {
			return nil, err
		}
		placed[i] = named[name]
	}
	return placed, nil
}

func (s *side) setStart(items []string) error {
	for i, item := range items {
		v, _ := strconv.ParseFloat(item, 64)
		if words := s.listings[i].words; words != nil {
			if v = float64(slices.Index(words, item)); v < 0 {
				return fmt.Errorf("%s starts at %.40q, but its words are %.200s%s", s.names[i], item, strings.Join(words, ", "), suggest(item, words))
			}
		} else if !isNumber(item) {
			return fmt.Errorf("%s starts at %.40q, which is not a finite number", s.names[i], item)
		}
		s.start = append(s.start, v)
	}
	return nil
}

// setBounds takes one range for all coordinates, one for each, or one for each that has no list of its own.
func (s *side) setBounds(text string) error {
	if s.simplex = strings.EqualFold(text, "simplex"); s.simplex || text == "" {
		return nil
	}
	var all, unlisted []int
	for i := range s.start {
		if l, listed := s.listings[i]; !listed || l.series > 0 {
			unlisted = append(unlisted, i)
		}
		all = append(all, i)
	}
	lo, hi, err := parseBounds(text, len(all))
	if err != nil {
		var fewerErr error
		if lo, hi, fewerErr = parseBounds(text, len(unlisted)); fewerErr != nil {
			return err
		}
		all = unlisted
	}
	for k, i := range all {
		s.bound(i, lo[k], hi[k])
	}
	return nil
}

func (s *side) bound(i int, lo, hi float64) {
	if s.lo == nil {
		s.lo, s.hi = slices.Repeat([]float64{math.Inf(-1)}, len(s.start)), slices.Repeat([]float64{math.Inf(1)}, len(s.start))
	}
	s.lo[i], s.hi[i] = lo, hi
}

// setValues lists the values within the bounds, and then draws those in to the first and the last.
func (s *side) setValues() (err error) {
	s.values = map[int][]float64{}
	for _, i := range slices.Sorted(maps.Keys(s.listings)) {
		if s.simplex {
			return errors.New("a simplex has no listed values")
		}
		if s.values[i], err = s.listings[i].within(s.bounds(i)); err != nil {
			return fmt.Errorf("%s: %w", s.names[i], err)
		}
		s.bound(i, s.values[i][0], s.values[i][len(s.values[i])-1])
	}
	return nil
}

// warnOfDropped names the lists that the bounds have shortened, as one range for all variables easily does.
func (s *side) warnOfDropped(log *runLog) {
	for _, i := range slices.Sorted(maps.Keys(s.listings)) {
		if all := len(s.listings[i].numbers); all > len(s.values[i]) {
			log.warn(fmt.Sprintf("the bounds of %s leave %d of its %d listed values", s.names[i], len(s.values[i]), all))
		}
	}
}

// setLog puts the variables of a list on a logarithmic scale.
func (s *side) setLog(list string) error {
	names, err := parseNames(list)
	for _, name := range names {
		i, err := s.coordinate(name)
		if err != nil {
			return err
		} else if s.listings[i].words != nil {
			return fmt.Errorf("the values of %s are words, which have no scale", name)
		}
		s.log = append(s.log, i)
	}
	return err
}

// sigmasSearched is how far a normal variable with no bound is searched, as in [solver.Analyze].
const sigmasSearched = 3

// boundNormals gives the normal variables the bounds that they lack.
func (s *side) boundNormals() {
	for i, sigma := range s.sigmas {
		lo, hi := s.bounds(i)
		if math.IsInf(lo, 0) {
			lo = min(s.start[i], hi) - float64(sigmasSearched*sigma)
		}
		if math.IsInf(hi, 0) {
			hi = max(s.start[i], lo) + float64(sigmasSearched*sigma)
		}
		s.bound(i, lo, hi)
	}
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

// word returns a coordinate's word for a value, or "" if it has none.
func (s *side) word(i int, value float64) string {
	if words := s.listings[i].words; value >= 0 && value < float64(len(words)) {
		return words[int(value)]
	}
	return ""
}

// format writes a vector exactly, in the form that its start takes.
func (s *side) format(vector []float64) string {
	items := strings.Split(formatList(vector), ",")
	for i, value := range vector {
		if word := s.word(i, value); word != "" {
			items[i] = word
		}
	}
	return formatNames(items)
}

// show writes a coordinate's value for people to read.
func (s *side) show(i int, value float64) string {
	if s.values[i] != nil {
		return cmp.Or(s.word(i, value), formatList([]float64{value}))
	}
	return fmt.Sprintf("%.7g", value)
}

// describe writes a vector with its names.
func (s *side) describe(vector []float64) string {
	var parts []string
	for i, value := range vector {
		parts = append(parts, s.names[i]+" = "+s.show(i, value))
	}
	return strings.Join(parts, ", ")
}

// formatNames writes a list as parseNames reads it.
func formatNames(names []string) string {
	items := slices.Clone(names)
	for i, name := range items {
		if strings.ContainsAny(name, `,"`) || strings.HasPrefix(name, "@") {
			items[i] = quoted(name)
		}
	}
	return strings.Join(items, ",")
}

func quoted(item string) string { return `"` + strings.ReplaceAll(item, `"`, `""`) + `"` }

// pose returns the side as a problem has it.
func (s *side) pose() (start []float64, set solver.Set, variables []solver.Variable) {
	for i, name := range s.names {
		if !s.named {
			name = ""
		}
		words := s.listings[i].words
		variables = append(variables, solver.Variable{
			Name: name, Log: slices.Contains(s.log, i), Values: s.values[i], Unordered: words != nil, Words: words, Sigma: s.sigmas[i],
		})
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
