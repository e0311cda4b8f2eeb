package adversary

import (
	"cmp"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/saddle/saddle/solver/internal/convex"
	"github.com/saddle/saddle/solver/internal/differences"
	"github.com/saddle/saddle/solver/internal/testkit/objectivetest"
	"github.com/saddle/saddle/solver/internal/testkit/parttest"
)

const slack = 1e-9

var origin = []float64{0}

// scene is an f of y alone, and a maximum of it that the run knows.
type scene struct {
	f         func(y []float64) float64
	top       []float64
	set       convex.Set // nil means [−1, 1]ⁿ
	rugged    bool
	samples   int
	scenarios func(y []float64, sample uint64) float64 // in place of f
	primed    bool                                     // the run has climbed to the top, and learned its shape
	sparse    bool                                     // f is the mean of a term in each pair of y, which a sample declares
	spent     int                                      // values that the run has taken so far
}

func (c scene) open(t *testing.T, seed uint64) (*Adversary, Case) {
	t.Helper()
	n := len(c.top)
	p := objectivetest.Of(1, n, func(_, y []float64) float64 { return c.f(y) })
	if p.YSet, p.Samples = c.set, c.samples; c.set == nil {
		p.YSet = parttest.Cube(n, -1, 1)
	}
	problem := Problem{}
	if c.scenarios != nil {
		p.F, problem.Scenarios = func(_, y []float64, sample uint64) float64 { return c.scenarios(y, sample) }, c.samples
	}
	if c.sparse {
		p.Samples, problem.Reads = n/2, 3*n/2
		p.F = func(_, y []float64, sample uint64) float64 { return c.f(y[2*sample:][:2]) }
		p.Support = func(sample uint64) (x, y []int) { return nil, []int{2 * int(sample), 2*int(sample) + 1} }
	}
	f, x, y := p.Open(t)
	problem.X, problem.Y = x, y
	key := rand.NewPCG(seed, 1).Uint64
	diff := differences.New(f, key)
	a, z := New(problem, f, new(NewAscent(y, diff)), nil, key), slices.Concat(origin, c.top)
	a.Rugged = c.rugged
	a.Focus(f, Case{})
	value, err := a.ascent.Begin(z)
	err = cmp.Or(err, diff.WatchNoise(z))
	for k := 0; k < c.spent && err == nil; k++ {
		_, err = f.Repeat(z)
	}
	if c.primed && err == nil {
		_, err = a.Climb(origin, []Case{{Y: all(n, 0.01), Value: math.Inf(-1)}}, Goal{Limit: math.Inf(1)})
	}
	if err != nil {
		t.Fatal(err)
	}
	return a, Case{Y: c.top, Value: value}
}

func (c scene) audit(t *testing.T, seed uint64) Findings {
	t.Helper()
	a, top := c.open(t, seed)
	found, err := a.Audit(origin, []Case{top}, slack, 0.4)
	if err != nil {
		t.Fatal(err)
	}
	return found
}

func (c scene) screen(t *testing.T, seed uint64) Findings {
	t.Helper()
	a, top := c.open(t, seed)
	found, err := a.Screen(origin, top, slack)
	if err != nil {
		t.Fatal(err)
	}
	return found
}

func all(n int, v float64) []float64 { return slices.Repeat([]float64{v}, n) }

func square(v float64) float64 { return v * v }

// from returns the squared distance from the point whose coordinates are all c.
func from(c float64, y []float64) (sum float64) {
	for _, v := range y {
		sum += square(v - c)
	}
	return sum
}

func bowl(y []float64) float64 { return 1 - from(0, y) }

// beside is a bowl with a higher hill, whose cap is above the bowl's top within a radius
// of its center.
func beside(radius, steepness float64, center ...float64) func(y []float64) float64 {
	return func(y []float64) float64 {
		return max(bowl(y), 1+steepness*(square(radius)-square(floats.Distance(y[:len(center)], center, 2)))-from(0, y[len(center):]))
	}
}

// ripples has maxima all over, of which that at 0 is the highest.
func ripples(y []float64) (sum float64) {
	for _, v := range y {
		sum += math.Cos(12*v) - v*v
	}
	return sum
}

// tilted is concave, but neither quadratic nor round.
func tilted(y []float64) (sum float64) {
	for i, v := range y {
		sum -= float64(1+i*i) * math.Cosh(v+y[(i+1)%len(y)]/2)
	}
	return sum
}

// chain is concave, with its top of 0 where all coordinates are c. An ascent needs many steps.
func chain(c float64, y []float64) (sum float64) {
	for i, next := range y[1:] {
		sum -= 10*square(next-y[i]) + square(y[i]-c)/10
	}
	return sum
}

// folds is concave, with so many kinks that an ascent never settles.
func folds(y []float64) (sum float64) {
	for i, v := range y {
		sum -= math.Abs(v+y[(i+1)%len(y)]/2) * float64(1+i)
	}
	return sum
}

