package solver_test

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/saddle/saddle/kernels"
	"github.com/saddle/saddle/solver"
)

// inUnitBox returns a problem with no x, and m coordinates in [−1, 1], whose outputs must all be at most 0.
func inUnitBox(m int, outputs ...func(y []float64) float64) solver.Problem {
	p := solver.Problem{
		Y0: make([]float64, m), YSet: cube(m, -1, 1),
		Evaluate: func(_, y []float64, _ uint64, values []float64) error {
			for k, f := range outputs {
				values[k] = f(y)
			}
			return nil
		},
	}
	for k := range outputs {
		p.Outputs = append(p.Outputs, fmt.Sprint("f", k))
		p.Require = append(p.Require, solver.AtMost(p.Outputs[k], 0))
	}
	return p
}

func analyzed(t *testing.T, p solver.Problem, o solver.Options) solver.Analysis {
	t.Helper()
	a, err := solver.Analyze(t.Context(), p, o)
	if err != nil {
		t.Fatal(err)
	}
	return a
}

func sumOf(terms []float64) (sum float64) {
	for _, v := range terms {
		sum += v
	}
	return sum
}

func productOf(terms []float64) float64 {
	product := 1.0
	for _, v := range terms {
		product *= 1 + float64(0.6*v)
	}
	return product
}

// risingForms rise in each of their terms, which lie in [−1, 1].
var risingForms = map[string]func(terms []float64) float64{
	"sum":         sumOf,
	"product":     productOf,
	"exponential": func(u []float64) float64 { return math.Exp(sumOf(u)) },
	"saturating":  func(u []float64) float64 { return math.Tanh(sumOf(u) / math.Sqrt(float64(len(u)))) },
	"ratio": func(u []float64) float64 {
		half := len(u) / 2
		return productOf(u[half:]) / (float64(half) + 0.1 - sumOf(u[:half]))
	},
	"six digits": func(u []float64) float64 { return math.Round(1e4*(50+sumOf(u))) / 1e4 },
	"sparse":     func(u []float64) float64 { return productOf(u[:min(len(u), 3)]) },
	"larger of two": func(u []float64) float64 {
		half := len(u) / 2
		return max(1+sumOf(u[:half])/float64(half+1), sumOf(u[half:]))
	},
	"in pairs": func(u []float64) float64 {
		sum := u[len(u)-1]
		for i := 1; i < len(u); i += 2 {
			sum += max(u[i-1], 0) * max(u[i], 0)
		}
		return sum
	},
	"smaller of two": func(u []float64) float64 { return min(sumOf(u[:len(u)/2]), 1+sumOf(u[len(u)/2:])/8) },
}

// monotone returns a form of randomly ordered, weighted and signed coordinates, and its highest value.
func monotone(rng *rand.Rand, m int, form func([]float64) float64) (f func([]float64) float64, highest float64) {
	order, weights, top := rng.Perm(m), make([]float64, m), make([]float64, m)
	for i := range weights {
		top[i] = 0.05 + 0.95*rng.Float64()
		weights[i] = math.Copysign(top[i], rng.NormFloat64())
	}
	return func(y []float64) float64 {
		terms := make([]float64, m)
		for i, at := range order {
			terms[i] = weights[i] * y[at]
		}
		return form(terms)
	}, form(top)
}

func TestAnalyzeFindsMonotoneWorstCasesWithinItsAllowance(t *testing.T) {
	for name, form := range risingForms {
		for _, m := range []int{1, 2, 3, 5, 8, 20, 60} {
			for _, count := range []int{1, 3, 12, 6 * m} {
				// Parts that take turns need runs for each output, so many of those cost more.
				turns := name == "larger of two" || name == "smaller of two" || name == "in pairs"
				if count > 12 && (turns || m > 20 && name != "ratio") {
					continue
				}
				rng := rand.New(rand.NewPCG(uint64(m), uint64(count)))
				outputs, highest := make([]func([]float64) float64, count), make([]float64, count)
				for k := range outputs {
					outputs[k], highest[k] = monotone(rng, m, form)
				}
				a := analyzed(t, inUnitBox(m, outputs...), solver.Options{Seed: uint64(m)})
				if a.Queries > int64(10*m+30) && (!turns || count < 12) || a.Stop != solver.StopConverged {
					t.Errorf("%s, %d outputs of %d: %s after %d queries", name, count, m, a.Stop, a.Queries)
				}
				for k, o := range a.Outputs {
					if math.Abs(o.Worst-highest[k]) > 1e-9*math.Abs(highest[k]) || o.Worst != outputs[k](o.Y) || o.Margin != -o.Worst {
						t.Errorf("%s, %d outputs of %d: %s is %v, want %v", name, count, m, o.Name, o.Worst, highest[k])
						break
					}
				}
			}
		}
	}
}

