package main

import (
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"unicode"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"
)

// This file applies a problem file to a command. Each key sets the flag of its name, so a new flag needs no code here.

// problemFileVersion is that of the format.
const problemFileVersion = "1"

// fileCommands returns the subcommands that read a problem file. Each may have a table of its own in it.
func fileCommands() []*cobra.Command {
	return []*cobra.Command{solveCommand(), analyzeCommand(), workerCommand()}
}

// fileArgs is programArgs, with room for a problem file before the "--".
func fileArgs(cmd *cobra.Command, args []string) error {
	if path, rest := splitArgs(cmd, args); path != "" && (len(rest) == 0 || cmd.ArgsLenAtDash() == 1) {
		return nil
	}
	return programArgs(cmd, args)
}

func splitArgs(cmd *cobra.Command, args []string) (path string, command []string) {
	// Notepad may have added .txt.
	if len(args) > 0 && cmd.ArgsLenAtDash() != 0 && strings.Contains(strings.ToLower(filepath.Base(args[0])), ".toml") {
		return args[0], args[1:]
	}
	return "", args
}

// withProblemFile returns the RunE of a subcommand whose work takes a PROGRAM. The flags and the PROGRAM
// of the command line override those of a problem file.
func withProblemFile(program *programFlags, work func(*cobra.Command, []string) error) func(*cobra.Command, []string) error {
	return func(cmd *cobra.Command, args []string) error {
		path, command := splitArgs(cmd, args)
		if path == "" {
			return work(cmd, command)
		}
		data, err := os.ReadFile(path)
		if err != nil {
			return misuseError{err}
		}
		own, err := applyProblemFile(cmd, path, data)
		if err != nil {
			return err
		}
		if len(command) == 0 {
			command, program.dir = own, filepath.Dir(path)
		}
		return withPlaces(cmd, work(cmd, command))
	}
}

// problemFile is one that is being applied.
type problemFile struct {
	cmd  *cobra.Command
	path string
	// typed has the texts of the command line, by flag.
	typed map[string][]string
}

// applyProblemFile sets the flags of cmd, and returns the file's command.
func applyProblemFile(cmd *cobra.Command, path string, data []byte) (command []string, err error) {
	file := problemFile{cmd, path, map[string][]string{}}
	cmd.Flags().VisitAll(func(flag *pflag.Flag) {
		if flag.Changed {
			file.typed[flag.Name] = flag.Annotations[givenTexts]
		}
	})
	root, err := readTOML(data)
	if err == nil {
		command, err = file.apply(root)
	}
	if bad, ok := errors.AsType[lineError](err); ok {
		return nil, misuse("%s, line %d: %w", path, bad.line, bad.error)
	} else if err != nil {
		return nil, misuse("%s: %w", path, err)
	}
	return command, nil
}

func (p problemFile) apply(root *entry) (command []string, err error) {
	if err := checkVersion(root); err != nil {
		return nil, err
	}
	if err := checkKeys(root); err != nil {
		return nil, err
	}
	var settings []*entry
	own := root.get(p.cmd.Name())
	for _, e := range root.items {
		switch {
		case e.key == "command":
			command, err = commandOf(e)
		case e.key == "x" || e.key == "y":
			var more []*entry
			more, err = variableSettings(e, root, own)
			settings = append(settings, more...)
		case e == own:
			settings = append(settings, e.items...)
		case !e.isTable() && own.get(e.key) == nil:
			settings = append(settings, e)
		}
		if err != nil {
			return nil, err
		}
	}
	for _, e := range settings {
		if flag := p.cmd.Flag(e.key); flag != nil { // or else it is for another subcommand
			if err := p.set(flag, e); err != nil {
				return nil, err
			}
		}
	}
	return command, nil
}

