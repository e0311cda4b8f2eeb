package adversary

import (
	"cmp"
	"math"
	"slices"

	"github.com/saddle/saddle/solver/internal/convex"
	"github.com/saddle/saddle/solver/internal/dense"
	"github.com/saddle/saddle/solver/internal/region"
)

// This file is the audit of several terms. It runs a design of points over the box, once for them all.
// A term that a polynomial explains at all of those is simple, and needs only that polynomial's maxima
// run. Any other gets the full audit.

const (
	// A term is simple if its polynomial misses by no more than this share of its range, or so many
	// times its noise. With one or two y the polynomial has a high degree, and must do better.
	simpleMisfit, fineMisfit, simpleNoise = 0.05, 2e-3, 10
	// The design has so many points more than the polynomial has coefficients, and at least these for one y and for two.
	sparePoints, pointsOnALine, pointsOnAPlane = 24, 64, 100
	// A maximum of the polynomial is run if it comes within so many misfits, and this share of the
	// range, of the worst case. A term with more than mostMaxima of those is not simple.
	closeMisfits, closeShare, mostMaxima = 3, 0.01, 16
	// The polynomial is climbed from so many of the highest points, in a long y.
	mostSearches = 24
)

// Audit searches the whole set. The known runs are at one x. It returns the maxima that it
// finds for any term, and adds up its work.
func (s *Survey) Audit(known []Run, precision []Precision, share float64) (peaks []Run, found Findings, err error) {
	began := s.scalar.f.Queries()
	s.Failed = false
	peaks, hard, err := s.auditSimple(known, precision)
	for _, term := range hard {
		if err != nil {
			break
		}
		var more []Run
		more, err = s.alone(Highest(slices.Concat(known, peaks), s.terms[term]), term, func(a *Adversary, start Case, slack float64) ([]Case, error) {
			a.level().Fell(precision[term].Scale)
			limit := s.terms[term].Of(Highest(known, s.terms[term]).Outputs) + cmp.Or(precision[term].Enough, math.Inf(1))
			gap := max(slack, s.eased(precision[term], term, start.Value).Gap)
			return s.auditFully(a, known[0].X, start, Goal{Gap: gap / 2, Limit: limit}, share, &found)
		})
		peaks = append(peaks, more...)
	}
	found.Failed, found.Queries = s.Failed, max(s.scalar.f.Queries()-began, int64(s.scalar.problem.Scenarios))
	return peaks, found, err
}

// eased returns how well a term is wanted whose worst value so far is given. A simulator that iterates to a tolerance
// leaves small jumps in its outputs, and a requirement with room need not have each of them climbed.
func (s *Survey) eased(p Precision, term int, worst float64) Precision {
	const ofRoom, ofBound = 0.01, 1e-4
	if t := s.terms[term]; !t.Objective {
		p.Gap = max(p.Gap, min(-ofRoom*worst, ofBound*math.Abs(t.Bound)))
	}
	return p
}

// auditFully challenges one term's worst case until none is worse, or one passes the limit. It adds its work to the findings.
func (s *Survey) auditFully(a *Adversary, x []float64, start Case, goal Goal, share float64, found *Findings) ([]Case, error) {
	const mostChallenges = 8
	a.KinksInY = true // Newton's method stops too far from a ridge for a look to find it
	cases, err := a.Climb(x, []Case{start}, goal)
	for range mostChallenges {
		if err != nil || cases[0].Value > goal.Limit {
			return cases, err
		}
		var one Findings
		one, err = a.Challenge(x, cases[0], cases, 2*goal.Gap, share)
		found.Ascents, found.Maxima = found.Ascents+one.Ascents, max(found.Maxima, one.Maxima)
		found.Open, found.Cut, found.Sampled, s.Failed = found.Open || one.Open, found.Cut || one.Cut, found.Sampled || one.Sampled, s.Failed || one.Failed
		if one.Worse == nil {
			break
		}
		cases = append(cases, one.Worse...)
		Sort(cases)
	}
	return cases, err
}

