package worst

import (
	"math"
	"slices"
)

// HeldOut returns other problems of the same kinds as [Suite]. They are for
// reports: nothing may be tuned on them.
func HeldOut() []Problem {
	return slices.Concat(heldOutPublished(), heldOutDesigns(), heldOutBoxes(), heldOutSets(), heldOutSampled())
}

// heldOutPublished returns more examples of Rustem and Howe, two small games, and
// more tests of nonsmooth optimisation.
func heldOutPublished() []Problem {
	return []Problem{
		Problem{
			Name: "Rustem-Howe 4", Optimum: -0.1348339428845,
			Answer: vec{0.418128337036, 0.41812824735},
			x:      cube(2, 5), y: cube(3, 3),
			f: func(x, y vec) float64 {
				return squares(sub(x, fill(2, 1))) - squares(sub(y, fill(3, 1))) + dot(y, vec{x[0] - 1, x[0] * x[1], x[1] - 1})
			},
		}.by(separately(2)),
		Problem{
			Name: "Rustem-Howe 5", Optimum: 1.345299145299,
			Answer: vec{0.111111111631, 0.153846144213, 0.199999966279},
			x:      cube(3, 5), y: cube(3, 1),
			f: func(x, y vec) float64 {
				return dot(sub(vec{1, 2, 1}, x), y) + dot(vec{2, 3, 1}, mul(x, x)) - squares(y)
			},
		}.by(separately(2)),
		Problem{
			Name: "Lagrangian with two constraints", Optimum: 1, Answer: vec{1, 1},
			x: box(vec{-1, -1}, vec{3, 3}), y: box(vec{0, 0}, vec{10, 10}),
			f: func(x, y vec) float64 { return sq(x[0]-2) + sq(x[1]-1) + dot(y, vec{sq(x[0]) - x[1], x[0] + x[1] - 2}) },
		}.by(corners),
		Problem{
			Name: "two planes", Optimum: 3, Answer: vec{0},
			x: box(vec{0}, vec{10}), y: box(vec{0}, vec{10}),
			f: func(x, y vec) float64 { return 3 + min(0.3*y[0]-0.2*x[0], 0.2*x[0]-0.1*y[0]) },
		}.by(grid(4)),
		Problem{Name: "DEM", Optimum: -3, Answer: vec{0, -3}, x: free(cube(2, 4))}.
			largestOf(func(x vec) vec { return vec{x[1] + 5*x[0], x[1] - 5*x[0], squares(x) + 4*x[1]} }),
		Problem{Name: "QL", Optimum: 7.2, Answer: vec{1.2, 2.4}, x: free(cube(2, 5))}.
			largestOf(func(x vec) vec {
				return add(fill(3, squares(x)), vec{0, 10 * (4 - 4*x[0] - x[1]), 10 * (6 - x[0] - 2*x[1])})
			}),
		Problem{Name: "Mifflin 1", Optimum: -1, Answer: vec{1, 0}, x: free(cube(2, 2))}.
			largestOf(func(x vec) vec { return vec{-x[0], -x[0] + 20*(squares(x)-1)} }),
		Problem{
			Name: "Wong 1", Optimum: 680.6300573744,
			Answer: vec{2.3304994361, 1.95137241218, -0.477541689524, 4.36572613953, -0.624487072052, 1.03813068093, 1.5942266722},
			x:      free(cube(7, 2)),
		}.largestOf(func(x vec) vec {
			s := mul(x, x)
			cost := sq(x[0]-10) + 5*sq(x[1]-12) + sq(s[2]) + 3*sq(x[3]-11) + 10*s[4]*sq(s[4]) + 7*s[5] + sq(s[6]) - 4*x[5]*x[6] - 10*x[5] - 8*x[6]
			return each(vec{
				0,
				2*s[0] + 3*sq(s[1]) + x[2] + 4*s[3] + 5*x[4] - 127,
				7*x[0] + 3*x[1] + 10*s[2] + x[3] - x[4] - 282,
				23*x[0] + s[1] + 6*s[5] - 8*x[6] - 196,
				4*s[0] + s[1] - 3*x[0]*x[1] + 2*s[2] + 5*x[5] - 11*x[6],
			}, func(excess float64) float64 { return cost + 10*excess })
		}),
	}
}

