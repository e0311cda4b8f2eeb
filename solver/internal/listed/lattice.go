package listed

import (
	"math"
	"slices"

	"github.com/saddle/saddle/solver/internal/convex"
	"github.com/saddle/saddle/solver/internal/problem"
)

// space is the set of designs. A listed coordinate is the index of its value, and the others lie in a box.
type space struct {
	lists  []problem.List // with no Places for a continuous variable
	bounds convex.Box
}

func (s space) listed(i int) bool { return s.lists[i].Places != nil }

// mixed reports whether some continuous variable is free to move.
func (s space) mixed() bool {
	for i := range s.lists {
		if lo, hi := s.bounds.Bounds(i); !s.listed(i) && lo < hi {
			return true
		}
	}
	return false
}

// combinations returns how many there are of the listed values.
func (s space) combinations() float64 {
	count := 1.0
	for _, l := range s.lists {
		count *= float64(max(len(l.Places), 1))
	}
	return count
}

// combination returns x with the listed values of a number below that count.
func (s space) combination(x []float64, number int) []float64 {
	x = slices.Clone(x)
	for i, l := range s.lists {
		if s.listed(i) {
			x[i], number = float64(number%len(l.Places)), number/len(l.Places)
		}
	}
	return x
}

// key identifies the listed values of x.
func (s space) key(x []float64) (key uint64) {
	for i, at := range x {
		if s.listed(i) {
			key = (key + uint64(at) + 1) * 0x9e3779b97f4a7c15
			key ^= key >> 29
		}
	}
	return key
}

// snap moves x to the nearest design.
func (s space) snap(x []float64) []float64 {
	for i, at := range x {
		lo, hi := s.bounds.Bounds(i)
		if x[i] = min(max(at, lo), hi); s.listed(i) {
			x[i] = math.Round(x[i])
		}
	}
	return x
}

// neighbours returns the designs that differ from x by one step in one listed variable. All unordered values are a step apart.
func (s space) neighbours(x []float64) (all [][]float64) {
	for i, l := range s.lists {
		for k := range l.Places {
			if apart := math.Abs(float64(k) - x[i]); apart == 1 || l.Unordered && apart > 0 {
				all = append(all, slices.Clone(x))
				all[len(all)-1][i] = float64(k)
			}
		}
	}
	return all
}

// window is the part of the space around a centre in which a model is fitted and searched.
type window struct {
	space
	centre []float64
	// lo and hi bound its designs, and unit is the distance that counts as 1 in each ordered variable.
	lo, hi, unit []float64
	// features is the length of the vector that a model sees.
	features int
}

// A variable without bounds has a range of so many times its size.
const openRange = 4

// around returns the window that reaches a share of each range from a centre, and at least to its neighbours.
func (s space) around(centre []float64, share float64) window {
	n := len(centre)
	w := window{space: s, centre: centre, lo: make([]float64, n), hi: make([]float64, n), unit: make([]float64, n), features: n}
	for i, at := range centre {
		lo, hi := s.bounds.Bounds(i)
		places := s.lists[i].Places
		switch {
		case s.lists[i].Unordered:
			w.lo[i], w.hi[i], w.features = lo, hi, w.features+len(places)-1
		case places == nil:
			if w.unit[i] = share * (hi - lo); math.IsInf(w.unit[i], 1) {
				w.unit[i] = share * openRange * max(math.Abs(at), 1)
			}
			w.lo[i], w.hi[i] = max(at-w.unit[i], lo), min(at+w.unit[i], hi)
		default:
			k := int(at)
			step := max(places[min(k+1, len(places)-1)]-places[k], places[k]-places[max(k-1, 0)])
			w.unit[i] = max(share*(places[len(places)-1]-places[0]), step)
			first, _ := slices.BinarySearch(places, places[k]-w.unit[i])
			last, _ := slices.BinarySearch(places, places[k]+w.unit[i])
			w.lo[i], w.hi[i] = max(min(float64(first), at-1), lo), min(max(float64(last-1), at+1), hi)
		}
	}
	return w
}

// encode writes the features of x, which are 0 at the centre and within about 1 in the window. Each unordered value has its own.
func (w *window) encode(z, x []float64) {
	for i, at := range x {
		switch l := &w.lists[i]; {
		case l.Unordered:
			clear(z[:len(l.Places)])
			if at != w.centre[i] {
				z[int(at)] = 1
			}
			z = z[len(l.Places):]
			continue
		case w.unit[i] == 0:
			z[0] = 0
		case l.Places == nil:
			z[0] = (at - w.centre[i]) / w.unit[i]
		default:
			z[0] = (l.Places[int(at)] - l.Places[int(w.centre[i])]) / w.unit[i]
		}
		z = z[1:]
	}
}

// draw returns a random design of the window.
func (w *window) draw(r *random) []float64 {
	x := make([]float64, len(w.centre))
	for i := range x {
		x[i] = w.drawOne(i, r)
	}
	return x
}

func (w *window) drawOne(i int, r *random) float64 {
	if w.listed(i) {
		return w.lo[i] + float64(r.below(int(w.hi[i]-w.lo[i])+1))
	}
	return min(w.lo[i]+float64(r.share()*(w.hi[i]-w.lo[i])), w.hi[i])
}
