package mixed

import (
	"math"
	"slices"
)

const smallBudget, largeBudget = 400, 1500

func sq(v float64) float64 { return v * v }

var binary = oneOf(0, 1)

// Suite returns the problems on which the search is developed.
func Suite() []Problem {
	return []Problem{
		filter(),
		{ // Kocis and Grossmann; RC08 of CEC 2020
			Name: "process synthesis", Optimum: 2, Budget: smallBudget, x: []variable{between(0, 1.6), binary},
			eval: func(x, _ vec) vec { return vec{2*x[0] + x[1], 1.25 - sq(x[0]) - x[1], x[0] + x[1] - 1.6} },
		},
		{ // Yuan, Zhang, Pibouleau and Domenech
			Name: "three and four", Optimum: 4.579582, Budget: smallBudget,
			x: append([]variable{between(0, 1.2), between(0, 1.8), between(0, 2.5)}, slices.Repeat([]variable{binary}, 4)...),
			eval: func(v, _ vec) vec {
				x, y := v[:3], v[3:]
				return vec{
					sq(y[0]-1) + sq(y[1]-2) + sq(y[2]-1) - math.Log(y[3]+1) + sq(x[0]-1) + sq(x[1]-2) + sq(x[2]-3),
					y[0] + y[1] + y[2] + x[0] + x[1] + x[2] - 5, sq(y[2]) + sq(x[0]) + sq(x[1]) + sq(x[2]) - 5.5,
					y[0] + x[0] - 1.2, y[1] + x[1] - 1.8, y[2] + x[2] - 2.5, y[3] + x[0] - 1.2,
					sq(y[1]) + sq(x[1]) - 1.64, sq(y[2]) + sq(x[2]) - 4.25, sq(y[1]) + sq(x[2]) - 4.64,
				}
			},
		},
		{ // Sandgren
			Name: "pressure vessel", Optimum: 6059.714335, Budget: smallBudget,
			x: []variable{steps(1, 99, 0.0625), steps(1, 99, 0.0625), between(10, 200), between(10, 200)},
			eval: func(x, _ vec) vec {
				return vec{
					0.6224*x[0]*x[2]*x[3] + 1.7781*x[1]*sq(x[2]) + 3.1661*sq(x[0])*x[3] + 19.84*sq(x[0])*x[2],
					0.0193*x[2] - x[0], 0.00954*x[2] - x[1], 1 - math.Pi*sq(x[2])*(x[3]+4.0/3*x[2])/1296000,
				}
			},
		},
		{ // Kocis and Grossmann
			Name: "two equalities", Optimum: 7.667180, Budget: smallBudget, equalities: 2,
			x: []variable{between(0, 10), between(0, 10), binary, binary, binary},
			eval: func(x, _ vec) vec {
				return vec{
					2*x[0] + 3*x[1] + 1.5*x[2] + 2*x[3] - 0.5*x[4],
					x[0] + x[2] - 1.6, 1.333*x[1] + x[3] - 3, x[4] - x[2] - x[3], sq(x[0]) + x[2] - 1.25, x[1]*math.Sqrt(x[1]) + 1.5*x[3] - 3,
				}
			},
		},
		cantilever(),
	}
}

