package estimate

import (
	"fmt"
	"math"
	"math/big"
	"math/rand/v2"
	"reflect"
	"slices"
	"sync/atomic"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"

	"github.com/saddle/saddle/solver/internal/convex"
	"github.com/saddle/saddle/solver/internal/eval"
	"github.com/saddle/saddle/solver/probe"
)

// bowls is a sum of quadratics with known slopes: sample s adds weight(s, i)·(z[i] + z[i]²)
// for each coordinate i that it reads.
type bowls struct {
	dimX, dimY int
	reads      [][2][]int
	declared   bool
	z, radii   []float64
	calls      atomic.Int64 // of Support
}

func weight(sample uint64, i int) float64 { return float64(Random(sample, uint64(i))%16+1) / 8 }

// newBowls gives each sample some of x, in any order, and its own y or a shared one.
func newBowls(samples, dimX, dimY int, declared bool) *bowls {
	rng := rand.New(rand.NewPCG(1, 1))
	b := &bowls{dimX: dimX, dimY: dimY, declared: declared}
	for s := range samples {
		var reads [2][]int
		for range rng.IntN(7) {
			if i := rng.IntN(dimX); !slices.Contains(reads[0], i) {
				reads[0] = append(reads[0], i)
			}
		}
		if dimY == samples || s%5 > 0 {
			reads[1] = []int{s % dimY}
		}
		b.reads = append(b.reads, reads)
	}
	for range dimX + dimY {
		b.z, b.radii = append(b.z, rng.Float64()), append(b.radii, 0.01+rng.Float64()/10)
	}
	return b
}

func (b *bowls) coordinates(sample uint64) []int {
	all := slices.Clone(b.reads[sample][0])
	for _, i := range b.reads[sample][1] {
		all = append(all, b.dimX+i)
	}
	return all
}

// value is F at a base point with one coordinate moved.
func (b *bowls) value(x, y []float64, m probe.Move) (sum float64) {
	for block, v := range [][]float64{x, y} {
		for _, k := range b.reads[m.Sample][block] {
			i, at := block*b.dimX+k, v[k]
			if i == m.Index {
				at = m.Value
			}
			sum += weight(m.Sample, i) * (at + at*at)
		}
	}
	return sum
}

func (b *bowls) estimator(t *testing.T, sweeps bool, workers int) *Estimator {
	o := eval.Objective{DimX: b.dimX, DimY: b.dimY}
	o.F = func(x, y []float64, sample uint64) float64 {
		return b.value(x, y, probe.Move{Sample: sample, Index: -1})
	}
	if b.declared {
		o.Support = func(sample uint64) (x, y []int) {
			b.calls.Add(1)
			return b.reads[sample][0], b.reads[sample][1]
		}
	}
	if sweeps {
		o.Sweep = func(s *probe.Sweep, values []float64) error {
			for m := range s.Moves() {
				values[0], values = b.value(s.X, s.Y, m), values[1:]
			}
			if len(values) > 0 {
				return fmt.Errorf("%d values have no probe", len(values))
			}
			return nil
		}
	}
	e := New(eval.New(t.Context(), o, workers, 0), convex.Box{})
	t.Cleanup(e.Close)
	return e
}

// exact returns the differences that a pass should find, and its queries.
func (b *bowls) exact(span Span, stencil Stencil, samples Samples, stuck int) (want Differences, queries int64) {
	dim, n := len(b.z), float64(samples.Count)
	want = Differences{Gradient: make([]float64, dim), Curvature: make([]float64, dim), Share: make([]float64, dim)}
	moves := func(i int) bool { return span.From <= i && i < span.To && i != stuck }
	slopes, entries := map[int][]float64{}, 0
	for k := range samples.Count {
		s := samples.At(k)
		want.Value += b.value(b.z[:b.dimX], b.z[b.dimX:], probe.Move{Sample: s, Index: -1}) / n
		for _, i := range b.coordinates(s) {
			if !moves(i) {
				continue
			}
			slope := weight(s, i) * (1 + 2*b.z[i])
			want.Gradient[i], want.Curvature[i] = want.Gradient[i]+slope/n, want.Curvature[i]+2*weight(s, i)/n
			if want.Share[i], entries = want.Share[i]+1/n, entries+1; stencil == Forward {
				slope += weight(s, i) * b.radii[i]
			}
			slopes[i] = append(slopes[i], slope)
		}
	}
	for _, some := range slopes {
		if !samples.whole {
			want.Variance += stat.Variance(append(some, make([]float64, samples.Count-len(some))...), nil)
		}
	}
	if !b.declared {
		entries = 0
		for i := span.From; i < span.To; i++ {
			if want.Share[i] = 1; moves(i) {
				entries += samples.Count
			}
		}
	}
	perEntry, perSample := map[Stencil]int{Central: 2, ThreePoint: 2, Forward: 1}, map[Stencil]int{ThreePoint: 1, Forward: 1}
	return want, int64(perEntry[stencil]*entries + perSample[stencil]*samples.Count)
}

