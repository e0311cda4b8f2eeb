package auto

import (
	"cmp"
	"errors"
	"slices"

	"github.com/saddle/saddle/solver/internal/adversary"
	"github.com/saddle/saddle/solver/internal/convex"
	"github.com/saddle/saddle/solver/internal/poll"
	"github.com/saddle/saddle/solver/internal/run"
	"github.com/saddle/saddle/solver/internal/stepper"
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
func (m checkPhase) poll() (out outcome, err error) {
	r := m.r
	if m.By == inBundle {
		moved, err := m.Bundle.Poll()
		if (bundlePhase{m.Shared}).keepPoint(); moved {
			out.event = refuted
		}
		return out, err
	}
	// The user's tolerance may leave a gain that the descent knows of.
	slack := m.slack() + float64(knownGains*m.Descent.Gain)
	everyAxis := r.Y.Len() == 0 || m.Diff.Noise.Noisy() || !m.options.Concave
	if !everyAxis {
		if everyAxis, err = m.Diff.Rippled(r.Z); err != nil {
			return out, err
		}
	}
	// Where one line shows f to be smooth, only the axes on which Φ is level, or
	// curves down, are in doubt.
	inDoubt := func(i int) bool {
		return everyAxis || m.Diff.Curvature[i] == 0 && m.Diff.Gradient[i] == 0 || m.Descent.Curvature(i) < 0
	}
	moves, err := poll.Lower(m.f, r.X, r.Z, r.Value, slack, inDoubt)
	if r.Y.Len() > 0 {
		moves = slices.DeleteFunc(moves, func(move poll.Move) bool {
			explained := float64(-m.Diff.Curvature[move.Coordinate] * move.Length * move.Length / 2)
			return !move.Joint() && r.Value-move.Value <= float64(unexplainedFall*explained) && m.Descent.Curvature(move.Coordinate) >= 0
		})
	}
	for _, move := range moves {
		if r.Y.Len() == 0 {
			move, err = poll.Follow(m.f, r.X, r.Z, move)
		}
		x := r.X.Of(move.Z)
		ends, climbErr := m.Adversary.Climb(x, []adversary.Case{{Y: r.Y.Of(move.Z), Value: move.Value}}, adversary.Goal{Gap: slack / 2, Limit: r.Value})
		if err = cmp.Or(err, climbErr); err != nil && !errors.Is(err, stepper.ErrUnbounded) {
			return out, err
		}
		if err == nil && ends[0].Value < r.Value-slack {
			m.Diff.Noise.Fell(r.Value - ends[0].Value)
			m.Diff.Coarsen()
			m.keep(x, ends[0])
			return outcome{event: smooth}, nil
		}
		err = nil
	}
	return out, err
}

// level reports whether x can move, and no move of it has ever changed f.
func (m checkPhase) level() bool {
	if m.By != inBundle && !m.f.Pointwise() || m.Verdict == run.Target {
		return false
	}
	free := false
	for i := range m.r.X.To {
		lo, hi := m.f.Bounds().Bounds(i)
		if free = free || lo < hi; m.r.Cache.Effect(i) {
			return false
		}
	}
	return free
}

// flat reports whether, beside a level x, no y changes f at the run's point.
func (m checkPhase) flat() bool {
	y := m.r.Y
	return convex.Largest(y.Of(m.Diff.Gradient)) == 0 && convex.Largest(y.Of(m.Diff.Curvature)) == 0 && !m.options.WorstSample
}
