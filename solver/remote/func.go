package remote

import (
	"context"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/saddle/saddle/internal/relay"
	"github.com/saddle/saddle/solver/internal/problem"
	"github.com/saddle/saddle/solver/probe"
)

// Func makes a [probe.Pool] of a plain objective, for [Serve]. It may write to x
// and y, but must not keep them. A panic becomes an error.
type Func func(x, y []float64, sample uint64) float64

// Evaluate calls f at each probe in turn.
func (f Func) Evaluate(ctx context.Context, list probe.List, done func(i int, value float64)) error {
	if outputs := relay.Receive(list, done).Outputs; len(outputs) > 1 {
		return fmt.Errorf("the worker gives one value, but the problem has the outputs %s", strings.Join(outputs, ", "))
	}
	return problem.Local{F: func(x, y []float64, sample uint64, value []float64) error {
		value[0] = f(x, y, sample)
		return nil
	}}.Evaluate(ctx, list, done)
}

// Outputs is [Func] for a function that writes the outputs of these names, as a problem's
// Evaluate does. A run may ask for any of them, in any order.
func Outputs(names []string, evaluate func(x, y []float64, sample uint64, outputs []float64) error) probe.Pool {
	return outputsFunc{slices.Clone(names), evaluate}
}

type outputsFunc struct {
	names    []string
	evaluate func(x, y []float64, sample uint64, outputs []float64) error
}

func (f outputsFunc) Evaluate(ctx context.Context, list probe.List, done func(i int, value float64)) error {
	asked := relay.Receive(list, done).Outputs
	if asked == nil {
		return fmt.Errorf("the problem names no outputs, but the worker gives %s", strings.Join(f.names, ", "))
	}
	places := make([]int, len(asked))
	for k, name := range asked {
		if places[k] = slices.Index(f.names, name); places[k] < 0 {
			return fmt.Errorf("the worker has no output %q, only %s", name, strings.Join(f.names, ", "))
		}
	}
	return problem.Local{F: func(x, y []float64, sample uint64, outputs []float64) error {
		all := slices.Repeat([]float64{math.NaN()}, len(f.names))
		err := f.evaluate(x, y, sample, all)
		for k, at := range places {
			outputs[k] = all[at]
		}
		return err
	}}.Evaluate(ctx, list, done)
}
