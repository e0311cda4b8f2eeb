package morewild

import "math"

// These functions fit a model to published measurements.

func fit(data []float64, model func(x []float64, k int, i float64) float64) func(x []float64) []float64 {
	return func(x []float64) []float64 {
		return terms(len(data), func(k int, i float64) float64 { return data[k] - model(x, k, i) })
	}
}

func bard() function {
	data := []float64{0.14, 0.18, 0.22, 0.25, 0.29, 0.32, 0.35, 0.39, 0.37, 0.58, 0.73, 0.96, 1.34, 2.1, 4.39}
	return function{name: "Bard", start: fill(3, 1), positive: true, residuals: fit(data, func(x []float64, _ int, i float64) float64 {
		return x[0] + i/(x[1]*(16-i)+x[2]*min(i, 16-i))
	})}
}

func kowalikOsborne() function {
	u := []float64{4, 2, 1, 0.5, 0.25, 0.167, 0.125, 0.1, 0.0833, 0.0714, 0.0625}
	data := []float64{0.1957, 0.1947, 0.1735, 0.16, 0.0844, 0.0627, 0.0456, 0.0342, 0.0323, 0.0235, 0.0246}
	return function{
		name: "Kowalik-Osborne", start: []float64{0.25, 0.39, 0.415, 0.39}, positive: true,
		residuals: fit(data, func(x []float64, k int, _ float64) float64 {
			return x[0] * u[k] * (u[k] + x[1]) / (u[k]*(u[k]+x[2]) + x[3])
		}),
	}
}

func meyer() function {
	data := []float64{34780, 28610, 23650, 19630, 16370, 13720, 11540, 9744, 8261, 7030, 6005, 5147, 4427, 3820, 3307, 2872}
	return function{name: "Meyer", start: []float64{0.02, 4000, 250}, residuals: fit(data, func(x []float64, _ int, i float64) float64 {
		return x[0] * math.Exp(x[1]/(45+5*i+x[2]))
	})}
}

func osborne1() function {
	data := []float64{
		0.844, 0.908, 0.932, 0.936, 0.925, 0.908, 0.881, 0.85, 0.818, 0.784, 0.751,
		0.718, 0.685, 0.658, 0.628, 0.603, 0.58, 0.558, 0.538, 0.522, 0.506, 0.49,
		0.478, 0.467, 0.457, 0.448, 0.438, 0.431, 0.424, 0.42, 0.414, 0.411, 0.406,
	}
	return function{
		name: "Osborne 1", start: []float64{0.5, 1.5, 1, 0.01, 0.02}, positive: true,
		residuals: fit(data, func(x []float64, k int, _ float64) float64 {
			t := 10 * float64(k)
			return x[0] + x[1]*math.Exp(-t*x[3]) + x[2]*math.Exp(-t*x[4])
		}),
	}
}

func osborne2() function {
	data := []float64{
		1.366, 1.191, 1.112, 1.013, 0.991, 0.885, 0.831, 0.847, 0.786, 0.725, 0.746, 0.679, 0.608,
		0.655, 0.616, 0.606, 0.602, 0.626, 0.651, 0.724, 0.649, 0.649, 0.694, 0.644, 0.624, 0.661,
		0.612, 0.558, 0.533, 0.495, 0.5, 0.423, 0.395, 0.375, 0.372, 0.391, 0.396, 0.405, 0.428,
		0.429, 0.523, 0.562, 0.607, 0.653, 0.672, 0.708, 0.633, 0.668, 0.645, 0.632, 0.591, 0.559,
		0.597, 0.625, 0.739, 0.71, 0.729, 0.72, 0.636, 0.581, 0.428, 0.292, 0.162, 0.098, 0.054,
	}
	return function{
		name: "Osborne 2", start: []float64{1.3, 0.65, 0.65, 0.7, 0.6, 3, 5, 7, 2, 4.5, 5.5}, positive: true,
		residuals: fit(data, func(x []float64, k int, _ float64) float64 {
			t, heights, sharpness, places := float64(k)/10, x[1:4], x[5:8], x[8:]
			return x[0]*math.Exp(-t*x[4]) + sum(3, func(l int, _ float64) float64 {
				return heights[l] * math.Exp(-sharpness[l]*sq(t-places[l]))
			})
		}),
	}
}
