package checkpoint

import (
	"crypto/sha256"
	"encoding/binary"
	"errors"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/saddle/saddle/solver/internal/convex"
	"github.com/saddle/saddle/solver/internal/eval"
)

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func wantError(t *testing.T, err error, part string) {
	t.Helper()
	if err == nil || !strings.Contains(err.Error(), part) {
		t.Errorf("got error %v, want one with %q", err, part)
	}
}

// written returns the path and the bytes of a small checkpoint.
func written(t *testing.T) (string, []byte) {
	t.Helper()
	path := filepath.Join(t.TempDir(), "run.ckpt")
	must(t, Write(path, &File{Identity: Identity{"seed": "1"}, Point: []float64{1, 2}}))
	data, err := os.ReadFile(path)
	must(t, err)
	return path, data
}

func TestDamageIsNoticedAnywhere(t *testing.T) {
	path, good := written(t)
	for at := 0; at < len(good); at += 7 {
		flipped := slices.Clone(good)
		flipped[at] ^= 1
		for _, data := range [][]byte{flipped, good[:at]} {
			must(t, os.WriteFile(path, data, 0o600))
			_, err := Read(path)
			wantError(t, err, "damaged")
		}
	}
}

func TestALaterVersionIsNamed(t *testing.T) {
	path, data := written(t)
	body := data[:len(data)-sha256.Size]
	binary.BigEndian.PutUint32(body[len(magic):], 99)
	sum := sha256.Sum256(body)
	must(t, os.WriteFile(path, append(body, sum[:]...), 0o600))
	_, err := Read(path)
	wantError(t, err, "version 99 needs a newer release")
}

func TestOpenRefusesAnotherRun(t *testing.T) {
	path, _ := written(t)
	for want, identity := range map[string]Identity{
		"seed 1, not 2":            {"seed": "2"},
		"seed 1, not unset":        {},
		"tolerance unset, not 0.1": {"seed": "1", "tolerance": "0.1"},
		"a change in its start":    {"seed": "1", "start": Digest([]float64{1})},
		"another objective":        {"seed": "1", Objective: Hash(nil)},
	} {
		_, _, err := Open(path, identity, "", 2)
		wantError(t, err, want)
	}
	_, _, err := Open(path, Identity{"seed": "1"}, "", 3)
	wantError(t, err, "wrong length")
}

func TestSetsAreToldApart(t *testing.T) {
	box := func(hi float64) string { return DescribeSet(convex.NewBox([]float64{0}, []float64{hi})) }
	ball := func(radius float64) string { return DescribeSet(convex.NewBall([]float64{0}, radius)) }
	aspects := []string{box(1), box(math.Inf(1)), ball(1), ball(2), DescribeSet(convex.Box{}), DescribeSet(convex.Simplex{})}
	if len(slices.Compact(slices.Sorted(slices.Values(aspects)))) != len(aspects) {
		t.Errorf("some are equal: %q", aspects)
	}
}

func TestAReplayDoesNotSetThePointBack(t *testing.T) {
	path := filepath.Join(t.TempDir(), "run.ckpt")
	k, _, err := Open(path, nil, "", 1)
	must(t, err)
	k.Start(time.Hour, Branch{}, func() eval.Journal { return eval.Journal{} }, nil)
	k.Note([]float64{9}, 9)
	k.Note([]float64{3}, 3)
	must(t, k.Finish())
	file, err := Read(path)
	must(t, err)
	if file.Iterations != 9 || file.Point[0] != 9 {
		t.Errorf("saved %+v", file)
	}
}

func TestOnlyFailedSavesInARowStopARun(t *testing.T) {
	dir := filepath.Join(t.TempDir(), "folder")
	k, _, err := Open(filepath.Join(dir, "run.ckpt"), nil, "", 1)
	must(t, err)

	// The folder is there for every other save, and after the last good one, for none.
	const lastGood = 4 * maxFailedSaves
	saves, stopped := 0, make(chan error)
	k.Start(time.Microsecond, Branch{}, func() eval.Journal {
		change := os.RemoveAll
		if saves++; saves%2 == 0 && saves <= lastGood {
			change = func(dir string) error { return os.Mkdir(dir, 0o700) }
		}
		if err := change(dir); err != nil {
			t.Error(err)
		}
		return eval.Journal{}
	}, func(err error) { stopped <- err })

	select {
	case cause := <-stopped:
		if _, ok := errors.AsType[SaveError](cause); !ok || saves != lastGood+maxFailedSaves {
			t.Errorf("stopped after %d saves, with %v", saves, cause)
		}
	case <-time.After(time.Minute):
		t.Error("the run goes on unprotected")
	}
	wantError(t, k.Finish(), "cannot write")
}
