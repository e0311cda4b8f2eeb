package remote

import (
	"context"
	"errors"
	"maps"
	"math"
	"os"
	"slices"
	"strings"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"github.com/nats-io/nats.go"
	"github.com/nats-io/nats.go/jetstream"

	"github.com/saddle/saddle/internal/testkit/natstest"
	"github.com/saddle/saddle/internal/testkit/pooltest"
	"github.com/saddle/saddle/solver/probe"
)

// rig is a server, with the warnings of the runs on it.
type rig struct {
	*natstest.Server
	t *testing.T

	queues int // that through has made

	mu       sync.Mutex
	warnings []string
}

func (r *rig) warn(message string) {
	r.mu.Lock()
	defer r.mu.Unlock()
	r.warnings = append(r.warnings, message)
}

func (r *rig) warned(part string) bool {
	r.mu.Lock()
	defer r.mu.Unlock()
	return slices.ContainsFunc(r.warnings, func(w string) bool { return strings.Contains(w, part) })
}

// open starts a run.
func (r *rig) open(opts Options, connOpts ...nats.Option) *Pool {
	r.t.Helper()
	opts.Warn = r.warn
	pool, err := New(r.t.Context(), r.Connect(connOpts...), opts)
	if err != nil {
		r.t.Fatal(err)
	}
	return pool
}

// serve starts workers on a connection of their own. stop ends them gracefully.
func (r *rig) serve(opts Options, pools ...probe.Pool) (conn *nats.Conn, stop func() error) {
	conn = r.Connect()
	ctx, cancel := context.WithCancel(r.t.Context())
	served := make(chan error, 1)
	go func() { served <- Serve(ctx, conn, opts, pools...) }()
	stop = sync.OnceValue(func() error {
		cancel()
		return <-served
	})
	r.t.Cleanup(func() { _ = stop() })
	return conn, stop
}

// check evaluates a list in the background. wait fails the test unless each
// was reported once, with the right value.
func (r *rig) check(pool *Pool, list pooltest.List) (wait func()) {
	ctx, cancel := context.WithTimeout(r.t.Context(), 2*time.Minute)
	var wg sync.WaitGroup
	wg.Go(func() {
		defer cancel()
		if err := pooltest.Check(ctx, r.t, pool, list); err != nil {
			r.t.Error(err)
		}
	})
	r.t.Cleanup(wg.Wait)
	return wg.Wait
}

func (r *rig) await(what string, condition func() bool) {
	r.t.Helper()
	if !pooltest.Await(condition) {
		r.t.Fatalf("gave up waiting for %s", what)
	}
}

func (r *rig) close(pool *Pool, streams int) {
	r.t.Helper()
	if err := pool.Close(); err != nil {
		r.t.Error(err)
	}
	if s, m := r.Leftovers(); s != streams || m != 0 {
		r.t.Errorf("%d streams and %d messages are left; want %d and 0", s, m, streams)
	}
}

func probes(n int) pooltest.List { return pooltest.List{N: n, X: 3, Y: 2} }

var plain = Func(pooltest.F)

// counted is the objective after a delay, with a count of its calls.
func counted(calls *atomic.Int64, delay time.Duration) Func {
	return func(x, y []float64, sample uint64) float64 {
		calls.Add(1)
		time.Sleep(delay)
		return pooltest.F(x, y, sample)
	}
}

// stuck is a pool that answers nothing until its job is taken from it.
type stuck struct{ begun, ended atomic.Int64 }

func (s *stuck) Evaluate(ctx context.Context, _ probe.List, _ func(int, float64)) error {
	s.begun.Add(1)
	<-ctx.Done()
	s.ended.Add(1)
	return ctx.Err()
}

// with gives a case a server of its own.
func with(config string, test func(*testing.T, *rig)) func(*testing.T) {
	return func(t *testing.T) { test(t, &rig{Server: natstest.New(t, config), t: t}) }
}

