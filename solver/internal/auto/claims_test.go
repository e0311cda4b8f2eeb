package auto_test

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/saddle/saddle/internal/testkit/known/published"
	"github.com/saddle/saddle/solver"
)

// This file has problems that draw a wrong verdict from a method which looks at one scale, or along the axes alone.

// trap is such a problem. Nil bounds leave a side free.
type trap struct {
	name             string
	f                func(x, y []float64, sample uint64) float64
	x0, xLo, xHi     []float64
	y0, yLo, yHi     []float64
	scenarios        int
	logScale         bool // for the first x
	least, tolerance float64
}

func traps() []trap {
	type vec = []float64
	bump := func(at float64) float64 { return math.Exp(-at * at) }
	decay := func(x, _ vec, _ uint64) (sum float64) {
		for t := range 10 {
			sum += square(x[0]*(1-math.Exp(-x[1]*float64(t))) - 5*(1-math.Exp(-0.7*float64(t))))
		}
		return sum
	}
	pole := func(v float64) float64 {
		if v >= 4 {
			return math.Inf(1)
		}
		return 1/v + 1/(4-v)
	}
	fit := published.All()[slices.IndexFunc(published.All(), func(p published.Problem) bool { return p.Name == "OET5" })]
	return []trap{
		{
			name: "a start far down a logarithmic scale", x0: vec{1e-12, 0}, xLo: vec{1e-12, -10}, xHi: vec{10, 10}, logScale: true,
			f: func(x, _ vec, _ uint64) float64 { return square(x[0]-3) + square(x[1]-1) },
		},
		{
			name: "a start far down, beside a y", x0: vec{1e-20, 0}, xLo: vec{1e-20, -10}, xHi: vec{10, 10}, logScale: true, y0: vec{0}, yLo: vec{-1}, yHi: vec{1}, least: 1,
			f: func(x, y vec, _ uint64) float64 { return square(x[0]-3) + square(x[1]-1+y[0]) },
		},
		{name: "a saddle with level axes", x0: vec{0, 0}, f: decay},
		{name: "a saddle in a corner", x0: vec{0, 0}, xLo: vec{0, 0}, xHi: vec{20, 5}, f: decay},
		{
			name: "a saddle beside a y", x0: vec{0, 0}, y0: vec{0}, yLo: vec{-1}, yHi: vec{1}, least: 1,
			f: func(x, y vec, _ uint64) float64 { return decay(x, nil, 0) + y[0] },
		},
		{
			name: "a saddle with rising axes", x0: vec{0, 0, 0}, least: -0.125,
			f: func(x, _ vec, _ uint64) float64 {
				return square(x[0]) + square(x[1]) + square(x[2]) - 3*x[0]*x[2] + square(square(x[0])) + square(square(x[2]))
			},
		},
		{name: "a product of three", x0: vec{0, 0, 0}, f: func(x, _ vec, _ uint64) float64 { return square(x[0]*x[1]*x[2] + 2) }},
		{
			name: "the top of a curved kink", x0: vec{1, 0}, xLo: vec{-3, -3}, xHi: vec{3, 3}, scenarios: 2, least: 1,
			f: func(x, _ vec, k uint64) float64 { return 2 + x[0] + (4*float64(k)-2)*(square(x[0])+square(x[1])-1) },
		},
		{
			name: "a small finite corner", x0: vec{3, 3}, xLo: vec{0.1, 0.1}, xHi: vec{20, 20}, y0: vec{1.25}, yLo: vec{0.5}, yHi: vec{2}, least: 1, tolerance: 1e-4,
			f: func(x, y vec, _ uint64) float64 {
				if y[0]*(x[0]+x[1]) >= 8 {
					return math.Inf(1)
				}
				return 1/x[0] + 1/x[1]
			},
		},
		{
			name: "two peaks in a wide range", x0: vec{0}, y0: vec{3}, yLo: vec{-1e4}, yHi: vec{1e4}, least: 2,
			f: func(x, y vec, _ uint64) float64 { return square(x[0]-1) + bump(y[0]-3) + 2*bump(y[0]+2) },
		},
		{
			name: "two peaks on a wide plane", x0: vec{0}, y0: vec{3, 3}, yLo: vec{-1e3, -1e3}, yHi: vec{1e3, 1e3}, least: 2,
			f: func(x, y vec, _ uint64) float64 {
				return square(x[0]-1) + bump(y[0]-3)*bump(y[1]-3) + 2*bump(y[0]+1)*bump(y[1])
			},
		},
		{
			name: "a scenario that bounds x", x0: vec{0.8, 0.5}, y0: vec{0.8}, yLo: vec{0}, yHi: vec{1}, scenarios: 2, least: -1,
			f: func(x, y vec, k uint64) float64 {
				sin, cos := math.Sincos(2 * math.Pi * y[0])
				return x[1] + 10*float64(k)*(-1-x[0]*cos-x[1]*sin)
			},
		},
		{
			name: "a pole in y", x0: vec{3.5}, xLo: vec{0.1}, xHi: vec{10}, y0: vec{1}, yLo: vec{0.5}, yHi: vec{1.5}, least: 4.0 / 3,
			f: func(x, y vec, _ uint64) float64 { return pole(x[0] * y[0]) },
		},
		{
			name: "a start beyond the pole", x0: vec{9}, xLo: vec{0.1}, xHi: vec{10}, y0: vec{1}, yLo: vec{0.5}, yHi: vec{1.5}, least: 4.0 / 3,
			f: func(x, y vec, _ uint64) float64 { return pole(x[0] * y[0]) },
		},
		{
			name: "an unstable corner that binds", x0: vec{1, 0}, xLo: vec{0, -5}, xHi: vec{10, 5}, y0: vec{0, 0, 0}, yLo: vec{-1, -1, -1}, yHi: vec{1, 1, 1},
			least: 0.1 - 4/1.3, tolerance: 1e-4,
			f: func(x, y vec, _ uint64) float64 {
				if x[0]*(1+0.1*(y[0]-y[1]+y[2])) > 4 {
					return math.Inf(1)
				}
				return square(x[1]-1) - x[0] + 0.1*y[1]
			},
		},
		{
			name: "a fit as its largest error", x0: fit.X0, least: fit.Optimum, tolerance: 1e-4 * fit.Optimum,
			f: func(x, _ vec, _ uint64) float64 { value, _ := fit.At(x, nil); return value },
		},
	}
}

