// Package remote evaluates an objective on other machines, through a work
// queue on a NATS server or cluster with JetStream (version 2.9 or later).
//
// The solver's side is a [Pool], which goes in the Pool field of a
// solver.Problem. Each worker calls [Serve]. Either may start first, and workers
// may come and go. Only points and values cross the network, with all their
// bits, so the result is that of a local run.
//
// Both sides take a connection that the caller has made, with its credentials.
// Give it nats.MaxReconnects(-1) to outlast any restart of the server. On a
// cluster, add nats.PingInterval(5*time.Second): by default it takes minutes to
// leave a server that has fallen silent.
package remote

import (
	"cmp"
	"crypto/sha256"
	"encoding/hex"
	"errors"
	"fmt"
	"regexp"
	"sync"
	"time"

	"github.com/nats-io/nats.go"
	"github.com/nats-io/nats.go/jetstream"
)

// Options configures either side. The zero value works.
type Options struct {
	// Queue names the work queue, in up to 64 letters, digits, - and _. Empty
	// means "default". All workers on a queue must compute the same objective.
	// Any number of runs may share them.
	Queue string

	// Key, if not empty, identifies the objective: a command line, say. A run
	// warns if it meets two different keys. Only a hash of it is sent.
	Key string

	// Replicas is how many servers of a cluster should hold the queue, from 1 to
	// [MaxReplicas]. Zero means 3 on a cluster, which outlasts the loss of any one.
	// While the cluster cannot give that many, a run warns and goes on with fewer.
	// [Serve] ignores it.
	Replicas int

	// Warn, if not nil, is told of long waits and of trouble that is being
	// handled, one call at a time.
	Warn func(message string)
}

// MaxReplicas is the most replicas that JetStream keeps of a stream.
const MaxReplicas = 5

const (
	// beat is how often a worker says that it is still at work, and a run that
	// hears nothing looks at the queue.
	beat = time.Second
	// ackWait is how long after a worker's last word its job goes to another.
	ackWait = 5 * beat
	// apiWait bounds a request to the server.
	apiWait = 5 * time.Second
	// retryWait is the pause before a failed request is made again.
	retryWait = 250 * time.Millisecond

	consumerName = "workers"
)

var queueName = regexp.MustCompile(`^[A-Za-z0-9_-]{1,64}$`)

// CheckQueue returns an error unless name can name a queue.
func CheckQueue(name string) error {
	if !queueName.MatchString(name) {
		return fmt.Errorf("queue name %q is not 1 to 64 letters, digits, - and _", name)
	}
	return nil
}

// queue is what both sides know of a work queue. It is a stream with one pull
// consumer, which exists while some run uses it, and these subjects:
//
//	saddle.QUEUE.jobs.RUN     a run's jobs, kept by the stream until acknowledged
//	saddle.QUEUE.reports.RUN  requests from workers to that run
//	saddle.QUEUE.runs         answered while there is a run
//	saddle.QUEUE.workers      answered while there is a worker, with its digits
type queue struct {
	conn *nats.Conn
	js   jetstream.JetStream
	name string
	key  string // hashed

	warnMu sync.Mutex
	warn   func(string)

	outage outage
}

func newQueue(conn *nats.Conn, opts Options) (*queue, error) {
	q := &queue{conn: conn, name: cmp.Or(opts.Queue, "default"), warn: opts.Warn}
	if err := CheckQueue(q.name); err != nil {
		return nil, err
	}
	if conn == nil {
		return nil, errors.New("no NATS connection")
	}
	if opts.Key != "" {
		sum := sha256.Sum256([]byte(opts.Key))
		q.key = hex.EncodeToString(sum[:8])
	}
	var err error
	q.js, err = jetstream.New(conn)
	return q, err
}

func (q *queue) stream() string             { return "saddle_" + q.name }
func (q *queue) subject(tail string) string { return "saddle." + q.name + "." + tail }

func (q *queue) warnf(format string, args ...any) {
	if q.warn == nil {
		return
	}
	q.warnMu.Lock()
	defer q.warnMu.Unlock()
	q.warn(fmt.Sprintf(format, args...))
}

// join answers for a role, "runs" or "workers", until it is unsubscribed.
func (q *queue) join(role string, answer []byte) (*nats.Subscription, error) {
	return q.conn.QueueSubscribe(q.subject(role), role, func(m *nats.Msg) {
		_ = m.Respond(answer) // the asker takes silence for absence
	})
}

// absent reports whether nobody has joined in a role. Silence counts only if the
// server itself answers.
func (q *queue) absent(role string) bool {
	_, err := q.conn.Request(q.subject(role), nil, beat)
	return q.unheard(err)
}

// unheard reports whether a request failed for want of anyone to answer it, and
// not for want of a server.
func (q *queue) unheard(err error) bool {
	return errors.Is(err, nats.ErrNoResponders) || err != nil && q.serverAnswers()
}

func (q *queue) serverAnswers() bool {
	return q.conn.IsConnected() && q.conn.FlushTimeout(beat) == nil
}

// closed returns an error if the connection has ended for good.
func (q *queue) closed() error {
	if !q.conn.IsClosed() {
		return nil
	}
	return fmt.Errorf("lost the NATS server: %w", cmp.Or(q.conn.LastError(), nats.ErrConnectionClosed))
}
