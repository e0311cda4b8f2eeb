package worst

import (
	"math"

	"gonum.org/v1/gonum/floats"
)

// squaredMisses returns ‖Ax − b + By + y₀·Cx‖²/rows for random data. It is convex
// in x and in y, and separable in neither.
func squaredMisses(s source, rows, dimX, dimY int) objective {
	a, target, b, c := s.matrix(rows, dimX, 1), s.vector(rows, 1), s.matrix(rows, dimY, 0.5), s.matrix(rows, dimX, 0.2)
	return func(x, y vec) float64 {
		return sum(rows, func(i int) float64 { return sq(dot(a[i], x) - target[i] + dot(b[i], y) + y[0]*dot(c[i], x)) }) / float64(rows)
	}
}

func leastSquares5() Problem {
	return Problem{
		Name: "least squares, 5 + 6", Optimum: 3.164183251538,
		Answer: vec{-0.102989069887, 0.765198054298, 0.337167814789, 0.374613553248, -1.01218688756},
		x:      free(cube(5, 3)), y: cube(6, 1), f: squaredMisses(newSource(1), 8, 5, 6),
	}.by(corners)
}

// convexInY returns problems in which many corners are local maxima.
func convexInY() []Problem {
	s := newSource(2)
	a, b := s.matrix(9, 4, 1), s.matrix(9, 7, 0.5)
	return []Problem{
		leastSquares5(),
		Problem{
			Name: "least squares, 8 + 10", Optimum: 5.963903696776,
			Answer: vec{0.497072055174, -0.949985584492, 0.169480633492, 0.189956003237, -1.30986779072, 0.192133809517, -0.0494364168287, -0.522083681327},
			x:      free(cube(8, 3)), y: cube(10, 1), f: squaredMisses(s, 12, 8, 10),
		}.by(corners),
		Problem{
			Name: "least squares, bounds active", Optimum: 3.43828629392,
			Answer: vec{0.8, -1, -0.650161808375, 0.610718482555, 0.5, -0.789862239426},
			x:      box(vec{0.8, -2, -2, -2, 0.5, -2}, vec{2, -1, 2, 2, 2, 2}), y: cube(5, 1), f: squaredMisses(s, 9, 6, 5),
		}.by(corners),
		Problem{
			Name: "log-sum-exp", Optimum: 5.022931517353,
			Answer: vec{1.23043827775, -0.173111077053, 0.0648009253446, -0.125186932751},
			x:      free(cube(4, 3)), y: cube(7, 1),
			f: func(x, y vec) float64 { return floats.LogSumExp(add(a.times(x), b.times(y))) + squares(x)/10 },
		}.by(corners),
	}
}

// peaked returns problems with many local maxima inside the set of y.
func peaked() []Problem {
	s := newSource(3)
	const hills = 9
	places, tilts, target := s.matrix(hills, 2, 0.1), s.matrix(hills, 3, 0.5), s.vector(4, 1)
	for k, place := range places {
		floats.Add(place, cube(2, 0.65).node(k, 2))
	}
	return []Problem{
		Problem{
			Name: "line for a wave", Optimum: 1.99088185114,
			Answer: vec{0.49619550283, 0.455784138146},
			x:      free(cube(2, 3)), y: cube(1, 1),
			f: func(x, y vec) float64 { return sq(polynomial(x, y[0]) - math.Sin(17*y[0]) - sq(y[0]+0.3)) },
		}.by(grid(400)),
		Problem{
			Name: "nine hills", Optimum: 2.316664298368,
			Answer: vec{-0.0429085198191, -0.0469489859582, 0.211035375185},
			x:      cube(3, 2), y: cube(2, 1),
			f: func(x, y vec) float64 {
				return squares(x)/4 + sum(hills, func(k int) float64 {
					return (2 + float64(k)/20 + dot(tilts[k], x)) * math.Exp(-(sq(y[0]-places[k][0])+sq(y[1]-places[k][1]))/0.05)
				})
			},
		}.by(grid(40)),
		Problem{
			Name: "egg box", Optimum: 4.058757322404,
			Answer: vec{0.224399475256, 0.152970903828, 0.0815423323993, 0.0101137609706},
			x:      free(cube(4, 3)), y: cube(4, 2),
			f: func(x, y vec) float64 {
				return squares(sub(x, target))/2 + dot(x, y) - squares(y)/4 + sum(4, func(i int) float64 { return math.Cos(7*y[i] + float64(i)) })
			},
		}.by(separately(60)),
	}
}

