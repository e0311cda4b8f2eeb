package auto

import (
	"errors"
	"math"
	"slices"

	"github.com/saddle/saddle/solver/internal/adversary"
	"github.com/saddle/saddle/solver/internal/archive"
	"github.com/saddle/saddle/solver/internal/bundle"
	"github.com/saddle/saddle/solver/internal/descent"
	"github.com/saddle/saddle/solver/internal/differences"
	"github.com/saddle/saddle/solver/internal/epochs"
	"github.com/saddle/saddle/solver/internal/estimate"
	"github.com/saddle/saddle/solver/internal/listed"
	"github.com/saddle/saddle/solver/internal/objective"
	"github.com/saddle/saddle/solver/internal/opening"
	"github.com/saddle/saddle/solver/internal/run"
	"github.com/saddle/saddle/solver/internal/sketch"
	"github.com/saddle/saddle/solver/internal/sqp"
	"github.com/saddle/saddle/solver/internal/stepper"
)

// Shared is what the phases have in common: the run's point, its view of f, and the methods that
// they drive. Its exported fields are saved in checkpoints.
type Shared struct {
	// Batch, if not 0, selects the fixed batch that stands for a stream.
	Batch uint64
	// Home is the first x that had a value.
	Home []float64
	// AverageUntil, if not 0, is the count of queries at which unseeded noise has been
	// averaged enough. Unaveraged is the noise in one value, from before that.
	AverageUntil int64
	Unaveraged   float64
	// Beaten reports that an earlier start has done better, so that this one was not audited.
	Beaten bool
	// Polished reports that the bundle has had its turn to hand back to the descent.
	Polished bool
	// Nudged reports that x has been moved off a place of symmetry, which is done once.
	Nudged bool
	// Candidates outlasts a restart.
	Candidates archive.Candidates
	// ScreenedAt is the count of queries after the descent's last screening, and ScreeningCost what that took.
	ScreenedAt, ScreeningCost int64

	Diff      *differences.Differentiator
	Descent   *descent.Descent
	Opening   *opening.Opening
	Sketch    *sketch.Sketch
	Epochs    *epochs.Epochs
	Adversary *adversary.Adversary
	Bundle    *bundle.Bundle
	Survey    *adversary.Survey
	SQP       *sqp.SQP
	Listed    *listed.Search // nil unless some of x is listed

	r       *run.Run
	f       *objective.Func
	options Options
	// bar is the value that an earlier start has reached, or +Inf.
	bar float64
}

func newShared(r *run.Run, o Options) *Shared {
	m := &Shared{r: r, options: o, f: objective.New(r.Cache, r.Est, estimate.Samples{})}
	m.f.LookAhead(r.Lookahead)
	m.Diff = differences.New(m.f, r.Key)
	m.Descent = descent.New(m.Diff, r.X, r.Y, r.Key)
	m.Opening = opening.New(r, m.f, m.Descent)
	m.Sketch = sketch.New(r.X, r.Y, m.f, m.Diff)
	m.Epochs = epochs.New(r, m.f, m.Diff, m.Descent)
	problem := adversary.Problem{X: r.X, Y: r.Y, Concave: o.Concave, Population: r.Population, Reads: o.ReadsY}
	if o.WorstSample {
		problem.Scenarios = r.Population
	}
	m.Adversary = adversary.New(problem, m.f, &m.Descent.Ascent, bundle.Minimize, r.Key)
	m.Bundle = bundle.New(r.X, m.f, m.Diff, m.Adversary, r.Key)
	m.Survey = adversary.NewSurvey(m.Adversary, termsOf(r))
	m.SQP = sqp.New(r.X, termsOf(r), m.f, m.Survey, bundle.Minimize, r.Key)
	if x := r.Objective.Variables.X; x != nil && x.Lists() != nil {
		m.Listed = listed.New(x.Lists(), termsOf(r), m.f, m.Survey, bundle.Minimize, r.Key)
	}
	return m
}

// streamBatch is the size of the fixed batch that stands for a stream, or a vast sum,
// where steps must be taken against several worst cases.
const streamBatch = 1024

// useAll makes f the objective itself, or the nearest that can be had.
func (m *Shared) useAll() {
	if m.Batch != 0 || m.r.Population == 0 {
		m.f.Use(estimate.Draw(m.r.Population, streamBatch, m.Batch))
	} else {
		m.f.UseAll(m.r.Population)
	}
}

