package estimate

import (
	"math"
	"slices"

	"github.com/saddle/saddle/kernels"
	"github.com/saddle/saddle/solver/internal/convex"
	"github.com/saddle/saddle/solver/internal/eval"
)

// Directions asks for a gradient estimate along random directions: the mean of
// (F(z + μu) − F(z))/μ · u. It costs two queries per direction, and four with
// From.
type Directions struct {
	At []float64
	// From, if not nil, asks for the estimate at At less the one at From, on the
	// same samples and directions.
	From []float64

	// X and Y are perturbed separately. A block with no samples is skipped.
	X, Y Sampling

	// Key selects the directions.
	Key uint64
	// Sphere draws u uniformly from the unit sphere, and multiplies the estimate
	// by the dimension. Otherwise u is standard normal.
	Sphere bool
}

// Sampling holds the settings of one block.
type Sampling struct {
	Samples Samples
	// PerSample is the number of directions that share one sample, and one value
	// of F(z). Zero means one.
	PerSample int
	Radius    float64
	// Scales, if not nil, multiplies the radius of each coordinate of the block.
	Scales []float64
	// Weighted, if not nil, takes the place of Samples. It is not for problems with supports.
	Weighted []Weighted
}

// Weighted is a sample, and the factor on its part of an estimate.
type Weighted struct {
	Sample uint64
	Weight float64
}

// Random writes the estimate to the blocks of gradient that have samples, and
// returns the mean of F at d.At.
func (e *Estimator) Random(gradient []float64, d Directions) (Mean, error) {
	j := &e.random
	j.prepare(e, d)
	sums, err := e.run(j, len(gradient)+meanSums+1)
	if err != nil {
		return Mean{}, err
	}
	for i := range j.blocks {
		b := &j.blocks[i]
		if b.chunks == 0 {
			continue
		}
		g := b.span.Of(gradient)
		copy(g, b.span.Of(sums))
		kernels.Scale(1/(b.Radius*float64(b.Samples.Count*b.PerSample)), g)
		for k, scale := range b.Scales {
			if scale != 0 {
				g[k] = g[k] / scale / scale
			}
		}
	}
	tail := sums[len(gradient):]
	return meanOf(tail, max(int(tail[meanSums]), 1)), nil
}

const (
	// A chunk has at least chunkRows directions, if the block has so many: a dense model
	// then loads each weight once for all of them. Long vectors get fewer, so that the
	// directions take under twice mostChunkFloats.
	chunkRows       = 32
	mostChunkFloats = 1 << 22

	boundMarginRadii = 6
)

type randomJob struct {
	e      *Estimator
	key    uint64
	sphere bool
	blocks [2]randomBlock
	points [][]float64 // At, and From if there is one

	// For Commit.
	redraw  eval.Scratch
	weights []float64
}

type randomBlock struct {
	Sampling
	span   Span
	bounds convex.Box
	chunks int
	scales []float64
	points [][]float64 // the job's, with this block moved off its bounds
	inset  [2][]float64
}

func (j *randomJob) prepare(e *Estimator, d Directions) {
	j.e, j.key, j.sphere = e, d.Key, d.Sphere
	j.points = append(j.points[:0], d.At)
	if d.From != nil {
		j.points = append(j.points, d.From)
	}
	j.blocks[0].prepare(j, d.X, e.X())
	j.blocks[1].prepare(j, d.Y, e.Y())
}

func (b *randomBlock) prepare(j *randomJob, sampling Sampling, span Span) {
	b.Sampling, b.span, b.chunks = sampling, span, 0
	if b.PerSample = max(b.PerSample, 1); b.Weighted != nil {
		b.Samples.Count = len(b.Weighted)
	}
	if span.Len() == 0 || b.Samples.Count == 0 {
		return
	}
	rows := chunkRows
	if j.e.Support == nil {
		rows = max(min(mostChunkFloats/span.Len(), rows), 1)
	}
	b.chunks = max(b.Samples.Count/ceilDiv(rows, b.PerSample)&^1, 1) // even, so that two workers share them evenly
	b.points = append(b.points[:0], j.points...)
	if all := j.e.Bounds; !all.Open() {
		b.bounds = convex.Box{Lo: span.Of(all.Lo), Hi: span.Of(all.Hi)}
		b.keepInside()
	}
}

// keepInside moves the points a few radii away from the bounds, and shrinks the
// radius where the box is too narrow for that. Clamping the probes then changes
// about one coordinate in 10^9, so the estimate is that of the moved point.
func (b *randomBlock) keepInside() {
	for p, z := range b.points {
		b.inset[p] = append(b.inset[p][:0], z...)
		b.points[p] = b.inset[p]
	}
	narrow := false
	b.scales = eval.Resize(b.scales, b.span.Len())
	for k, lo := range b.bounds.Lo {
		hi, scale := b.bounds.Hi[k], 1.0
		if b.Scales != nil {
			scale = b.Scales[k]
		}
		margin := float64(boundMarginRadii * b.Radius * scale)
		if half := float64((hi - lo) / 2); margin > half {
			narrow, margin, scale = true, half, half/(boundMarginRadii*b.Radius)
		}
		b.scales[k] = scale
		for _, z := range b.points {
			z[b.span.From+k] = min(max(z[b.span.From+k], lo+margin), hi-margin)
		}
	}
	if narrow {
		b.Scales = b.scales
	}
}

func (j *randomJob) Chunks() int { return j.blocks[0].chunks + j.blocks[1].chunks }