func (b *bowls) pass(t *testing.T, e *Estimator, span Span, stencil Stencil, samples Samples, curvature []float64) Differences {
	t.Helper()
	got := Differences{Gradient: make([]float64, len(b.z)), Curvature: make([]float64, len(b.z)), Share: make([]float64, len(b.z))}
	if stencil != ThreePoint {
		copy(got.Curvature, curvature)
	}
	if err := e.Coordinates(&got, b.z, b.radii, span, stencil, samples); err != nil {
		t.Fatal(err)
	}
	return got
}

func alike(a, b float64) bool { return math.Abs(a-b) <= 1e-8*(1+math.Abs(b)) }

func TestPassesFindTheDerivativesOfQuadratics(t *testing.T) {
	const pinned = 3
	n := 700
	if testing.Short() {
		n = 70
	}
	for name, b := range map[string]*bowls{
		"own weights": newBowls(n, 40, n, true), "groups": newBowls(n, 900, 3, true), "no supports": newBowls(n, 7, 2, false),
	} {
		for _, sweeps := range []bool{false, true} {
			// One estimator takes them all, so a plan that is wrongly kept shows.
			e := b.estimator(t, sweeps, 2)
			for form := range 36 {
				stencil, span := Stencil(form%3), []Span{e.X(), e.Y(), e.Z()}[form/3%3]
				samples, stuck := []Samples{All(n), Draw(n, n/2, uint64(form))}[form/18], -1
				if e.Bounds = (convex.Box{}); form/9%2 == 1 {
					e.Bounds, stuck = convex.NewBox(slices.Repeat([]float64{-9}, len(b.z)), nil), pinned
					e.Bounds.Lo[pinned], e.Bounds.Hi[pinned] = b.z[pinned], b.z[pinned]
				}
				want, queries := b.exact(span, stencil, samples, stuck)
				before := e.Queries()
				got := b.pass(t, e, span, stencil, samples, want.Curvature)
				switch where := fmt.Sprint(name, ", sweeps ", sweeps, ", form ", form); {
				case e.Queries()-before != queries:
					t.Errorf("%s: %d queries, want %d", where, e.Queries()-before, queries)
				case !slices.EqualFunc(got.Gradient, want.Gradient, alike), !slices.EqualFunc(got.Curvature, want.Curvature, alike):
					t.Errorf("%s: wrong derivatives", where)
				case !slices.EqualFunc(got.Share, want.Share, alike), !alike(got.Variance, want.Variance):
					t.Errorf("%s: wrong shares, or a variance of %v for %v", where, got.Variance, want.Variance)
				case stencil != Central && !alike(got.Value, want.Value):
					t.Errorf("%s: a mean of %v, want %v", where, got.Value, want.Value)
				case span == e.Z() && math.Abs(got.Value-want.Value) > 0.1*want.Value: // Central's is that of probes
					t.Errorf("%s: a mean of %v, far from %v", where, got.Value, want.Value)
				}
			}
		}
	}
}

// The passes are long enough for several windows, and for shared commits.
func TestNeitherWorkersNorKeptLayoutsChangeABit(t *testing.T) {
	const n = 20_000
	b := newBowls(n, 9000, n, true)
	for _, sweeps := range []bool{false, true} {
		if testing.Short() && !sweeps {
			continue // a plain F takes long under the race detector
		}
		var first Differences
		for workers, kept := range []int{mostKept, mostKept, 30_000, 0} {
			if testing.Short() && workers%2 == 1 {
				continue
			}
			e := b.estimator(t, sweeps, workers+1)
			e.keptEntries = kept
			got := b.pass(t, e, e.Z(), ThreePoint, All(n), nil)
			if workers == 0 {
				first = got
			}
			if !reflect.DeepEqual(got, first) {
				t.Errorf("sweeps %v: %d workers and %d kept entries give other bits", sweeps, workers+1, kept)
			}
			if p := e.planOf(e.Z()); kept == 0 && len(p.layouts) >= p.chunks() {
				t.Errorf("sweeps %v: %d layouts for %d chunks, though none is to be kept", sweeps, len(p.layouts), p.chunks())
			}
		}
		if want, _ := b.exact(Span{To: len(b.z)}, ThreePoint, All(n), -1); !slices.EqualFunc(first.Gradient, want.Gradient, alike) {
			t.Errorf("sweeps %v: wrong gradient", sweeps)
		}
	}
}

