package solver

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"slices"
	"time"

	"github.com/saddle/saddle/solver/internal/analysis"
	"github.com/saddle/saddle/solver/internal/checkpoint"
	"github.com/saddle/saddle/solver/internal/convex"
	"github.com/saddle/saddle/solver/internal/eval"
	"github.com/saddle/saddle/solver/internal/problem"
	"github.com/saddle/saddle/solver/internal/run"
)

// Analyze examines the fixed design X0, which may be empty. It finds each output's value at the
// nominal Y0, its worst case over y and the scenarios, and each coordinate's share in that. With
// [Options.Yield] it also estimates the share of units that meet every requirement.
//
// For outputs that are monotone in each of m coordinates of a box, that takes at most 10m + 30
// queries in each scenario, unless their worst corners alone are more. Any other output is audited as in [Solve].
//
// An output that is neither required nor maximised is worst where it is highest. Minimize and
// Maximize may both be set. An infinite output is a value like any other, and NaN is a failure.
// The options that steer a search of x are ignored. Errors and budgets are as in Solve.
func Analyze(ctx context.Context, p Problem, o Options) (Analysis, error) {
	res, err := analyze(ctx, p, o)
	if err != nil && res.Stop != StopCanceled {
		res.Stop, err = StopFailed, fmt.Errorf("solver: %w", err)
	}
	return res, err
}

// noBudget takes the place of the default budget, since an analysis ends by itself.
const noBudget = math.MaxInt64

func analyze(ctx context.Context, p Problem, given Options) (Analysis, error) {
	o := Options{
		Method: autoMethod, Seed: given.Seed, MaxQueries: given.MaxQueries, MaxTime: given.MaxTime, Workers: given.Workers,
		Progress: given.Progress, Checkpoint: given.Checkpoint, History: given.History,
	}
	o.History.FromBest = false
	c := analysis.Config{StopOnFailure: given.StopOnFailure, Units: given.Yield}
	if err := p.fix(o, &c); err != nil {
		return Analysis{}, err
	}
	o.MaxQueries = cmp.Or(o.MaxQueries, noBudget)
	if o.Checkpoint.Path != "" {
		unlock, err := checkpoint.Lock(o.Checkpoint.Path)
		if err != nil {
			return Analysis{}, err
		}
		defer unlock()
	}
	s, err := poseValid(ctx, p, o)
	if err != nil {
		return Analysis{}, err
	}
	s.goal = problem.Goal{Outputs: p.Outputs} // the analysis judges the outputs itself
	res, err := examine(ctx, s, o, c, false)
	if errors.Is(err, eval.ErrJournal) {
		res, err = examine(ctx, s, o, c, true)
	}
	if unsaved := s.close(); unsaved != nil {
		err = errors.Join(err, unsaved)
	}
	return res, err
}

// examine begins afresh, whatever a checkpoint holds, if afresh is set.
func examine(ctx context.Context, p *posed, o Options, c analysis.Config, afresh bool) (Analysis, error) {
	began := time.Now()
	r, reads, err := newRun(ctx, p, o)
	if err != nil {
		return Analysis{}, err
	}
	defer r.Close()
	a := analysis.New(r, c)
	if file := o.Checkpoint; file.Path != "" {
		id := identity(r, p, o, reads)
		id["method"], id["outputs"] = "analyze", fmt.Sprint(c.Goal.Outputs, c.Goal.Terms, c.Scenarios)
		if c.Units > 0 {
			id["yield"] = fmt.Sprint(c.Units, " units ", checkpoint.Digest(c.Spread.Sigma, slices.Concat(c.Spread.Bounds.Lo, c.Spread.Bounds.Hi)))
		}
		if err := r.Resume(a, run.Saving{Path: file.Path, Every: file.Every, Identity: id, Course: analysis.Revision, PointOnly: afresh}); err != nil {
			return Analysis{}, err
		}
	}
	stop, err := r.Drive(a, func() {
		if o.Progress != nil {
			o.Progress(analysisProgress(r, a, p, c.Goal, o, time.Since(began)))
		}
	})
	return analysisOf(r, a, p, c.Goal, stop), err
}

// sigmasSearched is how far a normal variable with no bound is searched.
const sigmasSearched = 3

