// Package quasi holds a quadratic model learned from gradient differences, and
// minimises it over a constraint set. It is limited-memory BFGS, and makes no queries.
package quasi

import (
	"math"
	"slices"

	"github.com/saddle/saddle/kernels"
	"github.com/saddle/saddle/solver/internal/eval"
	"github.com/saddle/saddle/solver/internal/parallel"
)

// Model is a positive definite Hessian B: limited-memory BFGS on top of a scaled
// diagonal. Its exported fields are its whole state.
type Model struct {
	// Diagonal is set by the owner, and may change at any time.
	Diagonal []float64
	// Stretch multiplies the diagonal. Zero means one.
	Stretch float64
	// Steps and Changes are the pairs (s, y), oldest first. A pair never changes, so
	// models may share it.
	Steps, Changes [][]float64

	workers *parallel.Workers

	base, stretched, alpha, rho []float64
	// B = base + Σ plus·plusᵀ − Σ minus·minusᵀ, over so many terms.
	blocks []block
	terms  int
	coef   []float64 // of the terms, for one vector
	work   [5][]float64
}

// block is a [parallel.Block] of the columns of plus and of minus, packed by rows, and
// their products with a vector.
type block struct{ plus, minus, coef []float64 }

// Share has workers do the work on long vectors. It changes no result.
func (m *Model) Share(t *parallel.Workers) { m.workers = t }

// memory returns how many pairs are kept. Queries cost far more than arithmetic,
// so a small problem keeps enough to learn its whole Hessian.
func (m *Model) memory() int {
	n := len(m.Diagonal)
	return max(min(3*n, 120, (1<<20)/n), 5)
}

// Reset forgets the pairs.
func (m *Model) Reset() { m.Steps, m.Changes, m.Stretch, m.rho = nil, nil, 0, nil }

func (m *Model) scaleBase() {
	if m.base = m.Diagonal; m.Stretch == 0 {
		return
	}
	m.stretched = eval.Resize(m.stretched, len(m.Diagonal))
	m.base = m.stretched
	m.workers.Each(len(m.base), func(from, to int) {
		copy(m.base[from:to], m.Diagonal[from:to])
		kernels.Scale(m.Stretch, m.base[from:to])
	})
}

func (m *Model) scratch(i int) []float64 {
	m.work[i] = eval.Resize(m.work[i], len(m.Diagonal))
	return m.work[i]
}

// solve replaces v with B⁻¹v, by the two-loop recursion. It follows prepare.
func (m *Model) solve(v []float64) {
	t := m.workers
	for k, s := range slices.Backward(m.Steps) {
		m.alpha[k] = t.Dot(s, v) / m.rho[k]
		t.Axpy(-m.alpha[k], m.Changes[k], v)
	}
	t.Each(len(v), func(from, to int) { kernels.Div(v[from:to], v[from:to], m.base[from:to]) })
	for k, s := range m.Steps {
		t.Axpy(m.alpha[k]-t.Dot(m.Changes[k], v)/m.rho[k], s, v)
	}
}

// prepare takes in the diagonal, and the pairs that are new.
func (m *Model) prepare() {
	m.scaleBase()
	m.alpha = eval.Resize(m.alpha, len(m.Steps))
	for k := len(m.rho); k < len(m.Steps); k++ {
		m.rho = append(m.rho, m.workers.Dot(m.Steps[k], m.Changes[k]))
	}
}

// solved returns B⁻¹v, in the i-th scratch vector.
func (m *Model) solved(i int, v []float64) []float64 {
	m.prepare()
	dst := m.scratch(i)
	m.workers.Copy(dst, v)
	m.solve(dst)
	return dst
}

// SquaredSize returns vᵀB⁻¹v: twice the decrease that a gradient v would promise.
func (m *Model) SquaredSize(v []float64) float64 {
	return max(m.workers.Dot(v, m.solved(0, v)), 0)
}

// Update learns that a step s changed the gradient by y. It ignores a pair of
// negative curvature, and one that the model already predicts, which would only
// push a useful pair out of memory.
func (m *Model) Update(s, y []float64) { m.UpdateBeyond(s, y, 0) }

