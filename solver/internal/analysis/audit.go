package analysis

import (
	"errors"
	"math"
	"slices"

	"github.com/saddle/saddle/solver/internal/adversary"
	"github.com/saddle/saddle/solver/internal/bundle"
	"github.com/saddle/saddle/solver/internal/convex"
	"github.com/saddle/saddle/solver/internal/differences"
	"github.com/saddle/saddle/solver/internal/estimate"
	"github.com/saddle/saddle/solver/internal/problem"
	"github.com/saddle/saddle/solver/internal/run"
	"github.com/saddle/saddle/solver/internal/stepper"
)

// This file hands the terms that are not monotone to the adversary.

const (
	// A maximum is wanted to this share of its term's range, or to so many times its noise.
	gapShare, gapOfNoise = 1e-8, 4
	// A term is screened again from its new worst case at most so often.
	mostScreenings = 8
	// A coordinate that is not monotone is scanned at so many points.
	scanPoints = 12
	// The audit of a long y may add so many times the queries so far.
	auditShare = 4
)

// Monotone reports whether a term has looked monotone in every scenario, and no other run has beaten its corner.
func (a *Analysis) Monotone(term int) bool {
	worst, t := a.Terms[term].Worst, a.c.Goal.Terms[term]
	if len(worst.Y) == 0 {
		return true
	}
	if a.box().Open() || a.Terms[term].Audited || slices.ContainsFunc(a.Corners, func(c *corners) bool { return c.Trends[term].reversed() }) {
		return false
	}
	c := a.Corners[worst.Sample]
	_, beaten := change(t, c.best(term), worst, c.Trends[term].slack())
	return !beaten
}

// Unprobed reports whether a term's worst corner was taken on the strength of runs elsewhere, with none beside it.
func (a *Analysis) Unprobed(term int) bool {
	worst := a.Terms[term].Worst
	c := a.Corners[worst.Sample]
	return len(worst.Y) > 0 && a.Monotone(term) && a.isFinite(term) && !slices.Contains(c.Probed, c.Trends[term].Best)
}

// Veiled reports whether some coordinates moved a term only together with others, so that those which never did still may.
func (a *Analysis) Veiled(term int) bool {
	c := a.Corners[a.Terms[term].Worst.Sample]
	return a.Monotone(term) && a.isFinite(term) && c.Trends[term].Joint && c.idle(term) != nil
}

func (a *Analysis) isFinite(term int) bool {
	return math.Abs(valueOf(a.c.Goal.Terms[term], a.Terms[term].Worst)) < math.Inf(1)
}

// audit searches the terms that need it. Its runs may show that others do.
func (a *Analysis) audit() (done bool, err error) {
	var chosen []int
	for k := range a.Terms {
		if !a.Terms[k].Audited && !a.Monotone(k) && a.isFinite(k) {
			chosen = append(chosen, k)
		}
	}
	if chosen == nil {
		return true, nil
	}
	switch err := a.newSurvey(chosen).search(); {
	case errors.Is(err, errInfinite):
		return false, nil // the others begin again, mostly on remembered runs
	case errors.Is(err, stepper.ErrUnbounded):
		return false, run.Unbounded
	case err != nil:
		return false, err
	}
	for _, k := range chosen {
		a.Terms[k].Audited = true
	}
	return false, nil
}

// errInfinite ends a survey in which a term has reached +Inf, since nothing is worse.
var errInfinite = errors.New("a term is infinite")

// survey is an [adversary.Survey] of some terms, all of whose runs the analysis sees.
type survey struct {
	*adversary.Survey
	a      *Analysis
	chosen []int
	terms  []problem.Term
}

func (a *Analysis) newSurvey(chosen []int) *survey {
	s := &survey{a: a, chosen: chosen}
	for _, k := range chosen {
		s.terms = append(s.terms, a.c.Goal.Terms[k])
	}
	f, r := a.f.Judged(s.judge), a.r
	p := adversary.Problem{X: r.X, Y: r.Y, Population: r.Population, Scenarios: a.c.Scenarios, Reads: (r.Y.Len() + 1) * r.Population}
	ascent := adversary.NewAscent(r.Y, differences.New(f, r.Key))
	s.Survey = adversary.NewSurvey(adversary.New(p, f, &ascent, bundle.Minimize, r.Key), s.terms)
	return s
}

