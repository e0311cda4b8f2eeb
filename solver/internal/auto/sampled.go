package auto

import (
	"errors"
	"math"
	"slices"
	"sync"

	"github.com/saddle/saddle/solver/internal/audit"
	"github.com/saddle/saddle/solver/internal/descent"
	"github.com/saddle/saddle/solver/internal/objective"
	"github.com/saddle/saddle/solver/internal/run"
)

// This file drives the epochs, and audits y where there are too many samples to
// search on all of them.

const (
	// y is searched on this many times the pilot's samples, and at least leastBatch.
	batchPerPilot, leastBatch = 4, 16
	// So many other maxima of the batch are compared with the run's y on fresh
	// samples, and one is harmless if it is lower by so many standard errors.
	mostRivals, standardErrors = 4, 3
	// The whole of a sum of up to this size is used once worst cases compete.
	mostWhole = 1 << 20
	// A target is checked on so many batches of a stream.
	targetBatches = 8
)

// With the default tolerance, unseeded noise is averaged until the run has made this
// many times the queries that took it down to the noise.
const averagingFactor = 200

// averagingHelps reports whether the epochs can get below a noise that has stopped the
// run. They need a smooth Φ.
func (m *auto) averagingHelps() bool {
	r := m.r
	kink := m.Phase == inPool && (m.Pool.Pressed || m.Pool.Kinked)
	smooth := !kink && !m.Auditor.Rugged && !m.options.WorstSample && r.Book.Failures.Count == 0
	return r.Book.Unseeded && m.Verdict == run.Precision && smooth && m.AverageUntil == 0 && m.Phase != inEpochs && m.Batch == 0 && m.options.Starts <= 1
}

func (m *auto) epoch() error {
	r := m.r
	if m.AverageUntil > 0 && r.Tolerance == 0 && m.f.Queries() > m.AverageUntil {
		return m.propose(run.Precision)
	}
	before := r.Iterations
	err := m.Epochs.Step()
	r.HasValue = r.HasValue || !math.IsInf(r.Stationarity, 0)
	switch {
	case err != nil:
		return m.propose(err)
	case m.Epochs.Outgrown:
		m.Phase = startingDescent
	case m.meetsTarget() && r.Iterations > before:
		return m.propose(run.Target)
	case r.Iterations > before && m.glanceIsDue() && !r.Book.Unseeded && !m.summable():
		_, err = m.searchSampled(func(top audit.Case) (audit.Findings, error) { return m.Auditor.Glance(m.x(), top, m.slack()) })
	}
	return err
}

// batchShareOfAudit is the part of an audit's allowance that goes to the batch, where
// the whole sum can be had too.
const batchShareOfAudit = 0.1

// summable reports whether f can be had on all its samples.
func (m *auto) summable() bool { return m.r.Population > 0 && m.r.Population <= mostWhole }

// searchesOnBatch reports whether there are too many samples to search y on them all.
func (m *auto) searchesOnBatch() bool {
	n := m.r.Population
	return m.Phase != inPool && (n == 0 || n > objective.FewSamples && m.Auditor.Small() && !m.f.Sparse())
}

// auditSampled is the audit of a mean over more than a few samples. It searches a
// batch in earnest; and then a finite sum as far as it can afford, since one rare
// sample may make a y the worst.
func (m *auto) auditSampled(known []audit.Case) (found audit.Findings, err error) {
	if m.Phase == inEpochs && m.Verdict == run.Target {
		if reached, err := m.confirmTarget(); err != nil || !reached {
			m.Verdict = run.GoOn
			return found, err
		}
	}
	if !m.Auditor.Needed() {
		return found, nil
	}
	phase, share, finite := m.Phase, auditShare, m.summable()
	if m.searchesOnBatch() || !finite {
		if finite {
			share *= batchShareOfAudit
		}
		found, err = m.searchSampled(func(top audit.Case) (audit.Findings, error) {
			return m.Auditor.Audit(m.x(), []audit.Case{top}, m.slack(), share)
		})
		found.Worse, found.Rivals, share = nil, nil, auditShare-share // their values are the batch's
		if err != nil || m.Phase != phase || !finite {
			return found, err
		}
	}

	m.useAll()
	top := known[0]
	if top.Value, err = m.Gauge.Value(m.r.Z); err != nil {
		return found, err
	}
	whole, err := m.Auditor.Audit(m.x(), []audit.Case{top}, m.slack(), share)
	whole.Queries, whole.Ascents = whole.Queries+found.Queries, whole.Ascents+found.Ascents
	if err != nil || whole.Worse == nil || m.Phase != inEpochs {
		return whole, err
	}
	if !m.Auditor.Rugged { // the same hill, which the tolerance left unclimbed
		whole.Worse = nil
		return whole, nil
	}
	return whole, m.poolOnAll(append(whole.Worse, top))
}