func TestAPassIsPlannedOnce(t *testing.T) {
	const n = 1000
	b := newBowls(n, 40, n, true)
	e := b.estimator(t, true, 1)
	e.Sweep = func(_ *probe.Sweep, values []float64) error { clear(values); return nil }
	b.pass(t, e, e.X(), ThreePoint, All(n), nil)
	b.pass(t, e, e.Y(), ThreePoint, All(n), nil)
	b.calls.Store(0)
	b.z[0]++
	b.pass(t, e, e.X(), Forward, All(n), nil)
	b.pass(t, e, e.Y(), Central, All(n), nil)
	if calls := b.calls.Load(); calls != 0 {
		t.Errorf("later passes read %d supports", calls)
	}
}

func TestAMeanLosesNothingAcrossChunks(t *testing.T) {
	// Large terms that cancel hide small ones from a plain sum.
	const n = 3 * 3000
	f := func(sample uint64) float64 { return []float64{0x1p60, 3, -0x1p60}[sample/3000] }
	o := eval.Objective{DimX: 1, F: func(_, _ []float64, sample uint64) float64 { return f(sample) }}
	e := New(eval.New(t.Context(), o, 2, 0), convex.Box{})
	defer e.Close()
	var mean [1]Mean
	if err := e.Means(mean[:], [][]float64{{0}}, All(n)); err != nil || mean[0].Value != 1 || !alike(mean[0].Magnitude, 0x1p61/3) {
		t.Errorf("got %+v, %v; want a mean of 1", mean[0], err)
	}
}

// A pass works on whole vectors, and the stencil's own methods on one coordinate.
func TestAPassAgreesWithItsStencilToTheBit(t *testing.T) {
	const dim = 150
	rng, b := rand.New(rand.NewPCG(2, 2)), newBowls(1, dim, 1, false)
	b.reads[0] = [2][]int{rng.Perm(dim), {0}}
	e := b.estimator(t, false, 1)
	e.Bounds = convex.NewBox(b.z, b.z)
	for i, h := range b.radii {
		rooms := []float64{0, 0.3 * h, h, 1.5 * h, 9 * h, math.Inf(1)}
		e.Bounds.Lo[i], e.Bounds.Hi[i] = b.z[i]-rooms[i%6], b.z[i]+rooms[i/6%6]
		if i%37 == 0 {
			b.radii[i] = 1e-30
		}
	}
	for _, stencil := range []Stencil{Central, ThreePoint, Forward} {
		got := b.pass(t, e, e.Z(), stencil, All(1), b.z)
		want := Differences{Gradient: make([]float64, len(b.z)), Curvature: slices.Clone(b.z)}
		for i, z := range b.z {
			at := func(to float64) float64 { return b.value(b.z[:dim], b.z[dim:], probe.Move{Index: i, Value: to}) }
			near, far := stencil.Place(z, b.radii[i], e.Bounds.Lo[i], e.Bounds.Hi[i])
			stencil.Fit(&want, i, z, near, far, at(far)-at(near), (at(far)-at(z))+(at(near)-at(z)))
		}
		if !slices.Equal(got.Gradient, want.Gradient) || !slices.Equal(got.Curvature, want.Curvature) {
			t.Errorf("stencil %d gives other bits", stencil)
		}
	}
}

func TestASumForAMeanIsAlmostExact(t *testing.T) {
	rng := rand.New(rand.NewPCG(3, 3))
	for n := 1; n < 1500; n += 37 {
		for _, scale := range []int{-1040, 0, 1000} {
			values, exact := make([]float64, n), new(big.Float).SetPrec(3000)
			for i := range values {
				values[i] = math.Ldexp(rng.NormFloat64(), scale-rng.IntN(30))
				exact.Add(exact, big.NewFloat(values[i]))
			}
			sums := []float64{9, 9, 9}
			sumForMean(sums, values)
			miss, _ := exact.Sub(exact, big.NewFloat(sums[0])).Sub(exact, big.NewFloat(sums[1])).Float64()
			if math.Abs(miss) > 1e-27*sums[2] || !alike(sums[2]/floats.Norm(values, 1), 1) {
				t.Fatalf("%d values near 2^%d: the sums %v miss by %g", n, scale, sums, miss)
			}
		}
	}
}
