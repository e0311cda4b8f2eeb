package program

import (
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
)

// stage says how to set up the folder in which a program runs on a template.
type stage struct {
	template *Template
	home     string // the absolute path from which the command's paths are meant
	files    []placedFile
	// alias, if not empty, is the path from home of a folder whose tree is the query's folder.
	alias  string
	path   string   // of the program: absolute, or in the folder
	args   []string // as they are meant from the folder
	copies []string // files that the arguments name, as paths from home and from the folder
}

// placedFile is a file of the template, and a path in the query's folder at which it is written.
type placedFile struct {
	*inputFile
	place string
}

// newStage makes the words of a command mean in a fresh folder what they mean
// at home. A file below that is copied, not pointed to: it may be
// one that the program writes, and copies that shared it would mix up their values.
func newStage(o Options, command []string) (s *stage, err error) {
	s = &stage{template: o.Template, args: slices.Clone(command[1:])}
	if s.home, err = filepath.Abs(o.Dir); err != nil {
		return nil, err
	}
	if err := s.layOut(); err != nil {
		return nil, err
	}
	// An old result must not pass for a new one.
	isResult := func(path string) bool { return o.OutputFile != "" && s.resolve(path) == s.resolve(o.OutputFile) }
	for i, word := range s.args {
		info, statErr := os.Stat(fromDir(s.home, word))
		switch place := s.placeOf(word); {
		case place != "":
			s.args[i] = place
		case statErr != nil || filepath.IsAbs(word) || s.has(word) || isResult(word):
		case !filepath.IsLocal(word):
			s.args[i] = fromDir(s.home, word)
		case info.Mode().IsRegular():
			s.copies = append(s.copies, word)
		}
	}
	s.files = slices.DeleteFunc(s.files, func(f placedFile) bool { return f.within != "." && len(f.holes) == 0 && isResult(f.place) })

	switch name, place := command[0], s.placeOf(command[0]); {
	case filepath.Base(name) != name && place != "":
		s.path = "." + string(filepath.Separator) + place
	case filepath.Base(name) != name && s.has(name):
		s.path = name
	default:
		if s.path, err = lookPath(o.Dir, name); err != nil {
			return nil, startError(o.Dir, name, err)
		}
	}
	return s, nil
}

// layOut gives each file the path that it has from home, or its own name if it lies elsewhere. A
// file that was named itself also gets its own name, unless another has that. A folder that is the
// whole template is the query's folder.
func (s *stage) layOut() error {
	sources := s.template.sources
	var tree []placedFile
	for _, from := range sources {
		root, err := filepath.Rel(s.home, from.path)
		if err != nil || !filepath.IsLocal(root) {
			root = filepath.Base(from.path)
		}
		if from.isFolder() && len(sources) == 1 {
			s.alias, root = root, "."
		}
		for _, f := range from.files {
			tree = append(tree, placedFile{f, filepath.Join(root, f.within)})
		}
	}
	taken := map[string]*inputFile{}
	for _, f := range tree {
		if other := taken[f.place]; other != nil && !os.SameFile(other.info, f.info) {
			return fmt.Errorf("%s and %s would have the same name in a query's folder", other.path, f.path)
		}
		taken[f.place] = f.inputFile
	}
	for i, from := range sources {
		name := filepath.Base(from.path)
		twin := func(other source) bool { return filepath.Base(other.path) == name }
		inTheWay := func(f placedFile) bool { return f.place == name || isBelow(name, f.place) }
		if !from.isFolder() && !slices.ContainsFunc(tree, inTheWay) && !slices.ContainsFunc(slices.Concat(sources[:i], sources[i+1:]), twin) {
			s.files = append(s.files, placedFile{from.files[0], name})
		}
	}
	if s.files = append(s.files, tree...); s.alias == "." || slices.ContainsFunc(tree, func(f placedFile) bool { return f.place == s.alias }) {
		s.alias = ""
	}
	return nil
}

// isBelow reports whether a path is, or lies in, a folder.
func isBelow(folder, path string) bool {
	within, err := filepath.Rel(folder, path)
	return err == nil && filepath.IsLocal(within)
}

// resolve returns the one form of a path in the query's folder.
func (s *stage) resolve(path string) string {
	if s.alias != "" && isBelow(s.alias, path) {
		path, _ = filepath.Rel(s.alias, path) // it has just succeeded
	}
	return filepath.Clean(path)
}

// placeOf returns the place in the folder of what a word names at home, or "" if that is no part of the template.
func (s *stage) placeOf(word string) string {
	info, err := os.Stat(fromDir(s.home, word))
	for _, f := range s.files {
		if err == nil && word != "" && os.SameFile(info, f.info) {
			return f.place
		}
	}
	return ""
}

// has reports whether the template has a file at this path in the folder.
func (s *stage) has(path string) bool {
	return slices.ContainsFunc(s.files, func(f placedFile) bool { return f.place == filepath.Clean(path) })
}

// fromDir returns the path that a word stands for in a directory.
func fromDir(dir, word string) string {
	if dir == "" || filepath.IsAbs(word) {
		return word
	}
	return filepath.Join(dir, word)
}

// lookPath returns the absolute path of a program, as a shell in dir would find it.
func lookPath(dir, name string) (path string, err error) {
	if filepath.Base(name) != name {
		if name, err = filepath.Abs(fromDir(dir, name)); err != nil {
			return "", err
		}
	}
	if path, err = exec.LookPath(name); err != nil {
		return "", err
	}
	return filepath.Abs(path)
}
