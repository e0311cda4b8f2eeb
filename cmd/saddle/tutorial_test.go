package main

import (
	"math"
	"math/cmplx"
	"os/exec"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"testing"
)

// filterCost is what the netlist of the tutorial computes, from the transfer function.
func filterCost(parts, errs []float64) (cost float64) {
	part := func(i int) complex128 { return complex(parts[i]*(1+errs[i]), 0) }
	r1, r2, c1, c2 := part(0), part(1), part(2), part(3)
	for k := range 21 {
		hertz := math.Pow(10, 3+float64(k)/10)
		s := complex(0, 2*math.Pi*hertz)
		off := 10*math.Log10(1+math.Pow(hertz/1e4, 4)) - 20*math.Log10(cmplx.Abs(1+s*c2*(r1+r2)+s*s*r1*r2*c1*c2))
		cost += off * off / 21
	}
	return cost
}

// filterInPython is filterCost for inLoop, to the digits that the netlist prints.
const filterInPython = `'%.15e' % (lambda r1, r2, c1, c2: sum(
	(10*log10(1 + (f/1e4)**4) - 20*log10(abs(1 + 2j*pi*f*c2*(r1+r2) - (2*pi*f)**2*r1*r2*c1*c2)))**2
	for f in (10**(3 + k/10) for k in range(21))) / 21)(*(p*(1+e) for p, e in zip(x, y)))`

// tutorialCommand returns the page's own flags: those that state the problem, and
// those from --template on.
func tutorialCommand(t *testing.T) (problem string, simulator []string) {
	_, line, _ := strings.Cut(contentOf(t, "../../docs/tutorial.md"), "\nsaddle solve")
	line, _, _ = strings.Cut(strings.ReplaceAll(line, "\\\n", ""), "```")
	problem, line, _ = strings.Cut(line, "--template ")
	before, rest, _ := strings.Cut(line, "'")
	pattern, after, _ := strings.Cut(rest, "'")
	return problem, slices.Concat([]string{"--template"}, strings.Fields(before), []string{pattern}, strings.Fields(after))
}

// The whole run starts ngspice thousands of times. So this test shows that the
// netlist computes filterCost, and the next that the run finds its worst case.
func TestTutorialSimulatesTheFilter(t *testing.T) {
	if _, err := exec.LookPath("ngspice"); err != nil {
		t.Skip("the tutorial needs ngspice, which is not installed")
	}
	if testing.Short() {
		t.Skip("it starts ngspice a hundred times")
	}
	problem, simulator := tutorialCommand(t)
	file := func(flag, dir string) string {
		path := &simulator[slices.Index(simulator, flag)+1]
		*path = filepath.Join(dir, *path)
		return *path
	}
	file("--template", "../..")
	history, picture := file("--history", t.TempDir()), file("--plot", t.TempDir())
	saddle(t, "", slices.Concat([]string{"solve", "--max-queries", "120"}, strings.Fields(problem), simulator)...).want(t, exitResult)

	rows := rowsOf(t, history)[1:]
	if len(rows) < 100 || !strings.HasPrefix(contentOf(t, picture), "\x89PNG") {
		t.Errorf("the history has only %d rows, or the plot is no PNG", len(rows))
	}
	for _, row := range rows {
		var cells [10]float64 // x, y, the sample and the value
		for i := range cells {
			var err error
			if cells[i], err = strconv.ParseFloat(row[i], 64); err != nil {
				t.Fatal(err)
			}
		}
		wantNear(t, "the simulated cost over the exact one", []float64{cells[9] / filterCost(cells[:4], cells[4:8])}, 1e-10, 1)
	}
}

func TestTutorialFindsTheWorstCaseOfTheFilter(t *testing.T) {
	problem, _ := tutorialCommand(t)
	r := solved(t, problem, inLoop(t, filterInPython))

	var worst float64
	for corner := range 16 {
		errs := make([]float64, 4)
		for i := range errs {
			errs[i] = 0.1*float64(corner>>i&1) - 0.05
		}
		worst = max(worst, filterCost(r.X, errs))
	}
	// SciPy's SLSQP, given the corners, finds 1.350249.
	wantNear(t, "the value, and the worst of the corners,", []float64{*r.Value, worst}, 1e-5, 1.350249, 1.350249)
	if !r.Converged || len(r.WorstCases) < 2 || r.Failures > 0 {
		t.Errorf("got %+v", r)
	}
}
