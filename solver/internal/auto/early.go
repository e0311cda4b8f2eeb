package auto

import (
	"github.com/saddle/saddle/solver/internal/audit"
	"github.com/saddle/saddle/solver/internal/sketch"
)

// This file drives the sketch, which comes first where a whole gradient is dear.

// A sketch reads all samples for every probe, so it is for sums up to this size.
const mostSketchedSamples = 1024

func (m *auto) sketchPays() bool {
	r := m.r
	return r.X.Len() >= sketch.LeastVariables && r.Population > 0 && r.Population <= mostSketchedSamples && !m.f.Sparse() && r.Iterations == 0
}

func (m *auto) beginSketch() error {
	if began, err := m.begin(); !began {
		return err
	}
	m.Sketch.Begin(m.r.Z, m.r.Value, m.r.Key())
	m.Phase = sketching
	return nil
}

func (m *auto) stepInSketch() error {
	r, s := m.r, m.Sketch
	if err := s.Step(); err != nil {
		return err
	}
	r.Iterations++
	m.keep(r.X.Of(s.Z), audit.Case{Y: r.Y.Of(s.Z), Value: s.Value})
	if s.Done || m.meetsTarget() {
		// With no more samples than variables, no pilot is worth its checks.
		if m.Phase = startingDescent; !m.f.Pointwise() && r.Population > len(r.Z) {
			m.Phase = choosing
		}
	}
	return nil
}
