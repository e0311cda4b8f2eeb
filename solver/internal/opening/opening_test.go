package opening

import (
	"math"
	"slices"
	"testing"

	"github.com/saddle/saddle/kernels"
	"github.com/saddle/saddle/solver/internal/convex"
	"github.com/saddle/saddle/solver/internal/descent"
	"github.com/saddle/saddle/solver/internal/differences"
	"github.com/saddle/saddle/solver/internal/estimate"
	"github.com/saddle/saddle/solver/internal/eval"
	"github.com/saddle/saddle/solver/internal/objective"
	"github.com/saddle/saddle/solver/internal/run"
	"github.com/saddle/saddle/solver/internal/testkit/parttest"
)

const dim, classes, samples = 200, 6, 60

func all(n int, v float64) []float64 { return slices.Repeat([]float64{v}, n) }

// targets holds a point for each sample: a part that all share, one of its class, and one of its own.
var targets = func() (points [samples][]float64) {
	for s := range points {
		points[s] = all(dim, 0)
		for k, stream := range []int{0, 1 + s%classes, 1 + classes + s} {
			part := make([]float64, dim)
			kernels.Normal(part, 1, uint64(stream))
			kernels.Axpy([]float64{1, 0.5, 0.3}[k], part, points[s])
		}
	}
	return points
}()

// weighted has an adversary who weighs the classes, at a price for each. Its answer is at x of about the scale.
type weighted struct {
	scale      float64
	prices     []float64
	xSet, ySet convex.Set
	stream     bool
}

func even() weighted { return weighted{scale: 1, prices: all(classes, 1), ySet: convex.Simplex{}} }

func (p weighted) loss(x []float64, sample uint64) float64 {
	var sum float64
	for i, at := range targets[sample%samples] {
		sum += (x[i]/p.scale - at) * (x[i]/p.scale - at)
	}
	return sum / dim
}

func (p weighted) f(x, y []float64, sample uint64) float64 {
	value := classes * y[sample%classes] * p.loss(x, sample)
	for j, price := range p.prices {
		value -= price * (y[j] - 1.0/classes) * (y[j] - 1.0/classes)
	}
	return value
}

// phi is exact for even prices, and for any if y is free.
func (p weighted) phi(x []float64) (mean float64) {
	y := all(classes, 1.0/classes)
	for s := range uint64(samples) {
		y[s%classes] += p.loss(x, s) * classes / samples / 2 / p.prices[s%classes]
	}
	if p.ySet != nil {
		p.ySet.Project(y)
	}
	for s := range uint64(samples) {
		mean += p.f(x, y, s) / samples
	}
	return mean
}

func open(t *testing.T, c run.Config) *Opening {
	t.Helper()
	c.Workers = 1
	r, err := run.New(t.Context(), c)
	parttest.Must(t, err)
	t.Cleanup(r.Close)
	r.Est.Bounds = r.ImpliedBounds()
	f := objective.New(r.Cache, r.Est, estimate.Samples{})
	return New(r, f, descent.New(differences.New(f, r.Key), r.X, r.Y, r.Key))
}

func (p weighted) open(t *testing.T, seed uint64) *Opening {
	t.Helper()
	c := run.Config{
		Objective: eval.Objective{F: p.f, DimX: dim, DimY: classes}, Start: slices.Concat(all(dim, 0), all(classes, 1.0/classes)),
		XSet: p.xSet, YSet: p.ySet, Population: samples, Seed: seed,
	}
	if p.stream {
		c.Population = 0
	}
	return open(t, c)
}

// plain has no y.
func plain(t *testing.T, population int, set convex.Set, f func(x []float64, sample uint64) float64) *Opening {
	t.Helper()
	return open(t, run.Config{
		Objective: eval.Objective{F: func(x, _ []float64, sample uint64) float64 { return f(x, sample) }, DimX: dim},
		Start:     all(dim, 0), XSet: set, Population: population,
	})
}

// until runs the opening to its end or past so many queries, and shows each new best x to a function.
func (o *Opening) until(t *testing.T, queries int64, each func(x []float64)) *Opening {
	t.Helper()
	for !o.Done && o.f.Queries() < queries {
		better, err := o.Step()
		if parttest.Must(t, err); better && each != nil {
			each(o.Best.Z[:dim])
		}
	}
	return o
}

