package quasi

import (
	"math"

	"github.com/saddle/saddle/kernels"
	"github.com/saddle/saddle/solver/internal/convex"
	"github.com/saddle/saddle/solver/internal/parallel"
)

// Minimize writes to target the point of the set that minimises the model
// g·d + ½·dᵀBd, where d = target − z, and returns the decrease there.
func (m *Model) Minimize(target, z, g []float64, set convex.Set) float64 {
	minimize := m.minimizeFreely
	if _, ok := set.(convex.Simplex); ok {
		minimize = m.minimizeOnPlane
	}
	if decrease, inside := minimize(target, z, g, set); inside {
		return max(decrease, 0)
	}
	m.unroll()
	if box, ok := set.(convex.Box); ok {
		return m.minimizeInBox(target, z, g, box)
	}
	return m.minimizeInSet(target, z, g, set)
}

// minimizeFreely leaves out the set, and reports whether the minimum lies in it.
func (m *Model) minimizeFreely(target, z, g []float64, set convex.Set) (decrease float64, inside bool) {
	t, free, projected := m.workers, m.solved(1, g), m.scratch(2)
	t.AxpyTo(target, -1, free, z)
	t.Copy(projected, target)
	convex.ProjectOn(t, set, projected)
	return t.Dot(g, free) / 2, t.Equal(projected, target)
}

// offPlane is the most by which a minimum on the plane may miss a sum of 1. Beyond
// it, rounding in an ill-conditioned model has spoiled the answer.
const offPlane = 0x1p-48

// minimizeOnPlane is minimizeFreely for a simplex, of which it keeps the sum. The
// step is B⁻¹(ν − g), with ν the multiplier of that sum.
func (m *Model) minimizeOnPlane(target, z, g []float64, _ convex.Set) (decrease float64, inside bool) {
	t, free, level := m.workers, m.solved(1, g), m.scratch(2)
	t.Each(len(z), func(from, to int) { copy(level[from:to], parallel.Ones(to-from)) })
	m.solve(level)
	sums := parallel.Fold(t, len(z), func(from, to int) triple {
		return triple{kernels.Sum(z[from:to]), kernels.Sum(free[from:to]), kernels.Sum(level[from:to])}
	}, triple.add)
	nu := (1 - sums[0] + sums[1]) / sums[2]
	sums = parallel.Fold(t, len(z), func(from, to int) triple {
		back, slope, point := free[from:to], level[from:to], target[from:to]
		kernels.Axpy(-nu, slope, back)
		kernels.Sub(point, z[from:to], back)
		kernels.AxpyTo(slope, -nu, parallel.Ones(to-from), g[from:to])
		return triple{kernels.Dot(slope, back), kernels.Sum(point), min(kernels.Min(point), 0)}
	}, triple.add)
	return sums[0] / 2, math.Abs(sums[1]-1) <= offPlane && sums[2] == 0
}

type triple [3]float64

func (a triple) add(b triple) triple { return triple{a[0] + b[0], a[1] + b[1], a[2] + b[2]} }

// at writes the model's gradient at a point to grad, and returns its value.
func (m *Model) at(grad, point, z, g []float64) float64 {
	t, d := m.workers, m.scratch(0)
	t.AxpyTo(d, -1, z, point)
	m.times(grad, d)
	value := t.Dot(g, d) + float64(t.Dot(grad, d)/2)
	t.Axpy(1, g, grad)
	return value
}

