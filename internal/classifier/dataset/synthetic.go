package dataset

import (
	_ "embed"
	"encoding/binary"
	"math"
)

// syntheticNoise holds a standard normal draw for each cell, row by row, as a
// little-endian float64. The draws are stored because those of package kernels
// may change in a release, and a checkpoint knows its data by their bits.
//
//go:embed synthetic_noise.bin
var syntheticNoise []byte

// Synthetic returns the built-in set, which is the same on every call and every
// machine. It has the size and class ratio of the paper's subsamples: 200 rows,
// one in five positive. Its 20 features are Gaussian, with means that depend on
// the class, less so from one feature to the next.
func Synthetic() *Set {
	const rows, features = 200, 20
	s := &Set{
		Name:   "built-in synthetic data",
		Schema: Schema{Format: LIBSVM, Negative: "-1", Positive: "+1", Features: features, IndexBase: 1},
	}
	s.Features, s.RowStart = features, []int{0}
	for i := range rows {
		label := -1
		if i%5 == 0 {
			label = +1
		}
		for j := range features {
			z := math.Float64frombits(binary.LittleEndian.Uint64(syntheticNoise[8*(i*features+j):]))
			s.add(j, z+float64(label)/float64(j+1))
		}
		s.endRow(i+1, label)
	}
	return s
}
