package auto_test

import (
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/saddle/saddle/internal/testkit/known"
	"github.com/saddle/saddle/internal/testkit/known/worst"
	"github.com/saddle/saddle/solver"
)

// posed is a problem with its Φ, and the least of that.
type posed struct {
	solver.Problem
	options solver.Options
	phi     func(x []float64) float64
	least   float64
}

// family poses a problem for each seed.
type family func(seed uint64) posed

// score is how the runs on a family went.
type score struct {
	// These are shares of the runs. A right one has the least Φ, and reports it.
	right, converged float64
	queries          float64 // their geometric mean
}

func (f family) score(t testing.TB, seeds uint64, tolerance float64) (s score) {
	t.Helper()
	if testing.Short() {
		t.Skip("slow under the race detector")
	}
	for seed := range seeds {
		p := f(seed)
		if p.options.Seed = seed; p.options.MaxQueries == 0 {
			p.options.MaxQueries = 50_000
		}
		res, _ := solve(t, p.Problem, p.options)
		if phi := p.phi(res.X); phi-p.least <= tolerance && math.Abs(res.Value-phi) <= tolerance {
			s.right++
		}
		if res.Converged {
			s.converged++
		}
		s.queries += math.Log(float64(res.Queries))
	}
	n := float64(seeds)
	return score{s.right / n, s.converged / n, math.Exp(s.queries / n)}
}

// bar is the least that the runs on a family must do.
type bar struct {
	name      string
	family    family
	seeds     uint64
	tolerance float64
	want      want
}

type want struct {
	right, converged float64
	// counted says that a heuristic saves queries here. The gate compares their count exactly.
	counted bool
}

// BenchmarkQueries gives the gate the geometric mean of the queries on each counted family.
func BenchmarkQueries(b *testing.B) {
	for _, bar := range slices.Concat(kinkBars(), edgeBars(), smoothBars(), pollBars(), sampledBars()) {
		if bar.want.counted {
			b.Run(strings.ReplaceAll(bar.name, ",", ""), func(b *testing.B) {
				var got score
				for range b.N {
					got = bar.family.score(b, min(bar.seeds, 16), bar.tolerance)
				}
				b.ReportMetric(math.Round(got.queries), "queries")
			})
		}
	}
}

func clearAll(t *testing.T, bars []bar) {
	t.Helper()
	for _, b := range bars {
		t.Run(b.name, func(t *testing.T) {
			got := b.family.score(t, b.seeds, b.tolerance)
			if t.Logf("%+v", got); got.right < b.want.right || got.converged < b.want.converged {
				t.Errorf("want %+v or better", b.want)
			}
		})
	}
}

// with changes each problem of a family.
func (f family) with(change func(p *posed, seed uint64)) family {
	return func(seed uint64) posed {
		p := f(seed)
		change(&p, seed)
		return p
	}
}

// through passes the values of F, but not those of Φ, through a function.
func (f family) through(spoil func(v float64, rng *rand.Rand) float64) family {
	return f.with(func(p *posed, seed uint64) {
		exact, rng := p.F, rand.New(rand.NewPCG(seed, 11))
		p.F = func(x, y []float64, sample uint64) float64 { return spoil(exact(x, y, sample), rng) }
	})
}

func (f family) rounded(digits int) family {
	return f.through(func(v float64, _ *rand.Rand) float64 { return known.Round(v, digits) })
}

func (f family) noisy(deviation float64) family {
	return f.through(func(v float64, rng *rand.Rand) float64 { return v + deviation*rng.NormFloat64() })
}

func (f family) scaled(factor, offset float64) family {
	return f.through(func(v float64, _ *rand.Rand) float64 { return factor*v + offset }).with(func(p *posed, _ uint64) {
		phi := p.phi
		p.phi, p.least = func(x []float64) float64 { return factor*phi(x) + offset }, factor*p.least+offset
	})
}

func (f family) under(o solver.Options) family {
	return f.with(func(p *posed, _ uint64) { p.options = o })
}

// shaken makes f the mean of an even number of samples, or of a stream, whose slopes cancel.
func (f family) shaken(samples int) family {
	slopes := gaussian(rand.New(rand.NewPCG(1, 5)), 4096, 1)
	return f.with(func(p *posed, _ uint64) {
		mean := p.F
		p.Samples, p.F = samples, func(x, y []float64, sample uint64) float64 {
			return mean(x, y, 0) + (0.5-float64(sample%2))*slopes[sample/2%4096]*(x[0]+0.3*y[0])
		}
	})
}