func checkVersion(root *entry) error {
	switch version := root.get("version"); {
	case version == nil:
		return root.fault("a problem file begins with version = %s", problemFileVersion)
	case !version.isNumber() || strings.Trim(version.text, "0123456789") != "" || version.text == "0":
		return version.fault("want version = %s", problemFileVersion)
	case version.text != problemFileVersion:
		return version.fault("this is version %s of the format, and this release reads only version %s; upgrade Saddle", version.text, problemFileVersion)
	}
	return nil
}

// checkKeys refuses the keys that no subcommand has, whichever one is run.
func checkKeys(root *entry) error {
	tables, flagsOf := []string{"x", "y"}, map[string][]string{}
	all := []string{"version", "command"}
	for _, cmd := range fileCommands() {
		cmd.Flags().VisitAll(func(flag *pflag.Flag) { flagsOf[cmd.Name()] = append(flagsOf[cmd.Name()], flag.Name) })
		tables, all = append(tables, cmd.Name()), append(all, flagsOf[cmd.Name()]...)
	}
	for _, e := range root.items {
		switch isTable := slices.Contains(tables, e.key); {
		case e.isTable() && slices.Contains(all, e.key):
			return e.fault("%s is no table; write %s = … above the first table", e.key, e.key)
		case e.isTable() && !isTable:
			return e.fault("there is no table [%.60s]; the tables are %s%s", e.key, strings.Join(tables, ", "), suggest(e.key, tables))
		case isTable && !e.isTable():
			return e.fault("want the table [%s], on a line of its own", e.key)
		case !isTable && !slices.Contains(all, e.key):
			return e.fault("there is no key %.60q%s", e.key, suggestKey(e.key, all))
		}
		for _, item := range e.items {
			own, isSubcommand := flagsOf[e.key]
			switch {
			case !e.isTable() || item.isTable() && !isSubcommand || slices.Contains(own, item.key):
			case slices.Contains(all, item.key):
				return item.fault("%s does not belong in [%s]; move it above the first table", item.key, e.key)
			case isSubcommand:
				return item.fault("[%s] has no key %.60q%s", e.key, item.key, suggestKey(item.key, own))
			}
		}
	}
	return nil
}

// synonyms are the keys that people expect, and the keys that there are.
var synonyms = map[string]string{
	"program": "command", "cmd": "command", "requirements": "require", "constraints": "require", "objective": "minimize", "budget": "max-queries",
	"min": "bounds", "max": "bounds", "lower": "bounds", "upper": "bounds", "range": "bounds", "tolerance": "bounds",
	"nominal": "start", "init": "start", "initial": "start", "series": "values", "normal": "sigma", "std": "sigma", "scale": "log",
}

func suggestKey(wrong string, known []string) string {
	if meant := synonyms[strings.ToLower(wrong)]; slices.Contains(known, meant) {
		wrong = meant
	}
	if text := suggest(wrong, known); text != "" {
		return text
	}
	if len(known) > len(variableKeys) {
		return `; the keys are the flags of "saddle help solve" and "saddle help analyze", without their dashes`
	}
	return "; the keys are " + strings.Join(known, ", ")
}

func commandOf(e *entry) (words []string, err error) {
	const example = `command = ["ngspice", "-b", "my file.cir"]`
	if e.isString() {
		if strings.ContainsAny(e.text, "\"'|&<>;$`") {
			return nil, e.fault("no shell reads the command, so give its words one by one, as in %s", example)
		}
		words = strings.Fields(e.text)
	}
	for _, item := range e.items {
		if !item.isString() && !item.isNumber() {
			return nil, item.fault("want words in quotes, as in %s", example)
		}
		words = append(words, item.text)
	}
	if len(words) == 0 || words[0] == "" {
		return nil, e.fault("want a program and its arguments, as in %s", example)
	}
	return words, nil
}