// corners has a maximum at every corner. That of all ones beats its neighbours, and only
// the one whose signs alternate beats it.
func corners(y []float64) float64 {
	var alternating float64
	for i, v := range y {
		alternating += v * float64(1-2*(i%2))
	}
	return 10*from(0, y) + max(floats.Sum(y), alternating+0.5)
}

// byARival has a broad lower hill, and a needle that only a line through its top meets.
func byARival(y []float64) float64 {
	return max(bowl(y), 0.9-from(0.5, y)/4, 2-100*(square(y[0]+0.5)+from(0.5, y[1:])))
}

// lastHasAHill hides the worst case off the axes of the mildest of 20 scenarios.
func lastHasAHill(y []float64, sample uint64) float64 {
	if sample == 19 {
		return max(bowl(y)-19, 2-50*square(y[0]-0.7)-20*square(y[1]-0.5))
	}
	return bowl(y) - float64(sample)
}

const seeds = 24

func TestAnAuditFindsAHiddenCase(t *testing.T) {
	for name, c := range map[string]scene{
		"a narrow hill on an axis":     {f: beside(0.01, 300, 0.7), top: all(4, 0)},
		"a hill off the axes":          {f: beside(0.05, 1, 0.6, -0.7), top: all(2, 0)},
		"far out, with no bounds":      {f: beside(0.5, 10, 7), top: all(1, 0), set: convex.Box{}},
		"all parts err together":       {f: func(y []float64) float64 { return max(bowl(y), 100*(floats.Sum(y)-15.9)) }, top: all(16, 0)},
		"a hill in a mild scenario":    {samples: 20, top: all(2, 0), scenarios: lastHasAHill},
		"one corner":                   {f: beside(0.01, 1e4, 1, -1, 1), top: all(3, 0)},
		"the pole of a ball":           {f: beside(0.01, 1e4, 0, 0, -1), top: all(5, 0), set: convex.Ball{Radius: 1}},
		"a vertex of a simplex":        {f: func(y []float64) float64 { return max(-from(0.2, y), 100*(y[3]-0.99)) }, top: all(5, 0.2), set: convex.Simplex{}},
		"one end of many lines":        {f: beside(0.01, 1e4, 1), top: all(100, 0), spent: 1200},
		"within one of many lines":     {f: func(y []float64) float64 { return bowl(y) + 30*max(y[0]*(0.99-y[0]), 0)*y[0] }, top: all(140, 0), spent: 3000},
		"a spike between fixed points": {f: beside(0.012, 1e9, 0.5), top: all(1, 0), rugged: true},
		"an inner hill off the axes":   {f: beside(0.2, 60, 0.5, -0.5), top: all(2, 0), rugged: true},
		"a small rise of a level f":    {f: func(y []float64) float64 { return max(y[0]-y[1]+y[2]-y[3]+y[4]-y[5]-5.5, 0) }, top: all(6, 0)},
		"a corner among many":          {f: corners, top: all(14, 1), rugged: true},
		"along a line of a rival":      {f: byARival, top: all(6, 0)},
		"on a short run with samples":  {f: beside(0.05, 20, 0.7), top: all(2, 0), samples: 20},
		"a peak in a low basin": {f: func(y []float64) float64 {
			return max(1-40*from(0, y), 1.1-10*math.Log1p(100*square(floats.Distance(y, []float64{0.4, -0.4, 0.4, -0.4}, 2))))
		}, top: all(4, 0)},
		"a small hill of a rugged f":    {f: beside(0.1, 30, 0.5, -0.5), top: all(2, 0), rugged: true},
		"unlike the hill that is known": {f: func(y []float64) float64 { return max(1-100*from(0, y), 1.01+chain(0.5, y)) }, top: all(8, 0), primed: true},
		"inside a line of a long y":     {f: func(y []float64) float64 { return max(bowl(y), 2-8*square(y[0]-0.5)-51*from(0, y[1:])) }, top: all(70, 0), spent: 2000},
		"in each of many supports":      {f: func(y []float64) float64 { return max(1-100*from(0, y), 2-10*from(0.5, y)) }, top: all(60, 0), spent: 200, sparse: true},
		"a large rugged f":              {f: beside(0.1, 0.3, 0.8, 0.8), top: all(50, 0), rugged: true, spent: 1000},
	} {
		missed := 0
		for seed := range uint64(seeds) {
			found := c.audit(t, seed)
			if found.Worse == nil {
				missed++
			}
			for _, w := range found.Worse {
				if c.f != nil && !c.sparse && (w.Value != c.f(w.Y) || w.Value <= c.f(c.top)) {
					t.Errorf("%s: %+v is no worse case", name, w)
				}
			}
		}
		if missed > seeds/3 {
			t.Errorf("%s: missed in %d audits of %d", name, missed, seeds)
		}
	}
}

