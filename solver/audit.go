package solver

import (
	"cmp"
	"fmt"
)

// WorstCase is a y at which f is largest for the result's x, and f there. With
// [Problem.WorstSample], Sample is its scenario. Like [Result.Value], Value is an
// estimate where f is a mean over many samples.
type WorstCase struct {
	Y      []float64
	Sample uint64
	Value  float64
}

// Audit says how far y was searched for a worse case at the result's x. A search
// is evidence, not proof: a narrow peak can escape it.
type Audit struct {
	// Done reports that the search was made, and found nothing worse.
	Done bool

	// Queries and Ascents count its work, and Maxima the distinct local maxima that
	// it knew of in the end.
	Queries         int64
	Ascents, Maxima int

	// Unchecked says in words what the search left out, or why there was none.
	Unchecked string
}

// String describes the audit in a sentence. It is empty if the problem has no y and
// no scenarios.
func (a Audit) String() string {
	if !a.Done {
		if a.Unchecked == "" {
			return ""
		}
		return "not audited: " + a.Unchecked
	}
	text := fmt.Sprintf("no worse case in %d queries", a.Queries)
	if a.Ascents > 0 {
		text += fmt.Sprintf(" and %d ascents", a.Ascents)
	}
	if a.Maxima > 1 {
		text += fmt.Sprintf(", among %d local maxima", a.Maxima)
	}
	if text += " (evidence, not proof)"; a.Unchecked != "" {
		text += "; " + a.Unchecked
	}
	return text
}

// explained gives the reason for an audit that was not made.
func (a Audit) explained(p *posed, o Options) Audit {
	switch {
	case a.Done || len(p.Y0) == 0 && !p.WorstSample:
	case o.Method != autoMethod:
		a.Unchecked = "the published methods follow one maximum in y, and do not look for others"
	case p.Concave && !p.WorstSample:
		a.Unchecked = cmp.Or(a.Unchecked, "f was declared concave in y")
	default:
		a.Unchecked = cmp.Or(a.Unchecked, "the run ended first, so a worse case may exist")
	}
	return a
}
