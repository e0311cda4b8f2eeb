package problem

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"
)

// Requirement keeps an output from Lo to Hi, either of which may be infinite.
type Requirement struct {
	Output string
	Lo, Hi float64
}

// Term is a number that is to be low in every case: Sign times an output's excess over Bound.
type Term struct {
	Output      int
	Sign, Bound float64
	// Objective says that the largest of such terms is to be minimised, and Required that
	// it must not be positive. An Equality has another that is its negative.
	Objective, Required, Equality bool
}

// Of returns the term, given the outputs of a query.
func (t Term) Of(outputs []float64) float64 { return float64(t.Sign * (outputs[t.Output] - t.Bound)) }

// Goal says what is wanted of a problem's named outputs. The zero Goal is that of one unnamed value.
type Goal struct {
	Outputs []string
	Terms   []Term
	// Maximizing says that the user's value is the negative of the method's.
	Maximizing bool
}

// NewGoal checks the names. With no objective, that is the least margin of the
// inequalities, or the only output if nothing is required.
func NewGoal(outputs, minimize, maximize []string, require []Requirement) (Goal, error) {
	g := Goal{Outputs: slices.Clone(outputs), Maximizing: len(maximize) > 0}
	objective, sign := minimize, 1.0
	switch {
	case len(minimize) > 0 && len(maximize) > 0:
		return g, errors.New("some outputs are to be minimised and others maximised; keep one kind, and make requirements of the other")
	case len(maximize) > 0:
		objective, sign = maximize, -1
	case len(minimize) > 0 || len(require) > 0:
	case len(outputs) > 1:
		return g, fmt.Errorf("nothing says which of the outputs %s to minimise, maximise or require", strings.Join(outputs, ", "))
	case len(outputs) == 0:
		return Goal{}, nil
	default:
		objective = outputs
	}
	for _, name := range objective {
		if err := g.add(name, Term{Sign: sign, Objective: true}); err != nil {
			return g, err
		}
	}
	for _, r := range require {
		if math.IsNaN(r.Lo+r.Hi) || r.Lo == r.Hi && math.IsInf(r.Lo, 0) {
			return g, fmt.Errorf("the requirement on %q needs a finite bound", r.Output)
		}
		for _, t := range []Term{{Sign: -1, Bound: r.Lo}, {Sign: 1, Bound: r.Hi}} {
			t.Required, t.Equality, t.Objective = true, r.Lo == r.Hi, len(objective) == 0 && r.Lo != r.Hi
			if g.Maximizing = g.Maximizing || t.Objective; math.IsInf(t.Bound, 0) {
				continue
			}
			if err := g.add(r.Output, t); err != nil {
				return g, err
			}
		}
	}
	return g, distinct("outputs", outputs)
}

func (g *Goal) add(name string, t Term) error {
	switch t.Output = slices.Index(g.Outputs, name); {
	case len(g.Outputs) == 0:
		return fmt.Errorf("no output is named %q, as the problem names none", name)
	case t.Output < 0:
		return fmt.Errorf("no output is named %q; the outputs are %s", name, strings.Join(g.Outputs, ", "))
	case !slices.Contains(g.Terms, t):
		g.Terms = append(g.Terms, t)
	}
	return nil
}

// HasRequirements reports whether any term is required.
func (g Goal) HasRequirements() bool {
	return slices.ContainsFunc(g.Terms, func(t Term) bool { return t.Required })
}

// Several reports whether one number cannot stand for the outputs.
func (g Goal) Several() bool { return len(g.Terms) > 1 || g.HasRequirements() }

// Value returns the largest term of the objective, or 0 if it has none. If a term's output
// is not finite, it returns that term.
func (g Goal) Value(outputs []float64) float64 {
	value := math.Inf(-1)
	for _, t := range g.Terms {
		switch v := t.Of(outputs); {
		case v-v != 0:
			return v
		case t.Objective:
			value = max(value, v)
		}
	}
	if math.IsInf(value, -1) {
		return 0
	}
	return value
}

// Fault names the first output that counts and is not finite, as in "gain is NaN". It is empty if there is none.
func (g Goal) Fault(outputs []float64) string {
	for _, t := range g.Terms {
		if v := outputs[t.Output]; v-v != 0 {
			return fmt.Sprint(g.Outputs[t.Output], " is ", v)
		}
	}
	return ""
}

// Breach returns a term's violation as a share of its bound, or as it is if that is 0.
func (t Term) Breach(value float64) float64 { return max(value, 0) / cmp.Or(math.Abs(t.Bound), 1) }

// Restored returns a value of the method as its user sees it, or the other way round.
func (g Goal) Restored(value float64) float64 {
	if g.Maximizing {
		return 0 - value
	}
	return value
}

// Key identifies the goal to a checkpoint.
func (g Goal) Key() string {
	var parts []string
	for _, t := range g.Terms {
		relation := map[float64]string{1: "<=", -1: ">="}[t.Sign]
		if !t.Required {
			parts = append(parts, map[float64]string{1: "least ", -1: "most "}[t.Sign]+g.Outputs[t.Output])
		} else {
			parts = append(parts, fmt.Sprint(g.Outputs[t.Output], relation, t.Bound))
		}
	}
	return strings.Join(g.Outputs, ",") + ": " + strings.Join(parts, ", ")
}
