package adversary

import (
	"math"
	"slices"

	"github.com/saddle/saddle/kernels"
	"github.com/saddle/saddle/solver/internal/estimate"
	"github.com/saddle/saddle/solver/internal/objective"
)

// This file searches along the whole range of each coordinate of y.

const (
	// A peak between two points of a line is refined by so many parabolas.
	refinements = 3
	// A vertex keeps this share of its bracket away from the points that it has.
	leastMove = 0.01
)

// line is the path through a case on which one coordinate covers its range. In a
// box it is straight; in another set it runs to the two ends.
type line struct {
	from       Case
	coordinate int
	low, high  []float64 // nil in a box
	marks      []mark    // in rising order
}

// mark is a value of the line's coordinate, and f there.
type mark struct{ at, value float64 }

func (l *line) y(at float64) []float64 {
	y, here := slices.Clone(l.from.Y), l.from.Y[l.coordinate]
	if l.low == nil || at == here {
		y[l.coordinate] = at
		return y
	}
	end := l.high
	if at < here {
		end = l.low
	}
	kernels.AxpyTo(y, -1, l.from.Y, end)
	kernels.AxpyTo(y, (at-here)/(end[l.coordinate]-here), y, l.from.Y)
	return y
}

// peaks returns the places of the marks, other than the line's own case, that stand
// above their neighbours.
func (l *line) peaks(slack float64) (places []int) {
	for k, m := range l.marks {
		left, right := l.marks[max(k-1, 0)].value, l.marks[min(k+1, len(l.marks)-1)].value
		if m.at != l.from.Y[l.coordinate] && m.value >= max(left, right) && m.value > min(left, right)+slack {
			places = append(places, k)
		}
	}
	return places
}

// vertex returns where the parabola through a peak and its neighbours is highest,
// if it may come up to a value.
func (l *line) vertex(k int, value float64) (at float64, promising bool) {
	if k == 0 || k == len(l.marks)-1 {
		return 0, false
	}
	a, b, c := l.marks[k-1], l.marks[k], l.marks[k+1]
	left, right := (b.value-a.value)/(b.at-a.at), (b.value-c.value)/(c.at-b.at)
	at = float64((a.at+b.at)/2) + float64(left/(left+right)*(c.at-a.at)/2)
	atBest := b.value + float64(max(left, right)*(c.at-a.at))
	return at, atBest > value && math.Abs(at-b.at) > leastMove*(c.at-a.at) && at > a.at && at < c.at
}

// spot is a point to be read on a line.
type spot struct {
	line *line
	at   float64
}

// scan reads each of some coordinates at its ends and at so many points between,
// and returns the peaks that it sees, the worst first.
func (s *search) scan(f *objective.Func, from Case, coordinates []int, between int, key uint64) ([]Case, error) {
	shifts := make([]float64, len(coordinates))
	kernels.Uniform(shifts, key, 0)
	lines := make([]*line, len(coordinates))
	var spots []spot
	for k, i := range coordinates {
		l := &line{from: from, coordinate: i, marks: []mark{{from.Y[i], from.Value}}}
		lo, hi := s.region.Lo[i], s.region.Hi[i]
		if !s.region.IsBox() {
			l.low, l.high = s.region.Ends(from.Y, i)
			lo, hi = min(l.low[i], from.Y[i]), max(l.high[i], from.Y[i])
		}
		lines[k], spots = l, append(spots, spot{l, lo}, spot{l, hi})
		for j := range between {
			spots = append(spots, spot{l, min(lo+float64((float64(j)+shifts[k])/float64(between)*(hi-lo)), hi)})
		}
	}
	for round := 0; len(spots) > 0; round++ {
		if err := s.mark(f, from, spots); err != nil {
			return nil, err
		}
		spots = nil
		for _, l := range lines {
			for _, k := range l.peaks(s.slack) {
				if at, promising := l.vertex(k, from.Value); promising && round < refinements {
					spots = append(spots, spot{l, at})
				}
			}
		}
	}
	return s.gather(f, from, lines)
}

// mark reads some spots, and adds them to their lines.
func (s *search) mark(f *objective.Func, from Case, spots []spot) error {
	spots = slices.DeleteFunc(spots, func(p spot) bool { return p.at == from.Y[p.line.coordinate] })
	base, points := s.Point(s.x, from), make([]estimate.Point, len(spots))
	for i, p := range spots {
		if points[i] = base.Move(len(s.x)+p.line.coordinate, p.at); p.line.low != nil {
			points[i] = s.Point(s.x, Case{Y: p.line.y(p.at), Sample: from.Sample})
		}
	}
	values, err := s.read(f, points)
	for i, v := range values {
		l := spots[i].line
		f.Cache().NoteEffect(len(s.x)+l.coordinate, v != from.Value)
		place := 0
		for place < len(l.marks) && l.marks[place].at < spots[i].at {
			place++
		}
		if place == len(l.marks) || l.marks[place].at != spots[i].at {
			l.marks = slices.Insert(l.marks, place, mark{spots[i].at, v})
		}
	}
	return err
}

// mostPeaks bounds the peaks that a scan returns.
const mostPeaks = 16

// gather returns the highest peaks of some lines. In a box it also tries all their
// gains at once, which is the maximum if f is a sum over the coordinates.
func (s *search) gather(f *objective.Func, from Case, lines []*line) ([]Case, error) {
	var peaks []Case
	together, gains := slices.Clone(from.Y), 0
	for _, l := range lines {
		best := from.Value + s.slack
		for _, k := range l.peaks(s.slack) {
			m := l.marks[k]
			if len(peaks) < mostPeaks || m.value > peaks[mostPeaks-1].Value {
				peaks = append(peaks[:min(len(peaks), mostPeaks-1)], Case{Y: l.y(m.at), Sample: from.Sample, Value: m.value})
				Sort(peaks)
			}
			if m.value > best {
				best, together[l.coordinate] = m.value, m.at
			}
		}
		if together[l.coordinate] != from.Y[l.coordinate] {
			gains++
		}
	}
	if gains < 2 || !s.region.IsBox() {
		return peaks, nil
	}
	joint, err := s.value(f, []Case{{Y: together, Sample: from.Sample}})
	peaks = append(peaks, joint...)
	Sort(peaks)
	return peaks, err
}
