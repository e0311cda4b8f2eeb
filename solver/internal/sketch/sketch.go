// Package sketch makes the first queries count where a whole gradient is dear. Each
// step probes only a part of the coordinates of x, and of y: it is block coordinate descent-ascent.
//
// A step in x that ignored y would overshoot, since Φ rises as y responds. So it
// measures that response along a few random patterns, which between them move all of y.
package sketch

import (
	"math"
	"slices"

	"github.com/saddle/saddle/kernels"
	"github.com/saddle/saddle/solver/internal/convex"
	"github.com/saddle/saddle/solver/internal/differences"
	"github.com/saddle/saddle/solver/internal/estimate"
	"github.com/saddle/saddle/solver/internal/linesearch"
	"github.com/saddle/saddle/solver/internal/objective"
)

const (
	// LeastVariables is the shortest x that is worth sketching.
	LeastVariables = 96

	// A part of x has so many coordinates, or one of mostParts of them if that is
	// more. A part of y has at least leastY, and covers y as fast as x is covered.
	leastX, mostParts, leastY = 16, 64, 24
	// The sketch covers x once, in at least so many steps if there is a y, which lags
	// at first.
	leastStepsWithY = 10
	// A running mean takes this share from each step.
	latestShare = 0.5

	// The response of y is measured along so many patterns, over so many radii, and counts
	// with this margin. The first measurement stands alone, and has a further one.
	responsePatterns, responseRadii, responseMargin, firstMargin = 12, 1000, 1.5, 2
	// A second difference in y is clear at this multiple of the noise.
	clearBend = 20
	// The first step moves a coordinate by this share of its size, and none moves one
	// by more than reach times its size.
	firstShare, reach = 0.1, 10
	// A line search ends within this factor of the minimum.
	looseness = 1.5
)

// Sketch is the method in progress. Its exported fields are its whole state.
type Sketch struct {
	// Z is the point, and Value f there.
	Z     []float64
	Value float64
	// Done reports that the sketch has had its turn.
	Done bool

	Steps int
	// Key selects the order of the coordinates, and Length is the last step in x per
	// unit of slope.
	Key    uint64
	Length float64
	// Pull is a running mean of the squared change in y's slope per squared step in x.
	Pull float64

	x, y estimate.Block
	f    *objective.Func
	diff *differences.Differentiator
}

// New returns a sketch that takes its radii from the differentiator.
func New(x, y estimate.Block, f *objective.Func, g *differences.Differentiator) *Sketch {
	return &Sketch{x: x, y: y, f: f, diff: g}
}

// Begin places the sketch at z, where f has the given value.
func (s *Sketch) Begin(z []float64, value float64, key uint64) {
	s.Z, s.Value, s.Key = slices.Clone(z), value, key
}

// part returns the coordinates of a block that the step in hand probes.
func (s *Sketch) part(b estimate.Block, size int) []int {
	coordinates := make([]int, min(size, b.Len()))
	for k := range coordinates {
		coordinates[k] = b.From + int(estimate.Scatter(b.Len(), s.Steps*size+k, 1, s.Key).At(0))
	}
	return coordinates
}

// Step makes one step in a part of x, and one in a part of y.
func (s *Sketch) Step() error {
	sizeX := max(leastX, s.x.Len()/mostParts)
	inX, inY := s.part(s.x, sizeX), s.part(s.y, max(leastY, sizeX*s.y.Len()/s.x.Len()))
	s.Steps++
	s.Done = s.Steps*sizeX >= s.x.Len() && (len(inY) == 0 || s.Steps >= leastStepsWithY)
	radii := slices.Clone(s.diff.Radii(s.Z))

	slope, err := s.slope(s.Z, radii, s.x, inX)
	if err != nil {
		return err
	}
	var stiffness, coupling float64
	if len(inY) > 0 {
		if stiffness, err = s.stiffness(radii, inY); err != nil || stiffness <= 0 {
			s.Done = true // f is not concave enough in y for its response to be foreseen
			return err
		}
		pull, err := s.pull(slope, radii)
		if err != nil {
			return err
		}
		// One estimate may be far too low by chance, so the earlier ones count too.
		if squared := kernels.Dot(slope, slope); squared > 0 {
			if s.Steps == 1 {
				pull *= firstMargin
				s.Pull = pull / squared
			}
			s.Pull += float64(latestShare * (pull/squared - s.Pull))
			coupling = max(pull, s.Pull*squared) / stiffness
		}
	}
	if s.Length == 0 {
		s.Length = firstShare / s.relative(slope)
	}
	taken, err := s.search(s.x, slope, s.Length, responseMargin*coupling)
	if s.Length = taken; err != nil || len(inY) == 0 {
		return err
	}
	if slope, err = s.slope(s.Z, radii, s.y, inY); err != nil {
		return err
	}
	_, err = s.search(s.y, slope, 1/stiffness, 0)
	return err
}

// slope returns forward differences of a block at z, in some coordinates, with zeros
// elsewhere. On a simplex their mean is taken off, so that a step keeps the sum.
func (s *Sketch) slope(z, radii []float64, b estimate.Block, coordinates []int) ([]float64, error) {
	points := []estimate.Point{s.f.At(z)}
	for _, i := range coordinates {
		lo, hi := s.f.Bounds().Bounds(i)
		_, far := estimate.Forward.Place(z[i], radii[i], lo, hi)
		points = append(points, points[0].Move(i, far))
	}
	readings, err := s.f.Read(points...)
	slope := make([]float64, len(z))
	if err != nil || readings[0].Failed {
		return slope, err
	}
	for k, i := range coordinates {
		if r, move := readings[1+k], points[1+k].To-z[i]; !r.Failed && move != 0 {
			slope[i] = (r.Value - readings[0].Value) / move
		}
	}
	if _, simplex := b.Set.(convex.Simplex); simplex {
		mean := kernels.Sum(slope) / float64(len(coordinates))
		for _, i := range coordinates {
			slope[i] -= mean
		}
	}
	return slope, nil
}

