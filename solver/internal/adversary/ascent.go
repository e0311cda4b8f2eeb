package adversary

import (
	"cmp"
	"math"
	"slices"

	"github.com/saddle/saddle/solver/internal/differences"
	"github.com/saddle/saddle/solver/internal/estimate"
	"github.com/saddle/saddle/solver/internal/linesearch"
	"github.com/saddle/saddle/solver/internal/objective"
	"github.com/saddle/saddle/solver/internal/quasi"
	"github.com/saddle/saddle/solver/internal/stepper"
)

// Ascent maximises f over y. Its model outlives a call, so after the first few it
// takes a step or two. Its exported fields are its whole state.
type Ascent struct {
	Planner stepper.Planner
	Horizon stepper.Horizon

	// Calls counts maximisations, and Contraction is the factor by which one of
	// their steps cuts the gap.
	Calls       int
	Contraction float64
}

// NewAscent returns an ascent that has learned nothing.
func NewAscent(y estimate.Block, g *differences.Differentiator) Ascent {
	return Ascent{Planner: stepper.New(y, g)}
}

// Begin returns f at z, on an objective that may have changed. The first value sets the horizon.
func (a *Ascent) Begin(z []float64) (float64, error) {
	g := a.Planner.Diff()
	value, err := g.Value(z)
	if err == nil && a.Horizon == (stepper.Horizon{}) {
		a.Horizon = stepper.NewHorizon(z, g.Noise.Magnitude)
	}
	return value, err
}

// Fork returns an ascent on another view of f, which knows what this one does.
func (a *Ascent) Fork(f *objective.Func) *Ascent {
	fork := *a
	fork.Planner = stepper.New(a.Planner.Block(), a.Planner.Diff().Fork(f))
	m := &a.Planner.Model
	fork.Planner.Model = quasi.Model{Stretch: m.Stretch, Steps: slices.Clone(m.Steps), Changes: slices.Clone(m.Changes)}
	return &fork
}

// Adopt takes over what a fork has learned.
func (a *Ascent) Adopt(fork *Ascent) {
	diff := a.Planner.Diff()
	diff.Adopt(fork.Planner.Diff(), a.Planner.Block())
	*a = *fork
	a.Planner.Use(diff)
}

// Distrust makes the next ascent measure its curvature and its rate again, as it
// must far from the last one.
func (a *Ascent) Distrust() {
	a.Contraction = 0
	a.Planner.Diff().Refit(a.Planner.Block())
}

// Forget also drops the model, which a kink may have spoilt.
func (a *Ascent) Forget() {
	a.Distrust()
	a.Planner.Model.Reset()
}

// From is [Ascent.Maximize] from a point whose value is not at hand.
func (a *Ascent) From(z []float64, goal Goal) (Summit, error) {
	value, err := a.Planner.Diff().Value(z)
	if err != nil {
		return Summit{Value: math.Inf(-1)}, err
	}
	return a.Maximize(z, value, goal)
}

// Goal says when an ascent may end. Its zero accuracies ask for the maximum,
// checked by a last gradient.
type Goal struct {
	// The gap that is left may be up to Gap, or this Share of the rise so far.
	Gap, Share float64
	// The ascent gives up once its value passes Limit.
	Limit float64
	// It also does after so many Steps, or Until this count of queries, unless
	// they are zero.
	Steps int
	Until int64
	// Next is the span whose differences will be wanted at the summit.
	Next estimate.Span
}

// Summit is the value that an ascent reached, and an estimate of the gap between
// it and the maximum.
type Summit struct{ Value, Gap float64 }

// Accuracy is the gap allowed in y, relative to the decrease in x. The relative
// error that it leaves in ∇Φ is about its square root.
const Accuracy = 1e-6

const (
	// An ascent makes at most so many rounds for each coordinate, and spareRounds more.
	roundsPerCoordinate, spareRounds = 10, 100
	// The rate of convergence seen so far vouches for a last step, in place of
	// another gradient. It is measured again in every so many calls.
	recheckEvery = 8
	// No step is believed to cut the gap by more than this.
	bestContraction = 1e-12
	// Within idleGap times the noise, an ascent ends after so many rounds that fail
	// to halve the gap.
	idleGap, maxIdleRounds = 10, 3

	// It also ends after so many steps that met a failed value, rather than creep up to an edge.
	mostBlocked = 6

	// SlackPerNoise is the multiple of the noise within which values are alike.
	SlackPerNoise = 4
	// TightSearch is the factor of the minimum within which a line search ends, if its trials cost a value each.
	TightSearch = 1.1
)

