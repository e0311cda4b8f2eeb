package main

import (
	"cmp"
	"errors"
	"fmt"
	"io"
	"math"
	"slices"
	"strings"
	"text/tabwriter"

	"github.com/saddle/saddle/solver"
)

// findings is the result of an analysis, with what it takes to read it.
type findings struct {
	solver.Analysis
	variables   *variables
	worstSample bool
	goal        *goalFlags
}

// analyzeReport is the --json result of analyze.
type analyzeReport struct {
	designReport
	Y        []float64        `json:"y"`
	YNames   []string         `json:"y_names"`
	Feasible bool             `json:"feasible"`
	Outputs  []analyzedReport `json:"outputs"`
	Yield    *yieldReport     `json:"yield,omitempty"`
	Audit    *auditReport     `json:"audit"`
	Failures int64            `json:"failures"`
	Seed     uint64           `json:"seed"`
	Queries  int64            `json:"queries"`
	Stop     solver.Stop      `json:"stop"`
	Backend  string           `json:"backend"`
	provenance
}

type analyzedReport struct {
	outputReport
	// Infinite is the sign of a worst value that JSON cannot hold.
	Infinite int                `json:"infinite,omitempty"`
	Nominal  *float64           `json:"nominal"`
	Shares   map[string]float64 `json:"shares"`
	Monotone bool               `json:"monotone"`
	Misses   *int               `json:"misses,omitempty"`
}

type yieldReport struct {
	Estimate float64 `json:"estimate"`
	Low      float64 `json:"low"`
	High     float64 `json:"high"`
	Units    int     `json:"units"`
	Passed   int     `json:"passed"`
	Failed   int     `json:"failed"`
}

// nameOf gives the one output of a program that names none a name.
func nameOf(o solver.AnalyzedOutput) string { return cmp.Or(o.Name, "value") }

// solution returns what an analysis has in common with a solve.
func (a findings) solution() solution {
	s := solution{solver.Result{X: a.X, Y: a.Y, Feasible: a.Feasible, Audit: a.Audit, Stop: a.Stop}, a.variables, a.worstSample, a.goal}
	for _, o := range a.Outputs {
		o.Name = nameOf(o)
		s.Outputs = append(s.Outputs, o.Output)
	}
	return s
}

func (a findings) report(run runReport, origin provenance) analyzeReport {
	s := a.solution()
	r := analyzeReport{
		designReport: designOf(&a.variables.x, a.X), Y: orEmpty(a.Y), YNames: orEmpty(a.variables.y.names), Feasible: a.Feasible,
		Audit: s.auditReport(), Failures: a.Failures, Seed: run.Seed, Queries: a.Queries, Stop: a.Stop, Backend: run.Backend, provenance: origin,
	}
	for k, common := range s.outputReports() {
		o := a.Outputs[k]
		entry := analyzedReport{outputReport: common, Nominal: finite(o.Nominal), Shares: map[string]float64{}, Monotone: o.Monotone}
		if entry.Binding = nil; math.IsInf(o.Worst, 0) {
			entry.Infinite = int(math.Copysign(1, o.Worst))
		}
		for i, share := range o.Shares {
			entry.Shares[a.variables.y.names[i]] = share
		}
		if a.Yield != nil && o.Required {
			entry.Misses = &a.Yield.Misses[k]
		}
		r.Outputs = append(r.Outputs, entry)
	}
	if y := a.Yield; y != nil {
		r.Yield = &yieldReport{y.Estimate, y.Low, y.High, y.Units, y.Passed, y.Failed}
	}
	return r
}

func (a findings) outcome() string {
	why := stopPhrases[a.Stop]
	if a.Stop == solver.StopConverged {
		why = "finished"
	}
	return fmt.Sprintf("the analysis %s after %s queries", why, withCommas(a.Queries))
}

// outputRows returns a table of the outputs, with its head.
func (a findings) outputRows() [][]string {
	rows := a.solution().outputRows()
	rows[0] = slices.Insert(rows[0], 2, "nominal")
	for k, o := range a.Outputs {
		rows[1+k] = slices.Insert(rows[1+k], 2, fmt.Sprintf("%.7g", o.Nominal))
	}
	return rows
}

func (a findings) print(w io.Writer) error {
	var b strings.Builder
	s := a.solution()
	if len(a.X) > 0 {
		writeField(&b, "x", a.variables.x.format(a.X))
		listNamed(&b, &a.variables.x, a.X)
	}
	if len(a.goal.require) > 0 {
		writeField(&b, "feasible", a.feasibility())
	}
	writeField(&b, "outputs", withCommas(len(a.Outputs)))
	s.listOutputs(&b, a.outputRows())
	if len(a.Y) > 0 {
		writeField(&b, "shares", "of each output's move from nominal to its worst case")
		a.listShares(&b)
	}
	if a.Yield != nil {
		writeField(&b, "yield", a.yield())
		a.listMisses(&b)
	}
	if search := a.search(); search != "" {
		writeField(&b, "search", search)
	}
	if audit := a.Audit.String(); audit != "" {
		writeField(&b, "audit", audit)
	}
	if a.Failures > 0 {
		writeField(&b, "failures", counted(int(a.Failures), "point")+" had no value")
	}
	_, err := io.WriteString(w, b.String())
	return err
}

