package main

import (
	"fmt"
	"io"
	"strings"
	"text/tabwriter"

	"github.com/saddle/saddle/solver"
)

// solution is the result of a solve, in the user's units, with what it takes to read it.
type solution struct {
	solver.Result
	variables   *variables
	worstSample bool
	goal        *goalFlags
}

// solveReport is the --json result of solve.
type solveReport struct {
	designReport
	Y     []float64 `json:"y"`
	Value *float64  `json:"value"`
	runReport
	YNames     []string       `json:"y_names"`
	WorstCases []caseReport   `json:"worst_cases"`
	Audit      *auditReport   `json:"audit"`
	Failures   int64          `json:"failures"`
	NoEffect   []string       `json:"no_effect"`
	Noise      float64        `json:"noise"`
	Kink       bool           `json:"kink"`
	Feasible   bool           `json:"feasible"`
	Outputs    []outputReport `json:"outputs"`
	Start      *startReport   `json:"start"`
	Gaining    bool           `json:"gaining"`
	Listed     string         `json:"listed,omitempty"`
	provenance
}

type startReport struct {
	Value    *float64 `json:"value"`
	Feasible bool     `json:"feasible"`
}

type caseReport struct {
	Y      []float64 `json:"y"`
	Sample *uint64   `json:"sample,omitempty"`
	Value  *float64  `json:"value"`
}

type auditReport struct {
	Done      bool   `json:"done"`
	Queries   int64  `json:"queries"`
	Ascents   int    `json:"ascents"`
	Maxima    int    `json:"maxima"`
	Unchecked string `json:"unchecked"`
}

// orEmpty keeps a list from being null in JSON.
func orEmpty[T any](list []T) []T { return append([]T{}, list...) }

func (s solution) report(run runReport, origin provenance) solveReport {
	r := solveReport{
		designReport: designOf(&s.variables.x, s.X), Y: orEmpty(s.Y), Value: finite(valueIf(s.HasValue, s.Value)), runReport: run,
		YNames: orEmpty(s.variables.y.names), WorstCases: []caseReport{},
		Failures: s.Failures, NoEffect: orEmpty(s.noEffect()), Noise: s.Noise, Kink: s.Kink,
		Feasible: s.Feasible, Outputs: s.outputReports(), Audit: s.auditReport(), provenance: origin,
	}
	if r.Gaining, r.Listed = s.Gaining, s.Listed; s.Start.HasValue {
		r.Start = &startReport{finite(s.Start.Value), s.Start.Feasible}
	}
	for _, c := range s.WorstCases {
		entry := caseReport{Y: orEmpty(c.Y), Value: finite(c.Value)}
		if s.worstSample {
			entry.Sample = &c.Sample
		}
		r.WorstCases = append(r.WorstCases, entry)
	}
	return r
}

func (s solution) auditReport() *auditReport {
	if a := s.Audit; a.String() != "" {
		return &auditReport{a.Done, a.Queries, a.Ascents, a.Maxima, a.Unchecked}
	}
	return nil
}

// noEffect returns the names of the variables that had no effect.
func (s solution) noEffect() (names []string) {
	all := s.variables.names()
	for _, i := range s.NoEffect {
		names = append(names, all[i])
	}
	return names
}

// labelWidth is the column at which the figures of a text report begin.
const labelWidth = 14

func writeField(b *strings.Builder, label, text string) {
	fmt.Fprintf(b, "%-*s%s\n", labelWidth, label, text)
}

// print writes the solution as text. Its lines for x and y are in the form that
// --x0 takes.
func (s solution) print(w io.Writer) error {
	var b strings.Builder
	field := func(label, format string, args ...any) { writeField(&b, label, fmt.Sprintf(format, args...)) }
	field("x", "%s", s.variables.x.format(s.X))
	listNamed(&b, &s.variables.x, s.X)
	if len(s.Y) > 0 {
		field("y", "%s", formatList(s.Y))
		listNamed(&b, &s.variables.y, s.Y)
	}
	if s.HasValue {
		field("value", "%.10g", s.Value)
	}
	if s.Start.HasValue {
		field("at the start", "%s", s.atTheStart())
	}
	if progress := s.progress(); progress != "" {
		field("progress", "%s", progress)
	}
	if finite(s.Stationarity) != nil {
		field("stationarity", "%.2g", s.Stationarity)
	}
	if s.Noise > 0 {
		field("noise", "about %.1g in a value", s.Noise)
	}
	if len(s.goal.require) > 0 && s.HasValue {
		field("feasible", "%s", s.feasibility())
	}
	if len(s.Outputs) > 0 {
		field("outputs", "%d", len(s.Outputs))
		s.listOutputs(&b, s.outputRows())
	}
	if n := len(s.WorstCases); n > 1 || n > 0 && s.worstSample {
		field("worst cases", "%d", n)
		s.listCases(&b)
	}
	if audit := s.Audit.String(); audit != "" {
		field("audit", "%s", audit)
	}
	if s.Listed != "" {
		field("listed values", "%s", s.Listed)
	}
	if s.Failures > 0 {
		field("failures", "%s had no value", counted(int(s.Failures), "point"))
	}
	if len(s.NoEffect) > 0 {
		field("no effect", "%s", strings.Join(s.noEffect(), ", "))
	}
	_, err := io.WriteString(w, b.String())
	return err
}