// judge fails a reading for the survey unless all its terms are finite.
func (s *survey) judge(p estimate.Point, reading *estimate.Reading) error {
	r, err := s.a.see(p, *reading)
	for k, t := range s.terms {
		if v := valueOf(t, r); !(math.Abs(v) < math.Inf(1)) {
			*reading = estimate.Reading{Mean: estimate.Mean{Value: v}, Failed: true, Sample: p.Sample}
		}
		if err == nil && !s.a.isFinite(s.chosen[k]) {
			err = errInfinite
		}
	}
	return err
}

// worst returns the worst run of the survey's k-th term.
func (s *survey) worst(k int) Run { return s.a.Terms[s.chosen[k]].Worst }

func (s *survey) usable(r Run) bool {
	return !slices.ContainsFunc(s.terms, func(t problem.Term) bool { return !(math.Abs(valueOf(t, r)) < math.Inf(1)) })
}

func (s *survey) precision(k int) adversary.Precision {
	worst := s.worst(k)
	c, t := s.a.Corners[worst.Sample], s.terms[k]
	size, scale := math.Abs(worst.Outputs[t.Output]), c.Trends[s.chosen[k]].Swing
	if rise, _ := change(t, c.Runs[0], worst, 0); rise < math.Inf(1) {
		scale = max(scale, rise)
	}
	noise := c.Trends[s.chosen[k]].Noise
	if noise <= roundingShare*size {
		noise = 0
	}
	return adversary.Precision{Gap: max(gapShare*scale, roundingShare*size, gapOfNoise*noise), Noise: noise, Scale: scale}
}

// search climbs from each term's worst run, audits, and climbs from any better run that was seen.
func (s *survey) search() error {
	var known []Run
	precision := make([]adversary.Precision, len(s.terms))
	s.Varies = slices.Repeat([]bool{true}, len(s.terms))
	for k := range s.terms {
		if err := s.ascend(k); err != nil {
			return err
		}
		if precision[k] = s.precision(k); s.usable(s.worst(k)) && !slices.ContainsFunc(known, s.worst(k).SameCase) {
			known = append(known, s.worst(k))
		}
	}
	if known == nil {
		s.a.Search.Cut = true
		return nil
	}
	peaks, found, err := s.Audit(known, precision, auditShare)
	all := &s.a.Search
	all.Ascents, all.Maxima = all.Ascents+found.Ascents, max(all.Maxima, found.Maxima)
	all.Open, all.Cut, all.Sampled = all.Open || found.Open, all.Cut || found.Cut, all.Sampled || found.Sampled
	for k, t := range s.terms {
		if err == nil && t.Of(s.worst(k).Outputs) > t.Of(adversary.Highest(slices.Concat(known, peaks), t).Outputs)+precision[k].Gap {
			err = s.ascend(k)
		}
	}
	return err
}

// ascend moves each coordinate of a term's worst run to its bounds, for as long as that finds a worse case. It then scans, and climbs.
func (s *survey) ascend(k int) error {
	for round, gained := 0, true; gained && round < mostScreenings && s.usable(s.worst(k)); round++ {
		from := s.worst(k)
		if _, err := s.Screen(from); err != nil {
			return err
		}
		_, gained = change(s.terms[k], from, s.worst(k), s.a.Corners[from.Sample].Trends[s.chosen[k]].slack())
	}
	if err := s.scan(k); err != nil || !s.usable(s.worst(k)) {
		return err
	}
	_, err := s.Climb(s.worst(k), k, s.precision(k), true)
	return err
}

// scan runs points along each coordinate that has moved a term both ways, and then makes all the worst moves
// at once. Beside many other coordinates, a second peak in one of them is too small for the audit's design to notice.
func (s *survey) scan(k int) error {
	from, box, t := s.worst(k), s.a.box(), s.terms[k]
	trend := s.a.Corners[from.Sample].Trends[s.chosen[k]]
	var runs []Run
	var coordinates []int
	for i := range box.Lo {
		if min(trend.Rise[i], trend.Fall[i]) <= trend.slack() {
			continue
		}
		coordinates = append(coordinates, i)
		for point := range scanPoints {
			at := between(box.Lo[i], box.Hi[i], (float64(point)+0.5)/scanPoints)
			runs = append(runs, s.a.at(convex.Moved(from.Y, i, at), int(from.Sample)))
		}
	}
	if err := s.a.read(runs); err != nil {
		return err
	}
	together := slices.Clone(from.Y)
	for n, i := range coordinates {
		line := slices.DeleteFunc(runs[n*scanPoints:][:scanPoints], func(r Run) bool { return !s.usable(r) })
		together[i] = adversary.Highest(append([]Run{from}, line...), t).Y[i]
	}
	return s.a.read([]Run{s.a.at(together, int(from.Sample))})
}
