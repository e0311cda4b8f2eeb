package main

import (
	"fmt"
	"math/rand/v2"
	"os"
	"os/exec"
	"os/signal"
	"path/filepath"
	"runtime"
	"slices"
	"strings"
	"syscall"
	"testing"
	"time"

	"github.com/saddle/saddle/internal/testkit/natstest"
	"github.com/saddle/saddle/internal/testkit/pooltest"
	"github.com/saddle/saddle/solver"
)

// asSaddle, as its first argument, makes the test binary run main.
const asSaddle = "as-saddle"

func init() {
	pooltest.Main()
	if len(os.Args) > 1 && os.Args[1] == asSaddle {
		os.Args = slices.Delete(os.Args, 1, 2)
		main()
	}
}

// process is the command in a process of its own, which ends with the test.
type process struct {
	*exec.Cmd
	stdout, stderr strings.Builder
}

func launch(t *testing.T, args ...string) *process {
	t.Helper()
	return launchUnder(t, nil, args...)
}

// launchUnder has another command, such as nohup, start the command.
func launchUnder(t *testing.T, other []string, args ...string) *process {
	t.Helper()
	line := slices.Concat(other, pooltest.Self(asSaddle), args)
	p := &process{Cmd: exec.CommandContext(t.Context(), line[0], line[1:]...)}
	p.Stdout, p.Stderr = &p.stdout, &p.stderr
	if err := p.Start(); err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { p.wait() })
	return p
}

func (p *process) wait() outcome {
	_ = p.Wait() // the outcome has it all
	return outcome{p.ProcessState.ExitCode(), p.stdout.String(), p.stderr.String()}
}

// signalAt sends a signal once a tally has reached n, and waits for the exit.
func (p *process) signalAt(t *testing.T, tally string, n int64, sig os.Signal) outcome {
	t.Helper()
	if !pooltest.Await(func() bool { return pooltest.Tally(tally) >= n }) {
		_ = p.Process.Kill()
		t.Fatalf("the program got %d queries of %d\n%s", pooltest.Tally(tally), n, p.wait().stderr)
	}
	if err := p.Process.Signal(sig); err != nil {
		t.Fatal(err)
	}
	return p.wait()
}

func skipWithoutSignals(t *testing.T) {
	if runtime.GOOS == "windows" {
		t.Skip("Windows has no signals to send")
	}
}

// killedProblem needs a few thousand queries, in lists both long and short.
const killedProblem = "--x0 9,-7,4,0,30 --y0 1,1,-2 --samples 12 --seed 3 --max-queries 3000"

func TestSolveResumesAfterSIGKILL(t *testing.T) {
	skipWithoutSignals(t)
	t.Parallel()
	kills := 20
	if testing.Short() {
		kills = 3
	}
	for i, method := range []string{"--method auto", "--method zo-vrgda --batch-x 4 --batch-y 4 --inner-steps 3"} {
		t.Run(strings.Fields(method)[1], func(t *testing.T) {
			t.Parallel()
			flags := killedProblem + " " + method
			uncut := saddle(t, "", solveLine(flags, objective)...).want(t, exitResult).stdout
			total := parseSolved(t, uncut).Queries

			dir, random := t.TempDir(), rand.New(rand.NewPCG(7, uint64(i)))
			tally := filepath.Join(dir, "tally")
			start := func() *process {
				return launch(t, solveLine(flags, pooltest.Command(time.Millisecond, tally), "--workers", fmt.Sprint(1+random.IntN(2)),
					"--checkpoint", filepath.Join(dir, "run.ckpt"), "--checkpoint-every", "1ms")...)
			}
			// Moments are counted in queries, so that they fall inside the run on any machine.
			moments := make([]int64, kills)
			for k := range moments {
				moments[k] = random.Int64N(total * 9 / 10)
			}
			slices.Sort(moments)
			for _, moment := range moments {
				moment = max(moment, pooltest.Tally(tally)+1)
				start().signalAt(t, tally, moment, os.Kill).want(t, -1)
			}
			before := pooltest.Tally(tally)
			if resumed := start().wait().want(t, exitResult).stdout; withoutAsked(resumed) != withoutAsked(uncut) {
				t.Errorf("resumed: %suncut:   %s", resumed, uncut)
			}
			last := pooltest.Tally(tally) - before
			if last >= total {
				t.Errorf("the last run made %d queries of %d, so it did not resume", last, total)
			}
			t.Logf("%d queries; %d were made before the last run, and %d in it", total, before, last)
		})
	}
}

