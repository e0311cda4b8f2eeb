package history

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"slices"
	"strings"
	"sync"

	"github.com/saddle/saddle/internal/relay"
	"github.com/saddle/saddle/solver/probe"
)

// Wrap returns a pool that answers what it can from the history. It asks pool for
// the rest, and records each outcome before it passes it on.
func (h *File) Wrap(pool probe.Pool) probe.Pool { return recorder{h, pool} }

type recorder struct {
	h    *File
	pool probe.Pool
}

func (r recorder) Evaluate(ctx context.Context, list probe.List, done func(i int, value float64)) error {
	asked := relay.Receive(list, done)
	rest := r.h.answer(asked)
	if rest.Len() == 0 {
		return nil
	}
	ctx, cancel := context.WithCancel(ctx)
	defer cancel()
	var (
		first   sync.Once
		unsaved error
	)
	record := func(i int, outputs []float64, failure string) {
		query := r.h.rowAt(rest, i)
		query.outputs, query.failure = outputs, failure
		if err := r.h.write(r.h.problem.cells(query)); err != nil {
			first.Do(func() { unsaved = err; cancel() })
		}
	}
	request := relay.Request{List: rest, Outputs: asked.Outputs, Answer: func(i int, outputs []float64) {
		record(i, outputs, "")
		asked.Answer(rest.places[i], outputs)
	}}
	if asked.Fail != nil {
		request.Fail = func(i int, cause error) {
			record(i, slices.Repeat([]float64{math.NaN()}, asked.Width()), oneLine(cause.Error()))
			asked.Fail(rest.places[i], cause)
		}
	}
	err := request.Send(ctx, r.pool)
	if unsaved != nil {
		return r.h.describe(unsaved)
	}
	return err
}

// rowAt returns the row of a probe, without its outcome.
func (h *File) rowAt(list probe.List, i int) row {
	r := row{point: make([]float64, len(h.problem.Names)), objective: h.objective}
	r.sample = list.Point(i, r.point[:h.problem.DimX], r.point[h.problem.DimX:])
	return r
}

// answer answers the probes that the history holds, and returns the others.
func (h *File) answer(list relay.Request) part {
	rest := part{List: list.List}
	for i := range list.Len() {
		query := h.rowAt(list, i)
		known, ok := h.recall(query.point, query.sample)
		switch {
		case ok && known.failure == "":
			list.Answer(i, known.outputs)
		case ok && list.Fail != nil:
			list.Fail(i, fmt.Errorf("%s (from the history)", known.failure))
		default:
			rest.places = append(rest.places, i)
			continue
		}
		h.reused.Queries++
		if !h.problem.succeeded(known) {
			h.reused.Failures++
		}
	}
	return rest
}

// part is some probes of a list.
type part struct {
	probe.List
	places []int
}

func (p part) Len() int { return len(p.places) }

func (p part) Point(i int, x, y []float64) uint64 { return p.List.Point(p.places[i], x, y) }

// Verify refuses a history that plainly holds the values of something else. It asks pool again for the first
// and the last query within the bounds that another objective, such as another command line, has left.
// It does so before this objective adds its first row, and whenever those rows are to be trusted.
func (h *File) Verify(ctx context.Context, pool probe.Pool) error {
	const changed = "it was written with another command line or template"
	if len(h.witnesses) == 0 || h.own > 0 && !h.problem.Trust {
		return nil
	}
	now, causes := make([][]float64, len(h.witnesses)), make([]error, len(h.witnesses))
	request := relay.Request{List: rows{h.witnesses, h.problem.DimX}, Outputs: h.problem.Goal.Outputs, Answer: func(i int, outputs []float64) { now[i] = slices.Clone(outputs) }}
	if request.Outputs != nil {
		request.Fail = func(i int, cause error) { causes[i] = cause }
	}
	if err := cmp.Or(request.Send(ctx, pool), cmp.Or(causes...)); err != nil {
		return h.describe(fmt.Errorf("%s, and one of its queries could not be compared: %w", changed, err))
	}
	for i, w := range h.witnesses {
		if !same(now[i], w.outputs) {
			then, now := strings.Trim(fmt.Sprint(w.outputs), "[]"), strings.Trim(fmt.Sprint(now[i]), "[]")
			return h.describe(fmt.Errorf("%s, and a query that gave %s then gives %s now; name another file", changed, then, now))
		}
	}
	return nil
}

// rows is a [probe.List] of stored queries.
type rows struct {
	rows []row
	dimX int
}

func (l rows) Len() int { return len(l.rows) }

func (l rows) Dims() (x, y int) { return l.dimX, len(l.rows[0].point) - l.dimX }

func (l rows) Point(i int, x, y []float64) uint64 {
	copy(x, l.rows[i].point)
	copy(y, l.rows[i].point[l.dimX:])
	return l.rows[i].sample
}
