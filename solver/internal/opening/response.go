package opening

import (
	"math"
	"slices"

	"github.com/saddle/saddle/kernels"
	"github.com/saddle/saddle/solver/internal/adversary"
	"github.com/saddle/saddle/solver/internal/descent"
	"github.com/saddle/saddle/solver/internal/estimate"
	"github.com/saddle/saddle/solver/internal/objective"
	"github.com/saddle/saddle/solver/internal/region"
	"github.com/saddle/saddle/solver/internal/run"
)

const (
	// A difference in y moves it by this share of its size. The model takes off the bias.
	differenceShare = 1e-3
	// The model holds if it foretells values to this share of its quadratic term.
	modelTolerance = 1e-3
	// One element of a vector stands alone if the others are below this share of it.
	aloneShare = 0.01
	// An ascent leaves this share of its rise.
	ascentShare = 1e-3
	// The slopes are read in jobs of about so many queries.
	queriesPerJob = 1 << 12

	everyY = -1
)

// response finds the worst y at an x. Its exported fields are its whole state.
//
// An ascent takes several gradients in y, each a query for every sample and coordinate. But where y weighs
// samples or classes under a quadratic penalty, as in the paper, f has one curvature in all of y, and x changes
// only one slope of each sample. So the response keeps each sample's slopes, renews that one, and takes a Newton step.
// Values of f test that model at every x. If it fails on fresh slopes too, ascents take over.
type response struct {
	// Anchor is the y at which the slopes are taken, and Slopes has a row of them for each sample.
	Anchor, Slopes []float64
	// Coupled is, for each sample, the one coordinate whose slope has changed with x, or everyY.
	Coupled []int
	// Curvature is that of −f.
	Curvature float64
	// Refuted reports that the model does not hold.
	Refuted bool

	r       *run.Run
	f       *objective.Func
	descent *descent.Descent
}

// at returns the x of z with its worst y, on the samples that f has. An ascent starts from the y of z.
func (p *response) at(z []float64, samples estimate.Samples) (objective.Observation, error) {
	if p.r.Y.Len() == 0 {
		mean, err := p.f.Value(z)
		return objective.Observation{Z: z, Value: mean.Value}, err
	}
	for anew := p.Anchor == nil; !p.Refuted; anew = true {
		if p.Anchor == nil {
			p.Anchor = slices.Clone(p.r.Y.Of(z))
		}
		top, holds, err := p.newton(p.r.X.Of(z), samples, anew)
		if holds || err != nil {
			return top, err
		}
		if anew {
			p.Refuted, p.Slopes, p.Coupled = true, nil, nil
		}
	}
	if err := p.descent.Begin(z); err != nil {
		return objective.Observation{}, err
	}
	top, err := p.descent.Ascent.Maximize(z, p.descent.Value, adversary.Goal{Share: ascentShare, Limit: math.Inf(1)})
	return objective.Observation{Z: z, Value: top.Value}, err
}

// newton returns the model's maximum, and whether f bears the model out there and at a random y.
// With anew, it first measures all slopes and the curvature.
func (p *response) newton(x []float64, samples estimate.Samples, anew bool) (top objective.Observation, holds bool, err error) {
	r, anchor, moves := p.r, slices.Concat(x, p.Anchor), p.moves()
	value, gradient, err := p.renew(anchor, moves, samples, anew)
	if err != nil {
		return top, false, err
	}
	// At y, f should lie below the plane of the differences by the curvature times bend.
	read := func(y []float64) (seen objective.Observation, below, bend float64, err error) {
		seen.Z = slices.Concat(x, y)
		mean, err := p.f.Value(seen.Z)
		step := make([]float64, len(y))
		kernels.Sub(step, y, p.Anchor)
		seen.Value = mean.Value
		return seen, value + kernels.Dot(gradient, step) - mean.Value, float64((kernels.Dot(step, step) - kernels.Dot(moves, step)) / 2), err
	}
	_, below, bend, err := read(region.Around(r.Y.Set, p.Anchor, 1).Inside(r.Key()))
	if anew {
		p.Curvature = below / bend
	}
	tolerance := modelTolerance * p.Curvature * bend
	if err != nil || !(p.Curvature > 0 && math.Abs(below-float64(p.Curvature*bend)) < tolerance) {
		return top, false, err
	}
	y := slices.Clone(p.Anchor)
	kernels.Axpy(1/p.Curvature, gradient, y)
	kernels.Axpy(0.5, moves, y)
	r.Y.Set.Project(y)
	top, below, bend, err = read(y)
	return top, err == nil && math.Abs(below-float64(p.Curvature*bend)) < max(tolerance, modelTolerance*p.Curvature*bend), err
}