// heldOutDesigns returns best fits, and designs under tolerances.
func heldOutDesigns() []Problem {
	// A damper of a tenth of the mass, with a tuning and a damping ratio, holds
	// down a resonance at any frequency.
	damper := Problem{
		Name: "tuned damper", Optimum: 4.589165566057,
		Answer: vec{0.909058293163, 0.168602890149},
		x:      box(vec{0.6, 0.05}, vec{1.2, 0.5}), y: box(vec{0.5}, vec{1.5}),
		f: func(x, y vec) float64 {
			const mass = 0.1
			tuning, frequency, friction := sq(x[0]), sq(y[0]), sq(2*x[1]*y[0])
			return math.Sqrt((friction + sq(frequency-tuning)) /
				(friction*sq(frequency*(1+mass)-1) + sq(mass*tuning*frequency-(frequency-1)*(frequency-tuning))))
		},
	}.by(grid(400))
	// A series circuit of 3% parts R, L and C should resonate at 50 kHz, with a
	// quality of 5 and an impedance of 2 kΩ. f is convex in their logarithms.
	resonator := Problem{
		Name: "resonator", Optimum: 1.08064844745,
		Answer: vec{2000.90060495, 0.0318453221674, 3.1845322311e-10},
		x:      decades(vec{1e2, 1e-3, 1e-11}, vec{1e4, 1, 1e-8}), y: cube(3, 0.03),
		f: func(x, y vec) float64 {
			part := add(x, mul(x, y))
			hertz, quality := 1/(2*math.Pi*math.Sqrt(part[1]*part[2])), math.Sqrt(part[1]/part[2])/part[0]
			return dot(vec{900, 200, 100}, each(vec{hertz / 5e4, quality / 5, part[0] / 2000}, func(ratio float64) float64 { return sq(math.Log(ratio)) }))
		},
	}.by(corners)
	return []Problem{
		damper, damper.rounded(6), resonator, resonator.rounded(7),
		Problem{
			Name: "cubic for a root", Optimum: 0.02019085867228,
			Answer: vec{1.05192399288, 0.408217824392, -0.151419150504, 0.169674341836},
			x:      free(cube(4, 2)), y: cube(1, 1),
			f: func(x, y vec) float64 { return math.Abs(polynomial(x, y[0])/math.Sqrt(1.1+y[0]) - 1) },
		}.by(grid(400)),
		Problem{
			Name: "cosines for a roll-off", Optimum: 0.08706487764698,
			Answer: vec{1.90988836227, 2.89200539702, 0.972137665597, -0.372512345328, -0.677262470825, -0.019662810976},
			x:      free(cube(6, 1)), y: box(vec{0}, vec{math.Pi}),
			f: func(x, y vec) float64 {
				return sq(sum(6, func(k int) float64 { return x[k] * math.Cos(float64(k)*y[0]) }) - 5/(1+math.Exp(8*(y[0]-1.2))))
			},
		}.by(grid(200)),
		Problem{
			Name: "plane for a surface", Optimum: 0.9459265133923,
			Answer: vec{0.0215406158034, 0.161554618525, -0.0444444444444},
			x:      free(cube(3, 2)), y: cube(2, 1),
			f: func(x, y vec) float64 {
				return math.Abs(x[0] + dot(x[1:], y) - math.Sin(3*y[0]+0.4)*math.Cos(2*y[1]-0.3) - y[0]*y[1]/3)
			},
		}.by(grid(40)),
		Problem{
			Name: "Himmelblau with errors", Optimum: 6.655738882556,
			Answer: vec{2.96738918879, 2.0242755598},
			Starts: 10,
			x:      cube(2, 5), y: ball(2, 0.4),
			f: func(x, y vec) float64 {
				a, b := x[0]+y[0], x[1]+y[1]
				return sq(sq(a)+b-11) + sq(a+sq(b)-7) + sq(a-3) + sq(b-2)
			},
		}.by(disc(10)),
	}
}
