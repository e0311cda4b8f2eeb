package auto

import "math"

// trend tells whether a run that is cut short was still getting anywhere.
type trend struct {
	// Value and Breach are those of the latest change, at the count of queries Since. Until is the count at the latest step.
	Value, Breach float64
	Since, Until  int64
	// First is the first value.
	First float64
}

const (
	// A change is this share of the value, or leastOfFall of its fall where it nears zero.
	changeShare, leastOfFall = 1e-3, 1e-6
	// A run is gaining if there was one in this last share of its queries.
	recentShare = 0.25
)

func (t *trend) note(value, breach float64, queries int64) {
	if t.Until == 0 {
		t.First = value
	}
	changed := math.Abs(value-t.Value) > max(changeShare*math.Abs(value), leastOfFall*math.Abs(t.First-value))
	if changed || math.Abs(breach-t.Breach) > changeShare*max(breach, leastOfFall) || t.Until == 0 {
		t.Value, t.Breach, t.Since = value, breach, queries
	}
	t.Until = queries
}

func (t *trend) gaining() bool { return float64(t.Until-t.Since) <= recentShare*float64(t.Until) }
