package epochs_test

import (
	"math"
	"math/rand/v2"
	"slices"

	"github.com/saddle/saddle/solver"
)

// fit describes a sampled problem whose answer is x = 1 and y = 0. A sample has a
// row a, a row b and an error ε, and with u = a·(x − 1) its value is
//
//	loss(u − scatter·ε) + coupling·u·(b·y) − ½(b·y)² − ½‖y‖²
//
// Neighbouring samples differ only in the sign of ε, so that the answer is exact
// for a finite sum too.
type fit struct {
	x, y     int // dimensions
	samples  int // or solver.Online
	loss     loss
	rows     rows
	scatter  float64
	coupling float64
	start    float64 // the distance of each x from the answer

	room   float64 // if not 0, each x may pass the answer by so much, and ‖y‖ be so large
	offset float64 // is added to F
	flaw   flaw
	size   float64 // of the flaw

	tolerance float64
}

type loss int

const (
	squared    loss = iota
	quartic         // its curvature falls towards the answer
	softAbs         // linear far out
	saturating      // flat far out
	steep           // cosh
	barrier         // not finite beyond a residual of 30
)

func (l loss) of(r float64) float64 {
	switch l {
	case quartic:
		return r*r/20 + r*r*r*r/4
	case softAbs:
		return math.Sqrt(1 + r*r)
	case saturating:
		return r * r / (1 + r*r)
	case steep:
		e := math.Exp(r)
		return (e + 1/e) / 2
	case barrier:
		return -450 * math.Log(1-r*r/900)
	}
	return r * r / 2
}

type rows int

const (
	dense    rows = iota
	graded        // each entry of a is a third of the one before
	sparse        // an entry of a is there in one row of 20
	outlying      // one row in 200 is ten times as large
	shared        // every sample curves alike: Σ loss(x_i − 1) + scatter·u
)

type flaw int

const (
	flawless flaw = iota
	rounded       // F is rounded to a multiple of size
	rough         // noise that the sample and the point fix
	unseeded      // noise that nothing fixes
)

// uniform returns a value of mean 0 and variance 1, and the next state.
func uniform(state uint64) (float64, uint64) {
	state = state*6364136223846793005 + 1442695040888963407
	return float64(int64((state^state>>29)*0xbf58476d1ce4e5b9)) * (math.Sqrt(3) / 0x1p63), state
}

func (f fit) flawlessValue(x, y []float64, sample uint64) float64 {
	pair := sample / 2 * 0x9e3779b97f4a7c15
	epsilon, state := uniform(pair ^ pair>>31)
	sign := 1 - 2*float64(sample%2)
	var u, v, a, sum float64
	weight := 1.0
	if f.rows == outlying && sample/2%200 == 77 {
		weight = 10
	}
	for _, xi := range x {
		if a, state = uniform(state); f.rows != sparse || state>>40%20 == 0 {
			u += weight * a * (xi - 1)
		}
		switch f.rows {
		case graded:
			weight /= 3
		case shared:
			sum += f.loss.of(xi - 1)
		}
	}
	for j, yj := range y {
		b, _ := uniform(state + uint64(j) + 1)
		v += (0.6*a + 0.8*b) * yj
		sum -= yj * yj / 2
	}
	if f.rows == shared {
		for j, yj := range y {
			sum += f.coupling * (x[j%len(x)] - 1) * yj
		}
		return sum + sign*f.scatter*(u+v)
	}
	return sum + f.loss.of(u-sign*f.scatter*epsilon) + f.coupling*u*v - v*v/2
}

func (f fit) problem(seed uint64) solver.Problem {
	rng := rand.New(rand.NewPCG(seed, 1))
	value := func(x, y []float64, sample uint64) float64 {
		v := f.flawlessValue(x, y, sample) + f.offset
		switch f.flaw {
		case rounded:
			return math.Round(v/f.size) * f.size
		case rough:
			noise, _ := uniform(sample ^ math.Float64bits(v)*0x9e3779b97f4a7c15)
			return v + f.size*noise
		case unseeded:
			return v + f.size*rng.NormFloat64()
		}
		return v
	}
	p := solver.Problem{F: value, X0: slices.Repeat([]float64{1 - f.start}, f.x), Y0: make([]float64, f.y), Samples: f.samples, Concave: true}
	if f.room > 0 {
		p.XSet = solver.Box(nil, slices.Repeat([]float64{1 + f.room}, f.x))
		if f.y > 0 {
			p.YSet = solver.Ball(nil, f.room)
		}
	}
	return p
}

// miss returns the largest error in a coordinate of x.
func miss(x []float64) float64 { return max(slices.Max(x)-1, 1-slices.Min(x)) }
