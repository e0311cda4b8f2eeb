package program

import (
	"bytes"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
)

// source is a file or a folder that a template was given.
type source struct {
	path  string       // absolute
	files []*inputFile // itself first, and each folder before what is in it
}

// inputFile is a file, cut at its placeholders, or a folder.
type inputFile struct {
	path   string
	within string // its path from the source
	info   fs.FileInfo
	isText bool
	texts  []string // one more than holes
	holes  []hole
}

// openingInUTF16 is how a placeholder begins in a file that some editors on Windows save.
const openingInUTF16 = "\x00{\x00{\x00"

// repositories are the folders of version control, which no program reads and every commit changes.
var repositories = []string{".git", ".hg", ".svn"}

func readSource(path string) (s source, err error) {
	if s.path, err = filepath.Abs(path); err != nil {
		return s, err
	}
	err = s.read(path, ".", nil)
	return s, err
}

// read adds a file, or a folder and its tree. It follows links, so that copies of the program share no file.
func (s *source) read(path, within string, above []fs.FileInfo) error {
	info, err := os.Stat(path)
	if err != nil {
		return err
	}
	f := &inputFile{path: path, within: within, info: info}
	switch {
	case info.IsDir():
	case info.Mode().IsRegular() || above == nil:
		s.files = append(s.files, f)
		return f.read(above == nil)
	default:
		return fmt.Errorf("%s is neither a file nor a folder", path)
	}
	if slices.ContainsFunc(above, func(outer fs.FileInfo) bool { return os.SameFile(outer, info) }) {
		return fmt.Errorf("%s is a link to a folder that holds it", path)
	}
	s.files = append(s.files, f)
	entries, err := os.ReadDir(path)
	for _, entry := range entries {
		if name := entry.Name(); err == nil && !slices.Contains(repositories, name) {
			err = s.read(filepath.Join(path, name), filepath.Join(within, name), append(above, info))
		}
	}
	return err
}

// read takes the content. Unless the file was named itself, one with a zero byte is data, such as a
// mesh, in which two braces mean nothing.
func (f *inputFile) read(named bool) error {
	data, err := os.ReadFile(f.path)
	if bytes.Contains(data, []byte(openingInUTF16)) && (named || isUTF16(data)) {
		return fmt.Errorf("%s is in UTF-16; save it as UTF-8", f.path)
	}
	f.texts, f.isText = []string{string(data)}, named || bytes.IndexByte(data, 0) < 0
	return err
}

func (s source) isFolder() bool { return s.files[0].info.IsDir() }

// keyOf names a file of the source in a way that does not depend on where that lies.
func (s source) keyOf(f *inputFile, only bool) string {
	switch {
	case !s.isFolder():
		return filepath.Base(s.path)
	case only:
		return filepath.ToSlash(f.within)
	}
	return filepath.ToSlash(filepath.Join(filepath.Base(s.path), f.within))
}