func TestAnalyzeFindsWorstCasesInsideTheBox(t *testing.T) {
	for _, c := range []struct {
		name    string
		f       func(y []float64) float64 // of two coordinates, to which the others add up to 0.1 each
		highest float64
	}{
		{"a peak", func(y []float64) float64 { return -square(y[0]-0.3) - square(y[1]+0.4) }, 0},
		{"a peak near a bound", func(y []float64) float64 { return y[1] - square(y[0]-0.9) }, 1},
		{"a peak that only a corner has", func(y []float64) float64 { return 3*y[0] + y[1] - y[0]*square(y[1]) }, 3.25},
		{"a wave", func(y []float64) float64 { return math.Sin(4*y[0]) + 0.5*y[1] }, 1.5},
		{"a kink", func(y []float64) float64 { return y[1] - math.Abs(y[0]-0.37) }, 1},
		{"signs that change", func(y []float64) float64 { return 0.1*y[0] + 0.2*y[1] - y[0]*y[1] }, 1.1},
		{"no effect alone", func(y []float64) float64 { return -y[0] * y[1] }, 1},
		{"a bowl", func(y []float64) float64 { return square(y[0]-y[1]+0.1) + 0.3*y[0] }, 4.71},
	} {
		for _, m := range []int{2, 5, 20} {
			for _, others := range []int{0, 8} {
				rng := rand.New(rand.NewPCG(uint64(m), 1))
				outputs := make([]func([]float64) float64, others+1)
				for k := range others {
					outputs[k], _ = monotone(rng, m, productOf)
				}
				outputs[others] = func(y []float64) float64 { return c.f(y) + 0.1*sumOf(y[2:]) }
				a := analyzed(t, inUnitBox(m, outputs...), solver.Options{})
				if o, want := a.Outputs[others], c.highest+0.1*float64(m-2); math.Abs(o.Worst-want) > 1e-5 {
					t.Errorf("%s in %d coordinates, beside %d outputs: the worst is %v, want %v", c.name, m, others, o.Worst, want)
				}
			}
		}
	}
}

// jitter is noise in [−1, 1) that depends on the point alone.
func jitter(y []float64) float64 {
	return 2*rand.New(rand.NewPCG(math.Float64bits(productOf(y)), 1)).Float64() - 1
}

// Noise moves an output both ways along a coordinate that has no effect, which is no reason for an audit.
func TestAnalyzeTakesNoiseForNoise(t *testing.T) {
	within := 0
	for seed := range uint64(20) {
		f, highest := monotone(rand.New(rand.NewPCG(seed, 2)), 6, func(u []float64) float64 { return 10 + sumOf(u[:3]) + 1e-3*jitter(u) })
		a := analyzed(t, inUnitBox(6, f), solver.Options{Seed: seed})
		if math.Abs(a.Outputs[0].Worst-highest) > 2e-3 {
			t.Errorf("the worst is %v, want %v", a.Outputs[0].Worst, highest)
		}
		if a.Queries <= 10*6+30 {
			within++
		}
	}
	if within < 17 {
		t.Errorf("only %d of 20 analyses kept to the allowance", within)
	}
}

