// Package trace records how a run converges, and writes the record as CSV.
package trace

import (
	"encoding/csv"
	"io"
	"math"
	"strconv"

	"github.com/saddle/saddle/internal/atomicfile"
	"github.com/saddle/saddle/internal/spreadsheet"
)

// Kind says what the two measures of a trace are.
type Kind int

const (
	// Exact traces hold Φ and ‖∇Φ‖, in columns phi and grad_norm.
	Exact Kind = iota
	// Estimated traces hold the solver's own estimates, in columns value and
	// stationarity.
	Estimated
)

// Point is the state of a run after some queries.
type Point struct {
	Queries         int64
	Value, Gradient float64
}

// Trace is the record of one run.
type Trace struct {
	Kind   Kind
	Points []Point // in order of queries
}

// Due reports whether a point at this count is worth taking: it is the first, or
// the count has grown by 1% since the last. A run of any length then leaves a
// few thousand points at most.
func (t *Trace) Due(queries int64) bool {
	if len(t.Points) == 0 {
		return true
	}
	last := t.Points[len(t.Points)-1].Queries
	return queries-last > last/100
}

// Add appends a point, or replaces the last one if it has the same count.
func (t *Trace) Add(p Point) {
	if n := len(t.Points); n > 0 && t.Points[n-1].Queries == p.Queries {
		t.Points = t.Points[:n-1]
	}
	t.Points = append(t.Points, p)
}

// Save writes the trace to a CSV file, atomically.
func (t *Trace) Save(path string) error {
	return SaveAll(path, nil, []Keyed{{Trace: t}})
}

// Keyed is a trace with the cells that tell it from the others in a file.
type Keyed struct {
	Keys  []string
	Trace *Trace
}

// SaveAll writes traces of one kind to a CSV file, atomically. Each row starts
// with its trace's keys, in the named columns.
func SaveAll(path string, keyColumns []string, traces []Keyed) error {
	measures := []string{"queries", "phi", "grad_norm"}
	if len(traces) > 0 && traces[0].Trace.Kind == Estimated {
		measures = []string{"queries", "value", "stationarity"}
	}
	return atomicfile.Write(path, func(w io.Writer) error {
		rows := [][]string{append(spreadsheet.AsText(keyColumns), measures...)}
		for _, t := range traces {
			for _, p := range t.Trace.Points {
				rows = append(rows, append(spreadsheet.AsText(t.Keys), strconv.FormatInt(p.Queries, 10), number(p.Value), number(p.Gradient)))
			}
		}
		return csv.NewWriter(w).WriteAll(rows)
	})
}

// number formats v so that it reads back exactly. A measure that is not known
// yet, or not finite, leaves its cell empty.
func number(v float64) string {
	if math.IsNaN(v) || math.IsInf(v, 0) {
		return ""
	}
	return strconv.FormatFloat(v, 'g', -1, 64)
}
