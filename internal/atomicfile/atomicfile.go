// Package atomicfile replaces files so that a reader, or a crash, sees either
// the old content or all of the new, and lets one writer claim a file. It imports
// only the standard library.
package atomicfile

import (
	"bufio"
	"crypto/rand"
	"crypto/sha256"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"regexp"
)

// Write replaces the file at path with what write produces. If anything fails,
// the file is left as it was. An existing file keeps its permissions, and a
// symbolic link is followed, even to a file that does not exist yet. A device or
// a pipe, which cannot be replaced, is written in place.
//
// If only the last step fails, as on Windows while another program keeps the file
// open, the error names a file beside it that has the new content.
func Write(path string, write func(io.Writer) error) error {
	t, err := locate(path)
	switch {
	case err != nil:
	case t.special():
		err = t.stream(write)
	default:
		err = t.replace(write)
	}
	return describe(path, err)
}

// Check reports whether Write could write path now. It changes nothing.
func Check(path string) error {
	t, err := locate(path)
	if err != nil || t.special() {
		return describe(path, err)
	}
	if t.old != nil {
		if err := retry(func() error { return writable(t.path) }, inUse); err != nil {
			return describe(path, err)
		}
	}
	f, err := t.createTemp()
	if err == nil {
		err = errors.Join(f.Close(), os.Remove(f.Name()))
		if errors.Is(err, fs.ErrNotExist) {
			return nil // someone has just taken the lock, and swept it
		}
	}
	return describe(path, err)
}

// describe names path, and not the temporary file, as the one that failed.
func describe(path string, err error) error {
	if err == nil {
		return nil
	}
	if pe, ok := errors.AsType[*fs.PathError](err); ok {
		err = pe.Err
	}
	return fmt.Errorf("cannot write %s: %w", path, err)
}

// target is a file to be written.
type target struct {
	path string
	old  fs.FileInfo // nil if there is no such file yet
}

func locate(path string) (target, error) {
	if path == "" {
		return target{}, errors.New("the file name is empty")
	}
	old, err := os.Stat(path)
	switch {
	case errors.Is(err, fs.ErrNotExist):
		path, err = followDangling(path)
		return target{path: path}, err
	case err != nil:
		return target{}, err
	case old.IsDir():
		return target{}, errors.New("it is a directory")
	case old.Mode().IsRegular():
		// A file that is in use may be free by the time that it is replaced.
		if err = writable(path); err == nil || inUse(err) {
			path, err = filepath.EvalSymlinks(path)
		}
	}
	return target{path, old}, err
}

// mostLinks bounds a chain of symbolic links, which could be changed into a loop
// while it is followed.
const mostLinks = 255

// followDangling returns the name at which opening path would create a file.
func followDangling(path string) (string, error) {
	for range mostLinks {
		// Cleaning the path before its folder is resolved would misread "link/..".
		dir, name := filepath.Split(path)
		next, notALink := os.Readlink(path)
		switch {
		case notALink != nil:
			dir, err := filepath.EvalSymlinks(dir + ".")
			return filepath.Join(dir, name), err
		case filepath.IsAbs(next):
			path = next
		default:
			path = dir + next
		}
	}
	return "", errors.New("too many links")
}

// writable fails for a read-only file, which a rename would replace all the same.
func writable(path string) error {
	f, err := os.OpenFile(path, os.O_WRONLY, 0)
	if err != nil {
		return err
	}
	return f.Close()
}

func (t target) special() bool { return t.old != nil && !t.old.Mode().IsRegular() }

// longestStem leaves room for our additions in a file name of 143 bytes, the
// limit of eCryptfs. Most file systems allow 255.
const longestStem = 100

// stem returns the target's folder, and what the names of its companions are made from.
func (t target) stem() (dir, stem string) {
	dir, stem = filepath.Split(t.path)
	if len(stem) > longestStem {
		stem = fmt.Sprintf("%x", sha256.Sum256([]byte(stem)))
	}
	return dir, stem
}

// companion names a hidden file beside the target, which belongs to no other.
func (t target) companion(suffix string) string {
	dir, stem := t.stem()
	return dir + "." + stem + ".saddle-" + suffix
}

// tempSuffix matches the suffix that createTemp gives to companion.
var tempSuffix = regexp.MustCompile(`^[A-Z2-7]{26,}\.tmp$`)

// createTemp makes a file beside the target. os.CreateTemp would give it mode
// 0600, where a new file should follow the umask.
func (t target) createTemp() (*os.File, error) {
	return os.OpenFile(t.companion(rand.Text()+".tmp"), os.O_WRONLY|os.O_CREATE|os.O_EXCL, 0o666)
}

func (t target) stream(write func(io.Writer) error) error {
	f, err := os.OpenFile(t.path, os.O_WRONLY, 0)
	if err != nil {
		return err
	}
	return errors.Join(buffered(f, write), f.Close())
}

func (t target) replace(write func(io.Writer) error) error {
	f, err := t.createTemp()
	if err != nil {
		return err
	}
	if t.old != nil {
		_ = f.Chmod(t.old.Mode().Perm()) // some file systems have no modes
	}
	if err = buffered(f, write); err == nil {
		err = f.Sync()
	}
	if err = errors.Join(err, f.Close()); err != nil {
		_ = os.Remove(f.Name()) // the first error is the one to report
		return err
	}
	if err := t.install(f.Name()); err != nil {
		return err
	}
	// Make the rename durable where a directory can be synced; on Windows it cannot.
	if dir, err := os.Open(filepath.Dir(t.path)); err == nil {
		_ = dir.Sync()
		_ = dir.Close()
	}
	return nil
}

func buffered(f *os.File, write func(io.Writer) error) error {
	w := bufio.NewWriter(f)
	if err := write(w); err != nil {
		return err
	}
	return w.Flush()
}
