package archive

import (
	"cmp"
	"math"
	"slices"

	"github.com/saddle/saddle/solver/internal/problem"
)

// Depth is how far the worst case has been looked for at a point.
type Depth int

// The depths, from the least.
const (
	Tried    Depth = iota // only cases from other points were run
	Screened              // each coordinate of y, and each scenario, was varied
	Climbed               // and the worst of those was taken to a maximum
)

// Candidate is an x that a run might return. What is known of it is a lower bound on its worst case.
type Candidate struct {
	X []float64
	// Worst has the highest run of each term. Infinite, if not nil, is a case in which one is +Inf.
	Worst        []Run
	Infinite     *Run
	Depth        Depth
	Stationarity float64
}

// See takes in a run at the candidate's x.
func (c *Candidate) See(r Run, terms []problem.Term) {
	for k, t := range terms {
		if k == len(c.Worst) {
			c.Worst = append(c.Worst, r)
		} else if t.Of(r.Outputs) > t.Of(c.Worst[k].Outputs) {
			c.Worst[k] = r
		}
	}
}

// Score orders points: by the largest violation of a requirement, and then by the objective.
type Score struct{ Breach, Value float64 }

// Compare is negative if s is the better.
func (s Score) Compare(other Score) int {
	return cmp.Or(cmp.Compare(s.Breach, other.Breach), cmp.Compare(s.Value, other.Value))
}

// Judge gives the score of some runs at one x.
type Judge func(runs []Run) Score

// Of returns the score of a candidate.
func (j Judge) Of(c *Candidate) Score {
	if c.Infinite != nil {
		return Score{math.Inf(1), math.Inf(1)}
	}
	return j(c.Worst)
}

// Candidates holds a run's start, the best of the points at which y was searched, and the latest
// of the others. Its exported fields are its whole state.
type Candidates struct {
	Start *Candidate
	// Later is in the order of the run.
	Later []*Candidate
}

// mostOfADepth is how many candidates are kept of those that were searched, and of those that were not.
const mostOfADepth = 3

// All returns the candidates, the latest first.
func (cs *Candidates) All() []*Candidate {
	all := slices.Clone(cs.Later)
	if slices.Reverse(all); cs.Start != nil {
		all = append(all, cs.Start)
	}
	return all
}

// At returns the candidate at x, which is new unless it is known.
func (cs *Candidates) At(x []float64) *Candidate {
	for _, c := range cs.All() {
		if slices.Equal(c.X, x) {
			return c
		}
	}
	cs.Later = append(cs.Later, &Candidate{X: slices.Clone(x)})
	return cs.Later[len(cs.Later)-1]
}

// Prune drops what precedes a deeper search, whose lower values would only mislead, and all but a few of the rest.
func (cs *Candidates) Prune(judge Judge) {
	var searched, tried []*Candidate
	deepest := Tried
	for _, c := range slices.Backward(cs.Later) {
		switch {
		case c.Depth < deepest:
		case c.Depth == Tried:
			tried = append(tried, c)
		case c.Infinite == nil:
			searched, deepest = append(searched, c), c.Depth
		}
	}
	slices.SortStableFunc(searched, func(a, b *Candidate) int { return judge.Of(a).Compare(judge.Of(b)) })
	kept := slices.Concat(searched[:min(len(searched), mostOfADepth)], tried[:min(len(tried), mostOfADepth)])
	cs.Later = slices.DeleteFunc(cs.Later, func(c *Candidate) bool { return !slices.Contains(kept, c) })
}

// Lowest returns the candidate that looks best, however little is known of it; or nil.
func (cs *Candidates) Lowest(judge Judge) *Candidate { return lowest(cs.All(), judge) }

func lowest(all []*Candidate, judge Judge) *Candidate {
	if len(all) == 0 {
		return nil
	}
	return slices.MinFunc(all, func(a, b *Candidate) int { return judge.Of(a).Compare(judge.Of(b)) })
}

// Best returns the lowest of those that have been searched deepest, unless the start was searched and is
// lower. If none was, it returns the latest. It prefers any to one that is infinite, and may return nil.
func (cs *Candidates) Best(judge Judge) *Candidate {
	all := slices.DeleteFunc(cs.All(), func(c *Candidate) bool { return c.Infinite != nil })
	if len(all) == 0 {
		return cs.Lowest(judge)
	}
	deepest := slices.MaxFunc(all, func(a, b *Candidate) int { return cmp.Compare(a.Depth, b.Depth) })
	if deepest.Depth == Tried {
		return deepest
	}
	return lowest(slices.DeleteFunc(all, func(c *Candidate) bool {
		return c.Depth < deepest.Depth && (c != cs.Start || c.Depth == Tried)
	}), judge)
}
