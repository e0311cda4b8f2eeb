// Package known builds min-max problems with known answers, for tests and
// experiments. Only the scoring functions use their closed forms.
package known

import (
	"math"
	"math/rand/v2"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/saddle/saddle/solver"
)

// Smooth describes a deterministic problem. With u = x − x* and v = y − y*,
//
//	f = Scale·(1 + ½uᵀAu + Coupling·uᵀBv − ½vᵀCv + …),
//
// where B is a random rotation, and A and C have eigenvalues from 1 to Condition
// along random axes. Zero fields mean 1.
type Smooth struct {
	Name                       string
	Coupling, Scale, Condition float64

	Concave bool    // f is concave in x, and only the coupling makes Φ convex
	Bounded bool    // a third of the bounds on x and on y are active at the answer
	Curved  bool    // a log cosh term in each coordinate makes f not quadratic
	Units   float64 // the units of the variables range from 1/Units to Units
}

// Suite returns the problems on which the auto method is measured.
func Suite() []Smooth {
	return []Smooth{
		{Name: "coupling 1"},
		{Name: "coupling 10", Coupling: 10, Condition: 10},
		{Name: "coupling 100", Coupling: 100, Condition: 10},
		{Name: "F × 1e-4", Scale: 1e-4, Coupling: 10, Condition: 100},
		{Name: "F × 1e4", Scale: 1e4, Coupling: 10, Condition: 100},
		{Name: "condition 1e3", Condition: 1e3},
		{Name: "condition 1e3, coupling 100", Condition: 1e3, Coupling: 100},
		{Name: "concave in x", Concave: true, Coupling: 10, Condition: 10},
		{Name: "bounds active", Bounded: true, Coupling: 3, Condition: 10},
		{Name: "bounds, condition 1e3, coupling 100", Bounded: true, Coupling: 100, Condition: 1e3},
		{Name: "not quadratic", Curved: true, Coupling: 10, Condition: 100},
		{Name: "units from 1e-4 to 1e4", Units: 1e4, Curved: true, Coupling: 10, Condition: 100},
	}
}

// Instance is a Smooth problem of some size and seed.
type Instance struct {
	Problem solver.Problem

	spec    Smooth
	a, b, c *mat.Dense
	x, y    side
}

// side is x or y. A coordinate with a positive push rests on its lower bound.
type side struct{ answer, unit, push, lo, hi []float64 }

// Build returns the problem with dim + dim variables.
func (s Smooth) Build(dim int, seed uint64) *Instance {
	s.Coupling, s.Condition, s.Units = max(s.Coupling, 1), max(s.Condition, 1), max(s.Units, 1)
	if s.Scale == 0 {
		s.Scale = 1
	}
	rng := rand.New(rand.NewPCG(seed, 1))
	p := &Instance{spec: s, a: definite(rng, dim, s.Condition), b: Rotation(rng, dim), c: definite(rng, dim, s.Condition)}
	p.b.Scale(s.Coupling, p.b)
	if s.Concave {
		// The coupling adds at least Coupling²/Condition to the Hessian of Φ.
		p.a.Scale(-0.5*s.Coupling*s.Coupling/(s.Condition*s.Condition), p.a)
	}
	p.x, p.y = s.side(rng, dim), s.side(rng, dim)
	p.Problem = solver.Problem{F: p.value, X0: make([]float64, dim), Y0: make([]float64, dim)}
	if s.Bounded {
		p.Problem.XSet, p.Problem.YSet = solver.Box(p.x.lo, p.x.hi), solver.Box(p.y.lo, p.y.hi)
	}
	return p
}

func (s Smooth) side(rng *rand.Rand, dim int) side {
	var v side
	for i := range dim {
		unit := math.Pow(s.Units, 2*rng.Float64()-1)
		answer, push, lo, hi := unit*rng.NormFloat64(), 0.0, math.Inf(-1), math.Inf(1)
		if s.Bounded {
			if lo, hi = answer-2*unit, answer+2*unit; i%3 == 0 {
				lo, push = answer, s.Coupling*(0.5+rng.Float64())
			}
		}
		v.answer, v.unit, v.push = append(v.answer, answer), append(v.unit, unit), append(v.push, push)
		v.lo, v.hi = append(v.lo, lo), append(v.hi, hi)
	}
	return v
}

// Rotation returns a random orthogonal matrix.
func Rotation(rng *rand.Rand, n int) *mat.Dense {
	m := mat.NewDense(n, n, nil)
	m.Apply(func(int, int, float64) float64 { return rng.NormFloat64() }, m)
	var qr mat.QR
	qr.Factorize(m)
	qr.QTo(m)
	return m
}

func definite(rng *rand.Rand, n int, condition float64) *mat.Dense {
	values := make([]float64, n)
	for i := range values {
		values[i] = math.Pow(condition, float64(i)/float64(max(n-1, 1)))
	}
	q := Rotation(rng, n)
	var m mat.Dense
	m.Product(q, mat.NewDiagDense(n, values), q.T())
	return &m
}

func (v side) offset(z []float64) []float64 {
	u := floats.SubTo(make([]float64, len(z)), z, v.answer)
	floats.Div(u, v.unit)
	return u
}

// curve is the weight of the log cosh terms.
func (p *Instance) curve() float64 {
	if p.spec.Curved {
		return 20
	}
	return 0
}

func (p *Instance) value(x, y []float64, _ uint64) float64 {
	return p.spec.Scale * (1 + p.centered(p.x.offset(x), p.y.offset(y)))
}

func (p *Instance) centered(u, v []float64) float64 {
	sum := floats.Dot(p.x.push, u) - floats.Dot(p.y.push, v)
	for i := range u {
		sum += u[i]*(floats.Dot(p.a.RawRowView(i), u)/2+floats.Dot(p.b.RawRowView(i), v)) - v[i]*floats.Dot(p.c.RawRowView(i), v)/2
		if p.spec.Curved {
			sum += p.curve() * (logCosh(u[i]) - logCosh(v[i]))
		}
	}
	return sum
}

func logCosh(t float64) float64 {
	return math.Abs(t) + math.Log1p(math.Exp(-2*math.Abs(t))) - math.Ln2
}

// Gap returns (Φ(x) − Φ*)/Scale. It maximises over y by coordinate ascent on
// exact derivatives.
func (p *Instance) Gap(x []float64) float64 {
	u, v := p.x.offset(x), make([]float64, len(x))
	var pull mat.VecDense
	pull.MulVec(p.b.T(), mat.NewVecDense(len(u), u))
	for moved := math.Inf(1); moved > 1e-11*floats.Norm(v, math.Inf(1))+1e-15; {
		moved = 0
		for i, was := range v {
			slope := pull.AtVec(i) - p.y.push[i] - floats.Dot(p.c.RawRowView(i), v)
			if p.spec.Curved {
				slope -= p.curve() * math.Tanh(was)
			}
			lo, hi := (p.y.lo[i]-p.y.answer[i])/p.y.unit[i], (p.y.hi[i]-p.y.answer[i])/p.y.unit[i]
			v[i] = min(max(was+slope/(p.c.At(i, i)+p.curve()), lo), hi)
			moved = max(moved, math.Abs(v[i]-was))
		}
	}
	return p.centered(u, v)
}

// Box holds bounds, or nothing if there are none.
type Box struct{ Lo, Hi []float64 }

// Boxes returns the bounds on x and on y.
func (p *Instance) Boxes() (x, y Box) {
	if !p.spec.Bounded {
		return Box{}, Box{}
	}
	return Box{p.x.lo, p.x.hi}, Box{p.y.lo, p.y.hi}
}