// A whole gradient takes 12,000 queries. The least Φ is a fifth of the first.
func TestMostOfTheGainComesEarlyAtAnyScale(t *testing.T) {
	for _, c := range []struct {
		name    string
		scale   float64
		set     convex.Set
		stream  bool
		queries int64
	}{
		{"in a box", 1, parttest.Cube(dim, -3, 3), false, 6000},
		{"in a vast box", 1e4, parttest.Cube(dim, -3e4, 3e4), false, 6000},
		{"in a ball", 1, convex.Ball{Radius: 20}, false, 6000},
		{"in a box that is far too wide", 1, parttest.Cube(dim, -1e4, 1e4), false, 12_000},
		{"free", 1, nil, false, 6000},
		{"free, and near", 1e-4, nil, false, 12_000},
		{"free, and far", 1e4, nil, false, 18_000},
		{"on a stream", 1, nil, true, 16_000},
	} {
		p := even()
		p.scale, p.xSet, p.stream = c.scale, c.set, c.stream
		o := p.open(t, 1).until(t, c.queries, nil)
		if left := p.phi(o.Best.Z[:dim]) / p.phi(all(dim, 0)); left > 0.4 {
			t.Errorf("%s: %.3f of Φ is left after %d queries", c.name, left, o.f.Queries())
		}
	}
}

func TestEachPointThatIsKeptHasItsTrueValue(t *testing.T) {
	uneven := weighted{scale: 1, prices: []float64{1, 1, 1, 1, 1, 0.01}}
	for name, p := range map[string]weighted{"one curvature": even(), "curvatures a hundredfold apart": uneven} {
		for seed := range uint64(3) {
			o, last := p.open(t, seed), math.Inf(1)
			o.until(t, 20_000, func(x []float64) {
				phi := p.phi(x)
				if phi > last || math.Abs(phi-o.Best.Value) > 1e-3*phi {
					t.Errorf("%s: Φ went from %g to %g, and is given as %g", name, last, phi, o.Best.Value)
				}
				last = phi
			})
			if o.Response.Refuted != (p.ySet == nil) || last > p.phi(all(dim, 0))/2 {
				t.Errorf("%s: Φ ends at %g, and Refuted is %v", name, last, o.Response.Refuted)
			}
		}
	}
}

func TestOneSlopeOfEachSampleIsRenewed(t *testing.T) {
	o := even().open(t, 1).until(t, 1000, nil)
	if o.Rounds == 0 || o.CheckCost != 4*samples {
		t.Errorf("round %d found Φ in %d queries", o.Rounds, o.CheckCost)
	}
}

// The last y has no slope at the start, so the model's maximum leaves it where it is.
func TestASlopeThatWasTakenForConstantIsFoundOut(t *testing.T) {
	p := even()
	p.ySet = nil
	o := open(t, run.Config{
		Objective: eval.Objective{DimX: dim, DimY: classes + 1, F: func(x, y []float64, sample uint64) float64 {
			return p.f(x, y, sample) + y[classes]*(kernels.Dot(x, x)/dim-y[classes])
		}},
		Start: slices.Concat(all(dim, 0), all(classes, 1.0/classes), all(1, 0)), Population: samples,
	}).until(t, 10_000, nil)
	x := o.Best.Z[:dim]
	if phi := p.phi(x) + math.Pow(kernels.Dot(x, x)/dim, 2)/4; o.Response.Refuted || o.Response.Coupled[0] != everyY || math.Abs(phi-o.Best.Value) > 1e-4 || phi > o.Start.Value/2 {
		t.Errorf("Φ went from %g to %g, and is given as %g; %+v", o.Start.Value, phi, o.Best.Value, o.Response.Coupled)
	}
}

