// Package analysis examines a fixed design: the worst case of each output, each tolerance's share
// in it, and the yield. It is a [run.Method], so it gets budgets, workers and checkpoints.
package analysis

import (
	"math"
	"slices"

	"github.com/saddle/saddle/solver/internal/adversary"
	"github.com/saddle/saddle/solver/internal/convex"
	"github.com/saddle/saddle/solver/internal/estimate"
	"github.com/saddle/saddle/solver/internal/eval"
	"github.com/saddle/saddle/solver/internal/objective"
	"github.com/saddle/saddle/solver/internal/problem"
	"github.com/saddle/saddle/solver/internal/run"
)

// Revision follows [run.Revision] in the checkpoint of an analysis. It is the digest that TestGoldenAnalysis computes.
const Revision = " analysis 456d6eef7b82"

// Run is a point with all its outputs.
type Run = adversary.Run

// Config says what to analyse. The run's goal must have no terms, so that the evaluator passes on every value.
type Config struct {
	// Goal has a term for every output. A term that is neither required nor of the objective cannot fail a run.
	Goal problem.Goal
	// Scenarios is 0 if f is the mean over the samples.
	Scenarios     int
	StopOnFailure bool
	// Units are drawn from Spread, for the yield.
	Units  int
	Spread Spread
}

// Analysis is the method. Its exported fields are its whole state.
type Analysis struct {
	Phase phase
	// Corners has the search of each scenario, and Terms the findings over all.
	Corners []*corners
	Terms   []Finding
	Yield   Yield
	// Failed holds the hashes of the points that had no value, and Gaps counts those that lie in y's set.
	Failed      map[uint64]bool
	Gaps        int
	LastFailure *eval.NonFiniteError
	// Search adds up the audits, and Queries the runs that looked for worst cases.
	Search  adversary.Findings
	Queries int64

	c Config
	r *run.Run
	f *objective.Func
}

// Finding is what is known of one term.
type Finding struct {
	Worst Run
	// Audited reports that the term has had the audit, as it is not monotone or y is in no box.
	Audited bool
}

type phase int

const (
	nominal phase = iota
	inCorners
	drawing
	auditing
	sharing
	finished
)

var phaseNames = [...]string{nominal: "start", inCorners: "worst cases", drawing: "yield", auditing: "audit", sharing: "shares", finished: ""}

// New returns the analysis of a run's start.
func New(r *run.Run, c Config) *Analysis {
	r.Est.Bounds, r.Est.SurviveCrashes = r.ImpliedBounds(), true
	a := &Analysis{c: c, r: r, f: objective.New(r.Cache, r.Est, estimate.Samples{})}
	a.f.UseAll(r.Population)
	return a
}

// Step implements [run.Method].
func (a *Analysis) Step() (err error) {
	a.attach()
	done, began, phase := true, a.f.Queries(), a.Phase
	switch phase {
	case nominal:
		err = a.runNominal()
	case inCorners:
		done, err = a.searchCorners()
	case drawing:
		done, err = a.drawUnits()
	case auditing:
		done, err = a.audit()
	case sharing:
		done, err = a.runShares()
	default:
		return a.verdict()
	}
	if phase != drawing {
		a.Queries += a.f.Queries() - began
	}
	if err != nil {
		return err
	}
	if a.r.Iterations++; done {
		a.Phase++
	}
	a.r.Phase = phaseNames[a.Phase]
	return nil
}

// Conclude implements [run.Method]. The run's point never moves.
func (a *Analysis) Conclude(run.Stop) { a.attach() }

// attach gives the searches what a checkpoint does not hold.
func (a *Analysis) attach() {
	box := a.box()
	for _, c := range a.Corners {
		c.terms, c.box = a.c.Goal.Terms, box
	}
}

func (a *Analysis) verdict() run.Stop {
	if a.Gaps > 0 {
		return run.Unverified
	}
	return run.Converged
}

// Searched reports whether the search for worst cases has ended.
func (a *Analysis) Searched() bool { return a.Phase > auditing }

// box returns the bounds of y if they are finite and all that there is to its set, and otherwise an open box.
func (a *Analysis) box() convex.Box {
	if box, ok := a.r.Y.Set.(convex.Box); ok && convex.Finite(box.Lo) && convex.Finite(box.Hi) {
		return box
	}
	return convex.Box{}
}

