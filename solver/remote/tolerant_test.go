package remote

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"strings"
	"testing"
	"time"

	"github.com/nats-io/nats.go"

	"github.com/saddle/saddle/internal/testkit/pooltest"
	"github.com/saddle/saddle/solver/probe"
)

// ledger is a tolerant list that writes down what it is told of each probe.
type ledger struct {
	pooltest.List
	entries []string
}

func newLedger(n int) *ledger { return &ledger{probes(n), make([]string, n)} }

func (l *ledger) done(i int, value float64) { l.entries[i] += fmt.Sprint(value) }
func (l *ledger) Fail(i int, cause error)   { l.entries[i] += cause.Error() }

// brittle is a pool that crashes on every third sample, with so long a message.
type brittle int

func (b brittle) Evaluate(_ context.Context, list probe.List, done func(int, float64)) error {
	nx, ny := list.Dims()
	x, y := make([]float64, nx), make([]float64, ny)
	tolerant, _ := list.(probe.Tolerant)
	for i := range list.Len() {
		sample := list.Point(i, x, y)
		crash := fmt.Errorf("sample %d crashed%s", sample, strings.Repeat("!", int(b)))
		switch {
		case sample%3 != 0:
			done(i, pooltest.F(x, y, sample))
		case tolerant == nil:
			return crash
		default:
			tolerant.Fail(i, crash)
		}
	}
	return nil
}

// checkBrittle evaluates a tolerant list on brittle workers, and returns how many
// failures came without their cause.
func checkBrittle(t *testing.T, pool *Pool) (bare int) {
	const n = 500
	failed, err := pooltest.CheckTolerant(t.Context(), t, pool, probes(n))
	if err != nil || len(failed) != (n+2)/3 {
		t.Fatalf("%d probes failed, %v", len(failed), err)
	}
	for i, cause := range failed {
		worker, text, _ := strings.Cut(cause.Error(), ": ")
		if strings.HasSuffix(text, "did not fit in a message") {
			bare++
		} else if !strings.HasPrefix(worker, "worker ") || !strings.HasPrefix(fmt.Sprintf("sample %d crashed", i), strings.TrimRight(text, "!")) {
			t.Errorf("probe %d failed with %q", i, cause)
		}
	}
	return bare
}

func testTolerant(t *testing.T, r *rig) {
	r.serve(Options{}, brittle(0), brittle(0))
	pool := r.open(Options{})
	if bare := checkBrittle(t, pool); bare > 0 {
		t.Errorf("%d failures lost their cause", bare)
	}
	pooltest.WantError(t, pooltest.Check(t.Context(), t, pool, probes(1)), "worker ", "sample 0 crashed")
}

func testTolerantWithSmallPayload(t *testing.T, r *rig) {
	r.serve(Options{}, brittle(5000))
	pool := r.open(Options{})
	checkBrittle(t, pool)

	// The header counts against the payload: 119 variables fill it, and 120 are too many.
	list := newLedger(1)
	list.X, list.Y = 119, 0
	if err := pool.Evaluate(t.Context(), list, list.done); err != nil {
		t.Error(err)
	}
	list.X++
	pooltest.WantError(t, pool.Evaluate(t.Context(), list, list.done), "max_payload")
}

// broken is a pool that fails on every probe.
type broken struct{}

func (broken) Evaluate(_ context.Context, list probe.List, _ func(int, float64)) error {
	for i := range list.Len() {
		list.(probe.Tolerant).Fail(i, errors.New("no such module"))
	}
	return nil
}

// testBrokenWorker has a broken machine join a run whose objective also fails by itself.
func testBrokenWorker(t *testing.T, r *rig) {
	r.serve(Options{}, brittle(0))
	pool := r.open(Options{})
	checkBrittle(t, pool)
	r.serve(Options{}, broken{}, broken{})
	r.await("a warning", func() bool {
		checkBrittle(t, pool)
		return r.warned("fail on every query") && r.warned("no such module")
	})
}

func testBrokenWorkerIsFirst(t *testing.T, r *rig) {
	r.serve(Options{}, broken{})
	pool := r.open(Options{})
	if failed, err := pooltest.CheckTolerant(t.Context(), t, pool, probes(3)); err != nil || len(failed) != 3 {
		t.Fatalf("with nobody else to ask, %d probes of 3 failed, %v", len(failed), err)
	}
	r.serve(Options{}, plain)
	var err error
	r.await("an error", func() bool {
		_, err = pooltest.CheckTolerant(t.Context(), t, pool, probes(50))
		return err != nil
	})
	pooltest.WantError(t, err, "fail on every query", "start afresh", "no such module")
}

func TestFailureStandsOnceProvenWorkersHaveLeft(t *testing.T) {
	trust, start := trust{processes: map[string]*standing{}}, time.Now()
	trust.accept(trust.heardFrom("a/A/1", start), report{}, &ticket{n: 1}, start)
	job, asked := &ticket{n: 1}, start.Add(time.Hour)
	for _, wait := range []time.Duration{0, forgetAfter, forgetAfter + beat} {
		now := asked.Add(wait)
		if got := trust.accept(trust.heardFrom("b/B/1", now), report{Failed: []byte{1}}, job, now); got != (wait > forgetAfter) {
			t.Errorf("after %v, a newcomer's failure stands: %v", wait, got)
		}
	}
}

// testOlderWorker answers as a worker that knows only reports of version 1.
func testOlderWorker(t *testing.T, r *rig) {
	conn := r.Connect()
	_, err := conn.Subscribe("saddle.default.jobs.*", func(m *nats.Msg) {
		j, err := decodeJob(m.Data, nil)
		if err != nil {
			t.Error(err)
		}
		reply := report{Version: 1, Job: j.id, Worker: "old", Values: make([]byte, j.Len()*word)}
		if j.id > 1 {
			reply.Values, reply.Error = nil, "it crashed"
		}
		data, _ := json.Marshal(reply)
		_, _ = conn.Request(strings.Replace(m.Subject, "jobs", "reports", 1), data, apiWait)
	})
	if err != nil || conn.Flush() != nil {
		t.Fatal(err)
	}
	pool, list := r.open(Options{}), newLedger(1)
	if err := pool.Evaluate(t.Context(), list, list.done); err != nil || list.entries[0] != "0" {
		t.Errorf("got %q, %v", list.entries, err)
	}
	pooltest.WantError(t, pool.Evaluate(t.Context(), list, list.done), "too old", "it crashed")
}