func TestAScreeningFindsWhatLiesOnTheAxes(t *testing.T) {
	for name, c := range map[string]scene{
		"a hill":                 {f: beside(0.05, 20, 0.7), top: all(2, 0)},
		"a hill that ends above": {f: beside(0.05, 2, 0.8, 0.2), top: all(2, 0)},
		"a scenario that ends above": {samples: 10, top: all(1, 0), scenarios: func(y []float64, sample uint64) float64 {
			if sample == 5 {
				return 2*y[0] - 0.15
			}
			return -square(y[0]) - float64(sample)/10
		}},
	} {
		if c.screen(t, 1).Worse == nil {
			t.Errorf("%s: missed", name)
		}
	}
}

func TestAConcaveFIsNeverTakenForRugged(t *testing.T) {
	for name, c := range map[string]scene{
		"tilted":                {f: tilted, top: all(5, 0)},
		"level":                 {f: func(y []float64) float64 { return math.Pow(math.Sin(y[0]), 2) + math.Pow(math.Cos(y[0]), 2) - 1 }, top: all(2, 0)},
		"a steep cone":          {f: func(y []float64) float64 { return -1e12 * math.Abs(y[0]) / 3 }, top: all(1, 0)},
		"overflowing downwards": {f: func(y []float64) float64 { return bowl(y) + math.Log(max(0.9-y[0], 0)/0.9) + y[0]/0.9 }, top: all(1, 0)},
	} {
		for seed := range uint64(3) {
			if found := c.audit(t, seed); found.Worse != nil || found.Maxima != 1 || found.Failed {
				t.Errorf("%s: %+v", name, found)
			}
		}
	}
}

func TestAnOffsetHidesNoMaximum(t *testing.T) {
	c := scene{f: func(y []float64) float64 { return 1e6 + max(bowl(y), 0.9-from(0.5, y)/4) }, top: all(2, 0)}
	if found := c.audit(t, 1); found.Maxima != 2 {
		t.Errorf("%+v", found)
	}
}

func TestAnAscentEndsWhereFFails(t *testing.T) {
	c := scene{f: func(y []float64) float64 { return y[0] + 0*math.Sqrt(0.5-y[0]) }, top: all(1, 0)}
	if found := c.audit(t, 1); !found.Failed || len(found.Worse) != 1 || found.Worse[0].Value < 0.49 {
		t.Errorf("%+v", found)
	}
}

func TestAnAuditGoesOnWhileMaximaTurnUpButNotForEver(t *testing.T) {
	few, many := scene{f: func(y []float64) float64 { return max(bowl(y), 0.9-from(0.5, y)/4) }, top: all(2, 0)}.audit(t, 1), scene{f: ripples, top: all(4, 0)}.audit(t, 1)
	if few.Maxima != 2 || many.Worse != nil || many.Ascents < 2*few.Ascents || many.Ascents > 200 {
		t.Errorf("%d ascents found %d maxima of 2, and %d found %d of many", few.Ascents, few.Maxima, many.Ascents, many.Maxima)
	}
}

func TestSearchesKeepToTheirCost(t *testing.T) {
	shifted := func(y []float64, sample uint64) float64 { return bowl(y) - float64(sample) }
	for _, c := range []struct {
		name   string
		scene  scene
		search func(scene, *testing.T, uint64) Findings
		most   int64
	}{
		{"one coordinate", scene{f: bowl, top: all(1, 0)}, scene.audit, 160},
		{"tilted", scene{f: tilted, top: all(10, 0)}, scene.audit, 750},
		{"a crest", scene{f: func(y []float64) float64 { return -math.Abs(floats.Sum(y)) - from(0, y) }, top: all(6, 0)}, scene.audit, 950},
		{"ripples", scene{f: ripples, top: all(8, 0)}, scene.screen, 185},
		{"ripples, audited", scene{f: ripples, top: all(2, 0)}, scene.audit, 4500},
		{"many samples", scene{f: tilted, top: all(3, 0), samples: 40}, scene.audit, 7500},
		{"many scenarios", scene{scenarios: shifted, top: all(2, 0), samples: 100}, scene.audit, 10500},
		{"a long y", scene{f: tilted, top: all(60, 0), spent: 5000}, scene.audit, 2200},
		{"a long y, with slow ascents", scene{f: func(y []float64) float64 { return chain(0, y) }, top: all(60, 0), spent: 5000}, scene.audit, 2200},
		{"folds", scene{f: folds, top: all(8, 0)}, scene.audit, 1850},
		{"a screening at a long y", scene{f: bowl, top: all(60, 0), spent: 1000}, scene.screen, 30},
	} {
		if found := c.search(c.scene, t, 1); found.Worse != nil || found.Queries > c.most {
			t.Errorf("%s: %d queries found %+v", c.name, found.Queries, found.Worse)
		}
	}
}

func TestOnlyTheScenariosThatCanHoldXAreReturned(t *testing.T) {
	c := scene{samples: 30, top: all(1, 0), scenarios: func(y []float64, sample uint64) float64 { return bowl(y) + float64(sample) }}
	if worse := c.audit(t, 1).Worse; len(worse) != 2 || worse[0].Sample != 29 || worse[1].Sample != 28 {
		t.Errorf("%+v", worse)
	}
}
