package portable

import "slices"

// Max returns the largest element.
func Max(x []float64) float64 { return slices.Max(x) }

// Min returns the smallest element.
func Min(x []float64) float64 { return slices.Min(x) }

// SeekMax returns how many elements are left at the first that equals value.
// The assembly may stop up to a vector sooner.
func SeekMax(x []float64, value float64) int {
	if i := slices.Index(x, value); i >= 0 {
		return len(x) - i
	}
	return 0
}

// SeekMin is SeekMax: only the assembly gains from knowing which extreme it seeks.
func SeekMin(x []float64, value float64) int { return SeekMax(x, value) }
