package worst

import (
	"math"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/floats"
)

func tabulate[T any](n int, at func(i int) T) []T {
	v := make([]T, n)
	for i := range v {
		v[i] = at(i)
	}
	return v
}

func sum(n int, term func(i int) float64) float64 {
	total := 0.0
	for i := range n {
		total += term(i)
	}
	return total
}

func each(v vec, f func(float64) float64) vec {
	return tabulate(len(v), func(i int) float64 { return f(v[i]) })
}

func fill(n int, value float64) vec { return slices.Repeat(vec{value}, n) }
func sq(t float64) float64          { return t * t }
func sign(t float64) float64        { return math.Copysign(1, t) }
func dot(a, b vec) float64          { return floats.Dot(a, b) }
func squares(v vec) float64         { return floats.Dot(v, v) }
func norm1(v vec) float64           { return floats.Norm(v, 1) }
func add(a, b vec) vec              { return floats.AddTo(make(vec, len(a)), a, b) }
func sub(a, b vec) vec              { return floats.SubTo(make(vec, len(a)), a, b) }
func mul(a, b vec) vec              { return floats.MulTo(make(vec, len(a)), a, b) }
func scale(c float64, v vec) vec    { return floats.ScaleTo(make(vec, len(v)), c, v) }

// clamp returns the nearest number to t in [−limit, limit].
func clamp(t, limit float64) float64 { return min(max(t, -limit), limit) }

// shrink moves t towards zero by an amount, and no further than zero.
func shrink(t, by float64) float64 { return t - clamp(t, by) }

// polynomial returns c[0] + c[1]·t + c[2]·t² + ….
func polynomial(c vec, t float64) float64 {
	total := 0.0
	for _, ci := range slices.Backward(c) {
		total = total*t + ci
	}
	return total
}

// matrix is a list of rows.
type matrix []vec

func (m matrix) times(v vec) vec {
	return tabulate(len(m), func(i int) float64 { return dot(m[i], v) })
}

func (m matrix) transposed() matrix {
	return tabulate(len(m[0]), func(j int) vec {
		return tabulate(len(m), func(i int) float64 { return m[i][j] })
	})
}

// source draws the fixed data of a problem.
type source struct{ *rand.Rand }

func newSource(seed uint64) source { return source{rand.New(rand.NewPCG(seed, 4))} }

func (s source) vector(n int, deviation float64) vec {
	return tabulate(n, func(int) float64 { return deviation * s.NormFloat64() })
}

func (s source) matrix(rows, columns int, deviation float64) matrix {
	return tabulate(rows, func(int) vec { return s.vector(columns, deviation) })
}