func gaussian(rng *rand.Rand, n int, deviation float64) []float64 {
	v := make([]float64, n)
	for i := range v {
		v[i] = deviation * rng.NormFloat64()
	}
	return v
}

func cube(n int, reach float64) solver.Set { return solver.Box(all(n, -reach), all(n, reach)) }

func named(name string) family {
	k := worst.Named(name)
	return func(seed uint64) posed {
		p, o := k.Pose(seed)
		return posed{p, o, k.Phi, k.Optimum}
	}
}

// plain minimises a function of n variables from random starts.
func plain(n int, least float64, f func(x []float64) float64) family {
	return func(seed uint64) posed {
		return posed{Problem: solver.Problem{
			F: func(x, _ []float64, _ uint64) float64 { return f(x) }, X0: gaussian(rand.New(rand.NewPCG(seed, 2)), n, 1),
		}, phi: f, least: least}
	}
}

// withY adds to f a term in y, whose maximum over [−5, 5]ⁿ is 0 for any x.
func (f family) withY(n int, g func(x, y []float64) float64) family {
	return f.with(func(p *posed, _ uint64) {
		inX := p.F
		p.Y0, p.YSet = all(n, 0), cube(n, 5)
		p.F = func(x, y []float64, sample uint64) float64 { return inX(x, nil, sample) + g(x, y) }
	})
}

func (f family) concave() family { return f.with(func(p *posed, _ uint64) { p.Concave = true }) }

// quadratics is the worst of some random convex scenarios in n variables. The first few
// meet at the minimum, which is 1, where a mixture of their slopes is zero.
func quadratics(n, meeting, count int, curvature float64) family {
	return func(seed uint64) posed {
		rng := rand.New(rand.NewPCG(seed, 7))
		answer, slopes, depths, bends := gaussian(rng, n, 1), make([][]float64, count), make([]float64, count), make([][][]float64, count)
		for k := range count {
			if slopes[k] = gaussian(rng, n, 1); k >= meeting {
				depths[k] = rng.ExpFloat64()
			}
			for row := 0; row <= n && curvature > 0; row++ {
				bends[k] = append(bends[k], gaussian(rng, n, math.Sqrt(curvature/float64(n))))
			}
		}
		clear(slopes[0])
		for _, slope := range slopes[1:meeting] {
			floats.AddScaled(slopes[0], -(0.5+rng.Float64())/math.Sqrt(float64(meeting)), slope)
		}
		f := func(x, _ []float64, k uint64) float64 {
			u := floats.SubTo(make([]float64, n), x, answer)
			sum := 1 - depths[k] + floats.Dot(slopes[k], u)
			for _, row := range bends[k] {
				sum += square(floats.Dot(row, u))
			}
			return sum
		}
		phi := func(x []float64) float64 {
			highest := math.Inf(-1)
			for k := range uint64(count) {
				highest = max(highest, f(x, nil, k))
			}
			return highest
		}
		return posed{Problem: solver.Problem{F: f, X0: gaussian(rng, n, 2), XSet: cube(n, 20), Samples: count, WorstSample: true}, phi: phi, least: 1}
	}
}

// hidden takes the worst of the scenarios inside F, where the solver sees only a kink.
func (f family) hidden() family {
	return f.with(func(p *posed, _ uint64) {
		phi := p.phi
		p.Samples, p.WorstSample, p.F = 0, false, func(x, _ []float64, _ uint64) float64 { return phi(x) }
	})
}

// fenced is the squared distance to a target, and NaN where it fails. It starts near a point.
func fenced(fails func(x []float64) bool, start, target []float64, least float64) family {
	f := func(x []float64) float64 {
		if fails(x) {
			return math.NaN()
		}
		return square(floats.Distance(x, target, 2))
	}
	return plain(len(start), least, f).with(func(p *posed, seed uint64) {
		rng := rand.New(rand.NewPCG(seed, 3))
		p.X0 = slices.Clone(start)
		for i := range p.X0 {
			p.X0[i] *= 1 + rng.Float64()/2
		}
	})
}
