package solver

import (
	"cmp"
	"context"
	"fmt"
	"reflect"
	"slices"

	"github.com/saddle/saddle/solver/internal/checkpoint"
	"github.com/saddle/saddle/solver/internal/eval"
	"github.com/saddle/saddle/solver/internal/problem"
	"github.com/saddle/saddle/solver/internal/published"
	"github.com/saddle/saddle/solver/internal/run"
	"github.com/saddle/saddle/solver/internal/support"
)

// This file hands a problem and its options to the packages that do the work.

// The default budget is the larger of defaultQueries and so many refreshes.
const defaultQueries, defaultRefreshes, mostQueries = 1e7, 100, 1e18

// newRun begins a run that the caller must close.
func newRun(ctx context.Context, p *posed, o Options) (r *run.Run, reads support.Summary, err error) {
	defer eval.Recover(&err)
	c := run.Config{
		Objective: eval.Objective{
			F: p.F, Batch: p.Batch, Pool: p.Pool, Sweep: p.Sweep, Support: p.Support,
			DimX: len(p.X0), DimY: len(p.Y0), Goal: p.goal, Variables: p.variables,
		},
		Start: slices.Concat(p.X0, p.Y0), XSet: p.XSet, YSet: p.YSet,
		Seed: o.Seed, Workers: o.Workers, Tolerance: o.Tolerance, StopOnFailure: o.StopOnFailure, Lookahead: o.Lookahead,
		MaxQueries: o.MaxQueries, MaxIterations: o.Params.Iterations, MaxTime: o.MaxTime,
	}
	if p.Samples != Online {
		c.Population = max(p.Samples, 1)
	}
	if reads, err = support.Summarize(c.Objective, c.Population); err != nil {
		return nil, reads, err
	}
	if o.MaxQueries == 0 && o.MaxTime == 0 {
		c.MaxQueries = int64(min(max(defaultQueries, defaultRefreshes*2*reads.Reads), mostQueries))
	}
	r, err = run.New(ctx, c)
	return r, reads, err
}

// newRunInUserUnits is newRun for work that is no search, and so has no use for scales.
func newRunInUserUnits(ctx context.Context, p Problem, o Options) (*run.Run, support.Summary, error) {
	if named := (&posed{Problem: p}); p.validateSets() == nil && named.describe(Options{}) == nil {
		p.Pool = problem.WithLegend(p.Pool, named.legend())
	}
	p.XVariables, p.YVariables, o.History = namesAlone(p.XVariables), namesAlone(p.YVariables), History{}
	s, err := pose(ctx, p, o)
	if err != nil {
		return nil, support.Summary{}, err
	}
	return newRun(ctx, s, o)
}

func namesAlone(variables []Variable) (named []Variable) {
	for _, v := range variables {
		named = append(named, Variable{Name: v.Name})
	}
	return named
}

func (p Params) constants() published.Params {
	return published.Params{
		StepX: p.StepX, StepY: p.StepY, RadiusX: p.RadiusX, RadiusY: p.RadiusY, BatchX: p.BatchX, BatchY: p.BatchY,
		InnerSteps: p.InnerSteps, Directions: p.Directions, RandomIterate: p.RandomIterate,
		RefreshEvery: p.RefreshEvery, RefreshBatch: p.RefreshBatch, RefreshRadius: p.RefreshRadius,
		Start: published.SARAHParams(p.Start), Momentum: published.MomentumParams(p.Momentum),
	}
}

// course describes the settings that change which queries a run makes, but not its
// problem. A checkpoint with another course is resumed from its point.
func course(p *posed, o Options) string {
	var text string
	if p.Concave && o.Method == autoMethod {
		text += " concave"
	}
	if o.Target != nil {
		text += fmt.Sprint(" target ", *o.Target)
	}
	return text
}

// identity describes the run to a checkpoint. Its keys and values are part of the
// file format.
func identity(r *run.Run, p *posed, o Options, reads support.Summary) checkpoint.Identity {
	id := checkpoint.Identity{
		"dimensions": fmt.Sprintf("%d+%d", len(p.X0), len(p.Y0)),
		"method":     o.Method,
		"samples":    fmt.Sprint(cmp.Or(p.Samples, 1)),
		"seed":       fmt.Sprint(o.Seed),
		"start":      checkpoint.Digest(p.X0, p.Y0),
		"x set":      checkpoint.DescribeSet(r.X.Set),
		"y set":      checkpoint.DescribeSet(r.Y.Set),
	}
	if p.goal.Outputs != nil {
		id["outputs"] = p.goal.Key()
	}
	o.Checkpoint.Key += p.variables.Key()
	if key := o.Checkpoint.aspect(); key != "" {
		id[checkpoint.Objective] = key
	}
	if p.Support != nil {
		id["supports"] = fmt.Sprintf("#%016x", reads.Hash)
	}
	if o.Tolerance != 0 {
		id["tolerance"] = fmt.Sprint(o.Tolerance)
	}
	if p.WorstSample {
		id["worst sample"] = "set"
	}
	if o.Starts > 1 {
		id["starts"] = fmt.Sprint(o.Starts)
	}
	if o.Lookahead > 1 {
		id["lookahead"] = fmt.Sprint(o.Lookahead)
	}
	o.Params.Iterations = 0 // a budget
	for _, f := range setFields("Params", reflect.ValueOf(o.Params)) {
		id[f.name] = fmt.Sprint(f.value)
	}
	return id
}

func (c Checkpoint) aspect() string {
	if c.Key == "" {
		return ""
	}
	return checkpoint.Hash([]byte(c.Key))
}

// HasKey reports whether the file at Path is a checkpoint that was saved under Key.
// It changes nothing; a missing or damaged file gives false.
func (c Checkpoint) HasKey() bool {
	file, err := checkpoint.Read(c.Path)
	return err == nil && file.Identity[checkpoint.Objective] == c.aspect()
}
