package adversary

import (
	"math"

	"github.com/saddle/saddle/kernels"
	"github.com/saddle/saddle/solver/internal/estimate"
)

// This file searches y again at the scale of f, where the bounds are far wider than that.

const (
	// A search is repeated within so many widths of the worst case's hill, if that is under narrowShare of the range.
	hillReach, narrowShare = 10, 1.0 / 32
	// It then widens by at least this factor at a time, and reaches the range in at most four.
	leastWidening = 16

	// A hill is measured from narrowShare of the range inward, by this factor, up to so often.
	closer, mostRungs = 8, 12
	// A rung is off the hill if f has dropped by this share of what it has at the one before. On the hill, the share
	// is 1/8 or 1/64. The rungs end at leastDrop of the first drop, or at so many slacks.
	offHill, leastDrop, clearSlacks = 1.0 / 3, 1e-4, 100
)

// searchNearby audits ever wider boxes around a maximum, up to the whole region.
func (s *search) searchNearby(base Case) error {
	const usualRungs = 5
	dim := len(base.Y)
	if !s.region.IsBox() || !s.Small() || !s.f.Pointwise() || s.Cut || s.affordable(dim, usualRungs*s.valueCost(), lineParts) < dim {
		return nil
	}
	reach, err := s.hillWidths(base)
	whole, narrowest := s.region, 1.0
	for i, at := range base.Y {
		// Bounds must not hide what a search without them would find.
		reach[i] = min(hillReach*reach[i], openReach*max(math.Abs(at), 1))
		if span := whole.Hi[i] - whole.Lo[i]; span > 0 {
			narrowest = min(narrowest, reach[i]/span)
		}
	}
	defer func() { s.region = whole }()
	for widening := max(1/math.Sqrt(math.Sqrt(narrowest)), leastWidening); narrowest < narrowShare && err == nil && s.Worse == nil; narrowest *= widening {
		s.region = whole.Near(base.Y, reach)
		err = s.searchY(base)
		kernels.Scale(widening, reach)
	}
	return err
}

// rung is a distance from a maximum along a coordinate, and how far f has dropped there and at the first.
type rung struct {
	coordinate            int
	distance, drop, first float64
}

// hillWidths returns, for each coordinate, the distance at which f stops falling from a maximum; or +Inf.
func (s *search) hillWidths(base Case) ([]float64, error) {
	widths := make([]float64, len(base.Y))
	var rungs []rung
	for i, at := range base.Y {
		lo, hi := s.region.Lo[i], s.region.Hi[i]
		widths[i], rungs = math.Inf(1), append(rungs, rung{coordinate: i, distance: math.Copysign(narrowShare*(hi-lo), (hi-at)-(at-lo))})
	}
	for k := 0; k < mostRungs && len(rungs) > 0; k++ {
		points := make([]estimate.Point, len(rungs))
		for j, r := range rungs {
			points[j] = s.Point(s.x, base).Move(len(s.x)+r.coordinate, base.Y[r.coordinate]+r.distance)
		}
		values, err := s.read(s.f, points)
		if err != nil {
			return widths, err
		}
		var next []rung
		for j, r := range rungs {
			drop, width := base.Value-values[j], &widths[r.coordinate]
			if k == 0 {
				r.first = drop
			}
			switch distance := math.Abs(r.distance); {
			case k == 0 || !(drop > clearSlacks*s.slack) || math.IsInf(r.drop, 1):
			case drop > offHill*r.drop:
				*width = distance
			case *width == closer*distance: // where a parabola through this rung reaches the last
				*width = distance * math.Sqrt(r.drop/drop)
			}
			if drop > max(leastDrop*r.first, clearSlacks*s.slack) {
				next = append(next, rung{r.coordinate, r.distance / closer, drop, r.first})
			}
		}
		rungs = next
	}
	return widths, nil
}
