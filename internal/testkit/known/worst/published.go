package worst

import "math"

// rustemHowe returns examples from Rustem and Howe's "Algorithms for Worst-Case
// Design", some of them Kiwiel's. Each is a sum of parabolas in y.
func rustemHowe() []Problem {
	return []Problem{
		Problem{
			Name: "Rustem-Howe 1", Optimum: -101.0 / 60, Answer: vec{-29.0 / 60, -19.0 / 60},
			x: cube(2, 5), y: cube(2, 5),
			f: func(x, y vec) float64 { return 5*squares(x) - squares(y) + x[0]*(5-y[0]+y[1]) + x[1]*(3+y[0]-y[1]) },
		}.by(separately(2)),
		Problem{
			Name: "Rustem-Howe 2", Optimum: 1.403883020199,
			Answer: vec{1.69541520471, 0},
			x:      cube(2, 5), y: cube(2, 5),
			f: func(x, y vec) float64 {
				return 4*sq(x[0]-2) - 2*sq(y[0]) + sq(x[0])*y[0] - sq(y[1]) + 2*sq(x[1])*y[1]
			},
		}.by(separately(2)),
		Problem{
			Name: "Rustem-Howe 6", Optimum: 4.542969682226,
			Answer: vec{-0.231560221608, 0.222810933068, -0.675520286356, -0.0837693289851},
			x:      cube(4, 5), y: cube(3, 2),
			f: func(x, y vec) float64 {
				return y[0]*(sq(x[0])-x[1]+x[2]-x[3]+2) + y[1]*(-x[0]+2*sq(x[1])-sq(x[2])+2*x[3]+1) +
					y[2]*(2*x[0]-x[1]+2*x[2]-sq(x[3])+5) + dot(vec{5, 4, 3, 2}, mul(x, x)) - squares(y)
			},
		}.by(separately(2)),
	}
}

// largestOf poses the largest of some functions as their mean, with weights y.
func (p Problem) largestOf(functions func(x vec) vec) Problem {
	p.y = simplex(len(functions(p.Answer)))
	p.f = func(x, y vec) float64 { return dot(functions(x), y) }
	return p.by(vertices)
}

// finiteMaxima returns classic tests of nonsmooth optimisation.
func finiteMaxima() []Problem {
	// The two problems of Charalambous and Bandler differ in their first function.
	cb := func(first float64, x vec) vec { return vec{first, sq(2-x[0]) + sq(2-x[1]), 2 * math.Exp(x[1]-x[0])} }
	return []Problem{
		Problem{
			Name: "CB2", Optimum: 1.952224493871,
			Answer: vec{1.139037668, 0.899559925875},
			x:      free(cube(2, 3)),
		}.largestOf(func(x vec) vec { return cb(sq(x[0])+sq(sq(x[1])), x) }),
		Problem{Name: "CB3", Optimum: 2, Answer: vec{1, 1}, x: free(cube(2, 3))}.
			largestOf(func(x vec) vec { return cb(sq(sq(x[0]))+sq(x[1]), x) }),
		Problem{Name: "Rosen-Suzuki", Optimum: -44, Answer: vec{0, 1, 2, -1}, x: free(cube(4, 3))}.largestOf(func(x vec) vec {
			quadratic := func(curve, slope vec) float64 { return dot(curve, mul(x, x)) + dot(slope, x) }
			cost := quadratic(vec{1, 1, 2, 1}, vec{-5, -5, -21, 7})
			return vec{
				cost,
				cost + 10*(quadratic(vec{1, 1, 1, 1}, vec{1, -1, 1, -1})-8),
				cost + 10*(quadratic(vec{1, 2, 1, 2}, vec{-1, 0, 0, -1})-10),
				cost + 10*(quadratic(vec{2, 1, 1, 0}, vec{2, -1, 0, -1})-5),
			}
		}),
		maxquad(),
	}
}

// maxquad is Lemaréchal's largest of five convex quadratics in ten variables.
func maxquad() Problem {
	const n, pieces = 10, 5
	var curves []matrix
	var slopes matrix
	for k := 1.0; k <= pieces; k++ {
		curves = append(curves, tabulate(n, func(row int) vec {
			a := tabulate(n, func(column int) float64 {
				i, j := float64(min(row, column)+1), float64(max(row, column)+1)
				return math.Exp(i/j) * math.Cos(i*j) * math.Sin(k)
			})
			a[row] = 0
			a[row] = float64(row+1)/n*math.Abs(math.Sin(k)) + norm1(a)
			return a
		}))
		slopes = append(slopes, tabulate(n, func(row int) float64 {
			i := float64(row + 1)
			return math.Exp(i/k) * math.Sin(i*k)
		}))
	}
	return Problem{
		Name: "MAXQUAD", Optimum: -0.8414083345964,
		Answer: vec{-0.126256598433, -0.0343783039153, -0.00685719651709, 0.0263606568483, 0.0672949274172, -0.278399501983, 0.0742186612735, 0.138524045263, 0.084031225086, 0.0385803119809},
		x:      free(cube(n, 1)),
	}.largestOf(func(x vec) vec {
		return tabulate(pieces, func(k int) float64 { return dot(x, curves[k].times(x)) - dot(x, slopes[k]) })
	})
}
