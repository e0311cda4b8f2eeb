package auto

import (
	"errors"
	"math"

	"github.com/saddle/saddle/solver/internal/adversary"
	"github.com/saddle/saddle/solver/internal/archive"
	"github.com/saddle/saddle/solver/internal/objective"
	"github.com/saddle/saddle/solver/internal/stepper"
)

// This file spends the end of a budget on the candidates. Each has a lower bound on its worst case, so
// only the lowest needs a deeper search, until that has raised it above another.

const (
	// The reserve is this share of a budget, within one and mostInspections times the cost of an
	// inspection; and never above mostReserved.
	reservedShare, mostInspections, mostReserved = 0.15, 8, 0.5
	// The descent has climbed at each of its points, which leaves this share of an inspection.
	unclimbedShare = 0.6
	// A point is not worth a reserve if a searched one is as good, within this share of its value.
	sameValue = 1e-6
	// An inspection climbs to within this share of a term's size, and looks for other maxima up to so often.
	inspectionGap, mostRounds = 1e-4, 64
)

// reserve returns how much of a budget the next step is to leave.
func (m *auto) reserve(budget int64) int64 {
	if !m.compares() || !m.Survey.Needed() || m.Phase == checking || m.Candidates.Start == nil && m.Candidates.Later == nil {
		return 0
	}
	if best := m.Candidates.Best(m.judge()); best != nil && best.Depth == archive.Climbed {
		if score := m.judge().Of(best); score.Breach == 0 && math.Abs(score.Value-m.r.Value) <= sameValue*math.Abs(score.Value) && best != m.Candidates.Start {
			return 0
		}
	}
	screening, inspection := m.Survey.InspectionCost()
	if m.worker() == inDescent {
		inspection = int64(unclimbedShare * float64(inspection))
	}
	reserve := min(max(int64(reservedShare*float64(budget)), inspection), mostInspections*inspection, int64(mostReserved*float64(budget)))
	if reserve < screening {
		return 0
	}
	return reserve
}

// verify inspects candidates until the budget ends, or the lowest has had all its rounds.
func (m *auto) verify() error {
	if m.noteCandidate(archive.Tried); !m.compares() || !m.Survey.Needed() {
		return nil
	}
	m.useAll()
	inspections := map[*archive.Candidate]*adversary.Inspection{}
	for {
		c := m.Candidates.Lowest(m.judge())
		if c == nil || c.Infinite != nil {
			return nil
		}
		if inspections[c] == nil {
			inspections[c] = m.inspect(c)
		}
		in := inspections[c]
		tried, err := in.Try(m.suspects())
		switch {
		case tried || err != nil:
		case c.Depth < archive.Climbed:
			err = m.deepen(c, in)
		case in.Rounds < mostRounds && m.r.Y.Len() > 0:
			err = in.Widen()
		default:
			return nil
		}
		if m.updateCandidates(); errors.Is(err, stepper.ErrUnbounded) {
			c.Infinite = &c.Worst[0]
		} else if err != nil && !errors.Is(err, objective.ErrInfinite) {
			return err
		}
	}
}

func (m *Shared) inspect(c *archive.Candidate) *adversary.Inspection {
	var precision []adversary.Precision
	for k, t := range termsOf(m.r) {
		scale, noise := math.Abs(c.Worst[k].Outputs[t.Output]), m.SQP.NoiseIn(k)
		if !m.several() && m.Diff.Noise.Noisy() {
			noise = m.Diff.Noise.Typical()
		}
		precision = append(precision, adversary.Precision{Gap: max(inspectionGap*scale, noise), Noise: noise, Scale: scale})
	}
	return m.Survey.Inspect(c, m.f, precision)
}

// deepen screens a candidate, and climbs there unless it is then worse than the one that would be returned.
func (m *Shared) deepen(c *archive.Candidate, in *adversary.Inspection) error {
	best, judge := m.Candidates.Best(m.judge()), m.judge()
	if err := in.Deepen(); err != nil || c.Depth == archive.Climbed || best.Depth == archive.Climbed && judge.Of(best).Compare(judge.Of(c)) < 0 {
		return err
	}
	return in.Deepen()
}

// suspects returns the cases that are the worst at some candidate, or that a phase holds.
func (m *Shared) suspects() (cases []archive.Run) {
	for _, guard := range m.r.Cache.Guards.Cases {
		cases = append(cases, archive.Run{Y: guard.Y, Sample: guard.Sample})
	}
	for _, c := range m.Candidates.All() {
		if c.Depth > archive.Tried {
			cases = append(cases, c.Worst...)
		}
	}
	for _, piece := range m.Bundle.Pieces {
		cases = append(cases, archive.Run{Y: piece.Y, Sample: piece.Sample})
	}
	return cases
}

// climbAtStart finishes the search of a start that looks better than the run's point, at which y is climbed.
func (m *auto) climbAtStart() error {
	start, climbing := m.Candidates.Start, m.Phase == startingDescent || m.Phase == inDescent || m.Phase == inBundle || m.Phase == inSQP && !m.SQP.Modelling
	if !climbing || start == nil || start.Infinite != nil || start.Depth != archive.Screened ||
		m.judge().Of(start).Compare(archive.Score{Breach: m.r.Breach, Value: m.r.Value}) >= 0 {
		return nil
	}
	m.useAll()
	in := m.inspect(start)
	for tried := true; tried; {
		var err error
		if tried, err = in.Try(m.suspects()); err != nil {
			return err
		}
	}
	return adversary.IgnoreUnbounded(in.Deepen())
}
