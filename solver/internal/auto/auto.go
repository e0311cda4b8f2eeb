// Package auto is the default method: ZO-VRGDA with its constants measured instead
// of given. It decides which phase runs, and when it hands over; the phases are
// the packages sketch, descent, epochs, worstcase, poll and audit.
package auto

import (
	"errors"
	"math"
	"slices"

	"github.com/saddle/saddle/solver/internal/audit"
	"github.com/saddle/saddle/solver/internal/descent"
	"github.com/saddle/saddle/solver/internal/differences"
	"github.com/saddle/saddle/solver/internal/epochs"
	"github.com/saddle/saddle/solver/internal/estimate"
	"github.com/saddle/saddle/solver/internal/eval"
	"github.com/saddle/saddle/solver/internal/objective"
	"github.com/saddle/saddle/solver/internal/run"
	"github.com/saddle/saddle/solver/internal/sketch"
	"github.com/saddle/saddle/solver/internal/worstcase"
)

// Options holds what only auto takes of a problem and its options.
type Options struct {
	Concave, WorstSample bool
	Starts               int
	Target               *float64
	// ReadsY is the number of queries in a forward gradient in y, on all samples.
	ReadsY int
}

// auto is the method from one start.
type auto struct {
	Phase phase
	// Verdict is the reason to stop that the checks are to bear out, and Checked the
	// phase that gave it.
	Verdict run.Stop
	Checked phase
	// Batch, if not 0, selects the fixed batch that stands for a stream.
	Batch uint64
	// Home is the first x that had a value.
	Home []float64
	// Rescued reports that the start had to be replaced, and Restarts counts the
	// descents from a worse y of a problem too large for the pool.
	Rescued  bool
	Restarts int
	// RanAway reports that x has been brought back from a runaway.
	RanAway bool
	// AverageUntil, if not 0, is the count of queries at which unseeded noise has been
	// averaged enough.
	AverageUntil int64
	// Unaveraged is the noise in one value, from before that.
	Unaveraged float64
	// Idle counts the steps since the last query.
	Idle int
	// Beaten reports that an earlier start has done better, so that this one was not audited.
	Beaten bool
	// Polished reports that the pool has had its turn to hand back to the descent.
	Polished bool

	Gauge   *differences.Gauge
	Descent *descent.Descent
	Sketch  *sketch.Sketch
	Epochs  *epochs.Epochs
	Auditor *audit.Auditor
	Pool    *worstcase.Pool

	r       *run.Run
	f       *objective.Func
	options Options
	// bar is the value that an earlier start has reached, or +Inf.
	bar float64
}

type phase int

const (
	choosing phase = iota
	sketching
	inEpochs
	startingDescent
	inDescent
	inPool
	checking
)

// phaseNames are those that package solver documents.
var phaseNames = [...]string{choosing: "start", sketching: "sketch", inEpochs: "epochs", startingDescent: "start", inDescent: "descent", inPool: "worst cases", checking: "audit"}

// New returns the method.
func New(r *run.Run, o Options) run.Method {
	r.Est.Bounds, r.Est.SurviveCrashes = r.ImpliedBounds(), !r.StopOnFailure
	return &starts{Current: newAuto(r, o), r: r, options: o}
}

func newAuto(r *run.Run, o Options) *auto {
	m := &auto{r: r, options: o, f: objective.New(r.Book, r.Est, estimate.Samples{})}
	m.f.LookAhead(r.Lookahead)
	m.Gauge = differences.New(m.f, r.Key)
	m.Descent = descent.New(m.Gauge, r.X, r.Y, r.Key)
	m.Sketch = sketch.New(r.X, r.Y, m.f, m.Gauge)
	m.Epochs = epochs.New(r, m.f, m.Gauge, m.Descent)
	problem := audit.Problem{X: r.X, Y: r.Y, Concave: o.Concave, Reads: o.ReadsY}
	if o.WorstSample {
		problem.Scenarios = r.Population
	}
	m.Auditor = audit.New(problem, m.f, &m.Descent.Ascent, r.Key)
	m.Pool = worstcase.New(r.X, m.f, m.Gauge, m.Auditor, r.Key)
	return m
}

// A run that makes so many steps on remembered values alone is in a circle, which no budget
// would end.
const mostIdle = 200

func (m *auto) step() (err error) {
	m.useAll()
	queries := m.f.Queries()
	switch m.Phase {
	case choosing:
		err = m.choose()
	case sketching:
		err = m.stepInSketch()
	case inEpochs:
		err = m.epoch()
	case startingDescent:
		err = m.beginDescent()
	case inDescent:
		err = m.descend()
	case inPool:
		err = m.stepInPool()
	case checking:
		err = m.check()
	}
	if failure, failed := errors.AsType[*eval.NonFiniteError](err); failed {
		err = m.stepAround(failure)
	}
	if errors.Is(err, descent.ErrUnbounded) {
		err = m.unbounded()
	}
	if m.Idle++; m.f.Queries() > queries {
		m.Idle = 0
	}
	if err == nil && m.Idle > mostIdle {
		m.r.Findings.Audit.Unchecked = "the run went in a circle"
		err = run.Unverified
	}
	m.r.Phase = phaseNames[m.Phase]
	return err
}

