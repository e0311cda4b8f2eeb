package main

import (
	"slices"
	"strings"

	"github.com/saddle/saddle/internal/report/plot"
)

// picture gathers what the plot of a solve shows.
type picture struct{ plot.Run }

func newPicture(title string, v *variables) *picture {
	return &picture{plot.Run{Title: title, X: plotted(&v.x), Y: plotted(&v.y)}}
}

func plotted(s *side) []plot.Variable {
	list := make([]plot.Variable, len(s.names))
	for i, name := range s.names {
		lo, hi := s.bounds(i)
		list[i] = plot.Variable{Name: name, Lo: lo, Hi: hi, Log: slices.Contains(s.log, i)}
	}
	return list
}

// add extends the paths of the variables to a point.
func (p *picture) add(queries int64, x, y []float64) {
	p.Queries = append(p.Queries, float64(queries))
	for i, v := range x[:min(len(x), plot.MaxVariables)] {
		p.X[i].Path = append(p.X[i].Path, v)
	}
	for i, v := range y[:min(len(y), plot.MaxVariables)] {
		p.Y[i].Path = append(p.Y[i].Path, v)
	}
}

// finish makes the picture the plot of a run.
func (p *picture) finish(run *finishedRun, s solution) {
	p.Trace, p.Sampled, run.draw = &run.trace, s.worstSample, p.Save
	p.Notes = []string{run.outcome()}
	if audit := s.Audit.String(); s.Audit.Done {
		p.Notes = append(p.Notes, "audit: "+audit)
	} else if audit != "" {
		p.Notes = append(p.Notes, audit)
	}
	if s.Listed != "" {
		p.Notes = append(p.Notes, "listed values: "+s.Listed)
	}
	for i, value := range s.X {
		if s.variables.x.values[i] != nil {
			p.X[i].Final = s.variables.x.show(i, value)
		}
	}
	if s.Failures > 0 {
		p.Notes = append(p.Notes, counted(int(s.Failures), "point")+" had no value")
	}
	if len(s.NoEffect) > 0 {
		p.Notes = append(p.Notes, "no effect: "+strings.Join(s.noEffect(), ", "))
	}
	rows := s.outputRows()
	p.OutputColumns = rows[0]
	for i, o := range s.Outputs {
		p.Outputs = append(p.Outputs, plot.CaseRow{Cells: rows[1+i], Y: o.Y, Sample: o.Sample})
	}
	for _, c := range s.WorstCases {
		p.WorstCases = append(p.WorstCases, plot.WorstCase(c))
	}
}
