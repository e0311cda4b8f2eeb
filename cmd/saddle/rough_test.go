package main

import (
	"fmt"
	"math"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/saddle/saddle/internal/testkit/pooltest"
	"github.com/saddle/saddle/solver"
)

func TestReportsListTheWorstCases(t *testing.T) {
	t.Parallel()
	const flags = "--x0 0.3 --y0 0 --y-bounds -1:1 --y-names load --workers 1"
	program, svg := inLoop(t, "(x[0] + y[0])**2"), filepath.Join(t.TempDir(), "p.svg")
	r := solved(t, flags, program, "--plot", svg)
	wantNear(t, "x and the value", append(r.X, *r.Value), 1e-6, 0, 1)
	if c := r.WorstCases; !r.Converged || !r.Kink || !r.Audit.Done || len(c) != 2 || c[0].Y[0]*c[1].Y[0] != -1 || c[0].Sample != nil {
		t.Errorf("got %+v", r)
	}
	if picture := contentOf(t, svg); !strings.Contains(picture, "worst cases at") || !strings.Contains(picture, "audit: no worse case") {
		t.Error("the plot lacks the worst cases or the audit")
	}
	text := slices.Concat([]string{"solve"}, strings.Fields(flags), []string{"--"}, program)
	saddle(t, "", text...).want(t, exitResult, "at a kink", "\nworst cases   2\n  value", "load\n", " -1\n", "\naudit         no worse case")

	for more, want := range map[string]string{"--concave": "declared concave", "--method zo-sgda --max-queries 600": "published methods"} {
		if a := solved(t, flags+" "+more, program).Audit; a.Done || !strings.Contains(a.Unchecked, want) {
			t.Errorf("%s: the audit is %+v", more, a)
		}
	}
	// On a log scale, the cases are in the user's units too.
	r = solved(t, "--x0 0.3 --y0 1 --y-bounds 0.1:10 --y-log y0 --workers 1", inLoop(t, "(x[0] + log(y[0]))**2"))
	if c := r.WorstCases; len(c) != 2 || c[0].Y[0]+c[1].Y[0] != 10.1 {
		t.Errorf("got %+v", r)
	}
}

func TestFlagsOfTheSearch(t *testing.T) {
	t.Parallel()
	r := solved(t, "--x0 0 --samples 5 --worst-sample --workers 1", inLoop(t, "(x[0] - s)**2"))
	wantNear(t, "x and the worst sample's value", append(r.X, *r.Value), 1e-6, 2, 4)
	if c := r.WorstCases; len(c) != 2 || *c[0].Sample+*c[1].Sample != 4 {
		t.Errorf("got %+v", r)
	}
	twoWells := inLoop(t, "(x[0]**2 - 4)**2 + x[0]")
	if one, many := solved(t, "--x0 2 --x-bounds -3:3", twoWells), solved(t, "--x0 2 --x-bounds -3:3 --starts 6", twoWells); one.X[0] < 0 || many.X[0] > 0 {
		t.Errorf("one start ends at %v, and six at %v", one.X, many.X)
	}
	full, early := solved(t, "--x0 9,-7", objective), solved(t, "--x0 9,-7 --target 2.5", objective)
	if early.Stop != solver.StopTarget || *early.Value > 2.5 || early.Queries >= full.Queries {
		t.Errorf("got %+v, and without a target %+v", early, full)
	}
	want, err := solver.Solve(t.Context(), solver.Problem{F: pooltest.F, X0: []float64{9, -7}}, solver.Options{Lookahead: 4})
	if got := solved(t, "--x0 9,-7 --lookahead 4", objective); err != nil || got.Queries != want.Queries || !slices.Equal(got.X, want.X) {
		t.Errorf("with a lookahead: got %+v, want %+v, %v", got, want, err)
	}
	for line, want := range map[string]string{
		"--worst-sample": "needs --samples", "--target nan": "finite", "--starts 0": "from 1 up", "--target 0 --method zo-sgda": "needs --method auto",
	} {
		saddle(t, "", solveLine("--x0 1 "+line, objective)...).want(t, exitMisuse, want)
	}
}

// cliff returns a program that gives √(1 + (x − 1)²), but for x ≤ 0 runs a statement of sh.
func cliff(t *testing.T, otherwise string) []string {
	t.Helper()
	skipWithoutSignals(t) // and without sh
	return []string{"sh", "-c", `while read -r query; do
		x=${query#*[}; x=${x%%]*}
		case $x in -*|0.0) ` + otherwise + `;; esac
		awk "BEGIN { printf \"%.17g\n\", sqrt(1 + ($x - 1)^2) }"
	done`}
}