func (s solution) atTheStart() string {
	text := fmt.Sprintf("%.7g", s.Start.Value)
	if s.Audit.String() != "" && finite(s.Start.Value) != nil {
		text += " or worse"
	}
	if !s.Start.Feasible {
		text += ", and not feasible"
	}
	return text
}

// progress says whether a run that was cut short is worth going on with.
func (s solution) progress() string {
	switch cutShort := s.Stop == solver.StopBudget || s.Stop == solver.StopTime || s.Stop == solver.StopCanceled; {
	case s.Gaining:
		return "still gaining when the run ended, so more queries should help"
	case cutShort && s.Start.HasValue:
		return "the value had settled to 0.1% when the run ended"
	}
	return ""
}

// listNamed writes a line for each variable of a side that has the user's names.
func listNamed(b *strings.Builder, s *side, values []float64) {
	if !s.named {
		return
	}
	table := tabwriter.NewWriter(b, labelWidth, 0, 2, ' ', 0)
	for i, value := range values {
		var note string
		switch lo, hi := s.bounds(i); {
		case s.word(i, value) != "" || lo == hi && s.values[i] != nil:
		case value == lo:
			note = "\tat its lower bound"
		case value == hi:
			note = "\tat its upper bound"
		}
		fmt.Fprintf(table, "  %s\t%s%s\n", s.names[i], s.show(i, value), note)
	}
	_ = table.Flush() // a builder takes anything
}

// listedVariables is how many variables of y the table of worst cases has room for.
const listedVariables = 10

// cornerHead returns the heads of the columns that give a case.
func (s solution) cornerHead() (head []string) {
	if s.worstSample {
		head = append(head, "sample")
	}
	if head = append(head, s.variables.y.names[:min(len(s.Y), listedVariables)]...); len(s.Y) > listedVariables {
		head = append(head, fmt.Sprintf("(--json has %d more)", len(s.Y)-listedVariables))
	}
	return head
}

func (s solution) corner(y []float64, sample uint64, format string) (cells []string) {
	if s.worstSample {
		cells = append(cells, fmt.Sprint(sample))
	}
	for _, v := range y[:min(len(y), listedVariables)] {
		cells = append(cells, fmt.Sprintf(format, v))
	}
	return cells
}

// listCases writes a table of the worst cases.
func (s solution) listCases(b *strings.Builder) {
	table := tabwriter.NewWriter(b, 0, 0, 2, ' ', 0)
	fmt.Fprintln(table, "  value\t"+strings.Join(s.cornerHead(), "\t"))
	for _, c := range s.WorstCases {
		fmt.Fprintf(table, "  %.10g\t%s\n", c.Value, strings.Join(s.corner(c.Y, c.Sample, "%.7g"), "\t"))
	}
	_ = table.Flush()
}

// warn writes what a reader of the result must not miss.
func (s solution) warn(w io.Writer) {
	log := &runLog{w: w}
	if s.LastFailure != nil {
		log.warn(fmt.Sprintf("%s had no value. The last: %v", counted(int(s.Failures), "point"), s.LastFailure))
	}
	if len(s.NoEffect) > 0 {
		log.warn(fmt.Sprintf("%.200s had no effect on the value; check that the program uses each, and does not round it", strings.Join(s.noEffect(), ", ")))
	}
	if s.HasValue && !s.Feasible {
		log.warn(s.infeasibility())
	}
	if s.Stop == solver.StopUnverified && finite(s.Value) != nil {
		log.warn("the value may be too low: " + s.Audit.Unchecked)
	}
}