// Each of some coordinates is lost in the noise, but together they show, in the same runs again and again.
func TestAnalyzeEndsWhereOnlySumsAreAboveTheNoise(t *testing.T) {
	f, highest := monotone(rand.New(rand.NewPCG(3, 99)), 30, func(u []float64) float64 { return (10 + sumOf(u[:15])) * (1 + 1e-4*jitter(u)) })
	p := inUnitBox(30, f)
	for i := range p.Y0 {
		p.Y0[i] = float64(i%3-1)*.999 + 0.001
	}
	a := analyzed(t, p, solver.Options{Seed: 3, Progress: func(now solver.Progress) {
		if now.Iterations > 1000 {
			panic("the search goes in a circle")
		}
	}})
	if math.Abs(a.Outputs[0].Worst/highest-1) > 1e-3 {
		t.Errorf("the worst is %v, want %v", a.Outputs[0].Worst, highest)
	}
}

// Each output has a worst case that only one part of the search finds.
func TestAnalyzeIsNotMisled(t *testing.T) {
	const m = 20
	for _, c := range []struct {
		name    string
		f       func(y []float64) float64
		highest float64
		others  int // outputs that are nearer to their limits
		budget  int64
	}{
		{"a rise at the opposite corner", func(y []float64) float64 { return sumOf(y) + 10*max(-15-sumOf(y), 0) }, 30, 0, 0},
		{"a peak near a bound, in an output with room", func(y []float64) float64 { return sumOf(y[1:]) - square(y[0]-0.9) - 119 }, -100, 100, 0},
		{"a second peak, small beside the rest", func(y []float64) float64 {
			return sumOf(y[1:]) + max(-0.1*y[0]*y[0], 0.1-5*square(y[0]-0.8))
		}, 19.1, 0, 0},
		{"a gain times an offset, on a budget", func(y []float64) float64 { return (y[0] - y[1]) * productOf(y[2:]) }, 2 * math.Pow(1.6, m-2), 0, 10*m + 30},
		{"pairs that act together", func(y []float64) float64 {
			turned := slices.Clone(y)
			for i := 0; i < m; i += 2 {
				turned[i] = -y[i]
			}
			return risingForms["in pairs"](turned)
		}, m/2 + 1, 0, 0},
	} {
		for seed := range uint64(5) {
			rng, outputs := rand.New(rand.NewPCG(seed, 3)), make([]func([]float64) float64, c.others+1)
			for k := range c.others {
				outputs[k], _ = monotone(rng, m, sumOf)
			}
			outputs[c.others] = c.f
			a := analyzed(t, inUnitBox(m, outputs...), solver.Options{Seed: seed, MaxQueries: c.budget})
			wantClose(t, c.name, []float64{a.Outputs[c.others].Worst / c.highest}, 1)
		}
	}
}

// Like most circuits, these are nearly linear, but their weaker coordinates turn from one corner to another.
func TestAnalyzeMatchesEnumerationOnWeakInteractions(t *testing.T) {
	const m, count = 12, 6
	var missed []string
	for seed := range uint64(20) {
		rng, outputs := rand.New(rand.NewPCG(seed, m)), make([]func([]float64) float64, count)
		for k := range outputs {
			var weights [m][1 + m]float64
			for i := range m * (1 + m) {
				weights[i/(1+m)][i%(1+m)] = rng.NormFloat64()
			}
			outputs[k] = func(y []float64) (sum float64) {
				for i, row := range weights {
					sum += y[i] * (row[0] + 0.1/math.Sqrt(m)*kernels.Dot(row[1:], y))
				}
				return sum
			}
		}
		a := analyzed(t, inUnitBox(m, outputs...), solver.Options{Seed: seed})
		for k, o := range a.Outputs {
			highest, y := math.Inf(-1), make([]float64, m)
			for corner := range 1 << m {
				for i := range y {
					y[i] = float64(2*(corner>>i&1) - 1)
				}
				highest = max(highest, outputs[k](y))
			}
			if o.Worst < highest*(1-5e-4) {
				missed = append(missed, fmt.Sprintf("seed %d: %s is %v, but a corner has %v", seed, o.Name, o.Worst, highest))
			}
		}
	}
	// One of the 120 has a worse corner that no move of one coordinate leads to.
	if len(missed) > 1 {
		t.Error(strings.Join(missed, "\n"))
	}
}