// Maximize moves the y of z, where f has the given value, towards its maximum.
// After an error, z and the summit are the best so far.
func (a *Ascent) Maximize(z []float64, value float64, goal Goal) (Summit, error) {
	p, g, top := &a.Planner, a.Planner.Diff(), Summit{Value: value}
	if p.Block().Len() == 0 {
		return top, nil
	}
	a.Calls++
	trusted := a.Calls%recheckEvery != 0 && a.Contraction > 0
	blocked, idle, least, lastGap, risen := 0, 0, math.Inf(1), 0.0, 0.0
	// Moves that are made together may cancel, but one at a time would take a gradient for each coordinate.
	escaping := 1
	rounds := cmp.Or(goal.Steps, roundsPerCoordinate*p.Block().Len()+spareRounds)
	for round := 0; round < rounds && top.Value <= goal.Limit && blocked < mostBlocked && g.Queries() < cmp.Or(goal.Until, math.MaxInt64); round++ {
		noise := g.Noise.Typical()
		biasMatters := max(goal.Gap, Accuracy*lastGap) < g.Noise.Contrast()*noise
		if err := g.Differentiate(p.Block(), z, biasMatters && (round > 0 || goal.Gap > 0)); err != nil {
			return top, err
		}
		top.Gap = p.Plan(z, nil, round > 0)
		if lastGap > 0 {
			rate := min(max(top.Gap/lastGap, bestContraction), 1)
			a.Contraction, trusted = max(rate, math.Sqrt(rate*a.Contraction)), true
		}
		if idle++; top.Gap < least/2 || top.Gap > idleGap*noise {
			idle, least = 0, min(top.Gap, least)
		}
		if level := top.Gap <= p.Floor() || idle > maxIdleRounds; level {
			if !p.Escape(z, escaping) {
				break
			}
			escaping = min(2*escaping, p.Block().Len())
			escaped, err := g.Value(z)
			if err != nil {
				p.Retreat(z)
				return top, err
			}
			top.Value, lastGap = escaped, 0
			continue
		}

		next := p.Block().Span
		if likelyLast := trusted && top.Gap*a.Contraction <= goal.Gap; likelyLast {
			next = goal.Next
		}
		step, err := a.climb(z, top.Value, next)
		if err != nil {
			return top, err
		}
		if math.IsInf(step.Highest, 1) {
			blocked++
		}
		if !step.Found {
			if len(p.Model.Steps) == 0 {
				break
			}
			p.Model.Reset()
			lastGap = 0
			continue
		}
		lastGap, risen, top.Value = top.Gap, risen+(-step.Value-top.Value), -step.Value
		if trusted {
			top.Gap *= a.Contraction
		}
		if top.Gap <= max(goal.Gap, goal.Share*risen) {
			break
		}
	}
	return top, nil
}

// climb searches −f along the planned step. Unless it finds one, z is unchanged.
func (a *Ascent) climb(z []float64, value float64, next estimate.Span) (linesearch.Result, error) {
	p, g := &a.Planner, a.Planner.Diff()
	magnitude := g.Noise.Magnitude
	step, err := linesearch.Search{
		Value: -value, Slope: p.Derivative(), Slack: SlackPerNoise * g.Noise.Typical(), Loose: TightSearch,
		Try: func(step, _ float64) (float64, error) {
			p.Place(z, step)
			return a.Horizon.Trial(g, z, -1)
		},
		Keep:  func() { magnitude = g.Noise.Magnitude },
		Width: g.Rungs(next), TryAll: a.Horizon.Ladder(p, z, next),
	}.Run()
	g.Noise.Magnitude = magnitude
	if step.Found {
		if p.Place(z, step.Step); !a.Horizon.Passed(g.Workers(), z, step.Value) {
			return step, nil
		}
		err = stepper.ErrUnbounded
	}
	p.Retreat(z)
	return linesearch.Result{Highest: step.Highest}, err
}
