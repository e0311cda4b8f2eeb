package program

import (
	"cmp"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"syscall"
)

// maxKept is how many folders of failed queries a template leaves behind.
const maxKept = 10

// stage says how to set up the folder in which a program runs on a template.
type stage struct {
	template *Template
	path     string   // of the program: absolute, or in the folder
	args     []string // as they are meant from the folder
	copies   []string // files that the arguments name, as paths from here and from the folder
}

// newStage makes the words of a command mean in a fresh folder what they mean
// here. A file below the current directory is copied, not pointed to: it may be
// one that the program writes, and copies that shared it would mix up their values.
func newStage(t *Template, command []string, outputFile string) (*stage, error) {
	s := &stage{template: t, args: slices.Clone(command[1:])}
	var err error
	if name := t.nameOf(command[0]); name != "" && filepath.Base(command[0]) != command[0] {
		s.path = "." + string(filepath.Separator) + name
	} else if s.path, err = exec.LookPath(command[0]); err == nil {
		s.path, err = filepath.Abs(s.path)
	}
	for i, word := range s.args {
		info, statErr := os.Stat(word)
		switch name := t.nameOf(word); {
		case err != nil:
		case name != "":
			s.args[i] = name
		case statErr != nil || filepath.IsAbs(word) || t.has(filepath.Clean(word)):
		case filepath.Clean(word) == filepath.Clean(outputFile): // an old result must not pass for a new one
		case !filepath.IsLocal(word):
			s.args[i], err = filepath.Abs(word)
		case info.Mode().IsRegular():
			s.copies = append(s.copies, word)
		}
	}
	return s, err
}

// nameOf returns the name in the folder of the template at path, or "".
func (t *Template) nameOf(path string) string {
	info, err := os.Stat(path)
	for _, f := range t.files {
		if err == nil && os.SameFile(info, f.info) {
			return f.name()
		}
	}
	return ""
}

// has reports whether a file of the template has this name in the folder.
func (t *Template) has(name string) bool {
	return slices.ContainsFunc(t.files, func(f inputFile) bool { return f.name() == name })
}

// folder makes a fresh folder with the files of a query.
func (s *stage) folder(q *query, places []int) (string, error) {
	dir, err := os.MkdirTemp("", "saddle-query-")
	if err != nil {
		return "", fmt.Errorf("cannot make a folder for a query: %w", err)
	}
	for _, path := range s.copies {
		err = cmp.Or(err, copyFile(filepath.Join(dir, path), path))
	}
	for _, f := range s.template.files {
		err = cmp.Or(err, writeFile(filepath.Join(dir, f.name()), f.fill(q, places), f.info.Mode()))
	}
	if err != nil {
		return "", errors.Join(fmt.Errorf("cannot fill the folder of a query: %w", err), os.RemoveAll(dir))
	}
	return dir, nil
}

func copyFile(to, from string) error {
	content, err := os.ReadFile(from)
	info, statErr := os.Stat(from)
	if err = cmp.Or(err, statErr, os.MkdirAll(filepath.Dir(to), 0o700)); err != nil {
		return err
	}
	return writeFile(to, content, info.Mode())
}

func writeFile(path string, content []byte, mode fs.FileMode) error {
	if mode&0o111 != 0 {
		// A file cannot be run while it is open for writing, as it would stay in a
		// child that another worker forked just now.
		syscall.ForkLock.RLock()
		defer syscall.ForkLock.RUnlock()
	}
	return os.WriteFile(path, content, mode.Perm()|0o600)
}

// keep decides the fate of the folder of a query that has failed for good. If it
// stays, it gets the program's output too, and the failure names it.
func (s *stage) keep(dir string, f *failure, stdout []byte) bool {
	if s.template.kept.Add(1) > maxKept {
		return false
	}
	// The failure quotes both, should they not be written.
	_ = os.WriteFile(filepath.Join(dir, "saddle-stdout.txt"), stdout, 0o600)
	_ = os.WriteFile(filepath.Join(dir, "saddle-stderr.txt"), f.stderr, 0o600)
	f.folder = dir
	return true
}
