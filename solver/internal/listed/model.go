package listed

import (
	"cmp"
	"math"
	"slices"

	"github.com/saddle/saddle/kernels"
	"github.com/saddle/saddle/solver/internal/archive"
	"github.com/saddle/saddle/solver/internal/dense"
	"github.com/saddle/saddle/solver/internal/problem"
)

// This file fits a quadratic to each term in each case, by ridge regression on the runs near a window. The
// cases share most of theirs, so that a design which was run in one tells of all. It makes no queries.

const (
	// A fit takes so many runs for each coefficient of a quadratic, and at most mostFitted.
	runsPerCoefficient, mostFitted = 3, 120
	// Beside a slope, these are the variances that are expected of the constant, of the curvature, and
	// of a case's own curvature. A run is trusted less by the third power of its distance, times cubicShare.
	constantVariance, curvatureVariance, ownCurvatureVariance, cubicShare, ridge = 100, 1, 0.01, 1e-3, 1e-8
	// A violation of one spread of its term costs so many spreads of the objective.
	penalty    = 30
	closeReach = 2
)

// quadratic is one term in one case, as a function of a window's features.
type quadratic struct {
	term         int
	coefficients []float64 // of 1, of each feature, and of each product of two
}

type model struct {
	window
	terms []problem.Term
	// pieces has the quadratics of each case.
	pieces [][]quadratic
	// For each term, spread is how far it varies nearby, and miss how far the fit misses a run that it is not given.
	spread, miss []float64
	// inside counts the runs in or beside the window.
	inside int
	// close has the features of the designs within closeReach windows, and failed marks those with no value.
	close  [][]float64
	failed []bool

	z, monomials []float64
}

// fitted is a run, with its features and its squared distance.
type fitted struct {
	archive.Run
	z        []float64
	distance float64
}

// nearest returns the runs to be fitted, and notes the designs that are close by.
func (m *model) nearest(designs []*Design, cases int) (runs []fitted) {
	features, distances, order := dense.Zeros(len(designs), m.features), make([]float64, len(designs)), make([]int, len(designs))
	for k, d := range designs {
		m.encode(features[k], d.X)
		if distances[k], order[k] = kernels.Dot(features[k], features[k]), k; distances[k] <= float64(closeReach*closeReach*m.features) {
			m.close, m.failed = append(m.close, features[k]), append(m.failed, d.Failed)
		}
	}
	slices.SortFunc(order, func(a, b int) int { return cmp.Or(cmp.Compare(distances[a], distances[b]), a-b) })
	room := min(runsPerCoefficient*(len(m.monomials)+(cases-1)*(m.features+1)), mostFitted)
	for _, k := range order {
		for _, r := range designs[k].Runs[:min(len(designs[k].Runs), room-len(runs))] {
			runs = append(runs, fitted{r, features[k], distances[k]})
		}
	}
	return runs
}

// nearsFailure reports whether the latest forecast was for a design whose nearest one has failed.
func (m *model) nearsFailure() (failed bool) {
	if !slices.Contains(m.failed, true) {
		return false
	}
	least := math.Inf(1)
	for k, z := range m.close {
		if distance := kernels.SquaredDistance(z, m.z); distance < least {
			failed, least = m.failed[k], distance
		}
	}
	return failed
}

