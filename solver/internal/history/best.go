package history

import (
	"io"
	"math"
	"slices"
)

// leastShareOfSamples is what a mean needs of the samples of the best known one. With
// fewer, it may look better than it is.
const leastShareOfSamples = 0.5

// trial is the rows of one x against one choice of the adversary.
type trial struct {
	point  []float64
	choice []float64 // y, and then the sample if the adversary picks that too
	rows   int
	sum    float64
}

func (t *trial) value() float64 { return t.sum / float64(t.rows) }

// search is the trials of one x.
type search struct {
	worst  *trial
	trials []*trial
}

// reached reports whether the search got over halfway from its own worst case to another.
// Distances are in units of the spans of the coordinates.
func (s *search) reached(other *trial, spans []float64) bool {
	distance := func(t *trial) (sum float64) {
		for i, span := range spans {
			if span > 0 {
				sum += math.Abs(t.choice[i]-other.choice[i]) / span
			}
		}
		return sum
	}
	halfway := distance(s.worst) / 2
	return slices.ContainsFunc(s.trials, func(t *trial) bool { return distance(t) <= halfway })
}

// Best returns the point, x then y, whose x has the lowest worst value, or nil if there
// is none within the bounds. A value is the mean over the samples, unless worstSample.
//
// An x looks better than it is if it was left before its worst case was found. So it
// counts only if its search of y reached the worst cases of all that came later.
func (h *File) Best(worstSample bool) ([]float64, error) {
	trials, err := h.trials(worstSample)
	if len(trials) == 0 || err != nil {
		return nil, h.describe(err)
	}
	var (
		best  *trial
		later []*trial
		spans = spansOf(trials)
	)
	for _, s := range slices.Backward(h.searches(trials)) {
		missed := func(t *trial) bool { return !s.reached(t, spans) }
		if best == nil || s.worst.value() < best.value() && !slices.ContainsFunc(later, missed) {
			best = s.worst
		}
		if n := len(later); n == 0 || !slices.Equal(later[n-1].choice, s.worst.choice) {
			later = append(later, s.worst)
		}
	}
	return best.point, nil
}

// rank orders answers. One that breaks a requirement comes after all that do not, by its breach.
func (p *Problem) rank(outputs []float64) float64 {
	const broken, negligible = 1e200, 1e-7 // an equality is never met exactly
	breach := 0.0
	for _, t := range p.Goal.Terms {
		if t.Required {
			breach = max(breach, t.Breach(t.Of(outputs)))
		}
	}
	if breach > negligible {
		return broken * breach
	}
	return p.value(outputs)
}

// trials gathers the rows within the bounds, each query once. Those of another objective are
// good enough to pick a start, if this one has none.
func (h *File) trials(worstSample bool) (trials []*trial, err error) {
	byKey, seen, most := map[key]*trial{}, map[key]bool{}, 0
	_, err = h.problem.read(io.NewSectionReader(h.file, 0, math.MaxInt64), func(r row) {
		query := keyOf(r.point, r.sample)
		if !h.problem.succeeded(r) || !h.problem.Allows(r.point) || seen[query] || r.objective != h.objective && h.own > 0 && !h.problem.Trust {
			return
		}
		k, choice := keyOf(r.point, 0), slices.Clip(r.point[h.problem.DimX:])
		if worstSample {
			k, choice = query, append(choice, float64(r.sample))
		}
		if seen[query] = true; byKey[k] == nil {
			byKey[k] = &trial{point: r.point, choice: choice}
			trials = append(trials, byKey[k])
		}
		t := byKey[k]
		t.rows, t.sum = t.rows+1, t.sum+h.problem.rank(r.outputs)
		most = max(most, t.rows)
	})
	return slices.DeleteFunc(trials, func(t *trial) bool { return float64(t.rows) <= leastShareOfSamples*float64(most) }), err
}

// searches groups trials by their x, in the order in which those came. If any x had
// several trials, it leaves out those that had one, which were only probes.
func (h *File) searches(trials []*trial) (searches []*search) {
	byX := map[key]*search{}
	for _, t := range trials {
		k := keyOf(t.point[:h.problem.DimX], 0)
		if byX[k] == nil {
			byX[k] = &search{worst: t}
			searches = append(searches, byX[k])
		}
		s := byX[k]
		if s.trials = append(s.trials, t); t.value() > s.worst.value() {
			s.worst = t
		}
	}
	if len(searches) == len(trials) {
		return searches
	}
	return slices.DeleteFunc(searches, func(s *search) bool { return len(s.trials) == 1 })
}

// spansOf returns how far apart the choices of the trials lie, in each coordinate.
func spansOf(trials []*trial) []float64 {
	spans := make([]float64, len(trials[0].choice))
	for i := range spans {
		lo, hi := math.Inf(1), math.Inf(-1)
		for _, t := range trials {
			lo, hi = min(lo, t.choice[i]), max(hi, t.choice[i])
		}
		spans[i] = hi - lo
	}
	return spans
}
