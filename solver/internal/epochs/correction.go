package epochs

import (
	"math"

	"github.com/saddle/saddle/kernels"
	"github.com/saddle/saddle/solver/internal/estimate"
)

const (
	// A correction is considered once the drift is this multiple of the sampling
	// error, and leaves one of driftParts of it.
	dominantDrift, driftParts = 4, 8
	queriesPerDirection       = 4
)

// cheaperCorrection returns the number of directions with which a Gaussian
// correction removes most of the pilot's drift, and the error that it adds; or 0
// if a refresh as accurate costs less.
func (e *Epochs) cheaperCorrection() (directions int, added float64) {
	r, d := e.r, e.descent
	perSample := e.perSample()
	if e.Anchor == nil || e.Drift < dominantDrift*perSample/e.Effective {
		return 0, 0
	}
	// One direction, scaled by the radii h, errs in coordinate i by ‖h∘Δ‖/h_i,
	// where Δ is the change in one sample's gradient.
	radii, draw := e.diff.Radii(r.Z), make([]float64, len(r.Z))
	for i := range draw {
		draw[i] = radii[i] * (e.Gradient[i] - e.AnchorGradient[i])
	}
	for _, b := range []estimate.Block{r.X, r.Y} {
		size := kernels.Norm(b.Of(draw))
		for i := b.From; i < b.To; i++ {
			draw[i] = math.Copysign(size/radii[i], float64(int64(estimate.Random(e.Key, uint64(i)))))
		}
	}
	perDirection := 2 * d.SquaredSize(draw) * (1 + float64(e.Pilot)*e.Drift/e.Signal)

	added = e.Drift / driftParts
	count, samples := math.Ceil(perDirection/added), min(perSample/added, mostSamples)
	if n := e.finite(); n > 0 {
		samples = min(samples, float64(n))
	}
	if cost := queriesPerDirection * count * float64(1+min(r.Y.Len(), 1)); cost < e.refreshCost(int(samples)) {
		return int(count), added
	}
	return 0, 0
}

// correct carries the anchor's estimate to the run's point by the paper's
// recursion, in place of the pilot.
func (e *Epochs) correct(directions int, added float64) error {
	r := e.r
	radii, delta := e.diff.Radii(r.Z), make([]float64, len(r.Z))
	err := e.f.Retry(func() error {
		_, err := r.Est.Random(delta, estimate.Directions{
			At: r.Z, From: e.Anchor, Key: r.Key(),
			X: estimate.Sampling{Samples: r.Draw(directions), Radius: 1, Scales: r.X.Of(radii)},
			Y: estimate.Sampling{Samples: r.Draw(directions), Radius: 1, Scales: r.Y.Of(radii)},
		})
		return err
	})
	if err != nil {
		return err
	}
	kernels.AxpyTo(e.Gradient, 1, delta, e.AnchorGradient)
	e.Effective = 1 / (1/e.Effective + added/e.perSample())
	r.Stationarity = e.stationarity(e.Gradient)
	return nil
}
