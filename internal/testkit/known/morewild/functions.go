package morewild

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
)

// function is a list of residuals, and its standard start.
type function struct {
	name      string
	start     []float64
	residuals func(x []float64) []float64
	positive  bool // the nondiff form reads max(x, 0)
}

// terms returns term(1), …, term(m). Each gets its index twice: from 0, and as a
// number from 1.
func terms(m int, term func(k int, i float64) float64) []float64 {
	v := make([]float64, m)
	for k := range v {
		v[k] = term(k, float64(k+1))
	}
	return v
}

func sum(m int, term func(k int, i float64) float64) float64 {
	total := 0.0
	for k := range m {
		total += term(k, float64(k+1))
	}
	return total
}

func fill(n int, value float64) []float64 { return slices.Repeat([]float64{value}, n) }

func sq(t float64) float64 { return t * t }

func linearFullRank(n, m int) function {
	return function{name: "linear, full rank", start: fill(n, 1), residuals: func(x []float64) []float64 {
		r := fill(m, -2*floats.Sum(x)/float64(m)-1)
		floats.Add(r[:n], x)
		return r
	}}
}

func linearRankOne(n, m int) function {
	return function{name: "linear, rank 1", start: fill(n, 1), residuals: func(x []float64) []float64 {
		weighted := sum(n, func(k int, j float64) float64 { return j * x[k] })
		return terms(m, func(_ int, i float64) float64 { return i*weighted - 1 })
	}}
}

func linearWithZeros(n, m int) function {
	return function{name: "linear, rank 1 with zeros", start: fill(n, 1), residuals: func(x []float64) []float64 {
		weighted := sum(n-2, func(k int, j float64) float64 { return (j + 1) * x[k+1] })
		return append(terms(m-1, func(_ int, i float64) float64 { return (i-1)*weighted - 1 }), -1)
	}}
}

func rosenbrock() function {
	return function{name: "Rosenbrock", start: []float64{-1.2, 1}, residuals: func(x []float64) []float64 {
		return []float64{10 * (x[1] - sq(x[0])), 1 - x[0]}
	}}
}

func helicalValley() function {
	return function{name: "helical valley", start: []float64{-1, 0, 0}, residuals: func(x []float64) []float64 {
		// The angle runs from −1/4 to 3/4 of a turn.
		turns := math.Atan2(x[1], x[0]) / (2 * math.Pi)
		if turns < -0.25 {
			turns++
		}
		return []float64{10 * (x[2] - 10*turns), 10 * (math.Hypot(x[0], x[1]) - 1), x[2]}
	}}
}

func powellSingular() function {
	return function{name: "Powell singular", start: []float64{3, -1, 0, 1}, residuals: func(x []float64) []float64 {
		return []float64{x[0] + 10*x[1], math.Sqrt(5) * (x[2] - x[3]), sq(x[1] - 2*x[2]), math.Sqrt(10) * sq(x[0]-x[3])}
	}}
}

func freudensteinRoth() function {
	return function{name: "Freudenstein-Roth", start: []float64{0.5, -2}, residuals: func(x []float64) []float64 {
		a, b := x[0], x[1]
		return []float64{a - 13 + b*(b*(5-b)-2), a - 29 + b*(b*(1+b)-14)}
	}}
}

func watson(n int) function {
	return function{name: "Watson", start: fill(n, 0.5), residuals: func(x []float64) []float64 {
		// x holds a polynomial p, which should solve p' = p² + 1.
		return append(terms(29, func(_ int, i float64) float64 {
			t, p, slope := i/29, 0.0, 0.0
			for _, c := range slices.Backward(x) {
				p, slope = p*t+c, slope*t+p
			}
			return slope - sq(p) - 1
		}), x[0], x[1]-sq(x[0])-1)
	}}
}

func box3D() function {
	return function{name: "Box 3D", start: []float64{0, 10, 20}, residuals: func(x []float64) []float64 {
		return terms(10, func(_ int, i float64) float64 {
			t := i / 10
			return math.Exp(-t*x[0]) - math.Exp(-t*x[1]) - x[2]*(math.Exp(-t)-math.Exp(-i))
		})
	}}
}

