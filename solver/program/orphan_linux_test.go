package program

import (
	"bytes"
	"context"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"syscall"
	"testing"
	"time"

	"github.com/saddle/saddle/internal/testkit/pooltest"
)

// checkGone fails, and kills the process, if any of pids goes on running.
func checkGone(t *testing.T, pids []int) {
	t.Helper()
	for _, pid := range pids {
		if !pooltest.Await(func() bool {
			// A zombie has no command line, and a reused id has another.
			command, _ := os.ReadFile(fmt.Sprintf("/proc/%d/cmdline", pid))
			return !bytes.Contains(command, []byte(os.Args[0]+"\x00child\x00"))
		}) {
			t.Errorf("process %d was left running", pid)
			_ = syscall.Kill(pid, syscall.SIGKILL)
		}
	}
}

func TestNoOrphanAfterSIGKILL(t *testing.T) {
	t.Parallel()
	log := filepath.Join(t.TempDir(), "pids")
	owner := exec.CommandContext(t.Context(), os.Args[0], "child", "owner", log)
	if err := owner.Start(); err != nil {
		t.Fatal(err)
	}
	if !pooltest.Await(func() bool { return len(started(log)) == 3 }) {
		t.Errorf("started %v; want the owner, a wrapper and its child", started(log))
	}
	_ = owner.Process.Kill()
	_ = owner.Wait()
	checkGone(t, started(log))
}

func TestNoOrphanAfterCancel(t *testing.T) {
	t.Parallel()
	tr := newTrial(t, "wrapper", Options{})
	ctx, cancel := context.WithCancel(t.Context())
	go func() {
		defer cancel()
		if !pooltest.Await(func() bool { return len(started(tr.log)) == 2 }) {
			t.Error("the wrapper did not start its child")
			return
		}
		// Ctrl-C goes to the terminal's process group, which is ours.
		if group, err := syscall.Getpgid(started(tr.log)[1]); err != nil || group == syscall.Getpgrp() {
			t.Errorf("the child is in group %d (%v), and we are in %d", group, err, syscall.Getpgrp())
		}
	}()
	pooltest.WantError(t, tr.Evaluate(ctx, pooltest.List{N: 1, X: 1}, func(int, float64) {}), "canceled")
	checkGone(t, started(tr.log))
}

// TestNoOrphanInAnotherGroup ends copies whose children ignore SIGTERM, and have left the process group.
func TestNoOrphanInAnotherGroup(t *testing.T) {
	t.Parallel()
	const mpirun = "mpirun --allow-run-as-root --oversubscribe --mca oob_tcp_if_include lo -n 2"
	for line, children := range map[string]int{
		`timeout 100 "$@"; true`: 1, `env -i timeout 100 "$@"; true`: 1, `(setsid "$@" &); sleep 100`: 1, mpirun + ` "$@"`: 2,
	} {
		t.Run(strings.Fields(line)[0], func(t *testing.T) {
			t.Parallel()
			if _, err := exec.LookPath("mpirun"); err != nil && children > 1 {
				t.Skip("it needs mpirun, from Debian's openmpi-bin")
			}
			log := filepath.Join(t.TempDir(), "pids")
			command := append([]string{"env", "TMPDIR=" + t.TempDir(), "sh", "-c", line, "sh"}, pooltest.Self("child", "deaf", log)...)
			for limit := time.Second; len(started(log)) < children && limit < time.Minute; limit *= 3 { // a busy machine needs longer
				_, _, err := shell(t, Options{Once: true, Timeout: limit}, "", command...)
				pooltest.WantError(t, err, "time-out")
			}
			if len(started(log)) < children {
				t.Error("the children never started")
			}
			checkGone(t, started(log))
		})
	}
}
