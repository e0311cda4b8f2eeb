package worstcase

import (
	"errors"
	"math"
	"slices"

	"github.com/saddle/saddle/kernels"
	"github.com/saddle/saddle/solver/internal/audit"
	"github.com/saddle/saddle/solver/internal/constraint"
	"github.com/saddle/saddle/solver/internal/descent"
	"github.com/saddle/saddle/solver/internal/estimate"
	"github.com/saddle/saddle/solver/internal/objective"
)

// trial is what is known of Φ at another x.
type trial struct {
	x []float64
	// cases holds the pool's pieces there, in their order, and found new cases.
	cases, found []audit.Case
	// value is the highest of them all.
	value float64

	// blocked, if not nil, is a piece that has no value there.
	blocked *piece
	// glanced reports that y and the scenarios were searched.
	glanced bool
}

func (t *trial) note(c audit.Case) { t.value = max(t.value, c.Value) }

func (t *trial) isTop(c audit.Case) bool { return c.Value == t.value }

// glances says when a trial is searched for new cases.
type glances struct {
	// The next is due after Patience times the Cost of the last, which ended at the
	// count of queries At; or once the gain has fallen far below Gain.
	Patience, Cost, At int64
	Gain               float64
	// Vouched is the best point, x and y, that a glance has passed.
	Vouched objective.Sighting
	// Passed reports that the pool's point has had one.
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
	// A glance is due when the gain has fallen by this factor, and in any case at
	// this patience.
	glanceFall, mostPatience = 100, 16
)

// try finds Φ at x, for as long as that may be within a limit. It climbs in the
// pieces that are active.
func (p *Pool) try(x []float64, limit, gain float64, active []*piece) (*trial, error) {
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
	goal := descent.Goal{Gap: max(gapShare*gain, p.Negligible()/2), Limit: limit + float64(hopelessGains*gain)}
	for _, group := range [][]int{{highest}, others} {
		if t.value <= limit && err == nil {
			err = p.climb(t, group, goal)
		}
	}
	if t.value <= limit && err == nil && p.glanceIsDue(gain) {
		err = p.glance(t, gain, goal.Gap)
	}
	if errors.Is(err, descent.ErrUnbounded) {
		return &trial{x: x, value: math.Inf(1)}, nil
	}
	return t, err
}

func (p *Pool) read(x []float64, cases []audit.Case) ([]estimate.Reading, error) {
	points := make([]estimate.Point, len(cases))
	for k, c := range cases {
		points[k] = p.auditor.Point(x, c)
	}
	return p.f.Read(points...)
}

// climb ascends from some of a trial's cases. One that has followed its own maximum
// takes its piece along. One that has jumped to another is a new case.
func (p *Pool) climb(t *trial, group []int, goal descent.Goal) error {
	if p.Riding {
		return p.ride(t, group)
	}
	starts := make([]audit.Case, len(group))
	for i, k := range group {
		starts[i] = t.cases[k]
	}
	ends, err := p.auditor.Climb(t.x, starts, goal)
	if err != nil {
		return err
	}
	var risen []int
	var halfways []audit.Case
	for i, end := range ends {
		if end.Value > starts[i].Value {
			risen, halfways = append(risen, i), append(halfways, audit.Case{Y: constraint.Midpoint(starts[i].Y, end.Y), Sample: end.Sample})
		}
	}
	readings, err := p.read(t.x, halfways)
	for j, r := range readings {
		start, end := starts[risen[j]], ends[risen[j]]
		rise, travel := end.Value-start.Value, kernels.SquaredDistance(start.Y, end.Y)
		met := func(c audit.Case) bool {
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

func (p *Pool) glanceIsDue(gain float64) bool {
	g := &p.Glances
	return (p.auditor.Needed() || p.KinksInY) && (p.f.Queries()-g.At >= g.Patience*g.Cost || gain < g.Gain/glanceFall)
}

// glance searches a trial for new cases. Searches that find none grow rarer.
func (p *Pool) glance(t *trial, gain, slack float64) error {
	began := p.f.Queries()
	found, err := p.auditor.Glance(t.x, t.top(), 2*slack)
	if err == nil && found.Worse == nil && p.KinksInY {
		found.Worse, err = p.ClimbPastKinks(t.x, t.top())
	}
	g := &p.Glances
	g.Cost, g.At, g.Gain, g.Patience = p.f.Queries()-began, p.f.Queries(), gain, min(max(2*g.Patience, 1), mostPatience)
	for _, c := range found.Worse {
		t.found, g.Patience = append(t.found, c), 0
		t.note(c)
	}
	if top := t.top(); err == nil && (g.Vouched.Z == nil || top.Value < g.Vouched.Value) {
		g.Vouched = objective.Sighting{Z: slices.Concat(t.x, top.Y), Sample: top.Sample, Value: top.Value}
	}
	t.glanced = true
	return err
}

func (t *trial) top() audit.Case {
	all := slices.Concat(t.cases, t.found)
	return all[slices.IndexFunc(all, t.isTop)]
}

// move takes the pool to a trial.
func (p *Pool) move(t *trial) {
	p.X, p.Glances.Passed, p.Hemmed, p.Raises = t.x, t.glanced, false, 0
	for k, c := range t.cases {
		p.Pieces[k].Case = c
	}
	p.Pieces = slices.DeleteFunc(p.Pieces, func(c *piece) bool { return math.IsInf(c.Value, -1) })
	for _, c := range p.Pieces {
		for k := range c.Cuts {
			c.Cuts[k].Fresh = false
		}
	}
	for _, w := range p.Walls {
		w.Fresh = false
	}
	for _, c := range t.found {
		p.admit(c)
	}
	p.sort()
}
