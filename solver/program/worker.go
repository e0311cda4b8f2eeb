package program

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"time"

	"github.com/saddle/saddle/internal/relay"
)

// healthyRun is the number of answers after which earlier crashes are forgiven.
const healthyRun = 20

// worker keeps one copy of the program at work.
type worker struct {
	pool  *Pool
	query query // scratch
	watch watch

	pending  []int // probes in hand and not yet answered, oldest first
	suspects []int // probes that shared a copy that failed, and are yet to be tried alone
	crashes  int   // of the program, in a row
	strikes  int   // failures of pending[0]

	proc    *process      // nil between copies
	answers int           // from proc
	ahead   bool          // an answer was taken for one of several queries, which may not be its own
	unread  []byte        // output of proc that is not yet a whole line
	pace    time.Duration // recent time per answer; 0 if unknown

	// Under Once, what the latest copy has left.
	stdout []byte
	folder string
}

// run evaluates probes of t until none is left, and restarts what crashes.
func (w *worker) run(ctx context.Context, t *task) error {
	w.watch.pool = w.pool
	attempt := w.converse
	if w.pool.opts.Once {
		attempt = w.runOnce
	}
	for {
		if len(w.pending) == 0 {
			if w.pending = w.next(t); len(w.pending) == 0 {
				return nil
			}
		}
		if err := ctx.Err(); err != nil {
			return err
		}
		err := attempt(ctx, t)
		if err == nil {
			continue
		}
		f, ok := errors.AsType[*failure](err)
		if !ok || ctx.Err() != nil {
			return err
		}
		if len(w.pending) > 0 {
			w.quote(f, t.list)
		}
		if t.list.Fail != nil && (f.kind == crashed || f.kind == unreadable) {
			w.blame(t.list, f)
		} else if !w.mayRestart(f) {
			w.keepFolder(f)
			return f
		}
	}
}

// next takes the probes that a copy with none in hand gets.
func (w *worker) next(t *task) []int {
	if len(w.suspects) == 0 {
		return t.claim(w.pending, w.depth(t))
	}
	i := w.suspects[0]
	w.suspects = w.suspects[1:]
	return append(w.pending, i)
}

// mayRestart counts a failure against the program, for a list that needs every
// value. It reports whether the same queries go to a new copy.
func (w *worker) mayRestart(f *failure) bool {
	if f.kind != crashed {
		return false
	}
	if w.crashes++; w.crashes > w.pool.opts.Restarts {
		f.repeated(w.crashes, "Restarts")
		return false
	}
	w.pool.warnRestart(f)
	return true
}

// blame counts a failure against the oldest probe in hand, and gives that probe
// up once it has used its retries. A program may read ahead, so a failure among
// several probes proves nothing: they are then tried one at a time.
func (w *worker) blame(list relay.Request, f *failure) {
	alone := len(w.pending) == 1
	w.suspects = append(w.suspects, w.pending[1:]...)
	w.pending = w.pending[:1]
	if w.strikes++; !alone || w.strikes <= w.pool.retries {
		w.pool.warnRestart(f)
		return
	}
	f.repeated(w.strikes, "Retries")
	w.keepFolder(f)
	list.Fail(w.pending[0], f)
	w.pending, w.strikes = w.pending[:0], 0
}

// quote adds the oldest query in hand to a failure.
func (w *worker) quote(f *failure, list relay.Request) {
	_ = w.query.load(list, w.pending[0]) // it was loaded before
	if w.pool.stage == nil {
		f.query = w.query.appendLine(nil)
	}
	names := w.pool.opts.Names
	if list.Legend != nil && list.Legend.Names != nil {
		nx, _ := list.Dims()
		names = Names{list.Legend.Names[:nx], list.Legend.Names[nx:]}
	}
	if names.fit(list.Dims()) == nil {
		f.point = names.describe(&w.query)
	}
}

// keepFolder leaves the folder of a query that has failed for good, up to a limit.
func (w *worker) keepFolder(f *failure) {
	if w.folder != "" && w.pool.stage.keep(w.folder, f, w.stdout) {
		w.folder = ""
	}
	w.tidy()
}

// drop ends the current copy, if any, and returns the output not yet used.
func (w *worker) drop(grace time.Duration) (output []byte) {
	if w.proc != nil {
		output = append(w.unread, w.proc.stop(grace)...) //nolint:gocritic // unread is given up below.
	}
	w.proc, w.answers, w.ahead, w.unread, w.pace = nil, 0, false, nil, 0
	return output
}

// reset abandons the work in hand.
func (w *worker) reset() {
	w.drop(0)
	w.tidy()
	w.pending, w.suspects, w.crashes, w.strikes = nil, nil, 0, 0
}

// fail ends the current copy, and completes f with its output and stderr.
func (w *worker) fail(grace time.Duration, f failure) *failure {
	proc := w.proc
	f.program, f.output, f.stderr = w.pool.command[0], w.drop(grace), proc.stderr.bytes()
	return &f
}

// retire ends a copy that has answered every query. Parting words are allowed,
// but a further number shows that its answers were out of step.
func (w *worker) retire() error {
	if w.proc == nil {
		return nil
	}
	f := w.fail(exitGrace, surplus)
	line, _, _ := bytes.Cut(f.output, []byte("\n"))
	if _, ok := parseFloat(bytes.TrimSpace(line)); ok {
		return f
	}
	return nil
}

var surplus = failure{what: "wrote more lines than it was sent queries", hint: oneLineHint}

// timedOut ends a copy that has overrun the time-out.
func (w *worker) timedOut(grace time.Duration) *failure {
	return w.fail(grace, failure{what: fmt.Sprintf("gave no answer within the time-out of %v", w.pool.opts.Timeout), kind: crashed})
}
