package auto

import (
	"errors"
	"slices"

	"github.com/saddle/saddle/kernels"
	"github.com/saddle/saddle/solver/internal/adversary"
	"github.com/saddle/saddle/solver/internal/archive"
	"github.com/saddle/saddle/solver/internal/convex"
	"github.com/saddle/saddle/solver/internal/estimate"
	"github.com/saddle/saddle/solver/internal/objective"
	"github.com/saddle/saddle/solver/internal/region"
)

// retreatPhase follows the discovery of a case that is +Inf at some x. It finds an x where no known
// case is, for the run to begin again from.
type retreatPhase struct{ *Shared }

const (
	// The edge is found by so many bisections, to look there for a case that turns infinite sooner.
	edgeBisections = 5
	// An edge whose worst y moves with x could yield new cases for ever.
	mostRetreats = 100
)

func (m retreatPhase) step() (outcome, error) {
	guards := &m.r.Cache.Guards
	if guards.Found > mostRetreats {
		return outcome{}, m.giveUp("new y keep turning up at which F is +Inf")
	}
	guard, bad := guards.Cases[0], guards.At
	m.Adversary.Focus(m.f, guard)
	good, err := m.finitePoint(guard)
	if err != nil {
		return outcome{}, err
	}
	if good == nil {
		return outcome{}, m.giveUp("F is +Inf at some y, at every x that was tried")
	}
	base := []adversary.Run{{X: good, Y: guard.Y, Sample: guard.Sample}}
	if err := m.Survey.Read(base); err != nil {
		return outcome{}, err
	}
	if !base[0].Failed() {
		m.keepRuns(good, base)
	}
	inside := good
	for range edgeBisections {
		middle := convex.Midpoint(inside, bad)
		readings, err := m.f.Read(m.Adversary.Point(middle, guard))
		switch {
		case err != nil:
			return outcome{}, err
		case readings[0].Failed:
			bad = middle
		default:
			inside = middle
		}
	}
	edge := []adversary.Run{{X: inside, Y: guard.Y, Sample: guard.Sample}}
	if err := m.Survey.Read(edge); err != nil {
		return outcome{}, err
	}
	if !edge[0].Failed() {
		_, err = m.Survey.Screen(edge[0])
	}
	return outcome{event: finiteStart, z: slices.Concat(good, guard.Y), cases: []adversary.Case{guard}}, adversary.IgnoreUnbounded(err)
}

// finitePoint returns the best candidate at which all guards are finite, or else some point near the run's; or nil.
func (m retreatPhase) finitePoint(guard adversary.Case) ([]float64, error) {
	candidates, judge := m.Candidates.All(), m.judge()
	slices.SortStableFunc(candidates, func(a, b *archive.Candidate) int { return judge.Of(a).Compare(judge.Of(b)) })
	known := []estimate.Point{m.Adversary.Point(m.x(), guard)}
	for _, c := range candidates { // all are read, since any may be returned
		known = append(known, m.Adversary.Point(c.X, guard))
	}
	readings, err := m.f.Read(known...)
	if err != nil {
		return nil, err
	}
	finite := func(r estimate.Reading) bool { return !r.Failed }
	if k := slices.IndexFunc(readings, finite); k >= 0 {
		return m.r.X.Of(known[k].Z), nil
	}
	// The finite part is often small, and lies where gains are least, or sizes greatest.
	within := region.Around(m.r.X.Set, m.x(), searchReach)
	for _, left := range []float64{0.5, 0.2, 0.05, 0.005} {
		known = known[:0]
		for _, end := range [][]float64{make([]float64, len(within.Lo)), within.Lo, within.Hi} {
			x := slices.Clone(end)
			m.r.X.Set.Project(x)
			kernels.Scale(1-left, x)
			kernels.Axpy(left, m.x(), x)
			m.r.X.Set.Project(x)
			known = append(known, m.Adversary.Point(x, guard))
		}
		if readings, err = m.f.Read(known...); err != nil {
			return nil, err
		}
		if k := slices.IndexFunc(readings, finite); k >= 0 {
			return m.r.X.Of(known[k].Z), nil
		}
	}
	from := slices.Concat(m.x(), guard.Y)
	z, err := m.search(from, exhaustive, false, finite)
	if z == nil {
		return nil, err
	}
	return m.r.X.Of(z), err
}

// foundInfinite reports whether a step has found a new infinite case, or has ended where an old one is.
func (m *auto) foundInfinite(err error) bool {
	return errors.Is(err, objective.ErrInfinite) || m.Phase != retreating && m.Phase != inListed && m.r.Cache.InfiniteAt(m.x()).Z != nil && err == nil
}
