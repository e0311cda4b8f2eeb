package epochs_test

import (
	"math"
	"testing"

	"github.com/saddle/saddle/solver"
)

// heuristic names a decision, and holds a problem on which it matters.
type heuristic struct {
	name string
	fit  fit

	seeds  uint64
	within float64 // the miss that is still a right answer

	// As measured: the mean cost with the decision, and the factor by which it rises
	// without. The test's limit lies between the two.
	cost   int64
	factor float64
}

// meanCost returns the mean queries to a right answer. A run that gives none costs
// its whole budget.
func (h heuristic) meanCost(t *testing.T) (mean float64) {
	t.Helper()
	const budgetPerCost, firstSeed = 4, 100
	budget := budgetPerCost * h.cost
	for i := range h.seeds {
		seed := firstSeed + i
		res, _ := solver.Solve(t.Context(), h.fit.problem(seed), solver.Options{Seed: seed, Tolerance: h.fit.tolerance, MaxQueries: budget})
		if ended := res.Converged || res.Stop == solver.StopPrecision; !ended || miss(res.X) > h.within {
			res.Queries = budget
		}
		mean += float64(res.Queries) / float64(h.seeds)
	}
	return mean
}

// After a change that moves the costs on purpose, -v prints the new ones.
func TestEachHeuristicEarnsItsPlace(t *testing.T) {
	if testing.Short() {
		t.Skip("makes some 45 million queries")
	}
	const towardsWithout = 0.65 // where the limit lies, on a logarithmic scale
	for _, h := range heuristics {
		t.Run(h.name, func(t *testing.T) {
			cost, limit := h.meanCost(t), float64(h.cost)*math.Pow(h.factor, towardsWithout)
			t.Logf("the mean cost is %.0f, and was %d", cost, h.cost)
			if cost > limit {
				t.Errorf("that is above the limit of %.0f", limit)
			}
		})
	}
}

