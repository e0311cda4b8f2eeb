package listed

import (
	"fmt"
	"slices"

	"github.com/saddle/saddle/solver/internal/adversary"
)

// Refined reports whether the SQP ended at the best design, so that its standing is that design's.
func (s *Search) Refined() bool { return s.space.mixed() && slices.Equal(s.SQP.X, s.Best().X) }

// Binds reports whether a required term holds the best design in place: it is broken there, it binds
// the continuous variables, or it is what rules out a neighbour with a lower objective.
func (s *Search) Binds(term int) bool {
	best, t := s.Best(), s.terms[term]
	breaks := func(d *Design) bool { return d.Score.Breach > 0 && t.Of(adversary.Highest(d.Runs, t).Outputs) > 0 }
	switch {
	case !t.Required:
		return false
	case breaks(best) || s.Refined() && s.SQP.Standing.Binding != nil && s.SQP.Standing.Binding[term]:
		return true
	}
	neighbours := s.space.neighbours(best.X)
	return slices.ContainsFunc(s.ranked(), func(d *Design) bool {
		adjacent := func(x []float64) bool { return s.space.key(x) == s.space.key(d.X) }
		return (best.Score.Breach > 0 || d.Score.Value < best.Score.Value) && breaks(d) && slices.ContainsFunc(neighbours, adjacent)
	})
}

// Shown says what the search has shown of the best design, and what it has not.
func (s *Search) Shown() string {
	all, local := s.space.combinations(), ""
	if s.space.mixed() {
		local = ", each with a local search of the other variables"
	}
	if s.Valueless > 0 {
		local += fmt.Sprintf(" but for %d in which no value was found", s.Valueless)
	}
	if s.Exhaustive() && s.Ended {
		return fmt.Sprintf("the best of all %.0f combinations of the listed values%s", all, local)
	}
	count := fmt.Sprintf("%.0f", all)
	if all >= 1e6 {
		count = fmt.Sprintf("%.2g", all)
	}
	text := fmt.Sprintf("the best of %d tried%s, among %s combinations; ", len(s.Done), local, count)
	untried := func(x []float64) bool { return !s.Done[s.space.key(x)] }
	if s.lowest() != s.Best() || slices.ContainsFunc(s.space.neighbours(s.Best().X), untried) {
		return text + "even one step in one listed variable may be better"
	}
	return text + "no step in one listed variable is better, but a design further off may be"
}
