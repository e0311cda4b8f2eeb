package remote

import (
	"cmp"
	"context"
	"crypto/rand"
	"encoding/json"
	"errors"
	"fmt"
	"sync"
	"sync/atomic"
	"time"

	"github.com/nats-io/nats.go"
	"github.com/nats-io/nats.go/jetstream"

	"github.com/saddle/saddle/solver/probe"
)

// Pool is a [probe.Pool] whose values come from the workers on a queue. It is
// one run: it never sees the jobs or the values of another.
type Pool struct {
	q             *queue
	jobs, reports string // the subjects of this run
	subscriptions []*nats.Subscription
	wake          chan struct{} // tells Evaluate of a change
	stopUpkeep    func()

	digits    atomic.Pointer[[]probe.Digits]
	inquiries atomic.Int64

	mu      sync.Mutex
	room    int64 // bytes that the queue can hold; 0 until it has been opened
	call    *call // nil between calls of Evaluate
	lastJob uint64
	roster  roster
	trust   trust
	heard   time.Time // the last report on a wanted job
	mixed   bool      // the user has been warned of different keys
	key     string    // the first that was met
}

// New opens a run on a queue, which it creates if need be. It fails if the server
// refuses. If the server is only slow or electing a leader, New leaves the waiting
// to Evaluate. The caller must close the pool, and then the connection.
func New(ctx context.Context, conn *nats.Conn, opts Options) (*Pool, error) {
	q, err := newQueue(conn, opts)
	if err != nil {
		return nil, err
	}
	if opts.Replicas < 0 || opts.Replicas > MaxReplicas {
		return nil, fmt.Errorf("a queue has 1 to %d replicas, not %d", MaxReplicas, opts.Replicas)
	}
	run := rand.Text()
	p := &Pool{q: q, jobs: q.subject("jobs." + run), reports: q.subject("reports." + run), wake: make(chan struct{}, 1), key: q.key}
	p.trust.processes = map[string]*standing{}
	reports, err := conn.Subscribe(p.reports, p.receive)
	if err != nil {
		return nil, err
	}
	p.subscriptions = append(p.subscriptions, reports)
	u := &upkeep{p: p, store: store{q: q, replicas: opts.Replicas}}
	member, err := q.join("runs", nil)
	if err == nil {
		p.subscriptions = append(p.subscriptions, member)
		_, _, err = u.open(ctx)
	}
	if err != nil && (ctx.Err() != nil || !q.waitOut(err)) {
		p.unsubscribe()
		return nil, fmt.Errorf("opening queue %q: %w", q.name, q.explain(err))
	}
	if err := q.denied(p.reports); err != nil {
		p.unsubscribe()
		return nil, err
	}
	p.inquire()
	p.stopUpkeep = u.start()
	return p, nil
}

// Evaluate implements [probe.Pool]. It waits for workers, and for the server,
// until ctx ends. It fails if the objective fails on any worker, unless the list
// is [probe.Tolerant] and the worker's pool has put the failure down to one probe.
func (p *Pool) Evaluate(ctx context.Context, list probe.List, done func(i int, value float64)) error {
	if p.subscriptions == nil {
		return errors.New("the pool is closed")
	}
	c, err := newCall(list, done, p.q.conn.MaxPayload())
	if err != nil {
		return err
	}
	p.setCall(c)
	defer p.setCall(nil)
	for {
		fresh, finished, err := p.advance(c)
		if finished || err != nil {
			return err
		}
		p.publish(c, fresh)
		select {
		case <-ctx.Done():
			return ctx.Err()
		case <-p.wake:
		}
	}
}

func (p *Pool) setCall(c *call) {
	p.mu.Lock()
	defer p.mu.Unlock()
	p.call, p.heard = c, time.Now()
}

func (p *Pool) nudge() {
	select {
	case p.wake <- struct{}{}:
	default:
	}
}

// advance cuts as many new jobs as the queue should hold, and returns the ids to publish.
func (p *Pool) advance(c *call) (fresh []uint64, finished bool, err error) {
	p.mu.Lock()
	defer p.mu.Unlock()
	total := c.list.Len()
	if c.err != nil || c.next == total && len(c.waiting) == 0 {
		return nil, true, c.err
	}
	if p.room == 0 {
		return nil, false, nil
	}
	fresh, c.again = c.again, nil
	jobs, probes, err := fit(p.room, p.roster.backlog(), probeSize(c.list), c.envelope.size())
	for c.next < total && len(c.waiting) < jobs {
		p.lastJob++
		c.cut(p.lastJob, min(p.roster.jobSize(total, total-c.next), probes, c.most))
		fresh = append(fresh, p.lastJob)
	}
	return fresh, false, err
}

