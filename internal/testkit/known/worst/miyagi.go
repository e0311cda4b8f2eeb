package worst

import (
	"fmt"
	"math"
)

// miyagi returns functions after the suite of Miyagi, Fukuchi, Sakuma and
// Akimoto (GECCO 2022), with x and y in [−3, 3]ⁿ.
func miyagi() []Problem {
	return []Problem{
		w1(5), w1(20), w2(10), w3(10), w4(5), w4(20), w5(5), w5(20), w6(5), w6(20),
		w7(10), w8(10), w9(5), w9(20), w10(10), w11(10),
	}
}

const reach = 3 // the bound on each variable

// w returns a function of the suite whose Φ is least at 0, where it is 0.
func w(number, n int, f objective, worst oracle) Problem {
	return Problem{Name: fmt.Sprintf("W%d, n = %d", number, n), Answer: fill(n, 0), x: cube(n, reach), y: cube(n, reach), f: f, worst: worst}
}

func farCorner(x vec) vec { return scale(reach, each(x, sign)) }

func same(x vec) vec { return each(x, func(t float64) float64 { return clamp(t, reach) }) }

func w1(n int) Problem { return w(1, n, dot, farCorner) }

func w2(n int) Problem {
	return w(2, n, func(x, y vec) float64 { return squares(x)/2 + dot(x, y) }, farCorner)
}

func w3(n int) Problem {
	ones := fill(n, 1)
	p := w(3, n, func(x, y vec) float64 { return squares(add(x, ones))/2 + dot(x, y)/10 }, farCorner)
	p.Optimum, p.Answer = 0.255*float64(n), fill(n, -0.7)
	return p
}

func w4(n int) Problem {
	p := w(4, n, func(x, y vec) float64 { return squares(x)/2 + dot(x, y) + squares(y)/2 }, farCorner)
	p.Optimum = 4.5 * float64(n)
	return p
}

func w5(n int) Problem {
	return w(5, n, func(x, y vec) float64 { return squares(x)/2 + dot(x, y) - squares(y)/2 }, same)
}

func w6(n int) Problem {
	return w(6, n, func(x, y vec) float64 { return squares(x)/2 + norm1(x) + dot(x, y) - norm1(y) - squares(y)/2 },
		func(x vec) vec { return each(x, func(t float64) float64 { return clamp(shrink(t, 1), reach) }) })
}

func w7(n int) Problem {
	return w(7, n, func(x, y vec) float64 { return sq(squares(x))/4 + dot(x, y) - sq(squares(y))/4 },
		// The free peak is within the box, for every x that is.
		func(x vec) vec { return ofLength(math.Cbrt(math.Sqrt(squares(x))), x) })
}

func w8(n int) Problem {
	return w(8, n, func(x, y vec) float64 { return norm1(x) + dot(x, y) - norm1(y) }, func(x vec) vec {
		return each(x, func(t float64) float64 {
			if math.Abs(t) < 1 {
				return 0
			}
			return reach * sign(t)
		})
	})
}

func w9(n int) Problem {
	const waves = 3 // the coordinates with two peaks, at y = ±1.5
	p := w(9, n, func(x, y vec) float64 {
		return sum(waves, func(i int) float64 { return sq(x[i] + math.Exp(sign(y[i]))*math.Sin(math.Pi*y[i]/reach)) }) +
			squares(x[waves:]) - squares(y[waves:])
	}, func(x vec) vec {
		return append(each(x[:waves], func(t float64) float64 { return 1.5 * sign(t+math.Sinh(1)) }), fill(n-waves, 0)...)
	})
	p.Optimum = waves * sq(math.Cosh(1))
	copy(p.Answer, fill(waves, -math.Sinh(1)))
	return p
}

func w10(n int) Problem {
	return w(10, n, func(x, y vec) float64 { return squares(x) - 2*squares(sub(y, x)) }, same)
}

func w11(n int) Problem {
	weights := tabulate(n, func(i int) float64 { return math.Pow(1e-3, float64(i+1)/float64(n)) })
	return w(11, n, func(x, y vec) float64 {
		v := mul(weights, y)
		return squares(x)/2 + dot(x, v) - squares(v)/2
	}, func(x vec) vec { return tabulate(n, func(i int) float64 { return clamp(x[i]/weights[i], reach) }) })
}
