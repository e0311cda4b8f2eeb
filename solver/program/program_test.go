package program

import (
	"context"
	"errors"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/saddle/saddle/internal/testkit/pooltest"
)

// trial is a pool of one of the children, and what it has done.
type trial struct {
	*Pool
	log      string
	warnings []string
}

func newTrial(t *testing.T, child string, opts Options) *trial {
	t.Helper()
	tr := &trial{log: filepath.Join(t.TempDir(), "pids")}
	opts.Warn = func(message string) { tr.warnings = append(tr.warnings, message) }
	var err error
	if tr.Pool, err = New(pooltest.Self("child", child, tr.log), opts); err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() {
		_ = tr.Close()
		checkGone(t, started(tr.log))
	})
	return tr
}

func (tr *trial) check(t *testing.T, n int) error {
	t.Helper()
	return pooltest.Check(t.Context(), t, tr, pooltest.List{N: n, X: 3, Y: 2})
}

func TestCopiesLiveOnAndValuesAreExact(t *testing.T) {
	t.Parallel()
	tr := newTrial(t, "good", Options{Workers: 3, Timeout: time.Minute})
	for _, list := range []pooltest.List{
		{N: 1, X: 1}, {N: 0, X: 1}, {N: 2, X: 2, Y: 1}, {N: 16_000, X: 2, Y: 2}, {N: 7, X: 5, Y: 3},
		{N: 6, X: 10_000, Y: 1}, // a line is larger than a pipe
	} {
		if err := pooltest.Check(t.Context(), t, tr, list); err != nil {
			t.Fatal(err)
		}
	}
	if err := tr.Close(); err != nil {
		t.Error(err)
	}
	if n := len(started(tr.log)); n > 3 {
		t.Errorf("%d copies were started, want at most 3", n)
	}
}

func TestMisbehaviour(t *testing.T) {
	t.Parallel()
	for _, c := range []struct {
		child  string
		once   bool
		starts int
		want   []string
	}{
		{"two numbers", false, 1, []string{"not one number", `"1 2\n"`}},
		{"two lines", false, 1, []string{"more lines than", `"1\n2\n"`}},
		{"blank", false, 1, []string{"blank line"}},
		{"words", false, 1, []string{"np.float64(1.5)"}},
		{"long line", false, 1, []string{"more than 4096 bytes", `"1111`}},
		{"endless", false, 1, []string{"more than 4096 bytes", `"xxxx`}},
		{"exit", false, 3, []string{"status 3", "3 times in a row", "output: none"}},
		{"one answer", false, 3, []string{"status 0", "Options.Once"}},
		{"cut short", false, 3, []string{"status 1", `"1.2"`}},
		{"poison", false, 3, []string{"status 4", `"sample":77}`}},
		{"two numbers", true, 1, []string{"not one number", `"1 2"`}},
		{"mute", true, 1, []string{"without an answer"}},
		{"long line", true, 1, []string{"more than 4096 bytes"}},
		{"answer, then fail", true, 3, []string{"status 5", "3 times in a row"}},
	} {
		t.Run(c.child, func(t *testing.T) {
			tr := newTrial(t, c.child, Options{Once: c.once, Restarts: 2, Timeout: time.Minute})
			pooltest.WantError(t, tr.check(t, 100), append(c.want, `query:  {"x":[`)...)
			if n := len(started(tr.log)); n != c.starts {
				t.Errorf("%d copies were started, want %d", n, c.starts)
			}
		})
	}
}

func TestErrorQuotesStderr(t *testing.T) {
	t.Parallel()
	var stderr strings.Builder
	tr := newTrial(t, "words", Options{Stderr: &stderr})
	pooltest.WantError(t, tr.check(t, 1), "stderr: child is up")
	if stderr.String() != "child is up\n" {
		t.Errorf("Stderr received %q", stderr.String())
	}
}

