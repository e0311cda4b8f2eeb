package adversary

import (
	"cmp"
	"slices"

	"github.com/saddle/saddle/kernels"
	"github.com/saddle/saddle/solver/internal/convex"
	"github.com/saddle/saddle/solver/internal/problem"
)

// This file is the screening of a box, with runs that serve all terms.

// insidePoints is how many points of each line a screening reads between its ends, by the length of y.
var insidePoints = map[int]int{1: 7, 2: 3}

// Where corners compete, a screening is repeated from the centre. Each time that finds nothing, twice as many go without.
type centring struct{ Wait, Misses int }

const leastCentredY, mostMisses = 3, 6

// screenBox screens from a run. From a corner, no one move may lead to a worse corner, as with a sum of squared
// errors. The slopes at the centre then point to it.
func (s *Survey) screenBox(base Run) ([]Run, error) {
	peaks, compete, err := s.screenLines(base)
	c := &s.Centring
	if err != nil || len(base.Y) < leastCentredY || s.Inside(base) {
		return peaks, err
	}
	if s.Compete = s.Compete || compete; !s.Compete {
		return peaks, nil
	}
	if c.Wait > 0 {
		c.Wait--
		return peaks, nil
	}
	box, _ := s.box()
	centre, err := s.around(base, [][]float64{convex.Midpoint(box.Lo, box.Hi)})
	if err != nil || len(centre) == 0 {
		return peaks, err
	}
	others, _, err := s.screenLines(centre[0])
	found := false
	for k, other := range others {
		if t := s.terms[k]; t.Of(other.Outputs) > t.Of(peaks[k].Outputs) {
			peaks[k], found = other, true
		}
	}
	if c.Misses = min(c.Misses+1, mostMisses); found {
		c.Misses = 0
	}
	c.Wait = 1<<c.Misses - 1
	return peaks, err
}

// screenLines moves each coordinate to its ends, and inside if there are few. For each term it then makes
// all the worst moves at once, which is the worst case if the term is a sum of parabolas in the coordinates.
// It reports whether corners compete: the opposite one is not the lowest.
func (s *Survey) screenLines(base Run) (peaks []Run, compete bool, err error) {
	if len(base.Y) == 0 {
		return nil, false, nil
	}
	box, _ := s.box()
	var ys [][]float64
	shift := make([]float64, len(base.Y))
	kernels.Uniform(shift, s.scalar.key(), 0)
	opposite := slices.Clone(base.Y)
	for i, here := range base.Y {
		lo, hi, inside := box.Lo[i], box.Hi[i], insidePoints[len(base.Y)]
		places := []float64{lo}
		for k := range inside {
			places = append(places, min(lo+float64((float64(k)+shift[i])/float64(inside)*(hi-lo)), hi))
		}
		if opposite[i] = min(max(lo+(hi-here), lo), hi); here == lo || here == hi {
			if opposite[i] = map[bool]float64{true: hi, false: lo}[here == lo]; inside == 0 && (s.Arched == nil || s.Arched[i]) {
				places = append(places, lo+float64((hi-lo)/2))
			}
		}
		for _, at := range append(places, hi) {
			if at != here {
				ys = append(ys, convex.Moved(base.Y, i, at))
			}
		}
	}
	lines, err := s.around(base, ys)
	if err != nil {
		return nil, false, err
	}
	if s.Arched == nil {
		s.Arched = make([]bool, len(base.Y))
	}
	ys = [][]float64{opposite} // parts often err together, either way
	together := make([][]float64, len(s.terms))
	for i := range base.Y {
		line := append(slices.DeleteFunc(slices.Clone(lines), func(r Run) bool { return r.Y[i] == base.Y[i] }), base)
		slices.SortStableFunc(line, func(a, b Run) int { return cmp.Compare(a.Y[i], b.Y[i]) })
		for k, t := range s.terms {
			at, arched := summit(line, base, i, t)
			together[k], s.Arched[i] = append(together[k], at), s.Arched[i] || arched
		}
	}
	joint, err := s.around(base, append(ys, together...))
	all := slices.Concat([]Run{base}, lines, joint)
	for _, t := range s.terms {
		peaks = append(peaks, Highest(all, t))
	}
	if len(joint) > 0 && slices.Equal(joint[0].Y, opposite) && len(lines) > 0 {
		for _, t := range s.terms {
			// A monotone term is lowest opposite to its worst corner. Of several, the base is that for only some.
			atWorst := len(s.terms) == 1 || t.Of(Highest(lines, t).Outputs) <= t.Of(base.Outputs)
			compete = compete || atWorst && slices.ContainsFunc(lines, func(r Run) bool { return t.Of(r.Outputs) < t.Of(joint[0].Outputs) })
		}
	}
	return peaks, compete, err
}

// A line is arched if its parabola peaks within this share of its length beyond an end. A peak
// is worth a run if it adds leastRise of the line's spread.
const archReach, leastRise = 0.5, 1e-3

// summit returns where a term is highest on a line of runs, in the order of coordinate i: at one of them,
// or on the parabola through that one and its neighbours.
func summit(line []Run, base Run, i int, t problem.Term) (at float64, arched bool) {
	top := Highest(append([]Run{base}, line...), t)
	if at = top.Y[i]; len(line) < 3 {
		return at, false
	}
	k := min(max(slices.IndexFunc(line, top.SameCase), 1), len(line)-2)
	a, b, c := line[k-1], line[k], line[k+1]
	left := (t.Of(b.Outputs) - t.Of(a.Outputs)) / (b.Y[i] - a.Y[i])
	right := (t.Of(c.Outputs) - t.Of(b.Outputs)) / (c.Y[i] - b.Y[i])
	bend := (left - right) / (c.Y[i] - a.Y[i])
	if !(bend > 0) {
		return at, false
	}
	vertex := float64((a.Y[i]+b.Y[i])/2) + left/(2*bend)
	lo, hi := line[0].Y[i], line[len(line)-1].Y[i]
	spread := t.Of(top.Outputs) - min(t.Of(a.Outputs), t.Of(b.Outputs), t.Of(c.Outputs))
	if lo < vertex && vertex < hi && bend*(vertex-at)*(vertex-at) > leastRise*spread {
		at = vertex
	}
	reach := float64(archReach * (hi - lo))
	return at, lo-reach < vertex && vertex < hi+reach
}
