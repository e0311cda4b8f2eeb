// Package relay gives the three kinds of [probe.List] one form, for pools and their wrappers.
package relay

import (
	"context"
	"fmt"
	"strings"
	"sync/atomic"

	"github.com/saddle/saddle/solver/probe"
)

// Request is one call of a pool.
type Request struct {
	probe.List
	// Outputs is nil for a list that wants one unnamed value.
	Outputs []string
	// Answer takes a probe's outputs, and does not keep the slice.
	Answer func(i int, outputs []float64)
	// Fail is nil if the owner cannot go on without a value. It is set wherever Outputs is.
	Fail func(i int, cause error)
	// Legend may be nil.
	Legend *Legend
}

// Receive returns the request that the arguments of [probe.Pool.Evaluate] make.
func Receive(list probe.List, done func(i int, value float64)) Request {
	r := Request{List: list, Answer: func(i int, outputs []float64) { done(i, outputs[0]) }}
	if tolerant, ok := list.(probe.Tolerant); ok {
		r.Fail = tolerant.Fail
	}
	if sent, ok := list.(interface{ legend() *Legend }); ok {
		r.Legend = sent.legend()
	}
	if multi, ok := list.(probe.Multi); ok {
		r.Outputs, r.Answer = multi.Outputs(), multi.Done
	}
	return r
}

// Width returns how many numbers answer a probe.
func (r Request) Width() int { return max(len(r.Outputs), 1) }

// Send has a pool evaluate the request.
func (r Request) Send(ctx context.Context, pool probe.Pool) error {
	var list probe.List = plain{r.List, r.Legend}
	switch {
	case r.Outputs != nil:
		list = multi{tolerant{r}}
	case r.Fail != nil:
		list = tolerant{r}
	}
	if r.Width() == 1 {
		return pool.Evaluate(ctx, list, func(i int, value float64) { r.Answer(i, []float64{value}) })
	}
	var scalar atomic.Bool
	err := pool.Evaluate(ctx, list, func(int, float64) { scalar.Store(true) })
	if scalar.Load() {
		return fmt.Errorf("the pool gives one value for a query, but the problem has the outputs %s", strings.Join(r.Outputs, ", "))
	}
	return err
}

// Digits returns how a pool rounds the variables, which is not at all unless it is a [probe.Rounding].
func Digits(pool probe.Pool) (digits []probe.Digits, known bool) {
	if rounding, ok := pool.(probe.Rounding); ok {
		return rounding.Digits()
	}
	return nil, true
}

// plain hides any other methods of a list.
type plain struct {
	probe.List
	Legend *Legend
}

func (l plain) legend() *Legend { return l.Legend }

type tolerant struct{ Request }

func (l tolerant) legend() *Legend { return l.Legend }

func (l tolerant) Fail(i int, cause error) { l.Request.Fail(i, cause) }

type multi struct{ tolerant }

func (l multi) Outputs() []string { return l.Request.Outputs }

func (l multi) Done(i int, outputs []float64) {
	if len(outputs) != l.Width() {
		l.Fail(i, fmt.Errorf("the pool gave %d numbers for the outputs %s", len(outputs), strings.Join(l.Outputs(), ", ")))
		return
	}
	l.Answer(i, outputs)
}
