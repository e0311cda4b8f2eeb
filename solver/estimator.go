package solver

import (
	"context"
	"errors"
	"fmt"
	"math"

	"github.com/saddle/saddle/solver/internal/convex"
	"github.com/saddle/saddle/solver/internal/estimate"
	"github.com/saddle/saddle/solver/internal/eval"
	"github.com/saddle/saddle/solver/internal/published"
	"github.com/saddle/saddle/solver/internal/run"
)

// Estimator gives the methods' gradient estimators to algorithms of your own.
// It is not safe for concurrent use.
type Estimator struct {
	r                  *run.Run
	at, from, gradient []float64
}

// Point is a point (x, y), or a gradient there.
type Point struct{ X, Y []float64 }

// NewEstimator returns an estimator of the gradient of a problem's f. Of the
// options it uses Seed, Workers, MaxTime and MaxQueries, for which zero means no
// bound. The caller must Close it.
func NewEstimator(ctx context.Context, p Problem, o Options) (*Estimator, error) {
	if o.MaxQueries == 0 {
		o.MaxQueries = math.MaxInt64
	}
	r, _, err := newRunInUserUnits(ctx, p, o)
	if err != nil {
		return nil, fmt.Errorf("solver: %w", err)
	}
	return &Estimator{r: r, gradient: make([]float64, len(r.Z))}, nil
}

// Close ends the estimator's workers.
func (e *Estimator) Close() { e.r.Close() }

// Queries returns the number of values of F computed so far.
func (e *Estimator) Queries() int64 { return e.r.Est.Queries() }

// Gaussian writes to dst the mean of (F(z + μu) − F(z))/μ · u at z = at, over
// fresh samples and standard normal directions u, with μ = radius. It is
// unbiased for the gradient of the smoothed f. Each of x and y takes its own
// directions, at two queries each. A nil dst.X or dst.Y is skipped.
func (e *Estimator) Gaussian(dst, at Point, radius float64, directions int) error {
	return e.estimate(dst, radius, directions, func() error { return e.random(dst, radius, directions, nil) }, at)
}

// GaussianDifference writes to dst the [Estimator.Gaussian] estimate at one point
// less that at another, on the same samples and directions. Its variance
// shrinks with their distance. It makes four queries per direction.
func (e *Estimator) GaussianDifference(dst, at, from Point, radius float64, directions int) error {
	return e.estimate(dst, radius, directions, func() error { return e.random(dst, radius, directions, e.from) }, at, from)
}

// Coordinates writes to dst the central differences at a point, averaged over
// so many samples: fresh ones, or all of a finite sum that has no more. It makes
// two queries per sample and coordinate. A nil dst.X or dst.Y is skipped.
func (e *Estimator) Coordinates(dst, at Point, radius float64, samples int) error {
	return e.estimate(dst, radius, samples, func() error {
		var blocks []estimate.Block
		if dst.X != nil {
			blocks = append(blocks, e.r.X)
		}
		if dst.Y != nil {
			blocks = append(blocks, e.r.Y)
		}
		return published.Refresh(e.r, e.gradient, e.at, radius, samples, blocks...)
	}, at)
}

func (e *Estimator) random(dst Point, radius float64, directions int, from []float64) error {
	d := estimate.Directions{At: e.at, From: from, Key: e.r.Key()}
	if dst.X != nil {
		d.X = estimate.Sampling{Samples: e.r.Draw(directions), Radius: radius}
	}
	if dst.Y != nil {
		d.Y = estimate.Sampling{Samples: e.r.Draw(directions), Radius: radius}
	}
	_, err := e.r.Est.Random(e.gradient, d)
	return err
}

// estimate checks the arguments, runs an estimator and copies out its result.
func (e *Estimator) estimate(dst Point, radius float64, count int, estimator func() error, points ...Point) (err error) {
	defer eval.Recover(&err)
	dimX, dimY := e.r.X.Len(), e.r.Y.Len()
	switch {
	case !(radius > 0) || math.IsInf(radius, 0) || count < 1:
		return fmt.Errorf("solver: the radius is %g and the batch %d; both must be positive", radius, count)
	case dst.X == nil && dst.Y == nil, dst.X != nil && len(dst.X) != dimX, dst.Y != nil && len(dst.Y) != dimY:
		return fmt.Errorf("solver: dst has %d + %d coordinates, not %d + %d", len(dst.X), len(dst.Y), dimX, dimY)
	}
	for i, z := range []*[]float64{&e.at, &e.from}[:len(points)] {
		p := points[i]
		if len(p.X) != dimX || len(p.Y) != dimY {
			return fmt.Errorf("solver: a point has %d + %d coordinates, not %d + %d", len(p.X), len(p.Y), dimX, dimY)
		}
		*z = append(append((*z)[:0], p.X...), p.Y...)
		if e.r.Est.Bounds.Project(*z); !convex.Finite(*z) {
			return errors.New("solver: a point is not finite")
		}
	}
	if err := estimator(); err != nil {
		return fmt.Errorf("solver: %w", err)
	}
	copy(dst.X, e.r.X.Of(e.gradient))
	copy(dst.Y, e.r.Y.Of(e.gradient))
	return nil
}
