package objective

import "github.com/saddle/saddle/solver/internal/estimate"

// Judged returns a view of f whose readings pass through judge, which may change them.
func (f *Func) Judged(judge func(estimate.Point, *estimate.Reading) error) *Func {
	view := *f
	view.ask = func(points []estimate.Point) ([]estimate.Reading, error) {
		readings, err := f.Read(points...)
		for i := 0; i < len(readings) && err == nil; i++ {
			err = judge(points[i], &readings[i])
		}
		return readings, err
	}
	return &view
}
