package auto

import "github.com/saddle/saddle/solver/internal/adversary"

// sketchPhase steps on parts of the coordinates, once over x.
type sketchPhase struct{ *Shared }

func (m sketchPhase) step() (outcome, error) {
	r, s := m.r, m.Sketch
	if err := s.Step(); err != nil {
		return outcome{}, err
	}
	r.Iterations++
	m.keep(r.X.Of(s.Z), adversary.Case{Y: r.Y.Of(s.Z), Value: s.Value})
	if !s.Done && !m.meetsTarget() {
		return outcome{}, nil
	}
	return m.afterFirstSteps(), nil
}
