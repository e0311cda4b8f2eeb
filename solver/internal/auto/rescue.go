package auto

import (
	"fmt"
	"slices"

	"github.com/saddle/saddle/kernels"
	"github.com/saddle/saddle/solver/internal/adversary"
	"github.com/saddle/saddle/solver/internal/bundle"
	"github.com/saddle/saddle/solver/internal/estimate"
	"github.com/saddle/saddle/solver/internal/eval"
	"github.com/saddle/saddle/solver/internal/region"
)

// rescuer gets a run out of places where its phase cannot go on.
type rescuer struct {
	*Shared
	stuck    phase
	rescued  bool // that is tried once
	runaways int
	brakes   []adversary.Case
}

// stepAround answers a failed value that a phase could not avoid. The bundle can
// follow the edge of a failing region; a point that fails itself is replaced.
func (m rescuer) stepAround(failure *eval.NonFiniteError) (outcome, error) {
	m.useAll()
	m.Adversary.Focus(m.f, m.top())
	readings, err := m.f.Read(m.f.At(m.r.Z))
	switch {
	case err != nil:
		return outcome{}, err
	case m.r.Cache.InfiniteAt(m.x()).Z != nil:
		return outcome{event: infinite}, nil
	case readings[0].Failed && !m.rescued:
		return m.replaceStart(failure)
	case readings[0].Failed:
		return outcome{}, &eval.BrokenError{Why: "F fails at the run's own point", Failure: failure}
	case m.stuck == inBundle || m.several() || !m.bundleFits() || m.r.X.Len() > bundle.MostDense:
		return outcome{}, m.giveUp("failed values block the way")
	}
	return m.revalue([]adversary.Case{m.top()})
}

const (
	// A search for another point stays within this many times the size of a variable that
	// has no bounds.
	searchReach = 10
)

// effort says how many points a search tries at each of some shares of its reach.
type effort struct {
	points int
	shares []float64
}

var (
	thorough = effort{8, []float64{0.004, 0.012, 0.04, 0.12, 0.35, 1, 1, 1}}
	// Without a finite worst case there is no answer at all.
	exhaustive = effort{2, slices.Repeat([]float64{0.1, 0.35, 1, 0.02, 1}, 16)}
	// A program that crashes at the start is most often broken, and may take long over it.
	brief = effort{4, []float64{0.03, 0.3, 1}}
)

// search returns the first of some random points, ever further from one, whose
// reading is wanted; or nil.
func (m *Shared) search(from []float64, e effort, alsoY bool, wanted func(estimate.Reading) bool) ([]float64, error) {
	r := m.r
	inX, inY := region.Around(r.X.Set, r.X.Of(from), searchReach), region.Around(r.Y.Set, r.Y.Of(from), searchReach)
	for _, share := range e.shares {
		points := make([]estimate.Point, e.points)
		for k := range points {
			z := slices.Concat(inX.Inside(r.Key()), inY.Inside(r.Key()))
			if !alsoY {
				copy(r.Y.Of(z), r.Y.Of(from))
			}
			kernels.Axpy(-1, from, z)
			kernels.AxpyTo(z, share, z, from)
			r.X.Project(z)
			r.Y.Project(z)
			points[k] = m.f.At(z)
		}
		readings, err := m.f.Read(points...)
		if err != nil {
			return nil, err
		}
		if k := slices.IndexFunc(readings, wanted); k >= 0 {
			return points[k].Z, nil
		}
	}
	return nil, nil
}

func (m rescuer) replaceStart(failure *eval.NonFiniteError) (outcome, error) {
	e := thorough
	if failure.Crashed() {
		e = brief
	}
	z, err := m.search(m.r.Z, e, true, func(r estimate.Reading) bool { return !r.Failed })
	if err == nil && z == nil {
		why := fmt.Sprintf("found no good point at the start or at %d others", e.points*len(e.shares))
		if m.r.Iterations > 0 && !m.f.Pointwise() {
			why = "some sample fails at every point tried, and a mean needs them all"
		}
		err = &eval.BrokenError{Why: why, Failure: failure, NoStart: true}
	}
	return outcome{event: betterStart, z: z}, err
}

// leavePlateau looks far and wide for a lower x, where no move along an axis changes f.
func (m rescuer) leavePlateau() (outcome, error) {
	if m.rescued {
		return outcome{}, nil
	}
	m.Adversary.Focus(m.f, m.top())
	z, err := m.search(m.r.Z, thorough, false, func(r estimate.Reading) bool { return !r.Failed && r.Value < m.r.Value })
	if z == nil {
		return outcome{}, err
	}
	return outcome{event: betterStart, z: z}, nil
}
