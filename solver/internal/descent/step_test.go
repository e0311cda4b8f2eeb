package descent

import (
	"math"
	"testing"

	"github.com/saddle/saddle/solver/internal/differences"
	"github.com/saddle/saddle/solver/internal/testkit/parttest"
)

// offCentre is settled at x = 1, on a problem whose Φ is 1 + (1 + b²)x²/2.
func offCentre(t *testing.T, b float64) rig {
	t.Helper()
	p := coupled([]float64{b})
	p.X[0] = 1
	return settled(t, p)
}

// overshoot makes the planned step in the first x so many times as long.
func (d rig) overshoot(factor float64) {
	p := &d.Planner
	p.Target[0] = p.From[0] + factor*(p.Target[0]-p.From[0])
}

// step counts the ascents and the queries of one step.
func (d rig) step() (ascents int, queries int64) {
	d.t.Helper()
	ascents, queries = d.Ascent.Calls, d.f.Queries()
	parttest.Must(d.t, d.Step())
	return d.Ascent.Calls - ascents, d.f.Queries() - queries
}

func TestAStepSparesAscents(t *testing.T) {
	for name, factor := range map[string]float64{"near the minimum": 1.3, "after a trial that the old y rules out": 4} {
		d := offCentre(t, 0.1)
		d.overshoot(factor)
		if ascents, _ := d.step(); ascents != 1 || math.Abs(d.Z[0]) > 0.5 {
			t.Errorf("%s: %d ascents led to %v", name, ascents, d.Z)
		}
	}
}

func TestAnAscentAtAHopelessTrialGivesUp(t *testing.T) {
	highest := 0.0
	d := settled(t, parttest.Problem{X: []float64{1}, Y: []float64{0, 0}, F: func(x, y []float64) float64 {
		// Below x = 0 a vast hill rises in y, at the end of a curved ridge.
		value := x[0]*x[0] + max(-x[0], 0)*1e4*ridge(y) - (y[0]*y[0]+y[1]*y[1])/10
		highest = max(highest, value)
		return value
	}})
	d.overshoot(1.5)
	if d.step(); highest > 4500 || d.Value > 1 {
		t.Errorf("an ascent went on to %g of 5000, and the step to %g", highest, d.Value)
	}
}

func TestAStepFirstCatchesUpInY(t *testing.T) {
	d := offCentre(t, 3)
	d.Z[1] = -3
	parttest.Must(t, d.Begin(d.Z))
	parttest.Must(t, d.differentiate(true))
	d.Gap, d.Gain = 18, d.Planner.Plan(d.Z, d.Coupling, false) // the plan leads uphill
	if d.step(); d.Failures > 0 || math.Abs(d.Value-1) > 1e-3 {
		t.Errorf("got %g at %v, after %d failures", d.Value, d.Z, d.Failures)
	}
}

func TestAGapThatNoiseExplainsIsLeft(t *testing.T) {
	d := offCentre(t, 3)
	d.Gap = 10 * d.Ascent.Planner.Floor()
	d.Gain = 10 * d.Gap
	if ascents, _ := d.step(); ascents != 1 {
		t.Errorf("%d ascents", ascents)
	}
}

func TestAStepAllowsForTheGapInItsValue(t *testing.T) {
	p := coupled(make([]float64, 20))
	p.X[0] = 0.02
	d := begin(t, p)
	d.diff.Noise.Measured = 1e-4
	parttest.Must(t, d.Settle())
	d.Gap = 50 * d.Ascent.Planner.Floor()
	d.Value -= d.Gap
	if d.step(); math.Abs(d.Z[0]) > 1e-3 {
		t.Errorf("got x = %g", d.Z[0])
	}
}

func TestAGainThatNoiseExplainsIsNotSought(t *testing.T) {
	d := offCentre(t, 3)
	d.Gain = d.Planner.Floor() / 2
	if d.step(); d.Z[0] != 1 || d.Failures != 1 {
		t.Errorf("got %v after %d failures", d.Z, d.Failures)
	}
}

func TestStrainFades(t *testing.T) {
	d := offCentre(t, 3)
	d.Strain = mostStrain + 0.01
	if d.step(); d.Struggling() {
		t.Errorf("the strain is %g after a good step", d.Strain)
	}
}

