package program

import (
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/saddle/saddle/internal/testkit/pooltest"
)

func (tr *trial) checkTolerant(t *testing.T, n int) (map[int]error, error) {
	t.Helper()
	return pooltest.CheckTolerant(t.Context(), t, tr, pooltest.List{N: n, X: 3, Y: 2})
}

func TestOnlyTheGuiltyProbeFails(t *testing.T) {
	tests := map[string]func(*testing.T){}
	for name, c := range map[string]struct {
		child  string
		opts   Options
		starts int // one more than the failures
		want   string
	}{
		"crash":                {"poison", Options{}, 3, "status 4"},
		"no number":            {"garbles", Options{}, 3, "no convergence"},
		"time-out":             {"sticks", Options{Timeout: 3 * time.Second}, 3, "time-out"},
		"restarts":             {"poison", Options{Restarts: 3}, 5, "4 times"},
		"retries":              {"poison", Options{Restarts: 5, Retries: new(2)}, 4, "3 times"},
		"read ahead":           {"reads ahead", Options{}, 4, "status 4"},
		"read ahead, no retry": {"reads ahead", Options{Retries: new(0)}, 3, "status 4"},
	} {
		tests[name] = func(t *testing.T) {
			tr := newTrial(t, c.child, c.opts)
			tr.workers[0].pace = 1 // all the queries go out at once
			failed, err := tr.checkTolerant(t, 100)
			if err != nil || len(failed) != 1 {
				t.Fatalf("got %v, and these failures: %v", err, failed)
			}
			pooltest.WantError(t, failed[77], c.want, `"sample":77}`)
			if strings.Contains(failed[77].Error(), "flush") {
				t.Errorf("a program that has answered is told to flush: %v", failed[77])
			}
			if n := len(started(tr.log)); n != c.starts && c.opts.Timeout == 0 { // a slow start can time out too
				t.Errorf("%d copies were started, want %d", n, c.starts)
			}
		}
	}
	pooltest.Together(t, tests)
}

func TestRareCrashesFailNoProbe(t *testing.T) {
	if failed, err := newTrial(t, "crashes", Options{Workers: 2}).checkTolerant(t, 300); err != nil || len(failed) > 0 {
		t.Errorf("got %v, and these failures: %v", err, failed)
	}
}

func TestEveryProbeMayFail(t *testing.T) {
	for child, once := range map[string]bool{"exit": false, "words": false, "mute": true, "answer, then fail": true} {
		tr := newTrial(t, child, Options{Once: once, Workers: 2})
		if failed, err := tr.checkTolerant(t, 4); err != nil || len(failed) != 4 || len(started(tr.log)) != 8 {
			t.Errorf("%s: got %v and %d failures from %d copies, want 4 from 8", child, err, len(failed), len(started(tr.log)))
		}
	}
}

func TestSomeFaultsAreNoProbes(t *testing.T) {
	t.Parallel()
	_, err := newTrial(t, "two lines", Options{}).checkTolerant(t, 4)
	pooltest.WantError(t, err, "more lines than")

	path := filepath.Join(t.TempDir(), "empty.exe")
	if err := os.WriteFile(path, nil, 0o700); err != nil {
		t.Fatal(err)
	}
	pool, err := New([]string{path}, Options{})
	if err != nil {
		t.Fatal(err)
	}
	defer pool.Close()
	_, err = pooltest.CheckTolerant(t.Context(), t, pool, pooltest.List{N: 2, X: 1})
	pooltest.WantError(t, err, "cannot start")
}
