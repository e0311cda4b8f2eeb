// Package publicdata finds, for tests and benchmarks, the public data sets that
// are not part of the repository.
package publicdata

import (
	"cmp"
	"errors"
	"io/fs"
	"os"
	"path/filepath"
	"testing"
)

// Find returns the path of a file in the folder that SADDLE_DATA names, and
// whether it is there.
func Find(name string) (path string, found bool) {
	// Tests run in their package's folder, somewhere below the module's root.
	root, _ := os.Getwd()
	for !exists(filepath.Join(root, "go.mod")) && root != filepath.Dir(root) {
		root = filepath.Dir(root)
	}
	path = filepath.Join(cmp.Or(os.Getenv("SADDLE_DATA"), filepath.Join(root, "..", "shared", "data")), name)
	return path, exists(path)
}

// Path returns the path of a file, or skips the test if it is absent.
func Path(tb testing.TB, name string) string {
	tb.Helper()
	path, found := Find(name)
	if !found {
		tb.Skipf("there is no %s; set SADDLE_DATA to the data folder", path)
	}
	return path
}

func exists(path string) bool {
	_, err := os.Stat(path)
	return !errors.Is(err, fs.ErrNotExist)
}
