package published

import (
	"math"
	"slices"
)

// HeldOut returns problems of the all four families that are kept for reports, and never tuned on. The names
// with HS are Hock and Schittkowski's, family C is from Lukšan and Vlček, and the optima are theirs or closed forms.
func HeldOut() []Problem {
	return slices.Concat(heldOutConstrained(), heldOutSemiInfinite(), heldOutMinimax(), heldOutMinMax())
}

func heldOutConstrained() (all []Problem) {
	add := func(name string, optimum float64, x0, lo, hi vec, e func(x vec) (f float64, g, h vec)) {
		all = append(all, Problem{Family: "A", Name: name, Optimum: optimum, X0: x0, XLo: lo, XHi: hi,
			Eval: func(x, _ vec) (vec, vec, vec) { f, g, h := e(x); return vec{f}, g, h }})
	}
	add("HS10", -1, vec{-10, 10}, nil, nil, func(x vec) (float64, vec, vec) {
		return x[0] - x[1], vec{3*sq(x[0]) - 2*x[0]*x[1] + sq(x[1]) - 1}, nil
	})
	add("HS19", -6961.81387558, vec{20.1, 5.84}, vec{13, 0}, fill(2, 100), func(x vec) (float64, vec, vec) {
		return cube(x[0]-10) + cube(x[1]-20), vec{100 - sq(x[0]-5) - sq(x[1]-5), sq(x[1]-5) + sq(x[0]-6) - 82.81}, nil
	})
	add("HS29", -16*math.Sqrt2, fill(3, 1), nil, nil, func(x vec) (float64, vec, vec) {
		return -x[0] * x[1] * x[2], vec{sq(x[0]) + 2*sq(x[1]) + 4*sq(x[2]) - 48}, nil
	})
	add("HS39", -1, fill(4, 2), nil, nil, func(x vec) (float64, vec, vec) {
		return -x[0], nil, vec{x[1] - cube(x[0]) - sq(x[2]), sq(x[0]) - x[1] - sq(x[3])}
	})
	add("HS64", 6299.842428, fill(3, 1), fill(3, 1e-5), fill(3, math.Inf(1)), func(x vec) (float64, vec, vec) {
		return 5*x[0] + 50000/x[0] + 20*x[1] + 72000/x[1] + 10*x[2] + 144000/x[2], vec{4/x[0] + 32/x[1] + 120/x[2] - 1}, nil
	})
	add("HS71", 17.0140173, vec{1, 5, 5, 1}, fill(4, 1), fill(4, 5), func(x vec) (float64, vec, vec) {
		return x[0]*x[3]*(x[0]+x[1]+x[2]) + x[2], vec{25 - x[0]*x[1]*x[2]*x[3]}, vec{squares(x) - 40}
	})
	add("HS76", -103.0/22, fill(4, 0.5), fill(4, 0), fill(4, math.Inf(1)), func(x vec) (float64, vec, vec) {
		return sq(x[0]) + sq(x[1])/2 + sq(x[2]) + sq(x[3])/2 - x[0]*x[2] + x[2]*x[3] - x[0] - 3*x[1] + x[2] - x[3],
			vec{x[0] + 2*x[1] + x[2] + x[3] - 5, 3*x[0] + x[1] + 2*x[2] - x[3] - 4, 1.5 - x[1] - 4*x[2]}, nil
	})
	add("HS77", 0.24150513, fill(5, 2), nil, nil, func(x vec) (float64, vec, vec) {
		return sq(x[0]-1) + sq(x[0]-x[1]) + sq(x[2]-1) + fourth(x[3]-1) + sq(cube(x[4]-1)), nil,
			vec{sq(x[0])*x[3] + sin(x[3]-x[4]) - 2*math.Sqrt2, x[1] + fourth(x[2])*sq(x[3]) - 8 - math.Sqrt2}
	})
	add("HS83", -30665.53867, vec{78, 33, 27, 27, 27}, vec{78, 33, 27, 27, 27}, vec{102, 45, 45, 45, 45}, func(x vec) (float64, vec, vec) {
		u := 85.334407 + 0.0056858*x[1]*x[4] + 0.0006262*x[0]*x[3] - 0.0022053*x[2]*x[4]
		v := 80.51249 + 0.0071317*x[1]*x[4] + 0.0029955*x[0]*x[1] + 0.0021813*sq(x[2])
		w := 9.300961 + 0.0047026*x[2]*x[4] + 0.0012547*x[0]*x[2] + 0.0019085*x[2]*x[3]
		return 5.3578547*sq(x[2]) + 0.8356891*x[0]*x[4] + 37.293239*x[0] - 40792.141, vec{-u, u - 92, 90 - v, v - 110, 20 - w, w - 25}, nil
	})
	add("HS104", 3.9511634396, vec{6, 3, 0.4, 0.2, 6, 6, 1, 0.5}, fill(8, 0.1), fill(8, 10), func(x vec) (float64, vec, vec) {
		f := 0.4*math.Pow(x[0]/x[6], 0.67) + 0.4*math.Pow(x[1]/x[7], 0.67) + 10 - x[0] - x[1]
		side := func(a, b, c float64) float64 { return 4*a/b + 2/(math.Pow(a, 0.71)*b) + 0.0588*c/math.Pow(a, 1.3) - 1 }
		return f, vec{0.0588*x[4]*x[6] + 0.1*x[0] - 1, 0.0588*x[5]*x[7] + 0.1*x[0] + 0.1*x[1] - 1, side(x[2], x[4], x[6]), side(x[3], x[5], x[7]), 1 - f, f - 4.2}, nil
	})
	add("pressure-vessel", 5885.3327736, vec{1, 1, 50, 100}, vec{0.0625, 0.0625, 10, 10}, vec{6.1875, 6.1875, 200, 200}, func(x vec) (float64, vec, vec) {
		return 0.6224*x[0]*x[2]*x[3] + 1.7781*x[1]*sq(x[2]) + 3.1661*sq(x[0])*x[3] + 19.84*sq(x[0])*x[2],
			vec{0.0193*x[2] - x[0], 0.00954*x[2] - x[1], 1296000 - math.Pi*sq(x[2])*(x[3]+4*x[2]/3)}, nil
	})
	return all
}

