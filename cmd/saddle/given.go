package main

import (
	"errors"
	"fmt"
	"regexp"
	"slices"
	"strings"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"
)

// This file keeps, with each flag, the texts that it was given and where they came from.

// The annotations of a flag: all its texts; and the place in a problem file that set it, unless it was typed too.
const givenTexts, givenAt = "given", "given at"

func noteText(flag *pflag.Flag, text string) {
	if flag.Annotations == nil {
		flag.Annotations = map[string][]string{}
	}
	flag.Annotations[givenTexts] = append(flag.Annotations[givenTexts], text)
}

// noteTexts does that for a command line that has been parsed.
func noteTexts(cmd *cobra.Command, args []string) {
	again := newFlagSet("again")
	again.AddFlagSet(cmd.Flags())
	_ = again.ParseAll(args, func(flag *pflag.Flag, text string) error { // it has been parsed once
		noteText(flag, text)
		return nil
	})
}

// typed reports whether the command line has a flag.
func typed(flag *pflag.Flag) bool {
	return flag != nil && flag.Changed && flag.Annotations[givenAt] == nil
}

// typedFlag returns the name of a flag of the set that the command line has, or "".
func typedFlag(set *pflag.FlagSet) (name string) {
	set.VisitAll(func(flag *pflag.Flag) {
		if typed(flag) {
			name = flag.Name
		}
	})
	return name
}

func repeatable(flag *pflag.Flag) bool {
	_, isList := flag.Value.(pflag.SliceValue)
	return isList || flag.Value.Type() == "func"
}

var flagMention = regexp.MustCompile(`--[a-z][a-z0-9-]*`)

// withPlaces adds to a misuse where a problem file has set the flags that it names.
func withPlaces(cmd *cobra.Command, err error) error {
	if !errors.As(err, new(misuseError)) {
		return err
	}
	var places []string
	for _, name := range flagMention.FindAllString(err.Error(), -1) {
		if flag := cmd.Flag(name[2:]); flag != nil && flag.Annotations[givenAt] != nil {
			places = append(places, fmt.Sprintf("%s is from %s", name, flag.Annotations[givenAt][0]))
		}
	}
	if places == nil {
		return err
	}
	return misuse("%w (%s)", err, strings.Join(slices.Compact(places), "; "))
}
