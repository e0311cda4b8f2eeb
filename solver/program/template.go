package program

import (
	"crypto/sha256"
	"errors"
	"fmt"
	"slices"
	"strings"
	"sync/atomic"

	"github.com/saddle/saddle/solver/internal/digits"
	"github.com/saddle/saddle/solver/probe"
)

// Template is the input files of a program, in which {{name}} stands for the
// variable of that name and {{sample}} for the sample. Any number of pools may
// share one.
//
// A number has a point, and at most 20 characters. A placeholder may instead have a format as
// in C, such as {{name:10.4f}} or {{name:12.5e}}; a value that is wider than its field is an error.
// A variable has one value in all its placeholders, so the coarsest of them rounds it.
type Template struct {
	sources    []source
	names      Names
	digits     []probe.Digits // of each variable
	usesSample bool
	kept       atomic.Int64 // folders of failed queries
}

// NewTemplate reads the files, and all that is in any folder among them. Each variable must stand
// in at least one, and no other name may. A side with no names has those of [DefaultNames], for as
// many variables as the files use.
func NewTemplate(paths []string, names Names) (*Template, error) {
	if len(paths) == 0 {
		return nil, errors.New("a template needs a file")
	}
	t := &Template{}
	for _, path := range paths {
		s, err := readSource(path)
		if err != nil {
			return nil, err
		}
		t.sources = append(t.sources, s)
	}
	used, given := map[string]bool{}, names.all()
	for _, f := range t.texts() {
		for _, match := range placeholder.FindAllStringSubmatch(f.texts[0], -1) {
			name, _, _ := splitPlaceholder(match[1], given)
			used[name] = true
		}
	}
	t.names, t.usesSample = Names{X: namesInUse(names.X, "x", used), Y: namesInUse(names.Y, "y", used)}, used[sampleName]
	if err := t.names.Check(); err != nil {
		return nil, err
	}
	all := t.names.all()
	if err := t.cut(all); err != nil {
		return nil, err
	}
	if i := slices.IndexFunc(all, func(name string) bool { return !used[name] }); i >= 0 {
		return nil, fmt.Errorf("{{%s}} is nowhere in %s, so that variable would have no effect", all[i], strings.Join(paths, " or "))
	}
	return t, nil
}

// texts lists the files that may have placeholders.
func (t *Template) texts() (files []*inputFile) {
	for _, s := range t.sources {
		for _, f := range s.files {
			if f.isText {
				files = append(files, f)
			}
		}
	}
	return files
}

// cut splits the files at their placeholders, and notes the digits that those allow.
func (t *Template) cut(variables []string) (err error) {
	for _, name := range variables {
		t.digits = append(t.digits, probe.Digits{Name: name})
	}
	for _, f := range t.texts() {
		if f.texts, f.holes, err = cut(f.texts[0], variables); err != nil {
			return fmt.Errorf("%s, %w", f.path, err)
		}
		for _, h := range f.holes {
			if h.variable < len(variables) {
				t.digits[h.variable] = h.format.limit(t.digits[h.variable])
			}
		}
	}
	return nil
}

// namesInUse returns the given names, or else the run of default ones that are used.
func namesInUse(given []string, side string, used map[string]bool) []string {
	names := slices.Clone(given)
	for len(given) == 0 && used[defaultName(side, len(names))] {
		names = append(names, defaultName(side, len(names)))
	}
	return names
}

// fill returns the content of a file for a query, which has the template's variables at these places.
func (t *Template) fill(f *inputFile, q *query, places []int) (content []byte, err error) {
	point := slices.Concat(q.x, q.y)
	for i, h := range f.holes {
		name, text := sampleName, ""
		if h.variable == len(point) {
			text, err = h.format.sample(q.sample)
		} else {
			at, d := places[h.variable], t.digits[h.variable]
			spelling, spelled := q.legend.Spell(at, point[at])
			switch name = d.Name; {
			case spelled && h.format.takesText():
				text, err = h.format.pad(spelling)
			case q.legend.HasWords(at):
				err = fmt.Errorf("%s is a word, so it takes a format such as 8s", spelling)
			default:
				text, err = h.format.number(digits.Round(d, point[at]))
			}
		}
		if err != nil {
			return nil, fmt.Errorf("%s, line %d: %s = %w", f.path, h.line, name, err)
		}
		content = append(append(content, f.texts[i]...), text...)
	}
	return append(content, f.texts[len(f.holes)]...), nil
}

// Names returns the names of the variables. They must not be changed.
func (t *Template) Names() Names { return t.names }

// UsesSample reports whether {{sample}} stands in any of the files.
func (t *Template) UsesSample() bool { return t.usesSample }

// Key identifies what the program is given, for the key of a checkpoint or a queue.
func (t *Template) Key() string {
	hash := sha256.New()
	fmt.Fprintf(hash, "%q %q", t.names.X, t.names.Y)
	for _, s := range t.sources {
		for _, f := range s.files {
			// Stored keys depend on this very text.
			variables, formats := []int{}, ""
			for i, h := range f.holes {
				if variables = append(variables, h.variable); h.format.text != "" {
					formats += fmt.Sprintf(" %d:%s", i, h.format.text)
				}
			}
			fmt.Fprintf(hash, " %q %q %d%s", s.keyOf(f, len(t.sources) == 1), f.texts, variables, formats)
		}
	}
	return fmt.Sprintf("%x", hash.Sum(nil))
}
