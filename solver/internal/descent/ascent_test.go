package descent

import (
	"errors"
	"math"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/saddle/saddle/solver/internal/adversary"
	"github.com/saddle/saddle/solver/internal/convex"
	"github.com/saddle/saddle/solver/internal/differences"
	"github.com/saddle/saddle/solver/internal/eval"
	"github.com/saddle/saddle/solver/internal/objective"
	"github.com/saddle/saddle/solver/internal/stepper"
	"github.com/saddle/saddle/solver/internal/testkit/parttest"
)

// rig is a descent that has begun at the start of a problem.
type rig struct {
	*Descent
	f *objective.Func
	t *testing.T
}

func begin(t *testing.T, p parttest.Problem) rig {
	t.Helper()
	r, f := p.Start(t)
	d := New(differences.New(f, r.Key), r.X, r.Y, r.Key)
	parttest.Must(t, d.Begin(r.Z))
	return rig{d, f, t}
}

// rise maximises over y, and counts the queries.
func (d rig) rise(goal adversary.Goal) (adversary.Summit, int64) {
	d.t.Helper()
	before := d.f.Queries()
	top, err := d.Ascent.From(d.Z, goal)
	parttest.Must(d.t, err)
	return top, d.f.Queries() - before
}

var toTheTop = adversary.Goal{Limit: math.Inf(1)}

// inY returns a problem whose x does nothing.
func inY(f func(y []float64) float64, set convex.Set, start ...float64) parttest.Problem {
	return parttest.Problem{F: func(_, y []float64) float64 { return f(y) }, X: []float64{0}, Y: start, YSet: set}
}

// around is 1 − ‖y − centre‖², whose maximum in a set is the projection of the centre.
func around(centre ...float64) func(y []float64) float64 {
	return func(y []float64) float64 { d := floats.Distance(y, centre, 2); return 1 - d*d }
}

// ridge is 1 at y = (1, 1), atop Rosenbrock's curved ridge.
func ridge(y []float64) float64 {
	return 1 - 100*(y[1]-y[0]*y[0])*(y[1]-y[0]*y[0]) - (1-y[0])*(1-y[0])
}

// chain is 1 where each y is x, and ties each y to the next.
func chain() parttest.Problem {
	return parttest.Problem{X: []float64{1}, Y: make([]float64, 4), F: func(x, y []float64) float64 {
		sum, last := 1.0, 0.0
		for _, at := range y {
			u := at - x[0]
			sum, last = sum-u*u-3*(u-last)*(u-last), u
		}
		return sum
	}}
}

func TestAnAscentFindsTheMaximum(t *testing.T) {
	linear := func(y []float64) float64 { return 1 + y[0] + 3*y[1] - 2*y[2] }
	entropy := func(y []float64) (sum float64) {
		for i, weight := range []float64{1, 2, 5} {
			sum += y[i] * math.Log(weight/max(y[i], 1e-300))
		}
		return sum
	}
	wells := func(y []float64) float64 { return 1 + y[0]*y[0]/2 - y[0]*y[0]*y[0]*y[0]/4 }
	third, cube := 1.0/3, parttest.Cube(3, -1, 1)
	for _, c := range []struct {
		name    string
		p       parttest.Problem
		want    []float64
		queries int64
	}{
		{"free", inY(around(1, -2, 3), nil, 0, 0, 0), []float64{1, -2, 3}, 36},
		{"far away", inY(around(1e4), nil, 0), []float64{1e4}, 30},
		{"a curved ridge", inY(ridge, nil, -1.2, 1), []float64{1, 1}, 230},
		{"on a face of a box", inY(around(2, 0.5, -0.5), cube, 0, 0, 0), []float64{1, 0.5, -0.5}, 33},
		{"at a corner", inY(linear, cube, 0, 0, 0), []float64{1, 1, -1}, 15},
		{"inside a simplex", inY(entropy, convex.Simplex{}, third, third, third), []float64{0.125, 0.25, 0.625}, 75},
		{"on its edge", inY(around(1, 0.5, -1), convex.Simplex{}, third, third, third), []float64{0.75, 0.25, 0}, 27},
		{"at its vertex", inY(linear, convex.Simplex{}, third, third, third), []float64{0, 1, 0}, 15},
		{"on a sphere", inY(around(3, 4), convex.NewBall(nil, 1), 0, 0), []float64{0.6, 0.8}, 27},
		{"from a minimum", inY(wells, parttest.Cube(1, -5, 0.5), 0), []float64{-1}, 42},
	} {
		t.Run(c.name, func(t *testing.T) {
			d := begin(t, c.p)
			top, queries := d.rise(toTheTop)
			y := d.y.Of(d.Z)
			if floats.Distance(y, c.want, 2) > 1e-6 || top.Value != c.p.F(nil, y) || top.Gap > 1e-12 || queries > c.queries {
				t.Errorf("got %+v at %v in %d queries, want %v in %d", top, y, queries, c.want, c.queries)
			}
		})
	}
}

