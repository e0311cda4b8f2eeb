package remote

import (
	"cmp"
	"context"
	"crypto/rand"
	"errors"
	"fmt"
	"os"
	"strings"
	"sync"
	"time"

	"github.com/nats-io/nats.go"
	"github.com/nats-io/nats.go/jetstream"

	"github.com/saddle/saddle/solver/probe"
)

// pullWait is the life of one request for a job. The server forgets requests
// when it restarts, so this is also how long a worker may then sit idle.
const pullWait = 2 * time.Second

// Serve evaluates jobs from a queue, for any number of runs, until ctx ends. It
// then hands back the jobs in hand and returns nil. It waits for a server that is
// away or a cluster that has no leader, and returns an error if the server has no
// JetStream or refuses its reports, or if the connection ends for good.
//
// Each of the pools is one worker, and gets one job at a time. So give it a
// [Func], or a program.Pool of one copy, for each core. An error from a pool
// fails the run that sent the job, and the worker carries on. A pool is given a
// [probe.Tolerant] list if the run was, and what it tells that list reaches the run's.
func Serve(ctx context.Context, conn *nats.Conn, opts Options, pools ...probe.Pool) error {
	q, err := newQueue(conn, opts)
	if err != nil {
		return err
	}
	if len(pools) == 0 {
		return errors.New("no pool to serve")
	}
	if _, err := within(ctx, q.js.AccountInfo); err != nil && ctx.Err() == nil && !q.waitOut(err) {
		return q.explain(err)
	}
	answer := digitsOf(pools[0])
	if int64(len(answer)) > conn.MaxPayload() {
		q.warnf("the template has too many variables to tell a run how they are rounded: raise the server's max_payload")
		answer = nil
	}
	member, err := q.join("workers", answer)
	if err != nil {
		return err
	}
	defer func() { _ = member.Unsubscribe() }()

	host, _ := os.Hostname() // only for messages
	process := fmt.Sprintf("%.64s/%.6s", host, rand.Text())
	serving, refuse := context.WithCancelCause(ctx)
	defer refuse(nil)
	var wg sync.WaitGroup
	for i, pool := range pools {
		w := &worker{q: q, pool: pool, refuse: refuse, name: fmt.Sprintf("%s/%d", process, i+1)}
		wg.Go(func() { w.run(serving) })
	}
	wg.Wait()
	if err := cmp.Or(context.Cause(serving), q.closed()); ctx.Err() == nil {
		return err
	}
	_ = conn.FlushTimeout(beat) // jobs not handed back are redelivered anyway
	return nil
}

// worker feeds one pool from the queue.
type worker struct {
	q    *queue
	pool probe.Pool
	name string
	// refuse ends all workers of the process, for a reason that waiting will not mend.
	refuse func(error)

	last     *link          // of the previous job
	delivery sync.WaitGroup // of its outcome
}

func (w *worker) run(ctx context.Context) {
	defer w.delivery.Wait()
	var consumer jetstream.Consumer
	for ctx.Err() == nil && !w.q.conn.IsClosed() {
		var (
			msg jetstream.Msg
			err error
		)
		switch {
		case !w.q.conn.IsConnected():
			err = nats.ErrDisconnected
		case consumer == nil:
			consumer, err = w.findQueue(ctx)
		default:
			msg, err = pull(ctx, consumer)
		}
		if msg != nil {
			w.handle(ctx, msg)
		} else if err != nil {
			// Between runs there is no queue, and the server may be away.
			consumer = nil
			pause(ctx, retryWait)
		}
	}
}

// findQueue returns the queue's consumer, and says why if it cannot be reached.
func (w *worker) findQueue(ctx context.Context) (jetstream.Consumer, error) {
	find := func(ctx context.Context) (jetstream.Consumer, error) {
		return w.q.js.Consumer(ctx, w.q.stream(), consumerName)
	}
	// A healthy cluster drops a request that comes while a run is creating the
	// queue, so the first is soon given up, and without a word.
	brief, cancel := context.WithTimeout(ctx, beat)
	defer cancel()
	consumer, err := find(brief)
	if errors.Is(err, context.DeadlineExceeded) {
		consumer, err = within(ctx, find)
	}
	if err == nil || errors.Is(err, jetstream.ErrStreamNotFound) || errors.Is(err, jetstream.ErrConsumerNotFound) {
		w.q.reached()
	} else if ctx.Err() == nil && !w.q.waitOut(err) {
		w.q.waitFor(fmt.Sprintf("the NATS server, which refuses this worker: %v", w.q.explain(err)))
	}
	return consumer, err
}