func TestDrawsFollowYWithoutBias(t *testing.T) {
	const draws = 60_000
	o := even().open(t, 1).until(t, 1, nil)
	o.Y = []float64{0.9, 0.1, 0, 0, 0, 0}
	var counts, weights [classes]float64
	for _, d := range o.sampler().draw(0, draws) {
		counts[d.Sample%classes]++
		weights[d.Sample%classes] += d.Weight * classes / draws
	}
	if counts[0] < 0.7*draws || slices.Min(weights[:]) < 0.98 || slices.Max(weights[:]) > 1.02 {
		t.Errorf("the classes are drawn %v times, with the weights %v", counts, weights)
	}
}

// The answer is a corner, and the slope of each coordinate is far below the noise of a step.
func TestNoiseDoesNotShakeXOffItsBounds(t *testing.T) {
	o := plain(t, samples, parttest.Cube(dim, -1, 1), func(x []float64, _ uint64) float64 { return kernels.Sum(x) }).until(t, 5000, nil)
	if o.Best.Value > -0.99*dim {
		t.Errorf("f is %g", o.Best.Value)
	}
}

func TestTheOpeningEnds(t *testing.T) {
	p := even()
	for _, c := range []struct {
		name        string
		population  int
		f           func(x []float64, sample uint64) float64
		least, most int64
		moves       bool
	}{
		{"once the gain has slowed", samples, p.loss, 6000, 24_000, true},
		{"at a minimum", samples, func(x []float64, _ uint64) float64 { return kernels.Dot(x, x) }, 0, 4000, false},
		{"on a plateau", samples, func([]float64, uint64) float64 { return 1 }, 0, 4000, false},
		{"where all else fails", samples, func(x []float64, _ uint64) float64 { return math.Sqrt(-kernels.Dot(x, x)) }, 0, 4000, false},
		{"where the start fails", samples, func([]float64, uint64) float64 { return math.NaN() }, 0, 4000, false},
		{"when x runs away", samples, func(x []float64, _ uint64) float64 { return kernels.Sum(x) }, 0, 24_000, true},
		// Half of the time, a step lowers the mean of the batch.
		{"on a stream that has no slope", 0, func(x []float64, sample uint64) float64 { return x[0] * parttest.Noise(float64(sample)) }, 0, 60_000, false},
	} {
		moved := false
		o := plain(t, c.population, nil, c.f).until(t, c.most, func(x []float64) { moved = kernels.Norm(x) > 0 })
		if !o.Done || o.f.Queries() < c.least || moved != c.moves || !convex.Finite(o.Best.Z) {
			t.Errorf("%s: done is %v after %d queries, and moved %v", c.name, o.Done, o.f.Queries(), moved)
		}
	}
}

func TestTheOpeningEndsWhereYIsDearerThanX(t *testing.T) {
	p := even()
	o := open(t, run.Config{
		Objective: eval.Objective{DimX: dim, DimY: 2 * dim, F: func(x, y []float64, sample uint64) float64 {
			return p.loss(x, sample) + (kernels.Dot(x, y[:dim])-kernels.Dot(y, y))/dim
		}},
		Start: all(3*dim, 0), Population: leastSamples,
	}).until(t, 1e6, nil)
	if !o.Done || o.Rounds > 3 {
		t.Errorf("it took %d rounds", o.Rounds)
	}
}

// The classes of 256 draws are uneven by a sixth, and y takes advantage of that.
func TestAStreamsBatchGrowsBeforeTheOpeningEnds(t *testing.T) {
	p := even()
	p.stream, p.prices = true, all(classes, 0.1)
	o := p.open(t, 2).until(t, 2e6, nil)
	if phi := p.phi(o.Best.Z[:dim]); !o.Done || math.Abs(o.Best.Value-phi) > 0.05*phi {
		t.Errorf("Φ is %g, and is given as %g after %d queries", phi, o.Best.Value, o.f.Queries())
	}
}

func TestOnlyALossOnFewerSamplesIsRefuted(t *testing.T) {
	o := even().open(t, 1).until(t, 5000, nil)
	for _, c := range []struct {
		z       []float64
		samples int
		want    bool
	}{{o.Start.Z, 4, true}, {o.Best.Z, 4, false}, {o.Start.Z, samples, false}} {
		if got, err := o.Refutes(c.z, c.samples); got != c.want || err != nil {
			t.Errorf("on %d samples: got %v, %v", c.samples, got, err)
		}
	}
}