// units are those in which a trap is posed: each number is offset + factor·(the trap's).
type units struct {
	x, y, f struct{ offset, factor float64 }
}

func drawUnits(seed uint64, shifted, rescaled bool) (u units) {
	rng := rand.New(rand.NewPCG(seed, 7))
	for _, one := range []*struct{ offset, factor float64 }{&u.x, &u.y, &u.f} {
		if one.factor = 1; rescaled {
			one.factor = math.Pow(10, 6*rng.Float64()-3)
		}
		if shifted {
			one.offset = one.factor * 200 * (rng.Float64() - 0.5)
		}
	}
	return u
}

func (p trap) pose(u units) solver.Problem {
	if p.logScale {
		u.x.offset = 0
	}
	convert := func(v []float64, offset, factor float64) (w []float64) {
		for _, at := range v {
			w = append(w, offset+factor*at)
		}
		return w
	}
	back := func(v []float64, offset, factor float64) []float64 {
		for i := range v {
			v[i] = (v[i] - offset) / factor
		}
		return v
	}
	inX := func(v []float64) []float64 { return convert(v, u.x.offset, u.x.factor) }
	inY := func(v []float64) []float64 { return convert(v, u.y.offset, u.y.factor) }
	posed := solver.Problem{X0: inX(p.x0), Y0: inY(p.y0), Samples: p.scenarios, WorstSample: p.scenarios > 0}
	posed.F = func(x, y []float64, sample uint64) float64 {
		return u.f.offset + u.f.factor*p.f(back(x, u.x.offset, u.x.factor), back(y, u.y.offset, u.y.factor), sample)
	}
	if p.xLo != nil {
		posed.XSet = solver.Box(inX(p.xLo), inX(p.xHi))
	}
	if p.yLo != nil {
		posed.YSet = solver.Box(inY(p.yLo), inY(p.yHi))
	}
	if p.logScale {
		posed.XVariables = make([]solver.Variable, len(p.x0))
		posed.XVariables[0].Log = true
	}
	return posed
}

// withRequirement gives a problem a second output, whose bound never binds.
func withRequirement(p solver.Problem) solver.Problem {
	f := p.F
	p.F, p.Outputs, p.Minimize, p.Require = nil, []string{"f", "spare"}, []string{"f"}, []solver.Requirement{solver.AtMost("spare", 1)}
	p.Evaluate = func(x, y []float64, sample uint64, out []float64) error {
		out[0], out[1] = f(x, y, sample), 0
		return nil
	}
	return p
}

func TestTrapsDrawNoFalseClaim(t *testing.T) {
	seeds := uint64(10)
	if testing.Short() {
		seeds = 1
	}
	for _, p := range traps() {
		for _, form := range []struct {
			name                       string
			shifted, rescaled, several bool
		}{{"as it is", false, false, false}, {"shifted", true, false, false}, {"rescaled", false, true, false}, {"both", true, true, false}, {"with a requirement", false, false, true}} {
			t.Run(fmt.Sprint(p.name, "/", form.name), func(t *testing.T) {
				for seed := range seeds {
					u := drawUnits(seed, form.shifted, form.rescaled)
					posed := p.pose(u)
					if form.several {
						posed = withRequirement(posed)
					}
					res, err := solver.Solve(t.Context(), posed, solver.Options{Seed: seed, MaxQueries: 50_000})
					value, ended := (res.Value-u.f.offset)/u.f.factor, res.Converged || res.Stop == solver.StopPrecision
					if err != nil || !ended || !(math.Abs(value-p.least) <= max(p.tolerance, 1e-6)) {
						t.Errorf("seed %d: %s after %d queries at %v, want %v; %v %.3g", seed, res.Stop, res.Queries, value, p.least, err, u)
					}
				}
			})
		}
	}
}

// Far from its hill the requirement is level, and there the objective is far lower.
func TestALevelViolationDoesNotDrawTheRunBack(t *testing.T) {
	for seed := range uint64(8) {
		res, _ := solve(t, solver.Problem{
			X0: []float64{0, 0}, XSet: solver.Box(all(2, -1e5), all(2, 1e5)),
			Outputs: []string{"f", "g"}, Minimize: []string{"f"}, Require: []solver.Requirement{solver.AtLeast("g", 0.5e6)},
			Evaluate: func(x, _ []float64, _ uint64, out []float64) error {
				out[0], out[1] = 1e7+1e3*x[0], 1e6*math.Exp(-(square(x[0]/1e3-50)+square(x[1]/1e3-30))/200)
				return nil
			},
		}, solver.Options{Seed: seed})
		if want := 1e6 * (60 - math.Sqrt(200*math.Ln2)); !res.Feasible || math.Abs(res.Value-want) > 1e-6*want {
			t.Errorf("seed %d: %s at %v, want %v", seed, res.Stop, res.Value, want)
		}
	}
}
