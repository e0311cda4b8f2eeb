package auto

import (
	"errors"
	"math"
	"testing"

	"github.com/saddle/saddle/solver/internal/adversary"
	"github.com/saddle/saddle/solver/internal/run"
	"github.com/saddle/saddle/solver/internal/testkit/parttest"
)

// These tests put the method in states that a run reaches only by chance.

// scalar returns the method on an f of one x, and one y in [−1, 1].
func scalar(t *testing.T, f func(x, y float64) float64, x, y float64) *auto {
	t.Helper()
	r, _ := parttest.Problem{
		F: func(x, y []float64) float64 { return f(x[0], y[0]) },
		X: []float64{x}, Y: []float64{y}, YSet: parttest.Cube(1, -1, 1), MaxQueries: 50_000,
	}.Start(t)
	return newAuto(r, Options{})
}

// stepUntil takes steps until a condition holds, or one returns an error.
func (m *auto) stepUntil(holds func() bool) (err error) {
	for err == nil && !holds() {
		err = m.step()
	}
	return err
}

func never() bool { return false }

func TestANeedleThatWasSeenOnceIsStillTheWorstCase(t *testing.T) {
	const needle = 0.123456
	m := scalar(t, func(x, y float64) float64 {
		if y == needle {
			return 1 + (x-1)*(x-1)
		}
		return x*x - y*y
	}, 2, 0.5)
	m.Phase = startingDescent // which ends where no poll moves it
	parttest.Must(t, m.stepUntil(func() bool { return m.Phase == checking }))
	_, err := m.f.Read(m.Adversary.Point(m.x(), adversary.Case{Y: []float64{needle}}))
	parttest.Must(t, err)
	if err := m.stepUntil(never); math.Abs(m.x()[0]-1) > 1e-4 {
		t.Errorf("%v at %v, but Φ is least at 1", err, m.x())
	}
}

func TestABundleThatRunsAwayOnTheWrongCaseComesBack(t *testing.T) {
	m := scalar(t, func(x, y float64) float64 { return x * (1 + math.Cos(9*y)/2 - 2*math.Exp(-100*(y-1)*(y-1))) }, -1, math.Pi/9)
	runAway := func(earlier int) error {
		m.reset(m.r.Start)
		m.Phase, m.Runaways, m.Brakes = returning, earlier, []adversary.Case{m.top()}
		parttest.Must(t, m.step())
		m.Bundle.Screenings.Patience, m.Bundle.Screenings.Cost = 1, 1e9
		return m.stepUntil(never)
	}
	for earlier := range 2 {
		if err := runAway(earlier); !errors.Is(err, run.Converged) || math.Abs(m.x()[0]) > 1e-6 {
			t.Errorf("after %d runaways: %v at %v, but Φ is least at 0", earlier, err, m.x())
		}
	}
	if err := runAway(mostRunaways); !errors.Is(err, run.Unverified) {
		t.Errorf("the last time: %v", err)
	}
}

func TestTheBundleDoesNotInheritAKinkAsNoise(t *testing.T) {
	m := scalar(t, func(x, y float64) float64 { return 1 + x*y }, 2, 1)
	parttest.Must(t, m.stepUntil(func() bool { return m.r.HasValue }))
	m.Diff.Noise.Measured, m.Diff.Noise.MeasuredAt = 1e-3, m.Diff.Noise.Scale()
	m.enter(inBundle, outcome{event: nonsmooth, cases: []adversary.Case{m.top()}})
	if parttest.Must(t, m.step()); m.Diff.Noise.Noisy() {
		t.Errorf("the noise is %g", m.Diff.Noise.Typical())
	}
}

// Cuts from both sides of a distant kink cancel, though the way there is long.
func TestSlopesThatCancelFarFromTheMinimumAreNotConvergence(t *testing.T) {
	m := scalar(t, func(x, y float64) float64 { return (x - 1e7) * y }, 1e7+5, 1)
	m.r.Tolerance, m.r.Rule.Given = 1e-3, 1e-3
	m.Bundle.X, m.Bundle.Stationarity, m.Bundle.Gain = m.x(), 1e-9, 5
	if err := m.r.Judge((bundlePhase{m.Shared}).modelEvidence()); err != nil {
		t.Errorf("the verdict is %v", err)
	}
}

// With no memory of the worse case, the descent goes from one false minimum to the other.
func TestACircleOnRememberedValuesEnds(t *testing.T) {
	m := scalar(t, func(x, y float64) float64 { return (x + y) * (x + y) }, 0.3, 0)
	m = newAuto(m.r, Options{Concave: true})
	steps := 0
	err := m.stepUntil(func() bool {
		m.r.Cache.Highest.Newer, m.r.Cache.Highest.Older = nil, nil
		steps++
		return steps > 10_000
	})
	if !errors.Is(err, run.Unverified) {
		t.Errorf("%v after %d steps and %d queries", err, steps, m.f.Queries())
	}
}

// At y = 0 the slope of f in x is zero, and that of Φ is not. The first stationarity
// also sets the scale of the default tolerance.
func TestTheStationarityAllowsForAYThatLags(t *testing.T) {
	m := scalar(t, func(x, y float64) float64 { return x*y - y*y }, 1, 0)
	m.Phase = startingDescent
	parttest.Must(t, m.stepUntil(func() bool { return m.r.HasValue }))
	d := m.Descent
	d.Z[1], d.Value, d.Gap, m.Diff.Gradient[0] = 0, 0, 0.25, 0
	_, err := descentPhase{m.Shared}.judge(nil)
	if parttest.Must(t, err); m.r.Stationarity < 0.4 {
		t.Errorf("the stationarity is %g, where ‖∇Φ‖ is 0.5", m.r.Stationarity)
	}
}