// fix checks a problem, and turns it into the one that is posed for its analysis. It puts the rest into c.
func (p *Problem) fix(o Options, c *analysis.Config) (err error) {
	checked := *p
	checked.X0, checked.XSet = []float64{0}, nil // x may be empty, or too long to solve for
	switch err := errors.Join(checked.validate(), o.validate(checked)); {
	case err != nil:
		return err
	case !convex.Finite(p.X0):
		return errors.New("the design X0 is not finite")
	case p.Samples == Online:
		return errors.New("a stream has no exact value to analyse; give a count of samples")
	case c.Units < 0:
		return fmt.Errorf("the number of units for the yield is negative: %d", c.Units)
	case c.Units > 0 && len(p.Require) == 0:
		return errors.New("a yield needs a requirement to meet")
	case p.YVariables != nil && len(p.YVariables) != len(p.Y0), p.XVariables != nil && len(p.XVariables) != len(p.X0):
		return fmt.Errorf("x and y have %d and %d variables, but their starts have %d and %d numbers", len(p.XVariables), len(p.YVariables), len(p.X0), len(p.Y0))
	}
	if p.WorstSample {
		c.Scenarios = max(p.Samples, 1)
	}
	if c.Goal, err = p.analysisGoal(); err != nil {
		return err
	}
	// One output stands for the goal where the history needs one.
	p.Minimize, p.Maximize, p.Require = p.Outputs[:min(len(p.Outputs), 1)], nil, nil
	p.WorstSample, p.Support, p.Sweep = false, nil, nil
	return cmp.Or(p.fixDesign(), p.fixTolerances(c))
}

// analysisGoal returns a goal with a term for every output.
func (p *Problem) analysisGoal() (problem.Goal, error) {
	var limits []problem.Requirement
	for _, r := range p.Require {
		limits = append(limits, r.limits)
	}
	goal := problem.Goal{Outputs: p.Outputs}
	for _, part := range []struct {
		minimize, maximize []string
		limits             []problem.Requirement
	}{{minimize: p.Minimize}, {maximize: p.Maximize}, {limits: limits}} {
		if len(part.minimize)+len(part.maximize)+len(part.limits) == 0 {
			continue
		}
		g, err := problem.NewGoal(p.Outputs, part.minimize, part.maximize, part.limits)
		if err != nil {
			return goal, err
		}
		goal.Terms = append(goal.Terms, g.Terms...)
	}
	nothingWanted := goal.Terms == nil
	for k := range max(len(p.Outputs), 1) {
		if !slices.ContainsFunc(goal.Terms, func(t problem.Term) bool { return t.Output == k }) {
			goal.Terms = append(goal.Terms, problem.Term{Output: k, Sign: 1, Objective: nothingWanted})
		}
	}
	return goal, nil
}

// fixDesign frees x of its set and scales, so that it is run exactly as it is given.
func (p *Problem) fixDesign() error {
	p.XSet, p.XVariables = nil, slices.Clone(p.XVariables)
	for i := range p.XVariables {
		v := &p.XVariables[i]
		if v.Log = false; v.Values != nil && !slices.Contains(v.Values, p.X0[i]) {
			return fmt.Errorf("%s is %v, which is not one of its listed values", cmp.Or(v.Name, fmt.Sprint("x", i)), p.X0[i])
		}
	}
	return nil
}

// fixTolerances gives c the distribution of y, and y's normal variables the bounds that they lack.
func (p *Problem) fixTolerances(c *analysis.Config) error {
	stated, isBox := p.YSet.(convex.Box)
	isBox = isBox || p.YSet == nil
	m := len(p.Y0)
	c.Spread = analysis.Spread{Bounds: stated, Center: slices.Clone(p.Y0), Sigma: make([]float64, m)}
	stated.Project(c.Spread.Center)
	lo, hi := make([]float64, m), make([]float64, m)
	for i, center := range c.Spread.Center {
		var v Variable
		if p.YVariables != nil {
			v = p.YVariables[i]
		}
		name := cmp.Or(v.Name, fmt.Sprint("y", i))
		lo[i], hi[i] = stated.Bounds(i)
		if reach := float64(sigmasSearched * v.Sigma); v.Sigma > 0 {
			lo[i], hi[i] = finiteOr(lo[i], center-reach), finiteOr(hi[i], center+reach)
		}
		switch c.Spread.Sigma[i] = v.Sigma; {
		case !(v.Sigma >= 0) || math.IsInf(v.Sigma, 0):
			return fmt.Errorf("%s has the standard deviation %v; it must be positive and finite", name, v.Sigma)
		case !isBox && (v.Sigma > 0 || c.Units > 0):
			return errors.New("a yield, and a normal variable, need y within bounds, and in no other kind of set")
		case c.Units > 0 && math.IsInf(hi[i]-lo[i], 0):
			return fmt.Errorf("a yield needs a distribution for %s: give it both bounds, or make it normal", name)
		case v.Log && v.Sigma > 0 && !(c.Spread.Bounds.Lo != nil && c.Spread.Bounds.Lo[i] > 0):
			return fmt.Errorf("%s is normal and on a logarithmic scale, so it needs a positive lower bound", name)
		}
	}
	if !isBox || m == 0 {
		return nil
	}
	if p.YSet = Box(lo, hi); convex.Finite(lo) && convex.Finite(hi) {
		p.YVariables = slices.Clone(p.YVariables)
		for i := range p.YVariables {
			p.YVariables[i].Log = false // corners and units are in the user's own units
		}
	}
	return nil
}

func finiteOr(v, other float64) float64 {
	if math.IsInf(v, 0) {
		return other
	}
	return v
}
