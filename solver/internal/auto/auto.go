// Package auto is the default method. It is several known methods, each a phase, and the
// rules by which one hands over to another. docs/auto.md has it as pseudocode.
//
// A phase takes a step and returns an [outcome]. It knows nothing of the others: [auto.next]
// alone chooses among them. A small run goes from the start to SQP, then to the descent if Φ is smooth or
// the bundle if not, and then to the check, which sends it back or ends it.
//
// So a new phase is a file beside descent.go with its state in [Shared], a constant with its name, a case in
// [auto.current], and an event that some phase returns and next answers. [auto.enter] hands over any cases.
//
// A run ends when a step returns a [run.Stop] as its error. Only one that follows an audit vouches for the point.
package auto

import (
	"errors"
	"fmt"
	"slices"

	"github.com/saddle/saddle/solver/internal/adversary"
	"github.com/saddle/saddle/solver/internal/archive"
	"github.com/saddle/saddle/solver/internal/eval"
	"github.com/saddle/saddle/solver/internal/run"
	"github.com/saddle/saddle/solver/internal/stepper"
)

// Options holds what only auto takes of a problem and its options.
type Options struct {
	Concave, WorstSample bool
	Starts               int
	Target               *float64
	// ReadsY is the number of queries in a forward gradient in y, on all samples.
	ReadsY int
}

// New returns the method.
func New(r *run.Run, o Options) run.Method {
	r.Est.Bounds, r.Est.SurviveCrashes = r.ImpliedBounds(), !r.StopOnFailure
	// Where low values are bad too, a concave output has its worst case at a corner.
	o.Concave = o.Concave && !r.Objective.Goal.Several() && termsOf(r)[0].Sign > 0
	m := newAuto(r, o)
	if (m.compares() || m.Listed != nil) && m.Survey.Needed() {
		r.Cache.Guard(m.Adversary.Reach(r.Y.Of(r.Start)))
	}
	return &starts{Current: m, r: r, options: o}
}

// auto is the method from one start.
type auto struct {
	*Shared
	Phase phase
	// Claim is what the check is to bear out.
	Claim claim
	// Rescued reports that the start had to be replaced.
	Rescued bool
	// Runaways counts the times that x has been brought back from one, and Brakes holds the cases that were the worst out there.
	Runaways int
	Brakes   []adversary.Case
	// Idle counts the steps since the last query.
	Idle  int
	Trend trend
}

func newAuto(r *run.Run, o Options) *auto { return &auto{Shared: newShared(r, o)} }

type phase int

const (
	choosing   phase = iota
	returning        // from a runaway, to the start
	retreating       // from an x where some case is +Inf
	inListed
	inOpening
	sketching
	inSQP
	inEpochs
	startingDescent
	inDescent
	inBundle
	checking
)

// phaseNames are those that package solver documents.
var phaseNames = [...]string{
	choosing: "start", returning: "start", retreating: "start", inListed: "listed values", inOpening: "opening", sketching: "sketch", inSQP: "models", inEpochs: "epochs",
	startingDescent: "start", inDescent: "descent", inBundle: "worst cases", checking: "audit",
}

// outcome is what a step has shown.
type outcome struct {
	event   event
	cases   []adversary.Case // with nonsmooth and worseCase: the cases at x, with their values; with z: cases to begin with
	verdict run.Stop         // with claimed
	z       []float64        // if not nil, the point to begin again from
}

type event int

const (
	unfinished   event = iota // the phase has more to do
	listedValues              // some of x may take only those
	modelsSuit                // there are few variables, or several outputs
	manySamples               // a whole gradient is dear, and a few samples say much
	dearSlopes                // a whole gradient is dear, so parts of one come first
	sampledMean               // f is a mean over many samples, or has noise to be averaged
	undecided                 // the phase is done, and cannot tell what suits f
	smooth                    // Φ is smooth here, for all that is known
	nonsmooth                 // Φ may have a kink here
	worseCase                 // some cases are worse than the run's own
	claimed                   // the phase has a reason to stop
	refuted                   // the check has found that reason wrong
	strayStart                // the first value was a stray
	betterStart               // the start fails or lies on a plateau, and another does not
	symmetric                 // x rests on a kink or a requirement, in a place that its start may have held it to
	infinite                  // a case is +Inf, at an x where others are not
	finiteStart               // an x has been found where none is known to be
	ranAway                   // x has run off, perhaps after the wrong case
)

// A run that makes so many steps on remembered values alone is in a circle, which no budget would end.
const mostIdle = 200

// step is the body of the loop that [run.Run.Drive] runs.
func (m *auto) step() error {
	m.useAll() // a phase may have left f on some of the samples
	queries := m.f.Queries()
	out, err := m.answerFaults(m.current())
	m.remember(out, err)
	if err != nil {
		return err
	}
	m.enter(m.next(out), out)
	m.r.Phase = m.phaseName()
	return m.watchForCircle(queries)
}

// answerFaults turns what has cut a step short into an outcome, where the run can go on from it.
func (m *auto) answerFaults(out outcome, err error) (outcome, error) {
	if failure, failed := errors.AsType[*eval.NonFiniteError](err); failed {
		out, err = m.rescuer().stepAround(failure)
	}
	if errors.Is(err, stepper.ErrUnbounded) {
		out, err = m.rescuer().runaway()
	}
	if err == nil && out.z == nil {
		err = m.climbAtStart()
	}
	if m.foundInfinite(err) {
		return outcome{event: infinite}, nil
	}
	return out, err
}