// moves returns how far the differences move each coordinate.
func (p *response) moves() []float64 {
	z, moves := slices.Concat(p.r.X.Of(p.r.Z), p.Anchor), make([]float64, len(p.Anchor))
	for j, at := range p.Anchor {
		i := p.r.Y.From + j
		lo, hi := p.f.Bounds().Bounds(i)
		_, to := estimate.Forward.Place(at, differenceShare*p.f.Bounds().Size(z, i), lo, hi)
		moves[j] = to - at
	}
	return moves
}

// renew reads the slopes at z that x may have changed, or all. It returns f, and the mean of the slopes.
func (p *response) renew(z, moves []float64, samples estimate.Samples, all bool) (value float64, gradient []float64, err error) {
	dim, first := len(moves), p.Slopes == nil
	rows := make([]float64, samples.Count*dim)
	copy(rows, p.Slopes)
	coordinates := func(s int) (from, to int) {
		if all || first || p.Coupled[s] == everyY {
			return 0, dim
		}
		return p.Coupled[s], p.Coupled[s] + 1
	}
	for next := 0; next < samples.Count; {
		began, points := next, []estimate.Point(nil)
		for ; next < samples.Count && len(points) < queriesPerJob; next++ {
			base := estimate.Point{Z: z, Alone: true, Sample: samples.At(next)}
			points = append(points, base)
			for j, to := coordinates(next); j < to; j++ {
				points = append(points, base.Move(p.r.Y.From+j, p.Anchor[j]+moves[j]))
			}
		}
		readings := make([]estimate.Reading, len(points))
		if err := p.f.Retry(func() error { return p.r.Est.Read(readings, points, samples) }); err != nil {
			return 0, nil, err
		}
		for s := began; s < next; s++ {
			from, to := coordinates(s)
			for j := from; j < to; j++ {
				if moves[j] != 0 {
					rows[s*dim+j] = (readings[1+j-from].Value - readings[0].Value) / moves[j]
				}
			}
			value, readings = value+readings[0].Value, readings[1+to-from:]
		}
	}
	p.findCoupled(rows, dim)
	p.Slopes, gradient = rows, make([]float64, dim)
	kernels.AxpyBatch(slices.Repeat([]float64{1 / float64(samples.Count)}, samples.Count), rows, gradient)
	return value / float64(samples.Count), gradient, nil
}

// findCoupled compares new slopes with the last. The first are compared with those of the median sample.
func (p *response) findCoupled(rows []float64, dim int) {
	count, before := len(rows)/dim, p.Slopes
	if before == nil {
		median, column := make([]float64, dim), make([]float64, count)
		for j := range median {
			for s := range column {
				column[s] = rows[s*dim+j]
			}
			slices.Sort(column)
			median[j] = column[count/2]
		}
		before, p.Coupled = slices.Repeat(median, count), slices.Repeat([]int{everyY}, count)
	}
	change := make([]float64, dim)
	for s := range count {
		kernels.Sub(change, rows[s*dim:][:dim], before[s*dim:][:dim])
		kernels.Abs(change, change)
		j := kernels.ArgMax(change)
		largest := change[j]
		switch change[j] = 0; {
		case largest == 0:
		case kernels.Max(change) > aloneShare*largest || p.Coupled[s] != everyY && p.Coupled[s] != j:
			p.Coupled[s] = everyY
		default:
			p.Coupled[s] = j
		}
	}
}