// auditSimple is the part of an audit that the terms share. It also returns those that are not simple.
func (s *Survey) auditSimple(known []Run, precision []Precision) (peaks []Run, hard []int, err error) {
	bases, err := s.scenarios(known[0])
	isHard := make([]bool, len(s.terms))
	for _, base := range bases {
		found := []Run{base}
		switch {
		case err != nil:
			return nil, nil, err
		case len(base.Y) == 0:
		case s.InBox():
			found, err = s.auditBox(base, slices.Concat(known, peaks), precision, isHard)
		default:
			found, err = s.Screen(base)
			copy(isHard, slices.Repeat([]bool{true}, len(isHard)))
		}
		peaks = append(peaks, found...)
	}
	for term, t := range s.terms {
		if err == nil && !isHard[term] && s.Depends(term) {
			var top Run
			top, err = s.Climb(Highest(slices.Concat(known, peaks), t), term, precision[term], true)
			if peaks = append(peaks, top); err == nil {
				isHard[term], err = s.onRidge(top, term, s.eased(precision[term], term, t.Of(top.Outputs)))
			}
		}
		if isHard[term] {
			hard = append(hard, term)
		}
	}
	return peaks, hard, err
}

// design returns points that are spread over the box. For more than two y, half of them are corners.
func (s *Survey) design(base Run, coefficients int) [][]float64 {
	box, _ := s.box()
	within := region.Around(box, base.Y, 1)
	count := map[int]int{1: pointsOnALine, 2: pointsOnAPlane}[len(base.Y)]
	corners := min(1<<min(len(base.Y), 20), (coefficients+sparePoints)/2)
	if count == 0 {
		count = coefficients + sparePoints
	}
	ys := append(within.Spread(count-corners, s.scalar.key()), box.Lo, box.Hi)
	for tries := 0; len(ys) < count && tries < 16*count; tries++ {
		if y := within.Extreme(s.scalar.key()); !slices.ContainsFunc(ys, func(other []float64) bool { return slices.Equal(y, other) }) {
			ys = append(ys, y)
		}
	}
	return ys
}

// auditBox audits one scenario, and marks the terms that are not simple in it.
func (s *Survey) auditBox(base Run, known []Run, precision []Precision, hard []bool) (peaks []Run, err error) {
	var p surrogate
	p.basis, p.degree = basisFor(len(base.Y))
	design := s.design(base, len(p.basis))
	runs, err := s.around(base, design)
	if err != nil {
		return nil, err
	}
	complete := len(runs) == len(design)
	runs = append(runs, base)
	for _, r := range known {
		if r.Sample == base.Sample && !r.SameCase(base) {
			runs = append(runs, r)
		}
	}
	points, values := make(dense.Matrix, len(runs)), dense.Zeros(len(runs), len(s.terms))
	for i, r := range runs {
		points[i] = s.toUnit(r.Y)
		for k, t := range s.terms {
			values[i][k] = t.Of(r.Outputs) - t.Of(base.Outputs)
		}
	}
	fitted := p.fit(points, values) && complete
	for term, t := range s.terms {
		peaks = append(peaks, Highest(runs, t))
		limit := simpleMisfit
		if len(base.Y) <= 2 {
			limit = fineMisfit
		}
		switch noise := simpleNoise * precision[term].Noise; {
		case !fitted || p.misfit[term] > max(limit*p.spread[term], noise):
			hard[term] = true
		case p.spread[term] > noise:
			worst := t.Of(Highest(slices.Concat(known, runs), t).Outputs) - t.Of(base.Outputs)
			ys := s.contenders(&p, term, points, worst)
			if len(ys) > mostMaxima {
				hard[term] = true
				continue
			}
			tops, err := s.climbAll(base, ys, known, term, precision[term])
			if peaks = append(peaks, tops...); err != nil {
				return nil, err
			}
		}
	}
	return peaks, nil
}