func TestARunStepsAroundFailures(t *testing.T) {
	t.Parallel()
	tests := map[string]func(*testing.T){}
	for otherwise, flags := range map[string]string{"exit 3": "", "exit 4": "--once", "echo diverged; continue": "", "sleep 60": "--timeout 1s"} {
		tests[otherwise] = func(t *testing.T) {
			if flags == "--timeout 1s" && testing.Short() {
				t.Skip("it waits for time-outs")
			}
			history := filepath.Join(t.TempDir(), "h.csv")
			o := saddle(t, "", solveLine("--x0 9 "+flags, cliff(t, otherwise), "--history", history)...).want(t, exitResult, "had no value. The last")
			r := parseSolved(t, o.stdout)
			wantNear(t, "x", r.X, 1e-4, 1)
			recorded := slices.DeleteFunc(rowsOf(t, history)[1:], func(row []string) bool { return row[3] == "" })
			if !r.Converged || r.Failures == 0 || int64(len(recorded)) != r.Failures {
				t.Errorf("got %+v, and these failures in the history: %q", r, recorded)
			}
		}
	}
	pooltest.Together(t, tests)
	saddle(t, "", solveLine("--x0 -1 --x-bounds :-1", cliff(t, "exit 3"))...).want(t, exitFailure, "no good point", "status 3")
	saddle(t, "", solveLine("--x0 9 --stop-on-failure --restarts 1", cliff(t, "exit 3"))...).want(t, exitFailure, "status 3", "(--restarts allows more)")
}

func TestAResumedRunAsksForNoFailureAgain(t *testing.T) {
	t.Parallel()
	dir := t.TempDir()
	crashes := filepath.Join(dir, "crashes")
	program := append(cliff(t, `echo $x >> "$0"; exit 3`), crashes)
	uncut := saddle(t, "", solveLine("--x0 9", program)...).want(t, exitResult).stdout
	r, once := parseSolved(t, uncut), contentOf(t, crashes)
	if tries := int64(strings.Count(once, "\n")); tries != 2*r.Failures {
		t.Errorf("%d points failed in %d tries, want two for each", r.Failures, tries)
	}
	for budget := int64(6); budget < r.Queries+20; budget += budget / 2 {
		saddle(t, "", solveLine("--x0 9 --max-queries "+fmt.Sprint(budget), program, "--checkpoint", filepath.Join(dir, "run.ckpt"))...).want(t, exitResult)
	}
	resumed := saddle(t, "", solveLine("--x0 9", program, "--checkpoint", filepath.Join(dir, "run.ckpt"))...).want(t, exitResult).stdout
	if both := contentOf(t, crashes); withoutAsked(resumed) != withoutAsked(uncut) || len(both) != 2*len(once) {
		t.Errorf("resumed: %suncut:   %sThe crashes of both:\n%s", resumed, uncut, both)
	}
}

func TestReportsSayWhatWentWrong(t *testing.T) {
	t.Parallel()
	for _, c := range []struct {
		value, flags string
		stop         solver.Stop
		want         string
		x            []float64
	}{
		{"(x[0]-2)**2 + (x[1]-2)**2 if x[0] + 2*x[1] <= 2 else inf", "--x0 0,0", "", "had no value", []float64{1.2, 0.4}},
		{"(x[0]-1)**2 + y[0] if x[0]*y[0] < 3 else nan", "--x0 4 --y0 0.5 --y-bounds 0:1", solver.StopConverged, "had no value", []float64{1}},
		{"(x[0]-1)**2 + y[0] if y[0] < 0.9 else nan", "--x0 4 --y0 0.5 --y-bounds 0:1", solver.StopUnverified, "may be too low", []float64{1}},
		{"1e6", "--x0 4", solver.StopFlat, "nothing it tried changed", []float64{4}},
		{"(x[1]-1)**2", "--x0 2,0 --x-names idle,busy", solver.StopConverged, `"no_effect":["idle"]`, []float64{2, 1}},
		{"(x[0]-1)**2 + (x[1]-2)**2 + noise(0, 1e-3)", "--x0 0,0 --max-queries 300", "", `"noise":0.00`, []float64{1, 2}},
		{"-log(x[0])", "--x0 1 --x-log x0", solver.StopUnbounded, "unbounded", nil},
	} {
		o := saddle(t, "", solveLine(c.flags+" --workers 1", inLoop(t, c.value))...).want(t, exitResult, c.want)
		r := parseSolved(t, o.stdout)
		if c.x != nil {
			wantNear(t, c.value, r.X, 0.05, c.x...)
		}
		if c.stop != "" && r.Stop != c.stop {
			t.Errorf("%s: it stopped with %s, want %s", c.value, r.Stop, c.stop)
		}
	}
	r := solved(t, "--x0 -1,2 --max-queries 15", inLoop(t, "100*(x[1] - x[0]**2)**2 + (1 - x[0])**2"))
	if a, b := r.X[1]-r.X[0]*r.X[0], 1-r.X[0]; r.Value == nil || math.Abs(*r.Value-100*a*a-b*b) > 1e-9 {
		t.Errorf("a short run gave %+v", r)
	}
}
