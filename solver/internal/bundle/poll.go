package bundle

import (
	"cmp"
	"slices"

	"github.com/saddle/saddle/solver/internal/estimate"
	"github.com/saddle/saddle/solver/internal/poll"
)

// mostPolled is how many of a poll's moves are tried in full, the best first.
const mostPolled = 3

// Poll looks for a lower Φ along the axes at a larger scale, and goes there.
func (p *Bundle) Poll() (moved bool, err error) {
	top, slack := p.Top(), worthRebuilding*p.Negligible()
	if p.diff.Noise.Noisy() {
		slack = p.Negligible()
	}
	p.adversary.Focus(p.f, top)
	moves, err := poll.Lower(p.f, p.x, slices.Concat(p.X, top.Y), top.Value, slack, func(int) bool { return true })
	if err != nil {
		return false, err
	}
	// Most of them only trade the top case for another.
	for _, c := range p.Pieces[1:] {
		points := make([]estimate.Point, len(moves))
		for k, m := range moves {
			points[k] = p.adversary.Point(p.x.Of(m.Z), c.Case)
		}
		readings, err := p.f.Read(points...)
		if err != nil {
			return false, err
		}
		for k, r := range readings {
			if !r.Failed {
				moves[k].Value = max(moves[k].Value, r.Value)
			}
		}
		moves = slices.DeleteFunc(moves, func(m poll.Move) bool { return m.Value >= top.Value-slack })
	}
	slices.SortStableFunc(moves, func(a, b poll.Move) int { return cmp.Compare(a.Value, b.Value) })
	// A worse case that turned up late may have left the point above where it began.
	moves = append(moves[:min(len(moves), mostPolled)], poll.Move{Z: slices.Clone(p.Home)})
	for _, m := range moves {
		p.Screenings.Patience = 0
		t, err := p.try(p.x.Of(m.Z), top.Value-slack, slack, p.Pieces[:1])
		if err != nil {
			return false, err
		}
		if t.value <= top.Value-slack {
			p.move(t)
			p.Settled, p.Rebuilt, p.Metric = false, false, metric{}
			return true, nil
		}
	}
	return false, nil
}