func (a findings) feasibility() string {
	if a.Feasible && a.Stop == solver.StopUnverified {
		return "in the cases that had a value; others may break a requirement"
	}
	return a.solution().feasibility()
}

// ranked returns the coordinates that have a share, the largest first.
func ranked(shares []float64) (coordinates []int) {
	for i, share := range shares {
		if share > 0 {
			coordinates = append(coordinates, i)
		}
	}
	slices.SortStableFunc(coordinates, func(i, j int) int { return cmp.Compare(shares[j], shares[i]) })
	return coordinates
}

func (a findings) listShares(b *strings.Builder) {
	const mostListed, leastListed = 8, 0.005
	table := tabwriter.NewWriter(b, labelWidth, 0, 2, ' ', 0)
	for _, o := range a.Outputs {
		var parts []string
		rest := 1.0
		for _, i := range ranked(o.Shares) {
			if len(parts) < mostListed && (o.Shares[i] >= leastListed || parts == nil) {
				parts, rest = append(parts, fmt.Sprintf("%s %.0f%%", a.variables.y.names[i], 100*o.Shares[i])), rest-o.Shares[i]
			}
		}
		switch {
		case o.Shares == nil:
			parts = []string{"not known"}
		case parts == nil:
			parts = []string{"none, as no y was worse than nominal"}
		case rest >= leastListed:
			parts = append(parts, fmt.Sprintf("others %.0f%%", 100*rest))
		}
		fmt.Fprintf(table, "  %s\t%s\n", nameOf(o), strings.Join(parts, ", "))
	}
	_ = table.Flush() // a builder takes anything
}

// yield words it with enough digits to tell one unit.
func (a findings) yield() string {
	y := a.Yield
	digits := max(len(fmt.Sprint(y.Units-1))-2, 1)
	return fmt.Sprintf("%.*f%% of %s; with 95%% confidence, %.*f%% to %.*f%%", digits, 100*y.Estimate, counted(y.Units, "unit"), digits, 100*y.Low, digits, 100*y.High)
}

func (a findings) listMisses(b *strings.Builder) {
	table := tabwriter.NewWriter(b, labelWidth, 0, 2, ' ', 0)
	for k, misses := range a.Yield.Misses {
		if misses > 0 {
			fmt.Fprintf(table, "  %s\tbroken in %s\n", a.Outputs[k].Name, counted(misses, "unit"))
		}
	}
	if a.Yield.Failed > 0 {
		fmt.Fprintf(table, "  no value\tin %s, which count against the yield\n", counted(a.Yield.Failed, "unit"))
	}
	_ = table.Flush()
}

// search says which outputs had which kind of search.
func (a findings) search() string {
	if !a.Audit.Done || len(a.Y) == 0 {
		return ""
	}
	var audited []string
	for _, o := range a.Outputs {
		if !o.Monotone && !math.IsInf(o.Worst, 0) {
			audited = append(audited, nameOf(o))
		}
	}
	switch {
	case slices.ContainsFunc(a.Outputs, func(o solver.AnalyzedOutput) bool { return o.Monotone }) && audited != nil:
		return fmt.Sprintf("all of y for %.200s; corners for the others, which looked monotone in each y", strings.Join(audited, ", "))
	case audited != nil:
		return "all of y, not only its corners"
	}
	return "corners, as every output looked monotone in each y"
}

// warn writes what a reader of the result must not miss.
func (a findings) warn(w io.Writer, unitsWanted int) {
	log := &runLog{w: w}
	if a.LastFailure != nil {
		log.warn(fmt.Sprintf("%s had no value. The last: %v", counted(int(a.Failures), "point"), a.LastFailure))
	}
	if !a.Feasible {
		log.warn(a.solution().infeasibility())
	}
	if a.Stop != solver.StopConverged && (!a.Audit.Done || a.Stop == solver.StopUnverified) && a.Audit.Unchecked != "" {
		log.warn("the worst cases may be worse: " + a.Audit.Unchecked)
	}
	if a.Yield == nil && unitsWanted > 0 {
		log.warn("the analysis ended before it drew any unit for the yield")
	}
}

// signOff returns the error of --check.
func (a findings) signOff() error {
	switch {
	case !a.Feasible:
		return errors.New("--check: " + a.solution().infeasibility())
	case a.Stop != solver.StopConverged:
		return errors.New("--check: " + a.outcome())
	case a.Failures > 0:
		return errors.New("--check: " + counted(int(a.Failures), "point") + " had no value")
	}
	return nil
}
