package program

import (
	"bytes"
	"context"
	"fmt"
	"slices"
	"time"
)

const (
	// A copy is sent about lookAhead of work at a time, and at most maxDepth
	// queries. That hides the round trip from a fast program, and leaves a slow
	// one with a single query, so that none waits behind another.
	lookAhead = 4 * time.Millisecond
	maxDepth  = 256

	// settle is how long the very first answer is checked for a second line.
	settle = 20 * time.Millisecond
)

// depth returns how many queries the copy should have in hand.
func (w *worker) depth(t *task) int {
	if w.pace == 0 {
		return 1
	}
	return max(1, min(int(lookAhead/w.pace), maxDepth, t.share))
}

// converse sends the pending queries to a long-lived copy, and more as it
// answers, until the task is used up or the copy ends.
func (w *worker) converse(ctx context.Context, t *task) (err error) {
	if w.proc == nil {
		if w.proc, err = w.pool.start(""); err != nil {
			return err
		}
	} else if len(w.proc.output) > 0 || len(w.unread) > 0 {
		return w.fail(0, surplus)
	}
	if err := w.send(t, w.pending); err != nil {
		return err
	}
	var asked inquiry
	w.watch.begin()
	for len(w.pending) > 0 {
		select {
		case <-ctx.Done():
			return ctx.Err()
		case output, ok := <-w.proc.output:
			if !ok {
				return w.ended(asked)
			}
			if err := w.receive(t, output, asked); err != nil {
				return err
			}
		case <-w.watch.timer.C:
			wait := w.watch.limit
			if w.watch.expired(w.proc) {
				return w.overran()
			}
			if w.pool.opts.Timeout == 0 && !w.proc.inputClosed {
				asked = inquiry{at: time.Now(), after: wait}
				w.proc.closeInput()
			}
		}
	}
	if w.proc.inputClosed {
		return w.retire()
	}
	return nil
}

// inquiry records that a copy's input was closed to explain a [silence].
type inquiry struct {
	at    time.Time
	after time.Duration
}

// explains reports whether what happens now is a reaction to the inquiry.
func (s *silence) explains(q inquiry) bool { return q.after > 0 && time.Since(q.at) < s.reaction }

func (w *worker) send(t *task, probes []int) error {
	if len(probes) == 0 {
		return nil
	}
	var lines []byte
	for k, i := range probes {
		if err := w.query.load(t.list, i); err != nil {
			return err
		}
		if lines = w.query.appendLine(lines); k == 0 {
			lines = slices.Grow(lines, (len(lines)+8)*(len(probes)-1))
		}
	}
	if !w.proc.send(lines) {
		return w.fail(0, failure{what: "answers queries that it has not read", hint: oneLineHint})
	}
	return nil
}

// receive takes the answers in a piece of output, and sends more queries.
func (w *worker) receive(t *task, output []byte, asked inquiry) error {
	w.unread = append(w.unread, output...)
	lines := bytes.Count(output, []byte("\n"))
	if lines == 0 {
		if len(w.unread) > maxLine*t.list.Width() {
			return w.fail(0, failure{what: badAnswer(w.unread), hint: oneLineHint, kind: unreadable})
		}
		return nil
	}
	wait := time.Since(w.watch.since)
	if w.pool.silence.explains(asked) && w.pool.silence.held(asked.after) {
		return w.fail(w.pool.silence.reaction, failure{what: "answers only when its input is closed", hint: flushHint + "; " + onceHint})
	}
	if known := w.pool.silence.waited(wait, !w.proc.inputClosed); !known {
		time.Sleep(settle)
	}
	for range lines {
		line, rest, _ := bytes.Cut(w.unread, []byte("\n"))
		outputs, f := readLine(line, t.list.Outputs)
		if f != nil {
			return w.fail(0, *f)
		}
		if len(w.pending) == 1 && (len(rest) > 0 || len(w.proc.output) > 0) && !w.proc.inputClosed {
			return w.fail(0, surplus)
		}
		t.list.Answer(w.pending[0], outputs)
		w.pending, w.unread, w.strikes = w.pending[1:], rest, 0
		w.ahead = len(w.pending) > 0
		if w.answers++; w.answers == healthyRun {
			w.crashes = 0
		}
		if len(w.pending) == 0 {
			break
		}
	}

	// The pace rises at once, and falls by halves. The first answer of a copy
	// says little, since it includes the start.
	if pace := max(wait/time.Duration(lines), 1); w.answers > 1 {
		w.pace = max(pace, w.pace/2)
	}
	w.watch.begin()
	if sent, depth := len(w.pending), w.depth(t); sent <= depth/2 && !w.proc.inputClosed && len(w.suspects) == 0 {
		w.pending = t.claim(w.pending, depth-sent)
		return w.send(t, w.pending[sent:])
	}
	return nil
}

// ended explains the exit of a copy that still owes answers.
func (w *worker) ended(asked inquiry) *failure {
	w.pool.silence.waited(time.Since(w.watch.since), false)
	f := failure{what: w.proc.ending() + " before it answered", kind: crashed}
	switch {
	case w.pool.silence.explains(asked):
		// No restart: had it skipped a query, later answers went to the wrong ones.
		f = failure{
			what: fmt.Sprintf("left a query unanswered for %v, and %s as soon as its input was closed",
				asked.after.Round(time.Second), w.proc.ending()),
			hint: flushHint + "; if it was still at work, set Options.Timeout, and its input will stay open that long",
		}
	case w.proc.succeeded():
		f.hint = "read queries in a loop until the input ends; " + onceHint
	}
	return w.fail(0, f)
}

// overran ends a copy at the time-out. If the program has never answered, it is first
// given a moment with its input closed, to show what it has not flushed.
func (w *worker) overran() *failure {
	grace := min(w.pool.silence.reaction, w.pool.opts.Timeout)
	if w.ahead {
		return w.overranAhead(grace)
	}
	if w.answers > 0 || w.pool.silence.knownToFlush() {
		return w.timedOut(0)
	}
	f := w.timedOut(grace)
	f.hint = "unless it needs longer, " + flushHint
	if len(f.output) > 0 {
		f.what += ", though it had written this by the time its input was closed"
	}
	return f
}

// overranAhead ends a copy that had several queries in hand. If it exits as its
// input is closed, and still owes an answer, it was not stuck: it skipped a query,
// and later answers went to the wrong ones. A restart would hide that.
func (w *worker) overranAhead(grace time.Duration) *failure {
	proc, closed := w.proc, time.Now()
	f := w.timedOut(grace)
	if time.Since(closed) < grace && proc.succeeded() && bytes.Count(f.output, []byte("\n")) < len(w.pending) {
		f.what = "left this or an earlier query unanswered, and exited with status 0 as soon as its input was closed"
		f.hint, f.kind = "answer every query; print nan for one that has no value", outOfStep
	}
	return f
}
