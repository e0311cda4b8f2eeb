// Package sqp is sequential quadratic programming in a trust region, with an exchange of
// worst cases. It minimises the largest of some terms, while others stay at or below zero, in every case.
//
// A case is a y and a scenario. A step minimises a model of the cases that are known, and is
// judged by an exact penalty. Searches of y add the cases that it lacks. The slopes have two sources:
// quadratics that are fitted to the runs already made, as in Powell's methods; and finite differences,
// which take over for many variables, after a stall, and to confirm the end.
package sqp

import (
	"cmp"
	"math"
	"slices"

	"github.com/saddle/saddle/solver/internal/adversary"
	"github.com/saddle/saddle/solver/internal/archive"
	"github.com/saddle/saddle/solver/internal/dense"
	"github.com/saddle/saddle/solver/internal/estimate"
	"github.com/saddle/saddle/solver/internal/objective"
	"github.com/saddle/saddle/solver/internal/problem"
)

// MostModelled is the longest x for which models need fewer runs than differences.
const MostModelled = 12

// SQP is the method in progress. Its exported fields are its whole state, which others may read but not write.
type SQP struct {
	X     []float64
	Cases []*Case
	// Start has the outputs of the first run.
	Start []float64
	// Size has a size for each variable. Steps, slopes and the Radius of the trust region are in those units.
	// A size follows its variable, but not below FirstSize unless the variable is positive.
	Size, FirstSize []float64
	Radius          float64

	// Modelling says that slopes come from the Archive. Otherwise they come from
	// differences, and Hessian is a BFGS matrix of the Lagrangian.
	Modelling bool
	Archive   archive.Archive
	Hessian   dense.Matrix
	// Noise has the error in each output, once that has been measured, which was at NoiseAt.
	Noise, NoiseAt []float64

	Merit    merit
	Schedule schedule
	Setbacks setbacks
	Stall    stall
	Standing Standing
	// Escapes counts the moves to points beyond the reach of the slopes.
	Steps, Escapes int

	x         estimate.Block
	terms     []problem.Term
	f         *objective.Func
	survey    *adversary.Survey
	nonsmooth adversary.Minimizer
	key       func() uint64
}

// Standing is what the latest plan says of the point.
type Standing struct {
	// Gain is the decrease in the merit that it promised, and Resolution the least that is worth a step.
	Gain, Resolution float64
	// Stationarity is the norm of the Lagrangian's gradient, and Pull its largest element in the units of Size.
	// Slope is that of the objective's.
	Stationarity, Pull, Slope float64
	// Binding marks the terms on which it rested, and Kinked that it rested on several of the objective.
	Binding []bool
	Kinked  bool
	// Settled reports that the source of slopes can get no further. Blocked says that failed values are why.
	Settled, Blocked bool
}

// stall counts what may end the use of a source of slopes.
type stall struct {
	// Refusals counts the steps since the last that held, and Slow those since the gain last halved, from Gain.
	Refusals, Slow int
	Gain           float64
	// Fall is the decrease in the merit since the model was last built anew, which it has been Rebuilds times.
	Fall     float64
	Rebuilds int
	// Polished reports that the method for kinks has had its turn since the last new case.
	Polished bool
}

// New returns the method for some terms of f's outputs.
func New(x estimate.Block, terms []problem.Term, f *objective.Func, survey *adversary.Survey, nonsmooth adversary.Minimizer, key func() uint64) *SQP {
	return &SQP{x: x, terms: terms, f: f, survey: survey, nonsmooth: nonsmooth, key: key}
}

// firstRadius is also how far from the start the first runs lie. A new case widens the region to freshRadius.
const firstRadius, freshRadius, mostRadius = 0.2, 1e-2, 4

// Begin places the method at a run.
func (s *SQP) Begin(start archive.Run) {
	s.X, s.Radius, s.Modelling = start.X, firstRadius, len(start.X) <= MostModelled && s.x.IsBox() && s.f.Width() <= len(start.X)
	s.Size = make([]float64, len(s.X))
	for i, at := range s.X {
		lo, hi := s.f.Bounds().Bounds(i)
		s.Size[i] = min(cmp.Or(math.Abs(at), 1), hi-lo)
	}
	s.FirstSize, s.Cases = slices.Clone(s.Size), []*Case{{Run: start}}
	s.Start = start.Outputs
	s.remember(start)
}

