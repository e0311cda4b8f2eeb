package run

import (
	"context"
	"errors"

	"github.com/saddle/saddle/solver/internal/checkpoint"
	"github.com/saddle/saddle/solver/internal/eval"
)

// Method is an algorithm in progress. Its exported fields are its whole state,
// which checkpoints save; they start at zero.
type Method interface {
	// Step makes one iteration. It returns a [Stop] to end the run.
	Step() error
	// Conclude sets the run's point to the one to report.
	Conclude(Stop)
}

// Stop says why a run ended. As an error, it ends a run that has not failed.
type Stop string

func (s Stop) Error() string { return string(s) }

// The reasons to stop, which package solver documents.
const (
	GoOn            Stop = ""
	Converged       Stop = "converged"
	OutOfQueries    Stop = "max-queries"
	OutOfTime       Stop = "max-time"
	OutOfIterations Stop = "max-iterations"
	Precision       Stop = "precision"
	Target          Stop = "target"
	Unverified      Stop = "unverified"
	Infeasible      Stop = "infeasible"
	Flat            Stop = "flat"
	Unbounded       Stop = "unbounded"
	Diverged        Stop = "diverged"
	Canceled        Stop = "canceled"
	Failed          Stop = "failed"
)

// Drive runs a method to its end, and calls report at the start and after each
// iteration. Only Canceled and Failed come with an error.
func (r *Run) Drive(m Method, report func()) (Stop, error) {
	stop, err := r.classify(r.iterate(m, report))
	if saveErr := r.lastSave(err); saveErr != nil {
		stop, err = Failed, errors.Join(err, saveErr)
	}
	if v, verifies := m.(Verifier); verifies && stop == OutOfQueries {
		if cut := r.verify(v); cut != nil {
			stop, err = r.classify(cut)
		}
	}
	m.Conclude(stop)
	return stop, err
}

func (r *Run) iterate(m Method, report func()) (err error) {
	defer eval.Recover(&err)
	for {
		r.notePoint()
		report()
		if r.MaxIterations > 0 && r.Iterations >= r.MaxIterations {
			return OutOfIterations
		}
		if err := r.snapshotIfDue(m); err != nil {
			return err
		}
		r.holdBack(m)
		before := r.Iterations
		if err := m.Step(); err != nil {
			if r.Iterations > before {
				r.notePoint()
				report()
			}
			return err
		}
	}
}

// classify turns the error that ended the iterations into a stop reason, and
// the error, if any, for the caller.
func (r *Run) classify(err error) (Stop, error) {
	if stop, ok := errors.AsType[Stop](err); ok {
		return stop, nil
	}
	_, unsaved := errors.AsType[checkpoint.SaveError](err)
	switch {
	case errors.Is(err, eval.ErrBudget):
		return OutOfQueries, nil
	case unsaved || r.ctx.Err() == nil || !errors.Is(err, context.Cause(r.ctx)):
		return Failed, err
	case errors.Is(err, r.ctx.Err()):
		return Canceled, err
	}
	return Canceled, errors.Join(r.ctx.Err(), err)
}
