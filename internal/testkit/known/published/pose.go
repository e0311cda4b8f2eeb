package published

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"

	"github.com/saddle/saddle/solver"
)

// Tolerance is the relative error in the value, and the violation, within which a point is solved.
const Tolerance = 1e-6

// Start returns the source's start for seed 0. Other seeds move each variable by up to half its size, within the bounds.
func (p Problem) Start(seed uint64) []float64 {
	x, rng := slices.Clone(p.X0), rand.New(rand.NewPCG(seed, 1))
	for i, at := range x {
		lo, hi := math.Inf(-1), math.Inf(1)
		if p.XLo != nil {
			lo, hi = p.XLo[i], p.XHi[i]
		}
		if seed > 0 {
			at += (rng.Float64() - 0.5) * min(max(math.Abs(at), 1), hi-lo)
		}
		x[i] = min(max(at, lo), hi)
	}
	return x
}

// Pose returns the problem as a user would write it, with outputs f0, f1, …, g0, … and h0, ….
func (p Problem) Pose(seed uint64) (solver.Problem, solver.Options) {
	posed := solver.Problem{X0: p.Start(seed), Y0: p.Y0(), Samples: 1}
	if p.XLo != nil {
		posed.XSet = solver.Box(p.XLo, p.XHi)
	}
	if p.YLo != nil {
		posed.YSet = solver.Box(p.YLo, p.YHi)
	}
	f, g, h := p.Eval(posed.X0, posed.Y0)
	name := func(letter string, i int) string {
		posed.Outputs = append(posed.Outputs, fmt.Sprint(letter, i))
		return posed.Outputs[len(posed.Outputs)-1]
	}
	for i := range f {
		posed.Minimize = append(posed.Minimize, name("f", i))
	}
	for i := range g {
		posed.Require = append(posed.Require, solver.AtMost(name("g", i), 0))
	}
	for i := range h {
		posed.Require = append(posed.Require, solver.EqualTo(name("h", i), 0))
	}
	posed.Evaluate = func(x, y []float64, _ uint64, out []float64) error {
		f, g, h := p.Eval(x, y)
		copy(out, slices.Concat(f, g, h))
		return nil
	}
	return posed, solver.Options{Seed: seed, Workers: 1, MaxQueries: 50_000}
}

// Solved reports whether a value and a violation are within the tolerance.
func (p Problem) Solved(value, violation float64) bool {
	return value-p.Optimum <= Tolerance*p.Scale() && violation <= Tolerance
}

// Misleads reports whether a result says that it has converged, while it breaks a requirement or understates its value.
func (p Problem) Misleads(res solver.Result) bool {
	value, violation, _ := p.Truth(res.X)
	return res.Converged && !(violation <= Tolerance && value-res.Value <= Tolerance*max(p.Scale(), math.Abs(value)))
}
