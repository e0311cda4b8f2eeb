package main

import (
	"encoding/binary"
	"fmt"
	"math"
	"os"
	"slices"

	"github.com/saddle/saddle/internal/testkit/publicdata"
	"github.com/saddle/saddle/kernels"
	"github.com/saddle/saddle/kernels/f32"
	"github.com/saddle/saddle/solver"
	"github.com/saddle/saddle/solver/probe"
)

// network is the problem of examples/attack, on a classifier of any shape. Image s is of class s mod classes.
//
//	F(x, y, s) = classes·y[class]·(the lead of the right class at image + x, or 0) − doubt·‖y − 1/classes‖²
type network struct {
	inputs, units, classes int
	w1, b1, w2, b2, images []float64 // w1 is inputs×units, and w2 is units×classes
	activate               func(units []float64)
	reach, doubt           float64

	// resting holds the first layer at each image.
	resting []float64
}

func rectify(units []float64) { kernels.Clamp(units, units, 0, math.Inf(1)) }

// digits reads one of the trained networks, in the format of examples/attack.
func digits(inputs int) (*network, error) {
	const units, classes, images = 128, 10, 200
	path, found := publicdata.Find(fmt.Sprintf("networks/digits-%d.f32", inputs))
	if !found {
		return nil, fmt.Errorf("there is no %s; set SADDLE_DATA to the data folder", path)
	}
	data, err := os.ReadFile(path)
	if err != nil {
		return nil, err
	}
	n := &network{inputs: inputs, units: units, classes: classes, activate: rectify, reach: 0.2, doubt: 5}
	sizes := []int{inputs * units, units, units * classes, classes, images * inputs}
	for k, part := range []*[]float64{&n.w1, &n.b1, &n.w2, &n.b2, &n.images} {
		stored := make([]float32, sizes[k])
		read, err := binary.Decode(data, binary.LittleEndian, stored)
		if err != nil {
			return nil, fmt.Errorf("%s: %w", path, err)
		}
		*part, data = converted[float64](stored), data[read:]
	}
	n.resting = n.firstLayer(n.images)
	addToRows(n.resting, n.b1)
	return n, nil
}

// heldOut returns a network on which nothing was tuned. It has 500 inputs of grey levels, 64 softplus units and 8 classes,
// and scores in the hundredths. Each class is a random pattern, and the second layer scores nearness to its units.
func heldOut() *network {
	const inputs, units, classes, images, contrast, noise, scoreScale = 500, 64, 8, 240, 60, 50, 1e-3
	normal := func(count int, deviation float64, stream uint64) []float64 {
		v := make([]float64, count)
		kernels.Normal(v, 11, stream)
		kernels.Scale(deviation, v)
		return v
	}
	n := &network{
		inputs: inputs, units: units, classes: classes, reach: 15, doubt: 0.002,
		activate: func(units []float64) { kernels.Softplus(units, units) },
		w1:       normal(inputs*units, 1/(contrast*math.Sqrt(inputs)), 0), b1: make([]float64, units),
		w2: make([]float64, units*classes), b2: make([]float64, classes), images: normal(images*inputs, noise, 1),
	}
	patterns := normal(classes*inputs, contrast, 2)
	addToRows(n.images, patterns)
	centres := n.firstLayer(patterns)
	n.activate(centres)
	for k, v := range centres {
		n.w2[k%units*classes+k/units] = scoreScale * v
		n.b2[k/units] -= scoreScale * v * v / 2
	}
	n.resting = n.firstLayer(n.images)
	return n
}

func converted[To, From float32 | float64](from []From) []To {
	to := make([]To, len(from))
	for i, v := range from {
		to[i] = To(v)
	}
	return to
}

func addToRows(rows, bias []float64) {
	for row := range slices.Chunk(rows, len(bias)) {
		kernels.Add(row, row, bias)
	}
}

func (n *network) samples() int { return len(n.images) / n.inputs }

// firstLayer returns rows of inputs times w1.
func (n *network) firstLayer(rows []float64) []float64 {
	units := make([]float64, len(rows)/n.inputs*n.units)
	kernels.MatMul(units, rows, n.w1, len(rows)/n.inputs, n.units, n.inputs)
	return units
}