func heldOutSemiInfinite() (all []Problem) {
	add := func(name string, optimum float64, x0, lo, hi vec, e func(x, y vec) (f float64, g vec)) {
		all = append(all, Problem{Family: "B", Name: name, Optimum: optimum, X0: x0, YLo: lo, YHi: hi,
			Eval: func(x, y vec) (vec, vec, vec) { f, g := e(x, y); return vec{f}, g, nil }})
	}
	zero, one := vec{0}, vec{1}
	add("Watson3", 5.33468728, fill(3, 1), zero, one, func(x, y vec) (float64, vec) {
		return squares(x), vec{x[0] + x[1]*exp(x[2]*y[0]) + exp(2*y[0]) - 2*sin(4*y[0])}
	})
	add("Watson5", 4.30118378, vec{1, 0.5, 0}, zero, one, func(x, y vec) (float64, vec) {
		return exp(x[0]) + exp(x[1]) + exp(x[2]), vec{1/(1+sq(y[0])) - polynomial(x, y[0])}
	})
	add("Watson7", 1, vec{2, -1, 1}, fill(2, 0), fill(2, 1), func(x, y vec) (float64, vec) {
		return squares(x), vec{x[0]*(y[0]+sq(y[1])+1) + x[1]*(y[0]*y[1]-sq(y[1])) + x[2]*(y[0]*y[1]+sq(y[1])+y[1]) + 1}
	})
	add("Watson14", 2.2, vec{0.8, 0.9}, zero, one, func(x, y vec) (float64, vec) {
		return 1.21*exp(x[0]) + exp(x[1]), vec{y[0] - exp(x[0]+x[1])}
	})
	add("line-to-exp", (2-math.E+(math.E-1)*math.Log(math.E-1))/2, fill(3, 1), zero, one, func(x, y vec) (float64, vec) {
		miss := exp(y[0]) - polynomial(x[1:], y[0])
		return x[0], vec{miss - x[0], -miss - x[0]}
	})
	add("cubic-to-quartic", 0.125, fill(5, 1), vec{-1}, one, func(x, y vec) (float64, vec) {
		miss := fourth(y[0]) - polynomial(x[1:], y[0])
		return x[0], vec{miss - x[0], -miss - x[0]}
	})
	add("circle-round-ellipse", 2, fill(3, 1), zero, vec{2 * math.Pi}, func(x, y vec) (float64, vec) {
		return x[0], vec{math.Hypot(3+2*cos(y[0]-1)-x[1], sin(y[0]-1)-x[2]) - x[0]}
	})
	return all
}