// remember records what a step has shown of the run's point, in case the run is cut short.
func (m *auto) remember(out outcome, err error) {
	if m.Phase == checking && (out.event == worseCase || m.Claim.By == inSQP && out.event == refuted) {
		m.Candidates.Later = nil // their screenings may have missed what the audit has found
	}
	m.noteCandidate(m.depth(err))
	if m.r.HasValue && (err == nil || m.Phase == inListed) { // there, one step can be a whole audit
		m.Trend.note(m.r.Value, m.r.Breach, m.f.Queries())
	}
}

func (m *auto) phaseName() string {
	if m.Phase == inSQP && !m.SQP.Modelling {
		return "differences"
	}
	return phaseNames[m.Phase]
}

// watchForCircle ends a run whose steps have long made no query. The latest began at a count of queries.
func (m *auto) watchForCircle(began int64) error {
	m.Idle++
	if m.f.Queries() > began {
		m.Idle = 0
	}
	if m.Idle > mostIdle {
		return m.giveUp("the run went in a circle")
	}
	return nil
}

// depth returns how far the phase that has just taken a step has searched y at the run's point.
func (m *auto) depth(err error) archive.Depth {
	switch {
	case m.Phase == inListed:
		return m.listedDepth()
	case m.worker() == inSQP && slices.Equal(m.SQP.X, m.x()):
		return m.SQP.Depth()
	case m.Phase == checking && err == nil, m.Phase == inBundle && m.Bundle.Screenings.Passed && slices.Equal(m.Bundle.X, m.x()):
		return archive.Climbed
	}
	return archive.Tried
}

// current takes a step in the current phase.
func (m *auto) current() (outcome, error) {
	switch m.Phase {
	case choosing:
		return startPhase{m.Shared}.step()
	case returning:
		return m.rescuer().comeBack()
	case retreating:
		return retreatPhase{m.Shared}.step()
	case inListed:
		return listedPhase{m.Shared}.step()
	case inOpening:
		return openingPhase{m.Shared}.step()
	case sketching:
		return sketchPhase{m.Shared}.step()
	case inSQP:
		return sqpPhase{m.Shared}.step()
	case inEpochs:
		return epochsPhase{m.Shared}.step()
	case startingDescent:
		return descentPhase{m.Shared}.start()
	case inDescent:
		return descentPhase{m.Shared}.step()
	case inBundle:
		return bundlePhase{m.Shared}.step()
	case checking:
		return checkPhase{m.Shared, m.Claim, m.rescuer()}.step()
	}
	return outcome{}, fmt.Errorf("auto has no phase %d", m.Phase)
}

// next chooses the phase that follows an outcome.
func (m *auto) next(out outcome) phase {
	switch out.event {
	case listedValues:
		return inListed
	case modelsSuit:
		return inSQP
	case manySamples:
		return inOpening
	case dearSlopes:
		return sketching
	case sampledMean:
		return inEpochs
	case smooth:
		return startingDescent
	case nonsmooth, worseCase:
		return inBundle
	case claimed:
		return checking
	case refuted:
		return m.Claim.By
	case undecided, strayStart, betterStart, finiteStart, symmetric:
		return choosing
	case infinite:
		return retreating
	case ranAway:
		return returning
	}
	if m.Phase == startingDescent {
		return inDescent
	}
	return m.Phase
}

// enter hands the next phase what the outcome holds for it.
func (m *auto) enter(next phase, out outcome) {
	switch {
	case out.z != nil:
		runaways, nudged := m.Runaways, m.Nudged || out.event == symmetric
		m.reset(out.z)
		m.Rescued, m.Runaways, m.Nudged = out.event == betterStart, runaways, nudged
		if out.cases != nil {
			m.r.Sample = out.cases[0].Sample
		}
		if out.event == ranAway {
			m.Runaways, m.Brakes = runaways+1, out.cases
		}
	case out.event == claimed:
		m.Claim = claim{out.verdict, m.worker()}
	case out.event == nonsmooth:
		bundlePhase{m.Shared}.begin(out.cases)
		if m.Phase == inSQP {
			m.Bundle.CountAsRebuilt()
		}
	case out.event == worseCase && m.worker() == inBundle:
		bundlePhase{m.Shared}.add(out.cases)
	case out.event == worseCase:
		bundlePhase{m.Shared}.begin(append(out.cases, m.top()))
	}
	m.Phase = next
}

// worker returns the phase that the run's point comes from: the current one, or the one that is being checked.
func (m *auto) worker() phase {
	switch m.Phase {
	case checking:
		return m.Claim.By
	case startingDescent:
		return inDescent
	}
	return m.Phase
}

func (m *auto) rescuer() rescuer {
	return rescuer{m.Shared, m.worker(), m.Rescued, m.Runaways, m.Brakes}
}

// reset begins again from a point, with nothing learned but the candidates.
func (m *auto) reset(z []float64) {
	old := *m.Shared
	*m = *newAuto(m.r, m.options)
	m.bar, m.Candidates = old.bar, old.Candidates
	m.r.Restart(z)
}
