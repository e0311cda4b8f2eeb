package remote

import (
	"context"
	"slices"
	"sync/atomic"
	"testing"
	"time"

	"github.com/nats-io/nats.go"

	"github.com/saddle/saddle/internal/testkit/natstest"
	"github.com/saddle/saddle/internal/testkit/pooltest"
)

// outageCases are short forms of the failures in TestOutages of cmd/saddle.
func outageCases() map[string]func(*testing.T) {
	return map[string]func(*testing.T){
		"server is paused": with("", testServerIsPaused),
		"leader is killed": onCluster(testLeaderIsKilled),
		"cluster forms":    testClusterForms,
		"dropped request":  testDroppedRequest,
	}
}

func skipElections(t *testing.T) {
	if testing.Short() {
		t.Skip("an election takes up to nine seconds")
	}
}

func onCluster(test func(*testing.T, *rig, natstest.Cluster)) func(*testing.T) {
	return func(t *testing.T) {
		skipElections(t)
		cluster := natstest.NewCluster(t, account("max_bytes_required: true, max_file: 10MB, max_ack_pending: 100"))
		test(t, &rig{Server: cluster[0], t: t}, cluster)
	}
}

// testServerIsPaused pauses the server for longer than a worker waits for a silent run.
func testServerIsPaused(t *testing.T, r *rig) {
	var held stuck
	_, stop := r.serve(Options{}, &held)
	wait := r.check(r.open(Options{}), probes(1))
	r.await("the job to begin", func() bool { return held.begun.Load() > 0 })
	resume, paused := r.Pause(), time.Now()
	r.await("a warning", func() bool { return r.warned("waiting for the NATS server") })
	time.Sleep(9*beat - time.Since(paused))
	if held.ended.Load() > 0 {
		t.Error("the worker gave up its job")
	}
	resume()
	r.await("the end of the wait", func() bool { return r.warned("answers again") })
	if r.warned("no worker") {
		t.Error("the pause was blamed on the workers")
	}
	_ = stop()
	r.serve(Options{}, plain)
	wait()
}

func testLeaderIsKilled(t *testing.T, r *rig, cluster natstest.Cluster) {
	var calls atomic.Int64
	f := counted(&calls, 5*time.Millisecond)
	r.serve(Options{}, f, f)
	pool := r.open(Options{})
	leader := cluster.Leader(pool.q.stream(), 3)
	wait := r.check(pool, probes(300))
	r.await("some values", func() bool { return calls.Load() > 30 })
	leader.Stop()
	wait()
	if r.warned("replicas") {
		t.Errorf("warnings: %q", r.warnings)
	}
}

// testClusterForms starts both sides on a cluster that has no leader, and that
// has too few servers for the replicas when it gets one.
func testClusterForms(t *testing.T) {
	skipElections(t)
	cluster := natstest.StartCluster(t, "")
	cluster[1].Stop()
	cluster[2].Stop()
	r, workers := &rig{Server: cluster[0], t: t}, &rig{Server: cluster[0], t: t}
	workers.serve(Options{Warn: workers.warn}, Func(func(x, y []float64, sample uint64) float64 {
		pooltest.Await(func() bool { return r.warned("of 5 replicas") })
		return pooltest.F(x, y, sample)
	}))
	// A distant deadline must not become that of each request.
	ctx, cancel := context.WithTimeout(t.Context(), time.Hour)
	defer cancel()
	pool, err := New(ctx, r.Connect(), Options{Replicas: 5, Warn: r.warn})
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { _ = pool.Close() })
	wait := r.check(pool, probes(1))
	r.await("the warnings", func() bool { return r.warned("has no leader") && workers.warned("has no leader") })
	cluster[1].Start()
	cluster[2].Start()
	wait()
	if !r.warned("of 5 replicas") {
		t.Errorf("warnings: %q", r.warnings)
	}
}

// testDroppedRequest stands in for JetStream, and leaves the first request unanswered.
func testDroppedRequest(t *testing.T) {
	r := &rig{Server: natstest.NewCore(t, ""), t: t}
	conn, requests := r.Connect(), 0
	q, err := newQueue(conn, Options{Warn: r.warn})
	if err == nil {
		_, err = conn.Subscribe("$JS.API.>", func(m *nats.Msg) {
			if requests++; requests > 1 {
				_ = m.Respond([]byte(`{"name": "workers"}`))
			}
		})
	}
	if err == nil {
		_, err = (&worker{q: q}).findQueue(t.Context())
	}
	if err != nil || r.warned("waiting") {
		t.Errorf("got %v, and the warnings %q", err, r.warnings)
	}
}

func TestLostJobs(t *testing.T) {
	start := time.Now()
	late := start.Add(overdueAfter + beat)
	for _, c := range []struct {
		name    string
		event   func(*call)
		emptyAt time.Time
		want    []uint64
	}{
		{"all workers are busy", func(c *call) { c.heardOf(c.waiting[1], late) }, time.Time{}, nil},
		{"a later job is begun", func(c *call) { c.heardOf(c.waiting[2], late) }, time.Time{}, []uint64{1}},
		{"the server may yet redeliver", func(c *call) { c.sawIdle(start.Add(ackWait)) }, time.Time{}, nil},
		{"the later job was begun long ago", func(c *call) {
			c.heardOf(c.waiting[2], start)
			c.heardOf(c.waiting[2], late)
		}, time.Time{}, nil},
		{"a worker is idle", func(c *call) {
			c.heardOf(c.waiting[2], late)
			c.sawIdle(late)
		}, time.Time{}, []uint64{1, 3}},
		{"the stream is empty", func(c *call) { c.heardOf(c.waiting[1], late) }, late, []uint64{2, 3}},
	} {
		call, _ := newCall(pooltest.List{N: 3}, nil, 1<<20)
		for id := range uint64(3) {
			call.cut(id+1, 1)
			call.waiting[id+1].news = start
		}
		c.event(call)
		if early := call.lost(time.Time{}); early != nil {
			t.Errorf("%s: %v are lost before their reports could arrive", c.name, early)
		}
		if got := call.lost(c.emptyAt); !slices.Equal(got, c.want) {
			t.Errorf("%s: %v are lost, want %v", c.name, got, c.want)
		}
	}
}
