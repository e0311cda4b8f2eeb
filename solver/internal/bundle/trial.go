package bundle

import (
	"errors"
	"math"
	"slices"

	"github.com/saddle/saddle/kernels"
	"github.com/saddle/saddle/solver/internal/adversary"
	"github.com/saddle/saddle/solver/internal/convex"
	"github.com/saddle/saddle/solver/internal/estimate"
	"github.com/saddle/saddle/solver/internal/stepper"
)

// trial is what is known of Φ at another x.
type trial struct {
	x []float64
	// cases holds the bundle's pieces there, in their order, and found new cases.
	cases, found []adversary.Case
	// value is the highest of them all.
	value float64

	// blocked, if not nil, is a piece that has no value there.
	blocked *piece
	// screened reports that y and the scenarios were searched.
	screened bool
}

func (t *trial) note(c adversary.Case) { t.value = max(t.value, c.Value) }

func (t *trial) isTop(c adversary.Case) bool { return c.Value == t.value }

// screenings says when a trial is searched for new cases.
type screenings struct {
	// The next is due after Patience times the Cost of the last, which ended at the
	// count of queries At; or once the gain has fallen far below Gain.
	Patience, Cost, At int64
	Gain               float64
	// Passed reports that the bundle's point has had one.
	Passed bool
}

const (
	// The gap left in y at a trial is this share of the gain, and an ascent gives up
	// at this many gains above the limit.
	gapShare, hopelessGains = 1e-4, 100
	// A smooth maximum loses a quarter of the rise halfway back to the ascent's
	// start, and a corner half. Up to this share, the case has merely moved.
	movedShare = 0.35
	// Two ascents have met if they are this much closer than they have come.
	metShare = 0.05
	// A screening is due when the gain has fallen by this factor, and in any case at
	// this patience.
	screeningFall, mostPatience = 100, 16
)

// try finds Φ at x, for as long as that may be within a limit. It climbs in the
// pieces that are active.
func (p *Bundle) try(x []float64, limit, gain float64, active []*piece) (*trial, error) {
	t := &trial{x: x, cases: casesOf(p.Pieces), value: math.Inf(-1)}
	readings, err := p.read(x, t.cases)
	if err != nil {
		return nil, err
	}
	for k, r := range readings {
		switch t.cases[k].Value = r.Value; {
		case r.Failed && (k == 0 || slices.Contains(active, p.Pieces[k])), !r.Failed && r.Value > p.ceiling(gain):
			t.blocked, t.value = p.Pieces[k], math.Inf(1)
			return t, nil
		case r.Failed:
			t.cases[k].Value = math.Inf(-1)
		}
		t.note(t.cases[k])
	}

	// The highest case is the likeliest to refute the step, so it goes first.
	highest := slices.IndexFunc(t.cases, t.isTop)
	var others []int
	for k, c := range p.Pieces {
		if k != highest && slices.Contains(active, c) {
			others = append(others, k)
		}
	}
	goal := adversary.Goal{Gap: max(gapShare*gain, p.Negligible()/2), Limit: limit + float64(hopelessGains*gain)}
	for _, group := range [][]int{{highest}, others} {
		if t.value <= limit && err == nil {
			err = p.climb(t, group, goal)
		}
	}
	if t.value <= limit && err == nil && p.screeningIsDue(gain) {
		err = p.screen(t, gain, goal.Gap)
	}
	if errors.Is(err, stepper.ErrUnbounded) {
		return &trial{x: x, value: math.Inf(1)}, nil
	}
	return t, err
}

func (p *Bundle) read(x []float64, cases []adversary.Case) ([]estimate.Reading, error) {
	points := make([]estimate.Point, len(cases))
	for k, c := range cases {
		points[k] = p.adversary.Point(x, c)
	}
	return p.f.Read(points...)
}

// climb ascends from some of a trial's cases. One that has followed its own maximum
// takes its piece along. One that has jumped to another is a new case.
func (p *Bundle) climb(t *trial, group []int, goal adversary.Goal) error {
	if p.adversary.MovingKink {
		return p.climbToSummits(t, group)
	}
	starts := make([]adversary.Case, len(group))
	for i, k := range group {
		starts[i] = t.cases[k]
	}
	ends, err := p.adversary.Climb(t.x, starts, goal)
	if err != nil {
		return err
	}
	var risen []int
	var halfways []adversary.Case
	for i, end := range ends {
		if end.Value > starts[i].Value {
			risen, halfways = append(risen, i), append(halfways, adversary.Case{Y: convex.Midpoint(starts[i].Y, end.Y), Sample: end.Sample})
		}
	}
	readings, err := p.read(t.x, halfways)
	for j, r := range readings {
		start, end := starts[risen[j]], ends[risen[j]]
		rise, travel := end.Value-start.Value, kernels.SquaredDistance(start.Y, end.Y)
		met := func(c adversary.Case) bool {
			return c.Sample == end.Sample && c.Value >= end.Value-float64(metShare*rise) &&
				kernels.SquaredDistance(c.Y, end.Y) <= metShare*metShare*travel
		}
		switch {
		case slices.ContainsFunc(t.cases, met) || slices.ContainsFunc(t.found, met):
			continue
		case rise <= goal.Gap || !r.Failed && end.Value-r.Value <= movedShare*rise:
			t.cases[group[risen[j]]] = end
		default:
			t.found = append(t.found, end)
		}
		t.note(end)
	}
	return err
}

func (p *Bundle) screeningIsDue(gain float64) bool {
	g := &p.Screenings
	return (p.adversary.Needed() || p.adversary.KinksInY) && (p.f.Queries()-g.At >= g.Patience*g.Cost || gain < g.Gain/screeningFall)
}

// screen searches a trial for new cases. Searches that find none grow rarer.
func (p *Bundle) screen(t *trial, gain, slack float64) error {
	began := p.f.Queries()
	found, err := p.adversary.Screen(t.x, t.top(), 2*slack)
	if err == nil && found.Worse == nil && p.adversary.KinksInY {
		found.Worse, err = p.adversary.ClimbPastKinks(t.x, t.top())
	}
	g := &p.Screenings
	g.Cost, g.At, g.Gain, g.Patience = p.f.Queries()-began, p.f.Queries(), gain, min(max(2*g.Patience, 1), mostPatience)
	for _, c := range found.Worse {
		t.found, g.Patience = append(t.found, c), 0
		t.note(c)
	}
	t.screened = true
	return err
}

func (t *trial) top() adversary.Case {
	all := slices.Concat(t.cases, t.found)
	return all[slices.IndexFunc(all, t.isTop)]
}

// move takes the bundle to a trial.
func (p *Bundle) move(t *trial) {
	p.X, p.Screenings.Passed, p.Enclosed, p.Raises = t.x, t.screened, false, 0
	for k, c := range t.cases {
		p.Pieces[k].Case = c
	}
	p.Pieces = slices.DeleteFunc(p.Pieces, func(c *piece) bool { return math.IsInf(c.Value, -1) })
	for _, c := range p.Pieces {
		for k := range c.Cuts {
			c.Cuts[k].Fresh = false
		}
	}
	for _, w := range p.Constraints {
		w.Fresh = false
	}
	for _, c := range t.found {
		p.admit(c)
	}
	p.sort()
}
