// Package opening makes the first queries count on a mean of many samples in many variables, where
// a whole gradient is dear. It goes in rounds. A round takes stochastic steps in x, on the paper's
// Gaussian estimator, and then finds Φ where they end. Only a point that lowers Φ is kept.
//
// The steps need no tuning. Their length is that of DoG (Ivgi, Hinder and Carmon 2023): the furthest
// distance from the origin so far, over the root of the summed squared gradients.
package opening

import (
	"errors"
	"math"
	"slices"

	"github.com/saddle/saddle/solver/internal/convex"
	"github.com/saddle/saddle/solver/internal/descent"
	"github.com/saddle/saddle/solver/internal/estimate"
	"github.com/saddle/saddle/solver/internal/eval"
	"github.com/saddle/saddle/solver/internal/objective"
	"github.com/saddle/saddle/solver/internal/run"
	"github.com/saddle/saddle/solver/internal/stepper"
)

const (
	// The opening is for at least so many x, and samples.
	leastVariables, leastSamples = 48, 16
	// Φ is found on all of a sum of up to mostWhole samples. Otherwise it is found on a fixed batch,
	// of leastBatch samples and at least batchPerY for each y.
	mostWhole, leastBatch, batchPerY = 1024, 256, 8
	// The worst y of a small batch misleads the steps. So when they slow, the batch is made four times larger, up to so often.
	mostGrowths = 2
	// The slopes in y of all those samples are kept, up to so many numbers.
	mostSlopes = 1 << 20

	// The steps of the first round cost so many values of f. Each round adds half a value, up to longestRound.
	firstRound, longestRound = 4, 16

	// After its k-th round that ends no lower than the start, the opening returns to its best point, with
	// steps that are 2^k times shorter. It gives up after so many.
	mostSetbacks = 7
	// On a batch, fresh samples must show a point to be below the start by so many standard errors.
	standardErrors = 2

	// A later phase may seem to give back this share of the gain, since a batch has its errors.
	givenBackShare = 0.05

	// The opening ends once its recent rate would add less than this share to its gain, in the
	// queries of a whole gradient.
	worthwhileShare = 0.05
	// The rate is taken over at least so many rounds, and these shares of the queries so far and of a whole gradient.
	windowRounds, windowOfQueries, windowOfGradient = 8, 0.25, 0.25
)

// Opening is the method in progress. Its exported fields are its whole state.
type Opening struct {
	// Start and Best are the first point and the lowest, each with its worst y and Φ. Start.Z is nil before Begin.
	Start, Best objective.Observation
	// Done reports that the opening has had its turn.
	Done bool

	Walk     walk
	Response response
	// Y is what the steps hold y at.
	Y []float64
	// Latest is Φ where the round in hand began.
	Latest float64

	// Key selects the batch, and the order of the samples in the steps.
	Key                       uint64
	Rounds, Setbacks, Growths int
	// CheckCost is the queries that the latest Φ took.
	CheckCost int64
	// Window is where the current measurement of the rate began.
	Window mark

	r *run.Run
	f *objective.Func
}

type mark struct {
	Queries int64
	Rounds  int
	Value   float64
}

// New returns an opening. It uses the descent's ascent where it has no model of y, and f is the descent's.
func New(r *run.Run, f *objective.Func, d *descent.Descent) *Opening {
	return &Opening{r: r, f: f, Walk: walk{r: r}, Response: response{r: r, f: f, descent: d}}
}

// Suits reports whether the problem is one for the opening. With supports, a whole gradient is cheap.
func (o *Opening) Suits() bool {
	r := o.r
	return r.X.Len() >= leastVariables && (r.Population == 0 || r.Population >= leastSamples) && !o.f.Sparse() &&
		r.Y.Len() <= mostSlopes/o.samples().Count
}

func (o *Opening) whole() bool { return o.r.Population > 0 && o.r.Population <= mostWhole }

// samples returns those on which Φ is found.
func (o *Opening) samples() estimate.Samples {
	if o.whole() {
		return estimate.All(o.r.Population)
	}
	return estimate.Draw(o.r.Population, max(leastBatch, batchPerY*o.r.Y.Len())<<(2*o.Growths), o.Key)
}

