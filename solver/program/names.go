package program

import (
	"errors"
	"fmt"
	"slices"
	"strconv"
	"strings"
	"unicode"
	"unicode/utf8"
)

// Names holds the names of the coordinates of x and of y.
type Names struct{ X, Y []string }

// DefaultNames returns x0, x1, … and y0, y1, … for a problem of these dimensions.
func DefaultNames(dimX, dimY int) Names {
	var n Names
	for i := range dimX {
		n.X = append(n.X, defaultName("x", i))
	}
	for i := range dimY {
		n.Y = append(n.Y, defaultName("y", i))
	}
	return n
}

func defaultName(side string, i int) string { return side + strconv.Itoa(i) }

func (n Names) all() []string { return slices.Concat(n.X, n.Y) }

// Check refuses names that could not be told apart, or shown on one line.
func (n Names) Check() error {
	seen := map[string]bool{}
	for _, name := range n.all() {
		switch {
		case name == "":
			return errors.New("a variable has an empty name")
		case !utf8.ValidString(name) || strings.ContainsFunc(name, unicode.IsControl):
			return fmt.Errorf("the name %q is not printable text", name)
		case name == sampleName:
			return fmt.Errorf("the name %q is that of the sample, so no variable can have it", name)
		case seen[name]:
			return fmt.Errorf("two variables have the name %q", name)
		}
		seen[name] = true
	}
	return nil
}

// fit reports an error unless there is a name for each coordinate.
func (n Names) fit(dimX, dimY int) error {
	if len(n.X) != dimX || len(n.Y) != dimY {
		return fmt.Errorf("the query has %d+%d variables in x and y, but there are names for %d+%d", dimX, dimY, len(n.X), len(n.Y))
	}
	return nil
}

// describe writes a query with its names.
func (n Names) describe(q *query) (text []byte) {
	point := slices.Concat(q.x, q.y)
	for i, name := range n.all() {
		text = append(q.appendValue(append(text, name+" = "...), i, point[i]), ", "...)
	}
	return fmt.Appendf(text, "%s %d", sampleName, q.sample)
}

// orElse returns the names of a side, or others if it has none.
func orElse(names, others []string) []string {
	if len(names) == 0 {
		return others
	}
	return names
}
