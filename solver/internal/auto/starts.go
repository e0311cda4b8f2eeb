package auto

import (
	"cmp"
	"errors"
	"math"
	"slices"

	"github.com/saddle/saddle/solver/internal/adversary"
	"github.com/saddle/saddle/solver/internal/eval"
	"github.com/saddle/saddle/solver/internal/objective"
	"github.com/saddle/saddle/solver/internal/region"
	"github.com/saddle/saddle/solver/internal/run"
)

// starts runs auto from one start after another, and keeps the best answer.
type starts struct {
	Current *auto
	// Done counts the starts that have ended, and Key selects the points of the rest.
	Done int
	Key  uint64
	// Best is the state in which the best of them ended, for the reason Stop.
	Best *run.State
	Stop run.Stop

	r       *run.Run
	options Options
	points  [][]float64 // those that Key selects
}

// startReach is how many times its size from the first start an x without bounds begins.
const startReach = 3

func (s *starts) Step() error {
	r, m := s.r, s.Current
	if m.bar = math.Inf(1); s.Best != nil && vouches(s.Stop) {
		m.bar, r.Kept = s.Best.Value, s.Best.Z
	}
	err := m.step()
	stop, ended := errors.AsType[run.Stop](err)
	if broken, ok := errors.AsType[*eval.BrokenError](err); ok && broken.NoStart && s.options.Starts > 1 && (s.Best != nil || s.Done+1 < s.options.Starts) {
		stop, ended = run.Failed, true // another start may fare better
	}
	if !ended || s.options.Starts <= 1 || stop == run.OutOfTime || stop == run.Target || stop == run.Unbounded {
		return err
	}
	m.conclude(stop)
	if err := s.challengeBest(); err != nil && !errors.Is(err, objective.ErrInfinite) {
		return err
	}
	if s.Best != nil && r.Cache.InfiniteAt(r.X.Of(s.Best.Z)).Z != nil {
		s.Best, m.Beaten = nil, false
	}
	better := s.Best == nil || vouches(stop) && !vouches(s.Stop) || vouches(stop) == vouches(s.Stop) && cmp.Or(cmp.Compare(r.Breach, s.Best.Breach), cmp.Compare(r.Value, s.Best.Value)) < 0
	if better && r.HasValue && !m.Beaten {
		best := r.State
		best.Z = slices.Clone(r.Z)
		s.Best, s.Stop = &best, stop
	}
	if s.Done++; s.Done >= s.options.Starts && s.Best != nil {
		return s.Stop
	}
	if s.Done == 1 {
		s.Key = r.Key()
	}
	if count := max(s.options.Starts-1, s.Done); len(s.points) != count {
		s.points = region.Around(r.X.Set, r.X.Of(r.Start), startReach).Spread(count, s.Key)
	}
	m.reset(slices.Concat(s.points[s.Done-1], r.Y.Of(r.Start)))
	m.Candidates.Later = nil
	return nil
}

// Reserve implements [run.Verifier]. Once a start has ended, the answer needs no more checking.
func (s *starts) Reserve(budget int64) int64 {
	if s.Best != nil {
		return 0
	}
	return s.Current.reserve(budget)
}

// Verify implements [run.Verifier].
func (s *starts) Verify() error {
	if s.Best != nil {
		return nil
	}
	return s.Current.verify()
}

// challengeBest tries the worst cases of the start that has just ended on the best
// answer. Of many starts, the lowest is the likeliest to have missed one.
func (s *starts) challengeBest() error {
	r, m := s.r, s.Current
	if s.Best != nil && r.Cache.Guards.Found > 0 {
		m.useAll()
		if _, err := m.f.Read(m.Adversary.Point(r.X.Of(s.Best.Z), r.Cache.Guards.Cases[0])); err != nil {
			return err
		}
	}
	if s.Best == nil || !vouches(s.Stop) || !m.Adversary.Needed() || m.several() || m.Listed != nil || m.Batch != 0 || r.Population == 0 || !r.HasValue {
		return nil
	}
	m.useAll()
	slack := tiedSlacks * m.slack()
	worse, err := m.Adversary.Beating(r.X.Of(s.Best.Z), adversary.Case{Y: r.Y.Of(s.Best.Z), Value: s.Best.Value}, r.Findings.Cases, slack)
	if err = adversary.IgnoreUnbounded(err); err != nil || worse == nil || !m.f.Pointwise() && !m.Adversary.Rugged {
		return err
	}
	copy(r.Y.Of(s.Best.Z), worse[0].Y)
	s.Best.Sample, s.Best.Value, s.Stop = worse[0].Sample, worse[0].Value, run.Unverified
	s.Best.Findings = run.Findings{Cases: worse[:1], Audit: run.Audit{Unchecked: "a later start found a worse case"}}
	return nil
}

// vouches reports whether a start that ends for a reason has a value to trust.
func vouches(stop run.Stop) bool { return stop == run.Converged || stop == run.Precision }

// Conclude prefers a start that has ended to the one in hand, whose y has not been
// audited; unless there is no y, and the one in hand is lower.
func (s *starts) Conclude(stop run.Stop) {
	r := s.r
	defer s.Current.compareWithStart(stop)
	if s.Done < max(s.options.Starts, 1) {
		s.Current.conclude(stop)
	}
	exact := r.Y.Len() == 0 && !s.options.WorstSample && s.Done < s.options.Starts
	if s.Best == nil || stop == run.Target || stop == run.Unbounded || exact && r.HasValue && r.Breach == 0 && r.Value < s.Best.Value {
		return
	}
	iterations := r.Iterations
	r.State = *s.Best
	r.Iterations = iterations
}
