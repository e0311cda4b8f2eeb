package solver_test

import (
	"context"
	"strings"
	"testing"

	"github.com/saddle/saddle/solver"
	"github.com/saddle/saddle/solver/probe"
)

func boxed(p solver.Problem) solver.Problem {
	p.YSet = cube(len(p.Y0), -2, 2)
	return p
}

func concave(p solver.Problem) solver.Problem {
	p.Concave = true
	return p
}

// wide is concave in n coordinates of y, with curvatures from 1 to 10.
func wide(n int) solver.Problem {
	return boxed(solver.Problem{
		F: func(x, y []float64, _ uint64) float64 {
			sum := distanceTo(1, 1)(x)
			for i, v := range y {
				sum += float64(v*(x[i%2]-float64(float64(1+i%10)*v))) / float64(n)
			}
			return sum
		},
		X0: filled(2, 0), Y0: filled(n, 0.5),
	})
}

func TestAuditSaysHowFarItLooked(t *testing.T) {
	const evidence = "(evidence, not proof)"
	for _, c := range []struct {
		name string
		p    solver.Problem
		o    solver.Options
		done bool
		text string // the end of the sentence
	}{
		{"bounded", boxed(bowl(2, 0, 0)), solver.Options{}, true, " ascents " + evidence},
		{"competing", tolerances(1), solver.Options{}, true, "among 2 local maxima " + evidence},
		{"scenarios", circle(10), solver.Options{}, true, evidence},
		{"unbounded", bowl(2, 0, 0), solver.Options{}, true, "y has no bounds, and was searched only to ten times its size"},
		{"large", wide(100), solver.Options{}, true, "the search was cut short"},
		{"sampled", boxed(bowl(2, 5000, 1)), solver.Options{Tolerance: 0.05}, true, "on a batch of the samples"},
		{"stream", boxed(bowl(2, solver.Online, 1)), solver.Options{Tolerance: 0.05}, true, "on a batch of the samples"},
		{"concave scenarios", concave(circleWithPlay(4)), solver.Options{}, true, "only the scenarios were searched"},
		{"concave", concave(bowl(2, 0, 0)), solver.Options{}, false, "f was declared concave in y"},
		{"cut short", tolerances(1), solver.Options{MaxQueries: 30}, false, "a worse case may exist"},
		{"published", tolerances(1), solver.Options{Method: "zo-vrgda", MaxQueries: 5000}, false, "do not look for others"},
	} {
		t.Run(c.name, func(t *testing.T) {
			res := mustSolve(t, c.p, c.o)
			audit, begins := res.Audit, "not audited: "
			if c.done {
				begins = "no worse case in "
			}
			if text := audit.String(); audit.Done != c.done || !strings.HasPrefix(text, begins) || !strings.HasSuffix(text, c.text) {
				t.Errorf("stop %s: %q", res.Stop, text)
			}
			// Scenarios may all be known from the last step.
			if (audit.Queries > 0) != c.done && !c.p.WorstSample || audit.Queries > res.Queries {
				t.Errorf("the audit made %d of %d queries", audit.Queries, res.Queries)
			}
		})
	}
	if audit := mustSolve(t, plain(rosenbrock, 0, 0), solver.Options{}).Audit; audit.String() != "" {
		t.Errorf("with no y: %q", audit)
	}
}

func TestAuditOfALargeConcaveProblemAddsAtMostHalf(t *testing.T) {
	for _, c := range []struct {
		name      string
		p         solver.Problem
		tolerance float64
	}{
		{"200 y", wide(200), 0},
		{"1,000 y", wide(1000), 0},
		{"100 samples of 20 + 20", boxed(bowl(20, 100, 1)), 0},
		{"5,000 samples", boxed(bowl(3, 5000, 1)), 0},
		{"stream", boxed(bowl(3, solver.Online, 1)), 0.03},
		{"supports", chain(300), 0},
	} {
		t.Run(c.name, func(t *testing.T) {
			if testing.Short() && len(c.p.Y0) > 200 {
				t.Skip("slow under the race detector")
			}
			o := solver.Options{Tolerance: c.tolerance}
			audited, trusted := mustSolve(t, c.p, o), mustSolve(t, concave(c.p), o)
			if !audited.Converged || !audited.Audit.Done || !trusted.Converged || trusted.Audit.Done || trusted.Audit.Queries != 0 {
				t.Errorf("%s, with %q; declared concave, %s, with %q", audited.Stop, audited.Audit, trusted.Stop, trusted.Audit)
			}
			if audited.Audit.Queries == 0 || 2*audited.Queries > 3*trusted.Queries {
				t.Errorf("%d queries, and %d if declared concave", audited.Queries, trusted.Queries)
			}
			wantNear(t, "x", audited.X, trusted.X, max(2*c.tolerance, 1e-5))
		})
	}
}

// measuringPool tells the length of each list.
type measuringPool struct {
	probe.Pool
	tell func(length int)
}

func (m measuringPool) Evaluate(ctx context.Context, list probe.List, done func(int, float64)) error {
	m.tell(list.Len())
	return m.Pool.Evaluate(ctx, list, done)
}

func TestAnAuditKeepsManyWorkersBusy(t *testing.T) {
	const workers, lastClimbs = 16, 12 // rounds, which are most of an audit that ends early
	for name, p := range map[string]solver.Problem{"concave": boxed(bowl(20, 0, 0)), "small": boxed(bowl(5, 0, 0)), "competing": tolerances(6)} {
		var phase solver.Phase
		var queries, rounds int
		p.F, p.Pool = nil, measuringPool{backwardsPool(p.F), func(length int) {
			if phase == "audit" {
				queries, rounds = queries+length, rounds+(length+workers-1)/workers
			}
		}}
		mustSolve(t, p, solver.Options{Progress: func(now solver.Progress) { phase = now.Phase }})
		if queries == 0 || float64(queries) < 0.7*workers*float64(rounds-lastClimbs) {
			t.Errorf("%s: %d queries of the audit take %d rounds of %d workers", name, queries, rounds, workers)
		}
	}
}
