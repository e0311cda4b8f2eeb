package main

import (
	"github.com/saddle/saddle/internal/report/plot"
)

// picture returns the plot of an analysis.
func (a findings) picture(title string) *plot.Analysis {
	p := &plot.Analysis{Title: title, Y: plotted(&a.variables.y), Sampled: a.worstSample}
	if len(a.X) > 0 {
		p.Notes = append(p.Notes, "design: "+a.variables.x.describe(a.X))
	}
	if a.Yield != nil {
		p.Notes = append(p.Notes, "yield: "+a.yield())
	}
	if audit := a.Audit.String(); a.Audit.Done {
		p.Notes = append(p.Notes, "audit: "+audit)
	} else if audit != "" {
		p.Notes = append(p.Notes, audit)
	}
	if a.Failures > 0 {
		p.Notes = append(p.Notes, counted(int(a.Failures), "point")+" had no value")
	}
	rows := a.outputRows()
	p.Columns = rows[0]
	for k, o := range a.Outputs {
		out := plot.Output{Name: nameOf(o), Row: plot.CaseRow{Cells: rows[1+k], Y: o.Y, Sample: o.Sample}, Nominal: o.Nominal, Worst: o.Worst}
		for _, r := range a.goal.require {
			if r.output == o.Name {
				out.Limits = append(out.Limits, r.bound)
			}
		}
		for _, i := range ranked(o.Shares) {
			bar := plot.Bar{Name: a.variables.y.names[i], Share: o.Shares[i], AtLower: o.Nominal, AtUpper: o.Nominal}
			if o.AtLower != nil {
				bar.AtLower, bar.AtUpper = o.AtLower[i], o.AtUpper[i]
			}
			out.Bars = append(out.Bars, bar)
		}
		if a.Yield != nil {
			out.Units = a.Yield.Values[k]
		}
		p.Outputs = append(p.Outputs, out)
	}
	return p
}
