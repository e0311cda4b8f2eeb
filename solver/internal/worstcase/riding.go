package worstcase

import (
	"math"
	"slices"

	"github.com/saddle/saddle/solver/internal/audit"
	"github.com/saddle/saddle/solver/internal/estimate"
)

// This file handles a worst case that rides a kink in y, which moves with x. An example
// is the point furthest from its nearest station. The slope of f at a fixed y is then not
// that of Φ, and may cancel another where Φ still falls. So each value that a cut or a
// trial needs is climbed to its summit.

// Such a kink is looked for over this share of each x's size.
const ridingShare = 1e-3

// NoticeRiding reports whether one of some cases at x is the first to be seen riding. The
// pool must then begin again.
func (p *Pool) NoticeRiding(x []float64, cases []audit.Case) (noticed bool, err error) {
	if p.Riding || len(x) > MaxVariables || !p.canClimb(cases[0]) {
		return false, nil
	}
	for _, c := range cases {
		if p.Riding, err = p.peaksInX(x, c); err != nil || p.Riding {
			break
		}
	}
	return p.Riding, err
}

// peaksInX reports whether f, in a case, has a kink beside x that bends downwards.
func (p *Pool) peaksInX(x []float64, c audit.Case) (bool, error) {
	xs, _ := p.across(p.f.Bounds(), x, ridingShare)
	var points []estimate.Point
	for _, beside := range xs {
		point := p.auditor.Point(beside, c)
		point.Probe = true
		points = append(points, point)
	}
	r, err := p.f.Read(points...)
	if err != nil || slices.ContainsFunc(r, func(r estimate.Reading) bool { return r.Failed }) {
		return false, err
	}
	short, long := bends(r, c.Value)
	short, long = -short, -long
	return short > float64(realClimb*p.resolution()) && long > short && long < kinkGrowth*short, nil
}

// ride takes some of a trial's cases to their summits.
func (p *Pool) ride(t *trial, group []int) (err error) {
	for _, k := range group {
		if t.cases[k], err = p.summit(t.x, t.cases[k]); err != nil {
			return err
		}
		t.note(t.cases[k])
	}
	return nil
}

// touchRiding is touch by differences between summits.
func (p *Pool) touchRiding(x []float64, cases []audit.Case) ([]cut, error) {
	share := math.Sqrt(p.resolution() / p.gauge.Noise.Signal())
	cuts := make([]cut, len(cases))
next:
	for k, c := range cases {
		c, err := p.summit(x, c)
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
			readings, err := p.read(beside, []audit.Case{c})
			if err != nil {
				return nil, err
			}
			if readings[0].Failed {
				continue next
			}
			top, err := p.summit(beside, audit.Case{Y: c.Y, Sample: c.Sample, Value: readings[0].Value})
			if err != nil {
				return nil, err
			}
			slope[i] = (top.Value - c.Value) / (beside[i] - at)
		}
		cuts[k] = cut{At: slices.Clone(x), Slope: slope, Value: c.Value, Used: p.Steps}
	}
	return cuts, nil
}
