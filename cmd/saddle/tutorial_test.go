package main

import (
	"math"
	"math/cmplx"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"testing"
)

// filterCost is what the netlist of the tutorial's filter computes, from the transfer function.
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

func needNgspice(t *testing.T) {
	t.Helper()
	if _, err := exec.LookPath("ngspice"); err != nil {
		t.Skip("the tutorial needs ngspice, which is not installed")
	}
	if testing.Short() {
		t.Skip("it starts ngspice hundreds of times")
	}
}

// tutorialLine returns the rest of the page's first line that begins so.
func tutorialLine(t *testing.T, beginning string) []string {
	t.Helper()
	_, line, found := strings.Cut(contentOf(t, "../../docs/tutorial.md"), "\n"+beginning)
	if !found {
		t.Fatalf("the tutorial has no line %q", beginning)
	}
	line, _, _ = strings.Cut(line, "\n")
	return strings.Fields(line)
}

// The whole solve starts ngspice over a thousand times. So it is cut short here, and the page's design takes the place of its own.
func TestTutorialSignsOffTheAmplifier(t *testing.T) {
	needNgspice(t)
	dir := t.TempDir()
	command := func(subcommand string, more ...string) []string {
		words := tutorialLine(t, "saddle "+subcommand)
		for i, word := range words {
			if ext := filepath.Ext(word); ext != "" {
				words[i] = filepath.Join(map[bool]string{true: "../..", false: dir}[ext == ".toml"], word)
			}
		}
		return slices.Concat([]string{subcommand}, words, more)
	}
	saddle(t, "", command("solve", "--max-queries", "30")...).want(t, exitResult)
	result := filepath.Join(dir, "amplifier.json")
	design := regexp.MustCompile(`^\{"x":\[[^]]*`).ReplaceAllString(contentOf(t, result), `{"x":[`+tutorialLine(t, "x    ")[0])
	if err := os.WriteFile(result, []byte(design), 0o600); err != nil {
		t.Fatal(err)
	}
	o := saddle(t, "", command("analyze", "--yield", "20", "--json")...).want(t, exitResult, `"feasible":true`, `"passed":20`)
	power, _ := strconv.ParseFloat(tutorialLine(t, "value ")[0], 64)
	wantNear(t, "the worst power", []float64{*parseAnalyzed(t, o.stdout).Outputs[0].Worst}, 1e-4, power)
}

func TestTutorialSimulatesTheFilter(t *testing.T) {
	needNgspice(t)
	history := filepath.Join(t.TempDir(), "history.csv")
	o := saddle(t, "", "analyze", "../../examples/filter/filter.toml", "--x0", "5100,10000,3.3e-9,1.5e-9", "--history", history, "--json").want(t, exitResult)
	// That is the best design of all, by enumeration.
	wantNear(t, "the worst cost", []float64{*parseAnalyzed(t, o.stdout).Outputs[0].Worst}, 1e-6, 0.125395)
	for _, row := range rowsOf(t, history)[1:] {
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

func TestSolveFindsTheWorstCaseOfAContinuousFilter(t *testing.T) {
	const problem = "--x-names R1,R2,C1,C2 --x0 1e4,1e4,2e-9,1e-9 --x-log R1,R2,C1,C2 --x-bounds 1e3:1e5,1e3:1e5,1e-10:1e-7,1e-10:1e-7 " +
		"--y-names dR1,dR2,dC1,dC2 --y0 0,0,0,0 --y-bounds -0.05:0.05"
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
