package epochs

import (
	"math"
	"slices"
	"testing"

	"github.com/saddle/saddle/kernels"
	"github.com/saddle/saddle/solver/internal/descent"
	"github.com/saddle/saddle/solver/internal/differences"
	"github.com/saddle/saddle/solver/internal/estimate"
	"github.com/saddle/saddle/solver/internal/eval"
	"github.com/saddle/saddle/solver/internal/objective"
	"github.com/saddle/saddle/solver/internal/run"
	"github.com/saddle/saddle/solver/internal/testkit/parttest"
)

// scene is a problem with no y, on which a test drives the parts of an epoch.
type scene struct {
	f          func(x []float64, sample uint64) float64
	dim        int // each x starts at 1
	population int // 0 is a stream
	pilot      int
}

// begin returns epochs that have a pilot and its model at the start, but no estimate.
func (s scene) begin(t *testing.T, seed uint64) *Epochs {
	t.Helper()
	const offset = 100 // keeps the size of f, and so its noise, from changing on the way
	r, err := run.New(t.Context(), run.Config{
		Objective: eval.Objective{DimX: s.dim, F: func(x, _ []float64, sample uint64) float64 { return offset + s.f(x, sample) }},
		Start:     slices.Repeat([]float64{1}, s.dim), Population: s.population, Workers: 1, Seed: seed,
	})
	parttest.Must(t, err)
	t.Cleanup(r.Close)
	f := objective.New(r.Cache, r.Est, estimate.Samples{})
	diff := differences.New(f, r.Key)
	e := New(r, f, diff, descent.New(diff, r.X, r.Y, r.Key))
	e.Key, e.Pilot = r.Key(), s.pilot
	e.model(t)
	return e
}

// model has the descent model the pilot at the run's point.
func (e *Epochs) model(t *testing.T) {
	t.Helper()
	parttest.Must(t, e.beginPilot())
	parttest.Must(t, e.descent.Settle())
}

// knowExactly gives the epochs the gradient of ½‖x‖², as a pass over all samples would.
func (e *Epochs) knowExactly() {
	e.Gradient, e.Effective, e.Renewed = slices.Clone(e.r.Z), math.Inf(1), true
}

// mustRefresh reports whether the refresh found the last step harmful.
func (e *Epochs) mustRefresh(t *testing.T) bool {
	t.Helper()
	harmful, err := e.refresh()
	parttest.Must(t, err)
	return harmful
}

// queriesOf returns those that a part makes.
func (e *Epochs) queriesOf(t *testing.T, part func() error) int {
	t.Helper()
	before := e.f.Queries()
	parttest.Must(t, part())
	return int(e.f.Queries() - before)
}

func bowl(x []float64) float64 { return kernels.Dot(x, x) / 2 }

// row returns a·x, where the sample fixes a, whose entries have mean 0 and variance 1.
func row(x []float64, sample uint64) (sum float64) {
	for i, at := range x {
		sum += at * parttest.Noise(float64(sample), float64(i))
	}
	return sum
}

// regression has the mean ½‖x‖², and each of its samples curves in one direction.
func regression(x []float64, sample uint64) float64 { u := row(x, sample); return u * u / 2 }
