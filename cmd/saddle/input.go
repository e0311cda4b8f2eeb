package main

import (
	"errors"
	"fmt"
	"strconv"
	"strings"

	"github.com/spf13/cobra"

	"github.com/saddle/saddle/internal/classifier/dataset"
)

// inputFlags holds the flags that say how a data file is read.
type inputFlags struct{ options dataset.Options }

// register adds the flags that serve any file, and for a training file those
// that choose its features.
func (f *inputFlags) register(cmd *cobra.Command, training bool) {
	o, flags := &f.options, cmd.Flags()
	flags.SortFlags = false
	flags.StringVar(&o.Label, "label", "", "table: the label's `COLUMN`, by name or by number from 1")
	if training {
		flags.StringSliceVar(&o.Drop, "drop", nil, "table: leave out these `COLUMNS`, split by commas")
		flags.StringSliceVar(&o.Text, "text", nil, "table: read these `COLUMNS` as categories, even if they hold numbers")
		flags.StringSliceVar(&o.Keep, "keep", nil, "table: use these `COLUMNS`, even if they look like identifiers")
		flags.Var(checked[int]{&o.Features, "N", parseFeatures}, "features", "LIBSVM: the number of features (default: up to the top index)")
	}
	flags.StringSliceVar(&o.Missing, "missing", nil, "table: the `WORDS` for a missing cell, in place of ?, NA, null and the like; '' for none")
	flags.Var(checked[*bool]{&o.Header, "bool", parseHeader}, "header", "CSV: the table has a header; --header=false: it has none")
	flags.Lookup("header").NoOptDefVal = "true"
	flags.Var(countValue(&o.Skip), "skip", "pass over this many lines at the top")
	flags.Var(checked[byte]{&o.Separator, "NAME", parseMark("comma", "semicolon", "tab", "bar", "space")},
		"separator", "CSV: comma, semicolon, tab, bar or space")
	flags.Var(checked[byte]{&o.Decimal, "NAME", parseMark("point", "comma")}, "decimal", "CSV: the decimal mark, point or comma")
	flags.Var(checked[*int]{&o.IndexBase, "0|1", parseIndexBase}, "index-base", "LIBSVM: the index of the first feature")
	flags.StringVar(&o.Encoding, "encoding", "", "the text's encoding by `NAME`, such as windows-1251")
	formats := []string{string(dataset.LIBSVM), string(dataset.CSV), string(dataset.ARFF)}
	choiceFlag(cmd, (*string)(&o.Format), "format", formats, "libsvm, csv or arff (default: by content)")
}

// registerGroups adds the flag that groups the rows.
func (f *inputFlags) registerGroups(cmd *cobra.Command, purpose string) {
	cmd.Flags().Var(checked[string]{&f.options.Groups, "COLUMN", func(text string) (string, error) {
		if text == "" {
			return "", fmt.Errorf("want a column, or the word %s", dataset.ByClass)
		}
		return text, nil
	}}, "groups", purpose+": the classes within each value of this column, or with the word label the two classes")
}

func parseFeatures(text string) (int, error) {
	n, err := strconv.Atoi(text)
	if err != nil || n < 1 || n > dataset.MaxFeatures {
		return 0, fmt.Errorf("want a whole number from 1 to %d", dataset.MaxFeatures)
	}
	return n, nil
}

func parseHeader(text string) (*bool, error) {
	has, err := strconv.ParseBool(text)
	if err != nil {
		return nil, errors.New("want true or false")
	}
	return &has, nil
}

func parseIndexBase(text string) (*int, error) {
	if text != "0" && text != "1" {
		return nil, errors.New("want 0 or 1")
	}
	return new(int(text[0] - '0')), nil
}

var marks = map[string]byte{"point": '.', "comma": ',', "semicolon": ';', "tab": '\t', "bar": '|', "space": ' '}

// parseMark takes one of the named marks, by its name or as itself, and a tab also as \t.
func parseMark(names ...string) func(string) (byte, error) {
	return func(text string) (byte, error) {
		for _, name := range names {
			if strings.EqualFold(text, name) || text == string(rune(marks[name])) || name == "tab" && text == `\t` {
				return marks[name], nil
			}
		}
		return 0, fmt.Errorf("want one of %s", strings.Join(names, ", "))
	}
}

// load reads a data file, by a model's schema if that is not nil, and prints
// the notes on it.
func (f *inputFlags) load(cmd *cobra.Command, path string, schema *dataset.Schema) (*dataset.Set, error) {
	options := f.options
	options.Schema = schema
	set, err := dataset.Load(path, cmd.InOrStdin(), options)
	if err != nil {
		return nil, err
	}
	printNotes(cmd, set)
	return set, nil
}

func printNotes(cmd *cobra.Command, set *dataset.Set) {
	for _, note := range set.Notes {
		cmd.PrintErrf("%s: %s\n", set.Name, note)
	}
}