func TestSharesOfCoordinatesThatDoNothingAlone(t *testing.T) {
	o := analyzed(t, inUnitBox(3, func(y []float64) float64 { return min(y[0], y[1]) + y[2] }), solver.Options{}).Outputs[0]
	wantClose(t, "the shares", o.Shares, 0.25, 0.25, 0.5)
}

func TestAnalyzeSaysWhatItLeftOut(t *testing.T) {
	rng, many := rand.New(rand.NewPCG(1, 1)), make([]func([]float64) float64, 20)
	for k := range many {
		many[k], _ = monotone(rng, 10, sumOf)
	}
	for want, p := range map[string]solver.Problem{
		"":                             inUnitBox(10, sumOf),
		"beside the worst corner of":   inUnitBox(10, many...),
		"some y move f0 only together": inUnitBox(4, func(y []float64) float64 { return y[0] + max(y[1]+y[2]-1, 0) }),
	} {
		if got := analyzed(t, p, solver.Options{}).Audit; !got.Done || !strings.Contains(got.Unchecked, want) || (want == "") != (got.Unchecked == "") {
			t.Errorf("got %q, want %q", got, want)
		}
	}
}

// The bump touches no axis and no corner, so only the points that are spread over the box meet it.
func TestAnalyzeFindsABumpOnASlope(t *testing.T) {
	f := func(y []float64) float64 {
		return 0.1*sumOf(y) + math.Exp(-30*(square(y[0]+0.55)+square(y[1]-0.55)))
	}
	found := 0
	for seed := range uint64(20) {
		if analyzed(t, inUnitBox(2, f), solver.Options{Seed: seed}).Outputs[0].Worst > 1 {
			found++
		}
	}
	if found < 18 {
		t.Errorf("the bump was found on %d of 20 seeds", found)
	}
}

func wantClose(t *testing.T, what string, got []float64, want ...float64) {
	t.Helper()
	if !slices.EqualFunc(got, want, func(a, b float64) bool { return a == b || math.Abs(a-b) < 1e-6 }) {
		t.Errorf("%s: got %v, want %v", what, got, want)
	}
}

func TestAnalyzeReportsEachOutput(t *testing.T) {
	p := solver.Problem{
		X0: []float64{10}, XSet: solver.Box([]float64{0}, []float64{1}), // the design is not moved into its bounds
		Y0: []float64{0, 0, 2}, YSet: solver.Box([]float64{-1, -1, 1}, []float64{1, 1, 4}),
		YVariables: []solver.Variable{{}, {}, {Log: true}},
		Outputs:    []string{"cost", "gain", "band", "aside", "joint"},
		Minimize:   []string{"cost", "joint"}, Maximize: []string{"gain"},
		Require: []solver.Requirement{solver.AtLeast("band", -3), solver.AtMost("band", 9)},
		Evaluate: func(x, y []float64, _ uint64, out []float64) error {
			copy(out, []float64{x[0] + y[0] - 3*y[1], y[0] + y[2], 4 * y[1], -y[2], y[0] * y[1]})
			return nil
		},
	}
	a := analyzed(t, p, solver.Options{})
	for k, want := range [][]float64{ // nominal, worst, margin, shares
		{10, 14, 0, 0.25, 0.75, 0}, {2, 0, 0, 0.5, 0, 0.5}, {0, -4, -1, 0, 1, 0}, {-2, -1, 0, 0, 0, 1}, {0, 1, 0, 0.5, 0.5, 0},
	} {
		o := a.Outputs[k]
		wantClose(t, o.Name, append([]float64{o.Nominal, o.Worst, o.Margin}, o.Shares...), want...)
		if o.Required != (k == 2) || o.Monotone != (k < 4) {
			t.Errorf("got %+v", o)
		}
	}
	wantClose(t, "the ends of the cost", slices.Concat(a.Outputs[0].AtLower, a.Outputs[0].AtUpper), 9, 13, 10, 11, 7, 10)
	if a.Feasible || !a.Audit.Done || a.Yield != nil {
		t.Errorf("got %+v", a)
	}
}