// publish puts jobs on the queue, in order. It does not wait for the server to
// confirm them, and gives up if the connection fails: upkeep notices any job that
// goes missing, whatever the cause.
func (p *Pool) publish(c *call, ids []uint64) {
	for _, id := range ids {
		if m := p.message(c, id); m != nil && p.q.conn.PublishMsg(m) != nil {
			return
		}
	}
}

// message encodes a job, unless it has been answered or its call has ended.
func (p *Pool) message(c *call, id uint64) *nats.Msg {
	p.mu.Lock()
	defer p.mu.Unlock()
	t := c.waiting[id]
	if t == nil || p.call != c {
		return nil
	}
	return &nats.Msg{Subject: p.jobs, Header: c.envelope.header, Data: c.envelope.encode(id, c.list, t.from, t.n)}
}

// receive handles a worker's report.
func (p *Pool) receive(m *nats.Msg) {
	var r report
	if json.Unmarshal(m.Data, &r) != nil {
		return
	}
	p.inquire()
	reply := unwanted
	if p.record(r) {
		reply = wanted
	}
	_ = m.Respond([]byte(reply)) // a worker that hears nothing asks again
}

// record takes in a report, and says whether its job was still unanswered. Only
// the first values of a job count, however often it was delivered.
func (p *Pool) record(r report) bool {
	p.mu.Lock()
	defer p.mu.Unlock()
	c := p.call
	if c == nil {
		return false
	}
	t := c.waiting[r.Job]
	if t == nil {
		return false
	}
	p.heard = time.Now()
	c.heardOf(t, p.heard)
	p.compareKey(r)
	newcomer := p.roster.saw(r.Worker, p.heard)
	from := p.trust.heardFrom(r.Worker, p.heard)
	switch err := c.check(r, t); {
	case err != nil:
		c.err = err
	case r.Values != nil:
		p.conclude(c, from, r, t)
	case !newcomer:
		return true
	}
	p.nudge()
	return true
}

// conclude settles a job that a worker has finished, or sends it round again.
func (p *Pool) conclude(c *call, from *standing, r report, t *ticket) {
	if !p.trust.accept(from, r, t, p.heard) {
		c.queued(r.Job)
		c.again = append(c.again, r.Job)
		return
	}
	if !r.allFailed(t.n) {
		warning, err := t.doubt.refute()
		if c.err = cmp.Or(c.err, err); warning != "" {
			p.q.warnf("%s", warning)
		}
	}
	p.roster.timed(time.Duration(r.Nanos) / time.Duration(t.n))
	c.settle(r, t)
}

func (p *Pool) compareKey(r report) {
	if p.key == "" {
		p.key = r.Key
	}
	if r.Key != "" && r.Key != p.key && !p.mixed {
		p.mixed = true
		p.q.warnf("worker %s was started with another command than the rest of this run; "+
			"if it computes another objective, the result will be wrong: give each objective its own queue", r.Worker)
	}
}

// Close removes the run's jobs from the server, and the queue too if no other
// run is using it. It must not be called during Evaluate.
func (p *Pool) Close() error {
	if p.subscriptions == nil {
		return nil
	}
	p.stopUpkeep()
	p.unsubscribe()
	if err := p.cleanUp(); err != nil && !errors.Is(err, jetstream.ErrStreamNotFound) {
		return fmt.Errorf("cleaning up queue %q: %w", p.q.name, err)
	}
	return nil
}

func (p *Pool) cleanUp() error {
	if !p.q.conn.IsConnected() {
		return nats.ErrDisconnected
	}
	last := p.q.absent("runs")
	ctx, cancel := context.WithTimeout(context.Background(), apiWait)
	defer cancel()
	if last {
		// A run that begins at this moment will create the queue again.
		return p.q.js.DeleteStream(ctx, p.q.stream())
	}
	stream, err := p.q.js.Stream(ctx, p.q.stream())
	if err != nil {
		return err
	}
	return stream.Purge(ctx, jetstream.WithPurgeSubject(p.jobs))
}

func (p *Pool) unsubscribe() {
	for _, s := range p.subscriptions {
		_ = s.Unsubscribe() // it fails only if the connection has ended
	}
	p.subscriptions = nil
}
