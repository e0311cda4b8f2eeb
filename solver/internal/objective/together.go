package objective

import (
	"errors"
	"iter"

	"github.com/saddle/saddle/solver/internal/estimate"
)

var errAbandoned = errors.New("another task has failed")

// mostTogether bounds the tasks that are under way, each of which has a stack.
const mostTogether = 512

// Together runs so many tasks in lockstep, each on a view of its own, and joins the
// points that they ask for into one list, long enough for many workers. Only one
// task runs at a time, and in a fixed order. The first error ends them all.
func (f *Func) Together(count int, task func(i int, f *Func) error) error {
	for first := 0; first < count; first += mostTogether {
		if err := f.inLockstep(min(count-first, mostTogether), func(i int, f *Func) error { return task(first+i, f) }); err != nil {
			return err
		}
	}
	return nil
}

func (f *Func) inLockstep(count int, task func(i int, f *Func) error) error {
	type member struct {
		resume   func() ([]estimate.Point, bool)
		asked    int
		readings []estimate.Reading
	}
	var failure error
	members := make([]*member, count)
	for i := range members {
		m, view := new(member), *f
		if count > 1 {
			view.lookahead = 1 // the others fill the list
		}
		var stop func()
		m.resume, stop = iter.Pull(func(yield func([]estimate.Point) bool) {
			view.ask = func(points []estimate.Point) ([]estimate.Reading, error) {
				if !yield(points) {
					return nil, errAbandoned
				}
				return m.readings, nil
			}
			if err := task(i, &view); failure == nil {
				failure = err
			}
		})
		defer stop()
		members[i] = m
	}
	for {
		var list []estimate.Point
		for _, m := range members {
			points, _ := m.resume()
			if list, m.asked = append(list, points...), len(points); failure != nil {
				return failure
			}
		}
		if list == nil {
			return nil
		}
		readings, err := f.ask(list)
		if err != nil {
			return err
		}
		for _, m := range members {
			m.readings, readings = readings[:m.asked:m.asked], readings[m.asked:]
		}
	}
}
