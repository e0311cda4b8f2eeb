package remote

import (
	"context"
	"errors"
	"fmt"
	"net"
	"strings"
	"sync"
	"time"

	"github.com/nats-io/nats.go"
	"github.com/nats-io/nats.go/jetstream"
)

// The codes of the JetStream API that package jetstream has no name for. They are
// those of server/errors.json in nats-server.
const (
	codeAccountFull           jetstream.ErrorCode = 10002
	codeIncomplete            jetstream.ErrorCode = 10004
	codeNoPeers               jetstream.ErrorCode = 10005
	codeUnavailable           jetstream.ErrorCode = 10008
	codeNotLeader             jetstream.ErrorCode = 10009
	codeServerFull            jetstream.ErrorCode = 10023
	codeNotClustered          jetstream.ErrorCode = 10074
	codeStoreFailed           jetstream.ErrorCode = 10077
	codeStreamOffline         jetstream.ErrorCode = 10118
	codeConsumerOffline       jetstream.ErrorCode = 10119
	codeTooManyPending        jetstream.ErrorCode = 10121
	codeTooManyRequests       jetstream.ErrorCode = 10167
	codeStreamOfflineReason   jetstream.ErrorCode = 10194
	codeConsumerOfflineReason jetstream.ErrorCode = 10195
)

// apiCode returns the code of an error from the JetStream API, and 0 for any other.
func apiCode(err error) jetstream.ErrorCode {
	if api, ok := errors.AsType[*jetstream.APIError](err); ok && api != nil {
		return api.ErrorCode
	}
	return 0
}

// errFull marks the refusal of a job for want of storage.
var errFull = errors.New("storage")

// within makes one request to the server. A request that comes during an election
// is never answered, so it must not inherit a distant deadline.
func within[T any](ctx context.Context, request func(context.Context) (T, error)) (T, error) {
	ctx, cancel := context.WithTimeout(ctx, apiWait)
	defer cancel()
	return request(ctx)
}

// awaited returns what must come back for a failed request to succeed, or "" if the
// server has refused it and waiting will not help.
func (q *queue) awaited(err error) string {
	const (
		server = "the NATS server, which does not answer"
		leader = "JetStream, which has no leader: the cluster is holding an election, or has lost most of its servers"
	)
	switch apiCode(err) {
	case codeUnavailable, codeNotLeader, codeIncomplete:
		return leader
	case codeStreamOffline, codeConsumerOffline, codeStreamOfflineReason, codeConsumerOfflineReason:
		return fmt.Sprintf("the servers that hold stream %s, which are offline", q.stream())
	case codeNoPeers:
		return fmt.Sprintf("a server that can hold it (%v)", err)
	case codeTooManyRequests:
		return "JetStream, which has too many requests"
	case jetstream.JSErrCodeStreamNotFound, jetstream.JSErrCodeStreamNameInUse:
		return "another run, which is creating or deleting it"
	}
	_, broken := errors.AsType[net.Error](err) // a deadline that has passed is one too
	unanswered := broken || errors.Is(err, nats.ErrTimeout) || errors.Is(err, jetstream.ErrNoStreamResponse)
	hasJetStream, _ := q.conn.ConnectedServerJetStream()
	switch {
	case errors.Is(err, errFull):
		return err.Error()
	case q.conn.IsClosed(), q.forbidden() != nil:
		return ""
	case !q.conn.IsConnected(), errors.Is(err, nats.ErrDisconnected), unanswered && !q.serverAnswers():
		return server
	case unanswered && q.conn.ConnectedClusterName() != "":
		return leader
	case unanswered, hasJetStream && noJetStream(err): // as while it starts or stops
		return "JetStream, which does not answer"
	}
	return ""
}

func noJetStream(err error) bool {
	return errors.Is(err, nats.ErrNoResponders) || errors.Is(err, jetstream.ErrJetStreamNotEnabled)
}

// forbidden returns the server's last complaint, if it is of a kind that makes the
// server drop requests without an answer.
func (q *queue) forbidden() error {
	if err := q.conn.LastError(); errors.Is(err, nats.ErrPermissionViolation) || errors.Is(err, nats.ErrMaxSubscriptionsExceeded) {
		return err
	}
	return nil
}

// denied returns the server's last complaint, if that is about the account's permissions for one of these subjects.
func (q *queue) denied(subjects ...string) error {
	err := q.conn.LastError()
	for _, subject := range subjects {
		if errors.Is(err, nats.ErrPermissionViolation) && strings.Contains(strings.ToLower(err.Error()), strings.ToLower(subject)) {
			return fmt.Errorf("the NATS account needs permission for the subjects %s: %w", q.subject(">"), err)
		}
	}
	return nil
}

// explain adds the cause or the remedy to a refusal.
func (q *queue) explain(err error) error {
	switch {
	case noJetStream(err), errors.Is(err, jetstream.ErrJetStreamNotEnabledForAccount):
		return fmt.Errorf("the NATS server has no JetStream for this account; start it with nats-server -js (%w)", err)
	case errors.Is(err, context.DeadlineExceeded) && q.forbidden() != nil:
		return q.forbidden()
	}
	return err
}

// remindEvery is the time between repeats of a warning.
const remindEvery = time.Minute

// reminder spaces the repeats of a warning.
type reminder struct{ last time.Time }

func (r *reminder) due() bool { return time.Since(r.last) > remindEvery }
func (r *reminder) given()    { r.last = time.Now() }

// outage is what the user has been told since the queue last answered.
type outage struct {
	mu   sync.Mutex
	told map[string]reminder // by what is awaited
}

// waitOut reports whether a failed request is worth making again, and if so tells
// the user what is being waited for.
func (q *queue) waitOut(err error) bool {
	what := q.awaited(err)
	if what != "" {
		q.waitFor(what)
	}
	return what != ""
}

func (q *queue) waitFor(what string) {
	o := &q.outage
	o.mu.Lock()
	defer o.mu.Unlock()
	if r := o.told[what]; r.due() {
		r.given()
		if o.told == nil {
			o.told = map[string]reminder{}
		}
		o.told[what] = r
		q.warnf("queue %q is waiting for %s", q.name, what)
	}
}

// reached ends an outage, if there is one.
func (q *queue) reached() {
	o := &q.outage
	o.mu.Lock()
	defer o.mu.Unlock()
	if o.told != nil {
		o.told = nil
		q.warnf("queue %q answers again", q.name)
	}
}
