package run

import (
	"github.com/saddle/saddle/solver/internal/archive"
	"github.com/saddle/saddle/solver/internal/objective"
)

// Findings is what a method has to report beside its point. Package solver
// documents the fields.
type Findings struct {
	Cases    []objective.Case
	Audit    Audit
	NoEffect []int
	Noise    float64
	Kink     bool
	// Start is nil if the start has no value.
	Start   *archive.Score
	Gaining bool
	Listed  string
}

// Audit says how far y was checked.
type Audit struct {
	Done            bool
	Queries         int64
	Ascents, Maxima int
	Unchecked       string
}
