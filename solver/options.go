package solver

import "time"

// Options says how to solve a problem. The zero value works.
type Options struct {
	// Method is one of [Methods]. Empty means "auto".
	Method string

	// Seed fixes every random choice. Zero is a seed like any other.
	Seed uint64

	// MaxQueries bounds the values of F computed. An estimate that does not fit
	// in what is left is not begun. Zero means no bound if MaxTime is set, and
	// otherwise ten million, or 100 refreshes of a finite sum if that is more.
	MaxQueries int64

	// MaxTime bounds the duration of this call. Zero means no bound.
	MaxTime time.Duration

	// Tolerance is the stationarity at which the run has converged. Zero picks
	// a tight one from the scale of the problem.
	Tolerance float64

	// Target, if not nil, ends the run with StopTarget once the value is as good as
	// this, the requirements hold, and the audit has found no worse case. Only auto takes it.
	Target *float64

	// Starts is the number of starts in x's set from which auto runs, one after
	// another under one budget, to find the best of several local minima. The first
	// is X0. Zero means one.
	Starts int

	// StopOnFailure ends the run at the first point that has no value after its
	// retry. Otherwise auto steps around such points. The published methods always stop.
	StopOnFailure bool

	// Lookahead is the number of points that auto asks for at once where it could do
	// with fewer, as in a line search. Set it to the number of workers if time counts
	// for more than queries. Unlike Workers, it changes the result. Zero means one.
	Lookahead int

	// Yield is the number of units that [Analyze] draws at random, to estimate the share
	// that meets every requirement. Solve ignores it.
	Yield int

	// Workers is the number of goroutines that call F, Batch or Evaluate. Zero means one.
	// It never changes the result.
	Workers int

	// Progress, if not nil, is called at the start and after each iteration, on
	// the goroutine that called Solve.
	Progress func(Progress)

	// Checkpoint makes the run resumable.
	Checkpoint Checkpoint

	// History records the queries, and answers those that were paid for before.
	History History

	// Params holds the constants of the published methods. The auto method
	// takes only Iterations.
	Params Params
}

// Checkpoint names a file to which a run saves itself, and from which it
// resumes if the file exists. A resumed run ends with the bits of an uncut one.
// It may have another budget, and another number of workers.
type Checkpoint struct {
	// Path is the file. Empty means no checkpoint.
	Path string

	// Every is the time between saves. Zero means ten seconds. A run also saves
	// when it stops, for any reason.
	Every time.Duration

	// Key identifies the objective, which the solver cannot inspect: a hash of
	// the data, say, or a command line. A file with another key, start, set,
	// method, seed or parameter is refused.
	Key string
}

// History names a CSV file with a row for each query. A run pays for none that the
// file holds, and has the bits of a run without it. It is for a slow objective: Batch
// then gets one probe at a time, and Sweep none.
type History struct {
	// Path is the file. Empty means no history.
	Path string

	// Key identifies the objective, as [Checkpoint.Key] does. Rows of another key answer no
	// query. The file is refused if two of them, when asked again, give other values.
	Key string

	// Trust has the rows of other keys answer too. Set it if the objective has not changed with its key.
	Trust bool

	// FromBest starts the run from the best point of the file, if it has one within the
	// bounds. That moves the start, so it does not go with a checkpoint.
	FromBest bool
}

// Params holds the constants of the published methods. A zero field takes the
// value of the paper's experiment, or the method's published one. A method
// ignores the fields that it has no use for.
type Params struct {
	StepX, StepY     float64 // α and β; γ and λ in Acc-ZOMDA
	RadiusX, RadiusY float64 // smoothing radii μ1 and μ2
	BatchX, BatchY   int     // directions per estimate, S2x and S2y

	// InnerSteps is m in ZO-VRGDA, and the ascent steps of ZO-SGDMSA.
	InnerSteps int

	// Directions is q in ZO-Min-Max, the directions for each sample. Its BatchX
	// and BatchY count samples.
	Directions int

	RefreshEvery  int     // q, the outer steps between refreshes
	RefreshBatch  int     // S1; zero means all of a finite sum, or 256 of a stream
	RefreshRadius float64 // δ; zero means RadiusX for x and RadiusY for y

	// Iterations is T. Zero means as many as the budget allows.
	Iterations int

	// RandomIterate returns a uniformly drawn iterate, as the theorems do, in
	// place of the last good one.
	RandomIterate bool

	// Start holds the constants of ZO-iSARAH, which finds ZO-VRGDA's first y and
	// is a method of Minimize.
	Start SARAHParams

	// Momentum holds the constants of Acc-ZOMDA.
	Momentum MomentumParams
}

// MomentumParams sets Acc-ZOMDA's rate, η = k/(m + t)^(1/3) at iteration t, and
// the share c·η² of its momentum that it forgets. Both are capped at 1.
type MomentumParams struct {
	Rate, Delay      float64 // k and m; zero means 1 and 3
	ForgetX, ForgetY float64 // c1 and c2; zero means 3
}

// SARAHParams holds the constants of ZO-iSARAH. A zero field takes its value
// from the matching field of [Params].
type SARAHParams struct {
	Step          float64 // γ
	Radius        float64 // τ
	Batch         int     // B2
	InnerSteps    int     // I
	RefreshBatch  int     // B1
	RefreshRadius float64 // δ

	// Epochs is T, the most epochs that ZO-VRGDA's start may take. Zero means
	// one, and a negative number skips the start.
	Epochs int

	// Accuracy is ζ. The start ends once the squared gradient in y is below it.
	Accuracy float64
}
