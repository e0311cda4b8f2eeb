package program

import (
	"sync"
	"time"
)

const (
	// leastPatience is the shortest silence that is looked into.
	leastPatience = 3 * time.Second
	// usualReaction is how soon after its input ends a program must answer or exit,
	// for the one to be taken as the cause of the other.
	usualReaction = 500 * time.Millisecond
)

// silence tells a slow program from one that does not flush or does not answer.
//
// No time-out can, so a worker that has waited long closes the program's input.
// A slow program carries on, answers, and is started again, with nothing lost.
// One that was only waiting for input exits at once, and flushes as it does.
// That may be chance, so it must happen again after twice the wait.
type silence struct {
	least, reaction time.Duration

	mu      sync.Mutex
	flushes bool          // an answer has come while the input was open
	longest time.Duration // the longest wait so far
	heldFor time.Duration // the first wait that ended as the input did
	warned  time.Duration // the longest wait that the user has been told of
}

// patience returns how long a silence may last before it is looked into.
func (s *silence) patience() time.Duration {
	s.mu.Lock()
	defer s.mu.Unlock()
	if s.flushes {
		return max(5*s.least, 10*s.longest)
	}
	return max(s.least, 2*s.longest)
}

// waited records a wait that has ended, and whether it proved that the program
// flushes. It reports whether that was known before.
func (s *silence) waited(wait time.Duration, flushed bool) (known bool) {
	s.mu.Lock()
	defer s.mu.Unlock()
	known = s.flushes
	s.flushes = s.flushes || flushed
	s.longest = max(s.longest, wait)
	return known
}

// knownToFlush reports whether any copy has answered while its input was open.
func (s *silence) knownToFlush() bool {
	s.mu.Lock()
	defer s.mu.Unlock()
	return s.flushes
}

// held records an answer that came just as the input was closed, after a wait.
// It reports whether that is now beyond chance.
func (s *silence) held(wait time.Duration) bool {
	s.mu.Lock()
	defer s.mu.Unlock()
	if s.heldFor == 0 {
		s.heldFor = wait
	}
	return !s.flushes && wait >= 2*s.heldFor
}

// news reports whether a wait is worth a warning, so that many workers give
// one between them, and whether the program is known to flush.
func (s *silence) news(wait time.Duration) (news, flushes bool) {
	s.mu.Lock()
	defer s.mu.Unlock()
	if news = wait >= 3*s.warned; news {
		s.warned = wait
	}
	return news, s.flushes
}

// watch times the wait for one answer.
type watch struct {
	pool  *Pool
	since time.Time
	limit time.Duration // the wait at which the timer fires
	timer *time.Timer
}

// begin starts a new wait.
func (w *watch) begin() {
	w.since = time.Now()
	w.wakeAt(w.pool.silence.patience())
}

func (w *watch) wakeAt(limit time.Duration) {
	if timeout := w.pool.opts.Timeout; timeout > 0 {
		limit = min(limit, timeout)
	}
	w.limit = limit
	if w.timer == nil {
		w.timer = time.NewTimer(limit)
	}
	w.timer.Reset(limit - time.Since(w.since))
}

// expired is called when the timer fires. It reports whether the query has run
// out of time. If not, it tells the user of the wait, and sets the timer again.
func (w *watch) expired(proc *process) bool {
	p := w.pool
	if w.limit == p.opts.Timeout {
		return true
	}
	if news, flushes := p.silence.news(w.limit); news {
		var advice string
		if !flushes && !p.opts.Once {
			advice = "; unless it is just slow, check that it flushes its output after each line"
		}
		if p.opts.Timeout == 0 {
			advice += "; Options.Timeout sets a limit"
		}
		f := failure{stderr: proc.stderr.bytes()}
		p.warnf("still waiting for an answer from %s after %v%s%s", p.command[0], w.limit.Round(time.Second), f.lastWords(), advice)
	}
	w.wakeAt(4 * w.limit)
	return false
}
