package remote

import (
	"context"
	"errors"
	"fmt"
	"time"

	"github.com/nats-io/nats.go"
	"github.com/nats-io/nats.go/jetstream"
)

const (
	// lookEvery is the time between looks at the queue while values keep coming.
	// A run that hears nothing looks at every beat.
	lookEvery = 3 * beat
	// mostRefusals is how many looks in a row the server may refuse. Some are to
	// be expected while it starts or stops.
	mostRefusals = 10
)

// upkeep watches over a run's queue, and mends what it can. It works beside
// Evaluate, so that a slow answer from the server holds up no job.
type upkeep struct {
	p     *Pool
	store store

	looked   time.Time
	floor    uint64    // at that look, every job up to this one had been acknowledged
	requeued time.Time // when jobs that the stream held were last queued again
	refusals int
	noWorker reminder
	losses   reminder
	capped   bool // the user has been told that workers stand idle
}

// start keeps up the queue until stop is called.
func (u *upkeep) start() (stop func()) {
	ctx, cancel := context.WithCancel(context.Background())
	ended := make(chan struct{})
	go func() {
		defer close(ended)
		for pause(ctx, beat); ctx.Err() == nil; pause(ctx, beat) {
			u.round(ctx)
		}
	}()
	return func() {
		cancel()
		<-ended
	}
}

// round looks at the queue if that is due, and ends a call that cannot go on.
func (u *upkeep) round(ctx context.Context) {
	p, q := u.p, u.p.q
	c, stalled := p.state()
	switch {
	case c == nil:
	case q.conn.IsClosed():
		p.abort(c, q.closed())
	case q.denied(p.jobs, p.reports) != nil: // the server drops such messages, and says so only here
		p.abort(c, q.denied(p.jobs, p.reports))
	case !q.conn.IsConnected():
		if stalled {
			q.waitOut(nats.ErrDisconnected)
		}
	case stalled || time.Since(u.looked) >= lookEvery:
		u.looked = time.Now()
		if outcome := u.restore(ctx, c); ctx.Err() == nil {
			p.abort(c, u.judge(ctx, outcome))
		}
	}
}

// judge tells the user what a stalled run is waiting for, given the outcome of a
// look. It returns an error if there is no point in waiting.
func (u *upkeep) judge(ctx context.Context, outcome error) error {
	q := u.p.q
	_, stalled := u.p.state()
	switch {
	case outcome == nil:
		u.refusals, u.store.stranded = 0, time.Time{}
		q.reached()
		if stalled && u.noWorker.due() && q.absent("workers") {
			u.noWorker.given()
			q.warnf("no worker on queue %q; waiting for one", q.name)
		}
	case !stalled:
		u.refusals = 0
	case q.waitOut(outcome):
		u.refusals = 0
		if !errors.Is(outcome, errFull) && apiCode(outcome) != codeNoPeers {
			u.store.abandonIfStranded(ctx)
		}
	case u.refusals >= mostRefusals:
		return fmt.Errorf("queue %q: %w", q.name, q.explain(outcome))
	default:
		u.refusals++
	}
	return nil
}

// open returns the stream and the consumer of the queue, and creates what is missing.
func (u *upkeep) open(ctx context.Context) (jetstream.Stream, *jetstream.ConsumerInfo, error) {
	stream, consumer, err := u.store.ensure(ctx)
	if err != nil {
		return nil, nil, err
	}
	p := u.p
	p.mu.Lock()
	defer p.mu.Unlock()
	if p.room != u.store.room {
		p.room = u.store.room
		p.nudge()
	}
	return stream, consumer, nil
}

// restore publishes again the jobs that have been lost: to a server that lost its
// store or had no leader, to a broken connection, or to a worker that took this run
// for dead. Jobs keep their ids, so values that are on their way still count.
func (u *upkeep) restore(ctx context.Context, c *call) error {
	p := u.p
	stream, consumer, err := u.open(ctx)
	if err != nil {
		return err
	}
	asked := time.Now()
	info, err := within(ctx, func(ctx context.Context) (*jetstream.StreamInfo, error) {
		return stream.Info(ctx, jetstream.WithSubjectFilter(p.jobs))
	})
	if err != nil {
		return err
	}
	u.sweep(ctx, stream, info.State, consumer.AckFloor.Stream)
	var emptyAt time.Time
	if info.State.Subjects[p.jobs] == 0 {
		emptyAt = asked
	}
	idle := u.hasIdleWorker(consumer)

	p.mu.Lock()
	if idle {
		c.sawIdle(asked)
	}
	lost, heard := c.lost(emptyAt), p.heard
	p.mu.Unlock()

	// A queue that 2.9 created during an election can take jobs and deliver none.
	withheld := len(lost) > 0 && emptyAt.IsZero()
	if withheld && u.requeued.After(heard) {
		u.requeued = time.Time{}
		u.store.abandon(ctx, "keeps its jobs from idle workers")
		return nil
	}
	if err = u.requeue(ctx, c, lost); err == nil && withheld {
		u.requeued = time.Now()
	}
	return err
}

// sweep removes jobs that are still stored a whole look after their acknowledgement.
// Version 2.9 leaves some at a change of leader, and in time they fill a small stream.
func (u *upkeep) sweep(ctx context.Context, stream jetstream.Stream, state jetstream.StreamState, floor uint64) {
	if spent := min(u.floor, floor); state.Msgs > 0 && state.FirstSeq <= spent {
		ctx, cancel := context.WithTimeout(ctx, apiWait)
		defer cancel()
		_ = stream.Purge(ctx, jetstream.WithPurgeSequence(spent+1)) // the next look tries again
	}
	u.floor = floor
}

// hasIdleWorker reports whether a worker is waiting that the server could give a job to.
func (u *upkeep) hasIdleWorker(consumer *jetstream.ConsumerInfo) bool {
	most := consumer.Config.MaxAckPending
	atLimit := most > 0 && consumer.NumAckPending >= most
	if atLimit && consumer.NumWaiting > 0 && consumer.NumPending > 0 && !u.capped {
		u.capped = true
		u.p.q.warnf("some workers on queue %q stand idle, since the NATS server's max_ack_pending allows %d jobs at a time", u.p.q.name, most)
	}
	return consumer.NumWaiting > 0 && !atLimit
}

// requeue waits for the server's verdict on each job, in case it is refusing them.
func (u *upkeep) requeue(ctx context.Context, c *call, ids []uint64) error {
	p := u.p
	for _, id := range ids {
		m := p.message(c, id)
		if m == nil {
			continue
		}
		_, err := within(ctx, func(ctx context.Context) (*jetstream.PubAck, error) { return p.q.js.PublishMsg(ctx, m) })
		if code := apiCode(err); code == codeStoreFailed || code == codeAccountFull || code == codeServerFull {
			return fmt.Errorf("%w: %w", errFull, err)
		} else if err != nil {
			return err
		}
		p.mu.Lock()
		c.queued(id)
		p.mu.Unlock()
		if u.losses.due() {
			u.losses.given()
			p.q.warnf("queue %q has lost jobs; they are being queued again", p.q.name)
		}
	}
	return nil
}

// state returns the call in progress, if any, and whether it has heard nothing for a beat.
func (p *Pool) state() (c *call, stalled bool) {
	p.mu.Lock()
	defer p.mu.Unlock()
	return p.call, p.call != nil && time.Since(p.heard) >= beat
}

// abort ends a call with err, unless that is nil.
func (p *Pool) abort(c *call, err error) {
	p.mu.Lock()
	defer p.mu.Unlock()
	if err != nil && c.err == nil {
		c.err = err
		p.nudge()
	}
}