func TestSolveInterrupted(t *testing.T) {
	skipWithoutSignals(t)
	t.Parallel()
	dir := t.TempDir()
	tally := filepath.Join(dir, "tally")
	args := solveLine(killedProblem, pooltest.Command(time.Millisecond, tally), "--workers", "2", "--checkpoint", filepath.Join(dir, "run.ckpt"))
	o := launch(t, args...).signalAt(t, tally, 500, os.Interrupt).want(t, exitResult, "interrupted", "resumes")
	if r := parseSolved(t, o.stdout); r.Stop != "canceled" || len(r.X) != 5 || strings.Contains(o.stderr, "warning") {
		t.Errorf("got %+v, and on stderr %s", r, o.stderr)
	}
	uncut := saddle(t, "", solveLine(killedProblem, objective)...).want(t, exitResult).stdout
	if resumed := launch(t, args...).wait().want(t, exitResult).stdout; withoutAsked(resumed) != withoutAsked(uncut) {
		t.Errorf("resumed: %suncut:   %s", resumed, uncut)
	}
	// Only the few queries that the copies had in hand are made twice.
	if made, total := pooltest.Tally(tally), parseSolved(t, uncut).Queries; made > total+20 {
		t.Errorf("%d queries were made for a run of %d", made, total)
	}
}

// The program outlives its input and SIGTERM, so the command takes a while to end.
func TestSolveTakesAnEchoedSignalAsOne(t *testing.T) {
	skipWithoutSignals(t)
	t.Parallel()
	dir := t.TempDir()
	tally, checkpoint := filepath.Join(dir, "tally"), filepath.Join(dir, "run.ckpt")
	stubborn := []string{"sh", "-c", `trap 'echo >> "$0"' TERM; echo >> "$0"; while :; do sleep 0.01; done`, tally}
	p := launch(t, solveLine("--x0 1 --workers 1", stubborn, "--checkpoint", checkpoint)...)
	if !pooltest.Await(func() bool { return pooltest.Tally(tally) > 0 }) {
		t.Fatal("the program did not start")
	}
	sent := time.Now()
	if err := p.Process.Signal(os.Interrupt); err != nil {
		t.Fatal(err)
	}
	if !pooltest.Await(func() bool { return pooltest.Tally(tally) > 1 }) {
		t.Fatal("the program was not asked to end")
	}
	_ = p.Process.Signal(os.Interrupt) // on a slow machine it has ended by now
	if time.Since(sent) >= echoTime {
		t.Skip("the machine was too busy to send an echo")
	}
	parseSolved(t, p.wait().want(t, exitResult, "interrupted").stdout)
	if contentOf(t, checkpoint) == "" {
		t.Error("the checkpoint is empty")
	}
}

func TestSolveOutlastsAWorkerAndTheServer(t *testing.T) {
	skipWithoutSignals(t)
	if testing.Short() {
		t.Skip("it waits for a redelivery")
	}
	t.Parallel()
	local := saddle(t, "", solveLine(killedProblem, objective)...).want(t, exitResult).stdout
	total := parseSolved(t, local).Queries

	server, dir := natstest.New(t, ""), t.TempDir()
	tally, victimTally := filepath.Join(dir, "tally"), filepath.Join(dir, "victim")
	worker := func(delay time.Duration, tally string) *process {
		return launch(t, append([]string{"worker", "--nats", server.URL, "--workers", "1", "--"}, pooltest.Command(delay, tally)...)...)
	}
	solve := launch(t, solveLine(killedProblem, nil, "--nats", server.URL)...)
	// The victim is slow, so that it is sure to die with a job in hand.
	victim := worker(200*time.Millisecond, victimTally)
	pooltest.Await(func() bool { return pooltest.Tally(victimTally) > 0 })
	survivors := []*process{worker(time.Millisecond, tally), worker(time.Millisecond, tally)}
	victim.signalAt(t, victimTally, 3, os.Kill).want(t, -1)

	pooltest.Await(func() bool { return pooltest.Tally(tally) > total/2 })
	server.Stop()
	server.Start()

	if remote := solve.wait().want(t, exitResult, "lost the NATS server", "is back").stdout; withoutAsked(remote) != withoutAsked(local) {
		t.Errorf("remote: %slocal:  %s", remote, local)
	}
	if streams, _ := server.Leftovers(); streams != 0 {
		t.Errorf("the run left %d streams", streams)
	}
	for _, w := range survivors {
		w.signalAt(t, tally, 0, os.Interrupt).want(t, exitResult)
	}
}

func TestHangUpSavesUnlessIgnored(t *testing.T) {
	skipWithoutSignals(t)
	if signal.Ignored(syscall.SIGHUP) {
		t.Skip("the tests run under nohup")
	}
	t.Parallel()
	for prefix, want := range map[string]solver.Stop{"env": solver.StopCanceled, "nohup": solver.StopBudget} {
		dir := t.TempDir()
		tally, checkpoint := filepath.Join(dir, "tally"), filepath.Join(dir, "run.ckpt")
		args := solveLine("--x0 9,-7 --method zo-sgda --batch-x 2 --max-queries 400 --workers 1",
			pooltest.Command(2*time.Millisecond, tally), "--checkpoint", checkpoint)
		o := launchUnder(t, []string{prefix}, args...).signalAt(t, tally, 5, syscall.SIGHUP).want(t, exitResult)
		if got := parseSolved(t, o.stdout).Stop; got != want || contentOf(t, checkpoint) == "" {
			t.Errorf("under %s the run stopped with %s, want %s and a checkpoint", prefix, got, want)
		}
	}
}