// set gives a flag the value of an entry, or each of its items.
func (p problemFile) set(flag *pflag.Flag, e *entry) error {
	items, err := itemsFor(flag, e)
	for _, item := range items {
		if p.overridden(flag.Name, item.text) {
			continue
		}
		text, err := p.located(flag, item)
		if err == nil {
			err = flag.Value.Set(text)
		}
		if err != nil {
			return item.fault("%s: %w", flag.Name, err)
		}
		if noteText(flag, item.text); !flag.Changed {
			flag.Changed, flag.Annotations[givenAt] = true, []string{fmt.Sprintf("%s, line %d", p.path, e.line)}
		}
	}
	return err
}

// itemsFor returns the single values with which an entry sets a flag.
func itemsFor(flag *pflag.Flag, e *entry) ([]*entry, error) {
	items := []*entry{e}
	if e.isArray() {
		items = e.items
	}
	var texts []string
	for _, item := range items {
		switch isSwitch := flag.Value.Type() == "bool"; {
		case isSwitch && !e.isBool():
			return nil, item.fault("%s: want true or false, with no quotes", flag.Name)
		case !isSwitch && !item.isString() && !item.isNumber():
			return nil, item.fault("%s: want a text in quotes, or a number", flag.Name)
		}
		texts = append(texts, item.text)
	}
	switch kind, _ := pflag.UnquoteUsage(flag); {
	case e.isBool() && e.text == "false":
		return nil, nil
	case !e.isArray() || repeatable(flag):
		return items, nil
	case kind == "LIST" || kind == "LO:HI":
		return []*entry{{line: e.line, text: formatNames(texts)}}, nil
	}
	return nil, e.fault("%s: want one value, not a list", flag.Name)
}

// subjectForm matches what an item of a repeated flag is about, as "gain>=" in "gain >= 20".
var subjectForm = regexp.MustCompile(`^[^<>=≤≥]*([<>=]+|≤|≥)?`)

// mergedFlags are overridden item by item, so that a tighter requirement does not drop the others.
var mergedFlags = []string{"require", "output", "x-values", "y-normal"}

// rivalFlags override each other.
var rivalFlags = map[string]string{"minimize": "maximize", "maximize": "minimize", "samples": "online", "online": "samples", "design": "x0"}

// overridden reports whether the command line takes the place of a text for a flag.
func (p problemFile) overridden(name, text string) bool {
	if !slices.Contains(mergedFlags, name) {
		return p.typed[name] != nil || p.typed[rivalFlags[name]] != nil
	}
	subject := func(text string) string {
		return strings.NewReplacer(" ", "", "≥", ">=", "≤", "<=").Replace(subjectForm.FindString(text))
	}
	return slices.ContainsFunc(p.typed[name], func(own string) bool { return subject(own) == subject(text) })
}

// located returns an item's text, with a path in it made to lead from the current folder.
func (p problemFile) located(flag *pflag.Flag, item *entry) (string, error) {
	kind, _ := pflag.UnquoteUsage(flag)
	isPath := slices.Contains([]string{"FILE", "PATH", "FOLDER"}, kind)
	if path, isList := strings.CutPrefix(item.text, "@"); isList && slices.Contains([]string{"LIST", "LO:HI", "NAMES"}, kind) {
		return "@" + inFolder(filepath.Dir(p.path), path), nil
	}
	switch {
	case isPath && strings.ContainsFunc(item.text, unicode.IsControl):
		return "", errors.New("a backslash in double quotes is an escape; write / between folders")
	case !isPath || item.text == "" || flag.Name == "output-file": // that one lies in a query's folder
		return item.text, nil
	}
	path := inFolder(filepath.Dir(p.path), strings.ReplaceAll(item.text, `\`, "/"))
	if _, err := os.Stat(path); flag.Name == "template" && errors.Is(err, fs.ErrNotExist) {
		return "", fmt.Errorf("there is no %s%s", path, suggest(filepath.Base(path), namesIn(filepath.Dir(path))))
	}
	return path, nil
}

func namesIn(dir string) (names []string) {
	entries, _ := os.ReadDir(dir) // they are only for a suggestion
	for _, e := range entries {
		names = append(names, e.Name())
	}
	return names
}