// UpdateBeyond is Update for a y that is known only up to an error, whose
// [Model.SquaredSize] is given.
func (m *Model) UpdateBeyond(s, y []float64, noise float64) {
	sy := m.workers.Dot(s, y)
	sDs, yDy := m.weighed(s, kernels.Mul), m.weighed(y, kernels.Div)
	if !(sy > leastCosine*math.Sqrt(sDs)*math.Sqrt(yDy)) {
		return
	}
	miss := m.solved(0, y)
	m.workers.Axpy(-1, s, miss)
	if m.weighed(miss, kernels.Mul) < float64(m.predicted()*sDs)+noise {
		return
	}
	m.Stretch = math.Sqrt(yDy) / math.Sqrt(sDs)
	if len(m.Steps) >= m.memory() {
		m.Steps, m.Changes, m.rho = slices.Delete(m.Steps, 0, 1), slices.Delete(m.Changes, 0, 1), slices.Delete(m.rho, 0, 1)
	}
	step, change := make([]float64, len(s)), make([]float64, len(y))
	m.workers.Copy(step, s)
	m.workers.Copy(change, y)
	m.Steps, m.Changes = append(m.Steps, step), append(m.Changes, change)
}

// leastCosine is that of a pair's two vectors, in the diagonal's metric.
const leastCosine = 1e-8

// predicted returns the squared relative error within which a pair is no news. A
// measured diagonal errs a little in every coordinate. On a long vector no few pairs
// can mend that, and each costs more than a pass over the vector.
func (m *Model) predicted() float64 {
	const short, long = 1e-6, 1e-4
	if len(m.Diagonal) > parallel.Block {
		return long
	}
	return short
}

// weighed returns the sum of the squares of v, each multiplied or divided by the diagonal.
func (m *Model) weighed(v []float64, by func(dst, x, y []float64)) float64 {
	terms := m.scratch(1)
	return m.workers.Sum(len(v), func(from, to int) float64 {
		terms := terms[from:to]
		kernels.Mul(terms, v[from:to], v[from:to])
		by(terms, terms, m.Diagonal[from:to])
		return kernels.Sum(terms)
	})
}

// unroll prepares times. It follows prepare.
func (m *Model) unroll() {
	n := len(m.Diagonal)
	m.blocks, m.terms = eval.Resize(m.blocks, (n+parallel.Block-1)/parallel.Block), 0
	for i := range m.blocks {
		b := &m.blocks[i]
		b.plus, b.minus = b.plus[:0], b.minus[:0]
	}
	bs := m.scratch(0)
	for k, s := range m.Steps {
		m.times(bs, s)
		sBs := m.workers.Dot(s, bs)
		if !(sBs > 0) {
			continue // lost to rounding
		}
		m.terms++
		m.workers.Each(n, func(from, to int) {
			b := &m.blocks[from/parallel.Block]
			at := len(b.plus)
			b.plus, b.minus = append(b.plus, m.Changes[k][from:to]...), append(b.minus, bs[from:to]...)
			kernels.Scale(1/math.Sqrt(m.rho[k]), b.plus[at:])
			kernels.Scale(1/math.Sqrt(sBs), b.minus[at:])
		})
	}
}

// times writes Bv to dst.
func (m *Model) times(dst, v []float64) {
	k := m.terms
	m.coef = eval.Resize(m.coef, 2*k)
	if k > 0 {
		m.workers.Each(len(v), func(from, to int) {
			b := &m.blocks[from/parallel.Block]
			b.coef = eval.Resize(b.coef, 2*k)
			kernels.DotBatch(b.coef[:k], b.plus, v[from:to])
			kernels.DotBatch(b.coef[k:], b.minus, v[from:to])
		})
		clear(m.coef)
		for _, b := range m.blocks {
			kernels.Add(m.coef, m.coef, b.coef)
		}
		kernels.Scale(-1, m.coef[k:])
	}
	m.workers.Each(len(v), func(from, to int) {
		b := &m.blocks[from/parallel.Block]
		kernels.Mul(dst[from:to], m.base[from:to], v[from:to])
		kernels.AxpyBatch(m.coef[:k], b.plus, dst[from:to])
		kernels.AxpyBatch(m.coef[k:], b.minus, dst[from:to])
	})
}