// A partial result is the sum of the values at At and of their sizes, and then,
// without supports, the chunk's part of the gradient.
func (j *randomJob) Partial() int {
	if j.e.Support != nil {
		return valueSums
	}
	return valueSums + max(j.e.DimX, j.e.DimY)
}

const valueSums = 2

// locate returns a chunk's block, and the places of its samples.
func (j *randomJob) locate(chunk int) (b *randomBlock, from, to int) {
	if b = &j.blocks[0]; chunk >= b.chunks {
		b, chunk = &j.blocks[1], chunk-b.chunks
	}
	each, longer := b.Samples.Count/b.chunks, b.Samples.Count%b.chunks
	return b, chunk*each + min(chunk, longer), (chunk+1)*each + min(chunk+1, longer)
}

// Floats counts the directions, the probes of each point, and a weight per direction.
func (j *randomJob) Floats(chunk int) int {
	if j.e.Support != nil {
		return 0
	}
	b, from, to := j.locate(chunk)
	return (to - from) * b.PerSample * ((1+len(j.points))*b.span.Len() + 1)
}

// A chunk's probes are, for each point, the perturbed ones and then one per
// sample at the point itself.
func (j *randomJob) Size(chunk int) int {
	b, from, to := j.locate(chunk)
	return len(j.points) * (to - from) * (b.PerSample + 1)
}

// chooseSamples sets s.Samples, and returns the sample of each direction and
// each sample once.
func (b *randomBlock) chooseSamples(s *eval.Scratch, from, to int) (perRow, once []uint64) {
	n := to - from
	s.Samples = eval.Resize(s.Samples, n*(b.PerSample+1))
	perRow, once = s.Samples[:n*b.PerSample], s.Samples[n*b.PerSample:]
	for k := range once {
		if b.Weighted != nil {
			once[k] = b.Weighted[from+k].Sample
		} else {
			once[k] = b.Samples.At(from + k)
		}
		for i := range b.PerSample {
			perRow[k*b.PerSample+i] = once[k]
		}
	}
	return perRow, once
}

func (j *randomJob) Build(chunk int, s *eval.Scratch) {
	if j.e.Support != nil {
		j.buildSparse(chunk, s)
		return
	}
	b, from, to := j.locate(chunk)
	perRow, once := b.chooseSamples(s, from, to)
	dim := b.span.Len()
	size := len(perRow) * dim
	s.Floats = eval.Resize(s.Floats, j.Floats(chunk))
	dirs := s.Floats[:size]
	kernels.Normal(dirs, j.key, uint64(chunk))
	if j.sphere || b.Scales != nil {
		for row := range slices.Chunk(dirs, dim) {
			j.normalize(row)
			for k, scale := range b.Scales {
				row[k] *= scale
			}
		}
	}
	s.Batches = s.Batches[:0]
	for p, z := range b.points {
		rows := s.Floats[(1+p)*size : (2+p)*size]
		kernels.Perturb(rows, b.span.Of(z), b.Radius, dirs)
		if !b.bounds.Open() {
			for row := range slices.Chunk(rows, dim) {
				b.bounds.Project(row)
			}
		}
		perturbed := j.e.base(z, perRow)
		if b == &j.blocks[0] {
			perturbed.XRows = rows
		} else {
			perturbed.YRows = rows
		}
		s.Batches = append(s.Batches, perturbed, j.e.base(z, once))
	}
}

func (j *randomJob) normalize(direction []float64) {
	if j.sphere && len(direction) > 0 {
		kernels.Scale(1/kernels.Norm(direction), direction)
	}
}

// weigh writes the change in F along each of a chunk's directions.
func (j *randomJob) weigh(weights []float64, b *randomBlock, values []float64) {
	rows, perPoint := len(weights), len(values)/len(j.points)
	clear(weights)
	for p, sign := range []float64{1, -1}[:len(j.points)] {
		moved, bases := values[p*perPoint:][:rows], values[p*perPoint+rows:(p+1)*perPoint]
		row := 0
		for _, base := range bases {
			for end := row + b.PerSample; row < end; row++ {
				weights[row] += float64(sign * (moved[row] - base))
			}
		}
	}
}

func (j *randomJob) Reduce(chunk int, s *eval.Scratch, values, partial []float64) {
	b, from, to := j.locate(chunk)
	rows, dim := (to-from)*b.PerSample, b.span.Len()
	var sum, size float64
	for _, v := range values[rows:][:to-from] {
		sum, size = sum+v, size+math.Abs(v)
	}
	if partial[0], partial[1] = sum, size; j.e.Support != nil {
		return
	}
	weights, gradient := s.Floats[len(s.Floats)-rows:], partial[valueSums:][:dim]
	if j.weigh(weights, b, values); j.sphere {
		kernels.Scale(float64(dim), weights)
	}
	if b.Weighted != nil {
		for k, sample := range b.Weighted[from:to] {
			kernels.Scale(sample.Weight, weights[k*b.PerSample:][:b.PerSample])
		}
	}
	clear(gradient)
	kernels.AxpyBatch(weights, s.Floats[:rows*dim], gradient)
}

func (j *randomJob) Commit(chunk int, values, partial, sums []float64) {
	b, from, to := j.locate(chunk)
	if j.e.Support != nil {
		j.commitSparse(chunk, values, sums)
	} else {
		kernels.Axpy(1, partial[valueSums:][:b.span.Len()], b.span.Of(sums))
	}
	tail := sums[j.e.Z().To:]
	tail[0], tail[2], tail[meanSums] = tail[0]+partial[0], tail[2]+partial[1], tail[meanSums]+float64(to-from)
}
