package noise

import (
	"cmp"
	"math"
	"slices"

	"github.com/saddle/saddle/kernels"
	"github.com/saddle/saddle/solver/internal/estimate"
	"github.com/saddle/saddle/solver/internal/objective"
)

const (
	// A line has so many points, and is of use if so many have a value.
	linePoints, leastPoints = 8, 6
	// A kink leaves two third differences below this share of the largest.
	besideKink = 0.01
)

// places holds the steps along a line at which its points lie. They are roots, with no
// common measure: evenly spaced values of a rounded F can lie exactly on a straight line.
var places = [linePoints]float64{1, math.Sqrt(5), math.Sqrt(10), math.Sqrt(15), math.Sqrt(26), math.Sqrt(35), math.Sqrt(51), math.Sqrt(62)}

// line is what the values along one line show.
type line struct {
	failed bool
	flat   bool // they repeat too much to show a level
	ragged bool // their fourth differences change sign
	kinked bool // they are ragged in one place only

	level       float64
	magnitude   float64
	span        float64 // from the least value to the greatest
	leastChange float64 // between neighbours that differ, or +Inf

	// The points are from + at·steps, and have these values.
	from, steps, at, values []float64
}

// readLine leaves z itself out: a method that has stalled is often on a kink.
func readLine(f *objective.Func, z, steps []float64) (line, error) {
	points := make([]estimate.Point, linePoints)
	for k := range points {
		points[k] = along(f, z, steps, places[k])
	}
	readings, err := f.Read(points...)
	var at, values []float64
	var magnitude float64
	for k, r := range readings {
		if !r.Failed {
			at, values, magnitude = append(at, places[k]), append(values, r.Value), cmp.Or(magnitude, r.Magnitude)
		}
	}
	if err != nil || len(values) < leastPoints {
		return line{failed: true}, err
	}
	seen := analyse(at, values)
	seen.magnitude, seen.from, seen.steps, seen.at, seen.values = magnitude, z, slices.Clone(steps), at, values
	return seen, nil
}

// along returns a point of a line.
func along(f *objective.Func, from, steps []float64, place float64) estimate.Point {
	p := f.At(make([]float64, len(steps)))
	p.Probe = true
	kernels.AxpyTo(p.Z, place, steps, from)
	f.Bounds().Project(p.Z)
	return p
}

func analyse(at, values []float64) line {
	seen, repeats := line{leastChange: math.Inf(1), span: slices.Max(values) - slices.Min(values)}, 0
	for k, v := range values[1:] {
		if v == values[k] {
			repeats++
		} else {
			seen.leastChange = min(seen.leastChange, math.Abs(v-values[k]))
		}
	}
	third, fourth := differences(at, values, 3), differences(at, values, 4)
	seen.flat, seen.level = repeats > 1, kernels.Norm(fourth)/math.Sqrt(float64(len(fourth)))
	seen.ragged = slices.Min(fourth) < 0 && slices.Max(fourth) > 0
	kernels.Abs(third, third)
	slices.Sort(third)
	seen.kinked = third[1] < besideKink*third[len(third)-1]
	return seen
}

// differences returns the divided differences of an order, each scaled to have the
// variance of one value.
func differences(at, values []float64, order int) []float64 {
	all, weights := make([]float64, len(values)-order), make([]float64, order+1)
	for k := range all {
		window := at[k:][:order+1]
		for i := range window {
			weights[i] = 1
			for j := range window {
				if j != i {
					weights[i] /= window[i] - window[j]
				}
			}
			all[k] += float64(weights[i] * (values[k+i] - values[k]))
		}
		all[k] /= kernels.Norm(weights)
	}
	return all
}
