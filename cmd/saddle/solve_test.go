package main

import (
	"encoding/json"
	"math"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"sync"
	"testing"

	"github.com/saddle/saddle/internal/testkit/pooltest"
	"github.com/saddle/saddle/solver"
)

// objective is the command line of pooltest.F.
var objective = pooltest.Command(0, "")

// solveLine returns the arguments of solve, from flags with spaces between.
func solveLine(flags string, command []string, more ...string) []string {
	return slices.Concat([]string{"solve", "--json"}, strings.Fields(flags), more, []string{"--"}, command)
}

func parseSolved(t *testing.T, stdout string) (report solveReport) {
	t.Helper()
	if err := json.Unmarshal([]byte(stdout), &report); err != nil {
		t.Fatalf("%v in %q", err, stdout)
	}
	return report
}

func solved(t *testing.T, flags string, command []string, more ...string) solveReport {
	t.Helper()
	return parseSolved(t, saddle(t, "", solveLine(flags, command, more...)...).want(t, exitResult).stdout)
}

// findPython looks past any launcher, which can take longer than a whole solve.
var findPython = sync.OnceValues(exec.Command("python3", "-c", "import sys; print(sys.executable)").Output)

// python returns the command line of the interpreter with some arguments.
func python(t *testing.T, args ...string) []string {
	t.Helper()
	path, err := findPython()
	if err != nil {
		t.Skipf("python3 does not run: %v", err)
	}
	return append([]string{strings.TrimSpace(string(path))}, args...)
}

func wantNear(t *testing.T, name string, got []float64, tolerance float64, want ...float64) {
	t.Helper()
	if !slices.EqualFunc(got, want, func(a, b float64) bool { return math.Abs(a-b) <= tolerance }) {
		t.Errorf("%s is %v, want %v within %g", name, got, want, tolerance)
	}
}

func TestSolveHasTheBitsOfTheLibrary(t *testing.T) {
	inf := math.Inf(1)
	start := []float64{0.1, 1e-7}
	for flags, problem := range map[string]solver.Problem{
		"":                              {},
		"--y0 0.3 --workers 3":          {Y0: []float64{0.3}},
		"--y0 0 --samples 5":            {Y0: []float64{0}, Samples: 5},
		"--y0 0 --online":               {Y0: []float64{0}, Samples: solver.Online},
		"--x-bounds -1:0.5":             {XSet: solver.Box([]float64{-1, -1}, []float64{0.5, 0.5})},
		"--x-bounds :0,3:":              {XSet: solver.Box([]float64{-inf, 3}, []float64{0, inf})},
		"--y0 1,0,0 --y-bounds simplex": {Y0: []float64{1, 0, 0}, YSet: solver.Simplex()},
	} {
		problem.F, problem.X0 = pooltest.F, start
		want, err := solver.Solve(t.Context(), problem, solver.Options{Seed: 4, MaxQueries: 4000})
		if err != nil {
			t.Fatal(err)
		}
		tally := filepath.Join(t.TempDir(), "tally")
		got := solved(t, "--x0 0.1,1e-7 --seed 4 --max-queries 4000 "+flags, pooltest.Command(0, tally))
		if !slices.Equal(got.X, want.X) || !slices.Equal(got.Y, want.Y) || got.Y == nil || got.Stop != want.Stop || slices.Equal(got.X, start) {
			t.Errorf("%s: got %+v, want %+v", flags, got, want)
		}
		if made := pooltest.Tally(tally); got.Queries != want.Queries || got.Queries != made {
			t.Errorf("%s: %d queries are reported and %d were made; want %d", flags, got.Queries, made, want.Queries)
		}
	}
}

func TestSolveOnceAgreesWithALoop(t *testing.T) {
	const flags = "--x0 5 --max-queries 20 --method zo-sgda --batch-x 2"
	loop, once := solved(t, flags, objective), solved(t, flags+" --once", objective)
	if !slices.Equal(loop.X, once.X) || once.X[0] == 5 {
		t.Errorf("a loop gave %v, and --once %v", loop.X, once.X)
	}
}

func TestQuadraticExample(t *testing.T) {
	r := solved(t, "--x0 1,2 --y0 0", python(t, "../../examples/quadratic.py"))
	wantNear(t, "(x, y)", append(r.X, r.Y...), 1e-4, 0, 3, 1)
	if !r.Converged {
		t.Errorf("it stopped with %s", r.Stop)
	}
}

