package train

import (
	"cmp"
	"math"
	"slices"

	"github.com/saddle/saddle/internal/classifier/dataset"
	"github.com/saddle/saddle/internal/classifier/model"
	"github.com/saddle/saddle/solver/dro"
)

// scaling is the map from a file's features to those that are trained on, one
// entry for each feature that occurs. It stores no value where there was none.
type scaling []scale

// scale maps a stored value v of one feature to (v/peak - centre)/spread.
// Dividing by the peak first keeps the sums clear of overflow and underflow.
type scale struct {
	feature              int32 // in the file
	stored               int   // values
	peak, centre, spread float64
}

// roundingSpread is the spread, over the peak, below which a feature is constant
// but for rounding, as with 0.3 and 0.30000000000000004.
const roundingSpread = 0x1p-48

// moments describes the stored values of a feature, over their peak.
type moments struct {
	stored, rows float64
	mean         float64
	squares      float64 // the sum of their squares, once they are centred
	scatter      float64 // the sum of their squared distances from the mean
}

// rootMeanSquare is that of the stored values.
func (m moments) rootMeanSquare() float64 { return math.Sqrt(m.squares / m.stored) }

// deviation is the standard deviation over all rows, the zeros included.
func (m moments) deviation() float64 {
	share := m.stored / m.rows
	return math.Sqrt(m.scatter/m.rows + float64(share*(1-share)*m.mean*m.mean))
}

// spreadRule gives the spread of a feature, by its number in the file.
type spreadRule func(feature int32, m moments) float64

// storedSpread serves where there is no L2 term. The units then change only the
// solver's path, which checkpoints depend on.
func storedSpread(_ int32, m moments) float64 { return m.rootMeanSquare() }

// fairSpread gives the units in which one strength of L2 suits every feature:
// a measurement has a standard deviation of 1, and an indicator stays 0 or 1, so
// that the weight of a rare category is held back most.
func fairSpread(schema *dataset.Schema) spreadRule {
	if schema.Format == dataset.LIBSVM {
		// The file does not say which are measurements. Those that most rows lack,
		// such as counts of words, are treated as indicators are.
		return func(_ int32, m moments) float64 {
			if measurement := 2*m.stored > m.rows && m.scatter > 0; measurement {
				return m.deviation()
			}
			return m.rootMeanSquare()
		}
	}
	roles := schema.FeatureRoles()
	return func(feature int32, m moments) float64 {
		if indicator := roles[feature] == dataset.RoleText && m.stored < m.rows; indicator {
			return 1
		}
		return m.deviation()
	}
}

// rescale changes data in place. It leaves out the features that never occur,
// centres those that occur in every row, and divides each by its spread.
func rescale(data *dro.Data, spread spreadRule) scaling {
	s := compact(data)
	for k, j := range data.Index {
		s[j].stored++
		s[j].peak = max(s[j].peak, math.Abs(data.Value[k]))
	}
	m := make([]moments, len(s))
	for k, j := range data.Index {
		data.Value[k] /= cmp.Or(s[j].peak, 1)
		m[j].mean += data.Value[k]
	}
	for j := range s {
		s[j].peak = cmp.Or(s[j].peak, 1)
		m[j].stored, m[j].rows = float64(s[j].stored), float64(len(data.Label))
		if m[j].mean /= m[j].stored; s[j].stored == len(data.Label) {
			s[j].centre = m[j].mean
		}
	}
	for k, j := range data.Index {
		off, v := data.Value[k]-m[j].mean, data.Value[k]-s[j].centre
		data.Value[k] = v
		m[j].squares += float64(v * v)
		m[j].scatter += float64(off * off)
	}
	for j := range s {
		if s[j].spread = spread(s[j].feature, m[j]); s[j].spread < roundingSpread {
			s[j].spread = math.Inf(1) // the values and the weight become 0
		}
	}
	for k, j := range data.Index {
		data.Value[k] /= s[j].spread
	}
	return s
}

// compact renumbers the features that occur, in their order.
func compact(data *dro.Data) scaling {
	var occurring []int32
	if data.Features > len(data.Index) { // a table of all features would outweigh the data
		occurring = slices.Compact(slices.Sorted(slices.Values(data.Index)))
		for k, j := range data.Index {
			place, _ := slices.BinarySearch(occurring, j)
			data.Index[k] = int32(place)
		}
	} else {
		place := make([]int32, data.Features)
		for _, j := range data.Index {
			place[j] = 1
		}
		for j, occurs := range place {
			if occurs != 0 {
				place[j], occurring = int32(len(occurring)), append(occurring, int32(j))
			}
		}
		for k, j := range data.Index {
			data.Index[k] = place[j]
		}
	}
	s := make(scaling, len(occurring))
	for place, j := range occurring {
		s[place].feature = j
	}
	data.Features = len(s)
	return s
}

// undo takes x, whose last entry is the bias, to a model in the file's own units.
func (s scaling) undo(x []float64, input dataset.Schema) *model.Model {
	indices, weights, bias := make([]int32, len(s)), make([]float64, len(s)), x[len(s)]
	for j, c := range s {
		weight := x[j] / c.spread
		indices[j], weights[j] = c.feature, weight/c.peak
		bias -= float64(weight * c.centre)
	}
	return model.New(input, indices, weights, bias)
}
