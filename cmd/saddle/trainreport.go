package main

import (
	"fmt"
	"io"
	"strings"

	"github.com/saddle/saddle/internal/classifier/dataset"
	"github.com/saddle/saddle/internal/classifier/model"
	"github.com/saddle/saddle/internal/classifier/train"
)

// trainReport is the result of train.
type trainReport struct {
	runReport
	Phi       float64        `json:"phi"`
	GradNorm  float64        `json:"grad_norm"`
	Penalty   float64        `json:"penalty"`
	L2        float64        `json:"l2"`
	Rows      int            `json:"rows"`
	Features  int            `json:"features"`
	Synthetic bool           `json:"synthetic"`
	Train     *model.Metrics `json:"train"`
	Test      *model.Metrics `json:"test,omitempty"`
	Heaviest  []train.Row    `json:"heaviest,omitempty"`
}

func (f *trainFlags) measure(task *train.Task, run *finishedRun, m *model.Model, test *dataset.Set) (*trainReport, error) {
	r := &trainReport{runReport: run.report(), Penalty: task.Penalty(), L2: task.L2(), Rows: len(task.Set().Label), Features: m.Input.Features}
	scores, err := task.Scores(run.X)
	if err != nil {
		return nil, err
	}
	r.Train = task.Measure(run.X, scores)
	if f.heaviest > 0 {
		r.Heaviest = task.Heaviest(run.X, scores, f.heaviest)
	}
	if test != nil {
		if scores, err = m.Scores(test); err != nil {
			return nil, err
		}
		r.Test = model.Measure(scores, test)
	}
	return r, nil
}

func (r *trainReport) print(w io.Writer, asJSON bool) error {
	if asJSON {
		return printJSON(w, r)
	}
	var b strings.Builder
	fmt.Fprintf(&b, "Φ     %.6g\n‖∇Φ‖  %.3g\n%s", r.Phi, r.GradNorm, describeMetrics("training set", r.Train))
	if r.Test != nil {
		b.WriteString(describeMetrics("test set", r.Test))
	}
	if r.Heaviest != nil {
		fmt.Fprintf(&b, "rows that the adversary weighs most (1 is an equal share):\n%9s %8s %9s  label\n", "line", "weight", "score")
	}
	for _, row := range r.Heaviest {
		fmt.Fprintf(&b, "%9d %8.3f %9.3f  %q\n", row.Line, row.Weight*float64(r.Rows), row.Score, row.Label)
	}
	_, err := io.WriteString(w, b.String())
	return err
}
