package solver

import (
	"cmp"
	"context"
	"errors"
	"fmt"

	"github.com/saddle/saddle/internal/relay"
	"github.com/saddle/saddle/solver/internal/history"
	"github.com/saddle/saddle/solver/internal/problem"
	"github.com/saddle/saddle/solver/probe"
)

// Check refuses variables, outputs and requirements that make no sense, as [Solve] would.
// The problem needs no objective yet.
func (p Problem) Check() error {
	if err := p.validateSets(); err != nil {
		return err
	}
	return (&posed{Problem: p}).describe(Options{})
}

// posed is a problem in the method's units, and the way back to the user's.
type posed struct {
	Problem
	variables problem.Variables
	goal      problem.Goal
	history   *history.File // nil if there is none
	fromBest  bool
}

// pose checks a problem and its options, and opens its history. The caller must close the result.
func pose(ctx context.Context, p Problem, o Options) (*posed, error) {
	if err := errors.Join(p.validate(), o.validate(p)); err != nil {
		return nil, err
	}
	return poseValid(ctx, p, o)
}

// poseValid is pose after the first checks. It takes an empty x.
func poseValid(ctx context.Context, p Problem, o Options) (_ *posed, err error) {
	s := &posed{Problem: p}
	if err := s.describe(o); err != nil {
		return nil, err
	}
	s.Pool = problem.WithLegend(s.Pool, s.legend())
	if s.Evaluate != nil {
		s.Pool, s.Evaluate = problem.Local{F: s.Evaluate, Workers: o.Workers}, nil
	}
	if o.History.Path != "" {
		err = s.openHistory(o)
	}
	if err == nil {
		s.Pool, err = s.variables.Round(p.Pool, s.Pool)
	}
	if err == nil && s.history != nil {
		err = s.record(ctx, o)
	}
	if err != nil {
		return nil, errors.Join(err, s.close())
	}
	s.rescale()
	return s, nil
}

func (s *posed) describe(o Options) (err error) {
	side := func(letter string, variables []Variable, start []float64, set Set) (*problem.Side, error) {
		var described []problem.Variable
		for _, v := range variables {
			described = append(described, problem.Variable{Name: v.Name, Log: v.Log, Values: v.Values, Unordered: v.Unordered, Words: v.Words})
		}
		return problem.NewSide(letter, described, start, set)
	}
	if s.variables.X, err = side("x", s.XVariables, s.X0, s.XSet); err != nil {
		return err
	}
	if s.variables.Y, err = side("y", s.YVariables, s.Y0, s.YSet); err != nil {
		return err
	}
	var limits []problem.Requirement
	for _, r := range s.Require {
		limits = append(limits, r.limits)
	}
	if s.goal, err = problem.NewGoal(s.Outputs, s.Minimize, s.Maximize, limits); err != nil {
		return err
	}
	return cmp.Or(s.variables.Check(), s.validateGoal(o), s.validateLists(o))
}

func (s *posed) legend() *relay.Legend {
	return s.variables.Legend(s.Samples > 1 || s.Samples == Online)
}

// openHistory may move the start.
func (s *posed) openHistory(o Options) (err error) {
	dimX := len(s.X0)
	s.history, err = history.Open(o.History.Path, history.Problem{
		Names: s.variables.Names(), DimX: dimX, Goal: s.goal, Legend: s.legend(), Allows: s.variables.Allows,
		Objective: fmt.Sprintf("%s with %d in x", o.History.Key, dimX), Trust: o.History.Trust,
	})
	if err != nil || !o.History.FromBest {
		return err
	}
	best, err := s.history.Best(s.WorstSample)
	if s.fromBest = best != nil; !s.fromBest {
		return err
	}
	s.X0, s.Y0 = best[:dimX], best[dimX:]
	return s.describe(o)
}

// record puts the history between the run and its objective.
func (s *posed) record(ctx context.Context, o Options) error {
	if err := s.history.CheckDigits(s.variables.Continuous); err != nil {
		return err
	}
	pool := s.asPool(o.Workers)
	s.F, s.Batch, s.Sweep, s.Pool = nil, nil, nil, s.history.Wrap(pool)
	return s.history.Verify(ctx, pool)
}

func (s *posed) asPool(workers int) probe.Pool {
	f, batch := s.F, s.Batch
	if s.Pool != nil {
		return s.Pool
	}
	return problem.Local{Workers: workers, Fatal: true, F: func(x, y []float64, sample uint64, value []float64) error {
		if f == nil {
			return batch(&probe.Batch{X: x, Y: y, Samples: []uint64{sample}}, value)
		}
		value[0] = f(x, y, sample)
		return nil
	}}
}

// rescale turns the start, the sets and the objective into the method's units.
func (s *posed) rescale() {
	v := s.variables
	if !v.Scaled() {
		return
	}
	s.X0, s.XSet, s.Y0, s.YSet, s.Sweep = v.X.Start, v.X.Set, v.Y.Start, v.Y.Set, nil
	switch {
	case s.F != nil:
		s.F = v.F(s.F)
	case s.Batch != nil:
		s.Batch = v.Batch(s.Batch)
	default:
		s.Pool = v.Pool(s.Pool)
	}
}

func (s *posed) recalled() Recalled {
	if s.history == nil {
		return Recalled{}
	}
	reused := s.history.Reused()
	return Recalled{Queries: reused.Queries, Failures: reused.Failures, Start: s.fromBest, Foreign: reused.Foreign}
}

func (s *posed) close() error {
	if s.history == nil {
		return nil
	}
	return s.history.Close()
}