// Step makes one round, or at first finds Φ at the start. It reports whether there is a new best point.
func (o *Opening) Step() (better bool, err error) {
	if o.Start.Z == nil {
		return o.begin()
	}
	o.Rounds++
	wasDear := o.checksAreDear()
	length := int64(min(firstRound+o.Rounds/2, longestRound) * o.samples().Count)
	var x []float64
	var top objective.Observation
	if err = o.f.Retry(func() (err error) {
		x, err = o.Walk.steps(o.Y, max(length, o.CheckCost), o.sampler())
		return err
	}); err == nil {
		top, err = o.check(x, o.Y)
	}
	if hasNoValue(err) {
		top.Value, err = math.Inf(1), nil
	}
	if err != nil {
		return false, err
	}
	if !(top.Value < o.Start.Value) {
		o.setBack()
		return false, nil
	}
	o.Walk.adapt(top.Value < o.Latest)
	o.Latest = top.Value
	// A y that went all the way would have x chase one class after another.
	o.Y = convex.Midpoint(o.Y, o.r.Y.Of(top.Z))
	if better, err = o.beatsBest(top); better {
		o.Best = top
	}
	if o.Done = o.Walk.runsAway() || wasDear && o.checksAreDear(); err != nil || o.Done || !o.hasSlowed() {
		return better, err
	}
	if o.Done = o.whole() || o.r.Y.Len() == 0 || o.Growths == mostGrowths || 4*o.samples().Count*o.r.Y.Len() > mostSlopes; o.Done {
		return better, nil
	}
	err = o.growBatch()
	if o.Done = hasNoValue(err); o.Done {
		err = nil
	}
	return better, err
}

// growBatch values the start and the best point on a larger batch.
func (o *Opening) growBatch() (err error) {
	o.Growths++
	o.Response.Slopes, o.Response.Coupled = nil, nil
	o.Response.descent.Forget()
	points := [2]objective.Observation{o.Start, o.Best}
	for k, p := range points {
		if points[k], err = o.check(o.r.X.Of(p.Z), o.r.Y.Of(p.Z)); err != nil {
			return err
		}
	}
	o.Start, o.Best = points[0], points[1]
	o.Latest, o.Window = o.Best.Value, o.now()
	return nil
}

// Refutes reports whether a point, which rests on so many samples, gives back much of the opening's gain.
func (o *Opening) Refutes(z []float64, samples int) (bool, error) {
	if !(o.Best.Value < o.Start.Value) || samples >= o.samples().Count {
		return false, nil
	}
	top, err := o.check(o.r.X.Of(z), o.r.Y.Of(z))
	if hasNoValue(err) {
		return false, nil
	}
	return err != nil || top.Value > o.Best.Value+float64(givenBackShare*(o.Start.Value-o.Best.Value)), err
}

func hasNoValue(err error) bool { return eval.NonFinite(err) || errors.Is(err, stepper.ErrUnbounded) }

func (o *Opening) begin() (valued bool, err error) {
	r := o.r
	o.Key = r.Key()
	top, err := o.check(r.X.Of(r.Z), r.Y.Of(r.Z))
	if o.Done = hasNoValue(err); o.Done {
		return false, nil // the next phase knows what to do about that
	}
	if err != nil {
		return false, err
	}
	o.Start, o.Best, o.Y = top, top, convex.Midpoint(r.Y.Of(r.Z), r.Y.Of(top.Z))
	o.Walk.begin(r.X.Of(r.Z))
	o.Latest, o.CheckCost, o.Window = top.Value, 0, o.now()
	return true, nil
}

// check finds the worst y at x, from a guess.
func (o *Opening) check(x, y []float64) (objective.Observation, error) {
	o.f.Use(o.samples())
	began := o.f.Queries()
	top, err := o.Response.at(slices.Concat(x, y), o.samples())
	o.CheckCost = o.f.Queries() - began
	return top, err
}

// checksAreDear reports whether Φ has cost more than a whole gradient in x, which the descent would make better use of.
func (o *Opening) checksAreDear() bool { return o.CheckCost > int64(o.samples().Count*o.r.X.Len()) }

func (o *Opening) setBack() {
	o.Setbacks++
	o.Y = convex.Midpoint(o.Y, o.r.Y.Of(o.Best.Z))
	o.Walk.restart(o.r.X.Of(o.Best.Z), math.Ldexp(1, -o.Setbacks))
	o.Done, o.Latest, o.Window = o.Setbacks >= mostSetbacks, o.Best.Value, o.now()
}

func (o *Opening) beatsBest(top objective.Observation) (bool, error) {
	if lower := top.Value < o.Best.Value; !lower || o.whole() {
		return lower, nil
	}
	change, spread, err := o.f.Change(o.Start.Z, top.Z, func() estimate.Samples { return o.r.Draw(o.samples().Count) })
	if eval.NonFinite(err) {
		return false, nil
	}
	return err == nil && change+float64(standardErrors*spread) < 0, err
}

func (o *Opening) now() mark { return mark{o.f.Queries(), o.Rounds, o.Best.Value} }

// hasSlowed reports whether whole gradients are now likely to do better.
func (o *Opening) hasSlowed() bool {
	from, to := o.Window, o.now()
	spent, gradient := float64(to.Queries-from.Queries), float64(o.samples().Count*len(o.r.Z))
	if to.Rounds-from.Rounds < windowRounds || spent < max(windowOfQueries*float64(to.Queries), windowOfGradient*gradient) {
		return false
	}
	o.Window = to
	return (from.Value-to.Value)/spent*gradient <= worthwhileShare*(o.Start.Value-to.Value)
}