func (a *Analysis) at(y []float64, scenario int) Run {
	return Run{X: a.r.X.Of(a.r.Z), Y: y, Sample: uint64(scenario)}
}

// read sets the outputs of some runs, in one job.
func (a *Analysis) read(runs []Run) error {
	points := make([]estimate.Point, len(runs))
	for i, r := range runs {
		points[i] = estimate.Point{Z: slices.Concat(r.X, r.Y), Alone: a.c.Scenarios > 0, Sample: r.Sample}
	}
	readings, err := a.f.Read(points...)
	for i := 0; i < len(readings) && err == nil; i++ {
		runs[i], err = a.see(points[i], readings[i])
	}
	return err
}

// see takes in every reading, and returns its run. An infinite output is a value; NaN in one that counts is a failure.
func (a *Analysis) see(p estimate.Point, reading estimate.Reading) (Run, error) {
	r := a.at(a.r.Y.Of(p.Vector()), int(p.Sample))
	inSet := a.contains(r.Y)
	if !reading.Failed || !reading.Crashed && math.IsInf(reading.Value, 0) {
		r.Outputs = reading.Named()
	}
	if r.Failed() {
		return r, a.fail(r, a.r.Cache.Failures.Last, inSet)
	}
	for _, t := range a.c.Goal.Terms {
		if (t.Required || t.Objective) && math.IsNaN(r.Outputs[t.Output]) {
			r.Outputs = nil
			cause := a.c.Goal.Outputs[t.Output] + " is NaN"
			return r, a.fail(r, &eval.NonFiniteError{Value: math.NaN(), Sample: r.Sample, X: r.X, Y: r.Y, Cause: cause}, inSet)
		}
	}
	for k, t := range a.c.Goal.Terms {
		found := &a.Terms[k]
		if worst := valueOf(t, found.Worst); inSet && (valueOf(t, r) > worst || math.IsNaN(worst)) {
			found.Worst = r
		}
	}
	return r, nil
}

// projectionRounding is the share by which a projection may move a point of its set.
const projectionRounding = 1e-12

// contains reports whether y lies in its set. Units, and the differences in a set that is no box, may not.
func (a *Analysis) contains(y []float64) bool {
	if a.r.Y.Set == nil {
		return true
	}
	projected := slices.Clone(y)
	a.r.Y.Set.Project(projected)
	return convex.Distance(projected, y) <= projectionRounding*convex.Largest(y)
}

func (a *Analysis) fail(r Run, why *eval.NonFiniteError, inSet bool) error {
	if hash := hashOf(r.Y) + r.Sample; !a.Failed[hash] {
		if a.Failed == nil {
			a.Failed = map[uint64]bool{}
		}
		if a.Failed[hash] = true; inSet {
			a.Gaps++
		}
	}
	if a.LastFailure = why; a.c.StopOnFailure {
		return &eval.BrokenError{Why: "stopped at the first failure", Failure: a.Failure()}
	}
	return nil
}

// Failure describes the latest point that had no value, or is nil.
func (a *Analysis) Failure() *eval.NonFiniteError {
	return a.LastFailure.Reword(a.r.Objective.Variables)
}

func (a *Analysis) runNominal() error {
	a.Terms = make([]Finding, len(a.c.Goal.Terms))
	runs := make([]Run, max(a.c.Scenarios, 1))
	for s := range runs {
		runs[s] = a.at(a.r.Y.Of(a.r.Z), s)
	}
	if err := a.read(runs); err != nil {
		return err
	}
	if slices.ContainsFunc(runs, Run.Failed) {
		return &eval.BrokenError{Why: "the nominal design has no value", Failure: a.Failure(), NoStart: true}
	}
	for _, r := range runs {
		c := newCorners(r, len(a.Terms))
		if a.Corners = append(a.Corners, c); a.box().Open() {
			c.Stage = searched
		}
	}
	return nil
}

// searchCorners takes every scenario a step further, in one job.
func (a *Analysis) searchCorners() (done bool, err error) {
	var runs []Run
	asked := make([][]probe, len(a.Corners))
	for s, c := range a.Corners {
		asked[s] = c.next(a.r.Key)
		for _, p := range asked[s] {
			runs = append(runs, a.at(p.y, s))
		}
	}
	if err := a.read(runs); err != nil {
		return false, err
	}
	done = runs == nil
	for s, c := range a.Corners {
		c.take(asked[s], runs[:len(asked[s])])
		runs = runs[len(asked[s]):]
	}
	return done, nil
}
