package main

import (
	"fmt"
	"strings"
	"text/tabwriter"

	"github.com/spf13/cobra"

	"github.com/saddle/saddle/internal/classifier/dataset"
	"github.com/saddle/saddle/internal/classifier/model"
)

// describeMetrics returns a short table of the metrics on the named rows.
func describeMetrics(name string, m *model.Metrics) string {
	share := func(v *float64) string {
		if v == nil {
			return "n/a"
		}
		return fmt.Sprintf("%.4f", *v)
	}
	text := fmt.Sprintf("%s, %s:\n  accuracy           %.4f\n  balanced accuracy  %s\n  AUC                %s\n",
		name, counted(m.Rows, "labelled row"), m.Accuracy, share(m.BalancedAccuracy), share(m.AUC))
	for _, c := range m.Classes {
		text += fmt.Sprintf("  %-17s  %s  (%s)\n", fmt.Sprintf("recall of %q", c.Label), share(c.Recall), counted(c.Rows, "row"))
	}
	return text + describeGroups(m)
}

// describeGroups returns a table of the accuracy in each group, if there are groups.
func describeGroups(m *model.Metrics) string {
	if m.Groups == nil {
		return ""
	}
	var b strings.Builder
	fmt.Fprintf(&b, "  worst group        %.4f\n", *m.WorstGroupAccuracy)
	w := tabwriter.NewWriter(&b, 0, 0, 2, ' ', 0)
	for _, g := range m.Groups {
		weight := ""
		if g.Weight != nil {
			weight = fmt.Sprintf(", weight %.3f", *g.Weight)
		}
		fmt.Fprintf(w, "    %v\t%.4f  (%s%s)\n", g.Group, g.Accuracy, counted(g.Rows, "row"), weight)
	}
	_ = w.Flush() // a builder does not fail
	return b.String()
}

// suggestGroups names the flag that helps a neglected class, if the model was trained without it.
func suggestGroups(cmd *cobra.Command, m *model.Model, metrics *model.Metrics) {
	if class := metrics.Neglected(); class != nil && m.Input.Groups == nil {
		cmd.PrintErrf("the recall of %q is only %.2f; training with --groups %s raises it, at a cost to the other class\n",
			class.Label, *class.Recall, dataset.ByClass)
	}
}
