// Package solver solves min-max problems from function values alone.
//
// [Solve] looks for a local minimum of Φ(x) = max over y of f(x, y), where f is the
// mean of F(x, y, sample). The default method needs no tuning, searches y for the
// true worst case, and copes with kinks, noise and failed values. It also takes
// several outputs, with requirements that hold in the worst case. The others want
// an f that is smooth and strongly concave in y. They are ZO-VRGDA (Xu, Wang,
// Liang and Poor, "Gradient Free Minimax Optimization: Variance Reduction and
// Faster Convergence") and its rivals, as published.
//
// Within one release, one seed gives one result, bit for bit, on every
// architecture, with any number of workers and across a checkpoint, provided
// that F does.
package solver

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/saddle/saddle/solver/internal/auto"
	"github.com/saddle/saddle/solver/internal/checkpoint"
	"github.com/saddle/saddle/solver/internal/eval"
	"github.com/saddle/saddle/solver/internal/published"
	"github.com/saddle/saddle/solver/internal/run"
	"github.com/saddle/saddle/solver/internal/support"
)

const autoMethod = "auto"

// Methods returns the names that [Options.Method] takes, the default first. A
// problem with no y also takes "zo-isarah".
func Methods() []string { return append([]string{autoMethod}, published.Names()...) }

func checkMethod(name string, hasY bool) error {
	switch {
	case name == published.Minimizer && hasY:
		return fmt.Errorf("method %q only minimises, but the problem has a y", name)
	case name != published.Minimizer && !slices.Contains(Methods(), name):
		return fmt.Errorf("unknown method %q; the methods are %s", name, strings.Join(Methods(), ", "))
	}
	return nil
}

func newMethod(r *run.Run, p *posed, o Options, reads support.Summary) run.Method {
	if o.Method != autoMethod {
		return published.New(o.Method, r, o.Params.constants())
	}
	if o.Target != nil {
		o.Target = new(p.goal.Restored(*o.Target))
	}
	return auto.New(r, auto.Options{Concave: p.Concave, WorstSample: p.WorstSample, Starts: o.Starts, Target: o.Target, ReadsY: reads.ReadsY})
}

// Solve solves a problem. A spent budget is a reason to stop, not an error. If
// ctx ends or the objective fails, Solve returns the last good point along with
// the error. An empty Y0 makes the problem a plain minimisation.
func Solve(ctx context.Context, p Problem, o Options) (Result, error) {
	o.Method = cmp.Or(o.Method, autoMethod)
	if err := checkMethod(o.Method, len(p.Y0) > 0); err != nil {
		return Result{Stop: StopFailed}, fmt.Errorf("solver: %w", err)
	}
	if o.Checkpoint.Path != "" {
		unlock, err := checkpoint.Lock(o.Checkpoint.Path)
		if err != nil {
			return Result{Stop: StopFailed}, fmt.Errorf("solver: %w", err)
		}
		defer unlock()
	}
	s, err := pose(ctx, p, o)
	if err != nil {
		return Result{Stop: StopFailed}, fmt.Errorf("solver: %w", err)
	}
	res, err := solve(ctx, s, o, false)
	if errors.Is(err, eval.ErrJournal) {
		// Other code wrote the checkpoint, in a way that its revision does not show.
		res, err = solve(ctx, s, o, true)
	}
	if unsaved := s.close(); unsaved != nil {
		err = errors.Join(err, unsaved)
	}
	if err != nil && res.Stop != StopCanceled {
		err = fmt.Errorf("solver: %w", err)
	}
	return res, err
}

// solve takes only the point from a checkpoint if pointOnly is set.
func solve(ctx context.Context, p *posed, o Options, pointOnly bool) (Result, error) {
	began := time.Now()
	r, reads, err := newRun(ctx, p, o)
	if err != nil {
		return Result{Stop: StopFailed}, err
	}
	defer r.Close()
	m := newMethod(r, p, o, reads)
	if c := o.Checkpoint; c.Path != "" {
		saving := run.Saving{Path: c.Path, Every: c.Every, Identity: identity(r, p, o, reads), Course: course(p, o), PointOnly: pointOnly}
		if err := r.Resume(m, saving); err != nil {
			return Result{Stop: StopFailed}, err
		}
	}
	stop, err := r.Drive(m, func() {
		if o.Progress != nil {
			o.Progress(progressOf(r, p, time.Since(began)))
		}
	})
	return resultOf(r, stop, p, o), err
}

// MinProblem is min over x of the mean of F. Its fields are those of [Problem].
type MinProblem struct {
	F       func(x []float64, sample uint64) float64
	X0      []float64
	Samples int
	XSet    Set
	Support func(sample uint64) []int
}

// Minimize solves a problem that has no y. For an objective that takes batches
// or runs elsewhere, call [Solve] with an empty Y0.
func Minimize(ctx context.Context, p MinProblem, o Options) (Result, error) {
	full := Problem{X0: p.X0, Samples: p.Samples, XSet: p.XSet}
	if p.F != nil {
		full.F = func(x, _ []float64, sample uint64) float64 { return p.F(x, sample) }
	}
	if p.Support != nil {
		full.Support = func(sample uint64) (x, y []int) { return p.Support(sample), nil }
	}
	return Solve(ctx, full, o)
}
