package bundle

import (
	"github.com/saddle/saddle/solver/internal/adversary"
	"github.com/saddle/saddle/solver/internal/differences"
	"github.com/saddle/saddle/solver/internal/estimate"
	"github.com/saddle/saddle/solver/internal/noise"
	"github.com/saddle/saddle/solver/internal/objective"
)

// Minimize is an [adversary.Minimizer]: the bundle method on an f that has no y.
func Minimize(f *objective.Func, b estimate.Block, level noise.Level, from []float64, value float64, key func() uint64) (x []float64, lowest float64, err error) {
	const plansPerVariable, sparePlans = 40, 100
	diff := differences.New(f, key)
	diff.Noise = level
	none := estimate.NewBlock(estimate.Span{From: b.To, To: b.To}, nil, -1)
	p := New(b, f, diff, adversary.New(adversary.Problem{X: b, Y: none}, f, nil, nil, key), key)
	p.Begin(from, from, []adversary.Case{{Value: value}})
	p.CountAsRebuilt()
	for p.Steps < plansPerVariable*p.breadth()+sparePlans && !p.Settled && err == nil {
		_, err = p.Step()
	}
	return p.X, p.Top().Value, err
}
