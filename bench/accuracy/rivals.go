package main

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"strings"

	"github.com/saddle/saddle/kernels"
	"github.com/saddle/saddle/solver"
	"github.com/saddle/saddle/solver/probe"
)

// rival is a method with settings to tune. A run returns its last x.
type rival struct {
	name     string
	settings []string
	// first returns the settings from which the search begins.
	first func(n *network) []float64
	run   func(n *network, settings []float64, seed uint64, budget int64) ([]float64, error)
}

// firstSteps returns steps in x and y that suit the units of a network.
func firstSteps(n *network) (x, y float64) {
	return n.reach * n.reach / n.doubt / 10, 0.01 / n.doubt
}

var attackRivals = []rival{
	{"NES", []string{"step in x", "step in y", "radius"}, func(n *network) []float64 {
		x, y := firstSteps(n)
		return []float64{x, y, n.reach / 100}
	}, nes},
	{"zo-vrgda", []string{"StepX", "StepY", "RefreshBatch", "RefreshEvery", "BatchX"}, func(n *network) []float64 {
		x, y := firstSteps(n)
		return []float64{9 * x, 3 * y, 3, 1, 27}
	}, vrgda},
}

// nes is projected descent and ascent on antithetic Gaussian differences, as in natural evolution strategies.
// A step has 16 pairs in x and 4 in y, each on a sample of its own.
func nes(n *network, settings []float64, seed uint64, budget int64) ([]float64, error) {
	const pairsX, pairsY, radiusY = 16, 4, 1e-3
	p, rng := n.problem(n.scores), rand.New(rand.NewPCG(seed, 1))
	x, y := p.X0, slices.Clone(p.Y0)
	step := func(v []float64, set solver.Set, pairs int, radius, length float64) error {
		b, values := &probe.Batch{X: x, Y: y}, make([]float64, 2*pairs)
		directions, rows := make([]float64, pairs*len(v)), make([]float64, 2*pairs*len(v))
		kernels.Normal(directions, rng.Uint64(), 0)
		kernels.Perturb(rows[:len(directions)], v, radius, directions)
		kernels.Perturb(rows[len(directions):], v, -radius, directions)
		for range pairs {
			b.Samples = append(b.Samples, rng.Uint64N(uint64(p.Samples)))
		}
		if b.Samples = slices.Repeat(b.Samples, 2); &v[0] == &x[0] {
			b.XRows = rows
		} else {
			b.YRows = rows
		}
		err := p.Batch(b, values)
		weights := values[:pairs]
		kernels.Sub(weights, weights, values[pairs:])
		kernels.Scale(length/(2*radius*float64(pairs)), weights)
		kernels.AxpyBatch(weights, directions, v)
		set.Project(v)
		return err
	}
	for range budget / (2 * (pairsX + pairsY)) {
		if err := cmp.Or(step(x, p.XSet, pairsX, settings[2], -settings[0]), step(y, p.YSet, pairsY, radiusY, settings[1])); err != nil {
			return nil, err
		}
	}
	return x, nil
}

func vrgda(n *network, settings []float64, seed uint64, budget int64) ([]float64, error) {
	count := func(k int) int { return int(math.Ceil(settings[k])) }
	res, err := solver.Solve(context.Background(), n.problem(n.scores), solver.Options{Method: "zo-vrgda", Seed: seed, MaxQueries: budget, Workers: 1, Params: solver.Params{
		StepX: settings[0], StepY: settings[1], RefreshBatch: count(2), RefreshEvery: count(3), BatchX: count(4),
		InnerSteps: 1, Start: solver.SARAHParams{Epochs: -1},
	}})
	return res.X, err
}

// tune searches for the settings with the lowest median Φ at a budget, and returns them with it. It tries those
// of the last budget and a grid. It then multiplies or divides by 3, one setting after another and both steps
// together, for as long as that helps. Between powers of ten it changes only the steps.
func (r rival) tune(n *network, from []float64, budget int64) (best []float64, lowest float64, err error) {
	const factor, leastGain = 3, 0.002
	tried := map[string]bool{}
	best, lowest = from, math.Inf(1)
	try := func(settings []float64) (better bool) {
		if tried[r.describe(settings)] || err != nil {
			return false
		}
		tried[r.describe(settings)] = true
		var phis []float64
		for seed, above := uint64(0), 0; seed < attackSeeds; seed++ {
			var x []float64
			if x, err = r.run(n, settings, seed, budget); err != nil {
				return false
			}
			if phis = append(phis, n.phi(x)); phis[seed] >= (1-leastGain)*lowest {
				above++
			}
			if above > attackSeeds/2 { // the median will be too
				return false
			}
		}
		best, lowest = settings, median(phis)
		return true
	}
	moved, first := try(from), len(from)
	if budget == firstBudget || budget == 10*firstBudget {
		first = 0
	}
	// The powers of the factor on the first three settings. A short run does best with a y that hardly moves, so
	// the next also tries other steps.
	grid := map[int64][3][]float64{
		firstBudget:     {{-1, 0, 1, 2, 3}, {-2, -1, 0, 1}, {0, 2}},
		3 * firstBudget: {{-1, 0, 1}, {-1, 0, 1}, {1}},
	}[budget]
	for _, a := range grid[0] {
		for _, b := range grid[1] {
			for _, c := range grid[2] {
				settings := r.first(n)
				for i, power := range []float64{a, b, c} {
					settings[i] *= math.Pow(factor, power)
				}
				try(settings)
			}
		}
	}
	for moved {
		moved = false
		for k := first; k <= len(best); k++ {
			for _, by := range []float64{1.0 / factor, factor} {
				settings := slices.Clone(best)
				if k < len(best) {
					settings[k] *= by
				} else {
					kernels.Scale(by, settings[:2])
				}
				moved = try(settings) || moved
			}
		}
	}
	return best, lowest, err
}

func (r rival) describe(settings []float64) string {
	var parts []string
	for k, name := range r.settings {
		parts = append(parts, fmt.Sprintf("%s %.2g", name, settings[k]))
	}
	return strings.Join(parts, ", ")
}
