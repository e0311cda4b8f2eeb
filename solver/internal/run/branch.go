package run

import (
	"errors"

	"github.com/saddle/saddle/solver/internal/checkpoint"
	"github.com/saddle/saddle/solver/internal/eval"
	"github.com/saddle/saddle/solver/internal/objective"
)

// Verifier is a method that spends the end of a budget on checking its candidates. That is a branch off
// its course: the checkpoint is saved first, and a resumed run goes on as if there had been none.
type Verifier interface {
	// Reserve returns how many queries of a budget the next step is to leave for Verify.
	Reserve(budget int64) int64
	Verify() error
}

// Queries returns the values of F computed so far, those of earlier branches included.
func (r *Run) Queries() int64 { return r.Est.Queries() + r.branch.Queries }

// holdBack sets the budget of the next step.
func (r *Run) holdBack(m Method) {
	if v, verifies := m.(Verifier); verifies && r.MaxQueries > 0 {
		r.Est.SetBudget(r.MaxQueries - r.branch.Queries - v.Reserve(r.MaxQueries))
	}
}

// verify runs the branch, and adds its queries and readings to the checkpoint. So a second call
// with the same budget makes no queries, and has the same result.
func (r *Run) verify(v Verifier) error {
	var earlier objective.Memory
	if r.branch.Readings != nil {
		if err := checkpoint.Restore(r.branch.Readings, &earlier); err != nil {
			return err
		}
	}
	began, memory := r.Est.Queries(), r.Cache.Branch(earlier)
	r.Est.Branch(r.MaxQueries - r.branch.Queries)
	err := func() (err error) {
		defer eval.Recover(&err)
		return v.Verify()
	}()
	if made := r.Est.Queries() - began; r.keeper != nil && made > 0 {
		readings, saveErr := checkpoint.Snapshot(&memory)
		if saveErr == nil {
			saveErr = r.keeper.Amend(checkpoint.Branch{Queries: r.branch.Queries + made, Readings: readings})
		}
		if saveErr != nil {
			return saveErr
		}
	}
	if errors.Is(err, eval.ErrBudget) {
		return nil
	}
	return err
}
