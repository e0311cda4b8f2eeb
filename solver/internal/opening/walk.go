package opening

import (
	"math"
	"slices"

	"github.com/saddle/saddle/kernels"
	"github.com/saddle/saddle/solver/internal/convex"
	"github.com/saddle/saddle/solver/internal/estimate"
	"github.com/saddle/saddle/solver/internal/region"
	"github.com/saddle/saddle/solver/internal/run"
)

const (
	// A step probes so many samples, each along so many directions: two chunks for the evaluator.
	samplesPerStep, directionsPerSample = 8, 8
	// In a bounded set, the part of the first step that is not noise goes this share of the way to a
	// corner, and all of it at most mostShare. Longer steps end in poor local minima.
	boundedShare, mostShare = 0.1, 0.5
	// An open set says nothing of the distance to go, so each x first moves by this share of its size.
	openShare = 0.01
	// Where noise is most of a gradient, DoG is slow to lengthen its steps. So a round that lowers Φ
	// makes them quicker, and one that does not slower.
	quicker, slower = 1.1, 0.7
	// The probes go this share of the reach.
	radiusShare = 0.01
	// x has run away once its root mean square is so many units.
	runawayUnits = 1e7
)

// walk is the stochastic descent in x. Its exported fields are its whole state.
type walk struct {
	// Units holds the size of each x, in which distances are measured.
	Units []float64
	// Free is the sum of Origin and all steps. x is its projection: so a bound does not
	// forget how hard it has been pushed against, and noise does not shake x off it.
	Origin, Free []float64
	// Reach is the furthest that x has been from the origin, or a guess at first. Squares is the
	// sum of the squared gradients.
	Reach, Squares float64
	// Pace multiplies the steps.
	Pace  float64
	Steps int

	r *run.Run
}

func (w *walk) begin(x []float64) {
	within := region.Around(w.r.X.Set, x, 1)
	w.Units = slices.Repeat([]float64{1}, len(x))
	for i := range x {
		if within.IsBox() && within.Open {
			w.Units[i] = w.r.Est.Bounds.Size(x, i)
		} else if within.IsBox() {
			w.Units[i] = within.Hi[i] - within.Lo[i]
		}
	}
	if w.Reach = openShare * math.Sqrt(float64(len(x))); !within.Open {
		noisePerSignal := math.Sqrt(float64(len(x)) / (samplesPerStep * directionsPerSample))
		w.Reach = min(boundedShare*noisePerSignal, mostShare) * w.distance(x, within.Extreme(w.r.Key()))
	}
	w.restart(x, 1)
}

// restart begins again from x, with a share of the reach.
func (w *walk) restart(x []float64, share float64) {
	w.Origin, w.Free, w.Reach, w.Squares, w.Pace = slices.Clone(x), slices.Clone(x), share*w.Reach, 0, 1
}

// adapt takes in whether a round has lowered Φ.
func (w *walk) adapt(fell bool) {
	if fell {
		w.Pace *= quicker
	} else {
		w.Pace *= slower
	}
}

func (w *walk) distance(a, b []float64) float64 {
	var sum float64
	for i, unit := range w.Units {
		if unit > 0 {
			move := (a[i] - b[i]) / unit
			sum += float64(move * move)
		}
	}
	return math.Sqrt(sum)
}

// stride is the reach in one coordinate.
func (w *walk) stride() float64 { return w.Reach / math.Sqrt(float64(len(w.Units))) }

func (w *walk) runsAway() bool { return w.stride() > runawayUnits }

// steps walks at a fixed y for so many queries, and returns the last x.
func (w *walk) steps(y []float64, queries int64, from sampler) ([]float64, error) {
	r := w.r
	z, gradient := slices.Concat(w.Free, y), make([]float64, len(r.Z))
	x, slope := r.X.Of(z), r.X.Of(gradient)
	r.X.Project(z)
	unit, scales := w.Units[0], []float64(nil)
	if kernels.Min(w.Units) != kernels.Max(w.Units) {
		unit, scales = 1, w.Units
	}
	for range max(queries/(samplesPerStep*(directionsPerSample+1)), 1) {
		_, err := r.Est.Random(gradient, estimate.Directions{At: z, Key: r.Key(), X: estimate.Sampling{
			Weighted:  from.draw(w.Steps*samplesPerStep, samplesPerStep),
			PerSample: directionsPerSample, Radius: radiusShare * w.stride() * unit, Scales: scales,
		}})
		if err != nil {
			return nil, err
		}
		w.Steps++
		kernels.Mul(slope, slope, w.Units)
		if squared := kernels.Dot(slope, slope); squared > 0 && convex.Finite([]float64{w.Squares + squared}) && !w.runsAway() {
			w.Squares += squared
			kernels.Mul(slope, slope, w.Units)
			kernels.Axpy(-w.Pace*w.Reach/math.Sqrt(w.Squares), slope, w.Free)
			copy(x, w.Free)
			r.X.Project(z)
			w.Reach = max(w.Reach, w.distance(x, w.Origin))
		}
	}
	return x, nil
}
