package morewild

// entry is a problem: a function, the factor on its standard start, and the least
// sums of squares and of absolute values.
//
// Those are the best that SciPy's least_squares, Nelder-Mead, BFGS and SLSQP and
// NLopt's NEWUOA reach from the start. As in Moré and Wild's profiles, they may
// be local minima.
type entry struct {
	function
	factor                      float64
	leastSquares, leastAbsolute float64
}

func entries() []entry {
	return []entry{
		{linearFullRank(9, 45), 1, 36, 22.5},
		{linearFullRank(9, 45), 10, 36, 22.5},
		{linearRankOne(7, 35), 1, 8.38028169, 14.2},
		{linearRankOne(7, 35), 10, 8.38028169, 14.2},
		{linearWithZeros(7, 35), 1, 9.880597015, 15.375},
		{linearWithZeros(7, 35), 10, 9.880597015, 15.375},
		{rosenbrock(), 1, 0, 0},
		{rosenbrock(), 10, 0, 0},
		{helicalValley(), 1, 0, 0},
		{helicalValley(), 10, 0, 0},
		{powellSingular(), 1, 0, 0},
		{powellSingular(), 10, 0, 0},
		{freudensteinRoth(), 1, 48.98425368, 9.89790419},
		{freudensteinRoth(), 10, 0, 0},
		{bard(), 1, 0.008214877307, 0.1243383157},
		{bard(), 10, 0.008214877307, 0.1243383157},
		{kowalikOsborne(), 1, 0.0003075056038, 0.03876797336},
		{meyer(), 1, 87.94585517, 26.33735796},
		{watson(6), 1, 0.002287670054, 0.1935791343},
		{watson(6), 10, 0.002287670054, 0.1935791343},
		{watson(9), 1, 1.399760138e-06, 0.005107246107},
		{watson(9), 10, 1.399760138e-06, 0.005107246107},
		{watson(12), 1, 4.722381661e-10, 8.545452327e-05},
		{watson(12), 10, 4.722381374e-10, 8.545452328e-05},
		{box3D(), 1, 0, 0},
		{jennrichSampson(), 1, 124.3621824, 32.09194106},
		{brownDennis(), 1, 85822.20163, 903.2343318},
		{brownDennis(), 10, 85822.20163, 903.2343318},
		{chebyquad(6), 1, 0, 0},
		{chebyquad(7), 1, 0, 0},
		{chebyquad(8), 1, 0.003516873726, 0.06869740285},
		{chebyquad(9), 1, 0, 0},
		{chebyquad(10), 1, 0.004772713696, 0.1277756888},
		{chebyquad(11), 1, 0.002799761552, 0.05927241384},
		{brownAlmostLinear(10), 1, 0, 0},
		{osborne1(), 1, 5.464894697e-05, 0.8667039702},
		{osborne2(), 1, 0.04013773629, 1.155247581},
		{osborne2(), 10, 1.789813587, 8.734332302},
		{bdqrtic(8), 1, 10.23897342, 7.1625},
		{bdqrtic(10), 1, 18.28116175, 12.3625},
		{bdqrtic(11), 1, 22.26059173, 14.9625},
		{bdqrtic(12), 1, 26.2727664, 17.5625},
		{cube(5), 1, 0, 0},
		{cube(6), 1, 0, 0},
		{cube(8), 1, 0, 0},
		{mancino(5), 1, 0, 0},
		{mancino(5), 10, 0, 0},
		{mancino(8), 1, 0, 0},
		{mancino(10), 1, 0, 0},
		{mancino(12), 1, 0, 0},
		{mancino(12), 10, 0, 0},
		{heart8(), 1, 0, 0},
		{heart8(), 10, 0, 0},
	}
}