// relative returns the largest entry of a step as a share of its variable's size.
func (s *Sketch) relative(step []float64) (most float64) {
	for i, v := range step {
		if v != 0 {
			most = max(most, math.Abs(v)/s.f.Bounds().Size(s.Z, i))
		}
	}
	return most
}

// moved returns the point after a step of some length down the slope of Sign·f.
func (s *Sketch) moved(b estimate.Block, slope []float64, length float64) []float64 {
	z := slices.Clone(s.Z)
	b.Step(z, length, slope)
	return z
}

// probeLength returns the length of a step that moves no coordinate by more than
// responseRadii.
func probeLength(slope, radii []float64) float64 {
	length := math.Inf(1)
	for i, v := range slope {
		length = min(length, responseRadii*radii[i]/math.Abs(v))
	}
	return length
}

// pull returns the squared change in the slope of all y, per unit length of a step in x.
// A part of y would not do: it may miss the few coordinates that the step pulls on.
func (s *Sketch) pull(step, radii []float64) (float64, error) {
	length := probeLength(step, radii)
	if math.IsInf(length, 0) {
		return 0, nil
	}
	stepped := s.moved(s.x, step, length)
	points := []estimate.Point{s.f.At(s.Z), s.f.At(stepped)}
	for _, pattern := range s.patterns() {
		z := s.moved(s.y, pattern, probeLength(pattern, radii))
		points = append(points, s.f.At(z), s.f.At(slices.Concat(s.x.Of(stepped), s.y.Of(z))))
	}
	r, err := s.f.Read(points...)
	if err != nil || r[0].Failed || r[1].Failed {
		return 0, err
	}
	var changes, moves float64
	for k := 2; k < len(r); k += 2 {
		if !r[k].Failed && !r[k+1].Failed {
			change := ((r[k+1].Value - r[k].Value) - (r[1].Value - r[0].Value)) / length
			changes, moves = changes+float64(change*change), moves+kernels.SquaredDistance(points[k].Z, s.Z)
		}
	}
	if moves == 0 {
		return 0, nil
	}
	return changes / moves * float64(s.y.Len()), nil
}

// patterns deals the coordinates of y at random to some patterns, each with a random sign.
func (s *Sketch) patterns() [][]float64 {
	patterns, key := make([][]float64, responsePatterns), estimate.Random(s.Key, uint64(s.Steps))
	for i := s.y.From; i < s.y.To; i++ {
		lot := estimate.Below(2*responsePatterns, estimate.Random(key, uint64(i)))
		if patterns[lot/2] == nil {
			patterns[lot/2] = make([]float64, len(s.Z))
		}
		patterns[lot/2][i] = 1 - float64(2*(lot%2))
	}
	return slices.DeleteFunc(patterns, func(p []float64) bool { return p == nil })
}

// stiffness returns −f's curvature in some coordinates of y, or 0 if it is not clearly
// positive. It is taken along a fixed pattern, which no lack of slope can erase.
func (s *Sketch) stiffness(radii []float64, coordinates []int) (float64, error) {
	pattern := make([]float64, len(radii))
	for k, i := range coordinates[:max(len(coordinates)&^1, 1)] {
		pattern[i] = float64(1 - 2*(k%2))
	}
	length := probeLength(pattern, radii)
	up, down := s.moved(s.y, pattern, length), s.moved(s.y, pattern, -length)
	middle := convex.Midpoint(up, down)
	readings, err := s.f.Read(s.f.At(up), s.f.At(middle), s.f.At(down))
	if err != nil || slices.ContainsFunc(readings, func(r estimate.Reading) bool { return r.Failed }) {
		return 0, err
	}
	if bend := (readings[1].Value - readings[0].Value) + (readings[1].Value - readings[2].Value); bend > clearBend*s.diff.Noise.Typical() {
		return bend / kernels.SquaredDistance(up, middle), nil
	}
	return 0, nil
}

// search goes down the slope of Sign·f plus a curvature, from a first length, and
// returns the length taken.
func (s *Sketch) search(b estimate.Block, slope []float64, first, curvature float64) (float64, error) {
	longest, squared := reach/s.relative(slope), kernels.Dot(slope, slope)
	if squared == 0 {
		return 0, nil
	}
	first = min(first, longest)
	var tried, kept objective.Observation
	step, err := linesearch.Search{
		Value: b.Sign * s.Value, Slope: -first * squared, Loose: looseness,
		Try: func(step, _ float64) (float64, error) {
			length := float64(step * first)
			if length > longest {
				return math.Inf(1), nil
			}
			tried.Z = s.moved(b, slope, length)
			readings, err := s.f.Read(s.f.At(tried.Z))
			if err != nil || readings[0].Failed {
				return math.Inf(1), err
			}
			tried.Value = readings[0].Value
			return float64(b.Sign*tried.Value) + float64(curvature*length*length/2), nil
		},
		Keep: func() { kept = tried },
	}.Run()
	if !step.Found {
		return 0, err
	}
	s.Z, s.Value = kept.Z, kept.Value
	return step.Step * first, nil
}