func TestAGoalEndsAnAscentEarly(t *testing.T) {
	hill := inY(func(y []float64) float64 { u, v := y[0]-1, y[1]-y[0]; return 1 - u*u*u*u - v*v }, nil, -1, 1)
	_, whole := begin(t, hill).rise(toTheTop)
	for name, c := range map[string]struct {
		goal  adversary.Goal
		least float64
	}{
		"a gap":   {adversary.Goal{Gap: 1e-3, Limit: 2}, 0.99},
		"a share": {adversary.Goal{Share: 1e-4, Limit: 2}, 0.99},
		"a limit": {adversary.Goal{Limit: 0.9}, 0.9},
		"steps":   {adversary.Goal{Steps: 1, Limit: 2}, -18},
		"queries": {adversary.Goal{Until: 20, Limit: 2}, -18},
	} {
		if top, queries := begin(t, hill).rise(c.goal); top.Value < c.least || queries > whole*2/3 {
			t.Errorf("%s: got %+v in %d of %d queries", name, top, queries, whole)
		}
	}
}

// follow moves x, and has y follow it to a small gap.
func (d rig) follow() int64 {
	d.t.Helper()
	d.Z[0] += 0.1
	top, queries := d.rise(adversary.Goal{Gap: 1e-6, Limit: 2})
	if top.Value < 1-1e-5 {
		d.t.Errorf("got %+v", top)
	}
	return queries
}

func TestALearnedAscentTakesOneGradientAndIsSometimesChecked(t *testing.T) {
	d := begin(t, chain())
	d.rise(toTheTop)
	for range 10 {
		d.follow()
	}
	const calls = 24
	single := 0
	for range calls {
		before := d.diff.Schedules[1].Passes
		if d.follow(); d.diff.Schedules[1].Passes == before+1 {
			single++
		}
	}
	if single < calls/2 || single == calls {
		t.Errorf("%d of %d ascents took one gradient", single, calls)
	}
}

func TestADistrustedAscentTrustsNoOldModel(t *testing.T) {
	// The hill is a parabola at x = 0, and a quartic at x = 1.
	d := begin(t, parttest.Problem{X: []float64{0}, Y: []float64{0}, F: func(x, y []float64) float64 {
		u := y[0] - 1 - x[0]
		return 10 - (1-x[0])*u*u - x[0]*u*u*u*u
	}})
	d.rise(toTheTop)
	d.Z[0] = 1
	d.Ascent.Distrust()
	fork := rig{&Descent{Z: slices.Clone(d.Z), Ascent: *d.Ascent.Fork(d.f)}, d.f, t}
	if fork.rise(adversary.Goal{Steps: 1, Limit: 11}); math.Abs(fork.Ascent.Planner.Diff().Curvature[1]+12) > 1 {
		t.Errorf("the curvature is %g, want -12", fork.Ascent.Planner.Diff().Curvature[1])
	}
	if top, _ := d.rise(adversary.Goal{Gap: 1e-9, Limit: 11}); top.Value < 10-1e-7 {
		t.Errorf("got %+v", top)
	}
}

