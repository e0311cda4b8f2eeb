package analysis

import (
	"math"
	"slices"

	"github.com/saddle/saddle/solver/internal/convex"
)

// This file says how much each coordinate has to do with a worst case.

// Nominal returns the nominal run in the scenario of a term's worst case.
func (a *Analysis) Nominal(term int) Run { return a.Corners[a.Terms[term].Worst.Sample].Runs[0] }

// Reported returns the term that stands for an output: that of the objective, or else its tightest.
func (a *Analysis) Reported(output int) int {
	reported, terms := none, a.c.Goal.Terms
	for k, t := range terms {
		switch {
		case t.Output != output:
		case !t.Required:
			return k
		case reported == none || valueOf(t, a.Terms[k].Worst) > valueOf(terms[reported], a.Terms[reported].Worst):
			reported = k
		}
	}
	return reported
}

// crossings returns, for a coordinate, the nominal y with it at its worst, and the worst y with it at nominal.
func (a *Analysis) crossings(term int, worst []float64, i int) (in, out []float64) {
	nominal := a.Nominal(term).Y
	in, out = convex.Moved(nominal, i, worst[i]), convex.Moved(worst, i, nominal[i])
	if set := a.r.Y.Set; set != nil {
		set.Project(in)
		set.Project(out)
	}
	return in, out
}

// runShares runs the crossings of the terms that are not monotone. The others have theirs from the axes.
// If one of them is a worse case, the audit has more to do.
func (a *Analysis) runShares() (done bool, err error) {
	var runs []Run
	for output := range max(len(a.c.Goal.Outputs), 1) {
		k := a.Reported(output)
		worst := a.Terms[k].Worst
		for i := 0; i < len(worst.Y) && !a.Monotone(k); i++ {
			in, out := a.crossings(k, worst.Y, i)
			runs = append(runs, a.at(in, int(worst.Sample)), a.at(out, int(worst.Sample)))
		}
	}
	findings := slices.Clone(a.Terms)
	if err := a.read(runs); err != nil {
		return false, err
	}
	for _, r := range runs {
		a.Corners[r.Sample].keep(r)
	}
	for k, t := range a.c.Goal.Terms {
		if _, clear := change(t, findings[k].Worst, a.Terms[k].Worst, a.Corners[findings[k].Worst.Sample].Trends[k].slack()); clear {
			a.Terms[k].Audited, a.Phase = false, auditing
		} else {
			a.Terms[k] = findings[k]
		}
	}
	return a.Phase == sharing, nil
}

// Shares returns each coordinate's part of a term's move from nominal to its worst case, or nil if the runs
// for that are missing. A coordinate's effect is what it does alone. Where that does not tell, what it
// adds to all the others counts as much, which for a quadratic gives the Shapley value.
func (a *Analysis) Shares(term int) []float64 {
	t, worst, nominal := a.c.Goal.Terms[term], a.Terms[term].Worst, a.Nominal(term)
	c := a.Corners[worst.Sample]
	corner, joint := worst, true
	if a.Monotone(term) {
		corner, joint = c.best(term), c.actsOnlyJointly(term)
	}
	alone, last := make([]float64, len(corner.Y)), make([]float64, len(corner.Y))
	for i := range corner.Y {
		in, out := a.crossings(term, corner.Y, i)
		first := c.find(in)
		if first == none {
			return nil
		}
		alone[i], _ = change(t, nominal, c.Runs[first], 0)
		if at := c.find(out); at != none {
			last[i], _ = change(t, c.Runs[at], corner, 0)
		} else {
			joint = false
		}
	}
	for i := 0; i < len(alone) && joint; i++ {
		alone[i] += last[i]
	}
	return normalized(alone)
}

// normalized scales the sizes of some effects to a sum of 1, unless all are 0. Infinite ones share it all.
func normalized(effects []float64) []float64 {
	infinite, sum := slices.ContainsFunc(effects, func(e float64) bool { return !(math.Abs(e) < math.Inf(1)) }), 0.0
	for i, e := range effects {
		switch {
		case !infinite:
			effects[i] = math.Abs(e)
		case math.Abs(e) < math.Inf(1):
			effects[i] = 0
		default:
			effects[i] = 1
		}
		sum += effects[i]
	}
	for i := 0; i < len(effects) && sum > 0; i++ {
		effects[i] /= sum
	}
	return effects
}

// Ends returns a term's output with each coordinate alone at its lower bound and at its upper, in the scenario
// of its worst case. A value that is not known is NaN. Both are nil unless y is in a box.
func (a *Analysis) Ends(term int) (lower, upper []float64) {
	nominal, box := a.Nominal(term), a.box()
	c := a.Corners[nominal.Sample]
	output := func(i int, to float64) float64 {
		if at := c.find(convex.Moved(nominal.Y, i, to)); at != none && !c.Runs[at].Failed() {
			return c.Runs[at].Outputs[a.c.Goal.Terms[term].Output]
		}
		return math.NaN()
	}
	for i := range box.Lo {
		lower, upper = append(lower, output(i, box.Lo[i])), append(upper, output(i, box.Hi[i]))
	}
	return lower, upper
}