func jennrichSampson() function {
	return function{name: "Jennrich-Sampson", start: []float64{0.3, 0.4}, positive: true, residuals: func(x []float64) []float64 {
		return terms(10, func(_ int, i float64) float64 { return 2*(1+i) - math.Exp(i*x[0]) - math.Exp(i*x[1]) })
	}}
}

func brownDennis() function {
	return function{name: "Brown-Dennis", start: []float64{25, 5, -5, -1}, residuals: func(x []float64) []float64 {
		return terms(20, func(_ int, i float64) float64 {
			t := i / 5
			return sq(x[0]+t*x[1]-math.Exp(t)) + sq(x[2]+x[3]*math.Sin(t)-math.Cos(t))
		})
	}}
}

func chebyquad(n int) function {
	start := terms(n, func(_ int, j float64) float64 { return j / float64(n+1) })
	return function{name: "Chebyquad", start: start, residuals: func(x []float64) []float64 {
		// A residual is the mean of a Chebyshev polynomial over x, less its integral.
		r := terms(n, func(k int, i float64) float64 {
			if k%2 == 0 {
				return 0
			}
			return 1 / (sq(i) - 1)
		})
		for _, node := range x {
			t := 2*node - 1
			before, now := 1.0, t
			for k := range r {
				r[k] += now / float64(n)
				before, now = now, 2*t*now-before
			}
		}
		return r
	}}
}

func brownAlmostLinear(n int) function {
	return function{name: "Brown almost linear", start: fill(n, 0.5), positive: true, residuals: func(x []float64) []float64 {
		excess := floats.Sum(x) - float64(n+1)
		return append(terms(n-1, func(k int, _ float64) float64 { return x[k] + excess }), floats.Prod(x)-1)
	}}
}

func bdqrtic(n int) function {
	return function{name: "BDQRTIC", start: fill(n, 1), residuals: func(x []float64) []float64 {
		return append(terms(n-4, func(k int, _ float64) float64 { return 3 - 4*x[k] }),
			terms(n-4, func(k int, _ float64) float64 {
				return sum(4, func(l int, weight float64) float64 { return weight * sq(x[k+l]) }) + 5*sq(x[n-1])
			})...)
	}}
}

func cube(n int) function {
	return function{name: "cube", start: fill(n, 0.5), residuals: func(x []float64) []float64 {
		return append([]float64{x[0] - 1}, terms(n-1, func(k int, _ float64) float64 { return 10 * (x[k+1] - x[k]*sq(x[k])) })...)
	}}
}

func mancino(n int) function {
	residuals := func(x []float64) []float64 {
		return terms(n, func(k int, i float64) float64 {
			return 1400*x[k] + (i-50)*sq(i-50) + sum(n, func(_ int, j float64) float64 {
				v := math.Sqrt(sq(x[k]) + i/j)
				sin, cos := math.Sincos(math.Log(v))
				return v * (sin*sq(sq(sin)) + cos*sq(sq(cos)))
			})
		})
	}
	start := residuals(fill(n, 0))
	floats.Scale(-8.710996e-4, start)
	return function{name: "Mancino", start: start, residuals: residuals}
}

func heart8() function {
	moments := []complex128{-0.69 - 0.044i, -1.57 - 1.31i, -2.65 + 2i, -12.6 + 9.48i}
	return function{name: "HEART8", start: []float64{-0.3, -0.39, 0.3, -0.344, -1.2, 2.69, 1.59, -1.5}, residuals: func(x []float64) []float64 {
		// Two dipoles, each a strength and a place in the complex plane, match four moments.
		a, b, u, v := complex(x[0], x[2]), complex(x[1], x[3]), complex(x[4], x[6]), complex(x[5], x[7])
		r := make([]float64, 0, 2*len(moments))
		for _, moment := range moments {
			r = append(r, real(a+b-moment), imag(a+b-moment))
			a, b = a*u, b*v
		}
		return r
	}}
}
