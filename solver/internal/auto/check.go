package auto

import (
	"github.com/saddle/saddle/solver/internal/adversary"
	"github.com/saddle/saddle/solver/internal/archive"
	"github.com/saddle/saddle/solver/internal/objective"
	"github.com/saddle/saddle/solver/internal/run"
)

// claim is a reason to stop, and the phase that gave it.
type claim struct {
	Verdict run.Stop
	By      phase
}

// checkPhase stands between a claim and the end of the run. It polls x at a larger scale,
// and has y audited. It returns the verdict as an error if that holds.
type checkPhase struct {
	*Shared
	claim
	rescue rescuer
}

const (
	// The audit of a large problem adds at most this share to its queries. Where the whole
	// sum can be had too, batchShareOfAudit of that goes to a batch.
	auditShare, batchShareOfAudit = 0.4, 0.1
	// With the default tolerance, unseeded noise is averaged until the run has made this
	// many times the queries that took it down to the noise.
	averagingFactor = 200
)

func (m checkPhase) step() (out outcome, err error) {
	if z, err := m.nudge(); z != nil || err != nil {
		return outcome{event: symmetric, z: z, cases: []adversary.Case{m.top()}}, err
	}
	if m.By == inSQP {
		return sqpPhase{m.Shared}.check(m.Verdict)
	}
	known := []adversary.Case{m.top()}
	if m.By == inBundle {
		known = m.Adversary.Distinct(m.Bundle.Worst())
	}
	if m.pointByPoint() {
		if out, err = m.lookAround(known); err != nil || out.event != unfinished {
			return out, err
		}
	}
	var found adversary.Findings
	if m.Beaten = m.r.Value >= m.bar; !m.Beaten {
		if found, out, err = m.audit(known); err != nil || out.event != unfinished {
			m.creditAudit(found)
			return out, err
		}
	}
	if m.level() {
		if out, err = m.rescue.leavePlateau(); err != nil || out.event != unfinished {
			return out, err
		}
		if m.flat() {
			m.Verdict = run.Flat
		}
	}
	if m.averagingHelps() {
		m.Epochs.Unseeded, m.AverageUntil, m.Unaveraged = true, averagingFactor*m.f.Queries(), m.Diff.Noise.Typical()
		return outcome{event: sampledMean}, nil
	}
	return outcome{}, m.finish(known, found)
}

// creditAudit counts an audit that was cut short as a search of the point, if it got as far as an inspection does.
func (m *Shared) creditAudit(found adversary.Findings) {
	if _, inspection := m.Survey.InspectionCost(); found.Queries >= inspection && found.Worse == nil {
		m.noteCandidate(archive.Climbed)
	}
}

func (m checkPhase) pointByPoint() bool {
	return m.By == inBundle || m.By == inDescent && m.f.Pointwise()
}

// lookAround looks beside x for what the phase's slopes could not show.
func (m checkPhase) lookAround(known []adversary.Case) (outcome, error) {
	if m.Verdict != run.Target {
		if out, err := m.poll(); err != nil || out.event != unfinished {
			return out, err
		}
	}
	if moving, err := m.Adversary.NoticeMovingKink(m.x(), known); err != nil || !moving {
		return outcome{}, err
	}
	return outcome{event: nonsmooth, cases: known}, nil
}

func (m checkPhase) audit(known []adversary.Case) (found adversary.Findings, out outcome, err error) {
	switch {
	case m.pointByPoint() && m.SQP.Steps > 0:
		found, err = m.Survey.Challenge(m.x(), m.top(), known, adversary.Precision{Gap: m.slack(), Noise: m.Diff.Noise.Typical()}, auditShare)
	case m.pointByPoint():
		found, err = m.Adversary.Challenge(m.x(), m.top(), known, m.slack(), auditShare)
	default:
		found, out, err = m.auditSampled(known[0])
	}
	if out.event == unfinished && found.Worse != nil {
		out = outcome{event: worseCase, cases: found.Worse}
	}
	return found, out, err
}

// searchesOnBatch reports whether there are too many samples to search y on them all.
func (m checkPhase) searchesOnBatch() bool {
	n := m.r.Population
	return m.By != inBundle && (n == 0 || n > objective.FewSamples && m.Adversary.Small() && !m.f.Sparse())
}

// auditSampled is the audit of a mean over more than a few samples. It searches a
// batch in earnest; and then a finite sum as far as it can afford, since one rare
// sample may make a y the worst.
func (m checkPhase) auditSampled(top adversary.Case) (found adversary.Findings, out outcome, err error) {
	epochs, size := epochsPhase{m.Shared}, leastBatch
	if m.By == inEpochs {
		size = epochs.batchSize()
	}
	if m.By == inEpochs && m.Verdict == run.Target {
		if reached, err := epochs.confirmTarget(); err != nil || !reached {
			return found, outcome{event: refuted}, err
		}
	}
	if !m.Adversary.Needed() {
		return found, out, nil
	}
	share, finite := auditShare, m.summable()
	audit := func(top adversary.Case) (adversary.Findings, error) {
		return m.Adversary.Audit(m.x(), []adversary.Case{top}, m.slack(), share)
	}
	if m.searchesOnBatch() || !finite {
		if finite {
			share *= batchShareOfAudit
		}
		found, out, err = epochs.searchBatch(size, audit)
		found.Worse, found.Rivals, share = nil, nil, auditShare-share // their values are the batch's
		if err != nil || out.event != unfinished || !finite {
			return found, out, err
		}
	}

	m.useAll()
	if top.Value, err = m.Diff.Value(m.r.Z); err != nil {
		return found, out, err
	}
	whole, err := audit(top)
	whole.Queries, whole.Ascents = whole.Queries+found.Queries, whole.Ascents+found.Ascents
	switch {
	case err != nil || whole.Worse == nil || m.By != inEpochs:
	case m.Adversary.Rugged:
		out, err = m.revalue(append(whole.Worse, top))
	default: // the same hill, which the tolerance left unclimbed
		whole.Worse = nil
	}
	return whole, out, err
}

// averagingHelps reports whether the epochs can get below a noise that has stopped the
// run. They need a smooth Φ.
func (m checkPhase) averagingHelps() bool {
	r := m.r
	kink := m.By == inBundle && (m.Bundle.Pressed || m.Bundle.Kinked)
	isSmooth := !kink && !m.Adversary.Rugged && !m.options.WorstSample && r.Cache.Failures.Count == 0
	return r.Cache.Unseeded && m.Verdict == run.Precision && isSmooth && m.AverageUntil == 0 && m.By != inEpochs && m.Batch == 0 && m.options.Starts <= 1
}
