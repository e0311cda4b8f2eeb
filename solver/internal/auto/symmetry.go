package auto

import (
	"cmp"
	"math"
	"slices"

	"github.com/saddle/saddle/solver/internal/adversary"
)

// This file breaks a symmetry. No straight move leaves a maximum that lies along a curved kink or
// requirement. A run gets to one only if f is even in some variable, which then stays where it began.

const (
	// A variable has not moved if it is within this share of its size from there. It is tested at probeShare.
	unmovedShare, probeShare = 1e-6, 0.01
	// f is even if the two sides differ by this share of their change. A nudge aims to change it by nudgeShare of itself.
	evenShare, nudgeShare = 1e-3, 1e-3
	// Beginning again may double the cost of a run, so it is for up to so many variables.
	mostNudged = 20
)

// nudge returns a point to begin again from, or nil.
func (m checkPhase) nudge() (z []float64, err error) {
	r := m.r
	held := m.By == inBundle && m.Bundle.Kinked || m.By == inSQP && m.SQP.Held()
	if !held || m.Nudged || !vouches(m.Verdict) || r.X.Len() < 2 || r.X.Len() > mostNudged {
		return nil, nil
	}
	for i, at := range m.x() {
		lo, hi := m.f.Bounds().Bounds(i)
		size, room := m.f.Bounds().Size(r.Z, i), min(at-lo, hi-at)
		if math.Abs(at-m.Home[i]) > unmovedShare*cmp.Or(math.Abs(m.Home[i]), size) || room < probeShare*size {
			continue
		}
		step := float64(probeShare * size)
		change, err := m.evenChange(i, step)
		if err != nil {
			return nil, err
		}
		if change > 0 {
			if z == nil {
				z = slices.Clone(r.Z)
			}
			z[i] += min(float64(step*math.Sqrt(nudgeShare/change)), room)
		}
	}
	if z != nil {
		r.X.Project(z)
	}
	return z, nil
}

// evenChange returns the largest relative change that a step in a variable makes in a term, or 0 unless it makes the same either way.
func (m checkPhase) evenChange(i int, step float64) (most float64, err error) {
	var runs []adversary.Run
	for _, move := range []float64{0, step, -step} {
		x := slices.Clone(m.x())
		x[i] += move
		m.r.X.Set.Project(x)
		runs = append(runs, adversary.Run{X: x, Y: m.top().Y, Sample: m.r.Sample})
	}
	if err := m.Survey.Read(runs); err != nil || slices.ContainsFunc(runs, adversary.Run.Failed) {
		return 0, err
	}
	for k, t := range termsOf(m.r) {
		here, up, down := runs[0].Outputs[t.Output], runs[1].Outputs[t.Output], runs[2].Outputs[t.Output]
		change := math.Abs(up - here)
		switch {
		case m.By == inSQP && !m.SQP.Standing.Binding[k]:
		case math.Abs(up-down) > evenShare*change:
			return 0, nil
		case change > 0:
			// An output that a requirement holds at zero has no size of its own.
			most = max(most, change/cmp.Or(max(math.Abs(here), math.Abs(m.r.Value)), change))
		}
	}
	return most, nil
}
