// Package train poses a data set as the robust classifier's problem, and turns
// the solver's answer into a model.
package train

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"slices"

	"github.com/saddle/saddle/internal/classifier/dataset"
	"github.com/saddle/saddle/internal/classifier/memory"
	"github.com/saddle/saddle/internal/classifier/model"
	"github.com/saddle/saddle/solver"
	"github.com/saddle/saddle/solver/dro"
)

// The settings of the paper's experiment.
const (
	PaperMethod  = "zo-vrgda"
	PaperPenalty = 10
	paperStepY   = 0.01
	PaperQueries = 4_000_000
)

// MaxPaperFeatures guards the memory against one stray index: the paper's
// problem has a variable for every feature, whether it occurs or not.
const MaxPaperFeatures = 1 << 21

const (
	defaultTolerance = 1e-5
	defaultQueries   = 200_000_000
	defaultPasses    = 100 // if they take more than defaultQueries

	// With this penalty, a group gains 0.1 of weight over another for each 0.1
	// by which its mean loss is higher.
	groupPenalty = 0.5
)

// Config chooses the problem.
type Config struct {
	// Paper asks for the paper's experiment: the dense split, no declared
	// supports, no bias and no scaling. Otherwise it is the opposite of each.
	Paper bool

	// Penalty is λ. Zero means 1/2 if the set has groups, or else 10 with Paper,
	// and otherwise half the rows.
	Penalty float64

	// L2 is the strength of the L2 term. Nil means none with Paper, and
	// otherwise 1 over the rows.
	L2 *float64
}

// Regularised reports whether the problem has an L2 term.
func (c Config) Regularised() bool {
	if c.L2 == nil {
		return !c.Paper
	}
	return *c.L2 > 0
}

// Task is the problem on one set.
type Task struct {
	set     *dataset.Set
	paper   bool
	form    dro.Config
	scaling scaling
	problem *dro.Problem
	legacy  bool // see [Legacy]
}

// New poses the problem. It takes the set over, and rescales it in place so
// that memory holds the data only once.
func New(set *dataset.Set, config Config) (*Task, error) {
	if config.Paper && set.Features > MaxPaperFeatures {
		return nil, fmt.Errorf("%s has %d features, and the paper's preset takes at most %d; without it, only those that occur are trained",
			set.Name, set.Features, MaxPaperFeatures)
	}
	if err := memory.Need(leastMemory(set)); err != nil {
		return nil, fmt.Errorf("%s: %w", set.Name, err)
	}
	t := &Task{set: set, paper: config.Paper, form: config.form(set)}
	switch {
	case config.Paper:
	case t.form.L2 == 0:
		t.scaling = rescale(&set.Data, storedSpread)
	default:
		t.scaling = rescale(&set.Data, fairSpread(&set.Schema))
	}
	var err error
	t.problem, err = dro.New(set.Data, t.form)
	return t, err
}

// leastMemory returns the bytes that a run takes beyond the data, erring low so
// that no run which would fit is refused.
func leastMemory(set *dataset.Set) int64 {
	const perValue, perRow, perWeight = 8, 24, 240
	rows := int64(len(set.Label))
	size := perValue*int64(len(set.Value)) + perRow*rows
	if set.Group == nil {
		size += perWeight * rows
	}
	return size
}

// form fills in the defaults for a set.
func (c Config) form(set *dataset.Set) dro.Config {
	rows := float64(len(set.Label))
	form := dro.Config{Penalty: rows / 2, L2: 1 / rows, Separable: true, Bias: true}
	if c.Paper {
		form = dro.Config{Penalty: PaperPenalty}
	}
	if set.Group != nil {
		form.Penalty = groupPenalty
	}
	form.Penalty = cmp.Or(c.Penalty, form.Penalty)
	if c.L2 != nil {
		form.L2 = *c.L2
	}
	return form
}

// Set returns the rows, as they are trained on.
func (t *Task) Set() *dataset.Set { return t.set }

// Penalty returns the λ in force.
func (t *Task) Penalty() float64 { return t.form.Penalty }

// L2 returns the strength of the L2 term in force.
func (t *Task) L2() float64 { return t.form.L2 }