// scores runs the network on a batch. The first layer is linear, so a probe that moves one coordinate adds one row of w1.
func (n *network) scores(b *probe.Batch) []float64 {
	var units []float64
	if b.XRows != nil {
		units = n.firstLayer(b.XRows)
	} else {
		units = slices.Repeat(n.firstLayer(b.X), b.Len())
	}
	for i, sample := range b.Samples {
		row := units[i*n.units:][:n.units]
		kernels.Add(row, row, n.resting[int(sample)*n.units:][:n.units])
		changes(b, i, func(j int, to float64) {
			if j < n.inputs {
				kernels.Axpy(to-b.X[j], n.w1[j*n.units:][:n.units], row)
			}
		})
	}
	n.activate(units)
	scores := make([]float64, b.Len()*n.classes)
	kernels.MatMul(scores, units, n.w2, b.Len(), n.classes, n.units)
	addToRows(scores, n.b2)
	return scores
}

// changes visits the coordinates that a probe sets.
func changes(b *probe.Batch, i int, visit func(coordinate int, to float64)) {
	if b.Start != nil {
		for k := b.Start[i]; k < b.Start[i+1]; k++ {
			visit(b.Index[k], b.Value[k])
		}
	}
}

// inFloat32 returns scores for a rectified network that computes in float32.
func (n *network) inFloat32() func(*probe.Batch) []float64 {
	w1, b1, w2, b2 := converted[float32](n.w1), converted[float32](n.b1), converted[float32](n.w2), converted[float32](n.b2)
	layer := func(in, w, bias []float32, rows int) []float32 {
		out := make([]float32, rows*len(bias))
		f32.MatMul(out, in, w, rows, len(bias), len(in)/rows)
		for row := range slices.Chunk(out, len(bias)) {
			f32.Add(row, row, bias)
		}
		return out
	}
	return func(b *probe.Batch) []float64 {
		inputs, y := make([]float64, b.Len()*n.inputs), make([]float64, n.classes)
		for i := range b.Len() {
			x := inputs[i*n.inputs:][:n.inputs]
			kernels.Add(x, x, n.images[int(b.Point(i, x, y))*n.inputs:][:n.inputs])
		}
		units := layer(converted[float32](inputs), w1, b1, b.Len())
		f32.Clamp(units, units, 0, float32(math.Inf(1)))
		return converted[float64](layer(units, w2, b2, b.Len()))
	}
}

// lead returns that of a sample's class among some scores, or 0. It overwrites them.
func (n *network) lead(scores []float64, sample int) float64 {
	class := sample % n.classes
	right := scores[class]
	scores[class] = math.Inf(-1)
	return max(right-slices.Max(scores), 0)
}

func (n *network) evenWeights() []float64 {
	return slices.Repeat([]float64{1 / float64(n.classes)}, n.classes)
}

// problem returns the attack, with the scores that a function gives.
func (n *network) problem(scores func(*probe.Batch) []float64) solver.Problem {
	even := n.evenWeights()
	return solver.Problem{
		Samples: n.samples(), X0: make([]float64, n.inputs), Y0: even, YSet: solver.Simplex(),
		XSet: solver.Box(slices.Repeat([]float64{-n.reach}, n.inputs), slices.Repeat([]float64{n.reach}, n.inputs)),
		Batch: func(b *probe.Batch, values []float64) error {
			z, y := scores(b), make([]float64, n.classes)
			for i, sample := range b.Samples {
				if copy(y, b.Y); b.YRows != nil {
					copy(y, b.YRows[i*n.classes:])
				}
				changes(b, i, func(j int, to float64) {
					if j >= n.inputs {
						y[j-n.inputs] = to
					}
				})
				lead := n.lead(z[i*n.classes:][:n.classes], int(sample))
				values[i] = float64(n.classes)*y[int(sample)%n.classes]*lead - n.doubt*kernels.SquaredDistance(y, even)
			}
			return nil
		},
	}
}

// phi returns the true worst case at x.
func (n *network) phi(x []float64) float64 {
	b := &probe.Batch{X: x}
	for s := range uint64(n.samples()) {
		b.Samples = append(b.Samples, s)
	}
	scores, leads, y := n.scores(b), make([]float64, n.classes), n.evenWeights()
	for s := range n.samples() {
		leads[s%n.classes] += n.lead(scores[s*n.classes:][:n.classes], s) * float64(n.classes) / float64(n.samples())
	}
	kernels.Axpy(1/(2*n.doubt), leads, y)
	solver.Simplex().Project(y)
	return kernels.Dot(y, leads) - n.doubt*kernels.SquaredDistance(y, n.evenWeights())
}
