package experiment

import (
	"fmt"
	"io"
	"maps"
	"math"
	"slices"
	"strconv"
	"strings"
	"text/tabwriter"
	"unicode"

	"github.com/saddle/saddle/internal/report/trace"
	"github.com/saddle/saddle/solver"
)

// Targets holds the levels to which a table counts queries.
type Targets struct{ Phi, GradNorm float64 }

// WriteTable writes a line for each group. A dash stands for a target that most
// of its runs missed.
func (r Results) WriteTable(w io.Writer, targets Targets) error {
	table := newTable(w)
	fmt.Fprintf(table, "data\tmethod\tΦ (range)\t‖∇Φ‖ (range)\tto Φ≤%v\tto ‖∇Φ‖≤%v\ttime\n", targets.Phi, targets.GradNorm)
	for _, g := range slices.Concat(r...) {
		name := g.Set
		if strings.ContainsFunc(name, unicode.IsControl) {
			name = strconv.Quote(name)
		}
		phi, gradNorm := g.At(math.MaxInt64)
		fmt.Fprintf(table, "%s\t%s\t%s\t%s\t%s\t%s\t%.2fs%s\n", name, g.Entrant, phi.format(level), gradNorm.format(level),
			count(g.queriesTo(func(p trace.Point) bool { return p.Value <= targets.Phi })),
			count(g.queriesTo(func(p trace.Point) bool { return p.Gradient <= targets.GradNorm })),
			g.spread(func(r Run) float64 { return r.Time.Seconds() }).Median, g.earlyStops())
	}
	return table.Flush()
}

// earlyStops says why runs ended before their budget did, if any did.
func (g Group) earlyStops() (note string) {
	counts := map[solver.Stop]int{}
	for _, run := range g.Runs {
		counts[run.Stop]++
	}
	delete(counts, solver.StopBudget)
	for _, stop := range slices.Sorted(maps.Keys(counts)) {
		note += fmt.Sprintf("  %s in %d", stop, counts[stop])
	}
	return note
}

// WriteTable writes the queries to each accuracy, and the fitted slopes.
func (gs Growths) WriteTable(w io.Writer) error {
	table := newTable(w)
	line := func(head string, cell func(Growth) string) {
		for _, g := range gs {
			head += "\t" + cell(g)
		}
		fmt.Fprintln(table, head)
	}
	line("ε", func(g Growth) string { return g.Method + " queries (range)" })
	for k, accuracy := range gs[0].Accuracies {
		line(fmt.Sprint(accuracy), func(g Growth) string { return g.Queries[k].format(count) })
	}
	line("fitted slope", func(g Growth) string { return fmt.Sprintf("%.2f", g.Slope) })
	line("theorem", func(g Growth) string { return strconv.Itoa(g.Bound) })
	return table.Flush()
}

func newTable(w io.Writer) *tabwriter.Writer { return tabwriter.NewWriter(w, 0, 0, 2, ' ', 0) }

func (s Spread) format(number func(float64) string) string {
	if number(s.Low) == number(s.High) {
		return number(s.Median)
	}
	return fmt.Sprintf("%s (%s–%s)", number(s.Median), number(s.Low), number(s.High))
}

func level(v float64) string {
	if size := math.Abs(v); size < 0.01 || size >= 1000 {
		return fmt.Sprintf("%.1e", v)
	}
	return fmt.Sprintf("%.3f", v)
}

func count(queries float64) string {
	switch {
	case math.IsInf(queries, 1):
		return "-"
	case queries >= 1e6:
		return fmt.Sprintf("%.2fM", queries/1e6)
	case queries >= 1e4:
		return fmt.Sprintf("%.0fk", queries/1e3)
	}
	return fmt.Sprintf("%.0f", queries)
}