// climbOnBatch makes f the mean over a fresh batch, and ascends on that.
func (m *auto) climbOnBatch(size int) (from float64, top audit.Case, err error) {
	m.f.Use(m.r.Draw(size))
	if top.Value, err = m.Gauge.Value(m.r.Z); err != nil {
		return 0, top, err
	}
	top.Y = m.top().Y
	ends, err := m.Auditor.Climb(m.x(), []audit.Case{top}, descent.Goal{Share: batchShare, Steps: batchSteps, Limit: math.Inf(1)})
	return top.Value, ends[0], err
}

// An ascent on a batch ends with this share of its rise to go, or after so many steps.
const batchShare, batchSteps = 1e-4, 8

// confirmTarget reports whether the value is within the target with its errors added.
func (m *auto) confirmTarget() (bool, error) {
	var sum, squares float64
	for range targetBatches {
		_, top, err := m.climbOnBatch(max(batchPerPilot*m.Epochs.Pilot, leastBatch, m.Epochs.Used/targetBatches/batchSteps))
		if err != nil {
			return false, ignoreUnbounded(err)
		}
		sum, squares = sum+top.Value, squares+float64(top.Value*top.Value)
	}
	mean := float64(sum / targetBatches)
	spread := math.Sqrt(max(squares-float64(sum*mean), 0) / (targetBatches * (targetBatches - 1)))
	return mean+float64(standardErrors*spread) <= *m.options.Target, nil
}

// ignoreUnbounded is for a batch, which can be unbounded where the whole is not.
func ignoreUnbounded(err error) error {
	if errors.Is(err, descent.ErrUnbounded) {
		return nil
	}
	return err
}

// searchSampled searches y on a batch. If another maximum may be the higher on all
// samples, it hands over to the pool.
func (m *auto) searchSampled(search func(top audit.Case) (audit.Findings, error)) (found audit.Findings, err error) {
	r, size := m.r, leastBatch
	if m.Phase == inEpochs {
		size = max(size, batchPerPilot*m.Epochs.Pilot)
	}
	level := m.Gauge.Noise.Magnitude
	restore := sync.OnceFunc(func() { m.Gauge.Noise.See(level) })
	defer restore()
	_, top, err := m.climbOnBatch(size)
	if err == nil {
		found, err = search(top)
	}
	if err != nil || !m.Auditor.Rugged {
		found.Cut = found.Cut || err != nil
		return found, ignoreUnbounded(err)
	}
	cases := []audit.Case{m.top()}
	rivals := slices.Concat(found.Worse, found.Rivals)
	for _, c := range rivals[:min(len(rivals), mostRivals)] {
		var change, spread float64
		err := m.f.Retry(func() (err error) {
			change, spread, err = r.Est.Change(r.Z, slices.Concat(m.x(), c.Y), r.Draw(batchPerPilot*size))
			return err
		})
		if err != nil {
			return found, err
		}
		if change+float64(standardErrors*spread) >= 0 {
			cases = append(cases, c)
		}
	}
	if len(cases) == 1 {
		return found, nil
	}
	restore()
	return found, m.poolOnAll(cases)
}

// poolOnAll leaves the epochs for the pool, with some cases that are yet to be valued.
func (m *auto) poolOnAll(cases []audit.Case) error {
	if m.Batch == 0 && !m.summable() {
		m.Batch = m.r.Key() | 1
	}
	m.useAll()
	if err := m.Descent.Begin(m.r.Z); err != nil {
		return err
	}
	for k, c := range cases {
		mean, err := m.f.Value(slices.Concat(m.x(), c.Y))
		if err != nil {
			return err
		}
		cases[k].Value = mean.Value
	}
	m.keep(m.x(), cases[0])
	audit.Sort(cases)
	m.Phase = startingDescent
	return m.contest(cases)
}