// TestQueue runs all the cases that need a server at once, since they mostly sleep.
func TestQueue(t *testing.T) {
	cases := map[string]func(*testing.T){
		"values":            with("", testValues),
		"special values":    with("", testSpecialValues),
		"small payload":     with("max_payload: 1024", testSmallPayload),
		"two runs":          with("", testTwoRuns),
		"two queues":        with("", testTwoQueues),
		"mixed keys":        with("", testMixedKeys),
		"no worker":         with("", testNoWorker),
		"failure":           with("", testFailure),
		"long evaluation":   with("", testLongEvaluation),
		"worker dies":       with("", testWorkerDies),
		"worker leaves":     with("", testWorkerLeaves),
		"run is cancelled":  with("", testRunIsCancelled),
		"run dies":          with("", testRunDies),
		"duplicates":        with("", testDuplicates),
		"restart":           with("", func(t *testing.T, r *rig) { testRestart(t, r, false) }),
		"restart, no store": with("", func(t *testing.T, r *rig) { testRestart(t, r, true) }),
		"stray ack":         with("", testStrayAck),
		"jobs are refused":  with("", testJobsAreRefused),
		"server is gone":    with("", testServerIsGone),
		"a job is lost":     with("", testJobIsLost),
		"jobs are withheld": with("", testJobsAreWithheld),
		"tolerant":          with("", testTolerant),
		"tolerant, cramped": with("max_payload: 1024", testTolerantWithSmallPayload),
		"broken worker":     with("", testBrokenWorker),
		"broken one first":  with("", testBrokenWorkerIsFirst),
		"older worker":      with("", testOlderWorker),
	}
	maps.Copy(cases, limitCases())
	maps.Copy(cases, outageCases())
	pooltest.Together(t, cases)
}

func testValues(t *testing.T, r *rig) {
	var calls atomic.Int64
	f := counted(&calls, 0)
	r.serve(Options{}, f, f)
	r.serve(Options{}, f)
	for range 2 { // the workers outlast the first run's queue
		calls.Store(0)
		pool := r.open(Options{})
		total := 0
		for _, n := range []int{16_000, 1, 0, 2, 37} {
			r.check(pool, probes(n))()
			total += n
		}
		if calls.Load() != int64(total) {
			t.Errorf("%d values were computed for %d probes", calls.Load(), total)
		}
		r.close(pool, 0)
	}
}

func testSpecialValues(t *testing.T, r *rig) {
	want := []uint64{0x7ff8000000000abc, math.Float64bits(math.Inf(-1)), 1 << 63, 1}
	r.serve(Options{}, Func(func(_, _ []float64, sample uint64) float64 { return math.Float64frombits(want[sample]) }))
	got := make([]uint64, len(want))
	err := r.open(Options{}).Evaluate(t.Context(), probes(len(want)), func(i int, v float64) { got[i] = math.Float64bits(v) })
	if err != nil || !slices.Equal(got, want) {
		t.Errorf("got %x, %v; want %x", got, err, want)
	}
}

func testSmallPayload(t *testing.T, r *rig) {
	r.serve(Options{}, plain)
	pool := r.open(Options{})
	r.check(pool, pooltest.List{N: 1000, X: 1})()
	r.check(pool, pooltest.List{N: 40, X: 100, Y: 23})()
	pooltest.WantError(t, pooltest.Check(t.Context(), t, pool, pooltest.List{N: 1, X: 100, Y: 24}), "1032 bytes", "max_payload")
}

func testTwoRuns(_ *testing.T, r *rig) {
	r.serve(Options{}, plain, plain)
	a, b := r.open(Options{}), r.open(Options{})
	waitA := r.check(a, pooltest.List{N: 500, X: 2, Seed: 1})
	r.check(b, pooltest.List{N: 500, X: 2, Seed: 2})()
	waitA()
	r.close(a, 1)
	r.check(b, probes(10))()
	r.close(b, 0)
}

func testTwoQueues(_ *testing.T, r *rig) {
	r.serve(Options{}, Func(func(_, _ []float64, _ uint64) float64 { return -1 }))
	r.serve(Options{Queue: "mine"}, plain)
	r.open(Options{})
	r.check(r.open(Options{Queue: "mine"}), probes(200))()
}

func testMixedKeys(t *testing.T, r *rig) {
	r.serve(Options{Key: "a"}, plain)
	r.check(r.open(Options{Key: "a"}), probes(5))()
	if r.warned("another command") {
		t.Error("equal keys drew a warning")
	}
	r.check(r.open(Options{Key: "b"}), probes(5))()
	if !r.warned("another command") {
		t.Error("different keys drew no warning")
	}
}

func testNoWorker(_ *testing.T, r *rig) {
	wait := r.check(r.open(Options{}), probes(100))
	r.await("a warning", func() bool { return r.warned(`no worker on queue "default"`) })
	r.serve(Options{}, plain)
	wait()
}

func testFailure(t *testing.T, r *rig) {
	r.serve(Options{}, Func(func(x, y []float64, sample uint64) float64 {
		if sample == 60 {
			panic("sample 60")
		}
		return pooltest.F(x, y, sample)
	}))
	pool := r.open(Options{})
	pooltest.WantError(t, pooltest.Check(t.Context(), t, pool, probes(100)), "worker ", "panicked: sample 60")
	r.check(pool, probes(60))()
	r.close(pool, 0)
}

