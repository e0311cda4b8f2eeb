package main

import (
	"encoding/csv"
	"encoding/xml"
	"errors"
	"io"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"testing"
	"time"

	"github.com/saddle/saddle/internal/testkit/natstest"
	"github.com/saddle/saddle/internal/testkit/pooltest"
)

// awk returns the command line that runs a template as a program of awk.
func awk(t *testing.T, template string) []string {
	t.Helper()
	skipWithoutSignals(t) // and without awk
	return []string{"awk", "-f", template}
}

// inLoop returns a program that prints an expression of x, y and s, the sample.
func inLoop(t *testing.T, expression string) []string {
	t.Helper()
	return python(t, "-S", "-c", "import sys, json, random\nfrom math import *\nnoise = random.Random(1).gauss\nfor line in sys.stdin:\n"+
		" q = json.loads(line); x, y, s = q['x'], q['y'], q['sample']; print("+expression+", flush=True)")
}

func rowsOf(t *testing.T, path string) [][]string {
	t.Helper()
	rows, err := csv.NewReader(strings.NewReader(contentOf(t, path))).ReadAll()
	if err != nil {
		t.Fatal(err)
	}
	return rows
}

func TestTemplateWithOddNames(t *testing.T) {
	t.Parallel()
	dir := t.TempDir()
	history, svg := filepath.Join(dir, "h.csv"), filepath.Join(dir, "p.svg")
	deck := fileWith(t, `BEGIN { printf "cost = 0\ncost = %.17g\ndone\n", ({{=a,"b"}} - 2)^2 + ({{<c>}} + 1)^2 }`)
	args := slices.Concat([]string{"solve", "--x0", "0,0", "--x-names", `"=a,""b""",<c>`, "--x-bounds", "0:5",
		"--template", deck, "--match", `^cost = (\S+)$`, "--history", history, "--plot", svg, "--"}, awk(t, deck))
	saddle(t, "", args...).want(t, exitResult, "converged", "\n  =a,\"b\"      2\n", "\n  <c>         0             at its lower bound\n")
	if got := rowsOf(t, history)[0]; !slices.Equal(got[:4], []string{`'=a,"b"`, "<c>", "sample", "value"}) {
		t.Errorf("the history has the columns %q", got)
	}
	var text strings.Builder
	for decoder := xml.NewDecoder(strings.NewReader(contentOf(t, svg))); ; {
		token, err := decoder.Token()
		if errors.Is(err, io.EOF) {
			break
		} else if err != nil {
			t.Fatal(err)
		}
		if piece, ok := token.(xml.CharData); ok {
			text.Write(piece)
		}
	}
	if !strings.Contains(text.String(), `=a,"b" = 2`) || !strings.Contains(text.String(), "<c> = 0") {
		t.Errorf("the plot has the text %q", text.String())
	}
}

func TestTemplateMisuse(t *testing.T) {
	deck := fileWith(t, "{{x0}} {{y0}}")
	for line, want := range map[string]string{
		"--x0 1,2 --y0 0 --template DECK -- p":               "{{x1}} is nowhere",
		"--x0 1 --template DECK -- p":                        "{{y0}} needs --y0",
		"--x0 1 --y0 0 --x-names R --template DECK -- p":     `no variable is named "x0"`,
		"--x0 1 --y0 0 --samples 2 --template DECK -- p":     "{{sample}} is in none",
		"--x0 1 --y0 0 --template DECK --history DECK -- p":  "the same file",
		"--x0 1 --y0 0 --template DECK --nats=":              "give --template to saddle worker",
		"--x0 1 --template DECK --output-file /out -- p":     "must lie in the folder",
		"--x0 1 --output-file out -- p":                      "needs --template",
		"--x0 1 --match cost -- p":                           "want a group",
		"--x0 1 --match (( -- p":                             "missing closing",
		"--x0 1,2 --x-names a -- p":                          "1 name, but --x0 has 2 numbers",
		"--x0 1 --y0 1 --x-names y0 -- p":                    `two variables have the name "y0"`,
		"--x0 1,2 --x-names a, -- p":                         "empty name",
		"--x0 1 --y-names a -- p":                            "--y-names needs --y0",
		"--x0 1 --x-names a --x-log b -- p":                  `no variable is named "b"; the names are a`,
		"--x0 0 --x-log x0 -- p":                             "x0 starts at 0",
		"--x0 1 --x-bounds -1:2 --x-log x0 -- p":             "x0 has the bounds -1:2",
		"--x0 1 --y0 1 --y-bounds simplex --y-log y0 -- p":   "simplex",
		"--x0 1 --from-best -- p":                            "needs --history",
		"--x0 1 --from-best --history h --checkpoint c -- p": "leave the checkpoint out",
	} {
		args := strings.Fields("solve " + line)
		for i := range args {
			args[i] = strings.Replace(args[i], "DECK", deck, 1)
		}
		saddle(t, "", args...).want(t, exitMisuse, want)
	}
}