func TestAForkLearnsAloneUntilItIsAdopted(t *testing.T) {
	d := begin(t, chain())
	fork := d.Ascent.Fork(d.f)
	_, err := fork.From(d.Z, toTheTop)
	if parttest.Must(t, err); d.Ascent.Calls != 0 || len(d.Ascent.Planner.Model.Steps) != 0 || d.diff.Curvature[1] != 0 {
		t.Errorf("the fork changed its parent: %+v", d.Ascent)
	}
	fresh := begin(t, chain())
	copy(fresh.Z, d.Z)
	d.Ascent.Adopt(fork)
	if taught, untaught := d.follow(), fresh.follow(); taught > untaught*2/3 || d.Ascent.Planner.Diff() != d.diff {
		t.Errorf("the next ascent takes %d queries, and a new one %d", taught, untaught)
	}
}

func TestAnAscentWithoutBound(t *testing.T) {
	for name, f := range map[string]func(y []float64) float64{
		"in y":         func(y []float64) float64 { return math.Sqrt(1 + y[0]*y[0]) },
		"in the value": func(y []float64) float64 { return math.Exp(min(y[0], 600)) },
	} {
		farthest := 0.0
		d := begin(t, inY(func(y []float64) float64 { farthest = max(farthest, y[0]); return f(y) }, nil, 1))
		if _, err := d.Ascent.From(d.Z, toTheTop); !errors.Is(err, stepper.ErrUnbounded) || farthest > 1e31 || d.Z[1] > 1e20 {
			t.Errorf("%s: got %v at %v, after a query at %g", name, err, d.Z, farthest)
		}
	}
}

func TestAnAscentFromFarBelowIsNotUnbounded(t *testing.T) {
	d := begin(t, inY(func(y []float64) float64 { return -math.Cosh(900 * y[0]) }, parttest.Cube(1, -1, 1), 0))
	d.Z[1] = 0.3
	if top, _ := d.rise(adversary.Goal{Steps: 2}); top.Value < -math.Cosh(269.5) {
		t.Errorf("got %+v", top)
	}
}

func TestAnAscentDoesNotCreepUpToAnEdge(t *testing.T) {
	d := begin(t, inY(func(y []float64) float64 { return 1 + y[0] + 0*math.Sqrt(0.7-y[0]) }, nil, 0))
	if top, queries := d.rise(toTheTop); top.Value < 1.2 || queries > 50 {
		t.Errorf("got %+v in %d queries", top, queries)
	}
}

func TestASpentBudgetLeavesTheBestPoint(t *testing.T) {
	for budget := int64(10); budget < 50; budget++ {
		p := inY(ridge, nil, -1.2, 1)
		p.MaxQueries = budget
		d := begin(t, p)
		if top, err := d.Ascent.From(d.Z, toTheTop); !errors.Is(err, eval.ErrBudget) || top.Value != ridge(d.Z[1:]) || top.Value < d.Value {
			t.Errorf("budget %d: got %+v at %v, %v", budget, top, d.Z, err)
		}
	}
}

func TestOneLuckyStepDoesNotSetTheRate(t *testing.T) {
	d := begin(t, inY(around(1), nil, 0))
	d.Ascent.Contraction = 0.5
	if d.rise(adversary.Goal{Steps: 2, Limit: 2}); d.Ascent.Contraction < 1e-9 || d.Ascent.Contraction > 1e-3 {
		t.Errorf("the rate is %g", d.Ascent.Contraction)
	}
}