func (s *Survey) toUnit(y []float64) []float64 {
	box, _ := s.box()
	u := make([]float64, len(y))
	for i, at := range y {
		if lo, hi := box.Bounds(i); lo < hi {
			u[i] = float64(2*((at-lo)/(hi-lo))) - 1
		}
	}
	return u
}

// contenders returns the distinct maxima of a term's polynomial that may reach its worst value.
func (s *Survey) contenders(p *surrogate, term int, points dense.Matrix, worst float64) (ys [][]float64) {
	const sameMaximum = 0.05
	box, _ := s.box()
	starts := slices.Clone(points)
	if p.degree == 2 {
		slices.SortStableFunc(starts, func(a, b []float64) int { return cmp.Compare(p.at(term, b), p.at(term, a)) })
		starts = starts[:min(len(starts), mostSearches)]
	}
	var tops [][]float64
	for _, u := range starts {
		top, value := p.peak(term, u)
		// Maxima are one if the polynomial does not sag between them, as along a y that has no effect.
		joined := func(other []float64) bool {
			return convex.Distance(top, other) <= sameMaximum || p.at(term, convex.Midpoint(top, other)) >= min(value, p.at(term, other))-p.misfit[term]-float64(1e-9*p.spread[term]) && value <= p.at(term, other)+p.misfit[term]
		}
		if value < worst-float64(closeMisfits*p.misfit[term])-float64(closeShare*p.spread[term]) || slices.ContainsFunc(tops, joined) {
			continue
		}
		y := make([]float64, len(top))
		for i, at := range top {
			if y[i] = min(box.Lo[i]+float64((at+1)/2*(box.Hi[i]-box.Lo[i])), box.Hi[i]); at == 1 {
				y[i] = box.Hi[i]
			}
		}
		tops, ys = append(tops, top), append(ys, y)
	}
	return ys
}

// climbAll runs some y, and climbs from those that are no corner, unless a known case stands there.
func (s *Survey) climbAll(base Run, ys [][]float64, known []Run, term int, p Precision) ([]Run, error) {
	t := s.terms[term]
	runs, err := s.around(base, ys)
	for i, r := range runs {
		explored := func(k Run) bool { return s.Distance(k, r) <= sameMaximum && t.Of(k.Outputs) >= t.Of(r.Outputs) }
		if err == nil && !slices.ContainsFunc(known, explored) {
			runs[i], err = s.Climb(r, term, p, len(r.Y) <= 2)
		}
	}
	return runs, err
}

// leastSimpleY is the shortest y in which a lone output's audit may end early. In fewer, the full one is a
// dense scan, which finds far narrower peaks for a few hundred runs.
const leastSimpleY = 3

// Challenge is [Adversary.Challenge] for a lone output, but ends early if that is simple.
func (s *Survey) Challenge(x []float64, top Case, known []Case, p Precision, share float64) (found Findings, err error) {
	began := s.scalar.f.Queries()
	if s.Failed = false; len(top.Y) >= leastSimpleY {
		var runs []Run
		for _, c := range known {
			runs = append(runs, s.RunOf(x, c))
		}
		if seen := s.scalar.f.Cache().HighestAt(slices.Concat(x, top.Y)); seen.Z != nil {
			runs = append(runs, s.RunOf(x, Case{Y: s.scalar.problem.Y.Of(seen.Z), Sample: seen.Sample, Value: seen.Value}))
		}
		s.noteVaries(0)
		peaks, hard, err := s.auditSimple(runs, []Precision{p})
		if found.Queries = s.scalar.f.Queries() - began; err != nil {
			return found, err
		}
		if worst := s.CaseOf(Highest(append(runs, peaks...), s.terms[0])); worst.Value > top.Value+p.Gap {
			found.Worse = []Case{worst}
		}
		if hard == nil && !s.Failed {
			return found, nil
		}
	}
	spent := found.Queries
	found, err = s.scalar.Challenge(x, top, known, p.Gap, share)
	found.Queries += spent
	return found, err
}
