package solver

import (
	"context"
	"errors"
	"fmt"
	"math"

	"github.com/saddle/saddle/solver/internal/eval"
	"github.com/saddle/saddle/solver/internal/support"
)

// CheckSupport tests p.Support against the objective. For each sample (256 of
// them for a stream) it changes every coordinate outside the support, at a
// random point near the start, and reports the first one that changes F.
//
// It makes two queries per sample, each in time proportional to all of x and y.
// It cannot see a coordinate that is read only far from the start.
func CheckSupport(ctx context.Context, p Problem) (err error) {
	defer func() {
		if err != nil {
			err = fmt.Errorf("solver: %w", err)
		}
	}()
	if p.Support == nil {
		return errors.New("the problem declares no supports")
	}
	r, _, err := newRunInUserUnits(ctx, p, Options{MaxQueries: math.MaxInt64})
	if err != nil {
		return err
	}
	defer r.Close()
	defer eval.Recover(&err)
	return support.Check(r)
}
