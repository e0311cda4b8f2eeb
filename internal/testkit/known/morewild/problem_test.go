package morewild

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/optimize"
)

// published holds the smooth, nondiff and wild3 values at each start, from
// data/testout.dat of github.com/POptUS/BenDFO.
var published = [][3]float64{
	{7.20000e+01, 5.40000e+01, 7.19428e+01}, {1.12500e+03, 2.25000e+02, 1.12405e+03},
	{1.16542e+07, 1.76050e+04, 1.16443e+07}, {1.16859e+09, 1.76365e+05, 1.16771e+09},
	{4.98920e+06, 1.11890e+04, 4.98494e+06}, {5.00936e+08, 1.12169e+05, 5.00558e+08},
	{2.42000e+01, 6.60000e+00, 2.41953e+01}, {1.79577e+06, 1.35300e+03, 1.79407e+06},
	{2.50000e+03, 5.00000e+01, 2.50215e+03}, {1.06000e+04, 1.40000e+02, 1.05909e+04},
	{2.15000e+02, 2.28852e+01, 2.15057e+02}, {1.61540e+06, 1.45727e+03, 1.61525e+06},
	{4.00500e+02, 2.40000e+01, 4.00899e+02}, {1.54575e+08, 1.73760e+04, 1.54489e+08},
	{4.16817e+01, 2.18829e+01, 4.16979e+01}, {1.30623e+03, 1.39339e+02, 1.30579e+03},
	{5.31317e-03, 1.95153e-01, 5.31185e-03}, {1.69361e+09, 1.33046e+05, 1.69338e+09},
	{1.64308e+01, 1.58545e+01, 1.64338e+01}, {2.32337e+06, 5.42767e+03, 2.32392e+06},
	{2.69042e+01, 2.24125e+01, 2.69298e+01}, {8.15888e+06, 8.54458e+03, 8.16061e+06},
	{7.36782e+01, 3.43398e+01, 7.36733e+01}, {2.05938e+07, 1.18978e+04, 2.05759e+07},
	{1.03115e+03, 9.91512e+01, 1.03165e+03}, {4.17131e+03, 1.20588e+02, 4.17513e+03},
	{7.92669e+06, 1.13038e+04, 7.92937e+06}, {3.08106e+11, 2.41278e+06, 3.08386e+11},
	{4.64282e-02, 3.29087e-01, 4.63839e-02}, {3.37706e-02, 2.75893e-01, 3.37880e-02},
	{3.86177e-02, 3.46953e-01, 3.86560e-02}, {2.88830e-02, 2.91449e-01, 2.88622e-02},
	{3.37633e-02, 3.53857e-01, 3.37317e-02}, {2.67406e-02, 3.16982e-01, 2.67299e-02},
	{2.73248e+02, 5.04990e+01, 2.73508e+02}, {1.61741e+01, 1.63733e+01, 1.61588e+01},
	{2.09342e+00, 9.60594e+00, 2.09278e+00}, {1.99685e+02, 5.49148e+01, 1.99878e+02},
	{9.04000e+02, 6.40000e+01, 9.03152e+02}, {1.35600e+03, 9.60000e+01, 1.35466e+03},
	{1.58200e+03, 1.12000e+02, 1.58097e+03}, {1.80800e+03, 1.28000e+02, 1.80885e+03},
	{5.65000e+01, 1.55000e+01, 5.65201e+01}, {7.05625e+01, 1.92500e+01, 7.05752e+01},
	{9.86875e+01, 2.67500e+01, 9.87522e+01}, {2.53908e+09, 1.12235e+05, 2.53762e+09},
	{6.87380e+12, 5.83904e+06, 6.87417e+12}, {3.36796e+09, 1.62440e+05, 3.36590e+09},
	{3.73513e+09, 1.90072e+05, 3.73726e+09}, {3.99107e+09, 2.13528e+05, 3.98712e+09},
	{1.13001e+13, 1.13405e+07, 1.12997e+13}, {9.38567e+00, 4.92225e+00, 9.37970e+00},
	{3.36582e+10, 2.64839e+05, 3.36341e+10},
}

func TestStartsHaveThePublishedValues(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 1))
	for form, column := range map[Form]int{Smooth: 0, Nondiff: 1, Wild3: 2, SixDigits: 0} {
		suite := Suite(form)
		if len(suite) != len(published) {
			t.Fatalf("there are %d problems, not %d", len(suite), len(published))
		}
		for i, plain := range suite {
			changed := plain.Changed(rng)
			if slices.Equal(changed.X0, plain.X0) {
				t.Errorf("%s: the change of variables leaves the start", plain.Name)
			}
			for _, p := range []Problem{plain, changed} {
				want := published[i][column]
				if seen, _ := p.Values(p.X0, nil); !(math.Abs(seen/want-1) < 5e-6) || form == SixDigits && seen != want {
					t.Errorf("%s, %s: %v at the start, not %v", p.Name, form, seen, want)
				}
			}
		}
	}
}

func TestNoiseIsNewAtEachCallAndLeavesTheTruth(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 1))
	for i, p := range Suite(Noisy3) {
		seen, truth := p.Values(p.X0, rng)
		again, _ := p.Values(p.X0, rng)
		if seen == again || math.Abs(seen/truth-1) > 2.001e-3 || math.Abs(truth/published[i][0]-1) > 5e-6 {
			t.Errorf("%s: %v and %v for a true value of %v", p.Name, seen, again, truth)
		}
	}
}

// The best values come from other software, so this checks the functions far
// from their starts as well.
func TestNelderMeadReachesTheBestValuesAndNoLower(t *testing.T) {
	if testing.Short() {
		t.Skip("it takes a few seconds")
	}
	for form, least := range map[Form]int{Smooth: 40, Nondiff: 10} {
		reached := 0
		for _, p := range Suite(form) {
			f := func(x []float64) float64 { seen, _ := p.Values(x, nil); return seen }
			res, err := optimize.Minimize(optimize.Problem{Func: f}, p.X0, &optimize.Settings{FuncEvaluations: 4000}, &optimize.NelderMead{})
			if err != nil {
				t.Fatal(err)
			}
			if res.F < p.Best*(1-1e-8) {
				t.Errorf("%s, %s: %v is below the best value, %v", p.Name, form, res.F, p.Best)
			}
			if res.F-p.Best < 1e-6*max(p.Best, 1) {
				reached++
			}
		}
		if reached < least {
			t.Errorf("%s: %d best values are reached, not at least %d", form, reached, least)
		}
	}
}
