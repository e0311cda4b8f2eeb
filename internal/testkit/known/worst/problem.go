// Package worst holds min-max problems whose worst cases compete. Each has its
// least Φ, and an oracle for Φ that does not use the solver and is good to 1e-9.
package worst

import (
	"cmp"
	"math"
	"math/rand/v2"
	"slices"

	"github.com/saddle/saddle/internal/testkit/known"
	"github.com/saddle/saddle/solver"
)

const (
	exactTolerance   = 1e-6 // the gap allowed where F has all its digits
	roundedTolerance = 1e-3 // the gap allowed where F is rounded, as a share of Φ*
)

type (
	vec       = []float64
	objective = func(x, y vec) float64
	oracle    = func(x vec) (y vec)
)

// Problem is a min-max problem with a known answer.
type Problem struct {
	Name    string
	Optimum float64   // Φ*
	Answer  []float64 // an x at which Φ is Φ*

	// Starts is the number of starts that a run needs. It is zero where Φ has
	// one local minimum.
	Starts int

	// WorstSample says that f is the largest of the samples, not their mean.
	WorstSample bool

	x, y    region
	f       objective
	worst   oracle      // a y at which f(x, ·) is largest
	samples []objective // the parts of f, if it has any
	digits  int         // the significant digits of F, if it is rounded
}

// Suite returns the problems on which the auto method is developed.
func Suite() []Problem {
	return slices.Concat(designs(), miyagi(), rustemHowe(), finiteMaxima(), changed(), convexInY(), peaked(), onOtherSets(), sampled())
}

// Named returns a problem of [Suite]. It panics if there is none of that name.
func Named(name string) Problem {
	for _, p := range Suite() {
		if p.Name == name {
			return p
		}
	}
	panic("worst: no problem is named " + name)
}

// Pose returns what the solver gets: F and the sets, with a random start.
func (p Problem) Pose(seed uint64) (solver.Problem, solver.Options) {
	rng := rand.New(rand.NewPCG(seed, 3))
	return solver.Problem{
		F: p.query, Samples: len(p.samples), WorstSample: p.WorstSample,
		X0: p.x.draw(rng), XSet: p.x.set,
		Y0: p.y.draw(rng), YSet: p.y.set,
	}, solver.Options{Seed: seed, Starts: p.Starts}
}

func (p Problem) query(x, y vec, sample uint64) float64 {
	f := p.f
	if p.samples != nil {
		f = p.samples[sample]
	}
	if p.digits > 0 {
		return known.Round(f(x, y), p.digits)
	}
	return f(x, y)
}

// Phi returns the largest f at x, before any rounding.
func (p Problem) Phi(x []float64) float64 { return p.f(x, p.worst(x)) }

// Tolerance returns the most by which Φ may exceed Φ* at a right answer.
func (p Problem) Tolerance() float64 {
	if p.digits > 0 {
		return roundedTolerance * math.Abs(p.Optimum)
	}
	return exactTolerance
}

// by gives the problem an oracle that searches its f and its set.
func (p Problem) by(search search) Problem {
	f, set := p.f, p.y
	p.worst = func(x vec) vec { return search(func(y vec) float64 { return f(x, y) }, set) }
	return p
}

// meanOf makes f the mean of n samples.
func (p Problem) meanOf(n int, sample func(k int) objective) Problem {
	samples := tabulate(n, sample)
	p.samples = samples
	p.f = func(x, y vec) float64 {
		return sum(n, func(k int) float64 { return samples[k](x, y) }) / float64(n)
	}
	return p
}

// worstOf makes f the largest of n scenarios, each of which the oracle searches.
func (p Problem) worstOf(n int, search search, scenario func(k int) objective) Problem {
	scenarios, set := tabulate(n, scenario), p.y
	p.samples, p.WorstSample = scenarios, true
	p.f = func(x, y vec) float64 {
		return slices.Max(tabulate(n, func(k int) float64 { return scenarios[k](x, y) }))
	}
	p.worst = func(x vec) vec {
		peaks := tabulate(n, func(k int) peak {
			y := search(func(y vec) float64 { return scenarios[k](x, y) }, set)
			return peak{y, scenarios[k](x, y)}
		})
		return slices.MaxFunc(peaks, func(a, b peak) int { return cmp.Compare(a.value, b.value) }).at
	}
	return p
}
