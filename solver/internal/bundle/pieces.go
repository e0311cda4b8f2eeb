package bundle

import (
	"cmp"
	"math"
	"slices"

	"github.com/saddle/saddle/kernels"
	"github.com/saddle/saddle/solver/internal/adversary"
	"github.com/saddle/saddle/solver/internal/convex"
	"github.com/saddle/saddle/solver/internal/estimate"
	"github.com/saddle/saddle/solver/internal/eval"
	"github.com/saddle/saddle/solver/internal/objective"
)

// piece is a case, and the model of f in it. Its y follows its maximum as x moves.
type piece struct {
	adversary.Case
	Cuts []cut
	// Kinked reports that f has shown a kink in this case, and Nonconvex that a cut has
	// since lain above it.
	Kinked, Nonconvex bool
	Used              int // the last plan that rested on it
}

// cut is the linear function that touches a piece at some x.
type cut struct {
	At, Slope []float64
	Value     float64
	Fresh     bool // it was taken at the bundle's point
	Used      int
}

func (c *cut) at(x []float64) float64 {
	var change float64
	for i, slope := range c.Slope {
		change += float64(slope * (x[i] - c.At[i]))
	}
	return c.Value + change
}

// miss returns by how much a cut misses its piece at the bundle's point. A cut that
// lies above it, as where f is not convex, is trusted as little as one below.
func (p *Bundle) miss(c *piece, cut *cut) float64 { return math.Abs(c.Value - cut.at(p.X)) }

const (
	// A cut of a kinked piece that is not convex is taken to miss by at least this share
	// of its squared distance, in the units of x.
	remoteShare = 1e-6
	// A slope may be wrong by this share of its length.
	slopeDoubt = 1e-5
)

// discount returns how far below its piece a plan puts a cut. Where a kink is not convex,
// a cut from afar can meet the point by chance, and seem to hold it in place.
func (p *Bundle) discount(c *piece, cut *cut) float64 {
	if !c.Kinked || cut.Fresh {
		return p.miss(c, cut)
	}
	way := make([]float64, len(p.X))
	kernels.Sub(way, cut.At, p.X)
	above := cut.at(p.X)-c.Value > p.Negligible()+float64(slopeDoubt*kernels.Norm(cut.Slope)*kernels.Norm(way))
	if c.Nonconvex = c.Nonconvex || above; !c.Nonconvex {
		return p.miss(c, cut)
	}
	distance := p.length(way)
	return max(p.miss(c, cut), remoteShare*distance*distance)
}

func (c *piece) fresh() *cut {
	if k := slices.IndexFunc(c.Cuts, func(cut cut) bool { return cut.Fresh }); k >= 0 {
		return &c.Cuts[k]
	}
	return nil
}

// admit returns the piece of a case, which is new unless the bundle has it.
func (p *Bundle) admit(c adversary.Case) *piece {
	for _, known := range p.Pieces {
		if known.Sample == c.Sample && slices.Equal(known.Y, c.Y) {
			known.Value = c.Value
			return known
		}
	}
	c.Y = slices.Clone(c.Y)
	p.Pieces = append(p.Pieces, &piece{Case: c, Used: p.Steps})
	return p.Pieces[len(p.Pieces)-1]
}

func (p *Bundle) sort() {
	slices.SortStableFunc(p.Pieces, func(a, b *piece) int { return cmp.Compare(b.Value, a.Value) })
	p.diff.Noise.See(p.Top().Value)
}

// The bundle keeps so many pieces for each x, and so many more; and as many cuts for
// a kinked piece. A smooth piece keeps few.
const keptPerVariable, keptSpare, smoothCuts = 3, 12, 3

// evict drops the pieces and cuts that have gone unused for longest.
func (p *Bundle) evict() {
	room := keptPerVariable*p.breadth() + keptSpare
	if len(p.Pieces) > room {
		slices.SortStableFunc(p.Pieces[1:], func(a, b *piece) int { return cmp.Compare(b.Used, a.Used) })
		p.Pieces = p.Pieces[:room]
		p.sort()
	}
	for _, c := range p.Pieces {
		slices.SortStableFunc(c.Cuts, func(a, b cut) int { return cmp.Compare(b.Used, a.Used) })
		for len(c.Cuts) > room || !c.Kinked && len(c.Cuts) > smoothCuts && c.Cuts[len(c.Cuts)-1].Used < p.Steps {
			c.Cuts = c.Cuts[:len(c.Cuts)-1]
		}
	}
}

// jitterRadii is how far from its x a cut is taken. Steps end on kinks, where
// differences would mix the slopes of both sides.
const jitterRadii = 300

// touch returns a cut of each of some cases at x. One has no slope if failed values
// enclose it.
func (p *Bundle) touch(x []float64, cases []adversary.Case) ([]cut, error) {
	defer p.f.Cap(p.ceiling(0))()
	if p.adversary.MovingKink {
		return p.touchSummits(x, cases)
	}
	radii, stencil := p.radii(x)
	cuts, key := make([]cut, len(cases)), p.key()
	err := p.f.Together(len(cases), func(k int, f *objective.Func) error {
		p.adversary.Focus(f, cases[k])
		z := slices.Concat(x, cases[k].Y)
		out := estimate.Differences{Gradient: make([]float64, len(x)), Curvature: make([]float64, len(x))}
		if stencil == estimate.Forward {
			p.jitter(z, radii, estimate.Random(key, uint64(k)))
		}
		err := f.Differences(&out, z, radii, p.x.Span, stencil)
		if eval.NonFinite(err) && stencil == estimate.Forward {
			copy(z, x)
			err = f.Differences(&out, z, radii, p.x.Span, stencil)
		}
		if eval.NonFinite(err) || err == nil && !convex.Finite(out.Gradient) {
			return nil
		}
		cuts[k] = cut{At: p.x.Of(z), Slope: out.Gradient, Value: out.Value, Used: p.Steps}
		return err
	})
	return cuts, err
}

func (p *Bundle) jitter(z, radii []float64, key uint64) {
	moves := make([]float64, len(radii))
	kernels.Uniform(moves, key, 0)
	for i, u := range moves {
		move := float64(jitterRadii * radii[i] * (float64(2*u) - 1))
		lo, hi := p.f.Bounds().Bounds(i)
		if z[i]+move < lo || z[i]+move > hi {
			move = -move
		}
		z[i] = min(max(z[i]+move, lo), hi)
	}
}

// refresh gives each of some pieces a cut at the bundle's point.
func (p *Bundle) refresh(pieces []*piece) error {
	cuts, err := p.touch(p.X, casesOf(pieces))
	if err != nil {
		return err
	}
	for k, c := range pieces {
		if cuts[k].Fresh = true; cuts[k].Slope == nil {
			cuts[k].At, cuts[k].Slope, cuts[k].Value = slices.Clone(p.X), make([]float64, len(p.X)), c.Value
			p.Enclosed = true
		}
		c.Cuts = append(c.Cuts, cuts[k])
	}
	return nil
}

func casesOf(pieces []*piece) []adversary.Case {
	cases := make([]adversary.Case, len(pieces))
	for k, c := range pieces {
		cases[k] = c.Case
	}
	return cases
}
