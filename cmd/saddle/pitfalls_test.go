package main

import (
	"math"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/saddle/saddle/internal/testkit/natstest"
	"github.com/saddle/saddle/internal/testkit/pooltest"
)

// This file has the faults that real simulators have shown.

func needs(t *testing.T, program, debianPackage string) {
	t.Helper()
	if _, err := exec.LookPath(program); err != nil {
		t.Skipf("it needs %s, from Debian's %s", program, debianPackage)
	}
	t.Setenv("TMPDIR", t.TempDir()) // for the folders of failed queries
}

// The answer is worked out at the top of rod.inp.
func TestCalculiXFindsTheLightestRod(t *testing.T) {
	needs(t, "ccx", "calculix-ccx")
	r := solved(t, "--x-names A1,A2 --x0 400,400 --x-bounds 50:1000 --y-names dT,alpha --y0 20,1.2e-5 --y-bounds 0:40,1.1e-5:1.3e-5 "+
		"--template ../../examples/rod --output-file rod.dat --minimize volume --require stretch<=2.04", []string{"ccx", "rod"},
		"--output", `stretch=displacements.*\s+3 +(\S+)`, "--output", `volume=total volume.*\s+(\S+)`, "--fail-on", `\*ERROR`)
	wantNear(t, "the sections", r.X, 0.5, 2000.0/7, 1000.0/7)
	if volume := 1000 * (r.X[0] + r.X[1]); math.Abs(volume/(3e6/7)-1) > 1e-4 {
		t.Errorf("the volume is %v", volume)
	}
}

func TestCalculiXReadsTheNumberThatIsMeant(t *testing.T) {
	needs(t, "ccx", "calculix-ccx")
	r := solved(t, "--x-names A1,A2,dT,alpha --x0 400,100,10,1.200000000000001e-05 --max-queries 1 --template ../../examples/rod --output-file rod.dat",
		[]string{"ccx", "rod"}, "--match", `displacements.*\s+3 +(\S+)`)
	wantNear(t, "the stretch", []float64{*r.Value}, 1e-5, 2*100/210.0+0.24)
}

func TestAnAbortedRunOfNgspiceGivesNoValue(t *testing.T) {
	needs(t, "ngspice", "ngspice")
	const netlist = "testdata/aborts.cir"
	mended := fileWith(t, strings.Replace(contentOf(t, netlist), "quit", "quit $sim_status", 1))
	for deck, flags := range map[string]string{netlist: " --fail-on aborted", mended: ""} {
		r := solved(t, "--x-names k --x0 1.5 --x-bounds 0.2:1.9 --max-queries 60 --template "+deck+flags, []string{"ngspice", "-b", deck}, "--match", `cost = (\S+)`)
		wantNear(t, "k and its cost", []float64{r.X[0], *r.Value}, 1e-3, 0.5, 0.99)
	}
	saddle(t, "", solveLine("--x-names k --x0 1.5 --max-queries 1 --minimize cost --template "+netlist, []string{"ngspice", "-b", netlist})...).
		want(t, exitResult, "aborted", "--fail-on")
}

func TestAnEditedTemplateGetsItsOwnAnswer(t *testing.T) {
	t.Parallel()
	dir := t.TempDir()
	deck, history := filepath.Join(dir, "deck"), filepath.Join(dir, "h.csv")
	run := func(centre float64, flags ...string) outcome {
		text := `BEGIN { printf "%.17g\n", ({{x0}} - ({{sample}} == 1 ? ` + strconv.FormatFloat(centre, 'g', -1, 64) + ` : 0))^2 }`
		if err := os.WriteFile(deck, []byte(text), 0o600); err != nil {
			t.Fatal(err)
		}
		o := saddle(t, "", solveLine("--x0 5 --samples 4 --workers 1 --template "+deck, awk(t, deck), append(flags, "--history", history)...)...).want(t, exitResult)
		wantNear(t, "x", parseSolved(t, o.stdout).X, 1e-4, centre/4)
		return o
	}
	run(4)
	run(8).want(t, exitResult, "--trust-history")
}

// The run must learn the format from its worker, whichever starts first.
func TestAFormatGivesOneResultHereAndThroughNATS(t *testing.T) {
	t.Parallel()
	deck := fileWith(t, `BEGIN { printf "%.17g\n", ({{a:10.3f}} - 1.23456)^2 + (1e5 * {{b}} + 1/3)^2 }`)
	const problem = "--x0 2.00049,-1.2345678901234567e-5 --x-names a,b --max-queries 80"
	histories := t.TempDir()
	local := saddle(t, "", solveLine(problem+" --workers 1 --template "+deck, awk(t, deck), "--history", histories+"/local")...).want(t, exitResult).stdout
	if a := parseSolved(t, local).X[0]; a != math.Round(1000*a)/1000 {
		t.Errorf("a is %v", a)
	}
	url := natstest.New(t, "")
	first := launch(t, solveLine(problem+" --nats "+url.URL, nil, "--history", histories+"/first")...)
	if !awaitJob(url) {
		t.Fatal("the run queued nothing")
	}
	launch(t, slices.Concat([]string{"worker", "--nats", url.URL, "--workers", "1", "--x-names", "b,a", "--template", deck, "--"}, awk(t, deck))...)
	before := first.wait().want(t, exitResult).stdout
	if after := saddle(t, "", solveLine(problem+" --nats "+url.URL, nil)...).want(t, exitResult).stdout; withoutAsked(before) != withoutAsked(local) || withoutAsked(after) != withoutAsked(local) {
		t.Errorf("local: %sbefore the worker: %safter it: %s", local, before, after)
	}
	if got, want := rowsOf(t, histories+"/first")[1][:4], rowsOf(t, histories+"/local")[1][:4]; !slices.Equal(got, want) {
		t.Errorf("the first row is %q, not %q", got, want)
	}
}

func awaitJob(server *natstest.Server) bool {
	return pooltest.Await(func() bool { _, jobs := server.Leftovers(); return jobs > 0 })
}

func TestASuffixWithTwoMeaningsEndsTheRun(t *testing.T) {
	t.Parallel()
	const printed = `BEGIN { v = 2 - {{x0}}; if (v < 1) printf "%.9fSUFFIX\n", 1000 * v; else printf "%.12f\n", v }`
	milli, mega := fileWith(t, strings.Replace(printed, "SUFFIX", "m", 1)), fileWith(t, strings.Replace(printed, "SUFFIX", "M", 1))
	wantNear(t, "x", solved(t, "--x0 0 --x-bounds 0:1.5 --template "+milli, awk(t, milli)).X, 0, 1.5)
	o := saddle(t, "", solveLine("--x0 0 --x-bounds 0:1.5 --workers 1 --template "+mega, awk(t, mega))...).want(t, exitFailure, "M means milli to SPICE but mega in SI")
	_, folder, _ := strings.Cut(o.stderr, "folder: ")
	_ = os.RemoveAll(strings.Fields(folder)[0])
}

func TestAFlagOfOneValueGivenTwiceIsNamed(t *testing.T) {
	o := saddle(t, "", strings.Fields("solve --match (a) --match (b) --fail-on a --fail-on b --template a --template b -- p --x0 1 --x0 2")...)
	if o.want(t, exitMisuse, "warning: --match takes one value"); strings.Count(o.stderr, "warning") != 1 {
		t.Errorf("got %s", o.stderr)
	}
}