// Step plans a step and tries it, and reports whether the point has moved.
func (s *SQP) Step() (moved bool, err error) {
	s.Steps++
	if s.noiseIsDue() {
		if err := s.measureNoise(); err != nil {
			return false, err
		}
	}
	p, err := s.plan()
	if err != nil {
		return false, err
	}
	if s.exhausted(p) {
		return false, s.conclude(p)
	}
	return s.attempt(p)
}

const (
	// Models end at this radius, or at a gain of this share of the objective's size.
	leastModelRadius, leastModelGain = 1e-5, 1e-9
	leastRadius                      = 1e-13
	// A source has stalled if the gain has not halved in about so many steps for each variable.
	slowModelSteps, slowSteps = 4, 20
)

// exhausted reports whether the source of slopes has nothing more to give.
func (s *SQP) exhausted(p *plan) bool {
	n, st := len(s.X), &s.Stall
	if st.Slow++; p.gain < st.Gain/2 || p.gain > 100*st.Gain {
		st.Gain, st.Slow = p.gain, 0
	}
	switch {
	case s.Standing.Blocked || !(p.gain > 0) || slices.Equal(p.target, s.X):
		return true
	case s.Modelling && s.Outrun():
		return true
	case s.Modelling:
		return s.Radius < leastModelRadius || p.gain <= max(leastModelGain*s.scale(), s.Standing.Resolution) || st.Slow > slowModelSteps*(n+2)
	case s.Radius < leastRadius || st.Slow > slowSteps*(n+5):
		return true
	}
	// A step that only restores feasibility is worth its runs, whatever it gains.
	const mostRepairs = 6
	repairs := s.Breach() > 0 && p.violation == 0 && st.Refusals < mostRepairs
	return p.gain <= s.Standing.Resolution && !repairs
}

// UseDifferences ends the use of models.
func (s *SQP) UseDifferences() {
	if s.noiseIsStale() {
		s.Noise = nil
	}
	if !s.Outrun() && s.Standing.Gain > leastModelGain*s.scale() { // they have stalled, and their curvature is suspect
		s.forget()
	}
	s.Modelling, s.Archive, s.Stall, s.Standing.Settled, s.Standing.Blocked = false, archive.Archive{}, stall{}, false, false
	s.Radius = max(s.Radius, freshRadius)
	for _, c := range s.Cases {
		c.Curvatures, c.Sloped = nil, false
	}
}

// resize has the sizes follow the variables.
func (s *SQP) resize() {
	const leeway = 2
	for i, at := range s.X {
		lo, hi := s.f.Bounds().Bounds(i)
		size := min(math.Abs(at), hi-lo)
		if lo <= 0 || at == lo {
			size = max(size, min(s.FirstSize[i], s.Size[i]))
		}
		if size > leeway*s.Size[i] || size*leeway < s.Size[i] {
			s.setSize(i, size)
		}
	}
	s.Radius = min(s.Radius, mostRadius)
}

func (s *SQP) setSize(i int, size float64) {
	ratio := size / s.Size[i]
	s.Size[i] = size
	stretch := func(m dense.Matrix) {
		for k := range m {
			m[k][i] *= ratio
			m[i][k] *= ratio
		}
	}
	stretch(s.Hessian)
	for _, c := range s.Cases {
		for _, slope := range c.Slopes {
			slope[i] *= ratio
		}
		for _, m := range c.Curvatures {
			stretch(m)
		}
	}
}

// stepTo returns the step from the point to x.
func (s *SQP) stepTo(x []float64) []float64 {
	step := make([]float64, len(x))
	for i, size := range s.Size {
		if size > 0 {
			step[i] = (x[i] - s.X[i]) / size
		}
	}
	return step
}

// room returns how far a variable can step down and up.
func (s *SQP) room(i int) (down, up float64) {
	if lo, hi := s.f.Bounds().Bounds(i); lo < hi {
		return (lo - s.X[i]) / s.Size[i], (hi - s.X[i]) / s.Size[i]
	}
	return 0, 0
}

// after returns where a step ends, within the bounds and exactly on any that it reaches.
func (s *SQP) after(step []float64) []float64 {
	const rounding = 1 - 1e-11
	x := make([]float64, len(step))
	for i, length := range step {
		lo, hi := s.f.Bounds().Bounds(i)
		switch down, up := s.room(i); {
		case length <= rounding*down || down == 0 && length < 1e-14*s.Radius:
			x[i] = lo
		case length >= rounding*up || up == 0 && length > -1e-14*s.Radius:
			x[i] = hi
		default:
			x[i] = min(max(s.X[i]+float64(length*s.Size[i]), lo), hi)
		}
	}
	return x
}
