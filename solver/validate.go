package solver

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"reflect"

	"github.com/saddle/saddle/solver/internal/bundle"
	"github.com/saddle/saddle/solver/internal/convex"
	"github.com/saddle/saddle/solver/internal/listed"
)

func (p *Problem) validate() error {
	forms := 0
	for _, set := range []bool{p.F != nil, p.Batch != nil, p.Evaluate != nil, p.Pool != nil} {
		if set {
			forms++
		}
	}
	switch {
	case forms == 0:
		return errors.New("the problem has no objective: set F, Batch, Evaluate or Pool")
	case forms > 1:
		return errors.New("the problem has more than one of F, Batch, Evaluate and Pool")
	case p.Sweep != nil && p.F == nil && p.Batch == nil:
		return errors.New("the problem has Sweep and Pool or Evaluate, but Sweep goes with F or Batch")
	case len(p.Outputs) > 0 && (p.F != nil || p.Batch != nil):
		return errors.New("the problem names its outputs, so it needs Evaluate or Pool")
	case len(p.Outputs) == 0 && p.Evaluate != nil:
		return errors.New("the problem has Evaluate, but Outputs names nothing for it to write")
	case len(p.X0) == 0:
		return errors.New("the start X0 is empty")
	case !convex.Finite(p.X0):
		return errors.New("the start X0 is not finite")
	case !convex.Finite(p.Y0):
		return errors.New("the start Y0 is not finite")
	case p.Samples < 0 && p.Samples != Online:
		return fmt.Errorf("the number of samples is %d; give 0, a count or Online", p.Samples)
	case p.WorstSample && p.Samples == Online:
		return errors.New("a stream has no worst sample; give a count of samples")
	case p.WorstSample && p.Samples > maxScenarios:
		return fmt.Errorf("there are %d scenarios, and the worst sample is limited to %d", p.Samples, maxScenarios)
	}
	return p.validateSets()
}

func (p *Problem) validateSets() error {
	if err := convex.Check(p.XSet, len(p.X0)); err != nil {
		return fmt.Errorf("XSet: %w", err)
	}
	if err := convex.Check(p.YSet, len(p.Y0)); err != nil {
		return fmt.Errorf("YSet: %w", err)
	}
	return nil
}

// validateGoal refuses several outputs where their worst cases cannot be kept apart.
func (s *posed) validateGoal(o Options) error {
	published := o.Method != autoMethod && o.Method != ""
	switch {
	case !s.goal.Several():
	case published && s.goal.HasRequirements():
		return fmt.Errorf("requirements need the auto method: %s runs as published, and its steps know only one value and the sets of x and y", o.Method)
	case published && cmp.Or(s.Samples, 1) != 1:
		return fmt.Errorf("the worst of several means needs the auto method: %s would take the mean of the worst", o.Method)
	case s.Samples == Online || s.Support != nil:
		return errors.New("requirements, and an objective of several outputs, need each output's whole mean: give a count of samples, and no supports")
	case len(s.X0) > bundle.MostDense:
		return fmt.Errorf("x has %d coordinates, and several outputs are limited to %d", len(s.X0), bundle.MostDense)
	}
	return nil
}

func (s *posed) validateLists(o Options) error {
	switch lists := s.variables.X.Lists(); {
	case lists == nil:
	case o.Method != autoMethod && o.Method != "":
		return fmt.Errorf("listed values need the auto method: %s runs as published, and its steps go between them", o.Method)
	case s.Samples == Online || s.Support != nil:
		return errors.New("listed values are compared by their whole means: give a count of samples, and no supports")
	case len(lists) > listed.MostVariables:
		return fmt.Errorf("x has %d coordinates, and with listed values it is limited to %d", len(lists), listed.MostVariables)
	}
	return nil
}

// maxScenarios bounds the memory that a search of them all takes.
const maxScenarios = 1_000_000

// maxWorkers is far above what goroutines in one process can make use of.
const maxWorkers = 1 << 16

// maxStarts bounds the memory that the starts take.
const maxStarts = 10_000

func (o *Options) validate(p Problem) error {
	published := o.Method != autoMethod && o.Method != ""
	switch {
	case o.Starts < 0 || o.Starts > maxStarts:
		return fmt.Errorf("the number of starts is %d, outside 0 to %d", o.Starts, maxStarts)
	case o.Lookahead < 0 || o.Lookahead > maxWorkers:
		return fmt.Errorf("the lookahead is %d, outside 0 to %d", o.Lookahead, maxWorkers)
	case o.Target != nil && !convex.Finite([]float64{*o.Target}):
		return fmt.Errorf("the target is %g; it must be finite", *o.Target)
	case published && (p.WorstSample || o.Starts > 1 || o.Target != nil || o.Lookahead > 1):
		return fmt.Errorf("the worst sample, starts, a target and a lookahead need the auto method; %s runs as published", o.Method)
	case o.MaxQueries < 0:
		return fmt.Errorf("MaxQueries is negative: %d", o.MaxQueries)
	case o.MaxTime < 0:
		return fmt.Errorf("MaxTime is negative: %v", o.MaxTime)
	case o.Workers < 0 || o.Workers > maxWorkers:
		return fmt.Errorf("the number of workers is %d, outside 0 to %d", o.Workers, maxWorkers)
	case !(o.Tolerance >= 0):
		return fmt.Errorf("the tolerance is %g; it must be 0 or more", o.Tolerance)
	case o.History.FromBest && o.History.Path == "":
		return errors.New("a start from the best point needs a history")
	case o.History.FromBest && o.Checkpoint.Path != "":
		return errors.New("a start from the best point moves the start, which a checkpoint fixes; the history alone loses no query")
	case o.Checkpoint.Every < 0:
		return fmt.Errorf("the time between checkpoints is negative: %v", o.Checkpoint.Every)
	}
	for _, f := range setFields("Params", reflect.ValueOf(o.Params)) {
		switch v := f.value; {
		case f.name == "Params.Iterations" && v.Int() > 0:
		case o.Method == autoMethod:
			return fmt.Errorf("%s is set, but the auto method sets its own constants; choose a published method such as zo-vrgda", f.name)
		case v.CanFloat() && (!(v.Float() > 0) || math.IsInf(v.Float(), 0)),
			v.CanInt() && v.Int() < 0 && f.name != "Params.Start.Epochs":
			return fmt.Errorf("%s is %v; it must be positive and finite, or 0 for the default", f.name, v)
		}
	}
	return nil
}

type field struct {
	name  string
	value reflect.Value
}

// setFields lists the fields of a struct that are not zero, nested ones too.
func setFields(name string, v reflect.Value) []field {
	if v.IsZero() {
		return nil
	}
	if v.Kind() != reflect.Struct {
		return []field{{name, v}}
	}
	var fields []field
	for f, value := range v.Fields() {
		fields = append(fields, setFields(name+"."+f.Name, value)...)
	}
	return fields
}
