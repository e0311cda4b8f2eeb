package problem

import (
	"context"
	"errors"
	"fmt"
	"math"
	"sync"
	"sync/atomic"

	"github.com/saddle/saddle/internal/relay"
	"github.com/saddle/saddle/solver/probe"
)

// Local is a [probe.Pool] of a function in this process.
type Local struct {
	// F writes the outputs of a query, which begin as NaN. An error fails that query, unless Fatal is set.
	F       func(x, y []float64, sample uint64, outputs []float64) error
	Fatal   bool
	Workers int
}

// Evaluate implements [probe.Pool]. With one worker, F runs on the calling goroutine. A panic becomes an error.
func (l Local) Evaluate(ctx context.Context, list probe.List, done func(i int, value float64)) error {
	ctx, cancel := context.WithCancelCause(ctx)
	defer cancel(nil)
	var (
		request = relay.Receive(list, done)
		next    atomic.Int64
		others  sync.WaitGroup
	)
	work := func() {
		err := errors.New("the objective ended its goroutine")
		defer func() {
			if p := recover(); p != nil {
				err = Panicked("the objective panicked", p)
			}
			if err != nil {
				cancel(err)
			}
		}()
		err = l.take(ctx, request, &next)
	}
	for range min(l.Workers, list.Len()) - 1 {
		others.Go(work)
	}
	work()
	others.Wait()
	return context.Cause(ctx)
}

func (l Local) take(ctx context.Context, request relay.Request, next *atomic.Int64) error {
	nx, ny := request.Dims()
	x, y, outputs := make([]float64, nx), make([]float64, ny), make([]float64, request.Width())
	for i := int(next.Add(1)) - 1; i < request.Len() && ctx.Err() == nil; i = int(next.Add(1)) - 1 {
		for k := range outputs {
			outputs[k] = math.NaN()
		}
		switch err := l.F(x, y, request.Point(i, x, y), outputs); {
		case err == nil:
			request.Answer(i, outputs)
		case request.Fail == nil || l.Fatal:
			return fmt.Errorf("the objective failed: %w", err)
		default:
			request.Fail(i, err)
		}
	}
	return nil
}

// Panicked turns a recovered value into an error, which wraps it if it is one.
func Panicked(what string, p any) error {
	if err, ok := p.(error); ok {
		return fmt.Errorf("%s: %w", what, err)
	}
	return fmt.Errorf("%s: %v", what, p)
}
