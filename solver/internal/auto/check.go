package auto

import (
	"slices"

	"github.com/saddle/saddle/solver/internal/audit"
	"github.com/saddle/saddle/solver/internal/run"
)

// This file holds the checks between a phase's verdict and the end of the run: a
// poll of x at a larger scale, and the audit of y.

// A case is worse than the top one beyond this multiple of the least gain that the pool
// goes on for.
const worseGains = 2

func (m *auto) slack() float64 { return float64(worseGains * m.Pool.Negligible()) }

// check returns the verdict if it holds, and otherwise sends the run back to work.
func (m *auto) check() error {
	r := m.r
	m.Phase = m.Checked
	pointByPoint := m.Phase == inPool || m.Phase == inDescent && m.f.Pointwise()
	if m.Verdict != run.Target && pointByPoint {
		if moved, err := m.poll(); err != nil || moved {
			return err
		}
	}
	known := []audit.Case{m.top()}
	if m.Phase == inPool {
		known = m.Auditor.Distinct(m.Pool.Worst())
	}
	if pointByPoint {
		riding, err := m.Pool.NoticeRiding(m.x(), known)
		if err != nil {
			return err
		}
		if riding {
			return m.beginPool(known...)
		}
	}
	var found audit.Findings
	if m.Beaten = r.Value >= m.bar; !m.Beaten {
		search, phase := m.audit, m.Phase
		if !pointByPoint {
			search = m.auditSampled
		}
		var err error
		if found, err = search(known); err != nil || m.Phase != phase || m.Verdict == run.GoOn {
			return err
		}
	}
	if found.Worse != nil {
		return m.contest(found.Worse)
	}
	if m.level() {
		if left, err := m.leavePlateau(); err != nil || left {
			return err
		}
		if m.flat() {
			m.Verdict = run.Flat
		}
	}
	if m.averagingHelps() {
		m.Phase, m.Epochs.Unseeded, m.AverageUntil = inEpochs, true, averagingFactor*m.f.Queries()
		m.Unaveraged = m.Gauge.Noise.Typical()
		return nil
	}
	return m.finish(known, found)
}

// The audit of a large problem adds at most this share to its queries.
const auditShare = 0.4

// audit tries the cheap ways to a worse case, and then searches.
func (m *auto) audit(known []audit.Case) (found audit.Findings, err error) {
	slack := m.slack()
	var starts []audit.Case
	if seen := m.r.Book.HighestAt(m.r.Z); seen.Z != nil && seen.Value > m.r.Value+slack {
		starts = append(starts, m.caseOf(seen))
	}
	worse, err := m.Auditor.Beating(m.x(), m.top(), starts, slack)
	if err != nil {
		return found, err
	}
	// These may be only a little higher, so the search goes on from them.
	past, err := m.Pool.ClimbPastKinks(m.x(), slices.Concat(worse, known)[0])
	worse = slices.Concat(past, worse)
	if err == nil && m.Auditor.Needed() && past == nil {
		found, err = m.Auditor.Audit(m.x(), slices.Concat(worse, known), slack, auditShare)
	}
	if len(worse) > 0 {
		found.Worse = append(found.Worse, worse...)
	}
	return found, err
}
