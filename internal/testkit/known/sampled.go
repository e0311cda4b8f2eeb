package known

import (
	"math/rand/v2"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/saddle/saddle/solver"
)

// Sampled is a quadratic problem with many samples, each of which reads every
// coordinate. Sample i has a row a in x, a row b in y and a target t.
type Sampled struct {
	dimX, dimY int
	rows       *mat.Dense // a, b and t
	additive   bool

	// ∇Φ(x) = hessian·x − offset.
	hessian mat.Dense
	offset  mat.VecDense
}

// Regression returns a problem whose samples each curve in one direction only:
//
//	F = ½(a·x − t)² + (a·x)(b·y) − ½(b·y)² − ½‖y‖²
//
// The entries of a differ in size by a factor of 3, and b is correlated with a.
func Regression(samples, dimX, dimY int, seed uint64) *Sampled {
	p := newSampled(samples, dimX, dimY, seed)
	var moments mat.Dense
	moments.Mul(p.rows.T(), p.rows)
	moments.Scale(1/float64(samples), &moments)
	d := dimX + dimY
	ab, bb := moments.Slice(0, dimX, dimX, d), mat.DenseCopyOf(moments.Slice(dimX, d, dimX, d))
	for i := range dimY {
		bb.Set(i, i, bb.At(i, i)+1)
	}
	var response mat.Dense
	if err := response.Solve(bb, ab.T()); err != nil {
		panic(err) // bb is at least the identity
	}
	p.hessian.Mul(ab, &response)
	p.hessian.Add(&p.hessian, moments.Slice(0, dimX, 0, dimX))
	p.offset.CloneFromVec(mat.DenseCopyOf(moments.Slice(0, dimX, d, d+1)).ColView(0))
	return p
}

// Additive returns a problem whose samples share their curvature, for dimY <= dimX:
//
//	F = ½‖x − 1‖² + Σ x_j·y_j − ½‖y‖² + a·x + b·y
func Additive(samples, dimX, dimY int, seed uint64) *Sampled {
	p := newSampled(samples, dimX, dimY, seed)
	p.additive = true
	mean := func(column int) float64 { return mat.Sum(p.rows.ColView(column)) / float64(samples) }
	p.hessian.ReuseAs(dimX, dimX)
	p.offset.ReuseAsVec(dimX)
	for j := range dimX {
		curvature, offset := 1.0, 1-mean(j)
		if j < dimY {
			curvature, offset = 2, offset-mean(dimX+j)
		}
		p.hessian.Set(j, j, curvature)
		p.offset.SetVec(j, offset)
	}
	return p
}

func newSampled(samples, dimX, dimY int, seed uint64) *Sampled {
	rng := rand.New(rand.NewPCG(seed, 2))
	p := &Sampled{dimX: dimX, dimY: dimY, rows: mat.NewDense(samples, dimX+dimY+1, nil)}
	for i := range samples {
		row := p.rows.RawRowView(i)
		for j := range dimX {
			row[j] = (0.5 + float64(j)/float64(dimX)) * rng.NormFloat64()
		}
		for j := range dimY {
			row[dimX+j] = 0.6*row[j%dimX] + 0.8*rng.NormFloat64()
		}
		row[dimX+dimY] = floats.Sum(row[:dimX]) + rng.NormFloat64()
	}
	return p
}

// Problem returns the finite sum or, with online, a stream that picks a row by
// its seed. Both have the same mean.
func (p *Sampled) Problem(online bool) solver.Problem {
	samples, _ := p.rows.Dims()
	if online {
		samples = solver.Online
	}
	return solver.Problem{F: p.value, X0: make([]float64, p.dimX), Y0: make([]float64, p.dimY), Samples: samples}
}

func (p *Sampled) value(x, y []float64, sample uint64) float64 {
	n, _ := p.rows.Dims()
	row := p.rows.RawRowView(int(sample % uint64(n)))
	ax, by := floats.Dot(row[:p.dimX], x), floats.Dot(row[p.dimX:][:p.dimY], y)
	if p.additive {
		return floats.Dot(x, x)/2 - floats.Sum(x) + floats.Dot(x[:p.dimY], y) - floats.Dot(y, y)/2 + ax + by
	}
	miss := ax - row[p.dimX+p.dimY]
	return miss*miss/2 + ax*by - by*by/2 - floats.Dot(y, y)/2
}

// GradNorm returns ‖∇Φ(x)‖.
func (p *Sampled) GradNorm(x []float64) float64 {
	var g mat.VecDense
	g.MulVec(&p.hessian, mat.NewVecDense(len(x), x))
	g.SubVec(&g, &p.offset)
	return g.Norm(2)
}
