package worst

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
)

// offsets is Σ loss(xᵢ − cᵢ + wᵢyᵢ) on a cube of y, for an even convex loss.
func offsets(name string, n int, s source, loss func(float64) float64) Problem {
	centre, widths := s.vector(n, 1), tabulate(n, func(int) float64 { return 0.3 + s.Float64() })
	return Problem{
		Name: name, Optimum: floats.Sum(each(widths, loss)), Answer: centre,
		x: cube(n, 4), y: cube(n, 1),
		f:     func(x, y vec) float64 { return floats.Sum(each(add(sub(x, centre), mul(widths, y)), loss)) },
		worst: func(x vec) vec { return each(sub(x, centre), sign) },
	}
}

// affine returns a random map Ax + By + c.
func affine(s source, rows, dimX, dimY int) func(x, y vec) vec {
	a, b, c := s.matrix(rows, dimX, 1), s.matrix(rows, dimY, 0.4), s.vector(rows, 1)
	return func(x, y vec) vec { return add(add(a.times(x), b.times(y)), c) }
}

func softplus(t float64) float64 { return max(t, 0) + math.Log1p(math.Exp(-math.Abs(t))) }

func heldOutBoxes() []Problem {
	s := newSource(101)
	absolute, quartic, margins := affine(s, 9, 4, 6), affine(s, 10, 6, 8), affine(s, 14, 5, 6)
	aim, mixing := s.vector(6, 0.4), s.matrix(6, 6, 0.4)
	hinges := Problem{
		Name: "soft hinges", Optimum: 3.220186117281,
		Answer: vec{0.0856045982997, 0.782346970826, 0.232011084866, -0.386762187558, 0.0772836178113},
		x:      cube(5, 3), y: cube(6, 1),
		f: func(x, y vec) float64 { return floats.Sum(each(margins(x, y), softplus))/4 + squares(x)/20 },
	}.by(corners)
	return []Problem{
		offsets("cosh of offsets, n = 20", 20, s, math.Cosh),
		offsets("sizes of offsets, n = 12", 12, s, math.Abs).rotated(102),
		offsets("hyperbolas of offsets, n = 6", 6, s, func(t float64) float64 { return math.Hypot(1, t) }).bothRotated(103),
		hinges, hinges.inUnits(104),
		Problem{
			Name: "least absolute values", Optimum: 12.65654051927,
			Answer: vec{-0.761704067424, 0.886898389477, 1.0666683187, -0.036144788872},
			x:      free(cube(4, 3)), y: cube(6, 1),
			f: func(x, y vec) float64 { return norm1(absolute(x, y)) },
		}.by(corners),
		Problem{
			Name: "4-norm, x ≥ 0", Optimum: 4.730442636231,
			Answer: vec{0, 0, 0.604697340713, 0, 0.154182122793, 0},
			x:      box(fill(6, 0), fill(6, 3)), y: cube(8, 1),
			f: func(x, y vec) float64 { return floats.Norm(quartic(x, y), 4) },
		}.by(corners),
		Problem{
			Name: "double wells", Optimum: 0.8688281401601,
			Answer: vec{0.404772336834, -0.114885542342, -0.365094823459, -0.111522453784, 0.0657237390124, -0.2707167507},
			x:      free(cube(6, 2)), y: cube(6, 2),
			f: func(x, y vec) float64 {
				return squares(sub(x, aim)) + dot(mixing.times(x), y) + sum(6, func(i int) float64 { return y[i]/10 - sq(sq(y[i])-1) })
			},
		}.by(separately(16)),
		Problem{
			Name: "chirp", Optimum: 1.370852858204,
			Answer: vec{-0.319076240619, 0.212639385777, -0.176250384965},
			x:      cube(3, 2), y: box(vec{0}, vec{3}),
			f: func(x, y vec) float64 {
				t := y[0]
				return squares(x)/5 + (1+t/4+x[0]*(t-1.5))*math.Sin(4*sq(t)) + x[1]*math.Cos(2*t) + x[2]*math.Sin(3*t)
			},
		}.by(grid(300)),
	}
}

