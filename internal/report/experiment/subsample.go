package experiment

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"

	"github.com/saddle/saddle/solver/dro"
)

// Subsample draws rows without replacement, the given share of them positive,
// and keeps their order. Each class gets at least one row.
func Subsample(data dro.Data, rows int, positiveShare float64, seed uint64) (dro.Data, error) {
	positives := min(max(int(math.Round(float64(rows)*positiveShare)), 1), rows-1)
	rng := rand.New(rand.NewPCG(seed, 0))
	var chosen []int
	for _, class := range []struct {
		name  string
		label float64
		want  int
	}{{"positive", 1, positives}, {"negative", -1, rows - positives}} {
		var members []int
		for i, label := range data.Label {
			if label == class.label {
				members = append(members, i)
			}
		}
		if len(members) < class.want {
			return dro.Data{}, fmt.Errorf("the subsample needs %d %s rows, and there are %d", class.want, class.name, len(members))
		}
		rng.Shuffle(len(members), func(i, j int) { members[i], members[j] = members[j], members[i] })
		chosen = append(chosen, members[:class.want]...)
	}
	slices.Sort(chosen)

	sample := dro.Data{Features: data.Features, RowStart: []int{0}}
	for _, i := range chosen {
		start, end := data.RowStart[i], data.RowStart[i+1]
		sample.Index = append(sample.Index, data.Index[start:end]...)
		sample.Value = append(sample.Value, data.Value[start:end]...)
		sample.RowStart = append(sample.RowStart, len(sample.Index))
		sample.Label = append(sample.Label, data.Label[i])
	}
	return sample, nil
}