func TestLogScalesKeepTheUsersUnits(t *testing.T) {
	t.Parallel()
	dir := t.TempDir()
	history, checkpoint := filepath.Join(dir, "h.csv"), filepath.Join(dir, "run.ckpt")
	const flags = "--x-names C,R,V --x-log C,R --x-bounds 1e-12:1e-3,1:3e4,: --y0 1 --y-bounds 1e-3:1e3 --y-log y0"
	program := inLoop(t, "log(x[0]/4.7e-9)**2 + log(x[1]/1e6)**2 + (x[2]+1)**2 - log(y[0]/20)**2")
	r := solved(t, "--x0 1e-5,10,0 "+flags, program, "--history", history, "--checkpoint", checkpoint)
	wantNear(t, "the result", []float64{r.X[0] * 1e9, r.X[2], r.Y[0]}, 1e-3, 4.7, -1, 20)
	if !r.Converged || r.X[1] != 3e4 || !slices.Equal(r.XNames, []string{"C", "R", "V"}) {
		t.Errorf("got %+v", r)
	}
	for _, row := range rowsOf(t, history)[1:] {
		if resistance, _ := strconv.ParseFloat(row[1], 64); resistance < 1 || resistance > 3e4 {
			t.Fatalf("a query was outside the bounds: %q", row)
		}
	}
	// To the solver, these bounds and starts are those of the first run.
	twice := "--x0 2e-5,10,0 " + strings.Replace(flags, "1e-12:1e-3", "2e-12:2e-3", 1)
	saddle(t, "", solveLine(twice, program, "--checkpoint", checkpoint)...).want(t, exitFailure, "another run")

	saddle(t, "", solveLine("--x0 1e-5,10,0 "+flags, inLoop(t, "nan"))...).want(t, exitFailure, "C = ", "V = ", "y0 = ")
	saddle(t, "", solveLine("--x0 1e-5,10,0 --restarts 0 --stop-on-failure "+flags, inLoop(t, "1/0"))...).want(t, exitFailure, "C = ", "R = 10")
}

func TestATighterTolerancePaysOnlyForNewQueries(t *testing.T) {
	t.Parallel()
	dir := t.TempDir()
	tally, history := filepath.Join(dir, "tally"), filepath.Join(dir, "h.csv")
	const flags = "--x0 9,-7,4 --tolerance "
	program := pooltest.Command(0, tally)
	loose := solved(t, flags+"1e-1", program, "--history", history)
	first := rowsOf(t, history)[1:]
	if paid := pooltest.Tally(tally); paid != loose.Queries || int64(len(first)) != paid {
		t.Fatalf("%d queries, of which %d were paid for and %d recorded", loose.Queries, paid, len(first))
	}

	again := saddle(t, "", solveLine(flags+"1e-7", program, "--history", history)...).want(t, exitResult, "answered")
	if fresh := saddle(t, "", solveLine(flags+"1e-7", objective)...).stdout; withoutAsked(again.stdout) != withoutAsked(fresh) {
		t.Errorf("with the history: %swithout:          %s", again.stdout, fresh)
	}
	all, tight := rowsOf(t, history)[1:], parseSolved(t, again.stdout)
	if paid := pooltest.Tally(tally); paid != int64(len(all)) || len(all) == len(first) || paid-loose.Queries > tight.Queries-loose.Queries/2 {
		t.Errorf("runs of %d and %d queries paid for %d, and left %d rows", loose.Queries, tight.Queries, paid, len(all))
	}
	for _, row := range all[len(first):] {
		if slices.ContainsFunc(first, func(old []string) bool { return slices.Equal(old, row) }) {
			t.Errorf("%q was paid for twice", row)
		}
	}

	near := saddle(t, "", solveLine("--x0 9,-7,4 --x-bounds -10:10 --from-best --max-queries 1", program, "--history", history)...)
	wantNear(t, "the best point", parseSolved(t, near.want(t, exitResult, "starting from").stdout).X, 1e-3, 1, 2, 3)

	before := contentOf(t, history)
	saddle(t, "", solveLine("--x0 9,-7,4 --x-names a,b,c", program, "--history", history)...).want(t, exitFailure, "other variables")
	saddle(t, "", solveLine("--x0 9,-7,4", inLoop(t, "x[0]"), "--history", history)...).want(t, exitFailure, "another command line")
	if contentOf(t, history) != before {
		t.Error("a refused history was changed")
	}
}

