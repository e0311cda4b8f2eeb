package poll

import (
	"cmp"
	"math"
	"slices"

	"github.com/saddle/saddle/kernels"
	"github.com/saddle/saddle/solver/internal/convex"
	"github.com/saddle/saddle/solver/internal/dense"
)

// This file looks for a way down from a saddle, where no one variable leads down.

// axis is a variable along which f does not fall, with a step into the set and the rise that it makes.
type axis struct {
	coordinate int
	step, rise float64
	level      bool
}

const (
	// The curvature is measured among so many variables, since its cost is their square.
	mostAxes = 12
	// Its steps aim to raise f by so many slacks, within a factor, and are fitted up to so often.
	aimedSlacks, aimLeeway, mostFits = 1e3, 30, 3
)

// stationaryAxes returns the axes that have no lower move, the level ones first. Each has four of the first moves.
func (p poller) stationaryAxes(first, lower []Move) (axes []axis) {
	for four := range slices.Chunk(first, 4) {
		i, inward := four[0].Coordinate, four[2]
		if p.reach(inward) < p.reach(four[3]) {
			inward = four[3]
		}
		if !math.IsInf(inward.Value, 1) && !slices.ContainsFunc(lower, func(m Move) bool { return m.Coordinate == i }) {
			axes = append(axes, axis{i, inward.Length, inward.Value - p.value, p.level(four[0]) && p.level(four[1])})
		}
	}
	rank := map[bool]int{false: 1}
	slices.SortStableFunc(axes, func(a, b axis) int { return cmp.Compare(rank[a.level], rank[b.level]) })
	return axes
}

// leaveSaddle tries the direction of most negative curvature. It also moves all level variables
// at once, since a product of three has no curvature.
func (p poller) leaveSaddle(axes []axis) ([]Move, error) {
	var ways [][]float64
	if level := slices.DeleteFunc(slices.Clone(axes), func(a axis) bool { return !a.level }); len(level) > 1 {
		signs := slices.Repeat([]float64{1}, len(level))
		ways = append(ways, p.way(level, signs))
		signs[0] = -1
		ways = append(ways, p.way(level, signs))
	}
	axes, hessian, err := p.curvature(slices.Clone(axes[:min(len(axes), mostAxes)]))
	if err != nil {
		return nil, err
	}
	if down := lowestEigenvector(hessian, float64(len(axes))*p.slack); down != nil {
		ways = append(ways, p.way(axes, down))
	}
	var moves []Move
	for _, way := range ways {
		for _, length := range []float64{1, -1} {
			moves = append(moves, Move{Length: length, way: way, widens: true, shrinks: mostShrinks})
		}
	}
	if err := p.read(moves); err != nil {
		return nil, err
	}
	lower, err := p.pursue(moves)
	// Both ways lead down from a saddle, and only further on do they differ.
	for _, m := range lower {
		if err != nil {
			break
		}
		var far Move
		if far, err = Follow(p.f, p.b, p.z, m); far.Value < m.Value {
			lower = append(lower, far)
		}
	}
	return lower, err
}

// way returns the direction that takes a share of the step of each of some axes.
func (p poller) way(axes []axis, shares []float64) []float64 {
	way := make([]float64, p.b.To)
	for k, a := range axes {
		way[a.coordinate] = shares[k] * a.step
	}
	return way
}

// rises returns how far f rises at a multiple of the step of each axis.
func (p poller) rises(axes []axis, multiple float64) ([]float64, error) {
	moves, rises := make([]Move, len(axes)), make([]float64, len(axes))
	for k, a := range axes {
		moves[k] = Move{Coordinate: a.coordinate, Length: multiple * a.step}
	}
	err := p.read(moves)
	for k, m := range moves {
		rises[k] = m.Value - p.value
	}
	return rises, err
}

// fitSteps makes each step so short that f is a parabola along it, and so long that it shows.
func (p poller) fitSteps(axes []axis) error {
	aim := aimedSlacks * p.slack
	for range mostFits {
		for k, a := range axes {
			if off := math.Abs(a.rise) / aim; !a.level && aim > 0 && (off > aimLeeway || off < 1.0/aimLeeway) && !math.IsInf(off, 1) {
				axes[k].step = math.Copysign(min(math.Abs(a.step)/math.Sqrt(off), coarse*p.size(a.coordinate)), a.step)
			}
		}
		rises, err := p.rises(axes, 1) // the cache has those that have not changed
		if err != nil {
			return err
		}
		for k := range axes {
			axes[k].rise = rises[k]
		}
	}
	return nil
}

// curvature returns the second differences of f in the steps of some axes. It leaves out those
// that a slope holds in place, as at a bound or a kink.
func (p poller) curvature(axes []axis) (free []axis, hessian dense.Matrix, err error) {
	if len(axes) < 2 {
		return nil, nil, nil
	}
	if err := p.fitSteps(axes); err != nil {
		return nil, nil, err
	}
	far, err := p.rises(axes, 2)
	if err != nil {
		return nil, nil, err
	}
	var bends []float64
	var pairs []Move
	for k, a := range axes {
		// A parabola rises four times as far at twice the step, and a slope twice.
		if bend := far[k] - float64(2*a.rise); bend >= a.rise-p.slack && !math.IsInf(bend, 0) {
			for _, other := range free {
				pairs = append(pairs, Move{Length: 1, way: p.way([]axis{a, other}, []float64{1, 1})})
			}
			free, bends = append(free, a), append(bends, bend)
		}
	}
	if err := p.read(pairs); err != nil {
		return nil, nil, err
	}
	hessian = dense.Zeros(len(free), len(free))
	for j, a := range free {
		hessian[j][j] = bends[j]
		for k, other := range free[:j] {
			if mixed := pairs[0].Value - p.value - a.rise - other.rise; !math.IsInf(mixed, 0) {
				hessian[j][k], hessian[k][j] = mixed, mixed
			}
			pairs = pairs[1:]
		}
	}
	return free, hessian, nil
}

// lowestEigenvector returns that of a symmetric matrix by inverse iteration, or nil if its eigenvalue is not below −margin.
func lowestEigenvector(m dense.Matrix, margin float64) []float64 {
	const iterations, leastMargin, growth = 20, 1e-3, 1.5 // third differences leave an error
	shift := max(margin, leastMargin*m.Largest())
	root := m.Cholesky(shift)
	if root != nil || shift == 0 {
		return nil
	}
	for ; root == nil && shift < math.MaxFloat64; root = m.Cholesky(shift) {
		shift *= growth
	}
	v := make([]float64, len(m))
	kernels.Normal(v, 0, 0)
	for range iterations {
		root.Forward(v)
		root.Backward(v)
		kernels.Scale(1/kernels.Norm(v), v)
	}
	if !convex.Finite(v) {
		return nil
	}
	return v
}