// Solve runs the solver, with the task's own budget and tolerance unless options has them.
func (t *Task) Solve(ctx context.Context, options solver.Options) (solver.Result, error) {
	p := solver.Problem{Batch: t.problem.Batch, Sweep: t.problem.Sweep, Samples: t.problem.Samples(), YSet: solver.Simplex(), Concave: true}
	p.X0, p.Y0 = t.problem.Start()
	budget := int64(PaperQueries)
	if !t.paper {
		p.Support = t.problem.Support
		// A pass takes two queries for each value, and each row's bias and weight.
		pass := 2 * int64(len(t.set.Value)+2*p.Samples)
		budget = max(defaultQueries, defaultPasses*pass)
		options.Tolerance = cmp.Or(options.Tolerance, defaultTolerance)
		if slices.Index(solver.Methods(), options.Method) > 0 {
			// A published method. The curvature in y is 2λ, so the paper's step
			// holds only for the paper's penalty.
			options.Params.StepY = cmp.Or(options.Params.StepY, paperStepY*PaperPenalty/t.form.Penalty)
		}
	}
	if options.MaxQueries == 0 && options.MaxTime == 0 {
		options.MaxQueries = budget
	}
	if options.Checkpoint.Path != "" {
		options.Checkpoint.Key = t.key()
	}
	return solver.Solve(ctx, p, options)
}

// Exact returns Φ and ‖∇Φ‖ at x. The gradient is in the rescaled features, so
// that its norm does not depend on the units of the file.
func (t *Task) Exact(x []float64) (phi, gradNorm float64) {
	phi, gradNorm, _ = t.problem.Exact(x)
	return phi, gradNorm
}

// WorseThanStart reports whether a value of Φ is higher than that with no weights at
// all, where every row has the same loss. A small gradient does not rule that out,
// because the loss levels off.
func WorseThanStart(phi float64) bool {
	const rounding = 1e-9
	return phi > 2*math.Log1p(math.Ln2/2)+rounding
}

// Model returns the classifier x in the units of the file.
func (t *Task) Model(x []float64) *model.Model {
	if t.paper {
		return &model.Model{Weights: slices.Clone(x), Input: t.set.Schema}
	}
	return t.scaling.undo(x, t.set.Schema)
}

// Scores returns the score that x gives each training row.
func (t *Task) Scores(x []float64) ([]float64, error) {
	rescaled := model.Model{Weights: x}
	if !t.paper {
		rescaled.Bias = x[len(x)-1]
	}
	return rescaled.Scores(t.set)
}

// Row is a training row, and the adversary's weight on it.
type Row struct {
	Line   int     `json:"line"` // in the file
	Label  string  `json:"label"`
	Score  float64 `json:"score"`
	Weight float64 `json:"weight"`
}

// Heaviest returns the n rows to which the adversary gives most weight against
// x, whose scores are given. They are the rows that x fits worst or, with groups,
// those that it fits worst in the groups whose rows weigh most.
func (t *Task) Heaviest(x, scores []float64, n int) []Row {
	weights, order := t.rowWeights(x), make([]int, len(scores))
	for i := range order {
		order[i] = i
	}
	slices.SortStableFunc(order, func(a, b int) int {
		if weights[a] == weights[b] && t.set.Group != nil {
			return cmp.Compare(t.set.Label[a]*scores[a], t.set.Label[b]*scores[b])
		}
		return cmp.Compare(weights[b], weights[a])
	})
	rows := make([]Row, min(n, len(order)))
	for k, i := range order[:len(rows)] {
		rows[k] = Row{t.set.Line[i], t.set.Schema.Class(t.set.Label[i]), scores[i], weights[i]}
	}
	return rows
}

// rowWeights returns the adversary's weight on each row. The rows of a group share its weight.
func (t *Task) rowWeights(x []float64) []float64 {
	_, _, weights := t.problem.Exact(x)
	if t.set.Group == nil {
		return weights
	}
	sizes, shares := make([]float64, len(weights)), make([]float64, len(t.set.Group))
	for _, g := range t.set.Group {
		sizes[g]++
	}
	for i, g := range t.set.Group {
		shares[i] = weights[g] / sizes[g]
	}
	return shares
}

// Measure returns the metrics of x, whose scores are given, on the training rows.
func (t *Task) Measure(x, scores []float64) *model.Metrics {
	m := model.Measure(scores, t.set)
	if m.Groups != nil {
		_, _, weights := t.problem.Exact(x)
		for g := range m.Groups {
			m.Groups[g].Weight = &weights[g]
		}
	}
	return m
}
