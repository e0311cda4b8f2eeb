package program

import (
	"cmp"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"syscall"
)

// maxKept is how many folders of failed queries a template leaves behind.
const maxKept = 10

// folder makes a fresh folder with the files of a query.
func (s *stage) folder(q *query, places []int) (string, error) {
	dir, err := os.MkdirTemp("", "saddle-query-")
	if err != nil {
		return "", fmt.Errorf("cannot make a folder for a query: %w", err)
	}
	for _, f := range s.files {
		err = cmp.Or(err, s.write(filepath.Join(dir, f.place), f.inputFile, q, places))
	}
	if link := filepath.Join(dir, s.alias); s.alias != "" && os.MkdirAll(filepath.Dir(link), 0o700) == nil {
		up, _ := filepath.Rel(filepath.Dir(link), dir) // both are absolute, or neither
		_ = os.Symlink(up, link)                       // Windows may refuse, and a program that needs it then says so
	}
	for _, path := range s.copies {
		err = cmp.Or(err, copyFile(filepath.Join(dir, path), fromDir(s.home, path)))
	}
	if err != nil {
		return "", errors.Join(fmt.Errorf("cannot fill the folder of a query: %w", err), os.RemoveAll(dir))
	}
	return dir, nil
}

func (s *stage) write(path string, f *inputFile, q *query, places []int) error {
	if f.info.IsDir() {
		return os.MkdirAll(path, 0o700)
	}
	content, err := s.template.fill(f, q, places)
	if err != nil {
		return err
	}
	return writeFile(path, content, f.info.Mode())
}

func copyFile(to, from string) error {
	content, err := os.ReadFile(from)
	info, statErr := os.Stat(from)
	if err = cmp.Or(err, statErr); err != nil {
		return err
	}
	return writeFile(to, content, info.Mode())
}

func writeFile(path string, content []byte, mode fs.FileMode) error {
	if err := os.MkdirAll(filepath.Dir(path), 0o700); err != nil {
		return err
	}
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
