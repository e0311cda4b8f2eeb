package worst

import "math"

// designs returns designs under tolerances, and best fits.
func designs() []Problem {
	const cubicError = 0.00552837010869
	cubic := vec{0.994579476325, 0.995667710028, 0.542972788382, 0.179533483616}
	miss := func(x, y vec) float64 { return polynomial(x, y[0]) - math.Exp(y[0]) }
	return []Problem{
		Problem{
			Name: "(x + y)²", Optimum: 1, Answer: vec{0},
			x: free(cube(1, 3)), y: cube(1, 1),
			f: func(x, y vec) float64 { return sq(x[0] + y[0]) },
		}.by(corners),
		Problem{
			Name: "well", Optimum: -math.Exp(-0.09), Answer: vec{2},
			x: free(box(vec{0.5}, vec{3.5})), y: cube(1, 0.3),
			f: func(x, y vec) float64 { return -math.Exp(-sq(x[0] + y[0] - 2)) },
		}.by(corners),
		Problem{
			Name: "cubic for exp", Optimum: cubicError, Answer: cubic,
			x: free(cube(4, 2)), y: cube(1, 1),
			f: func(x, y vec) float64 { return math.Abs(miss(x, y)) },
		}.by(grid(200)),
		Problem{
			Name: "cubic for exp, squared", Optimum: sq(cubicError), Answer: cubic,
			x: free(cube(4, 2)), y: cube(1, 1),
			f: func(x, y vec) float64 { return sq(miss(x, y)) },
		}.by(grid(200)),
		// T₅/16 is the monic quintic that is least on [−1, 1].
		Problem{
			Name: "quartic for y⁵", Optimum: 1.0 / 16, Answer: vec{0, -5.0 / 16, 0, 20.0 / 16, 0},
			x: free(cube(5, 2)), y: cube(1, 1),
			f: func(x, y vec) float64 { return math.Abs(polynomial(x, y[0]) - math.Pow(y[0], 5)) },
		}.by(grid(200)),
		filter(), filter().rounded(7), bertsimas(),
	}
}

// filter fits a Sallen-Key low-pass, with 5% parts R1, R2, C1 and C2, to the
// Butterworth response at 10 kHz. f is the mean square of the error in decibels.
func filter() Problem {
	hertz := tabulate(21, func(k int) float64 { return 1e3 * math.Pow(10, float64(k)/10) })
	return Problem{
		Name: "filter", Optimum: 1.350248547393,
		Answer: vec{10454.7598046, 10546.1095955, 2.10118942391e-09, 1.089162495e-09},
		x:      decades(vec{1e3, 1e3, 1e-10, 1e-10}, vec{1e5, 1e5, 1e-7, 1e-7}), y: cube(4, 0.05),
		f: func(x, y vec) float64 {
			part := add(x, mul(x, y))
			first, second := part[3]*(part[0]+part[1]), part[0]*part[1]*part[2]*part[3]
			return sum(len(hertz), func(k int) float64 {
				omega := 2 * math.Pi * hertz[k]
				loss := sq(1-second*sq(omega)) + sq(first*omega)
				return sq(10 * math.Log10((1+sq(sq(hertz[k]/1e4)))/loss))
			}) / float64(len(hertz))
		},
	}.by(grid(4))
}

// bertsimas is the polynomial of Bertsimas, Nohadani and Teo, with an error in x.
func bertsimas() Problem {
	return Problem{
		Name: "Bertsimas", Optimum: 4.282785429326,
		Answer: vec{-0.181287055719, 0.291574001981},
		Starts: 10,
		x:      box(vec{-0.95, -0.45}, vec{3.2, 4.4}), y: ball(2, 0.5),
		f: func(x, y vec) float64 {
			a, b := x[0]+y[0], x[1]+y[1]
			return polynomial(vec{0, 6.2, -4.7, -6.4, 21.2, -12.2, 2}, a) + polynomial(vec{0, -10, 56.9, -74.8, 43.3, -11, 1}, b) +
				a*b*(-4.1-0.1*a*b+0.4*b+0.4*a)
		},
	}.by(disc(30))
}
