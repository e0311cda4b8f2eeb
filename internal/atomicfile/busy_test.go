package atomicfile

import (
	"errors"
	"io"
	"os"
	"path/filepath"
	"strings"
	"testing"
)

func TestContentThatCannotTakeItsPlaceIsKept(t *testing.T) {
	path := filepath.Join(t.TempDir(), "out")
	err := Write(path, func(w io.Writer) error {
		return errors.Join(os.MkdirAll(filepath.Join(path, "in the way"), 0o700), text("new")(w))
	})
	if err == nil || !strings.HasSuffix(err.Error(), "out.saddle-new") {
		t.Fatalf("got %v", err)
	}
	must(t, os.RemoveAll(path))
	unlock, err := Lock(path) // which sweeps
	must(t, err)
	unlock()
	expect(t, path+".saddle-new", "new", 1)

	must(t, Write(path, text("newer")))
	expect(t, path, "newer", 1)
}

func TestOnlyWhatMayPassIsTriedAgain(t *testing.T) {
	busy, broken := errors.New("busy"), errors.New("broken")
	results := []error{busy, busy, broken, nil}
	err := retry(func() (err error) {
		err, results = results[0], results[1:]
		return err
	}, func(err error) bool { return errors.Is(err, busy) })
	if !errors.Is(err, broken) {
		t.Errorf("got %v", err)
	}
}
