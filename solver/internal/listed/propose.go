package listed

import (
	"math"
	"slices"

	"github.com/saddle/saddle/solver/internal/archive"
	"github.com/saddle/saddle/solver/internal/eval"
)

// This file chooses new designs, and says when there have been enough.

const (
	// The search ends after so many proposals without a new record, times the square of the decimal digits
	// in the count of combinations; within the bounds that follow.
	patiencePerDigit, leastPatience, mostPatience = 25, 40, 2000
	// The neighbours of the best design are run after so many for each variable.
	neighbourPatience = 4
	// Up to so many combinations are all tried in the end; or so many if each must be refined.
	mostEnumerated, mostEnumeratedMixed = 256, 32
	// A window is centred on one of so many of the best designs, mostly the first few. Its reach spans so many octaves below the range.
	mostCentres, octaves = 60, 5
	// A proposal is not run if it would be no better though each term were lower by so many misses.
	optimism = 2
	// While no design has a value, random ones are tried in so many rounds; and for one combination, so many in all.
	mostScatterings, mostDraws = 30, 12
)

func (s *Search) patience() int {
	_, bits := math.Frexp(s.space.combinations())
	digits := float64(bits) * (math.Ln2 / math.Ln10)
	return int(min(max(patiencePerDigit*digits*digits, leastPatience), mostPatience))
}

// Exhaustive reports whether every combination of the listed values has been tried.
func (s *Search) Exhaustive() bool { return float64(len(s.Done)) >= s.space.combinations() }

// explore runs designs that may beat the best, and reports whether there were any.
func (s *Search) explore(best *Design) (busy bool, err error) {
	if s.Scatterings == 0 {
		return true, s.scatter()
	}
	for began := s.f.Queries(); !s.Exhaustive() && s.f.Queries() == began && s.Refining == sampled; {
		if s.Idle >= min(neighbourPatience*len(best.X), s.patience()) {
			if busy, err := s.try(s.space.neighbours(best.X)); busy || err != nil {
				return true, err
			}
		}
		if s.Idle >= s.patience() {
			return s.enumerate(best)
		}
		if err := s.propose(best); err != nil {
			return true, err
		}
	}
	return !s.Exhaustive() || s.lowest() != best || s.Refining != sampled, nil
}

// scatter runs designs from all over the space.
func (s *Search) scatter() error {
	if s.lowest() == nil && (s.Scatterings > mostScatterings || s.Exhaustive() && !s.space.mixed()) {
		return &eval.BrokenError{Why: "found no design that has a value", Failure: s.f.Cache().Failures.Last, NoStart: true}
	}
	s.Scatterings++
	w, r := s.space.around(s.Designs[0].X, 1), &random{key: s.key()}
	xs := make([][]float64, len(w.centre)+1)
	for k := range xs {
		if xs[k] = w.draw(r); s.lowest() == nil && k < 2 { // what has values is often small, and lies towards a corner
			share := r.share()
			for i, end := range [][]float64{w.lo, w.hi}[k] {
				xs[k][i] = end + float64(share*share*share*(xs[k][i]-end))
			}
			s.space.snap(xs[k])
		}
	}
	return s.run(xs, slices.Repeat(s.Cases[:1], len(xs)))
}

// try runs those of some designs whose listed values are not done, or begins to refine the first. It reports whether there was one.
func (s *Search) try(xs [][]float64) (bool, error) {
	xs = slices.DeleteFunc(xs, func(x []float64) bool { return s.Done[s.space.key(x)] })
	if len(xs) == 0 {
		return false, nil
	}
	if !s.space.mixed() {
		return true, s.run(xs, slices.Repeat(s.Cases[:1], len(xs)))
	}
	x, key, r := xs[0], s.space.key(xs[0]), &random{key: s.key()}
	for draws := 0; draws <= mostDraws; draws++ {
		if err := s.run([][]float64{x}, s.Cases); err != nil {
			return true, err
		}
		for _, d := range s.ranked() {
			if d.Stage == sampled && s.space.key(d.X) == key {
				return true, s.beginRefining(d, refined)
			}
		}
		w := s.space.around(xs[0], 1/float64(1+3*(draws%2)))
		x = w.draw(r)
		for i, at := range xs[0] {
			if s.space.listed(i) {
				x[i] = at
			}
		}
	}
	s.Done[key], s.Valueless = true, s.Valueless+1
	return true, nil
}

// enumerate tries the combinations that are left, if there are few in all.
func (s *Search) enumerate(best *Design) (busy bool, err error) {
	most := mostEnumerated
	if s.space.mixed() {
		most = mostEnumeratedMixed
	}
	var xs [][]float64
	for k := 0; s.space.combinations() <= float64(most) && k < int(s.space.combinations()); k++ {
		xs = append(xs, s.space.combination(best.X, k))
	}
	return s.try(xs)
}

// drawWindow returns one around a good design, with a reach that is drawn on a logarithmic scale.
func (s *Search) drawWindow(ranked []*Design, r *random) window {
	u := r.share()
	centre := ranked[int(u*u*u*float64(min(len(ranked), mostCentres)))]
	return s.space.around(centre.X, math.Ldexp(1+r.share(), -1-r.below(octaves)))
}

// propose runs the best untried designs of some windows, unless their models rule them out.
func (s *Search) propose(best *Design) error {
	var xs [][]float64
	var cases []archive.Run
	for ranked, r := s.ranked(), (&random{key: s.key()}); len(xs) < s.f.Width() && s.Idle < s.patience(); {
		s.Idle++
		w := s.drawWindow(ranked, r)
		m := fit(w, s.Designs, s.Cases, s.terms, s.survey.Likeness)
		var x []float64
		if m != nil {
			var merit float64
			if x, merit = w.evolve(s.meritOf(m), r); math.IsInf(merit, 1) || !m.mayBeat(x, best.Score, optimism) {
				continue
			}
		}
		if m == nil || m.inside < len(w.centre) { // too few runs for the model to choose by
			if x = w.draw(r); !s.Done[s.space.key(x)] {
				xs, cases = append(xs, x), append(cases, s.Cases[0])
			}
			continue
		}
		key := s.space.key(x)
		if s.space.mixed() && s.Picked[key] && m.mayBeat(x, best.Score, 0) && xs == nil {
			_, err := s.try([][]float64{x})
			return err
		}
		s.Picked[key], xs, cases = true, append(xs, x), append(cases, s.Cases[m.worstCase(x)])
	}
	return s.run(xs, cases)
}

// meritOf returns the function that a proposal minimises. It bars what is done, and what lies nearest to a failed design.
func (s *Search) meritOf(m *model) func(x []float64, limit float64) float64 {
	return func(x []float64, limit float64) float64 {
		merit := m.at(x, 0, limit).merit()
		if merit >= limit {
			return merit
		}
		if s.Done[s.space.key(x)] || math.IsNaN(merit) || m.nearsFailure() {
			return math.Inf(1)
		}
		return merit
	}
}

// mayBeat reports whether x is forecast to beat a score, if each term is lower by so many misses.
func (m *model) mayBeat(x []float64, score archive.Score, misses float64) bool {
	const slightViolation = 0.01
	f := m.at(x, misses, math.Inf(1))
	return score.Breach > 0 || f.violation <= slightViolation && f.value*m.objectiveSpread() < score.Value
}
