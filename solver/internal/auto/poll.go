package auto

import (
	"cmp"
	"errors"
	"slices"

	"github.com/saddle/saddle/solver/internal/audit"
	"github.com/saddle/saddle/solver/internal/constraint"
	"github.com/saddle/saddle/solver/internal/descent"
	"github.com/saddle/saddle/solver/internal/poll"
	"github.com/saddle/saddle/solver/internal/run"
)

// This file polls x at a larger scale, and reads what that shows.

const (
	// In a min-max problem f may fall along an axis while Φ does not. A move is tried
	// if it falls by this multiple of what the curvature at the point explains.
	unexplainedFall = 2
	// It must beat this multiple of the gain that the descent still promises.
	knownGains = 4
)

// poll goes to a lower point at a larger scale, if there is one.
func (m *auto) poll() (moved bool, err error) {
	r := m.r
	if m.Phase == inPool {
		moved, err = m.Pool.Poll()
		m.keep(m.Pool.X, m.Pool.Top())
		return moved, err
	}
	// The user's tolerance may leave a gain that the descent knows of.
	slack := m.slack() + float64(knownGains*m.Descent.Gain)
	everyAxis := r.Y.Len() == 0 || m.Gauge.Noise.Noisy() || !m.options.Concave
	if !everyAxis {
		if everyAxis, err = m.Gauge.Rippled(r.Z); err != nil {
			return false, err
		}
	}
	// Where one line shows f to be smooth, only the axes on which Φ is level, or
	// curves down, are in doubt.
	inDoubt := func(i int) bool {
		return everyAxis || m.Gauge.Curvature[i] == 0 && m.Gauge.Gradient[i] == 0 || m.Descent.Curvature(i) < 0
	}
	moves, err := poll.Lower(m.f, r.X, r.Z, r.Value, slack, inDoubt)
	if r.Y.Len() > 0 {
		moves = slices.DeleteFunc(moves, func(move poll.Move) bool {
			explained := float64(-m.Gauge.Curvature[move.Coordinate] * move.Length * move.Length / 2)
			return r.Value-move.Value <= float64(unexplainedFall*explained) && m.Descent.Curvature(move.Coordinate) >= 0
		})
	}
	for _, move := range moves {
		if r.Y.Len() == 0 {
			move, err = poll.Follow(m.f, r.X, r.Z, move)
		}
		x := r.X.Of(move.Z)
		ends, climbErr := m.Auditor.Climb(x, []audit.Case{{Y: r.Y.Of(move.Z), Value: move.Value}}, descent.Goal{Gap: slack / 2, Limit: r.Value})
		if err = cmp.Or(err, climbErr); err != nil && !errors.Is(err, descent.ErrUnbounded) {
			return false, err
		}
		if err == nil && ends[0].Value < r.Value-slack {
			m.Gauge.Noise.Fell(r.Value - ends[0].Value)
			m.Gauge.Coarsen()
			m.keep(x, ends[0])
			m.Phase = startingDescent
			return true, nil
		}
		err = nil
	}
	return false, err
}

// level reports whether x can move, and no move of it has ever changed f.
func (m *auto) level() bool {
	if m.Phase != inPool && !m.f.Pointwise() || m.Verdict == run.Target {
		return false
	}
	free := false
	for i := range m.r.X.To {
		lo, hi := m.f.Bounds().Bounds(i)
		if free = free || lo < hi; m.r.Book.Effect(i) {
			return false
		}
	}
	return free
}

// flat reports whether, beside a level x, no y changes f at the run's point.
func (m *auto) flat() bool {
	y := m.r.Y
	return constraint.Largest(y.Of(m.Gauge.Gradient)) == 0 && constraint.Largest(y.Of(m.Gauge.Curvature)) == 0 && !m.options.WorstSample
}
