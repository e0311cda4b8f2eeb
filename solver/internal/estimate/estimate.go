// Package estimate turns values of F into estimates of f and its gradient.
//
// Points and gradients are single vectors z = (x, y). Each estimator is a job
// for the evaluator, and reuses its memory from call to call.
package estimate

import (
	"math"

	"github.com/saddle/saddle/solver/internal/convex"
	"github.com/saddle/saddle/solver/internal/eval"
	"github.com/saddle/saddle/solver/probe"
)

// Estimator estimates through one evaluator.
type Estimator struct {
	*eval.Evaluator

	// Bounds is a box on z that no probe leaves.
	Bounds convex.Box

	sums   []float64
	values valuesJob
	pass   passJob
	random randomJob

	plans       [3]plan
	keptEntries int // mostKept, but for tests
}

// New returns an estimator that keeps its probes within bounds.
func New(e *eval.Evaluator, bounds convex.Box) *Estimator {
	return &Estimator{Evaluator: e, Bounds: bounds, keptEntries: mostKept}
}

// Span is a range of the coordinates of z.
type Span struct{ From, To int }

// Len returns the number of coordinates.
func (s Span) Len() int { return s.To - s.From }

// Of returns that part of z.
func (s Span) Of(z []float64) []float64 { return z[s.From:s.To:s.To] }

// X returns the span of x.
func (e *Estimator) X() Span { return Span{0, e.DimX} }

// Y returns the span of y.
func (e *Estimator) Y() Span { return Span{e.DimX, e.DimX + e.DimY} }

// Z returns the span of both.
func (e *Estimator) Z() Span { return Span{0, e.DimX + e.DimY} }

// base returns a batch of probes at z.
func (e *Estimator) base(z []float64, samples []uint64) probe.Batch {
	return probe.Batch{X: e.X().Of(z), Y: e.Y().Of(z), Samples: samples}
}

// sweep returns a sweep of probes at z.
func (e *Estimator) sweep(z []float64, samples []uint64) probe.Sweep {
	return probe.Sweep{X: e.X().Of(z), Y: e.Y().Of(z), Samples: samples, Base: true, Support: e.Support}
}

// support returns the coordinates that a sample reads in the blocks that a span
// covers. Those of y count from 0.
func (e *Estimator) support(sample uint64, span Span) (x, y []int) {
	x, y = e.Support(sample)
	if span.From >= e.DimX {
		x = nil
	}
	if span.To <= e.DimX {
		y = nil
	}
	return x, y
}

// run evaluates a job, and returns its n sums.
func (e *Estimator) run(job eval.Job, n int) ([]float64, error) {
	e.sums = eval.Resize(e.sums, n)
	return e.sums, e.Run(job, e.sums)
}

func ceilDiv(a, b int) int { return (a + b - 1) / b }

// Mean is the mean of F over some samples at one point.
type Mean struct {
	Value     float64
	Magnitude float64 // the mean of |F|, which sets the rounding error
}

// Means evaluates each point on the same samples.
func (e *Estimator) Means(dst []Mean, points [][]float64, samples Samples) error {
	if e.sweeps(samples) && len(points) > 1 { // a sweep has one base point
		for i := range points {
			if err := e.Means(dst[i:], points[i:i+1], samples); err != nil {
				return err
			}
		}
		return nil
	}
	e.values = valuesJob{e, points, samples}
	sums, err := e.run(&e.values, meanSums*len(points))
	if err != nil {
		return err
	}
	for i := range points {
		dst[i] = meanOf(sums[meanSums*i:], samples.Count)
	}
	return nil
}

// Change returns the mean of F(to) − F(from) over at least two samples, and its
// standard error.
func (e *Estimator) Change(from, to []float64, samples Samples) (mean, standardError float64, err error) {
	sums, err := e.run(&changeJob{valuesJob{e, [][]float64{from, to}, samples}}, 2)
	if err != nil {
		return 0, 0, err
	}
	n := float64(samples.Count)
	return sums[0] / n, math.Sqrt(max(sums[1]-sums[0]*sums[0]/n, 0) / (n * (n - 1))), nil
}

type changeJob struct{ valuesJob }

func (j *changeJob) Reduce(int, *eval.Scratch, []float64, []float64) {}

func (j *changeJob) Commit(_ int, values, _, sums []float64) {
	n := len(values) / 2
	for i, from := range values[:n] {
		change := values[n+i] - from
		sums[0] += change
		sums[1] += float64(change * change)
	}
}

type valuesJob struct {
	e       *Estimator
	points  [][]float64
	samples Samples
}

// probesPerChunk is the size that chunks without directions aim for.
const probesPerChunk = 512

// sweeps reports whether the mean over some samples goes to Sweep: f itself does.
func (e *Estimator) sweeps(samples Samples) bool { return e.Sweep != nil && samples.whole }

func (j *valuesJob) Sweeps() bool { return j.e.sweeps(j.samples) && len(j.points) == 1 }

func (j *valuesJob) perChunk() int {
	if j.Sweeps() {
		return entriesPerSweep / 2
	}
	return probesPerChunk
}

func (j *valuesJob) Chunks() int  { return ceilDiv(j.samples.Count, j.perChunk()) }
func (j *valuesJob) Partial() int { return meanSums * len(j.points) }

func (j *valuesJob) Size(chunk int) int {
	return len(j.points) * min(j.perChunk(), j.samples.Count-chunk*j.perChunk())
}

func (j *valuesJob) chooseSamples(chunk int, s *eval.Scratch) {
	s.Samples = eval.Resize(s.Samples, j.Size(chunk)/len(j.points))
	j.samples.fill(s.Samples, chunk*j.perChunk())
}

func (j *valuesJob) Build(chunk int, s *eval.Scratch) {
	j.chooseSamples(chunk, s)
	s.Batches = s.Batches[:0]
	for _, z := range j.points {
		s.Batches = append(s.Batches, j.e.base(z, s.Samples))
	}
}

func (j *valuesJob) BuildSweep(chunk int, s *eval.Scratch) {
	j.chooseSamples(chunk, s)
	s.Sweep = j.e.sweep(j.points[0], s.Samples)
}

func (j *valuesJob) Reduce(_ int, _ *eval.Scratch, values, partial []float64) {
	n := len(values) / len(j.points)
	for p := range j.points {
		sumForMean(partial[meanSums*p:], values[p*n:(p+1)*n])
	}
}

func (j *valuesJob) Commit(_ int, _, partial, sums []float64) {
	for p := range j.points {
		mergeMeans(sums[meanSums*p:], partial[meanSums*p:])
	}
}