func TestHistorySurvivesKills(t *testing.T) {
	skipWithoutSignals(t)
	t.Parallel()
	const flags, kills = killedProblem + " --max-queries 900", 3
	uncut := saddle(t, "", solveLine(flags, objective)...).want(t, exitResult).stdout
	total := parseSolved(t, uncut).Queries
	for _, resume := range []bool{false, true} {
		dir := t.TempDir()
		tally, history := filepath.Join(dir, "tally"), filepath.Join(dir, "h.csv")
		more := []string{"--workers", "1", "--history", history}
		if resume {
			more = append(more, "--checkpoint", filepath.Join(dir, "run.ckpt"), "--checkpoint-every", "50ms")
		}
		args := solveLine(flags, pooltest.Command(time.Millisecond, tally), more...)
		for k := range int64(kills) {
			launch(t, args...).signalAt(t, tally, (k+1)*total/(2*kills), os.Kill).want(t, -1)
		}
		if got := launch(t, args...).wait().want(t, exitResult).stdout; withoutAsked(got) != withoutAsked(uncut) {
			t.Errorf("killed: %suncut:  %s", got, uncut)
		}
		// A kill loses the few queries that the copy has in hand.
		if paid, rows := pooltest.Tally(tally), len(rowsOf(t, history))-1; paid > total+10*kills || math.Abs(float64(rows)-float64(total)) > 0.1*float64(total) {
			t.Errorf("a run of %d queries paid for %d, and left %d rows", total, paid, rows)
		}
	}
}

func TestHelpKeepsTheConstantsApart(t *testing.T) {
	if help := saddle(t, "", "solve", "--help").want(t, exitResult, "saddle help constants"); strings.Contains(help.stdout, "--step-x") {
		t.Error("solve --help lists the constants")
	}
	saddle(t, "", "help", "constants").want(t, exitResult, "--step-x", "--momentum-rate")
}

func TestHelpListsEveryFlag(t *testing.T) {
	help := saddle(t, "", "solve", "--help").stdout
	for line := range strings.Lines(solveCommand().Flags().FlagUsages()) {
		if flag := strings.Fields(line)[0]; !strings.Contains(help, "  "+flag+" ") {
			t.Errorf("%s is in no group", flag)
		}
	}
}

func TestWorkersFillTemplates(t *testing.T) {
	t.Parallel()
	deck := fileWith(t, `BEGIN { printf "cost = %.17g\n", log({{R}} / 50)^2 + ({{V}} - 1)^2 }`)
	const problem = "--x0 1,0 --x-log R --max-queries 60"
	objective := []string{"--x-names", "R,V", "--template", deck, "--match", `cost = (\S+)`}
	local := saddle(t, "", solveLine(problem, awk(t, deck), objective...)...).want(t, exitResult).stdout

	url := natstest.New(t, "").URL
	launch(t, slices.Concat([]string{"worker", "--nats", url, "--workers", "2"}, objective, []string{"--"}, awk(t, deck))...)
	if remote := saddle(t, "", solveLine(problem+" --x-names R,V --nats "+url, nil)...).want(t, exitResult).stdout; withoutAsked(remote) != withoutAsked(local) {
		t.Errorf("remote: %slocal:  %s", remote, local)
	}
	swapped := slices.Concat(objective, []string{"--x-names", "V,R", "--nats", url})
	saddle(t, "", solveLine("--x0 1,1 --x-bounds 1:2 --max-queries 9", awk(t, deck), swapped...)...).want(t, exitResult, "warning")
}
