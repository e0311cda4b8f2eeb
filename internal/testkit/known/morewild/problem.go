// Package morewild holds the 53 problems of Moré and Wild, "Benchmarking
// Derivative-Free Optimization Algorithms" (SIAM J. Optim. 20, 2009), in their
// four forms and rounded to six digits.
package morewild

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/saddle/saddle/internal/testkit/known"
)

// Form is a way to make one value of a list of residuals.
type Form string

// The forms. The last three disturb the smooth one.
const (
	Smooth    Form = "smooth"  // the sum of squares
	Nondiff   Form = "nondiff" // the sum of absolute values
	Wild3     Form = "wild3"   // a fixed ripple of 0.1%
	Noisy3    Form = "noisy3"  // a random error of 0.1% in each residual
	SixDigits Form = "digits6" // six significant digits
)

// Forms returns every form.
func Forms() []Form { return []Form{Smooth, Nondiff, Wild3, Noisy3, SixDigits} }

// disturbance is the relative size of the ripple, and of the noise.
const disturbance = 1e-3

// Problem is a function in some form, with a start.
type Problem struct {
	Name string
	X0   []float64

	// Best is the least true value that other solvers reach from X0.
	Best float64

	form     Form
	function function
	original func(x []float64) []float64 // undoes a change of variables
}

// Suite returns the problems in one form, in their published order.
func Suite(form Form) []Problem {
	var suite []Problem
	for i, e := range entries() {
		p := Problem{
			Name: fmt.Sprintf("%d %s, n = %d", i+1, e.name, len(e.start)),
			X0:   e.start, Best: e.leastSquares,
			form: form, function: e.function, original: slices.Clone[[]float64],
		}
		if floats.Scale(e.factor, p.X0); e.factor != 1 {
			p.Name += ", far"
		}
		if form == Nondiff {
			p.Best = e.leastAbsolute
		}
		suite = append(suite, p)
	}
	return suite
}

// Changed returns the problem in other variables. Each is shifted by up to the
// size of its start or 1, mirrored half of the time, and scaled by 0.1 to 10.
func (p Problem) Changed(rng *rand.Rand) Problem {
	n, before := len(p.X0), p.original
	shift := terms(n, func(k int, _ float64) float64 { return symmetric(rng) * max(math.Abs(p.X0[k]), 1) })
	scale := terms(n, func(int, float64) float64 { return math.Copysign(math.Pow(10, symmetric(rng)), symmetric(rng)) })
	p.X0 = terms(n, func(k int, _ float64) float64 { return (p.X0[k] + shift[k]) * scale[k] })
	p.original = func(x []float64) []float64 {
		return before(terms(n, func(k int, _ float64) float64 { return x[k]/scale[k] - shift[k] }))
	}
	return p
}

// symmetric draws evenly from −1 to 1.
func symmetric(rng *rand.Rand) float64 { return 2*rng.Float64() - 1 }

// Values returns what a solver sees at x, and the true value: that without
// ripple, noise or rounding. Noise comes from rng, so it is new at each call.
func (p Problem) Values(x []float64, rng *rand.Rand) (seen, truth float64) {
	x = p.original(x)
	if p.form == Nondiff && p.function.positive {
		x = terms(len(x), func(k int, _ float64) float64 { return max(x[k], 0) })
	}
	r := p.function.residuals(x)
	squares := floats.Dot(r, r)
	switch p.form {
	case Nondiff:
		absolute := floats.Norm(r, 1)
		return absolute, absolute
	case Wild3:
		return squares * (1 + disturbance*ripple(x)), squares
	case Noisy3:
		return sum(len(r), func(k int, _ float64) float64 { return sq(r[k] * (1 + disturbance*symmetric(rng))) }), squares
	case SixDigits:
		return known.Round(squares, 6), squares
	}
	return squares, squares
}

// ripple lies between −1 and 1.
func ripple(x []float64) float64 {
	t := 0.9*math.Sin(100*floats.Norm(x, 1))*math.Cos(100*floats.Norm(x, math.Inf(1))) + 0.1*math.Cos(floats.Norm(x, 2))
	return t * (4*sq(t) - 3)
}
