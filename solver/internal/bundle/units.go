package bundle

import (
	"math"
	"slices"

	"github.com/saddle/saddle/kernels"
	"github.com/saddle/saddle/solver/internal/estimate"
	"github.com/saddle/saddle/solver/internal/eval"
)

// units holds the scales of x. They are measured by second differences so coarse
// that a kink passes for a moderate curvature.
type units struct {
	// Per x: the radius of those differences, and the curvature that they show, or 0.
	Radius, Stiffness []float64
	// At is where they were taken.
	At []float64
}

const (
	// The second differences aim for this share of the scale of f, and may be so many
	// times more or less. Their radii start at, and keep within, these shares of
	// each variable's size.
	coarseBend, tooSharp, tooFlat = 1e-3, 100, 1e3
	firstRadius, widestRadius     = 0.03, 0.1
	// They are repeated at most so often, with radii changed by at most this factor.
	maxFits, mostChange = 6, 100
	// A second difference is clear at this multiple of the noise.
	clearBend = 10
	// The units are measured again once x has moved so many radii.
	farRadii = 100
	// No radius is below this share of its variable.
	leastShare = 0x1p-42
)

// calibrate measures the noise and the units, if they are due.
func (p *Bundle) calibrate() error {
	defer p.f.Cap(p.ceiling(0))()
	p.adversary.Focus(p.f, p.Top())
	z, u := slices.Concat(p.X, p.Top().Y), &p.Units
	due := u.Stiffness == nil
	for i := range u.At {
		due = due || math.Abs(p.X[i]-u.At[i]) > farRadii*u.Radius[i]
	}
	if !due {
		return nil
	}
	if err := p.diff.WatchNoise(z); err != nil {
		return err
	}
	if u.Radius == nil {
		for i := range p.X {
			u.Radius = append(u.Radius, firstRadius*p.size(i))
		}
	}
	u.At, u.Stiffness = slices.Clone(p.X), make([]float64, len(p.X))
	out := estimate.Differences{Gradient: make([]float64, len(p.X)), Curvature: make([]float64, len(p.X))}
	for range maxFits {
		err := p.f.Differences(&out, z, u.Radius, p.x.Span, estimate.ThreePoint)
		if eval.NonFinite(err) {
			kernels.Scale(1.0/mostChange, u.Radius)
			continue
		}
		if err != nil || p.fit(out.Curvature) {
			return err
		}
	}
	return nil
}

// fit takes in coarse curvatures, and reports whether their radii were right.
func (p *Bundle) fit(curvature []float64) (right bool) {
	u, level := &p.Units, &p.diff.Noise
	aim := max(coarseBend*level.Scale(), level.Contrast()*level.Typical())
	right = true
	for i, h := range u.Radius {
		bend := math.Abs(curvature[i]) * h * h
		if u.Stiffness[i] = 0; bend > clearBend*level.Typical() {
			u.Stiffness[i] = math.Abs(curvature[i])
		}
		change := min(max(math.Sqrt(aim/bend), 1.0/mostChange), mostChange)
		wanted := max(min(h*change, widestRadius*p.size(i)), leastShare*math.Abs(p.X[i]))
		if bend > tooSharp*aim && wanted < h/2 || bend < aim/tooFlat && wanted > 2*h {
			u.Radius[i], right = wanted, false
		}
	}
	return right
}

func (p *Bundle) size(i int) float64 { return p.f.Bounds().Size(p.X, i) }

// radii returns the radii of the differences that make a cut, and their stencil.
func (p *Bundle) radii(x []float64) ([]float64, estimate.Stencil) {
	level := &p.diff.Noise
	// A forward difference is best where its bend is about the noise.
	bend, stencil := 4*level.Typical(), estimate.Forward
	if level.Noisy() {
		bend, stencil = level.Contrast()*level.Typical(), estimate.ThreePoint
	}
	radii := make([]float64, len(x))
	for i, stiffness := range p.Units.Stiffness {
		size := p.size(i)
		h := min(math.Sqrt(bend/stiffness), size*math.Sqrt(bend/level.Signal()), widestRadius*size)
		radii[i] = max(h, leastShare*math.Abs(x[i]))
	}
	return radii, stencil
}

// doubt returns the size of a residual, with the errors that noise leaves in a slope
// added: as a norm, and as the change that it makes in f across each variable's size.
func (p *Bundle) doubt(residual []float64) (norm, pull float64) {
	sizes, _ := p.radii(p.X)
	for i, h := range sizes {
		if h > 0 {
			sizes[i] = math.Abs(residual[i]) + 2*p.diff.Noise.Typical()/h
			pull = max(pull, sizes[i]*min(p.size(i), max(math.Abs(p.X[i]), math.Abs(p.X[i]-p.Home[i]))))
		}
	}
	return kernels.Norm(sizes), pull
}

// diagonal returns a first guess at the curvature of Φ, given a slope. Where there
// is none to see, it lets a variable move by about its size.
func (p *Bundle) diagonal(slope []float64) []float64 {
	var gain float64
	for i, s := range slope {
		if s != 0 {
			gain = max(gain, math.Abs(s)*min(p.size(i), math.Abs(s)/p.Units.Stiffness[i]))
		}
	}
	if gain == 0 {
		gain = p.diff.Noise.Signal()
	}
	diagonal := make([]float64, len(slope))
	for i := range diagonal {
		if diagonal[i] = 1; p.size(i) > 0 {
			diagonal[i] = max(p.Units.Stiffness[i], gain/p.size(i)/p.size(i))
		}
	}
	return diagonal
}