func TestAnalyzeTakesOneValueInAnySet(t *testing.T) {
	f := func(_, y []float64, sample uint64) float64 {
		return float64(sample) + 3*y[0] + 4*y[1] - (y[0]*y[0]+y[1]*y[1])/2
	}
	for name, c := range map[string]struct {
		p     solver.Problem
		worst float64
	}{
		"box":       {solver.Problem{YSet: solver.Box([]float64{-1, -1}, []float64{1, 1})}, 6},
		"ball":      {solver.Problem{YSet: solver.Ball(nil, 1)}, 4.5},
		"simplex":   {solver.Problem{YSet: solver.Simplex()}, 3.5},
		"open":      {solver.Problem{}, 12.5},
		"normal":    {solver.Problem{YVariables: []solver.Variable{{Sigma: 1. / 3}, {Sigma: 1. / 3}}}, 6},
		"mean":      {solver.Problem{Samples: 3}, 13.5},
		"scenarios": {solver.Problem{Samples: 3, WorstSample: true}, 14.5},
	} {
		c.p.F, c.p.Y0 = f, []float64{0, 0}
		o := analyzed(t, c.p, solver.Options{}).Outputs[0]
		wantClose(t, name, []float64{o.Worst, sumOf(o.Shares)}, c.worst, 1)
	}
	rising := solver.Problem{F: func(_, y []float64, _ uint64) float64 { return y[0] }, Y0: []float64{0}}
	if a := analyzed(t, rising, solver.Options{}); a.Stop != solver.StopUnbounded {
		t.Errorf("with no end to y: %+v", a)
	}
	alone := solver.Problem{F: func(x, _ []float64, _ uint64) float64 { return x[0] }, X0: []float64{7}}
	if a := analyzed(t, alone, solver.Options{}); a.Queries != 1 || a.Outputs[0].Worst != 7 || a.Audit.String() != "" {
		t.Errorf("with no y: %+v", a)
	}
}

// The scenario that is worst at nominal is not the worst in the end, and each has its own corner.
func TestAnalyzeSearchesEveryScenario(t *testing.T) {
	p := inUnitBox(2, nil)
	p.Samples, p.WorstSample = 3, true
	p.Evaluate = func(_, y []float64, sample uint64, out []float64) error {
		out[0] = []float64{-0.1 + 0.1*y[0], -1 - 2*y[0], -1 + 2*y[1]*1.25}[sample]
		return nil
	}
	a := analyzed(t, p, solver.Options{Yield: 4000})
	o := a.Outputs[0]
	wantClose(t, "the worst", []float64{o.Worst, o.Nominal, float64(o.Sample)}, 1.5, -1, 2)
	if y := a.Yield; !(y.Low < 0.75*0.7 && 0.75*0.7 < y.High) {
		t.Errorf("the yield over all scenarios is %v to %v", y.Low, y.High)
	}
}

func TestAnalyzeTellsInfinityFromFailure(t *testing.T) {
	beyond := func(v float64) func([]float64) float64 {
		return func(y []float64) float64 {
			if y[0]+y[1] > 1 {
				return v
			}
			return y[0] + y[1] - 5
		}
	}
	named := inUnitBox(2, sumOf, beyond(math.Inf(1)), beyond(math.Inf(-1)))
	a := analyzed(t, named, solver.Options{StopOnFailure: true})
	if a.Outputs[0].Worst != 2 || a.Outputs[1].Worst != math.Inf(1) || a.Outputs[2].Worst > -4 || a.Failures != 0 || a.Stop != solver.StopConverged {
		t.Errorf("with infinite outputs: %+v", a)
	}
	unnamed := solver.Problem{Y0: named.Y0, YSet: named.YSet, F: func(_, y []float64, _ uint64) float64 { return beyond(math.Inf(1))(y) }}
	if a = analyzed(t, unnamed, solver.Options{}); a.Outputs[0].Worst != math.Inf(1) || a.Failures != 0 {
		t.Errorf("with one infinite value: %+v", a)
	}

	failing := inUnitBox(2, beyond(math.NaN()))
	a = analyzed(t, failing, solver.Options{Yield: 2000})
	if y := a.Yield; a.Stop != solver.StopUnverified || y.Failed != y.Units-y.Passed || math.Abs(y.Estimate-0.875) > 0.03 || a.Failures <= int64(y.Failed) {
		t.Errorf("with NaN: %s, %d failures, and %d of %d units failed", a.Stop, a.Failures, y.Failed, y.Units)
	}
	if !strings.Contains(a.Audit.Unchecked, "no value") || !strings.Contains(a.LastFailure.Error(), "f0 is NaN") {
		t.Errorf("with NaN: %q, %v", a.Audit, a.LastFailure)
	}
	if _, err := solver.Analyze(t.Context(), failing, solver.Options{StopOnFailure: true}); err == nil {
		t.Error("a failure did not stop the analysis")
	}
	failing.Y0 = []float64{1, 1}
	if _, err := solver.Analyze(t.Context(), failing, solver.Options{}); err == nil || !strings.Contains(err.Error(), "nominal") {
		t.Errorf("with a nominal point that fails: %v", err)
	}
}

