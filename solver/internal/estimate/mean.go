package estimate

import (
	"math"

	"github.com/saddle/saddle/kernels"
	"github.com/saddle/saddle/solver/internal/parallel"
)

// A mean takes three sums: the values, their rounding errors and their sizes.
const meanSums = 3

// addToMean uses compensated summation, so that a mean of many samples is as
// smooth a function of the point as each sample is.
func addToMean(sums []float64, v float64) {
	total := sums[0] + v
	part := total - sums[0]
	sums[1] += (sums[0] - (total - part)) + (v - part)
	sums[0] = total
	sums[2] += math.Abs(v)
}

// sumForMean sets the sums of a mean to those of some values.
func sumForMean(sums, values []float64) {
	clear(sums[:meanSums])
	for len(values) >= leastVectorSum {
		n := min(len(values), vectorSum)
		if !addVectorToMean(sums, values[:n]) {
			break
		}
		values = values[n:]
	}
	for _, v := range values {
		addToMean(sums, v)
	}
}

// The kernels sum between so many values at a time, unless their size nears overflow.
const leastVectorSum, vectorSum, largestSize = 64, 512, 0x1p1000

// addVectorToMean is addToMean on each value, and reports whether it could be. It rounds
// the values to a grid so coarse that their sum is exact in any order, and sums what
// that leaves apart (Rump, Ogita and Oishi 2008).
func addVectorToMean(sums, values []float64) bool {
	var room [vectorSum]float64
	parts, ones := room[:len(values)], parallel.Ones(len(values))
	kernels.Abs(parts, values)
	size := kernels.Sum(parts)
	if !(size < largestSize) {
		return false
	}
	_, exponent := math.Frexp(size)
	above := math.Ldexp(1, exponent+1)
	kernels.AxpyTo(parts, above, ones, values)
	kernels.Axpy(-above, ones, parts)
	coarse := kernels.Sum(parts)
	kernels.Sub(parts, values, parts)
	mergeMeans(sums, []float64{coarse, kernels.Sum(parts), size})
	return true
}

// mergeMeans adds the sums of one mean to those of another.
func mergeMeans(sums, more []float64) {
	size := sums[2]
	addToMean(sums, more[0])
	sums[1], sums[2] = sums[1]+more[1], size+more[2]
}

func meanOf(sums []float64, count int) Mean {
	if math.IsInf(sums[0], 0) { // its rounding error is NaN
		return Mean{sums[0], sums[2]}
	}
	return Mean{(sums[0] + sums[1]) / float64(count), sums[2] / float64(count)}
}
