package dro

import (
	"fmt"
	"slices"

	"github.com/saddle/saddle/kernels"
	"github.com/saddle/saddle/solver/internal/convex"
)

// Exact returns Φ(x), the maximum of f over y; the norm of its gradient; and
// the weights y, of rows or of groups, at which the maximum is reached. They come
// from closed forms, in one pass over the data, and serve reports: no method
// sees them.
//
// Exact panics if x does not have the length of the start.
func (p *Problem) Exact(x []float64) (phi, gradNorm float64, weights []float64) {
	if len(x) != p.dimX {
		panic(fmt.Sprintf("dro.Exact: x has length %d, not %d", len(x), p.dimX))
	}
	n := p.Samples()
	loss, slope, weights := make([]float64, n), make([]float64, n), make([]float64, len(p.uniform))
	for i := range n {
		slope[i] = -p.data.Label[i] * p.score(x, i)
	}

	// With t the error and l = softplus(t), h' = exp(t − l)/(1 + l/2).
	kernels.Softplus(loss, slope)
	kernels.Axpy(-1, loss, slope)
	kernels.Exp(slope, slope)
	kernels.Scale(0.5, loss)
	for i, half := range loss {
		slope[i] /= 1 + half
	}
	kernels.Log1p(loss, loss)
	kernels.Scale(2, loss)
	loss = p.groupMeans(loss)

	// The projection ignores a common shift. Taking off the largest loss keeps
	// the numbers that matter small, however small the penalty is.
	worst := slices.Max(loss)
	for i, h := range loss {
		weights[i] = (h - worst) / (2 * p.config.Penalty)
	}
	convex.Simplex{}.Project(weights)
	phi = kernels.Dot(weights, loss) - float64(p.config.Penalty*kernels.SquaredDistance(weights, p.uniform))

	grad := make([]float64, p.dimX)
	for j, share := range p.ridge {
		if share > 0 {
			grad[j] = float64(p.config.L2 * x[j])
			phi += float64(grad[j] * x[j] / 2)
		}
	}
	for i := range n {
		g, boost := p.group(i)
		coef := float64(-p.data.Label[i] * (boost / p.n * weights[g]) * slope[i])
		index, value := p.data.row(i)
		for k, j := range index {
			grad[j] += float64(coef * value[k])
		}
		if p.config.Bias {
			grad[p.data.Features] += coef
		}
	}
	return phi, kernels.Norm(grad), weights
}

// groupMeans returns the mean in each group of a value for each row.
func (p *Problem) groupMeans(values []float64) []float64 {
	if p.boost == nil {
		return values
	}
	means := make([]float64, len(p.boost))
	for i, g := range p.data.Group {
		means[g] += values[i]
	}
	for g, boost := range p.boost {
		means[g] *= boost / p.n
	}
	return means
}