// fit returns the model of a window, or nil if there is none. alike says how far two cases are one, from 0 to 1.
func fit(w window, designs []*Design, cases []archive.Run, terms []problem.Term, alike func(a, b archive.Run) float64) *model {
	m := &model{window: w, terms: terms, z: make([]float64, w.features), monomials: make([]float64, (w.features+1)*(w.features+2)/2)}
	runs := m.nearest(designs, len(cases))
	gram := dense.Zeros(len(runs), len(runs))
	for i, a := range runs {
		for j, b := range runs[:i+1] {
			dot, same := kernels.Dot(a.z, b.z), alike(a.Run, b.Run)
			gram[i][j] = float64((1+same)*(constantVariance+dot)) + float64((curvatureVariance+float64(same*ownCurvatureVariance))*dot*dot)
			gram[j][i] = gram[i][j]
		}
		gram[i][i] += ridge + float64(cubicShare*a.distance*a.distance*a.distance)
		if a.distance <= float64(w.features) {
			m.inside++
		}
	}
	root := gram.Cholesky(0)
	if root == nil || len(runs) < 2 {
		return nil
	}
	leverage := inverseDiagonal(root)
	m.pieces, m.spread, m.miss = make([][]quadratic, len(cases)), make([]float64, len(terms)), make([]float64, len(terms))
	for k, t := range terms {
		weights, level := make([]float64, len(runs)), t.Of(runs[0].Outputs)
		for i, r := range runs {
			weights[i] = t.Of(r.Outputs) - level
		}
		near := max(m.inside, min(len(runs), w.features+1))
		m.spread[k] = cmp.Or(kernels.Norm(weights[:near]), kernels.Norm(weights), 1) / math.Sqrt(float64(near))
		root.Forward(weights)
		root.Backward(weights)
		left := make([]float64, near)
		kernels.Div(left, weights[:near], leverage[:near])
		m.miss[k] = kernels.Norm(left) / math.Sqrt(float64(near))
		for c := range cases {
			m.pieces[c] = append(m.pieces[c], quadratic{k, make([]float64, len(m.monomials))})
			q := m.pieces[c][k].coefficients
			for i, r := range runs {
				same := alike(r.Run, cases[c])
				m.expand(r.z, (1+same)*constantVariance, 1+same, curvatureVariance+float64(same*ownCurvatureVariance), 2)
				kernels.Axpy(weights[i], m.monomials, q)
			}
			q[0] += level
		}
	}
	return m
}

// inverseDiagonal returns that of the inverse of L·Lᵀ.
func inverseDiagonal(root dense.Root) []float64 {
	diagonal, column := make([]float64, len(root)), make([]float64, len(root))
	for i := range root {
		clear(column)
		column[i] = 1
		root.Forward(column)
		diagonal[i] = kernels.Dot(column, column)
	}
	return diagonal
}

// expand sets the monomials of z, each times the factor of its degree. A product of two features also counts so often.
func (m *model) expand(z []float64, constant, linear, square, often float64) {
	m.monomials[0] = constant
	rest := m.monomials[1:]
	for i, u := range z {
		rest[0], rest[1] = linear*u, square*u*u
		factor := often * square * u
		for j, v := range z[:i] {
			rest[2+j] = factor * v
		}
		rest = rest[2+i:]
	}
}

// forecast is the objective and the largest violation that a model expects, each in its spread.
type forecast struct{ value, violation float64 }

var nothing = forecast{value: math.Inf(-1)}

func (f forecast) merit() float64 {
	if math.IsInf(f.value, -1) {
		return f.violation
	}
	return f.value + float64(penalty*f.violation)
}

// objectiveSpread is the largest of its terms', which must share one.
func (m *model) objectiveSpread() (most float64) {
	for k, t := range m.terms {
		if t.Objective {
			most = max(most, m.spread[k])
		}
	}
	return most
}

// look sets the design that forecasts are for.
func (m *model) look(x []float64) {
	m.encode(m.z, x)
	m.expand(m.z, 1, 1, 1, 1)
}

// with adds a case to a forecast. Each term is taken to be lower by so many misses.
func (m *model) with(f forecast, c int, misses float64) forecast {
	for _, q := range m.pieces[c] {
		value := kernels.Dot(q.coefficients, m.monomials) - float64(misses*m.miss[q.term])
		if m.terms[q.term].Objective {
			f.value = max(f.value, value/m.objectiveSpread())
		} else {
			f.violation = max(f.violation, value/m.spread[q.term])
		}
	}
	return f
}

// at returns the forecast for x, or one whose merit is at least a limit.
func (m *model) at(x []float64, misses, limit float64) forecast {
	f := nothing
	m.look(x)
	for c := range m.pieces {
		if f = m.with(f, c, misses); f.merit() >= limit {
			break
		}
	}
	return f
}

// worstCase returns the case in which x is expected to do worst.
func (m *model) worstCase(x []float64) int {
	m.look(x)
	merits := make([]float64, len(m.pieces))
	for c := range merits {
		merits[c] = m.with(nothing, c, 0).merit()
	}
	return max(slices.Index(merits, slices.Max(merits)), 0)
}