func TestAnExactStepIsTrustedNextTime(t *testing.T) {
	d := begin(t, inY(func(y []float64) float64 { return 1 + y[0] }, parttest.Cube(1, -1, 1), 0))
	d.rise(toTheTop)
	d.Z[1] = 0.5
	before := d.diff.Schedules[1].Passes
	if top, _ := d.rise(adversary.Goal{Gap: 1e-6, Limit: 3}); top.Value != 2 || d.diff.Schedules[1].Passes != before+1 {
		t.Errorf("got %+v after %d gradients", top, d.diff.Schedules[1].Passes-before)
	}
}

func TestALastStepAsksAheadForTheNextGradient(t *testing.T) {
	d := begin(t, coupled([]float64{1}))
	d.Z[1] = 1
	parttest.Must(t, d.Begin(d.Z))
	parttest.Must(t, d.Settle())
	d.f.LookAhead(8)
	d.Z[0] = 0.5
	d.rise(adversary.Goal{Gap: 1e-6, Limit: 3, Next: d.x.Span})
	before := d.f.Queries()
	if parttest.Must(t, d.diff.Differentiate(d.x, d.Z, false)); d.f.Queries() != before {
		t.Errorf("the gradient in x took %d more queries", d.f.Queries()-before)
	}
}

func TestAnAscentDropsAModelThatFindsNoStep(t *testing.T) {
	d := begin(t, chain())
	d.rise(toTheTop)
	m := &d.Ascent.Planner.Model
	m.Reset()
	m.Update([]float64{1, 0, 0, 0}, []float64{1e-100, 0, 0, 0})
	d.Z[0] += 0.1
	if top, _ := d.rise(toTheTop); top.Value < 1-1e-9 {
		t.Errorf("got %+v", top)
	}
}

func TestAnAscentInNoise(t *testing.T) {
	const seeds, noise = 10, 1e-8
	var queries int64
	var gap float64
	for seed := range uint64(seeds) {
		p := chain()
		p.Y = make([]float64, 16)
		exact := p.F
		p.F = func(x, y []float64) float64 {
			return exact(x, y) + noise*parttest.Noise(append([]float64{float64(seed)}, y...)...)
		}
		d := begin(t, p)
		d.diff.Noise.Measured = noise / 3 // as one short line may find
		_, n := d.rise(toTheTop)
		queries, gap = queries+n, gap+1-exact(d.x.Of(d.Z), d.y.Of(d.Z))
	}
	if queries/seeds > 2500 || gap/seeds > 10*noise {
		t.Errorf("a mean gap of %g is left after %d queries", gap/seeds, queries/seeds)
	}
}

// At the top of a rounded f, every gradient promises a little, and no step is seen to fail.
func TestAnAscentDoesNotLingerWithinTheRounding(t *testing.T) {
	const starts, quantum = 30, 3.5e-8
	const most = 2600 // it takes about 2,000, and 3,300 if it goes on
	var queries int64
	var gap float64
	for k := range starts {
		p := chain()
		p.X[0], p.Y = 1+float64(k)/starts, make([]float64, 24)
		exact := p.F
		p.F = func(x, y []float64) float64 { return math.Round(exact(x, y)/quantum) * quantum }
		d := begin(t, p)
		d.diff.Noise.Measured = quantum / math.Sqrt(12)
		_, n := d.rise(toTheTop)
		queries, gap = queries+n, gap+1-exact(d.x.Of(d.Z), d.y.Of(d.Z))
	}
	if queries/starts > most || gap/starts > quantum {
		t.Errorf("a mean gap of %g is left after %d queries", gap/starts, queries/starts)
	}
}

func TestAMaximumOnABoundIsNotLeftForItsCurvature(t *testing.T) {
	d := begin(t, inY(func(y []float64) float64 { return y[0] * y[0] }, parttest.Cube(1, -0.5, 1), 1))
	if top, queries := d.rise(toTheTop); top.Value != 1 || queries > 2 {
		t.Errorf("got %+v in %d queries", top, queries)
	}
}
