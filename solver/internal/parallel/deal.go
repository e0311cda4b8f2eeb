package parallel

import "sync/atomic"

// pile is a run of neighbouring tasks, which one member takes first.
type pile struct {
	next atomic.Int64
	end  int64
	_    [2*cacheLine - 16]byte
}

// Deal splits tasks 0 to n-1 among so many hands, for the next round. A member
// gets the same share each time, and so finds its data in its own cache.
func (t *Workers) Deal(n, hands int) {
	if piles := max(min(hands, t.Cores()), 1); piles != len(t.piles) {
		t.piles = t.piles[:piles]
	}
	for i := range t.piles {
		t.piles[i].next.Store(int64(n * i / len(t.piles)))
		t.piles[i].end = int64(n * (i + 1) / len(t.piles))
	}
}

// Take returns a task that nobody has taken: one of the member's own, or else
// another's.
func (t *Workers) Take(member int) (task int, ok bool) {
	for i := range t.piles {
		p := &t.piles[(member+i)%len(t.piles)]
		if p.next.Load() >= p.end {
			continue
		}
		if next := p.next.Add(1); next <= p.end {
			return int(next - 1), true
		}
	}
	return 0, false
}
