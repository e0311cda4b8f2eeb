package adversary

import (
	"math"
	"slices"

	"github.com/saddle/saddle/kernels"
	"github.com/saddle/saddle/solver/internal/convex"
	"github.com/saddle/saddle/solver/internal/dense"
)

// This file fits polynomials in y to the terms, to tell those that are simple.

// mostCoefficients bounds a polynomial with mixed terms, and highestDegree one in a single y.
const mostCoefficients, highestDegree = 45, 16

// basis lists products of Chebyshev polynomials, each as the degrees of its factors.
type basis [][]factor

type factor struct{ coordinate, degree int }

// basisFor returns the polynomials of the highest total degree that fits. For a long y, that is a quadratic in each coordinate.
func basisFor(dim int) (b basis, degree int) {
	for degree = highestDegree; degree >= 2; degree-- {
		if b = products(dim, degree); b != nil {
			return b, degree
		}
	}
	b = basis{nil}
	for i := range dim {
		b = append(b, []factor{{i, 1}}, []factor{{i, 2}})
	}
	return b, 2
}

// products returns nil if there would be too many.
func products(dim, degree int) basis {
	b, used := basis{nil}, []int{0}
	for i := range dim {
		for k := range b { // those without this coordinate
			for d := 1; used[k]+d <= degree; d++ {
				b, used = append(b, append(slices.Clip(b[k]), factor{i, d})), append(used, used[k]+d)
			}
		}
		if len(b) > mostCoefficients {
			return nil
		}
	}
	return b
}

// surrogate holds a least-squares polynomial for each term, on [−1, 1] in each coordinate.
type surrogate struct {
	basis        basis
	degree       int
	coefficients dense.Matrix // a row for each term
	// For each term: the largest error at the points, with an allowance for the fit's freedom; and the range of the values.
	misfit, spread []float64
}

func (p *surrogate) features(u []float64) []float64 {
	chebyshev := dense.Zeros(len(u), p.degree+1)
	for i, row := range chebyshev {
		row[0], row[1] = 1, u[i]
		for d := 2; d < len(row); d++ {
			row[d] = float64(2*u[i]*row[d-1]) - row[d-2]
		}
	}
	values := make([]float64, len(p.basis))
	for k, factors := range p.basis {
		values[k] = 1
		for _, f := range factors {
			values[k] *= chebyshev[f.coordinate][f.degree]
		}
	}
	return values
}

func (p *surrogate) at(term int, u []float64) float64 {
	return kernels.Dot(p.coefficients[term], p.features(u))
}

// fit takes a row of values for each point, and reports whether they decide the polynomials.
func (p *surrogate) fit(points, values dense.Matrix) bool {
	const ridge = 1e-10 // for a coordinate that is fixed
	n, terms := len(p.basis), len(values[0])
	normal, right := dense.Zeros(n, n), dense.Zeros(n, terms)
	for i, u := range points {
		features := p.features(u)
		normal.AddOuter(1, features)
		for k, f := range features {
			normal[k][k] += ridge
			kernels.Axpy(f, values[i], right[k])
		}
	}
	if len(points) <= n || !normal.Solve(right) {
		return false
	}
	p.coefficients, p.misfit, p.spread = dense.Zeros(terms, n), make([]float64, terms), make([]float64, terms)
	for t := range terms {
		for k := range n {
			p.coefficients[t][k] = right[k][t]
		}
		lo, hi := math.Inf(1), math.Inf(-1)
		for i, u := range points {
			v := values[i][t]
			lo, hi, p.misfit[t] = min(lo, v), max(hi, v), max(p.misfit[t], math.Abs(v-p.at(t, u)))
		}
		p.spread[t], p.misfit[t] = hi-lo, p.misfit[t]*math.Sqrt(float64(len(points))/float64(len(points)-n))
	}
	return true
}

// peak returns the maximum of a term's polynomial that a compass search reaches from a point.
func (p *surrogate) peak(term int, u []float64) (top []float64, value float64) {
	const finest = 1.0 / 64
	stride := 2.0 // to the other end
	if p.degree > 2 {
		stride = 1 / float64(p.degree)
	}
	for top, value = u, p.at(term, u); stride >= finest; {
		before := value
		for i := range top {
			for _, way := range []float64{stride, -stride} {
				if next := convex.Moved(top, i, min(max(top[i]+way, -1), 1)); next[i] != top[i] {
					if v := p.at(term, next); v > value {
						top, value = next, v
					}
				}
			}
		}
		if !(value > before) {
			stride /= 2
		}
	}
	return top, value
}
