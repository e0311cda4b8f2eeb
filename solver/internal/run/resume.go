package run

import (
	"errors"
	"fmt"
	"time"

	"github.com/saddle/saddle/solver/internal/checkpoint"
	"github.com/saddle/saddle/solver/internal/eval"
)

// Revision identifies the arithmetic of the methods. A journal can be replayed
// only by the code that wrote it, so a checkpoint of another revision resumes
// from its last good point instead. The constant is the digest that
// TestGoldenRevision computes: a change to the bits cannot leave it behind.
const Revision = "3aea482f35176e11-b3df882d"

// Saving says where and how often a run is saved.
type Saving struct {
	Path     string
	Every    time.Duration
	Identity checkpoint.Identity
	// Course names the settings that a journal depends on, beside the identity.
	Course string
	// PointOnly takes only the point from a file, whatever its revision.
	PointOnly bool
}

// Resume restores the run and its new method from the checkpoint, if there is
// one, and starts to save by the clock.
func (r *Run) Resume(m Method, s Saving) error {
	keeper, old, err := checkpoint.Open(s.Path, s.Identity, Revision+s.Course, len(r.Z))
	if err != nil {
		return err
	}
	switch {
	case old == nil:
		r.Est.Resume(eval.Journal{})
	case s.PointOnly || old.Revision != Revision+s.Course:
		r.Z, r.Iterations = old.Point, old.Iterations
		r.Est.Resume(eval.Journal{Queries: old.Journal.Total() + old.Branch.Queries})
		err = r.snapshot(m)
	default:
		r.Est.Resume(old.Journal)
		r.branch = old.Branch
		keeper.Note(old.Point, old.Iterations)
		if len(old.Journal.Snapshot) > 0 {
			err = r.Decode(old.Journal.Snapshot, m)
		}
	}
	if err != nil {
		return fmt.Errorf("checkpoint %s: %w", s.Path, err)
	}
	r.keeper = keeper
	r.notePoint()
	keeper.Start(s.Every, r.branch, r.Est.Save, r.cancel)
	return nil
}

func (r *Run) notePoint() {
	switch {
	case r.keeper == nil:
	case r.Kept != nil:
		r.keeper.Note(r.Kept, r.Iterations)
	default:
		r.keeper.Note(r.Z, r.Iterations)
	}
}

// snapshotIfDue is called between iterations, the only time that a method's state
// is whole.
func (r *Run) snapshotIfDue(m Method) error {
	if !r.Est.WantsSnapshot() {
		return nil
	}
	return r.snapshot(m)
}

func (r *Run) snapshot(m Method) error {
	snapshot, err := r.Encode(m)
	if err == nil {
		r.Est.SetSnapshot(snapshot)
	}
	return err
}

// Encode returns a snapshot of the run and its method.
func (r *Run) Encode(m Method) ([]byte, error) {
	return checkpoint.Snapshot(&r.State, r.Cache, m)
}

// Decode needs a new method: gob leaves out zero fields, so it must decode into
// zero values.
func (r *Run) Decode(snapshot []byte, m Method) error {
	r.State = State{}
	r.Cache.Reset()
	if err := checkpoint.Restore(snapshot, &r.State, r.Cache, m); err != nil {
		return fmt.Errorf("damaged: %w", err)
	}
	r.Cache.Failures.Last = r.Cache.Failures.Last.Reword(r.Objective.Variables)
	return nil
}

// lastSave follows the error, if any, that ended the run.
func (r *Run) lastSave(cause error) error {
	if r.keeper == nil {
		return nil
	}
	if _, broken := errors.AsType[*eval.BrokenError](cause); broken || eval.NonFinite(cause) {
		r.Est.ForgetFailures()
	}
	return r.keeper.Finish()
}
