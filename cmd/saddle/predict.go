package main

import (
	"bufio"
	"fmt"
	"io"

	"github.com/spf13/cobra"

	"github.com/saddle/saddle/internal/classifier/dataset"
	"github.com/saddle/saddle/internal/classifier/model"
)

type predictFlags struct {
	model        string
	scores, json bool
	input        inputFlags
}

func predictCommand() *cobra.Command {
	var f predictFlags
	cmd := &cobra.Command{
		Use:   "predict FILE --model MODEL",
		Short: "Classify the rows of a file with a trained model",
		Long: `Predict prints one label for each row of FILE, spelled as in the training file.
A FILE of - is standard input. The columns of a table are matched by name.

The file needs no labels. If it has them, the accuracy, the balanced accuracy,
the AUC, the recall of each class and the accuracy in each group go to stderr.`,
		Example: `  saddle predict new.csv --model model.json > labels.txt
  saddle predict a9a.t --model a9a.json --scores`,
		Args: cobra.MaximumNArgs(1),
		RunE: f.predict,
	}
	cmd.Flags().Var(pathValue(&f.model), "model", "the model that train wrote")
	cmd.Flags().BoolVar(&f.scores, "scores", false, "print scores, not labels; above 0 is the positive class")
	cmd.Flags().BoolVar(&f.json, "json", false, "print labels, scores and metrics as one JSON object")
	f.input.registerGroups(cmd, "measure these groups, not the model's")
	f.input.register(cmd, false)
	return cmd
}

func (f *predictFlags) predict(cmd *cobra.Command, args []string) error {
	switch {
	case f.model == "":
		return misuse("predict needs --model, the file that train wrote")
	case len(args) == 0:
		return misuse("predict needs a FILE to classify, or - for standard input")
	}
	m, err := model.Load(f.model)
	if err != nil {
		return err
	}
	set, err := f.input.load(cmd, args[0], &m.Input)
	if err != nil {
		return err
	}
	scores, err := m.Scores(set)
	if err != nil {
		return err
	}
	metrics := model.Measure(scores, set)
	if err := f.print(cmd.OutOrStdout(), &m.Input, scores, metrics); err != nil {
		return err
	}
	if set.LabelError != nil {
		cmd.PrintErrf("%s: warning: accuracy is not measured: %v\n", set.Name, set.LabelError)
	} else if metrics != nil {
		cmd.PrintErr(describeMetrics(set.Name, metrics))
		suggestGroups(cmd, m, metrics)
	}
	return nil
}

func (f *predictFlags) print(w io.Writer, schema *dataset.Schema, scores []float64, metrics *model.Metrics) error {
	if f.json {
		labels := make([]string, len(scores))
		for i, score := range scores {
			labels[i] = schema.Class(score)
		}
		return printJSON(w, struct {
			Metrics *model.Metrics `json:"metrics"`
			Labels  []string       `json:"labels"`
			Scores  []float64      `json:"scores"`
		}{metrics, labels, scores})
	}
	out := bufio.NewWriter(w)
	for _, score := range scores {
		if f.scores {
			fmt.Fprintln(out, score)
		} else {
			fmt.Fprintln(out, schema.Class(score))
		}
	}
	return out.Flush()
}
