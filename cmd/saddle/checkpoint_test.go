package main

import (
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"syscall"
	"testing"
	"time"

	"github.com/saddle/saddle/internal/testkit/natstest"
	"github.com/saddle/saddle/internal/testkit/pooltest"
)

// savedRun is a short solve with a checkpoint in a folder of its own.
type savedRun struct {
	t           *testing.T
	path, tally string
}

const savedProblem = "--x0 9,-7 --method zo-sgda --batch-x 2 --max-queries 600 --workers 1"

func newSavedRun(t *testing.T) savedRun {
	skipWithoutSignals(t)
	t.Parallel()
	return savedRun{t, filepath.Join(t.TempDir(), "run.ckpt"), filepath.Join(t.TempDir(), "tally")}
}

func (r savedRun) program() []string { return pooltest.Command(time.Millisecond, r.tally) }

func (r savedRun) start(checkpoint string, flags ...string) *process {
	return launch(r.t, solveLine(savedProblem, r.program(), append(flags, "--checkpoint", checkpoint)...)...)
}

// resumes runs to the end, which must be that of an uncut run and leave no other file.
func (r savedRun) resumes(checkpoint string) {
	r.t.Helper()
	resumed := r.start(checkpoint).wait().want(r.t, exitResult, "resuming").stdout
	if uncut := saddle(r.t, "", solveLine(savedProblem, objective)...).want(r.t, exitResult).stdout; withoutAsked(resumed) != withoutAsked(uncut) {
		r.t.Errorf("resumed: %suncut:   %s", resumed, uncut)
	}
	if files := r.files(); !slices.Equal(files, []string{"run.ckpt"}) {
		r.t.Errorf("the folder holds %q", files)
	}
}

func (r savedRun) files() (names []string) {
	for _, entry := range orPanic(os.ReadDir(filepath.Dir(r.path))) {
		names = append(names, entry.Name())
	}
	return names
}

func TestSecondRunOnACheckpointIsRefused(t *testing.T) {
	r := newSavedRun(t)
	r.start(r.path).signalAt(t, r.tally, 20, syscall.SIGTERM).want(t, exitResult)
	before, made := contentOf(t, r.path), pooltest.Tally(r.tally)
	// With no worker, this run holds the checkpoint for as long as the test needs.
	server := natstest.New(t, "")
	first := launch(t, solveLine(savedProblem, r.program(), "--checkpoint", r.path, "--checkpoint-every", "1h", "--nats", server.URL)...)
	pooltest.Await(func() bool { _, jobs := server.Leftovers(); return jobs > 0 })

	r.start(r.path).wait().want(t, exitFailure, r.path+" is in use by another run", fmt.Sprint("process ", first.Process.Pid))
	if contentOf(t, r.path) != before || pooltest.Tally(r.tally) != made {
		t.Error("the refused run made a query or changed the checkpoint")
	}
	first.signalAt(t, r.tally, 0, os.Kill).want(t, -1)
	r.resumes(r.path)
}

func TestCheckpointFollowsADanglingLink(t *testing.T) {
	r := newSavedRun(t)
	link := filepath.Join(t.TempDir(), "link")
	if err := os.Symlink(r.path, link); err != nil {
		t.Fatal(err)
	}
	r.start(link).signalAt(t, r.tally, 20, syscall.SIGTERM).want(t, exitResult)
	r.resumes(link)
	if to, err := os.Readlink(link); to != r.path {
		t.Errorf("the link was replaced: %v", err)
	}
}

func TestKillDuringASaveIsSweptUp(t *testing.T) {
	r := newSavedRun(t)
	r.start(r.path).signalAt(t, r.tally, 20, syscall.SIGTERM).want(t, exitResult)
	// A run that saves without a break is nearly always in a save.
	temporary := func(name string) bool { return strings.HasSuffix(name, ".tmp") }
	for kills := 0; !slices.ContainsFunc(r.files(), temporary); kills++ {
		if kills == 50 {
			t.Fatal("no kill fell in a save")
		}
		r.start(r.path, "--checkpoint-every", "1ns").signalAt(t, r.tally, pooltest.Tally(r.tally)+1, os.Kill).want(t, -1)
	}
	r.resumes(r.path)
}