// evidence returns what all phases know alike.
func (m *Shared) evidence() run.Evidence {
	return run.Evidence{Stationarity: m.r.Stationarity, Progress: m.Diff.Noise.Progress, Size: math.Abs(m.r.Value), Noise: m.Diff.Noise.Typical()}
}

// lag bounds the error that a gap in y leaves in ∇Φ. In a noisy f, a gap below the
// noise cannot be seen.
func (m *Shared) lag(gap float64) float64 {
	if m.Diff.Noise.Noisy() {
		gap = max(gap, m.Diff.Noise.Typical())
	}
	return m.Descent.Lag(gap)
}

func (m *Shared) meetsTarget() bool {
	return m.options.Target != nil && m.r.HasValue && m.r.Breach == 0 && m.r.Value <= *m.options.Target
}

// x returns the run's x, and top its worst case.
func (m *Shared) x() []float64 { return m.r.X.Of(m.r.Z) }

func (m *Shared) top() adversary.Case {
	return adversary.Case{Y: slices.Clone(m.r.Y.Of(m.r.Z)), Sample: m.r.Sample, Value: m.r.Value}
}

// keep makes a case at x the run's point.
func (m *Shared) keep(x []float64, c adversary.Case) {
	r := m.r
	if m.Home == nil {
		m.Home = slices.Clone(x)
	}
	copy(r.X.Of(r.Z), x)
	r.Est.Workers.Copy(r.Y.Of(r.Z), c.Y)
	r.Sample, r.Value, r.HasValue = c.Sample, c.Value, true
}

func (m *Shared) caseOf(s objective.Observation) adversary.Case {
	return adversary.Case{Y: m.r.Y.Of(s.Z), Sample: s.Sample, Value: s.Value}
}

// bundleFits reports whether the bundle is worth trying on the mere suspicion of a kink. A problem with
// supports may have millions of variables, of which each query reads few.
func (m *Shared) bundleFits() bool {
	return !m.f.Sparse() || max(m.r.X.Len(), m.r.Y.Len()) <= bundle.MostDense
}

// summable reports whether f can be had on all its samples.
func (m *Shared) summable() bool { return m.r.Population > 0 && m.r.Population <= mostWhole }

// screeningEvery is the factor between the iterations at which y gets a screening.
const screeningEvery = 4

func (m *Shared) screeningIsDue() bool {
	n := m.r.Iterations
	for n > 0 && n%screeningEvery == 0 {
		n /= screeningEvery
	}
	return n == 1 && m.Adversary.Needed() && m.Adversary.Small()
}

// A case is worse than the top one beyond this multiple of the least gain that the bundle goes on for.
const worseGains = 2

func (m *Shared) slack() float64 { return float64(worseGains * m.Bundle.Negligible()) }

// giveUp ends a run that cannot vouch for its worst case.
func (m *Shared) giveUp(why string) error {
	m.r.Findings.Audit.Unchecked = why
	return run.Unverified
}

// claimOf makes an outcome of a reason to stop, which is yet to be checked. It passes on other errors.
func claimOf(err error) (outcome, error) {
	stop, isStop := errors.AsType[run.Stop](err)
	switch {
	case isStop && stop == run.Unbounded:
		return outcome{}, stepper.ErrUnbounded
	case !isStop || stop == run.OutOfTime:
		return outcome{}, err
	}
	return outcome{event: claimed, verdict: stop}, nil
}

// mostWhole is the largest sum that is used whole once worst cases compete.
const mostWhole = 1 << 20

// revalue leaves a batch for all the samples, and values some cases on those. The first is the run's own.
func (m *Shared) revalue(cases []adversary.Case) (outcome, error) {
	if m.Batch == 0 && !m.summable() {
		m.Batch = m.r.Key() | 1
	}
	m.useAll()
	m.Adversary.Focus(m.f, m.top())
	if err := m.Descent.Begin(m.r.Z); err != nil {
		return outcome{}, err
	}
	for k, c := range cases {
		m.Adversary.Focus(m.f, c)
		mean, err := m.f.Value(slices.Concat(m.x(), c.Y))
		if err != nil {
			return outcome{}, err
		}
		cases[k].Value = mean.Value
	}
	m.keep(m.x(), cases[0])
	adversary.Sort(cases)
	return outcome{event: worseCase, cases: cases}, nil
}
