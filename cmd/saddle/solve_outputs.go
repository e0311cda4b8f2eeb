package main

import (
	"fmt"
	"math"
	"strings"
	"text/tabwriter"

	"github.com/saddle/saddle/solver"
)

// This file reports the worst case of each named output.

type outputReport struct {
	Name    string    `json:"name"`
	Worst   *float64  `json:"worst"`
	Y       []float64 `json:"y"`
	Sample  *uint64   `json:"sample,omitempty"`
	Margin  *float64  `json:"margin,omitempty"`
	Binding *bool     `json:"binding,omitempty"`
}

func (s solution) outputReports() []outputReport {
	reports := []outputReport{}
	for _, o := range s.Outputs {
		r := outputReport{Name: o.Name, Worst: finite(o.Worst), Y: orEmpty(o.Y)}
		if s.worstSample {
			r.Sample = &o.Sample
		}
		if o.Required {
			r.Margin, r.Binding = finite(o.Margin), &o.Binding
		}
		reports = append(reports, r)
	}
	return reports
}

// standing says in a word how an output's requirement stands, if that is worth saying.
func (s solution) standing(o solver.Output) string {
	switch {
	case o.Binding && s.Stop == solver.StopInfeasible:
		return "conflicts"
	case o.Margin < 0 && !s.Feasible:
		return "broken"
	case o.Binding:
		return "binds"
	}
	return ""
}

// formatMargin writes three digits, or all those of a whole number that is short.
func formatMargin(margin float64) string {
	if size := math.Abs(margin); 100 <= size && size < 1e7 {
		return fmt.Sprintf("%.0f", margin)
	}
	return fmt.Sprintf("%.3g", margin)
}

// outputRows returns a table of the outputs, with its head.
func (s solution) outputRows() [][]string {
	rows := [][]string{{"output", "wanted", "worst", "margin", ""}}
	for _, o := range s.Outputs {
		margin := ""
		if o.Required {
			margin = formatMargin(o.Margin)
		}
		rows = append(rows, []string{o.Name, s.goal.wanted(o.Name), fmt.Sprintf("%.7g", o.Worst), margin, s.standing(o)})
	}
	return rows
}

// listOutputs writes such a table, with the corner of each output beside it.
func (s solution) listOutputs(b *strings.Builder, rows [][]string) {
	table := tabwriter.NewWriter(b, 0, 0, 2, ' ', 0)
	for i, row := range rows {
		if i == 0 {
			row = append(row, s.cornerHead()...)
		} else {
			row = append(row, s.corner(s.Outputs[i-1].Y, s.Outputs[i-1].Sample, "%.4g")...)
		}
		fmt.Fprintln(table, "  "+strings.Join(row, "\t"))
	}
	_ = table.Flush() // a builder takes anything
}

// feasibility says yes only if y has been audited.
func (s solution) feasibility() string {
	switch {
	case !s.Feasible:
		return "no"
	case !s.Audit.Done && s.Audit.String() != "":
		return "in the cases tried; others may break a requirement"
	}
	return "yes"
}

// infeasibility words the requirements that the result breaks.
func (s solution) infeasibility() string {
	var broken, conflicting []string
	for _, o := range s.Outputs {
		if o.Margin < 0 {
			broken = append(broken, o.Name+" by "+formatMargin(-o.Margin))
		}
		if o.Binding && s.Stop == solver.StopInfeasible {
			conflicting = append(conflicting, o.Name+" "+strings.Join(s.goal.bounds(o.Name), ", "))
		}
	}
	text := "this design misses " + strings.Join(broken, ", ")
	if len(conflicting) > 0 {
		text += "; no design nearby has " + strings.Join(conflicting, " and ") + " (--starts looks further)"
	}
	return text
}
