package onwindows

import (
	"encoding/json"
	"math"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"
	"time"
)

// desk is a folder in which to run the command.
type desk struct {
	t              *testing.T
	dir, exe, self string
}

func newDesk(t *testing.T) desk {
	d := desk{t: t, exe: os.Getenv("SADDLE_EXE")}
	if d.exe == "" {
		t.Skip("SADDLE_EXE does not name the command")
	}
	var err error
	d.self, err = os.Executable()
	d.must(err)
	d.dir, err = os.MkdirTemp("", "my désk ") //nolint:usetesting // os.RemoveAll fails under Wine 8, and with it t.TempDir
	d.must(err)
	t.Cleanup(func() { _ = os.RemoveAll(d.dir) })
	return d
}

func (d desk) must(err error) {
	d.t.Helper()
	if err != nil {
		d.t.Fatal(err)
	}
}

func (d desk) path(name string) string { return filepath.Join(d.dir, name) }

func (d desk) write(name, text string) {
	d.t.Helper()
	d.must(os.MkdirAll(filepath.Dir(d.path(name)), 0o777))
	d.must(os.WriteFile(d.path(name), []byte(text), 0o666))
}

func (d desk) read(name string) string {
	d.t.Helper()
	text, err := os.ReadFile(d.path(name))
	d.must(err)
	return string(text)
}

// await waits for something that another process does.
func (d desk) await(what string, happened func() bool) {
	d.t.Helper()
	for start := time.Now(); !happened(); time.Sleep(10 * time.Millisecond) {
		if time.Since(start) > time.Minute {
			d.t.Fatalf("waited in vain for %s", what)
		}
	}
}

func (d desk) awaitFile(name string) {
	d.t.Helper()
	d.await(name, func() bool {
		info, err := os.Stat(d.path(name))
		return err == nil && info.Size() > 0
	})
}

// run is one run of the command.
type run struct {
	desk
	cmd            *exec.Cmd
	stdout, stderr strings.Builder
}

func (d desk) start(args ...string) *run {
	d.t.Helper()
	r := &run{desk: d, cmd: exec.CommandContext(d.t.Context(), d.exe, args...)}
	r.cmd.Dir, r.cmd.Stdout, r.cmd.Stderr = d.dir, &r.stdout, &r.stderr
	d.must(r.cmd.Start())
	return r
}

// ends waits for the run, and checks its exit status and that it said these things.
func (r *run) ends(status int, said ...string) *run {
	r.t.Helper()
	_ = r.cmd.Wait() // the status tells
	printed := r.stdout.String() + r.stderr.String()
	if got := r.cmd.ProcessState.ExitCode(); got != status {
		r.t.Fatalf("%q: exit status %d, want %d\n%s", r.cmd.Args[1:], got, status, printed)
	}
	for _, words := range said {
		if !strings.Contains(printed, words) {
			r.t.Errorf("%q did not say %q:\n%s", r.cmd.Args[1:], words, printed)
		}
	}
	return r
}

func (r *run) kill() {
	r.t.Helper()
	r.must(r.cmd.Process.Kill())
	_ = r.cmd.Wait() // it was killed
}

// solveLive returns the arguments that solve the problem of cost on a live program.
func (d desk) solveLive(flags string, delay ...string) []string {
	return append(append(strings.Fields("solve --x0 1,2 --y0 0 --json "+flags), "--", d.self, "live"), delay...)
}

// foundSaddlePoint checks a JSON result against that of cost.
func (r *run) foundSaddlePoint() *run {
	r.t.Helper()
	var result struct {
		X         []float64
		Value     float64
		Converged bool
	}
	r.must(json.Unmarshal([]byte(r.stdout.String()), &result))
	if !result.Converged || math.Hypot(result.X[0], result.X[1]-3) > 1e-2 || math.Abs(result.Value-2) > 1e-3 {
		r.t.Errorf("got %s%s", &r.stdout, &r.stderr)
	}
	return r
}
