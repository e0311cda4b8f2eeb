package main

import (
	"encoding/binary"
	"fmt"
	"math"
	"os"
	"slices"

	"github.com/saddle/saddle/kernels"
)

const (
	hidden  = 128 // ReLU units
	classes = 10
	samples = 200 // images; image s is of class s mod 10
)

// network is a classifier with one hidden layer, and the images on which it is attacked.
type network struct {
	inputs                 int
	w1, b1, w2, b2, images []float64 // w1 is inputs×hidden, and w2 is hidden×classes
}

func (n *network) image(s uint64) []float64 { return n.images[int(s)*n.inputs:][:n.inputs] }

// scores runs the network on rows of inputs. Each layer is one matrix product for all
// of them, which loads a weight once for many rows. A row's bits do not depend on the others.
func (n *network) scores(scores, units, inputs []float64) {
	rows := len(inputs) / n.inputs
	kernels.MatMul(units, inputs, n.w1, rows, hidden, n.inputs)
	addToRows(units, n.b1)
	kernels.Clamp(units, units, 0, math.Inf(1))
	kernels.MatMul(scores, units, n.w2, rows, classes, hidden)
	addToRows(scores, n.b2)
}

func addToRows(rows, bias []float64) {
	for row := range slices.Chunk(rows, len(bias)) {
		kernels.Add(row, row, bias)
	}
}

// accuracy returns the share of the images that get their class once x is added to them.
func (n *network) accuracy(x []float64) float64 {
	inputs, scores, right := slices.Clone(n.images), make([]float64, samples*classes), 0
	addToRows(inputs, x)
	n.scores(scores, make([]float64, samples*hidden), inputs)
	for s := range samples {
		if kernels.ArgMax(scores[s*classes:][:classes]) == s%classes {
			right++
		}
	}
	return float64(right) / samples
}

// load reads w1, b1, w2, b2 and the images, as little-endian float32.
func load(path string) (*network, error) {
	const perInput, fixed = hidden + samples, hidden + hidden*classes + classes
	data, err := os.ReadFile(path)
	if err != nil {
		return nil, err
	}
	inputs := (len(data)/4 - fixed) / perInput
	if inputs < 1 || len(data) != 4*(fixed+inputs*perInput) {
		return nil, fmt.Errorf("%s has %d bytes, but a network with D inputs has 4·(%d·D + %d)", path, len(data), perInput, fixed)
	}
	next := func(count int) []float64 {
		x := make([]float64, count)
		for i := range x {
			x[i], data = float64(math.Float32frombits(binary.LittleEndian.Uint32(data))), data[4:]
		}
		return x
	}
	return &network{inputs, next(inputs * hidden), next(hidden), next(hidden * classes), next(classes), next(samples * inputs)}, nil
}

// madeUp returns a network that needs no data. Each class is a random pattern, and an image is
// its pattern plus noise. The first layer is random, and the second scores how near the units
// are to those of each pattern.
func madeUp(inputs int) *network {
	const seed, contrast, noise = 1, 0.15, 0.1
	normal := func(count int, deviation float64, stream uint64) []float64 {
		x := make([]float64, count)
		kernels.Normal(x, seed, stream)
		kernels.Scale(deviation, x)
		return x
	}
	patterns := normal(classes*inputs, contrast, 0)
	n := &network{
		inputs: inputs, images: normal(samples*inputs, noise, 1),
		w1: normal(inputs*hidden, 1/math.Sqrt(float64(inputs)), 2), b1: make([]float64, hidden),
		w2: make([]float64, hidden*classes), b2: make([]float64, classes),
	}
	addToRows(n.images, patterns)
	units := make([]float64, classes*hidden)
	n.scores(make([]float64, classes*classes), units, patterns)
	for c := range classes {
		centre := units[c*hidden:][:hidden]
		n.b2[c] = -kernels.Dot(centre, centre) / 2
		for u, v := range centre {
			n.w2[u*classes+c] = v
		}
	}
	return n
}
