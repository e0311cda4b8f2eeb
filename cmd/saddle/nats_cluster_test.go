package main

import (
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

// TestOutages puts whole runs through failures at their real length. They sleep
// for a minute and a half, so only "make test-outages" runs them.
func TestOutages(t *testing.T) {
	if os.Getenv("SADDLE_OUTAGES") == "" {
		t.Skip("it takes 90 seconds: run make test-outages")
	}
	skipWithoutSignals(t)
	pooltest.Together(t, map[string]func(*testing.T){
		"each server is killed":     func(t *testing.T) { testEachServerEnds(t, syscall.SIGKILL) },
		"each server is terminated": func(t *testing.T) { testEachServerEnds(t, syscall.SIGTERM) },
		"the leader is killed":      func(t *testing.T) { testLeaderIsGone(t, (*natstest.Server).Stop) },
		"the leader falls silent": func(t *testing.T) {
			testLeaderIsGone(t, func(s *natstest.Server) { s.Pause() })
		},
		"two servers are down":       testTwoServersAreDown,
		"the only replica is down":   testOnlyReplicaIsDown,
		"a server is down at first":  testServerIsDownAtFirst,
		"a start during an election": testStartDuringElection,
		"the server is paused":       testServerIsPaused,
	})
}

const (
	defaultStream = "saddle_default"
	// outageProblem spends its whole budget, which outlasts any outage at slowQuery.
	outageProblem = "--x0 9,-7,4 --y0 1,-2 --samples 12 --seed 3 --method zo-sgda --batch-x 4 --batch-y 4 --max-queries 2000"
	slowQuery     = 100 * time.Millisecond
	// longestStall bounds the time that the loss of one server may cost.
	longestStall = 30 * time.Second
)

// outage is a run with two slow workers, each in a process of its own.
type outage struct {
	t           *testing.T
	urls, tally string
	solve       *process
	workers     []*process
}

func beginOutage(t *testing.T, urls string, flags ...string) *outage {
	o := &outage{t: t, urls: urls, tally: filepath.Join(t.TempDir(), "tally")}
	t.Cleanup(func() { // after the processes have ended
		for i, p := range append([]*process{o.solve}, o.workers...) {
			t.Logf("stderr of process %d:\n%s", i, &p.stderr)
		}
	})
	o.solve = launch(t, solveLine(outageProblem, nil, append(flags, "--nats", urls)...)...)
	o.addWorker(slowQuery)
	o.addWorker(slowQuery)
	return o
}

func (o *outage) addWorker(delay time.Duration) {
	line := append([]string{"worker", "--nats", o.urls, "--workers", "1", "--"}, pooltest.Command(delay, o.tally)...)
	o.workers = append(o.workers, launch(o.t, line...))
}

// goesOn waits for more queries than the workers could make of the jobs that were
// on the queue, and of the list that those came from.
func (o *outage) goesOn(after string) {
	o.t.Helper()
	const queries = 60
	start, before := time.Now(), pooltest.Tally(o.tally)
	for pooltest.Tally(o.tally) < before+queries {
		if time.Since(start) > longestStall+queries*slowQuery/2 {
			o.t.Fatalf("after %s the run made only %d queries", after, pooltest.Tally(o.tally)-before)
		}
		time.Sleep(slowQuery)
	}
	o.t.Logf("after %s the run lost %.0f s", after, (time.Since(start) - queries*slowQuery/2).Seconds())
}

// finish has a fast worker end the run, which must have the bits of a local one.
// It returns what the run wrote to stderr.
func (o *outage) finish() string {
	o.t.Helper()
	for _, w := range o.workers {
		_ = w.Process.Signal(os.Interrupt) // one may have been killed
	}
	o.addWorker(0)
	defer time.AfterFunc(2*time.Minute, func() { _ = o.solve.Process.Kill() }).Stop()
	remote := o.solve.wait().want(o.t, exitResult)
	o.workers[len(o.workers)-1].signalAt(o.t, o.tally, 0, os.Interrupt)
	if local := saddle(o.t, "", solveLine(outageProblem, objective)...).want(o.t, exitResult); withoutAsked(remote.stdout) != withoutAsked(local.stdout) {
		o.t.Errorf("remote: %slocal:  %s", remote.stdout, local.stdout)
	}
	return remote.stderr
}

func (o *outage) says(parts ...string) {
	o.t.Helper()
	outcome{stderr: o.finish()}.want(o.t, exitResult, parts...)
}

func testEachServerEnds(t *testing.T, signal os.Signal) {
	cluster := natstest.NewCluster(t, "")
	o := beginOutage(t, cluster.URLs())
	o.goesOn("its start")
	// Whenever the leader is still to have its turn, it is next.
	for left := slices.Clone(cluster); len(left) > 0; {
		i := max(0, slices.Index(left, cluster.Leader(defaultStream, 3)))
		server := left[i]
		left = slices.Delete(left, i, i+1)
		if len(left) == 1 {
			_ = o.workers[0].Process.Kill()
			o.addWorker(slowQuery)
		}
		server.End(signal)
		o.goesOn("the loss of a server")
		server.Start()
		o.goesOn("its return")
	}
	o.says("lost the NATS server")
	if streams, _ := cluster[0].Leftovers(); streams != 0 {
		t.Errorf("the run left %d streams", streams)
	}
	o = beginOutage(t, cluster.URLs())
	o.goesOn("the start of the next run")
}

func testLeaderIsGone(t *testing.T, lose func(*natstest.Server)) {
	cluster := natstest.NewCluster(t, "")
	o := beginOutage(t, cluster.URLs())
	o.goesOn("its start")
	lose(cluster.Leader(defaultStream, 3))
	o.goesOn("the loss of the leader")
	o.finish()
}

func testTwoServersAreDown(t *testing.T) {
	cluster := natstest.NewCluster(t, "")
	o := beginOutage(t, cluster[0].URL) // the others are found through it
	o.goesOn("its start")
	cluster[0].Stop()
	cluster[1].Stop()
	time.Sleep(30 * time.Second)
	cluster[1].Start()
	o.goesOn("the return of one")
	o.urls = cluster[1].URL
	o.says("has no leader", "answers again")
}

func testOnlyReplicaIsDown(t *testing.T) {
	cluster := natstest.NewCluster(t, "")
	o := beginOutage(t, cluster.URLs(), "--replicas", "1")
	o.goesOn("its start")
	holder := cluster.Leader(defaultStream, 1)
	holder.End(syscall.SIGTERM)
	time.Sleep(20 * time.Second) // for which the run waits
	o.goesOn("the wait")
	holder.Start()
	o.goesOn("its return")
	o.says("which are offline", "making it anew")
}

func testServerIsDownAtFirst(t *testing.T) {
	cluster := natstest.NewCluster(t, "")
	cluster[2].End(syscall.SIGTERM)
	o := beginOutage(t, cluster.URLs())
	o.goesOn("its start")
	cluster[2].Start()
	cluster.Leader(defaultStream, 3)
	o.goesOn("the server's return")
	cluster.Leader(defaultStream, 3).Stop()
	o.goesOn("the loss of the leader")
	o.finish()
}

func testStartDuringElection(t *testing.T) {
	cluster := natstest.NewCluster(t, "")
	cluster[1].Stop()
	cluster[2].Stop()
	time.Sleep(12 * time.Second) // until even a leader has stood down
	o := beginOutage(t, cluster[0].URL)
	time.Sleep(15 * time.Second)
	cluster[1].Start()
	cluster[2].Start()
	// Version 2.9 can spoil a queue that is created now, which then has to be made anew.
	pooltest.Await(func() bool { return pooltest.Tally(o.tally) > 0 })
	o.goesOn("the election")
	o.says("has no leader")
	o.workers[0].wait().want(t, exitResult, "has no leader", "answers again")
}

func testServerIsPaused(t *testing.T) {
	server := natstest.New(t, "")
	o := beginOutage(t, server.URL)
	pooltest.Await(func() bool { return pooltest.Tally(o.tally) >= 20 })
	resume := server.Pause()
	time.Sleep(75 * time.Second)
	resume()
	o.goesOn("the pause")
	before, _, found := strings.Cut(o.finish(), "is back")
	_, during, said := strings.Cut(before, "waiting for the NATS server")
	if !found || !said || strings.Contains(during, "no worker") {
		t.Error("the run did not say what it was waiting for")
	}
}
