package quasi

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/saddle/saddle/solver/internal/convex"
	"github.com/saddle/saddle/solver/internal/parallel"
)

const n = 8

// learned returns a random Hessian, and a model that has seen a step along each
// of its eigenvectors. Such steps are conjugate, so BFGS recovers it exactly.
func learned(t *testing.T, rng *rand.Rand) (*mat.SymDense, *Model) {
	t.Helper()
	root := mat.NewDense(n, n, nil)
	root.Apply(func(_, _ int, _ float64) float64 { return rng.NormFloat64() }, root)
	var hessian mat.SymDense
	hessian.SymOuterK(1, root)
	var eigen mat.EigenSym
	if !eigen.Factorize(&hessian, true) {
		t.Fatal("no eigenvectors")
	}
	var vectors mat.Dense
	eigen.VectorsTo(&vectors)
	m := &Model{Diagonal: make([]float64, n)}
	for i := range n {
		m.Diagonal[i] = hessian.At(i, i)
	}
	for k, value := range eigen.Values(nil) {
		s := mat.Col(nil, k, &vectors)
		m.Update(s, floats.ScaleTo(make([]float64, n), value, s))
	}
	return &hessian, m
}

func TestMinimizeMeetsTheOptimalityConditions(t *testing.T) {
	sets := map[string]convex.Set{
		"free":    convex.Box{},
		"box":     convex.NewBox(make([]float64, n), slices.Repeat([]float64{0.5}, n)),
		"ball":    convex.NewBall(nil, 0.5),
		"simplex": convex.Simplex{},
	}
	for seed := range uint64(20) {
		rng := rand.New(rand.NewPCG(seed, 0))
		hessian, m := learned(t, rng)
		z, g := slices.Repeat([]float64{1.0 / n}, n), make([]float64, n)
		for i := range g {
			g[i] = rng.NormFloat64()
		}
		for name, set := range sets {
			target := make([]float64, n)
			gain := m.Minimize(target, z, g, set)

			d := floats.SubTo(make([]float64, n), target, z)
			var bd mat.VecDense
			bd.MulVec(hessian, mat.NewVecDense(n, d))
			curved := bd.RawVector().Data
			if want := -floats.Dot(g, d) - floats.Dot(d, curved)/2; math.Abs(gain-want) > 1e-6*want {
				t.Errorf("%s, seed %d: gain %g, want %g", name, seed, gain, want)
			}
			moved := floats.SubTo(make([]float64, n), target, floats.AddTo(curved, curved, g))
			if set.Project(moved); floats.Distance(moved, target, 2) > 1e-3 {
				t.Errorf("%s, seed %d: a gradient step moves %v to %v", name, seed, target, moved)
			}
		}
	}
}

func TestUpdateKeepsOnlyUsefulPairs(t *testing.T) {
	m := &Model{Diagonal: []float64{2, 4}}
	m.Update([]float64{1, 1}, []float64{2, 4})  // predicted
	m.Update([]float64{1, 0}, []float64{-1, 0}) // negative curvature
	if len(m.Steps) != 0 {
		t.Errorf("kept %v", m.Steps)
	}
	if got := m.SquaredSize([]float64{2, 4}); got != 6 {
		t.Errorf("energy %g, want 6", got)
	}
}

func TestASurpriseWithinTheNoiseIsNotLearned(t *testing.T) {
	// The model expects a change of 2, and a surprise of 4 has the squared size 8.
	for noise, pairs := range map[float64]int{7.9: 1, 8.1: 0} {
		m := &Model{Diagonal: []float64{2}}
		if m.UpdateBeyond([]float64{1}, []float64{6}, noise); len(m.Steps) != pairs {
			t.Errorf("noise %v: kept %d pairs, want %d", noise, len(m.Steps), pairs)
		}
	}
}

func TestOnlyAShortModelLearnsTheSmallErrorsOfItsDiagonal(t *testing.T) {
	for size, pairs := range map[int]int{n: 1, 2 * parallel.Block: 0} {
		m := &Model{Diagonal: slices.Repeat([]float64{0.997, 1.003}, size/2)}
		s := slices.Repeat([]float64{1}, size)
		if m.Update(s, s); len(m.Steps) != pairs {
			t.Errorf("%d coordinates: kept %d pairs, want %d", size, len(m.Steps), pairs)
		}
	}
}

// longModel has a few pairs from a Hessian that couples neighbours.
func longModel(size int, crew *parallel.Workers) *Model {
	rng, m := rand.New(rand.NewPCG(3, 0)), &Model{}
	m.Share(crew)
	for range size {
		m.Diagonal = append(m.Diagonal, 2+rng.Float64())
	}
	for range 4 {
		s, y := make([]float64, size), make([]float64, size)
		for i := range s {
			s[i] = rng.NormFloat64()
		}
		for i := range y {
			y[i] = m.Diagonal[i]*s[i] + (s[(i+1)%size]+s[(i+size-1)%size])/2
		}
		m.Update(s, y)
	}
	return m
}

// bfgsTimes multiplies by the Hessian of the first k pairs, from its definition.
func bfgsTimes(m *Model, k int, v []float64) []float64 {
	if k == 0 {
		return floats.ScaleTo(make([]float64, len(v)), m.Stretch, floats.MulTo(make([]float64, len(v)), m.Diagonal, v))
	}
	s, y := m.Steps[k-1], m.Changes[k-1]
	bv, bs := bfgsTimes(m, k-1, v), bfgsTimes(m, k-1, s)
	floats.AddScaled(bv, -floats.Dot(bs, v)/floats.Dot(bs, s), bs)
	floats.AddScaled(bv, floats.Dot(y, v)/floats.Dot(y, s), y)
	return bv
}

