// Package listed searches an x of which some variables may take only listed values. It is a surrogate
// search: it fits local quadratics to the runs so far, and runs the best untried design that they predict.
// Continuous variables are then refined by SQP, with the listed ones held still.
//
// What is known of a design is a lower bound on its worst case. So only the lowest design is run in more
// cases, or has y searched, until another is lower.
package listed

import (
	"cmp"
	"errors"
	"math"
	"slices"

	"github.com/saddle/saddle/solver/internal/adversary"
	"github.com/saddle/saddle/solver/internal/archive"
	"github.com/saddle/saddle/solver/internal/convex"
	"github.com/saddle/saddle/solver/internal/objective"
	"github.com/saddle/saddle/solver/internal/problem"
	"github.com/saddle/saddle/solver/internal/sqp"
)

// MostVariables is the longest x: the models are dense, and are searched thousands of times for each run.
const MostVariables = 50

// Search is the method in progress. Its exported fields are its whole state, which others may read but not write.
type Search struct {
	Designs []*Design
	// Cases holds the y and scenarios that have lately been the worst, the latest first.
	Cases []archive.Run
	// Done marks the combinations of listed values that need no more proposals. Picked marks those that have had one.
	Done, Picked map[uint64]bool
	// Refinements counts those of each combination.
	Refinements map[uint64]int
	// Record is the best score so far, and Idle counts the proposals since it fell.
	Record archive.Score
	Idle   int
	// Scatterings counts the rounds of random designs, and Valueless the combinations that were given up for want of a value.
	Scatterings, Valueless int

	// SearchDue is the count of queries from which y may be searched again.
	SearchDue int64

	// Refining is the stage to which SQP is taking the design at From, or sampled if it is at rest.
	Refining stage
	From     []float64
	SQP      *sqp.SQP

	// Ended reports that Best is the answer, and Audit is what its audit found.
	Ended bool
	Audit adversary.Findings

	space  space
	terms  []problem.Term
	f      *objective.Func
	survey *adversary.Survey
	key    func() uint64
	// pinned is the box of the SQP, in which the listed variables have no room.
	pinned convex.Box
	newSQP func() *sqp.SQP
}

// Step works on the lowest design, or else runs new ones. It sets Ended once nothing is left to do.
func (s *Search) Step(target func(archive.Score) bool) error {
	err := s.step(target)
	if errors.Is(err, objective.ErrInfinite) {
		return s.takeInGuard()
	}
	return err
}

// Begin places the search at a start, which has not been run.
func (s *Search) Begin(start archive.Run) {
	start.X = s.space.snap(slices.Clone(start.X))
	s.From, s.Cases, s.Record = start.X, []archive.Run{start}, worthless
}

func (s *Search) step(target func(archive.Score) bool) error {
	if s.Done == nil {
		s.Done = map[uint64]bool{}
	}
	if s.Picked == nil {
		s.Picked = map[uint64]bool{}
	}
	if s.Refinements == nil {
		s.Refinements = map[uint64]int{}
	}
	d := s.lowest()
	switch {
	case s.Refining != sampled:
		return s.refine()
	case s.Designs == nil:
		return s.run([][]float64{s.From}, s.Cases)
	case d == nil:
		return s.scatter()
	case d == s.Designs[0] && d.Stage < searched:
		return s.deepen(d, searched)
	case s.space.mixed() && (d.Stage == sampled || d.Score != d.Bound):
		return s.beginRefining(d, refined)
	case len(s.lacking(d)) > 0:
		return s.runNextCase(d)
	case !s.Searched(d) && s.f.Queries() >= s.SearchDue:
		return s.deepen(d, searched)
	}
	s.keepRecord(d.Score)
	if !target(d.Score) {
		if busy, err := s.explore(d); busy || err != nil {
			return err
		}
	}
	if !s.Searched(d) { // so that it is the answer of a run that is cut in the audit
		return s.deepen(d, searched)
	}
	if d.Stage < audited {
		return s.deepen(d, audited)
	}
	s.Ended = true
	return nil
}

// The record falls if it does by this share.
const recordShare = 1e-3

func (s *Search) keepRecord(score archive.Score) {
	lower := func(now, before float64) bool { return before-now > recordShare*math.Abs(now) }
	if lower(score.Breach, s.Record.Breach) || score.Breach == s.Record.Breach && lower(score.Value, s.Record.Value) {
		s.Idle, s.Record = 0, score
	}
	if score.Compare(s.Record) > 0 { // a worse case has turned up
		s.Record = score
	}
}

// runNextCase runs a design in one more case. If that raises it, it must be searched again.
func (s *Search) runNextCase(d *Design) error {
	before := d.Score
	err := s.run([][]float64{d.X}, s.lacking(d))
	if d.Score != before {
		d.Stage = min(d.Stage, refined)
	}
	return err
}

// y is searched at a new best design once the runs since the last time are this multiple of its cost.
const searchPatience, leastSearch = 2, 12

// deepen takes the lowest design to a later stage.
func (s *Search) deepen(d *Design, to stage) (err error) {
	screening, _ := s.survey.InspectionCost()
	s.SearchDue = s.f.Queries() + int64(searchPatience+1)*max(screening, leastSearch)
	if s.space.mixed() && d != s.Designs[0] { // the start is searched as it is, for the result to be compared with
		return s.beginRefining(d, to)
	}
	c := &archive.Candidate{X: d.X}
	for _, r := range d.Runs {
		c.See(r, s.terms)
	}
	switch precision := s.precision(c); {
	case !s.survey.Needed():
	case to == searched:
		in := s.survey.Inspect(c, s.f, precision)
		for c.Depth < archive.Climbed && err == nil {
			err = in.Deepen()
		}
		s.survey.Learn(in)
	default:
		var peaks []archive.Run
		peaks, s.Audit, err = s.survey.Audit(d.Runs, precision, auditShare)
		for _, r := range peaks {
			c.See(r, s.terms)
		}
	}
	if s.see(d, c.Worst...); err != nil {
		return err
	}
	if s.promote(d); s.space.mixed() { // a copy stays, to be refined
		s.Designs = append(s.Designs, new(*d))
		d.Spent, d.Runs = true, slices.Clone(d.Runs)
	}
	d.Stage = to
	return nil
}

const (
	// The audit of a large problem adds at most this share to its queries.
	auditShare = 0.4
	// A worst case is wanted to this share of its output.
	gapShare = 1e-7
)

func (s *Search) precision(c *archive.Candidate) (all []adversary.Precision) {
	for k, t := range s.terms {
		scale := cmp.Or(math.Abs(c.Worst[k].Outputs[t.Output]), math.Abs(t.Bound), 1)
		all = append(all, adversary.Precision{Gap: gapShare * scale, Scale: scale})
	}
	return all
}

// takeInGuard answers a case that has turned out infinite at some design. All must now be run in it.
func (s *Search) takeInGuard() error {
	guards := s.f.Cache().Guards
	s.Refining, s.Cases = sampled, slices.Insert(s.Cases, 0, archive.Run{Y: guards.Cases[0].Y, Sample: guards.Cases[0].Sample})
	s.see(s.design(guards.At), archive.Run{})
	return nil
}