// HeldOut returns problems that are kept for reports, and never tuned on.
func HeldOut() []Problem {
	return []Problem{
		{ // Floudas; RC10 of CEC 2020
			Name: "flow sheet", Optimum: 1.076543, Budget: smallBudget, x: []variable{between(0.2, 1), between(-2.22554, -1), binary},
			eval: func(x, _ vec) vec {
				return vec{-0.7*x[2] + 5*sq(x[0]-0.5) + 0.8, -math.Exp(x[0]-0.2) - x[1], x[1] + 1.1*x[2] + 1, x[0] - 1.2*x[2] - 0.2}
			},
		},
		{ // Kocis and Grossmann; RC09
			Name: "one equality", Optimum: 2.124468, Budget: smallBudget, equalities: 1, x: []variable{between(0.5, 1.4), between(0, 2), binary},
			eval: func(x, _ vec) vec { return vec{2*x[0] + x[1] - x[2], x[1] - x[0] + x[2], x[0] - 2*math.Exp(-x[1])} },
		},
		{ // Sandgren
			Name: "coil spring", Optimum: 2.658559, Budget: smallBudget,
			x: []variable{steps(1, 70, 1), between(0.6, 3), oneOf(0.092, 0.105, 0.12, 0.135, 0.148, 0.162, 0.177, 0.192, 0.207, 0.225, 0.244, 0.263, 0.283, 0.307, 0.331, 0.362, 0.394, 0.4375, 0.5)},
			eval: func(x, _ vec) vec {
				turns, coil, wire := x[0], x[1], x[2]
				index, stiffness := coil/wire, 11.5e6*sq(sq(wire))/(8*turns*coil*sq(coil))
				stress := ((4*index-1)/(4*index-4) + 0.615/index) * 8000 * coil / (math.Pi * wire * sq(wire))
				return vec{
					sq(math.Pi*wire) * coil * (turns + 2) / 4,
					stress/189000 - 1, 1000/stiffness + 1.05*(turns+2)*wire - 14, 0.2 - wire, 3 - index, 300/stiffness - 6, 1.25 - 700/stiffness,
				}
			},
		},
		{ // Amir and Hasegawa
			Name: "concrete beam", Optimum: 359.208, Budget: smallBudget,
			x: []variable{oneOf(6, 6.16, 6.32, 6.6, 7, 7.11, 7.2, 7.8, 7.9, 8, 8.4), steps(28, 40, 1), between(5, 10)},
			eval: func(x, _ vec) vec {
				return vec{29.4*x[0] + 0.6*x[1]*x[2], x[1]/x[2] - 4, 180 + 7.375*sq(x[0])/x[2] - x[0]*x[1]}
			},
		},
		{ // Golinski
			Name: "speed reducer", Optimum: 2994.471, Budget: smallBudget,
			x: []variable{between(2.6, 3.6), between(0.7, 0.8), steps(17, 28, 1), between(7.3, 8.3), between(7.3, 8.3), between(2.9, 3.9), between(5, 5.5)},
			eval: func(x, _ vec) vec {
				b, m, z, l1, l2, d1, d2 := x[0], x[1], x[2], x[3], x[4], x[5], x[6]
				return vec{
					0.7854*b*m*m*(3.3333*z*z+14.9334*z-43.0934) - 1.508*b*(d1*d1+d2*d2) + 7.4777*(d1*d1*d1+d2*d2*d2) + 0.7854*(l1*d1*d1+l2*d2*d2),
					27/(b*m*m*z) - 1, 397.5/(b*sq(m*z)) - 1, 1.93*l1*sq(l1)/(m*z*sq(sq(d1))) - 1, 1.93*l2*sq(l2)/(m*z*sq(sq(d2))) - 1,
					math.Sqrt(sq(745*l1/(m*z))+16.9e6)/(110*d1*sq(d1)) - 1, math.Sqrt(sq(745*l2/(m*z))+157.5e6)/(85*d2*sq(d2)) - 1,
					m*z/40 - 1, 5*m/b - 1, b/(12*m) - 1, (1.5*d1+1.9)/l1 - 1, (1.1*d2+1.9)/l2 - 1,
				}
			},
		},
		{ // the largest relative error of an astable timer's period and duty, from 1% resistors and a 2% capacitor
			Name: "timer", Optimum: 0.001096393, Budget: largeBudget, tolerances: vec{0.01, 0.01, 0.02},
			x: []variable{series(e24, 3, 5), series(e24, 3, 5), series(e12, -9, -6)},
			eval: func(x, y vec) vec {
				a, b, c := x[0]*(1+y[0]), x[1]*(1+y[1]), x[2]*(1+y[2])
				return vec{sq(math.Log(math.Ln2*(a+2*b)*c/1e-3)) + sq(math.Log((a+b)/(a+2*b)/0.62))}
			},
		},
	}
}

// filter fits a Sallen-Key low-pass of 1% resistors and 2% capacitors to the Butterworth response at 10 kHz.
func filter() Problem {
	var hertz vec
	for k := range 21 {
		hertz = append(hertz, 1e3*math.Pow(10, float64(k)/10))
	}
	return Problem{
		Name: "filter", Optimum: 0.125395, Budget: largeBudget, tolerances: vec{0.01, 0.01, 0.02, 0.02},
		x: []variable{series(e24, 3, 5), series(e24, 3, 5), series(e12, -10, -7), series(e12, -10, -7)},
		eval: func(x, y vec) vec {
			r1, r2, c1, c2 := x[0]*(1+y[0]), x[1]*(1+y[1]), x[2]*(1+y[2]), x[3]*(1+y[3])
			var sum float64
			for _, f := range hertz {
				omega := 2 * math.Pi * f
				sum += sq(10 * math.Log10((1+sq(sq(f/1e4)))/(sq(1-r1*r2*c1*c2*sq(omega))+sq(c2*(r1+r2)*omega))))
			}
			return vec{sum / float64(len(hertz))}
		},
	}
}

// cantilever is the cheapest bar of one of four metals and a stock width that bears an uncertain load.
func cantilever() Problem {
	metals := []struct{ price, strength, modulus float64 }{{8, 250, 200e3}, {16, 240, 70e3}, {60, 200, 100e3}, {12, 600, 205e3}}
	return Problem{
		Name: "cantilever", Optimum: 6.5822, Budget: smallBudget, tolerances: vec{0.2, 0.02},
		x: []variable{choice(len(metals)), oneOf(6, 8, 10, 12, 15, 20, 25, 30), between(10, 120)},
		eval: func(x, y vec) vec {
			metal, width, height, load := metals[int(x[0])], x[1], x[2]*(1+y[1]), 4000*(1+y[0])
			return vec{
				metal.price * width * height / 1000,
				6*load*500/(width*sq(height))/metal.strength - 1, 4*load*125e6/(metal.modulus*width*height*sq(height))/8 - 1, height/width - 6,
			}
		},
	}
}