// streamBatch is the size of the fixed batch that stands for a stream, or a vast sum,
// where steps must be taken against several worst cases.
const streamBatch = 1024

// useAll makes f the objective itself, or the nearest that can be had.
func (m *auto) useAll() {
	if m.Batch != 0 || m.r.Population == 0 {
		m.f.Use(estimate.Draw(m.r.Population, streamBatch, m.Batch))
	} else {
		m.f.UseAll(m.r.Population)
	}
}

// unseededShare is the share by which two values of one query differ if F has
// noise that its sample does not fix.
const unseededShare = 1e-9

func differ(a, b estimate.Mean) bool { return math.Abs(a.Value-b.Value) > unseededShare*b.Magnitude }

// choose picks the first phase. With declared supports a subsample would miss
// coordinates.
func (m *auto) choose() error {
	r := m.r
	if r.Y.Len() == 0 {
		m.Gauge.Coarsen() // with a y, a variable whose scale is unknown is likelier than a ripple
	}
	switch {
	case m.options.WorstSample:
		return m.beginScenarios()
	case m.sketchPays():
		return m.beginSketch()
	case m.f.Pointwise():
		return m.beginDescent()
	}
	var means [2]estimate.Mean
	if err := m.f.Retry(func() error { return r.Est.Means(means[:], [][]float64{r.Z, r.Z}, r.Draw(1)) }); err != nil {
		return err
	}
	m.Epochs.Unseeded = differ(means[1], means[0])
	r.Book.Unseeded = m.Epochs.Unseeded
	if r.Population > 0 && !m.Epochs.Unseeded && m.f.Sparse() {
		return m.beginDescent()
	}
	m.Phase = inEpochs
	return m.epoch()
}

// checkSeeded finds out whether F gives one value for one query, if it is noisy or its
// first value looks absurd beside the next. It reports whether that was a stray.
func (m *auto) checkSeeded(first estimate.Mean) (stray bool, err error) {
	book := m.r.Book
	if book.Unseeded || !m.Gauge.Noise.Noisy() && !book.Failures.Dwarfs(first.Magnitude) {
		return false, nil
	}
	second, err := m.f.Repeat(m.r.Z)
	if err != nil || second.Failed || !differ(first, second.Mean) {
		return false, err
	}
	third, err := m.f.Repeat(m.r.Z)
	if err != nil || third.Failed {
		return false, err
	}
	book.Clear()
	book.Unseeded = differ(second.Mean, third.Mean)
	return !book.Unseeded, nil
}

// evidence returns what all phases know alike.
func (m *auto) evidence() run.Evidence {
	return run.Evidence{Stationarity: m.r.Stationarity, Progress: m.Gauge.Noise.Progress, Size: math.Abs(m.r.Value), Noise: m.Gauge.Noise.Typical()}
}

// propose has a reason to stop checked by the next step. It passes on other errors.
func (m *auto) propose(err error) error {
	stop, isStop := errors.AsType[run.Stop](err)
	if isStop && stop == run.Unbounded {
		return descent.ErrUnbounded
	}
	if !isStop || stop == run.OutOfTime {
		return err
	}
	m.Verdict, m.Checked, m.Phase = stop, m.Phase, checking
	return nil
}

func (m *auto) meetsTarget() bool {
	return m.options.Target != nil && m.r.HasValue && m.r.Value <= *m.options.Target
}

// x returns the run's x, and top its worst case.
func (m *auto) x() []float64 { return m.r.X.Of(m.r.Z) }

func (m *auto) top() audit.Case {
	return audit.Case{Y: slices.Clone(m.r.Y.Of(m.r.Z)), Sample: m.r.Sample, Value: m.r.Value}
}

// keep makes a case at x the run's point.
func (m *auto) keep(x []float64, c audit.Case) {
	r := m.r
	if m.Home == nil {
		m.Home = slices.Clone(x)
	}
	copy(r.X.Of(r.Z), x)
	r.Est.Team.Copy(r.Y.Of(r.Z), c.Y)
	r.Sample, r.Value, r.HasValue = c.Sample, c.Value, true
}

func (m *auto) caseOf(s objective.Sighting) audit.Case {
	return audit.Case{Y: m.r.Y.Of(s.Z), Sample: s.Sample, Value: s.Value}
}