func testLongEvaluation(t *testing.T, r *rig) {
	var calls atomic.Int64
	f := counted(&calls, ackWait+beat)
	r.serve(Options{}, f, f)
	r.check(r.open(Options{}), probes(1))()
	if calls.Load() != 1 {
		t.Errorf("the probe was evaluated %d times", calls.Load())
	}
}

// holdJob starts a run of one probe, and a worker that takes it and is stuck.
func holdJob(r *rig) (wait func(), conn *nats.Conn, stop func() error) {
	var s stuck
	conn, stop = r.serve(Options{}, &s)
	wait = r.check(r.open(Options{}), probes(1))
	r.await("the job to begin", func() bool { return s.begun.Load() > 0 })
	return wait, conn, stop
}

func testWorkerDies(_ *testing.T, r *rig) {
	wait, conn, _ := holdJob(r)
	conn.Close()
	r.serve(Options{}, plain)
	wait()
}

func testWorkerLeaves(t *testing.T, r *rig) {
	naks, err := r.Connect().SubscribeSync("$JS.EVENT.ADVISORY.CONSUMER.MSG_NAKED.>")
	if err != nil {
		t.Fatal(err)
	}
	wait, _, stop := holdJob(r)
	if err := stop(); err != nil {
		t.Error(err)
	}
	if _, err := naks.NextMsg(30 * time.Second); err != nil {
		t.Errorf("the job was not handed back: %v", err)
	}
	r.serve(Options{}, plain)
	wait()
}

// abandon starts a run on a stuck worker, and stops waiting for it.
func abandon(t *testing.T, r *rig) (*Pool, *stuck) {
	var s stuck
	r.serve(Options{}, &s)
	pool := r.open(Options{})
	ctx, cancel := context.WithCancel(t.Context())
	go func() {
		pooltest.Await(func() bool { return s.begun.Load() > 0 })
		cancel()
	}()
	if err := pooltest.Check(ctx, t, pool, probes(50)); !errors.Is(err, context.Canceled) {
		t.Fatalf("got %v, want the context's error", err)
	}
	return pool, &s
}

func testRunIsCancelled(t *testing.T, r *rig) {
	r.open(Options{})
	pool, s := abandon(t, r)
	r.close(pool, 1)
	r.await("the worker to give up", func() bool { return s.ended.Load() > 0 })
}

func testRunDies(t *testing.T, r *rig) {
	pool, s := abandon(t, r)
	pool.q.conn.Close()
	r.await("the queue to drain", func() bool { _, messages := r.Leftovers(); return messages == 0 })
	if s.begun.Load() != 1 || s.ended.Load() != 1 {
		t.Errorf("the worker began %d of a dead run's jobs and ended %d; want 1 and 1", s.begun.Load(), s.ended.Load())
	}
	r.close(r.open(Options{}), 0)
}

func testDuplicates(t *testing.T, r *rig) {
	// Queue every job twice, and hold the workers until each has a copy of one.
	echo := r.Connect(nats.NoEcho())
	if _, err := echo.Subscribe("saddle.default.jobs.*", func(m *nats.Msg) { _ = echo.Publish(m.Subject, m.Data) }); err != nil {
		t.Fatal(err)
	}
	if err := echo.Flush(); err != nil {
		t.Fatal(err)
	}
	var copies atomic.Int64
	f := Func(func(x, y []float64, sample uint64) float64 {
		if sample == 0 {
			copies.Add(1)
		}
		pooltest.Await(func() bool { return copies.Load() >= 2 })
		time.Sleep(time.Duration(sample) * 100 * time.Millisecond) // probe 1 keeps the list open
		return pooltest.F(x, y, sample)
	})
	r.serve(Options{}, f, f, f, f)
	r.check(r.open(Options{}), probes(2))()
	if copies.Load() < 2 {
		t.Error("no duplicate was evaluated")
	}
}

func testRestart(t *testing.T, r *rig, loseStore bool) {
	var calls atomic.Int64
	f := counted(&calls, 5*time.Millisecond)
	r.serve(Options{}, f, f)
	// The run comes back later than its workers, who take it for dead.
	pool := r.open(Options{}, nats.ReconnectWait(time.Second))
	wait := r.check(pool, probes(300))
	r.await("some values", func() bool { return calls.Load() > 30 })
	r.Stop()
	r.await("a warning", func() bool { return r.warned("waiting for the NATS server") })
	if loseStore {
		if err := os.RemoveAll(r.Store); err != nil {
			t.Fatal(err)
		}
	}
	r.Start()
	wait()
	r.close(pool, 0)
}

