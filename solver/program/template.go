package program

import (
	"bytes"
	"cmp"
	"crypto/sha256"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"sync/atomic"
)

// sampleName is the placeholder for the sample of a query.
const sampleName = "sample"

// placeholder matches the innermost braces, so that {{{R}}*2} is a SPICE expression.
var placeholder = regexp.MustCompile(`\{\{([^{}\n]*)\}\}`)

// openingInUTF16 is how a placeholder begins in a file that some editors on Windows save.
const openingInUTF16 = "\x00{\x00{\x00"

// Template is the input files of a program, in which {{name}} stands for the
// variable of that name and {{sample}} for the sample. Any number of pools may
// share one.
type Template struct {
	files      []inputFile
	names      Names
	usesSample bool
	kept       atomic.Int64 // folders of failed queries
}

// inputFile is a file cut at its placeholders.
type inputFile struct {
	path  string
	info  fs.FileInfo
	texts []string // one more than holes
	holes []int    // each counts through x, y and then the sample
}

// NewTemplate reads the files. Each variable must stand in at least one of them,
// and no other name may. A side with no names has those of [DefaultNames], for as
// many variables as the files use.
func NewTemplate(paths []string, names Names) (*Template, error) {
	if len(paths) == 0 {
		return nil, errors.New("a template needs a file")
	}
	t := &Template{}
	contents, used := make([]string, len(paths)), map[string]bool{}
	for i, path := range paths {
		data, err := os.ReadFile(path)
		info, statErr := os.Stat(path)
		if err = cmp.Or(err, statErr); err != nil {
			return nil, err
		}
		if bytes.Contains(data, []byte(openingInUTF16)) {
			return nil, fmt.Errorf("%s is in UTF-16; save it as UTF-8", path)
		}
		if twin := slices.IndexFunc(t.files, func(f inputFile) bool { return f.name() == filepath.Base(path) }); twin >= 0 {
			return nil, fmt.Errorf("%s and %s would have the same name in a query's folder", paths[twin], path)
		}
		t.files, contents[i] = append(t.files, inputFile{path: path, info: info}), string(data)
		for _, match := range placeholder.FindAllStringSubmatch(contents[i], -1) {
			used[strings.TrimSpace(match[1])] = true
		}
	}
	t.names, t.usesSample = Names{X: namesInUse(names.X, "x", used), Y: namesInUse(names.Y, "y", used)}, used[sampleName]
	if err := t.names.Check(); err != nil {
		return nil, err
	}
	all := t.names.all()
	for i := range t.files {
		if err := t.files[i].cut(contents[i], all); err != nil {
			return nil, err
		}
	}
	if i := slices.IndexFunc(all, func(name string) bool { return !used[name] }); i >= 0 {
		return nil, fmt.Errorf("{{%s}} is nowhere in %s, so that variable would have no effect", all[i], strings.Join(paths, " or "))
	}
	return t, nil
}

// namesInUse returns the given names, or else the run of default ones that are used.
func namesInUse(given []string, side string, used map[string]bool) []string {
	names := slices.Clone(given)
	for len(given) == 0 && used[defaultName(side, len(names))] {
		names = append(names, defaultName(side, len(names)))
	}
	return names
}

func (f *inputFile) name() string { return filepath.Base(f.path) }

// cut splits the content of the file at its placeholders.
func (f *inputFile) cut(content string, variables []string) error {
	known, end := append(slices.Clone(variables), sampleName), 0
	for _, match := range placeholder.FindAllStringSubmatchIndex(content, -1) {
		name := strings.TrimSpace(content[match[2]:match[3]])
		hole := slices.Index(known, name)
		if hole < 0 {
			return fmt.Errorf("%s, line %d: no variable is named %.60q; the names are %s", f.path,
				1+strings.Count(content[:match[0]], "\n"), name, shorten([]byte(strings.Join(known, ", ")), "%s"))
		}
		f.texts, f.holes, end = append(f.texts, content[end:match[0]]), append(f.holes, hole), match[1]
	}
	f.texts = append(f.texts, content[end:])
	return nil
}

// fill returns the content of the file for a query, which has the template's variables at these places.
func (f *inputFile) fill(q *query, places []int) (content []byte) {
	point := slices.Concat(q.x, q.y)
	for i, hole := range f.holes {
		if content = append(content, f.texts[i]...); hole == len(point) {
			content = strconv.AppendUint(content, q.sample, 10)
		} else {
			content = q.appendValue(content, places[hole], point[places[hole]])
		}
	}
	return append(content, f.texts[len(f.holes)]...)
}

// Names returns the names of the variables. They must not be changed.
func (t *Template) Names() Names { return t.names }

// UsesSample reports whether {{sample}} stands in any of the files.
func (t *Template) UsesSample() bool { return t.usesSample }

// Key identifies what the program is given, for the key of a checkpoint or a queue.
func (t *Template) Key() string {
	hash := sha256.New()
	fmt.Fprintf(hash, "%q %q", t.names.X, t.names.Y)
	for _, f := range t.files {
		fmt.Fprintf(hash, " %q %q %d", f.name(), f.texts, f.holes)
	}
	return fmt.Sprintf("%x", hash.Sum(nil))
}
