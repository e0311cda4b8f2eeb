// Package parallel shares work among the workers of a run: the chunks of a job, and
// the blocks of a long vector. Who does a task never changes its result.
package parallel

import (
	"runtime"
	"sync"
	"sync/atomic"
)

// Workers is a set of goroutines that persist between rounds of work. A round can
// last a few microseconds, less than it takes to wake a thread, so a member
// spins for a moment before it sleeps. One goroutine at a time may use a Workers.
type Workers struct {
	spins int
	piles []pile // the tasks that were dealt

	_      [cacheLine]byte // what follows changes in every round
	work   func(member int)
	rounds uint64
	round  atomic.Uint64 // the round that members may join, or 0

	_        [cacheLine]byte
	active   atomic.Int32 // members inside the round
	sleeping atomic.Int32
	wake     chan struct{}
	idle     chan struct{}
	members  sync.WaitGroup
}

const (
	spinLimit = 1 << 19 // about 200 µs of polling
	cacheLine = 64
)

// New starts size-1 goroutines; the caller of Run is member 0. It must Close the result.
func New(size int) *Workers {
	cores := runtime.GOMAXPROCS(0)
	t := &Workers{piles: make([]pile, min(size, cores)), wake: make(chan struct{}, size), idle: make(chan struct{}, 1)}
	if size <= cores {
		t.spins = spinLimit
	}
	for id := 1; id < size; id++ {
		t.members.Go(func() { t.serve(id) })
	}
	return t
}

// Cores returns how many members can run at once. With nil there is one.
func (t *Workers) Cores() int {
	if t == nil {
		return 1
	}
	return cap(t.piles)
}

// Run calls work on about that many members, and waits for those that joined.
// Member 0 alone must be able to finish the round.
func (t *Workers) Run(hands int, work func(member int)) {
	if hands <= 1 {
		work(0)
		return
	}
	t.work = work
	t.rounds++
	t.round.Store(t.rounds)
	for range min(int(t.sleeping.Load()), hands-1) {
		signal(t.wake)
	}
	defer t.finish() // a panic must not leave members at work
	work(0)
}

func (t *Workers) finish() {
	t.round.Store(0)
	for spin := 0; t.active.Load() != 0; spin++ {
		if spin >= t.spins {
			<-t.idle
		}
	}
}

func (t *Workers) serve(id int) {
	for last := uint64(0); ; {
		if last = t.await(last); last == 0 {
			return
		}
		t.join(id, last)
	}
}

// await returns a round after last, or 0 after Close.
func (t *Workers) await(last uint64) uint64 {
	for spin := 1; ; spin++ {
		if round := t.round.Load(); round > last {
			return round
		}
		if spin < t.spins {
			if spin%(1<<14) == 0 {
				runtime.Gosched()
			}
			continue
		}
		t.sleeping.Add(1)
		open := true
		if t.round.Load() <= last {
			_, open = <-t.wake
		}
		t.sleeping.Add(-1)
		if !open {
			return 0
		}
		spin = 0
	}
}

func (t *Workers) join(id int, round uint64) {
	t.active.Add(1)
	defer func() {
		if t.active.Add(-1) == 0 {
			signal(t.idle)
		}
	}()
	if t.round.Load() == round {
		t.work(id)
	}
}

// Close ends the members.
func (t *Workers) Close() {
	t.round.Store(0)
	close(t.wake)
	t.members.Wait()
}

func signal(c chan struct{}) {
	select {
	case c <- struct{}{}:
	default:
	}
}
