package region

import (
	"math"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"

	"github.com/saddle/saddle/solver/internal/convex"
)

// projection is a user's set, which tells nothing else about itself.
type projection func(v []float64)

func (p projection) Project(v []float64) { p(v) }

var (
	box  = convex.NewBox([]float64{-1, 1e-9, 4}, []float64{3, 2e-9, 4})
	ball = convex.NewBall([]float64{1, -2, 3}, 2)
	ray  = convex.NewBox([]float64{0, math.Inf(-1), -1}, []float64{math.Inf(1), 7, 1})
)

// shapes have a reach of 10.
var shapes = []struct {
	name          string
	set           convex.Set
	point, lo, hi []float64
	open          bool
}{
	{"box", box, []float64{0, 1e-9, 4}, box.Lo, box.Hi, false},
	{"ball", ball, []float64{2, -2, 3}, []float64{-1, -4, 1}, []float64{3, 0, 5}, false},
	{"ball at the origin", convex.Ball{Radius: 3}, []float64{0, 3}, []float64{-3, -3}, []float64{3, 3}, false},
	{"simplex", convex.Simplex{}, []float64{0.2, 0.8, 0}, []float64{0, 0, 0}, []float64{1, 1, 1}, false},
	{"a user's ball", projection(ball.Project), []float64{2, -2, 3}, []float64{-1, -4, 1}, []float64{3, 0, 5}, false},
	{"a user's box", projection(box.Project), []float64{0, 1e-9, 4}, box.Lo, box.Hi, false},
	{"free", convex.Box{}, []float64{0.5, -20}, []float64{-9.5, -220}, []float64{10.5, 180}, true},
	{"rays", ray, []float64{2, 0, 0}, []float64{0, -10, -1}, []float64{22, 7, 1}, true},
	{"a user's rays", projection(ray.Project), []float64{2, 0, 0}, []float64{0, -10, -1}, []float64{22, 7, 1}, true},
}

func near(a, b []float64) bool { return floats.EqualApprox(a, b, 1e-5) }

func TestARegionHasTheExtentOfItsSet(t *testing.T) {
	for _, s := range shapes {
		r := Around(s.set, s.point, 10)
		if !near(r.Lo, s.lo) || !near(r.Hi, s.hi) || r.Open != s.open {
			t.Errorf("%s: from %v to %v, open %t", s.name, r.Lo, r.Hi, r.Open)
		}
		for i := range s.point {
			if low, high := r.Ends(s.point, i); !near([]float64{low[i], high[i]}, []float64{s.lo[i], s.hi[i]}) {
				t.Errorf("%s: the ends of coordinate %d are %v and %v", s.name, i, low, high)
			}
		}
	}
}

func draws(draw func(key uint64) []float64) (points [][]float64) {
	for key := range uint64(400) {
		points = append(points, draw(key))
	}
	return points
}

func column(points [][]float64, i int) (values []float64) {
	for _, p := range points {
		values = append(values, p[i])
	}
	return values
}

func TestRandomPointsLieInTheSetAndCoverIt(t *testing.T) {
	for _, s := range shapes {
		r := Around(s.set, s.point, 10)
		for kind, points := range map[string][][]float64{"inside": draws(r.Inside), "extreme": draws(r.Extreme), "spread": r.Spread(400, 1)} {
			for _, p := range points {
				projected := slices.Clone(p)
				if s.set.Project(projected); !floats.EqualApprox(p, projected, 1e-12) {
					t.Fatalf("%s, %s: %v is outside", s.name, kind, p)
				}
			}
			for i := range s.point {
				values, width := column(points, i), s.hi[i]-s.lo[i]
				below, above := floats.Min(values)-s.lo[i], s.hi[i]-floats.Max(values)
				if min(below, above) < -1e-9*width || max(below, above) > 0.35*width {
					t.Errorf("%s, %s: coordinate %d stops %g and %g short of its ends", s.name, kind, i, below, above)
				}
			}
		}
	}
}

func TestExtremePointsAreExtreme(t *testing.T) {
	for _, set := range []convex.Set{ball, projection(ball.Project)} {
		for _, p := range draws(Around(set, ball.Center, 1).Extreme) {
			if math.Abs(floats.Distance(p, ball.Center, 2)-ball.Radius) > 1e-9 {
				t.Fatalf("%v is not on the sphere", p)
			}
		}
	}
	corners := map[[3]float64]int{}
	for _, p := range draws(Around(box, box.Lo, 1).Extreme) {
		corners[[3]float64(p)]++
	}
	for _, corner := range [][3]float64{{-1, 1e-9, 4}, {-1, 2e-9, 4}, {3, 1e-9, 4}, {3, 2e-9, 4}} {
		if corners[corner] < 70 || len(corners) != 4 {
			t.Fatalf("the corners are drawn so often: %v", corners)
		}
	}
}

func TestPointsInsideABallAvoidItsSurface(t *testing.T) {
	for _, p := range draws(Around(convex.Ball{Radius: 1}, make([]float64, 10), 1).Inside) {
		if floats.Norm(p, 2) > 1-1e-9 {
			t.Fatalf("%v is on the surface", p)
		}
	}
}

func TestSpreadIsALatinHypercube(t *testing.T) {
	r := Around(box, box.Lo, 1)
	for _, count := range []int{1, 2, 7, 200} {
		points := r.Spread(count, uint64(count))
		for i := range 2 {
			for k, v := range slices.Sorted(slices.Values(column(points, i))) {
				if stratum := int(float64(count) * (v - box.Lo[i]) / (box.Hi[i] - box.Lo[i])); stratum != k {
					t.Fatalf("of %d points, number %d in coordinate %d is in stratum %d", count, k, i, stratum)
				}
			}
		}
	}
	points := r.Spread(200, 1)
	if c := stat.Correlation(column(points, 0), column(points, 1), nil); math.Abs(c) > 0.25 {
		t.Errorf("two coordinates have the correlation %g", c)
	}
	if slices.Equal(points[0], r.Spread(200, 2)[0]) {
		t.Error("two keys give one design")
	}
}

func TestDistanceIsInSharesOfEachRange(t *testing.T) {
	if d := Around(box, box.Lo, 1).Distance([]float64{0, 1e-9, 4}, []float64{1, 1.5e-9, 4}); math.Abs(d-0.5) > 1e-12 {
		t.Errorf("got %v, want 0.5", d)
	}
}
