// Package promise lets tests hold the code to what earlier releases offered and
// wrote.
//
// A package keeps those records in testdata/releases, a folder for each release.
// They are never rewritten. "make record-release RELEASE=NAME" adds the folders of
// a new release, by running the tests whose names contain Promise with -release.
package promise

import (
	"flag"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
)

const releases = "testdata/releases"

var release = flag.String("release", "", "record the code as it is under this `name` in "+releases)

// Records returns the path of a file in each release that has it. With -release,
// record first writes that of the new release.
func Records(t *testing.T, name string, record func(path string)) []string {
	t.Helper()
	if *release != "" {
		path := filepath.Join(releases, *release, name)
		if _, err := os.Stat(path); err == nil {
			t.Fatalf("%s exists, and a record is never rewritten", path)
		}
		if err := os.MkdirAll(filepath.Dir(path), 0o777); err != nil {
			t.Fatal(err)
		}
		record(path)
	}
	paths, _ := filepath.Glob(filepath.Join(releases, "*", name))
	if len(paths) == 0 {
		t.Fatalf("no release in %s has %s", releases, name)
	}
	return paths
}

// Keeps fails the test for each line of a recorded list that today's lacks.
func Keeps(t *testing.T, name string, today []string) {
	t.Helper()
	record := func(path string) {
		Write(t, path, []byte(strings.Join(slices.Compact(slices.Sorted(slices.Values(today))), "\n")+"\n"))
	}
	for _, path := range Records(t, name, record) {
		for line := range strings.Lines(string(Read(t, path))) {
			if line = strings.TrimSpace(line); !slices.Contains(today, line) {
				t.Errorf("%s promises %q, which is gone or has changed", path, line)
			}
		}
	}
}

// Copy returns the path of a copy of a record, which the test may change.
func Copy(t *testing.T, path string) string {
	t.Helper()
	duplicate := filepath.Join(t.TempDir(), filepath.Base(path))
	Write(t, duplicate, Read(t, path))
	return duplicate
}

// Read returns a record.
func Read(t *testing.T, path string) []byte {
	t.Helper()
	data, err := os.ReadFile(path)
	if err != nil {
		t.Fatal(err)
	}
	return data
}

// Write writes a record.
func Write(t *testing.T, path string, data []byte) {
	t.Helper()
	if err := os.WriteFile(path, data, 0o666); err != nil {
		t.Fatal(err)
	}
}
