package estimate

import (
	"math"
	"slices"

	"github.com/saddle/saddle/solver/internal/eval"
)

// Point is a point at which f is wanted: Z, or Z with one coordinate moved.
type Point struct {
	Z []float64

	Moved      bool
	Coordinate int
	To         float64

	// Probe marks a Z that may lie just outside the sets.
	Probe bool

	// Alone asks for F on Sample, in place of the mean.
	Alone  bool
	Sample uint64
}

// Move returns p with a coordinate moved.
func (p Point) Move(coordinate int, to float64) Point {
	p.Moved, p.Coordinate, p.To = true, coordinate, to
	return p
}

// Vector returns a copy of the point.
func (p Point) Vector() []float64 {
	z := append([]float64(nil), p.Z...)
	if p.Moved {
		z[p.Coordinate] = p.To
	}
	return z
}

// Reading is the mean at a point, with that of each output if the problem names them. If it
// failed, Value is the first value that was not finite, and Sample is that one's.
type Reading struct {
	Mean
	Outputs []float64
	// Crashed tells a failure that gave no answer from a value that is not finite.
	Failed, Crashed bool
	Sample          uint64
}

// Named returns the outputs, or the value as the only one.
func (r Reading) Named() []float64 {
	if r.Outputs == nil {
		return []float64{r.Value}
	}
	return r.Outputs
}

// Read evaluates the points on some samples, in one job. Either all points are
// Alone or none is. A failed value spoils only its own point, and the first one is
// also returned as an error.
func (e *Estimator) Read(dst []Reading, points []Point, samples Samples) error {
	if points[0].Alone {
		samples = All(1)
	}
	j := &pointsJob{e, points, samples, max(probesPerChunk/len(points), 1)}
	sums, err := e.run(j, j.sumsPerPoint()*len(points))
	if err != nil && !eval.NonFinite(err) {
		return err
	}
	for i := range points {
		s := sums[j.sumsPerPoint()*i:][:j.sumsPerPoint()]
		switch mean := meanOf(s, samples.Count); {
		case s[2] < 0:
			dst[i] = Reading{Mean: Mean{Value: s[0]}, Failed: true, Crashed: s[2] == crashedMark, Sample: uint64(s[1])}
		case math.IsInf(mean.Magnitude, 0): // the sum has overflowed
			dst[i] = Reading{Mean: Mean{Value: s[0]}, Failed: true}
		default:
			dst[i] = Reading{Mean: mean}
			for output := range slices.Chunk(s[meanSums:], meanSums) {
				dst[i].Outputs = append(dst[i].Outputs, meanOf(output, samples.Count).Value)
			}
		}
	}
	return err
}

// In place of a sum of sizes, these say that the two sums before it are a failed value and its sample.
const failedMark, crashedMark = -1, -2

// pointsJob has a few samples in each chunk, and each point on each of those.
type pointsJob struct {
	e        *Estimator
	points   []Point
	samples  Samples
	perChunk int
}

func (j *pointsJob) sumsPerPoint() int { return meanSums * (1 + len(j.e.Goal.Outputs)) }

func (j *pointsJob) Chunks() int        { return ceilDiv(j.samples.Count, j.perChunk) }
func (j *pointsJob) Partial() int       { return 0 }
func (j *pointsJob) Size(chunk int) int { return len(j.points) * j.count(chunk) }

func (j *pointsJob) count(chunk int) int { return min(j.perChunk, j.samples.Count-chunk*j.perChunk) }

func (j *pointsJob) sample(p Point, chunk, k int) uint64 {
	if p.Alone {
		return p.Sample
	}
	return j.samples.At(chunk*j.perChunk + k)
}

// Build makes one batch of each run of points that share their Z.
func (j *pointsJob) Build(chunk int, s *eval.Scratch) {
	count := j.count(chunk)
	s.Samples, s.Batches = s.Samples[:0], s.Batches[:0]
	s.Start, s.Index, s.Floats = append(s.Start[:0], 0), s.Index[:0], s.Floats[:0]
	for _, p := range j.points {
		for k := range count {
			if s.Samples = append(s.Samples, j.sample(p, chunk, k)); p.Moved {
				s.Index, s.Floats = append(s.Index, p.Coordinate), append(s.Floats, p.To)
			}
			s.Start = append(s.Start, len(s.Index))
		}
	}
	for from, to := 0, 1; from < len(j.points); to++ {
		if to < len(j.points) && &j.points[to].Z[0] == &j.points[from].Z[0] {
			continue
		}
		b := j.e.base(j.points[from].Z, s.Samples[from*count:to*count])
		if start := s.Start[from*count : to*count+1]; start[0] != start[len(start)-1] {
			b.Start, b.Index, b.Value = start, s.Index, s.Floats
		}
		s.Batches, from = append(s.Batches, b), to
	}
}

func (j *pointsJob) Reduce(int, *eval.Scratch, []float64, []float64) {}

func (j *pointsJob) Commit(int, []float64, []float64, []float64) {}

func (j *pointsJob) CommitOutcomes(chunk int, o eval.Outcomes, sums []float64) {
	count, width := j.count(chunk), len(j.e.Goal.Outputs)
	for at, v := range o.Values {
		switch s := sums[j.sumsPerPoint()*(at/count):]; {
		case s[2] < 0:
		case math.IsNaN(v) || math.IsInf(v, 0):
			if s[0], s[1], s[2] = v, float64(j.sample(j.points[at/count], chunk, at%count)), failedMark; o.Crashed != nil && o.Crashed[at] {
				s[2] = crashedMark
			}
		default:
			addToMean(s, v)
			for k, output := range o.Outputs[at*width:][:width] {
				addToMean(s[meanSums*(1+k):], output)
			}
		}
	}
}
