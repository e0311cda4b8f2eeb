package solver

import (
	"errors"
	"fmt"
	"math"

	"github.com/saddle/saddle/kernels"
	"github.com/saddle/saddle/solver/internal/convex"
)

// Constants describes a problem in the terms of the paper's theorems.
type Constants struct {
	Smoothness float64 // ℓ, the averaged Lipschitz constant of ∇F
	Concavity  float64 // μ, of f in y; at most ℓ
	Noise      float64 // σ, the standard deviation of ∇F; only a stream uses it
	Accuracy   float64 // ε, the ‖∇Φ‖ to reach

	// Gap bounds Φ(x0) − inf Φ, and StartGradient the norm of the gradient in y
	// at the start.
	Gap, StartGradient float64

	DimX, DimY int
	Samples    int // as in Problem
}

// leastRadius is the radius below which rounding takes more from a difference
// of values of order 1 than a smaller radius gains.
const leastRadius = 0x1p-26

// Schedule returns the constants with which the paper proves that "zo-vrgda"
// reaches an expected ‖∇Φ‖ of ε: those of its Theorem 4 for a stream, and of its
// two cases for a finite sum, n > κ² and n ≤ κ². Counts are rounded up, and radii
// are kept above 1.5e-8.
//
// It also returns the expected number of queries of such a run, if neither the
// run nor its start ends early. The proofs are cautious: expect 10^11 or more.
func Schedule(c Constants) (p Params, queries float64, err error) {
	if err := c.validate(); err != nil {
		return Params{}, 0, fmt.Errorf("solver: %w", err)
	}
	count := func(v float64) int {
		if !(v < math.MaxInt/2) {
			err = fmt.Errorf("solver: the schedule needs a count of %.3g, which is too large to run", v)
			return 1
		}
		return int(max(math.Ceil(v), 1))
	}
	ell, eps, kappa := c.Smoothness, c.Accuracy, float64(c.Smoothness/c.Concavity)
	d1, d2, n := float64(c.DimX), float64(c.DimY), float64(max(c.Samples, 1))
	phiSmoothness := (kappa + 1) * ell // L
	smoothing := eps / (71 * kappa * kappa * math.Sqrt(kappa) * ell)
	p = Params{
		StepX: 1 / (24 * phiSmoothness), StepY: 2 / (13 * ell),
		RadiusX: max(smoothing/threeHalves(d1+6), leastRadius), RadiusY: max(smoothing/threeHalves(d2+6), leastRadius),
		RefreshRadius: max(eps/(71*kappa*ell*math.Sqrt(d1+d2)), leastRadius),
		RefreshBatch:  max(c.Samples, 1),
		InnerSteps:    count(float64(104*kappa) - 1),
		RandomIterate: true,
		Start:         c.startSchedule(count),
	}
	if c.Samples != Online && n <= kappa*kappa {
		p.StepX, p.RefreshEvery = 1/(8*phiSmoothness), 1
		p.BatchX, p.BatchY = count(float64(56*(d1+4))+420), count(float64(56*(d2+4))+420)
		p.Iterations = count(max(640*phiSmoothness*c.Gap, 380*kappa) / (eps * eps))
	} else {
		scale := math.Sqrt(n)
		if c.Samples == Online {
			scale = 1 / eps
			p.RefreshBatch = count(40320 * c.Noise * c.Noise * kappa * kappa / (eps * eps))
		}
		p.RefreshEvery = count(2800 * kappa * scale / (13 * (kappa + 1)))
		p.BatchX, p.BatchY = count(5600*(d1+4)*kappa*scale), count(5600*(d2+4)*kappa*scale)
		p.Iterations = count(max(1728*phiSmoothness*c.Gap, 810*kappa) / (eps * eps))
	}
	if err != nil {
		return Params{}, 0, err
	}
	return p, expectedQueries(p, d1, d2), nil
}

// startSchedule returns the constants of ZO-iSARAH, from the proof of the
// paper's Theorem 1, for an accuracy ζ of 1/κ.
func (c Constants) startSchedule(count func(float64) int) SARAHParams {
	ell, kappa, d := c.Smoothness, c.Smoothness/c.Concavity, float64(c.DimY)
	zeta := 1 / kappa
	s := SARAHParams{Step: 2 / (9 * ell), Batch: c.DimY, InnerSteps: count(float64(36*kappa) - 1), Accuracy: zeta}
	shares, ofRadius, ofRefresh := 4.0, 1.0/2, 1.0/3
	if s.RefreshBatch = max(c.Samples, 1); c.Samples == Online {
		shares, ofRadius, ofRefresh = 5, 2.0/5, 2.0/5
		s.RefreshBatch = count(25 * c.Noise * c.Noise / zeta)
	}
	s.RefreshRadius = max(ofRefresh*math.Sqrt(zeta/d)/ell, leastRadius)
	s.Radius = max(min(math.Sqrt(zeta)/(3*ell*threeHalves(d+3)), math.Sqrt(ofRadius*zeta/(ell*c.Concavity*d))), leastRadius)
	halvings := []float64{shares * c.StartGradient * c.StartGradient / zeta}
	kernels.Log(halvings, halvings)
	s.Epochs = count(halvings[0] / math.Ln2)
	return s
}

// expectedQueries is the mean cost of ZO-VRGDA over its drawn inner lengths.
func expectedQueries(p Params, d1, d2 float64) float64 {
	s, steps := p.Start, float64(p.Iterations)
	corrections := float64(s.InnerSteps) * float64(s.InnerSteps-1) / (2 * float64(s.InnerSteps+1))
	epoch := float64(2*float64(s.RefreshBatch)*d2) + float64(4*float64(s.Batch)*corrections)
	refreshes := math.Ceil(steps/float64(p.RefreshEvery)) * 2 * float64(p.RefreshBatch) * (d1 + d2)
	inner := steps * 2 * float64(p.InnerSteps+2) * (float64(p.BatchX) + float64(p.BatchY))
	return float64(float64(s.Epochs)*epoch) + float64(refreshes) + float64(inner)
}

func threeHalves(x float64) float64 { return x * math.Sqrt(x) }

func (c Constants) validate() error {
	switch {
	case !convex.Finite([]float64{c.Smoothness, c.Concavity, c.Noise, c.Accuracy, c.Gap, c.StartGradient}):
		return fmt.Errorf("a constant is not finite: %+v", c)
	case c.Concavity <= 0 || c.Smoothness < c.Concavity:
		return fmt.Errorf("the concavity is %v; it must be positive, and at most the smoothness %v", c.Concavity, c.Smoothness)
	case c.Accuracy <= 0:
		return fmt.Errorf("the accuracy is %v; it must be positive", c.Accuracy)
	case min(c.Noise, c.Gap, c.StartGradient) < 0:
		return errors.New("the noise, the gap and the start's gradient cannot be negative")
	case c.DimX < 1 || c.DimY < 1:
		return fmt.Errorf("the dimensions are %d and %d; both must be positive", c.DimX, c.DimY)
	case c.Samples < 0 && c.Samples != Online:
		return fmt.Errorf("the number of samples is %d; give 0, a count or Online", c.Samples)
	}
	return nil
}