// testStrayAck acknowledges a job that no worker has had, which moves the
// consumer of some servers past the jobs before it.
func testStrayAck(t *testing.T, r *rig) {
	wait := r.check(r.open(Options{}), probes(3))
	r.await("the jobs", func() bool { _, messages := r.Leftovers(); return messages == 3 })
	conn := r.Connect()
	if err := errors.Join(conn.Publish("$JS.ACK.saddle_default.workers.1.3.3.0.0", []byte("+ACK")), conn.Flush()); err != nil {
		t.Fatal(err)
	}
	r.serve(Options{}, plain)
	wait()
}

// testJobIsLost loses one job while another keeps a worker, and so the run, busy.
func testJobIsLost(t *testing.T, r *rig) {
	pool := r.open(Options{})
	wait := r.check(pool, probes(2))
	r.await("the jobs", func() bool { _, messages := r.Leftovers(); return messages == 2 })
	stream, err := pool.q.js.Stream(t.Context(), pool.q.stream())
	if err == nil {
		err = stream.DeleteMsg(t.Context(), 2)
	}
	if err != nil {
		t.Fatal(err)
	}
	var calls [2]atomic.Int64
	f := Func(func(x, y []float64, sample uint64) float64 {
		calls[sample].Add(1)
		if !pooltest.Await(func() bool { return calls[1].Load() > 0 }) {
			t.Error("the lost job had to wait for the other")
		}
		return pooltest.F(x, y, sample)
	})
	r.serve(Options{}, f, f, f)
	wait()
	if calls[0].Load() != 1 || !r.warned("has lost jobs") {
		t.Errorf("the job that was not lost was evaluated %d times; warnings: %q", calls[0].Load(), r.warnings)
	}
}

// testJobsAreWithheld gives the queue a consumer that answers, and delivers nothing.
func testJobsAreWithheld(t *testing.T, r *rig) {
	if testing.Short() {
		t.Skip("the run queues its jobs twice before it gives the queue up")
	}
	pool := r.open(Options{})
	js, name := pool.q.js, pool.q.stream()
	err := js.DeleteConsumer(t.Context(), name, consumerName)
	if err == nil {
		_, err = js.CreateConsumer(t.Context(), name, jetstream.ConsumerConfig{Durable: consumerName, FilterSubject: pool.q.subject("jobs.none")})
	}
	if err != nil {
		t.Fatal(err)
	}
	r.serve(Options{}, plain)
	r.check(pool, probes(3))()
	if !r.warned("making it anew") {
		t.Errorf("warnings: %q", r.warnings)
	}
}

func testJobsAreRefused(t *testing.T, r *rig) {
	if testing.Short() {
		t.Skip("the run is patient for ten seconds")
	}
	pool := r.open(Options{})
	stream, err := pool.q.js.Stream(t.Context(), pool.q.stream())
	if err != nil {
		t.Fatal(err)
	}
	config := stream.CachedInfo().Config
	config.MaxMsgSize = 10
	if _, err := pool.q.js.UpdateStream(t.Context(), config); err != nil {
		t.Fatal(err)
	}
	pooltest.WantError(t, pooltest.Check(t.Context(), t, pool, probes(1)), `queue "default"`, "message size")
}

func testServerIsGone(t *testing.T, r *rig) {
	pool := r.open(Options{}, nats.NoReconnect())
	conn := r.Connect(nats.NoReconnect())
	served := make(chan error)
	go func() { served <- Serve(t.Context(), conn, Options{}, plain) }()
	r.check(pool, probes(1))()
	r.Stop()
	pooltest.WantError(t, pooltest.Check(t.Context(), t, pool, probes(1)), "lost the NATS server")
	pooltest.WantError(t, <-served, "lost the NATS server")
	pooltest.WantError(t, pool.Close(), "cleaning up")
}

func TestRefusals(t *testing.T) {
	conn := natstest.NewCore(t, "").Connect()
	_, err := New(t.Context(), conn, Options{})
	pooltest.WantError(t, err, "nats-server -js")
	pooltest.WantError(t, Serve(t.Context(), conn, Options{}, plain), "nats-server -js")
	pooltest.WantError(t, Serve(t.Context(), conn, Options{}), "no pool")
	_, err = New(t.Context(), conn, Options{Queue: "a.b"})
	pooltest.WantError(t, err, `queue name "a.b"`)
	_, err = New(t.Context(), conn, Options{Replicas: 6})
	pooltest.WantError(t, err, "1 to 5 replicas")
	_, err = New(t.Context(), natstest.New(t, "").Connect(), Options{Replicas: 3})
	pooltest.WantError(t, err, "need a cluster")
}
