package remote

import (
	"context"
	"fmt"
	"slices"
	"sync"
	"testing"
	"time"

	"github.com/nats-io/nats.go"
	"github.com/nats-io/nats.go/jetstream"

	"github.com/saddle/saddle/internal/testkit/natstest"
	"github.com/saddle/saddle/internal/testkit/pooltest"
)

// account returns the configuration that puts every client in an account with those limits.
func account(limits string) string {
	return fmt.Sprintf("accounts { A { jetstream { %s }, users: [{user: a, password: a}] } }\nno_auth_user: a", limits)
}

// withOwn gives a case a server whose JetStream has settings of its own.
func withOwn(settings, config string, test func(*testing.T, *rig)) func(*testing.T) {
	return func(t *testing.T) {
		config := fmt.Sprintf("jetstream { store_dir: %q, %s }\n%s", t.TempDir(), settings, config)
		test(t, &rig{Server: natstest.NewCore(t, config), t: t})
	}
}

func limitCases() map[string]func(*testing.T) {
	return map[string]func(*testing.T){
		"pending limits":   withOwn("limits { max_ack_pending: 5000 }", account("max_ack_pending: 2000"), testPendingLimits),
		"few pending":      with(account("max_ack_pending: 1"), testFewPending),
		"size required":    with(account("max_bytes_required: true"), testFits),
		"small account":    with(account("max_bytes_required: true, max_file: 1MB"), testFits),
		"small streams":    with(account("max_bytes_required: true, store_max_stream_bytes: 100KB"), testFits),
		"small disk":       withOwn("max_file_store: 1500KB", account("max_bytes_required: true"), testFits),
		"little storage":   with(account("max_file: 100KB"), testFits),
		"memory alone":     with(account("max_file: 0, max_mem: 1MB"), testFits),
		"probe too large":  with(account("max_file: 100KB"), testProbeIsTooLarge),
		"storage is full":  with(account("max_file: 100KB"), testStorageIsFull),
		"spent jobs stay":  with("", testSpentJobsStay),
		"no more streams":  with(account("max_streams: 1"), testNoMoreStreams),
		"consumer refused": with(account("max_consumers: 1"), testConsumerIsRefused),
		"not permitted":    with(`authorization { users: [{user: a, password: a, permissions: {publish: {deny: "$JS.API.>"}}}] }`+"\nno_auth_user: a", testNotPermitted),
		"no subject":       with(denying(`publish: {deny: "saddle.>"}`), testRunIsDenied),
		"no jobs":          with(denying(`publish: {deny: "saddle.*.jobs.*"}`), testRunIsDenied),
		"no listening":     with(denying(`subscribe: {deny: "saddle.*.reports.*"}`), testRunIsDenied),
		"no reports":       with(denying(`publish: {deny: "saddle.*.reports.*"}`), testWorkerIsDenied),
	}
}

func testPendingLimits(t *testing.T, r *rig) {
	pool := r.open(Options{})
	consumer, err := pool.q.js.Consumer(t.Context(), pool.q.stream(), consumerName)
	if err != nil {
		t.Fatal(err)
	}
	if got := consumer.CachedInfo().Config.MaxAckPending; got != 2000 {
		t.Errorf("%d workers can work at once, of the 2000 that are allowed", got)
	}
}

func testFewPending(t *testing.T, r *rig) {
	f := Func(func(x, y []float64, sample uint64) float64 {
		if !pooltest.Await(func() bool { return r.warned("max_ack_pending allows 1 ") }) {
			t.Error("the idle worker drew no warning")
		}
		return pooltest.F(x, y, sample)
	})
	r.serve(Options{}, f, f)
	r.check(r.open(Options{}), probes(20))()
}

// testFits passes 3 MB of jobs beside another queue, and none may be refused.
func testFits(t *testing.T, r *rig) {
	other := r.open(Options{Queue: "other"})
	pool := r.open(Options{})
	r.serve(Options{}, plain, plain)
	r.check(pool, pooltest.List{N: 400, X: 1000})()
	stream, err := pool.q.js.Stream(t.Context(), pool.q.stream())
	if err != nil {
		t.Fatal(err)
	}
	if r.warned("storage") || stream.CachedInfo().State.LastSeq < pool.lastJob {
		t.Errorf("the stream took %d of %d jobs; warnings: %q", stream.CachedInfo().State.LastSeq, pool.lastJob, r.warnings)
	}
	r.close(other, 1)
	r.close(pool, 0)
}

func testProbeIsTooLarge(t *testing.T, r *rig) {
	pooltest.WantError(t, pooltest.Check(t.Context(), t, r.open(Options{}), pooltest.List{N: 1, X: 20_000}), "20000 variables", "account's limits")
}