func TestYieldIntervalCoversAKnownYield(t *testing.T) {
	normal := func(z float64) float64 { return math.Erfc(-z/math.Sqrt2) / 2 }
	for _, c := range []struct {
		name                 string
		sigma, bound         float64 // y is within ±bound
		limit, yield, atMost float64 // y must be at most limit
	}{
		{"half", 0, 1, 0, 0.5, 0.99},
		{"near 1", 0, 1, 0.98, 0.99, 1},
		{"nearer 1", 0, 1, 0.998, 0.999, 1},
		{"near 0", 0, 1, -0.99, 0.005, 1},
		{"normal", 0.5, math.Inf(1), 0.6, normal(1.2), 0.99},
		{"normal, cut off", 1, 1, 0.4, (normal(0.4) - normal(-1)) / (normal(1) - normal(-1)), 0.99},
	} {
		p := inUnitBox(1, func(y []float64) float64 { return y[0] - c.limit })
		p.YSet, p.YVariables = solver.Box([]float64{-c.bound}, []float64{c.bound}), []solver.Variable{{Sigma: c.sigma}}
		covered := 0
		for seed := range uint64(200) {
			if y := analyzed(t, p, solver.Options{Seed: seed, Yield: 400}).Yield; y.Low <= c.yield && c.yield <= y.High {
				covered++
			}
		}
		if covered < 182 || float64(covered) > 200*c.atMost {
			t.Errorf("%s: %d of 200 intervals cover the yield", c.name, covered)
		}
	}
}

func TestAnalyzeRefuses(t *testing.T) {
	for want, change := range map[string]func(*solver.Problem, *solver.Options){
		"needs a requirement":       func(p *solver.Problem, _ *solver.Options) { p.Require = nil },
		"distribution for y0":       func(p *solver.Problem, _ *solver.Options) { p.YSet = nil },
		"no other kind of set":      func(p *solver.Problem, _ *solver.Options) { p.YSet = solver.Ball(nil, 1) },
		"negative":                  func(_ *solver.Problem, o *solver.Options) { o.Yield = -1 },
		"a stream":                  func(p *solver.Problem, _ *solver.Options) { p.Samples = solver.Online },
		`no output is named "gain"`: func(p *solver.Problem, _ *solver.Options) { p.Maximize = []string{"gain"} },
		"standard deviation -1":     func(p *solver.Problem, _ *solver.Options) { p.YVariables = []solver.Variable{{Sigma: -1}} },
		"N is 2.5, which is not one": func(p *solver.Problem, _ *solver.Options) {
			p.X0, p.XVariables = []float64{2.5}, []solver.Variable{{Name: "N", Values: []float64{2, 3}}}
		},
	} {
		p, o := inUnitBox(1, sumOf), solver.Options{Yield: 10}
		change(&p, &o)
		if a, err := solver.Analyze(t.Context(), p, o); err == nil || !strings.Contains(err.Error(), want) || a.Stop != solver.StopFailed {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}
