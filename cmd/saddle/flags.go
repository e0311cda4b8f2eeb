package main

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"
)

// checked is the value of a flag that takes only some texts, so that a wrong
// one is refused as misuse before any work begins.
type checked[T comparable] struct {
	to    *T
	kind  string
	parse func(string) (T, error)
}

func (c checked[T]) Type() string { return c.kind }

// String gives the default for the help text. A zero value stands for none.
func (c checked[T]) String() string {
	var zero T
	if *c.to == zero {
		return ""
	}
	return fmt.Sprint(*c.to)
}

func (c checked[T]) Set(text string) error {
	value, err := c.parse(text)
	if err == nil {
		*c.to = value
	}
	return err
}

// countValue takes a whole number from 1 up.
func countValue[T int | int64](to *T) pflag.Value { return wholeValue(to, 1) }

// wholeValue takes a whole number from least up, also as 4e6 or 4_000_000.
func wholeValue[T int | int64](to *T, least int64) pflag.Value {
	return checked[T]{to, "N", func(text string) (T, error) {
		text = strings.ReplaceAll(text, "_", "")
		n, err := strconv.ParseInt(text, 10, 64)
		if f, floatErr := strconv.ParseFloat(text, 64); err != nil && floatErr == nil && f == math.Trunc(f) && math.Abs(f) < 1<<63 {
			n, err = int64(f), nil
		}
		if err != nil || n < least || int64(T(n)) != n {
			return 0, fmt.Errorf("want a whole number from %d up", least)
		}
		return T(n), nil
	}}
}

// positiveValue takes a finite number above zero.
func positiveValue(to *float64) pflag.Value {
	return checked[float64]{to, "X", func(text string) (float64, error) {
		f, err := strconv.ParseFloat(text, 64)
		if err != nil || !(f > 0) || math.IsInf(f, 0) {
			return 0, errors.New("want a finite number above 0")
		}
		return f, nil
	}}
}

// optionalValue takes a finite number, for a setting that is nil without one.
func optionalValue(to **float64) pflag.Value {
	return checked[*float64]{to, "X", func(text string) (*float64, error) {
		f, err := strconv.ParseFloat(text, 64)
		if err != nil || finite(f) == nil {
			return nil, errors.New("want a finite number")
		}
		return &f, nil
	}}
}

// durationValue takes a time above zero.
func durationValue(to *time.Duration) pflag.Value {
	return checked[time.Duration]{to, "TIME", func(text string) (time.Duration, error) {
		d, err := time.ParseDuration(text)
		if err != nil || d <= 0 {
			return 0, errors.New("want a time such as 500ms, 30s or 1h30m")
		}
		return d, nil
	}}
}

// choiceFlag adds a flag that takes one of some names, which the shell can complete.
func choiceFlag(cmd *cobra.Command, to *string, name string, choices []string, usage string) {
	cmd.Flags().Var(checked[string]{to, "NAME", func(text string) (string, error) {
		if text = strings.ToLower(text); !slices.Contains(choices, text) {
			return "", fmt.Errorf("want one of %s", strings.Join(choices, ", "))
		}
		return text, nil
	}}, name, usage)
	// This fails only for a flag that is missing or already has a completion.
	_ = cmd.RegisterFlagCompletionFunc(name, cobra.FixedCompletions(choices, cobra.ShellCompDirectiveNoFileComp))
}

// pathValue takes a file name.
func pathValue(to *string) pflag.Value { return textValue(to, "FILE", "a file name") }

// listValue takes a list, to be read later.
func listValue(to *string) pflag.Value { return textValue(to, "LIST", "a list") }

// textValue refuses an empty text, which an unset shell variable gives, and which
// would otherwise pass for no flag at all.
func textValue(to *string, kind, what string) pflag.Value {
	return checked[string]{to, kind, func(text string) (string, error) {
		if text == "" {
			return "", errors.New("want " + what)
		}
		return text, nil
	}}
}

// newFlagSet returns a set that keeps its flags in order.
func newFlagSet(name string) *pflag.FlagSet {
	set := pflag.NewFlagSet(name, pflag.ContinueOnError)
	set.SortFlags = false
	return set
}

// changedFlag returns the name of a flag of the set that was given, or "".
func changedFlag(set *pflag.FlagSet) (name string) {
	set.VisitAll(func(flag *pflag.Flag) {
		if flag.Changed {
			name = flag.Name
		}
	})
	return name
}

// warnOfRepeats names each flag of one value that a parsed command line gives more than once. It
// quotes no value, since that may be a password.
func warnOfRepeats(cmd *cobra.Command, args []string) {
	given, again := map[string]int{}, newFlagSet("again")
	again.AddFlagSet(cmd.Flags())
	_ = again.ParseAll(args, func(flag *pflag.Flag, _ string) error { // it has been parsed once

		if given[flag.Name]++; given[flag.Name] == 2 && !repeatable(flag) && flag.NoOptDefVal == "" {
			cmd.PrintErrf("warning: --%s takes one value, but is given more than once; only the last counts\n", flag.Name)
		}
		return nil
	})
}