func testStorageIsFull(t *testing.T, r *rig) {
	pool := r.open(Options{})
	js := pool.q.js
	_, err := js.CreateStream(t.Context(), jetstream.StreamConfig{Name: "hog"})
	if err == nil {
		_, err = js.Publish(t.Context(), "hog", make([]byte, 99<<10))
	}
	if err != nil {
		t.Fatal(err)
	}
	r.serve(Options{}, plain)
	wait := r.check(pool, pooltest.List{N: 5, X: 1000})
	r.await("a warning", func() bool { return r.warned("waiting for storage") })
	if err := js.DeleteStream(t.Context(), "hog"); err != nil {
		t.Fatal(err)
	}
	wait()
}

// testSpentJobsStay gives the queue a small stream that keeps acknowledged jobs.
func testSpentJobsStay(t *testing.T, r *rig) {
	q, err := newQueue(r.Connect(), Options{})
	if err == nil {
		_, err = q.js.CreateStream(t.Context(), jetstream.StreamConfig{
			Name: q.stream(), Subjects: []string{q.subject("jobs.*")}, MaxBytes: 20_000, Discard: jetstream.DiscardNew,
		})
	}
	if err != nil {
		t.Fatal(err)
	}
	r.serve(Options{}, plain)
	r.check(r.open(Options{}), pooltest.List{N: 3, X: 1000})()
}

func testNoMoreStreams(t *testing.T, r *rig) {
	r.open(Options{})
	_, err := New(t.Context(), r.Connect(), Options{Queue: "second"})
	pooltest.WantError(t, err, `"second"`, "maximum number of streams")
}

// testConsumerIsRefused leaves a work queue no room for our consumer.
func testConsumerIsRefused(t *testing.T, r *rig) {
	pool := r.open(Options{})
	js, name := pool.q.js, pool.q.stream()
	err := js.DeleteConsumer(t.Context(), name, consumerName)
	if err == nil {
		_, err = js.CreateConsumer(t.Context(), name, jetstream.ConsumerConfig{Durable: "other"})
	}
	if err != nil {
		t.Fatal(err)
	}
	_, err = New(t.Context(), r.Connect(), Options{})
	pooltest.WantError(t, err, "consumers")
	if streams, _ := r.Leftovers(); streams != 0 {
		t.Error("a stream was left behind")
	}
}

func testNotPermitted(t *testing.T, r *rig) {
	quiet := nats.ErrorHandler(func(*nats.Conn, *nats.Subscription, error) {})
	served := make(chan error, 1)
	conn := r.Connect(quiet)
	go func() { served <- Serve(t.Context(), conn, Options{}, plain) }()
	_, err := New(t.Context(), r.Connect(quiet), Options{})
	pooltest.WantError(t, err, "Permissions Violation", "$JS.API")
	select {
	case err := <-served:
		pooltest.WantError(t, err, "Permissions Violation", "$JS.API")
	case <-time.After(time.Minute):
		t.Error("the worker waits for a permission")
	}
}

func denying(permissions string) string {
	return "authorization { users: [{user: a, password: a, permissions: {" + permissions + "}}] }\nno_auth_user: a"
}

func testRunIsDenied(t *testing.T, r *rig) {
	ctx, cancel := context.WithTimeout(t.Context(), 30*time.Second)
	defer cancel()
	pool, err := New(ctx, r.Connect(nats.ErrorHandler(func(*nats.Conn, *nats.Subscription, error) {})), Options{})
	if err == nil {
		defer pool.Close()
		err = pooltest.Check(ctx, t, pool, probes(1))
	}
	pooltest.WantError(t, err, "needs permission", "saddle.default.>", "Permissions Violation")
}

func testWorkerIsDenied(t *testing.T, r *rig) {
	ctx, cancel := context.WithTimeout(t.Context(), 30*time.Second)
	defer cancel()
	pool := r.open(Options{})
	defer pool.Close()
	var run sync.WaitGroup
	run.Go(func() { _ = pool.Evaluate(ctx, probes(1), func(int, float64) {}) })
	pooltest.WantError(t, Serve(ctx, r.Connect(nats.ErrorHandler(func(*nats.Conn, *nats.Subscription, error) {})), Options{}, plain), "needs permission")
	cancel()
	run.Wait()
}

// TestOffers covers an account whose limits depend on the number of replicas.
func TestOffers(t *testing.T) {
	limits := func(store int64) jetstream.Tier {
		return jetstream.Tier{ReservedStore: 40 << 10, Limits: jetstream.AccountLimits{MaxStore: store, MaxBytesRequired: true}}
	}
	var got []string
	for _, c := range offers(&jetstream.AccountInfo{Tiers: map[string]jetstream.Tier{"R3": limits(1000 << 10), "R1": limits(168 << 10)}}, 4) {
		got = append(got, fmt.Sprintf("%d×%dK", c.Replicas, c.MaxBytes>>10))
	}
	if want := []string{"4×0K", "3×80K", "3×20K", "2×0K", "1×32K"}; !slices.Equal(got, want) {
		t.Errorf("got %v, want %v", got, want)
	}
}