func heldOutMinimax() (all []Problem) {
	add := func(name string, optimum float64, x0 vec, f func(x vec) vec) {
		all = append(all, Problem{Family: "C", Name: name, Optimum: optimum, X0: x0, Eval: func(x, _ vec) (vec, vec, vec) { return f(x), nil, nil }})
	}
	add("CB3", 2, fill(2, 2), func(x vec) vec { return vec{fourth(x[0]) + sq(x[1]), sq(2-x[0]) + sq(2-x[1]), 2 * exp(x[1]-x[0])} })
	add("DEM", -3, fill(2, 1), func(x vec) vec { return vec{5*x[0] + x[1], x[1] - 5*x[0], squares(x) + 4*x[1]} })
	add("QL", 7.2, vec{-1, 5}, func(x vec) vec {
		return vec{squares(x), squares(x) + 10*(4-4*x[0]-x[1]), squares(x) + 10*(6-x[0]-2*x[1])}
	})
	add("Mifflin1", -1, vec{0.8, 0.6}, func(x vec) vec { return vec{-x[0], 20*(squares(x)-1) - x[0]} })
	add("Madsen", 0.61643244, vec{3, 1}, func(x vec) vec {
		q := squares(x) + x[0]*x[1]
		return vec{q, -q, sin(x[0]), -sin(x[0]), cos(x[1]), -cos(x[1])}
	})
	add("Polak1", math.E, vec{50, 0.05}, func(x vec) vec {
		return vec{exp(0.001*sq(x[0]) + sq(x[1]-1)), exp(0.001*sq(x[0]) + sq(x[1]+1))}
	})
	add("EVD52", 3.5997193, fill(3, 1), func(x vec) vec {
		return vec{squares(x) - 1, sq(x[0]) + sq(x[1]) + sq(x[2]-2), x[0] + x[1] + x[2] - 1, x[0] + x[1] - x[2] + 1,
			2*cube(x[0]) + 6*sq(x[1]) + 2*sq(5*x[2]-x[0]+1), sq(x[0]) - 9*x[2]}
	})
	add("Bard", 0.050816327, fill(3, 1), func(x vec) (f vec) {
		for i, v := range (vec{0.14, 0.18, 0.22, 0.25, 0.29, 0.32, 0.35, 0.39, 0.37, 0.58, 0.73, 0.96, 1.34, 2.1, 4.39}) {
			u := float64(i + 1)
			miss := x[0] + u/((16-u)*x[1]+min(u, 16-u)*x[2]) - v
			f = append(f, miss, -miss)
		}
		return f
	})
	add("Davidon2", 115.70644, vec{25, 5, -5, -1}, func(x vec) vec {
		return table(20, func(i int) float64 {
			t := float64(i+1) / 5
			return sq(x[0]+x[1]*t-exp(t)) + sq(x[2]+x[3]*sin(t)-cos(t))
		})
	})
	add("Maxquad", -0.8414083, fill(10, 1), func(x vec) vec { return table(5, func(k int) float64 { return maxquad(x, float64(k+1)) }) })
	return all
}

// maxquad returns one of Lemaréchal's five quadratics.
func maxquad(x vec, k float64) (f float64) {
	for i, u := range x {
		a := float64(i + 1)
		diagonal := a / 10 * math.Abs(sin(k))
		for j, v := range x {
			if b := float64(j + 1); i != j {
				entry := exp(min(a, b)/max(a, b)) * cos(a*b) * sin(k)
				f, diagonal = f+entry*u*v, diagonal+math.Abs(entry)
			}
		}
		f += diagonal*u*u - exp(a/k)*sin(a*k)*u
	}
	return f
}

// heldOutMinMax has the rest of Marzat, Walter and Piet-Lahanier's set. Where no closed form gives an optimum, a search on the oracle does.
func heldOutMinMax() (all []Problem) {
	add := func(name string, optimum float64, xlo, xhi, ylo, yhi vec, e func(x, y vec) float64) {
		all = append(all, Problem{Family: "D", Name: name, Source: mwp, Optimum: optimum, X0: across(xlo, xhi, 0.3), XLo: xlo, XHi: xhi, YLo: ylo, YHi: yhi,
			Eval: func(x, y vec) (vec, vec, vec) { return vec{e(x, y)}, nil, nil }})
	}
	add("f4", -0.1348339429, fill(2, -5), fill(2, 5), fill(3, -3), fill(3, 3), func(x, y vec) float64 {
		return sq(x[0]-1) + sq(x[1]-1) - sq(y[0]-1) - sq(y[1]-1) - sq(y[2]-1) + y[2]*(x[1]-1) + y[0]*(x[0]-1) + y[1]*x[0]*x[1]
	})
	add("f7", -6.350915358, fill(5, -5), fill(5, 5), fill(5, -3), fill(5, 3), func(x, y vec) float64 {
		return 2*x[0]*x[4] + 3*x[3]*x[1] + x[4]*x[2] + 5*sq(x[3]) + 5*sq(x[4]) - x[3]*(y[3]-y[4]-5) + x[4]*(y[3]-y[4]+3) +
			y[0]*(sq(x[0])-1) + y[1]*(sq(x[1])-1) + y[2]*(sq(x[2])-1) - squares(y)
	})
	add("f8", 0, vec{0}, vec{10}, vec{0}, vec{10}, func(x, y vec) float64 { return sq(x[0]-5) - sq(y[0]-5) })
	add("f10", 0.09779430278, vec{1e-3}, vec{10}, vec{1e-3}, vec{10}, func(x, y vec) float64 { return sin(x[0]-y[0]) / math.Hypot(x[0], y[0]) })
	add("f11", 0.04248811235, vec{0}, vec{10}, vec{0}, vec{10}, func(x, y vec) float64 { return cos(math.Hypot(x[0], y[0])) / (math.Hypot(x[0], y[0]) + 10) })
	add("f12", 0.25, vec{-0.5, 0}, vec{0.5, 1}, fill(2, 0), fill(2, 10), func(x, y vec) float64 {
		return 100*sq(x[1]-sq(x[0])) + sq(1-x[0]) - y[0]*(x[0]+sq(x[1])) - y[1]*(sq(x[0])+x[1])
	})
	return all
}
