package objective

import (
	"errors"

	"github.com/saddle/saddle/solver/internal/estimate"
	"github.com/saddle/saddle/solver/internal/eval"
)

// Watched returns a view of f that shows see each reading whose y lies within its set.
func (f *Func) Watched(see func(estimate.Point, estimate.Reading)) *Func {
	view := *f
	var read func(points []estimate.Point) ([]estimate.Reading, error)
	read = func(points []estimate.Point) ([]estimate.Reading, error) {
		readings, err := f.ask(points)
		if half := len(points) / 2; errors.Is(err, eval.ErrBudget) && half > 0 && f.cache.branch != nil {
			// Only a branch may depend on the budget. It takes as many of the points as fit.
			if readings, err = read(points[:half]); err != nil {
				return nil, err
			}
			rest, err := read(points[half:])
			if err != nil {
				return nil, err
			}
			return append(readings, rest...), nil
		}
		for i, r := range readings {
			if !points[i].Probe && within(f.cache.y, points[i]) {
				see(points[i], r)
			}
		}
		return readings, err
	}
	view.ask = read
	return &view
}

// Memory holds readings by the hash of their point.
type Memory map[uint64]estimate.Reading

// Branch takes in what an earlier branch off the run has read. From then on, each reading is also put into its result.
func (b *Cache) Branch(earlier Memory) Memory {
	b.earlier, b.branch = earlier, Memory{}
	return b.branch
}

func (b *Cache) recall(key uint64) (r estimate.Reading, known bool) {
	if r, known = b.Values.get(key); !known {
		if r, known = b.earlier[key]; r.Failed && !b.branch[key].Failed {
			b.Failures.Count++ // as it was when it was read
		}
	}
	if known && b.branch != nil {
		b.branch[key] = r
	}
	return r, known
}

func (b *Cache) remember(key uint64, r estimate.Reading) {
	if b.Values.put(key, r, readingsKept); b.branch != nil {
		b.branch[key] = r
	}
}