// minimizeInBox alternates between choosing the coordinates that rest on a bound
// and conjugate gradients on the others, so ill-conditioning costs little.
func (m *Model) minimizeInBox(point, z, g []float64, box convex.Box) float64 {
	t := m.workers
	grad, trial, trialGrad, dir := m.scratch(1), m.scratch(2), m.scratch(3), m.scratch(4)
	t.Copy(point, z)
	value := m.at(grad, point, z, g)
	for range min(2*len(z)+10, 100) {
		before := value
		// One iteration is a scaled gradient step, which frees coordinates and
		// always makes progress.
		for _, iterations := range []int{1, 2*min(len(z), len(m.Steps)*2) + 2} {
			m.conjugateGradients(dir, grad, iterations, func(i int) bool {
				atLo, atHi := point[i] <= box.Lo[i], point[i] >= box.Hi[i]
				if iterations == 1 {
					return atLo && grad[i] >= 0 || atHi && grad[i] <= 0
				}
				return atLo || atHi
			})
			for step := 1.0; step > 1e-12; step /= 2 {
				t.AxpyTo(trial, step, dir, point)
				convex.ProjectOn(t, box, trial)
				if t.Equal(trial, point) {
					break
				}
				if v := m.at(trialGrad, trial, z, g); v < value {
					value = v
					t.Copy(point, trial)
					t.Copy(grad, trialGrad)
					break
				}
			}
		}
		if before-value <= -1e-9*value {
			break
		}
	}
	return -value
}

// conjugateGradients solves B·dir = −grad on the coordinates that are not fixed,
// preconditioned by the diagonal.
func (m *Model) conjugateGradients(dir, grad []float64, iterations int, fixed func(i int) bool) {
	t, n := m.workers, len(dir)
	buffer := make([]float64, 5*n)
	inverse, residual, scaled, p, bp := buffer[:n], buffer[n:2*n], buffer[2*n:3*n], buffer[3*n:4*n], buffer[4*n:]
	t.Each(n, func(from, to int) {
		for i := from; i < to; i++ {
			if dir[i], residual[i] = 0, -grad[i]; !fixed(i) {
				inverse[i] = 1 / m.base[i]
			}
		}
	})
	var first, last float64
	for k := range iterations {
		size := t.Sum(n, func(from, to int) float64 {
			kernels.Mul(scaled[from:to], inverse[from:to], residual[from:to])
			return kernels.Dot(scaled[from:to], residual[from:to])
		})
		if k == 0 {
			first, last = size, size
		}
		if size <= 1e-20*first {
			return
		}
		t.AxpyTo(p, size/last, p, scaled)
		m.times(bp, p)
		curvature := t.Dot(p, bp)
		if !(curvature > 0) {
			return
		}
		t.Axpy(size/curvature, p, dir)
		t.Axpy(-size/curvature, bp, residual)
		last = size
	}
}

// minimizeInSet needs only a projection: accelerated projected gradients, with
// backtracking and restarts.
func (m *Model) minimizeInSet(point, z, g []float64, set convex.Set) float64 {
	t := m.workers
	ahead, grad, next, move := m.scratch(1), m.scratch(2), m.scratch(3), m.scratch(4)
	t.Copy(point, z)
	t.Copy(ahead, z)
	lipschitz, momentum := kernels.Min(m.base), 1.0
	// About 10^8 operations at most, but never so few steps that none succeeds.
	limit := min(max(2e7/(len(z)*(len(m.Steps)+4)), 80), 5000)
	rounding := float64(1e-30 * t.Dot(z, z))
	for range limit {
		m.at(grad, ahead, z, g)
		t.AxpyTo(next, -1/lipschitz, grad, ahead)
		convex.ProjectOn(t, set, next)
		t.AxpyTo(move, -1, ahead, next)
		length := t.Dot(move, move)
		m.times(grad, move)
		if curvature := t.Dot(move, grad); curvature > 1.01*lipschitz*length {
			lipschitz = max(curvature/length, 1.5*lipschitz)
			continue
		}
		t.AxpyTo(ahead, -1, point, next) // now the step from the last point
		if t.Dot(move, ahead) < 0 {
			momentum = 1
		}
		nextMomentum := float64((1 + math.Sqrt(1+float64(4*momentum*momentum))) / 2)
		t.AxpyTo(ahead, (momentum-1)/nextMomentum, ahead, next)
		momentum = nextMomentum
		t.Copy(point, next)
		moved := t.Sum(len(z), func(from, to int) float64 { return kernels.SquaredDistance(point[from:to], z[from:to]) })
		if length <= float64(1e-12*moved)+rounding {
			break
		}
	}
	return max(-m.at(grad, point, z, g), 0)
}
