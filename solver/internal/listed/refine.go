package listed

import (
	"math"
	"slices"

	"github.com/saddle/saddle/solver/internal/adversary"
	"github.com/saddle/saddle/solver/internal/convex"
	"github.com/saddle/saddle/solver/internal/estimate"
	"github.com/saddle/saddle/solver/internal/objective"
	"github.com/saddle/saddle/solver/internal/problem"
	"github.com/saddle/saddle/solver/internal/sqp"
	"github.com/saddle/saddle/solver/internal/stepper"
)

// This file refines the continuous variables of one combination of listed values.

// New returns the search of an x with a list for each variable, on f and its survey.
func New(lists []problem.List, terms []problem.Term, f *objective.Func, survey *adversary.Survey, nonsmooth adversary.Minimizer, key func() uint64) *Search {
	bounds := f.Bounds()
	s := &Search{space: space{lists, bounds}, terms: terms, f: f, survey: survey, key: key, pinned: convex.NewBox(bounds.Lo, bounds.Hi)}
	x := estimate.Span{To: len(lists)}
	block := estimate.NewBlock(x, convex.Box{Lo: x.Of(s.pinned.Lo), Hi: x.Of(s.pinned.Hi)}, 1)
	s.newSQP = func() *sqp.SQP { return sqp.New(block, terms, f.Within(s.pinned, block), survey, nonsmooth, key) }
	s.SQP = s.newSQP()
	return s
}

func (s *Search) pin() {
	for i, at := range s.From {
		if s.space.listed(i) {
			s.pinned.Lo[i], s.pinned.Hi[i] = at, at
		}
	}
}

func (s *Search) beginRefining(d *Design, to stage) error {
	s.From, s.Refining, s.SQP = d.X, to, s.newSQP()
	s.pin()
	s.SQP.Begin(d.Runs[0])
	var cases []adversary.Case
	for _, c := range slices.Concat(d.Runs[1:], s.Cases) {
		cases = append(cases, adversary.Case{Y: c.Y, Sample: c.Sample})
	}
	return s.SQP.Admit(cases)
}

const (
	// Before the audit, a combination is refined until it promises under this share of its value.
	roughShare = 1e-4
	// It is given up once so many promises would not take it to the record, after more steps than firstSteps.
	hopelessGains, firstSteps = 10, 2
	// Models may leave a breach of this size where differences find none.
	slightBreach = 1e-3
	// An equality is met from either side, and the last digits must not decide between combinations.
	equalityLeeway = 100
)

// refine takes a step of the SQP.
func (s *Search) refine() error {
	q := s.SQP
	s.pin()
	if q.Setbacks.All > 0 && q.ScreeningIsDue() {
		_, err := q.Screen()
		return err
	}
	moved, err := q.Step()
	if err != nil {
		return err
	}
	if stepper.NewHorizon(s.From, 1).Passed(nil, q.X, 0) {
		s.endRefining()
		return stepper.ErrUnbounded
	}
	st, value := q.Standing, q.Value()
	solved := q.Breach() == 0 && st.Gain <= roughShare*math.Abs(value)
	hopeless := s.Record.Breach == 0 && q.Steps > firstSteps && (moved && value-float64(hopelessGains*st.Gain) > s.Record.Value)
	switch {
	case st.Settled && q.Modelling && (s.Refining == audited || st.Blocked || q.Breach() > 0 && q.Breach() < slightBreach):
		q.UseDifferences()
		return nil
	case s.Refining == refined && (solved || hopeless || st.Settled):
	case s.Refining == searched && (solved || st.Settled):
		if worse, err := q.Screen(); worse && !st.Settled || err != nil {
			return err
		}
	case s.Refining == searched && hopeless:
		s.Refining = refined
	case !st.Settled:
		return nil
	case s.survey.Needed():
		var worse bool
		if s.Audit, worse, err = q.Audit(auditShare); worse || err != nil {
			return err
		}
	}
	s.endRefining()
	return nil
}

// endRefining makes the SQP's point the design that stands for its combination. Its other runs serve the models.
func (s *Search) endRefining() {
	q, key := s.SQP, s.space.key(s.From)
	s.Done[key] = true
	for _, d := range s.Designs {
		d.Spent = d.Spent || s.space.key(d.X) == key
	}
	for _, r := range q.Archive.Runs {
		if !slices.Equal(r.X, q.X) && s.isApart(r.X) {
			s.see(s.design(r.X), r)
		}
	}
	d := &Design{X: q.X, Stage: s.Refining}
	for k, t := range s.terms {
		if d.Tolerance = append(d.Tolerance, q.Tolerance(k)); t.Equality {
			d.Tolerance[k] *= equalityLeeway
		}
	}
	s.see(d, q.Known()...)
	s.Designs = append(slices.DeleteFunc(s.Designs, func(old *Design) bool {
		same := old != s.Designs[0] && slices.Equal(old.X, d.X)
		if same {
			s.see(d, old.Runs...)
		}
		return same
	}), d)
	if d.Bound, s.Refining = d.Score, sampled; d.Stage >= searched {
		s.promote(d)
	}
	if s.Refinements[key]++; d.Score.Breach > 0 && q.Standing.Settled && s.Refinements[key] == 1 {
		delete(s.Done, key) // the violation may have a lower minimum elsewhere
	}
}

// isApart reports whether x is the same as a design, or far enough from all to tell a model something new.
func (s *Search) isApart(x []float64) bool {
	const leastShare = 0.005
	w := s.space.around(x, leastShare)
	return !slices.ContainsFunc(s.Designs, func(d *Design) bool {
		near := s.space.key(d.X) == s.space.key(x) && !slices.Equal(d.X, x)
		for i, at := range d.X {
			near = near && w.lo[i] <= at && at <= w.hi[i]
		}
		return near
	})
}