func TestLongModelsOnATeam(t *testing.T) {
	const size = 5*parallel.Block + 3
	crew := parallel.New(3)
	defer crew.Close()
	rng, z := rand.New(rand.NewPCG(4, 0)), slices.Repeat([]float64{1.0 / size}, size)
	for name, c := range map[string]struct {
		set             convex.Set
		slope, accuracy float64
	}{
		"free": {convex.Box{}, 1, 1e-12},
		"box":  {convex.NewBox(make([]float64, size), nil), 1, 1e-4},
		// Projected gradients stop at 1e-6, so this one takes the step on the plane.
		"inside the simplex": {convex.Simplex{}, 1e-5, 1e-10},
		"on its faces":       {convex.Simplex{}, 1e-3, 1e-4},
	} {
		g, target, shared := make([]float64, size), make([]float64, size), make([]float64, size)
		for i := range g {
			g[i] = c.slope * (3 + rng.NormFloat64()*2)
		}
		m := longModel(size, nil)
		gain := m.Minimize(target, z, g, c.set)
		if longModel(size, crew).Minimize(shared, z, g, c.set) != gain || !slices.Equal(shared, target) {
			t.Errorf("%s: workers give other bits", name)
		}
		d := floats.SubTo(make([]float64, size), target, z)
		curved := bfgsTimes(m, 4, d)
		if want := -floats.Dot(g, d) - floats.Dot(d, curved)/2; math.Abs(gain-want) > 1e-6*want {
			t.Errorf("%s: gain %g, want %g", name, gain, want)
		}
		moved := floats.SubTo(make([]float64, size), target, floats.AddTo(curved, curved, g))
		if c.set.Project(moved); floats.Distance(moved, target, 2) > c.accuracy*floats.Norm(d, 2) {
			t.Errorf("%s: a gradient step moves the target by %g of the step", name, floats.Distance(moved, target, 2)/floats.Norm(d, 2))
		}
	}
}

func TestAPairThatIsNearlyAtRightAnglesIsNotLearned(t *testing.T) {
	m := &Model{Diagonal: []float64{1, 1}}
	if m.Update([]float64{1, 0}, []float64{1e-12, 1}); len(m.Steps) != 0 {
		t.Errorf("kept %v", m.Changes)
	}
}

func TestAPairRescalesTheDirectionsThatItDoesNotSee(t *testing.T) {
	m := &Model{Diagonal: []float64{1, 2}}
	m.Update([]float64{1, 0}, []float64{100, 0})
	if got := m.SquaredSize([]float64{0, 1}); math.Abs(got*200-1) > 1e-12 {
		t.Errorf("got %g, want 1/200", got)
	}
}

func TestTheOldestPairsAreDropped(t *testing.T) {
	m := &Model{Diagonal: []float64{1, 1}}
	for k := 1.0; k <= 50; k++ {
		m.Update([]float64{1, 0}, []float64{k, 0})
	}
	if kept := len(m.Changes); kept > 10 || m.Changes[0][0] != float64(51-kept) || math.Abs(m.SquaredSize([]float64{1, 0})*50-1) > 1e-12 {
		t.Errorf("kept %v", m.Changes)
	}
}

// Where f is nearly linear, the step on the plane is a small difference of vast terms.
func TestAFlatModelsMinimumStaysOnTheSimplex(t *testing.T) {
	const curvature = 1e-9
	for seed := range uint64(10) {
		rng, m := rand.New(rand.NewPCG(seed, 0)), &Model{Diagonal: slices.Repeat([]float64{curvature}, n)}
		z, g, want, target := slices.Repeat([]float64{1.0 / n}, n), make([]float64, n), make([]float64, n), make([]float64, n)
		for i := range want {
			want[i] = 1 + rng.Float64()
		}
		floats.Scale(1/floats.Sum(want), want)
		for i := range g {
			g[i] = 1 + curvature*(z[i]-want[i])
		}
		m.Minimize(target, z, g, convex.Simplex{})
		if math.Abs(floats.Sum(target)-1) > 1e-12 || floats.Distance(target, want, 2) > 1e-5 {
			t.Errorf("seed %d: got %v, whose sum is off by %g, want %v", seed, target, floats.Sum(target)-1, want)
		}
	}
}

// counted is a set that counts its projections.
type counted struct {
	convex.Set
	projections *int
}

func (c counted) Project(v []float64) { *c.projections++; c.Set.Project(v) }

// Momentum that is never restarted swings about the minimum.
func TestAnIllConditionedModelIsMinimisedInFewProjections(t *testing.T) {
	// An accelerated method gains a factor of e in about √condition steps, and e^12 is plenty.
	const seeds, condition, most = 10, 100, 120
	var projections int
	for seed := range uint64(seeds) {
		// The minimum is on the unit sphere, where the model's gradient points inwards.
		rng, m := rand.New(rand.NewPCG(seed, 0)), &Model{Diagonal: floats.LogSpan(make([]float64, n), 1, condition)}
		want, g, target := make([]float64, n), make([]float64, n), make([]float64, n)
		for i := range want {
			want[i] = rng.NormFloat64()
		}
		floats.Scale(1/floats.Norm(want, 2), want)
		for i := range g {
			g[i] = -(m.Diagonal[i] + 1) * want[i]
		}
		m.Minimize(target, make([]float64, n), g, counted{convex.NewBall(nil, 1), &projections})
		if floats.Distance(target, want, 2) > 1e-3 {
			t.Errorf("seed %d: got %v, want %v", seed, target, want)
		}
	}
	if projections > seeds*most {
		t.Errorf("a minimum takes %d projections", projections/seeds)
	}
}
