package dataset

import (
	"fmt"
	"math"
	"slices"
)

// mostShares bounds the indicators that one missing cell sets: a category takes
// part in its column's mean only if it fills one cell in this many.
const mostShares = 100

// fewestGaps is how many missing cells a text column needs before they are a
// category. Being absent often says something, as a box that was not ticked does.
const fewestGaps = 10

// fillGaps puts the training mean in place of each cell that gave no value of
// its own, and warns of them. Until then, such a cell is a NaN in the first
// feature of its column.
func (s *Set) fillGaps(t *table, encoders []encoder, training bool) error {
	var blank, own, unknown tally
	means := map[int32][]pair{} // by the first feature of each column with gaps
	size := len(s.Value)
	for i := range encoders {
		e := &encoders[i]
		if e.HasGapCategory() {
			own.add(e.counts[0], t, e.place)
			e.counts[0] = 0 // a category that the model has not seen is no gap
		}
		if training {
			if e.learnMean(len(s.Label)); math.IsInf(e.Mean, 0) {
				return fmt.Errorf("the numbers of %s are too large to add up", t.column(e.place))
			}
		}
		if gaps := e.blank + e.unknown; gaps > 0 {
			mean := e.mean()
			means[int32(e.feature)] = mean
			size += gaps * (len(mean) - 1)
		}
		blank.add(e.blank, t, e.place)
		unknown.add(e.unknown, t, e.place)
	}
	if len(means) > 0 {
		if err := s.replaceGaps(means, size); err != nil {
			return err
		}
	}
	blank.warn(s, "missing cell", "took the training mean")
	own.warn(s, "missing cell", "counted as a category")
	if training && s.Schema.Missing == nil {
		s.noteMissingWord(t, encoders)
	}
	unknown.warn(s, "cell", "with a category unknown to the model took the training mean")
	return nil
}

// noteMissingWord tells of a word that was taken for a gap, and may be a category.
func (s *Set) noteMissingWord(t *table, encoders []encoder) {
	for _, e := range encoders {
		if e.gapWord != "" {
			s.note("%s in %s is taken for a missing cell; if it is a category, --missing sets other words, and --missing '' none",
				quote(e.gapWord), t.column(e.place))
			return
		}
	}
}

// learnMean stores the mean of the cells that were encoded in the column. Those
// that sparse rows left out are zeros.
func (e *encoder) learnMean(rows int) {
	if e.numbers > 0 {
		e.Mean = e.sum / float64(rows-e.blank)
		if !e.varies && e.numbers == rows-e.blank {
			e.Mean = e.first // or rounding would make the gaps differ from the rest
		}
	}
	if shares := sharesOf(e.counts); !slices.Equal(shares, e.shares()) {
		e.Shares = shares
	}
}

// shares returns the mean of each indicator of a text column.
func (c *Column) shares() []float64 {
	if len(c.Shares) > 0 {
		return c.Shares
	}
	return sharesOf(slices.Repeat([]int{1}, len(c.Categories)))
}

// sharesOf divides 1 among the counts that are not rare. With a smaller sum,
// training could tell the rows with gaps from all others, and fit them alone.
func sharesOf(counts []int) []float64 {
	all, common := 0, 0
	for _, n := range counts {
		all += n
	}
	shares := make([]float64, len(counts))
	for i, n := range counts {
		if n*mostShares >= all {
			shares[i] = float64(n)
			common += n
		}
	}
	for i := range shares {
		shares[i] /= float64(max(common, 1))
	}
	return shares
}

// mean returns the values, other than zero, that stand in for a cell.
func (e *encoder) mean() (values []pair) {
	means := []float64{e.Mean}
	if e.Role == RoleText {
		means = e.shares()
	}
	for i, mean := range means {
		if mean != 0 {
			values = append(values, pair{e.feature + i, mean})
		}
	}
	return values
}

// replaceGaps puts its column's means in place of each NaN, which makes size values.
func (s *Set) replaceGaps(means map[int32][]pair, size int) error {
	index, value := s.Index, s.Value
	if err := s.reserve(0, size); err != nil {
		return err
	}
	k := 0
	for i, end := range s.RowStart {
		for ; k < end; k++ {
			if !math.IsNaN(value[k]) {
				s.add(int(index[k]), value[k])
				continue
			}
			for _, p := range means[index[k]] {
				s.add(p.index, p.value)
			}
		}
		s.RowStart[i] = len(s.Value)
	}
	return nil
}

// tally counts cells by column, for one warning.
type tally struct {
	cells   int
	columns []string
}

func (c *tally) add(cells int, t *table, column int) {
	if cells > 0 {
		c.cells += cells
		c.columns = append(c.columns, fmt.Sprintf("%d in %s", cells, t.column(column)))
	}
}

func (c *tally) warn(s *Set, noun, fate string) {
	if c.cells > 0 {
		s.warn("%s %s: %s", count(c.cells, noun), fate, list(c.columns))
	}
}