// pull returns the next job, or nil if none comes soon.
func pull(ctx context.Context, consumer jetstream.Consumer) (jetstream.Msg, error) {
	batch, err := consumer.Fetch(1, jetstream.FetchMaxWait(pullWait))
	if err != nil {
		return nil, err
	}
	select {
	case msg := <-batch.Messages():
		return msg, batch.Error()
	case <-ctx.Done():
		return nil, ctx.Err()
	}
}

func pause(ctx context.Context, d time.Duration) {
	select {
	case <-ctx.Done():
	case <-time.After(d):
	}
}

// handle evaluates a job. Its outcome is delivered while the next is pulled.
func (w *worker) handle(ctx context.Context, msg jetstream.Msg) {
	w.delivery.Wait()
	j, err := decodeJob(msg.Data(), msg.Headers())
	run := msg.Subject()[strings.LastIndexByte(msg.Subject(), '.')+1:]
	last, l := w.last, &link{
		q: w.q, msg: msg, subject: w.q.subject("reports." + run), began: time.Now(),
		report: report{Version: reportVersion(msg.Headers()), Job: j.id, Worker: w.name, Key: w.q.key},
	}
	if w.last = l; j.preface.Outputs != nil {
		l.report.Version = namedReport
	}

	// Asking first spares the work of a duplicate, or of a run that was killed. It
	// is not worth a round trip if the run has just taken a short job's values.
	trusted := last != nil && last.subject == l.subject && last.delivered && time.Since(last.began) < beat
	if !trusted && l.ask(ctx) != wanted {
		if err := w.q.denied(l.subject); err != nil {
			w.refuse(err)
		}
		l.finish(ctx)
		return
	}
	if err == nil {
		err = w.evaluate(ctx, j, l)
	}
	if errors.Is(err, errAbandoned) {
		l.finish(ctx)
		return
	}
	if err != nil {
		w.q.warnf("a job failed: %v", err)
		l.report.Error = clip(err, w.q.conn.MaxPayload()-reportRoom)
	}
	w.delivery.Go(func() {
		l.deliver(ctx)
		l.finish(ctx)
	})
}

var errAbandoned = errors.New("the job was abandoned")

// evaluate puts the values of a job in the link's report. Meanwhile it keeps the
// job from redelivery, and gives it up if the run no longer wants it.
func (w *worker) evaluate(ctx context.Context, j job, l *link) error {
	ctx, cancel := context.WithCancel(ctx)
	defer cancel()
	beating := make(chan struct{})
	heart := time.AfterFunc(beat, func() {
		defer close(beating)
		defer cancel()
		for ctx.Err() == nil && l.ask(ctx) != unwanted && !l.runIsGone() {
			pause(ctx, beat)
		}
	})

	var causes []error
	request := j.request()
	values := make([]byte, j.Len()*request.Width()*word)
	request.Answer = func(i int, outputs []float64) {
		for k, v := range outputs {
			setFloat(values, i*len(outputs)+k, v)
		}
	}
	if l.report.Version != strictReport {
		causes = make([]error, j.Len())
		request.Fail = func(i int, cause error) { causes[i] = cmp.Or(cause, errors.New("the objective failed")) }
	}
	start := time.Now()
	err := request.Send(ctx, w.pool)
	elapsed, abandoned := time.Since(start), ctx.Err() != nil
	cancel()
	if !heart.Stop() {
		<-beating
	}
	switch {
	case abandoned:
		return errAbandoned
	case err == nil:
		l.report.Values, l.report.Nanos = values, elapsed.Nanoseconds()
		l.report.setFailures(causes, w.q.conn.MaxPayload())
	}
	return err
}
