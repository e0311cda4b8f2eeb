package main

import (
	"context"
	"flag"
	"fmt"
	"math"
	"math/rand/v2"
	"runtime"
	"slices"
	"time"

	"github.com/saddle/saddle/solver"
)

const (
	longSeeds, longBudget = 5, 5_000_000
	// A run has solved its problem within this of the least Φ.
	longTolerance = 1e-6
)

// longProblem has worst cases that compete at its answer, x = 0.
type longProblem struct {
	name string
	pose func(length int) (p solver.Problem, phi func(x []float64) float64)
}

var longProblems = []longProblem{
	{"long x", func(n int) (solver.Problem, func([]float64) float64) {
		f := func(x, y []float64, _ uint64) (sum float64) {
			for i, at := range x {
				miss := at - (1+float64(i%7)/7)*y[0]
				sum += miss * miss
			}
			return sum / float64(n)
		}
		return solver.Problem{F: f, X0: make([]float64, n), Y0: []float64{0}, YSet: cube(1)},
			func(x []float64) float64 { return max(f(x, []float64{-1}, 0), f(x, []float64{1}, 0)) }
	}},
	{"long y", func(m int) (solver.Problem, func([]float64) float64) {
		f := func(x, y []float64, _ uint64) (sum float64) {
			for i, at := range y {
				sum += (x[i%2] + at) * (x[i%2] + at)
			}
			return sum / float64(m)
		}
		return solver.Problem{F: f, X0: make([]float64, 2), Y0: make([]float64, m), YSet: cube(m)},
			func(x []float64) float64 { return (math.Pow(math.Abs(x[0])+1, 2) + math.Pow(math.Abs(x[1])+1, 2)) / 2 }
	}},
}

func cube(n int) solver.Set {
	return solver.Box(slices.Repeat([]float64{-1}, n), slices.Repeat([]float64{1}, n))
}

func longCommand(flags *flag.FlagSet) func() error {
	pick := pickFlag(flags)
	return func() error {
		header("problem", "queries to 1e-6", "to its own stop", "`converged`")
		for k, lengths := range [][]int{{500, 501, 5000}, {500, 2000}} {
			for _, length := range lengths {
				if name := fmt.Sprint(longProblems[k].name, ", ", length); pick.MatchString(name) {
					if err := longProblems[k].row(name, length); err != nil {
						return err
					}
				}
			}
		}
		return nil
	}
}

// row runs from random starts.
func (l longProblem) row(name string, length int) error {
	converged := 0
	counts, err := medians(longSeeds, func(seed uint64) ([]int64, error) {
		p, phi := l.pose(length)
		least, rng, reached := phi(p.X0), rand.New(rand.NewPCG(seed, 3)), int64(never)
		for i := range p.X0 {
			p.X0[i] = 2 * rng.Float64()
		}
		res, err := solver.Solve(context.Background(), p, solver.Options{Seed: seed, MaxQueries: longBudget, Progress: func(now solver.Progress) {
			if phi(now.X) > least+longTolerance {
				reached = never
			} else {
				reached = min(reached, now.Queries)
			}
		}})
		if err != nil || phi(res.X) > least+longTolerance {
			return []int64{never, never}, err
		}
		if res.Converged {
			converged++
		}
		return []int64{reached, res.Queries}, nil
	})
	if err == nil {
		row(name, format(counts[0]), format(counts[1]), fmt.Sprint(converged, " of ", longSeeds))
	}
	return err
}

// growthCommand measures how time and memory grow with the scenarios and the starts.
func growthCommand(flags *flag.FlagSet) func() error {
	scenarios := flags.Int("scenarios", 10_000, "find the smallest ball around so many points in 5 dimensions, each of which may move along a line")
	starts := flags.Int("starts", 0, "in place of that, minimise a function of 5 variables from so many starts")
	return func() error {
		const dim = 5
		points, rng := make([]float64, dim**scenarios), rand.New(rand.NewPCG(1, 4))
		for i := range points {
			points[i] = rng.NormFloat64()
		}
		p := solver.Problem{X0: slices.Repeat([]float64{1}, dim), Y0: []float64{0}, YSet: cube(1), Samples: *scenarios, WorstSample: true}
		if *starts > 0 {
			p = solver.Problem{X0: p.X0}
		}
		p.F = func(x, y []float64, sample uint64) (sum float64) {
			for i, at := range points[dim*sample:][:dim] {
				if i == 0 && len(y) > 0 {
					at += y[0] / 10
				}
				sum += (x[i] - at) * (x[i] - at)
			}
			return sum
		}
		began := time.Now()
		res, err := solver.Solve(context.Background(), p, solver.Options{Starts: *starts, Workers: 1, MaxQueries: math.MaxInt64})
		var memory runtime.MemStats
		runtime.ReadMemStats(&memory)
		header("stop", "value", "queries", "seconds", "MB")
		row(string(res.Stop), fmt.Sprintf("%.6g", res.Value), format(res.Queries), fmt.Sprintf("%.2f", time.Since(began).Seconds()), fmt.Sprint(memory.Sys>>20))
		return err
	}
}