func TestCruiseExample(t *testing.T) {
	command := python(t, "../../examples/cruise.py")
	// The flags are those in the example's own text.
	_, flags, _ := strings.Cut(contentOf(t, command[1]), "saddle solve")
	flags, _, _ = strings.Cut(flags, `\`)
	r := solved(t, flags, command)
	// From SciPy's Nelder-Mead, with the quadratic in y maximised by a linear solve.
	wantNear(t, "x", r.X, 1e-3, 2.18025, 0.29791)
	wantNear(t, "y", r.Y, 1e-3, 0.08660, 0.02656, 0.02524, 0.02283)
	wantNear(t, "the value", []float64{*r.Value}, 1e-6, 0.67948444)
}

func TestSolveOutputs(t *testing.T) {
	dir := t.TempDir()
	csv, svg := filepath.Join(dir, "t.csv"), filepath.Join(dir, "p.svg")
	args := slices.Concat([]string{"solve", "--x0", "0,0", "--y0", "0", "--max-queries", "3000", "--trace", csv, "--plot", svg, "--"}, objective)
	text := saddle(t, "", args...).want(t, exitResult, "\ny  ", "\nvalue  ", "\nstationarity  ").stdout
	if exact := solved(t, "--x0 0,0 --y0 0 --max-queries 3000", objective); !strings.HasPrefix(text, "x             "+formatList(exact.X)+"\n") {
		t.Errorf("the text is\n%swhile x is %v", text, exact.X)
	}
	if trace := contentOf(t, csv); !strings.Contains(trace, "stationarity") || strings.Count(trace, "\n") < 3 {
		t.Errorf("the trace is\n%s", trace)
	}
	if !strings.Contains(contentOf(t, svg), "<svg") {
		t.Error("the plot is no SVG")
	}
}

func TestListsInFiles(t *testing.T) {
	for _, text := range []string{
		"1.5\n-2\n", "1.5, -2,\r\n", "[1.5, -2]\n", "[ 1.5 -2. ]", "# a start\r1.5\t-2e0 # last", "\xef\xbb\xbf1.5 -2",
		"\xff\xfe1\x00.\x005\x00,\x00-\x002\x00",
	} {
		if got, err := parseStart("@" + fileWith(t, text)); err != nil || !slices.Equal(got, []float64{1.5, -2}) {
			t.Errorf("%q gave %v, %v", text, got, err)
		}
	}
	r := solved(t, "--max-queries 500", objective, "--x0", "@"+fileWith(t, "0 0"), "--x-bounds", "@"+fileWith(t, "3:3\n-4:-4\n"))
	wantNear(t, "x", r.X, 0, 3, -4)
}

func TestSolveAndWorkerMisuse(t *testing.T) {
	for line, want := range map[string]string{
		"solve -- p":                                  "--x0 is needed",
		"solve --x0 1":                                "no PROGRAM",
		"solve --x0 1 p":                              "put -- before PROGRAM",
		"solve --x0 1, 2 -- p":                        "without spaces",
		"solve --x0 1,,2 -- p":                        "item 2 is empty",
		"solve --x0 1,nan -- p":                       `item 2, "nan", is not a finite number`,
		"solve --x0 1 --y0= -- p":                     "--y0 is empty",
		"solve --x0 1 --x-bounds= -- p":               "--x-bounds is empty",
		"solve --x0 @no-such-file -- p":               "no-such-file",
		"solve --x0 1 --y-bounds 0:1 -- p":            "--y-bounds needs --y0",
		"solve --x0 1 --x-bounds 2:1 -- p":            "holds no number",
		"solve --x0 1,2 --x-bounds 0,1 -- p":          "is not a range",
		"solve --x0 1,2,3 --x-bounds 0:1,0:1 -- p":    "2 ranges for a start of length 3",
		"solve --x0 1 --samples 3 --online -- p":      "exclude each other",
		"solve --x0 1 --restarts -1 -- p":             "from 0 up",
		"solve --x0 1 --workers 1e9 -- p":             "--workers is above",
		"solve --x0 1 --trace solve.go -- p solve.go": "the same file",
		"solve --x0 1 --queue q -- p":                 "--queue needs --nats",
		"solve --x0 1 --nats=":                        "--nats wants a URL",
		"solve --x0 1 --nats= --once":                 "give --once to saddle worker",
		"solve --x0 1 --nats= --queue a.b":            `queue name "a.b"`,
		"worker --nats= --queue= -- p":                `queue name ""`,
		"worker -- p":                                 "--nats wants a URL",
		"worker --nats=":                              "no PROGRAM",
	} {
		saddle(t, "", strings.Fields(line)...).want(t, exitMisuse, want)
	}
}

func TestSolveFailures(t *testing.T) {
	saddle(t, "", solveLine("--x0 1", []string{"./no-such-program"})...).want(t, exitFailure, `cannot start "./no-such-program"`)

	each := func(statement string) []string {
		return python(t, "-S", "-c", "import sys, json\nfor n, line in enumerate(sys.stdin):\n x = json.loads(line)['x'][0]; "+statement)
	}
	saddle(t, "", solveLine("--x0 1", each("print('nan', flush=True)"))...).want(t, exitFailure, "NaN", "sample")
	saddle(t, "", solveLine("--x0 1 --stop-on-failure --restarts 1", each("1/0"))...).want(t, exitFailure, "restart 1", "ZeroDivisionError", "2 times in a row")
	if o := saddle(t, "", solveLine("--x0 1 --stop-on-failure --restarts 0", each("1/0"))...).want(t, exitFailure, "status 1"); strings.Contains(o.stderr, "again") {
		t.Errorf("--restarts 0 gave %s", o.stderr)
	}
	late := each("print(x*x if n < 40 else 'oops', flush=True)")
	if o := saddle(t, "", solveLine("--x0 1 --workers 1 --method zo-sgda --batch-x 2", late)...).want(t, exitFailure, "oops", "last good point"); o.stdout != "" {
		t.Errorf("a failure printed %q as a result", o.stdout)
	}
	saddle(t, "", solveLine("--x0 1 --max-queries 99 --show-stderr", each("print('hello', file=sys.stderr); print(x*x, flush=True)"))...).want(t, exitResult, "hello")
}

func TestCheckpointResumesOnlyItsOwnProgram(t *testing.T) {
	path := filepath.Join(t.TempDir(), "run.ckpt")
	solve := func(command []string, resumes bool) outcome {
		t.Helper()
		o := saddle(t, "", solveLine("--x0 0,0 --max-queries 200", command, "--checkpoint", path)...)
		if strings.Contains(o.stderr, "resuming from "+path) != resumes {
			t.Errorf("resumes is %v, but stderr has %s", resumes, o.stderr)
		}
		return o
	}
	solve(objective, false).want(t, exitResult)
	solve(objective, true).want(t, exitResult)
	before := contentOf(t, path)
	solve(pooltest.Command(1, ""), false).want(t, exitFailure, "another run")
	if after, err := os.ReadFile(path); err != nil || string(after) != before {
		t.Errorf("the checkpoint was changed (%v)", err)
	}
}