func TestAStepFarFromThePlanRenewsTheCurvature(t *testing.T) {
	for _, factor := range []float64{0.01, 100} {
		d := settled(t, parttest.Along(math.Cosh, 2))
		d.overshoot(factor)
		if d.step(); math.Abs(d.Curvature(0)/math.Cosh(d.Z[0])-1) > 0.01 {
			t.Errorf("factor %g: the curvature at %v is %g", factor, d.Z, d.Curvature(0))
		}
	}
}

func TestAFirstStepStaysWithinReach(t *testing.T) {
	if d := settled(t, parttest.Along(func(x float64) float64 { return 1 + x + 1e-3*x*x }, 0)); d.Planner.Target[0] < -20 {
		t.Errorf("the target is %v", d.Planner.Target)
	}
}

func TestAPairLeavesOutACoordinateOnItsBound(t *testing.T) {
	d := settled(t, inX(func(x []float64) float64 { return -10*x[0] - math.Cosh(x[1]-1-x[0]) }, parttest.Cube(2, 0, 5), 0, 3))
	if d.step(); len(d.Planner.Model.Changes) != 1 || d.Planner.Model.Changes[0][0] != 0 {
		t.Errorf("got %v", d.Planner.Model.Changes)
	}
}

func TestADescentDropsAFalseModelBeforeItStalls(t *testing.T) {
	for name, spoil := range map[string]func(d rig){
		"pairs":    func(d rig) { d.Planner.Model.Update([]float64{1}, []float64{1e40}) },
		"coupling": func(d rig) { d.Coupling[0] = 1e40 },
	} {
		d := offCentre(t, 3)
		spoil(d)
		parttest.Must(t, d.Settle())
		if err := d.descend(); err != nil || math.Abs(d.Z[0]) > 1e-6 {
			t.Errorf("%s: got %v, %v", name, d.Z, err)
		}
	}
}

func TestAFailedStepMeasuresTheNoiseAgain(t *testing.T) {
	d := settled(t, parttest.Along(func(x float64) float64 { return 10 + x*x + 1e-6*parttest.Noise(x)*max(1-x*x, 0) }, 2))
	for range 100 {
		if d.step(); d.Failures > 0 {
			break
		}
	}
	if d.Failures != 1 || !d.diff.Noise.Noisy() {
		t.Errorf("the noise is %g after %d failures", d.diff.Noise.Typical(), d.Failures)
	}
}

func TestADescentEndsAtTheFootOfARipple(t *testing.T) {
	const height, frequency = 1e-3, 1e3
	r, f := parttest.Along(func(x float64) float64 { return 1 + x*x + height*math.Sin(frequency*x) }, 2).Start(t)
	d := rig{New(differences.New(f, r.Key), r.X, r.Y, r.Key), f, t}
	d.diff.Coarsen()
	parttest.Must(t, d.Begin(r.Z))
	parttest.Must(t, d.Settle())
	parttest.Must(t, d.descend())
	if slope := 2*d.Z[0] + height*frequency*math.Cos(frequency*d.Z[0]); math.Abs(slope) > 1e-4 || d.Value > 1 {
		t.Errorf("got %g at %v, with a slope of %g", d.Value, d.Z, slope)
	}
}

func TestHiddenStepsGoOnOnlyWhileTheGainFalls(t *testing.T) {
	// With this noise no value shows a decrease, but the slopes are still clear.
	const noise, most = 1e-9, maxIdle + 1
	for share, want := range map[float64]bool{0.01: true, 0.32: false} {
		d := begin(t, parttest.Along(func(x float64) float64 { return 1 + x*x }, math.Sqrt(noise*2)))
		d.diff.Noise.Measured = noise
		parttest.Must(t, d.Settle())
		d.Least = d.Gain
		for k := 0; k < most && d.Failures == 0; k++ {
			d.overshoot(share)
			d.step()
		}
		if failed := d.Failures > 0; failed != want {
			t.Errorf("steps of %g of the way: failed is %v, at %v", share, failed, d.Z)
		}
	}
}