// onOtherSets returns problems on balls, simplices and users' sets.
func onOtherSets() []Problem {
	s := newSource(4)
	a, target, payoff := s.matrix(4, 6, 1), s.vector(6, 0.5), s.matrix(7, 5, 1)
	axes, exposure, aim := vec{1.5, 1.2, 1, 0.6, 0.3}, s.matrix(8, 6, 1), s.vector(6, 1)
	points := s.matrix(10, 4, 1)
	return []Problem{
		{
			Name: "norm by a ball", Optimum: 0.1363569369646,
			Answer: vec{0.520475774462, -0.0799719107496, -0.144439941502, -0.4993899568, -0.593138067117, 0.690824882153},
			x:      free(cube(6, 3)), y: ball(4, 2),
			f:     func(x, y vec) float64 { return squares(sub(x, target))/2 + dot(a.times(x), y) },
			worst: func(x vec) vec { return ofLength(2, a.times(x)) },
		},
		{
			Name: "far side of an ellipsoid", Optimum: 0.9077555555556,
			Answer: vec{0, -0.143999992713, -0.222222215295, -0.336000003514, -0.384000036924},
			x:      free(cube(5, 3)), y: ball(5, 1),
			f:     func(x, y vec) float64 { return squares(add(x, mul(axes, y)))/2 + 0.4*floats.Sum(x) },
			worst: func(x vec) vec { return ballPeak(mul(axes, axes), mul(axes, x)) },
		},
		Problem{
			Name: "matrix game", Optimum: 0.1980599781729,
			Answer: vec{0.385098289928, 0.0905047115312, 0.137118965323, 0, 0.387278033218},
			x:      simplex(5),
		}.largestOf(payoff.times),
		Problem{
			Name: "farthest point, x in a ball", Optimum: 2.608870725418,
			Answer: vec{0.506294266934, 0.413638350575, 0.729604425035, 0.200616084033},
			x:      ball(4, 1),
		}.largestOf(func(x vec) vec {
			return tabulate(len(points), func(k int) float64 { return floats.Distance(x, add(points[k], fill(4, 0.8)), 2) })
		}),
		{
			Name: "budget of errors", Optimum: 2.311020379194,
			Answer: vec{0, 0, 0, 0, 0, 0},
			x:      free(cube(6, 3)), y: budgeted(8, 2.5),
			f:     func(x, y vec) float64 { return squares(sub(x, aim))/2 + dot(exposure.times(x), y) },
			worst: func(x vec) vec { return budgetPeak(exposure.times(x), 2.5) },
		},
	}
}

// sampled returns means over a few samples, and worst cases of many scenarios.
func sampled() []Problem {
	s := newSource(5)
	return []Problem{
		Problem{
			Name: "mean of 4 least squares", Optimum: 5.102268314794,
			Answer: vec{-0.604601899737, -0.193201200093, -1.28187920962, 0.122902612293},
			x:      free(cube(4, 3)), y: cube(5, 1),
		}.meanOf(4, func(int) objective { return squaredMisses(s, 2, 4, 5) }).by(corners),
		Problem{
			Name: "mean of 8 waves", Optimum: 1.901789031102,
			Answer: vec{-1, 0, 0},
			x:      cube(3, 3), y: cube(1, 2),
		}.meanOf(8, func(int) objective {
			target, phase := s.vector(3, 1), s.NormFloat64()/2
			return func(x, y vec) float64 {
				return squares(sub(x, target))/4 + (1+x[0])*math.Sin(5*y[0]+phase) + x[1]*y[0] + x[2]*math.Cos(3*y[0]) + math.Cos(8*y[0])
			}
		}).by(grid(100)),
		Problem{
			Name: "worst of 50 distances", Optimum: 14.35774731885,
			Answer: vec{0.355742584023, -0.126160461811, -0.974571198126, 0.228531071452, -0.381441700344},
			x:      free(cube(5, 3)), y: absent(),
		}.worstOf(50, corners, func(int) objective {
			point := s.vector(5, 1)
			return func(x, _ vec) float64 { return squares(sub(x, point)) }
		}),
		Problem{
			Name: "worst of 200 residuals", Optimum: 0.8565017571299,
			Answer: vec{0.923458984689, 0.967468011384, 0.983605629762, 1.11165004106},
			x:      free(cube(4, 3)), y: absent(),
		}.worstOf(200, corners, func(int) objective {
			row := s.vector(4, 1)
			target := floats.Sum(row) + s.NormFloat64()/3
			return func(x, _ vec) float64 { return math.Abs(dot(row, x) - target) }
		}),
		Problem{
			Name: "worst of 12 least squares", Optimum: 4.77809125667,
			Answer: vec{0.365926403767, -0.590635216375, 0.0968952729028, 0.14621507312},
			x:      free(cube(4, 3)), y: cube(3, 1),
		}.worstOf(12, corners, func(int) objective { return squaredMisses(s, 5, 4, 3) }),
	}
}