func heldOutSets() []Problem {
	s := newSource(105)
	const order = 4
	// These are the terms of a symmetric matrix that is affine in x.
	terms := tabulate(order, func(int) matrix { return s.matrix(order, 4, 0.5) })
	symmetric := func(x vec) matrix {
		at := append(vec{1}, x...)
		return tabulate(order, func(i int) vec {
			return tabulate(order, func(j int) float64 { return dot(terms[i][j], at) + dot(terms[j][i], at) })
		})
	}
	returns, risks, factors := s.vector(6, 0.3), s.matrix(5, 6, 0.5), s.matrix(6, 6, 0.3)
	sites, blend, spikes := s.matrix(8, 3, 1), affine(s, 6, 4, 5), affine(s, 7, 5, 8)
	forces, goal := s.matrix(6, 5, 0.6), s.vector(5, 1.5)
	distances := func(x vec) vec { return tabulate(len(sites), func(k int) float64 { return squares(sub(x, sites[k])) }) }
	const pairs = 3
	eachPair := func(v vec, f func(pair vec) vec) vec {
		return slices.Concat(tabulate(pairs, func(k int) vec { return f(v[2*k : 2*k+2]) })...)
	}
	discs := projected(cube(2*pairs, 1), func(v vec) { copy(v, eachPair(v, ball(2, 1).nearest)) })
	return []Problem{
		{
			Name: "largest eigenvalue", Optimum: 5.957557189145,
			Answer: vec{-0.432154410601, -0.191057769215, -1.055495048},
			x:      free(cube(3, 2)), y: ball(order, 1),
			f: func(x, y vec) float64 { return squares(x)/10 + 5*squares(y) + dot(y, symmetric(x).times(y)) },
			worst: func(x vec) vec {
				var eigen mat.EigenSym
				var vectors mat.Dense
				if !eigen.Factorize(mat.NewSymDense(order, slices.Concat(symmetric(x)...)), true) {
					return fill(order, math.NaN())
				}
				if eigen.Values(nil)[order-1] < -5 {
					return fill(order, 0)
				}
				eigen.VectorsTo(&vectors)
				return mat.Col(nil, order-1, &vectors)
			},
		},
		Problem{
			Name: "valley with errors", Optimum: 1.366079425354,
			Answer: vec{0.273202606379, 0.0583346949354},
			x:      cube(2, 1.5), y: ball(2, 0.25),
			f: func(x, y vec) float64 { return 10*sq(x[1]+y[1]-sq(x[0]+y[0])) + sq(1-x[0]-y[0]) },
		}.by(disc(10)),
		Problem{
			Name: "portfolio", Optimum: 0.479105181877,
			Answer: vec{0.248181435667, 0.143620083369, 0.177919870802, 0.258132901035, 0.172145709127, 0},
			x:      simplex(6), y: cube(5, 1),
			f: func(x, y vec) float64 { return squares(factors.times(x)) - dot(returns, x) + dot(risks.times(x), y) },
		}.by(corners),
		{
			Name: "penalised weights", Optimum: 2.176241369913,
			Answer: vec{0.108718923677, -0.208567762795, -0.0348812741158},
			x:      free(cube(3, 3)), y: simplex(len(sites)),
			f:     func(x, y vec) float64 { return dot(distances(x), y) - squares(y)/20 },
			worst: func(x vec) vec { return simplex(len(sites)).nearest(scale(10, distances(x))) },
		},
		Problem{
			Name: "unknown blend, x in a ball", Optimum: 4.509062411262,
			Answer: vec{-0.234755474946, -0.325921740081, -0.288516036891, -0.0736436201041},
			x:      ball(4, 0.5), y: simplex(5),
			f: func(x, y vec) float64 { return squares(blend(x, scale(3, y))) / 6 },
		}.by(vertices),
		Problem{
			Name: "one gross error", Optimum: 2.836104172384,
			Answer: vec{-0.0669746261995, -0.403602204736, 0.241284300965, -2.2560622999, 3.45738229386},
			x:      free(cube(5, 3)), y: budgeted(8, 1),
			f: func(x, y vec) float64 { return squares(spikes(x, scale(3, y))) / 7 },
		}.by(func(g func(vec) float64, r region) vec {
			return highest(g, 2, func(k int) vec {
				side := float64(1 - 2*k)
				return scale(side, vertices(func(y vec) float64 { return g(scale(side, y)) }, r))
			})
		}),
		{
			Name: "three discs", Optimum: 2.585783380974,
			Answer: vec{-1.6880616932, -0.724760165197, 0.204059689159, -1.19754388467, -0.66049749298},
			x:      free(cube(5, 3)), y: discs,
			f:     func(x, y vec) float64 { return squares(sub(x, goal))/4 + dot(forces.times(x), y) },
			worst: func(x vec) vec { return eachPair(forces.times(x), func(pair vec) vec { return ofLength(1, pair) }) },
		},
	}
}

func heldOutSampled() []Problem {
	s := newSource(106)
	return []Problem{
		Problem{
			Name: "mean of 6 logistic losses", Optimum: 0.3434516864213,
			Answer: vec{0.496664263444, 1.22289389472, 0.133740605915},
			x:      free(cube(3, 3)), y: cube(3, 0.5),
		}.meanOf(6, func(k int) objective {
			label := float64(1 - 2*(k%2))
			features := add(s.vector(3, 1), scale(label, vec{1, 0.4, 0}))
			return func(x, y vec) float64 { return softplus(-label*dot(x, add(features, y))) + squares(x)/50 }
		}).by(corners),
		Problem{
			Name: "worst of 80 exponentials", Optimum: 1.494903598921,
			Answer: vec{0.0392139702885, 0.0511590341796, -0.111513135761, -0.115190789711, -0.0463092485142, 0.0484682274064},
			x:      cube(6, 1), y: absent(),
		}.worstOf(80, corners, func(int) objective {
			slope, level := s.vector(6, 0.6), s.NormFloat64()/4
			return func(x, _ vec) float64 { return math.Exp(dot(slope, x) + level) }
		}),
		Problem{
			Name: "worst of 15 moving targets", Optimum: 3.121752706388,
			Answer: vec{-0.0780609948069, -0.663688081769, -0.129967408628},
			x:      free(cube(3, 3)), y: cube(1, math.Pi),
		}.worstOf(15, grid(24), func(int) objective {
			orbit := s.matrix(3, 3, 0.7)
			return func(x, y vec) float64 {
				return floats.Distance(x, orbit.times(vec{1, math.Cos(y[0]), math.Sin(2 * y[0])}), 2)
			}
		}),
	}
}
