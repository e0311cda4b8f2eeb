package solver_test

import (
	"crypto/sha256"
	"flag"
	"fmt"
	"math"
	"math/rand/v2"
	"os"
	"os/exec"
	"regexp"
	"runtime"
	"slices"
	"strings"
	"sync/atomic"
	"testing"

	"github.com/saddle/saddle/solver"
)

var update = flag.Bool("update", false, "rewrite testdata/golden.txt")

// goldenLine describes a run. Its digest covers the result, each state that was reported along
// the way, and a sum over the queries, whose order depends on the workers.
func goldenLine(t *testing.T, name string, p solver.Problem, o solver.Options) string {
	t.Helper()
	var asked atomic.Uint64
	f := p.F
	p.F = func(x, y []float64, sample uint64) float64 {
		mixed := sample
		for _, part := range [][]float64{x, y} {
			for _, v := range part {
				mixed = rand.NewPCG(mixed, math.Float64bits(v)).Uint64()
			}
		}
		asked.Add(mixed)
		return f(x, y, sample)
	}
	o.Seed, o.Workers = 1, 2
	var states []string
	o.Progress = func(at solver.Progress) {
		if at.Iterations >= len(states) {
			states = append(states, fmt.Sprintln(at.X, at.Y, at.Value, at.Stationarity, at.Queries))
		}
	}
	res := mustSolve(t, p, o)
	digest := sha256.Sum256(fmt.Appendln(nil, states, res.X, res.Y, res.Value, res.Stationarity, res.WorstCases, res.Audit, res.Failures, res.Noise, asked.Load()))
	return fmt.Sprintf("%-20s %-12s %7d queries  value %-16.10g %x\n", name, res.Stop, res.Queries, res.Value, digest[:6])
}

// roughProblems take auto through the phases that a smooth problem never needs.
func roughProblems() map[string]solver.Problem {
	crest := scalar(func(x, y float64) float64 { return square(x-1) - math.Abs(y-x) }, 0, 3)
	rounded := plain(func(x []float64) float64 { return float64(float32(1 + distanceTo(1, 2)(x))) }, 0, 0)
	edge := plain(func(x []float64) float64 {
		if distanceTo(0, 0)(x) > 1 {
			return math.NaN()
		}
		return distanceTo(3, 4)(x)
	}, -0.5, 0.3)
	return map[string]solver.Problem{
		"corners": tolerances(2), "sampled": shaken(tolerances(1), 100), "scenarios": circleWithPlay(5),
		"crest": crest, "rounded": rounded, "edge": edge, "long": bowl(96, 0, 0), "weighed": weighed(),
	}
}

// weighed is large enough for the opening. Its y weighs three classes of samples.
func weighed() solver.Problem {
	return solver.Problem{
		F: func(x, y []float64, sample uint64) float64 {
			return float64(y[sample%3]*distanceTo(scattered(len(x), sample)...)(x)) - distanceTo(0, 0, 0)(y)
		},
		X0: filled(48, 1), Y0: filled(3, 1.0/3), YSet: solver.Simplex(), Samples: 18,
	}
}

// TestGoldenRevision runs every method on every kind of problem. The lines are the same on
// all backends and architectures. The first part of the revision covers them, and
// its second the layout of the state in checkpoints.
func TestGoldenRevision(t *testing.T) {
	boxed, onSimplex, inBall, rows := bowl(5, 6, 1), bowl(5, 0, 0), bowl(3, solver.Online, 1), bowl(2, 20_000, 0)
	boxed.XSet, boxed.YSet = solver.Box(nil, []float64{1, 0.5, 0.2, 2, 0}), solver.Box(filled(5, 0.15), nil)
	onSimplex.YSet, onSimplex.X0 = solver.Simplex(), []float64{9, -3, 0, 1, 2}
	inBall.XSet = solver.Ball(nil, 1)
	rows.F = func(x, y []float64, sample uint64) float64 {
		ax := float64(noise(sample, 0)*x[0]) + float64(noise(sample, 1)*x[1])
		return square(ax-noise(sample, 0)-noise(sample, 2)) + float64(ax*y[0]) - square(y[0]) - square(y[1]-x[1])
	}
	var lines []string
	for _, method := range solver.Methods() {
		for name, p := range map[string]solver.Problem{"box": boxed, "simplex": onSimplex, "stream": inBall, "supports": chain(7), "rows": rows} {
			o := solver.Options{Method: method, MaxQueries: 8000}
			if method == "auto" && name == "rows" {
				o.MaxQueries = 400_000
			}
			lines = append(lines, goldenLine(t, method+"/"+name, p, o))
		}
	}
	for name, p := range roughProblems() {
		lines = append(lines, goldenLine(t, "auto/"+name, p, solver.Options{MaxQueries: 30_000, Starts: 2}))
	}
	slices.Sort(lines)
	const path = "testdata/golden.txt"
	text := []byte(strings.Join(lines, ""))
	if *update {
		if err := os.WriteFile(path, text, 0o644); err != nil {
			t.Fatal(err)
		}
	}
	stored, err := os.ReadFile(path)
	for _, line := range lines {
		if !strings.Contains(string(stored), strings.TrimSpace(line)) {
			t.Errorf("this run has moved (%v); if that is meant, pass -update:\n%s", err, line)
		}
	}
	runs, layout := sha256.Sum256(text), sha256.Sum256(fmt.Append(nil, solver.StateLayout()))
	if got := fmt.Sprintf("%x-%x", runs[:8], layout[:4]); got != solver.Revision {
		t.Errorf("the digest is %s, but revision is %s. If the arithmetic was meant to change, update Revision in internal/run/resume.go.", got, solver.Revision)
	}
}

// The compiler may fuse a*b + c on arm64, which rounds once instead of twice. The
// golden test sees only the lines that it runs; this one sees them all.
func TestNoFusedArithmetic(t *testing.T) {
	if testing.Short() {
		t.Skip("cross-compiles the package")
	}
	cmd := exec.CommandContext(t.Context(), "go", "build", "-gcflags=-S", ".", "./dro", "./internal/...")
	cmd.Env = append(os.Environ(), "GOARCH=arm64", "GOOS=linux", "CGO_ENABLED=0")
	listing, err := cmd.CombinedOutput()
	if err != nil || !strings.Contains(string(listing), "FMULD") {
		t.Fatalf("no assembly listing: %v\n%.2000s", err, listing)
	}
	for _, match := range regexp.MustCompile(`\((\S+:\d+)\)\s+FN?M(?:ADD|SUB)D`).FindAllSubmatch(listing, -1) {
		t.Errorf("%s fuses a product and a sum; round the product with float64()", match[1])
	}
}

func TestQueriesAllocateNothing(t *testing.T) {
	mallocs := func(method string, p solver.Problem, budget int64) int64 {
		var before, after runtime.MemStats
		runtime.ReadMemStats(&before)
		mustSolve(t, p, solver.Options{Method: method, MaxQueries: budget, Tolerance: 1e-300})
		runtime.ReadMemStats(&after)
		return int64(after.Mallocs - before.Mallocs)
	}
	for _, method := range solver.Methods()[1:] {
		p := bowl(20, 10, 0)
		p.XSet = solver.Box(filled(20, -1), filled(20, 1))
		// A busy machine can make the evaluator change its mode, and its buffers.
		if extra := mallocs(method, p, 200_000) - mallocs(method, p, 20_000); extra > 150 {
			t.Errorf("%s: %d allocations in 180,000 more queries", method, extra)
		}
	}
}
