package remote

import (
	"fmt"
	"slices"
	"time"

	"github.com/saddle/saddle/internal/relay"
	"github.com/saddle/saddle/solver/probe"
)

// overdueAfter is the silence after which the server should have offered a job to
// the next free worker, even if a worker had taken it and died.
const overdueAfter = ackWait + 2*beat

// call is the state of one call of Evaluate. The pool's mutex guards it.
type call struct {
	list     relay.Request
	envelope envelope
	most     int                // probes that fit in a job
	next     int                // the first probe not yet in a job
	waiting  map[uint64]*ticket // jobs published and not yet answered, by id
	again    []uint64           // those of them that want a second opinion, and are yet to be published
	err      error

	turns int   // how many times a job has been put on the queue
	front front // the latest
	known front // as it was at the last look, by when any job taken before it has been reported
}

// ticket is a job that has not been answered.
type ticket struct {
	from, n int       // its probes
	turn    int       // its place in the queue
	news    time.Time // when it was queued, or last spoken of by a worker
	doubt   *doubt    // nil unless a worker has failed on it, and was not believed
}

// front is how far workers had come at some time: one was free to take any job
// whose turn is at most this.
type front struct {
	turn int
	at   time.Time
}

func newCall(list probe.List, done func(int, float64), payload int64) (*call, error) {
	request := relay.Receive(list, done)
	e := newEnvelope(request, payload)
	most, err := e.capacity(request, payload)
	return &call{list: request, envelope: e, most: most, waiting: map[uint64]*ticket{}}, err
}

// cut makes a job of the next n probes.
func (c *call) cut(id uint64, n int) {
	c.waiting[id] = &ticket{from: c.next, n: n}
	c.next += n
	c.queued(id)
}

// queued notes that a job goes to the back of the queue.
func (c *call) queued(id uint64) {
	if t := c.waiting[id]; t != nil {
		c.turns++
		t.turn, t.news = c.turns, time.Now()
	}
}

// heardOf notes that a worker has a job.
func (c *call) heardOf(t *ticket, now time.Time) {
	t.news = now
	if t.turn > c.front.turn {
		c.front = front{t.turn, now}
	}
}

// sawIdle notes that a worker was waiting for any job at all.
func (c *call) sawIdle(at time.Time) { c.front = front{c.turns, at} }

// lost returns the jobs that will not reach a worker unless they are queued
// again: those that a free worker has passed over though they were overdue, and,
// if the stream was seen to be empty, those that no worker is at. It trusts what
// workers do rather than what the server says, since a new leader can hold a job
// and yet take it for delivered.
func (c *call) lost(emptyAt time.Time) (ids []uint64) {
	for id, t := range c.waiting {
		passedOver := t.turn <= c.known.turn && c.known.at.Sub(t.news) > overdueAfter
		vanished := emptyAt.Sub(t.news) > 2*beat
		if passedOver || vanished {
			ids = append(ids, id)
		}
	}
	c.known = c.front
	slices.Sort(ids)
	return ids
}

// check returns the error, if any, with which a report ends the call.
func (c *call) check(r report, t *ticket) error {
	switch {
	case r.Error != "" && c.list.Fail != nil && r.Version == strictReport:
		return fmt.Errorf("worker %s, whose release of Saddle is too old to go on after a failed query: %s", r.Worker, r.Error)
	case r.Error != "":
		return fmt.Errorf("worker %s: %s", r.Worker, r.Error)
	case r.Version < strictReport || r.Version > namedReport:
		return fmt.Errorf("worker %s reports in format %d, which is unknown: use one version of Saddle", r.Worker, r.Version)
	case r.Values != nil && len(r.Values) != t.n*c.list.Width()*word:
		return fmt.Errorf("worker %s sent %d values for %d probes", r.Worker, len(r.Values)/word, t.n)
	case r.Failed != nil && (c.list.Fail == nil || len(r.Failed) != (t.n+7)/8):
		return fmt.Errorf("worker %s sent failures that do not fit its job", r.Worker)
	}
	return nil
}

// settle hands over the values and failures of a checked report.
func (c *call) settle(r report, t *ticket) {
	delete(c.waiting, r.Job)
	outputs := make([]float64, c.list.Width())
	for i := range t.n {
		if cause := r.failure(i); cause != nil {
			c.list.Fail(t.from+i, cause)
			continue
		}
		for k := range outputs {
			outputs[k] = floatAt(r.Values, i*len(outputs)+k)
		}
		c.list.Answer(t.from+i, outputs)
	}
}
