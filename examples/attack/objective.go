package main

import (
	"math"
	"slices"
	"sync"

	"github.com/saddle/saddle/kernels"
	"github.com/saddle/saddle/solver/probe"
)

const (
	// doubt is the adversary's price for leaving even weights on the classes.
	doubt = 5
	// blockRows is how many probes go through the network together: enough for a
	// product to run at full speed, and few enough to stay in the cache.
	blockRows = 48
)

// attack is the objective. It sees nothing of the model but its scores.
type attack struct {
	*network
	// model sets the scores of rows of inputs, with units as its working memory.
	model func(scores, units, inputs []float64)
	// Batch is called by several workers at once, and should not allocate.
	workspaces sync.Pool
}

type workspace struct{ inputs, units, scores, weights []float64 }

func newAttack(n *network) *attack {
	return &attack{n, n.scores, sync.Pool{New: func() any {
		rows := func(length int) []float64 { return make([]float64, blockRows*length) }
		return &workspace{rows(n.inputs), rows(hidden), rows(classes), rows(classes)}
	}}}
}

// batch writes the inputs of a block of probes side by side, and runs the model once on them all.
func (a *attack) batch(b *probe.Batch, values []float64) error {
	w := a.workspaces.Get().(*workspace)
	defer a.workspaces.Put(w)
	for first := 0; first < len(values); first += blockRows {
		rows := min(blockRows, len(values)-first)
		for i := range rows {
			x := w.inputs[i*a.inputs:][:a.inputs]
			sample := b.Point(first+i, x, w.weights[i*classes:][:classes])
			kernels.Add(x, x, a.image(sample))
		}
		a.model(w.scores[:rows*classes], w.units[:rows*hidden], w.inputs[:rows*a.inputs])
		for i := range rows {
			values[first+i] = loss(w.scores[i*classes:][:classes], w.weights[i*classes:][:classes], int(b.Samples[first+i]%classes))
		}
	}
	return nil
}

// loss is the lead of the right class, by its weight, less the adversary's price. It overwrites scores.
func loss(scores, weights []float64, class int) float64 {
	right, price := scores[class], 0.0
	scores[class] = math.Inf(-1)
	for _, w := range weights {
		price += (w - 1.0/classes) * (w - 1.0/classes)
	}
	return classes*weights[class]*max(right-slices.Max(scores), 0) - doubt*price
}
