// Package model stores a trained linear classifier, applies it, and measures it.
package model

import (
	"fmt"
	"math"
	"slices"

	"github.com/saddle/saddle/internal/classifier/dataset"
	"github.com/saddle/saddle/kernels"
)

// Model is a linear classifier, in the units of its training file. A row is in
// the positive class if its score, Weights·row + Bias, is above zero.
type Model struct {
	Weights []float64
	Bias    float64

	// Indices, if not nil, holds the feature of each weight, in rising order. The
	// other features have the weight 0.
	Indices []int32

	// Input reads a file into the features that Weights belong to.
	Input dataset.Schema
}

// A model lists a weight for every feature, which is the easiest form for other
// programs to read, unless it has more than fewFeatures and over mostPerWeight
// for each that was trained.
const (
	fewFeatures   = 10_000
	mostPerWeight = 10
)

// New returns the model that has these weights for the features at indices, which
// rise, and 0 for the rest.
func New(input dataset.Schema, indices []int32, weights []float64, bias float64) *Model {
	if input.Features > max(fewFeatures, mostPerWeight*len(indices)) {
		return &Model{Weights: weights, Bias: bias, Indices: append([]int32{}, indices...), Input: input}
	}
	m := &Model{Weights: make([]float64, input.Features), Bias: bias, Input: input}
	for k, j := range indices {
		m.Weights[j] = weights[k]
	}
	return m
}

// Scores returns the score of each row of a set that was read by m.Input.
func (m *Model) Scores(set *dataset.Set) ([]float64, error) {
	scores := make([]float64, len(set.Label))
	var known row
	for i := range scores {
		index, value := set.Row(i)
		if m.Indices != nil {
			known.narrow(index, value, m.Indices)
			index, value = known.places, known.values
		}
		scores[i] = kernels.SparseDot(index, value, m.Weights) + m.Bias
		if math.IsNaN(scores[i]) || math.IsInf(scores[i], 0) {
			return nil, fmt.Errorf("%s: line %d: the values are so large that the score overflows", set.Name, set.Line[i])
		}
	}
	return scores, nil
}

// row holds the values of a row that have a weight, and the places of those weights.
type row struct {
	places []int32
	values []float64
}

func (r *row) narrow(index []int32, value []float64, weighted []int32) {
	r.places, r.values = r.places[:0], r.values[:0]
	for k, j := range index {
		if place, found := slices.BinarySearch(weighted, j); found {
			r.places, r.values = append(r.places, int32(place)), append(r.values, value[k])
		}
	}
}
