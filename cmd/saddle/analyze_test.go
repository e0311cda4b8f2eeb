package main

import (
	"encoding/json"
	"path/filepath"
	"slices"
	"strings"
	"testing"
)

func analyzeLine(flags string, command []string, more ...string) []string {
	return slices.Concat([]string{"analyze"}, strings.Fields(flags), more, []string{"--"}, command)
}

func parseAnalyzed(t *testing.T, text string) (report analyzeReport) {
	t.Helper()
	if err := json.Unmarshal([]byte(text), &report); err != nil {
		t.Fatalf("%v in %q", err, text)
	}
	return report
}

const twoTolerances = "--y-names a,b --y0 0,0 --y-bounds -1:1 "

func TestAnalyzeWithNoX(t *testing.T) {
	t.Parallel()
	dir := t.TempDir()
	result, picture := filepath.Join(dir, "r.json"), filepath.Join(dir, "p.svg")
	program := inLoop(t, "json.dumps({'gain': 20 + y[0] - 3*y[1], 'heat': 1 - (y[0] - 0.5)**2})")
	saddle(t, "", analyzeLine(twoTolerances+"--require gain>=18 --output heat --yield 600", program, "--result", result, "--plot", picture)...).
		want(t, exitResult, "feasible      no", "broken", "b 75%, a 25%", "of 600 units", "all of y for heat", "misses gain by 2")
	r := parseAnalyzed(t, contentOf(t, result))
	heat, gain := r.Outputs[0], r.Outputs[1]
	wantNear(t, "gain and heat", []float64{*gain.Nominal, *gain.Worst, *gain.Margin, gain.Shares["b"], *heat.Worst, heat.Y[0]}, 1e-4, 20, 16, -2, 0.75, 1, 0.5)
	// A sixth of the square lies beyond the limit.
	if y := r.Yield; r.Feasible || !(y.Low < 5./6 && 5./6 < y.High) || *gain.Misses != y.Units-y.Passed || !gain.Monotone || heat.Monotone {
		t.Errorf("got %s", contentOf(t, result))
	}
	for _, text := range []string{"b  75%", "units drawn at random"} {
		if !strings.Contains(contentOf(t, picture), text) {
			t.Errorf("the plot lacks %q", text)
		}
	}
}

func TestAnalyzeOneUnnamedValue(t *testing.T) {
	t.Parallel()
	program := inLoop(t, "x[0] + s*y[0] if y[1] < 1 or x[0] < 5 else 'inf'")
	r := parseAnalyzed(t, saddle(t, "", analyzeLine(twoTolerances+"--json --x0 1 --samples 3 --worst-sample", program)...).want(t, exitResult).stdout)
	if o := r.Outputs[0]; o.Name != "value" || *o.Worst != 3 || *o.Sample != 2 || o.Shares["a"] != 1 || r.Queries > 3*50 {
		t.Errorf("got %+v", r)
	}
	saddle(t, "", analyzeLine(twoTolerances+"--json --x0 5", program, "--plot", filepath.Join(t.TempDir(), "p.png"))...).
		want(t, exitResult, `"worst":null`, `"infinite":1`, `"failures":0`)
}

func TestCheckPassesOnlyASignOff(t *testing.T) {
	t.Parallel()
	program := inLoop(t, "json.dumps({'f': y[0] + y[1] if y[0] > -x[0] else nan})")
	for flags, want := range map[string]string{
		"--x0 2 --require f<=1.9":               "misses f by 0.1",
		"--x0 2 --require f<=2 --max-queries 8": "reached --max-queries",
		"--x0 0.9 --require f<=2 --yield 100":   "which count against the yield",
	} {
		saddle(t, "", analyzeLine(twoTolerances+flags, program)...).want(t, exitResult, want)
		saddle(t, "", analyzeLine(twoTolerances+flags+" --check", program)...).want(t, exitFailure, want, "outputs")
	}
	saddle(t, "", analyzeLine(twoTolerances+"--x0 2 --require f<=2 --check --starts 3", program)...).want(t, exitResult, "feasible      yes", "--starts has no effect")
}

func TestAnalyzeTakesTheDesignOfAResult(t *testing.T) {
	t.Parallel()
	result := filepath.Join(t.TempDir(), "design.json")
	saddle(t, "", solveLine("--x-names p,q --x0 0,0", inLoop(t, "(x[0] - 1)**2 + (x[1] - 2)**2"), "--result", result)...).want(t, exitResult)
	for names, want := range map[string]float64{"": 12, "--x-names q,p": 21} {
		o := saddle(t, "", analyzeLine("--json "+names, inLoop(t, "10*x[0] + x[1]"), "--design", result)...).want(t, exitResult)
		wantNear(t, "the value", []float64{*parseAnalyzed(t, o.stdout).Outputs[0].Nominal}, 1e-4, want)
	}
	saddle(t, "", analyzeLine("--x-names p,r", objective, "--design", result)...).want(t, exitMisuse, "has the variables p, q, but x has p, r")
	saddle(t, "", analyzeLine("", objective, "--design", result, "--result", result)...).want(t, exitMisuse, "the same file")
	saddle(t, "", analyzeLine("", objective, "--design", fileWith(t, "x 1,2"))...).want(t, exitMisuse, "is no JSON result")

	// Words and integers stay what they are, with no list given again.
	listed := saddle(t, "", analyzeLine("--json --x-names metal,n --x0 tin,3 --x-values metal=zinc,tin --x-values n=1..5", inLoop(t, "0"))...)
	saddle(t, "", analyzeLine("", inLoop(t, "1 / (repr(x) == repr(['tin', 3]))"), "--design", fileWith(t, listed.stdout))...).want(t, exitResult, "x             tin,3")
}

func TestAnalyzeMisuse(t *testing.T) {
	for flags, want := range map[string]string{
		"--yield 10":                             "needs a --require",
		"--check":                                "needs a --require",
		"--online":                               "give --samples",
		"--from-best --history h.csv":            "--design",
		"--y-normal c=1":                         `no variable is named "c"`,
		"--y-normal a=0":                         "above 0",
		"--x0 1 --design r.json":                 "exclude each other",
		"--x0 2.5 --x-values x0=1..3":            "not one of its listed values",
		"--y-bounds 0: --yield 9 --require f<=1": "a yield needs",
	} {
		saddle(t, "", analyzeLine(twoTolerances+flags, objective)...).want(t, exitMisuse, want)
	}
}

func TestAResultHoldsNoSecret(t *testing.T) {
	t.Parallel()
	script := fileWith(t, "import sys\nfor line in sys.stdin: print(1, flush=True)")
	command := python(t, script, "--token", "s3cret", "--password=s3cret", "-ps3cret", "KEY=s3cret", "https://me:s3cret@host/", "s3cret", "--key", "--s3cret", "-v")
	picture := filepath.Join(t.TempDir(), "p.svg")
	for _, subcommand := range []string{"solve", "analyze"} {
		o := saddle(t, "", slices.Concat([]string{subcommand, "--json", "--x0", "1", "--seed", "7", "--max-queries", "3", "--plot", picture, "--"}, command)...)
		o.want(t, exitResult, `"version":"`+buildVersion(), `"seed":["7"]`, `"--token","…","--password=…"`, `"-v"]`, filepath.Base(script))
		if strings.Contains(o.stdout+contentOf(t, picture), "s3cret") {
			t.Errorf("a secret is in the plot, or in %s", o.stdout)
		}
	}
}