func TestSilence(t *testing.T) {
	t.Parallel()
	// On a busy machine a child can take seconds to start, or to see its input end.
	// Where it is meant to react, it gets all the time that it needs.
	reacting := func(t *testing.T, child string, opts Options) *trial {
		tr := newTrial(t, child, opts)
		tr.silence.reaction = time.Minute
		return tr
	}
	const brief = 300 * time.Millisecond
	impatient := func(t *testing.T, child string, workers int) *trial {
		tr := reacting(t, child, Options{Workers: workers, Restarts: 3})
		tr.silence.least = brief
		return tr
	}
	fails := func(child string, want ...string) func(*testing.T) {
		return func(t *testing.T) {
			pooltest.WantError(t, impatient(t, child, 2).check(t, 50), append(want, "flush")...)
		}
	}
	pooltest.Together(t, map[string]func(*testing.T){
		"no flush":    fails("no flush", "only when its input is closed", "child is up"),
		"no line end": fails("no line end", "unanswered", `"1.5"`),
		"mute":        fails("mute", "unanswered", "output: none"),
		"skips": func(t *testing.T) {
			tr := impatient(t, "skips", 1)
			pooltest.WantError(t, tr.Evaluate(t.Context(), pooltest.List{N: 9, X: 1}, func(int, float64) {}), "unanswered")
		},
		"slow": func(t *testing.T) {
			tr := newTrial(t, "slow", Options{Workers: 2})
			tr.silence.least = brief
			if err := tr.check(t, 8); err != nil {
				t.Fatal(err)
			}
			if len(tr.warnings) == 0 || !strings.Contains(tr.warnings[0], "still waiting") {
				t.Errorf("warnings: %q", tr.warnings)
			}
			if n := len(started(tr.log)); n > 6 {
				t.Errorf("%d copies were started for 8 queries, want two for each worker, or three if one was late", n)
			}
		},
		"time-out, no flush": func(t *testing.T) {
			tr := reacting(t, "no flush", Options{Timeout: 3 * time.Second})
			pooltest.WantError(t, tr.check(t, 1), "time-out of 3s", "had written this", "flush")
		},
		"time-out, deaf": func(t *testing.T) {
			tr := newTrial(t, "deaf", Options{Timeout: 200 * time.Millisecond, Restarts: 1})
			err := pooltest.Check(t.Context(), t, tr, pooltest.List{N: 1, X: 20_000}) // the write blocks
			pooltest.WantError(t, err, "time-out of 200ms", "2 times")
		},
		"time-out, once": func(t *testing.T) {
			tr := newTrial(t, "deaf", Options{Timeout: 200 * time.Millisecond, Once: true})
			pooltest.WantError(t, tr.check(t, 1), "time-out of 200ms")
		},
		"time-out, then a restart": func(t *testing.T) {
			tr := newTrial(t, "first hangs", Options{Timeout: 2 * time.Second, Restarts: 9})
			if err := tr.check(t, 10); err != nil {
				t.Fatal(err)
			}
		},
		"time-out, skips": func(t *testing.T) {
			tr := reacting(t, "skips", Options{Timeout: 2 * time.Second, Restarts: 9})
			tr.workers[0].pace = 1 // all the queries go out at once
			pooltest.WantError(t, tr.check(t, 9), "unanswered", "answer every query")
		},
		"time-out, hangs among many": func(t *testing.T) {
			tr := newTrial(t, "hangs later", Options{Timeout: 2 * time.Second, Restarts: 9})
			tr.workers[0].pace = 1
			if err := tr.check(t, 9); err != nil {
				t.Fatal(err)
			}
		},
		"time-out is for each query": func(t *testing.T) {
			tr := newTrial(t, "slow", Options{Timeout: 4900 * time.Millisecond})
			if err := tr.check(t, 5); err != nil {
				t.Fatal(err)
			}
		},
	})
}

func TestRareCrashesAreSurvived(t *testing.T) {
	t.Parallel()
	tr := newTrial(t, "crashes", Options{Workers: 2, Restarts: 1})
	if err := tr.check(t, 600); err != nil {
		t.Fatal(err)
	}
	if n := len(started(tr.log)); n < 600/49 || len(tr.warnings) < 4 || len(tr.warnings) > 6 {
		t.Errorf("%d copies, and these warnings: %q", n, tr.warnings)
	}
}

func TestOnceTakesTheLastLine(t *testing.T) {
	t.Parallel()
	tr := newTrial(t, "chatty", Options{Workers: 2, Once: true})
	if err := tr.check(t, 5); err != nil {
		t.Fatal(err)
	}
	if n := len(started(tr.log)); n != 5 {
		t.Errorf("%d copies were started, want 5", n)
	}
}

func TestCloseNoticesASurplusAnswer(t *testing.T) {
	t.Parallel()
	for child, fails := range map[string]bool{"parting words": false, "parting number": true} {
		tr := newTrial(t, child, Options{Timeout: time.Minute})
		if err := tr.check(t, 3); err != nil {
			t.Fatal(err)
		}
		if err := tr.Close(); (err != nil) != fails {
			t.Errorf("%s: Close returned %v", child, err)
		}
	}
}

func TestCancelThenReuse(t *testing.T) {
	t.Parallel()
	tr := newTrial(t, "first hangs", Options{})
	ctx, cancel := context.WithCancel(t.Context())
	go func() {
		pooltest.Await(func() bool { return len(started(tr.log)) > 0 })
		cancel()
	}()
	err := tr.Evaluate(ctx, pooltest.List{N: 3, X: 1}, func(int, float64) {})
	if !errors.Is(err, context.Canceled) {
		t.Fatalf("got %v, want the context's error", err)
	}
	checkGone(t, started(tr.log))
	if err := tr.check(t, 10); err != nil {
		t.Error(err)
	}
}

func TestNewRefuses(t *testing.T) {
	t.Parallel()
	_, err := New(nil, Options{})
	pooltest.WantError(t, err, "no program")
	_, err = New([]string{"python3 objective.py"}, Options{})
	pooltest.WantError(t, err, "cannot start", "no shell")
	_, err = New([]string{"program_test.go"}, Options{})
	pooltest.WantError(t, err, "./program_test.go")
	_, err = New(pooltest.Command(0, ""), Options{Workers: -1})
	pooltest.WantError(t, err, "negative")
}

// own runs a command until this process is killed.
func own(command []string) {
	pool, err := New(command, Options{})
	if err != nil {
		panic(err)
	}
	panic(pool.Evaluate(context.Background(), pooltest.List{N: 1, X: 1}, func(int, float64) {}))
}