var heuristics = []heuristic{
	{
		"the first pilot is sized",
		fit{x: 8, samples: 100, loss: quartic, scatter: 0.01, start: 0.1, offset: 1e8, tolerance: 0.15},
		24, 0.5, 6_200, 1.6,
	},
	{
		"the first pilot follows the drift that sizing finds",
		fit{x: 12, samples: 400, scatter: 0.3, start: 2, tolerance: 0.3},
		31, 0.5, 49_000, 1.4,
	},
	{
		"sizing allows for noise",
		fit{x: 5, samples: 400, loss: steep, rows: sparse, scatter: 0.3, start: 0.1, offset: 1e8, flaw: unseeded, size: 0.01, tolerance: 0.009},
		24, 0.5, 13_000, 4.2,
	},
	{
		"the whole sum takes over early",
		fit{x: 3, y: 1, samples: 100, scatter: 1, coupling: 1, start: 3},
		24, 0.001, 16_000, 2.0,
	},
	{
		"the pilot grows for drift only while it is cheap",
		fit{x: 1, y: 1, samples: 2000, loss: barrier, coupling: 1, start: 1},
		6, 0.001, 28_000, 3.4,
	},
	{
		"the pilot grows for drift only if drift limits it",
		fit{x: 3, y: 1, samples: solver.Online, loss: quartic, rows: shared, scatter: 1, coupling: 1, start: 3, tolerance: 0.1},
		6, 0.5, 45_000, 3.3,
	},
	{
		"the pilot does not grow for drift within the noise",
		fit{x: 1, y: 1, samples: 2000, loss: barrier, coupling: 1, start: 1},
		46, 0.001, 28_000, 2.0,
	},
	{
		"the pilot grows when noise hides its gain",
		fit{x: 3, y: 3, samples: 400, rows: shared, coupling: 1, start: 3, flaw: rough, size: 0.0001, tolerance: 0.001},
		48, 0.08, 25_000, 2,
	},
	{
		"the pilot does not grow for noise beyond the estimate's samples",
		fit{x: 3, samples: solver.Online, rows: shared, scatter: 0.01, flaw: rough, size: 0.01, tolerance: 0.1},
		96, 0.3, 8_600, 1.4,
	},
	{
		"the pilot stays once the estimate is exact",
		fit{x: 3, y: 3, samples: 100, rows: shared, coupling: 1, start: 3, flaw: rough, size: 0.0001, tolerance: 0.001},
		6, 0.008, 11_000, 3.4,
	},
	{
		"an unbounded pilot is distrusted",
		fit{x: 1, samples: solver.Online, loss: saturating, rows: sparse, scatter: 0.1, start: 1, tolerance: 0.03},
		24, 0.5, 17_000, 2.8,
	},
	{
		"a failed pilot renews a poor estimate",
		fit{x: 1, y: 1, samples: 2000, loss: steep, rows: sparse, scatter: 0.3, coupling: 0.1, start: 1, tolerance: 0.02},
		74, 0.5, 42_000, 1.5,
	},
	{
		"the coupling is measured again as epochs double",
		fit{x: 8, y: 3, samples: solver.Online, loss: steep, rows: shared, scatter: 0.3, coupling: 10, start: 3, tolerance: 0.09},
		6, 0.05, 84_000, 4.0,
	},
	{
		"the coupling is measured again when a solve gains nothing",
		fit{x: 5, y: 1, samples: solver.Online, loss: steep, rows: shared, scatter: 0.01, coupling: 10, start: 1, offset: 1000, flaw: rough, size: 0.0001, tolerance: 0.003},
		6, 0.003, 350_000, 4.0,
	},
	{
		"a gain within the noise is none",
		fit{x: 8, samples: 400, loss: saturating, rows: shared, scatter: 0.3, start: 1, offset: 1000, flaw: rough, size: 0.01, tolerance: 0.009},
		24, 0.3, 22_000, 2.0,
	},
	{
		"the steps of a solve are bounded",
		fit{x: 3, samples: 100, loss: barrier, rows: sparse, start: 1, flaw: rough, size: 0.0001, tolerance: 0.0003},
		48, 0.05, 12_000, 2.0,
	},
	{
		"a solve ends within its drift, which is assumed until it is measured",
		fit{x: 1, samples: solver.Online, loss: quartic, rows: shared, scatter: 0.0001, start: 300, offset: 1e8, tolerance: 0.001},
		48, 0.02, 4_000, 3.1,
	},
	{
		"a solve ends within the sampling error",
		fit{x: 12, y: 2, samples: solver.Online, loss: quartic, rows: shared, scatter: 1, coupling: 10, start: 3, tolerance: 0.3},
		6, 0.5, 130_000, 2.1,
	},
	{
		"a solve goes on while much is left to gain, whatever its errors",
		fit{x: 1, y: 3, samples: solver.Online, loss: softAbs, scatter: 0.3, coupling: 10, start: 300, room: 1, tolerance: 1},
		16, 0.1, 32_000, 3.8,
	},
	{
		"a solve ends within the noise",
		fit{x: 5, samples: 400, loss: steep, rows: sparse, scatter: 0.3, start: 0.1, offset: 1e8, flaw: unseeded, size: 0.01, tolerance: 0.009},
		96, 0.5, 13_000, 1.6,
	},
	{
		"the gradient is checked on fresh samples",
		fit{x: 2, y: 3, samples: 400, rows: graded, scatter: 0.3, coupling: 10, start: 3},
		9, 0.001, 88_000, 2.8,
	},
	{
		"the check of the gradient allows for noise",
		fit{x: 3, y: 2, samples: 400, rows: shared, coupling: 1, start: 3, flaw: rounded, size: 0.01, tolerance: 0.003},
		24, 0.08, 8_000, 2.8,
	},
	{
		"the signal is at least the gain",
		fit{x: 1, samples: 2000, loss: saturating, rows: sparse, scatter: 0.3, start: 4, tolerance: 0.003},
		22, 0.3, 42_000, 3.0,
	},
	{
		"the value is checked on fresh samples",
		fit{x: 2, samples: 400, loss: softAbs, rows: outlying, scatter: 0.1, start: 10, tolerance: 0.001},
		96, 0.002, 32_000, 1.4,
	},
	{
		"the check of the value allows for sampling",
		fit{x: 1, samples: 400, rows: shared, scatter: 0.3, start: 0.1},
		6, 0.001, 2_900, 4.0,
	},
	{
		"the check of the value allows for noise",
		fit{x: 2, y: 1, samples: solver.Online, loss: barrier, coupling: 0.3, start: 0.1, offset: 1000, flaw: rounded, size: 0.0001, tolerance: 0.001},
		15, 0.002, 110_000, 3.1,
	},
	{
		"the check of the value grows with the pilot",
		fit{x: 1, samples: solver.Online, loss: quartic, rows: sparse, scatter: 1, start: 3, flaw: unseeded, size: 0.0001, tolerance: 0.03},
		14, 0.4, 110_000, 3.2,
	},
	{
		"a harmful step is taken back",
		fit{x: 1, samples: 100, loss: softAbs, rows: sparse, scatter: 0.3, start: 90, offset: 1000, tolerance: 1e-5},
		48, 0.02, 6_300, 1.9,
	},
	{
		"a variance that grew excuses no harm",
		fit{x: 1, samples: 100, loss: softAbs, rows: sparse, scatter: 0.3, start: 90, offset: 1000, tolerance: 1e-5},
		48, 0.02, 6_300, 1.9,
	},
	{
		"chance is wider in few dimensions",
		fit{x: 1, y: 1, samples: solver.Online, loss: steep, rows: shared, scatter: 1, coupling: 10, start: 3, offset: 1000, tolerance: 0.1},
		24, 0.01, 31_000, 3.2,
	},
	{
		"refreshes are averaged",
		fit{x: 3, y: 1, samples: solver.Online, loss: barrier, rows: shared, scatter: 1, coupling: 1, start: 0.1, tolerance: 0.1},
		6, 0.2, 42_000, 3.5,
	},
	{
		"the first refresh is the pilot's own samples",
		fit{x: 12, samples: 2000, start: 1, tolerance: 0.3},
		26, 0.4, 120_000, 1.4,
	},
	{
		"a refresh is larger than the pilot",
		fit{x: 3, y: 3, samples: 100, rows: shared, coupling: 1, start: 3, flaw: rough, size: 0.0001, tolerance: 0.001},
		6, 0.008, 11_000, 3.2,
	},
	{
		"a refresh adds a share of the estimate's samples",
		fit{x: 8, y: 3, samples: solver.Online, loss: steep, rows: shared, scatter: 0.3, coupling: 10, start: 3, tolerance: 0.09},
		6, 0.05, 84_000, 3.1,
	},
	{
		"a refresh is a share of all before it",
		fit{x: 1, samples: 400, loss: saturating, rows: shared, start: 0.1, room: 0.01, offset: 1000, flaw: rough, size: 0.01, tolerance: 0.01},
		12, 0.2, 3_500, 3.8,
	},
	{
		"a refresh grows with the cost of a solve",
		fit{x: 1, y: 1, samples: solver.Online, scatter: 0.3, coupling: 1, start: 30, offset: 1000, flaw: rough, size: 1e-7, tolerance: 0.03},
		48, 0.05, 27_000, 1.6,
	},
	{
		"an accurate estimate calls for the whole sum",
		fit{x: 3, y: 3, samples: 10000, loss: barrier, rows: shared, scatter: 0.3, coupling: 1, start: 3, offset: 1e8, flaw: rough, size: 0.0001, tolerance: 0.009},
		6, 0.03, 180_000, 3.1,
	},
	{
		"half a sum calls for all of it",
		fit{x: 1, y: 1, samples: 400, loss: steep, rows: shared, scatter: 0.01, coupling: 0.3, start: 3, flaw: rounded, size: 0.01, tolerance: 0.003},
		6, 0.04, 9_800, 4.7,
	},
	{
		"seeming convergence calls for a large refresh",
		fit{x: 12, y: 3, samples: 100, rows: shared, coupling: 0.3, start: 1, offset: 1000, tolerance: 0.01},
		6, 0.001, 5_800, 4.0,
	},
	{
		"refreshes turn central near the noise",
		fit{x: 1, y: 1, samples: solver.Online, rows: outlying, coupling: 1, start: 3, offset: 1000},
		6, 0.001, 160_000, 4.0,
	},
	{
		"only a step makes a refresh fit to judge",
		fit{x: 1, samples: 2000, loss: saturating, rows: sparse, scatter: 0.3, start: 4, tolerance: 0.02},
		24, 0.5, 34_000, 2.6,
	},
	{
		"a stall ends the run",
		fit{x: 1, y: 1, samples: 400, loss: steep, rows: shared, scatter: 0.01, coupling: 0.3, start: 3, flaw: rounded, size: 0.01, tolerance: 0.003},
		6, 0.04, 9_800, 4.7,
	},
	{
		"samples that agree are exact",
		fit{x: 1, y: 3, samples: solver.Online, rows: shared, coupling: 0.3, start: 3, flaw: rounded, size: 0.0001, tolerance: 0.001},
		6, 0.006, 11_000, 4.0,
	},
	{
		"noise that differs between samples is averaged",
		fit{x: 1, y: 1, samples: 2000, loss: steep, scatter: 0.3, coupling: 0.3, start: 0.1, flaw: unseeded, size: 0.01, tolerance: 0.03},
		27, 0.05, 56_000, 1.8,
	},
	{
		"noise that samples share is not averaged",
		fit{x: 3, y: 2, samples: 400, rows: shared, coupling: 1, start: 3, flaw: rounded, size: 0.01, tolerance: 0.003},
		6, 0.08, 8_000, 3.2,
	},
	{
		"a correction needs a dominant drift",
		fit{x: 2, samples: solver.Online, loss: steep, rows: graded, scatter: 0.3, start: 1, offset: 1000, tolerance: 0.03},
		6, 0.2, 18_000, 4.0,
	},
	{
		"a correction must be the cheaper",
		fit{x: 1, y: 3, samples: 100, scatter: 0.3, coupling: 1, start: 1},
		24, 0.001, 18_000, 2.8,
	},
	{
		"a refresh costs at most the whole sum",
		fit{x: 1, y: 3, samples: 100, scatter: 0.3, coupling: 1, start: 1},
		24, 0.001, 18_000, 3.0,
	},
	{
		"a correction's cost counts how samples differ",
		fit{x: 20, samples: solver.Online, start: 1, tolerance: 0.3},
		6, 0.5, 300_000, 3.2,
	},
	{
		"a miss within the signal is no harm",
		fit{x: 1, y: 1, samples: 10000, loss: saturating, rows: outlying, coupling: 1, start: 1, offset: 1000, flaw: rounded, size: 1e-7, tolerance: 0.09},
		25, 0.03, 60_000, 1.8,
	},
}
