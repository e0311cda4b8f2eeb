package bundle

import (
	"math"
	"slices"

	"github.com/saddle/saddle/solver/internal/adversary"
	"github.com/saddle/saddle/solver/internal/estimate"
)

// This file handles a worst case that lies on a kink in y, which moves with x. An example
// is the point furthest from its nearest station. The slope of f at a fixed y is then not
// that of Φ, and may cancel another where Φ still falls. So each value that a cut or a
// trial needs is climbed to its summit.

// climbToSummits takes some of a trial's cases to their summits.
func (p *Bundle) climbToSummits(t *trial, group []int) (err error) {
	for _, k := range group {
		if t.cases[k], err = p.adversary.Summit(t.x, t.cases[k]); err != nil {
			return err
		}
		t.note(t.cases[k])
	}
	return nil
}

// touchSummits is touch by differences between summits.
func (p *Bundle) touchSummits(x []float64, cases []adversary.Case) ([]cut, error) {
	share := math.Sqrt(p.diff.Noise.Resolution() / p.diff.Noise.Signal())
	cuts := make([]cut, len(cases))
next:
	for k, c := range cases {
		c, err := p.adversary.Summit(x, c)
		if err != nil {
			return nil, err
		}
		slope := make([]float64, len(x))
		for i, at := range x {
			lo, hi := p.f.Bounds().Bounds(i)
			beside := slices.Clone(x)
			if _, beside[i] = estimate.Forward.Place(at, share*p.f.Bounds().Size(x, i), lo, hi); beside[i] == at {
				continue
			}
			readings, err := p.read(beside, []adversary.Case{c})
			if err != nil {
				return nil, err
			}
			if readings[0].Failed {
				continue next
			}
			top, err := p.adversary.Summit(beside, adversary.Case{Y: c.Y, Sample: c.Sample, Value: readings[0].Value})
			if err != nil {
				return nil, err
			}
			slope[i] = (top.Value - c.Value) / (beside[i] - at)
		}
		cuts[k] = cut{At: slices.Clone(x), Slope: slope, Value: c.Value, Used: p.Steps}
	}
	return cuts, nil
}

// Ascents that zigzag along a kink can make the bundle crawl. So after so many plans, and each
// time they have doubled, the worst case is climbed to its summit.
const firstSuspicion = 64

// watchForCrawl reports whether it has found a kink in y, and changed the model.
func (p *Bundle) watchForCrawl() (kinked bool, err error) {
	if p.Steps < firstSuspicion || p.Steps&(p.Steps-1) != 0 || p.adversary.MovingKink || !p.adversary.CanPassKinks(p.Top()) {
		return false, nil
	}
	top, err := p.adversary.Summit(p.X, p.Top())
	if err != nil {
		return false, err
	}
	moving, err := p.adversary.NoticeMovingKink(p.X, []adversary.Case{top})
	switch {
	case moving:
		p.Begin(p.X, p.Home, []adversary.Case{top})
	case top.Value > p.Top().Value+max(p.Gain, adversary.RealClimb*p.diff.Noise.Resolution()):
		p.adversary.KinksInY = true
		p.Add([]adversary.Case{top})
	default:
		return false, err
	}
	return true, err
}
